#include "tests/support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "control/rig_file/load.hpp"
#include "daq/file/text_file.hpp"

namespace dewline::testing {
namespace {

std::string acrc_text() {
    return read_text(source_path("rigs/acrc.toml"), 1U << 20U);
}

}  // namespace

std::filesystem::path source_path(const std::string& relative) {
    return std::filesystem::path(DEWLINE_SOURCE) / relative;
}

std::filesystem::path public_path(const std::string& relative) {
    const char* folder = secure_getenv("DEWLINE_PUBLIC_DATA");
    return (folder != nullptr ? std::filesystem::path(folder) : source_path("../shared/public")) /
           relative;
}

Scratch::Scratch() {
    std::string name = std::filesystem::temp_directory_path() / "dewline-test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("no scratch folder");
    path_ = name;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

Rig acrc_rig(const Edits& edits) {
    std::string text = acrc_text();
    for (const auto& [from, to] : edits) {
        const std::size_t at = text.find(from);
        if (at == std::string::npos) throw std::logic_error("the rig file lacks " + from);
        text.replace(at, from.size(), to);
    }
    return load_rig(std::vector<SourceFile>{{"acrc.toml", text}});
}

Rig acrc_rig_with(const std::string& lines) {
    return load_rig(std::vector<SourceFile>{
        {"lab.toml", "format = 1\ninclude = \"acrc.toml\"\n" + lines}, {"acrc.toml", acrc_text()}});
}

Rig shipped_rig(const std::string& name, const std::string& lines) {
    const Scratch scratch;
    std::ofstream(scratch / "lab.toml")
        << "format = 1\ninclude = " << source_path("rigs/" + name + ".toml") << "\n"
        << lines;
    return load_rig(scratch / "lab.toml");
}

std::string error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const InputError& error) {
        return error.what();
    }
    return "no error";
}

}  // namespace dewline::testing
