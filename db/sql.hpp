#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <SQLiteCpp/SQLiteCpp.h>

#include "reduction/numeric.hpp"

// Values reach SQL only as bound parameters. `unknown` and an empty optional are NULL.
namespace dewline::sql {

template <class Value>
void bind_one(SQLite::Statement& statement, int index, const Value& value) {
    if constexpr (requires { value.has_value(); }) {
        if (value) {
            bind_one(statement, index, *value);
        } else {
            statement.bind(index);
        }
    } else if constexpr (std::is_integral_v<Value>) {
        statement.bind(index, static_cast<std::int64_t>(value));
    } else if constexpr (std::is_floating_point_v<Value>) {
        statement.bind(index, value);  // SQLite stores NaN as NULL.
    } else if constexpr (std::is_same_v<Value, std::vector<std::uint8_t>>) {
        statement.bindNoCopy(index, value.data(), static_cast<int>(value.size()));
    } else {
        statement.bind(index, std::string(value));
    }
}

template <class... Values>
SQLite::Statement query(const SQLite::Database& database, const char* text,
                        const Values&... values) {
    SQLite::Statement statement(database, text);
    [[maybe_unused]] int index = 0;
    (bind_one(statement, ++index, values), ...);
    return statement;
}

/// Returns how many rows changed.
template <class... Values>
int run(const SQLite::Database& database, const char* text, const Values&... values) {
    return query(database, text, values...).exec();
}

inline double number(const SQLite::Column& column) {
    return column.isNull() ? unknown : column.getDouble();
}

}  // namespace dewline::sql
