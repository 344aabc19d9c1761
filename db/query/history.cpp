#include "db/query/history.hpp"

#include <algorithm>
#include <cmath>

#include "db/scan_block.hpp"
#include "db/sql.hpp"

namespace dewline {
namespace {

std::span<const std::uint8_t> blob_of(const SQLite::Column& column) {
    const auto* start = static_cast<const std::uint8_t*>(column.getBlob());
    return {start, static_cast<std::size_t>(column.getBytes())};
}

/// Walks the blocks that overlap a span of time, and knows where each run keeps the signals.
class Blocks {
public:
    Blocks(const Database& database, const std::vector<std::string>& names, Interval times)
        : database_(&database.connection()),
          names_(&names),
          row_(sql::query(
              *database_,
              R"(SELECT first_us, last_us, run, scans, encoding, extremes FROM scan_blocks
              WHERE first_us BETWEEN coalesce((SELECT max(first_us) FROM scan_blocks WHERE first_us <= ?1), ?1) AND ?2
              ORDER BY first_us)",
              in_range(times.low), in_range(times.high))) {
        const std::vector<StoredSignal> signals = database.signals();
        for (const std::string& name : names) {
            with_origin({database.path().string()}, "history",
                        [&] { return index_of(signals, name, "channel"); });
        }
    }

    bool next() {
        if (!row_.executeStep()) return false;
        if (row_.getColumn(4).getInt() != ScanBlock::present_encoding)
            throw InputError("these scans need a newer Dewline");
        if (const std::int64_t run = row_.getColumn(2).getInt64(); run != run_) find_columns(run);
        return true;
    }

    [[nodiscard]] Interval times() const {
        return {from_microseconds(row_.getColumn(0).getInt64()),
                from_microseconds(row_.getColumn(1).getInt64())};
    }
    /// Where this block has each name, if its run had it.
    [[nodiscard]] const std::vector<std::optional<std::size_t>>& columns() const {
        return columns_;
    }
    [[nodiscard]] Interval extremes(std::size_t column) const {
        return block_extremes(blob_of(row_.getColumn(5)), column);
    }

    [[nodiscard]] DecodedBlock decode() const {
        auto data = sql::query(*database_, "SELECT data FROM scan_blocks WHERE first_us = ?",
                               row_.getColumn(0).getInt64());
        data.executeStep();
        return {blob_of(data.getColumn(0)), static_cast<std::size_t>(row_.getColumn(3).getInt64()),
                width_};
    }

private:
    static std::int64_t in_range(double t) {
        return to_microseconds(Seconds{std::clamp(t, all_time.low, all_time.high)});
    }

    void find_columns(std::int64_t run) {
        run_ = run;
        columns_.assign(names_->size(), std::nullopt);
        width_ = 0;
        auto signal =
            sql::query(*database_, "SELECT name FROM signals WHERE run = ? ORDER BY position", run);
        for (; signal.executeStep(); ++width_) {
            for (std::size_t i = 0; i < names_->size(); ++i) {
                if ((*names_)[i] == signal.getColumn(0).getText()) columns_[i] = width_;
            }
        }
    }

    const SQLite::Database* database_;
    const std::vector<std::string>* names_;
    SQLite::Statement row_;
    std::int64_t run_ = -1;
    std::size_t width_ = 0;
    std::vector<std::optional<std::size_t>> columns_;
};

void widen(Interval& range, Interval by) {
    range = {std::fmin(range.low, by.low), std::fmax(range.high, by.high)};
}

class Slices {
public:
    Slices(Interval times, std::size_t slices, std::size_t signals)
        : times_(times), spans_(slices, {unknown, unknown}), ranges_(signals, spans_) {}

    [[nodiscard]] double width() const {
        return times_.span() / static_cast<double>(spans_.size());
    }

    void add_whole(const Blocks& block) {
        const Interval span = block.times();
        const std::size_t slice = slice_of((span.low + span.high) / 2);
        widen(spans_[slice], span);
        for (std::size_t i = 0; i < ranges_.size(); ++i) {
            if (const auto column = block.columns()[i])
                widen(ranges_[i][slice], block.extremes(*column));
        }
    }

    void add_scans(const Blocks& block) {
        const DecodedBlock decoded = block.decode();
        for (std::size_t i = 0; i < ranges_.size(); ++i) {
            const std::optional<std::size_t> column = block.columns()[i];
            const std::vector<Reading> readings =
                column ? decoded.column(*column) : std::vector<Reading>{};
            for (std::size_t scan = 0; scan < readings.size(); ++scan) {
                const double t = from_microseconds(decoded.microseconds()[scan]);
                if (!times_.contains(t)) continue;
                widen(spans_[slice_of(t)], {t, t});
                widen(ranges_[i][slice_of(t)], {readings[scan].value, readings[scan].value});
            }
        }
    }

    [[nodiscard]] Envelope envelope() const {
        Envelope envelope{.ranges = std::vector<std::vector<Interval>>(ranges_.size())};
        for (std::size_t slice = 0; slice < spans_.size(); ++slice) {
            if (std::isnan(spans_[slice].low)) continue;
            envelope.times.push_back((spans_[slice].low + spans_[slice].high) / 2);
            for (std::size_t i = 0; i < ranges_.size(); ++i)
                envelope.ranges[i].push_back(ranges_[i][slice]);
        }
        return envelope;
    }

private:
    [[nodiscard]] std::size_t slice_of(double t) const {
        return std::min(static_cast<std::size_t>((t - times_.low) / width()), spans_.size() - 1);
    }

    Interval times_;
    std::vector<Interval> spans_;
    std::vector<std::vector<Interval>> ranges_;
};

}  // namespace

void read_history(const Database& database, const std::string& name, Interval times,
                  const std::function<void(double, const Reading&)>& visit) {
    read_scans(database, {name}, times,
               [&](double t, std::span<const Reading> readings) { visit(t, readings.front()); });
}

void read_scans(const Database& database, const std::vector<std::string>& names, Interval times,
                const std::function<void(double, std::span<const Reading>)>& visit) {
    std::vector<Reading> readings(names.size());
    for (Blocks block(database, names, times); block.next();) {
        if (std::ranges::none_of(block.columns(), &std::optional<std::size_t>::has_value)) continue;
        const DecodedBlock decoded = block.decode();
        const std::size_t scans = decoded.microseconds().size();
        std::vector<std::vector<Reading>> columns;
        for (const std::optional<std::size_t>& column : block.columns())
            columns.push_back(column ? decoded.column(*column) : std::vector<Reading>(scans));
        for (std::size_t scan = 0; scan < scans; ++scan) {
            const double t = from_microseconds(decoded.microseconds()[scan]);
            if (!times.contains(t)) continue;
            for (std::size_t i = 0; i < names.size(); ++i) readings[i] = columns[i][scan];
            visit(t, readings);
        }
    }
}

Envelope read_envelope(const Database& database, const std::vector<std::string>& names,
                       Interval times, std::size_t slices) {
    if (!(times.span() > 0) || slices == 0) throw InputError("the span of time is empty");
    Slices sliced(times, slices, names.size());
    for (Blocks block(database, names, times); block.next();) {
        const Interval span = block.times();
        // A block that is hardly wider than a slice is known by its extremes, and stays packed.
        if (span.span() <= 3 * sliced.width() && times.contains(span.low) &&
            times.contains(span.high)) {
            sliced.add_whole(block);
        } else {
            sliced.add_scans(block);
        }
    }
    return sliced.envelope();
}

}  // namespace dewline
