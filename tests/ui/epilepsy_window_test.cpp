#include <QCheckBox>
#include <QPlainTextEdit>
#include <QProcess>
#include <QSlider>
#include <QTableWidget>
#include <QToolButton>

#include "core/io/open.h"
#include "core/study/verdict.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/ui/review_driver.h"
#include "ui/common/privacy.h"
#include "ui/views/colours.h"

namespace sourcescope::test {

class EpilepsyWindowTest : public QObject {
  Q_OBJECT

  static void pressInSpikes(ReviewDriver& app, Qt::Key key) {
    app.find("memberPage")->setFocus();
    QTest::keyClick(app.find("memberPage"), key);
    app.settle();
  }

  static int pixelsNear(QWidget* view, const QColor& colour) {
    return countPixels(pictureOf(view), [&](QColor own) {
      return std::abs(own.hsvHue() - colour.hsvHue()) < 8 && own.hsvSaturation() > 90;
    });
  }

  static QString textOfPdf(const std::string& path) {
    QProcess reader;
    reader.start("pdftotext", {asText(path), "-"});
    reader.waitForFinished();
    return QString(reader.readAllStandardOutput()).simplified();
  }

  static std::string twoFoci(const Scratch& scratch) {
    EpilepsyEeg eeg(60);
    eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 1.5, 3.1);
    eeg.addSpikes(EpilepsyEeg::kRightFrontal, 3, 6.2);
    saveStream(scratch.path("simulated.edf"), eeg.stream());
    return scratch.path("simulated.edf");
  }

