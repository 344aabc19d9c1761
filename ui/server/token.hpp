#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "ui/server/token_path.hpp"

namespace dewline {

/// The secret that a command has to carry. Other users of the machine can reach the port, but
/// cannot read the file, which lasts as long as this does.
class Token {
public:
    /// The secret is new, or the one in `kept`, which is made if it is not there yet. Throws
    /// std::runtime_error. `url` is left beside it, so that clients can find the service.
    Token(std::uint16_t port, const std::string& url, const std::string& kept);
    ~Token();
    Token(const Token&) = delete;
    Token& operator=(const Token&) = delete;

    /// For an Authorization header. It takes the same time wherever the first difference is.
    [[nodiscard]] bool accepts(std::string_view authorization) const;

private:
    std::filesystem::path path_;
    std::string secret_;
};

}  // namespace dewline
