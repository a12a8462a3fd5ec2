#include <QListWidget>
#include <QSlider>
#include "core/io/stc_file.h"
#include "tests/support/dicom_files.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/known_sources.h"
#include "tests/support/suite.h"
#include "tests/ui/window_driver.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/image/cortex/foreign_map_window.h"
#include "ui/image/panels/mri_chooser.h"
#include "ui/views/cortex_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::test {

class CortexWindowTest : public QObject {
  Q_OBJECT

  static void showLeftSource(WindowDriver& app) {
    ui::RecordingSource source;
    source.loaded.recording = simulated(knownSources("helmet-148", 1, 20));
    AnalysisSettings settings;
    settings.time = 0.1;
    app.window.model().open(source, settings);
    app.settle();
    app.window.model().changeDisplay([](ui::Display& display) { display.threshold = 0.7; });
    app.showTab("workspaces", "Cortex");
  }

  static void activate(WindowDriver& app, const QString& combo, const QString& text) {
    auto* box = app.find<QComboBox>(combo);
    box->setCurrentIndex(box->findText(text, Qt::MatchStartsWith));
    emit box->activated(box->currentIndex());
    app.settle();
  }

  static bool isColoured(QColor colour) { return colour.red() > colour.blue() + 60; }

 private slots:
  void aLeftSourceIsOnTheLeftInEveryView() {
    WindowDriver app;
    showLeftSource(app);
    auto* view = app.find<ui::CortexView>("cortex");
    for (const char* sources : {"A grid", "The template's cortex"}) {
      activate(app, "sources", sources);
      QCOMPARE(app.failure(), "");
      for (const char* surface : {"Pial", "White", "Inflated"}) {
        app.choose("cortexSurface", surface);
        // The share of the width at which the colour lies.
        const auto seenFrom = [&](const char* sight) {
          app.choose("cortexSight", sight);
          const QImage picture = pictureOf(view);
          return countPixels(picture, isColoured) < 20 ? -1
                                                       : centreOf(picture, isColoured).x() / picture.width();
        };
        for (const char* sight : {"Four views", "From above", "From behind"}) {
          const double share = seenFrom(sight);
          QVERIFY2(share < 0.5 && (share > 0 || sight == std::string("From behind")), sight);
        }
        // The rest of the brain may hide it from the other ends.
        for (const char* sight : {"From the front", "From below"})
          QVERIFY2(std::abs(seenFrom(sight)) > 0.5, sight);
        app.window.model().changeDisplay([](ui::Display& display) { display.threshold = 0.3; });
        QVERIFY(seenFrom("From the front") > 0.5 && seenFrom("From below") > 0.5);
        QVERIFY(std::abs(seenFrom("From behind") - 0.25) < 0.25);
        app.window.model().changeDisplay([](ui::Display& display) { display.threshold = 0.7; });
        QVERIFY(seenFrom("Left, lateral") > 0 && seenFrom("Right, lateral") < 0 &&
                seenFrom("Right, medial") < 0);
      }
    }
    app.showTab("workspaces", "Image");
    const QImage axial = pictureOf(app.find("axial"));
    QVERIFY(countPixels(axial, isColoured) > 20 && centreOf(axial, isColoured).x() < axial.width() / 2.0);
  }

