#include "ui/console/widgets/calibration_guide.hpp"

#include <QComboBox>
#include <QDate>
#include <QLineEdit>

#include "ui/console/widgets/figure.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {
namespace {

constexpr double plateau_seconds = 60;
/// The latest scans may not be in the database yet.
constexpr double storage_delay = 1;

class Guide : public QWidget {
public:
    Guide(Session& session, std::function<QStringList()> chosen)
        : session_(&session), chosen_(std::move(chosen)) {
        kind_->setObjectName("calibration kind");
        kind_->addItems({"Offset and slope", "Offset alone", "Quadratic", "Zero"});
        reference_->setObjectName("reference");
        reference_->insertItem(0, "typed in", "");
        reference_->setCurrentIndex(0);
        until_->setText(QDate::currentDate().addYears(1).toString(Qt::ISODate));
        verdict_->setWordWrap(true);
        store_->setEnabled(false);

        auto* layout = new QVBoxLayout(this);
        layout->addWidget(make_heading("Calibrate"));
        layout->addLayout(
            row_of({make_label("1.  Tick the channels at the left, and choose"), kind_, nullptr}));
        layout->addLayout(row_of(
            {make_label("2.  The reference is"), reference_, make_label("good to"), uncertainty_}));
        layout->addLayout(
            row_of({make_label("3.  After a steady minute"), value_,
                    make_button("Take this &plateau", "take plateau", [this] { take(); }),
                    make_button("Drop the last", "drop plateau", [this] { drop(); })}));
        layout->addWidget(plot_, 1);
        layout->addWidget(verdict_);
        layout->addLayout(
            row_of({make_label("4."), by_, against_, make_label("until"), until_, store_}));
        for (const QComboBox* choice : {kind_, reference_})
            connect(choice, &QComboBox::activated, this, [this] { ask(false); });
        connect(uncertainty_, &QLineEdit::editingFinished, this, [this] { ask(false); });
        connect(&session, &Session::ticked, this, [this] {
            value_->setEnabled(reference_->currentIndex() == 0);
            if (chosen_() != fitted_) ask(false);
        });
        ask(false);
    }

private:
    [[nodiscard]] SignalInfo first() const { return session_->rig().signal(chosen_().value(0)); }

    void take() {
        const bool typed = reference_->currentIndex() == 0;
        const double end =
            session_->time() - storage_delay * session_->state()["speed"].toDouble(1);
        if (chosen_().isEmpty() || end < plateau_seconds ||
            (typed && value_->text().trimmed().isEmpty())) {
            Q_EMIT session_->failed(
                "A plateau needs ticked channels, the reference's value, and a minute of scans");
            return;
        }
        plateaus_.append(
            QJsonObject{{"from", end - plateau_seconds},
                        {"to", end},
                        {"value", typed ? QJsonValue(first().with_unit(value_->text().trimmed()))
                                        : QJsonValue()}});
        value_->clear();
        ask(false);
    }

    void drop() {
        if (!plateaus_.isEmpty()) plateaus_.removeLast();
        ask(false);
    }

    void ask(bool save) {
        fitted_ = chosen_();
        store_->setEnabled(false);
        if (plateaus_.isEmpty() || fitted_.isEmpty()) {
            plot_->choose_from({});
            verdict_->setText("No plateaus yet. The residuals will show here.");
            return;
        }
        const QJsonObject question{{"channels", QJsonArray::fromStringList(fitted_)},
                                   {"plateaus", plateaus_},
                                   {"reference", reference_->currentData().toString()},
                                   {"reference_uncertainty",
                                    first().difference().with_unit(uncertainty_->text().trimmed())},
                                   {"degree", QList{1, 0, 2, 0}[kind_->currentIndex()]},
                                   {"zero", kind_->currentIndex() == 3},
                                   {"by", by_->text()},
                                   {"against", against_->text()},
                                   {"valid_until", until_->text().trimmed()},
                                   {"save", save}};
        session_->post(
            "calibration", question, this,
            [this, save, serial = ++asked_](const QByteArray& body, const QString& error) {
                if (serial != asked_ && !save) return;
                if (save && !error.isEmpty()) {
                    Q_EMIT session_->failed("Not stored: " + error);
                    store_->setEnabled(true);
                    return;
                }
                show_answer(parse_json(body).toObject(), error);
            });
    }

    void show_answer(const QJsonObject& answer, const QString& error) {
        plot_->choose_from(objects(answer["figures"]));
        const SignalInfo unit = first().difference();
        QStringList fits;
        for (const QJsonObject& fit : objects(answer["channels"]).mid(0, 6)) {
            fits << QString("%1: offset %2, then good to %3")
                        .arg(fit["channel"].toString(), unit.quantity(fit["offset"].toDouble(), 3),
                             unit.quantity(fit["U"].toDouble(), 2));
        }
        verdict_->setText(QString("Plateaus: %1. ").arg(plateaus_.size()) +
                          (error.isEmpty() ? fits.join(". ") : error));
        store_->setEnabled(error.isEmpty() && !answer["saved"].isString());
        if (!answer["saved"].isString()) return;
        plateaus_ = {};
        Q_EMIT session_->succeeded("Stored in " + answer["saved"].toString() +
                                   ". It applies from the service's next start.");
    }

    Session* session_;
    std::function<QStringList()> chosen_;
    QComboBox* kind_ = new QComboBox;
    QComboBox* reference_ = make_signal_choice(session_->rig(), {"measured"}, {});
    QLineEdit* uncertainty_ = make_field("reference uncertainty", "its 95 % limit, such as 0.02 K");
    QLineEdit* value_ = make_field("reference value", "the reference's value");
    QLineEdit* by_ = make_field("calibrated by", "your name");
    QLineEdit* against_ = make_field("calibrated against", "the reference's name");
    QLineEdit* until_ = make_field("valid until", "2027-03-31");
    QPushButton* store_ = make_button("&Store", "store calibration", [this] { ask(true); });
    FigurePlot* plot_ = new FigurePlot(*session_, "residuals");
    QLabel* verdict_ = make_label({}, "calibration verdict");
    QJsonArray plateaus_;
    QStringList fitted_;
    /// So that a late answer does not replace a newer one.
    unsigned asked_ = 0;
};

}  // namespace

QWidget* make_calibration_guide(Session& session, const std::function<QStringList()>& chosen) {
    return new Guide(session, chosen);
}

}  // namespace dewline::console
