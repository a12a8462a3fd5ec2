#include "ui/review/trace_view.h"

#include <QMouseEvent>
#include <QPainter>

#include "core/data/layout/electrode_names.h"
#include "core/data/layout/standard_positions.h"
#include "core/preprocess/segments.h"
#include "ui/review/channel_menu.h"
#include "ui/review/mark_colours.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

constexpr QColor kMidlineColour(30, 32, 36);
constexpr QColor kLeftColour(10, 60, 150);
constexpr QColor kRightColour(150, 35, 30);
constexpr QColor kOtherTraceColour(0, 110, 80);
constexpr QColor kBadTraceColour(175, 178, 184);
constexpr double kGroupGap = 0.5;

// EEG is coloured by its side, as on most clinical systems.
QColor traceColour(const std::vector<Channel>& channels, const Trace& trace) {
  const Channel& first = channels[trace.channel];
  const Channel& second = channels[trace.reference.value_or(trace.channel)];
  if (first.bad || second.bad) return kBadTraceColour;
  if (first.type != ChannelType::Eeg) return isMeg(first.type) ? kMidlineColour : kOtherTraceColour;
  const auto side = [](const Channel& channel) -> double {
    // Caps that count A1 to D32 have standard names by chance; a pair such as Fp1-F7 has no position.
    const bool named = channel.position || channel.name.find('-') != std::string::npos;
    if (const auto standard = standardPosition(electrodeKey(channel.name)); standard && named)
      return standard->x();
    return channel.position.value_or(Point::Zero()).x() / kTypicalHeadRadius;
  };
  const double across = side(first) + side(second);
  return std::abs(across) < 0.15 ? kMidlineColour : across < 0 ? kLeftColour : kRightColour;
}

bool isVoltage(const ScaleKind& kind) {
  return kind.second.endsWith('V');
}

// As if behind the traces: on a long page a spike is no wider than the line that marks it.
void drawMarkerLine(QPainter& painter, double x, double top, double bottom, const QColor& colour) {
  painter.setCompositionMode(ReversedDrawing::present() == Reversal::None
                                 ? QPainter::CompositionMode_Darken
                                 : QPainter::CompositionMode_Lighten);
  painter.fillRect(QRectF(std::floor(x), top, 1, bottom - top), adapted(translucent(colour, 150)));
  painter.setCompositionMode(QPainter::CompositionMode_SourceOver);
}

}  // namespace

TraceView::TraceView(ReviewModel& model, QWidget* parent) : Canvas(Qt::white, 1, parent), model_(model) {
  setObjectName("traces");
  setAccessibleName("Traces of the recording");
  setFocusPolicy(Qt::StrongFocus);
  setMinimumSize(300, 160);
  connect(&model, &ReviewModel::pictureChanged, this, &TraceView::refresh);
  connect(&model, &ReviewModel::viewChanged, this, qOverload<>(&QWidget::update));
  connect(&model, &ReviewModel::suggestionsChanged, this, qOverload<>(&QWidget::update));
  connect(&model.events(), &EventList::changed, this, qOverload<>(&QWidget::update));
}

QRectF TraceView::plotArea() const {
  return QRectF(rect()).adjusted(labelWidth_, 16, -2, -42);
}

double TraceView::pixelsPerMillimetre() const {
  // Projectors and some monitors report no believable size.
  const int dots = physicalDpiY();
  return (dots >= 50 && dots <= 300 ? dots : 96) / 25.4;
}

double TraceView::xOf(double time) const {
  const ReviewView& view = model_.picture()->view;
  return plotArea().left() + plotArea().width() * std::clamp((time - view.start) / view.seconds, -1.0, 2.0);
}

double TraceView::timeAt(double x) const {
  const ReviewView& view = model_.picture()->view;
  return view.start + view.seconds * std::clamp((x - plotArea().left()) / plotArea().width(), 0.0, 1.0);
}

QPointF TraceView::toPixel(double time, Index trace, double value) const {
  const Line& line = lines_.at(trace - lines_.at(0).trace);
  return {xOf(time), line.y - line.gain * value};
}

Index TraceView::traceAt(double y) const {
  return std::ranges::min(lines_, {}, [&](const Line& line) { return std::abs(line.y - y); }).trace;
}

