#include "ui/views/butterfly_view.h"

#include <QMouseEvent>
#include <QPainter>
#include <numeric>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

void drawOverTraces(QPainter& painter, QPointF topLeft, const QString& text) {
  const QRectF box(topLeft, QSizeF(painter.fontMetrics().horizontalAdvance(text) + 4, 13));
  painter.fillRect(box, adapted(QColor(255, 255, 255, 225)));
  painter.drawText(box, Qt::AlignCenter, text);
}

}  // namespace

ButterflyView::ButterflyView(QWidget* parent) : ChartView(1, parent) {
  setObjectName("butterfly");
  setAccessibleName("Traces");
  setTurn(Turn::Last);
  setFocusPolicy(Qt::StrongFocus);
  setToolTip(
      "Click or drag to move in time; the arrow keys step. Shift-drag images a window.\n"
      "A triangle marks each response: click it, or press N for the next.");
}

void ButterflyView::setMarks(TimeMarks marks) {
  marks_ = std::move(marks);
  update();
}

void ButterflyView::setTraces(SensorTraces traces) {
  if (traces.values == traces_.values && traces.type == traces_.type && traces.format == traces_.format)
    return;
  traces_ = std::move(traces);
  if (!traces_.values) return setMessage(" ");
  std::vector<double> peaks;
  peaks.reserve(traces_.rows.size());
  for (const Index row : traces_.rows)
    peaks.push_back(traces_.bad[row] ? 0 : traces_.values->row(row).cwiseAbs().maxCoeff());
  bySize_.resize(peaks.size());
  std::iota(bySize_.begin(), bySize_.end(), 0);
  std::ranges::stable_sort(bySize_, std::greater(), [&](size_t place) { return peaks[place]; });
  // One wild channel runs off the plot rather than flattening the others.
  const double largest =
      peaks.empty() ? 0 : std::min(peaks[bySize_[0]], 2 * peaks[bySize_[peaks.size() / 30]]);
  reach_ = largest > 0 ? 1.05 * largest * sensorUnit(traces_.type).factor : 1;
  layOut();
}

void ButterflyView::setLabelled(bool labelled) {
  labelled_ = labelled;
  layOut();
}

void ButterflyView::layOut() {
  if (!traces_.values) return;
  constexpr double kLeastRow = 13;
  const Index all = std::ssize(bySize_);
  const Index count =
      labelled_ ? std::min(all, std::max<Index>(1, std::lround(plotArea().height() / kLeastRow) - 1)) : all;
  skipped_ = std::clamp<Index>(skipped_, 0, all - count);
  shown_.assign(bySize_.begin() + skipped_, bySize_.begin() + skipped_ + count);
  std::ranges::sort(shown_);
  int room = 0;
  for (size_t line = 0; labelled_ && line < shown_.size(); ++line)
    room = std::clamp(fontMetrics().horizontalAdvance(qs(traces_.names[shown_[line]])) + 10, room, 110);
  setRowLabelRoom(room);
  const QString unit = sensorUnit(traces_.type).name;
  QString title = QString("%1 (%2)").arg(sensorTitle(traces_.type), unit);
  if (labelled_) {
    const QString part =
        count == all ? ""
        : skipped_ == 0
            ? QString(", the %1 largest of %2").arg(count).arg(all)
            : QString(", numbers %1 to %2 of %3 by size").arg(skipped_ + 1).arg(skipped_ + count).arg(all);
    title = QString("%1%2, %3 %4 from line to line")
                .arg(sensorTitle(traces_.type), part, shortNumber(reach_), unit);
  }
  const double half = labelled_ ? reach_ * static_cast<double>(count + 1) / 2 : reach_;
  setAxes(ChartAxis::ofTime({traces_.axis.start, traces_.axis.end()}, traces_.format),
          {-half, half, title, false, traces_.type == ChannelType::Eeg});
}

double ButterflyView::levelOf(size_t line) const {
  return labelled_
             ? yAxis().valueAt(1 - static_cast<double>(line + 1) / static_cast<double>(shown_.size() + 1))
             : 0;
}

void ButterflyView::scrollTraces(Index traces) {
  skipped_ += traces;
  layOut();
}

