#include "ui/clean/clean_traces.h"

#include <QMouseEvent>
#include <QPainter>

#include "ui/common/look.h"
#include "ui/review/trace_scale.h"
#include "ui/views/chart_view.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

constexpr QColor kBeatColour(200, 60, 110);

double swingOf(const Page& page, Index trace) {
  const auto [least, greatest] = extentOf(page, trace, 0, page.values.cols());
  return greatest - least;
}

}  // namespace

CleanTraces::CleanTraces(CleanModel& model, QWidget* parent) : Canvas(Qt::white, 1, parent), model_(model) {
  setObjectName("cleanTraces");
  setAccessibleName("Traces before and after cleaning");
  setToolTip("Click a trace to see its averages. Drag a beat to move it; double-click to add or remove one.");
  connect(&model, &CleanModel::pictureChanged, this, &CleanTraces::refresh);
  connect(&model, &CleanModel::requestChanged, this, qOverload<>(&QWidget::update));
}

void CleanTraces::refresh() {
  const CleanPicture* picture = model_.picture();
  const auto subject = picture != nullptr
                           ? std::pair(picture->cleaning->prepared.get(), picture->request.withGradients)
                           : decltype(fittedTo_){};
  if (std::exchange(fittedTo_, subject) != subject && picture != nullptr) {
    std::vector<double> swings(picture->rows.size());
    for (size_t i = 0; i < swings.size(); ++i) swings[i] = swingOf(picture->behind, static_cast<Index>(i));
    microvoltsPerLine_ =
        stepLadder(std::max(1.0, (swings.size() > 2 ? 0.6e6 : 1.4e6) * scanner::median(swings)), 0);
  }
  invalidate();
}

void CleanTraces::scrollTo(int first) {
  first_ = first;
  invalidate();
}

void CleanTraces::magnify(int steps) {
  microvoltsPerLine_ = std::clamp(stepLadder(std::max(microvoltsPerLine_, 1.0), -steps), 1.0, 1e6);
  invalidate();
}

const Channel& CleanTraces::channelOf(Index trace) const {
  return model_.picture()->header().channels[model_.picture()->rows[trace]];
}

std::vector<Index> CleanTraces::lines() const {
  const Index count = std::ssize(model_.picture()->rows);
  std::vector<Index> traces;
  for (Index i = std::clamp<Index>(count - kMostLines, 0, first_); i < count && traces.size() < kMostLines;
       ++i)
    traces.push_back(i);
  if (channelOf(count - 1).type == ChannelType::Ecg) traces.back() = count - 1;
  return traces;
}

Interval CleanTraces::span() const {
  return TimeAxis{0, model_.picture()->rate}.interval(model_.picture()->front.range);
}

double CleanTraces::xOf(double time) const {
  return plotArea().left() + plotArea().width() * (time - span().from) / (span().to - span().from);
}

double CleanTraces::timeAt(double x) const {
  return std::lerp(span().from, span().to,
                   std::clamp((x - plotArea().left()) / plotArea().width(), 0.0, 1.0));
}

std::optional<double> CleanTraces::beatNear(double x) const {
  const std::vector<double>& times = model_.picture()->cleaning->beats->times;
  const auto beat = std::ranges::lower_bound(times, timeAt(x - 6));
  return beat != times.end() && xOf(*beat) <= x + 6 ? std::optional(*beat) : std::nullopt;
}

void CleanTraces::draw(Sketch& sketch) {
  const CleanPicture* picture = model_.picture();
  if (picture == nullptr) return;
  const QRectF area = plotArea();
  const std::vector<Index> traces = lines();
  const double spacing = area.height() / static_cast<double>(traces.size());
  for (size_t i = 0; i < traces.size(); ++i) {
    if (channelOf(traces[i]).name == picture->channel && traces.size() > 1)
      sketch.rectangle({0, area.top() + static_cast<double>(i) * spacing, area.right(), spacing},
                       QColor(236, 243, 250));
  }
  for (const double beat : picture->cleaning->beats->times) {
    if (beat >= span().from && beat <= span().to)
      sketch.line({xOf(beat), area.top()}, {xOf(beat), area.bottom()}, translucent(kBeatColour, 90));
  }
  sketch.clip(area);
  const auto drawPage = [&](const Page& page, const QColor& colour) {
    std::vector<QPointF> points(page.values.cols());
    for (Index k = 0; k < page.values.cols(); ++k) points[k].setX(xOf(page.sampleOf(k) / picture->rate));
    for (size_t i = 0; i < traces.size(); ++i) {
      const Index trace = traces[i];
      const bool eeg = channelOf(trace).type == ChannelType::Eeg;
      const double gain = (eeg && look().negativeUp ? -1 : 1) * spacing /
                          (eeg ? 1e-6 * microvoltsPerLine_ : 1.3 * swingOf(picture->behind, trace) + 1e-30);
      const double line = area.top() + (static_cast<double>(i) + (eeg ? 0.5 : 0.7)) * spacing;
      for (Index k = 0; k < page.values.cols(); ++k)
        points[k].setY(line - gain * (page.values(trace, k) - picture->front.middle[trace]));
      sketch.polyline(points, eeg || &page != &picture->front ? colour : QColor(90, 95, 102));
    }
  };
  if (picture->request.show == CleanShow::Overlay) drawPage(picture->behind, kBeforeColour);
  drawPage(picture->front, picture->request.show == CleanShow::Removed ? kSeriesColours[1] : kAfterColour);
}

