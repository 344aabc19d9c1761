#include "ui/cli/sweep.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"
#include "ui/cli/flags.hpp"

namespace dewline::cli {
namespace {

constexpr std::size_t most_cases = 100'000;

}  // namespace

Sweep::Sweep(std::string option_name, std::string json_key, const std::string& text, Unit like)
    : option(std::move(option_name)), key(std::move(json_key)), unit(std::move(like)) {
    if (text.empty()) return;
    values.clear();
    const std::vector<std::string> items = split(text, ',');
    for (const std::string& item : items)
        add(split(item, ':'), items.size() > 1 ? items.back() : "");
    const bool in_bounds = std::ranges::all_of(values, [&](double value) {
        return key == "fraction" || key == "x" ? Interval{0, 1}.contains(value) : value > 0;
    });
    if (!in_bounds)
        throw InputError(option + (key == "x" || key == "fraction"
                                       ? " must be between 0 and 1, or 0% and 100%"
                                       : " must be more than zero"));
}

/// In "10:90:20%" and "1,5mm" a bare number would be SI, which is surely not what is meant.
void Sweep::add(const std::vector<std::string>& parts, const std::string& last_item) {
    const auto bare = [](const std::string& part) { return parse_number(part).has_value(); };
    const std::string& last = last_item.empty() && !parts.empty() ? parts.back() : last_item;
    if (parts.size() != 1 && parts.size() != 3)
        throw InputError(option + ": a range is FROM:TO:STEP");
    if (std::ranges::any_of(parts, [&](const std::string& part) {
            return bare(part) != bare(split(last, ':').back());
        })) {
        throw InputError(option + ": give every value its unit, or none; and use a decimal point");
    }
    const double from = option_value(option, parts[0], unit);
    if (parts.size() == 1) {
        values.push_back(from);
        return;
    }
    const double to = option_value(option, parts[1], unit);
    const double step =
        std::copysign(option_value(option, parts[2], unit.as_difference()), to - from);
    const double steps = std::floor((to - from) / step + 1e-9);
    if (!(steps < most_cases))
        throw InputError(fmt::format("{}: more than {} values", option, most_cases));
    for (int i = 0; i <= steps; ++i) {
        const double value = from + i * step;
        values.push_back(std::abs(value - to) < 1e-9 * std::abs(step) ? to : value);
    }
}

std::vector<Case> all_cases(const std::vector<Sweep>& sweeps) {
    std::vector<Case> cases(1);
    for (const Sweep& sweep : sweeps) {
        if (cases.size() * sweep.values.size() > most_cases)
            throw InputError(fmt::format("more than {} cases", most_cases));
        std::vector<Case> longer;
        for (const Case& shorter : cases) {
            for (const double value : sweep.values) longer.emplace_back(shorter)[sweep.key] = value;
        }
        cases = std::move(longer);
    }
    return cases;
}

}  // namespace dewline::cli
