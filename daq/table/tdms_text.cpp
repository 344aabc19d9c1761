#include "daq/table/tdms_text.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "daq/table/tdms_scale.hpp"
#include "daq/table/time_stamp.hpp"
#include "daq/table/workbook.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using namespace tdms;

constexpr std::size_t most_channels = 4000;
/// How many pieces of some channels may pass before another channel's next one.
constexpr std::size_t most_waiting = 1'000'000;
constexpr std::size_t longest_cell = 256;

/// A waveform's. Values that are not one have no step.
struct Timing {
    double step = 0;
    double offset = 0;
    /// In seconds since 1970, or 0.
    double start = 0;

    [[nodiscard]] bool agrees(const Timing& other) const {
        return std::abs(step - other.step) <= 1e-9 * step &&
               std::abs(start + offset - other.start - other.offset) <= step;
    }
};

Timing timing_of(const Object& channel) {
    const auto number = [&](const char* name) {
        const double value = property(channel, name).number;
        return std::isfinite(value) ? value : 0;
    };
    const std::string unit = property(channel, "wf_xunit_string").text;
    if (number("wf_increment") <= 0 || (!unit.empty() && !lower_case(unit).starts_with('s')))
        return {};
    // A waveform that was given no start has the epoch's.
    return {number("wf_increment"), number("wf_start_offset"),
            std::max(number("wf_start_time"), 0.0)};
}

struct Channel {
    std::size_t object = 0;
    Object described;
    std::uint64_t count = 0;
    bool readable = true;
};

/// Gives one channel's values in turn.
struct Column {
    Scale scale;
    std::uint64_t left = 0;
    Bytes values;
    Bytes texts;
    std::deque<Extent> waiting;
    std::uint64_t taken = 0;

    std::string take() {
        const Extent& extent = waiting.front();
        const std::uint64_t chunk = extent.first + taken / extent.per_chunk * extent.chunk;
        const std::uint64_t place = taken++ % extent.per_chunk;
        --left;
        if (extent.type == Type::text) return take_text(extent, chunk, place);
        values.go_to(chunk + place * extent.stride, extent.big_endian);
        const double value = values.number(extent.type);
        if (extent.type == Type::moment) return value > 0 ? format_moment(value) : "";
        return std::isfinite(scale(value)) ? sheet_cell(scale(value)) : "NaN";
    }

    /// A chunk of texts starts with where each one ends.
    std::string take_text(const Extent& extent, std::uint64_t chunk, std::uint64_t place) {
        values.go_to(chunk + 4 * (std::max<std::uint64_t>(place, 1) - 1), extent.big_endian);
        const std::uint64_t start = place > 0 ? values.word() : 0;
        const std::uint64_t end = values.word();
        if (end < start || end > extent.chunk) throw InputError("a channel's texts are damaged");
        texts.go_to(chunk + 4 * extent.per_chunk + start, false);
        return end - start > longest_cell ? "(a long text)" : sheet_cell(texts.text(end - start));
    }
};

std::string some_of(std::vector<std::string> names) {
    const bool many = names.size() > 8;
    if (many) names.resize(8);
    std::ranges::transform(names, names.begin(), in_quotes);
    return join(names, ", ") + (many ? " and more" : "");
}

}  // namespace

class TdmsText::Reader {
public:
    Reader(const std::filesystem::path& path, const std::string& wanted)
        : file_(path), size_(std::filesystem::file_size(path)), segments_(file_.file(), size_) {
        std::vector<Channel> channels = survey();
        if (channels.empty()) throw InputError("it has no values");
        const Channel leader = choose(channels, wanted);
        timing_ = timing_of(leader.described);
        std::erase_if(channels, [&](const Channel& channel) {
            return channel.described.names[0] != leader.described.names[0];
        });
        take_columns(channels);
    }

    std::string next(std::size_t bytes) {
        std::string text = std::exchange(headings_, {});
        // However wide the table is, its first piece has some rows.
        for (; row_ < rows_ && (text.size() < bytes || row_ < 3); ++row_) {
            text += std::to_string(row_ + 1);
            for (Column& column : columns_) text += '\t' + take(column);
            if (timing_.step > 0)
                text +=
                    '\t' + sheet_cell(timing_.offset + static_cast<double>(row_) * timing_.step);
            text += '\n';
        }
        return text;
    }

    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

private:
    /// The channels that have values.
    std::vector<Channel> survey() {
        Segments all(file_.file(), size_);
        std::vector<Channel> channels;
        while (const std::vector<Extent>* extents = all.next()) {
            channels.resize(all.objects().size());
            for (const Extent& extent : *extents) {
                channels[extent.object].count += extent.count;
                if (!is_number(extent.type) && extent.type != Type::text &&
                    extent.type != Type::moment)
                    channels[extent.object].readable = false;
            }
        }
        if (all.cut_short())
            notes_.emplace_back("the file is cut short, and is read as far as it goes");
        for (std::size_t i = 0; i < channels.size(); ++i) {
            const Object& object = all.objects()[i];
            channels[i].object = i;
            channels[i].described = object;
            if (object.names.size() < 2) parents_[object.names] = object;
        }
        std::erase_if(channels, [](const Channel& channel) {
            return channel.count == 0 || channel.described.names.size() < 2;
        });
        return channels;
    }

