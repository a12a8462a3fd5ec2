// Views drawn from values that are made here, with no model and no recording.
#include <QSignalSpy>
#include "tests/ui/window_driver.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/head_view.h"
#include "ui/views/map_view.h"
#include "ui/views/mosaic_view.h"
#include "ui/views/slice_view.h"
#include "ui/views/tuning_view.h"
#include "ui/views/voxel_view.h"

namespace sourcescope::test {

class PlainViewsTest : public QObject {
  Q_OBJECT

  const Point peak_{-0.03, 0.02, 0.01};

  // A blob about `peak_`, on a 1 cm grid.
  [[nodiscard]] ui::MapPicture blob() const {
    constexpr int kSide = 11;
    Points points(3, kSide * kSide * kSide);
    for (int i = 0; i < points.cols(); ++i)
      points.col(i) =
          0.01 * (Cell(i % kSide, i / kSide % kSide, i / kSide / kSide).array() - 5).cast<double>();
    const Eigen::VectorXf values =
        (-(points.colwise() - peak_).colwise().squaredNorm().array() / 8e-4).exp().transpose().cast<float>();
    ui::MapPicture map;
    map.space = std::make_shared<const SourceSpace>(makeSourceSpace(points));
    map.field = std::make_shared<const ui::MapField>(*map.space, values, values);
    map.locator = std::make_shared<const Eigen::VectorXf>(values);
    map.scale.threshold = 0.5;
    map.frame = map.unzoomedFrame();
    return map;
  }

  static bool isBlue(QColor colour) { return colour.blue() > colour.red() + 50; }

  // Counts how often the map is sampled.
  struct CountingSlice : ui::SliceView {
    using SliceView::SliceView;
    void draw(ui::Sketch& sketch) override {
      ++drawings;
      SliceView::draw(sketch);
    }
    int drawings = 0;
  };

 private slots:
  void aSliceShowsItsMapAndTellsOfClicks() {
    CountingSlice slice(2);
    slice.resize(300, 300);
    QCOMPARE(countPixels(pictureOf(&slice), isHot), 0);
    slice.setMap(blob());
    slice.setCrosshair({0.05, -0.05, peak_.z()});
    VERIFY_BELOW(QLineF(centreOf(pictureOf(&slice), isHot), slice.toPixel(peak_)).length(), 3);

    Point asked = Point::Zero();
    connect(&slice, &ui::SliceView::crosshairMoved, [&](const Point& position) { asked = position; });
    const QPointF at = slice.toPixel(peak_);
    QMouseEvent press(QEvent::MouseButtonPress, at, at, Qt::LeftButton, Qt::LeftButton, {});
    QCoreApplication::sendEvent(&slice, &press);
    VERIFY_BELOW((asked - peak_).norm(), kMillimetre);

    // Neither marks nor a crosshair that stays in the plane sample the map again.
    const int drawings = slice.drawings;
    slice.setCrosshair(peak_);
    ui::MapMarks marks;
    marks.trueSources.push_back({Point(0.04, 0, peak_.z()), {}});
    slice.setMarks(marks);
    const auto isGreen = [](QColor colour) { return colour.green() > 200 && colour.red() < 100; };
    VERIFY_BELOW(
        QLineF(centreOf(pictureOf(&slice), isGreen), slice.toPixel(marks.trueSources[0].position)).length(),
        2);
    QCOMPARE(slice.drawings, drawings);
    slice.setCrosshair({0, 0, -0.04});
    QCOMPARE(countPixels(pictureOf(&slice), isHot), 0);
    QCOMPARE(slice.drawings, drawings + 1);
  }

  void everyLayoutShowsTheMap() {
    for (const auto layout : {ui::MapLayout::Slices, ui::MapLayout::AxialMosaic, ui::MapLayout::GlassBrain}) {
      ui::MapView view(layout);
      view.resize(780, 300);
      view.setCrosshair(peak_);
      const int inColourBar = countPixels(pictureOf(&view), isHot);
      view.setMap(blob());
      QVERIFY(countPixels(pictureOf(&view), isHot) > inColourBar + 20);
      QCOMPARE(view.findChild<ui::MosaicView*>()->isHidden(), layout != ui::MapLayout::AxialMosaic);
    }
  }

  void aHeadShowsItsMapAndTellsOfSensors() {
    HeadModel head;
    head.scalp = {Point::Zero(), 0.1};
    std::vector<Channel> sensors(2);
    sensors[0].position = Point(0, 0, 0.1);
    sensors[1].position = Point(0.1, 0, 0);
    ui::HeadView view;
    view.resize(300, 300);
    view.setHead(std::make_shared<const HeadModel>(head), sensors);
    const QImage bare = pictureOf(&view);
    ui::HeadPicture picture;
    picture.map = blob();
    view.setPicture(picture);
    QVERIFY(pictureOf(&view) != bare);

    std::optional<Index> picked;
    connect(&view, &ui::HeadView::sensorPicked, [&](std::optional<Index> sensor) { picked = sensor; });
    QTest::mouseClick(&view, Qt::LeftButton, {}, view.toPixel(Point(0.1, 0, 0)).toPoint());
    QCOMPARE(picked.value_or(-1), 1);
  }

  void tracesTellOfTimes() {
    Eigen::MatrixXf values(2, 100);
    values << Eigen::RowVectorXf::LinSpaced(100, 0, 1e-5F), Eigen::RowVectorXf::LinSpaced(100, 0, -1e-5F);
    ui::SensorTraces traces;
    traces.values = std::make_shared<const Eigen::MatrixXf>(values);
    traces.axis = {0, 1000, 100};
    traces.type = ChannelType::Eeg;
    traces.rows = {0, 1};
    traces.bad = {false, false};
    ui::TimeMarks marks;
    marks.cursor = 0.02;
    marks.latencies = {70, 40};
    ui::ButterflyView view;
    view.resize(400, 200);
    const QImage empty = pictureOf(&view);
    view.setTraces(traces);
    view.setMarks(marks);
    QVERIFY(pictureOf(&view) != empty);

    const QSignalSpy times(&view, &ui::ButterflyView::timeChosen);
    view.step(3);
    view.goToNextLatency();
    QCOMPARE(times.count(), 2);
    QCOMPARE(times[0][0].toDouble(), 0.023);
    QCOMPARE(times[1][0].toDouble(), 0.04);
  }

  void chartsDrawTheirValues() {
    ui::VoxelView voxel;
    voxel.resize(300, 200);
    TimeCourse course{{0, 50}, Eigen::Matrix3Xf::Zero(3, 50)};
    course.vectors.row(0).setLinSpaced(0, 1e-8F);
    voxel.setCourse(course, {0, 1000, 50}, {20, 1}, "A·m", {}, "At the crosshair");
    QVERIFY(countPixels(pictureOf(&voxel), isBlue) > 100);

    ui::TuningView tuning;
    tuning.resize(300, 200);
    tuning.setSpectrum({Eigen::Vector4d(100, 50, 2, 1), 1, true});
    QVERIFY(countPixels(pictureOf(&tuning), isBlue) > 100);
    Index size = 0;
    connect(&tuning, &ui::TuningView::subspaceChosen, [&](Index chosen) { size = chosen; });
    const QPointF at = tuning.toPixel(2, 50);
    QMouseEvent press(QEvent::MouseButtonPress, at, at, Qt::LeftButton, Qt::LeftButton, {});
    QCoreApplication::sendEvent(&tuning, &press);
    QCOMPARE(size, 2);
  }
};

REGISTER_SUITE(PlainViewsTest);

}  // namespace sourcescope::test

#include "plain_views_test.moc"
