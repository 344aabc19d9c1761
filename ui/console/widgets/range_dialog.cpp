#include "ui/console/widgets/range_dialog.hpp"

#include <QDialog>
#include <QFormLayout>
#include <QRegularExpression>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {
namespace {

constexpr qsizetype most_rows = 10'000;

double number_in(const QString& text) {
    const std::optional<double> value = parse_number(text.toStdString());
    if (!value)
        throw InputError(in_quotes(text.toStdString()) +
                         " is not a number with a decimal point, or a range");
    return *value;
}

Draft combine(const QList<SignalInfo>& targets, const QList<QLineEdit*>& fields) {
    Draft draft{.cells = {{}}};
    for (qsizetype i = 0; i < targets.size(); ++i) {
        const QList<double> levels = parse_levels(fields[i]->text());
        if (levels.isEmpty()) continue;
        if (levels.size() * draft.cells.size() > most_rows)
            throw InputError("that is more than 10000 rows");
        draft.headings << QString::fromStdString(
            heading(targets[i].name.toStdString(), targets[i].unit));
        QList<QStringList> longer;
        for (const QStringList& row : draft.cells) {
            for (const double level : levels)
                longer.append(row + QStringList{QString::number(level, 'g', 7)});
        }
        draft.cells = longer;
    }
    if (draft.headings.isEmpty())
        throw InputError("A target that is left empty keeps its setpoint.");
    return draft;
}

}  // namespace

QList<double> parse_levels(const QString& text) {
    static const QRegularExpression range(R"(^\s*(\S+)\s+to\s+(\S+)\s+by\s+(\S+)\s*$)");
    // A comma with a digit right behind it may be a decimal one, so it does not part two levels.
    static const QRegularExpression separator(R"(;|,(?!\d))");
    QList<double> levels;
    for (const QString& part : text.trimmed().split(separator, Qt::SkipEmptyParts)) {
        const QRegularExpressionMatch match = range.match(part);
        if (!match.hasMatch()) {
            levels << number_in(part);
            continue;
        }
        const double from = number_in(match.captured(1));
        const double to = number_in(match.captured(2));
        const double step = std::copysign(number_in(match.captured(3)), to - from);
        const double steps = std::floor((to - from) / step + 1e-9);
        if (!(steps + static_cast<double>(levels.size()) < most_rows))
            throw InputError("that is more than 10000 rows");
        for (int i = 0; i <= steps; ++i) levels << from + i * step;
    }
    return levels;
}

void ask_ranges(QWidget* parent, const QList<SignalInfo>& targets,
                const std::function<void(const Draft&)>& built) {
    auto* dialog = new QDialog(parent);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->setWindowTitle("Build a matrix from ranges");
    auto* form = new QFormLayout(dialog);
    form->addRow(
        make_label("Give levels as \"75, 150, 300\" or \"90 to 10 by 20\". The first target "
                   "changes slowest."));
    QList<QLineEdit*> fields;
    for (const SignalInfo& target : targets) {
        fields << new QLineEdit;
        fields.back()->setObjectName("levels " + target.name);
        form->addRow(make_label(target.heading()), fields.back());
    }
    QLabel* outcome = make_label();
    QPushButton* build = make_button("Build", "build", [=] {
        built(combine(targets, fields));
        dialog->close();
    });
    form->addRow(row_of(
        {outcome, nullptr, build, make_button("Cancel", "cancel", [dialog] { dialog->close(); })}));
    const auto preview = [=] {
        try {
            outcome->setText(QString("%1 rows").arg(combine(targets, fields).cells.size()));
            build->setEnabled(true);
        } catch (const InputError& error) {
            outcome->setText(error.what());
            build->setEnabled(false);
        }
    };
    for (const QLineEdit* field : fields)
        QObject::connect(field, &QLineEdit::textChanged, dialog, preview);
    preview();
    dialog->show();
}

}  // namespace dewline::console
