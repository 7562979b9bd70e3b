#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "tests/support/test.hpp"

namespace cairn::test {

/// A system call that is about to change the disk.
struct DiskStep {
    enum class Kind { Create, Write, Flush, Rename, Exchange, Remove };

    int number = 0;  // counted from 1
    Kind kind = Kind::Write;
    std::filesystem::path file;  // for Write and Flush
};

/// What becomes of a step: one of these, or an `errno` to fail with.
inline constexpr int kProceed = 0;
inline constexpr int kKill = -1;

/// Runs `cairn` in `folder`, and holds it before each step while `decide` is asked. The kernel's seccomp does the
/// holding, so it sees the writes of every library, and needs no privilege.
Outcome runWatched(const std::filesystem::path& folder, const std::vector<std::string>& arguments,
                   const std::function<int(const DiskStep&)>& decide);

}  // namespace cairn::test
