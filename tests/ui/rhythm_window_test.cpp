#include <QCheckBox>
#include <QLineEdit>

#include <QDoubleSpinBox>
#include <QJsonArray>
#include "core/anatomy/anatomy.h"
#include "core/io/files.h"
#include "core/io/open.h"
#include "core/preprocess/artifacts/decomposition.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"
#include "tests/ui/review_driver.h"
#include "ui/views/raster_chart.h"
#include "ui/views/scalp_plots.h"

namespace sourcescope::test {

class RhythmWindowTest : public QObject {
  Q_OBJECT

  static Point mniOfPeak(WindowDriver& app) {
    const Reconstruction& image = app.result().image();
    return image.regions->locate(image.peaks.at(0).position).mni.value_or(Point::Zero());
  }

  static bool isCold(QColor colour) {
    return colour.blue() > 200 && colour.red() < 110 && colour.green() < 190;
  }

  static double swingOf(ReviewDriver& app, const std::string& label) {
    const Eigen::RowVectorXf trace = app.model().picture()->page->values.row(app.traceNamed(label));
    return trace.maxCoeff() - trace.minCoeff();
  }

  static void confirm(ReviewDriver& app) {
    app.click("imageRhythm");
    app.settle();
    QCoreApplication::sendPostedEvents(nullptr, QEvent::DeferredDelete);
  }

  // What `run` makes of the window's session.
  static double valueFromSession(ReviewDriver& app, const std::string& path) {
    app.answers << asText(path);
    app.trigger("Save the session as");
    return runCli({"run", path, "--json"}).json["peaks"].toArray().at(0).toObject()["value"].toDouble();
  }

  // 10 Hz on the left in "a", and 25 Hz on the right in both.
  static std::string simulatedFile(const Scratch& scratch) {
    const TrialMaker maker("cap-64");
    const Eigen::VectorXf left = 5 * maker.fieldOf(Point(-0.04, 0.01, 0.08), Point::UnitY());
    const Eigen::VectorXf right = 5 * maker.fieldOf(Point(0.04, -0.02, 0.07), Point::UnitY());
    const auto trials = maker.epochs(
        20, {-0.6, 1}, 1,
        [&](const std::string& name, const Eigen::ArrayXf& times, Random& random) -> Eigen::MatrixXf {
          Eigen::MatrixXf trial = right * TrialMaker::inducedWave(25, times, random);
          if (name == "a")
            trial += left * (TrialMaker::inducedWave(10, times, random) + TrialMaker::bump(0.2, 0.03, times));
          return trial;
        });
    saveStream(scratch.path("simulated-epo.fif"), streamOf(*trials));
    return scratch.path("simulated-epo.fif");
  }

 private slots:
  // Five actions, as docs/walk-rhythms.md counts them.
  void eyesClosedAgainstEyesOpen() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    ReviewDriver app(sharedData("real/eyes-closed.edf"));
    app.click("rhythm");
    app.answers << asText(sharedData("real/eyes-open.edf"));
    app.pick("rhythmAgainst", "Another recording");
    confirm(app);
    app.choose("timeChart", "Spectrum");
    app.keepPicture("eyes");
    VERIFY_CONTAINS(app.text("verdict"), "occipital");
    QVERIFY(app.result().image().verdict->reliable() && mniOfPeak(app).y() < -0.07);
    QCOMPARE(static_cast<float>(valueFromSession(app, scratch.path("eyes.sourcescope"))),
             static_cast<float>(app.result().image().peaks[0].value));
  }

  void eachFistAgainstRest() {
    REQUIRE_SHARED_DATA();
    for (const auto& [event, side] : {std::pair("T1", 1), std::pair("T2", -1)}) {
      ReviewDriver app(sharedData("real/fists.edf"));
      app.click("rhythm");
      app.pick("rhythmOf", event);
      if (side > 0) app.keepPicture("rhythm-dialog", app.find("rhythmDialog"));
      confirm(app);
      app.clickAndWait("aboveNoise");
      app.keepPicture(QString("fist-") + event);
      QCOMPARE(app.result().image().title(), std::string(event) + " against T0, 8 to 13 Hz");
      VERIFY_BELOW((mniOfPeak(app) - Point(0.04 * side, -0.026, 0.054)).norm(), 0.03);
      QVERIFY(countPixels(pictureOf(app.find("axial")), isCold) > 50);
    }
  }

