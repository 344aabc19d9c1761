#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "control/rig/rig.hpp"
#include "control/signal/signal_table.hpp"

namespace mu {
class Parser;
}

namespace dewline {

/// Checks a formula's syntax and finds the signals that it uses. Throws InputError.
Formula parse_formula(const std::string& text, std::span<const Signal> signals);

/// A formula compiled against one table of signals. Evaluating it allocates nothing.
class Expression {
public:
    Expression(const Formula& formula, const Rig& rig, SignalTable& table);
    Expression(Expression&& other) noexcept;
    Expression& operator=(Expression&& other) noexcept;
    ~Expression();

    /// Not usable if any signal that it names is not, whichever branch is taken.
    [[nodiscard]] Reading evaluate() const;

private:
    std::unique_ptr<mu::Parser> parser_;
    std::vector<SignalId> uses_;
    const Fluid* fluid_;
    const SignalTable* table_;
};

std::optional<Expression> compile(const std::optional<Formula>& formula, const Rig& rig,
                                  SignalTable& table);

}  // namespace dewline
