#include "ui/views/head_view.h"

#include <QGuiApplication>

#include <QPainter>
#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "ui/common/format.h"
#include "ui/views/colours.h"
#include "ui/views/scalp_disc.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::ui {

namespace {

constexpr QRgb kPickedColour = qRgb(255, 200, 60);

Shape sensorShapes(const std::vector<Channel>& sensors, bool meg) {
  Shape shape;
  for (const Channel& channel : sensors) {
    if (isMeg(channel.type) != meg) continue;
    const Point position = channel.position.value_or(Point::Zero());
    const QRgb colour = channel.bad ? kBadColour.rgb() : meg ? qRgb(84, 122, 170) : qRgb(190, 200, 215);
    if (!meg) {
      shape.addBall({position, 2.4 * kMillimetre}, 4, colour);
      continue;
    }
    const double half = (channel.bad ? 7 : 4) * kMillimetre;
    const Point x = half * channel.axes.col(0);
    const Point y = half * channel.axes.col(1);
    shape.lines.push_back(shape.add(
        {position - x - y, position + x - y, position + x + y, position - x + y, position - x - y}, colour));
  }
  return shape;
}

// On the colour scale of the flat topography beside it.
Shape topographyShape(const SensorMap& map, const FieldSurface& fieldSurface, const Eigen::VectorXf& field) {
  const Eigen::MatrixXf nodes = map.interpolate(field);
  const float largest = largestWithinSensors(map, nodes);
  Shape shape;
  shape.addSurface(fieldSurface.surface, signedColour(0));
  for (Index i = 0; i < fieldSurface.nodes.cols() && largest > 0; ++i)
    shape.colours[i] =
        signedColour(sampleNodes(nodes, fieldSurface.nodes(0, i), fieldSurface.nodes(1, i)) / largest);
  return shape;
}

Shape dipoleShapes(const std::vector<MapMarks::Dipole>& dipoles) {
  Shape shape;
  double strongest = 0;
  for (const MapMarks::Dipole& dipole : dipoles) strongest = std::max(strongest, dipole.moment.norm());
  for (const MapMarks::Dipole& dipole : dipoles) {
    if (strongest > 0)
      shape.addArrow(dipole.position, dipole.position + 0.035 * dipole.moment / strongest, kPickedColour);
  }
  return shape;
}

Shape levelShapes(const std::vector<SearchLevel>& levels) {
  Shape shape;
  for (size_t level = 0; level < levels.size(); ++level) {
    const auto points = levels[level].points.colwise();
    shape.dots.push_back(shape.add({points.begin(), points.end()},
                                   kSeriesColours.at(level % kSeriesColours.size()).lighter(140).rgb()));
  }
  return shape;
}

}  // namespace

// Seen from behind and to the left, so that left is left.
HeadView::HeadView(QWidget* parent) : OrbitView({-2.0, 0.5}, parent) {
  setObjectName("head");
  setAccessibleName("Head in three dimensions");
  setTurn(Turn::Last);
  setToolTip("Drag to turn, scroll to zoom. Click a sensor to see its sphere.");
  lag_.setSingleShot(true);
  lag_.setInterval(150);
  connect(&lag_, &QTimer::timeout, this, &HeadView::refresh);
}

void HeadView::refresh() {
  lag_.stop();
  mapIsStale_ = true;
  invalidate();
}

// This is the costliest view. During a drag it follows a few times a second, so that the slices keep up.
void HeadView::refreshSoon() {
  if (QGuiApplication::mouseButtons() == Qt::NoButton) return refresh();
  if (!lag_.isActive()) lag_.start();
}

void HeadView::setHead(std::shared_ptr<const HeadModel> head, std::vector<Channel> sensors) {
  head_ = std::move(head);
  sensors_ = std::move(sensors);
  headIsStale_ = true;
  refreshSoon();
}

void HeadView::setPicture(HeadPicture picture) {
  const std::pair before(picture_.map.anatomy, shownContent());
  picture_ = std::move(picture);
  if (before != std::pair(picture_.map.anatomy, shownContent())) headIsStale_ = true;
  if (QGuiApplication::mouseButtons() == Qt::NoButton) faceThePeak();
  refreshSoon();
}

HeadView::Content HeadView::shownContent() const {
  const bool paintable =
      BrainGlobe::suits(picture_.map) && picture_.marks.dipoles.empty() && !picture_.marks.searchLevels;
  return content_ == Content::Brain && !paintable ? Content::Isosurface : content_;
}

// The painted brain hides its far side. It turns only once the peak is nearing the edge, so that it stays
// calm.
void HeadView::faceThePeak() {
  if (!head_ || shownContent() != Content::Brain || !picture_.map.locator) return;
  Index peak = 0;
  const MapPicture& map = picture_.map;
  const Eigen::VectorXf coloured =
      map.overNoise ? (map.overNoise->array() < 1).select(0, *map.locator).eval() : *map.locator;
  if (coloured.maxCoeff(&peak) <= 0) map.locator->maxCoeff(&peak);
  const Point towards = (picture_.map.space->points.col(peak) - head_->scalp.centre).normalized();
  if (towards.dot(viewDirection()) < 0.85)
    suggestSight({std::atan2(towards.y(), towards.x()), std::clamp(std::asin(towards.z()), 0.1, 0.55)});
}

