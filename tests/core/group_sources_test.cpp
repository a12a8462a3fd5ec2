#include <QtTest>

#include "core/cohort/group_engine.h"
#include "core/cohort/group_text.h"
#include "core/cohort/morph.h"
#include "core/cohort/study_opening.h"
#include "core/study/pipeline.h"
#include "tests/score/other_heads.h"
#include "tests/support/simulated_study.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

GroupStudy studyOf(const std::string& folder, OptionTexts options) {
  Warnings unused;
  return openStudy({.paths = {folder}, .options = std::move(options)}, unused);
}

GroupStudy smallStudyOf(const std::string& folder, OptionTexts options = {}) {
  options.insert(options.begin(),
                 {{"condition", "A"}, {"minus", "B"}, {"window", "0.07,0.13"}, {"grid", "10"}});
  return studyOf(folder, std::move(options));
}

Point peakOfGroup(const GroupResult& result) {
  return result.common->space->points.col(result.places.at(0).peak % result.points());
}

class GroupSourcesTest : public QObject {
  Q_OBJECT

 private slots:
  void anEffectInTwentyHeadsIsFoundWithinTenMillimetres() {
    REQUIRE_SHARED_DATA();
    // `scripts/score groups` tries five more places.
    VERIFY_BELOW(locateInTwentyHeads(Point(-48, -24, 14) * kMillimetre).maxCoeff() / kMillimetre, 10);
  }

  void swappedLabelsOfRealSubjectsAreRarelySignificant() {
    REQUIRE_SHARED_DATA();
    GroupEngine engine(2e9);
    for (const auto& [space, measure] :
         {std::pair("sensors", "auto"), std::pair("sources", "strength"), std::pair("sources", "current")}) {
      GroupStudy study = studyOf(sharedData("real/n400"), {{"condition", "Violation"},
                                                           {"minus", "Control"},
                                                           {"window", "0.35,0.6"},
                                                           {"space", space},
                                                           {"measure", measure}});
      const GroupResult real = engine.compute(study);
      // Swapping a subject's labels only turns the sign of its values, so the 200 tests need not image again.
      std::swap(study.settings.analysis.condition, study.settings.analysis.contrast.minus);
      VERIFY_BELOW((engine.compute(study).values + real.values).norm() / real.values.norm(), 4e-6);
      Random random(7);
      int significant = 0;
      for (std::uint64_t test = 0; test < 200; ++test) {
        const Eigen::VectorXf signs = random.normals(26, 1).cast<float>().cwiseSign();
        significant += infer(real.values * signs.asDiagonal(), real.neighbours(), {},
                             {.permutations = 500, .seed = test})
                                   .p.minCoeff() <= 0.05F
                           ? 1
                           : 0;
      }
      VERIFY_BELOW(significant, 16.5);
    }
  }

  void unequalTrialCountsMakeNoEffect() {
    const auto nullStudy = [](bool countsAreKnown) {
      const Scratch scratch;
      return GroupEngine().compute(smallStudyOf(writeStudy(scratch, 16, [&](int number) {
        Recording recording =
            simulatedSubject({.seed = static_cast<std::uint64_t>(number), .effect = 0, .trials = {10, 160}});
        if (!countsAreKnown) recording.conditions[0].trials = 160;
        return recording;
      })));
    };
    const GroupResult guarded = nullStudy(true);
    VERIFY_BELOW(0.05, guarded.inference.p.minCoeff());
    VERIFY_BELOW(std::abs(guarded.inference.t.mean()), 1);
    // That is the guard's doing: without the counts, the noisier condition is the stronger nearly everywhere.
    VERIFY_BELOW(5, nullStudy(false).inference.t.mean());
  }

  void valuesDoNotGrowWithASubjectsTrials() {
    const Scratch scratch;
    const GroupResult result = GroupEngine().compute(
        smallStudyOf(writeStudy(scratch, 8,
                                [](int number) {
                                  const int trials = number <= 4 ? 100 : 1600;
                                  return simulatedSubject({.seed = static_cast<std::uint64_t>(number),
                                                           .trials = {trials, trials}});
                                }),
                     {{"measure", "current"}, {"noise-model", "white"}}));
    const Eigen::VectorXf atPeak = result.values.row(result.places.at(0).peak);
    VERIFY_BELOW(std::abs(atPeak.head(4).mean() / atPeak.tail(4).mean() - 1), 0.1);
  }

  void aSubjectsValuesAreThoseOfItsOwnImages() {
    const Scratch scratch;
    const GroupStudy study = smallStudyOf(writeStudy(scratch, 2), {{"method", "mne"}});
    const GroupResult result = GroupEngine().compute(study);
    QCOMPARE(result.unit, "A·m");
    AnalysisSettings settings = study.settings.analysis;
    settings.anatomy.mri = kTemplateMri;
    settings.contrast.minus.clear();
    const auto recording = std::make_shared<const Recording>(openRecording(study.subjects[0].runs[0].file));
    const Reconstruction first = Pipeline().image(recording, settings);
    settings.condition = "B";
    // The noise of a difference is twice that of a condition, but λ² is relative to it.
    const Eigen::VectorXf difference = first.map - Pipeline().image(recording, settings).map;
    const Morph morph(*first.space, *first.anatomy, *result.common->space);
    VERIFY_BELOW(relativeError(result.values.col(0).cast<double>(),
                               morph.apply(difference).cwiseProduct(morph.covered).cast<double>()),
                 2e-6);
  }

