#include "tests/fuzz/fuzz.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <map>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/io/utf8.hpp"

namespace cairn::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kMark = "\n~~~~\n";

const Target* chosen = nullptr;
std::string lastRefusal;

std::map<std::string, Target>& registry() {
    static std::map<std::string, Target> targets;
    return targets;
}

/// False if any is refused: the fuzzer would then stay at that target's door.
bool writeSeeds(const fs::path& corpus) {
    bool accepted = true;
    for (const auto& [name, target] : registry()) {
        int count = 0;
        for (const std::string& seed : target.seeds()) {
            writeFile(corpus / name / fmt::format("seed-{}", ++count), seed);
            lastRefusal.clear();
            allowRefusal([&seed, &read = target.read] { read(seed); });
            if (lastRefusal.empty()) continue;
            fmt::print(stderr, "Seed {} of {} is refused: {}\n", count, name, lastRefusal);
            accepted = false;
        }
    }
    return accepted;
}

/// --target=NAME fuzzes one; --seeds=FOLDER writes the seeds of all. libFuzzer passes over flags with two dashes.
void obey(std::string_view flag) {
    const std::string value(flag.substr(flag.find('=') + 1));
    if (flag.starts_with("--target=") && registry().contains(value)) chosen = &registry().at(value);
    if (flag.starts_with("--seeds=")) std::exit(writeSeeds(value) ? 0 : 1);
}

}  // namespace

bool registerTargets(const std::vector<std::pair<std::string, Target>>& targets) {
    registry().insert(targets.begin(), targets.end());
    return true;
}

void require(bool condition, std::string_view what) {
    if (condition) return;
    fmt::print(stderr, "FINDING: {}\n", what);
    std::abort();
}

void allowRefusal(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& refusal) {
        const std::string& text = lastRefusal = refusal.what();
        require(text == plainText(text) && text.size() < 8192, "this is not one printable line: " + text);
    }
}

fs::path scratchPath(const std::string& name) {
    static const fs::path kFolder = [] {
        const fs::path folder = fs::temp_directory_path() / fmt::format("cairn-fuzz-{}", ::getpid());
        fs::create_directories(folder);
        return folder;
    }();
    return kFolder / name;
}

fs::path scratchFile(std::string_view content, const std::string& name) {
    std::ofstream(scratchPath(name), std::ios::binary) << content;
    return scratchPath(name);
}

std::string joined(const std::vector<std::string>& parts) {
    std::string input;
    for (const std::string& part : parts) input.append(part).append(kMark);
    return input;
}

std::vector<std::string_view> partsOf(std::string_view input) {
    std::vector<std::string_view> parts;
    while (!input.empty()) {
        parts.push_back(input.substr(0, input.find(kMark)));
        input.remove_prefix(std::min(input.size(), parts.back().size() + kMark.size()));
    }
    return parts;
}

}  // namespace cairn::fuzz

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
    for (int i = 1; i < *count; ++i) cairn::fuzz::obey((*arguments)[i]);
    cairn::fuzz::require(cairn::fuzz::chosen != nullptr, "name a target with --target=NAME");
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    cairn::fuzz::allowRefusal([&] { cairn::fuzz::chosen->read(cairn::textOf({bytes, size})); });
    return 0;
}
