#include "tests/support/files.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

// From the shared recordings to their sources, as a new user would go.
class JourneysTest : public QObject {
  Q_OBJECT

  static std::string recording(const std::string& name) { return sharedData("recordings/" + name); }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void eeglabWithItsLayoutToTheSourcesOfAnAverage() {
    const Scratch scratch;
    for (const std::string name : {"test_raw.set", "test_raw.fdt"})
      std::filesystem::copy_file(recording("eeglab/" + name), scratch.path(name));
    ReviewDriver app(scratch.path("test_raw.set"));
    VERIFY_CONTAINS(app.text("placement"), "choose Layout");
    QVERIFY(!app.find("imageThis")->isEnabled());
    app.keepPicture("eeglab-opened");
    app.open(sharedData("layouts/test_chans.locs"));
    app.keepDialog("eeglab-layout");
    app.closeDialog(true);
    VERIFY_CONTAINS(app.text("placement"), "30 of 30 sensors placed");
    app.type("highPass", "1");
    app.type("lowPass", "30");
    app.average("square");
    QCOMPARE(app.failure(), "");
    app.keepPicture("eeglab-sources");
    const Reconstruction image = app.result().image();
    QCOMPARE(image.recording->conditions.at(0).trials, 80);
    // The task's response is a late one over the back and top of the head.
    QVERIFY(image.peaks.at(0).time > 0.15 && image.peaks[0].time < 0.55);

    app.showTab("workspaces", "Review");
    app.keepPicture("eeglab-averaged");
    app.fromMenu("Fz", "Mark Fz bad");
    app.press(Qt::Key_S, Qt::ControlModifier);
    app.open(scratch.path("test_raw.fdt"));
    QCOMPARE(app.failure(), "");
    QVERIFY(app.view().bad[3]);
  }

  void ctfAverageToALeftCentralSource() {
    ReviewDriver app(recording("ctf/somMDYO-18av.ds"));
    QCOMPARE(app.failure(), "");
    QVERIFY(app.find("axial") != nullptr);
    app.keepPicture("ctf-sources");
    const Reconstruction image = app.result().image();
    QCOMPARE(image.recording->conditions.at(0).trials, 302);
    const Point peak = image.peaks.at(0).position / kMillimetre;
    QVERIFY2(peak.x() < -20 && std::abs(peak.y()) < 35 && peak.z() > 65,
             formatPosition(image.peaks[0].position).c_str());
    app.showTab("workspaces", "Review");
    VERIFY_CONTAINS(app.text("ruler"), "ms of Average)");
    app.keepPicture("ctf-review");
  }

  void aClinicalEdfShowsItsNotesAndTheDoubleBanana() {
    ReviewDriver app(recording("edf/MB0400FU.EDF"));
    app.keepPicture("clinical-opened");
    const std::vector<Event> events = app.model().events().events(true);
    QCOMPARE(events.size(), 2U);
    QCOMPARE(asText(events[1].label), "A1+A2 OFF");
    QCOMPARE(events[1].onset, 1.14);
    QVERIFY(app.view().montage == MontageKind::Longitudinal && app.view().filter.mains == 50);
    app.press(Qt::Key_Right);
    QCOMPARE(app.lines().size(), 18U);
    VERIFY_CONTAINS(app.text("ruler"), "16:00:31");
    app.press(Qt::Key_F);
    app.keepPicture("clinical-bipolar");
    app.clickAndWait("imageThis");
    QCOMPARE(app.result().image().data->rank(), 20);
    app.keepPicture("clinical-imaged");
  }

  void everyKindOfRecordingShowsAPage() {
    ReviewDriver app(recording("edf/SC4001EC-Hypnogram.edf"));
    QCOMPARE(app.model().events().rowCount(), 154);
    app.keepPicture("hypnogram");
    for (const char* name :
         {"4d/c,rfDC", "brainvision/test.vhdr", "brainvision/bv_dig_test.vhdr", "edf/test.bdf",
          "edf/test_reduced.edf", "edf/test_uneven_samp.edf", "eeglab/test_epochs_onefile.set",
          "eeglab/test_raw_h5.set", "fif/sample_audvis_trunc_raw_sss.fif", "kit/test.sqd",
          "neuroscan/scan41_short.cnt"}) {
      app.open(recording(name));
      QCOMPARE(app.failure(), "");
      QCOMPARE(asText(app.model().recording()->header().name), asText(recording(name)));
      QVERIFY2(
          countPixels(pictureOf(app.traces()), [](QColor colour) { return colour.lightness() < 110; }) > 2000,
          name);
      app.keepPicture("page-" + QString(name).replace('/', '-'));
    }
  }
};

REGISTER_SUITE(JourneysTest);

}  // namespace sourcescope::test

#include "journeys_test.moc"
