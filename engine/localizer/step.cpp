// The method itself. localizer.cpp feeds it, and passes on what it returns.
#include "engine/localizer/localizer.hpp"

namespace cairn {
namespace {

void append(Notices& all, const Notices& more) {
    all.insert(all.end(), more.begin(), more.end());
}

/// What the operator is to hear of a judgement on a rival.
Notices noticesOf(Time time, const Confirmation& before, const Judgement& judgement, const Evidence& evidence,
                  const Match& rival) {
    const Pose2& found = rival.pose.pose;
    if (judgement.adoptRival) {
        notice::Relocated relocated;
        if (evidence.reckoned) relocated.metres = (found.position() - evidence.reckoned->pose.position()).norm();
        return {{time, relocated}};
    }
    if (judgement.state.fitsReversed && !before.fitsReversed)
        return {{time, notice::FitsReversed{found, evidence.reckoned->pose.yaw}}};
    return {};
}

}  // namespace

Localizer::StepResult Localizer::step(const Observation& observation) {
    const Time time = observation.time;
    terrain_.advance();
    if (!cues_.anyActive()) {
        state_.confirmed = false;
        terrain_.dropFavourite();
        return {};
    }

    terrain_.predict(state_);
    const NavigationState belief = terrain_.belief();
    Readings readings = cues_.read(observation, belief);
    const std::optional<Hypothesis>& favourite = terrain_.favourite();
    Notices notices = favourite ? review_.gate(readings, belief, state_.confirmed, time) : Notices{};

    const std::optional<PoseMeasurement> measured = terrain_.weigh(readings, state_);
    if (favourite) append(notices, review_.review(*favourite, readings, state_.confirmed, time));
    follow(judge(state_, evidence(), integrity()));
    if (state_.confirmed) cues_.learn(readings, terrain_.belief());

    const Evidence standing = evidence();
    const std::optional<Bounds> area =
        gnss_.sparesSearch() ? std::nullopt : searchArea(state_, standing, bounds_, integrity());
    if (const std::optional<Match> rival = terrain_.search(readings, area)) {
        const Judgement judgement = judgeRival(state_, standing, *rival);
        append(notices, noticesOf(time, state_, judgement, standing, *rival));
        follow(judgement);
    }
    return {std::move(readings), measured, std::move(notices)};
}

void Localizer::follow(const Judgement& judgement) {
    terrain_.follow(judgement);
    if (judgement.adoptRival) forget();
    state_ = judgement.state;
}

void Localizer::restart(const std::optional<NavigationState>& start) {
    terrain_.start(start);
    forget();
    state_ = {.confirmedAfter = motion_.odometer().travelled};
}

/// All that was learned at a place that has been given up may be false.
void Localizer::forget() {
    cues_.forget();
    review_ = CueReview(cues_);
    gnss_.forgetMapOffset();
}

Evidence Localizer::evidence() const {
    const std::optional<Hypothesis>& favourite = terrain_.favourite();
    return {terrain_.reckoned(), favourite ? std::optional(favourite->match()) : std::nullopt, review_.mapsMisfit(),
            motion_.odometer().travelled};
}

GnssSolution::Terrain Localizer::byTerrain() const {
    const double mapSigma = std::hypot(review_.mapSigma(motion_.layerShift(), integrity()), 0.2 * cues_.resolution());
    const TerrainClaim claim{evidence(), terrain_.guess(), bounds_, cues_.anyActive(), mapSigma, review_.dispute()};
    return {terrainVerdict(state_, claim, integrity()), state_};
}

/// Between steps, both solutions are carried forward by dead reckoning.
Verdict Localizer::verdict() {
    terrain_.advance();
    const bool gnssEnded = gnss_.advance();
    if (const auto start = gnssEnded ? gnss_.startFor(byTerrain(), true) : std::nullopt) restart(start);
    gnss_.follow(state_);
    return withGnss(byTerrain().verdict, state_, gnss_.claim(), gnss_.mapOffset(), integrity());
}

}  // namespace cairn
