#include <QDoubleSpinBox>
#include <random>

#include "core/io/open.h"
#include "core/study/exports.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/ui/review_driver.h"
#include "ui/common/appearance.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/head_view.h"
#include "ui/views/scalp_disc.h"
#include "ui/views/slice_view.h"
#include "ui/views/topography_view.h"

namespace sourcescope::test {
namespace {

// As the Web Content Accessibility Guidelines define it.
double contrastBetween(const QColor& one, const QColor& other) {
  const auto luminance = [](const QColor& colour) {
    const auto linear = [](double part) {
      return part <= 0.04045 ? part / 12.92 : std::pow((part + 0.055) / 1.055, 2.4);
    };
    return 0.05 + 0.2126 * linear(colour.redF()) + 0.7152 * linear(colour.greenF()) +
           0.0722 * linear(colour.blueF());
  };
  return std::max(luminance(one), luminance(other)) / std::min(luminance(one), luminance(other));
}

double darkShareOf(QWidget* view) {
  const QImage picture = pictureOf(view);
  return countPixels(picture, [](QColor colour) { return colour.lightness() < 60; }) /
         (1.0 * picture.width() * picture.height());
}

}  // namespace

class ConventionsTest : public QObject {
  Q_OBJECT

 private slots:
  void bothThemesCanBeReadAndIncludeTheTraces() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    for (const bool dark : {true, false}) {
      app.trigger(dark ? "Dark" : "Light");
      using enum ui::Tone;
      for (const ui::Tone tone : {Quiet, Info, Good, Warning, Failure}) {
        VERIFY_BELOW(4.5, contrastBetween(ui::coloursOf(tone).ink, ui::coloursOf(tone).fill));
        VERIFY_BELOW(4.5, contrastBetween(ui::coloursOf(tone).ink, app.window.palette().window().color()));
      }
      VERIFY_BELOW(std::abs(darkShareOf(app.traces()) - (dark ? 1 : 0)), 0.25);
      const ui::ReversedDrawing drawing(dark ? ui::Reversal::ToDark : ui::Reversal::None);
      for (const QColor& line : {ui::kSeriesColours[0], ui::kSeriesColours[1], ui::kBadColour})
        VERIFY_BELOW(3, contrastBetween(ui::adapted(line), ui::adapted(Qt::white)));
    }
    app.trigger("The desktop's");
  }

