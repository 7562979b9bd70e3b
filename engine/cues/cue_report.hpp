#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/phrase.hpp"
#include "engine/geo/pose.hpp"

namespace cairn {

/// A number, which the studio writes as its user's locale does.
struct ReportFigure {
    enum class Unit { None, Metres, Degrees };

    double value = 0.0;
    Unit unit = Unit::None;
    int decimals = 0;  // metres get those that suit their size
};

struct ReportParagraph {
    Phrase words;
    std::vector<ReportFigure> figures = {};  // for %1, %2 and so on
};

struct ReportTable {
    struct Row {
        Phrase label;
        bool chosen = false;
        std::vector<ReportFigure> figures;
    };

    const char* name = "";
    std::vector<Phrase> headers;
    std::vector<Row> rows;
};

struct AgreementChart {
    Phrase measured;
    Phrase predicted;
    std::string unit;
    std::vector<Vec2> heldOut;  // measured, predicted
};

/// P(sensor feature | prior feature).
struct HistogramReport {
    std::string sensorFeature;
    std::string priorFeature;
    int sensorBins = 0;
    int priorBins = 0;
    std::vector<double> probability;  // one row of sensorBins for each prior bin; a row sums to 1
    double heldOutInformation = 0.0;  // nats per cell
    bool used = false;
};

/// What a cue learned: as `cairn train` prints it, as it does with `--json`, and as a page of the studio.
struct CueReport {
    std::string text;
    nlohmann::json json;
    std::vector<ReportTable> tables = {};
    std::vector<ReportParagraph> paragraphs = {};
    std::vector<AgreementChart> charts = {};
    std::vector<HistogramReport> histograms = {};
};

}  // namespace cairn
