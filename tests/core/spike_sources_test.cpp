#include "core/detect/seizure.h"
#include "core/detect/trend.h"
#include "core/study/finding.h"
#include "core/study/session/session_text.h"
#include "core/study/verdict.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SpikeSourcesTest : public QObject {
  Q_OBJECT

  static SpikeMarks threeSuggestions() {
    return {{{{1, 20, 1, "F7"}, {2, 6, 1, "F7"}, {3, 12, 2, "T8"}, {4, 15, 1, "F7"}}, kUsualSensitivity, 60}};
  }

  static Finding findingOf(const EpilepsyEeg& eeg, const std::vector<double>& times) {
    SpikeMarks marks;
    marks.decide(1, times, Decision::Accepted);
    return *imageClusters(marks.clusters(), eeg.stream(), {}, std::nullopt, 1).findings.at(0).finding;
  }

 private slots:
  void decisionsAreAnnotations() {
    SpikeMarks marks = threeSuggestions();
    QCOMPARE(marks.clusters().at(0).imagedTimes(), (std::vector{1.0, 4.0}));
    marks.decide(1, std::array{1.0}, Decision::Accepted);
    marks.decide(1, std::array{1.0}, Decision::Accepted);
    QVERIFY(marks.events.size() == 1 && marks.events[0].label == "spike/1");
    QCOMPARE(marks.clusters().at(0).imagedTimes(), std::vector{1.0});
    marks.decide(1, std::array{1.0}, Decision::Rejected);
    QVERIFY(marks.events.empty() && marks.clusters().at(0).count() == 1);
    marks.suggestions.sensitivity = 100;
    QCOMPARE(marks.clusters().at(0).imagedTimes(), (std::vector{2.0, 4.0}));
    marks.merge(2, 1);
    QCOMPARE(
        describeClusters(marks.clusters(), marks.suggestions),
        "Spikes in 60 s at sensitivity 100: 3 suggested and not yet reviewed, 1 rejected, in 1 cluster.");
  }

  void aNewScanKeepsWhatAPersonDecided() {
    SpikeMarks marks = threeSuggestions();
    marks.events = {{1.02, 0, "Spike"}, {3, 0, "spike/1"}, {9, 0, "spike"}, {10, 0, "spiked drink"}};
    marks.decide(1, std::array{4.0}, Decision::Rejected);
    marks.adoptScan(threeSuggestions().suggestions);
    const std::vector<SpikeCluster> clusters = marks.clusters();
    QCOMPARE(clusters.size(), 3U);
    // The type that the person gave to the spike at 3 s is that cluster's number now.
    QVERIFY(clusters[0].number == 2 && clusters[0].times(Decision::Accepted) == std::vector{1.02});
    QCOMPARE(clusters[0].times(Decision::Rejected), std::vector{4.0});
    QVERIFY(clusters[1].name() == "Marked spikes" && clusters[2].name() == "Cluster 1 (T8)");
    marks.decide(0, std::array{9.0}, Decision::Rejected);
    QCOMPARE(marks.clusters().at(1).times(Decision::Rejected), std::vector{9.0});
  }

  void aSessionHoldsSuggestionsFindingsAndText() {
    Session session;
    Reviewing& review = session.review.emplace();
    review.source.file = "/data/a.edf";
    review.suggestions = threeSuggestions().suggestions;
    review.suggestions.spikes[1] = {2.0001, 5.25, 3, "EEG F7, left", true};
    Imaging imaging;
    imaging.data =
        Recipe{.source = review.source, .take = DataPart::Spikes, .spikes = {"A \"B\"", {1, 4.0625}, true}};
    imaging.settings.preparation.groups = {SensorGroup::LeftTemporal, SensorGroup::LeftFrontal};
    session.findings = {{"Left <b>", 3, false, 0.75, imaging}};
    session.report = {"Ærø", "12", "Two\nlines", "None"};
    const std::string text = formatSession(session, "/data");
    QVERIFY(parseSession(text, "/data") == session);
    QCOMPARE(pathsOf(parseSession(text, "/moved")), std::vector<std::string>{"/moved/a.edf"});
    VERIFY_REFUSED(parseSession(replaceAll(text, "\"pink\"", "\"puce\""), "/data"), "colour");
    VERIFY_REFUSED(parseSession(replaceAll(text, "2.0001,5.25,3", "2.0001,5.25,-3"), "/data"), "a cluster");
  }

  void marksSnapAndAlign() {
    EpilepsyEeg eeg(60);
    const std::vector<double> truth = eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 2, 3);
    std::vector<double> marked = truth;
    Random random(1);
    for (double& time : marked) time += 0.01 + 0.06 * (random.uniform() - 0.5);
    const std::vector<double> aligned = alignSpikes(eeg.stream(), marked);
    for (size_t i = 0; i < truth.size(); ++i) {
      VERIFY_BELOW(std::abs(aligned[i] - truth[i]), 0.005);
      VERIFY_BELOW(std::abs(peakNear(eeg.stream(), marked[i]) - truth[i]), 0.009);
    }
    // A Gaussian is at half its height 1.18 standard deviations before its peak, and at 15 % at 1.95.
    const Recording average = averageSpikes(eeg.stream(), marked, "left");
    const double peak = timeOfPhase(average, SpikePhase::Peak);
    VERIFY_BELOW(std::abs(peak), 1.1 / EpilepsyEeg::kRate);
    VERIFY_BELOW(std::abs(timeOfPhase(average, SpikePhase::HalfRise) - peak + 1.177 * 0.015), 0.004);
    VERIFY_BELOW(std::abs(timeOfPhase(average, SpikePhase::Onset) - peak + 1.948 * 0.015), 0.004);
  }

  // The data come from another head model than the one that images them.
  void aFocusStaysAndASpreadMoves() {
    REQUIRE_TEMPLATE();
    EpilepsyEeg still(90);
    const Finding focal = findingOf(still, still.addSpikes(EpilepsyEeg::kLeftTemporal, 2, 3));
    const SpikeSources sources = focal.spikes.value_or(SpikeSources());
    VERIFY_BELOW((focal.image.peaks.at(0).position - EpilepsyEeg::kLeftTemporal).norm(), 0.015);
    VERIFY_CONTAINS(focal.subjectText(),
                    "29 accepted spikes, 19 a minute. The average of 29 is imaged at half-rise");
    VERIFY_CONTAINS(sources.movement, "stays within");
    QVERIFY(!sources.moves && sources.cloud.size() > 25);
    for (const FittedDipole& dipole : sources.cloud)
      VERIFY_BELOW((dipole.position - EpilepsyEeg::kLeftTemporal).norm(), 0.04);

    EpilepsyEeg spreading(90);
    const std::vector<double> times = spreading.addSpikes(EpilepsyEeg::kRightFrontal, 2, 3);
    for (const double time : times)
      spreading.add(spreading.field(EpilepsyEeg::kLeftTemporal, Point::UnitX()), time - 0.028, 0.2,
                    [](double t) { return 75e-6 * EpilepsyEeg::bump(t, 0.014); });
    const SpikeSources spread = findingOf(spreading, times).spikes.value_or(SpikeSources());
    VERIFY_CONTAINS(spread.movement, "The source moves");
    VERIFY_BELOW((spread.phases[0].position.value_or(Point::Zero()) - EpilepsyEeg::kLeftTemporal).norm(),
                 0.02);
    VERIFY_BELOW((spread.phases[2].position.value_or(Point::Zero()) - EpilepsyEeg::kRightFrontal).norm(),
                 0.02);
  }

  // The span is marked 8 s into the seizure, so whatever lies just before it is seizure too.
  void aSeizureIsImagedAgainstAQuietSpan() {
    REQUIRE_TEMPLATE();
    EpilepsyEeg eeg(150);
    eeg.addSeizure(EpilepsyEeg::kLeftTemporal, 110, 10);
    eeg.addSeizure(EpilepsyEeg::kRightFrontal, 5, 5);
    eeg.add(eeg.field({0, -0.055, 0.05}, Point::UnitY()), 75, 75,
            [](double t) { return 80e-6 * std::sin(20 * std::numbers::pi * t); });
    const SeizureRhythm rhythm = findSeizureRhythm(eeg.stream(), {118, 126});
    QCOMPARE(rhythm.frequency, 6);
    const Interval quiet = rhythm.quiet.value_or(Interval());
    QVERIFY(quiet.from > 15 && quiet.to <= 88);
    Imaging imaging;
    planSeizure(imaging.settings, eeg.stream(), {118, 126});
    Recipe& recipe = imaging.data.emplace();
    recipe.about = ExcerptTimes::of(imaging.settings);
    Pipeline pipeline;
    const Finding finding = makeFinding(imaging, takePart(eeg.stream(), recipe, {}), pipeline);
    VERIFY_BELOW((finding.image.peaks.at(0).position - EpilepsyEeg::kLeftTemporal).norm(), 0.02);
    VERIFY_CONTAINS(finding.image.verdict->headline(), "Reliable");

    const SeizureRhythm early = findSeizureRhythm(eeg.stream(), {6, 14});
    QVERIFY(!early.quiet && early.warnings.size() == 1);
    VERIFY_REFUSED(findSeizureRhythm(eeg.stream(), {118, 118.2}), "from 1 s");

    const std::vector<Spectrogram> sides = spectrogramsOf(eeg.stream(), 30);
    QVERIFY(sides.size() == 2 && sides[0].title == "Left");
    constexpr Index kSixHertz = 11;
    QVERIFY(sides[0].decibels(kSixHertz, 24) > sides[0].decibels(kSixHertz, 15) + 15);
    QVERIFY(sides[0].decibels(kSixHertz, 24) > sides[1].decibels(kSixHertz, 24) + 3);
  }
};

REGISTER_SUITE(SpikeSourcesTest);

}  // namespace sourcescope::test

#include "spike_sources_test.moc"