  void everyDesignAndCorrectionFindsTheEffect() {
    const Scratch scratch;
    std::string table = "participant_id\tkind\tdose\n";
    const std::string folder = writeStudy(scratch, 14, [&](int number) {
      table += concat(number, number > 7 ? "\tstrong\t" : "\tweak\t", number, "\n");
      return simulatedSubject({.seed = static_cast<std::uint64_t>(number), .effect = 0.1 * number});
    });
    writeFile(folder + "/participants.tsv", table);
    GroupEngine engine(1e9);
    for (const OptionTexts& options : std::vector<OptionTexts>{{},
                                                               {{"correction", "max"}},
                                                               {{"correction", "tfce"}},
                                                               {{"correction", "fdr"}},
                                                               {{"groups", "kind=strong,weak"}},
                                                               {{"correlate", "dose"}},
                                                               {{"over-time", "yes"}},
                                                               {{"measure", "current"}, {"over-time", "yes"}},
                                                               {{"reg", "1"}}}) {
      const GroupResult result = engine.compute(smallStudyOf(folder, options));
      QCOMPARE(result.fault, "");
      QVERIFY(result.isSignificant(result.inference.clusters.at(0)));
      QVERIFY(result.inference.clusters[0].mass > 0);
      // The grid's cells are 10 mm wide, and the values are interpolated from another such grid.
      const Point effect =
          AnatomyStage().place(*result.subjects[0].data->recording, {})->mniOf(kEffectInHead);
      VERIFY_BELOW((peakOfGroup(result) - effect).norm() / kMillimetre, 12);
      if (result.times.samples > 1)
        VERIFY_BELOW(std::abs(result.times.time(result.places[0].peak / result.points()) - 0.1), 0.006);
    }
  }

  void theWayToAResultDoesNotChangeIt() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 6);
    // The budget holds some of the subjects, and not all.
    GroupEngine engine(1.2e7);
    for (const OptionTexts& options : std::vector<OptionTexts>{
             {{"reg", "3"}}, {{"window", "0,0.2"}}, {{"method", "dspm"}}, {{"lowpass", "40"}}})
      engine.compute(smallStudyOf(folder, options));
    const GroupResult arrived = engine.compute(smallStudyOf(folder));
    QCOMPARE(arrived.values, GroupEngine().compute(smallStudyOf(folder)).values);
    saveRecording(folder + "/sub-03-ave.fif", simulatedSubject({.seed = 99}));
    const GroupResult changed = engine.compute(smallStudyOf(folder));
    QVERIFY(changed.values.col(2) != arrived.values.col(2));
    QCOMPARE(changed.subjects[1].data, arrived.subjects[1].data);
  }

  void freeSurferSubjectsAreMatchedFoldByFold() {
    REQUIRE_SHARED_DATA();
    const CommonSpace common =
        makeCommonSpace(commonSpaceSettings({.space = {.cortex = sharedData("fsaverage5")}}));
    AnalysisSettings settings;
    settings.space.cortex = sharedData("subject");
    settings.anatomy.mri = sharedData("subject/mri/T1.mgz");
    settings.rules.defaults = Defaults::First;
    auto anatomy = AnatomyStage().place({}, settings);
    HeadModel anywhere;
    anywhere.interior.radius = 1;
    SourceSpace own =
        makeCortexSpace(CortexStage().place({}, settings, [&] { return anatomy; }), anywhere, 8196);
    const auto depthsOf = [](const SourceSpace& space) {
      return Eigen::VectorXf(space.cortex->own->depth(space.vertices));
    };
    const auto onSphere = [](const SourceSpace& space) {
      return Eigen::MatrixXf(Points(space.cortex->own->sphere(Eigen::all, space.vertices))
                                 .colwise()
                                 .normalized()
                                 .cast<float>()
                                 .transpose());
    };
    const Morph registered(own, *anatomy, *common.space);
    // FreeSurfer lines up the depths of the sulci.
    const Eigen::ArrayXf moved = registered.apply(depthsOf(own));
    const Eigen::ArrayXf wanted = depthsOf(*common.space);
    VERIFY_BELOW(
        0.85,
        (moved - moved.mean()).matrix().normalized().dot((wanted - wanted.mean()).matrix().normalized()));
    const Eigen::MatrixXf places = onSphere(own);
    const auto missOnSphere = [&](const Morph& morph) {
      return (morph.apply(places) - onSphere(*common.space)).rowwise().norm().mean();
    };
    VERIFY_BELOW(missOnSphere(registered), 0.02);

    // Without the sphere it goes by MNI coordinates, which match the folds only roughly, but never cross the
    // midline.
    auto unregistered = std::make_shared<Cortex>(*own.cortex->own);
    unregistered->sphere.resize(3, 0);
    auto placed = std::make_shared<PlacedCortex>(*own.cortex);
    placed->own = unregistered;
    own.cortex = placed;
    const Morph rough(own, *anatomy, *common.space);
    VERIFY_BELOW(3 * missOnSphere(registered), missOnSphere(rough));
    VERIFY_BELOW(missOnSphere(rough), 0.2);
    const auto sidesOf = [](const SourceSpace& space) {
      return Eigen::VectorXf(Eigen::VectorXf::NullaryExpr(space.size(), [&](Index i) {
        return space.vertices[i] < space.cortex->own->leftCount ? -1.0F : 1.0F;
      }));
    };
    VERIFY_BELOW((rough.apply(sidesOf(own)) - sidesOf(*common.space)).cwiseAbs().maxCoeff(), 1e-6);
  }
};

REGISTER_SUITE(GroupSourcesTest);

}  // namespace

}  // namespace sourcescope::test

#include "group_sources_test.moc"
