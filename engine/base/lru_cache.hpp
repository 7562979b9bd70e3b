#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace cairn {

/// Keeps the values that were used last, such as the tiles of a map. Safe to use from several threads; a value that is
/// dropped lives on for whoever still holds it.
template <typename Key, typename Value>
class LruCache {
public:
    using Shared = std::shared_ptr<const Value>;
    using Size = std::function<std::size_t(const Value&)>;

    /// `capacity` is in the unit of `sizeOf`, or without one a number of values.
    explicit LruCache(std::size_t capacity, Size sizeOf = {}) : capacity_(capacity), sizeOf_(std::move(sizeOf)) {}

    /// Null unless the value is kept.
    Shared find(const Key& key) {
        const std::scoped_lock lock(mutex_);
        return use(key);
    }

    /// The kept value, or else what `make()` returns. That runs unlocked, so that a slow value holds up no other;
    /// threads that make the same one at once all get the first to be finished.
    template <typename Make>
    Shared findOrMake(const Key& key, Make make) {
        if (Shared kept = find(key)) return kept;
        Shared made = std::make_shared<const Value>(make());
        const std::size_t size = sizeOf_ ? sizeOf_(*made) : 1;

        const std::scoped_lock lock(mutex_);
        if (Shared kept = use(key)) return kept;
        newestFirst_.push_front({key, made, size});
        index_.emplace(key, newestFirst_.begin());
        for (size_ += size; size_ > capacity_; newestFirst_.pop_back()) {
            size_ -= newestFirst_.back().size;
            index_.erase(newestFirst_.back().key);
        }
        return made;
    }

private:
    struct Entry {
        Key key;
        Shared value;
        std::size_t size;
    };

    Shared use(const Key& key) {
        const auto found = index_.find(key);
        if (found == index_.end()) return nullptr;
        newestFirst_.splice(newestFirst_.begin(), newestFirst_, found->second);
        return found->second->value;
    }

    std::size_t capacity_;
    Size sizeOf_;
    std::mutex mutex_;
    std::list<Entry> newestFirst_;
    std::map<Key, typename std::list<Entry>::iterator> index_;
    std::size_t size_ = 0;
};

}  // namespace cairn
