#include "tests/fuzz/seeds.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// What no public sample shows, on the fuzzer's seeds. They are built from the formats' descriptions.
class BuiltFilesTest : public QObject {
  Q_OBJECT

  static const fuzz::Target& targetNamed(const std::string& name) {
    return *std::ranges::find(fuzz::targets(), name, &fuzz::Target::name);
  }

  static Recording open(const std::string& name, size_t seed = 0) {
    const Scratch scratch;
    const fuzz::Target& target = targetNamed(name);
    fuzz::tryInput(target, target.seeds({scratch.path(""), ""}).at(seed), scratch.path("set"));
    return openRecording(scratch.path("set/" + target.files.front()));
  }

  static std::string microvolts(const Recording& recording, Index row, size_t condition = 0) {
    std::vector<std::string> values;
    for (const float value : recording.conditions.at(condition).data.row(row))
      values.push_back(formatNumber(1e6 * value, 5));
    return join(values, " ");
  }

  static std::string derivations(const Recording& recording) {
    std::vector<std::string> texts;
    for (const Channel& channel : recording.channels) {
      texts.push_back(channel.name);
      for (const Electrode& electrode : channel.reference) texts.back() += "|" + electrode.name;
    }
    return join(texts, " ");
  }

  static std::string averages(const Recording& recording) {
    std::vector<std::string> texts;
    for (const Evoked& one : recording.conditions)
      texts.push_back(concat(one.name, " ×", one.trials, " from ", one.firstTime));
    return join(texts, "; ");
  }

  static constexpr double kStart = 1554307270;  // 2019-04-03 16:01:10

 private slots:
  void nihonKohdenKeepsItsPausesAndTheLaboratorysNames() {
    for (const size_t seed : {0, 1}) {
      const Recording recording = open("nihon-kohden", seed);
      COMPARE_TEXT(derivations(recording), "Fp2|C3|C4 C3|C3|C4 C4|C3|C4 DC01");
      COMPARE_TEXT(eventsOf(recording), "1+2 BAD_ACQ_SKIP; 3+0 eyes open");
      QCOMPARE(recording.startClock, kStart);
      const Eigen::MatrixXd samples = samplesOf(recording);
      QCOMPARE(samples.cols(), 40);
      VERIFY_BELOW(relativeError(samples.col(35).head(3), Eigen::Vector3d(1e-4, 2e-4, 3e-4)), 2e-7);
      QVERIFY(samples.middleCols(10, 20).isZero(0));
    }
    VERIFY_CONTAINS(warningsOf(open("nihon-kohden", 2)), "the factory's names are used");
  }

  void persystPausesAcrossMidnight() {
    const Recording recording = open("persyst");
    COMPARE_TEXT(typesOf(recording), "eeg ecg");
    COMPARE_TEXT(microvolts(recording, 0), "1 2 0 0 0 0 3 4");
    COMPARE_TEXT(eventsOf(recording), "1+2 BAD_ACQ_SKIP; 3.5+0 spike, left");
    QCOMPARE(recording.startClock, 1419033599.0);
  }

  void micromedPiecesKeepTheirTimes() {
    const Recording recording = open("micromed");
    COMPARE_TEXT(derivations(recording), "F7 F8");
    COMPARE_TEXT(microvolts(recording, 0), "1 3 0 0 0 0 5 7");
    COMPARE_TEXT(microvolts(recording, 1), "-10 -10 0 0 0 0 -10 -10");
    COMPARE_TEXT(eventsOf(recording), "0.5+0 trigger/11; 1+2 BAD_ACQ_SKIP; 3+0.5 event A/7; 3.5+0 seizure");
    QCOMPARE(recording.startClock, kStart + 5);
    QCOMPARE(recording.highPass, 0.15);
    COMPARE_TEXT(derivations(open("micromed", 1)), "F7-A1|A1 F8-A2|A2");
  }

  void gdfHasTwoVersionsAndMixedRates() {
    for (const size_t seed : {0, 1}) {
      const Recording recording = open("gdf", seed);
      COMPARE_TEXT(microvolts(recording, 0), "1 2 3 4");
      COMPARE_TEXT(microvolts(recording, 1), "1000 2000 3000 3000");
      COMPARE_TEXT(eventsOf(recording), seed == 0 ? "0.5+1 seizure" : "0.5+0 go; 1+1 BAD_artifact/257");
      QCOMPARE(recording.startClock, seed == 0 ? kStart : 1554292800.0);
      VERIFY_BELOW(std::abs(recording.highPass.value_or(0) - 0.1), 1e-8);
    }
  }

  void mffMayBePausedSegmentedOrAveraged() {
    const Recording paused = open("egi-mff");
    COMPARE_TEXT(derivations(paused), "E1 VREF ECG");
    COMPARE_TEXT(microvolts(paused, 0), "2 4 0 0 0 0 6 8");
    COMPARE_TEXT(microvolts(paused, 2), "1000 2000 0 0 0 0 3000 4000");
    COMPARE_TEXT(eventsOf(paused), "1+2 BAD_ACQ_SKIP; 3.5+0 DIN2");
    QCOMPARE(paused.events[1].code, 2);
    QCOMPARE(paused.startClock, kStart);
    COMPARE_TEXT(averages(open("egi-mff", 1)), "go ×1 from -0.5; stop ×1 from -0.5");
    const Recording averaged = open("egi-mff", 2);
    COMPARE_TEXT(averages(averaged), "go ×7 from -0.5; stop ×7 from -0.5");
    COMPARE_TEXT(microvolts(averaged, 0, 1), "6 8");
    QVERIFY(averaged.channels[1].bad && !averaged.channels[0].bad);
  }

