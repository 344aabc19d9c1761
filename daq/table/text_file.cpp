#include "daq/table/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include <fmt/core.h>
#include <iconv.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left > 0) return std::nullopt;
    text.resize(text.size() - out_left);
    return text;
}

/// By the byte-order mark, or by where the zero bytes of ASCII letters fall.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (bytes.size() < 4) return nullptr;
    if (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
    if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0) return "UTF-16BE";
    return nullptr;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
    const Origin origin{path.string()};
    const auto failure = [&] {
        return InputError(origin, "cannot read it: " + std::generic_category().message(errno));
    };
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                               std::fclose);
    if (!file) throw failure();
    std::string bytes;
    std::array<char, 65536> chunk{};
    while (std::feof(file.get()) == 0) {
        bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
        if (std::ferror(file.get()) != 0) throw failure();
        if (bytes.size() > limit) {
            throw InputError(origin, fmt::format("larger than the limit of {} MiB", limit >> 20U));
        }
    }
    return bytes;
}

std::string decode_text(std::string bytes, const std::string& file) {
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
        throw InputError({file}, "this is a workbook or an archive: save it as CSV");
    }
    const char* wide = wide_encoding(bytes);
    std::optional<std::string> decoded = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
    if (!decoded && wide == nullptr) decoded = to_utf8(bytes, "WINDOWS-1252");
    if (!decoded) throw InputError({file}, "not text in a known encoding: save it as UTF-8");

    std::string text = std::move(*decoded);
    while (text.starts_with("\uFEFF")) text.erase(0, 3);
    while (text.ends_with('\x1A') || text.ends_with('\0')) text.pop_back();  // End-of-file padding.
    text = replace_all(replace_all(std::move(text), "\r\r\n", "\n"), "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
    if (const auto zero = std::ranges::find(text, '\0'); zero != text.end()) {
        const auto line = static_cast<std::size_t>(std::count(text.begin(), zero, '\n')) + 1;
        throw InputError({file, line}, "a zero byte: this is not a text file");
    }
    return text;
}

}  // namespace dewline
