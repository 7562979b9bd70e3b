#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/calibration/checks/log_check.hpp"
#include "engine/io/utf8.hpp"

namespace cairn {

std::string describe(const LogCheck& check) {
    std::size_t width = 5;
    for (const SensorTraffic& sensor : check.sensors) width = std::max(width, sensor.topic.size());
    std::string text = fmt::format("{:<{}}  {:<6} {:>9} {:>9} {:>14} {:>20}\n", "topic", width, "sensor", "samples",
                                   "rate, Hz", "longest gap, s", "stamp - recorder, s");
    for (const SensorTraffic& sensor : check.sensors)
        text += fmt::format("{:<{}}  {:<6} {:>9} {:>9.1f} {:>14.2f} {:>20}\n", plainText(sensor.topic), width,
                            sensor.kind, sensor.samples, sensor.rate, sensor.longestGap,
                            sensor.stampLead ? fmt::format("{:+.3f}", *sensor.stampLead) : "");
    for (const bool overcome : {false, true}) {
        if (std::ranges::count(check.faults, overcome, &InputFault::overcome) == 0) continue;
        text += overcome ? "\nAllowed for:\n" : "\nTo mend:\n";
        for (const InputFault& fault : check.faults)
            if (fault.overcome == overcome)
                text += fmt::format("  {}.{}\n", plainText(fault.text()), fault.mend ? " (--fix does this.)" : "");
    }
    return check.faults.empty() ? text + "\nNo fault was found.\n" : text;
}

nlohmann::json toJson(const LogCheck& check) {
    using nlohmann::json;
    json out{{"sensors", json::array()}, {"findings", json::array()}};
    for (const SensorTraffic& sensor : check.sensors)
        out["sensors"].push_back({{"topic", sensor.topic},
                                  {"sensor", sensor.kind},
                                  {"samples", sensor.samples},
                                  {"invalid", sensor.invalid},
                                  {"rate", sensor.rate},
                                  {"longest_gap", sensor.longestGap},
                                  {"stamp_lead", sensor.stampLead ? json(*sensor.stampLead) : json()}});
    for (const InputFault& fault : check.faults)
        out["findings"].push_back({{"topic", fault.topic},
                                   {"evidence", fault.evidence},
                                   {"remedy", fault.remedy},
                                   {"allowed_for", fault.overcome},
                                   {"fixable", static_cast<bool>(fault.mend)}});
    return out;
}

}  // namespace cairn
