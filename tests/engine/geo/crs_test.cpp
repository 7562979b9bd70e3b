#include "engine/geo/crs.hpp"

#include "tests/support/test.hpp"

using namespace cairn;

class CrsTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theCentralMeridianHasTheFalseEasting() {
        const Crs crs = Crs::utmAt({45.0, 9.0});
        QCOMPARE(crs.name(), "EPSG:32632");
        const Vec2 place = *crs.fromLatLon({45.0, 9.0});
        VERIFY_NEAR(place.x(), 500'000.0, 1e-6);
        VERIFY_NEAR(place.y(), 0.9996 * 4'984'944.378, 0.01);  // the meridian's arc from the equator
        VERIFY_NEAR(crs.toLatLon(place)->latitude, 45.0, 1e-10);
    }

    void placesStayContinuousAcrossAZoneBoundary() {
        const Crs crs = Crs::utmAt({50.0, 11.999});
        VERIFY_NEAR((*crs.fromLatLon({50.0, 12.0005}) - *crs.fromLatLon({50.0, 11.9995})).norm(), 71.7, 0.1);
    }

    void placesStayContinuousAcrossTheEquatorBothWays() {
        for (const double home : {0.001, -0.001}) {
            const Crs crs = Crs::utmAt({home, 33.0});
            VERIFY_NEAR(crs.fromLatLon({0.0005, 33.0})->y() - crs.fromLatLon({-0.0005, 33.0})->y(), 110.5, 0.1);
            VERIFY_NEAR(crs.toLatLon(*crs.fromLatLon({-home, 33.0}))->latitude, -home, 1e-10);
        }
    }

    void trueEastTurnsWithTheMeridians() {
        const Crs crs = Crs::fromUserInput("32632");
        VERIFY_NEAR(degrees(crs.gridYawOfTrueEast(*crs.fromLatLon({60.0, 11.0}))), 2.0 * std::sin(radians(60.0)),
                    0.001);
    }

    void marsAndALocalFrameHaveNoLatitude() {
        for (const char* text : {"+proj=eqc +R=3396190 +units=m", "local"}) {
            const Crs crs = Crs::fromUserInput(text);
            QVERIFY(!crs.onEarth() && !crs.toLatLon({0.0, 0.0}) && !crs.fromLatLon({}));
            QVERIFY(Crs::fromUserInput(crs.wkt()).sameAs(crs));
        }
    }

    void onlyTheHorizontalPartIsKept() { QCOMPARE(Crs::fromUserInput("EPSG:25832+5783").name(), "EPSG:25832"); }

    void nonsenseIsNamed() {
        VERIFY_CONTAINS(test::errorOf([] { Crs::fromUserInput("EPSG:99"); }), "EPSG:99: is neither a known CRS");
        VERIFY_CONTAINS(test::errorOf([] { Crs::fromUserInput("EPSG:4978"); }), "is not the CRS of a map");
    }
};

CAIRN_TEST(CrsTest)
#include "crs_test.moc"
