#include "reduction/reducer/reducer.hpp"

#include <array>
#include <utility>

#include "reduction/reducer/condensing_tube.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

struct ReducerKind {
    std::string_view name;
    std::shared_ptr<const Reducer> (*make)(std::shared_ptr<const Fluid>);
};

constexpr std::array kinds{ReducerKind{"condensing-tube", make_condensing_tube}};

}  // namespace

std::shared_ptr<const Reducer> make_reducer(std::string_view kind,
                                            std::shared_ptr<const Fluid> fluid) {
    return kinds.at(index_of(kinds, kind, "reducer")).make(std::move(fluid));
}

std::vector<std::string> flag_names(const ReducerLayout& layout, Flags flags) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < layout.flags.size(); ++i) {
        if ((flags >> i & 1U) != 0) names.push_back(layout.flags[i].name);
    }
    return names;
}

}  // namespace dewline
