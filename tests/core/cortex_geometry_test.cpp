#include "core/anatomy/cortex_patches.h"
#include "core/anatomy/inflation.h"
#include "core/anatomy/template_cortex.h"
#include "core/forward/geometry_checks.h"
#include "core/geometry/level_set.h"
#include "core/geometry/mesh_coarsening.h"
#include "core/geometry/mesh_crossings.h"
#include "core/geometry/mesh_graph.h"
#include "core/io/surfaces.h"
#include "core/io/volume_file.h"
#include "core/numeric/random.h"
#include "tests/support/ball_surfaces.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class CortexGeometryTest : public QObject {
  Q_OBJECT

  static constexpr double kRadius = 0.05;

  static double foldAt(const Point& direction) {
    return std::sin(9 * direction.x()) * std::sin(9 * direction.y()) * std::sin(9 * direction.z());
  }

  static Point middleOf(const Cortex& cortex, Index vertex) {
    return {vertex < cortex.leftCount ? -0.06 : 0.06, 0, 0};
  }

  static Cortex twoBalls(double foldHeight = 0) {
    const Surface sphere = unitSphere(4);
    Cortex cortex;
    cortex.leftCount = sphere.vertices.cols();
    cortex.white.resize(3, 2 * cortex.leftCount);
    for (Index vertex = 0; vertex < cortex.size(); ++vertex) {
      const Point direction = sphere.vertices.col(vertex % cortex.leftCount);
      cortex.white.col(vertex) =
          middleOf(cortex, vertex) + (kRadius + foldHeight * foldAt(direction)) * direction;
    }
    cortex.triangles = sphere.triangles.replicate(1, 2);
    cortex.triangles.rightCols(sphere.triangles.cols()).array() += static_cast<int>(cortex.leftCount);
    return cortex;
  }

  static Surface hemisphere(const Cortex& cortex, const Points& points, bool left) {
    const Index count = left ? cortex.leftCount : cortex.size() - cortex.leftCount;
    const Index first = left ? 0 : cortex.leftCount;
    Surface surface{"hemisphere", points.middleCols(first, count),
                    cortex.triangles.middleCols(left ? 0 : 2 * first - 4, 2 * count - 4)};
    surface.triangles.array() -= static_cast<int>(first);
    return surface;
  }

  static double correlation(Eigen::VectorXd a, Eigen::VectorXd b) {
    a.array() -= a.mean();
    b.array() -= b.mean();
    return a.dot(b) / (a.norm() * b.norm());
  }

  // Voxels of 2 mm about the origin.
  static Volume fieldOf(const std::function<double(const Point&)>& value) {
    Volume field;
    field.shape = {32, 32, 32};
    field.toWorld.linear() *= 2 * kMillimetre;
    field.toWorld.translation().setConstant(-31 * kMillimetre);
    for (int i = 0; i < field.shape.prod(); ++i) {
      const Eigen::Vector3i voxel(i % 32, i / 32 % 32, i / 1024);
      field.values.push_back(static_cast<float>(value(field.toWorld * Point(voxel.cast<double>()))));
    }
    return field;
  }

 private slots:
  void patchesAreEvenAndFaceOutwards() {
    const Cortex cortex = twoBalls();
    const CortexPatches patches = choosePatches(cortex, 200);
    QCOMPARE(patches.vertices.size(), 200U);
    QVERIFY(std::ranges::is_sorted(patches.vertices));
    // The side of a hexagonal lattice with as many points.
    const double spacing = kRadius * std::sqrt(8 * M_PI / 200 / std::sqrt(0.75));
    double nearestPair = 1;
    double worstNormal = 0;
    for (int patch = 0; patch < 200; ++patch) {
      const int vertex = patches.vertices[patch];
      QCOMPARE(patches.patchOf[vertex], patch);
      const Point radial = (cortex.white.col(vertex) - middleOf(cortex, vertex)) / kRadius;
      worstNormal = std::max(worstNormal, (patches.normals.col(patch) - radial).norm());
      for (int other = 0; other < patch; ++other)
        nearestPair = std::min(nearestPair,
                               (cortex.white.col(patches.vertices[other]) - cortex.white.col(vertex)).norm());
    }
    VERIFY_BELOW(spacing / nearestPair, 1.7);
    VERIFY_BELOW(worstNormal, 0.2);
    for (Index vertex = 0; vertex < cortex.size(); ++vertex) {
      const int centre = patches.vertices[patches.patchOf[vertex]];
      QCOMPARE(centre < cortex.leftCount, vertex < cortex.leftCount);
      QVERIFY((cortex.white.col(centre) - cortex.white.col(vertex)).norm() < spacing);
    }
    Cortex coarse{.triangles = patches.triangles};
    coarse.leftCount =
        std::ranges::lower_bound(patches.vertices, cortex.leftCount) - patches.vertices.begin();
    coarse.white = cortex.white(Eigen::all, patches.vertices);
    QCOMPARE(coarse.triangles.cols(), 2 * 200 - 8);
    for (const bool left : {true, false}) requireSoundSurface(hemisphere(coarse, coarse.white, left));
  }

  void eachVertexBelongsToTheNearestAlongEdges() {
    const Cortex cortex = twoBalls(0.008);
    for (const Index count : {2, 37, 900}) {
      const CortexPatches patches = choosePatches(cortex, count);
      // Bellman and Ford's method.
      std::vector<double> distances(cortex.size(), 1);
      std::vector<int> nearest(cortex.size(), -1);
      for (int patch = 0; patch < count; ++patch) {
        distances[patches.vertices[patch]] = 0;
        nearest[patches.vertices[patch]] = patch;
      }
      for (bool changed = true; std::exchange(changed, false);) {
        for (Index edge = 0; edge < cortex.triangles.size(); ++edge) {
          const int from = cortex.triangles(edge % 3, edge / 3);
          const int to = cortex.triangles((edge + 1) % 3, edge / 3);
          const double length = distances[from] + (cortex.white.col(to) - cortex.white.col(from)).norm();
          if (length >= distances[to]) continue;
          distances[to] = length;
          nearest[to] = nearest[from];
          changed = true;
        }
      }
      // The symmetric mesh has a few ties.
      for (const CortexPatches& found : {patches, patchesAround(cortex, patches.vertices)}) {
        double differing = 0;
        for (Index vertex = 0; vertex < cortex.size(); ++vertex)
          differing += found.patchOf[vertex] != nearest[vertex];
        VERIFY_BELOW(differing / static_cast<double>(cortex.size()), 0.005);
      }
    }
  }

  void oddCorticesAreTakenOrRefused() {
    Cortex cortex = twoBalls();
    QCOMPARE(std::ssize(choosePatches(cortex, 1'000'000).vertices), cortex.size());
    const CortexPatches leftOnly = patchesAround(cortex, {7, 3, 7});
    QCOMPARE(leftOnly.vertices, (std::vector{3, 7}));
    QCOMPARE(leftOnly.patchOf.back(), -1);
    VERIFY_REFUSED(patchesAround(cortex, {5124}), "vertex 5124");
    VERIFY_REFUSED(choosePatches(cortex, 0), "at least one");
    cortex.triangles(0, 0) = 5000;
    VERIFY_REFUSED(choosePatches(cortex, 10), "joins its hemispheres");
    cortex.triangles(0, 0) = -1;
    VERIFY_REFUSED(inflated(cortex), "does not exist");
    cortex.triangles.resize(3, 0);
    VERIFY_REFUSED(choosePatches(cortex, 10), "no area");
    VERIFY_BELOW(std::abs(patchesAround(cortex, {0}).normals.norm() - 1), 1e-12);
    QVERIFY(inflated(cortex).allFinite());
    cortex.white(0, 0) = NAN;
    VERIFY_REFUSED(sulcalDepth(cortex), "not a number");
  }

  void inflationUndoesKnownFolds() {
    constexpr double kHeight = 0.006;
    Cortex cortex = twoBalls(kHeight);
    addInflation(cortex);
    const double area = surfaceArea(cortex.white, cortex.triangles);
    VERIFY_BELOW(std::abs(surfaceArea(cortex.inflated, cortex.triangles) / area - 1), 1e-9);
    const double radius = std::sqrt(area / (8 * M_PI));
    Eigen::VectorXd depth(cortex.size());
    double furthest = 0;
    for (Index vertex = 0; vertex < cortex.size(); ++vertex) {
      depth[vertex] = kRadius - (cortex.white.col(vertex) - middleOf(cortex, vertex)).norm();
      furthest = std::max(furthest, std::abs(cortex.inflated.col(vertex).norm() - radius));
    }
    VERIFY_BELOW(furthest / kHeight, 0.3);
    VERIFY_BELOW(relativeError(cortex.depth.cast<double>(), depth), 0.3);
    cortex.depth.setOnes();
    cortex.inflated.resize(3, 0);
    addInflation(cortex);
    QVERIFY(cortex.depth.isOnes() && cortex.inflated.cols() == cortex.size());
  }

  void depthAgreesWithFreeSurfers() {
    REQUIRE_SHARED_DATA();
    const Surface white = openSurfaces(sharedData("subject/surf/lh.white")).front().surface;
    Cortex cortex{.leftCount = white.vertices.cols(), .triangles = white.triangles, .white = white.vertices};
    addInflation(cortex);
    QFile file(QString::fromStdString(sharedData("subject/surf/lh.sulc")));
    QVERIFY(file.open(QFile::ReadOnly));
    const QByteArray bytes = file.readAll();
    QCOMPARE(bytes.size(), 15 + 4 * cortex.size());
    Eigen::VectorXd sulc(cortex.size());
    for (Index vertex = 0; vertex < sulc.size(); ++vertex)
      sulc[vertex] = qFromBigEndian<float>(bytes.data() + 15 + 4 * vertex);
    VERIFY_BELOW(1 - correlation(cortex.depth.cast<double>(), sulc), 0.05);
  }

  void theSurfaceOfABallHasItsVolume() {
    Volume field = fieldOf([](const Point& point) { return 0.025 - point.norm(); });
    for (const double side : {1, -1}) {
      field.toWorld.linear()(0, 0) *= side;
      const Surface fine = surfaceOfSolid(field);
      const Surface coarse = withFewerVertices(fine, 1000);
      QCOMPARE(coarse.vertices.cols(), 1000);
      for (const Surface& surface : {fine, coarse}) {
        requireSoundSurface(surface);
        VERIFY_BELOW(std::abs(enclosedVolume(surface) / (4 * M_PI / 3 * std::pow(0.025, 3)) - 1), 0.02);
      }
    }
  }

  void aThinHandleIsCutAndANarrowHoleIsFilled() {
    for (const double tube : {0.003, 0.0115}) {
      Volume field = fieldOf([&](const Point& point) {
        return 100 * (tube - std::hypot(point.head<2>().norm() - 0.014, point.z()));
      });
      const Surface ring = surfaceOfSolid(field);
      QCOMPARE(2 * ring.vertices.cols(), ring.triangles.cols());
      makeBallShaped(field);
      const Surface mended = surfaceOfSolid(field);
      requireClosedSurface(mended);
      const double change = enclosedVolume(mended) / enclosedVolume(ring) - 1;
      QCOMPARE(change < 0, tube < 0.01);
      VERIFY_BELOW(std::abs(change), 0.1);
    }
  }

  void anySpongeBecomesABall() {
    Random random(1);
    for (int trial = 0; trial < 6; ++trial) {
      Volume field = blurred(fieldOf([&](const Point&) { return random.normal(); }), trial % 3);
      makeBallShaped(field);
      const Surface surface = surfaceOfSolid(field);
      requireClosedSurface(surface);
      requireClosedSurface(withFewerVertices(surface, surface.vertices.cols() / 4));
    }
  }

  void theTemplateHasTwoCerebralHemispheres() {
    REQUIRE_TEMPLATE();
    const auto head = templateHead();
    const Atlas& atlas = head->atlas;
    const QString installed = QStandardPaths::locate(QStandardPaths::GenericDataLocation, "mricron/templates",
                                                     QStandardPaths::LocateDirectory);
    const Volume brain =
        openVolume(qEnvironmentVariable("SOURCESCOPE_TEMPLATES", installed).toStdString() + "/ch2bet.nii.gz")
            .volume;
    const Cortex cortex = extractCortex(brain, atlas);
    QVERIFY(cortex.size() >= 40000 && cortex.size() <= 80000);
    for (const bool left : {true, false}) {
      const Surface white = hemisphere(cortex, cortex.white, left);
      requireSoundSurface(white);
      QVERIFY((left ? -1 : 1) * white.vertices.row(0).mean() > 0.02);
    }
    const std::vector<int>& wall = cortex.parcellations.at(0).labels;
    std::map<std::string, double> shares;
    double count = 0;
    double thickness = 0;
    double wrongSide = 0;
    for (Index vertex = 0; vertex < cortex.size(); vertex += 5) {
      if (wall[vertex] == 0) continue;
      const std::string label =
          atlas.regionAt((cortex.white.col(vertex) + cortex.pial.col(vertex)) / 2).value_or(Region()).label;
      ++shares[label.substr(0, label.find('_'))];
      ++count;
      wrongSide += label.ends_with(vertex < cortex.leftCount ? "_R" : "_L");
      thickness += (cortex.pial.col(vertex) - cortex.white.col(vertex)).norm();
    }
    VERIFY_BELOW(
        (shares["Cerebelum"] + shares["Vermis"] + shares["Thalamus"] + shares["Putamen"] + shares[""]) /
            count,
        0.0005);
    VERIFY_BELOW(wrongSide / count, 0.001);
    for (const char* gyrus : {"Insula", "Heschl", "Calcarine", "Rectus", "ParaHippocampal", "Paracentral"})
      QVERIFY2(shares[gyrus] > 20, gyrus);
    // An adult's cortex is 2.5 to 3 mm thick, and the template is a tenth larger than life.
    VERIFY_BELOW(std::abs(thickness / count - 0.003), 0.0005);
    VERIFY_BELOW(std::abs(1 - 5 * count / static_cast<double>(cortex.size()) - 0.03), 0.02);
    VERIFY_REFUSED(extractCortex(fieldOf([](const Point&) { return 1; }), atlas), "grey and white matter");
  }
};

REGISTER_SUITE(CortexGeometryTest);

}  // namespace sourcescope::test

#include "cortex_geometry_test.moc"
