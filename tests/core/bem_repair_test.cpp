#include "core/forward/bem_repair.h"

#include "core/base/text.h"
#include "core/forward/bem.h"
#include "core/forward/geometry_checks.h"
#include "core/forward/lead_field.h"
#include "core/io/surfaces.h"
#include "core/numeric/random.h"
#include "core/platform/memory.h"
#include "core/study/head_files.h"
#include "tests/support/ball_surfaces.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class BemRepairTest : public QObject {
  Q_OBJECT

  static Point centre() { return {0, 0, 0.04}; }

  // The skull is 4.75 mm thick.
  static std::vector<Surface> layers(int subdivisions) {
    return {ball(0.87, subdivisions, "inner skull"), ball(0.92, subdivisions, "outer skull"),
            ball(1, subdivisions)};
  }

  static void dent(Surface& surface, Index vertex, double depth, double width) {
    const Point middle = surface.vertices.col(vertex);
    for (Index i = 0; i < surface.vertices.cols(); ++i) {
      const Point point = surface.vertices.col(i);
      surface.vertices.col(i) -= depth * std::exp(-(point - middle).squaredNorm() / (width * width)) *
                                 (point - centre()).normalized();
    }
  }

  // Drags a vertex under its neighbours, and out through the surface beyond them.
  static void fold(Surface& surface, Index triangle) {
    const Corners corners = cornersOf(surface, triangle);
    const Point beyond = corners[0] + 1.3 * (corners[1] + corners[2] - 2 * corners[0]);
    surface.vertices.col(surface.triangles(0, triangle)) =
        centre() + ((corners[0] - centre()).norm() + 0.5 * kMillimetre) * (beyond - centre()).normalized();
  }

  static void requireSound(const std::vector<Surface>& surfaces) {
    for (const Surface& surface : surfaces) requireSoundSurface(surface);
    requireNested(surfaces);
  }

  Scratch scratch_;

 private slots:
  void soundSurfacesStayAsTheyAre() {
    const std::vector<Surface> given{ball(0.87, 5, "inner skull"), ball(0.875, 3, "outer skull"), ball(1, 2)};
    Conductor conductor{given, {0.3}};
    QVERIFY(prepareBemSurfaces(conductor.surfaces).empty());
    if (fitsInMemory(bemMemory(given[0].vertices.cols()))) QVERIFY(fitBemIntoMemory(conductor).empty());
    for (size_t i = 0; i < given.size(); ++i) {
      QVERIFY(conductor.surfaces[i].vertices == given[i].vertices);
      QVERIFY(conductor.surfaces[i].triangles == given[i].triangles);
    }
  }

  void aFineMeshOfAnyKindIsResampled() {
    Random random(1);
    Surface skull{"inner skull", Points(3, 6000)};
    for (Index i = 0; i < skull.vertices.cols(); ++i) skull.vertices.col(i) = 0.08 * random.direction();
    skull.triangles = convexHull(skull.vertices);
    std::vector surfaces{skull};
    VERIFY_CONTAINS(join(resampleBemSurfaces(surfaces), " "), "the inner skull from 11996 to 5120 triangles");
    requireSound(surfaces);
    VERIFY_BELOW(std::abs(enclosedVolume(surfaces[0]) / (4 * std::numbers::pi / 3 * std::pow(0.08, 3)) - 1),
                 0.01);
  }

  void smallCrossingsAreMendedWhereTheyAre() {
    Random random(2);
    for (int trial = 0; trial < 6; ++trial) {
      std::vector<Surface> given = layers(3);
      const Index vertex = random.below(given[1].vertices.cols());
      dent(given[1], vertex, (5 + 2 * random.uniform()) * kMillimetre, 0.01 + 0.01 * random.uniform());
      fold(given[2], random.below(given[2].triangles.cols()));
      std::vector<Surface> mended = given;
      const std::string notes = join(prepareBemSurfaces(mended), " ");
      VERIFY_CONTAINS(notes, "outer skull surface crossed the inner skull");
      VERIFY_CONTAINS(notes, "scalp surface crossed itself");
      requireSound(mended);
      QVERIFY(mended[0].vertices == given[0].vertices);
      for (Index i = 0; i < given[1].vertices.cols(); ++i) {
        if ((given[1].vertices.col(i) - given[1].vertices.col(vertex)).norm() > 0.03)
          QVERIFY(mended[1].vertices.col(i) == given[1].vertices.col(i));
        QVERIFY(nearestOnSurface(mended[0], mended[1].vertices.col(i)).distance > 0.5 * kMillimetre);
      }
      QVERIFY(prepareBemSurfaces(mended).empty());
    }
  }

  void largeFaultsAreRefusedAndNothingChanges() {
    const auto prepare = [](const std::function<void(std::vector<Surface>&)>& damage) {
      std::vector<Surface> surfaces = layers(3);
      damage(surfaces);
      const std::vector<Surface> given = surfaces;
      const std::string message = messageOf<InputError>([&] { prepareBemSurfaces(surfaces); });
      return std::ranges::equal(surfaces, given, {}, &Surface::vertices, &Surface::vertices) ? message
                                                                                             : "changed";
    };
    VERIFY_CONTAINS(prepare([](auto& s) { dent(s[1], 9, 0.015, 0.015); }), "crosses the inner skull");
    VERIFY_CONTAINS(prepare([](auto& s) { s[1].vertices.row(0).array() += 0.007; }), "too widely");
    VERIFY_CONTAINS(prepare([](auto& s) { dent(s[0], 7, 0.17, 0.001); }), "crosses itself");
    VERIFY_CONTAINS(prepare([](auto& s) { std::swap(s[0], s[1]); }), "is not inside");
    VERIFY_CONTAINS(prepare([](auto& s) { s[2].triangles.conservativeResize(3, 1279); }), "is open");
  }

  void theHeadModelSaysWhatWasMended() {
    std::vector<Surface> surfaces = layers(3);
    const auto make = [&] {
      HeadSettings settings;
      for (const Surface& surface : surfaces)
        settings.bem.files.push_back(scratch_.write(surface.name + ".surf", asFreeSurfer(surface)));
      return makeHeadModel(alignedArray(), Modality::Eeg, settings);
    };
    const HeadModel sound = make();
    QVERIFY(sound.warnings.empty());
    fold(surfaces[2], 100);
    const HeadModel mended = make();
    VERIFY_CONTAINS(join(mended.warnings, " "), "scalp surface crossed itself");
    const Points source = centre() + Point(0.02, 0.01, 0.04);
    VERIFY_BELOW(relativeError(cartesianGain(mended, source).cast<double>(),
                               cartesianGain(sound, source).cast<double>()),
                 0.005);
  }

  // FreeSurfer lists the vertices of each coarser icosahedron first, and MNE-Python takes those.
  void theWatershedKeepsMnePythonsVertices() {
    REQUIRE_SHARED_DATA();
    const auto stored = openSurfaces(sharedData("subject/bem"));
    const Conductor conductor = openConductor(alignedArray(), {{sharedData("subject/bem")}});
    VERIFY_CONTAINS(join(conductor.notes, " "), "the scalp from 20480 to 5120 triangles");
    requireSound(conductor.surfaces);
    for (size_t i = 0; i < stored.size(); ++i) {
      QCOMPARE(conductor.surfaces[i].vertices.cols(), 2562);
      int moved = 0;
      for (Index vertex = 0; vertex < 2562; ++vertex)
        moved += conductor.surfaces[i].vertices.col(vertex) != stored[i].surface.vertices.col(vertex) ? 1 : 0;
      // The inner skull has one small fold.
      VERIFY_BELOW(moved, i == 0 ? 25 : 1);
    }
  }
};

REGISTER_SUITE(BemRepairTest);

}  // namespace sourcescope::test

#include "bem_repair_test.moc"
