#include "core/detect/spike_scan.h"
#include "core/detect/spike_marks.h"
#include "core/preprocess/filter.h"
#include "core/study/reading.h"
#include "tests/score/simulated_spikes.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SpikeScanTest : public QObject {
  Q_OBJECT

  static std::vector<SpikeCluster> clustersIn(const Stream& stream) {
    return SpikeMarks{scanForSpikes(stream).suggestions}.clusters();
  }

  static double furthestFrom(const std::vector<double>& truth, const SpikeCluster& cluster) {
    if (truth.size() != cluster.members.size()) return 1e9;
    double furthest = 0;
    for (size_t i = 0; i < truth.size(); ++i)
      furthest = std::max(furthest, std::abs(truth[i] - cluster.members[i].time));
    return furthest;
  }

 private slots:
  void twoFociAreTwoClusters() {
    EpilepsyEeg eeg(60);
    const std::vector<double> left = eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 1.5, 3.1);
    const std::vector<double> right = eeg.addSpikes(EpilepsyEeg::kRightFrontal, 3, 6.2);
    const std::vector<SpikeCluster> clusters = clustersIn(eeg.stream());
    QCOMPARE(clusters.size(), 2U);
    VERIFY_BELOW(furthestFrom(left, clusters[0]), 0.01);
    VERIFY_BELOW(furthestFrom(right, clusters[1]), 0.01);
    QCOMPARE(clusters[0].name(), "Cluster 1 (T7)");
    VERIFY_BELOW(
        furthestFrom(right,
                     SpikeMarks{findSimilarSpikes(eeg.stream(), {right[3]}).suggestions}.clusters().at(0)),
        0.01);
    std::vector<double> both = left;
    both.insert(both.end(), right.begin(), right.end());
    QCOMPARE(splitSpikes(eeg.stream(), both), right);
  }

  // The background is another run than those that the scan was tuned on.
  void findsSimulatedSpikesInRealEeg() {
    REQUIRE_SHARED_DATA();
    for (const bool tenTwenty : {false, true}) {
      const Recording background = restingEeg("real/fists.edf", tenTwenty);
      DetectionCount found;
      DetectionCount similar;
      for (int seed = 1; seed <= 6; ++seed) {
        const SimulatedSpikes simulated = withSpikes(background, seed);
        const Suggestions suggestions = scanForSpikes(simulated.stream).suggestions;
        found.add(suggestions, kUsualSensitivity, timesOfBoth(simulated));
        QVERIFY(fociAreLargestClusters(suggestions, simulated));
        similar.add(findSimilarSpikes(simulated.stream, {simulated.times[0][2]}).suggestions,
                    kUsualSensitivity, simulated.times[0]);
      }
      VERIFY_BELOW(1 - found.share(), 0.15);
      VERIFY_BELOW(found.falsePerMinute(), 2);
      VERIFY_BELOW(1 - similar.share(), 0.05);
    }
  }

  // The fifth mark, at 18 s, is no larger than the waves around it (docs/validation.md).
  void findsThePatientsSharpWaves() {
    REQUIRE_SHARED_DATA();
    const std::vector<SpikeCluster> clusters =
        clustersIn(openData(sharedData("real/temporal-spikes.edf"), {}, "").placed);
    QCOMPARE(clusters.size(), 1U);
    for (const double marked : {2.0, 6.002, 10.004, 14.006})
      QVERIFY(std::ranges::any_of(clusters[0].members, [&](const ClusterMember& member) {
        return std::abs(member.time - marked) < 0.03;
      }));
    QVERIFY(clustersIn(openData(sharedData("real/eyes-closed.edf"), {}, "").placed).empty());
  }

  void artifactsAreNoSpikes_data() {
    QTest::addColumn<QString>("kind");
    for (const char* kind : {"blink", "pop", "muscle", "alpha", "heart", "mains", "flat"})
      QTest::newRow(kind) << kind;
  }

  // Each is as large as the spikes among it, or larger.
  void artifactsAreNoSpikes() {
    QFETCH(QString, kind);
    EpilepsyEeg eeg(40);
    const std::vector<double> spikes = eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 2, 8);
    const auto& channels = eeg.recording.channels;
    const auto patternOf = [&](const std::function<double(const Point&)>& at) {
      return Eigen::VectorXd(Eigen::VectorXd::NullaryExpr(std::ssize(channels), [&](Index row) {
        return at(channels[row].position.value_or(Point::Zero()));
      }));
    };
    const auto only = [&](const char* name) {
      return Eigen::VectorXd(
          Eigen::VectorXd::Unit(std::ssize(channels), eeg.recording.findChannel(name).value_or(0)));
    };
    Random random(5);
    for (const double time : {4.0, 7.0, 13.0, 15.5, 21.0, 29.0, 31.5}) {
      if (kind == "blink")
        eeg.add(
            patternOf([](const Point& at) { return std::exp(-(at - Point(0, 0.1, 0.03)).norm() / 0.04); }),
            time, 0.6, [](double t) { return 500e-6 * EpilepsyEeg::bump(t, t < 0 ? 0.04 : 0.09); });
      if (kind == "pop")
        eeg.add(only("C4"), time, 0.5, [](double t) { return t < 0 ? 0 : 200e-6 * std::exp(-t / 0.04); });
      for (const char* name : {"T8", "F8", "T10", "FC6"}) {
        if (kind == "muscle")
          eeg.add(only(name), time, 0.4,
                  [&](double t) { return 80e-6 * random.normal() * EpilepsyEeg::bump(t, 0.15); });
      }
      if (kind == "alpha")
        eeg.add(eeg.field({0, -0.055, 0.05}, -Point::UnitY()), time, 1.2, [](double t) {
          return 100e-6 * EpilepsyEeg::bump(t, 0.4) * std::cos(20 * std::numbers::pi * t);
        });
      if (kind == "flat")
        eeg.recording.conditions[0]
            .data.middleCols(std::lround(time * EpilepsyEeg::kRate), 150)
            .setConstant(time < 20 ? 0 : std::nanf(""));
    }
    for (int beat = 0; kind == "heart" && beat < 48; ++beat)
      eeg.add(patternOf([](const Point& at) { return -12 * at.x() - 6 * at.z(); }), 0.5 + 0.82 * beat, 0.1,
              [](double t) { return 100e-6 * EpilepsyEeg::bump(t, 0.012); });
    if (kind == "mains")
      eeg.add(random.normals(std::ssize(channels), 1), 20, 20,
              [](double t) { return 200e-6 * std::sin(100 * std::numbers::pi * t); });
    const std::vector<SpikeCluster> clusters = clustersIn(eeg.stream());
    QCOMPARE(clusters.size(), 1U);
    VERIFY_BELOW(furthestFrom(spikes, clusters[0]), 0.012);
  }

  // They are as regular as a heart, and must not be taken for one.
  void periodicDischargesStay() {
    for (const Point& source : {EpilepsyEeg::kLeftTemporal, Point(-0.03, 0.005, 0.03)}) {
      EpilepsyEeg eeg(40);
      const std::vector<double> spikes = eeg.addSpikes(source, 1, 1.1);
      VERIFY_BELOW(furthestFrom(spikes, clustersIn(eeg.stream()).at(0)), 0.015);
    }
  }

  void findsSpikesInMeg() {
    REQUIRE_SHARED_DATA();
    Recording meg{static_cast<const Info&>(*audvis()), true};
    const HeadModel head = makeHeadModel(meg, Modality::Meg, {});
    Random random(7);
    Eigen::MatrixXf patterns(std::ssize(head.channels), 150);
    for (auto pattern : patterns.colwise())
      pattern = head.gain(head.scalp.centre + 0.065 * random.inBall()) * random.direction().cast<float>();
    Eigen::MatrixXd courses = 3e-9 * random.normals(patterns.cols(), std::lround(30 * meg.samplingRate));
    for (Index i = 1; i < courses.cols(); ++i) courses.col(i) += 0.96 * courses.col(i - 1);
    patterns.col(0) = head.gain(head.scalp.centre + Point(-0.05, 0, 0.02)).col(1);
    const std::vector<double> spikes{3, 9.5, 14, 22.2, 27};
    for (const double time : spikes) {
      for (Index i = 0; i < courses.cols(); ++i)
        courses(0, i) += 400e-9 * EpilepsyEeg::bump(static_cast<double>(i) / meg.samplingRate - time, 0.015);
    }
    meg.conditions = {{.data = Eigen::MatrixXf::Zero(std::ssize(meg.channels), courses.cols())}};
    meg.conditions[0].data(head.channels, Eigen::all) = patterns * courses.cast<float>();
    const std::vector<SpikeCluster> clusters = clustersIn(streamOf(meg));
    QCOMPARE(clusters.size(), 1U);
    VERIFY_BELOW(furthestFrom(spikes, clusters[0]), 0.012);
    VERIFY_CONTAINS(clusters[0].name(), "MEG");
  }

  void skipsBadSpansAndRefusesWhatItCannotScan() {
    EpilepsyEeg eeg(30);
    eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 5, 10);
    eeg.recording.events = {{12, 6, "bad movement"}};
    const Suggestions found = scanForSpikes(eeg.stream()).suggestions;
    QCOMPARE(found.seconds, 24);
    VERIFY_BELOW(furthestFrom({5, 25}, SpikeMarks{found}.clusters().at(0)), 0.01);
    Recording other = eeg.recording;
    other.conditions[0].data.row(1).setZero();
    VERIFY_CONTAINS(describeClusters({}, scanForSpikes(streamOf(other)).suggestions), "they seem faulty: F7");
    other.samplingRate = 64;
    VERIFY_REFUSED(scanForSpikes(streamOf(other)), "under 100 Hz");
    other = eeg.recording;
    for (Channel& channel : other.channels) channel.position.reset();
    VERIFY_REFUSED(scanForSpikes(streamOf(other)), "with positions");
    other = eeg.recording;
    other.conditions[0].data.setZero();
    QVERIFY(scanForSpikes(streamOf(other)).suggestions.spikes.empty());
  }
};

REGISTER_SUITE(SpikeScanTest);

}  // namespace sourcescope::test

#include "spike_scan_test.moc"
