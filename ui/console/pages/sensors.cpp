#include <QHeaderView>
#include <QTableWidget>

#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/calibration_guide.hpp"
#include "ui/console/widgets/parts.hpp"
#include "ui/console/widgets/theme.hpp"

namespace dewline::console {
namespace {

/// Each sensor's own signal beside what it is turned into, for checking the wiring.
void show_raw(QTableWidget* table, const Session& session, const QList<SignalInfo>& sensors) {
    table->setEnabled(session.staleness().isEmpty());
    for (int row = 0; row < sensors.size(); ++row) {
        const SignalInfo& sensor = sensors[row];
        const QJsonObject reading = session.reading(sensor.name);
        const double raw = number(reading["raw"]);
        const std::string unit = sensor.json["raw_unit"].toString().toStdString();
        const SignalInfo signal{.unit =
                                    parse_unit(unit == "V" && std::abs(raw) < 0.1 ? "mV" : unit)};
        const double age = reading["age"].toDouble();
        const bool good = reading["status"] == "good";
        set_cell(table, row, 2, signal.live(raw, 5) + " " + signal.symbol(), Qt::AlignRight);
        set_cell(table, row, 3, sensor.live(number(reading["value"]), 5) + " " + sensor.symbol(),
                 Qt::AlignRight);
        set_cell(table, row, 4,
                 " " + words(reading["status"]) +
                     (age >= 1 ? QString(", %1 s old").arg(qRound(age)) : ""),
                 Qt::AlignLeft, good ? theme().muted : theme().caution);
    }
}

QString describe_timing(const QJsonObject& state) {
    const QJsonObject timing = state["timing"].toObject();
    if (!timing["work"]["p99"].isDouble()) return "Scans are timed only at real speed.";
    const auto ms = [&](const char* of, const char* key) {
        return format_number(1e3 * timing[of][key].toDouble(), 2);
    };
    return QString(
               "99 % of scans begin within %1 ms (worst %2) and take under %3 ms (worst %4). "
               "Overruns: %5. Missed: %6. Real-time priority: %7. Locked memory: %8.")
        .arg(ms("lateness", "p99"), ms("lateness", "max"), ms("work", "p99"), ms("work", "max"),
             QString::number(timing["overruns"].toInteger()),
             QString::number(state["missed_scans"].toInteger()),
             timing["real_time"].toBool() ? "yes" : "no",
             timing["locked_memory"].toBool() ? "yes" : "no");
}

}  // namespace

QWidget* make_sensors_page(Session& session) {
    QList<SignalInfo> sensors = session.rig().all_signals();
    sensors.removeIf([](const SignalInfo& signal) { return !signal.json.contains("raw_unit"); });
    QTableWidget* table =
        make_table({"Channel", "Terminal", "Signal", "Value", "Status", "Calibration"}, "sensors");
    table->setRowCount(static_cast<int>(sensors.size()));
    for (int row = 0; row < sensors.size(); ++row) {
        QTableWidgetItem* name = set_cell(table, row, 0, sensors[row].name);
        name->setFlags(name->flags() | Qt::ItemIsUserCheckable);
        name->setCheckState(Qt::Unchecked);
        set_cell(table, row, 1, sensors[row].json["terminal"].toString());
        const QString record = sensors[row].json["calibration"].toString("none");
        set_cell(table, row, 5, record, Qt::AlignLeft, theme().muted)
            ->setToolTip(plain_tip(record));
    }
    table->resizeColumnsToContents();
    for (const int column : {2, 3, 4})
        table->setColumnWidth(column, table->fontMetrics().horizontalAdvance("-0.00000 mV   "));
    QLabel* timing = make_label({}, "scan timing");
    timing->setWordWrap(true);
    QObject::connect(&session, &Session::ticked, table, [=, &session] {
        if (!table->isVisible()) return;
        show_raw(table, session, sensors);
        timing->setText(describe_timing(session.state()));
    });

    const auto ticked = [table] {
        QStringList names;
        for (int row = 0; row < table->rowCount(); ++row) {
            if (table->item(row, 0)->checkState() == Qt::Checked)
                names << table->item(row, 0)->text();
        }
        return names;
    };
    auto* page = new QWidget;
    auto* layout = new QHBoxLayout(page);
    auto* left = new QVBoxLayout;
    left->addWidget(table, 1);
    left->addWidget(timing);
    layout->addLayout(left, 1);
    layout->addWidget(make_calibration_guide(session, ticked), 1);
    return page;
}

}  // namespace dewline::console
