#include "daq/replay/replay_device.hpp"

#include "daq/log/log.hpp"

namespace dewline {
namespace {

class ReplayDevice final : public Device {
public:
    explicit ReplayDevice(ReplaySettings settings) : settings_(std::move(settings)) {}

    std::vector<Converter> open(std::span<const Port> ports) override {
        for (const Port& any : ports) {
            columns_.emplace_back();
            if (any.is_output()) continue;
            const LogPort port(any);
            if (port.column.empty()) continue;
            if (!log_) log_.emplace(settings_.path, settings_.options).require_times();
            const std::size_t channel = log_->require(port.column);
            columns_.back() = {channel, log_->unit_of(channel, port.unit)};
        }
        if (log_) ahead_ = log_->next();
        return std::vector<Converter>(ports.size());
    }

    void close() override {}

    void begin_scan(Seconds now) override {
        if (!started_) started_ = now;
        t_ = (now - *started_).count();
        for (; ahead_ != nullptr && ahead_->t <= t_ + 1e-6; ahead_ = log_->next()) {
            const double step = ahead_->t - row_.t;
            if (step > 0)
                pace_ = std::isnan(pace_) ? step : std::lerp(pace_, std::min(step, 2 * pace_), 0.3);
            row_ = *ahead_;
        }
    }

    Transfer read(std::size_t port, Sample& sample) override {
        const std::optional<Column>& column = columns_[port];
        const double age = t_ - row_.t;
        if (!column || row_.values.empty() || age > 3 * pace_ ||
            (ahead_ == nullptr && !(age <= pace_)))
            return Transfer::failed;
        sample = {column->unit.to_si(row_.values[column->channel]), false,
                  Seconds{std::max(age, 0.0)}};
        return std::isnan(sample.counts) ? Transfer::failed : Transfer::done;
    }

    Transfer write(std::size_t /*port*/, std::uint32_t /*counts*/) override {
        return Transfer::done;
    }

    ReadBack read_back(std::size_t /*port*/) override { return {Follow::confirmed}; }

private:
    struct Column {
        std::size_t channel = 0;
        Unit unit;
    };

    ReplaySettings settings_;
    std::optional<Log> log_;
    std::vector<std::optional<Column>> columns_;
    Log::Row row_;
    const Log::Row* ahead_ = nullptr;
    std::optional<Seconds> started_;
    double t_ = 0;
    /// The usual time from row to row.
    double pace_ = unknown;
};

}  // namespace

std::unique_ptr<Device> make_replay_device(ReplaySettings settings) {
    return std::make_unique<ReplayDevice>(std::move(settings));
}

}  // namespace dewline
