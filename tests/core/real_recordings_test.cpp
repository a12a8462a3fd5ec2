#include "core/base/text.h"
#include "core/study/verdict.h"
#include "tests/score/other_heads.h"
#include "tests/score/real_cases.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class RealRecordingsTest : public QObject {
  Q_OBJECT

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void theDefaultsFindThePatientsSources() {
    for (const RealCase& real : patientCases()) {
      Pipeline pipeline;
      for (const std::string method : {"sloreta", "agmn-rug", "champagne", "dipole"}) {
        if (real.settings.window && method != "sloreta") continue;
        const Score score = scoreOf(pipeline, real, method);
        const std::string told = concat(real.name, ", ", method, ": ", score.distance / kMillimetre, " mm. ",
                                        score.verdict, score.refusal);
        QVERIFY2(score.plausible, told.c_str());
        if (real.latency || real.settings.time == 0.0) QVERIFY2(score.reliable, told.c_str());
        if (real.settings.time == 0.0) VERIFY_CONTAINS(score.verdict, "left temporal");
        // A clip of seizure has no quiet part to be judged by.
        if (real.settings.window) VERIFY_CONTAINS(score.verdict, "no noise to judge");
      }
    }
  }

  void aMethodThatIsDrawnAwayFromTheSourceIsNotCalledReliable() {
    const RealCase touch = patientCases().back();
    Pipeline pipeline;
    for (const char* method : {"dspm", "loreta"}) {
      const Score score = scoreOf(pipeline, touch, method);
      QVERIFY(!score.plausible && !score.reliable);
      VERIFY_CONTAINS(score.verdict, "methods disagree");
    }
  }

  // `scripts/score constants` moves them one at a time.
  void theyHoldWithEveryConstantHalvedOrDoubled() {
    for (const RealCase& real : patientCases()) {
      for (const double factor : {0.5, 2.0}) {
        Rules rules;
        for (double* constant : {&rules.modelError, &rules.samplesPerChannel, &rules.greyReach,
                                 &rules.capError, &rules.earliestResponse, &rules.outlier})
          *constant *= factor;
        Pipeline pipeline;
        const Score score = scoreOf(pipeline, real, "sloreta", rules);
        QVERIFY2(score.plausible,
                 concat(real.name, " at ", factor, ": ", score.distance / kMillimetre, " mm").c_str());
      }
    }
  }

  void aFirstPictureOfFewTrialsIsRightOrCalledUnreliable() {
    for (const RealCase& real : fewTrialCases()) {
      Pipeline pipeline;
      for (const char* method : {"sloreta", "mne", "dspm", "agmn-rug", "champagne", "lcmv", "dipole"}) {
        const Score score = scoreOf(pipeline, real, method);
        QCOMPARE(score.refusal, "");
        QVERIFY2(score.plausible || !score.reliable,
                 concat(real.name, ", ", method, ": ", score.verdict).c_str());
      }
    }
  }

  // A smaller sample than `scripts/score noise` takes.
  void restingEegIsSeldomCalledReliable() {
    int reliable = 0;
    for (const bool keepTrials : {true, false}) {
      reliable += falseAlarms("real/eyes-open.edf", 25, 10, false, keepTrials).reliable;
      reliable += falseAlarms("real/eyes-closed.edf", 25, 30, true, keepTrials).reliable;
    }
    QVERIFY2(reliable <= 8, concat(reliable, " of 100").c_str());
  }

  // Likewise of `scripts/score coverage`.
  void theRadiusHoldsSourcesInOtherHeads() {
    std::vector<Located> all;
    for (const OtherHead& head : {OtherHead{"audvis", 19}, OtherHead{"audvis", 64}, OtherHead{"subject", 256},
                                  OtherHead{"subject", 0}}) {
      OtherHead few = head;
      few.sources = 30;
      const std::vector<Located> located = locateAll(simulateInOtherHead(few), {});
      VERIFY_BELOW(medianOf(located, &Located::radius95), 30 * kMillimetre);
      std::ranges::copy(located, std::back_inserter(all));
    }
    qInfo("%.1f %% held", 100 * coverageOf(all));
    QVERIFY(coverageOf(all) >= 0.9 && coverageOf(all) <= 0.99);
  }

  void electrodesPlacedByNameFindASourceInAnotherHead() {
    const OtherHeadData data = simulateInOtherHead({.measured = false, .sources = 12});
    AnalysisSettings settings;
    const double onTemplate = medianOf(locateAll(data, settings), &Located::error);
    settings.anatomy.mri = sharedData("audvis/T1.mgz");
    settings.head.bem = {{sharedData("audvis/sample-1280-1280-1280-bem.fif")},
                         sharedData("audvis/audvis-trans.fif")};
    const double onOwnScalp = medianOf(locateAll(data, settings), &Located::error);
    qInfo("%.1f mm on the template, %.1f mm on the own scalp", 1e3 * onTemplate, 1e3 * onOwnScalp);
    VERIFY_BELOW(onTemplate, 20 * kMillimetre);
    VERIFY_BELOW(onOwnScalp, 7 * kMillimetre);
  }
};

REGISTER_SUITE(RealRecordingsTest);

}  // namespace sourcescope::test

#include "real_recordings_test.moc"
