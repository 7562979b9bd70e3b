#include <QPushButton>

#include "engine/site/site_editor.hpp"
#include "tests/support/test.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/scene/scene_view.hpp"

namespace cairn::test {
namespace {

constexpr int kPatience = 120'000;
// So far from the origin, a float moves in steps of a metre.
const Bounds kBounds{500'000.0, 9'000'000.0, 500'100.0, 9'000'100.0};

/// A level field that is red in the north-west, green in the north-east and blue in the south, with one tower.
Site paintedSite(const std::filesystem::path& path) {
    const Grid grid = Grid::covering(kBounds, 1.0);
    Raster image(grid, 3);
    Raster ground(grid);
    std::ranges::fill(image.values, 0.0F);
    std::ranges::fill(ground.values, 800.0F);
    Raster surface = ground;
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            // Black borders keep the colours from mixing into those of the vehicle's marks.
            const bool border = std::abs(row - 49.5) < 2.0 || (row < 50 && std::abs(column - 49.5) < 2.0);
            if (!border) image.at(column, row, row >= 50 ? 2 : column / 50) = 220.0F;
            if (row / 10 == 0 && column / 10 == 2) surface.at(column, row) += 25.0F;
        }
    }
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32723"), kBounds);
    editor.putLayer({kImageLayer, {"red", "green", "blue"}, Storage::Byte}, image);
    editor.putLayer({kGroundLayer, {"height"}}, ground);
    editor.putLayer({kSurfaceLayer, {"height"}}, surface);
    return editor.commit();
}

struct Blob {
    int pixels = 0;
    QPointF centre;
};

Blob blobOf(const QImage& picture, const QColor& colour) {
    Blob blob;
    for (int y = 0; y < picture.height(); ++y) {
        for (int x = 0; x < picture.width(); ++x) {
            const QColor seen = picture.pixelColor(x, y);
            if (seen.saturation() < 130 || std::abs(seen.hue() - colour.hue()) > 4) continue;
            blob.centre += QPointF(x, y);
            ++blob.pixels;
        }
    }
    if (blob.pixels > 0) blob.centre /= blob.pixels;
    return blob;
}

QImage pictureOf(ui::SceneView& view) {
    const bool loaded = QTest::qWaitFor([&] { return !view.grab().isNull() && !view.loading(); }, kPatience);
    return loaded ? view.grab().toImage() : QImage();
}

}  // namespace

class SceneTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void init() {
        document_ = std::make_unique<ui::Document>();
        document_->setSite(paintedSite(scratch_ / "painted.cairn"));
        view_ = std::make_unique<ui::SceneView>(*document_);
        view_->resize(640, 480);
    }

    void cleanup() {
        view_.reset();
        qunsetenv("CAIRN_NO_OPENGL");
    }

    void drapesTheImageryTheRightWayRound() {
        view_->show();
        QCOMPARE(view_->problem(), QString());
        const QImage picture = pictureOf(*view_);
        const Blob red = blobOf(picture, Qt::red);
        const Blob green = blobOf(picture, Qt::green);
        const Blob blue = blobOf(picture, Qt::blue);
        QVERIFY(red.pixels > 5'000 && green.pixels > 5'000 && blue.pixels > 10'000);
        VERIFY_BELOW(red.centre.x(), green.centre.x() - 100.0);
        VERIFY_BELOW(red.centre.y(), blue.centre.y() - 50.0);

        QTest::mousePress(view_.get(), Qt::LeftButton, {}, {50, 240});
        QTest::mouseMove(view_.get(), {50 + 524, 240});
        QTest::mouseRelease(view_.get(), Qt::LeftButton, {}, {50 + 524, 240});
        const QImage turned = pictureOf(*view_);
        VERIFY_BELOW(blobOf(turned, Qt::blue).centre.y(), blobOf(turned, Qt::red).centre.y() - 50.0);
    }

    void showsWhatStandsOnTheGroundAsACloud() {
        view_->show();
        const int flat = blobOf(pictureOf(*view_), Qt::red).pixels;
        QTest::mouseClick(view_->findChild<QPushButton*>("sceneCloud"), Qt::LeftButton);
        QVERIFY(blobOf(pictureOf(*view_), Qt::red).pixels > flat + 500);
    }

    void placesParticlesFinerThanAFloatCould() {
        view_->show();
        pictureOf(*view_);
        for (int step = 0; step < 14; ++step) QTest::keyClick(view_.get(), Qt::Key_Plus);
        const auto rowOfParticleAt = [&](double north) {
            ui::Moment moment;
            moment.particles = {{kBounds.centre().x() + 1.0, kBounds.centre().y() + north, 0.0}};
            document_->setMoment(moment);
            return blobOf(pictureOf(*view_), ui::ink::kParticles).centre.y();
        };
        const std::array rows = {rowOfParticleAt(-0.4), rowOfParticleAt(-0.3), rowOfParticleAt(-0.2)};
        VERIFY_BELOW(rows[1], rows[0] - 2.0);
        VERIFY_BELOW(rows[2], rows[1] - 2.0);
    }

    void showsTheVehicleAndGreysItWhenStale() {
        view_->show();
        pictureOf(*view_);
        ui::Moment moment;
        moment.estimate.emplace().status = Status::Coasting;
        moment.estimate->covariance *= 25.0;
        for (int metre = 0; metre < 30; ++metre) {
            moment.estimate->time = metre * kSecond;
            moment.estimate->T_map_body.translation() << kBounds.west + 30.0 + metre, kBounds.south + 25.0, 800.0;
            document_->setMoment(moment);
        }
        const QColor coasting = ui::theme().of(Status::Coasting);
        QVERIFY(blobOf(pictureOf(*view_), coasting).pixels > 20);
        QVERIFY(blobOf(pictureOf(*view_), ui::ink::kEstimate).pixels > 300);
        moment.stale = true;
        document_->setMoment(moment);
        QCOMPARE(blobOf(pictureOf(*view_), coasting).pixels, 0);
    }

    void explainsItselfWithoutOpenGl() {
        qputenv("CAIRN_NO_OPENGL", "1");
        view_->show();
        ui::Moment moment;
        moment.estimate.emplace();
        document_->setMoment(moment);
        QTest::keyClick(view_.get(), Qt::Key_Home);
        VERIFY_CONTAINS(view_->problem().toStdString(), "OpenGL");
        QCOMPARE(pictureOf(*view_).pixelColor(320, 400), ui::theme().window);
    }

private:
    Scratch scratch_;
    std::unique_ptr<ui::Document> document_;
    std::unique_ptr<ui::SceneView> view_;
};

CAIRN_TEST(SceneTest)

}  // namespace cairn::test

#include "scene_test.moc"
