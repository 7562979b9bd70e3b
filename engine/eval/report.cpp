#include "engine/eval/report.hpp"

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/base/version.hpp"
#include "engine/eval/markup.hpp"
#include "engine/eval/svg_map.hpp"
#include "engine/eval/svg_plot.hpp"
#include "engine/io/text.hpp"
#include "engine/run/run.hpp"

namespace cairn {
namespace {

constexpr std::size_t kMostEvents = 300;
constexpr std::size_t kWorstShown = 5;

constexpr std::string_view kStyle = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#222;background:#fff;max-width:960px;margin:32px auto;padding:0 16px}
h1{font-size:26px;margin:0;overflow-wrap:anywhere}h2{font-size:18px;margin:36px 0 10px}p{margin:6px 0;color:#555}
svg{display:block;width:100%;height:auto;margin:8px 0;overflow:hidden;break-inside:avoid}
.cards{display:flex;flex-wrap:wrap;gap:10px;margin:20px 0}.cards div{flex:1 1 110px;background:#f3f5f7;border-radius:6px;padding:10px 14px;color:#555;font-size:13px}
.cards b{display:block;font-size:22px;color:#222;white-space:nowrap}
.key span{margin-right:18px;white-space:nowrap}.key i{display:inline-block;width:22px;margin-right:6px;vertical-align:middle}
.warning{background:#fdf0e6;border-left:4px solid #d55e00;padding:8px 12px;color:#222}
table{border-collapse:collapse;width:100%;font-size:14px}th{color:#555;font-weight:600}
td,th{text-align:left;vertical-align:top;padding:5px 10px;border-bottom:1px solid #e2e2e2}td:last-child{overflow-wrap:anywhere}
.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
)";

using Row = std::vector<std::string>;

/// Every cell is escaped. A heading that starts with > marks a column of numbers.
std::string table(const std::string& title, const Row& headings, const std::vector<Row>& rows) {
    if (rows.empty()) return "";
    const auto line = [&](const Row& cells, const char* tag, bool isHeading) {
        std::string html = "<tr>";
        for (std::size_t i = 0; i < cells.size(); ++i) {
            const bool number = i < headings.size() && headings[i].starts_with('>');
            html += fmt::format("<{0}{1}>{2}</{0}>", tag, number ? R"( class="number")" : "",
                                escaped(cells[i].substr(isHeading && number ? 1 : 0)));
        }
        return html + "</tr>\n";
    };
    std::string html =
        fmt::format("<h2>{}</h2>\n<table>{}", escaped(title), headings.empty() ? "" : line(headings, "th", true));
    for (const Row& row : rows) html += line(row, "td", false);
    return html + "</table>\n";
}

std::string metres(double value) {
    return fmt::format("{:.{}f}", value, std::abs(value) < 100.0 ? 2 : 0);
}

std::string percent(double share) {
    return fmt::format("{:.1f} %", 100.0 * share);
}

Track estimatedTrack(const Run& run) {
    Track track;
    for (const Estimate& estimate : run.estimates())
        track.points.push_back({estimate.time, estimate.T_map_body.translation(),
                                Eigen::Quaterniond(estimate.T_map_body.linear()),
                                Mat2(estimate.covariance.topLeftCorner<2, 2>()), std::string(nameOf(estimate.status))});
    if (track.points.empty())
        throw Error(run.path().string(), "holds no estimates", "localise a log that has wheel or IMU data");
    return track;
}

Track referenceTrack(const Run& run, const ReportOptions& options, const Progress& progress) {
    const std::string& wkt = run.summary().crsWkt;
    if (!options.truth.empty())
        return readTrack(options.truth, wkt.empty() ? std::nullopt : std::optional(Crs::fromUserInput(wkt)),
                         options.truthTopic, progress);
    Track track;
    for (const ReferencePose& pose : run.reference()) {
        track.points.push_back({pose.time, pose.T_map_body.translation()});
        if (run.summary().reference == ReferenceKind::Truth && !pose.T_map_body.linear().isIdentity())
            track.points.back().orientation = Eigen::Quaterniond(pose.T_map_body.linear());
    }
    return track;
}

std::optional<Site> backdropSite(const Run& run, const ReportOptions& options, const Progress& progress) {
    if (!options.site.empty()) return Site::open(options.site);
    if (run.summary().site.empty()) return std::nullopt;
    try {
        return Site::open(run.summary().site);
    } catch (const Error&) {
        progress.note(run.summary().site.string() + " cannot be opened, so the map has no backdrop; give --site");
        return std::nullopt;
    }
}

class Report {
public:
    Report(const ReportOptions& options, const Progress& progress)
        : run_(Run::open(options.run, progress)),
          track_(estimatedTrack(run_)),
          truth_(referenceTrack(run_, options, progress)),
          site_(backdropSite(run_, options, progress)) {
        const std::filesystem::path& truthFile = options.truth.empty() ? run_.summary().truth : options.truth;
        truthName_ = truthFile.empty() ? "GNSS that the localiser did not use" : truthFile.filename().string();
        if (!truth_.points.empty()) evaluation_ = evaluate(track_, truth_, options.alignment);
        if (evaluation_ && options.alignment != Alignment::None)
            for (TrackPoint& point : track_.points) point.position = evaluation_->T_truth_estimate * point.position;
        if (truth_.timed)
            std::erase_if(truth_.points, [&](const TrackPoint& point) {
                return elapsed(point.time) < 0.0 || elapsed(point.time) > duration();
            });
    }

    std::string html() const {
        const std::string name =
            escaped(std::filesystem::weakly_canonical(std::filesystem::absolute(run_.path())).filename().string());
        return fmt::format(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
            "content=\"width=device-width\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src "
            "'unsafe-inline'\">\n"
            "<title>{0}: Cairn run report</title><style>{1}</style></head><body>\n<h1>Run report: "
            "{0}</h1>\n{2}</body></html>\n",
            name, kStyle,
            introduction() + cards() + map() + plots() + accuracy() + worstMoments() + cues() + sensors() + events() +
                settings());
    }

private:
    double elapsed(Time time) const { return toSeconds(time - track_.points.front().time); }
    double duration() const { return elapsed(track_.points.back().time); }

    double shareOf(Status status) const {
        return static_cast<double>(std::ranges::count(run_.estimates(), status, &Estimate::status)) /
               static_cast<double>(run_.estimates().size());
    }

    std::vector<ErrorSample> worst() const {
        std::vector<ErrorSample> samples = evaluation_ ? evaluation_->worst : std::vector<ErrorSample>();
        samples.resize(std::min(samples.size(), kWorstShown));
        return samples;
    }

    std::string introduction() const {
        std::string html = evaluation_ ? fmt::format("<p>Errors ({}) are measured against {}.</p>\n",
                                                     labelOf(evaluation_->alignment), escaped(truthName_))
                                       : "<p>This run has no reference, so its error is unknown. The figures show the "
                                         "localiser's own uncertainty.</p>\n";
        if (!run_.summary().complete)
            html += "<p class=\"warning\">The run was cut short, or is still being written.</p>\n";
        if (!run_.gaps().empty())
            html += fmt::format("<p class=\"warning\">Data was lost in {} places, first at {}.</p>\n",
                                run_.gaps().size(), clockText(elapsed(run_.gaps().front().begin)));
        return html;
    }

    std::string cards() const {
        std::string html = "<div class=\"cards\">";
        const auto add = [&](const std::string& value, const char* label) {
            html += fmt::format("<div><b>{}</b>{}</div>", value, label);
        };
        if (evaluation_) {
            add(metres(evaluation_->ate.median) + " m", "median error");
            add(metres(evaluation_->ate.p95) + " m", "95th percentile");
            if (evaluation_->coverage95) add(percent(*evaluation_->coverage95), "within the ellipse");
        } else {
            std::vector<double> radii;
            for (const TrackPoint& point : track_.points) radii.push_back(ellipse95(*point.covariance).major);
            add(metres(statisticsOf(radii).median) + " m", "median 95 % radius");
        }
        add(percent(shareOf(Status::Tracking)), "tracking");
        add(fmt::format("{:.0f} m", run_.estimates().back().local.travelled), "driven");
        add(clockText(duration()), "duration");
        return html + "</div>\n";
    }

    std::string map() const {
        std::string key;
        for (const Status status : {Status::Tracking, Status::Coasting, Status::Lost})
            key += fmt::format(R"(<span><i style="border-top:4px solid {}"></i>{} ({})</span>)",
                               colourOfStatus(nameOf(status)), nameOf(status), percent(shareOf(status)));
        if (evaluation_)
            key +=
                R"(<span><i style="border-top:2px dashed #111"></i>reference</span><span>1, 2, ...: worst moments</span>)";
        return svgMap(track_, truth_, worst(), site_) +
               fmt::format("<p class=\"key\">{}<span>S: start</span></p>\n", key);
    }

    template <typename Sample, typename Value>
    std::vector<Vec2> overTime(const std::vector<Sample>& samples, Value value) const {
        std::vector<Vec2> points;
        for (const Sample& sample : samples)
            if (const std::optional<double> found = std::invoke(value, sample))
                points.emplace_back(elapsed(sample.time), *found);
        return points;
    }

    std::string timeline() const {
        std::vector<Band> bands;
        for (const TrackPoint& point : track_.points) {
            if (!bands.empty()) bands.back().end = elapsed(point.time);
            if (bands.empty() || bands.back().label != point.status)
                bands.push_back({elapsed(point.time), elapsed(point.time), colourOfStatus(point.status), point.status});
        }
        for (const RunGap& gap : run_.gaps())
            bands.push_back({elapsed(gap.begin), elapsed(gap.end), "#222", "data lost"});
        return svgTimeline(bands, duration());
    }

    std::string errorPlots() const {
        const std::vector<ErrorSample>& samples = evaluation_->samples;
        std::string html = svgPlot("Position error, m",
                                   {{"95 % bound", kOrange, overTime(samples, &ErrorSample::bound95), true},
                                    {"error", kBlue, overTime(samples, &ErrorSample::error)}},
                                   duration());
        html += svgPlot("Along- and cross-track error, m",
                        {{"ahead", kBlue, overTime(samples, &ErrorSample::along)},
                         {"to the left", kVermilion, overTime(samples, &ErrorSample::cross)}},
                        duration());
        const auto yawError = [](const ErrorSample& sample) {
            return sample.yawError ? std::optional(degrees(*sample.yawError)) : std::nullopt;
        };
        html += svgPlot("Yaw error, degrees", {{"", kBlue, overTime(samples, yawError)}}, duration());
        if (evaluation_->rpe.empty()) return html;
        Series drift{"", kBlue};
        for (const auto& [time, error] : evaluation_->rpe.front().series)
            drift.points.emplace_back(elapsed(time), error);
        return html + svgPlot(fmt::format("Relative error (RPE over {} m), m", evaluation_->rpe.front().distance),
                              {drift}, duration());
    }

    std::string plots() const {
        const auto plot = [&](const char* title, const std::function<double(const Estimate&)>& value) {
            return svgPlot(title, {{"", kBlue, overTime(run_.estimates(), value)}}, duration());
        };
        std::string html = "<h2>Over time</h2>\n" + timeline();
        if (evaluation_) html += errorPlots();
        if (!evaluation_ || !evaluation_->coverage95)
            html += plot("Radius of the 95 % ellipse, m", [](const Estimate& estimate) {
                return ellipse95(estimate.covariance.topLeftCorner<2, 2>()).major;
            });
        html += plot("Yaw bias, degrees", [](const Estimate& estimate) { return degrees(estimate.yawBias); });
        html += plot("Effective particles", &Estimate::effectiveParticles);
        return html + plot("Wheel slip, %", [](const Estimate& estimate) { return 100.0 * estimate.local.slip; });
    }

    std::string accuracy() const {
        if (!evaluation_) return "";
        const auto row = [](const std::string& name, const ErrorStatistics& errors) {
            return Row{name,
                       metres(errors.median),
                       metres(errors.mean),
                       metres(errors.rmse),
                       metres(errors.p95),
                       metres(errors.max)};
        };
        std::vector<Row> rows{row("Absolute error (ATE)", evaluation_->ate)};
        for (const RelativeError& relative : evaluation_->rpe)
            rows.push_back(row(fmt::format("Relative error (RPE) over {} m", relative.distance), relative.error));
        return table("Accuracy in metres", {"", ">Median", ">Mean", ">RMSE", ">95th percentile", ">Largest"}, rows);
    }

    std::string worstMoments() const {
        std::vector<Row> rows;
        for (const ErrorSample& sample : worst())
            rows.push_back({std::to_string(rows.size() + 1), clockText(elapsed(sample.time)), metres(sample.error),
                            sample.bound95 ? metres(*sample.bound95) : "", sample.status,
                            run_.estimateAt(sample.time)->reason});
        return table("Worst moments", {"", ">Time", ">Error, m", ">95 % bound, m", "Status", "Reason"}, rows);
    }

    std::string cues() const {
        std::vector<Row> rows;
        for (const CueHealth& cue : run_.health().empty() ? std::vector<CueHealth>() : run_.health().back().cues) {
            const auto count = [&](bool accepted) {
                return std::ranges::count_if(
                    run_.fixes(), [&](const Fix& fix) { return fix.cue == cue.name && fix.accepted == accepted; });
            };
            const bool fixes = count(true) + count(false) > 0;
            rows.push_back({cue.name, fixes ? std::to_string(count(true)) : "",
                            fixes ? std::to_string(count(false)) : "",
                            cue.active ? "in use" : "left out: " + cue.reason});
        }
        return table("Cues", {"Cue", ">Fixes taken", ">Fixes refused", "State at the end"}, rows);
    }

    std::string sensors() const {
        std::vector<Row> rows;
        for (const SensorHealth& sensor :
             run_.health().empty() ? std::vector<SensorHealth>() : run_.health().back().sensors)
            rows.push_back({sensor.topic, std::to_string(sensor.received), std::to_string(sensor.invalid),
                            std::to_string(sensor.late)});
        return table("Sensors", {"Topic", ">Samples", ">Invalid", ">Too late"}, rows);
    }

    /// A long list keeps its warnings and alerts.
    std::string events() const {
        const std::vector<Event>& all = run_.events();
        std::vector<Row> rows;
        for (const Event& event : all)
            if (rows.size() < kMostEvents && (all.size() <= kMostEvents || event.severity != Severity::Info))
                rows.push_back({clockText(elapsed(event.time)), std::string(nameOf(event.severity)), event.text});
        return table(rows.size() < all.size() ? fmt::format("Events ({} of {})", rows.size(), all.size()) : "Events",
                     {">Time", "Level", "What happened"}, rows);
    }

    std::string settings() const {
        constexpr Time kYear2000 = 946'684'800 * kSecond;
        const RunSummary& summary = run_.summary();
        const Time start = track_.points.front().time;
        std::vector<Row> rows{{"Start", start > kYear2000 ? formatIsoTime(start) : formatSeconds(start) + " s"},
                              {"Site", summary.site.filename().string()},
                              {"Site checksum", summary.siteChecksum},
                              {"CRS", summary.crsName},
                              {"Vehicle", summary.vehicleName},
                              {"Log", summary.log.filename().string()},
                              {"Cues asked for", summary.settings.cues ? listed(*summary.settings.cues) : "all"},
                              {"GNSS", summary.settings.useGnss ? "allowed" : "not used"},
                              {"Seed", std::to_string(summary.settings.seed)},
                              {"Made by", fmt::format("Cairn {}; this report by {}", summary.version, version())}};
        std::erase_if(rows, [](const Row& row) { return row.back().empty(); });
        return table("The run", {}, rows);
    }

    Run run_;
    Track track_;
    Track truth_;
    std::optional<Site> site_;
    std::string truthName_;
    std::optional<Evaluation> evaluation_;
};

}  // namespace

void writeReport(const ReportOptions& options, const Progress& progress) {
    const std::string extension = lowerCase(options.output.extension().string());
    if (extension != ".html" && extension != ".htm")
        throw UsageError(options.output.string(), "a report is an HTML file", "end its name in .html");
    const Report report(options, progress);
    progress.step("Writing the report", 0.5);
    writeFile(options.output, report.html());
}

}  // namespace cairn
