#include "engine/run/run.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "engine/run/results.hpp"
#include "engine/run/segments.hpp"
#include "engine/run/tally.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr Time kLongestStep = kSecond;

/// Holds the bulky messages in a nameless temporary file, so that any one is a single read away, whatever the run's
/// length, and whether or not its files have an index or are replaced meanwhile.
class Spool {
public:
    struct Entry {
        Time time = 0;
        off_t offset = 0;
        std::size_t size = 0;
    };

    Entry add(Time time, ByteView bytes) {
        if (!file_ || ::pwrite(::fileno(file_.get()), bytes.data(), bytes.size(), end_) != std::ssize(bytes))
            throw Error(P_tmpdir, "cannot hold the run's particles and evidence", "free some disk space there");
        return {time, std::exchange(end_, end_ + std::ssize(bytes)), bytes.size()};
    }

    Bytes read(const Entry& entry) const {
        Bytes bytes(entry.size);
        if (::pread(::fileno(file_.get()), bytes.data(), bytes.size(), entry.offset) != std::ssize(bytes))
            throw Error(P_tmpdir, "a temporary file cannot be read", "open the run again");
        return bytes;
    }

private:
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), &std::fclose};
    off_t end_ = 0;
};

template <typename Item>
const Item* latestAt(const std::vector<Item>& items, Time time) {
    if (items.empty()) return nullptr;
    const auto after = std::ranges::upper_bound(items, time, {}, &Item::time);
    return &*(after == items.begin() ? after : after - 1);
}

/// Only a step of the clock, or a late event, puts a list out of order.
template <typename Item>
void sortByTime(std::vector<Item>& items) {
    if (std::ranges::is_sorted(items, {}, &Item::time)) return;
    std::multimap<Time, Item> sorted;
    for (Item& item : items) sorted.emplace(item.time, std::move(item));
    items.clear();
    for (auto& [time, item] : sorted) items.push_back(std::move(item));
}

}  // namespace

struct Run::State {
    fs::path path;
    RunSummary summary;
    std::vector<Estimate> estimates;
    std::vector<Event> events;
    std::vector<Health> health;
    std::vector<RunGap> gaps;
    std::vector<ReferencePose> reference;
    std::vector<Fix> fixes;
    std::vector<Spool::Entry> evidence;  // one for each fix
    std::vector<Spool::Entry> particles;
    Spool spool;

    void add(const RawMessage& message) {
        if (message.topic == kEstimateTopic) estimates.push_back(decodeResult<Estimate>(message.bytes));
        if (message.topic == kEventTopic) events.push_back(decodeResult<Event>(message.bytes));
        if (message.topic == kHealthTopic) health.push_back(decodeResult<Health>(message.bytes));
        if (message.topic == kReferenceTopic) reference.push_back(decodeResult<ReferencePose>(message.bytes));
        if (message.topic == kParticlesTopic)
            particles.push_back(spool.add(decodeResult<ParticleCloud>(message.bytes).time, message.bytes));
        if (message.topic == kFixTopic) {
            fixes.push_back(withThumbnailsUpTo(decodeResult<Fix>(message.bytes), 0));
            evidence.push_back(spool.add(fixes.back().time, message.bytes));
        }
    }

    void read(const fs::path& segment, const std::function<void(double)>& report) {
        const std::unique_ptr<MessageReader> reader = openMessages(segment);
        for (std::size_t count = 0; const std::optional<RawMessage> message = reader->next(); ++count) {
            if (count % 1024 == 0) report(reader->fractionRead());
            try {
                add(*message);
            } catch (const MalformedData& fault) {
                gaps.push_back(
                    {message->logTime, message->logTime, std::string("A result is damaged: ") + fault.what()});
            }
        }
        for (const DataGap& gap : reader->gaps()) gaps.push_back({gap.time, gap.time, gap.cause});
    }

