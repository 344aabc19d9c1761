#include "ui/report/document.hpp"

#include <algorithm>
#include <utility>

namespace dewline::report {
namespace {

constexpr int dots_per_inch = 96;
constexpr int wrapped = Qt::TextWordWrap | Qt::AlignTop;

}  // namespace

Document::Document(QIODevice& output, const QString& title, QString footer)
    : writer_(&output), footer_(std::move(footer)) {
    writer_.setResolution(dots_per_inch);
    writer_.setPageLayout({QPageSize(QPageSize::A4),
                           QPageLayout::Portrait,
                           {22, 20, 22, 14},
                           QPageLayout::Millimeter});
    writer_.setTitle(title);
    writer_.setCreator("Dewline " DEWLINE_VERSION);
    painter_.begin(&writer_);
    painter_.setMode(QCPPainter::pmVectorized);
    painter_.setMode(QCPPainter::pmNoCaching);
    painter_.setMode(QCPPainter::pmNonCosmetic);
    width_ = writer_.width();
    bottom_ = writer_.height() - 34;
    start_page();
}

QFont Document::font(double points, QFont::Weight weight) {
    QFont face("DejaVu Serif");
    face.setStyleHint(QFont::Serif);
    face.setHintingPreference(QFont::PreferNoHinting);
    face.setPixelSize(qRound(points * dots_per_inch / 72));
    face.setWeight(weight);
    return face;
}

void Document::start_page() {
    if (pages_++ > 0) writer_.newPage();
    y_ = 0;
    const QFont before = painter_.font();
    painter_.setFont(font(7.5));
    painter_.setPen(Qt::darkGray);
    const QRect strip(0, bottom_, width_, 34);
    painter_.drawText(strip, Qt::AlignLeft | Qt::AlignBottom,
                      painter_.fontMetrics().elidedText(footer_, Qt::ElideRight, width_ - 40));
    painter_.drawText(strip, Qt::AlignRight | Qt::AlignBottom, QString::number(pages_));
    painter_.setPen(Qt::black);
    painter_.setFont(before);
}

void Document::make_room(int height) {
    if (y_ > 0 && y_ + height > bottom_) start_page();
}

int Document::height_of(const QString& text, int width) const {
    return painter_.fontMetrics().boundingRect(0, 0, width, bottom_, wrapped, text).height();
}

void Document::write(const QString& text, const QFont& face, int space_after) {
    painter_.setFont(face);
    const int height = height_of(text, width_);
    make_room(height);
    painter_.drawText(QRect(0, y_, width_, height), wrapped | Qt::TextDontClip, text);
    y_ += height + space_after;
}

void Document::title(const QString& text) {
    write(text, font(17, QFont::Bold), 12);
}

void Document::heading(const QString& text, int room_needed) {
    y_ += 10;
    make_room(30 + room_needed);
    write(text, font(12, QFont::Bold), 8);
}

void Document::paragraph(const QString& text) {
    write(text, font(9), 10);
}

void Document::facts(const QList<QPair<QString, QString>>& entries) {
    constexpr int indent = 130;
    painter_.setFont(font(9));
    for (const auto& [name, value] : entries) {
        const int height =
            std::max(height_of(value, width_ - indent), height_of(name, indent - 10));
        make_room(height);
        painter_.drawText(QRect(0, y_, indent - 10, height), wrapped, name);
        painter_.drawText(QRect(indent, y_, width_ - indent, height), wrapped | Qt::TextDontClip,
                          value);
        y_ += height + 4;
    }
    y_ += 8;
}

void Document::rule(const QList<int>& edges, double weight) {
    painter_.setPen(QPen(Qt::black, weight));
    painter_.drawLine(QLineF(edges.front(), y_ + 1, edges.back(), y_ + 1));
    y_ += 4;
}

void Document::table_row(const QStringList& cells, const QList<int>& edges,
                         const TableText& table) {
    int lines = 1;
    for (int column = 0; column < cells.size(); ++column) {
        const int alignment =
            Qt::AlignTop | (table.text_columns.contains(column) ? Qt::AlignLeft : Qt::AlignRight);
        painter_.drawText(QRect(edges[column] + 5, y_, edges[column + 1] - edges[column] - 10, 40),
                          alignment | Qt::TextDontClip, cells[column]);
        lines = std::max(lines, static_cast<int>(cells[column].count('\n')) + 1);
    }
    y_ += lines * painter_.fontMetrics().height() + 3;
}

void Document::table(const QString& caption, const TableText& table) {
    // The type shrinks until the columns fit, and then they share what room is left.
    QList<int> edges;
    QFont face;
    for (int half_points = 17; half_points >= 10 && (edges.isEmpty() || edges.back() > width_);
         --half_points) {
        face = font(half_points / 2.0);
        edges = {0};
        for (int column = 0; column < table.headings.size(); ++column) {
            int widest = 0;
            for (const QStringList& row : table.rows + QList<QStringList>{table.headings}) {
                widest = std::max(widest, QFontMetrics(face).size(0, row[column]).width());
            }
            edges << edges.back() + widest + 10;
        }
    }
    const int spare = width_ - edges.back();
    for (int column = 1; column < edges.size(); ++column)
        edges[column] += spare * column / static_cast<int>(edges.size() - 1);

    const int line = QFontMetrics(face).height() + 3;
    make_room(80 + line * std::min(static_cast<int>(table.rows.size()), 20));
    write(QString("Table %1. %2").arg(++tables_).arg(caption), font(9), 5);
    painter_.setFont(face);
    const auto head = [&] {
        rule(edges, 1);
        table_row(table.headings, edges, table);
        rule(edges, 0.5);
    };
    head();
    for (const QStringList& row : table.rows) {
        if (y_ + line > bottom_) {
            start_page();
            head();
        }
        table_row(row, edges, table);
    }
    rule(edges, 1);
    y_ += 16;
}

void Document::figure(QCustomPlot& plot, const QString& caption) {
    make_room(figure_height + 45);
    painter_.save();
    painter_.translate(20, y_);
    plot.toPainter(&painter_, width_ - 50, figure_height);
    painter_.restore();
    painter_.setPen(Qt::black);
    y_ += figure_height + 2;
    write(QString("Figure %1. %2").arg(++figures_).arg(caption), font(9), 14);
}

}  // namespace dewline::report
