#include "daq/file/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include <fmt/core.h>
#include <iconv.h>
#include <uchardet.h>

#include "daq/file/database_files.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t most_padding = 1U << 20U;

InputError unreadable(const std::string& file) {
    return {Origin{file}, "cannot read it: " + std::generic_category().message(errno)};
}

struct Converted {
    std::string text;
    std::size_t bytes_used = 0;
    /// Otherwise it got to the end, or to a character that the end cuts short.
    bool invalid = false;
};

Converted to_utf8(std::string bytes, const std::string& encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1)
        throw InputError("--encoding: " + in_quotes(encoding) + " is not known: see iconv -l");
    Converted result{std::string(4 * bytes.size(), '\0')};
    char* in = bytes.data();
    char* out = result.text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = result.text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    result.invalid = in_left > 0 && errno != EINVAL;
    iconv_close(converter);
    result.text.resize(result.text.size() - out_left);
    result.bytes_used = bytes.size() - in_left;
    return result;
}

/// By the byte-order mark, or by where the zero bytes of ASCII letters fall.
std::string wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (bytes.size() < 4) return {};
    if (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
    if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0) return "UTF-16BE";
    return {};
}

bool is_high(char byte) {
    return (byte & 0x80) != 0;
}

/// A lone ° or ² says nothing of its code page, and uchardet would guess wildly from it.
std::string narrow_encoding(const std::string& bytes) {
    if (std::ranges::none_of(bytes, is_high)) return {};
    if (!to_utf8(bytes, "UTF-8").invalid) return "UTF-8";
    const bool has_words =
        !std::ranges::search_n(bytes, 3, true, std::ranges::equal_to{}, is_high).empty();
    std::string guess;
    if (has_words) {
        const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(),
                                                                       uchardet_delete);
        uchardet_handle_data(detector.get(), bytes.data(), bytes.size());
        uchardet_data_end(detector.get());
        guess = uchardet_get_charset(detector.get());
    }
    const std::array trusted{"WINDOWS-1251", "WINDOWS-1253", "GB18030", "BIG5",
                             "EUC-KR",       "UHC",          "EUC-JP"};
    if (std::ranges::count(trusted, guess) > 0 && !to_utf8(bytes, guess).invalid) return guess;
    const bool japanese = guess == "SHIFT_JIS" || to_utf8(bytes, "WINDOWS-1252").invalid;
    return japanese && !to_utf8(bytes, "CP932").invalid ? "CP932" : "WINDOWS-1252";
}

}  // namespace

ByteStream::ByteStream(const std::filesystem::path& path)
    : name_(path.string()), file_(nullptr, std::fclose) {
    refuse_database_file(path);
    file_.reset(std::fopen(path.c_str(), "rbe"));
    if (!file_) throw unreadable(name_);
}

std::string ByteStream::next() {
    // Most files are far smaller than a block.
    std::string bytes(block / 64, '\0');
    std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file_.get());
    if (count == bytes.size()) {
        bytes.resize(block);
        count += std::fread(&bytes[count], 1, block - count, file_.get());
    }
    bytes.resize(count);
    if (std::ferror(file_.get()) != 0) throw unreadable(name_);
    return bytes;
}

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
    ByteStream file(path);
    std::string bytes;
    for (std::string more = file.next(); !more.empty(); more = file.next()) {
        bytes += more;
        if (bytes.size() > limit)
            throw InputError({path.string()},
                             fmt::format("larger than the limit of {} MiB", limit >> 20U));
    }
    return bytes;
}

TextDecoder::TextDecoder(std::string file, std::string encoding)
    : file_(std::move(file)), encoding_(std::move(encoding)) {}

std::string TextDecoder::decode(const std::string& bytes) {
    if (!started_ && (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")))
        throw InputError({file_}, "this is an archive or a workbook, and not text: save it as CSV");
    if (!started_ && encoding_.empty()) encoding_ = wide_encoding(bytes);
    if (encoding_.empty()) encoding_ = narrow_encoding(bytes);
    const std::string all = bytes_left_ + bytes;
    const Converted converted =
        encoding_.empty() ? Converted{all, all.size()} : to_utf8(all, encoding_);
    bytes_left_ = all.substr(converted.bytes_used);
    std::string text = tidy(converted.text, bytes.empty());
    if (converted.invalid || (bytes.empty() && !bytes_left_.empty())) {
        throw InputError({file_, line_},
                         "not text in " + encoding_ + ": save it as UTF-8, or give --encoding");
    }
    return text;
}

std::string TextDecoder::tidy(std::string text, bool last) {
    text.insert(0, text_left_);
    while (!started_ && text.starts_with("\uFEFF")) text.erase(0, 3);
    started_ = true;
    // The next piece may finish a line end, and padding is dropped only at the end of the file.
    const std::size_t kept = text.find_last_not_of("\r\x1A\0"sv) + 1;
    const bool endless = text.size() - kept > most_padding;
    text_left_ = last || endless ? "" : text.substr(kept);
    if (!endless) text.resize(kept);
    if (text.find('\r') != std::string::npos) {
        text = replace_all(replace_all(std::move(text), "\r\r\n", "\n"), "\r\n", "\n");
        std::ranges::replace(text, '\r', '\n');
    }
    const auto zero = std::ranges::find(text, '\0');
    line_ += static_cast<std::size_t>(std::count(text.begin(), zero, '\n'));
    if (zero != text.end())
        throw InputError({file_, line_}, "a zero byte: this is not a text file");
    return text;
}

std::string decode_text(const std::string& bytes, const std::string& file,
                        const std::string& encoding) {
    TextDecoder decoder(file, encoding);
    const std::string text = decoder.decode(bytes);
    return text + decoder.decode({});
}

}  // namespace dewline