  void egiSimpleBinaryMayBeSegmented() {
    COMPARE_TEXT(microvolts(open("egi-binary"), 0), "0.5 1 1.5 2");
    COMPARE_TEXT(eventsOf(open("egi-binary")), "0.5+0 DIN3; 1.5+0 DIN3");
    COMPARE_TEXT(averages(open("egi-binary", 1)), "a ×1 from -0.5; b ×1 from -0.5");
  }

  void curryOrdersItsChannelsAndCountsXToTheLeft() {
    for (const size_t seed : {0, 2}) {
      const Recording recording = open("curry", seed);
      COMPARE_TEXT(derivations(recording), "C4|Cz C3|Cz");
      COMPARE_TEXT(microvolts(recording, 1), "10 20 30 40");
      VERIFY_BELOW(std::abs(recording.channels[1].position.value_or(Point::Zero()).x() + 0.06), 1e-9);
    }
    COMPARE_TEXT(eventsOf(open("curry")), "0.5+0 11");
    COMPARE_TEXT(averages(open("curry", 1)), "go ×1 from -0.5; stop ×1 from -0.5");
  }

  void xdfMarkersFollowTheirOwnClockAcrossALoss() {
    const Recording recording = open("xdf");
    COMPARE_TEXT(eventsOf(recording), "2+2 BAD_ACQ_SKIP; 4.5+0 go");
    COMPARE_TEXT(derivations(recording), "Cz|A1");
    QCOMPARE(samplesOf(recording).cols(), 60);
    VERIFY_BELOW(std::abs(samplesOf(recording)(0, 45) - 26e-6), 5e-12);
  }

  void besaTakesItsCompanions() {
    const Recording raw = open("besa");
    COMPARE_TEXT(derivations(raw), "C3|Cz C4|Cz");
    COMPARE_TEXT(microvolts(raw, 1), "10 20");
    COMPARE_TEXT(eventsOf(raw), "0+0 eyes open; 0.5+0 trigger/11");
    QVERIFY(raw.channels[0].position.value_or(Point::Zero()).x() < -0.05);
    COMPARE_TEXT(averages(open("besa", 1)), "two words ×1 from -0.5");
  }

  void fieldTripTrialsKeepTheirConditionsAndDerivations() {
    const Recording trials = open("fieldtrip");
    QCOMPARE(trials.epochs.size(), 2U);
    // The second holds an artifact.
    COMPARE_TEXT(averages(trials), "1 ×1 from -0.01");
    const Channel& pair = trials.channels[0];
    VERIFY_BELOW((pair.position.value_or(Point::Zero()) -
                  pair.reference.at(0).position.value_or(Point::Zero()) - Point(0, 0.06, -0.02))
                     .norm(),
                 1e-9);
    QVERIFY(open("fieldtrip", 1).continuous);
    const Recording two = open("fieldtrip", 2);
    COMPARE_TEXT(averages(two), "one ×7 from -0.01; two ×7 from -0.01");
    COMPARE_TEXT(typesOf(two), "mag grad");
  }

  void formatsThatAreNotReadAreRefusedByName() {
    const Scratch scratch;
    const std::string filler(600, '\1');
    for (const auto& [name, start, said] :
         std::vector<std::array<std::string, 3>>{{"a.e", "", "Nicolet (Nervus)"},
                                                 {"b.erd", "", "Natus"},
                                                 {"c.cnt", "RIFF", "ANT Neuro"},
                                                 {"d.dat", "BCI2000V", "BCI2000"},
                                                 {"e.eeg", "Version 3.0", "Neuroscan file of epochs"},
                                                 {"f.ns5", "NEURALCD", "Blackrock"},
                                                 {"g.eeg", "", "not Nihon Kohden's"},
                                                 {"h.lay", "1 0.5 0.5 0.1 0.1 Cz\n", "flat sensor layout"}}) {
      const std::string file = scratch.write(name, name == "h.lay" ? start : start + filler);
      VERIFY_REFUSED(openStream(file), said);
    }
  }

  void openingCanBeCancelled() {
    for (const char* name : {"nihon-kohden", "persyst", "nicolet", "micromed", "gdf", "egi-mff", "egi-binary",
                             "curry", "xdf", "besa", "fieldtrip", "eeglab", "ahdr"}) {
      const Scratch scratch;
      const fuzz::Target& target = targetNamed(name);
      fuzz::tryInput(target, target.seeds({scratch.path(""), ""}).front(), scratch.path("set"));
      std::stop_source stop;
      stop.request_stop();
      QVERIFY_THROWS_EXCEPTION(
          Cancelled, openStream(scratch.path("set/" + target.files.front()), {.stop = stop.get_token()}));
    }
  }
};

REGISTER_SUITE(BuiltFilesTest);

}  // namespace sourcescope::test

#include "built_files_test.moc"
