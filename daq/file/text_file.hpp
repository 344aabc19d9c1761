#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

namespace dewline {

// Text is UTF-8 with LF line ends and no byte-order mark. Every failure is an InputError.

/// A file's bytes, unless it has more than `limit` of them.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// A file, a block at a time.
class ByteStream {
public:
    static constexpr std::size_t block = 256U << 10U;

    explicit ByteStream(const std::filesystem::path& path);
    /// Empty at the end.
    std::string next();
    /// For reading at any place. It lasts as long as this does.
    [[nodiscard]] std::FILE* file() const { return file_.get(); }

private:
    std::string name_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

/// Decodes a file's bytes piece by piece. Unless it is told the encoding, it takes UTF-8, UTF-16
/// and UTF-32 by their marks, Shift-JIS and other scripts where uchardet is sure of whole words,
/// and otherwise Windows-1252.
class TextDecoder {
public:
    explicit TextDecoder(std::string file, std::string encoding = {});

    /// An empty piece is the file's end.
    std::string decode(const std::string& bytes);

    /// "ASCII" until a byte has shown more.
    [[nodiscard]] std::string encoding() const { return encoding_.empty() ? "ASCII" : encoding_; }

private:
    std::string tidy(std::string text, bool last);

    std::string file_;
    std::string encoding_;
    /// The start of a character, and of a line end or padding, that the last piece ended in.
    std::string bytes_left_;
    std::string text_left_;
    bool started_ = false;
    std::size_t line_ = 1;
};

std::string decode_text(const std::string& bytes, const std::string& file,
                        const std::string& encoding = {});

inline std::string read_text(const std::filesystem::path& path, std::size_t limit) {
    return decode_text(read_bytes(path, limit), path.string());
}

}  // namespace dewline
