#include "core/io/open.h"
#include "core/numeric/random.h"
#include "core/preprocess/scanner/gradient_period.h"
#include "core/study/scanner_cleaning.h"
#include "tests/support/files.h"
#include "tests/support/scans.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// Scans without markers, and scans that meet the file's ends or a break.
class ScanTimingTest : public QObject {
  Q_OBJECT

  static constexpr double kRate = 1000;

  struct Sequence {
    int slices = 35;
    double volume = 2;
    double pause = 0;
    double drift = 0;
    double unlike = 0;   // how much the slices differ; they are interleaved
    double aliased = 0;  // the share of a wave above half the sampling rate
    double noise = 0.01;
    double seconds = 24;
    double start = 0;  // the time in the scan of the first sample
  };

  // In volts, without the noise.
  static double artifactAt(const Sequence& sequence, double time) {
    const double within = std::fmod((time + sequence.start) / (1 + sequence.drift), sequence.volume);
    const double length = (sequence.volume - sequence.pause) / sequence.slices;
    const auto slice = static_cast<int>(within / length);
    if (slice >= sequence.slices) return 0;
    const double t = within - slice * length;
    const double height = (slice * 2 % (sequence.slices | 1)) / static_cast<double>(sequence.slices) - 0.5;
    const double envelope = std::pow(std::sin(M_PI * t / length), 2);
    return 1e-3 * envelope *
           (sine(90 + 800 * t, t) + 0.5 * sine(230, t) + 2 * sequence.unlike * height * sine(160, t) +
            sequence.aliased * sine(730, t));
  }

  static Eigen::MatrixXf noiseOf(const Sequence& sequence) {
    return (sequence.noise * 1e-3 * Random(1).normals(1, std::lround(sequence.seconds * kRate)))
        .cast<float>();
  }

  static Eigen::MatrixXf samplesOf(const Sequence& sequence) {
    Eigen::MatrixXf samples = noiseOf(sequence);
    for (Index i = 0; i < samples.cols(); ++i)
      samples(0, i) += static_cast<float>(artifactAt(sequence, static_cast<double>(i) / kRate));
    return samples;
  }

  static scanner::GradientPeriod periodOf(const Sequence& sequence) {
    const Eigen::VectorXf samples = samplesOf(sequence).transpose();
    const Eigen::VectorXf steps = samples.tail(samples.size() - 1) - samples.head(samples.size() - 1);
    return scanner::findGradientPeriod(steps, kRate).value_or(scanner::GradientPeriod{});
  }

  static Stream streamWith(const Eigen::MatrixXf& samples, std::vector<Event> events = {}) {
    Recording header{{.samplingRate = kRate, .channels = {{"Cz", ChannelType::Eeg}}}, true};
    header.events = std::move(events);
    return {header, samplesInMemory(samples)};
  }

  static scanner::Cleaning cleaned(const Stream& stream) {
    return scanner::cleanRecording(stream, {.method = "none"});
  }

  static double greatest(const scanner::Cleaning& cleaning) {
    return allSamples(cleaning.result()).cwiseAbs().maxCoeff();
  }

  static std::vector<Sequence> sequences() {
    std::vector<Sequence> all;
    for (const auto& [slices, volume] : {std::pair(35, 2.0), {33, 2.0}, {40, 2.4}, {21, 1.26}, {8, 0.45}}) {
      for (const double drift : {0.0, 43e-6, -170e-6})
        all.push_back({.slices = slices, .volume = volume, .drift = drift});
    }
    return all;
  }

  static std::string named(const Sequence& sequence, const scanner::GradientPeriod& period) {
    return concat(sequence.slices, " slices, pause ", sequence.pause, ", drift ", sequence.drift, ", noise ",
                  sequence.noise, ", aliased ", sequence.aliased, ": ", period.length,
                  period.slice ? " in slices" : "");
  }

 private slots:
  void aPauseOrUnlikeSlicesShowTheVolume() {
    for (Sequence sequence : sequences()) {
      for (const auto& [pause, unlike, noise, aliased] : {std::tuple(0.0, 0.1, 0.01, 0.0),
                                                          {0.0, 0.3, 0.05, 0.05},
                                                          {0.0004, 0.0, 0.01, 0.0},
                                                          {0.03, 0.0, 0.01, 0.1},
                                                          {0.1, 0.0, 0.12, 0.0}}) {
        sequence.pause = pause;
        sequence.unlike = unlike;
        sequence.noise = noise;
        sequence.aliased = aliased;
        const scanner::GradientPeriod period = periodOf(sequence);
        const double error = std::abs(period.length - sequence.volume * (1 + sequence.drift) * kRate);
        QVERIFY2(!period.slice && error < 0.03, named(sequence, period).c_str());
      }
    }
  }

