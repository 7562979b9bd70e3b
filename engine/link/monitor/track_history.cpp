#include "engine/link/monitor/track_history.hpp"

#include <bit>

#include "engine/io/json.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kMostPoints = 4096;
constexpr Time kPointsPerStretch = 1000;
constexpr Time kPointsPerPage = 40;
constexpr Time kLatest = 4'000'000'000 * kSecond;  // keeps sums of times in range

/// To three decimals, which are short in print.
double rounded(double value) {
    return std::isfinite(value) ? std::round(value * 1000.0) / 1000.0 : 0.0;
}

Time timeIn(const Json& json) {
    return std::clamp(wholeNumber<Time>(json), -kLatest, kLatest);
}

Pose3 poseIn(const Json& row) {
    return poseFromXyzRpy({row.at(1).get<double>(), row.at(2).get<double>(), row.at(3).get<double>()},
                          {0.0, 0.0, row.at(4).get<double>()});
}

}  // namespace

void TrackHistory::keep(std::vector<Point>& points, const Point& point) {
    while (!points.empty() && points.back().time >= point.time) points.pop_back();  // the clock stepped back
    points.push_back(point);
    if (points.size() < kMostPoints) return;
    // The older half is thinned to a spacing that doubles, so the start of a long run does not wither away.
    const std::size_t half = kMostPoints / 2;
    const auto seconds = static_cast<std::uint64_t>((points[half].time - points.front().time) / kSecond);
    Throttle rate(kSecond * static_cast<Time>(std::bit_ceil(seconds / (half / 2) + 1)));
    std::size_t kept = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
        if (i >= half || rate.admit(points[i].time)) points[kept++] = points[i];
    points.resize(kept);
}

void TrackHistory::add(const Estimate& estimate) {
    if (!estimateRate_.admit(estimate.time)) return;
    const Vec3 at = estimate.T_map_body.translation();
    const Mat3& spread = estimate.covariance;
    keep(estimates_, {estimate.time,
                      {at.x(), at.y(), at.z(), planar(estimate.T_map_body).yaw, spread(0, 0), spread(0, 1),
                       spread(1, 1), static_cast<double>(estimate.status)}});
}

void TrackHistory::add(const ReferencePose& reference) {
    if (!referenceRate_.admit(reference.time)) return;
    const Vec3 at = reference.T_map_body.translation();
    keep(reference_,
         {reference.time,
          {at.x(), at.y(), at.z(), planar(reference.T_map_body).yaw, reference.error, reference.medianError}});
}

Json TrackHistory::answer(const Json& request) const {
    const auto timeAt = [&](const char* key, Time otherwise) {
        const Json::const_iterator found = request.find(key);
        if (found == request.end()) return otherwise;
        if (found->is_number_integer()) return std::clamp<Time>(found->get<Time>(), -1, kLatest);
        return static_cast<Time>(std::clamp(found->get<double>(), -1.0, static_cast<double>(kLatest)));
    };
    const Time after = timeAt("after", -1);
    const Time until = timeAt("until", kLatest);
    Json page{{"estimates", Json::array()}, {"reference", Json::array()}};
    const auto first = std::ranges::upper_bound(estimates_, after, {}, &Point::time);
    if (first == estimates_.end() || first->time >= until) return page;

    const Time last = std::min(until, estimates_.back().time);
    Time spacing = timeAt("spacing", 0);
    if (spacing <= 0) spacing = (last - first->time) / kPointsPerStretch;
    spacing = std::clamp(spacing, kSecond, kLatest / kPointsPerPage);
    const Time end = std::min(until, first->time + kPointsPerPage * spacing);

    const auto fill = [&](Json& rows, const std::vector<Point>& points, std::size_t columns) {
        Throttle rate(spacing);
        for (const Point& point : points) {
            if (point.time <= after || point.time >= end || !rate.admit(point.time)) continue;
            Json& row = rows.emplace_back(Json::array({point.time}));
            for (std::size_t column = 0; column < columns; ++column) row.push_back(rounded(point.values[column]));
        }
    };
    fill(page["estimates"], estimates_, 8);
    fill(page["reference"], reference_, 6);
    if (end < until && end <= last) page["next"] = TrackHistory::request({end - 1, until, spacing});
    return page;
}

Json TrackHistory::request(const Query& query) {
    return {{"after", query.after}, {"until", query.until}, {"spacing", query.spacing}};
}

TrackHistory::Page TrackHistory::read(const Json& answer) {
    Page page;
    for (const Json& row : answer.at("estimates")) {
        Estimate& estimate = page.estimates.emplace_back();
        estimate.time = timeIn(row.at(0));
        estimate.T_map_body = poseIn(row);
        estimate.covariance(0, 0) = row.at(5);
        estimate.covariance(0, 1) = estimate.covariance(1, 0) = row.at(6);
        estimate.covariance(1, 1) = row.at(7);
        estimate.status = row.at(8) == 0 ? Status::Tracking : row.at(8) == 1 ? Status::Coasting : Status::Lost;
    }
    for (const Json& row : answer.at("reference"))
        page.reference.push_back({timeIn(row.at(0)), poseIn(row), row.at(5), row.at(6)});
    if (const auto next = answer.find("next"); next != answer.end())
        page.next = Query{timeIn(next->at("after")), timeIn(next->at("until")), timeIn(next->at("spacing"))};
    return page;
}

}  // namespace cairn