QString TraceView::valuesAt(QPointF pixel) const {
  if (!page_ || lines_.empty() || page_->values.cols() == 0 || !plotArea().contains(pixel)) return {};
  const ReviewPicture& picture = *model_.picture();
  const double time = timeAt(pixel.x());
  const double sample = time * picture.stream->header.samplingRate;
  Index column = 0;
  while (column + 1 < page_->values.cols() &&
         page_->sampleOf(column) + page_->sampleOf(column + 1) < 2 * sample)
    ++column;
  const Index row = traceAt(pixel.y());
  const Trace& trace = picture.montage->traces[row];
  const ShownUnit unit = traceUnit(picture.channelOf(trace));
  return QString("%1, %2: %3 %4")
      .arg(qs(trace.label), timeText(time, model_.clock(), 3),
           shortNumber(unit.factor * page_->values(row, column)), unit.name);
}

void TraceView::refresh() {
  update();
  const ReviewPicture* picture = model_.picture();
  const auto page = picture != nullptr ? picture->page : nullptr;
  if (page == page_ && model_.display() == display_) return;
  page_ = page;
  display_ = model_.display();
  layOut();
  invalidate();
}

void TraceView::layOut() {
  lines_.clear();
  if (!page_) return;
  const ReviewPicture& picture = *model_.picture();
  const std::vector<Trace>& traces = picture.montage->traces;
  labelWidth_ = 40;
  for (const Trace& trace : traces)
    labelWidth_ = std::clamp(fontMetrics().horizontalAdvance(qs(trace.label)) + 12, labelWidth_, 130);
  const Index count = std::min<Index>(display_.mostTraces, std::ssize(traces));
  const Index first = std::clamp<Index>(display_.firstTrace, 0, std::ssize(traces) - count);
  double place = -0.25;
  for (Index row = first; row < first + count; ++row) {
    place += row > first && traces[row].startsGroup ? 1 + kGroupGap : 1;
    lines_.push_back(
        {row, place, 0, page_->middle[row], traceColour(picture.stream->header.channels, traces[row])});
  }
  spacing_ = plotArea().height() / (place + 0.75);
  for (Line& line : lines_) {
    line.y = plotArea().top() + spacing_ * line.y;
    const Channel& channel = picture.channelOf(traces[line.trace]);
    if (isFittedToLine(channel)) {
      const auto [least, greatest] = extentOf(*page_, line.trace, 0, page_->values.cols());
      line.level = (least + greatest) / 2;
      line.gain = greatest > least ? 0.8 * spacing_ / (greatest - least) : 0;
    } else {
      const ScaleKind kind = scaleKind(channel);
      line.gain = traceUnit(channel).factor * pixelsPerMillimetre() / display_.sensitivities.at(kind);
      if (display_.negativeUp && isVoltage(kind)) line.gain = -line.gain;
    }
  }
}

// Round times of the clock, when that is shown.
std::vector<double> TraceView::ticks() const {
  const ReviewView& view = model_.picture()->view;
  double step = 0;
  for (const double round :
       {0.001, 0.002, 0.005, 0.01,  0.02,  0.05,  0.1,    0.2,    0.5,    1.0,     2.0,     5.0,
        10.0,  30.0,  60.0,  120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 21600.0, 86400.0, 864000.0}) {
    step = round;
    if (step * plotArea().width() / view.seconds >= (step < 1 ? 90 : 56)) break;
  }
  const double shift = std::fmod(model_.clock().value_or(0), step);
  const auto first = std::llround(std::ceil((view.start + shift) / step - 1e-6));
  std::vector<double> times;
  for (int i = 0; i < 200 && static_cast<double>(first + i) * step - shift <= view.start + view.seconds; ++i)
    times.push_back(static_cast<double>(first + i) * step - shift);
  return times;
}

