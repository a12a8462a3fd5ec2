#include <QPaintEngine>
#include <QSlider>
#include <QTableWidget>
#include <QTextBrowser>

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/io/coregistration_files.h"
#include "core/io/table.h"
#include "core/io/volume_file.h"
#include "core/study/anatomy_files.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/ui/window_driver.h"
#include "ui/common/format.h"
#include "ui/image/coregistration/coregistration_dialog.h"
#include "ui/views/mosaic_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::test {

// Notes where a widget paints each piece of text.
class TextSpy : public QPaintDevice, private QPaintEngine {
 public:
  explicit TextSpy(QWidget& widget) : QPaintEngine(AllFeatures), like_(widget) {
    widget.render(static_cast<QPaintDevice*>(this));
  }
  [[nodiscard]] QPaintEngine* paintEngine() const override { return const_cast<TextSpy*>(this); }

  QMultiMap<QString, QPointF> places;

 private:
  [[nodiscard]] int metric(PaintDeviceMetric which) const override {
    if (which == PdmWidth || which == PdmHeight) return which == PdmWidth ? like_.width() : like_.height();
    if (which == PdmDevicePixelRatio || which == PdmDevicePixelRatioScaled)
      return which == PdmDevicePixelRatio ? 1 : static_cast<int>(devicePixelRatioFScale());
    return like_.logicalDpiX();
  }
  bool begin(QPaintDevice* /*device*/) override { return true; }
  bool end() override { return true; }
  void updateState(const QPaintEngineState& /*state*/) override {}
  void drawPixmap(const QRectF& /*to*/, const QPixmap& /*pixmap*/, const QRectF& /*from*/) override {}
  void drawPath(const QPainterPath& /*path*/) override {}
  using QPaintEngine::drawPolygon;
  void drawPolygon(const QPointF* /*points*/, int /*count*/, PolygonDrawMode /*mode*/) override {}
  void drawTextItem(const QPointF& at, const QTextItem& item) override {
    places.insert(item.text(), painter()->transform().map(at));
  }
  [[nodiscard]] Type type() const override { return User; }

  const QWidget& like_;
};

class AnatomyWindowTest : public QObject {
  Q_OBJECT

  Scratch scratch_;

  static bool isGrey(QColor colour) { return colour.red() == colour.blue() && colour.red() > 90; }
  static bool isOnSideL(QWidget* view, QPointF pixel) {
    const TextSpy text(*view);
    if (text.places.count("L") != 1 || text.places.count("R") != 1) qFatal("The view lacks L or R.");
    return 2 * std::abs(pixel.x() - text.places.value("L").x()) <
           std::abs(pixel.x() - text.places.value("R").x());
  }
  static const Anatomy& anatomyOf(WindowDriver& app) { return *app.result().image().anatomy; }

  static void openAudvis(WindowDriver& app, bool withTrans) {
    app.window.model().openFile(
        sharedData("audvis/audvis-ave.fif.gz"),
        {.condition = "Right Auditory",
         .preparation = {.bad = {"MEG 2443"}},
         .noiseFile = sharedData("audvis/audvis-cov.fif"),
         .head = {.bem = {.transFile = withTrans ? sharedData("audvis/audvis-trans.fif") : ""}},
         .time = 0.093});
    app.settle();
    app.window.model().change([](ui::ImagingRequest& request) { request.panes[0].method = {"agmn-rug"}; });
    app.open(sharedData("audvis/T1.mgz"));
    app.showTab("dataTabs", "MRI");
  }

 private slots:
  // First, while the template has not been read.
  void theMapComesFirstAndTheTemplateFollows() {
    REQUIRE_TEMPLATE();
    const bool loaded = templateIsLoaded();
    WindowDriver app;
    std::vector<bool> withAnatomy;
    const auto watching = connect(&app.window.model(), &ui::AnalysisModel::pictureChanged,
                                  [&] { withAnatomy.push_back(app.result().image().anatomy != nullptr); });
    app.openDemo();
    disconnect(watching);
    QCOMPARE(withAnatomy.front(), loaded);
    QVERIFY(withAnatomy.back());
    QVERIFY(countPixels(pictureOf(app.find("axial")), isGrey) > 5000);
    QVERIFY(TextSpy(*app.find("axial")).places.contains("Template"));
    VERIFY_CONTAINS(app.text("cursorPlace"), "MNI");
    VERIFY_CONTAINS(app.peak(0), "Right ");
    app.showTab("dataTabs", "MRI");
    app.keepPicture("template");
    const Index points = app.result().image().space->size();
    app.choose("limit", "The brain");
    QVERIFY(app.result().image().space->size() < 0.85 * static_cast<double>(points));
    app.click("useTemplate");
    app.settle();
    QVERIFY(!app.result().image().anatomy);
  }