  void slicesThatAreAlikeGiveOnlyTheirOwnPeriod() {
    for (Sequence sequence : sequences()) {
      for (const double aliased : {0.0, 0.15}) {
        sequence.aliased = aliased;
        const scanner::GradientPeriod period = periodOf(sequence);
        const double slice = sequence.volume * (1 + sequence.drift) * kRate / sequence.slices;
        QVERIFY2(std::abs(period.slice.value_or(0) - slice) < 1e-3, named(sequence, period).c_str());
      }
    }
  }

  void theNotesClaimNoVolumeThatTheDataDoNotShow() {
    const scanner::Cleaning alike = cleaned(streamWith(samplesOf({.drift = 43e-6, .noise = 0.002})));
    VERIFY_CONTAINS(alike.notes.at(0), "slices of 0.05714");
    VERIFY_CONTAINS(alike.notes.at(0), "do not show how many slices");
    VERIFY_BELOW(greatest(alike), 20e-6);
    const scanner::Cleaning unlike =
        cleaned(streamWith(samplesOf({.drift = 43e-6, .unlike = 0.1, .noise = 0.002})));
    VERIFY_CONTAINS(unlike.notes.at(0), "volumes of 2.0000");
    VERIFY_BELOW(greatest(unlike), 20e-6);
  }

  void aScanMayStartAtTheFirstSample() {
    REQUIRE_SHARED_DATA();
    const scanner::Cleaning cleaning = cleaned(openStream(sharedData("faults/scan-starts-at-edge/a.vhdr")));
    VERIFY_BELOW(allSamples(cleaning.result()).leftCols(100).cwiseAbs().maxCoeff(), 20e-6);
  }

  void aFileMayCutAScanAnywhere() {
    for (const double start : {0.0, 0.012, 0.4234, 0.9}) {
      const Sequence sequence{.slices = 15,
                              .volume = 1,
                              .pause = 0.05,
                              .drift = 130e-6,
                              .noise = 0.002,
                              .seconds = 12.02 + start / 2,
                              .start = start};
      VERIFY_BELOW(greatest(cleaned(streamWith(samplesOf(sequence)))), 20e-6);
    }
  }

  void aScanMayMeetABreak() {
    const Sequence sequence{.slices = 15, .volume = 1, .pause = 0.05, .drift = 130e-6, .noise = 0.002};
    const Eigen::MatrixXf whole = samplesOf(sequence);
    for (const bool markers : {false, true}) {
      // What follows the join is too short to be a scan of its own.
      for (const Index join : {9410, 12850, 20020}) {
        constexpr Index kLost = 1337;
        Eigen::MatrixXf joined(1, whole.cols() - kLost);
        joined << whole.leftCols(join), whole.rightCols(joined.cols() - join);
        std::vector<Event> events{{static_cast<double>(join) / kRate, 0, std::string(kJoinLabel)}};
        for (Index volume = 0; markers && volume < 24; ++volume) {
          const Index at = std::lround(1000.13 * static_cast<double>(volume));
          if (at < join || at >= join + kLost)
            events.push_back({static_cast<double>(at < join ? at : at - kLost) / kRate, 0, "R128"});
        }
        VERIFY_BELOW(greatest(cleaned(streamWith(joined, events))), 20e-6);
      }
    }
    Eigen::MatrixXf gapped = whole;
    gapped.middleCols(10300, 150).setZero();
    const scanner::Cleaning cleaning = cleaned(streamWith(gapped, {{10.3, 0.15, std::string(kGapLabel)}}));
    VERIFY_BELOW(greatest(cleaning), 20e-6);
    QVERIFY(allSamples(cleaning.result()).middleCols(10305, 140).isZero(1e-9));
  }

  void whatCannotBeCleanedIsMarkedBad() {
    Eigen::MatrixXf samples = samplesOf({.slices = 15, .volume = 1, .pause = 0.05, .noise = 0.002});
    samples.rightCols(4000) = noiseOf({.noise = 0.002, .seconds = 4});
    samples.middleCols(22000, 1000) = noiseOf({.noise = 1, .seconds = 1});
    const std::vector<Event> events = cleaned(streamWith(samples)).result().header.events;
    const auto span = std::ranges::find(events, "BAD_gradient", &Event::label);
    QVERIFY(span != events.end());
    QCOMPARE(span->onset, 22.0);
    QCOMPARE(span->duration, 1.0);
  }
};

REGISTER_SUITE(ScanTimingTest);

}  // namespace sourcescope::test

#include "scan_timing_test.moc"
