#include "engine/base/lru_cache.hpp"

#include <latch>
#include <thread>

#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Cache = LruCache<int, std::string>;

Cache::Shared put(Cache& cache, int key, const std::string& text) {
    return cache.findOrMake(key, [&] { return text; });
}

}  // namespace

class LruCacheTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theValueUsedLongestAgoIsDroppedButOutlivesItsPlace() {
        Cache cache(2);
        put(cache, 1, "one");
        const Cache::Shared held = put(cache, 2, "two");
        QCOMPARE(*put(cache, 1, "made again"), "one");
        put(cache, 3, "three");
        QVERIFY(cache.find(1) && !cache.find(2) && cache.find(3));
        QCOMPARE(*held, "two");
    }

    void aLargeValueDropsSeveralAndOneTooLargeIsStillReturned() {
        Cache cache(6, [](const std::string& text) { return text.size(); });
        for (const int key : {1, 2, 3}) put(cache, key, "ab");
        put(cache, 4, "abcd");
        QVERIFY(!cache.find(1) && !cache.find(2) && cache.find(3) && cache.find(4));
        QCOMPARE(*put(cache, 5, "abcdefg"), "abcdefg");
        QVERIFY(!cache.find(5));
    }

    void aFailureIsNotKept() {
        Cache cache(2);
        QVERIFY_THROWS_EXCEPTION(std::runtime_error,
                                 cache.findOrMake(1, []() -> std::string { throw std::runtime_error("damaged"); }));
        QCOMPARE(*put(cache, 1, "one"), "one");
    }

    void threadsThatMakeOneValueAtOnceShareIt() {
        Cache cache(2);
        std::array<Cache::Shared, 4> got;
        std::latch allMaking(std::ssize(got));
        std::vector<std::thread> threads;
        threads.reserve(got.size());
        for (Cache::Shared& value : got)
            threads.emplace_back([&] {
                value = cache.findOrMake(1, [&] {
                    allMaking.arrive_and_wait();
                    return std::string("one");
                });
            });
        for (std::thread& thread : threads) thread.join();
        QCOMPARE(*got[0], "one");
        QCOMPARE(std::ranges::count(got, cache.find(1)), std::ssize(got));
    }
};

CAIRN_TEST(LruCacheTest)
#include "lru_cache_test.moc"
