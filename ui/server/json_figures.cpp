#include "ui/server/json.hpp"

namespace dewline {
namespace {

Json axis_json(const Figure::Axis& axis) {
    return {{"label", axis.label},
            {"unit", axis.unit},
            {"logarithmic", axis.logarithmic},
            {"difference", axis.difference},
            {"from_zero", axis.from_zero}};
}

Json series_json(const Figure::Series& series) {
    static constexpr Names<Figure::Series::Style, 4> styles{{"points", "curve", "guide", "band"}};
    return {{"style", styles[series.style]},
            {"level", series.level},
            {"mass_flux", series.mass_flux},
            {"label", series.label},
            {"x", series.x},
            {"y", series.y},
            {"U_x", series.U_x},
            {"U_y", series.U_y}};
}

}  // namespace

Json figures_json(const std::vector<Figure>& figures) {
    Json list = Json::array();
    for (const Figure& figure : figures) {
        Json series = Json::array();
        for (const Figure::Series& each : figure.series) series.push_back(series_json(each));
        list.push_back({{"name", figure.name},
                        {"caption", figure.caption},
                        {"x", axis_json(figure.x)},
                        {"y", axis_json(figure.y)},
                        {"series", series}});
    }
    return list;
}

}  // namespace dewline