void HeadView::setCrosshair(const Point& position) {
  if (std::exchange(crosshair_, position) == position) return;
  if (content_ == Content::Slices) return refreshSoon();
  if (!lag_.isActive()) update();
}

void HeadView::setContent(Content content) {
  content_ = content;
  headIsStale_ = true;
  refresh();
}

const Sphere& HeadView::sphereOf(Index sensor) const {
  return head_->channelSpheres.empty() ? head_->scalp : head_->channelSpheres[sensor];
}

void HeadView::showCutPlanes() {
  constexpr int kSide = 200;
  const SliceColours colours(picture_.map);
  const SliceFrame frame = picture_.map.unzoomedFrame();
  for (int normal = 0; normal < 3; ++normal) {
    const Plane plane(frame, normal, crosshair_, QRectF(0, 0, kSide, kSide), false);
    const Point corner = plane.fromPixel(plane.area().topLeft());
    const Point right = plane.fromPixel(plane.area().topRight()) - corner;
    const Point down = plane.fromPixel(plane.area().bottomLeft()) - corner;
    QImage picture = content_ == Content::Slices && picture_.map.space
                         ? QImage(kSide, kSide, QImage::Format_ARGB32)
                         : QImage();
    // Unlit planes of one grey could not be told apart.
    const QRgb brain = kBrainColour.lighter(110 + 30 * normal).rgb();
    for (int y = 0; y < picture.height(); ++y) {
      auto* line = reinterpret_cast<QRgb*>(picture.scanLine(y));
      for (int x = 0; x < kSide; ++x) {
        line[x] = colours.at((corner + ((x + 0.5) * right + (y + 0.5) * down) / kSide).cast<float>());
        if (line[x] == kBrainColour.rgb()) line[x] = brain;
      }
    }
    scene().setPicture(concat("cut", normal), picture, corner, right, down);
  }
}

void HeadView::showHead() {
  const HeadModel& head = *head_;
  const auto& anatomy = picture_.map.anatomy;
  const bool meshScalp = head.surfaces.size() > 1;
  const bool layers = content_ == Content::HeadModel;
  Shape scalp;
  Shape rings;
  Shape inner;
  Shape skin;
  Shape brain;
  Shape face;
  if (shownContent() == Content::Brain) {
    skin.addSurface(anatomy->scalp, qRgb(255, 226, 206));
  } else if (anatomy && !layers) {
    const bool solid = content_ == Content::Topography;
    (solid ? face : skin).addSurface(solid ? anatomy->scalp : anatomy->sketches[0], qRgb(186, 160, 134));
    // The brain shows its far side, and so dulls nothing that lies in it.
    if (shownContent() == Content::Isosurface) brain.addSurface(anatomy->sketches[1], qRgb(190, 194, 204));
  } else if (meshScalp) {
    scalp.addSurface(head.surfaces.back(), qRgb(128, 116, 112));
  } else {
    scalp.addBall(head.scalp, 20, qRgb(128, 116, 112));
    const Point front = head.scalp.centre + head.scalp.radius * Point::UnitY();
    rings.addCircle(head.scalp, Point::UnitZ(), kScalpColour.rgb());
    rings.lines.push_back(rings.add(
        {front - Point(0.012, 0.001, 0), front + Point(0, 0.018, 0), front + Point(0.012, -0.001, 0)},
        kScalpColour.rgb()));
  }
  for (size_t i = 0; layers && i < head.shellSpheres.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      rings.addCircle(head.shellSpheres[i], Point::Unit(axis),
                      kSeriesColours.at(i % kSeriesColours.size()).lighter(130).rgb());
    }
  }
  for (size_t i = 0; layers && i + (meshScalp ? 1 : 0) < head.surfaces.size(); ++i) {
    inner.addSurface(head.surfaces[i], kSeriesColours.at(i).rgb());
  }
  scene().set("scalp", scalp, Scene::Style::Hollow);
  scene().set("face", face, Scene::Style::Lit);
  scene().set("brain", brain, Scene::Style::Hollow);
  scene().set("skin", skin, Scene::Style::Glass);
  scene().set("rings", rings, Scene::Style::Flat);
  scene().set("layers", inner, Scene::Style::Wire);
  scene().set("coils", sensorShapes(sensors_, true), Scene::Style::Flat);
  scene().set("electrodes", sensorShapes(sensors_, false), Scene::Style::Lit);
  reach_ = (shownContent() == Content::Brain ? 1.12 : 1.25) * head.scalp.radius;
  for (const Channel& sensor : sensors_)
    reach_ = std::max(reach_, (sensor.position.value_or(head.scalp.centre) - head.scalp.centre).norm());
}

