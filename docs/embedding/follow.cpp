// Localises a recorded drive without GNSS, and prints where the vehicle was each second.
#include <cairn/cairn.hpp>
#include <cstdio>
#include <string>

int main(int argc, char** argv) {
    if (argc != 4 && argc != 7) {
        std::fputs("usage: follow SITE VEHICLE LOG [X Y HEADING]\n", stderr);
        return 2;
    }
    cairn::Options options;
    options.site = argv[1];
    options.vehicle = argv[2];
    options.useGnss = false;
    if (argc == 7) options.start = cairn::Start{std::stod(argv[4]), std::stod(argv[5]), std::stod(argv[6])};

    int count = 0;
    cairn::Callbacks callbacks;
    callbacks.onEstimate = [&](const cairn::Estimate& estimate) {
        if (count++ % 10 != 0) return;
        if (estimate.status == cairn::Status::Lost) {
            std::printf("lost: %s\n", estimate.reason.c_str());
        } else {
            std::printf("%.4f %.4f %s, within %.2f m\n", estimate.pose.x, estimate.pose.y,
                        cairn::nameOf(estimate.status).c_str(), estimate.protectionRadius);
        }
    };
    callbacks.onEvent = [](const cairn::Event& event) {
        if (event.severity != cairn::Severity::Info) std::fprintf(stderr, "%s\n", event.text.c_str());
    };

    try {
        // On a vehicle, make a cairn::Localizer of the same options and callbacks, and add() each measurement.
        cairn::replay(argv[3], options, callbacks);
    } catch (const cairn::Error& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
    return 0;
}