  void imageHasReviewsPolarityAndClock() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.model().goTo(ClinicalEeg::kSpikeTime, ClinicalEeg::kSpikeTime);
    app.settle();
    const QString clock = app.text("ruler").section(' ', 0, 0);
    QCOMPARE(clock.count(':'), 2);
    app.press(Qt::Key_I);
    const auto* traces = app.find<ui::ButterflyView>("butterfly");
    for (const QString& shown :
         {app.text("imagedTime"), app.find<QDoubleSpinBox>("timeFrom")->text(), app.peak(0),
          traces->valuesAt(traces->toPixel(1e3 * ClinicalEeg::kSpikeTime, 0))})
      VERIFY_CONTAINS(shown, clock);
    app.type("timeFrom", clock.left(9) + "250");
    VERIFY_BELOW(
        std::abs(app.result().image().imagedTimes().from - std::floor(ClinicalEeg::kSpikeTime) - 0.25),
        0.004);
    QVERIFY(traces->toPixel(0, -10).y() < traces->toPixel(0, 10).y());
    app.trigger("Negative up");
    app.trigger("Times by the clock");
    QVERIFY(traces->toPixel(0, -10).y() > traces->toPixel(0, 10).y() && !app.model().display().negativeUp);
    QVERIFY(app.text("imagedTime").endsWith(".250 s"));
  }

  void aTimeIsReadAsItWasWritten() {
    std::mt19937 random(1);
    for (int i = 0; i < 300; ++i) {
      const double time = static_cast<double>(random() % 200'000'000) / 1e3;
      const ui::TimeFormat format{
          true, i % 2 == 0 ? std::optional(1.5e9 + static_cast<double>(random() % 86400)) : std::nullopt};
      VERIFY_BELOW(std::abs(format.read(format.text(time), time + 100).value_or(-1) - time), 1e-6);
    }
    QCOMPARE(ui::TimeFormat().text(0.35547), "355 ms");
    QCOMPARE(ui::TimeFormat().read("−19.5 ms", 0).value_or(0), -0.0195);
    QVERIFY(!ui::TimeFormat().read("1:02:03", 0) && !ui::TimeFormat().read("soon", 0));
  }

  void theFieldOfATenTwentyCapIsRound() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    const SensorMap& map = app.model().picture()->sensorMaps->front();
    const Eigen::MatrixXf nodes = Eigen::MatrixXf::Zero(SensorMap::kSide, SensorMap::kSide);
    const ui::ScalpDisc disc(map, nodes, 400, 1);
    Eigen::VectorXf radii = Eigen::VectorXf::Zero(72);
    for (Index turn = 0; turn < radii.size(); ++turn) {
      const float angle = static_cast<float>(turn) * std::numbers::pi_v<float> / 36;
      while (qAlpha(disc.colourAt(0.5F + radii[turn] * std::cos(angle),
                                  0.5F + radii[turn] * std::sin(angle))) > 127)
        radii[turn] += 0.001F;
    }
    QVERIFY(radii.minCoeff() > 0.45F);
    VERIFY_BELOW(radii.maxCoeff() - radii.minCoeff(), 0.003);
  }

  void hoveringGivesTheDatasOwnValues() {
    REQUIRE_TEMPLATE();
    WindowDriver app;
    app.openDemo();
    const Reconstruction& image = app.result().image();
    auto* axial = app.find<ui::SliceView>("axial");
    const QString atPeak = axial->valuesAt(axial->toPixel(image.peaks[0].position));
    VERIFY_CONTAINS(atPeak, ui::shortNumber(image.peaks[0].value));
    VERIFY_CONTAINS(atPeak, "MNI");
    QTest::mouseMove(app.window.windowHandle(), axial->mapTo(&app.window, axial->rect().center()));
    QTRY_VERIFY(app.window.findChild<QLabel*>("readout") != nullptr && app.text("readout").contains("MNI"));

    const SensorMap& map = *app.window.model().sensorMap();
    const Index sample = app.result().fieldSample;
    Index largest = 0;
    image.data->cleaned.col(sample).cwiseAbs().maxCoeff(&largest);
    const double value = 1e15 * image.data->cleaned(largest, sample);
    const auto* field = app.find<ui::TopographyView>("topography");
    const QString name = asText(map.names[largest]);
    QCOMPARE(field->valuesAt(field->sensorPixel(largest)), name + ": " + ui::shortNumber(value) + " fT");
    const auto* traces = app.find<ui::ButterflyView>("butterfly");
    const double time = image.data->axis.time(sample);
    QCOMPARE(traces->valuesAt(traces->toPixel(1e3 * time, value)),
             name + ", " + ui::milliseconds(time, time) + ": " + ui::shortNumber(value) + " fT");

    // Labelled, each height is another sensor's, and the largest is among them.
    app.choose("timeChart", "Labelled");
    app.doubleClick(app.find("butterfly"), {200, 60});
    QSet<QString> names;
    for (int y = 0; y < traces->height(); ++y)
      names << traces->valuesAt({traces->plotArea().left() + 1, 1.0 * y}).section(',', 0, 0);
    QVERIFY(names.size() > 35 && names.contains(name));
  }

  void messagesAndReportsSayEachThingOnceAndPlainly() {
    const Scratch scratch;
    WindowDriver app;
    saveRecording(scratch.path("whole-ave.fif"), auditoryDemo());
    const std::string cut =
        scratch.write("cut-ave.fif", readFile(scratch.path("whole-ave.fif")).substr(0, 100'000));
    app.open(cut);
    QCOMPARE(app.failure().count(asText(cut)), 1);
    app.openDemo();
    QCOMPARE(app.find<ui::SliceView>("axial")->plane().title(), "Head z = 50 mm");
    const auto conductivities = [&](ChannelChoice channels, HeadKind head) {
      app.window.model().change([&](ui::ImagingRequest& request) {
        request.settings.channels = channels;
        request.settings.head.kind = head;
      });
      app.settle();
      const auto rows = settingRows(app.result().image(), app.result().request.settings);
      return (*std::ranges::find(rows, "conductivities", [](const auto& row) { return row[0]; }))[1];
    };
    QCOMPARE(conductivities(ChannelChoice::Meg, HeadKind::Sphere), "none");
    QCOMPARE(conductivities(ChannelChoice::Eeg, HeadKind::FittedBem), "0.3, 0.006, 0.3 S/m");
    QVERIFY(conductivities(ChannelChoice::Eeg, HeadKind::Berg).starts_with("0.33"));
  }

  void theBrainIsLitAndTurnsItsPeakToTheViewer() {
    REQUIRE_TEMPLATE();
    WindowDriver app;
    app.openDemo();
    auto* head = app.find<ui::HeadView>("head");
    for (const int condition : {0, 1}) {
      app.find<QListWidget>("conditions")->setCurrentRow(condition);
      app.settle();
      const QImage picture = pictureOf(head);
      const QPointF hot =
          centreOf(picture, [](QColor colour) { return isHot(colour) && colour.hsvSaturation() > 90; });
      VERIFY_BELOW(QLineF(hot, head->toPixel(app.result().image().peaks[0].position)).length(), 8);
      QVERIFY(countPixels(picture, [](QColor colour) { return colour.lightness() > 110; }) >
              picture.height() * picture.height() / 8);
    }
  }
};

REGISTER_SUITE(ConventionsTest);

}  // namespace sourcescope::test

#include "conventions_test.moc"
