#include "core/io/open.h"
#include "core/study/scanner_cleaning.h"
#include "tests/support/recording_files.h"
#include "tests/support/scans.h"

namespace sourcescope::test {

// A fault in one channel changes the cleaning only there, and only for a moment.
class ChannelStepsTest : public QObject {
  Q_OBJECT

  static constexpr Index kRow = 2;
  static constexpr double kOnset = 20.3;
  using Change = std::function<float(double secondsAfter, float value)>;

  struct Spread {
    double own = 0;  // the greatest change in the channel, over 1.5 s from the fault
    double others = 0;
  };

  static Stream withFault(const Stream& stream, const Change& change) {
    const double rate = stream.header.samplingRate;
    return withChangedSamples(stream, [&](Eigen::MatrixXf& samples) {
      for (Index i = std::lround(kOnset * rate); i < samples.cols(); ++i)
        samples(kRow, i) = change(static_cast<double>(i) / rate - kOnset, samples(kRow, i));
    });
  }

  static Change pop(double seconds) {
    return [seconds](double time, float value) {
      return value + static_cast<float>(0.01 * std::exp(-time / seconds));
    };
  }

  static scanner::Cleaning cleaned(const Stream& stream, const std::string& method) {
    return scanner::cleanRecording(stream, {.method = method, .values = {{"iterations", "2"}}});
  }

  static Spread spreadOf(Eigen::MatrixXd change, double rate, double seconds) {
    change.middleCols(std::lround((kOnset - 1.5) * rate), std::lround((seconds + 3) * rate))
        .row(kRow)
        .setZero();
    const double own = change.row(kRow).cwiseAbs().maxCoeff();
    change.row(kRow).setZero();
    return {own, change.cwiseAbs().maxCoeff()};
  }

  static Eigen::MatrixXd removed(const scanner::Cleaning& cleaning) {
    return allSamples(cleaning.before()) - allSamples(cleaning.after);
  }

  static std::vector<Event> badSpans(const scanner::Cleaning& cleaning) {
    std::vector<Event> spans = cleaning.result().header.events;
    std::erase_if(spans, std::not_fn(marksBadStretch));
    return spans;
  }

  static void verifyMarked(const scanner::Cleaning& cleaning, double shortest, double longest,
                           size_t later = 0) {
    const std::vector<Event> spans = badSpans(cleaning);
    QVERIFY2(spans.size() == 1 + later, eventsOf(Recording{.events = spans}).c_str());
    VERIFY_BELOW(std::abs(spans[0].onset + 0.12 - kOnset), 0.1);
    VERIFY_BELOW(shortest, spans[0].duration);
    VERIFY_BELOW(spans[0].duration, longest);
    VERIFY_CONTAINS(allWarnings(cleaning),
                    "bad spans: " + cleaning.after.header.channels[kRow].name + " from 20.");
  }

  const SimulatedScan scan_ = simulateScan({.channels = 8, .seconds = 50});

 private slots:
  void aStepInRealEegStaysLocal() {
    REQUIRE_SHARED_DATA();
    const Stream whole = openStream(sharedData("eeg-fmri/steady.edf"));
    const double rate = whole.header.samplingRate;
    const Stream sound = streamOf(loadStretch(whole, {0, std::lround(45 * rate)}));
    const Stream faulty = withFault(sound, pop(1e9));
    for (const scanner::PulseMethod& method : scanner::pulseMethods()) {
      const scanner::Cleaning before = cleaned(sound, method.id);
      const scanner::Cleaning after = cleaned(faulty, method.id);
      QVERIFY(badSpans(before).empty());
      verifyMarked(after, 0.2, 0.3);
      const Spread spread = spreadOf(removed(after) - removed(before), rate, 0);
      VERIFY_BELOW(spread.own, 10e-6);
      VERIFY_BELOW(spread.others, 5e-6);
    }
  }

  void popsSaturationAndNaNStayLocal() {
    const auto during = [](double seconds, float level) -> Change {
      return [=](double time, float value) { return time < seconds ? level : value; };
    };
    const std::vector<std::tuple<Change, double, double>> faults{{pop(0.002), 0.2, 0.4},
                                                                 {pop(0.15), 0.6, 1.2},
                                                                 {pop(10), 5, 9},
                                                                 {during(2, 0.016F), 2.2, 2.3},
                                                                 {during(1, std::nanf("")), 1.2, 1.3}};
    for (const char* method : {"spatial", "aas", "obs", "dht"}) {
      const Eigen::MatrixXd usual = removed(cleaned(scan_.recording, method));
      for (const auto& [change, shortest, longest] : faults) {
        const scanner::Cleaning cleaning = cleaned(withFault(scan_.recording, change), method);
        verifyMarked(cleaning, shortest, longest);
        const Spread spread = spreadOf(removed(cleaning) - usual, 250, std::min(shortest, 2.0));
        // A channel with a dropout is cleaned apart from the others, which changes its whole estimate.
        const bool dropout = shortest > 1 && shortest < 5;
        VERIFY_BELOW(spread.own, dropout ? 100e-6 : 10e-6);
        VERIFY_BELOW(spread.others, std::string_view(method) != "spatial" ? 1e-12 : dropout ? 50e-6 : 5e-6);
      }
    }
  }

  void aFaultEntersNoGradientTemplate() {
    const Stream sound = inMemory(simulateScan({.channels = 4,
                                                .seconds = 36,
                                                .rate = 1000,
                                                .pulse = 0,
                                                .ecg = false,
                                                .gradient = 100,
                                                .volumeTime = 1})
                                      .recording);
    const scanner::Cleaning faultless = cleaned(sound, "none");
    const Eigen::MatrixXd usual = allSamples(faultless.result());
    for (const bool step : {true, false}) {
      const Change lost = [](double time, float value) { return time < 0.5 ? std::nanf("") : value; };
      const scanner::Cleaning cleaning = cleaned(withFault(sound, step ? pop(1e9) : lost), "none");
      // The simulated scan is cut off within a slice, which leaves a pop of its own.
      verifyMarked(cleaning, 0.2, 0.8, badSpans(faultless).size());
      Eigen::MatrixXd change = allSamples(cleaning.result()) - usual;
      if (step) change.row(kRow).tail(change.cols() - std::lround(kOnset * 1000)).array() -= 0.01;
      const Spread spread = spreadOf(change, 1000, 0);
      VERIFY_BELOW(std::max(spread.own, spread.others), 15e-6);
    }
  }

  void aChannelThatIsMostlyFaultyRejectsNoData() {
    const Change restless = [](double time, float value) {
      return value + (std::fmod(time, 2) < 1 ? 0.003F : 0);
    };
    const scanner::Cleaning cleaning = cleaned(withFault(scan_.recording, restless), "dht");
    VERIFY_CONTAINS(allWarnings(cleaning), "Mark such channels as bad");
    QVERIFY(badSpans(cleaning).empty());
    QCOMPARE(cleaning.prepared->suspect, std::vector<Index>{kRow});
    Stream marked = withFault(scan_.recording, pop(1e9));
    marked.header.channels[kRow].bad = true;
    QVERIFY(badSpans(cleaned(marked, "none")).empty());
  }
};

REGISTER_SUITE(ChannelStepsTest);

}  // namespace sourcescope::test

#include "channel_steps_test.moc"
