#pragma once

#include <map>
#include <vector>

#include "daq/table/tdms_bytes.hpp"
#include "reduction/numeric.hpp"

namespace dewline::tdms {

/// Where some of a channel's values lie. They come in chunks, each with `per_chunk` of them.
struct Extent {
    std::size_t object = 0;
    std::uint32_t type = 0;
    bool big_endian = false;
    std::uint64_t first = 0;
    std::uint64_t count = 0;
    std::uint64_t per_chunk = 0;
    /// The bytes from value to value, and from chunk to chunk.
    std::uint64_t stride = 0;
    std::uint64_t chunk = 0;
};

struct Property {
    double number = unknown;
    std::string text;
};

/// The file, a group or a channel.
struct Object {
    /// None, the group's, or the group's and the channel's.
    std::vector<std::string> names;
    /// Only those that say what the values mean.
    std::map<std::string, Property> properties;
    /// A card's own numbers that are not simply one column of a buffer.
    bool intricate = false;
};

/// Walks through a file's segments, each of which says how it differs from the last.
/// Every failure is an InputError.
class Segments {
public:
    static constexpr std::size_t most_objects = 100'000;
    static constexpr std::size_t most_kept_bytes = 64U << 20U;

    Segments(std::FILE* file, std::uint64_t size);

    /// The values in the next segment, or null at the end. They last until the next call.
    const std::vector<Extent>* next();

    [[nodiscard]] const std::vector<Object>& objects() const { return objects_; }
    /// The program that wrote it was stopped, or the copy is incomplete.
    [[nodiscard]] bool cut_short() const { return cut_short_; }

private:
    /// An object's values in each chunk.
    struct Index {
        std::uint32_t type = 0;
        std::uint64_t count = 0;
        std::uint64_t bytes = 0;
        /// For NI-DAQmx's raw data: the width of each buffer, and where among them the values are.
        std::vector<std::uint32_t> widths;
        std::vector<std::uint32_t> buffers;
        std::uint32_t offset = 0;
        bool has_values = false;
        bool listed = false;
    };

    bool read_segment();
    void read_objects(bool new_list);
    std::size_t object_at(const std::string& path);
    void read_index(std::size_t object);
    void read_card_index(std::size_t object, bool digital);
    void read_property(Object& object);
    std::uint64_t place_plainly(bool interleaved);
    std::uint64_t place_in_buffers();
    void place_values(std::uint64_t start, std::uint64_t end, std::uint32_t contents);
    void keep(std::size_t bytes);

    Bytes bytes_;
    std::uint64_t size_;
    std::uint64_t next_ = 0;
    bool cut_short_ = false;
    std::size_t kept_ = 0;
    std::uint64_t work_ = 0;
    std::map<std::string, std::size_t> by_path_;
    std::vector<Object> objects_;
    std::vector<Index> indexes_;
    std::vector<std::size_t> listed_;
    std::vector<Extent> extents_;
};

}  // namespace dewline::tdms
