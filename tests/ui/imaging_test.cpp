#include <QListWidget>
#include <QScreen>
#include <QSlider>
#include <QTableWidget>
#include <QTextBrowser>
#include "tests/support/files.h"
#include "tests/ui/window_driver.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/slice_view.h"
#include "ui/views/topography_view.h"

namespace sourcescope::test {

class ImagingTest : public QObject {
  Q_OBJECT

  static bool isRed(QColor colour) { return colour.red() > colour.blue() + 80; }

  static void startLongJob(WindowDriver& app) {
    app.choose("method", "AGMN-RUG");
    app.find<QDoubleSpinBox>("iterations")->setValue(4096);
  }

 private slots:
  void everyAxisShowsItsScale() {
    for (int step = 0; step < 200; ++step) {
      const double high = std::pow(1.02, step);
      for (const ui::ChartAxis& axis : {ui::ChartAxis{-high, high}, {1, 1.1 * high}, {2, 3 * high, "", true}})
        QVERIFY(axis.ticks(2).size() >= 2);
    }
  }

  void theQuickLookAtAMapMissesNothing() {
    WindowDriver app;
    app.openDemo();
    const ui::PaneResult& pane = *app.window.model().pane(0);
    const float level = pane.locator().maxCoeff() / 4;
    std::srand(1);
    int reached = 0;
    int passed = 0;
    for (int i = 0; i < 100'000; ++i) {
      const Eigen::Vector3f position = 0.14F * Eigen::Vector3f::Random();
      const bool reaches = pane.field.at(position).locator >= level;
      QVERIFY(!reaches || pane.field.mayReach(position, level));
      reached += reaches ? 1 : 0;
      passed += pane.field.mayReach(position, level) ? 1 : 0;
    }
    QVERIFY(reached > 100 && passed < 2 * reached);
  }

  // The views take turns there, and none may be left behind.
  void theScreenEndsWithEveryViewsPicture() {
    WindowDriver app;
    app.openDemo();
    const QList<ui::Canvas*> views = app.window.findChildren<ui::Canvas*>();
    for (const double time : {0.05, 0.1, 0.15}) {
      app.window.model().change([&](ui::ImagingRequest& request) { request.settings.time = time; });
      app.settle();
      QTRY_VERIFY(std::ranges::none_of(views, &ui::Canvas::isWaiting));
      const QImage screen = app.window.screen()->grabWindow(app.window.winId()).toImage();
      for (ui::Canvas* view : views) {
        if (!view->isVisible() || view->hasFocus()) continue;
        view->invalidate();
        // The lower half has no control on top.
        const QRect half(0, view->height() / 2, view->width(), view->height() / 2);
        const QImage shown = screen.copy(half.translated(view->mapTo(&app.window, QPoint())));
        QVERIFY2(view->grab().toImage().copy(half).convertToFormat(shown.format()) == shown,
                 qPrintable(view->objectName()));
      }
    }
  }

  void demoIsLabelledAndDrawnOnTheRightSide() {
    WindowDriver app;
    app.openDemo();
    app.keepPicture("demo");
    VERIFY_CONTAINS(app.window.windowTitle(), "simulated");
    VERIFY_CONTAINS(app.text("recordingName"), "simulated");
    VERIFY_BELOW(app.window.minimumSizeHint().width(), 1367);
    VERIFY_BELOW(app.window.minimumSizeHint().height(), 700);
    const Peak peak = app.result().image().peaks.at(0);
    VERIFY_BELOW((peak.position - Point(55, 0, 50) * kMillimetre).norm(), 8 * kMillimetre);
    VERIFY_CONTAINS(app.peak(0), ui::shortNumber(peak.value) + " standardised");

    for (const char* name : {"axial", "coronal"}) {
      auto* slice = app.find<ui::SliceView>(name);
      const QPointF hot = centreOf(pictureOf(slice), isHot);
      QVERIFY(hot.x() > 0.6 * slice->width());
      VERIFY_BELOW(QLineF(hot, slice->toPixel(peak.position)).length(), 10);
    }
    QVERIFY(countPixels(pictureOf(app.find("head")), isHot) > 20);
    QVERIFY(countPixels(pictureOf(app.find("topography")), isRed) > 500);
    QVERIFY(countPixels(pictureOf(app.find("butterfly")),
                        [](QColor colour) { return colour.lightness() < 110; }) > 3000);

    app.find<QListWidget>("conditions")->setCurrentRow(1);
    app.settle();
    VERIFY_CONTAINS(app.peak(0), "Head −");
    QVERIFY(centreOf(pictureOf(app.find("axial")), isHot).x() < 0.4 * app.find("axial")->width());
  }