    /// Each hole in the track is a gap, and takes its cause from any damage that was reported there.
    void findGaps() {
        std::multimap<Time, RunGap> found;
        for (const RunGap& gap : gaps) found.emplace(gap.begin, gap);
        for (const Event& event : events)
            if (event.kind == EventKind::Gap) found.emplace(event.time, RunGap{event.time, event.time, event.text});
        for (std::size_t i = 1; i < estimates.size(); ++i) {
            RunGap hole{estimates[i - 1].time, estimates[i].time, "No data"};
            if (hole.end - hole.begin <= kLongestStep) continue;
            const auto first = found.lower_bound(hole.begin - kLongestStep);
            const auto last = found.upper_bound(hole.end);
            const auto reported = std::find_if(first, last, [](const auto& at) { return at.second.end == at.first; });
            if (reported != last) hole.cause = found.extract(reported).mapped().cause;
            found.emplace(hole.begin, hole);
        }
        gaps.clear();
        for (auto& [time, gap] : found) {
            if (!estimates.empty()) gap.begin = std::clamp(gap.begin, estimates.front().time, estimates.back().time);
            if (gap.end == time) gap.end = gap.begin;
            gaps.push_back(gap);
        }
    }

    /// A run that was cut short never wrote its totals.
    void recount() {
        RunTally tally;
        for (const Estimate& estimate : estimates) tally.add(estimate);
        if (!reference.empty()) tally.add(reference.back());
        summary.totals = tally.totals();
    }
};

Run::Run(std::shared_ptr<const State> state) : state_(std::move(state)) {}

Run Run::open(const fs::path& path, const Progress& progress) {
    auto state = std::make_shared<State>();
    state->path = fs::is_regular_file(path) ? fs::absolute(path).parent_path() : path;
    state->summary = readRunSummary(state->path);
    const std::vector<fs::path> segments = segmentsOf(state->path, kResultsStem);
    if (segments.empty() && state->summary.complete)
        throw Error(state->path.string(), "holds no run.mcap", "copy the whole run folder, or make the run again");
    for (std::size_t done = 0; done < segments.size(); ++done) {
        if (state->summary.onboard && !isRecording(segments[done])) continue;  // cut short before its first bytes
        state->read(segments[done], [&](double share) {
            progress.step("Opening the run",
                          (static_cast<double>(done) + share) / static_cast<double>(segments.size()));
        });
    }
    sortByTime(state->estimates);
    sortByTime(state->events);
    sortByTime(state->health);
    sortByTime(state->reference);
    sortByTime(state->fixes);
    sortByTime(state->evidence);
    sortByTime(state->particles);
    state->findGaps();
    if (!state->summary.complete) {
        state->recount();
        progress.note(fmt::format("{} was cut short; {:.1f} s of it survived, with {} estimates.", state->path.string(),
                                  state->summary.totals.duration, state->estimates.size()));
    }
    progress.step("Opening the run", 1.0);
    return Run(std::move(state));
}

const fs::path& Run::path() const {
    return state_->path;
}

const RunSummary& Run::summary() const {
    return state_->summary;
}

const std::vector<Estimate>& Run::estimates() const {
    return state_->estimates;
}

const std::vector<Event>& Run::events() const {
    return state_->events;
}

const std::vector<Health>& Run::health() const {
    return state_->health;
}

const std::vector<RunGap>& Run::gaps() const {
    return state_->gaps;
}

const std::vector<ReferencePose>& Run::reference() const {
    return state_->reference;
}

const std::vector<Fix>& Run::fixes() const {
    return state_->fixes;
}

Fix Run::fixWithEvidence(std::size_t index) const {
    return decodeResult<Fix>(state_->spool.read(state_->evidence.at(index)));
}

const Estimate* Run::estimateAt(Time time) const {
    return latestAt(state_->estimates, time);
}

const Health* Run::healthAt(Time time) const {
    return latestAt(state_->health, time);
}

std::optional<ParticleCloud> Run::particlesAt(Time time) const {
    const Spool::Entry* entry = latestAt(state_->particles, time);
    if (entry == nullptr) return std::nullopt;
    return decodeResult<ParticleCloud>(state_->spool.read(*entry));
}

}  // namespace cairn
