#include <QStackedWidget>
#include <QTabWidget>

#include "reduction/text/text.hpp"
#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/parts.hpp"
#include "ui/console/widgets/trend.hpp"
#include "ui/console/widgets/tuning_panel.hpp"

namespace dewline::console {
namespace {

/// One line of the loops' grid. Its entries send a command on Enter.
class LoopRow : public QObject {
public:
    LoopRow(Session& session, const QJsonObject& loop, QGridLayout* grid, QAbstractButton* title)
        : QObject(grid),
          session_(&session),
          name_(loop["name"].toString()),
          measure_(session.rig().signal(loop["measure"].toString())),
          setpoint_(session.rig().signal(loop["setpoint"].toString())),
          output_(session.rig().signal(loop["output"].toString())),
          setpoint_entry_(value_entry("setpoint", setpoint_)),
          output_entry_(value_entry("output", output_)) {
        mode_->setObjectName(name_ + " mode");
        mode_->addItems({"manual", "auto"});
        mode_->setFocusPolicy(Qt::StrongFocus);
        mode_->installEventFilter(this);
        connect(mode_, &QComboBox::textActivated, this, [this](const QString& mode) {
            session_->command("mode", {{"loop", name_}, {"mode", mode}});
        });
        measured_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
        const QString per =
            output_.difference().symbol() + " per " + measure_.difference().symbol();
        const int row = grid->rowCount();
        int column = 0;
        for (QWidget* part : std::initializer_list<QWidget*>{
                 title, measured_, setpoint_entry_, make_label(measure_.symbol()), output_entry_,
                 make_label(output_.symbol()), mode_, state_, gains_[0], make_label(per), gains_[1],
                 gains_[2]}) {
            if (auto* entry = qobject_cast<QLineEdit*>(part)) entry->setAlignment(Qt::AlignRight);
            grid->addWidget(part, row, column++);
        }
        connect(&session, &Session::ticked, this, &LoopRow::refresh);
    }

protected:
    /// Scrolling past a loop must not change its mode.
    bool eventFilter(QObject* /*watched*/, QEvent* event) override {
        return event->type() == QEvent::Wheel;
    }

private:
    QLineEdit* value_entry(const QString& command, const SignalInfo& signal) {
        return make_entry(name_ + " " + command, [this, command, signal](const QString& text) {
            session_->command(command, {{"loop", name_}, {"value", signal.with_unit(text)}});
        });
    }

    /// The gain is shown in the units on screen.
    [[nodiscard]] double scale_of(const QString& key) const {
        return key == "gain" ? output_.unit.scale / measure_.unit.scale : 1;
    }

    QLineEdit* gain_entry(const QString& key) {
        return make_entry(name_ + " " + key, [this, key](const QString& text) {
            const std::optional<double> typed = parse_number(text.toStdString());
            if (!typed) {
                Q_EMIT session_->failed("\"" + text + "\" is not a number");
                return;
            }
            QJsonObject gains{{"loop", name_}};
            for (const QString& each : gain_keys_)
                gains[each] =
                    each == key ? *typed * scale_of(key) : session_->state()["loops"][name_][each];
            session_->command("gains", gains);
        });
    }

    void refresh() {
        const QJsonObject status = session_->state()["loops"][name_].toObject();
        const bool armed = session_->state()["state"] == "armed";
        measured_->setText(measure_.value(session_->value(measure_.name)));
        show_live(setpoint_entry_, setpoint_.value(session_->value(setpoint_.name)));
        show_live(output_entry_, output_.value(session_->value(output_.name)));
        output_entry_->setReadOnly(!armed || status["mode"] != "manual");
        output_entry_->setFrame(!output_entry_->isReadOnly());
        mode_->setEnabled(armed);
        if (!mode_->view()->isVisible()) mode_->setCurrentText(status["mode"].toString());
        state_->setText(armed ? words(status["state"]) : "not armed");
        set_colours(state_, status["state"] == "bad_input" ? theme().caution : theme().ink);
        for (qsizetype i = 0; i < gains_.size(); ++i) {
            show_live(gains_[i],
                      QString::number(status[gain_keys_[i]].toDouble() / scale_of(gain_keys_[i]),
                                      'g', 4));
        }
    }

