#include "core/preprocess/event_choice.h"
#include "core/preprocess/resample.h"
#include "core/preprocess/triggers.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class TriggerCodesTest : public QObject {
  Q_OBJECT

  static Stream port(const Eigen::RowVectorXf& codes, const TriggerSettings& settings = {}) {
    Recording header{{.samplingRate = 1000, .channels = {{"Trigger", ChannelType::Stim}}}, true};
    header.triggers = settings;
    return {header, samplesInMemory(codes)};
  }

  // Each code holds for ten samples.
  static Stream steps(const std::vector<float>& codes, const TriggerSettings& settings = {}) {
    return port(
        Eigen::RowVectorXf::NullaryExpr(10 * std::ssize(codes), [&](Index i) { return codes[i / 10]; }),
        settings);
  }

  static std::string labels(const Stream& stream) {
    std::vector<std::string> texts;
    for (const Event& event : findTriggerEvents(stream)) texts.push_back(event.label);
    return join(texts, " ");
  }

  static Stream fault(const std::string& name) { return openStream(sharedData("faults/" + name)); }

 private slots:
  void bitsThatRiseApartAreOneCode() {
    REQUIRE_SHARED_DATA();
    const std::map<std::string, int> expected{{"1", 7}, {"3", 6}};
    QCOMPARE(countEpochLabels(findTriggerEvents(fault("trigger-staircase/stairs_raw.fif"))), expected);
  }

  void codesMayFallOrRestHigh() {
    REQUIRE_SHARED_DATA();
    COMPARE_TEXT(labels(fault("trigger-falling/held.bdf")), "5 3 7 1");
    COMPARE_TEXT(labels(fault("trigger-falling/upper-byte.bdf")), "202 1");
    const Stream idle = fault("trigger-falling/idle-high.bdf");
    COMPARE_TEXT(labels(idle), "11 12 11");
    QCOMPARE(findTriggerEvents(idle).at(1).onset, 1.5);
  }

  void resamplingLosesNoPulse() {
    REQUIRE_SHARED_DATA();
    const Stream stream = fault("resample-triggers/a_raw.fif");
    QCOMPARE(findTriggerEvents(stream).size(), 3U);
    COMPARE_TEXT(labels(resampled(stream, 100)), labels(stream));
  }

  void aPortOfAnyWidthMayRestHigh() {
    for (const float rest : {15.0F, 255.0F, 4095.0F, 65535.0F}) {
      COMPARE_TEXT(labels(steps({rest, rest, 11, rest, rest, 12, rest, rest, 11, rest, rest})), "11 12 11");
    }
  }

  void theMaskTheEdgeAndTheLeastDurationCanBeStated() {
    const std::vector<float> codes{0, 258, 0, 5, 1, 0, 256, 0};
    COMPARE_TEXT(labels(steps(codes)), "258 5 256");
    COMPARE_TEXT(labels(steps(codes, {.mask = 255})), "2 5");
    COMPARE_TEXT(labels(steps(codes, {.edge = TriggerEdge::Change})), "258 5 1 256");
    COMPARE_TEXT(labels(steps({0, 5, 5, 0, 6, 6, 0}, {.edge = TriggerEdge::Falling})), "5 6");
    COMPARE_TEXT(labels(steps({0, 5, 5, 0, 7, 0, 6, 6, 0}, {.leastDuration = 0.015})), "5 6");
  }

  void randomPulsesAreFoundAlsoWithSkewedBitsAndAtALowerRate() {
    for (std::uint64_t seed = 1; seed <= 50; ++seed) {
      Random random(seed);
      const auto below = [&](double end) { return static_cast<int>(end * random.uniform()); };
      Eigen::RowVectorXf codes = Eigen::RowVectorXf::Zero(2000);
      std::vector<std::string> sent;
      for (Index at = 50; at < 1900; at += 40 + below(60)) {
        const int code = 1 + below(255);
        codes.segment(at, 4 + below(10)).setConstant(static_cast<float>(code));
        codes[at] = static_cast<float>(code & below(256));
        sent.push_back(concat(code));
      }
      COMPARE_TEXT(labels(port(codes)), join(sent, " "));
      COMPARE_TEXT(labels(resampled(port(codes), 100)), join(sent, " "));
    }
  }

  void aLabelIsChosenByItsPartsOrItsCode() {
    const std::vector<Event> events{{0, 0, "stimulus/11", 11}, {1, 0, "stimulus/22", 22}, {2, 0, "press", 3}};
    using Labels = std::set<std::string>;
    QCOMPARE(labelsChosenBy("stimulus", events), (Labels{"stimulus/11", "stimulus/22"}));
    QCOMPARE(labelsChosenBy("22", events), Labels{"stimulus/22"});
    QCOMPARE(labelsChosenBy("3", events), Labels{"press"});
    QVERIFY(labelsChosenBy("stim", events).empty());
  }
};

REGISTER_SUITE(TriggerCodesTest);

}  // namespace sourcescope::test

#include "trigger_codes_test.moc"