void TraceView::drawTrace(Sketch& sketch, const Line& line) const {
  const double rate = model_.picture()->stream->header.samplingRate;
  const double left = xOf(static_cast<double>(page_->range.first) / rate);
  const double perSample = plotArea().width() / (model_.picture()->view.seconds * rate);
  const double far = 10.0 * height();
  std::vector<QPointF> points;
  points.reserve(page_->values.cols());
  for (Index i = 0; i < page_->values.cols(); ++i) {
    const double value = page_->values(line.trace, i);
    if (std::isfinite(value)) {
      points.emplace_back(left + perSample * (page_->sampleOf(i) - static_cast<double>(page_->range.first)),
                          std::clamp(line.y - line.gain * (value - line.level), -far, far));
    } else {
      sketch.polyline(std::exchange(points, {}), line.colour, sketch.scale() > 1.5 ? 1 : 0);
    }
  }
  sketch.polyline(points, line.colour, sketch.scale() > 1.5 ? 1 : 0);
}

void TraceView::draw(Sketch& sketch) {
  if (!page_) return;
  const QRectF area = plotArea();
  const std::vector<double> times = ticks();
  std::vector<QPointF> major;
  std::vector<QPointF> minor;
  const auto addLine = [&](std::vector<QPointF>& ends, double time) {
    ends.insert(ends.end(), {{xOf(time), area.top()}, {xOf(time), area.bottom()}});
  };
  for (const double time : times) addLine(major, time);
  for (int i = -4; times.size() > 1 && i < 5 * std::ssize(times); ++i)
    addLine(minor, times[0] + i * (times[1] - times[0]) / 5);
  sketch.clip(area);
  sketch.segments(minor, QColor(241, 243, 245));
  sketch.segments(major, QColor(205, 210, 216));
  for (const bool bad : {true, false}) {
    for (const Line& line : lines_) {
      if ((line.colour == kBadTraceColour) == bad) drawTrace(sketch, line);
    }
  }
}

void TraceView::annotate(QPainter& painter) {
  if (!page_) {
    const OpenRecording* recording = model_.recording();
    if (recording != nullptr && (recording->axis().samples == 0 || model_.view().bad.empty()))
      painter.drawText(
          rect(), Qt::AlignCenter | Qt::TextWordWrap,
          "This file holds only annotations. To see them on the traces, open their recording and "
          "choose Events ▸ More ▸ Import.");
    return;
  }
  const std::vector<double> times = ticks();
  const double step = times.size() > 1 ? times[1] - times[0] : 1;
  const int decimals = std::clamp(static_cast<int>(std::ceil(-std::log10(step) - 1e-3)), 0, 3);
  for (const double time : times) {
    if (xOf(time) < width() - 28)
      drawLabel(painter, {xOf(time), plotArea().bottom() + 1}, Qt::AlignHCenter,
                timeText(time, model_.clock(), decimals));
  }
  annotateScales(painter);
  annotateLabels(painter);
  painter.setClipRect(QRectF(plotArea().left(), 0, plotArea().width(), plotArea().bottom()));
  annotateEvents(painter);
  annotateSuggestions(painter);
  annotateMark(painter);
}

void TraceView::annotateLabels(QPainter& painter) const {
  const ReviewPicture& picture = *model_.picture();
  double lastY = -100;
  for (const Line& line : lines_) {
    const bool measured = line.trace == static_cast<Index>(picture.view.trace);
    if (measured)
      painter.fillRect(QRectF(1, line.y - 7, labelWidth_ - 4, 14), translucent(kCrosshairColour, 90));
    if (line.y - lastY < 10) continue;
    lastY = line.y;
    QFont labelFont = font();
    labelFont.setStrikeOut(line.colour == kBadTraceColour);
    painter.setFont(labelFont);
    painter.setPen(adapted(labelFont.strikeOut() ? QColor(Qt::darkGray) : line.colour));
    drawLabel(painter, {labelWidth_ - 5.0, line.y}, Qt::AlignRight | Qt::AlignVCenter,
              fontMetrics().elidedText(qs(picture.montage->traces[line.trace].label), Qt::ElideMiddle,
                                       labelWidth_ - 7));
  }
  painter.setFont(font());
}

