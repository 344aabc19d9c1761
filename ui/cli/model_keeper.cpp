#include "ui/cli/model_keeper.hpp"

#include <utility>

#include <fmt/core.h>
#include <unistd.h>

#include "control/commission/findings.hpp"
#include "control/rig_file/load.hpp"
#include "control/rig_file/model_file.hpp"
#include "control/runtime/notice.hpp"
#include "daq/file/text_file.hpp"
#include "daq/file/write_file.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

constexpr std::size_t largest_kept = 16U << 20U;

}  // namespace

Rig load_for_commissioning(const std::filesystem::path& rig_file, bool also_finished) {
    Rig plain = load_without_model(rig_file);
    if (access(std::filesystem::absolute(rig_file).parent_path().c_str(), W_OK) != 0)
        throw InputError(
            {rig_file.string()},
            "what is learnt cannot be written beside it: copy it to a folder of your own");
    try {
        Rig rig = load_rig(rig_file);
        if (rig.model && (also_finished || !rig.model->complete) &&
            rig.model->simulated == rig.simulated())
            return rig;
    } catch (const InputError& error) {
        notice(printable(fmt::format("Starting afresh, because of {}", error.what())));
    }
    return plain;
}

ModelKeeper::ModelKeeper(const Rig& rig)
    : rig_(&rig),
      path_(model_path(rig.files.front().path)),
      seen_(rig.model),
      going_on_(rig.model && !rig.model->complete) {}

std::optional<std::string> ModelKeeper::keep(const CommissionStatus& status) {
    if (std::exchange(seen_, status.model) == status.model || !status.model) return std::nullopt;
    try {
        if (!going_on_ && std::filesystem::exists(path_))
            write_file(path_.string() + ".previous", read_text(path_, largest_kept));
        write_file(path_, model_text(*rig_, *status.model));
    } catch (const std::exception& error) {
        written_ = false;
        return fmt::format("what commissioning has learnt could not be written: {}", error.what());
    }
    written_ = true;
    going_on_ = !status.model->complete;
    return std::nullopt;
}

int ModelKeeper::conclude(double rig_time, bool as_json) const {
    const PlantModel model = seen_ ? *seen_ : PlantModel{};
    const std::vector<std::string> findings = describe_model(*rig_, model);
    if (as_json) {
        print_json({{"rig_time", rig_time},
                    {"complete", model.complete},
                    {"simulated", rig_->simulated()},
                    {"file", path_.string()},
                    {"stations", model.stations.size()},
                    {"findings", findings},
                    {"notes", model.notes}});
    } else {
        for (const std::string& line : findings) fmt::print("{}.\n", printable(line));
        for (const std::string& line : model.notes) fmt::print("Note: {}.\n", printable(line));
    }
    static_cast<void>(std::fflush(stdout));
    if (!written_)
        notice(fmt::format("dewline: {} could not be written. It should hold:\n{}", path_.string(),
                           model_text(*rig_, model)));
    else if (model.complete)
        notice(fmt::format("Commissioned{} in {} of rig time. What was learnt is in {}",
                           rig_->simulated() ? " on the simulated rig" : "",
                           format_duration(rig_time), path_.string()));
    else
        notice(
            "Commissioning is unfinished. The same command goes on with it. If you change the rig "
            "first, delete " +
            path_.string());
    return written_ && model.complete ? 0 : 1;
}

}  // namespace dewline::cli
