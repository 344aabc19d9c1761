#include "daq/table/workbook.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <memory>

#include <fmt/core.h>
#include <pugixml.hpp>
#include <zip.h>

#include "daq/table/csv.hpp"
#include "daq/table/number_style.hpp"
#include "daq/table/time_stamp.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_unpacked = 256U << 20U;
constexpr unsigned most_rows = 1U << 20U;

enum class Shown : std::uint8_t { number, percentage, moment, duration };

/// Some programs put a prefix on every name, so children are found by the rest of it.
std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
    std::vector<pugi::xml_node> found;
    for (const pugi::xml_node node : parent.children()) {
        const std::string_view full = node.name();
        if (full.substr(full.find(':') + 1) == name) found.push_back(node);
    }
    return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
    const std::vector<pugi::xml_node> found = children(parent, name);
    return found.empty() ? pugi::xml_node() : found.front();
}

/// A control character is written as _x000D_, and the underscore that would start one as _x005F_.
std::string unescaped(std::string_view text) {
    std::string plain;
    while (!text.empty()) {
        unsigned code = 0;
        const bool escape = text.starts_with("_x00") && text.size() > 6 && text[6] == '_' &&
                            std::from_chars(&text[4], &text[6], code, 16).ptr == &text[6] &&
                            code > 0 && code < 0x80;
        plain += escape ? static_cast<char>(code) : text.front();
        text.remove_prefix(escape ? 7 : 1);
    }
    return plain;
}

/// Plain, or in runs of several styles.
std::string text_in(pugi::xml_node string) {
    std::string text = child(string, "t").child_value();
    for (const pugi::xml_node run : children(string, "r")) text += child(run, "t").child_value();
    return unescaped(text);
}

/// A sheet's r:id, whose prefix is the writer's to choose.
const char* relation_of(pugi::xml_node sheet) {
    for (const pugi::xml_attribute attribute : sheet.attributes()) {
        if (std::string_view(attribute.name()).ends_with(":id")) return attribute.value();
    }
    return "";
}

Shown shown_by(unsigned id, std::string_view code) {
    if (id == 9 || id == 10) return Shown::percentage;
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return Shown::duration;
    if ((id >= 14 && id <= 22) || (id >= 27 && id <= 36)) return Shown::moment;
    std::string marks;  // Without literal text, and without colours and locales in brackets.
    for (std::size_t i = 0; i < code.size(); ++i) {
        if (code[i] == '"' || code[i] == '[') {
            i = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
        } else if (code[i] == '\\') {
            ++i;
        } else {
            marks += code[i];
        }
    }
    marks = lower_case(marks);
    if (marks.find('%') != std::string::npos) return Shown::percentage;
    if (marks.find_first_of("dy") != std::string::npos) return Shown::moment;
    return marks.find(':') != std::string::npos ? Shown::duration : Shown::number;
}

class Workbook {
public:
    explicit Workbook(const std::string& bytes) {
        zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
        archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
        if (!archive_) {
            zip_source_free(source);
            throw InputError("the archive is damaged or cut short");
        }
    }

    std::vector<SheetText> sheets(const std::string& wanted) {
        const pugi::xml_document book = part("xl/workbook.xml");
        if (!book.document_element())
            throw InputError("this archive is not an .xlsx workbook: save it as one, or as CSV");
        from_1904_ = child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
        read_strings_and_styles();
        const pugi::xml_document links = part("xl/_rels/workbook.xml.rels");

        std::vector<SheetText> found;
        std::vector<std::string> names;
        for (const pugi::xml_node sheet :
             children(child(book.document_element(), "sheets"), "sheet")) {
            const std::string& name = names.emplace_back(sheet.attribute("name").value());
            const bool hidden =
                std::string_view(sheet.attribute("state").as_string("visible")) != "visible";
            if (wanted.empty() ? hidden : lower_case(name) != lower_case(wanted)) continue;
            const std::string target = links.document_element()
                                           .find_child_by_attribute("Id", relation_of(sheet))
                                           .attribute("Target")
                                           .value();
            std::string text =
                sheet_text(part(target.starts_with('/') ? target.substr(1) : "xl/" + target));
            if (!trim(text).empty()) found.push_back({name, std::move(text)});
        }
        if (found.empty()) {
            throw InputError(wanted.empty() ? "it has no cells"
                                            : "--sheet: there are no cells in a sheet " +
                                                  in_quotes(wanted) + " " + suggest(wanted, names));
        }
        return found;
    }

private:
    void spend(std::size_t bytes) {
        unpacked_ += bytes;
        if (unpacked_ > most_unpacked)
            throw InputError("it unpacks to more than 256 MiB: save it as CSV");
    }

