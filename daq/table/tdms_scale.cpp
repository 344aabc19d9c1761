#include "daq/table/tdms_scale.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include <fmt/core.h>

#include "reduction/text/text.hpp"

namespace dewline::tdms {
namespace {

constexpr std::size_t most_steps = 32;
constexpr double most_coefficients = 64;

double number_of_scales(const Object& owner) {
    if (property(owner, "NI_Scaling_Status").text == "scaled") return 0;
    double count = property(owner, "NI_Number_Of_Scales").number;
    if (!std::isnan(count)) return count;
    for (const auto& [name, value] : owner.properties) {
        if (!name.starts_with("NI_Scale[")) continue;
        std::string_view index = std::string_view(name).substr(name.find('[') + 1);
        count = std::fmax(count, take_number(index).value_or(0) + 1);
    }
    return count;
}

/// Empty for a kind that is not known.
std::vector<double> coefficients(const Object& owner, const std::string& kind,
                                 const std::string& prefix) {
    const auto number = [&](const std::string& name) {
        return property(owner, prefix + name).number;
    };
    if (kind == "AdvancedAPI") return {0, 1};
    if (kind == "Linear") return {number("Y_Intercept"), number("Slope")};
    std::vector<double> found;
    const double size = std::isnan(number("Coefficients_Size")) ? 4 : number("Coefficients_Size");
    while (kind == "Polynomial" && size <= most_coefficients &&
           static_cast<double>(found.size()) < size)
        found.push_back(number(fmt::format("Coefficients[{}]", found.size())));
    return found;
}

/// The last scale gives the value, and each names the one that feeds it.
std::optional<Scale> follow(const Object& owner, double index) {
    Scale scale;
    while (scale.steps.size() < most_steps) {
        const std::string name = fmt::format("NI_Scale[{}]_", index);
        const std::string kind = property(owner, name + "Scale_Type").text;
        if (kind.empty()) return scale;
        const std::vector<double> step = coefficients(owner, kind, name + kind + "_");
        if (step.empty() || std::ranges::any_of(step, [](double c) { return std::isnan(c); }))
            break;
        scale.steps.insert(scale.steps.begin(), step);
        index = property(owner, name + kind + "_Input_Source").number;
    }
    return std::nullopt;
}

}  // namespace

double Scale::operator()(double stored) const {
    for (const std::vector<double>& step : steps) {
        double sum = 0;
        for (const double coefficient : std::views::reverse(step)) sum = sum * stored + coefficient;
        stored = sum;
    }
    return stored;
}

Property property(const Object& object, const std::string& name) {
    const auto found = object.properties.find(name);
    return found != object.properties.end() ? found->second : Property{};
}

std::optional<Scale> scale_of(std::initializer_list<const Object*> owners) {
    for (const Object* owner : owners) {
        if (owner != nullptr && number_of_scales(*owner) > 0)
            return follow(*owner, number_of_scales(*owner) - 1);
    }
    return Scale{};
}

}  // namespace dewline::tdms