void CleanTraces::annotate(QPainter& painter) {
  const CleanPicture* picture = model_.picture();
  if (picture == nullptr) {
    painter.drawText(rect(), Qt::AlignCenter,
                     model_.request().hasData()
                         ? "There is no preview yet."
                         : "Open EEG from an MR scanner, or choose simulated data on the left.");
    return;
  }
  const QRectF area = plotArea();
  const std::vector<Index> traces = lines();
  const double spacing = area.height() / static_cast<double>(traces.size());
  const std::vector<double> times = ChartAxis{span().from, span().to}.ticks(width() / 110);
  for (const double time : times)
    drawLabel(painter, {xOf(time), area.bottom() + 3}, time == span().to ? Qt::AlignRight : Qt::AlignHCenter,
              timeText(time, clock(), times.size() > 1 && times[1] - times[0] < 1 ? 1 : 0));
  for (size_t i = 0; i < traces.size(); ++i) {
    drawLabel(painter, {area.left() - 4, area.top() + (static_cast<double>(i) + 0.5) * spacing},
              Qt::AlignRight | Qt::AlignVCenter,
              fontMetrics().elidedText(qs(channelOf(traces[i]).name), Qt::ElideLeft,
                                       static_cast<int>(area.left()) - 6));
  }
  drawLabel(painter, {area.left(), 2}, Qt::AlignLeft,
            QString(traces.size() > 1 ? "%1 µV from line to line, %2 up" : "%1 µV from edge to edge, %2 up")
                .arg(microvoltsPerLine_)
                .arg(look().negativeUp ? "negative" : "positive"));
  const bool afterGradients = !picture->cleaning->prepared->scans.empty() && !picture->request.withGradients;
  std::vector<std::pair<QString, QColor>> legend{{"Beats", kBeatColour}};
  if (picture->request.show == CleanShow::Removed) {
    legend.emplace_back(afterGradients ? "Removed pulse artifact" : "Removed", kSeriesColours[1]);
  } else {
    legend.emplace_back("Cleaned", kAfterColour);
  }
  if (picture->request.show == CleanShow::Overlay)
    legend.emplace_back(afterGradients ? "After gradient removal" : "Original", kSeriesColours[1]);
  double right = area.right();
  for (const auto& [title, colour] : legend) {
    painter.setPen(adapted(colour));
    drawLabel(painter, {right, 2}, Qt::AlignRight, title);
    right -= fontMetrics().horizontalAdvance(title) + 12;
  }
  if (!draggedTo_) return;
  painter.setPen(QPen(kBeatColour, 2));
  painter.drawLine(QPointF(xOf(*draggedTo_), area.top()), QPointF(xOf(*draggedTo_), area.bottom()));
}

std::optional<double> CleanTraces::clock() const {
  return look().clock ? model_.picture()->header().startClock : std::nullopt;
}

QString CleanTraces::valuesAt(QPointF pixel) const {
  const CleanPicture* picture = model_.picture();
  if (picture == nullptr || picture->front.values.cols() == 0 || !plotArea().contains(pixel)) return {};
  const auto placeOf = [](double share, Index count) {
    return std::min(count - 1, static_cast<Index>(share * static_cast<double>(count)));
  };
  const std::vector<Index> traces = lines();
  const Index trace =
      traces[placeOf((pixel.y() - plotArea().top()) / plotArea().height(), std::ssize(traces))];
  const Index column =
      placeOf((pixel.x() - plotArea().left()) / plotArea().width(), picture->front.values.cols());
  return QString("%1, %2: %3 µV")
      .arg(qs(channelOf(trace).name), timeText(timeAt(pixel.x()), clock(), 3),
           shortNumber(1e6 * picture->front.values(trace, column)));
}

void CleanTraces::mousePressEvent(QMouseEvent* event) {
  if (model_.picture() == nullptr || event->button() != Qt::LeftButton) return;
  heldBeat_ = event->position().x() < plotArea().left() ? std::nullopt : beatNear(event->position().x());
  if (heldBeat_) return;
  const std::vector<Index> traces = lines();
  const double place =
      (event->position().y() - plotArea().top()) / plotArea().height() * static_cast<double>(traces.size());
  const Channel& channel =
      channelOf(traces[std::clamp<Index>(static_cast<Index>(place), 0, std::ssize(traces) - 1)]);
  if (channel.type == ChannelType::Eeg)
    model_.change([&](CleanRequest& request) { request.channel = channel.name; });
}

void CleanTraces::mouseMoveEvent(QMouseEvent* event) {
  if (!heldBeat_ || model_.picture() == nullptr) return;
  if (draggedTo_ || std::abs(event->position().x() - xOf(*heldBeat_)) > 6)
    draggedTo_ = timeAt(event->position().x());
  update();
}

void CleanTraces::mouseReleaseEvent(QMouseEvent* /*event*/) {
  if (draggedTo_) model_.moveBeat(heldBeat_, draggedTo_);
  heldBeat_.reset();
  draggedTo_.reset();
  update();
}

void CleanTraces::mouseDoubleClickEvent(QMouseEvent* event) {
  if (model_.picture() == nullptr || !plotArea().contains(event->position())) return;
  const auto beat = beatNear(event->position().x());
  model_.moveBeat(beat, beat ? std::nullopt : std::optional(timeAt(event->position().x())));
}

void CleanTraces::wheelEvent(QWheelEvent* event) {
  emit wheeled(-event->angleDelta().y() / 40);
}

}  // namespace sourcescope::ui