    /// Empty if the archive has no such part.
    pugi::xml_document part(const std::string& name) {
        pugi::xml_document document;
        const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
            zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose);
        if (!file) return document;
        std::string xml;
        std::array<char, 16384> chunk{};
        for (zip_int64_t count = 1; count > 0;) {
            count = zip_fread(file.get(), chunk.data(), chunk.size());
            if (count < 0) throw InputError(in_quotes(name) + " is damaged");
            xml.append(chunk.data(), static_cast<std::size_t>(count));
            spend(static_cast<std::size_t>(count));
        }
        if (!document.load_buffer(xml.data(), xml.size(),
                                  pugi::parse_default | pugi::parse_ws_pcdata_single))
            throw InputError(in_quotes(name) + " is not valid XML");
        return document;
    }

    void read_strings_and_styles() {
        const pugi::xml_document strings = part("xl/sharedStrings.xml");
        for (const pugi::xml_node string : children(strings.document_element(), "si"))
            strings_.push_back(text_in(string));
        const pugi::xml_document styles = part("xl/styles.xml");
        std::map<unsigned, std::string> codes;
        for (const pugi::xml_node format :
             children(child(styles.document_element(), "numFmts"), "numFmt"))
            codes[format.attribute("numFmtId").as_uint()] =
                std::string(format.attribute("formatCode").value()).substr(0, 255);
        for (const pugi::xml_node style :
             children(child(styles.document_element(), "cellXfs"), "xf")) {
            const unsigned id = style.attribute("numFmtId").as_uint();
            styles_.push_back(shown_by(id, codes[id]));
        }
    }

    [[nodiscard]] std::string cell_text(pugi::xml_node cell) const {
        const std::string_view type = cell.attribute("t").value();
        const pugi::xml_node value = child(cell, "v");
        if (type == "inlineStr") return text_in(child(cell, "is"));
        if (type == "b") return value.text().as_bool() ? "TRUE" : "FALSE";
        if (type == "s") {
            if (value.text().as_uint() >= strings_.size())
                throw InputError("a cell's text is missing");
            return strings_[value.text().as_uint()];
        }
        if (*value.child_value() == '\0' && !child(cell, "f").empty() && type != "str")
            return "=formula that was never worked out";
        const std::optional<double> number = parse_number(value.child_value());
        if (!number || (!type.empty() && type != "n")) return value.child_value();

        const unsigned style = cell.attribute("s").as_uint();
        const Shown shown = style < styles_.size() ? styles_[style] : Shown::number;
        if (shown == Shown::moment || shown == Shown::duration) {
            const double seconds = 86'400 * *number;
            return shown == Shown::duration && *number < 366
                       ? format_clock(seconds)
                       : format_moment(seconds - 86'400.0 * (from_1904_ ? 24'107 : 25'569));
        }
        if (shown == Shown::number) return sheet_cell(*number);
        const std::string text = fmt::format("{:.15g}", 100 * *number);
        return text + (could_be_grouped(text) ? "0%" : "%");
    }

    std::string sheet_text(const pugi::xml_document& sheet) {
        std::string text;
        unsigned line = 1;
        for (const pugi::xml_node row :
             children(child(sheet.document_element(), "sheetData"), "row")) {
            const unsigned number = row.attribute("r").as_uint(line);
            if (number > most_rows) throw InputError(fmt::format("more than {} rows", most_rows));
            const std::size_t before = text.size();
            for (; line < number; ++line) text += '\n';
            append_row(row, text);
            text += '\n';
            ++line;
            spend((text.size() - before) / 4);
        }
        return text;
    }

    void append_row(pugi::xml_node row, std::string& text) {
        std::size_t written = 1;
        std::size_t column = 0;
        for (const pugi::xml_node cell : children(row, "c")) {
            std::size_t named = 0;
            for (const char* c = cell.attribute("r").value(); is_letter(*c) && named < 20'000; ++c)
                named = 26 * named + static_cast<std::size_t>(*c & 31);
            column = std::max(column + 1, named);
            std::string content = cell_text(cell);
            if (content.empty()) continue;
            if (column > CsvReader::most_columns)
                throw InputError(fmt::format("more than {} columns", CsvReader::most_columns));
            spend(content.size() + column - written);
            text.append(column - written, '\t');
            written = column;
            text += sheet_cell(std::move(content));
        }
    }

    std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
    std::size_t unpacked_ = 0;
    bool from_1904_ = false;
    std::vector<std::string> strings_;
    std::vector<Shown> styles_;
};

}  // namespace

std::string sheet_cell(std::string content) {
    std::ranges::replace_if(content, [](char c) { return c == '\n' || c == '\r'; }, ' ');
    const bool plain = content.find_first_of("\t\"#") == std::string::npos;
    return plain ? content : '"' + replace_all(content, "\"", "\"\"") + '"';
}

std::string sheet_cell(double number) {
    const std::string text = fmt::format("{}", number);
    return could_be_grouped(text) ? text + '0' : text;
}

std::vector<SheetText> read_workbook(const std::string& bytes, const std::string& file,
                                     const std::string& sheet) {
    return with_origin({file}, "workbook", [&] { return Workbook(bytes).sheets(sheet); });
}

}  // namespace dewline
