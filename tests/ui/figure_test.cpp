#include <QImageReader>
#include <QProcess>
#include <QSlider>
#include <QSvgRenderer>
#include <QXmlStreamReader>
#include <QtEndian>

#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/ui/window_driver.h"
#include "ui/figure/figure_maker.h"
#include "ui/image/map_values.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::test {
namespace {

QString outputOfProgram(const QString& program, const QStringList& arguments) {
  QProcess process;
  process.setProcessChannelMode(QProcess::MergedChannels);
  process.start(program, arguments);
  process.waitForFinished(120'000);
  return QString::fromUtf8(process.readAllStandardOutput()).simplified() +
         QString(" exit %1").arg(process.exitCode());
}

QImage savedFigure(WindowDriver& app, const std::string& path) {
  app.window.figures().saveFigure(asText(path));
  app.settle();
  return QImage(asText(path));
}

bool isCrosshairBlue(QColor colour) {
  return colour.blue() > colour.red() + 50 && colour.green() > colour.red() + 25 &&
         colour.blue() > colour.green();
}

std::vector<QImage> framesOfGif(const std::string& path) {
  std::vector<QImage> frames;
  for (QImageReader reader(asText(path)); reader.canRead();) frames.push_back(reader.read());
  return frames;
}

}  // namespace

class FigureTest : public QObject {
  Q_OBJECT

 private slots:
  void typedLimitsDecideWhatIsColoured() {
    WindowDriver app;
    app.openDemo();
    const double peak = app.result().image().peaks[0].value;
    app.click("colours");
    app.type("colour-from", QString::number(0.8 * peak));
    app.type("colour-to", QString::number(1.6 * peak));
    app.choose("colour-map", "Viridis");
    ui::MapPicture map = ui::mapPictureOf(app.window.model(), 0);
    map.anatomy.reset();
    const Reconstruction& image = app.result().image();
    for (Index point = 0; point < image.map.size(); ++point) {
      const Eigen::Vector3f position = image.space->points.col(point).cast<float>();
      if (std::abs(image.map[point] / peak - 0.8) < 1e-3 || !map.field->at(position).inside) continue;
      QCOMPARE(ui::SliceColours(map).at(position) != ui::kBrainColour.rgb(), image.map[point] > 0.8 * peak);
    }
    // A quarter of the way up viridis.
    const QColor top = ui::SliceColours(map).at(image.peaks[0].position.cast<float>());
    VERIFY_BELOW(std::abs(top.red() - 59) + std::abs(top.green() - 82) + std::abs(top.blue() - 139), 8);

    app.type("colour-to", QString::number(0.5 * peak));
    VERIFY_CONTAINS(app.failure(), "must lie above its threshold");
    app.choose("method", "dSPM");
    QVERIFY(!app.window.model().display().colours.lowest && !app.window.model().display().colours.highest);
    app.trigger("Undo");
    VERIFY_BELOW(std::abs(app.window.model().display().colours.lowest.value_or(0) / peak - 0.8), 1e-5);
    app.window.setView("colour-to", "1");
    VERIFY_CONTAINS(app.failure(), "must lie above its threshold");
  }

  void everyColourMapRisesInLightness() {
    for (const ui::ColourMap map : ui::colourMapNames().values()) {
      const auto grey = [map](int step) {
        return qGray(ui::mapColour(map, false, static_cast<float>(step) / 12));
      };
      for (int step = 1; step <= 12; ++step) QVERIFY(grey(step) > grey(step - 1));
    }
  }

  void aFigureHasItsSizeItsGroundAndRealText() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    WindowDriver app;
    app.openDemo();
    app.trigger("Dark");
    app.trigger("Make a figure");
    app.type("figure-width", "127");
    app.type("figure-dpi", "200");
    app.answers << asText(scratch.path("a.png"));
    app.click("saveFigure");
    app.settle();
    app.trigger("The desktop's");
    const QImage whole(asText(scratch.path("a.png")));
    QVERIFY(whole.width() == 1000 && std::lround(whole.dotsPerMeterX() * 0.0254) == 200);
    QVERIFY(countPixels(whole, [](QColor colour) { return colour == Qt::white; }) >
            whole.width() * whole.height() / 2);
    QVERIFY(readFile(scratch.path("a.png.settings.json")).find("figure-width") != std::string::npos);

    for (const char* name : {"a.pdf", "a.svg"}) savedFigure(app, scratch.path(name));
    VERIFY_CONTAINS(outputOfProgram("pdfinfo", {asText(scratch.path("a.pdf"))}), "Page size: 360 x");
    QString svgText;
    for (QXmlStreamReader svg(asText(readFile(scratch.path("a.svg")))); !svg.atEnd();) {
      if (svg.readNext() == QXmlStreamReader::StartElement && svg.name() == u"text")
        svgText += svg.readElementText();
      QVERIFY(!svg.hasError());
    }
    QVERIFY(readFile(scratch.path("a.svg")).find("width=\"127mm\"") != std::string::npos);
    for (const QString& text :
         {outputOfProgram("pdftotext", {"-raw", asText(scratch.path("a.pdf")), "-"}), svgText}) {
      for (const char* words : {"(simulated), sLORETA", "Head z =", "Time (ms)", "standardised", "eliable"})
        VERIFY_CONTAINS(text, words);
    }

