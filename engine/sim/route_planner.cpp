#include "engine/sim/route_planner.hpp"

#include <queue>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr float kImpassable = std::numeric_limits<float>::infinity();
constexpr int kCellsAcross = 250;
constexpr double kLongestLeg = 160.0;

[[noreturn]] void noRoom() {
    throw Error("the site", "it has too little mapped ground to plan a drive on", "give a route with --route");
}

/// The cost of driving a metre in each cell.
Raster goingOf(const World& world, double length) {
    const double margin = std::min(25.0, 0.15 * std::min(world.bounds.width(), world.bounds.height()));
    const Bounds area =
        world.bounds.grown(-margin).intersection(Bounds::around(world.bounds.centre(), std::max(length, 500.0)));
    Raster going(Grid::covering(area, std::max(2.0, std::max(area.width(), area.height()) / kCellsAcross)));
    const Grid& grid = going.grid;
    const auto read = [&](const auto& layer) {
        return layer ? layer->read(area.grown(3.0 * std::max(grid.cell, layer->info().grid.cell)), grid.cell / 2.0)
                     : Raster();
    };
    const Raster ground = read(world.ground);
    const Raster surface = read(world.surface);
    const Raster image = read(world.image);
    const auto costAt = [&](const Vec2& place) {
        const bool pictured = !world.image || !std::isnan(image.nearest(place));
        if (!world.ground) return pictured ? 1.0F : kImpassable;
        const auto rise = [&](const Vec2& step) {
            return ground.bilinear(place + step) - ground.bilinear(place - step);
        };
        const double slope = std::hypot(rise({grid.cell, 0.0}), rise({0.0, grid.cell})) / (2.0 * grid.cell);
        if (std::isnan(slope) || std::isnan(ground.bilinear(place))) return kImpassable;
        const bool obstructed = world.surface && surface.nearest(place) - ground.bilinear(place) > 1.0F;
        return static_cast<float>(1.0 + square(square(slope / 0.22)) + (obstructed ? 20.0 : 0.0) +
                                  (pictured ? 0.0 : 5.0));
    };
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column)
            going.at(column, row) = costAt(grid.centreOf(column, row));
    }
    return going;
}

class Planner {
public:
    Planner(Raster going, Random& random) : going_(std::move(going)), random_(random) {}

    std::vector<Vec2> plan(double length, std::vector<Vec2> route) {
        const Bounds area = going_.grid.bounds();
        const double leg =
            std::min(std::max(kLongestLeg, 8.0 * going_.grid.cell), 0.5 * std::max(area.width(), area.height()));
        if (route.empty()) route.push_back(placeOf(pickStart()));
        std::size_t here = cellOf(route.back());
        Vec2 heading = route.size() > 1 ? Vec2(route.back() - route[route.size() - 2]).normalized() : Vec2::Zero();
        for (double planned = 0.0; planned < length;) {
            explore(here, 1.5 * leg);
            const std::size_t goal = pickGoal(here, heading, leg);
            std::vector<Vec2> back;
            for (std::size_t cell = goal; cell != here; cell = cameFrom_[cell]) back.push_back(placeOf(cell));
            for (auto place = back.rbegin(); place != back.rend() && planned < length; ++place) {
                planned += (*place - route.back()).norm();
                route.push_back(*place);
            }
            heading = (placeOf(goal) - placeOf(here)).normalized();
            here = goal;
        }
        return route;
    }

private:
    Vec2 placeOf(std::size_t cell) const {
        const int index = static_cast<int>(cell);
        return going_.grid.centreOf(index % going_.grid.columns, index / going_.grid.columns);
    }

    std::size_t cellOf(const Vec2& place) const {
        const Eigen::Vector2i cell = going_.grid.pixelOf(place).array().round().cast<int>();
        const Grid& grid = going_.grid;
        return grid.index(std::clamp(cell.x(), 0, grid.columns - 1), std::clamp(cell.y(), 0, grid.rows - 1));
    }

    std::size_t pickStart() {
        std::vector<std::size_t> open;
        const float easy = 1.5F * std::ranges::min(going_.values);
        for (std::size_t cell = 0; cell < going_.values.size(); ++cell) {
            if (going_.values[cell] < easy) open.push_back(cell);
        }
        if (open.empty()) noRoom();
        return open[random_.bits() % open.size()];
    }

    /// Dijkstra's search, over the cells within `reach`.
    void explore(std::size_t start, double reach) {
        const Grid& grid = going_.grid;
        effort_.assign(grid.size(), kImpassable);
        cameFrom_.assign(grid.size(), start);
        reached_.clear();
        using Entry = std::pair<float, std::size_t>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
        frontier.emplace(effort_[start] = 0.0F, start);
        while (!frontier.empty()) {
            const auto [effort, cell] = frontier.top();
            frontier.pop();
            if (effort > effort_[cell] || (placeOf(cell) - placeOf(start)).norm() > reach) continue;
            if (cell != start) reached_.push_back(cell);
            for (int neighbour = 0; neighbour < 9; ++neighbour) {
                const int column = static_cast<int>(cell) % grid.columns + neighbour % 3 - 1;
                const int row = static_cast<int>(cell) / grid.columns + neighbour / 3 - 1;
                if (!grid.contains(column, row)) continue;
                const std::size_t next = grid.index(column, row);
                const float total = effort + going_.values[next] * (neighbour % 2 == 0 ? 1.414F : 1.0F);
                if (total >= effort_[next]) continue;
                cameFrom_[next] = cell;
                frontier.emplace(effort_[next] = total, next);
            }
        }
    }

    /// The best of a few random cells: about a leg away, easy to reach, and not back the way that we came.
    std::size_t pickGoal(std::size_t here, const Vec2& heading, double leg) {
        if (reached_.size() < 20) noRoom();
        std::pair<double, std::size_t> best{std::numeric_limits<double>::infinity(), here};
        for (int attempt = 0; attempt < 30; ++attempt) {
            const std::size_t cell = reached_[random_.bits() % reached_.size()];
            const Vec2 step = placeOf(cell) - placeOf(here);
            const double hardship = std::log(effort_[cell] * going_.grid.cell / step.norm());
            const double reversal = std::max(0.0, 0.4 - heading.dot(step.normalized()));
            best = std::min(best, {2.0 * std::abs(step.norm() / leg - 1.0) + hardship + 2.0 * reversal, cell});
        }
        return best.second;
    }

    Raster going_;
    Random& random_;
    std::vector<float> effort_;
    std::vector<std::size_t> cameFrom_;
    std::vector<std::size_t> reached_;
};

}  // namespace

std::vector<Vec2> planRoute(const World& world, double length, Random& random, std::vector<Vec2> beginning) {
    if (!(std::min(world.bounds.width(), world.bounds.height()) >= 20.0)) noRoom();
    return Planner(goingOf(world, length), random).plan(length, std::move(beginning));
}

}  // namespace cairn
