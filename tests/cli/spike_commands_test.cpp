#include <QProcess>

#include "core/io/dicom/dicom_series.h"
#include "core/io/open.h"
#include "core/io/points_table.h"
#include "core/io/volume_file.h"
#include "tests/support/dicom_files.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SpikeCommandsTest : public QObject {
  Q_OBJECT

  Scratch scratch_;

  // Without a display. Empty when it fails.
  static QString outputOf(const std::string& program, const std::vector<std::string>& arguments) {
    QProcess process;
    QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
    for (const char* name : {"DISPLAY", "WAYLAND_DISPLAY"}) environment.remove(name);
    process.setProcessEnvironment(environment);
    QStringList words;
    for (const std::string& argument : arguments) words << asText(argument);
    process.start(asText(program), words);
    if (process.waitForFinished(120'000) && process.exitCode() == 0)
      return "\n" + process.readAllStandardOutput();
    qWarning("%s", process.readAllStandardError().data());
    return {};
  }

  // Without ligatures.
  static QString textOf(const std::string& pdf) {
    return outputOf("pdftotext", {pdf, "-"}).simplified().normalized(QString::NormalizationForm_KC);
  }

  // With a patient in its header, as a clinic's EDF+ has.
  std::string saved(const EpilepsyEeg& eeg, const std::string& name) {
    saveStream(scratch_.path(name), eeg.stream());
    return scratch_.write(
        name, readFile(scratch_.path(name)).replace(8, 42, "P-4711 F 02-MAY-1951 Simulated_Testperson "));
  }

  static Point centreOf(const Volume& volume, float value) {
    Point sum = Point::Zero();
    double count = 0;
    for (Index i = 0; i < std::ssize(volume.values); ++i) {
      if (volume.values[i] != value) continue;
      const Index row = i / volume.shape.x();
      sum += Eigen::Matrix<Index, 3, 1>(i % volume.shape.x(), row % volume.shape.y(), row / volume.shape.y())
                 .cast<double>();
      ++count;
    }
    return volume.toWorld * (sum / count);
  }

 private slots:
  void thePatientsSpikesLieInTheResectedLobe() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    const QJsonObject json = runCli({"spikes", sharedData("real/temporal-spikes.edf"), "--json"}).json;
    const QJsonObject cluster = json["clusters"][0].toObject();
    QCOMPARE(cluster["count"].toInt(), json["spikes"].toArray().size());
    QCOMPARE(json["spikes"][0].toObject().keys(), (QStringList{"channel", "cluster", "score", "time"}));
    const QJsonValue peak = cluster["peaks"][0];
    VERIFY_CONTAINS(peak["region"].toString(), "Left temporal");
    QVERIFY(cluster["reliable"].toBool());
    VERIFY_BELOW((openPoints(sharedData("real/resection-P3.tsv")).colwise() - pointFrom(peak["mni"]))
                     .colwise()
                     .norm()
                     .minCoeff(),
                 0.015);
  }

  void realSeizuresLieInTheResectedLobes() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    for (const std::string patient : {"P2", "P3"}) {
      const CliResult result = runCli(
          {"image", sharedData("real/seizure-" + patient + "_raw.fif"), "--seizure=0,0.998", "--json"});
      VERIFY_CONTAINS(result.err, "no quiet span");
      QVERIFY(!result.json["reliable"].toBool(true));
      VERIFY_BELOW((openPoints(sharedData("real/resection-" + patient + ".tsv")).colwise() -
                    pointFrom(result.json["peaks"][0]["mni"]))
                       .colwise()
                       .norm()
                       .minCoeff(),
                   0.015);
    }
  }

  void aRecordingWithoutSpikesSaysSo() {
    const std::string file = saved(EpilepsyEeg(30), "quiet.edf");
    const CliResult result = runCli({"spikes", file, "--json"});
    QVERIFY(result.status == 0 && result.json["spikes"] == QJsonArray() &&
            result.json["clusters"] == QJsonArray());
    VERIFY_CONTAINS(runCli({"spikes", file}).out, "No spikes were found in 30 s");
    QVERIFY(!outputOf(builtProgram("sourcescope"), {file, "--report", scratch_.path("quiet.pdf")}).isEmpty());
    VERIFY_CONTAINS(textOf(scratch_.path("quiet.pdf")), "No spikes were found in 30 s");
    QCOMPARE(runCli({"spikes", file, "--like=3", "--marked"}).status, 2);
    QCOMPARE(runCli({"spikes", file, "--like=300"}).status, 1);
    QCOMPARE(runCli({"spikes", file, "--dicom-out", scratch_.path("none")}).status, 2);
    QCOMPARE(runCli({"image", file, "--seizure=10,20", "--time=3"}).status, 2);
  }

  void theReportNeedsNoDisplay() {
    REQUIRE_TEMPLATE();
    EpilepsyEeg eeg(60);
    eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 1.5, 3.1);
    eeg.addSpikes(EpilepsyEeg::kRightFrontal, 3, 6.2);
    const std::string file = saved(eeg, "Testperson.edf");
    const std::string session = scratch_.path("a.sourcescope");
    const std::string program = builtProgram("sourcescope-cli");
    const QString printed =
        outputOf(program, {"spikes", file, "--json", "--report", scratch_.path("a.pdf"), "--save-session",
                           session, "--indication", "Seizures of Mrs Testperson <b>since</b> 2010",
                           "--conclusion", "Two foci."});
    const QJsonArray clusters = QJsonDocument::fromJson(printed.toUtf8())["clusters"].toArray();
    QVERIFY(clusters.size() == 2 && clusters[0]["count"] == 19 && clusters[1]["count"] == 10);
    VERIFY_BELOW((pointFrom(clusters[1]["peaks"][0]["position"]) - EpilepsyEeg::kRightFrontal).norm(), 0.02);
    const QString text = textOf(scratch_.path("a.pdf"));
    for (const char* part :
         {"Simulated Testperson", "P-4711", "02-MAY-1951", "2017-07-14", "Mrs Testperson <b>since</b> 2010",
          "Two foci.", "Signature", "Finding 2: Cluster 2", "29 suggested and not yet reviewed", "F9-T9",
          "Reliable: left temporal", "95 % confidence", "aligned by cross-correlation", "4/4"})
      VERIFY_CONTAINS(text, part);
    QVERIFY(!text.contains("--"));

    // The session gives the same numbers.
    const QJsonArray kept = runCli({"findings", session, "--json"}).json["findings"].toArray();
    QCOMPARE(kept.size(), 2);
    for (const int i : {0, 1}) QCOMPARE(kept[i]["peaks"], clusters[i]["peaks"]);
    QCOMPARE(runCli({"run", session, "--json"}).json["peaks"], clusters[0]["peaks"]);

    QVERIFY(!outputOf(program, {"findings", session, "--report", scratch_.path("b.pdf"), "--labels-out",
                                scratch_.path("b.nii"), "--patient-details", "omit", "--conclusion",
                                "Testperson, born 2 May 1951 (1951-05-02, 2.5.1951, May 2, 1951)"})
                 .isEmpty());
    const QString shared = textOf(scratch_.path("b.pdf"));
    VERIFY_CONTAINS(shared, "Mrs [patient]");
    for (const QString& part : {shared, asText(readFile(scratch_.path("b.pdf.settings.json"))),
                                asText(readFile(scratch_.path("b.tsv")))})
      QVERIFY2(!part.contains(QRegularExpression("Testperson|4711|1951|2017|02:4")), qPrintable(part));
  }

  void theSeriesLiesInTheFrameOfItsMri() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    const std::string folder = scratch_.path("t1");
    // Sagittal, and with two axes reversed.
    const Volume t1 = restored(openVolume(sharedData("audvis/T1.mgz")).volume, 44);
    writeDicom(folder, t1);
    const auto exported = [&](const std::string& name, const std::string& details) {
      return runCli({"image",
                     sharedData("audvis/audvis-ave.fif.gz"),
                     "--json",
                     "--mri",
                     folder,
                     "--trans",
                     sharedData("audvis/audvis-trans.fif"),
                     "--condition",
                     "Right Auditory",
                     "--bad",
                     "MEG 2443",
                     "--time",
                     "0.093",
                     "--method",
                     "dipole",
                     "--head",
                     "sphere",
                     "--dicom-out",
                     scratch_.path(name),
                     "--labels-out",
                     scratch_.path(name + "-labels.nii.gz"),
                     "--patient-details",
                     details});
    };
    const Point dipole = pointFrom(exported("series", "keep").json["dipoles"][0]["mri"]);
    QVERIFY(dipole.x() < -0.03);
    QVERIFY(!outputOf("dcm2niix",
                      {"-z", "n", "-f", "converted", "-o", scratch_.path(""), scratch_.path("series")})
                 .isEmpty());
    VERIFY_BELOW((centreOf(openVolume(scratch_.path("converted.nii")).volume, 4095) - dipole).norm(), 0.001);
    VERIFY_BELOW((centreOf(openVolume(scratch_.path("series-labels.nii.gz")).volume, 101) - dipole).norm(),
                 0.001);
    const DicomSeries own = listDicomSeries(scratch_.path("series")).at(0);
    QVERIFY(own.frameOfReferenceUid == "2.25.2" && own.studyUid == "2.25.1" && own.seriesUid != "2.25.1.3");
    QCOMPARE(own.patientAndStudy.at(0x00100010), "Simulated^Patient");
    VERIFY_CONTAINS(exported("series", "keep").err, "new or empty folder");

    QCOMPARE(exported("shared", "omit").status, 0);
    const DicomSeries shared = listDicomSeries(scratch_.path("shared")).at(0);
    QVERIFY(shared.frameOfReferenceUid == "2.25.2" && shared.studyUid != "2.25.1");
    QVERIFY(!asText(QString::fromLatin1(QByteArray::fromStdString(readFile(shared.files.at(40)))))
                 .contains(QRegularExpression("Simulated|20200101")));
    const auto tissue = [&](const char* name) {
      return std::ranges::count_if(openVolume(scratch_.path(name)).volume.values,
                                   [](float value) { return value > 200; });
    };
    QVERIFY(tissue("shared") > 20'000 && 10 * tissue("shared") < 7 * tissue("series"));
  }
};

REGISTER_SUITE(SpikeCommandsTest);

}  // namespace sourcescope::test

#include "spike_commands_test.moc"