void ButterflyView::wheelEvent(QWheelEvent* event) {
  labelled_ ? scrollTraces(-event->angleDelta().y() / 40) : event->ignore();
}

void ButterflyView::resizeEvent(QResizeEvent* /*event*/) {
  if (labelled_) layOut();
}

QString ButterflyView::valuesAt(QPointF pixel) const {
  if (!isOnPlot(pixel) || shown_.empty()) return {};
  const Index sample = traces_.axis.nearest(xAt(pixel.x()) / 1e3);
  const ShownUnit unit = sensorUnit(traces_.type);
  const auto valueOf = [&](size_t line) {
    return unit.factor * (*traces_.values)(traces_.rows[shown_[line]], sample);
  };
  const auto distance = [&](size_t line) { return std::abs(levelOf(line) + valueOf(line) - yAt(pixel.y())); };
  size_t nearest = 0;
  for (size_t line = 1; line < shown_.size(); ++line)
    nearest = distance(line) < distance(nearest) ? line : nearest;
  return QString("%1, %2: %3 %4")
      .arg(qs(traces_.names[shown_[nearest]]), traces_.format.text(traces_.axis.time(sample)),
           shortNumber(valueOf(nearest)), unit.name);
}

void ButterflyView::drawData(Sketch& sketch) {
  const auto factor = static_cast<float>(sensorUnit(traces_.type).factor);
  for (size_t line = 0; line < shown_.size(); ++line) {
    const Index row = traces_.rows[shown_[line]];
    const QColor colour =
        traces_.bad[row] ? translucent(kBadColour, 70) : QColor(25, 50, 90, labelled_ ? 255 : 95);
    const Eigen::VectorXf values =
        factor * traces_.values->row(row).transpose().array() + static_cast<float>(levelOf(line));
    sketch.polyline(trace(values, xAxis().low, xAxis().high), colour);
  }
}

void ButterflyView::drawNames(QPainter& painter) const {
  const double room = plotArea().left() - 4;
  for (size_t line = 0; labelled_ && line < shown_.size(); ++line)
    drawLabel(
        painter, {room, toPixel(0, levelOf(line)).y()}, Qt::AlignRight | Qt::AlignVCenter,
        fontMetrics().elidedText(qs(traces_.names[shown_[line]]), Qt::ElideMiddle, static_cast<int>(room)));
}

void ButterflyView::annotateData(QPainter& painter) {
  drawNames(painter);
  const auto band = [&](TimeTool tool, std::optional<SampleRange> samples, const QString& name,
                        const QColor& colour, int line) {
    const bool dragged = drag_ && dragTool_ == tool;
    if (!dragged && (!samples || samples->count < 2)) return;
    const Interval interval = dragged ? *drag_ : traces_.axis.interval(*samples);
    const QRectF area =
        QRectF(toPixel(1e3 * interval.from, yAxis().high), toPixel(1e3 * interval.to, yAxis().low))
            .normalized();
    painter.fillRect(area, adapted(translucent(colour, 30)));
    painter.setPen(adapted(colour));
    // The next band's name would cover it.
    if (tool != TimeTool::Baseline || area.width() > fontMetrics().horizontalAdvance(name) + 7)
      drawOverTraces(painter, area.topLeft() + QPointF(3, 13 * line), name);
  };
  band(TimeTool::Baseline, marks_.baseline, "baseline", QColor(110, 115, 122), 0);
  band(TimeTool::Control, marks_.control, "control", kSeriesColours[3], 1);
  band(TimeTool::Covariance, marks_.covariance, marks_.control ? "active" : "covariance", kSeriesColours[2],
       1);
  band(TimeTool::Window, marks_.imaged, "imaged", kSeriesColours[1], 0);
  drawLatencies(painter);
  if (marks_.isWindow) return;
  const double time = marks_.cursor;
  const QString text = traces_.format.text(time);
  drawVertical(painter, 1e3 * time, kSeriesColours[1]);
  drawOverTraces(
      painter,
      {std::min(toPixel(1e3 * time, 0).x() + 3, width() - 6.0 - fontMetrics().horizontalAdvance(text)),
       plotArea().bottom() - 14},
      text);
}