void TraceView::annotateEvents(QPainter& painter) const {
  const ReviewView& view = model_.picture()->view;
  const QRectF area = plotArea();
  double lastLine = -10;
  std::array<double, 3> rowEnds{};
  std::vector<Event> events;
  const auto add = [&](const Event& event) {
    if (event.onset <= view.start + view.seconds && event.onset + event.duration >= view.start)
      events.push_back(event);
  };
  for (const EventList::Entry& entry : model_.events().entries()) add(entry.event);
  if (const auto& cleaned = model_.picture()->cleaned; cleaned && view.showsCleaned)
    std::ranges::for_each(cleaned->findings.badSpans, add);
  std::ranges::stable_sort(events, {}, &Event::onset);
  for (const Event& event : events) {
    const double x = xOf(event.onset);
    const double extent = xOf(event.onset + event.duration) - x;
    if (extent < 2 && x - lastLine < 2) continue;
    lastLine = x;
    const QColor colour = eventColour(event);
    // A long annotation, such as a sleep stage, would tint the whole page.
    const bool tints = colour == kBadColour || event.duration < view.seconds;
    if (tints) painter.fillRect(QRectF(x, area.top(), extent, area.height()), translucent(colour, 28));
    painter.fillRect(QRectF(x, area.top() - 2, extent, 3), adapted(colour));
    drawMarkerLine(painter, x, 2, area.bottom(), colour);
    const double left = std::max(x, area.left()) + 3;
    const auto row = std::ranges::find_if(rowEnds, [&](double end) { return end <= left; });
    if (row == rowEnds.end()) continue;
    const QString label = event.label == kGapLabel
                              ? "Not recorded"
                              : fontMetrics().elidedText(qs(event.label).simplified(), Qt::ElideRight, 200);
    const QRectF box(left, 13.0 * static_cast<double>(row - rowEnds.begin()),
                     fontMetrics().horizontalAdvance(label), 13);
    painter.fillRect(box, adapted(QColor(255, 255, 255, 210)));
    painter.setPen(adapted(colour.darker(130)));
    drawLabel(painter, box.topLeft(), Qt::AlignLeft, label);
    *row = box.right() + 6;
  }
}

// Dashed and at the foot of the page, so that none is taken for a person's mark.
void TraceView::annotateSuggestions(QPainter& painter) const {
  const ReviewView& view = model_.picture()->view;
  const Suggestions& suggestions = *model_.suggestions();
  const std::vector<EventList::Entry>& marks = model_.events().entries();
  const auto isMarked = [&](double time) {
    auto near = std::ranges::lower_bound(marks, time - 0.1, {},
                                         [](const EventList::Entry& entry) { return entry.event.onset; });
    while (near != marks.end() && near->event.onset <= time + 0.1 && !clusterOfLabel(near->event.label))
      ++near;
    return near != marks.end() && near->event.onset <= time + 0.1;
  };
  const QRectF area = plotArea();
  const double least = scoreThreshold(suggestions.sensitivity);
  double last = -100;
  for (auto spike = std::ranges::lower_bound(suggestions.spikes, view.start, {}, &Spike::time);
       spike != suggestions.spikes.end() && spike->time <= view.start + view.seconds; ++spike) {
    const double x = std::floor(xOf(spike->time)) + 0.5;
    if (spike->rejected || spike->score < least || x - last < 3 || isMarked(spike->time)) continue;
    painter.setPen(QPen(translucent(clusterColour(spike->cluster), 170), 1, Qt::DashLine));
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()));
    painter.setPen(adapted(clusterColour(spike->cluster).darker(120)));
    if (x - std::exchange(last, x) > 20)
      drawLabel(painter, {x + 3, area.bottom()}, Qt::AlignBottom, QString("%1?").arg(spike->cluster));
  }
}