  void withoutTheTemplateItSaysWhatToInstall() {
    const WithoutTemplate hidden;
    WindowDriver app;
    app.openDemo();
    QVERIFY(app.failure().isEmpty() && countPixels(pictureOf(app.find("axial")), isHot) > 20);
    VERIFY_CONTAINS(app.notes(), "Install the package mricron-data");
  }

  void leftIsMarkedLInAll48OrdersAndBothConventions() {
    const WithoutTemplate hidden;
    WindowDriver app;
    ui::AnalysisModel& model = app.window.model();
    const Affine toMri = Eigen::Translation3d(0, 0, -0.035) * Eigen::AngleAxisd(0.15, Point::UnitX());
    const Volume head = simulatedHead({4, 5, 6}, {46, 47, 34}, {0.1, 0.05, -0.08});
    // Only the marker is bright.
    model.changeDisplay([](ui::Display& display) { display.slices = {.level = 1.9, .window = 0.6}; });
    for (int variant = 0; variant < 48; ++variant) {
      const Volume stored = restored(head, variant);
      const std::string path =
          scratch_.write(concat(variant, ".nii"), variant % 5 == 0 ? asMgh(stored) : asNifti(stored));
      model.change([&](ui::ImagingRequest& request) {
        request.simulation = {
            .dipoles = {{toMri.inverse() * kLeftMarker, Point::UnitY()}}, .snr = 30, .samples = 150};
        request.settings.space.spacing = 0.008;
        request.settings.anatomy = {.mri = path, .headToMri = toMri.affine()};
      });
      app.settle();
      for (const bool radiological : {false, true}) {
        for (const char* name : {"axial", "coronal"}) {
          QWidget* view = app.find(name);
          const auto centre = [&](double opacity, const std::function<bool(QColor)>& test) {
            model.changeDisplay([&](ui::Display& display) {
              display.slices.radiological = radiological;
              display.slices.opacity = opacity;
            });
            const QImage picture = pictureOf(view);
            return countPixels(picture, test) > 30 ? centreOf(picture, test)
                                                   : QPointF(view->width() / 2.0, 0);
          };
          const QPointF marker = centre(0, [](QColor colour) { return colour == Qt::white; });
          const QPointF source = centre(1, [](QColor colour) { return isHot(colour) && colour.blue() > 70; });
          QVERIFY2(isOnSideL(view, marker) && isOnSideL(view, source), concat(variant, " ", name).c_str());
          QCOMPARE(source.x() > view->width() / 2.0, radiological);
          VERIFY_BELOW(QLineF(marker, source).length(), 12);
        }
      }
    }
  }

