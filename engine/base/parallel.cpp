#include "engine/base/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

#include <algorithm>

namespace cairn {

void forEachBlock(std::size_t count, std::size_t blockSize, const std::function<void(std::size_t, std::size_t)>& work) {
    const std::size_t blocks = (count + blockSize - 1) / blockSize;
    if (blocks == 1) return work(0, count);
    tbb::parallel_for(std::size_t{0}, blocks,
                      [&](std::size_t block) { work(block * blockSize, std::min(count, (block + 1) * blockSize)); });
}

std::shared_ptr<void> limitThreads(int threads) {
    if (threads <= 0) return nullptr;
    return std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism, threads);
}

}  // namespace cairn
