#include "core/io/open.h"
#include "core/review/annotations.h"
#include "core/simulate/simulation.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class RunCommandTest : public QObject {
  Q_OBJECT

  static QJsonDocument recordOf(const std::string& output) {
    return QJsonDocument::fromJson(QByteArray::fromStdString(readFile(output + ".settings.json")));
  }

  static std::string simulated(const Scratch& scratch, const std::string& name, const Point& position) {
    saveRecording(scratch.path(name), simulate({.dipoles = {{position, Point::UnitY()}}, .snr = 20}));
    return scratch.path(name);
  }

  const Point left_{-0.05, 0, 0.06};
  const Point right_{0.04, 0.01, 0.07};

 private slots:
  void runGivesImagesNumbersAfterTheFolderHasMoved() {
    const Scratch scratch;
    std::filesystem::create_directory(scratch.path("старое"));
    const std::string file = simulated(scratch, "старое/a b-ave.fif", left_);
    const CliResult image =
        runCli({"image", file, "--method", "agmn-rug", "--filters", "each", "--window=0.098,0.102", "--grid",
                "10", "--lowpass", "60", "--out", scratch.path("image.npy"), "--save-session",
                scratch.path("старое/s.sourcescope"), "--json"});
    QCOMPARE(image.status, 0);
    VERIFY_BELOW((pointFrom(image.json["peaks"][0]["position"]) - left_).norm(), 0.011);
    QCOMPARE(runCli({"run", scratch.path("image.npy.settings.json"), "--json"}).json, image.json);
    std::filesystem::rename(scratch.path("старое"), scratch.path("new"));
    for (int again = 0; again < 2; ++again) {
      QCOMPARE(
          runCli({"run", scratch.path("new/s.sourcescope"), "--out", scratch.path("run.npy"), "--json"}).json,
          image.json);
      QVERIFY(readFile(scratch.path("run.npy")) == readFile(scratch.path("image.npy")));
    }
    const QJsonDocument record = recordOf(scratch.path("run.npy"));
    QCOMPARE(record["saved_by"], "Sourcescope " SOURCESCOPE_VERSION);
    QCOMPARE(record["in_use"]["iterations"], "8");
  }

  void aMomentOfALongRecordingKeepsItsDistantBaseline() {
    const Scratch scratch;
    const std::string file = scratch.path("long.fif");
    QCOMPARE(runCli({"simulate-scanner", "--electrodes", "19", "--seconds", "90", "--out", file}).status, 0);
    const CliResult image =
        runCli({"image", file, "--time", "70", "--baseline=1,5", "--head", "berg", "--grid", "15",
                "--save-session", scratch.path("s.sourcescope"), "--json"});
    QCOMPARE(image.status, 0);
    QCOMPARE(runCli({"run", scratch.path("s.sourcescope"), "--json"}).json["peaks"], image.json["peaks"]);
    QCOMPARE(
        runCli({"run", scratch.path("s.sourcescope"), "--time", "30", "--json"}).json["peaks"],
        runCli({"image", file, "--time", "30", "--baseline=1,5", "--head", "berg", "--grid", "15", "--json"})
            .json["peaks"]);
  }

  void anotherRecordingGetsTheSettingsAndNotTheBadChannels() {
    const Scratch scratch;
    const std::string first = simulated(scratch, "1-ave.fif", left_);
    const std::string second = simulated(scratch, "2-ave.fif", right_);
    const std::vector<Channel> channels = openRecording(first).channels;
    const std::string session = scratch.path("s.sourcescope");
    QCOMPARE(runCli({"image", first, "--grid", "10", "--method", "dspm", "--bad", channels[0].name,
                     "--save-session", session})
                 .status,
             0);
    saveAnnotations(annotationsPath(second), {.badChannels = {{channels[5].name}}});
    std::filesystem::remove(first);
    const CliResult result = runCli({"run", session, "--recording", second, "--method", "sloreta", "--json"});
    VERIFY_CONTAINS(result.err, "bad channels belong to its own recording");
    VERIFY_BELOW((pointFrom(result.json["peaks"][0]["position"]) - right_).norm(), 0.011);
    QCOMPARE(result.json["peaks"],
             runCli({"image", second, "--grid", "10", "--bad", channels[5].name, "--json"}).json["peaks"]);
  }

  void movedChangedAndNewerAreTold() {
    const Scratch scratch;
    const std::string file = simulated(scratch, "a-ave.fif", left_);
    const std::string session = scratch.path("s.sourcescope");
    const std::string bad = openRecording(file).channels[0].name;
    const CliResult image =
        runCli({"image", file, "--grid", "15", "--bad", bad, "--save-session", session, "--json"});
    QCOMPARE(runCli({"run", session, "--peaks-csv", file}).status, 2);
    QCOMPARE(runCli({"run", session, "--peaks-csv", session}).status, 2);
    QCOMPARE(runCli({"run", session, "--pane", "2"}).status, 2);
    std::filesystem::create_directory(scratch.path("moved"));
    std::filesystem::rename(file, scratch.path("moved/a-ave.fif"));
    const CliResult missing = runCli({"run", session});
    QCOMPARE(missing.status, 1);
    VERIFY_CONTAINS(missing.err, "a-ave.fif: The file does not exist");
    QCOMPARE(runCli({"run", session, "--recording", scratch.path("moved/a-ave.fif"), "--json"}).json,
             image.json);
    simulated(scratch, "a-ave.fif", right_);
    VERIFY_CONTAINS(runCli({"run", session}).err, "a-ave.fif has changed since the session was saved");
    writeFile(session, asText(readFile(session)).replace("\"version\": 1", "\"version\": 2").toStdString());
    const CliResult newer = runCli({"run", session});
    QCOMPARE(newer.status, 1);
    VERIFY_CONTAINS(newer.err, "s.sourcescope: The session was saved by a newer Sourcescope");
  }

  void patientDetailsCanBeLeftOut() {
    const Scratch scratch;
    const std::string file = ClinicalEeg().save(scratch.path("Surname 1970.edf"));
    for (const std::string choice : {"keep", "omit"}) {
      const std::string out = scratch.path(choice + ".fif");
      QCOMPARE(
          runCli({"preprocess", file, "--highpass", "1", "--out", out, "--patient-details", choice}).status,
          0);
      QCOMPARE(openStream(out).header.startClock.has_value(), choice == "keep");
      QCOMPARE(recordOf(out)["options"]["highpass"][0], "1");
      const std::string peaks = scratch.path(choice + ".csv");
      QCOMPARE(runCli({"image", file, "--head", "berg", "--grid", "20", "--peaks-csv", peaks,
                       "--patient-details", choice})
                   .status,
               0);
      QCOMPARE(recordOf(peaks)["in_use"]["grid"], "20 mm");
      for (const std::string& written : {out, peaks})
        QCOMPARE(asText(readFile(written) + readFile(written + ".settings.json")).contains("Surname"),
                 choice == "keep");
    }
  }
};

REGISTER_SUITE(RunCommandTest);

}  // namespace sourcescope::test

#include "run_command_test.moc"
