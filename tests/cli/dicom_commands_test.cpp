#include "core/io/volume_file.h"
#include "tests/support/dicom_files.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class DicomCommandsTest : public QObject {
  Q_OBJECT

  Scratch scratch_;

 private slots:
  void infoListsTheSeriesWithoutThePatient() {
    const Volume head = simulatedHead({20, 22, 15}, {8, 9, 12});
    const std::vector<Path> sound = writeDicom(scratch_.path("study/a"), head);
    DicomStyle other;
    other.series = 4;
    std::filesystem::remove(writeDicom(scratch_.path("study/b"), head, other)[3]);
    const QJsonArray series =
        runCli({"info", scratch_.path("study"), "--json"}).json.value("series").toArray();
    QCOMPARE(series.size(), 2);
    QCOMPARE(series[0]["path"].toString(), asText(sound[0].string()));
    VERIFY_CONTAINS(series[1]["fault"].toString(), "instance 4 between");
    const CliResult one = runCli({"info", sound[5].string()});
    VERIFY_CONTAINS(one.out, "3: t1_simulated, MR, 12 slices of 8 × 9");
    VERIFY_CONTAINS(one.out, "20 × 22 × 15 mm");
    QVERIFY(!one.out.contains("Patient") && one.err.isEmpty());
  }

  void theDecodersPrintNothing() {
    DicomStyle style;
    style.enhanced = true;
    const Path file = writeDicom(scratch_.path("cut"), simulatedHead({5, 6, 30}, {39, 42, 3}), style).front();
    std::filesystem::resize_file(file, 3000);
    const CliResult result = runCli({"info", file.string()});
    VERIFY_CONTAINS(result.out, "truncated");
    QCOMPARE(result.err, "");
  }

  // A mirrored or shifted MRI would give the peak other coordinates, both its own and the template's.
  void aLeftSourceSurvivesEveryPlane() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    const auto peakWith = [](const std::string& mri) {
      const CliResult result =
          runCli({"image", sharedData("audvis/audvis-ave.fif.gz"), "--json", "--mri", mri, "--trans",
                  sharedData("audvis/audvis-trans.fif"), "--condition", "Right Auditory", "--bad", "MEG 2443",
                  "--noise-cov", sharedData("audvis/audvis-cov.fif"), "--time", "0.093", "--method", "dspm",
                  "--head", "sphere"});
      if (result.status != 0) qWarning("%s", qPrintable(result.err));
      return result.json["peaks"][0].toObject();
    };
    const QJsonObject expected = peakWith(sharedData("audvis/T1.mgz"));
    VERIFY_CONTAINS(expected["region"].toString(), "Left");
    const Volume t1 = openVolume(sharedData("audvis/T1.mgz")).volume;
    // Coronal, axial and sagittal, each with other axes reversed.
    for (const int variant : {1, 10, 44}) {
      DicomStyle style;
      style.enhanced = variant == 10;
      const std::string folder = scratch_.path(concat("t1-", variant));
      writeDicom(folder, restored(t1, variant), style);
      const QJsonObject peak = peakWith(folder);
      VERIFY_CONTAINS(peak["region"].toString(), "Left");
      VERIFY_BELOW((pointFrom(peak["mri"]) - pointFrom(expected["mri"])).norm(), 3e-8);
      VERIFY_BELOW((pointFrom(peak["mni"]) - pointFrom(expected["mni"])).norm(), 1e-6);
    }
  }
};

REGISTER_SUITE(DicomCommandsTest);

}  // namespace sourcescope::test

#include "dicom_commands_test.moc"
