#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/figure.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {
namespace {

class CorrelationsPage : public QWidget {
public:
    CorrelationsPage(Session& session, Desk& desk)
        : session_(&session), desk_(&desk), models_(objects(session.rig()["models"])) {
        table_->setRowCount(static_cast<int>(models_.size()));
        for (int row = 0; row < models_.size(); ++row) {
            set_cell(table_, row, 0, models_[row]["name"].toString());
            if (row == 0 || models_[row]["name"] == desk.model) table_->setCurrentCell(row, 0);
        }
        table_->horizontalHeader()->setStretchLastSection(false);
        table_->horizontalHeader()->setSectionResizeMode(QHeaderView::ResizeToContents);
        table_->horizontalHeader()->setSectionResizeMode(0, QHeaderView::Stretch);
        table_->setMinimumWidth(fontMetrics().horizontalAdvance('0') * 50);
        blend_->setObjectName("blend correction");
        blend_->setChecked(desk.blend_correction);
        about_->setWordWrap(true);
        set_colours(about_, theme().muted);
        auto* side = new QVBoxLayout;
        for (QWidget* part : std::initializer_list<QWidget*>{table_, blend_, about_})
            side->addWidget(part);

        auto* grid = new QGridLayout;
        for (const QString name : {"coefficient", "parity", "friction", "froude"}) {
            const bool rising = name == "coefficient" || name == "friction";
            plots_ << new FigurePlot(
                session, name,
                rising ? Qt::AlignLeft | Qt::AlignTop : Qt::AlignRight | Qt::AlignBottom);
            grid->addWidget(plots_.back(), grid->count() / 2, grid->count() % 2);
        }
        auto* layout = new QHBoxLayout(this);
        layout->addWidget(make_card("Correlations against the points", side), 2);
        layout->addLayout(grid, 5);
        connect(table_, &QTableWidget::currentCellChanged, this, &CorrelationsPage::choose);
        connect(blend_, &QCheckBox::toggled, this, &CorrelationsPage::choose);
        connect(&session, &Session::ticked, this, &CorrelationsPage::keep_up);
        choose();
    }

private:
    void choose() {
        const QJsonObject model = models_.value(std::max(table_->currentRow(), 0));
        desk_->model = model["name"].toString();
        desk_->blend_correction = blend_->isChecked();
        about_->setText(model["source"].toString() + ".\nRange: " + model["range"].toString() +
                        ".\nThe pressure gradient's curves are Souza's.");
        keep_up();
    }

    void keep_up() {
        if (!isVisible() || fetching_ ||
            (shown_query_ == desk_->model_query() && shown_points_ == session_->points()))
            return;
        fetching_ = true;
        session_->get("figures?" + desk_->model_query(), this,
                      [this, query = desk_->model_query(), points = session_->points()](
                          const QByteArray& body, const QString& error) {
                          fetching_ = false;
                          if (!error.isEmpty()) return;
                          shown_query_ = query;
                          shown_points_ = points;
                          show_answer(parse_json(body).toObject());
                      });
    }

    void show_answer(const QJsonObject& answer) {
        const QList<QJsonObject> figures = objects(answer["figures"]);
        for (FigurePlot* plot : plots_)
            plot->setVisible(plot->choose_from(figures) || figures.isEmpty());
        const QList<QJsonObject> comparisons = objects(answer["comparisons"]);
        for (int row = 0; row < std::min(comparisons.size(), models_.size()); ++row) {
            const QJsonObject& result = comparisons[row];
            const auto figure = [&](const char* key, double scale, int decimals) {
                return result[QLatin1String(key)].isNull()
                           ? "–"
                           : QString::number(scale * result[QLatin1String(key)].toDouble(), 'f',
                                             decimals);
            };
            const QStringList texts{
                QString("%1/%2").arg(result["in_range"].toInt()).arg(result["n"].toInt()),
                figure("bias", 100, 1), figure("mad", 100, 1), figure("factor", 1, 3)};
            for (int column = 0; column < texts.size(); ++column)
                set_cell(table_, row, column + 1, texts[column], Qt::AlignRight);
        }
    }

    Session* session_;
    Desk* desk_;
    QList<QJsonObject> models_;
    QTableWidget* table_ =
        make_table({"Model", "In\nrange", "Bias\n[%]", "Mean\ndev. [%]", "Factor"}, "models");
    QCheckBox* blend_ = new QCheckBox("Correct for a &blend's glide (Silver–Bell–Ghaly)");
    QLabel* about_ = make_label();
    QList<FigurePlot*> plots_;
    QString shown_query_;
    QList<QJsonObject> shown_points_;
    bool fetching_ = false;
};

}  // namespace

QWidget* make_correlations_page(Session& session, Desk& desk) {
    return new CorrelationsPage(session, desk);
}

}  // namespace dewline::console