    /// The channel whose group and timing are read.
    Channel choose(const std::vector<Channel>& channels, const std::string& wanted) {
        std::map<std::string, std::uint64_t> sizes;
        for (const Channel& channel : channels) sizes[channel.described.names[0]] += channel.count;
        const auto merit = [&](const Channel& channel) {
            const std::vector<std::string>& names = channel.described.names;
            const bool named = wanted.empty() || lower_case(wanted) == lower_case(names[0]) ||
                               lower_case(wanted) == lower_case(names[0] + "/" + names[1]);
            return std::tuple(named, sizes[names[0]], channel.count,
                              timing_of(channel.described).step > 0);
        };
        const Channel& best = *std::ranges::max_element(channels, {}, merit);
        std::vector<std::string> groups;
        groups.reserve(sizes.size());
        for (const auto& [group, size] : sizes) groups.push_back(group);
        if (!std::get<0>(merit(best)))
            throw InputError("--sheet: there are no values in a group " + in_quotes(wanted) + " " +
                             suggest(wanted, groups));
        std::erase(groups, best.described.names[0]);
        if (wanted.empty() && !groups.empty())
            notes_.push_back(fmt::format("this is the group {}: --sheet chooses one of {}",
                                         in_quotes(best.described.names[0]), some_of(groups)));
        return best;
    }

    [[nodiscard]] const Object* parent(const std::vector<std::string>& names) const {
        return parents_.contains(names) ? &parents_.at(names) : nullptr;
    }

    void take_columns(const std::vector<Channel>& channels) {
        if (channels.size() > most_channels)
            throw InputError(fmt::format("a group has more than {} channels", most_channels));
        std::string names = "Sample";
        std::string units = "Unit";
        std::vector<std::string> unreadable;
        std::vector<std::string> otherwise_timed;
        const std::uint64_t longest = std::ranges::max(channels, {}, &Channel::count).count;
        for (const Channel& channel : channels) {
            const Object& object = channel.described;
            const std::optional<Scale> scale =
                scale_of({&object, parent({object.names[0]}), parent({})});
            const Timing timing = timing_of(object);
            if (!scale || !channel.readable || object.intricate) {
                unreadable.push_back(object.names[1]);
            } else if (!timing_.agrees(timing) && (timing.step > 0 || channel.count != longest)) {
                otherwise_timed.push_back(object.names[0] + "/" + object.names[1]);
            } else {
                const std::string unit = property(object, "unit_string").text;
                names += '\t' + sheet_cell(object.names[1]);
                units +=
                    '\t' +
                    sheet_cell(unit.empty() ? property(object, "NI_UnitDescription").text : unit);
                column_of_[channel.object] = columns_.size();
                columns_.push_back(
                    {*scale, channel.count, Bytes(file_.file()), Bytes(file_.file())});
                rows_ = std::max(rows_, channel.count);
            }
        }
        note_left_out(unreadable, otherwise_timed);
        if (timing_.start > 0) {
            const std::string start = format_moment(timing_.start);
            headings_ = fmt::format("Date\t{}\nTime\t{}\n", start.substr(0, 10), start.substr(11));
        }
        headings_ += names + (timing_.step > 0 ? "\tX_Value\n" : "\n") + units + '\n';
    }

    void note_left_out(const std::vector<std::string>& unreadable,
                       const std::vector<std::string>& otherwise_timed) {
        if (!unreadable.empty())
            notes_.push_back("Dewline cannot read the type or the scale of " + some_of(unreadable) +
                             ": have LabVIEW store them as scaled numbers");
        if (!otherwise_timed.empty())
            notes_.push_back("these have another rate or start, and --sheet chooses them: " +
                             some_of(otherwise_timed));
        if (columns_.empty()) throw InputError(notes_.back());
    }

    std::string take(Column& column) {
        if (column.left == 0) return {};
        if (!column.waiting.empty() && column.taken == column.waiting.front().count) {
            column.waiting.pop_front();
            column.taken = 0;
            --waiting_;
        }
        while (column.waiting.empty()) read_on();
        return column.take();
    }

    void read_on() {
        const std::vector<Extent>* extents = segments_.next();
        if (extents == nullptr) throw InputError("it changed while it was being read");
        for (const Extent& extent : *extents) {
            if (extent.count == 0 || !column_of_.contains(extent.object)) continue;
            columns_[column_of_[extent.object]].waiting.push_back(extent);
            if (++waiting_ > most_waiting)
                throw InputError("its channels lie too far apart: defragment it in LabVIEW");
        }
    }

    ByteStream file_;
    std::uint64_t size_;
    Segments segments_;
    /// The file and its groups.
    std::map<std::vector<std::string>, Object> parents_;
    std::vector<std::string> notes_;
    Timing timing_;
    std::string headings_;
    std::vector<Column> columns_;
    std::map<std::size_t, std::size_t> column_of_;
    std::size_t waiting_ = 0;
    std::uint64_t rows_ = 0;
    std::uint64_t row_ = 0;
};

TdmsText::TdmsText(const std::filesystem::path& path, const std::string& wanted)
    : file_(path.string()),
      reader_(
          with_origin({file_}, "TDMS", [&] { return std::make_unique<Reader>(path, wanted); })) {}

TdmsText::~TdmsText() = default;

std::string TdmsText::next(std::size_t bytes) {
    return with_origin({file_}, "TDMS", [&] { return reader_->next(bytes); });
}

const std::vector<std::string>& TdmsText::notes() const {
    return reader_->notes();
}

}  // namespace dewline
