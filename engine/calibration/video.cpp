#include "engine/calibration/video.hpp"

#include <dlfcn.h>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kModule = "cairn-video.so";

/// It stays loaded, as the readers' code is in it.
void* loadModule() {
    const fs::path beside = fs::read_symlink("/proc/self/exe").parent_path();
    for (const fs::path& path : {beside / kModule, beside / "../lib/cairn" / kModule}) {
        if (!fs::exists(path)) continue;
        if (void* module = ::dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) return module;
        throw Error(kModule, ::dlerror(), "install OpenCV's videoio library");
    }
    throw Error(kModule, "it is not beside the program, nor in ../lib/cairn", "install it there to read videos");
}

}  // namespace

std::unique_ptr<VideoReader> openVideo(const fs::path& path) {
    requireReadable(path);
    const auto open = reinterpret_cast<decltype(&cairnOpenVideo)>(::dlsym(loadModule(), "cairnOpenVideo"));
    if (!open) throw Error(kModule, "it belongs to another version of Cairn", "install Cairn again");
    std::unique_ptr<VideoReader> reader(open(fs::absolute(path).c_str()));
    if (!reader) throw Error(path.string(), "it is not a video that FFmpeg can decode", "convert it to MP4");
    return reader;
}

}  // namespace cairn
