#include "core/base/text.h"
#include "core/forward/grid.h"
#include "core/geometry/mesh.h"
#include "core/numeric/random.h"
#include "core/study/head_files.h"
#include "core/study/verdict.h"
#include "tests/support/dense_filters.h"
#include "tests/support/files.h"
#include "tests/support/known_sources.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// Every method with 1, 2 and 3 components, on a grid and on a mesh.
class EverySpaceTest : public QObject {
  Q_OBJECT

  using Matrix = Eigen::MatrixXd;

  struct Scene {
    GivenInputs given;
    std::shared_ptr<const Recording> recording;
    Index source = 0;
  };

  // An egg beside the head's centre, so that MEG sees its normals.
  static SourceSpace eggMesh() {
    Surface egg = unitSphere(2);
    egg.vertices =
        (Point(0.025, 0.05, 0.018).asDiagonal() * egg.vertices).colwise() + Point(0.022, 0.003, 0.07);
    return SourceSpace(egg);
  }

  // One dipole on a source point, in a direction that the components span.
  static Scene sceneOf(const std::string& array, bool onMesh, int components) {
    Simulation simulation = knownSources(array, 1, 20);
    const HeadModel head =
        makeHeadModel(simulate(simulation), array == "cap-64" ? Modality::Eeg : Modality::Meg, {});
    SourceSpace space = onMesh ? eggMesh() : makeGrid(head, 0.018, Box{Point(-1, -1, 0.05), Point(1, 1, 1)});
    if (!onMesh) space.normals = Random(2).normals(3, space.size()).colwise().normalized();
    const Index source = space.nearest(Point(0.04, 0.02, 0.085));
    const LeadField field = computeLeadField(head, space.points, components, space.normals);
    simulation.dipoles[0].position = space.points.col(source);
    simulation.dipoles[0].direction =
        (field.axesAt(source).cast<double>() * Point(1, 0.5, 0.3).head(components)).normalized();
    Scene scene{.recording = simulated(simulation), .source = source};
    scene.given.space = std::make_shared<SourceSpace>(std::move(space));
    scene.given.components = components;
    return scene;
  }

  static Scene currentScene() {
    QFETCH(QString, array);
    QFETCH(bool, onMesh);
    QFETCH(int, components);
    return sceneOf(array.toStdString(), onMesh, components);
  }

  static void addScenes() {
    QTest::addColumn<QString>("array");
    QTest::addColumn<bool>("onMesh");
    QTest::addColumn<int>("components");
    for (const QString array : {"cap-64", "helmet-148"}) {
      for (const bool onMesh : {false, true}) {
        for (int components = 1; components <= (array == "cap-64" ? 3 : 2); ++components)
          QTest::addRow("%s, %s, %d", qPrintable(array), onMesh ? "mesh" : "grid", components)
              << array << onMesh << components;
      }
    }
  }

 private slots:
  void linearMethodsAreTheirDenseFormulas_data() { addScenes(); }
  void linearMethodsAreTheirDenseFormulas() {
    const Scene scene = currentScene();
    Pipeline pipeline;
    for (const Method& method : methods()) {
      const Reconstruction image = pipeline.imageWith(scene.given, scene.recording,
                                                      quickSettings(method.id, DenseFilters::parameters()));
      // Other tests register methods, which cite nothing.
      if (!image.solution->filter || method.references.empty()) continue;
      const DenseFilters::PerPoint weights = DenseFilters(image).weights(method.id);
      QVERIFY2(!weights.empty(), method.id.c_str());
      const Index sample = image.data->strongestSample();
      Matrix frame(image.problem->components(), image.space->size());
      Eigen::VectorXd map(image.space->size());
      for (Index i = 0; i < map.size(); ++i) {
        frame.col(i) = weights[i].transpose() * image.data->whitened.col(sample).cast<double>();
        map[i] = std::pow((weights[i].transpose() * image.window->factor).norm(), method.usesControl ? 2 : 1);
      }
      const double error =
          std::max(relativeError(image.map.cast<double>(), map),
                   relativeError(image.estimate({sample, 1}).frame(0).cast<double>(), frame.reshaped()));
      // eLORETA iterates, and a covariance's inverse magnifies the rounding of the lead field.
      const std::map<std::string, double> wider{{"eloreta", 8e-4}, {"agmn-rug", 3e-4}, {"champagne", 3e-4},
                                                {"lcmv", 3e-3},    {"dics", 3e-3},     {"eigenspace", 3e-3}};
      const double limit = wider.contains(method.id) ? wider.at(method.id)
                           : method.usesCovariance   ? 3e-4
                                                     : 1.2e-5;
      QVERIFY2(error < limit, concat(method.id, ": ", error).c_str());
    }
  }

