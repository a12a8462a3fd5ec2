#include "core/simulate/simulation.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class ConvertTest : public QObject {
  Q_OBJECT

 private slots:
  void npyHasTheOrderAndLengthOfInfo() {
    const Scratch scratch;
    const Recording recording = randomRecording(1, 300, 100);
    saveStream(scratch.path("a.vhdr"), streamOf(recording));
    const QJsonObject info = runCli({"info", scratch.path("a.eeg"), "--json"}).json;
    QCOMPARE(info["n_times"].toInt(), 300);
    QCOMPARE(info["sfreq"].toDouble(), 100.0);
    QCOMPARE(info["channels"][3]["type"].toString(), "ecg");
    QCOMPARE(info["events"].toArray().size(), 3);
    QCOMPARE(info["start"].toString(), "2017-07-14 02:40:00");
    const CliResult result = runCli({"convert", scratch.path("a.vhdr"), scratch.path("a.npy"), "--json"});
    QCOMPARE(result.status, 0);
    VERIFY_CONTAINS(result.json["warnings"][0].toString(), "events, electrode positions");
    VERIFY_BELOW(relativeError(loadNpy(scratch.path("a.npy")).topRows(4), samplesOf(recording).topRows(4)),
                 1e-6);
  }

  void neverOverwritesAFileOfTheInputsSet() {
    const Scratch scratch;
    saveStream(scratch.path("a.vhdr"), streamOf(randomRecording(1, 300, 100)));
    std::filesystem::rename(scratch.path("a.vhdr"), scratch.path("b.vhdr"));
    const std::string samples = readFile(scratch.path("a.eeg"));
    for (const char* out : {"a.vhdr", "./b.vhdr"}) {
      const CliResult result = runCli({"convert", scratch.path("b.vhdr"), scratch.path(out)});
      QCOMPARE(result.status, 2);
      VERIFY_CONTAINS(result.err, "also an input");
    }
    QCOMPARE(scratch.files(), (QStringList{"a.eeg", "a.vmrk", "b.vhdr"}));
    QVERIFY(readFile(scratch.path("a.eeg")) == samples);
  }

  void writesOneConditionOrAll() {
    const Scratch scratch;
    const Recording demo = auditoryDemo();
    const std::string in = scratch.path("a-ave.fif");
    saveRecording(in, demo);
    VERIFY_CONTAINS(runCli({"convert", in, scratch.path("a.npy")}).err, "Only the first of 2 conditions");
    QCOMPARE(runCli({"convert", in, scratch.path("b.csv"), "--condition", demo.conditions[1].name}).status,
             0);
    const Recording second = openRecording(scratch.path("b.csv"));
    QCOMPARE(relativeError(samplesOf(second), demo.conditions[1].data.cast<double>()), 0.0);
    QCOMPARE(second.conditions[0].firstTime, demo.conditions[1].firstTime);
    QCOMPARE(runCli({"convert", in, scratch.path("c.fif.gz")}).status, 0);
    QCOMPARE(openRecording(scratch.path("c.fif.gz")).conditions.size(), 2U);
  }

  void exitStatusTellsRefusalFromUsage() {
    const Scratch scratch;
    const std::string notes("+0\x14\x14\0+5\x14W\x14\0\0\0\0\0\0", 16);
    const std::string in =
        scratch.write("a.edf", EdfFile{{{"EDF Annotations", "", 8}}, notes, "1", "0"}.bytes());
    QCOMPARE(runCli({"info", in, "--json"}).json["events"][0]["onset"].toDouble(), 5.0);
    QCOMPARE(runCli({"info", in}).status, 0);
    QCOMPARE(runCli({"image", in, "--method", "mne"}).status, 1);
    QCOMPARE(runCli({"convert", in, scratch.path("a.fif")}).status, 1);
    QCOMPARE(runCli({"convert", in, scratch.path("a.xyz")}).status, 2);
    QCOMPARE(runCli({"convert", in}).status, 2);
    QCOMPARE(scratch.files(), QStringList{"a.edf"});
  }
};

REGISTER_SUITE(ConvertTest);

}  // namespace sourcescope::test

#include "convert_test.moc"