  void everyMethodShowsWhatThePipelineComputes() {
    WindowDriver app;
    app.openDemo();
    app.type("grid", "10");
    // Every point of every map is to be coloured.
    app.window.model().change(
        [](ui::ImagingRequest& request) { request.settings.space.limit = SourceLimit::HeadModel; });
    app.window.model().changeDisplay([](ui::Display& display) {
      display.aboveNoise = false;
      display.dipoleScan = true;
    });

    for (const Method& method : methods()) {
      app.choose("method", asText(method.title));
      QCOMPARE(app.failure(), "");
      const Reconstruction expected = Pipeline().image(app.result().image().recording,
                                                       {.space = {.spacing = 0.01}, .method = {method.id}});
      QCOMPARE(app.result().image().method->id, method.id);
      VERIFY_BELOW(relativeError(app.result().panes[0].shown.map.cast<double>(), expected.map.cast<double>()),
                   1e-5);
      Index strongest = 0;
      expected.map.maxCoeff(&strongest);
      app.window.model().change(
          [&](ui::ImagingRequest& request) { request.cursor = expected.space->points.col(strongest); });
      app.settle();
      QVERIFY2(countPixels(pictureOf(app.find("axial")), isHot) > 0, method.id.c_str());
    }
  }

  void theMapFollowsTheSlider() {
    WindowDriver app;
    app.openDemo();
    app.window.model().change(
        [](ui::ImagingRequest& request) { request.settings.space.limit = SourceLimit::HeadModel; });
    app.window.model().changeDisplay([](ui::Display& display) { display.aboveNoise = false; });
    // The sharpest map is near the L-curve's corner; below it, noise adds hot spots of its own.
    app.type("reg", "0.01");
    const int before = countPixels(pictureOf(app.find("axial")), isHot);
    auto* slider = app.find<QSlider>("regSlider");
    const double handle = 8 + (slider->width() - 16.0) * (slider->value() - slider->minimum()) /
                                  (slider->maximum() - slider->minimum());
    app.drag(slider, {handle, 8}, {slider->width() + 20.0, 8});
    QCOMPARE(app.result().image().solution->regularisation.value_or(0), 100);
    QCOMPARE(app.find<QLineEdit>("reg")->text(), "100");
    QCOMPARE(app.find<QComboBox>("regRule")->currentText(), "Manual");
    QVERIFY(countPixels(pictureOf(app.find("axial")), isHot) > 2 * before);
  }

  void aRuleMovesTheSliderAndNonsenseIsTakenBack() {
    WindowDriver app;
    app.openDemo();
    app.choose("regRule", "Cross-validation");
    const double chosen = app.result().panes[0].curve.value_or(RegularisationCurve{}).gcvMinimum;
    VERIFY_BELOW(std::abs(app.find<QLineEdit>("reg")->text().toDouble() / chosen - 1), 0.01);
    app.type("reg", "much");
    VERIFY_CONTAINS(app.failure(), "much");
    QCOMPARE(app.result().image().solution->regularisation.value_or(0), chosen);
  }

  void theCrosshairFollowsClicksAndThePeakTable() {
    WindowDriver app;
    app.openDemo();
    auto* axial = app.find<ui::SliceView>("axial");
    const Point target(-0.03, 0.04, app.result().cursor.z());
    app.drag(axial, axial->toPixel(target), axial->toPixel(target));
    VERIFY_CONTAINS(app.text("cursorPlace"), "Head −30, 40, ");
    auto* table = app.find<QListWidget>("peaks");
    QTest::mouseClick(table->viewport(), Qt::LeftButton, {}, table->visualItemRect(table->item(1)).center());
    app.settle();
    QCOMPARE(app.result().cursor, app.result().image().peaks.at(1).position);
    VERIFY_CONTAINS(app.peak(1), app.text("cursorValue"));
    VERIFY_CONTAINS(app.peak(1), "Head " + ui::coordinates(app.result().cursor));
  }