// Below the traces, where they hide nothing: one bar for each sensitivity on the page.
void TraceView::annotateScales(QPainter& painter) const {
  constexpr double kLongestBar = 26;
  const ReviewPicture& picture = *model_.picture();
  std::set<ScaleKind> done;
  double x = labelWidth_;
  const double bottom = height() - 2;
  for (const Line& line : lines_) {
    const Channel& channel = picture.channelOf(picture.montage->traces[line.trace]);
    if (isFittedToLine(channel) || !done.insert(scaleKind(channel)).second) continue;
    const ShownUnit unit = traceUnit(channel);
    const double perUnit = std::abs(line.gain) / unit.factor;
    double amount = stepLadder(kLongestBar / perUnit, 0);
    if (amount * perUnit > kLongestBar) amount = stepLadder(amount, -1);
    painter.fillRect(QRectF(x, bottom - amount * perUnit, 2, amount * perUnit), adapted(kMidlineColour));
    const QString text = QString("%1 %2 %3").arg(kindTitle(channel.type), shortNumber(amount), unit.name);
    drawLabel(painter, {x + 6, bottom}, Qt::AlignBottom, text);
    x += 26 + fontMetrics().horizontalAdvance(text);
  }
  QStringList notes;
  if (std::ranges::any_of(done, isVoltage)) notes << (display_.negativeUp ? "negative up" : "positive up");
  const std::string filter = describeFilter(picture.view.filter);
  notes << (picture.view.raw ? "RAW, as recorded: R goes back" : filter.empty() ? "unfiltered" : qs(filter));
  if (!picture.montage->missing.empty()) notes << "no " + qs(listSome(picture.montage->missing));
  drawLabel(painter, {width() - 4.0, bottom}, Qt::AlignRight | Qt::AlignBottom,
            fontMetrics().elidedText(notes.join(" · "), Qt::ElideRight, width() - static_cast<int>(x)));
}

void TraceView::annotateMark(QPainter& painter) const {
  const QRectF area = plotArea();
  const ReviewView& view = model_.view();
  const double from = xOf(view.marked().from);
  painter.fillRect(QRectF(from, area.top(), xOf(view.marked().to) - from, area.height()),
                   translucent(kSeriesColours[0], 35));
  for (const double time : std::set{view.cursor, view.reach})
    drawMarkerLine(painter, xOf(time), area.top(), area.bottom(), kSeriesColours[0]);
}

void TraceView::resizeEvent(QResizeEvent* /*event*/) {
  layOut();
  model_.change([&](ReviewView& view) { view.columns = std::lround(width() * devicePixelRatioF()); });
}

void TraceView::mousePressEvent(QMouseEvent* event) {
  if (!page_) return;
  const QPointF at = event->position();
  model_.change([&](ReviewView& view) {
    const bool extends = event->modifiers().testFlag(Qt::ShiftModifier);
    if (!extends) view.trace = traceAt(at.y());
    if (event->button() != Qt::LeftButton || at.x() < plotArea().left()) return;
    view.reach = timeAt(at.x());
    if (!extends) view.cursor = view.reach;
  });
  pressed_ = at;
}

void TraceView::mouseMoveEvent(QMouseEvent* event) {
  if (!page_ || !event->buttons().testFlag(Qt::LeftButton) || pressed_.x() < plotArea().left()) return;
  // A hand that shakes in a click marks no span.
  if (std::abs(event->position().x() - pressed_.x()) < 3 && model_.view().reach == model_.view().cursor)
    return;
  model_.change([&](ReviewView& view) { view.reach = timeAt(event->position().x()); });
}

void TraceView::mouseDoubleClickEvent(QMouseEvent* event) {
  if (page_ && event->position().x() < plotArea().left()) {
    toggleBadOfTrace(model_, traceAt(event->position().y()), *this, event->globalPosition().toPoint());
  } else {
    mousePressEvent(event);
  }
}

void TraceView::wheelEvent(QWheelEvent* event) {
  if (!page_) return;
  constexpr int kNotch = 120;
  const QPoint delta = event->angleDelta();
  wheelRest_ += delta.x() + delta.y();
  const int notches = wheelRest_ / kNotch;
  wheelRest_ %= kNotch;
  if (notches == 0) return;
  const auto hidden = static_cast<int>(page_->values.rows() - std::ssize(lines_));
  if (event->modifiers().testFlag(Qt::ControlModifier)) {
    model_.zoom(stepLadder(model_.view().seconds, -notches), timeAt(event->position().x()));
  } else if (hidden == 0 || delta.x() != 0 || event->modifiers().testFlag(Qt::ShiftModifier)) {
    model_.change([&](ReviewView& view) { view.start -= notches * view.seconds / 10; });
  } else {
    model_.changeDisplay([&](ReviewDisplay& display) {
      display.firstTrace = std::clamp(display.firstTrace - 3 * notches, 0, hidden);
    });
  }
}

}  // namespace sourcescope::ui