 private slots:
  // Each line with a number is one action of docs/walk-clinician.md.
  void aPatientsRecordingBecomesAReportInNineActions() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    ReviewDriver app(sharedData("real/temporal-spikes.edf"));  // 1
    app.clickAndWait("findSpikes");                            // 2
    app.clickAndWait("acceptAll");                             // 3
    app.clickAndWait("imageCluster");                          // 4
    VERIFY_CONTAINS(app.text("verdict"), "Reliable: left temporal lobe");
    app.showTab("workspaces", "Findings");                              // 5
    QTest::keyClicks(app.find("indication"), "Focal seizures");         // 6
    QTest::keyClicks(app.find("conclusion"), "A left temporal focus");  // 7
    app.answers << asText(scratch.path("report.pdf"));
    app.clickAndWait("saveReport");  // 8, and 9 for its name
    QCOMPARE(app.failure(), "");
    const QString text = textOfPdf(scratch.path("report.pdf"));
    for (const char* part :
         {"Focal seizures", "A left temporal focus", "9 accepted spikes", "Reliable: left temporal lobe"})
      VERIFY_CONTAINS(text, part);
  }

  void aClinicalEegOpensAsClinicsShowIt() {
    const Scratch scratch;
    const std::string file = ClinicalEeg().save(scratch.path("simulated.edf"));
    ReviewDriver app(scratch.write("Lee.edf", readFile(file).replace(8, 20, "7 F X Simulated_Lee ")));
    QVERIFY(app.view().montage == MontageKind::Longitudinal);
    QCOMPARE(describeFilter(app.view().filter), "time constant 0.3 s, high cut 70 Hz, mains notch 50 Hz");
    app.press(Qt::Key_R);
    QCOMPARE(app.lines().at(0).label, "EEG Fp1-Ref");
    QVERIFY(app.model().picture()->stream->samples->read(100, 5) ==
            app.model().recording()->shown.samples->read(100, 5));
    app.press(Qt::Key_R);
    QCOMPARE(app.lines().at(0).label, "Fp1-F7");
    app.pick("filterKind", "High-pass");
    QCOMPARE(describeFilter(app.view().filter), "high-pass 0.53 Hz, low-pass 70 Hz, mains notch 50 Hz");
    for (const char* montage : {"Circumferential", "Source"}) app.pick("montage", montage);
    QCOMPARE(app.lines().at(0).label, "L temporal pole");

    app.pick("montage", "Longitudinal");
    app.press(Qt::Key_B);
    auto* which = qobject_cast<QMenu*>(QApplication::activePopupWidget());
    QVERIFY(which != nullptr && std::ranges::count(app.view().bad, true) == 0);
    QCOMPARE(which->actions().at(1)->text(), "Mark EEG F7-Ref bad");
    which->actions().at(1)->trigger();
    which->close();
    app.settle();
    QVERIFY(!app.view().bad[0] && app.view().bad[1]);

    QCOMPARE(app.text("patient"), "Simulated Lee · 2017-07-14 02:40");
    app.click("hidePatient");
    const bool hidden = !app.text("patient").contains("Lee") && !app.window.windowTitle().contains("Lee") &&
                        !ui::keepsPatientDetails();
    app.click("hidePatient");
    QVERIFY(hidden && app.window.windowTitle().contains("Lee"));

    app.find<QCheckBox>("showTrends")->click();
    app.settle();
    QVERIFY(countPixels(pictureOf(app.find("trends")), isHot) > 100);
    for (int step = 0; step < 7; ++step) app.press(Qt::Key_BracketRight);
    app.press(Qt::Key_A);
    QTRY_VERIFY_WITH_TIMEOUT(!app.find<QToolButton>("autoPage")->isChecked(), 20'000);
    QCOMPARE(app.model().view().start, 50);
  }

  void aMarkSnapsAndFindsMoreLikeIt() {
    const Scratch scratch;
    ReviewDriver app(twoFoci(scratch));
    app.model().goTo(3.04, 3.04);
    app.settle();
    app.press(Qt::Key_2);
    const Event mark = app.model().events().entries().at(0).event;
    QCOMPARE(mark.label, "spike/2");
    VERIFY_BELOW(std::abs(mark.onset - 3), 0.009);
    app.press(Qt::Key_L);
    const ui::SpikeModel& spikes = app.window.spikes();
    QVERIFY(spikes.clusters().size() == 1 && spikes.cluster()->number == 2 &&
            spikes.cluster()->count() == 10);
    VERIFY_CONTAINS(app.text("spikeSummary"), "Only spikes like the marked ones");
    app.clickAndWait("scan");
    QVERIFY(!app.text("spikeSummary").contains("Only"));
    QVERIFY(spikes.clusters().size() == 2 && spikes.clusters()[1].number == 2 &&
            spikes.clusters()[1].times(Decision::Accepted).size() == 1);
  }

  void clustersAreReviewedMergedAndSplit() {
    const Scratch scratch;
    ReviewDriver app(twoFoci(scratch));
    app.showTab("workspaces", "Spikes");
    const ui::SpikeModel& spikes = app.window.spikes();
    QCOMPARE(app.find<QTableWidget>("clusters")->item(0, 1)->text(), "19");
    QVERIFY(pixelsNear(app.find("clusterOverlay"), ui::clusterColour(1)) > 300);
    for (const Qt::Key key : {Qt::Key_A, Qt::Key_R, Qt::Key_A}) pressInSpikes(app, key);
    VERIFY_CONTAINS(app.text("member"), "4 of 19");
    QVERIFY(app.model().events().rowCount() == 2 && spikes.cluster()->count() == 18);
    VERIFY_CONTAINS(app.find<QPushButton>("imageCluster")->text(), "2 accepted");
    app.trigger("Undo");
    app.trigger("Undo");
    QVERIFY(app.model().events().rowCount() == 1 && spikes.cluster()->count() == 19);

    const auto scanned = app.model().suggestions()->spikes;
    app.find<QSlider>("spikeSensitivity")->setValue(100);
    QVERIFY(!spikes.isScanning() && app.model().suggestions()->spikes == scanned);
    app.find<QSlider>("spikeSensitivity")->setValue(kUsualSensitivity);
    pressInSpikes(app, Qt::Key_Down);
    QMenu* others = app.find<QPushButton>("mergeCluster")->menu();
    emit others->aboutToShow();
    others->actions().at(0)->trigger();
    app.settle();
    QVERIFY(spikes.clusters().size() == 1 && spikes.cluster()->count() == 29);
    app.clickAndWait("splitCluster");
    QVERIFY(spikes.clusters().size() == 2 && spikes.clusters()[1].count() == 10);
  }

  void findingsStayTogetherAndInSessions() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    const QString session = asText(scratch.path("a.sourcescope"));
    std::vector<KeptImage> kept;
    {
      ReviewDriver app(twoFoci(scratch));

      for (const Qt::Key key : {Qt::Key_Up, Qt::Key_Down}) {
        app.showTab("workspaces", "Spikes");
        pressInSpikes(app, key);
        if (key == Qt::Key_Up) app.keepPicture("spikes");
        app.clickAndWait("acceptAll");
        pressInSpikes(app, Qt::Key_I);
        QVERIFY(app.find<QToolButton>("half-rise")->isChecked());
        if (key == Qt::Key_Up) app.keepPicture("spike");
      }
      VERIFY_CONTAINS(app.text("movement"), "stays within");
      QVERIFY(pixelsNear(app.find("axial"), ui::kCloudColour) > 20);
      app.clickAndWait("peak");
      QCOMPARE(app.window.findings().kept().size(), 2U);
      app.clickAndWait("keep");
      app.showTab("workspaces", "Findings");
      QCOMPARE(app.find<QListWidget>("findings")->count(), 3);
      app.clickAndWait("deleteFinding");

      app.find<QListWidget>("findings")->setCurrentRow(0);
      QTest::keyClicks(app.find("conclusion"), "Two independent foci.");
      app.settle();
      for (const int colour : {0, 1})
        QVERIFY(pixelsNear(app.find("findingsCortex"), ui::findingColour(colour)) > 200);
      app.keepPicture("findings");
      app.find<QListWidget>("findings")->item(0)->setText("Left <i>temporal");
      app.settle();
      kept = app.window.findings().kept();
      app.answers << session;
      app.trigger("Save the session as");
      // The next patient starts without them.
      app.open(ClinicalEeg().save(scratch.path("other.edf")));
      QVERIFY(app.window.findings().kept().empty() && app.window.findings().text() == ReportText{});
    }
    ReviewDriver later(session.toStdString());
    QVERIFY(later.window.findings().kept() == kept && !later.window.sessions().isModified());
    QCOMPARE(later.find<QPlainTextEdit>("conclusion")->toPlainText(), "Two independent foci.");
    VERIFY_CONTAINS(later.text("findingText"), "19 accepted spikes");
    QCOMPARE(later.window.spikes().clusters().size(), 2U);
    later.clickAndWait("openFinding");
    VERIFY_BELOW((later.result().image().peaks.at(0).position - EpilepsyEeg::kLeftTemporal).norm(), 0.015);
  }

  void aFindingSaysWhenItsSpikesAreRejected() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    ReviewDriver app(twoFoci(scratch));
    for (const char* button : {"findSpikes", "acceptAll", "imageCluster"}) app.clickAndWait(button);
    app.showTab("workspaces", "Spikes");
    pressInSpikes(app, Qt::Key_R);
    app.showTab("workspaces", "Findings");
    VERIFY_CONTAINS(app.text("findingText"), "Out of date: 1 of its 19");
    app.answers << asText(scratch.path("report.pdf"));
    app.clickAndWait("saveReport");
    VERIFY_CONTAINS(textOfPdf(scratch.path("report.pdf")), "(out of date; see page 1)");
    app.showTab("workspaces", "Spikes");
    app.clickAndWait("imageCluster");
    app.showTab("workspaces", "Findings");
    QVERIFY(app.window.findings().kept().size() == 1 && app.text("findingText").startsWith("18 accepted"));
  }

  void aMarkedSeizureBecomesAFinding() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    EpilepsyEeg eeg(120);
    eeg.addSeizure(EpilepsyEeg::kLeftTemporal, 90, 10);
    saveStream(scratch.path("simulated.edf"), eeg.stream());
    ReviewDriver app(scratch.path("simulated.edf"));
    app.model().goTo(96, 102);
    app.settle();
    app.clickAndWait("seizure");
    QCOMPARE(app.window.findings().kept().at(0).name, "Seizure at 96 s");
    VERIFY_CONTAINS(join(app.result().image().notes, " "), "dominant rhythm is 6 Hz");
    VERIFY_BELOW((app.result().image().peaks.at(0).position - EpilepsyEeg::kLeftTemporal).norm(), 0.02);
    app.answers << asText(scratch.path("report.pdf"));
    app.trigger("Save the clinical report");
    QVERIFY(app.failure().isEmpty() && readFile(scratch.path("report.pdf")).starts_with("%PDF"));
  }
};

REGISTER_SUITE(EpilepsyWindowTest);

}  // namespace sourcescope::test

#include "epilepsy_window_test.moc"
