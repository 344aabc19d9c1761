#include "ui/console/widgets/parts.hpp"

#include <QFileDialog>
#include <QHeaderView>
#include <QInputDialog>
#include <QSaveFile>

#include "ui/console/widgets/theme.hpp"

namespace dewline::console {
namespace {

QFileDialog* show_file_dialog(QWidget* parent, const QString& title, const Chosen& chosen) {
    auto* dialog = new QFileDialog(parent, title);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    QObject::connect(dialog, &QFileDialog::fileSelected, parent, chosen);
    QMetaObject::invokeMethod(dialog, &QWidget::show, Qt::QueuedConnection);
    return dialog;
}

}  // namespace

QLabel* make_label(const QString& text, const QString& name) {
    auto* label = new QLabel;
    label->setTextFormat(Qt::PlainText);
    label->setText(text);
    label->setObjectName(name);
    return label;
}

QLabel* make_heading(const QString& text, double scale) {
    QLabel* label = make_label(text);
    QFont font = label->font();
    font.setBold(true);
    font.setPointSizeF(font.pointSizeF() * scale);
    label->setFont(font);
    return label;
}

QPushButton* make_button(const QString& text, const QString& name,
                         const std::function<void()>& action) {
    auto* button = new QPushButton(text);
    button->setObjectName(name);
    QObject::connect(button, &QPushButton::clicked, button, action);
    return button;
}

QLineEdit* make_field(const QString& name, const QString& hint) {
    auto* field = new QLineEdit;
    field->setObjectName(name);
    field->setPlaceholderText(hint);
    return field;
}

QLineEdit* make_entry(const QString& name, const std::function<void(const QString&)>& apply) {
    auto* entry = new QLineEdit;
    entry->setObjectName(name);
    entry->setAccessibleName(name);
    entry->setToolTip("Enter applies it");
    QObject::connect(entry, &QLineEdit::returnPressed, entry, [entry, apply] {
        entry->setModified(false);
        apply(entry->text());
    });
    return entry;
}

void show_live(QLineEdit* entry, const QString& text) {
    const bool in_use = entry->hasFocus() && (entry->isModified() || entry->hasSelectedText());
    if (!in_use && entry->text() != text) entry->setText(text);
}

QTableWidget* make_table(const QStringList& headings, const QString& name) {
    auto* table = new QTableWidget(0, static_cast<int>(headings.size()));
    table->setObjectName(name);
    table->setAccessibleName(name);
    table->setHorizontalHeaderLabels(headings);
    table->setEditTriggers(QAbstractItemView::NoEditTriggers);
    table->setSelectionBehavior(QAbstractItemView::SelectRows);
    table->setSelectionMode(QAbstractItemView::SingleSelection);
    table->setTabKeyNavigation(false);
    table->setAlternatingRowColors(true);
    table->setShowGrid(false);
    table->setWordWrap(false);
    table->setFrameShape(QFrame::NoFrame);
    table->verticalHeader()->hide();
    table->verticalHeader()->setDefaultSectionSize(table->fontMetrics().height() + 8);
    table->horizontalHeader()->setStretchLastSection(true);
    table->horizontalHeader()->setHighlightSections(false);
    return table;
}

QTableWidgetItem* set_cell(QTableWidget* table, int row, int column, const QString& text,
                           Qt::Alignment alignment, const QColor& colour) {
    QTableWidgetItem* item = table->item(row, column);
    if (item == nullptr) {
        item = new QTableWidgetItem;
        table->setItem(row, column, item);
        table->horizontalHeaderItem(column)->setTextAlignment(alignment | Qt::AlignVCenter);
    }
    item->setText(text);
    item->setToolTip(text.size() > 24 ? plain_tip(text) : "");
    item->setTextAlignment(alignment | Qt::AlignVCenter);
    item->setData(Qt::ForegroundRole, colour.isValid() ? QVariant(QBrush(colour)) : QVariant());
    return item;
}

QHBoxLayout* row_of(std::initializer_list<QWidget*> widgets) {
    auto* row = new QHBoxLayout;
    for (QWidget* widget : widgets) {
        if (widget != nullptr) row->addWidget(widget);
        if (widget == nullptr) row->addStretch(1);
    }
    return row;
}

QWidget* make_card(const QString& title, QLayout* contents) {
    auto* card = new QWidget;
    set_colours(card, theme().ink, theme().paper);
    auto* layout = new QVBoxLayout(card);
    if (!title.isEmpty()) layout->addWidget(make_heading(title));
    layout->addLayout(contents, 1);
    return card;
}

void set_colours(QWidget* widget, const QColor& text, const QColor& background) {
    QPalette palette = widget->palette();
    palette.setColor(QPalette::Active, QPalette::WindowText, text);
    palette.setColor(QPalette::Inactive, QPalette::WindowText, text);
    if (background.isValid()) palette.setColor(QPalette::Window, background);
    widget->setAutoFillBackground(background.isValid());
    widget->setPalette(palette);
}

QString plain_tip(const QString& text) {
    return "<p>" + text.toHtmlEscaped() + "</p>";
}

void ask_file_to_open(QWidget* parent, const QString& title, const QString& filter,
                      const Chosen& chosen) {
    QFileDialog* dialog = show_file_dialog(parent, title, chosen);
    dialog->setFileMode(QFileDialog::ExistingFile);
    dialog->setNameFilters({filter, "All files (*)"});
}

void ask_file_to_save(QWidget* parent, const QString& title, const QStringList& filters,
                      const Chosen& chosen) {
    QFileDialog* dialog = show_file_dialog(parent, title, chosen);
    dialog->setAcceptMode(QFileDialog::AcceptSave);
    dialog->setNameFilters(filters);
    const auto complete_with = [dialog](const QString& filter) {
        dialog->setDefaultSuffix(filter.section("*.", -1).chopped(1));
    };
    complete_with(filters.front());
    QObject::connect(dialog, &QFileDialog::filterSelected, dialog, complete_with);
}

void ask_text(QWidget* parent, const QString& title, const QString& question,
              const QString& initial, const Chosen& chosen) {
    auto* dialog = new QInputDialog(parent);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->setWindowTitle(title);
    dialog->setLabelText(question);
    dialog->setTextValue(initial);
    QObject::connect(dialog, &QInputDialog::textValueSelected, parent, chosen);
    dialog->show();
}

QString save_bytes(const QString& path, const QByteArray& bytes) {
    QSaveFile file(path);
    const bool saved =
        file.open(QFile::WriteOnly) && file.write(bytes) == bytes.size() && file.commit();
    return saved ? "" : "Cannot write " + path + ": " + file.errorString();
}

QString clock_time(double seconds) {
    const auto whole = static_cast<long long>(std::max(seconds, 0.0));
    return QString::asprintf("%lld:%02lld:%02lld", whole / 3600, whole / 60 % 60, whole % 60);
}

QComboBox* make_signal_choice(const RigInfo& rig, const QStringList& roles, const QString& chosen) {
    auto* choice = new QComboBox;
    choice->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    choice->setMinimumContentsLength(11);
    for (const QString& role : roles) {
        for (const SignalInfo& signal : rig.all_signals()) {
            if (signal.json["role"] == role) choice->addItem(signal.label, signal.name);
        }
    }
    choice->setCurrentIndex(std::max(choice->findData(chosen), 0));
    return choice;
}

QLineEdit* make_setting(QJsonObject& settings, const QString& key, const QString& hint) {
    auto* field = new QLineEdit(settings.value(key).toString());
    field->setObjectName(key);
    field->setPlaceholderText(hint);
    QObject::connect(field, &QLineEdit::editingFinished, field,
                     [field, key, &settings] { settings[key] = field->text().trimmed(); });
    return field;
}

}  // namespace dewline::console
