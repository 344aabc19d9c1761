#include "ui/report/report.hpp"

#include <algorithm>

#include "db/export/export.hpp"
#include "db/study/measurements.hpp"
#include "db/study/scatter.hpp"
#include "reduction/statistics/sample.hpp"
#include "ui/console/link/rig_info.hpp"
#include "ui/report/figure.hpp"

namespace dewline::report {
namespace {

using console::SignalInfo;

QString text(std::string_view from) {
    return QString::fromUtf8(from.data(), std::ssize(from));
}

QString fixed(double value, int decimals) {
    return std::isfinite(value) ? QString::number(value, 'f', decimals).replace('-', "−") : "–";
}

class Report {
public:
    Report(const Database& database, const ReportOptions& options, QIODevice& output)
        : database_(&database),
          options_(options),
          rig_(stored_rig(database)),
          points_(exported_points(database, {})),
          measured_(measurements_of(rig_, points_)),
          document_(output, text(rig_.name),
                    text(rig_.name + ", " + rig_.fluid->name() +
                         (rig_.simulated() ? ". Simulated data, not measurements" : ""))) {
        if (points_.empty())
            throw InputError({database.path().string()}, "there are no points to report");
        if (suitable_.empty() && options_.model != nullptr)
            throw InputError("--model: the correlations are for tubes, and this rig has none");
        if (!suitable_.empty() && options_.model == nullptr) options_.model = suitable_.front();
    }

    void write() {
        write_summary();
        if (options_.model != nullptr) {
            write_comparison();
            draw(make_figures(measured_, *options_.model, options_.blend));
        }
        const std::size_t degree = options_.degree > 0 ? options_.degree : rig_.display.fit;
        if (degree == 0 && !options_.against.empty())
            throw InputError("--against needs --degree for this rig");
        if (degree > 0) write_fit(degree);
        write_uncertainty();
        write_points();
        write_provenance();
    }

private:
    [[nodiscard]] SignalInfo info(std::string_view name) const {
        const Signal& signal = rig_.signals[index_of(rig_.signals, name, "signal")];
        return {text(signal.name), text(signal.label), unit_in(options_.units, signal.unit)};
    }

    [[nodiscard]] std::vector<double> values_of(std::string_view name) const {
        std::vector<double> values;
        values.reserve(points_.size());
        for (const StoredPoint& stored : points_) values.push_back(stored.point.result(name).value);
        return values;
    }

    [[nodiscard]] static QString span_of(std::vector<double> values, const SignalInfo& shown,
                                         int digits) {
        std::erase_if(values, [](double value) { return !std::isfinite(value); });
        if (values.empty()) return "–";
        const auto [least, most] = std::ranges::minmax(values);
        const bool one = shown.value(least, digits) == shown.value(most, digits);
        QString span =
            (one ? "" : shown.value(least, digits) + " to ") + shown.quantity(most, digits);
        return span.replace('-', "−");
    }

    void write_summary() {
        document_.title(text(rig_.name + ": " + rig_.fluid->name()));
        if (rig_.simulated())
            document_.paragraph(
                "SIMULATED DATA. These points come from a simulated rig, and are not "
                "measurements.");
        const auto flagged = std::ranges::count_if(
            points_, [](const StoredPoint& stored) { return !stored.point.flags.empty(); });
        QList<QPair<QString, QString>> facts{
            {"Points", QString("%1, of which %2 are flagged. %3 more were rejected.")
                           .arg(points_.size())
                           .arg(flagged)
                           .arg(database_->points().size() - points_.size())},
            {"Recorded",
             text(format_utc(points_.front().utc) + " to " + format_utc(points_.back().utc))}};
        for (const SignalId id : rig_.display.headline) {
            const std::string& name = rig_.signals[id].name;
            if (rig_.signals[id].role == Role::result)
                facts.append({info(name).label, span_of(values_of(name), info(name), 3)});
        }
        document_.facts(facts);
    }

