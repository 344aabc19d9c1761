#include <QFileDialog>
#include <QGridLayout>
#include <QListWidget>

#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/parts.hpp"
#include "ui/console/widgets/theme.hpp"
#include "ui/server/token_path.hpp"

namespace dewline::console {
namespace {

using Open = std::function<void(const Target&)>;

QLineEdit* add_path(QGridLayout* form, const QString& title, const QString& hint,
                    const QString& filter) {
    auto* path = new QLineEdit;
    path->setObjectName(title);
    path->setPlaceholderText(hint);
    QLabel* label = make_label(title);
    label->setBuddy(path);
    const int row = form->rowCount();
    form->addWidget(label, row, 0);
    form->addWidget(path, row, 1);
    form->addWidget(make_button("Browse…", "browse " + title,
                                [=] {
                                    ask_file_to_open(
                                        path, title, filter,
                                        [path](const QString& chosen) { path->setText(chosen); });
                                }),
                    row, 2);
    return path;
}

QWidget* rig_card(const Open& open) {
    auto* form = new QGridLayout;
    const QLineEdit* rig = add_path(form, "Rig file", "", "Rig files (*.toml)");
    const QLineEdit* matrix =
        add_path(form, "Matrix", "Optional", "Tables (*.csv *.xlsx *.tsv *.txt)");
    const QLineEdit* database =
        add_path(form, "Database", "A new one in Documents/Dewline, or one to go on with",
                 "Databases (*.db)");
    QPushButton* button = make_button("&Open the rig", "open rig", [=] {
        open({rig->text(),
              database->text().isEmpty() ? fresh_database(rig->text()) : database->text(),
              matrix->text()});
    });
    button->setEnabled(false);
    QObject::connect(rig, &QLineEdit::textChanged, button,
                     [button](const QString& text) { button->setEnabled(!text.isEmpty()); });
    form->addLayout(row_of({make_label("It opens with its outputs safe."), nullptr, button}),
                    form->rowCount(), 0, 1, 3);
    return make_card("Run a rig", form);
}

QWidget* connect_card(const Open& open) {
    QLineEdit* address =
        make_entry("address", [open](const QString& text) { open({.url = text}); });
    address->setText(QString("127.0.0.1:%1").arg(default_port));
    return make_card("Connect to a running service",
                     row_of({address, make_button("&Connect", "connect",
                                                  [=] { open({.url = address->text()}); })}));
}

QWidget* recent_card(const Open& open) {
    auto* list = new QListWidget;
    list->setObjectName("recent");
    list->setFrameShape(QFrame::NoFrame);
    list->setTextElideMode(Qt::ElideMiddle);
    list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    list->setMinimumHeight(60);
    const QList<Target> targets = recent_targets();
    for (const Target& target : targets) list->addItem(target.describe());
    if (targets.isEmpty()) list->addItem("Nothing yet");
    list->setEnabled(!targets.isEmpty());
    QObject::connect(list, &QListWidget::activated, list,
                     [=](const QModelIndex& index) { open(targets[index.row()]); });
    return make_card("Recent", row_of({list}));
}

}  // namespace

QWidget* make_start_page(const Open& open) {
    auto* page = new QWidget;
    auto* column = new QWidget;
    column->setMinimumWidth(860);
    auto* cards = new QVBoxLayout(column);
    cards->addStretch(1);
    cards->addWidget(make_heading("Dewline", 2.4));
    cards->addWidget(make_card(
        "Try it",
        row_of(
            {make_label(
                 "The 46 conditions of Kenney et al. on a simulated rig, at 100 times real time."),
             nullptr, make_button("Run the &demo", "demo", [open] { open(Target::demo()); })})));
    cards->addWidget(rig_card(open));
    QPushButton* look = make_button("Open a data&base…", "open database", [=] {
        ask_file_to_open(page, "Open a database", "Databases (*.db)",
                         [open](const QString& path) { open({.database = path}); });
    });
    cards->addLayout(row_of(
        {connect_card(open), make_card("Look at old results",
                                       row_of({make_label("No rig is needed."), nullptr, look}))}));
    cards->addWidget(recent_card(open));
    cards->addStretch(2);
    page->setLayout(row_of({nullptr, column, nullptr}));
    return page;
}

}  // namespace dewline::console
