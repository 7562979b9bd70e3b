#include "engine/geo/voxel_thinner.hpp"

#include "tests/support/test.hpp"

using namespace cairn;

class VoxelThinnerTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void eachCubeGivesItsCentroidInTheOrderMet() {
        const std::vector<Eigen::Vector3f> points{
            {0.25F, 0.0F, 0.5F}, {-0.25F, 0.0F, 0.5F}, {NAN, 0.0F, 0.0F}, {0.75F, 0.5F, 0.5F}, {0.0F, 1e9F, 0.0F}};
        const std::vector<Eigen::Vector3f> expected{{0.5F, 0.25F, 0.5F}, {-0.25F, 0.0F, 0.5F}};
        QVERIFY(thinned(points, 1.0F) == expected);
        QVERIFY(thinned({}, 1.0F).empty());
    }

    void otherChannelsAreAveragedOnALatticeFromAnyCorner() {
        VoxelThinner<4> thinner(1.0F, 2, Eigen::Vector3f::Constant(-0.5F));
        thinner.add({-0.25F, 0.0F, 0.0F, 10.0F});
        thinner.add({0.25F, 0.0F, 0.0F, 200.0F});
        const std::vector<Eigen::Vector4f> expected{{0.0F, 0.0F, 0.0F, 105.0F}};
        QVERIFY(thinner.centroids() == expected);
    }
};

CAIRN_TEST(VoxelThinnerTest)
#include "voxel_thinner_test.moc"
