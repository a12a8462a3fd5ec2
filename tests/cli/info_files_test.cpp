#include <QJsonArray>

#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class InfoFilesTest : public QObject {
  Q_OBJECT

  static QJsonObject described(const std::string& file) {
    return runCli({"info", sharedData(file), "--json"}).json;
  }

 private slots:
  void describesFilesThatAreNoRecordings() {
    REQUIRE_SHARED_DATA();
    QCOMPARE(described("faults/fif-written-header/ias-eve.fif").value("events")[1]["sample"].toInt(), 1600);
    QCOMPARE(described("more-formats/fif/sample_audvis_ecg-proj.fif").value("projectors").toArray().size(),
             6);
    QCOMPARE(described("more-formats/fif/sample-1280-bem-sol.fif").value("surfaces")[0]["n_vertices"].toInt(),
             642);
    QCOMPARE(described("more-formats/fif/fsaverage_audvis_trunc-meg-rh.stc").value("n_times").toInt(), 24);
  }

  void showsTheBandAndTheReferences() {
    REQUIRE_SHARED_DATA();
    const QJsonObject json = described("faults/fif-written-header/ias_raw.fif");
    QVERIFY(json["first_samp"] == 600 && json["highpass"] == 0.1 && json["lowpass"] == 66 &&
            json["line_freq"] == 50);
    VERIFY_CONTAINS(runCli({"info", sharedData("faults/fif-bipolar-csd/bipolar-ave.fif")}).out,
                    "F7 for Fp1-F7");
  }
};

REGISTER_SUITE(InfoFilesTest);

}  // namespace sourcescope::test

#include "info_files_test.moc"
