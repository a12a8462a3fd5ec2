#include <QSlider>
#include <QTextBrowser>
#include "core/io/open.h"
#include "tests/support/files.h"
#include "tests/ui/window_driver.h"
#include "ui/learn/learn_workspace.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/slice_view.h"
#include "ui/views/tuning_view.h"

namespace sourcescope::test {

// Beamformers, resolution kernels, Compare, the simulator and the lessons.
class ExplorerTest : public QObject {
  Q_OBJECT

  static KernelShape shapeIn(WindowDriver& app) {
    return app.result().panes[0].shown.shape.value_or(KernelShape{.peakError = 1});
  }
  static bool isGreen(QColor colour) {
    return colour.green() > 200 && colour.red() < 120 && colour.blue() < 170;
  }

 private slots:
  void aKernelFollowsTheClickAndTheSlider() {
    WindowDriver app;
    app.openDemo();
    app.choose("regRule", "From the SNR");
    app.choose("show", "Point-spread");
    auto* axial = app.find<ui::SliceView>("axial");
    const Point voxel(-0.03, 0.04, app.result().cursor.z());
    app.drag(axial, axial->toPixel(voxel), axial->toPixel(voxel));
    VERIFY_CONTAINS(app.text("summary"), "Peak error 0 mm");
    VERIFY_BELOW(QLineF(centreOf(pictureOf(axial), isHot), axial->toPixel(voxel)).length(), 10);
    const double narrow = shapeIn(app).width.value_or(0);
    app.keepPicture("kernel");
    app.find<QSlider>("regSlider")->setValue(40);
    app.settle();
    QVERIFY(narrow > 0 && shapeIn(app).width.value_or(0) > 1.2 * narrow);
    app.choose("method", "Minimum norm");
    QVERIFY(shapeIn(app).peakError > 5 * kMillimetre);
    app.choose("show", "Beam response");
    VERIFY_CONTAINS(app.text("summary"), "width");
  }

  void wholeBrainMapsShowTheBias() {
    WindowDriver app;
    app.openDemo();
    app.type("grid", "10");
    app.choose("show", "Location bias");
    QCOMPARE(app.text("summary"), "Mean over the brain: 0 mm");
    app.choose("method", "Minimum norm");
    QVERIFY(app.result().panes[0].shown.map.mean() > 10);
    app.keepPicture("bias");
    app.choose("method", "dSPM");
    app.choose("show", "Noise gain");
    QCOMPARE(app.text("summary"), "Mean over the brain: 1 × noise");
    app.choose("method", "Dipole fit");
    VERIFY_CONTAINS(app.text("summary"), "no resolution kernel");
  }

  void aCovarianceIsDraggedAndItsSubspaceClicked() {
    WindowDriver app;
    app.openDemo();
    app.choose("method", "Eigenspace");
    app.choose("timeTool", "Covariance");
    auto* traces = app.find<ui::ButterflyView>("butterfly");
    app.drag(traces, traces->toPixel(150, 0), traces->toPixel(50, 0));
    VERIFY_BELOW(std::abs(app.result().image().covariance.value_or(SampleRange{}).count - 101), 2);
    VERIFY_CONTAINS(app.notes(), "Too few samples");
    auto* plot = app.find<ui::TuningView>("tuning");
    app.drag(plot, plot->toPixel(4, 10), plot->toPixel(4, 10));
    QCOMPARE(app.result().image().solution->subspace, 4);
    QCOMPARE(app.find<QDoubleSpinBox>("subspace")->value(), 4);
    app.keepPicture("eigenspace");

    const auto before = app.window.model().result();
    const QString loading = app.find<QLineEdit>("reg")->text();
    app.type("reg", "0");
    VERIFY_CONTAINS(app.failure(), "singular");
    QCOMPARE(app.window.model().result(), before);
    QCOMPARE(app.find<QLineEdit>("reg")->text(), loading);
  }

  void comparedMethodsShareTheCursor() {
    WindowDriver app;
    app.openDemo();
    app.showTab("workspaces", "Compare");
    app.choose("paneCount", "Three");
    app.choose("method", "dSPM", app.find("pane2"));
    QCOMPARE(app.result().panes.at(1).image.method->id, "agmn-rug");
    QCOMPARE(app.result().panes.at(2).image.method->id, "dspm");
    app.keepPicture("compare");
    const QImage before = pictureOf(app.find("coronal", app.find("pane2")));
    auto* axial = app.find<ui::SliceView>("axial", app.find("pane0"));
    app.drag(axial, axial->toPixel({0, -0.05, 0}), axial->toPixel({0, -0.05, 0}));
    QVERIFY(countPixels(before, isHot) > 0);
    QCOMPARE(countPixels(pictureOf(app.find("coronal", app.find("pane2"))), isHot), 0);
    app.showTab("workspaces", "Image");
    QCOMPARE(app.result().panes.size(), 1U);
  }

