#pragma once

#include <nlohmann/json_fwd.hpp>
#include <vector>

#include "engine/run/results.hpp"

namespace cairn {

/// The track so far, for a client that missed it: a point a second, and fewer of the older ones as it fills.
class TrackHistory {
public:
    /// Between two times, both excluded. A spacing of 0 asks for one that suits the length of the stretch.
    struct Query {
        Time after = 0;
        Time until = 0;
        Time spacing = 0;
    };

    struct Page {
        std::vector<Estimate> estimates;
        std::vector<ReferencePose> reference;
        std::optional<Query> next;
    };

    void add(const Estimate& estimate);
    void add(const ReferencePose& reference);

    /// The vehicle's side. Throws nlohmann's exceptions for a malformed request.
    nlohmann::json answer(const nlohmann::json& request) const;

    /// The client's side.
    static nlohmann::json request(const Query& query);
    static Page read(const nlohmann::json& answer);

private:
    struct Point {
        Time time = 0;
        std::array<double, 8> values{};
    };
    static void keep(std::vector<Point>& points, const Point& point);

    std::vector<Point> estimates_;  // x, y, z, yaw, var_x, cov_xy, var_y, status
    std::vector<Point> reference_;  // x, y, z, yaw, error, median error
    Throttle estimateRate_{kSecond};
    Throttle referenceRate_{kSecond};
};

}  // namespace cairn