QPointF ButterflyView::markOf(Index sample) const {
  return {toPixel(1e3 * traces_.axis.time(sample), 0).x(), plotArea().top() + 5};
}

// The strongest is filled.
void ButterflyView::drawLatencies(QPainter& painter) const {
  const std::vector<Index>& latencies = marks_.latencies;
  painter.save();
  painter.setPen(QPen(kSeriesColours[1], 1.2));
  for (const Index sample : latencies) {
    const QPointF at = markOf(sample);
    painter.setBrush(sample == latencies.front() ? kSeriesColours[1] : adapted(Qt::white));
    painter.drawPolygon(QPolygonF({at + QPointF(-4.5, -4), at + QPointF(4.5, -4), at + QPointF(0, 4)}));
  }
  painter.restore();
}

void ButterflyView::goToNextLatency(bool backwards) {
  if (!traces_.values || marks_.latencies.empty()) return;
  const Index now = traces_.axis.nearest(marks_.cursor);
  const Index all = traces_.axis.samples;
  const auto ahead = [&](Index sample) {
    return ((backwards ? now - sample : sample - now) - 1 + all) % all;
  };
  chooseTime(traces_.axis.time(std::ranges::min(marks_.latencies, {}, ahead)));
}

void ButterflyView::chooseTime(double seconds) {
  emit timeChosen(traces_.axis.time(traces_.axis.nearest(seconds)));
}

void ButterflyView::step(Index samples) {
  if (!traces_.values) return;
  const TimeAxis& axis = traces_.axis;
  SampleRange range = marks_.isWindow ? marks_.imaged : SampleRange{axis.nearest(marks_.cursor), 1};
  const Index places = axis.samples - range.count + 1;
  range.first = ((range.first + samples) % places + places) % places;
  if (marks_.isWindow) {
    emit intervalChosen(TimeTool::Window, axis.interval(range));
  } else {
    chooseTime(axis.time(range.first));
  }
}

void ButterflyView::mousePressEvent(QMouseEvent* event) {
  if (!traces_.values || event->button() != Qt::LeftButton) return;
  for (const Index sample : marks_.latencies) {
    if (tool_ != TimeTool::Time || QLineF(markOf(sample), event->position()).length() > 7) continue;
    chooseTime(traces_.axis.time(sample));
    return;
  }
  dragTool_ = event->modifiers().testFlag(Qt::ShiftModifier) ? TimeTool::Window : tool_;
  const double time = xAt(event->position().x()) / 1e3;
  drag_ = {time, time};
  mouseMoveEvent(event);
}

void ButterflyView::mouseMoveEvent(QMouseEvent* event) {
  if (!drag_) return;
  drag_->to = xAt(event->position().x()) / 1e3;
  if (dragTool_ == TimeTool::Time) chooseTime(drag_->to);
  update();
}

void ButterflyView::mouseReleaseEvent(QMouseEvent* event) {
  mouseMoveEvent(event);
  const auto drag = std::exchange(drag_, std::nullopt);
  if (!drag || dragTool_ == TimeTool::Time) return;
  const Index from = traces_.axis.nearest(std::min(drag->from, drag->to));
  const Index to = traces_.axis.nearest(std::max(drag->from, drag->to));
  if (from == to) {
    chooseTime(drag->to);
    return;
  }
  emit intervalChosen(dragTool_, traces_.axis.interval({from, to - from + 1}));
}

void ButterflyView::keyPressEvent(QKeyEvent* event) {
  if (labelled_ && (event->key() == Qt::Key_Up || event->key() == Qt::Key_Down))
    return scrollTraces(event->key() == Qt::Key_Up ? -1 : 1);
  if (event->key() == Qt::Key_N) {
    goToNextLatency(event->modifiers().testFlag(Qt::ShiftModifier));
    return;
  }
  if (event->key() != Qt::Key_Left && event->key() != Qt::Key_Right) {
    ChartView::keyPressEvent(event);
    return;
  }
  const Index stride = event->modifiers().testFlag(Qt::ShiftModifier) ? 10 : 1;
  step(event->key() == Qt::Key_Left ? -stride : stride);
}

}  // namespace sourcescope::ui