  void unbiasedMethodsFindTheSource_data() { addScenes(); }
  void unbiasedMethodsFindTheSource() {
    const Scene scene = currentScene();
    const Point source = scene.given.space->points.col(scene.source);
    Pipeline pipeline;
    for (const MethodChoice& method : std::vector<MethodChoice>{{"sloreta"},
                                                                {"sloreta", {{"form", "scalar"}}},
                                                                {"eloreta"},
                                                                {"agmn-rug"},
                                                                {"champagne"},
                                                                {"lcmv"},
                                                                {"lcmv-array-gain"},
                                                                {"lcmv-nai"},
                                                                {"max-contrast"},
                                                                {"music"},
                                                                {"rap-music"},
                                                                {"dipole"}}) {
      const Reconstruction image =
          pipeline.imageWith(scene.given, scene.recording, quickSettings(method.id, method.values));
      const double error = (image.peaks.at(0).position - source).norm() / kMillimetre;
      // The source is on a point, but a search or a fit may end beside it.
      QVERIFY2(error < (image.solution->peaks.empty() ? 1e-6 : 0.4), concat(method.id, ": ", error).c_str());
    }
  }

  void resultsAreJudgedAndResolved_data() { addScenes(); }
  void resultsAreJudgedAndResolved() {
    const Scene scene = currentScene();
    Pipeline pipeline;
    const AnalysisSettings settings = quickSettings("sloreta");
    Reconstruction image = pipeline.imageWith(scene.given, scene.recording, settings);
    // sLORETA has no location bias anywhere.
    QVERIFY(pipeline.resolution(image, {Show::Bias}).map.isZero(0));
    QCOMPARE(pipeline.resolution(image, {Show::PointSpread}).map[scene.source], 1.0F);
    pipeline.weigh(image, settings);
    const Verdict verdict = judge(image);
    QVERIFY(!verdict.peaks.at(0).withinNoise());
    VERIFY_BELOW(1 - verdict.explained, 0.009);
  }

  void aFixedSourceKeepsItsSign() {
    const Scene scene = sceneOf("cap-64", true, 1);
    Recording flipped = *scene.recording;
    flipped.conditions[0].data *= -1;
    const auto signedPeak = [&](const std::shared_ptr<const Recording>& recording) {
      const Reconstruction image =
          Pipeline().imageWith(scene.given, recording, quickSettings("mne-unit-gain"));
      const TimeCourse course = image.courseAt(scene.source, image.window->range);
      return course.direction(course.range).dot(course.vectors.col(100).cast<double>());
    };

    QVERIFY(signedPeak(scene.recording) * signedPeak(std::make_shared<Recording>(flipped)) < 0);
  }

  void impossibleComponentsAreRefused() {
    const auto recording = simulated(knownSources("helmet-148", 1));
    VERIFY_REFUSED(Pipeline().imageWith({.components = 1}, recording, quickSettings("mne")), "unit normal");
    VERIFY_REFUSED(Pipeline().imageWith({.components = 3}, recording, quickSettings("mne")), "radial");
  }

  void radialNormalsAreSilentInMeg() {
    const auto recording = simulated(knownSources("helmet-148", 1));
    SourceSpace space = eggMesh();
    space.normals.col(5) =
        (space.points.col(5) - makeHeadModel(*recording, Modality::Meg, {}).scalp.centre).normalized();
    const GivenInputs given{std::make_shared<SourceSpace>(std::move(space)), 1};
    Pipeline pipeline;
    for (const char* id : {"mne", "sloreta", "eloreta", "mne-unit-gain", "agmn-rug", "lcmv", "max-contrast"})
      QCOMPARE(pipeline.imageWith(given, recording, quickSettings(id)).map[5], 0.0F);
  }
};

REGISTER_SUITE(EverySpaceTest);

}  // namespace sourcescope::test

#include "every_space_test.moc"
