#include <QPushButton>
#include <QScrollBar>
#include <QSlider>

#include "core/io/open.h"
#include "tests/support/files.h"
#include "tests/support/scans.h"
#include "tests/ui/window_driver.h"
#include "ui/clean/clean_traces.h"
#include "ui/learn/learn_workspace.h"

namespace sourcescope::test {

class CleanWindowTest : public QObject {
  Q_OBJECT

  static int pixelsOf(QWidget* view, QColor colour) {
    return countPixels(pictureOf(view), [&](QColor pixel) {
      return std::abs(pixel.red() - colour.red()) + std::abs(pixel.green() - colour.green()) +
                 std::abs(pixel.blue() - colour.blue()) <
             70;
    });
  }

  static double score(const ui::CleanModel& model) {
    return model.charts()->measures.truth.value_or(scanner::TruthMeasures{}).eegToError;
  }

  static void openInClean(WindowDriver& app, const std::string& path) {
    app.open(path);
    app.showTab("workspaces", "Clean");
  }

  Scratch scratch_;
  std::string file_ = scratch_.path("scan.fif");
  SimulatedScan scan_;

 private slots:
  void initTestCase() {
    scan_ = simulateScan({.channels = 16, .seconds = 45});
    saveStream(file_, scan_.recording);
  }

  void aFileIsPreviewedAppliedExportedAndImaged() {
    WindowDriver app;
    ui::CleanModel& model = app.window.cleaning();
    const std::string original = readFile(file_);
    openInClean(app, file_);
    VERIFY_CONTAINS(app.text("cleanNotes"), "from ECG");
    VERIFY_CONTAINS(app.text("cleanMeasures"), "PI₁");
    VERIFY_BELOW(2000, pixelsOf(app.find("cleanTraces"), ui::kBeforeColour));
    VERIFY_BELOW(2000, pixelsOf(app.find("cleanTraces"), ui::kAfterColour));
    VERIFY_BELOW(100, pixelsOf(app.find("cleanSpectra"), ui::kAfterColour));
    app.choose("cleanShow", "Removed");
    VERIFY_BELOW(pixelsOf(app.find("cleanTraces"), ui::kAfterColour), 50);
    app.find<QScrollBar>("cleanTime")->setValue(200);
    app.settle();
    QCOMPARE(model.picture()->front.range, (SampleRange{5000, 2500}));

    QVERIFY(!app.find("exportCleaned")->isEnabled());
    app.click("applyCleaning");
    app.settle();
    QVERIFY(app.find("exportCleaned")->isEnabled());
    model.exportResult(file_);
    app.settle();
    VERIFY_CONTAINS(app.failure(), "also an input");
    model.exportResult(scratch_.path("window.npy"));
    app.settle();
    QCOMPARE(runCli({"clean", file_, "--out", scratch_.path("command.npy")}).status, 0);
    VERIFY_BELOW(relativeError(loadNpy(scratch_.path("window.npy")), loadNpy(scratch_.path("command.npy"))),
                 1e-6);
    QVERIFY(readFile(file_) == original);

    app.click("imageCleanedErp");
    app.settle();
    QCOMPARE(app.result().image().recording->conditions.at(0).name, "stimulus");
    app.showTab("workspaces", "Clean");
    app.click("imageCleanedPage");
    app.settle();
    QCOMPARE(app.result().image().recording->conditions.at(0).firstTime, 20.0);
    app.showTab("workspaces", "Clean");
    app.choose("cleanMethod", "Average");
    QVERIFY(!app.find("exportCleaned")->isEnabled());
  }

  void thePageFollowsTheBoundWithoutNewLearning() {
    WindowDriver app;
    const ui::CleanModel& model = app.window.cleaning();
    openInClean(app, file_);
    app.choose("cleanMethod", "K-SVD");
    app.showTab("cleanCharts", "Atoms");
    VERIFY_BELOW(1000, pixelsOf(app.find("atoms"), ui::kAfterColour));
    app.keepPicture("clean-ksvd");
    const auto dictionaries = model.picture()->cleaning->pulse.dictionaries;
    const float usual = model.picture()->front.values.topRows(16).norm();
    auto* slider = app.find<QSlider>("clean-boundSlider");
    slider->setValue(slider->value() - 25);
    app.settle();
    VERIFY_BELOW(model.picture()->front.values.topRows(16).norm(), 0.6 * usual);
    QCOMPARE(model.picture()->cleaning->pulse.dictionaries, dictionaries);
    app.type("clean-bound", "50");
    VERIFY_CONTAINS(app.failure(), "Bound T cannot be");
    app.type("clean-bound", "2.5");
    VERIFY_CONTAINS(app.text("cleanNotes"), "Bound: 2.5");
  }

