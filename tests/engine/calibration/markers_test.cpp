#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "engine/base/files.hpp"
#include "engine/geo/pose.hpp"
#include "engine/io/tables/table.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const cv::Size kFrame(320, 240);
const Vec2 kOrigin(500'000.0, 5'000'000.0);
constexpr int kFrames = 60;

/// A camera that looks down at a slant on 10 by 8 m.
cv::Point2d pixelOf(const Vec2& place) {
    const double depth = 1.0 + 0.05 * place.y();
    return {160.0 + 29.0 * (place.x() - 5.0) / depth, 232.0 - 37.0 * place.y() / depth};
}

Pose2 poseAt(double seconds) {
    const double angle = 0.5 * seconds;
    return {5.0 + 2.5 * std::cos(angle), 4.0 + 2.5 * std::sin(angle), angle + kPi / 2.0};
}

void drawDisc(cv::Mat& frame, const Vec2& centre, double radius, const cv::Scalar& colour) {
    std::vector<cv::Point> outline;
    for (int i = 0; i < 24; ++i)
        outline.push_back(16.0 * pixelOf(centre + Pose2{0.0, 0.0, kPi * i / 12.0} * Vec2(radius, 0.0)));
    cv::fillConvexPoly(frame, outline, colour, cv::LINE_AA, 4);
}

/// YUV4MPEG2 at 10 Hz: noisy grass, a larger red thing that is no marker, and five frames with a marker hidden.
std::string renderVideo() {
    std::string video = fmt::format("YUV4MPEG2 W{} H{} F10:1 C420jpeg\n", kFrame.width, kFrame.height);
    cv::RNG noise(1);
    for (int i = 0; i < kFrames; ++i) {
        cv::Mat frame(kFrame, CV_8UC3);
        noise.fill(frame, cv::RNG::NORMAL, cv::Scalar(70, 120, 90), cv::Scalar::all(10));
        drawDisc(frame, {0.8, 1.0}, 0.5, {30, 30, 220});
        drawDisc(frame, poseAt(0.1 * i) * Vec2(0.7, 0.0), 0.2, {20, 25, 230});
        if (i < 20 || i >= 25) drawDisc(frame, poseAt(0.1 * i) * Vec2(-0.3, 0.0), 0.2, {220, 70, 20});
        cv::cvtColor(frame, frame, cv::COLOR_BGR2YUV_I420);
        video.append("FRAME\n").append(frame.ptr<char>(), frame.total());
    }
    return video;
}

}  // namespace

class MarkersTest : public QObject {
    Q_OBJECT

    const test::Scratch scratch_;

    test::Outcome track(const std::string& video, const std::string& points, const std::string& front) const {
        return test::runCairn({"track-markers", scratch_ / video, "--control-points", scratch_ / points, "--front",
                               front, "--separation", "1", "--middle-ahead", "0.2", "--start-time", "100", "-o",
                               scratch_ / "track.csv"});
    }

private Q_SLOTS:
    void initTestCase() {
        scratch_.write("drive.y4m", renderVideo());
        std::string points = "u,v,x,y\n";
        for (const Vec2& place : {Vec2(0, 0), Vec2(10, 0), Vec2(10, 8), Vec2(0, 8), Vec2(4, 3)}) {
            points += fmt::format("{},{},{},{}\n", pixelOf(place).x, pixelOf(place).y, kOrigin.x() + place.x(),
                                  kOrigin.y() + place.y());
        }
        scratch_.write("points.csv", points);
    }

    void badInputIsNamedAndNothingIsWritten() {
        scratch_.write("line.csv", "u,v,x,y\n0,0,0,0\n1,1,1,1\n2,2,2,2\n3,3,3,3\n");
        VERIFY_CONTAINS(track("drive.y4m", "line.csv", "red").err, "do not fix a plane");
        VERIFY_CONTAINS(track("drive.y4m", "points.csv", "magenta").err, "no frame shows");
        const std::string refusal = track("points.csv", "points.csv", "red").err;
        VERIFY_CONTAINS(refusal, "not a video");
        QCOMPARE(std::ranges::count(refusal, '\n'), 1);
        QVERIFY(!std::filesystem::exists(scratch_ / "track.csv"));
    }

    void aRenderedDriveIsTracked() {
        const test::Outcome outcome = track("drive.y4m", "points.csv", "red");
        VERIFY_CONTAINS(outcome.out + outcome.err, "Tracked 55 of 60 frames");
        double worstPlace = 0.0;
        double worstYaw = 0.0;
        for (TableReader table(scratch_ / "track.csv"); table.next();) {
            const Pose2 truth = poseAt(table.number(0) - 100.0);
            worstPlace =
                std::max(worstPlace, (Vec2(table.number(1), table.number(2)) - kOrigin - truth.position()).norm());
            worstYaw = std::max(worstYaw, std::abs(wrapAngle(table.number(6) - truth.yaw)));
        }
        qInfo("worst error: %.3f m, %.1f degrees", worstPlace, degrees(worstYaw));
        VERIFY_BELOW(worstPlace, 0.05);  // one pixel, on the far side
        VERIFY_BELOW(degrees(worstYaw), 3.0);
    }
};

CAIRN_TEST(MarkersTest)
#include "markers_test.moc"
