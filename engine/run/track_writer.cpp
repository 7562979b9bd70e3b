#include "engine/run/track_writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>

#include "engine/base/writing.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{1} << 16U;
constexpr std::size_t kMostPendingBytes = std::size_t{8} << 20U;

std::string header() {
    std::string names =
        "time,x,y,z,roll,pitch,yaw,var_x,cov_xy,var_y,status,gnss,var_yaw,protection_radius,yaw_bias,wheel_scale,speed,"
        "slip";
    for (std::size_t term = 0; term < kErrorTerms; ++term)
        names += fmt::format(",budget_{}", nameOf(static_cast<ErrorTerm>(term)));
    return names + '\n';
}

}  // namespace

TrackWriter::TrackWriter(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)),
      pending_(header()) {
    if (!descriptor_) throw writeError(path_, errno);
}

void TrackWriter::add(const Estimate& estimate) {
    if (pending_.size() > kMostPendingBytes) return;
    const Vec3 at = estimate.T_map_body.translation();
    const Vec3 rpy = rpyFromRotation(estimate.T_map_body.linear());
    const Mat3& covariance = estimate.covariance;
    fmt::format_to(
        std::back_inserter(pending_),
        "{},{:.4f},{:.4f},{:.4f},{:.6f},{:.6f},{:.6f},{:.8g},{:.8g},{:.8g},{},{},{:.5g},{:.2f},{:.6f},{:.5f},"
        "{:.3f},{:.3f},{:.3g}\n",
        formatSeconds(estimate.time), at.x(), at.y(), at.z(), rpy.x(), rpy.y(), rpy.z(), covariance(0, 0),
        covariance(0, 1), covariance(1, 1), nameOf(estimate.status), nameOf(estimate.gnss), covariance(2, 2),
        estimate.protectionRadius, estimate.yawBias, estimate.wheelScale, estimate.local.velocity.x(),
        estimate.local.slip, fmt::join(estimate.budget, ","));
}

void TrackWriter::write() {
    for (std::size_t done = 0; done < pending_.size();) {
        const ssize_t count = ::pwrite(descriptor_.get(), pending_.data() + done, pending_.size() - done,
                                       size_ + static_cast<std::int64_t>(done));
        if (count >= 0) {
            done += static_cast<std::size_t>(count);
        } else if (const int code = errno; code != EINTR) {
            throw writeError(path_, ::ftruncate(descriptor_.get(), size_) == 0 ? code : errno);
        }
    }
    size_ += std::ssize(pending_);
    pending_.clear();
}

void TrackWriter::writeWhenFull() {
    if (pending_.size() > kBufferBytes) write();
}

void TrackWriter::flush() {
    write();
    if (::fdatasync(descriptor_.get()) != 0 && errno != EINVAL) throw writeError(path_, errno);
}

}  // namespace cairn