    void write_comparison() {
        start_section("Comparison with correlations", 120);
        document_.paragraph(
            "A deviation is (predicted − measured) / measured. The factor is the one that, by "
            "least squares, best turns the "
            "predictions into the measurements. Every point counts, whether or not it is in a "
            "model's range." +
            QString(options_.blend == Blend::corrected
                        ? " Coefficients have the Silver–Bell–Ghaly correction for a blend."
                        : ""));
        TableText table{{"Model", "Of", "Points", "In range", "Bias\n[%]",
                         "Mean absolute\ndeviation [%]", "Root mean\nsquare [%]", "Factor"},
                        {},
                        {0, 1}};
        for (const Model& model : models()) {
            const Comparison result = compare(model, measured_, options_.blend);
            const bool suits =
                model.kind == Model::Kind::friction || std::ranges::count(suitable_, &model) > 0;
            if (result.n == 0 || !suits) continue;
            table.rows << QStringList{text(model.name),
                                      model.kind == Model::Kind::friction ? "dp/dz" : "h",
                                      QString::number(result.n),
                                      QString::number(result.in_range),
                                      fixed(100 * result.bias, 1),
                                      fixed(100 * result.mad, 1),
                                      fixed(100 * result.rms, 1),
                                      fixed(result.factor, 3)};
        }
        document_.table("The correlations against the points.", table);
        document_.paragraph("The figures and the tables of points use " +
                            text(options_.model->name) + ": " + text(options_.model->source) +
                            ". Error bars are 95 % limits.");
    }

    void draw(const std::vector<Figure>& figures) {
        for (const Figure& figure : figures)
            add_figure(document_, figure, options_.units,
                       rig_.simulated() ? " Simulated data." : "");
    }

    void write_fit(std::size_t degree) {
        const std::string& y = rig_.signals[rig_.display.plot[0]].name;
        const std::string& x = rig_.signals[rig_.display.plot[1]].name;
        const Scatter data = scatter_of(*database_, x, y);
        std::optional<Scatter> other;
        if (!options_.against.empty()) other = read_scatter(options_.against, x, y);
        // The rig file's degree is only a wish: it must not keep a short run from its report.
        if (options_.degree == 0) degree = std::min(degree, data.points.x.size() - 1);
        const FitStudy study =
            study_fit(data, degree, other, parse_range(options_.range, data.x_axis.measure()));

        start_section("Regression", 600);
        document_.paragraph(text(join(study.findings(options_.units), " ")));
        TableText table{{"Power", "Coefficient", "Standard deviation"}};
        const std::vector<double> deviations = study.own.curve.coefficient_deviations();
        for (const double coefficient : study.own.curve.coefficients()) {
            const double deviation = deviations[static_cast<std::size_t>(table.rows.size())];
            table.rows << QStringList{
                QString::number(table.rows.size()), QString::number(coefficient, 'e', 6),
                std::isnan(deviation) ? "–" : QString::number(deviation, 'e', 1)};
        }
        document_.table(text(y + " as a polynomial in " + x + ", in SI."), table);
        draw(study.figures());
    }

    void start_section(const QString& title, int room_needed) {
        document_.heading(QString("%1  %2").arg(++sections_).arg(title), room_needed);
    }

    void write_uncertainty() {
        start_section("Uncertainty", 330);
        document_.paragraph(
            "Uncertainties are 95 % limits. Each sensor's systematic error and the random error of "
            "its mean are carried to "
            "first order through the whole reduction, and added in quadrature.");
        TableText results{{"Result", "Uncertainty", "Relative", "Largest source"}, {}, {0, 3}};
        for (const SignalId id : rig_.display.table) {
            const std::string& name = rig_.signals[id].name;
            std::vector<double> absolute;
            std::vector<double> relative;
            for (const StoredPoint& stored : points_) {
                absolute.push_back(stored.point.result(name).uncertainty.total());
                relative.push_back(absolute.back() / std::abs(stored.point.result(name).value));
            }
            const auto shares = shares_of(name);
            results.rows << QStringList{
                info(name).label, span_of(absolute, info(name).difference(), 2),
                info(name).unit.offset != 0 ? "" : span_of(relative, {.unit = parse_unit("%")}, 2),
                shares.empty() ? "" : text(shares.front().first)};
        }
        document_.table(
            "The results' uncertainties, from the least to the greatest over the points.", results);

        for (const SignalId id : std::span(rig_.display.plot).first(2)) {
            const std::string& name = rig_.signals[id].name;
            TableText budget{
                {"Source", "Stated limit", "Mean [%]", "Least [%]", "Greatest [%]"}, {}, {0, 1}};
            for (const auto& [source, shares] : shares_of(name)) {
                if (std::ranges::max(shares) < 0.1) continue;
                budget.rows << QStringList{
                    text(source), stated_limit(source), fixed(mean(shares), 1),
                    fixed(std::ranges::min(shares), 1), fixed(std::ranges::max(shares), 1)};
            }
            document_.table(
                "The uncertainty budget of " + text(name) +
                    ": each source's share of the variance. Those under 0.1 % are left out.",
                budget);
        }
    }

