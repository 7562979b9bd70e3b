#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace cairn::cli {

/// Names of files need not be UTF-8, and must not stop the printing.
template <typename Json>
void printJson(const Json& json) {
    fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
}

}  // namespace cairn::cli
