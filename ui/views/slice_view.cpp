#include "ui/views/slice_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "ui/format.h"
#include "ui/views/colours.h"
#include "ui/views/map_colouring.h"

namespace sourcescope::ui {

namespace {

struct SliceLabels {
  const char* name;
  const char* axis;
  const char* left;
  const char* right;
};

constexpr std::array kSliceLabels{SliceLabels{"sagittal", "x", "P", "A"},
                                  SliceLabels{"coronal", "y", "L", "R"}, SliceLabels{"axial", "z", "L", "R"}};

// A dark edge keeps a mark visible on any colour of the map.
void strokeWithEdge(QPainter& painter, const QColor& colour, const std::function<void()>& stroke) {
  for (const QPen& pen : {QPen(QColor(0, 0, 0, colour.alpha()), 3.5), QPen(colour, 1.6)}) {
    painter.setPen(pen);
    stroke();
  }
}

}  // namespace

SliceView::SliceView(AnalysisModel& model, size_t pane, int normal, QWidget* parent)
    : Canvas(kDarkBackground, 1, parent), model_(model), pane_(pane), normal_(normal) {
  setObjectName(kSliceLabels.at(normal).name);
  setCursor(Qt::CrossCursor);
  connect(&model, &AnalysisModel::pictureChanged, this, &Canvas::invalidate);
  // While a long job runs, the slices still follow the crosshair.
  connect(&model, &AnalysisModel::workChanged, this, [this] {
    if (model_.result() && model_.cursor() != model_.result()->cursor) invalidate();
  });
}

double SliceView::pixelsPerMetre() const {
  return std::min(width() - 22, height() - 16) / (2.04 * head().radius);
}

QPointF SliceView::toPixel(const Point& position) const {
  const auto [u, v] = planeAxes(normal_);
  const Point offset = pixelsPerMetre() * (position - head().centre);
  return QRectF(rect()).center() + QPointF(offset[u], 5 - offset[v]);
}

Point SliceView::under(QPointF pixel, Point base) const {
  const auto [u, v] = planeAxes(normal_);
  const QPointF offset = (pixel - toPixel(Point::Zero())) / pixelsPerMetre() / kMillimetre;
  base[u] = std::round(offset.x()) * kMillimetre;
  base[v] = -std::round(offset.y()) * kMillimetre;
  return base;
}

bool SliceView::isNearPlane(const Point& position) const {
  return std::abs(position[normal_] - model_.cursor()[normal_]) <= 10.5 * kMillimetre;
}

void SliceView::draw(Sketch& sketch) {
  if (model_.pane(pane_) == nullptr) return;
  const MapPlane plane(model_, pane_, normal_, model_.cursor());
  const double reach = head().radius;
  const double left = head().centre[planeAxes(normal_).first] - reach;
  const double bottom = head().centre[planeAxes(normal_).second] - reach;
  const QRectF area(toPixel(head().centre.array() - reach), toPixel(head().centre.array() + reach));
  sketch.raster(area.normalized(), [&](float x, float y) {
    return plane.colourAt(left + 2 * reach * x, bottom + 2 * reach * y);
  });
}

void SliceView::annotate(QPainter& painter) {
  const PaneResult* pane = model_.pane(pane_);
  if (pane == nullptr) return;
  const Point cursor = model_.cursor();
  const SliceLabels& labels = kSliceLabels.at(normal_);
  drawLabel(painter, {4, 2}, Qt::AlignLeft,
            QString("%1 = %2").arg(labels.axis, millimetres(cursor[normal_])));
  drawLabel(painter, {3, height() / 2.0 - 12}, Qt::AlignLeft, labels.left);
  drawLabel(painter, {width() - 3.0, height() / 2.0 - 12}, Qt::AlignRight, labels.right);

  const double depth = cursor[normal_] - head().centre[normal_];
  const double radius =
      pixelsPerMetre() * std::sqrt(std::max(0.0, head().radius * head().radius - depth * depth));
  painter.setPen(QPen(kScalpColour, 1.2));
  painter.drawEllipse(toPixel(head().centre), radius, radius);

  const QPointF at = toPixel(cursor);
  const QRectF box(toPixel(head().centre.array() - head().radius),
                   toPixel(head().centre.array() + head().radius));
  constexpr double kGap = 7;
  painter.setPen(translucent(kCrosshairColour, 150));
  painter.drawLines({QLineF(box.left(), at.y(), at.x() - kGap, at.y()),
                     QLineF(at.x() + kGap, at.y(), box.right(), at.y()),
                     QLineF(at.x(), box.bottom(), at.x(), at.y() - kGap),
                     QLineF(at.x(), at.y() + kGap, at.x(), box.top())});
  const auto& levels = pane->image.solution->levels;
  for (size_t level = 0; level < levels.size() && model_.display().searchLevels; ++level) {
    painter.setPen(QPen(kSeriesColours.at(level % kSeriesColours.size()).lighter(140), level == 0 ? 3 : 2));
    for (const auto& point : levels[level].points.colwise()) {
      if (std::abs(point[normal_] - cursor[normal_]) <= levels[level].spacing / 2)
        painter.drawPoint(toPixel(point));
    }
  }
  drawDipoles(painter, model_.dipoles(pane_));
  drawSources(painter, *pane);
}

void SliceView::drawDipoles(QPainter& painter, std::span<const FittedDipole> dipoles) const {
  double strongest = 0;
  for (const FittedDipole& dipole : dipoles) strongest = std::max(strongest, dipole.moment.norm());
  for (const FittedDipole& dipole : dipoles) {
    if (!(strongest > 0)) break;
    const QLineF shaft(toPixel(dipole.position),
                       toPixel(dipole.position + 0.025 * dipole.moment / strongest));
    strokeWithEdge(painter, translucent(kDipoleColour, isNearPlane(dipole.position) ? 255 : 90), [&] {
      painter.drawEllipse(shaft.p1(), 2, 2);
      painter.drawLine(shaft);
      for (const double turn : {-150, 150}) {
        painter.drawLine(QLineF::fromPolar(std::min(6.0, shaft.length() / 2), shaft.angle() + turn)
                             .translated(shaft.p2()));
      }
    });
  }
}

void SliceView::drawSources(QPainter& painter, const PaneResult& pane) const {
  const auto& truth = pane.image.recording->truth;
  if (!truth) return;
  const std::vector<SourceError> errors = sourceErrors(*truth, pane.image.peaks);
  const auto& simulation = model_.work().simulation;
  QRegion labelled;
  for (size_t i = 0; i < errors.size(); ++i) {
    const bool dragged = draggedDipole_ == i && simulation && i < simulation->dipoles.size();
    const Point position = dragged ? simulation->dipoles[i].position : truth->sources[i].position;
    const QPointF at = toPixel(position);
    const bool near = isNearPlane(position);
    strokeWithEdge(painter, translucent(kTruthColour, near ? 255 : 90),
                   [&] { painter.drawEllipse(at, 4.5, 4.5); });
    if (!near || pane.shown.show != Show::Map) continue;
    const QString text = errors[i].found ? millimetres(errors[i].distance) : "no peak";
    QRect place = fontMetrics().boundingRect(text).adjusted(-2, 0, 2, 0);
    place.moveCenter(at.toPoint() + QPoint(0, 16));
    if (labelled.intersects(place)) place.translate(0, -32);
    if (labelled.intersects(place)) continue;
    labelled += place;
    painter.fillRect(place, QColor(0, 0, 0, 150));
    painter.drawText(place, Qt::AlignCenter, text);
  }
}

void SliceView::moveCursor(const Point& position) {
  const SourceSpace& space = *model_.result()->image().space;
  model_.change([&](Work& work) { work.cursor = space.points.col(space.nearest(position)); });
}

void SliceView::mousePressEvent(QMouseEvent* event) {
  draggedDipole_.reset();
  const auto& simulation = model_.work().simulation;
  double best = std::numeric_limits<double>::infinity();
  for (size_t i = 0; model_.result() && simulation && i < simulation->dipoles.size(); ++i) {
    const Point& position = simulation->dipoles[i].position;
    const double depth = std::abs(position[normal_] - model_.cursor()[normal_]);
    if (QLineF(event->position(), toPixel(position)).length() > 7 || depth >= best) continue;
    best = depth;
    draggedDipole_ = i;
  }
  if (draggedDipole_ && simulation) {
    moveCursor(simulation->dipoles[*draggedDipole_].position);
  } else {
    mouseMoveEvent(event);
  }
}

void SliceView::mouseMoveEvent(QMouseEvent* event) {
  if (!model_.result() || !event->buttons().testFlag(Qt::LeftButton)) return;
  if (!draggedDipole_) {
    moveCursor(under(event->position(), model_.cursor()));
    return;
  }
  const size_t dragged = *draggedDipole_;
  model_.change([&](Work& work) {
    if (!work.simulation || dragged >= work.simulation->dipoles.size()) return;
    Point& position = work.simulation->dipoles[dragged].position;
    const Point moved = under(event->position(), position);
    if (model_.result()->image().head->contains(moved)) work.cursor = position = moved;
  });
}

void SliceView::mouseDoubleClickEvent(QMouseEvent* event) {
  if (!model_.result() || draggedDipole_) return;
  model_.addDipole(under(event->position(), model_.cursor()));
}

void SliceView::wheelEvent(QWheelEvent* event) {
  if (!model_.result() || event->angleDelta().y() == 0) return;
  const double step = std::copysign(model_.work().settings.space.spacing, event->angleDelta().y());
  moveCursor(model_.cursor() + step * Point::Unit(normal_));
}

}  // namespace sourcescope::ui