  void beatsAreCorrectedByHand() {
    WindowDriver app;
    const ui::CleanModel& model = app.window.cleaning();
    openInClean(app, file_);
    const auto beats = [&] { return model.picture()->cleaning->beats->times; };
    const std::vector<double> found = beats();
    auto* traces = app.find<ui::CleanTraces>("cleanTraces");
    const auto doubleClickAt = [&](double time) {
      QTest::mouseDClick(traces, Qt::LeftButton, {}, QPointF(traces->xOf(time), 100).toPoint());
      app.settle();
    };
    doubleClickAt(found[4]);
    QCOMPARE(beats().size(), found.size() - 1);
    VERIFY_CONTAINS(app.text("cleanWarnings"), "Beats may be missing");
    doubleClickAt(found[4] + 0.3);
    app.drag(traces, {traces->xOf(found[4] + 0.3), 100}, {traces->xOf(found[4]), 100});
    VERIFY_BELOW(std::abs(beats().at(4) - found[4]), 0.02);
    app.choose("beatSource", "The EEG");
    VERIFY_CONTAINS(app.text("cleanNotes"), "from EEG");
  }

  void aFailedOrCancelledChangeIsUndone() {
    WindowDriver app;
    ui::CleanModel& model = app.window.cleaning();
    openInClean(app, file_);
    app.choose("clean-gradient", "Always");
    VERIFY_CONTAINS(app.failure(), "No gradient artifact");
    QCOMPARE(app.find<QComboBox>("clean-gradient")->currentIndex(), 0);
    model.apply();
    model.cancel();
    app.settle();
    QVERIFY(!model.isApplied());
    QVERIFY(app.find("applyCleaning")->isEnabled());
  }

  void simulationsShowWhatSurvived() {
    WindowDriver app;
    ui::CleanModel& model = app.window.cleaning();
    app.showTab("workspaces", "Clean");
    app.keepPicture("clean-empty");
    QVERIFY(!app.find("applyCleaning")->isEnabled());
    app.choose("cleanData", "Simulated: pulse");
    VERIFY_BELOW(12, score(model));
    app.showTab("cleanCharts", "ERP and ERD");
    app.keepPicture("clean-simulated");
    VERIFY_BELOW(100, pixelsOf(app.find("cleanErp"), ui::kAfterColour));
    VERIFY_BELOW(std::abs(model.charts()->erpSnrs.at(1) - model.charts()->erpSnrs.at(2)), 2);
    app.choose("cleanData", "Simulated: the paper");
    app.keepPicture("clean-paper");
    VERIFY_CONTAINS(app.text("cleanMeasures"), "PI₂");
    model.change([](ui::CleanRequest& request) {
      request.simulation = {.channels = 6, .seconds = 40, .gradient = 100};
    });
    app.settle();
    VERIFY_CONTAINS(app.text("cleanNotes"), "timed by the marker R128");
    app.click("showGradients");
    app.settle();
    app.keepPicture("clean-gradients");
    VERIFY_BELOW(30 * model.picture()->front.values.topRows(6).norm(),
                 model.picture()->behind.values.topRows(6).norm());
  }

  void theLessonShowsWhatItsTextSays() {
    WindowDriver app;
    app.showTab("workspaces", "Learn");
    QTRY_VERIFY_WITH_TIMEOUT(app.find<QComboBox>("lessons")->count() > 0, 60000);
    app.choose("lessons", "20. ");
    app.keepPicture("clean-lesson");
    const ui::CleanModel& model = app.find<ui::LearnWorkspace>("learnWorkspace")->cleaning();
    const auto measuresAt = [&](const QString& control, int stop) {
      app.find<QSlider>("lesson-" + control)->setValue(stop);
      app.settle();
      return model.charts()->measures;
    };
    const scanner::Measures usual = measuresAt("bound", 3);
    const scanner::Measures greedy = measuresAt("bound", 1);
    VERIFY_BELOW(greedy.pi1.value_or(0), usual.pi1.value_or(0) - 3);
    VERIFY_BELOW(greedy.truth.value_or(scanner::TruthMeasures{.alphaKept = 1}).alphaKept, 0.2);
    measuresAt("method", 4);
    VERIFY_BELOW(12, score(model));
    measuresAt("method", 0);
    const double varying = score(model);
    measuresAt("variability", 0);
    VERIFY_BELOW(varying + 5, score(model));
    QVERIFY(!app.window.cleaning().picture());
    VERIFY_REFUSED(
        parseLesson("own.json", R"({"format": "sourcescope-lesson", "version": 1, "title": "", "text": "",
        "try": "", "simulate": {}, "controls": [], "clean": {"grid": 5}})"),
        "no option \"grid\"");
  }

  void realEegIsComparedWithItsTruth() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    ui::CleanModel& model = app.window.cleaning();
    openInClean(app, sharedData("eeg-fmri/variable.edf"));
    model.change([&](ui::CleanRequest& request) { request.truthFile = file_; });
    app.settle();
    VERIFY_CONTAINS(app.failure(), "The truth lasts 45 s");
    model.change([](ui::CleanRequest& request) { request.truthFile = sharedData("eeg-fmri/truth.edf"); });
    app.settle();
    app.keepPicture("clean-variable");
    VERIFY_BELOW(10, score(model));
    openInClean(app, sharedData("eeg-fmri/truth.edf"));
    VERIFY_CONTAINS(app.text("cleanWarnings"), "No pulse artifact was found");
  }
};

REGISTER_SUITE(CleanWindowTest);

}  // namespace sourcescope::test

#include "clean_window_test.moc"