  void aClickMovesTheCrosshairAndGrowsARegion() {
    const Scratch scratch;
    WindowDriver app;
    showLeftSource(app);
    activate(app, "sources", "The template's cortex");
    app.choose("constraint", "Loose");
    auto* view = app.find<ui::CortexView>("cortex");
    ui::AnalysisModel& model = app.window.model();
    VERIFY_CONTAINS(app.find<QListWidget>("regions")->currentItem()->text(), "_L");
    const QPoint onTheRight(3 * view->width() / 4, view->height() / 4);
    pictureOf(view);
    QTest::mouseClick(view, Qt::LeftButton, {}, onTheRight);
    app.settle();
    QVERIFY(model.cursor().x() > 0.02);
    VERIFY_BELOW(QLineF(view->placesOf(model.cursor()).at(0), onTheRight).length(), 8);
    VERIFY_CONTAINS(app.find<QListWidget>("regions")->currentItem()->text(), "_R");

    app.click("growRegion");
    app.settle();
    VERIFY_CONTAINS(app.find<QListWidget>("regions")->currentItem()->text(), "15 mm around");
    QCOMPARE(model.cortex()->course.size(), app.result().image().data->axis.samples);
    app.window.exporter().saveRegions(asText(scratch.path("regions.csv")), false);
    app.settle();
    VERIFY_CONTAINS(readFile(scratch.path("regions.csv")), "15 mm around");
    app.keepPicture("cortex");
    app.click("removeRegion");
    app.settle();
    QVERIFY(model.request().settings.regions.grown.empty());
    activate(app, "sources", "A grid");
    QCOMPARE(app.failure(), "");
    QVERIFY(app.result().image().space->lattice.has_value());
  }

  void aFolderOfSeveralSeriesAsksWhich() {
    const Scratch scratch;
    const Volume head = simulatedHead({4, 4, 4}, {56, 60, 56});
    writeDicom(scratch.path("study/a"), head);
    DicomStyle style;
    style.series = 4;
    const Path wanted = writeDicom(scratch.path("study/b"), head, style).front();
    style.series = 5;
    std::filesystem::remove(writeDicom(scratch.path("study/c"), head, style)[7]);
    WindowDriver app;
    app.openDemo();
    ui::chooseMri(app.window.model(), app.window, scratch.path("study"));
    app.settle();
    auto* list = app.find<QListWidget>("dicomSeries");
    QCOMPARE(list->count(), 3);
    QVERIFY(!list->item(2)->flags().testFlag(Qt::ItemIsEnabled));
    VERIFY_CONTAINS(list->item(2)->text(), "instance 8");
    app.keepPicture("dicom-series", list->window());
    list->setCurrentRow(1);
    emit list->itemDoubleClicked(list->item(1));
    app.settle();
    QCOMPARE(app.failure(), "");
    QCOMPARE(app.result().image().anatomy->mri->name, wanted.string());
  }

  void exportedMapsAreShownAsOtherProgramsAre() {
    const Scratch scratch;
    WindowDriver app;
    showLeftSource(app);
    activate(app, "sources", "The template's cortex");
    app.window.exporter().saveMap(asText(scratch.path("map.stc")));
    app.window.exporter().saveMap(asText(scratch.path("map.nii.gz")), MapGrid::Mni);
    app.settle();
    saveStc(scratch.path("other-lh.stc"), 0, 0, {900000}, 1, [](Index) { return Eigen::VectorXf::Ones(1); });
    for (const std::string name : {"map-rh.stc", "map.nii.gz", "other-lh.stc"}) {
      app.window.showForeignMap(asText(scratch.path(name)));
      const std::unique_ptr<ui::ForeignMapWindow> shown(app.window.findChild<ui::ForeignMapWindow*>());
      QTRY_VERIFY_WITH_TIMEOUT(!shown->busy(), 60000);
      const QString caption = shown->findChild<QLabel*>("foreignCaption")->text();
      if (name.starts_with("other")) {
        VERIFY_CONTAINS(caption, "Choose the cortex that it was made on");
        continue;
      }
      VERIFY_CONTAINS(caption, "taken to be");
      VERIFY_CONTAINS(shown->findChild<QLabel*>("foreignValue")->text(), "Left");
      for (const char* view : {"cortex", "axial"}) {
        const QImage picture = pictureOf(shown->findChild<QWidget*>(view));
        QVERIFY2(countPixels(picture, isColoured) > 20 &&
                     centreOf(picture, isColoured).x() < picture.width() / 2.0,
                 view);
      }
      app.keepPicture(asText("foreign-" + name), shown.get());
    }
  }
};

REGISTER_SUITE(CortexWindowTest);

}  // namespace sourcescope::test

#include "cortex_window_test.moc"
