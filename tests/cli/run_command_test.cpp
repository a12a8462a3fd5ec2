#include "core/data/annotations.h"
#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "core/simulate/simulation.h"
#include "core/study/session/export_record.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/limited_process.h"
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
    writeFile(session, asText(readFile(session)).replace("\"version\": 2", "\"version\": 3").toStdString());
    const CliResult newer = runCli({"run", session});
    QCOMPARE(newer.status, 1);
    VERIFY_CONTAINS(newer.err, "s.sourcescope: The session was saved by a newer Sourcescope");
  }

  void aRecordingIsKnownByItsSamplesAndNotByItsName() {
    const Scratch scratch;
    const auto save = [&](const std::string& folder, const char* dipole) {
      std::filesystem::create_directory(scratch.path(folder));
      const std::string fif = scratch.path(folder + "/a.fif");
      QCOMPARE(runCli({"simulate", "--array", "cap-64", "--dipole", dipole, "--out", fif}).status, 0);
    };
    save("1", "at=40,0,80");
    const std::string bad = openRecording(scratch.path("1/a.fif")).channels[0].name;
    const auto saveSessionOf = [&](const std::string& file) {
      return runCli({"image", scratch.path(file), "--head", "berg", "--grid", "20", "--bad", bad,
                     "--save-session", scratch.path("s.sourcescope")})
          .status;
    };
    const auto keepsItsBadChannel = [&](const std::vector<std::string>& options) {
      std::vector<std::string> arguments{"run", scratch.path("s.sourcescope")};
      std::ranges::copy(options, std::back_inserter(arguments));
      const CliResult result = runCli(arguments);
      return result.status == 0 ? std::optional(asText(result.out).contains("Bad, left out")) : std::nullopt;
    };
    QCOMPARE(runCli({"convert", scratch.path("1/a.fif"), scratch.path("1/a.vhdr")}).status, 0);
    QCOMPARE(saveSessionOf("1/a.vhdr"), 0);
    QVERIFY(keepsItsBadChannel({"--good", bad}) == false);
    std::filesystem::rename(scratch.path("1"), scratch.path("2"));
    QVERIFY(keepsItsBadChannel({"--recording", scratch.path("2/a.vhdr")}) == true);
    std::string samples = readFile(scratch.path("2/a.eeg"));
    samples[0] ^= 1;
    writeFile(scratch.path("2/a.eeg"), samples);
    QVERIFY(keepsItsBadChannel({"--recording", scratch.path("2/a.vhdr")}) == false);

    QCOMPARE(saveSessionOf("2/a.fif"), 0);
    std::filesystem::create_symlink("../s.sourcescope", scratch.path("2/link.sourcescope"));
    QCOMPARE(runCli({"run", scratch.path("2/link.sourcescope")}).status, 0);
    std::filesystem::rename(scratch.path("2/a.fif"), scratch.path("anonymous.fif"));
    QVERIFY(keepsItsBadChannel({"--recording", scratch.path("anonymous.fif")}) == true);
  }

  void noOutputCostsAFileOrLeavesAFalseRecord() {
    const Scratch scratch;
    const std::string own = simulated(scratch, "a-ave.fif", left_);
    const std::string other = simulated(scratch, "b-ave.fif", right_);
    const std::string session = scratch.path("s.sourcescope");
    const std::string peaks = scratch.path("p.csv");
    QCOMPARE(runCli({"image", own, "--grid", "15", "--mri", "none", "--save-session", session, "--peaks-csv",
                     peaks})
                 .status,
             0);
    const auto contents = [&] {
      return readFile(own) + readFile(peaks) + readFile(peaks + ".settings.json");
    };
    const std::string before = contents();
    QCOMPARE(runCli({"run", session, "--recording", other, "--peaks-csv", own}).status, 2);
    QCOMPARE(runCli({"run", session, "--peaks-csv", peaks, "--courses-csv", scratch.path("./p.csv")}).status,
             2);
    QCOMPARE(runCli({"run", peaks + ".settings.json", "--method", "mne", "--peaks-csv", peaks}).status, 2);
    QCOMPARE(
        runCli({"run", session, "--method", "mne", "--peaks-csv", peaks, "--out", scratch.path("no/m.npy")})
            .status,
        1);
    QVERIFY(contents() == before);

    const std::string newer = asText(readFile(peaks + ".settings.json"))
                                  .replace(QRegularExpression(R"(\n  "version": 1)"), R"("version": 2)")
                                  .toStdString();
    VERIFY_CONTAINS(runCli({"run", scratch.write("n.settings.json", newer)}).err,
                    "record was saved by a newer");

    // Points off a grid make no volume, which is found only when the map is written.
    const std::string points = scratch.write("points.tsv", "x y z\n0 0 70\n13 7 81\n-21.5 3 66.2\n");
    QCOMPARE(
        runCli({"run", session, "--points", points, "--peaks-csv", peaks, "--out", scratch.path("m.nii")})
            .status,
        1);
    QVERIFY(contents() == before);

    // The disk fills up after the table is replaced.
    const CliResult cut =
        runCliIn(scratch.path(""), {"run", session, "--peaks-csv", peaks, "--fwd-out", "a-fwd.fif"},
                 {.fileBytes = 20000});
    QCOMPARE(cut.status, 1);
    QVERIFY(!std::filesystem::exists(peaks + ".settings.json"));
  }

  void onlyWholeFileNamesAreHidden() {
    const std::vector<std::string> files{"/d/Lee/bem", "/d/1", "Lee"};
    QCOMPARE(withoutFileNames("bem from /d/Lee/bem; 10 mm; 1; Lee, of Leeds", files),
             std::string("bem from [file]; 10 mm; 1; [file], of Leeds"));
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
      const std::string layout =
          scratch.write("Surname.tsv",
                        "name x y z\nCz 0 0 90\nFz 0 64 64\nPz 0 -64 64\nC3 -64 0 64\nC4 64 0 64\n"
                        "Fp1 -28 85 0\nFp2 28 85 0\nO1 -28 -85 0\nO2 28 -85 0\nF7 -73 53 0\nF8 73 53 0\n");
      const CliResult image = runCli({"image", file, "--layout", layout, "--head", "berg", "--grid", "20",
                                      "--peaks-csv", peaks, "--patient-details", choice, "--json"});
      QCOMPARE(image.status, 0);
      QCOMPARE(asText(image.out + image.err).contains("Surname"), choice == "keep");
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
