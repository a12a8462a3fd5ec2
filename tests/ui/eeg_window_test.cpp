#include <QLineEdit>
#include <QTableWidget>
#include <QTextBrowser>
#include "tests/support/files.h"
#include "tests/ui/window_driver.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/head_view.h"

namespace sourcescope::test {

// Head models, the contrast beamformer, dipole fits and components.
class EegWindowTest : public QObject {
  Q_OBJECT

  static bool isAmber(QColor colour) {
    return colour.red() > 150 && colour.green() > 110 && colour.blue() < 80;
  }

  static void openEegDemo(WindowDriver& app) {
    app.openDemo();
    app.type("grid", "8");
    app.choose("channels", "EEG");
  }

 private slots:
  void shellsAreEditedAndAnElectrodeShowsItsSphere() {
    WindowDriver app;
    openEegDemo(app);
    app.showTab("dataTabs", "Head");
    app.choose("head", "Shells, Sun");
    VERIFY_CONTAINS(app.notes(), "Sun");
    const Eigen::VectorXf before = app.result().image().map;
    app.type("shell-conductivities", "0.33, 1, 0.02, 0.33");
    QVERIFY(app.result().image().map != before);
    app.type("shell-radii", "0.9, 0.8, 1");
    VERIFY_CONTAINS(app.failure(), "radii");
    QCOMPARE(app.find<QLineEdit>("shell-radii")->text(), "0.9, 0.92, 0.97, 1");

    app.choose("headContent", "Head model");
    app.keepPicture("shells");
    app.choose("head", "Overlapping");
    auto* head = app.find<ui::HeadView>("head");
    const int plain = countPixels(pictureOf(head), isAmber);
    const Reconstruction image = app.result().image();
    const QPointF electrode =
        head->toPixel(image.recording->channels[image.data->channels[0]].position.value_or(Point::Zero()));
    app.drag(head, electrode, electrode);
    QVERIFY(app.window.model().display().pickedRow.has_value());
    QVERIFY(countPixels(pictureOf(head), isAmber) > plain + 300);
    app.keepPicture("overlapping");
  }

  void contrastWindowsAreDraggedAndTheSearchIsShown() {
    WindowDriver app;
    openEegDemo(app);
    app.choose("method", "Maximum-contrast");
    auto* traces = app.find<ui::ButterflyView>("butterfly");
    app.choose("timeTool", "Covariance");
    app.drag(traces, traces->toPixel(10, 0), traces->toPixel(200, 0));
    app.choose("timeTool", "Control");
    app.drag(traces, traces->toPixel(230, 0), traces->toPixel(395, 0));
    VERIFY_BELOW(std::abs(app.result().image().control.value_or(SampleRange{}).first - 330), 2);
    VERIFY_BELOW(std::abs(std::abs(app.result().cursor.x()) - 0.055), 0.015);
    const QImage before = pictureOf(app.find("axial"));
    app.click("searchLevels");
    QVERIFY(app.result().image().solution->levels.size() > 2);
    QVERIFY(pictureOf(app.find("axial")) != before);
    app.keepPicture("contrast");

    for (auto* button : app.find("dataTabs")->findChildren<QAbstractButton*>()) {
      if (button->text().contains("More") && button->isVisible()) button->click();
    }
    app.type("region", "0, 80, -40, 40, 20, 110");
    for (const SearchLevel& level : app.result().image().solution->levels)
      QVERIFY(level.points.row(0).minCoeff() >= 0);
    VERIFY_BELOW(std::abs(app.result().image().peaks.at(0).position.x() - 0.055), 0.015);
    app.keepPicture("region");
  }

  void twoDipolesAreFittedAndDrawn() {
    WindowDriver app;
    openEegDemo(app);
    app.choose("method", "Dipole fit");
    const auto fit = [&] { return app.peak(0).section("fit ", 1).section(' ', 0, 0).toDouble(); };
    const double alone = fit();
    app.type("dipoles", "2");
    QCOMPARE(app.find<QListWidget>("peaks")->count(), 2);
    QVERIFY(fit() > std::max(alone, 95.0));
    QVERIFY(countPixels(pictureOf(app.find("head")), isAmber) > 60);
    // Measured and modelled have the same strong colours; the residual has none.
    const QImage maps = pictureOf(app.find("topography"));
    const int third = (maps.width() - 56) / 3;
    const auto strong = [&](int place) {
      // The last one's colour bar stands close beside it.
      const int side = std::min(third, maps.height() - 22);
      return countPixels(maps.copy(place * third + (third - side) / 2, 0, side, maps.height()),
                         [](QColor colour) { return colour.hsvSaturation() > 140; });
    };
    QVERIFY(strong(0) > 200 && strong(1) > 0.7 * strong(0) && strong(2) < 0.1 * strong(0));
    app.keepPicture("dipoles");
  }

  void removingAComponentLowersTheRank() {
    WindowDriver app;
    openEegDemo(app);
    app.showTab("workspaces", "Components");
    app.click("ica");
    app.settle();
    VERIFY_CONTAINS(app.text("component1"), "Dipole at");
    const QImage traces = pictureOf(app.find("butterfly"));
    app.click("dipole1");
    app.settle();
    app.keepPicture("components");
    app.click("remove1");
    app.settle();
    QCOMPARE(app.result().image().data->rank(), 62);
    QVERIFY(pictureOf(app.find("butterfly")) != traces);
    app.type("icaSeed", "2");
    QCOMPARE(app.result().image().data->rank(), 63);
  }

  void realEegImagesInAFittedHeadAndInItsOwn() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    app.open(sharedData("audvis/audvis-ave.fif.gz"));
    app.choose("channels", "EEG");
    QCOMPARE(app.failure(), "");
    // Three trials of EEG show nothing above their noise.
    VERIFY_CONTAINS(app.text("verdict"), "Not reliable");
    app.click("aboveNoise");
    QVERIFY(countPixels(pictureOf(app.find("axial")), isHot) > 20);
    app.keepPicture("audvis-eeg");
    app.type("grid", "10");
    app.choose("channels", "MEG and EEG");
    QVERIFY(app.result().image().head->meg && app.result().image().head->eeg);
    app.showTab("dataTabs", "Head");
    app.type("bem-conductivities", "0.3, 0.012, 0.3");
    VERIFY_CONTAINS(app.notes(), "BEM (0.3, 0.012, 0.3 S/m) on a head fitted to 60 electrodes");
    app.choose("headContent", "Head model");
    app.keepPicture("fitted-bem");
    app.window.model().change([](ui::ImagingRequest& request) {
      request.settings.head.bem = {{sharedData("audvis/sample-1280-1280-1280-bem.fif")},
                                   sharedData("audvis/audvis-trans.fif")};
    });
    app.settle();
    VERIFY_CONTAINS(app.notes(), "on the surfaces of");
    QVERIFY(!app.find("origin")->isEnabled());
    app.keepPicture("bem");
  }
};

REGISTER_SUITE(EegWindowTest);

}  // namespace sourcescope::test

#include "eeg_window_test.moc"