  void blinksGoFromTheTracesTheImageAndTheSession() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    ReviewDriver app(sharedData("real/fists.edf"));
    app.showAsRecorded();
    app.type("highPass", "1");
    app.type("lowPass", "15");
    const double before = swingOf(app, "Fp1.");
    app.showTab("reviewPanels", "Artifacts");
    app.clickAndWait("remove-blinks");
    const double after = swingOf(app, "Fp1.");
    VERIFY_BELOW(after / before, 0.6);
    VERIFY_CONTAINS(app.text("cleaningNotes"), "(blink)");
    app.keepPicture("artifacts");
    app.press(Qt::Key_C);
    QCOMPARE(swingOf(app, "Fp1."), before);
    app.press(Qt::Key_C);
    app.trigger("Undo");
    QVERIFY(swingOf(app, "Fp1.") == before && !app.find<QCheckBox>("remove-blinks")->isChecked());
    app.trigger("Redo");
    app.average("T1");
    const Index rank = app.result().image().data->rank();
    QVERIFY(rank < 63);

    app.showTab("workspaces", "Review");
    app.showTab("reviewPanels", "Artifacts");
    app.clickAndWait("showComponents");
    VERIFY_CONTAINS(app.find<QCheckBox>("removeComponent2")->text(), "heartbeat");
    app.clickAndWait("removeComponent2");
    app.keepPicture("components");
    app.showTab("workspaces", "Image");
    VERIFY_CONTAINS(app.failure(), "cleaning changed");
    app.clickAndWait("remedy");
    QCOMPARE(app.result().image().data->rank(), rank - 1);
    const std::string session = scratch.path("fists.sourcescope");
    QCOMPARE(static_cast<float>(valueFromSession(app, session)),
             static_cast<float>(app.result().image().peaks[0].value));
    const Eigen::MatrixXf page = app.model().picture()->page->values;
    app.open(session);
    QVERIFY(app.model().picture()->page->values == page);
  }

  void aRemovedComponentStaysRemovedWhenTheOrderChanges() {
    REQUIRE_SHARED_DATA();
    ReviewDriver app(sharedData("real/fists.edf"));
    app.showTab("workspaces", "Components");
    app.clickAndWait("findComponents");
    app.clickAndWait("removeComponent2");
    // Without the frontal electrodes the blinks are no longer the strongest.
    for (Index channel = 21; channel < 38; ++channel) app.model().toggleBad(channel);
    app.settle();
    const StepFindings& findings = app.model().picture()->cleaned->findings;
    QCOMPARE(findings.removed.size(), 1U);
    QVERIFY(*findings.removed.begin() != 1 &&
            findings.components->components.at(*findings.removed.begin()).suggested ==
                ComponentClass::Heartbeat);
    QVERIFY(
        app.find<QCheckBox>(QString("removeComponent%1").arg(*findings.removed.begin() + 1))->isChecked());
  }

  void badChannelsAreRebuiltAndTheLaplacianIsAMontage() {
    REQUIRE_SHARED_DATA();
    ReviewDriver app(sharedData("real/eyes-closed.edf"));
    app.showAsRecorded();
    const Index trace = app.traceNamed("Cz..");
    const Eigen::MatrixXd measured = app.model().picture()->page->values.row(trace).cast<double>();
    app.model().toggleBad(app.lines()[trace].channel);
    app.showTab("reviewPanels", "Artifacts");
    app.clickAndWait("interpolate");
    const double error =
        relativeError(app.model().picture()->page->values.row(trace).cast<double>(), measured);
    QVERIFY(error > 0 && error < 0.3);
    app.pick("montage", "Surface Laplacian");
    VERIFY_CONTAINS(app.find<QDoubleSpinBox>("sensitivity")->suffix(), "µV/cm²");
    app.keepPicture("laplacian");
  }

  void reviewShowsTheScannersCleaningOnceItIsApplied() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    ReviewDriver app(sharedData("eeg-fmri/steady.edf"));
    const auto power = [&] { return app.model().picture()->page->values.topRows(30).norm(); };
    const double before = power();
    app.showTab("workspaces", "Clean");
    app.clickAndWait("applyCleaning");
    app.showTab("workspaces", "Review");
    const double after = power();
    VERIFY_BELOW(after / before, 0.7);
    app.press(Qt::Key_I);
    QVERIFY(app.window.model().request().source->recipe.cleaning.has_value());
    const std::string session = scratch.path("scan.sourcescope");
    QCOMPARE(static_cast<float>(valueFromSession(app, session)),
             static_cast<float>(app.result().image().peaks[0].value));
    app.open(session);
    QCOMPARE(power(), after);
    app.showTab("workspaces", "Review");
    app.showTab("reviewPanels", "Artifacts");
    app.clickAndWait("takeOffScanner");
    QCOMPARE(power(), before);
  }

  void oneClickDropsATrialFromTheAverageAndItsImage() {
    const Scratch scratch;
    ReviewDriver app(simulatedFile(scratch));
    app.showTab("workspaces", "Trials");
    VERIFY_CONTAINS(app.text("trialSummary"), "20 trials");
    app.clickAndWait("imageTrials");
    app.showTab("workspaces", "Trials");
    auto* image = app.find<ui::RasterChart>("trialImage");
    QTest::mouseClick(image, Qt::LeftButton, {}, image->toPixel(200, 3).toPoint());
    app.settle();
    QCOMPARE(app.model().recipe().epochs.dropped, std::set{5.0});
    VERIFY_CONTAINS(app.text("trialSummary"), "1 dropped by hand");
    QCOMPARE(app.result().image().recording->conditions[0].trials, 19);
    auto* scalp = app.find<ui::ScalpPlots>("scalpPlots");
    QTest::mouseClick(scalp, Qt::LeftButton, {}, scalp->areaOf(12).center().toPoint());
    app.settle();
    QCOMPARE(app.model().trialCharts()->channel, 12);
    app.keepPicture("trials");
    app.trigger("Undo");
    VERIFY_CONTAINS(app.text("trialSummary"), "20 trials");
    QCOMPARE(app.result().image().recording->conditions[0].trials, 20);
  }

  void theMapFollowsABoxOrABandAndConditionsStandSideBySide() {
    const Scratch scratch;
    ReviewDriver app(simulatedFile(scratch));
    app.showTab("workspaces", "Trials");
    app.clickAndWait("imageTrials");
    app.pick("minus", "b");
    QVERIFY(app.result().image().isSigned && app.result().image().peaks[0].position.x() < -0.03);
    app.keepPicture("difference");
    app.pick("minus", "Nothing");
    app.choose("timeChart", "Time–frequency");
    auto* map = app.find<ui::RasterChart>("timeFrequency");
    app.drag(map, map->toPixel(0.2, 20), map->toPixel(0.8, 30));
    const Reconstruction boxed = app.result().image();
    QVERIFY(boxed.power && boxed.peaks[0].position.x() > 0.03);
    VERIFY_BELOW(std::abs(boxed.imagedTimes().from - 0.2) + std::abs(boxed.imagedTimes().to - 0.8), 0.02);
    app.keepPicture("time-frequency");
    app.choose("timeChart", "Spectrum");
    auto* spectrum = app.find<ui::LineChart>("sourceSpectrum");
    const double middle = spectrum->plotArea().center().y();
    app.drag(spectrum, {spectrum->toPixel(8, 1).x(), middle}, {spectrum->toPixel(13, 1).x(), middle});
    QVERIFY(app.result().image().peaks[0].position.x() < -0.03);
    VERIFY_CONTAINS(app.find<QComboBox>("band")->currentText(), "Alpha");
    app.answers << asText(scratch.path("trials.csv"));
    app.trigger("Their courses");
    VERIFY_CONTAINS(readFile(scratch.path("trials.csv")), "a trial 39");

    app.showTab("workspaces", "Compare");
    QCOMPARE(app.result().panes[1].image.method->id, "dics");
    app.clickAndWait("compareConditions");
    const ui::AnalysisModel& model = app.window.model();
    QVERIFY(model.pane(1)->image.condition == 1 &&
            model.pane(1)->image.method == model.pane(0)->image.method && model.scale(0) == model.scale(1));
    app.keepPicture("conditions");
    const std::string session = scratch.path("both.sourcescope");
    valueFromSession(app, session);
    QCOMPARE(runCli({"run", session, "--pane", "2", "--json"}).json["condition"].toString(), "b");
  }
};

REGISTER_SUITE(RhythmWindowTest);

}  // namespace sourcescope::test

#include "rhythm_window_test.moc"
