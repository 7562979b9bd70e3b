#pragma once

#include <filesystem>
#include <memory>

#include "engine/calibration/video_module.hpp"

namespace cairn {

/// Throws an Error when the file is no video, or the video module is not installed.
std::unique_ptr<VideoReader> openVideo(const std::filesystem::path& path);

}  // namespace cairn