    /// For each source, its percentage of the variance at each point, with the largest mean first.
    [[nodiscard]] std::vector<std::pair<std::string, std::vector<double>>> shares_of(
        const std::string& name) const {
        std::map<std::string, std::vector<double>> by_source;
        for (std::size_t i = 0; i < points_.size(); ++i) {
            const PointValue result = points_[i].point.result(name);
            for (const Share& share : result.shares) {
                by_source.try_emplace(share.source, points_.size()).first->second[i] =
                    100 * std::pow(share.uncertainty.total() / result.uncertainty.total(), 2);
            }
        }
        std::vector<std::pair<std::string, std::vector<double>>> sorted(by_source.begin(),
                                                                        by_source.end());
        std::ranges::stable_sort(sorted, std::greater{},
                                 [](const auto& entry) { return mean(entry.second); });
        return sorted;
    }

    [[nodiscard]] QString stated_limit(const std::string& source) const {
        const auto signal = std::ranges::find_if(rig_.signals, [&](const Signal& each) {
            return each.source == source && each.role != Role::derived;
        });
        const Tolerance limit =
            signal != rig_.signals.end() ? signal->uncertainty.value_or(Tolerance{}) : Tolerance{};
        QStringList parts;
        if (limit.absolute > 0)
            parts << info(signal->name).difference().quantity(limit.absolute, 2);
        if (limit.relative > 0) parts << QString::number(100 * limit.relative) + " % of reading";
        return parts.join(" + ");
    }

    [[nodiscard]] QStringList point_row(std::size_t index,
                                        const std::vector<std::string>& columns) const {
        const StoredPoint& stored = points_[index];
        const Measurement& point = measured_[index];
        QStringList row{QString::number(stored.id) +
                        (stored.point.flags.empty() && stored.note.empty() ? "" : "*")};
        for (const std::string& name : columns) {
            const bool uncertainty = name.starts_with("U_");
            const SignalInfo shown = info(uncertainty ? name.substr(2) : name);
            const PointValue value = stored.point.result(shown.name.toStdString());
            const std::vector<double> all = values_of(shown.name.toStdString());
            const int digits =
                shown.unit.symbol == "%" || shown.unit.difference || shown.unit.symbol.empty() ? 3
                                                                                               : 4;
            const auto decimals =
                static_cast<int>(shown.value(std::ranges::max(all), digits).section('.', 1).size());
            row << fixed(uncertainty ? value.uncertainty.total() / shown.unit.scale
                                     : shown.unit.from_si(value.value),
                         decimals);
        }
        if (options_.model == nullptr) return row;
        row << fixed(predict(*options_.model, point.flow, point.fluid, options_.blend).value /
                         info("h").unit.scale,
                     0);
        if (!has_regimes()) return row;
        const auto seen = stored.observations.find("regime");
        return row << (seen != stored.observations.end()
                           ? text(seen->second)
                           : "(" + text(flow_regime(point.flow, point.fluid)) + ")");
    }

    [[nodiscard]] bool has_regimes() const {
        return rig_.reducer->layout().process == HeatTransfer::tube_condensation;
    }

