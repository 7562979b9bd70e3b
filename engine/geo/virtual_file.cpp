#include "engine/geo/virtual_file.hpp"

#include <cpl_vsi.h>

#include <algorithm>
#include <string_view>

namespace cairn {
namespace {

constexpr const char* kPrefix = "/vsicairnread/";
constexpr std::string_view kName = "file";

thread_local VirtualFile* current = nullptr;

std::uint64_t& placeOf(void* handle) {
    return *static_cast<std::uint64_t*>(handle);
}

}  // namespace

void VirtualFile::install() {
    VSIFilesystemPluginCallbacksStruct* calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = [](void*, const char* name, VSIStatBufL* status, int) {
        if (current == nullptr || name != kName) return -1;
        status->st_mode = S_IFREG;
        status->st_size = static_cast<off_t>(current->size_);
        return 0;
    };
    calls->open = [](void*, const char* name, const char*) -> void* {
        return current != nullptr && name == kName ? new std::uint64_t(0) : nullptr;
    };
    calls->tell = [](void* handle) -> vsi_l_offset { return placeOf(handle); };
    calls->seek = [](void* handle, vsi_l_offset offset, int from) {
        placeOf(handle) = offset + (from == SEEK_SET ? 0 : from == SEEK_CUR ? placeOf(handle) : current->size_);
        return 0;
    };
    calls->read = [](void* handle, void* bytes, std::size_t size, std::size_t count) -> std::size_t {
        if (current == nullptr || current->failure_ || size == 0 || placeOf(handle) >= current->size_) return 0;
        const std::size_t length = std::min<std::uint64_t>(size * count, current->size_ - placeOf(handle));
        try {
            current->reader_(placeOf(handle), {static_cast<char*>(bytes), length});
        } catch (...) {
            current->failure_ = std::current_exception();
            return 0;
        }
        placeOf(handle) += length;
        return length / size;
    };
    calls->eof = [](void* handle) { return placeOf(handle) >= current->size_ ? 1 : 0; };
    calls->close = [](void* handle) {
        delete &placeOf(handle);
        return 0;
    };
    VSIInstallPluginHandler(kPrefix, calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
}

VirtualFile::VirtualFile(std::uint64_t size, Reader reader) : size_(size), reader_(std::move(reader)) {
    current = this;
}

VirtualFile::~VirtualFile() {
    current = nullptr;
}

std::string VirtualFile::nameForGdal() const {
    return kPrefix + std::string(kName);
}

void VirtualFile::requireRead() const {
    if (failure_) std::rethrow_exception(failure_);
}

}  // namespace cairn
