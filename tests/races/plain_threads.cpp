// Stands in for engine/base/parallel.cpp: ThreadSanitizer cannot see how Debian's oneTBB hands work over, and a
// suppression of it would hide every race between blocks as well.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <future>
#include <memory>

#include "engine/base/parallel.hpp"

namespace cairn {

void forEachBlock(std::size_t count, std::size_t blockSize, const std::function<void(std::size_t, std::size_t)>& work) {
    const auto everyOtherBlock = [&](std::size_t first) {
        for (std::size_t begin = first; begin < count; begin += 2 * blockSize)
            work(begin, std::min(count, begin + blockSize));
    };
    if (count <= blockSize) return everyOtherBlock(0);
    std::future<void> odd = std::async(std::launch::async, everyOtherBlock, blockSize);
    everyOtherBlock(0);
    odd.get();
}

std::shared_ptr<void> limitThreads(int /*threads*/) {
    return nullptr;
}

}  // namespace cairn
