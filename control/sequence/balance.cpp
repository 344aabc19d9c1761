#include "control/sequence/balance.hpp"

#include <algorithm>

#include "control/signal/calculator.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {
namespace {

/// Works out a balance with each signal moved by some multiple of its uncertainty.
class Balance {
public:
    Balance(const Rig& rig, const BalanceSpec& spec)
        : rig_(&rig),
          spec_(&spec),
          table_(rig.signals),
          calculator_(rig, table_),
          heat_in_(spec.heat_in, rig, table_),
          heat_out_(spec.heat_out, rig, table_),
          above_room_(spec.above_room, rig, table_),
          when_(compile(spec.when, rig, table_)) {}

    Closure::Row at(const BalancePoint& point, std::span<const double> errors) {
        for (SignalId id = 0; id < rig_->signals.size(); ++id) {
            const Signal& signal = rig_->signals[id];
            const double value = signal.role == Role::constant ? signal.value : point.values[id];
            table_.set(id, value + errors[id] * signal.uncertainty.value_or(Tolerance{}).at(value));
        }
        for (const MeasuredChannel& channel : rig_->measured) {
            if (const std::optional<SignalId> standard = channel.standard())
                table_.set(channel.signal, table_[channel.signal].value + table_[*standard].value);
        }
        for (const Step& step : rig_->steps) {
            if (std::isnan(point.values[step.gives.front()])) calculator_.settle(step);
        }
        Closure::Row row{point.id, heat_in_.evaluate().value, heat_out_.evaluate().value,
                         above_room_.evaluate().value};
        row.imbalance = row.heat_in - row.heat_out - table_[spec_->loss].value * row.above_room;
        return row;
    }

    /// At the point that was last worked out.
    [[nodiscard]] bool applies() const { return !when_ || when_->evaluate().value > 0; }

private:
    const Rig* rig_;
    const BalanceSpec* spec_;
    SignalTable table_;
    Calculator calculator_;
    Expression heat_in_;
    Expression heat_out_;
    Expression above_room_;
    std::optional<Expression> when_;
};

/// The slope of the lost heat against the temperature above the room, through the origin.
struct LossLine {
    double products = 0;
    double squares = 0;

    void add(const Closure::Row& row) {
        products += (row.heat_in - row.heat_out) * row.above_room;
        squares += row.above_room * row.above_room;
    }
    [[nodiscard]] double slope() const { return products / squares; }
};

std::vector<std::size_t> sources_of(const Rig& rig) {
    std::map<std::string, std::size_t> numbers;
    std::vector<std::size_t> sources;
    sources.reserve(rig.signals.size());
    for (const Signal& signal : rig.signals)
        sources.push_back(numbers.emplace(signal.source, numbers.size()).first->second);
    return sources;
}

}  // namespace

Closure close_balance(const Rig& rig, const BalanceSpec& balance,
                      const std::vector<BalancePoint>& points) {
    Balance model(rig, balance);
    const std::vector<double> no_errors(rig.signals.size());
    Closure closure;
    std::vector<const BalancePoint*> used;
    LossLine line;
    for (const BalancePoint& point : points) {
        const Closure::Row row = model.at(point, no_errors);
        if (std::isnan(row.imbalance) || !model.applies()) {
            closure.left_out.push_back(point.id);
            continue;
        }
        used.push_back(&point);
        closure.rows.push_back(row);
        line.add(row);
    }

    // The results are each point's imbalance, and then the fitted conductance.
    Propagation propagation(
        [&](std::span<const double> errors, std::span<double> results) {
            LossLine moved;
            for (std::size_t i = 0; i < used.size(); ++i) {
                const Closure::Row row = model.at(*used[i], errors);
                results[i] = row.imbalance;
                moved.add(row);
            }
            results.back() = moved.slope();
        },
        sources_of(rig), used.size() + 1);
    const std::vector<Uncertainty> of_errors(no_errors.size(), {.systematic = 1});
    propagation.linearise(no_errors, of_errors);

    double residuals = 0;
    for (std::size_t i = 0; i < used.size(); ++i) {
        Closure::Row& row = closure.rows[i];
        row.U_imbalance = propagation.combine(i, of_errors).total();
        row.closes =
            std::abs(row.imbalance) <= std::max(balance.within.at(row.heat_in), row.U_imbalance);
        residuals += std::pow(row.heat_in - row.heat_out - line.slope() * row.above_room, 2);
    }
    if (used.size() < 2 || !(line.squares > 0)) return closure;
    const auto freedom = static_cast<double>(used.size() - 1);
    closure.UA = line.slope();
    closure.U_UA = std::hypot(propagation.combine(used.size(), of_errors).total(),
                              student_t95(freedom) * std::sqrt(residuals / freedom / line.squares));
    return closure;
}

}  // namespace dewline
