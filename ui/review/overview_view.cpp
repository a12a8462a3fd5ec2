#include "ui/review/overview_view.h"

#include <QMouseEvent>
#include <QPainter>

#include "ui/review/mark_colours.h"
#include "ui/review/trace_view.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

OverviewView::OverviewView(ReviewModel& model, QWidget* parent)
    : Canvas(QColor(246, 247, 249), 1, parent), model_(model) {
  setObjectName("overview");
  setAccessibleName("Overview of the recording");
  setFocusPolicy(Qt::NoFocus);
  setFixedHeight(44);
  setToolTip(
      "The whole recording. Bars rise where a channel swings more than it usually does; events are above.");
  connect(&model, &ReviewModel::overviewChanged, this, &Canvas::invalidate);
  connect(&model.events(), &EventList::changed, this, &Canvas::invalidate);
  connect(&model, &ReviewModel::viewChanged, this, qOverload<>(&QWidget::update));
  connect(&model, &ReviewModel::pictureChanged, this, qOverload<>(&QWidget::update));
}

void OverviewView::draw(Sketch& sketch) {
  if (duration() == 0) return;
  constexpr double kEventRow = 7;
  const Overview& overview = model_.overview();
  const double floor = height() - 13.0;
  const double run = static_cast<double>(overview.step) / model_.recording()->axis().rate;
  std::vector<QPointF> bars;
  for (Index i = 0; i < overview.activity.size(); ++i) {
    // Full height is fifteen times the usual swing.
    const double top =
        floor - (floor - kEventRow - 1) * std::min(std::log2(1.0 + overview.activity[i]) / 4, 1.0);
    const auto first = static_cast<int>(sketch.scale() * xOf(static_cast<double>(i) * run));
    const auto last = static_cast<int>(sketch.scale() * xOf(static_cast<double>(i + 1) * run));
    for (int pixel = first; pixel < std::max(last, first + 1); ++pixel)
      bars.insert(bars.end(),
                  {{(pixel + 0.5) / sketch.scale(), floor}, {(pixel + 0.5) / sketch.scale(), top}});
  }
  sketch.segments(bars, QColor(140, 150, 165));
  std::map<QRgb, double> drawnTo;
  for (const EventList::Entry& entry : model_.events().entries()) {
    const QColor colour = eventColour(entry.event);
    const double left = std::floor(xOf(entry.event.onset));
    const double right = std::max(left + 1, std::floor(xOf(entry.event.onset + entry.event.duration)));
    if (double& end = drawnTo[colour.rgb()]; right > end) {
      end = right;
      sketch.rectangle({left, 0, right - left, kEventRow}, colour);
    }
  }
}

void OverviewView::annotate(QPainter& painter) {
  if (duration() == 0) return;
  const int marks = std::max(1, width() / 220);
  for (int i = 0; i <= marks; ++i) {
    const double time = duration() * i / marks;
    const Qt::Alignment side = i == 0 ? Qt::AlignLeft : i == marks ? Qt::AlignRight : Qt::AlignHCenter;
    drawLabel(painter, {xOf(time), static_cast<double>(height())}, side | Qt::AlignBottom,
              timeText(time, model_.clock(), duration() < 20 ? 2 : 0));
  }
  const ReviewView& view = model_.view();
  painter.setPen(QPen(kSeriesColours[0], 1.5));
  painter.setBrush(translucent(kSeriesColours[0], 40));
  painter.drawRect(QRectF(xOf(view.start), 1, std::max(2.0, xOf(view.start + view.seconds) - xOf(view.start)),
                          height() - 14.0));
}

void OverviewView::mousePressEvent(QMouseEvent* event) {
  model_.survey();
  mouseMoveEvent(event);
}

void OverviewView::mouseMoveEvent(QMouseEvent* event) {
  model_.change([&](ReviewView& view) {
    view.start = duration() * event->position().x() / width() - view.seconds / 2;
  });
}

}  // namespace sourcescope::ui