  void thresholdHidesWeakVoxels() {
    WindowDriver app;
    app.openDemo();
    const int before = countPixels(pictureOf(app.find("axial")), isRed);
    app.find<QSlider>("threshold")->setValue(90);
    VERIFY_BELOW(countPixels(pictureOf(app.find("axial")), isRed), before / 2.0);
    const QImage isosurface = pictureOf(app.find("head"));
    app.choose("headContent", "Slices");
    QVERIFY(pictureOf(app.find("head")) != isosurface);
    app.keepPicture("slices");
  }

  void timeFollowsTheTracesAndPlay() {
    WindowDriver app;
    app.openDemo();
    auto* traces = app.find<ui::ButterflyView>("butterfly");
    app.drag(traces, traces->toPixel(20, 0), traces->toPixel(150, 0));
    VERIFY_BELOW(std::abs(app.peak(0).section(' ', -2, -2).toDouble() - 150), 1.5);
    app.click("play");
    QTRY_VERIFY_WITH_TIMEOUT(app.result().image().peaks.at(0).time > 0.155, 60000);
    app.click("play");
    app.drag(traces, traces->toPixel(80, 0), traces->toPixel(120, 0), Qt::ShiftModifier);
    VERIFY_BELOW(std::abs(app.result().image().window->range.count - 41), 2);
  }

  void aClickMarksASensorBadAndGoodAgain() {
    WindowDriver app;
    app.openDemo();
    auto* topography = app.find<ui::TopographyView>("topography");
    for (const int rank : {147, 148}) {
      app.drag(topography, topography->sensorPixel(30), topography->sensorPixel(30));
      QCOMPARE(app.result().image().data->rank(), rank);
      QCOMPARE(app.notes().contains("MEG 031"), rank == 147);
    }
  }

  void cancelKeepsThePictureAndRestoresTheControls() {
    WindowDriver app;
    app.openDemo();
    startLongJob(app);
    const auto before = app.window.model().result();
    QTRY_VERIFY_WITH_TIMEOUT(app.window.findChild<QWidget*>("cancel")->isVisible(), 60000);
    QTRY_COMPARE_WITH_TIMEOUT(app.text("step"), "AGMN-RUG", 60000);
    app.click("cancel");
    app.settle();
    QCOMPARE(app.window.model().result(), before);
    QCOMPARE(app.find<QDoubleSpinBox>("iterations")->value(), 8);
    QCOMPARE(app.failure(), "");
  }

  void theNewestRequestWins() {
    WindowDriver app;
    app.openDemo();
    startLongJob(app);
    QStringList delivered;
    connect(&app.window.model(), &ui::AnalysisModel::pictureChanged, this,
            [&] { delivered << asText(app.result().image().method->id); });
    app.find<QDoubleSpinBox>("iterations")->setValue(4000);
    app.choose("method", "dSPM");
    QCOMPARE(delivered, QStringList{"dspm"});
  }

  void closingDuringAJobStopsIt() {
    auto app = std::make_unique<WindowDriver>();
    app->openDemo();
    startLongJob(*app);
    const std::weak_ptr<const Recording> recording = app->result().image().recording;
    QVERIFY(app->window.busy());
    QVERIFY(app->window.close());
    app.reset();
    QCoreApplication::processEvents();
    QVERIFY(recording.expired());
  }

  void aRealRecordingShowsEachSensorType() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    app.open(sharedData("audvis/audvis-ave.fif.gz"));
    app.find<QListWidget>("conditions")->setCurrentRow(1);
    app.choose("method", "AGMN-RUG");
    VERIFY_BELOW((app.result().cursor - Point(-58, 7, 56) * kMillimetre).norm(), 20 * kMillimetre);
    app.keepPicture("audvis");
    app.choose("channels", "MEG and EEG");
    QImage previous;
    for (const char* type : {"Magnetic", "Planar", "EEG"}) {
      app.choose("sensorType", type);
      const QImage picture = pictureOf(app.find("topography"));
      QVERIFY(picture != previous && countPixels(picture, isRed) > 300);
      previous = picture;
      app.keepPicture(QString("audvis-") + type);
    }
  }
};

REGISTER_SUITE(ImagingTest);

}  // namespace sourcescope::test

#include "imaging_test.moc"
