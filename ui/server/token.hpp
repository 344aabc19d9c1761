#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "ui/server/http.hpp"
#include "ui/server/token_path.hpp"

namespace dewline {

/// The secret that a command has to carry. Other users of the machine can reach the port, but
/// cannot read the file, which lasts as long as this does.
class Token {
public:
    /// The secret is new, or the one in the endpoint's `token_file`, which is made if it is not
    /// there yet. `url` is left beside it, so that clients can find the service. Throws
    /// std::runtime_error.
    Token(const Endpoint& endpoint, const std::string& url);
    ~Token();
    Token(const Token&) = delete;
    Token& operator=(const Token&) = delete;

    /// For an Authorization header. It takes the same time wherever the first difference is.
    [[nodiscard]] bool accepts(std::string_view authorization) const;
    /// The same for the key that anyone can read, if there is one, and that can only stop the rig.
    [[nodiscard]] bool is_stop_key(std::string_view authorization) const;

private:
    std::filesystem::path path_;
    std::string secret_;
    std::filesystem::path stop_path_;
    std::string stop_key_;
};

}  // namespace dewline
