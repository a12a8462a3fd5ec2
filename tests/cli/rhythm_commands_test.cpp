#include <QJsonArray>

#include "core/base/text.h"
#include "core/io/files.h"
#include "core/io/open.h"
#include "core/study/session/command_line.h"
#include "core/study/session/session_file.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class RhythmCommandsTest : public QObject {
  Q_OBJECT

  static CliResult image(const std::string& file, const std::string& options,
                         const std::vector<std::string>& more = {}) {
    std::vector<std::string> command = splitOnSpace(options);
    command.insert(command.begin(), {"image", file.starts_with('/') ? file : sharedData(file), "--json"});
    command.insert(command.end(), more.begin(), more.end());
    return runCli(command);
  }

  static QJsonObject peakOf(const CliResult& result) {
    return result.json["peaks"].toArray().at(0).toObject();
  }

  static constexpr auto kInduced = "faults/lcmv-trials/induced-epo.fif";

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void aSourceThatIsNotLockedIsFoundInTheTrials() {
    const Scratch scratch;
    // The file does not state its source. This is where the sharpest of these maps put it.
    const Point source = Point(-45, 10, 68) * kMillimetre;
    for (const char* options : {"--method lcmv", "--method lcmv --window=0.1,0.5", "--method max-contrast",
                                "--method lcmv --control=-0.2,0 --window=0.1,0.5"}) {
      const CliResult result = image(kInduced, options);
      QVERIFY2(result.json["reliable"].toBool() && result.json["image_of"] == "power", options);
      VERIFY_BELOW((pointFrom(peakOf(result)["position"]) - source).norm(), 0.008);
    }
    const CliResult first = image(kInduced, "--method lcmv --defaults 1");
    QCOMPARE(first.json["image_of"], "average");
    VERIFY_CONTAINS(first.err, "the use of the single trials");
    QCOMPARE(runCli({"average", sharedData(kInduced), "--out", scratch.path("a-ave.fif"), "--data-cov-out",
                     scratch.path("data-cov.fif"), "--noise-cov-out", scratch.path("noise-cov.fif")})
                 .status,
             0);
    const CliResult files =
        image(scratch.path("a-ave.fif"), "--method max-contrast",
              {"--data-cov", scratch.path("data-cov.fif"), "--control-cov", scratch.path("noise-cov.fif")});
    VERIFY_BELOW((pointFrom(peakOf(files)["position"]) - source).norm(), 0.008);
  }

  void alphaWithTheEyesClosedIsOccipital() {
    for (const char* method : {"dics", "sloreta"}) {
      const CliResult result =
          image("real/eyes-closed.edf", concat("--band=8,13 --remove blinks --method ", method),
                {"--control-file", sharedData("real/eyes-open.edf")});
      QCOMPARE(result.json["unit"], "dB");
      QVERIFY(peakOf(result)["value"].toDouble() > 8 && peakOf(result)["p"].toDouble() < 0.01);
      QVERIFY(pointFrom(peakOf(result)["mni"]).y() < -0.07);
      if (result.json["method"] == "dics") VERIFY_CONTAINS(result.json["verdict"].toString(), "ccipital");
    }
  }

  void muFallsOverTheOppositeHandArea() {
    for (const auto& [event, side] : {std::pair("T1", 1), std::pair("T2", -1)}) {
      const QJsonObject peak =
          peakOf(image("real/fists.edf", concat("--band=8,13 --epoch=0.5,3.5 --minus T0 --event ", event)));
      QVERIFY(peak["value"].toDouble() < -2);
      VERIFY_BELOW((pointFrom(peak["mni"]) - Point(40 * side, -26, 54) * kMillimetre).norm(), 0.03);
    }
  }

  void aSessionAndItsCommandGiveTheSameMap() {
    const Scratch scratch;
    const std::string session = scratch.path("s.sourcescope");
    const std::vector<std::vector<std::string>> cases{
        {"real/fists.edf",
         "--method dics --band=8,13 --epoch=0.5,3.5 --event Fist=T1+T2 --minus T0 --remove blinks --reject "
         "auto --drop 4.2"},
        {"real/eyes-closed.edf", "--band=8,13 --mark-bad-spans --proj-from heartbeats --control-file " +
                                     sharedData("real/eyes-open.edf")},
        {"real/n400/sub-01-ave.fif", "--condition 2 --minus 1 --window=0.4,0.6"}};
    for (const auto& one : cases) {
      const CliResult made = image(one[0], one[1] + " --grid 10", {"--save-session", session});
      QVERIFY2(made.status == 0 && made.json["signed"].toBool(), qPrintable(made.err));
      QCOMPARE(runCli({"run", session, "--json"}).json["peaks"].toArray()[0].toObject()["value"],
               peakOf(made)["value"]);
      const Imaging imaging = openSession(session).imaging.value_or(Imaging());
      std::vector<std::string> words =
          splitOnSpace(imagingCommand(imaging, one[0].ends_with(".edf")).value_or(""));
      QVERIFY(words.size() > 3);
      words.front() = "--json";
      std::rotate(words.begin(), words.begin() + 1, words.end());
      QCOMPARE(peakOf(runCli(words))["value"], peakOf(made)["value"]);
    }
  }

  void runTakesBadChannelsAndABaselineAsImageDoes() {
    const Scratch scratch;
    const std::string session = scratch.path("s.sourcescope");
    const std::string options = "--grid 20 --head sphere --event T1 --interpolate --reject auto --time 0.3";
    QCOMPARE(image("real/fists.edf", options, {"--save-session", session}).status, 0);
    for (const char* more : {"--bad=Fpz.", "--baseline=-0.2,-0.1"}) {
      const CliResult direct = image("real/fists.edf", options, {more});
      QCOMPARE(direct.status, 0);
      QCOMPARE(peakOf(runCli({"run", session, more, "--json"}))["value"], peakOf(direct)["value"]);
    }
  }

  void swappedConditionsSwapTheSignAfterIca() {
    const auto value = [](const char* order) {
      return peakOf(image(
          "real/fists.edf",
          concat("--grid 20 --head sphere --time 0.3 --ica-components 3 --ica-remove 1 ", order)))["value"]
          .toDouble();
    };
    VERIFY_BELOW(std::abs(value("--event T1 --minus T2") / value("--event T2 --minus T1") + 1), 0.05);
  }

  void aControlsBadSpansAreLeftOut() {
    const Scratch scratch;
    const std::string marks = "onset\tduration\ttrial_type\n10\t10\tBAD_x\n";
    const std::string copy = scratch.path("copy.edf");
    std::filesystem::copy_file(sharedData("real/fists.edf"), copy);
    const std::string table = scratch.write("copy.edf.annotations.tsv", marks);
    const std::string options = "--grid 20 --head sphere --band=8,13 --window=100,110 --control=10,20";
    QCOMPARE(image("real/fists.edf", options).status, 0);
    for (const auto& more : {std::vector<std::string>{"--annotations", table}, {"--control-file", copy}}) {
      const CliResult result = image("real/fists.edf", options, more);
      QCOMPARE(result.status, 1);
      VERIFY_CONTAINS(result.err, "bad");
    }
  }

  void theTrialsAtAPeakAreWritten() {
    const Scratch scratch;
    QCOMPARE(image(kInduced, "--method lcmv",
                   {"--trials-csv", scratch.path("t.csv"), "--spectrum-csv", scratch.path("s.csv"),
                    "--time-frequency-csv", scratch.path("f.csv")})
                 .status,
             0);
    const std::vector<std::string> lines = split(trimmed(readFile(scratch.path("t.csv"))), '\n');
    QVERIFY(lines.size() == 202 && split(lines[1], ',').size() == 31);
    VERIFY_CONTAINS(lines[0], "1 trial 30 at");
    VERIFY_CONTAINS(readFile(scratch.path("s.csv")), "frequency_hz");
    VERIFY_CONTAINS(readFile(scratch.path("f.csv")), "dB against the baseline");
  }

  void whatCannotBeImagedGetsARemedy_data() {
    QTest::addColumn<QString>("options");
    QTest::addColumn<QString>("message");
    QTest::addColumn<int>("status");
    QTest::newRow("no trials") << "--event T1 --reject eeg=1e-6"
                               << "Raise the limits" << 1;
    QTest::newRow("none of one") << "--event T0 --minus T1 --epoch=-120,0"
                                 << "No trials are left of \"T0\"" << 1;
    QTest::newRow("Nyquist") << "--band=60,100"
                             << "Nyquist frequency of these data. Choose a lower band" << 1;
    QTest::newRow("short") << "--band=1,4 --window=10,10.2"
                           << "too short for the band 1 to 4 Hz. Make it at least 1 s long" << 1;
    QTest::newRow("short control") << "--band=8,13 --window=10,14 --control=2,2.05"
                                   << "The control window of" << 1;
    QTest::newRow("overlap") << "--band=8,13 --window=10,12 --control=10,12"
                             << "Move them apart" << 1;
    QTest::newRow("itself") << "--event T1 --minus T1"
                            << "two different conditions" << 1;
    QTest::newRow("no such event") << "--event T1 --minus T9"
                                   << "Choose one of: T0, T1, T2" << 1;
    QTest::newRow("no band") << "--method dics --time 3"
                             << "takes all frequencies together. Choose one" << 0;
    QTest::newRow("no such trial") << "--event T1 --drop 999 --time 0.3"
                                   << "No chosen trial lies at 999" << 0;
    QTest::newRow("reversed") << "--band=13,8"
                              << "the lower frequency" << 2;
    QTest::newRow("class") << "--remove sweat"
                           << "blinks" << 2;
  }

  void whatCannotBeImagedGetsARemedy() {
    QFETCH(QString, options);
    QFETCH(QString, message);
    QFETCH(int, status);
    const CliResult result = image("real/fists.edf", options.toStdString() + " --grid 20 --head sphere");
    VERIFY_CONTAINS(result.err, message);
    QCOMPARE(result.status, status);
  }

  void theScannersCleaningIsAStepOfEveryCommand() {
    const Scratch scratch;
    const std::string file = sharedData("eeg-fmri/steady.edf");
    QCOMPARE(runCli({"clean", file, "--out", scratch.path("clean_raw.fif")}).status, 0);
    QCOMPARE(runCli({"preprocess", "--remove-scanner", file, "--out", scratch.path("step_raw.fif")}).status,
             0);
    QVERIFY(openRecording(scratch.path("step_raw.fif")).conditions[0].data ==
            openRecording(scratch.path("clean_raw.fif")).conditions[0].data);
  }
};

REGISTER_SUITE(RhythmCommandsTest);

}  // namespace sourcescope::test

#include "rhythm_commands_test.moc"