    /// A table for each series of the rig's plot.
    void write_point_tables() {
        const std::vector<SignalId>& plot = rig_.display.plot;
        std::vector<std::string> columns;
        TableText empty{{"Point"}};
        for (const SignalId id : rig_.display.table) {
            const SignalInfo shown = info(rig_.signals[id].name);
            const QString unit = shown.symbol().isEmpty() ? "\n" : "\n[" + shown.symbol() + "]";
            columns.push_back(rig_.signals[id].name);
            empty.headings << shown.name + unit;
            if (id != plot[0]) continue;
            columns.push_back("U_" + rig_.signals[id].name);
            empty.headings << "U" + unit;
        }
        if (options_.model != nullptr) empty.headings << "h pred.\n[" + info("h").symbol() + "]";
        if (has_regimes()) {
            empty.text_columns << static_cast<int>(empty.headings.size());
            empty.headings << "Flow regime";
        }

        const std::vector<double> x = values_of(rig_.signals[plot[1]].name);
        const SignalInfo parameter = info(rig_.signals[plot.back()].name);
        std::vector<double> series = values_of(rig_.signals[plot.back()].name);
        // A point that lacks the series' value must not go missing.
        std::ranges::replace_if(
            series, [&](double value) { return plot.size() < 3 || std::isnan(value); }, 0);
        for (std::vector<std::size_t> level : group_levels(series)) {
            const double typical = parameter.value(series[level[level.size() / 2]], 3).toDouble();
            std::ranges::stable_sort(level, std::greater{},
                                     [&](std::size_t i) { return std::fmax(x[i], -1e300); });
            TableText table = empty;
            for (const std::size_t index : level) table.rows << point_row(index, columns);
            document_.table(plot.size() < 3 ? "Heat transfer data."
                                            : QString("Heat transfer data for %1 = %2 %3.")
                                                  .arg(parameter.name, QString::number(typical),
                                                       parameter.symbol()),
                            table);
        }
    }

    void write_points() {
        start_section("Points", 300);
        document_.paragraph(
            QString(has_regimes() ? "A flow regime in parentheses is the one that Soliman's Froude "
                                    "number gives. The others were observed. "
                                  : "") +
            "A point with an asterisk has a flag or a note, which follows the tables.");
        write_point_tables();
        QList<QPair<QString, QString>> remarks;
        for (const StoredPoint& stored : database_->points()) {
            QStringList parts;
            if (stored.rejected) parts << "Rejected: " + text(*stored.rejected);
            if (!stored.point.flags.empty())
                parts << "Flagged " + text(join(stored.point.flags, ", "));
            if (!stored.note.empty()) parts << text(stored.note);
            if (!parts.isEmpty())
                remarks.append({QString("Point %1").arg(stored.id), parts.join(". ")});
        }
        document_.facts(remarks);
    }

    void write_provenance() {
        start_section("Provenance", 300);
        QList<QPair<QString, QString>> facts{
            {"Database", text(database_->path().filename().string())},
            {"Report", text(format_utc(utc_now())) + ", by Dewline " DEWLINE_VERSION},
            {"Properties", text(rig_.fluid->source())}};
        QStringList parameters;
        for (const SignalId id :
             std::span(rig_.reducer_arguments).subspan(rig_.reducer_inputs().size())) {
            const Variable& parameter = rig_.reducer->layout().parameters[index_of(
                rig_.reducer->layout().parameters, rig_.signals[id].name, "")];
            const SignalInfo shown = info(parameter.name);
            if (!parameter.default_value)
                parameters << shown.label + " " + shown.quantity(rig_.signals[id].value);
        }
        facts.append({"Test section", parameters.join("\n")});
        facts.append(
            {"Each point",
             text("The mean over " + format_duration(rig_.steady.recording.count()) +
                  ", after a steady window of " + format_duration(rig_.steady.window.count()) +
                  ", scanned at " + format_quantity(1 / rig_.period.count(), parse_unit("Hz")))});
        for (const StoredRun& run : database_->runs()) {
            QStringList lines{text("Started " + format_utc(run.started_utc) + ", with Dewline " +
                                   run.version +
                                   (run.simulated ? ", simulated with seed " + run.seed : ""))};
            for (const SourceFile& file : database_->rig_files(run.id)) {
                lines << QFileInfo(text(file.path)).fileName() + ", SHA-256 " +
                             QCryptographicHash::hash(QByteArray::fromStdString(file.text),
                                                      QCryptographicHash::Sha256)
                                 .toHex()
                                 .left(16) +
                             "…";
            }
            facts.append({QString("Run %1").arg(run.id), lines.join('\n')});
        }
        document_.facts(facts);
    }

    const Database* database_;
    ReportOptions options_;
    Rig rig_;
    std::vector<StoredPoint> points_;
    std::vector<Measurement> measured_;
    Document document_;
    std::vector<const Model*> suitable_ = models_for(rig_.reducer->layout().process);
    int sections_ = 0;
};

}  // namespace

std::string make_report(const Database& database, const ReportOptions& options) {
    QBuffer output;
    output.open(QIODevice::WriteOnly);
    Report(database, options, output).write();
    return output.data().toStdString();
}

}  // namespace dewline::report
