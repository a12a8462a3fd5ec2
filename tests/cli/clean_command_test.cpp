#include "core/io/open.h"
#include "tests/support/files.h"
#include "tests/support/scans.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class CleanCommandTest : public QObject {
  Q_OBJECT

  Scratch scratch_;
  std::string in_ = scratch_.path("in.edf");
  std::string truth_ = scratch_.path("truth.fif");

 private slots:
  void initTestCase() {
    QCOMPARE(runCli({"simulate-scanner", "--electrodes", "8", "--seconds", "40", "--out", in_, "--truth-out",
                     truth_})
                 .status,
             0);
  }

  void cleansWithNoOptions() {
    const std::string original = readFile(in_);
    const CliResult result =
        runCli({"clean", in_, "--out", scratch_.path("out.edf"), "--truth", truth_, "--json"});
    QCOMPARE(result.status, 0);
    QCOMPARE(result.json["method"].toString(), "spatial");
    QCOMPARE(result.json["beats"]["source"].toString(), "ECG");
    const Stream cleaned = openStream(scratch_.path("out.edf"));
    QCOMPARE(cleaned.header.channels.size(), size_t{9});
    QCOMPARE(cleaned.header.events.size(), openStream(in_).header.events.size());
    QCOMPARE(cleaned.samples->samples(), 10000);
    const double score = eegToError(cleaned, openStream(truth_));
    VERIFY_BELOW(6, score);
    VERIFY_BELOW(std::abs(result.json["measures"]["eeg_to_error"].toDouble() - score), 0.05);
    QVERIFY(readFile(in_) == original);
  }

  void beatsAndDictionariesCanBeSavedAndGivenBack() {
    const std::string kept = scratch_.path("kept");
    for (const auto& [method, option] : {std::pair("obs", "--beats"), std::pair("ksvd", "--dictionary")}) {
      QCOMPARE(runCli({"clean", in_, "--method", method, "--out", scratch_.path("a.npy"),
                       concat(option, "-out"), kept})
                   .status,
               0);
      QCOMPARE(
          runCli({"clean", in_, "--method", method, "--out", scratch_.path("b.npy"), option, kept}).status,
          0);
      QVERIFY(readFile(scratch_.path("a.npy")) == readFile(scratch_.path("b.npy")));
    }
  }

  void aRawScannerFileKeepsItsLength() {
    const std::string raw = scratch_.path("raw.vhdr");
    QCOMPARE(runCli({"simulate-scanner", "--electrodes", "3", "--seconds", "25", "--gradients", "100",
                     "--out", raw})
                 .status,
             0);
    const CliResult result = runCli({"clean", raw, "--out", scratch_.path("raw.fif"), "--json"});
    QCOMPARE(result.json["n_times"].toInt(), 125000);
    QCOMPARE(result.json["scans"][0]["volumes"].toInt(), 9);
    VERIFY_BELOW(centredEeg(openStream(scratch_.path("raw.fif"))).norm(),
                 0.02 * centredEeg(openStream(raw)).norm());
  }

  void mistakesLeaveNoFile() {
    const Scratch empty;
    const std::string out = empty.path("out.fif");
    const std::vector<std::tuple<std::vector<std::string>, int, const char*>> mistakes{
        {{}, 2, "--out is required"},
        {{"--out", in_}, 2, "also an input"},
        {{"--out", truth_, "--truth", truth_}, 2, "also an input"},
        {{"--out", empty.path("out.doc")}, 2, "ends in one of"},
        {{"--out", out, "--beats-out", out}, 2, "no other output"},
        {{"--out", out, "--method", "ica"}, 2, "spatial or ksvd"},
        {{"--out", out, "--bound", "2"}, 2, "does not apply to --method spatial"},
        {{"--out", out, "--method", "ksvd", "--bound", "0"}, 2, "from 0.1 to 10"},
        {{"--out", out, "--gradient", "on", "--beats-out", empty.path("beats.txt")},
         1,
         "in.edf: No gradient artifact"},
        {{"--out", out, "--beats", empty.path("absent.txt")}, 1, "absent.txt"}};
    for (auto [arguments, status, message] : mistakes) {
      arguments.insert(arguments.begin(), {"clean", in_});
      const CliResult result = runCli(arguments);
      VERIFY_CONTAINS(result.err, message);
      QCOMPARE(result.status, status);
    }
    QVERIFY(empty.files().isEmpty());
  }

  void rerunsThePapersTables() {
    const CliResult result = runCli({"validate-cleaning", "--trials", "2"});
    for (const char* part : {"Simulated data", "Table 2", "Discrete Hermite transform", "22.8", "-31.4"})
      VERIFY_CONTAINS(result.out, part);
  }
};

REGISTER_SUITE(CleanCommandTest);

}  // namespace sourcescope::test

#include "clean_command_test.moc"
