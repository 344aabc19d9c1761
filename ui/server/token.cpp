#include "ui/server/token.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daq/table/text_file.hpp"
#include "db/export/sheet.hpp"
#include "db/store/file_descriptor.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

namespace {

/// Only its owner can ever read the file.
std::string keep_secret(const std::string& path, const std::string& fresh) {
    const FileDescriptor made(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    if (made.get() >= 0 && write(made.get(), fresh.data(), fresh.size()) != std::ssize(fresh))
        throw std::runtime_error(path + ": cannot write the token");
    std::string secret(trim(read_text(path, 1U << 20U)));
    struct stat status{};
    if (stat(path.c_str(), &status) != 0 || (status.st_mode & 077U) != 0)
        throw InputError({path},
                         "others can read this token: chmod 600 it, and better make a new one");
    if (secret.size() < 20 || secret.size() > 128 ||
        secret.find_first_of(" \t\n") != std::string::npos)
        throw InputError({path}, "a token is one word of 20 to 128 characters");
    return secret;
}

}  // namespace

Token::Token(std::uint16_t port, const std::string& url, const std::string& kept)
    : path_(token_path(port)) {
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
    if (!kept.empty()) secret_ = keep_secret(kept, secret_);
    write_file(path_, secret_);
    chmod(path_.c_str(), 0600);
    write_file(address_path(path_), url);
}

Token::~Token() {
    unlink(address_path(path_).c_str());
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
