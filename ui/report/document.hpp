#pragma once

#include <QPdfWriter>

#include "ui/console/widgets/plot.hpp"

namespace dewline::report {

struct TableText {
    /// Each may have a second line.
    QStringList headings;
    QList<QStringList> rows;
    /// The columns that hold words. The others are set to the right.
    QList<int> text_columns;
};

/// An A4 document that is written from top to bottom. All text is plain text.
class Document {
public:
    /// `footer` stands on every page.
    Document(QIODevice& output, const QString& title, QString footer);

    void title(const QString& text);
    /// It starts a new page unless `room_needed` pixels are left under it.
    void heading(const QString& text, int room_needed = 120);
    void paragraph(const QString& text);
    /// Names and their values, side by side.
    void facts(const QList<QPair<QString, QString>>& entries);
    void table(const QString& caption, const TableText& table);
    void figure(QCustomPlot& plot, const QString& caption);

    [[nodiscard]] static QFont font(double points, QFont::Weight weight = QFont::Normal);
    static constexpr int figure_height = 420;

private:
    void make_room(int height);
    void start_page();
    [[nodiscard]] int height_of(const QString& text, int width) const;
    void write(const QString& text, const QFont& face, int space_after);
    void table_row(const QStringList& cells, const QList<int>& edges, const TableText& table);
    void rule(const QList<int>& edges, double weight);

    QPdfWriter writer_;
    QCPPainter painter_;
    QString footer_;
    int width_ = 0;
    int bottom_ = 0;
    int y_ = 0;
    int pages_ = 0;
    int tables_ = 0;
    int figures_ = 0;
};

}  // namespace dewline::report