    app.window.setView("figure-views", "slices");
    QCOMPARE(countPixels(savedFigure(app, scratch.path("b.png")), isCrosshairBlue), 0);
    app.click("figure-crosshair");
    app.choose("figure-background", "Black");
    const QImage black = savedFigure(app, scratch.path("c.png"));
    QVERIFY(countPixels(black, isCrosshairBlue) > 500 &&
            black.pixelColor(500, black.height() - 1).lightness() < 30);
    QCOMPARE(app.failure(), "");
  }

  void everyViewCanBeInAFigureAndASessionKeepsIt() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    const QString session = asText(scratch.path("a.sourcescope"));
    QImage first;
    {
      WindowDriver app;
      app.openDemo();
      app.window.setView("figure-views",
                         "cortex,course,tuning,topography,glass-brain,mosaic,labelled-traces");
      app.window.setView("figure-dpi", "100");
      app.window.setView("colour-from", "3");
      first = savedFigure(app, scratch.path("a.png"));
      QCOMPARE(app.failure(), "");
      QVERIFY(countPixels(first.copy(0, 0, first.width() - 80, first.width() / 2), isHot) > 100);
      app.window.sessions().save(session);
      app.settle();
    }
    VERIFY_CONTAINS(outputOfProgram(asText(builtProgram("sourcescope")),
                                    {session, "--figure", asText(scratch.path("b.png"))}),
                    "exit 0");
    QCOMPARE(QImage(asText(scratch.path("b.png"))).size(), first.size());
    QCOMPARE(countPixels(QImage(asText(scratch.path("b.png"))), isHot), countPixels(first, isHot));
  }

  void aFilmKeepsOneScaleAndLeavesTheWorkAlone() {
    const Scratch scratch;
    WindowDriver app;
    app.openDemo();
    const ui::ImagingRequest request = app.window.model().request();
    for (const auto& [name, value] : {std::pair("figure-views", "slices"),
                                      {"film-frames", "5"},
                                      {"film-span", "0,0.2"},
                                      {"film-rate", "4"}})
      app.window.setView(name, value);
    app.window.figures().saveFilm(asText(scratch.path("time.gif")));
    app.settle();
    const std::vector<QImage> frames = framesOfGif(scratch.path("time.gif"));
    QCOMPARE(frames.size(), 5U);
    const auto hotIn = [](const QImage& frame) {
      return countPixels(frame.copy(0, 0, frame.width() - 130, frame.height()), isHot);
    };
    // The response peaks at 100 ms.
    QVERIFY(hotIn(frames[2]) > 1000 && hotIn(frames[0]) == 0 && hotIn(frames[4]) == 0);
    QVERIFY(app.window.model().request() == request && !app.action("Undo")->isEnabled());

    app.window.setView("figure-views", "topography");
    app.window.figures().saveFilm(asText(scratch.path("field.gif")));
    app.settle();
    const std::vector<QImage> fields = framesOfGif(scratch.path("field.gif"));
    const auto strongIn = [](const QImage& frame) {
      return countPixels(frame, [](QColor colour) { return colour.hsvSaturation() > 100; });
    };
    QVERIFY(strongIn(fields.at(2)) > 4 * strongIn(fields.at(0)));

    app.window.setView("figure-views", "slices");
    app.window.setView("film-over", "reg");
    app.window.setView("film-reg", "0.1,1000");
    app.window.figures().saveFilm(asText(scratch.path("reg.avi")));
    app.settle();
    const QByteArray avi = QByteArray::fromStdString(readFile(scratch.path("reg.avi")));
    const auto word = [&](qsizetype at) { return qFromLittleEndian<qint32>(avi.constData() + at); };
    QVERIFY(avi.startsWith("RIFF") && word(4) == avi.size() - 8 && word(32) == 250'000 && word(48) == 5);
    const auto frameAt = [&](qsizetype number) {
      const qsizetype entry = avi.lastIndexOf("idx1") + 8 + 16 * number;
      return QImage::fromData(avi.mid(avi.indexOf("movi") + word(entry + 8) + 8, word(entry + 12)));
    };
    QVERIFY(hotIn(frameAt(0)) > 0 && hotIn(frameAt(4)) > 1.2 * hotIn(frameAt(0)));
  }

  void whatCannotBeDrawnIsRefusedAndWritesNothing() {
    const Scratch scratch;
    WindowDriver app;
    app.openDemo();
    savedFigure(app, scratch.path("a.tiff"));
    VERIFY_CONTAINS(app.failure(), "a.tiff: A figure's name must end in");
    app.choose("method", "Dipole fit");
    app.window.setView("film-over", "reg");
    app.window.figures().saveFilm(asText(scratch.path("a.gif")));
    VERIFY_CONTAINS(app.failure(), "has no regularisation");
    app.window.setView("figure-views", "tuning");
    savedFigure(app, scratch.path("a.png"));
    VERIFY_CONTAINS(app.failure(), "anything to show");
    app.choose("method", "sLORETA");
    app.window.setView("film-frames", "1000");
    app.window.figures().saveFilm(asText(scratch.path("a.gif")));
    QTest::qWait(300);
    app.window.findChild<QAbstractButton*>("cancel")->click();
    app.settle();
    const QString told =
        outputOfProgram(asText(builtProgram("sourcescope")),
                        {"--set", "figure-width=5", "--figure", asText(scratch.path("b.png"))});
    QVERIFY2(told.contains("figure-width") && told.endsWith("exit 1"), qPrintable(told));
    QVERIFY(QDir(asText(scratch.path(""))).isEmpty());
  }
};

REGISTER_SUITE(FigureTest);

}  // namespace sourcescope::test

#include "figure_test.moc"
