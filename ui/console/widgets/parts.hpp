#pragma once

#include <QBoxLayout>
#include <QComboBox>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QTableWidget>
#include <functional>
#include <initializer_list>

#include "ui/console/link/rig_info.hpp"

// Small makers of widgets. A widget's `name` is its object name, by which tests find it.
// No dialog is modal, since that would put the stop button out of reach.
namespace dewline::console {

/// Never read as HTML.
QLabel* make_label(const QString& text = {}, const QString& name = {});
QLabel* make_heading(const QString& text = {}, double scale = 1.15);
QPushButton* make_button(const QString& text, const QString& name,
                         const std::function<void()>& action);

QLineEdit* make_field(const QString& name, const QString& hint);
/// Calls `apply` on Enter, and on nothing else. Leaving the field drops what was typed.
QLineEdit* make_entry(const QString& name, const std::function<void(const QString&)>& apply);
/// Keeps its text under `key` in `settings`, which outlast it.
QLineEdit* make_setting(QJsonObject& settings, const QString& key, const QString& hint);

/// Unless the operator is typing in it.
void show_live(QLineEdit* entry, const QString& text);

/// The rig's signals of these roles. Each item's data is the signal's name.
QComboBox* make_signal_choice(const RigInfo& rig, const QStringList& roles, const QString& chosen);

QTableWidget* make_table(const QStringList& headings, const QString& name);
/// An invalid colour is the normal one.
QTableWidgetItem* set_cell(QTableWidget* table, int row, int column, const QString& text,
                           Qt::Alignment alignment = Qt::AlignLeft, const QColor& colour = {});

/// A null widget is a stretch.
QHBoxLayout* row_of(std::initializer_list<QWidget*> widgets);
/// A panel with a title, around a layout.
QWidget* make_card(const QString& title, QLayout* contents);

void set_colours(QWidget* widget, const QColor& text, const QColor& background = {});
/// For a tool tip, which Qt would otherwise read as HTML.
QString plain_tip(const QString& text);

using Chosen = std::function<void(const QString&)>;
void ask_file_to_open(QWidget* parent, const QString& title, const QString& filter,
                      const Chosen& chosen);
/// Each of `filters` ends in "(*.suffix)", and the one chosen completes the name.
void ask_file_to_save(QWidget* parent, const QString& title, const QStringList& filters,
                      const Chosen& chosen);
void ask_text(QWidget* parent, const QString& title, const QString& question,
              const QString& initial, const Chosen& chosen);

/// Whole or not at all. Returns what went wrong, or empty.
QString save_bytes(const QString& path, const QByteArray& bytes);

/// "2:05:09".
QString clock_time(double seconds);

}  // namespace dewline::console
