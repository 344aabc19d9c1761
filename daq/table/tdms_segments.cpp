// The layout is that of NI's "TDMS File Format Internal Structure".
#include "daq/table/tdms_segments.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "reduction/text/error.hpp"

namespace dewline::tdms {
namespace {

constexpr std::uint64_t lead_in = 28;
constexpr std::uint32_t has_objects = 1U << 1U;
constexpr std::uint32_t has_new_list = 1U << 2U;
constexpr std::uint32_t has_raw_data = 1U << 3U;
constexpr std::uint32_t is_interleaved = 1U << 5U;
constexpr std::uint32_t is_big_endian = 1U << 6U;

constexpr std::uint32_t no_values = 0xFFFF'FFFF;
constexpr std::uint32_t analogue_card = 0x1269;
constexpr std::uint32_t digital_card = 0x126A;
/// Together these keep every product of sizes within 64 bits.
constexpr std::uint64_t most_in_chunk = 1ULL << 36U;
constexpr std::uint32_t most_buffers = 256;
constexpr std::uint32_t widest_buffer = 1U << 16U;

/// /'Group'/'It''s a channel'
std::vector<std::string> names_in(std::string_view path) {
    std::vector<std::string> names;
    while (path.starts_with("/'")) {
        path.remove_prefix(1);
        std::string& name = names.emplace_back();
        while (path.starts_with('\'')) {
            const std::size_t close = path.find('\'', 1);
            if (close == std::string_view::npos) throw InputError("a name is never closed");
            name += path.substr(1, close - 1);
            path.remove_prefix(close + 1);
            if (path.starts_with('\'')) name += '\'';
        }
    }
    if (names.size() > 2 || (!path.empty() && path != "/"))
        throw InputError("a name is neither a group's nor a channel's");
    return names;
}

std::uint64_t within(std::uint64_t value, std::uint64_t most) {
    if (value > most) throw InputError("a size is far too large");
    return value;
}

}  // namespace

Segments::Segments(std::FILE* file, std::uint64_t size) : bytes_(file), size_(size) {}

const std::vector<Extent>* Segments::next() {
    const std::uint64_t start = next_;
    try {
        return read_segment() ? &extents_ : nullptr;
    } catch (const InputError& error) {
        throw InputError(fmt::format("the segment at byte {}: {}", start, error.what()));
    }
}

bool Segments::read_segment() {
    extents_.clear();
    if (next_ == size_ || cut_short_) return false;
    cut_short_ = size_ - next_ < lead_in;
    if (cut_short_) return false;
    bytes_.go_to(next_, false);
    const std::string_view tag = bytes_.take(4);
    if (tag == "TDSh") throw InputError("this is only an index: give the .tdms file");
    if (tag != "TDSm") throw InputError("it does not start as a segment does");
    const std::uint32_t contents = bytes_.word();
    bytes_.go_to(next_ + 12, (contents & is_big_endian) != 0);
    const std::uint64_t left = size_ - next_ - lead_in;
    const std::uint64_t length = bytes_.whole(8);
    const std::uint64_t before_values = bytes_.whole(8);
    if (before_values > length) throw InputError("its values start after its end");
    cut_short_ = length > left;
    if (before_values > left) return false;

    const std::uint64_t values = next_ + lead_in + before_values;
    if ((contents & has_objects) != 0) read_objects((contents & has_new_list) != 0);
    if (bytes_.place() > values) throw InputError("its description runs into its values");
    next_ += lead_in + std::min(length, left);
    if ((contents & has_raw_data) != 0 && next_ > values) place_values(values, next_, contents);
    return true;
}

void Segments::keep(std::size_t bytes) {
    kept_ += bytes;
    if (kept_ > most_kept_bytes) throw InputError("names and properties take more than 64 MiB");
}

void Segments::read_objects(bool new_list) {
    if (new_list) {
        for (const std::size_t object : listed_) indexes_[object].listed = false;
        listed_.clear();
    }
    for (std::uint32_t count = bytes_.word(); count > 0; --count) {
        const std::size_t object = object_at(bytes_.text(bytes_.word()));
        if (!std::exchange(indexes_[object].listed, true)) listed_.push_back(object);
        read_index(object);
        for (std::uint32_t left = bytes_.word(); left > 0; --left) read_property(objects_[object]);
    }
}

std::size_t Segments::object_at(const std::string& path) {
    const auto [found, added] = by_path_.try_emplace(path, objects_.size());
    if (added) {
        if (objects_.size() == most_objects)
            throw InputError(fmt::format("more than {} groups and channels", most_objects));
        keep(2 * path.size());
        objects_.push_back({names_in(path)});
        indexes_.emplace_back();
    }
    return found->second;
}

void Segments::read_index(std::size_t object) {
    Index& index = indexes_[object];
    const std::uint32_t form = bytes_.word();
    index.has_values = form != no_values;
    if (form == 0 && index.type == 0)
        throw InputError("a channel repeats a layout that it never had");
    if (form == 0 || form == no_values) return;
    index.type = bytes_.word();
    if (bytes_.word() != 1) throw InputError("a channel has more than one dimension");
    index.count = within(bytes_.whole(8), most_in_chunk);
    index.widths.clear();
    if (form == analogue_card || form == digital_card) {
        read_card_index(object, form == digital_card);
    } else if (index.type == Type::text) {
        index.bytes = within(bytes_.whole(8), most_in_chunk);
        if (index.bytes < 4 * index.count) throw InputError("texts have too few bytes");
    } else {
        index.bytes = index.count * size_of(index.type);
        if (index.count > 0 && index.bytes == 0)
            throw InputError(fmt::format("values have the unknown type {}", index.type));
    }
}

void Segments::read_card_index(std::size_t object, bool digital) {
    // NI-DAQmx has its own codes for the types.
    constexpr std::array<std::uint32_t, 10> types{5, 1, 6, 2, 7, 3, 8, 4, 9, 10};
    Index& index = indexes_[object];
    index.buffers.resize(within(bytes_.word(), most_buffers));
    bool plain = !digital && index.buffers.size() == 1;
    for (std::uint32_t& buffer : index.buffers) {
        const std::uint32_t code = bytes_.word();
        plain = plain && code < types.size();
        index.type = plain ? types.at(code) : Type::daqmx;
        buffer = bytes_.word();
        index.offset = bytes_.word();
        bytes_.take(digital ? 5 : 8);
    }
    index.widths.resize(within(bytes_.word(), most_buffers));
    for (std::uint32_t& width : index.widths)
        width = static_cast<std::uint32_t>(within(bytes_.word(), widest_buffer));
    if (index.buffers.empty() || std::ranges::max(index.buffers) >= index.widths.size() ||
        (plain && index.offset + size_of(index.type) > index.widths[index.buffers[0]]))
        throw InputError("a channel lies outside the card's buffers");
    if (!plain) objects_[object].intricate = true;
}

void Segments::read_property(Object& object) {
    const std::string name = bytes_.text(bytes_.word());
    const std::uint32_t type = bytes_.word();
    if (type != Type::text && type != 0 && size_of(type) == 0)
        throw InputError(fmt::format("a property has the unknown type {}", type));
    Property value = type == Type::text ? Property{.text = bytes_.text(bytes_.word())}
                                        : Property{.number = bytes_.number(type)};
    const bool wanted = name == "unit_string" || name.starts_with("wf_") ||
                        name.starts_with("NI_Scal") || name == "NI_Number_Of_Scales" ||
                        name == "NI_UnitDescription";
    // A later start is that of a later piece of the waveform.
    const bool present = object.properties.contains(name);
    if (!wanted || (present && name.starts_with("wf_start"))) return;
    Property& kept = object.properties[name];
    if (value.text.size() > kept.text.size()) keep(value.text.size() - kept.text.size());
    if (!present) keep(name.size() + 128);
    kept = std::move(value);
}

/// Each returns the size of a chunk, and leaves the extents' places counted from its start.
std::uint64_t Segments::place_plainly(bool interleaved) {
    std::uint64_t chunk = 0;
    std::uint64_t row = 0;
    for (Extent& extent : extents_) {
        if (!indexes_[extent.object].widths.empty() ||
            (interleaved &&
             (extent.per_chunk != extents_[0].per_chunk || extent.type == Type::text)))
            throw InputError("its channels cannot share a layout");
        extent.first = interleaved ? row : chunk;
        extent.stride = size_of(extent.type);
        row += extent.stride;
        chunk += indexes_[extent.object].bytes;
    }
    for (Extent& extent : extents_) extent.stride = interleaved ? row : extent.stride;
    return chunk;
}

std::uint64_t Segments::place_in_buffers() {
    const std::vector<std::uint32_t>& widths = indexes_[extents_[0].object].widths;
    std::vector<std::uint64_t> starts(widths.size() + 1);
    for (const Extent& extent : extents_) {
        const Index& index = indexes_[extent.object];
        if (index.widths != widths) throw InputError("its channels cannot share a layout");
        for (const std::size_t buffer : index.buffers)
            starts[buffer + 1] = std::max(starts[buffer + 1], index.count * widths[buffer]);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Extent& extent : extents_) {
        const Index& index = indexes_[extent.object];
        extent.first = starts[index.buffers[0]] + index.offset;
        extent.stride = widths[index.buffers[0]];
    }
    return starts.back();
}

void Segments::place_values(std::uint64_t start, std::uint64_t end, std::uint32_t contents) {
    work_ += listed_.size();
    if (work_ > 16 * size_ + 1'000'000) throw InputError("it lists far more channels than values");
    for (const std::size_t object : listed_) {
        const Index& index = indexes_[object];
        if (index.has_values && index.count > 0)
            extents_.push_back({.object = object,
                                .type = index.type,
                                .big_endian = (contents & is_big_endian) != 0,
                                .per_chunk = index.count});
    }
    if (extents_.empty()) throw InputError("it has values that belong to no channel");
    const bool from_card = !indexes_[extents_[0].object].widths.empty();
    const bool interleaved = (contents & is_interleaved) != 0 && extents_.size() > 1;
    const std::uint64_t chunk = from_card ? place_in_buffers() : place_plainly(interleaved);
    const std::uint64_t rest = chunk > 0 ? (end - start) % chunk : 0;
    const bool in_rows = from_card || interleaved || extents_.size() == 1;
    if (chunk == 0 || (rest > 0 && !cut_short_ && !in_rows))
        throw InputError("its values do not fill it");
    for (Extent& extent : extents_) {
        extent.chunk = chunk;
        extent.count = (end - start) / chunk * extent.per_chunk;
        // Of a last chunk that is cut short, the whole rows count.
        const std::uint64_t row_start =
            extent.first - (from_card ? indexes_[extent.object].offset : 0);
        const std::uint64_t before = interleaved && !from_card ? 0 : row_start;
        if (extent.stride > 0 && rest > before)
            extent.count += std::min(extent.per_chunk, (rest - before) / extent.stride);
        extent.first += start;
    }
}

}  // namespace dewline::tdms
