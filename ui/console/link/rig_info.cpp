#include "ui/console/link/rig_info.hpp"

#include <algorithm>
#include <utility>

#include "reduction/text/text.hpp"

namespace dewline::console {

QStringList strings(const QJsonValue& list) {
    return list.toVariant().toStringList();
}

QList<QJsonObject> objects(const QJsonValue& list) {
    QList<QJsonObject> found;
    for (const auto& item : list.toArray()) found.append(item.toObject());
    return found;
}

QString words(const QJsonValue& name) {
    return name.toString().replace('_', ' ');
}

QString format_number(double value, int digits) {
    if (!std::isfinite(value)) return "–";
    if (std::abs(value) >= 1e8) return QString::number(value, 'g', digits);
    const int whole =
        value == 0 ? digits : static_cast<int>(std::floor(std::log10(std::abs(value)))) + 1;
    return QString::number(value, 'f', std::clamp(digits - whole, 0, digits + 1));
}

QString SignalInfo::symbol() const {
    return QString::fromStdString(typeset(unit));
}

QString SignalInfo::value(double si, int digits) const {
    return format_number(unit.from_si(si), digits);
}

QString SignalInfo::quantity(double si, int digits) const {
    return (value(si, digits) + " " + symbol()).trimmed();
}

QString SignalInfo::live(double si, int digits) const {
    const double shown = unit.from_si(si);
    if (!(std::abs(shown) < 1)) return std::abs(shown) >= 1e7 ? "–" : format_number(shown, digits);
    const double step = std::pow(10.0, 1 - digits);
    return QString::number(std::round(shown / step) * step + 0.0, 'f', digits - 1);
}

QString SignalInfo::heading() const {
    return unit.symbol.empty() ? label : label + " [" + symbol() + "]";
}

SignalInfo SignalInfo::difference() const {
    SignalInfo other = *this;
    other.unit = unit.as_difference();
    if (unit.symbol == "C") other.unit.symbol = "K";
    if (unit.symbol == "psia") other.unit.symbol = "psi";
    return other;
}

QString SignalInfo::with_unit(const QString& typed) const {
    return parse_number(typed.toStdString()) ? typed + " " + QString::fromStdString(unit.symbol)
                                             : typed;
}

RigInfo::RigInfo(QJsonObject json, UnitSystem units) : json_(std::move(json)) {
    for (const QJsonObject& entry : objects(json_["signals"])) {
        const Unit unit = parse_unit(entry["unit"].toString().toStdString());
        const SignalInfo info{
            entry["name"].toString(), entry["label"].toString(),
            unit_in(units, entry["difference"].toBool() ? unit.as_difference() : unit), entry};
        signals_.append(info);
        by_name_.insert(info.name, info);
    }
}

QString RigInfo::setpoint_of(const QString& name) const {
    for (const QJsonObject& loop : objects(json_["loops"])) {
        if (loop["measure"] == name) return loop["setpoint"].toString();
    }
    return {};
}

}  // namespace dewline::console
