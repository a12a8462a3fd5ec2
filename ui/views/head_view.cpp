#include "ui/views/head_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "ui/format.h"
#include "ui/views/colours.h"
#include "ui/views/map_colouring.h"

namespace sourcescope::ui {

namespace {

constexpr QRgb kPickedColour = qRgb(255, 200, 60);

const Channel& channelOf(const Image& image, Index row) {
  return image.recording->channels[image.data->channels[row]];
}

Shape sensorShapes(const Image& image, bool meg) {
  Shape shape;
  for (Index row = 0; row < std::ssize(image.data->channels); ++row) {
    const Channel& channel = channelOf(image, row);
    if (isMeg(channel.type) != meg) continue;
    const Point position = channel.position.value_or(Point::Zero());
    const QRgb colour = image.data->bad[row] ? kBadColour.rgb()
                        : meg                ? qRgb(84, 122, 170)
                                             : qRgb(190, 200, 215);
    if (!meg) {
      shape.addBall({position, 2.4 * kMillimetre}, 4, colour);
      continue;
    }
    const double half = (image.data->bad[row] ? 7 : 4) * kMillimetre;
    const Point x = half * channel.axes.col(0);
    const Point y = half * channel.axes.col(1);
    shape.lines.push_back(shape.add(
        {position - x - y, position + x - y, position + x + y, position - x + y, position - x - y}, colour));
  }
  return shape;
}

Shape sliceShapes(const AnalysisModel& model, const Sphere& head) {
  constexpr int kCells = 72;
  const double step = 2 * head.radius / kCells;
  Shape shape;
  for (int normal = 0; normal < 3; ++normal) {
    const MapPlane plane(model, 0, normal, model.cursor());
    const auto [u, v] = planeAxes(normal);
    const Point across = step / 2 * Point::Unit(u);
    const Point up = step / 2 * Point::Unit(v);
    Point at = model.cursor();
    for (int row = 0; row < kCells; ++row) {
      for (int column = 0; column < kCells; ++column) {
        at[u] = head.centre[u] - head.radius + (column + 0.5) * step;
        at[v] = head.centre[v] - head.radius + (row + 0.5) * step;
        QRgb colour = plane.colourAt(at[u], at[v]);
        // Unlit planes of one grey could not be told apart.
        if (colour == kBrainColour.rgb()) colour = kBrainColour.lighter(110 + 30 * normal).rgb();
        if (qAlpha(colour) > 0)
          shape.faces.push_back(
              shape.add({at - across - up, at + across - up, at + across + up, at - across + up}, colour));
      }
    }
  }
  return shape;
}

Shape dipoleShapes(std::span<const FittedDipole> dipoles) {
  Shape shape;
  double strongest = 0;
  for (const FittedDipole& dipole : dipoles) strongest = std::max(strongest, dipole.moment.norm());
  for (const FittedDipole& dipole : dipoles) {
    if (strongest > 0)
      shape.addArrow(dipole.position, dipole.position + 0.035 * dipole.moment / strongest, kPickedColour);
  }
  return shape;
}

Shape levelShapes(const Solution& solution) {
  Shape shape;
  for (size_t level = 0; level < solution.levels.size(); ++level) {
    const auto points = solution.levels[level].points.colwise();
    shape.dots.push_back(shape.add({points.begin(), points.end()},
                                   kSeriesColours.at(level % kSeriesColours.size()).lighter(140).rgb()));
  }
  return shape;
}

}  // namespace

HeadView::HeadView(AnalysisModel& model, QWidget* parent)
    : Canvas(kDarkBackground, 1, parent), model_(model), scene_(stage(), kDarkBackground) {
  setObjectName("head");
  setToolTip("Drag to turn, scroll to zoom. Click a sensor to see its sphere.");
  connect(&model, &AnalysisModel::pictureChanged, this, [this] {
    stale_ = true;
    invalidate();
  });
}

void HeadView::setContent(Content content) {
  content_ = content;
  drawnHead_.reset();
  stale_ = true;
  invalidate();
}

Point HeadView::viewDirection() const {
  return {std::cos(angles_.x()) * std::cos(angles_.y()), std::sin(angles_.x()) * std::cos(angles_.y()),
          std::sin(angles_.y())};
}

void HeadView::showHead(const Image& image) {
  const HeadModel& head = *image.head;
  const bool meshScalp = head.surfaces.size() > 1;
  const bool layers = content_ == Content::HeadModel;
  Shape scalp;
  Shape rings;
  Shape inner;
  if (meshScalp) {
    scalp.addSurface(head.surfaces.back(), qRgb(58, 63, 72));
  } else {
    scalp.addBall(head.scalp, 20, qRgb(52, 57, 66));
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
  scene_.set("scalp", scalp, Scene::Style::Hollow);
  scene_.set("rings", rings, Scene::Style::Flat);
  scene_.set("layers", inner, Scene::Style::Wire);
  scene_.set("coils", sensorShapes(image, true), Scene::Style::Flat);
  scene_.set("electrodes", sensorShapes(image, false), Scene::Style::Lit);
  reach_ = 1.25 * head.scalp.radius;
  for (Index row = 0; row < std::ssize(image.data->channels); ++row) {
    reach_ = std::max(
        reach_, (channelOf(image, row).position.value_or(head.scalp.centre) - head.scalp.centre).norm());
  }
}

void HeadView::showMap(const PaneResult& pane) {
  const Image& image = pane.image;
  const Solution& solution = *image.solution;
  Shape shells;
  Shape core;
  const auto& lattice = image.space->lattice;
  if (content_ == Content::Isosurface && lattice && model_.dipoles(0).empty()) {
    const double threshold = std::max(thresholdOf(model_, 0), 0.02);
    for (const float share : {0.0F, 0.35F, 0.7F}) {
      const double level = std::lerp(threshold, 1.0, share) * model_.scale(0).second;
      (share < 0.5F ? shells : core)
          .addIsosurface(*lattice, pane.locator(), level, magnitudeColour(share + 0.08F));
    }
  }
  scene_.set("shells", shells, Scene::Style::Hollow);
  scene_.set("core", core, Scene::Style::Lit);
  scene_.set("slices", content_ == Content::Slices ? sliceShapes(model_, image.head->scalp) : Shape(),
             Scene::Style::Flat);
  scene_.set("dipoles", dipoleShapes(model_.dipoles(0)), Scene::Style::Lit);
  scene_.set("levels", model_.display().searchLevels ? levelShapes(solution) : Shape(), Scene::Style::Flat);
  Shape picked;
  if (const auto& row = model_.display().pickedRow) {
    picked.addBall(image.head->channelSpheres.empty() ? image.head->scalp : image.head->channelSpheres[*row],
                   12, kPickedColour);
  }
  scene_.set("picked", picked, Scene::Style::Wire);
}

QImage HeadView::renderPicture(QSize pixels) {
  if (const PaneResult* pane = model_.pane(0)) {
    if (drawnHead_ != pane->image.head || drawnData_ != pane->image.data) showHead(pane->image);
    drawnHead_ = pane->image.head;
    drawnData_ = pane->image.data;
    if (std::exchange(stale_, false)) showMap(*pane);
    scene_.look({pane->image.head->scalp.centre, reach_ / zoom_}, viewDirection(), size());
  }
  return scene_.render(pixels);
}

void HeadView::annotate(QPainter& painter) {
  const PaneResult* pane = model_.pane(0);
  if (pane == nullptr) return;
  const Image& image = pane->image;
  const Sphere& scalp = image.head->scalp;
  for (const auto& [name, direction] :
       {std::pair("L", Point(-1, 0, 0)), std::pair("R", Point(1, 0, 0)), std::pair("A", Point(0, 1, 0))}) {
    const QPointF at = toPixel(scalp.centre + 1.05 * reach_ * direction);
    // A letter over the head would not say which side it is on.
    if (QLineF(at, toPixel(scalp.centre)).length() <
        0.5 * std::min(width(), height()) * zoom_ * scalp.radius / reach_)
      continue;
    drawLabel(painter, {std::clamp(at.x(), 7.0, width() - 7.0), std::clamp(at.y(), 7.0, height() - 7.0)},
              Qt::AlignCenter, name);
  }
  if (const auto& row = model_.display().pickedRow) {
    const Sphere& sphere = image.head->channelSpheres.empty() ? scalp : image.head->channelSpheres[*row];
    painter.setPen(QColor(kPickedColour));
    painter.drawEllipse(toPixel(channelOf(image, *row).position.value_or(scalp.centre)), 5, 5);
    drawLabel(painter, {4, height() - 2.0}, Qt::AlignBottom,
              QString("%1: sphere of %2\nat %3")
                  .arg(qs(channelOf(image, *row).name), millimetres(sphere.radius),
                       qs(formatPosition(sphere.centre))));
  }
  painter.setPen(QPen(kTruthColour, 1.6));
  const Truth truth = image.recording->truth.value_or(Truth{});
  for (const TrueSource& source : truth.sources) painter.drawEllipse(toPixel(source.position), 4, 4);
  const QPointF at = toPixel(model_.cursor());
  painter.setPen(kCrosshairColour);
  painter.drawLines(
      {QLineF(at - QPointF(6, 0), at + QPointF(6, 0)), QLineF(at - QPointF(0, 6), at + QPointF(0, 6))});
}

void HeadView::mousePressEvent(QMouseEvent* event) {
  pressed_ = last_ = event->position();
}

void HeadView::mouseMoveEvent(QMouseEvent* event) {
  const QPointF turn = (event->position() - std::exchange(last_, event->position())) / 100;
  angles_ = {angles_.x() - turn.x(), std::clamp(angles_.y() + turn.y(), -1.55, 1.55)};
  invalidate();
}

void HeadView::mouseReleaseEvent(QMouseEvent* event) {
  if (!model_.result() || (event->position() - pressed_).manhattanLength() > 3) return;
  const Image& image = model_.result()->image();
  std::optional<Index> picked;
  double best = std::numeric_limits<double>::infinity();
  for (Index row = 0; row < std::ssize(image.data->channels); ++row) {
    const Point position = channelOf(image, row).position.value_or(Point::Zero());
    const double distance = QLineF(toPixel(position), pressed_).length();
    const double score = distance + ((position - image.head->scalp.centre).dot(viewDirection()) < 0 ? 5 : 0);
    if (distance > 7 || score >= best) continue;
    best = score;
    picked = row;
  }
  model_.changeDisplay([&](Display& display) { display.pickedRow = picked; });
}

void HeadView::wheelEvent(QWheelEvent* event) {
  zoom_ = std::clamp(zoom_ * std::pow(1.001, event->angleDelta().y()), 0.5, 5.0);
  invalidate();
}

}  // namespace sourcescope::ui
