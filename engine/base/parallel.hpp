#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace cairn {

/// Calls `work(begin, end)` on blocks of `blockSize` indices, on oneTBB's threads. The blocks do not depend on the
/// number of threads, so work that keeps its results apart by block gives the same bytes on any number.
void forEachBlock(std::size_t count, std::size_t blockSize, const std::function<void(std::size_t, std::size_t)>& work);

/// Limits the threads of the whole process for as long as the result lives; 0 sets no limit.
[[nodiscard]] std::shared_ptr<void> limitThreads(int threads);

}  // namespace cairn
