#include <QFormLayout>
#include <QLineEdit>

#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/figure.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {
namespace {

class MixturesPage : public QWidget {
public:
    MixturesPage(Session& session, Desk& desk) : session_(&session), case_(&desk.mixture) {
        // The case of Koyama and Lee's Fig. 3.
        if (case_->isEmpty()) {
            *case_ = {{"fluid", "R32:0.23,R125:0.25,R134a:0.52"},
                      {"diameter", "6.4 mm"},
                      {"mass_flux", "150 kg/m2s"},
                      {"pressure", "1988 kPa"},
                      {"wall_temperature", "312 K"},
                      {"quality", "70 %"}};
        }
        auto* form = new QFormLayout;
        form->setRowWrapPolicy(QFormLayout::WrapLongRows);
        form->addRow(make_field("fluid", "R407C, or R22:0.5,R114:0.5"));
        form->addRow("Diameter", make_field("diameter"));
        form->addRow("Mass flux", make_field("mass_flux"));
        form->addRow("Pressure", make_field("pressure"));
        form->addRow("Wall", make_field("wall_temperature", "or 0m=312K,2m=305K"));
        form->addRow("or heat flux", make_field("heat_flux", "7.5 kW/m2"));
        form->addRow("Superheat", make_field("superheat", "0 K"));
        form->addRow("Length", make_field("length", "until all is liquid"));
        form->addRow("C_ig", make_field("enhancement", "1"));
        form->addRow("Boiling at x", make_field("quality"));
        for (QLabel* label : {failures_, remarks_}) {
            label->setWordWrap(true);
            form->addRow(label);
        }
        set_colours(failures_, theme().caution);
        set_colours(remarks_, theme().muted);

        auto* grid = new QGridLayout;
        for (const QString name :
             {"temperatures", "quality", "phases", "compositions", "condensation", "boiling"}) {
            const bool rising = name == QStringLiteral("boiling");
            plots_ << new FigurePlot(session, name,
                                     (rising ? Qt::AlignLeft : Qt::AlignRight) | Qt::AlignTop);
            plots_.back()->mark_as("Predicted");
            grid->addWidget(plots_.back(), grid->count() / 3, grid->count() % 3);
        }
        QWidget* card = make_card("Models of a blend", form);
        card->setFixedWidth(fontMetrics().horizontalAdvance('0') * 36);
        auto* layout = new QHBoxLayout(this);
        layout->addWidget(card);
        layout->addLayout(grid, 1);
        connect(&session, &Session::ticked, this, &MixturesPage::keep_up);
    }

private:
    QLineEdit* make_field(const QString& key, const QString& hint = {}) {
        return make_setting(*case_, key, hint);
    }

    void keep_up() {
        if (!isVisible() || fetching_ || shown_ == *case_) return;
        fetching_ = true;
        shown_ = *case_;
        QStringList query;
        for (const QString& key : shown_.keys())
            query << key + "=" + QUrl::toPercentEncoding(shown_[key].toString());
        session_->get("mixture?" + query.join('&'), this,
                      [this](const QByteArray& body, const QString& error) {
                          fetching_ = false;
                          show_answer(parse_json(body).toObject(), error);
                      });
    }

    void show_answer(const QJsonObject& answer, const QString& error) {
        for (FigurePlot* plot : plots_) plot->choose_from(objects(answer["figures"]));
        failures_->setText(error.isEmpty() ? strings(answer["failures"]).join('\n') : error);
        remarks_->setText((strings(answer["remarks"])
                           << "Condensation is by Koyama and Lee, and boiling by Hong et al. These "
                              "are predictions, and use no measured point.")
                              .join('\n'));
    }

    Session* session_;
    QJsonObject* case_;
    QList<FigurePlot*> plots_;
    QLabel* failures_ = make_label({}, "solver failures");
    QLabel* remarks_ = make_label({}, "mixture remarks");
    QJsonObject shown_;
    bool fetching_ = false;
};

}  // namespace

QWidget* make_mixtures_page(Session& session, Desk& desk) {
    return new MixturesPage(session, desk);
}

}  // namespace dewline::console
