#include "ui/learn/montage_view.h"

#include <QPainter>
#include "ui/common/format.h"
#include "ui/common/look.h"
#include "ui/common/widgets.h"
#include "ui/views/chart_view.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

// The largest deflection spans this many lines.
constexpr double kLinesOfLargest = 1.1;

}  // namespace

MontageView::MontageView() {
  setObjectName("lessonTraces");
  setFocusPolicy(Qt::TabFocus);
  markAsView(*this);
  followLook(this, [this] { update(); });
  setMinimumSize(160, 120);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  QFont small = font();
  small.setPixelSize(12);
  setFont(small);
}

void MontageView::setTraces(const LessonPicture& picture, double largest) {
  picture_ = picture;
  largest_ = std::max(largest, 1e-12);
  places_.clear();
  labelWidth_ = 0;
  double place = kLinesOfLargest - 1;
  for (const Trace& trace : picture.montage.traces) {
    place += trace.startsGroup ? 1.5 : 1;
    places_.push_back(place);
    labelWidth_ = std::max(labelWidth_, fontMetrics().horizontalAdvance(qs(trace.label)));
  }
  lines_ = place + kLinesOfLargest;
  update();
}

QRectF MontageView::plotArea() const {
  return QRectF(rect()).adjusted(labelWidth_ + 14, 4, -10, -2.0 * fontMetrics().height() - 6);
}

double MontageView::pixelsPerVolt() const {
  return kLinesOfLargest * plotArea().height() / lines_ / largest_;
}

double MontageView::baseOf(Index trace) const {
  return plotArea().top() + plotArea().height() * places_[trace] / lines_;
}

QPointF MontageView::toPixel(Index trace, Index sample) const {
  const QRectF area = plotArea();
  const auto last = static_cast<double>(std::max<Index>(1, picture_.traces.cols() - 1));
  return {area.left() + area.width() * static_cast<double>(sample) / last,
          baseOf(trace) + (look().negativeUp ? 1 : -1) * pixelsPerVolt() * picture_.traces(trace, sample)};
}

void MontageView::drawScales(QPainter& painter) const {
  const QRectF area = plotArea();
  const QColor ink = palette().color(QPalette::Text);
  const double span =
      static_cast<double>(std::max<Index>(1, picture_.traces.cols() - 1)) / picture_.view.simulation.rate;
  const ChartAxis time{1000 * picture_.firstTime, 1000 * (picture_.firstTime + span)};
  for (const double tick : time.ticks(std::max(2, static_cast<int>(area.width()) / 60))) {
    const double x = area.left() + area.width() * time.shareOf(tick);
    painter.setPen(translucent(ink, 35));
    painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()));
    painter.setPen(ink);
    if (x + fontMetrics().horizontalAdvance(shortNumber(tick)) / 2.0 < width())
      drawLabel(painter, {x, area.bottom() + 2}, Qt::AlignHCenter, shortNumber(tick));
  }
  drawLabel(painter, {area.right(), height() - 2.0}, Qt::AlignRight | Qt::AlignBottom, "ms");
  // The roundest voltage whose bar fits under the labels.
  const double most = 1e6 * (2.0 * fontMetrics().height()) / pixelsPerVolt();
  const double decade = std::pow(10, std::floor(std::log10(most)));
  const double microvolts = decade * (most >= 5 * decade ? 5 : most >= 2 * decade ? 2 : 1);
  painter.setPen(QPen(ink, 2, Qt::SolidLine, Qt::FlatCap));
  painter.drawLine(QPointF(7, height() - 4.0),
                   QPointF(7, height() - 4 - 1e-6 * microvolts * pixelsPerVolt()));
  drawLabel(painter, {13, height() - 2.0}, Qt::AlignBottom,
            shortNumber(microvolts) + (look().negativeUp ? " µV, negative up" : " µV, positive up"));
}

void MontageView::drawTrace(QPainter& painter, Index trace) const {
  const bool marked = std::ranges::count(picture_.marked, trace) > 0;
  const QColor colour = marked ? kSeriesColours[1] : palette().color(QPalette::Text);
  painter.setPen(colour);
  // Crowded labels are thinned, since none could be read otherwise.
  const auto every =
      static_cast<Index>(std::ceil(0.8 * fontMetrics().height() * lines_ / plotArea().height()));
  if (trace % every == 0) {
    drawLabel(painter, {plotArea().left() - 6, baseOf(trace)}, Qt::AlignRight | Qt::AlignVCenter,
              qs(picture_.montage.traces[trace].label));
  }
  // Of the samples that share a pixel, the extremes are enough.
  const Index samples = picture_.traces.cols();
  const Index stride = std::max<Index>(1, samples / static_cast<Index>(std::max(1.0, plotArea().width())));
  QPolygonF line;
  for (Index first = 0; first < samples; first += stride) {
    const auto part = picture_.traces.row(trace).segment(first, std::min(stride, samples - first));
    Index low = 0;
    Index high = 0;
    part.minCoeff(&low);
    part.maxCoeff(&high);
    line << toPixel(trace, first + std::min(low, high));
    if (low != high) line << toPixel(trace, first + std::max(low, high));
  }
  // A wider pen would take Qt many times as long.
  painter.setPen(QPen(colour, 0));
  painter.drawPolyline(line);
  if (marked) painter.drawPolyline(line.translated(0.5, 0.5));
}

void MontageView::paintEvent(QPaintEvent* /*event*/) {
  QPainter painter(this);
  painter.fillRect(rect(), palette().base());
  if (picture_.traces.size() == 0) return;
  painter.setRenderHint(QPainter::Antialiasing);
  drawScales(painter);
  const double instant = toPixel(0, picture_.sample).x();
  painter.setPen(QPen(translucent(palette().color(QPalette::Highlight), 150), 1, Qt::DashLine));
  painter.drawLine(QPointF(instant, plotArea().top()), QPointF(instant, plotArea().bottom()));
  for (Index trace = 0; trace < picture_.traces.rows(); ++trace) drawTrace(painter, trace);
}

}  // namespace sourcescope::ui
