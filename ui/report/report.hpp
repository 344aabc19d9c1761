#pragma once

#include <string>

#include "db/query/database.hpp"
#include "reduction/correlation/model.hpp"

namespace dewline::report {

struct ReportOptions {
    const Model* model = nullptr;
    Blend blend = Blend::as_pure;
    UnitSystem units = UnitSystem::lab;
};

/// The bytes of a PDF. It needs a QApplication, and throws InputError.
std::string make_report(const Database& database, const ReportOptions& options);

}  // namespace dewline::report
