#include "ui/server/token.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "db/export/sheet.hpp"

namespace dewline {

Token::Token(std::uint16_t port) : path_(token_path(port)) {
    const std::filesystem::path folder = path_.parent_path();
    mkdir(folder.c_str(), 0700);
    struct stat status{};
    if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
        status.st_uid != geteuid() || (status.st_mode & 077U) != 0) {
        throw std::runtime_error(
            folder.string() +
            " must be a folder that only you can use: set DEWLINE_RUNTIME_DIR to one");
    }
    std::array<std::uint8_t, 24> random{};
    if (getentropy(random.data(), random.size()) != 0)
        throw std::runtime_error("no random bytes for the token");
    for (const std::uint8_t byte : random) secret_ += fmt::format("{:02x}", byte);
    write_file(path_, secret_);
}

Token::~Token() {
    unlink(path_.c_str());
}

bool Token::accepts(std::string_view authorization) const {
    const std::string expected = "Bearer " + secret_;
    if (authorization.size() != expected.size()) return false;
    int difference = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) difference |= authorization[i] ^ expected[i];
    return difference == 0;
}

}  // namespace dewline
