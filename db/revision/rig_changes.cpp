#include "db/revision/rig_changes.hpp"

#include <set>

#include <fmt/core.h>

#include "control/rig_file/changes.hpp"
#include "control/rig_file/load.hpp"
#include "db/query/points.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_listed = 12;

std::string listed(std::vector<std::string> changes) {
    if (const std::size_t all = changes.size(); all > most_listed) {
        changes.resize(most_listed);
        changes.push_back(fmt::format("and {} more", all - most_listed));
    }
    return join(changes, "; ");
}

}  // namespace

std::optional<std::string> change_since_last_point(const Database& database, const Rig& rig) {
    std::int64_t run = 0;
    read_points(database, {},
                [&](const StoredPoint& point) { run = point.rejected ? run : point.reduced_in; });
    if (run == 0) return std::nullopt;
    const std::vector<std::string> changes =
        changes_between(load_rig(database.rig_files(run)), rig);
    if (changes.empty()) return std::nullopt;
    return fmt::format(
        "the rig has changed since the points of run {}: {}. If the old file was wrong, "
        "dewline rereduce corrects them",
        run, listed(changes));
}

std::vector<std::string> changes_among(const Database& database,
                                       std::span<const StoredPoint> points) {
    std::set<std::int64_t> runs;
    for (const StoredPoint& point : points) runs.insert(point.reduced_in);
    std::vector<std::string> found;
    if (runs.size() < 2) return found;
    std::int64_t earlier = *runs.begin();
    Rig before = load_rig(database.rig_files(earlier));
    for (const std::int64_t run : runs) {
        if (run == earlier) continue;
        Rig after = load_rig(database.rig_files(run));
        if (const std::vector<std::string> changes = changes_between(before, after);
            !changes.empty())
            found.push_back(fmt::format("the rig changed from run {} to run {}: {}", earlier, run,
                                        listed(changes)));
        earlier = run;
        before = std::move(after);
    }
    return found;
}

}  // namespace dewline
