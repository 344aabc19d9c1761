#pragma once

#include <QCheckBox>

#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {

/// Shows the rig's matrix, or a draft once it is edited. The service reads and judges a draft at
/// each change, and the rig gets it only on Apply.
class MatrixEditor : public QWidget {
public:
    MatrixEditor(Session& session, std::optional<Draft>& draft);

    /// From 1, or 0 if none is selected.
    [[nodiscard]] int selected_row() const { return table_->currentRow() + 1; }

protected:
    void showEvent(QShowEvent* /*event*/) override { refresh(); }

private:
    /// The signals that a matrix can set.
    [[nodiscard]] QList<SignalInfo> targets() const;
    [[nodiscard]] Draft draft_of(const QList<QJsonObject>& rows) const;
    [[nodiscard]] Draft present() const;

    void edit(const std::function<void(Draft&)>& change);
    /// Replaces the draft with a table in any form that the service reads.
    void take(const QString& text, const QString& source);
    void check();
    void apply();
    void paste();
    void open_file(const QString& path);
    void remove_rows();
    void refresh();

    Session* session_;
    std::optional<Draft>* draft_;
    QList<QJsonObject> verdicts_;
    QTableWidget* table_ = make_table({}, "matrix");
    QLabel* notice_ = make_label({}, "draft notice");
    QCheckBox* keep_order_ = new QCheckBox("Keep this order");
    QWidget* draft_bar_ = new QWidget;
};

}  // namespace dewline::console