  void aSimulatedDipoleIsDraggedAndSaved() {
    WindowDriver app;
    app.openDemo();
    app.showTab("dataTabs", "Simulate");
    app.click("simulate");
    app.choose("array", "Helmet, 160");
    app.click("removeDipole");
    app.type("snr", "0");
    app.type("at", "-40, 0, 70");
    VERIFY_CONTAINS(app.text("summary"), ": 0 mm");
    auto* axial = app.find<ui::SliceView>("axial");
    const Point target(0.02, 0.04, 0.07);
    app.drag(axial, axial->toPixel({-0.04, 0, 0.07}), axial->toPixel(target));
    VERIFY_BELOW((app.result().image().peaks.at(0).position - target).norm(), kMillimetre);
    VERIFY_BELOW(QLineF(centreOf(pictureOf(axial), isGreen), axial->toPixel(target)).length(), 12);
    app.keepPicture("simulator");

    const Scratch scratch;
    app.window.saveSimulation(asText(scratch.path("made-ave.fif")));
    app.settle();
    const Recording saved = openRecording(scratch.path("made-ave.fif"));
    QCOMPARE(saved.channels.size(), 160U);
    VERIFY_BELOW((saved.truth().value_or(Truth{}).sources.at(0).position - target).norm(), 1.5 * kMillimetre);

    app.type("at", "0, 0, 300");
    VERIFY_CONTAINS(app.failure(), "outside the head");
    app.click("addDipole");
    app.settle();
    QCOMPARE(app.find<QComboBox>("dipole")->currentText(), "Dipole 2");
    app.click("simulate");
    app.settle();
    app.showTab("dataTabs", "Data");
    VERIFY_CONTAINS(app.text("recordingName"), "Auditory demo");
  }

  void everyLessonOnMethodsRunsToTheEndsOfItsControls() {
    WindowDriver app;
    app.showTab("workspaces", "Learn");
    QTRY_VERIFY_WITH_TIMEOUT(app.find<QComboBox>("lessons")->count() > 0, 60000);
    auto* learn = app.find<ui::LearnWorkspace>("learnWorkspace");
    for (int lesson = 10; lesson <= 19; ++lesson) {
      app.choose("lessons", QString("%1. ").arg(lesson));
      app.keepPicture(QString("lesson%1").arg(lesson));
      const auto* text = app.find<QLabel>("lessonText");
      QVERIFY(!text->text().isEmpty() && text->height() >= text->heightForWidth(text->width()));
      const auto sliders = learn->findChildren<QSlider*>(QRegularExpression("^lesson-"));
      QVERIFY(sliders.size() == 2 || sliders.size() == 3);
      for (QSlider* slider : sliders) {
        const Eigen::VectorXf before = learn->model().pane(0)->shown.map;
        const Eigen::VectorXf beforeLast = learn->model().result()->panes.back().shown.map;
        slider->setValue(slider->value() == 0 ? slider->maximum() : 0);
        app.settle();
        QCOMPARE(app.failure(), "");
        QVERIFY2(learn->model().pane(0)->shown.map != before ||
                     learn->model().result()->panes.back().shown.map != beforeLast ||
                     slider->objectName() == "lesson-update",
                 qPrintable(slider->objectName()));
      }
    }
    QVERIFY(!app.window.model().result());
  }

  void aTeacherAddsALesson() {
    const Scratch scratch;
    WindowDriver app;
    app.showTab("workspaces", "Learn");
    QTRY_VERIFY_WITH_TIMEOUT(app.find<QComboBox>("lessons")->count() > 0, 60000);
    auto* learn = app.find<ui::LearnWorkspace>("learnWorkspace");
    learn->openLesson(
        asText(scratch.write("own.json", R"({"format": "sourcescope-lesson", "version": 1, "title": "Own",
      "text": "<b>as typed</b>", "try": "", "simulate": {"dipole": "at=0,20,90", "snr": "none"}, "controls": [], "panes": [{}]})")));
    QTRY_COMPARE_WITH_TIMEOUT(app.text("lessonText"), "<b>as typed</b>", 60000);
    app.settle();
    VERIFY_CONTAINS(app.text("summary"), ": 0 mm");
    learn->openLesson(asText(scratch.write("broken.json", "{")));
    QTRY_VERIFY_WITH_TIMEOUT(app.failure().contains("broken.json"), 60000);
  }
};

REGISTER_SUITE(ExplorerTest);

}  // namespace sourcescope::test

#include "explorer_test.moc"
