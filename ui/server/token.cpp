#include "ui/server/token.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daq/file/file_descriptor.hpp"
#include "daq/file/text_file.hpp"
#include "daq/file/write_file.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

namespace {

std::string random_secret() {
    std::array<std::uint8_t, 24> random{};
    if (getentropy(random.data(), random.size()) != 0)
        throw std::runtime_error("no random bytes for the token");
    std::string secret;
    for (const std::uint8_t byte : random) secret += fmt::format("{:02x}", byte);
    return secret;
}

void publish(const std::filesystem::path& path, const std::string& secret, const std::string& url,
             mode_t mode) {
    write_file(path, secret);
    chmod(path.c_str(), mode);
    write_file(address_path(path), url);
    chmod(address_path(path).c_str(), mode);
}

bool carries(std::string_view authorization, const std::string& secret) {
    const std::string expected = "Bearer " + secret;
    if (authorization.size() != expected.size()) return false;
    int difference = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) difference |= authorization[i] ^ expected[i];
    return difference == 0;
}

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

Token::Token(const Endpoint& endpoint, const std::string& url) : path_(token_path(endpoint.port)) {
    const std::filesystem::path folder = path_.parent_path();
    mkdir(folder.c_str(), 0700);
    struct stat status{};
    if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
        status.st_uid != geteuid() || (status.st_mode & 077U) != 0) {
        throw std::runtime_error(
            folder.string() +
            " must be a folder that only you can use: set DEWLINE_RUNTIME_DIR to one");
    }
    secret_ = endpoint.token_file.empty() ? random_secret()
                                          : keep_secret(endpoint.token_file, random_secret());
    publish(path_, secret_, url, 0600);
    if (endpoint.stop_folder.empty()) return;
    stop_key_ = random_secret();
    stop_path_ =
        std::filesystem::path(endpoint.stop_folder) / fmt::format("{}.stop", endpoint.port);
    publish(stop_path_, stop_key_, url, 0644);
}

Token::~Token() {
    for (const std::filesystem::path& path : {path_, stop_path_}) {
        if (path.empty()) continue;
        unlink(path.c_str());
        unlink(address_path(path).c_str());
    }
}

bool Token::accepts(std::string_view authorization) const {
    return carries(authorization, secret_);
}

bool Token::is_stop_key(std::string_view authorization) const {
    return !stop_key_.empty() && carries(authorization, stop_key_);
}

}  // namespace dewline