void HeadView::showMap() {
  const auto& [map, marks, sensorMap, fieldSurface, field, picked] = picture_;
  Shape shells;
  Shape core;
  if (shownContent() == Content::Isosurface && map.scale.threshold < 1 && map.locator &&
      map.space->cells() != nullptr && marks.dipoles.empty()) {
    const double threshold = std::max(map.scale.threshold, 0.02);
    Eigen::VectorXf values = *map.locator;
    if (map.overNoise) values = (map.overNoise->array() < 1).select(0, values);
    for (const float share : {0.0F, 0.35F, 0.7F}) {
      const double level = std::lerp(threshold, 1.0, share) * map.scale.locatorTop;
      Shape& shape = share < 0.5F ? shells : core;
      if (!map.values) {
        shape.addIsosurface(*map.space->cells(), values, level,
                            mapColour(map.scale.colours, false, share + 0.08F));
        continue;
      }
      for (const float sign : {1.F, -1.F}) {
        const Eigen::VectorXf ofSign = (sign * map.values->array() > 0).select(values, 0);
        shape.addIsosurface(*map.space->cells(), ofSign, level,
                            mapColour(map.scale.colours, true, sign * (0.45F + share / 2)));
      }
    }
  }
  scene().set("shells", shells, Scene::Style::Hollow);
  scene().set("core", core, Scene::Style::Lit);
  showCutPlanes();
  const bool topography = content_ == Content::Topography && sensorMap;
  scene().set("topography", topography ? topographyShape(*sensorMap, *fieldSurface, field) : Shape(),
              Scene::Style::Lit);
  scene().set("dipoles", dipoleShapes(marks.dipoles), Scene::Style::Lit);
  scene().set("levels", marks.searchLevels ? levelShapes(*marks.searchLevels) : Shape(), Scene::Style::Flat);
  const QImage brain = shownContent() == Content::Brain ? globe_.painted(map) : QImage();
  scene().setPainted("globe", globe_.corners(), BrainGlobe::kColumns, brain);
}

QImage HeadView::renderPicture(QSize pixels) {
  if (!head_) return Canvas::renderPicture(pixels);
  if (std::exchange(headIsStale_, false)) showHead();
  if (std::exchange(mapIsStale_, false)) showMap();
  return renderAround({head_->scalp.centre, reach_}, pixels);
}

void HeadView::annotate(QPainter& painter) {
  if (!head_) return;
  drawSides(painter, head_->scalp.radius);
  if (shownContent() == Content::Brain && !picture_.picked)
    drawLabel(painter, {4, height() - 2.0}, Qt::AlignBottom, "Outer\n" + millimetres(BrainGlobe::kDeepest));
  if (const auto& picked = picture_.picked) {
    const Channel& sensor = sensors_[*picked];
    const Sphere& sphere = sphereOf(*picked);
    painter.setPen(QPen(adapted(kPickedColour), 1.5));
    const Point side = viewDirection().unitOrthogonal();
    const double radius =
        QLineF(toPixel(sphere.centre), toPixel(sphere.centre + sphere.radius * side)).length();
    painter.drawEllipse(toPixel(sphere.centre), radius, radius);
    painter.drawEllipse(toPixel(sensor.position.value_or(head_->scalp.centre)), 5, 5);
    drawLabel(painter, {4, height() - 2.0}, Qt::AlignBottom,
              QString("%1: sphere of %2\nat %3")
                  .arg(qs(sensor.name), millimetres(sphere.radius), qs(formatPosition(sphere.centre))));
  }
  painter.setPen(QPen(kTruthColour, 1.6));
  for (const MapMarks::Source& source : picture_.marks.trueSources)
    painter.drawEllipse(toPixel(source.position), 4, 4);
  drawCursor(painter, crosshair_);
}

QString HeadView::valuesAt(QPointF pixel) const {
  const std::optional<Index> row = sensorAt(pixel);
  if (!row) return {};
  const Channel& sensor = sensors_[*row];
  const ShownUnit unit = sensorUnit(sensor.type);
  if (sensor.bad || *row >= picture_.field.size()) return qs(sensor.name) + (sensor.bad ? ": bad" : "");
  return qs(sensor.name) + ": " + shortNumber(unit.factor * picture_.field[*row]) + " " + unit.name;
}

void HeadView::clicked(QPointF pixel) {
  if (head_) emit sensorPicked(sensorAt(pixel));
}

std::optional<Index> HeadView::sensorAt(QPointF pixel) const {
  if (!head_) return std::nullopt;
  std::optional<Index> picked;
  double best = std::numeric_limits<double>::infinity();
  for (Index row = 0; row < std::ssize(sensors_); ++row) {
    const Point position = sensors_[row].position.value_or(Point::Zero());
    const double distance = QLineF(toPixel(position), pixel).length();
    const double score = distance + ((position - head_->scalp.centre).dot(viewDirection()) < 0 ? 5 : 0);
    if (distance > 7 || score >= best) continue;
    best = score;
    picked = row;
  }
  return picked;
}

}  // namespace sourcescope::ui