  void theSubjectsMriInEveryLayout() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    openAudvis(app, true);
    const Point peak = app.result().image().peaks[0].position;
    QVERIFY(peak.x() < -0.03);
    VERIFY_CONTAINS(app.text("cursorPlace"), "MRI " + ui::coordinates(anatomyOf(app).toMri * peak));
    app.choose("headContent", "Slices");
    app.keepPicture("subject");
    auto* axial = app.find<ui::SliceView>("axial");
    const int unzoomed = countPixels(pictureOf(axial), isHot);
    app.find<QSlider>("zoom")->setValue(200);
    QVERIFY(countPixels(pictureOf(axial), isHot) > 3 * unzoomed);
    app.find<QSlider>("zoom")->setValue(100);
    app.choose("headContent", "Topography");
    QVERIFY(countPixels(pictureOf(app.find("head")),
                        [](QColor colour) { return colour.red() > colour.blue() + 50; }) > 50);
    app.window.model().changeDisplay([](ui::Display& display) { display.threshold = 0.85; });
    for (const char* convention : {"Radiological", "Neurological"}) {
      app.choose("convention", convention);
      app.choose("mapLayout", "Glass brain");
      QVERIFY(isOnSideL(axial, centreOf(pictureOf(axial), isHot)));
      app.keepPicture("glass-brain");
      app.choose("mapLayout", "Axial mosaic");
      auto* mosaic = app.find<ui::MosaicView>("mosaic");
      const auto planes = mosaic->planes();
      const auto through = std::ranges::find_if(
          planes, [&](const ui::Plane& plane) { return std::abs(plane.depthOf(peak)) < 1e-6; });
      QVERIFY(planes.size() >= 8 && through != planes.end());
      const auto isMapped = [](QColor colour) { return colour.red() > colour.green() + 30; };
      VERIFY_BELOW(QLineF(centreOf(pictureOf(mosaic), isMapped), through->toPixel(peak)).length(), 3);
      QCOMPARE(TextSpy(*mosaic).places.count("L"), std::ssize(planes));
    }
    app.keepPicture("mosaic");
  }

  void theHeadIsCoregisteredByHand() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    openAudvis(app, false);
    app.click("coregister");
    auto* dialog = app.find<ui::CoregistrationDialog>("coregistration");
    VERIFY_CONTAINS(app.text("fitWarnings"), "estimated fiducials");
    const Affine supplied =
        anatomyOf(app).mri->surfaceToWorld * asAffine(openTrans(sharedData("audvis/audvis-trans.fif")));
    const auto pick = [&](const QString& name, size_t fiducial) {
      const Point wanted = supplied * anatomyOf(app).shape.fiducials.at(fiducial).value_or(Point::Zero());
      for (const char* viewName : {"fitSagittal", "fitAxial"}) {
        auto* view = app.find<ui::FitSliceView>(viewName);
        QTest::mouseClick(view, Qt::LeftButton, {}, view->plane().toPixel(wanted).toPoint());
      }
      app.click(name + "Set");
      app.settle();
    };
    const auto press = [&](const QString& name) {
      app.click(name);
      app.settle();
    };
    pick("lpa", 2);
    pick("nasion", 1);
    pick("rpa", 0);
    press("fitFiducials");
    VERIFY_CONTAINS(app.text("fitWarnings"), "The fiducials are swapped");
    VERIFY_CONTAINS(TextSpy(*app.find("axial")).places.keys().join(" "), "See the warnings");
    pick("lpa", 0);
    pick("rpa", 2);
    press("fitIcp");
    QVERIFY(app.failure().isEmpty());
    // The supplied transform is not where the points fit best, so a fiducial may be far off.
    for (const std::string& warning : anatomyOf(app).warnings) VERIFY_CONTAINS(warning, "fiducials lie far");
    VERIFY_BELOW(anatomyOf(app).fit.median, 2 * kMillimetre);
    VERIFY_CONTAINS(app.text("fitDistances"), "nasion");
    const Affine fitted = anatomyOf(app).toMri;
    for (int i = 0; i < 3; ++i) app.click("nudgeRight");
    app.settle();
    VERIFY_BELOW((fitted.inverse() * anatomyOf(app).toMri.translation() - Point(0.003, 0, 0)).norm(), 1e-6);
    if (qEnvironmentVariableIsSet("SOURCESCOPE_PICTURES"))
      dialog->grab().save(qEnvironmentVariable("SOURCESCOPE_PICTURES") + "/coregistration.png");
    dialog->saveTransform(asText(scratch_.path("hand-trans.fif")));
    QTRY_VERIFY(!dialog->saving());
    VERIFY_BELOW(relativeError(asAffine(openTrans(scratch_.path("hand-trans.fif"))).matrix(),
                               asAffine(anatomyOf(app).trans()).matrix()),
                 1e-6);
  }

  void everyExportIsWritten() {
    REQUIRE_SHARED_DATA();
    WindowDriver app;
    openAudvis(app, true);
    ui::Exporter& exporter = app.window.exporter();
    const auto written = [&](const std::string& name, const std::function<void(const QString&)>& write) {
      write(asText(scratch_.path(name)));
      app.settle();
      return scratch_.path(name);
    };
    const Peak peak = app.result().image().peaks[0];
    const Volume series = openVolume(written("maps.nii", [&](const QString& path) {
                            exporter.saveSeries(path, {0.093, 0.1}, 0);
                          })).volume;
    VERIFY_BELOW(
        std::abs(
            series.sample((series.toWorld.inverse() * anatomyOf(app).toMri * peak.position).cast<float>()) /
                peak.value -
            1),
        1e-3);
    VERIFY_CONTAINS(readText(written("peaks.csv", [&](const QString& path) { exporter.savePeaks(path); })),
                    "mri_x_mm");
    VERIFY_CONTAINS(
        readText(written("courses.csv", [&](const QString& path) { exporter.saveCourses(path); })),
        "crosshair amplitude");
    auto* axial = app.find<ui::SliceView>("axial");
    const QImage sharp(
        asText(written("axial.png", [&](const QString& path) { exporter.savePicture(path, *axial, 4); })));
    QCOMPARE(sharp.size(), 4 * axial->size());
    VERIFY_BELOW(QLineF(centreOf(sharp, isHot) / 4, centreOf(pictureOf(axial), isHot)).length(), 1.5);
    const std::string path = written("report.pdf", [&](const QString& name) { exporter.saveReport(name); });
    const QByteArray report = QByteArray::fromStdString(readFile(path));
    QVERIFY(report.startsWith("%PDF") && report.count("/Subtype /Image") >= 7 &&
            report.count("/Type /Page\n") >= 2);
    if (qEnvironmentVariableIsSet("SOURCESCOPE_PICTURES"))
      writeFile(qEnvironmentVariable("SOURCESCOPE_PICTURES").toStdString() + "/report.pdf",
                report.toStdString());
    QVERIFY(app.failure().isEmpty());
    const std::string mri = scratch_.write("own.mgz", readFile(sharedData("audvis/T1.mgz")));
    app.open(mri);
    written("own.mgz", [&](const QString& name) { exporter.savePeaks(name); });
    QVERIFY(!app.failure().isEmpty() && openVolume(mri).conformed);
  }
};

REGISTER_SUITE(AnatomyWindowTest);

}  // namespace sourcescope::test

#include "anatomy_window_test.moc"
