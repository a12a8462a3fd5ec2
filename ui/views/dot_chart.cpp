#include "ui/views/dot_chart.h"

#include <QHelpEvent>
#include <QToolTip>

#include "ui/common/format.h"
#include "ui/views/sketch.h"

namespace sourcescope::ui {

DotChart::DotChart() : ChartView(2) {}

void DotChart::setContent(Content content) {
  content_ = std::move(content);
  if (content_.dots.empty()) return setMessage(" ");
  ChartAxis x{content_.dots.front().at.x(), content_.dots.front().at.x(), content_.xTitle};
  ChartAxis y{0, 0, content_.yTitle};
  for (const Dot& dot : content_.dots) {
    x.low = std::min(x.low, dot.at.x());
    x.high = std::max(x.high, dot.at.x());
    y.low = std::min(y.low, dot.at.y());
    y.high = std::max(y.high, dot.at.y());
  }
  for (ChartAxis* axis : {&x, &y}) {
    const double margin = axis->high > axis->low ? 0.06 * (axis->high - axis->low) : 1;
    axis->low -= margin;
    axis->high += margin;
  }
  setLegend(content_.legend);
  setAxes(x, y);
}

void DotChart::drawData(Sketch& sketch) {
  const auto pixelOf = [this](QPointF at) { return toPixel(at.x(), at.y()); };
  sketch.line(toPixel(xAxis().low, 0), toPixel(xAxis().high, 0), Qt::darkGray, 1);
  for (const auto& [line, colour] : content_.lines)
    sketch.line(pixelOf(line.p1()), pixelOf(line.p2()), colour, 1.5);
  for (const Dot& dot : content_.dots) sketch.disc(pixelOf(dot.at), 3, dot.colour);
}

bool DotChart::event(QEvent* event) {
  if (event->type() != QEvent::ToolTip) return ChartView::event(event);
  const auto* help = static_cast<QHelpEvent*>(event);
  QString text = toolTip();
  double reach = 8;
  for (const Dot& dot : content_.dots) {
    const double distance = QLineF(help->pos(), toPixel(dot.at.x(), dot.at.y())).length();
    if (distance >= reach) continue;
    reach = distance;
    text = "<b>" + dot.name.toHtmlEscaped() + "</b> " + shortNumber(dot.at.y());
  }
  QToolTip::showText(help->globalPos(), text, this);
  return true;
}

}  // namespace sourcescope::ui
