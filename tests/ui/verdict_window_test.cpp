#include <QCheckBox>
#include <QTableWidget>
#include <QTextBrowser>
#include "core/io/files.h"
#include "core/io/table.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/ui/review_driver.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::test {

class VerdictWindowTest : public QObject {
  Q_OBJECT

  static int hotPixels(WindowDriver& app) { return countPixels(pictureOf(app.find("axial")), isHot); }
  static double shownTime(WindowDriver& app) {
    const Reconstruction& image = app.result().image();
    return image.data->axis.time(image.window->range.first);
  }

 private slots:
  void noiseHasNoColourNoNameAndAWarning() {
    WindowDriver app;
    app.openDemo();
    VERIFY_CONTAINS(app.text("verdict"), "✓ Reliable");
    QVERIFY(hotPixels(app) > 20);
    app.type("timeFrom", "380");
    VERIFY_CONTAINS(app.text("verdict"), "Not reliable: no response stands out from the noise");
    VERIFY_CONTAINS(app.peak(0), "Within the noise");
    QCOMPARE(hotPixels(app), 0);
    app.click("aboveNoise");
    app.settle();
    QVERIFY(hotPixels(app) > 20);
  }

  void theMapComesFirstAndACrosshairKeepsTheVerdict() {
    WindowDriver app;
    app.openDemo();
    const auto verdict = app.result().image().verdict;
    app.window.model().moveCursor(Point(0, 0, 0.06));
    app.settle();
    QVERIFY(verdict && app.result().image().verdict == verdict);
    QString withMap;
    const auto watching = connect(&app.window.model(), &ui::AnalysisModel::pictureChanged,
                                  [&] { withMap = app.text("verdict"); });
    app.type("reg", "0.5");
    disconnect(watching);
    VERIFY_CONTAINS(withMap, "Checking");
    QVERIFY(app.result().image().verdict && app.result().image().verdict != verdict);
  }

  void aClickOrAKeyGoesToTheNextResponse() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    app.open(sharedData("real/somatosensory-A1974-ave.fif"));
    const double first = shownTime(app);
    VERIFY_BELOW(std::abs(first - 0.023), 0.002);
    app.click("nextLatency");
    app.settle();
    VERIFY_BELOW(std::abs(shownTime(app) - 0.037), 0.003);
    auto* traces = app.find<ui::ButterflyView>("butterfly");
    QTest::keyClick(traces, Qt::Key_N, Qt::ShiftModifier);
    app.settle();
    QCOMPARE(shownTime(app), first);
    const Index second = app.result().image().latencies.at(1);
    QTest::mouseClick(traces, Qt::LeftButton, {}, traces->markOf(second).toPoint() + QPoint(4, 0));
    app.settle();
    QCOMPARE(app.result().image().window->range.first, second);
  }

  void dipolesStandOnClearAnatomyInTheirOutline() {
    WindowDriver app;
    app.openDemo();
    app.choose("method", "Dipole");
    app.type("dipoles", "2");
    QCOMPARE(hotPixels(app), 0);
    auto* slice = app.find<ui::SliceView>("axial");
    const Reconstruction& image = app.result().image();
    const QPointF centre = slice->toPixel(image.peaks[0].position);
    const double radius = QLineF(centre, slice->toPixel(image.peaks[0].position +
                                                        image.verdict->peaks[0].radius95 * Point::UnitY()))
                              .length();
    const QImage picture = pictureOf(slice);
    int bright = 0;
    for (int degrees = 0; degrees < 360; degrees += 5)
      bright +=
          picture.pixelColor((centre + QLineF::fromPolar(radius, degrees).p2() - QPointF(0.5, 0.5)).toPoint())
                      .lightness() > 170
              ? 1
              : 0;
    QVERIFY2(bright > 20, qPrintable(QString::number(bright)));
    VERIFY_CONTAINS(app.peak(0), "along ");
    app.click("dipoleScan");
    app.settle();
    QVERIFY(hotPixels(app) > 20);
  }

  // At the half-rise of these eight spikes, the points that pass the test are mostly on the weaker side.
  void theMaskNeverMovesAMapToTheOtherSide() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    ReviewDriver app(sharedData("real/temporal-spikes.edf"));
    app.clickAndWait("findSpikes");
    for (const char* button : {"nextMember", "reject", "acceptAll", "imageCluster", "half-rise"})
      app.clickAndWait(button);
    const ui::PaneResult& pane = app.result().panes.front();
    const Eigen::ArrayXf sides = pane.image.space->points.row(0).transpose().cast<float>().array().sign();
    const auto strong = pane.locator().array() > pane.locator().maxCoeff() / 2;
    QVERIFY((strong && pane.image.overNoise.array() >= 1).select(sides, 0).sum() > 0);
    QVERIFY((strong && pane.overNoise.array() >= 1).select(sides, 0).sum() < -100);

    app.showTab("workspaces", "Spikes");
    app.clickAndWait("reject");
    app.showTab("workspaces", "Image");
    VERIFY_CONTAINS(app.failure(), "out of date");
    VERIFY_CONTAINS(app.find("stageResult")->accessibleDescription(), "Out of date");
  }

  void aPeakOfNoiseBesideAResponseAsksForRegularisation() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    WindowDriver app;
    app.open(sharedData("real/somatosensory-A0206-ave.fif"));
    app.type("timeFrom", "25.8");
    app.type("reg", "0.00119");
    app.search("sources template cortex");
    VERIFY_CONTAINS(app.text("verdict"), "although there is a response elsewhere. Raise the regularisation");
    app.click("regSliderRemedy");
    QCOMPARE(app.window.focusWidget()->objectName(), "regSlider");
  }

  void oneClickTakesAFaultyChannelBack() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    app.open(sharedData("audvis/audvis-ave.fif.gz"));
    VERIFY_CONTAINS(app.notes(), "Left out as faulty: MEG 2443 (noisy)");
    for (const size_t used : {306U, 305U}) {
      app.click("toggleFaulty");
      app.settle();
      QCOMPARE(app.result().image().data->used.size(), used);
    }
    app.choose("noise-model", "White");
    VERIFY_CONTAINS(app.notes(), "taken as white");
  }

  void anOldSessionOffersTodaysDefaults() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    const std::string stored =
        readFile(projectFile("tests/fixtures/released/somatosensory-template.sourcescope"));
    WindowDriver app;
    app.open(
        scratch.write("old.sourcescope", replaceAll(stored, "../../../../shared/data/", sharedData(""))));
    VERIFY_BELOW(std::abs(shownTime(app) - 0.005), 1e-6);
    VERIFY_CONTAINS(app.text("verdict"), "stimulus artifact");
    VERIFY_CONTAINS(app.notes(), "the choice of time");
    QVERIFY(!app.find<QCheckBox>("aboveNoise")->isChecked());
    app.click("todaysDefaults");
    app.settle();
    VERIFY_CONTAINS(app.text("verdict"), "Reliable: left central");
  }

  void comparedKernelsShareOneDipoleAndShowIt() {
    WindowDriver app;
    app.openDemo();
    app.showTab("workspaces", "Compare");
    app.choose("show", "Point-spread");
    const ui::ImagingResult& result = app.result();
    QVERIFY(result.panes.size() > 1);
    for (const ui::PaneResult& pane : result.panes)
      VERIFY_BELOW((pane.shown.direction - result.panes[0].shown.direction).norm(), 1e-6);
    VERIFY_CONTAINS(app.text("summary"), "for a dipole along");
  }
};

REGISTER_SUITE(VerdictWindowTest);

}  // namespace sourcescope::test

#include "verdict_window_test.moc"
