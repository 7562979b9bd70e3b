#include "engine/geo/checked_output.hpp"

#include <cpl_vsi.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "engine/base/writing.hpp"

namespace cairn {
namespace {

constexpr const char* kPrefix = "/vsicairn/";

thread_local int firstFailure = 0;

std::FILE* stream(void* handle) {
    return static_cast<std::FILE*>(handle);
}

/// Any call on a stream may be the one that empties its buffer.
template <typename Result>
Result noted(bool failed, Result result) {
    if (failed && firstFailure == 0) firstFailure = errno != 0 ? errno : EIO;
    return result;
}

int checked(int status) {
    return noted(status != 0, status);
}

}  // namespace

void CheckedOutput::install() {
    VSIFilesystemPluginCallbacksStruct* calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = [](void*, const char* name, VSIStatBufL* status, int flags) {
        return VSIStatExL(name, status, flags);
    };
    calls->open = [](void*, const char* name, const char* access) -> void* {
        std::FILE* file = std::fopen(name, access);
        return noted(file == nullptr && access[0] == 'w', file);
    };
    calls->tell = [](void* file) { return static_cast<vsi_l_offset>(::ftello(stream(file))); };
    calls->seek = [](void* file, vsi_l_offset offset, int from) {
        return checked(::fseeko(stream(file), static_cast<off_t>(offset), from));
    };
    // A stream needs a seek between a read and a write, which GDAL leaves to its handlers.
    calls->read = [](void* file, void* bytes, std::size_t size, std::size_t count) {
        checked(::fseeko(stream(file), 0, SEEK_CUR));
        const std::size_t read = std::fread(bytes, size, count, stream(file));
        return noted(std::ferror(stream(file)) != 0, read);
    };
    calls->write = [](void* file, const void* bytes, std::size_t size, std::size_t count) {
        checked(::fseeko(stream(file), 0, SEEK_CUR));
        const std::size_t written = std::fwrite(bytes, size, count, stream(file));
        return noted(std::ferror(stream(file)) != 0, written);
    };
    calls->eof = [](void* file) { return std::feof(stream(file)); };
    calls->flush = [](void* file) { return checked(std::fflush(stream(file))); };
    calls->close = [](void* file) { return checked(std::fclose(stream(file))); };
    VSIInstallPluginHandler(kPrefix, calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
}

CheckedOutput::CheckedOutput(std::filesystem::path path) : path_(std::move(path)) {
    firstFailure = 0;
}

std::string CheckedOutput::nameForGdal() const {
    return kPrefix + path_.string();
}

void CheckedOutput::requireWritten() const {
    if (firstFailure != 0) throw writeError(path_, firstFailure);
}

}  // namespace cairn