    Session* session_;
    QString name_;
    SignalInfo measure_;
    SignalInfo setpoint_;
    SignalInfo output_;
    QLabel* measured_ = make_heading({}, 1.1);
    QLineEdit* setpoint_entry_;
    QLineEdit* output_entry_;
    QComboBox* mode_ = new QComboBox;
    QLabel* state_ = make_label();
    QStringList gain_keys_{"gain", "integral_time", "derivative_time"};
    QList<QLineEdit*> gains_{gain_entry(gain_keys_[0]), gain_entry(gain_keys_[1]),
                             gain_entry(gain_keys_[2])};
};

QLabel* make_lamp(Session& session, const QString& output, const QString& title) {
    QLabel* lamp = make_label({}, "lamp " + output);
    lamp->setAlignment(Qt::AlignCenter);
    lamp->setMargin(4);
    lamp->setMinimumWidth(lamp->fontMetrics().horizontalAdvance(title + " ON") + 10);
    QObject::connect(&session, &Session::ticked, lamp, [=, &session] {
        const bool on = session.value(output) > 0;
        lamp->setText(title + (on ? " ON" : " off"));
        set_colours(lamp, on ? theme().paper : theme().muted, on ? theme().ink : theme().fill);
    });
    return lamp;
}

void add_bank(Session& session, const QJsonObject& bank, QVBoxLayout* layout) {
    const SignalInfo demand = session.rig().signal(bank["name"].toString());
    QLabel* title = make_label();
    auto* variac = new QProgressBar;
    variac->setFormat("Variac at %p %");
    QObject::connect(&session, &Session::ticked, title, [=, &session] {
        title->setText(demand.label + ": " + demand.quantity(session.value(demand.name)));
        variac->setValue(
            qRound(100 * session.reading(bank["variac"].toString())["value"].toDouble()));
    });
    auto* lamps = new QGridLayout;
    lamps->setSpacing(4);
    for (const QString& stage : strings(bank["switched"])) {
        const int index = lamps->count();
        lamps->addWidget(make_lamp(session, stage, QString::number(index + 1)), index / 5,
                         index % 5);
    }
    layout->addWidget(title);
    layout->addWidget(variac);
    layout->addLayout(lamps);
}

/// An output that no loop drives, such as a contactor.
void add_free_output(Session& session, const SignalInfo& output, QVBoxLayout* layout) {
    const auto drive = [&session, output](const QJsonValue& value) {
        session.command("drive", {{"output", output.name}, {"value", value}});
    };
    if (output.json["digital"].toBool()) {
        layout->addLayout(row_of({make_lamp(session, output.name, output.label), nullptr,
                                  make_button("On", output.name + " on", [=] { drive(1); }),
                                  make_button("Off", output.name + " off", [=] { drive(0); })}));
        return;
    }
    QLineEdit* entry =
        make_entry(output.name, [=](const QString& text) { drive(output.with_unit(text)); });
    QObject::connect(&session, &Session::ticked, entry,
                     [=, &session] { show_live(entry, output.value(session.value(output.name))); });
    layout->addLayout(row_of({make_label(output.heading()), entry}));
}

QWidget* make_outputs_card(Session& session) {
    auto* layout = new QVBoxLayout;
    for (const QJsonObject& bank : objects(session.rig()["banks"])) add_bank(session, bank, layout);
    for (const SignalInfo& signal : session.rig().all_signals()) {
        if (signal.json["role"] == "output" && !signal.json["driven"].toBool())
            add_free_output(session, signal, layout);
    }
    layout->addStretch();
    return make_card("Heaters and other outputs", layout);
}

}  // namespace

QWidget* make_loops_page(Session& session) {
    auto* trend = new Trend(session, "loop trend");
    trend->follow(1200);
    auto* tests = new QStackedWidget;
    auto* grid = new QGridLayout;
    grid->setVerticalSpacing(4);
    const QStringList titles{"Loop to plot", "Measured", "Setpoint",     "",
                             "Output",       "",         "Mode",         "State",
                             "Gain",         "",         "Integral [s]", "Derivative [s]"};
    for (int column = 0; column < titles.size(); ++column) {
        QLabel* title = make_label(titles[column]);
        set_colours(title, theme().muted);
        const bool numeric = column > 0 && column != 6 && column != 7;
        grid->addWidget(title, 0, column, numeric ? Qt::AlignRight : Qt::AlignLeft);
        grid->setColumnStretch(column, titles[column].isEmpty() ? 2 : 3);
    }
    for (const QJsonObject& loop : objects(session.rig()["loops"])) {
        auto* title = new QRadioButton(loop["label"].toString().replace('&', "&&"));
        const int panel = tests->addWidget(make_tuning_panel(session, loop));
        QObject::connect(title, &QRadioButton::toggled, trend, [=](bool chosen) {
            if (!chosen) return;
            tests->setCurrentIndex(panel);
            trend->show_signals({loop["measure"].toString(), loop["setpoint"].toString(),
                                 loop["output"].toString()});
        });
        title->setChecked(grid->rowCount() == 1);
        new LoopRow(session, loop, grid, title);
    }
    auto* below = new QHBoxLayout;
    below->addWidget(make_outputs_card(session), 1);
    auto* views = new QTabWidget;
    views->setObjectName("loop views");
    views->addTab(trend, "Trend");
    views->addTab(tests, "Test and tune");
    below->addWidget(views, 3);
    auto* page = new QWidget;
    auto* layout = new QVBoxLayout(page);
    layout->addWidget(make_card({}, grid));
    layout->addLayout(below, 1);
    QObject::connect(&session, &Session::ticked, page,
                     [page, &session] { page->setEnabled(session.staleness().isEmpty()); });
    return page;
}

}  // namespace dewline::console
