#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace dewline {

inline bool is_tdms(std::string_view bytes) {
    return bytes.starts_with("TDSm") || bytes.starts_with("TDSh");
}

/// One group of a TDMS file, as the table of tabs that LabVIEW would write of it, in bounded
/// memory. Every failure is an InputError.
class TdmsText {
public:
    /// `wanted` is a group, or GROUP/CHANNEL for those of its channels that are timed as that one
    /// is. Without it, the group with most values is read.
    TdmsText(const std::filesystem::path& path, const std::string& wanted);
    TdmsText(const TdmsText&) = delete;
    TdmsText& operator=(const TdmsText&) = delete;
    ~TdmsText();

    /// Whole lines, of about this many bytes. Empty at the end.
    std::string next(std::size_t bytes);
    /// What is left out, and why.
    [[nodiscard]] const std::vector<std::string>& notes() const;

private:
    class Reader;
    std::string file_;
    std::unique_ptr<Reader> reader_;
};

}  // namespace dewline
