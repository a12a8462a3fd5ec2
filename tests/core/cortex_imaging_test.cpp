#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/study/region_atlas.h"
#include "core/study/region_courses.h"
#include "core/study/verdict.h"
#include "tests/score/other_heads.h"
#include "tests/support/files.h"
#include "tests/support/known_sources.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class CortexImagingTest : public QObject {
  Q_OBJECT

  static AnalysisSettings onCortex(const std::string& method, Constraint constraint) {
    AnalysisSettings settings = quickSettings(method);
    settings.anatomy.mri = kTemplateMri;
    settings.head.kind = HeadKind::Sphere;
    settings.space.cortex = sharedData("fsaverage5");
    settings.space.vertices = 1200;
    settings.space.constraint = constraint;
    return settings;
  }

  // A dipole along the normal of the point nearest to the left hand area, and that point.
  static std::pair<std::shared_ptr<const Recording>, Index> leftSource(const std::string& array) {
    const Reconstruction geometry =
        Pipeline().geometry(simulated(knownSources(array, 1)), onCortex("sloreta", Constraint::Fixed));
    const SourceSpace& space = *geometry.space;
    const Index point = space.nearest(geometry.anatomy->headOf(Point(-38, -22, 50) * kMillimetre));
    Simulation simulation = knownSources(array, 1, 20);
    simulation.dipoles[0] = {space.points.col(point), space.normals.col(point), 20e-9, Wave::Pulse};
    return {simulated(simulation), point};
  }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void everyMethodFindsASourceWithEveryOrientation() {
    for (const std::string array : {"helmet-148", "cap-64"}) {
      const auto [recording, point] = leftSource(array);
      Pipeline pipeline;
      for (const Constraint constraint : {Constraint::Fixed, Constraint::Loose, Constraint::Free}) {
        for (const Method& method : methods()) {
          const AnalysisSettings settings = onCortex(method.id, constraint);
          const Reconstruction image = pipeline.judged(recording, settings);
          const double error =
              (image.peaks.at(0).position - image.space->points.col(point)).norm() / kMillimetre;
          const std::string told =
              concat(array, ", ", method.id, ", ", static_cast<int>(constraint), ": ", error);
          const bool biased = method.id.starts_with("mne") || method.id == "dspm" || method.id == "loreta";
          // Unit gain swells where MEG sees little. One fixed dipole is also far from smooth along the
          // normals.
          const bool misleads =
              array == "helmet-148" && (method.id.ends_with("unit-gain") ||
                                        (method.id == "loreta" && constraint == Constraint::Fixed));
          if (!misleads)
            QVERIFY2(error < (!biased ? 0.15 : constraint == Constraint::Free ? 45 : 30), told.c_str());
          if (!image.solution->filter) continue;
          const Resolution kernel =
              pipeline.resolution(image, {Show::PointSpread, image.space->points.col(point)});
          QVERIFY2(kernel.map.allFinite() && kernel.map.maxCoeff() == 1, told.c_str());
        }
      }
    }
  }

  void fixedOrientationsGiveTheCurrentItsSign() {
    const auto [recording, point] = leftSource("cap-64");
    auto reversed = std::make_shared<Recording>(*recording);
    reversed->conditions[0].data *= -1;
    AnalysisSettings settings = onCortex("sloreta", Constraint::Fixed);
    settings.window.reset();
    settings.time = 0.1;
    const Reconstruction outward = Pipeline().image(recording, settings);
    const Reconstruction inward = Pipeline().image(reversed, settings);
    QVERIFY(outward.isSigned && outward.map[point] > 0 && outward.peaks[0].value == outward.map[point]);
    VERIFY_BELOW(relativeError(inward.map.cast<double>(), -outward.map.cast<double>()), 1e-6);
    QVERIFY(outward.space->vertices[point] < outward.space->cortex->own->leftCount);
    VERIFY_CONTAINS(outward.space->labelAt(point), "central-lh");
  }

  void theLoosestOrientationsAreFreeOnes() {
    const auto recording = leftSource("cap-64").first;
    for (const char* method : {"mne", "dspm", "eloreta", "loreta", "champagne"}) {
      AnalysisSettings settings = onCortex(method, Constraint::Loose);
      settings.space.looseness = 1 - 1e-9;
      const Eigen::VectorXf free = Pipeline().image(recording, onCortex(method, Constraint::Free)).map;
      VERIFY_BELOW(
          relativeError(Pipeline().image(recording, settings).map.cast<double>(), free.cast<double>()),
          1.5e-6);
    }
  }

  void pointsNearTheSkullAreDroppedAndCounted() {
    const auto recording = simulated(knownSources("cap-64", 1));
    AnalysisSettings settings = onCortex("sloreta", Constraint::Free);
    const Reconstruction roomy = Pipeline().geometry(recording, settings);
    settings.head.shells.radii.front() *= 0.85;
    const Reconstruction tight = Pipeline().geometry(recording, settings);
    QVERIFY(tight.space->dropped > roomy.space->dropped);
    QCOMPARE(tight.space->size() + tight.space->dropped, roomy.space->size() + roomy.space->dropped);
    VERIFY_CONTAINS(join(tight.notes, " ") + join(tight.warnings, " "),
                    concat(tight.space->dropped, " points of the cortex are left out"));
    settings.space = {};
    settings.space.constraint = Constraint::Loose;
    VERIFY_REFUSED(Pipeline().image(recording, settings), "need a normal");
  }

  void champagneSeparatesSourcesThatRunTogether() {
    Simulation simulation = knownSources("helmet-148", 2, 20);
    simulation.dipoles[1].frequency = simulation.dipoles[0].frequency;
    const auto recording = simulated(simulation);
    const Reconstruction image = Pipeline().image(recording, quickSettings("champagne"));
    VERIFY_BELOW(worstError(image), 8);
    VERIFY_BELOW(static_cast<double>((image.map.array() > 0.01F * image.map.maxCoeff()).count()), 25);
  }

  void regionsSummariseTheirPoints() {
    const auto [recording, point] = leftSource("cap-64");
    for (const Constraint constraint : {Constraint::Fixed, Constraint::Loose, Constraint::Free}) {
      const Reconstruction image = Pipeline().image(recording, onCortex("mne", constraint));
      const SourceRegion region{"", growRegion(*image.space, {image.space->points.col(point), 0.03})};
      const Index count = std::ssize(region.points);
      const SampleRange all{0, image.data->axis.samples};
      Eigen::MatrixXd stacked(3 * count, all.count);
      for (Index i = 0; i < count; ++i)
        stacked.middleRows(3 * i, 3) = image.courseAt(region.points[i], all).vectors.cast<double>();
      const auto course = [&](RegionSummary summary) -> Eigen::VectorXd {
        return regionCourse(image, region, summary).cast<double>();
      };
      VERIFY_BELOW(
          relativeError(course(RegionSummary::Power), stacked.colwise().squaredNorm().transpose() / count),
          2e-7);
      const Eigen::VectorXd first =
          stacked.transpose() * eigensystem(stacked * stacked.transpose()).vectors.col(0) / std::sqrt(count);
      const Eigen::VectorXd component = course(RegionSummary::Component);
      VERIFY_BELOW(relativeError(component, component.dot(first) < 0 ? Eigen::VectorXd(-first) : first),
                   2e-7);
      QVERIFY(course(RegionSummary::Mean).normalized().dot(component.normalized()) > 0.95);
      if (constraint == Constraint::Free) continue;
      Eigen::MatrixXd normals(3, count);
      for (Index i = 0; i < count; ++i) normals.col(i) = image.space->normals.col(region.points[i]);
      const Eigen::VectorXd main = eigensystem(normals * normals.transpose()).vectors.col(0);
      for (auto normal : normals.colwise()) normal *= std::copysign(1.0, normal.dot(main));
      const Eigen::VectorXd flipped = stacked.transpose() * Eigen::VectorXd(normals.reshaped()) / count;
      VERIFY_BELOW(relativeError(course(RegionSummary::Mean).cwiseAbs(), flipped.cwiseAbs()), 2e-7);
    }
  }

  void aGrownRegionFollowsTheSurface() {
    const Reconstruction image =
        Pipeline().geometry(simulated(knownSources("cap-64", 1)), onCortex("mne", Constraint::Free));
    const SourceSpace& space = *image.space;
    const auto isLeft = [&](Index point) { return space.vertices[point] < space.cortex->own->leftCount; };
    for (Index seed = 0; seed < space.size(); seed += 37) {
      const Point centre = space.points.col(seed);
      QVERIFY(growRegion(space, {centre, 0}) == std::vector{seed});
      const std::vector<Index> large = growRegion(space, {centre, 0.04});
      QVERIFY(std::ranges::includes(large, growRegion(space, {centre, 0.02})));
      for (const Index point : large)
        QVERIFY(isLeft(point) == isLeft(seed) && (space.points.col(point) - centre).norm() <= 0.04);
    }
  }

  void everyAtlasNamesTheHandAreaOnItsSide() {
    const auto [recording, point] = leftSource("cap-64");
    AnalysisSettings settings = onCortex("sloreta", Constraint::Free);
    const Reconstruction image = Pipeline().image(recording, settings);
    const std::map<std::string, QString> expected{{"", "central-lh$"},
                                                  {"aal", "central_L$"},
                                                  {"brodmann", "^area [34]-lh$"},
                                                  {"harvard-oxford", "central gyrus-lh$"}};
    for (const auto& [atlas, pattern] : expected) {
      settings.regions.atlas = atlas;
      const auto regions = RegionAtlas().ofPoints(image, settings);
      const std::string name = regions->names.at(regions->labels[point]);
      QVERIFY2(asText(name).contains(QRegularExpression(pattern)), name.c_str());
      QVERIFY(5 * std::ranges::count(regions->labels, -1) < image.space->size());
    }
    settings.regions.atlas = "aparc.a2009s";
    VERIFY_REFUSED(RegionAtlas().ofPoints(image, settings), "has no annotation aparc.a2009s");
  }

  void theTrialsOfARegionAverageToItsCourse() {
    const TrialMaker maker("cap-64");
    const Eigen::VectorXf field = maker.fieldOf(Point(-0.04, 0, 0.08), Point::UnitY());
    const auto recording = maker.epochs(
        6, {-0.1, 0.3}, 1, [&](const std::string&, const Eigen::ArrayXf& times, Random&) -> Eigen::MatrixXf {
          return 10 * field * TrialMaker::bump(0.1, 0.03, times);
        });
    const Reconstruction image = Pipeline().image(recording, onCortex("dspm", Constraint::Loose));
    const SourceRegion region{"a, \"b\"", growRegion(*image.space, {image.peaks[0].position, 0.02})};
    const TextRows rows = regionTrialRows(image, {region}, RegionSummary::Mean);
    const Index samples = image.data->axis.samples;
    QCOMPARE(std::ssize(rows), 1 + 6 * samples);
    Eigen::VectorXd mean = Eigen::VectorXd::Zero(samples);
    for (Index i = 1; i < std::ssize(rows); ++i) mean[(i - 1) % samples] += std::stod(rows[i].at(3)) / 6;
    VERIFY_BELOW(relativeError(mean, regionCourse(image, region, RegionSummary::Mean).cast<double>()), 2e-6);
  }

  void theSubjectsMriBringsItsHeadModelCortexAndRegions() {
    const OtherHeadData data = simulateInOtherHead({.person = "subject", .sources = 30, .loudness = 30});
    AnalysisSettings settings;
    settings.method.id = "dipole";
    const auto meanError = [&] {
      double sum = 0;
      for (const Located& one : locateAll(data, settings)) sum += one.error;
      return sum / static_cast<double>(data.positions.size()) / kMillimetre;
    };
    const double without = meanError();
    settings.anatomy.mri = sharedData("subject");
    const double with = meanError();
    qInfo("%.1f mm without the MRI, %.1f mm with it", without, with);
    // segmentation_test holds the head model alone to 4 mm. Here the digitiser and the coregistration err
    // too.
    VERIFY_BELOW(with, 0.75 * without);

    settings.anatomy = {};
    settings.space.cortex = sharedData("subject");
    settings.regions.atlas = "aparc+aseg";
    const Reconstruction image = Pipeline().geometry(data.recording, settings);
    QVERIFY(image.head->kind == HeadKind::MriBem);
    QCOMPARE(join(image.space->cortex->warnings, " "), "");
    VERIFY_BELOW(static_cast<double>(image.space->dropped) / static_cast<double>(image.space->size()), 0.05);
    const auto regions = RegionAtlas().ofPoints(image, settings);
    QVERIFY(regionsOf(*image.space, *regions, {}).size() >= 68);
    VERIFY_BELOW(static_cast<double>(std::ranges::count(regions->labels, -1)) /
                     static_cast<double>(image.space->size()),
                 0.08);
  }

  void anMriWithoutASkullSaysWhyItGivesNoHeadModel() {
    AnalysisSettings settings;
    settings.anatomy.mri = sharedData("audvis/brain.mgz");
    settings.head.bem.transFile = sharedData("audvis/audvis-trans.fif");
    const Reconstruction image = Pipeline().geometry(audvis(), settings);
    QVERIFY(image.head->kind == HeadKind::Sphere);
    VERIFY_CONTAINS(join(image.warnings, " "), "The head model is not made from the MRI. ");
    settings.anatomy = {};
    settings.head.kind = HeadKind::MriBem;
    VERIFY_REFUSED(Pipeline().geometry(audvis(), settings), "Give one with --mri");
  }
};

REGISTER_SUITE(CortexImagingTest);

}  // namespace sourcescope::test

#include "cortex_imaging_test.moc"
