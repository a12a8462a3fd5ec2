#include "ui/views/colour_bar.h"

#include <QPainter>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

ColourBar::ColourBar() : Canvas(kDarkBackground, 1) {
  setObjectName("colourBar");
  setAccessibleName("Colour bar");
  setFocusPolicy(Qt::NoFocus);
  setFixedWidth(76);
  setTurn(Turn::First);
}

void ColourBar::setScale(std::optional<MapScale> scale) {
  const auto showed = std::tuple(showsColours(), isSigned(), colours());
  scale_ = std::move(scale);
  showed == std::tuple(showsColours(), isSigned(), colours()) ? update() : invalidate();
}

void ColourBar::draw(Sketch& sketch) {
  if (showsColours())
    sketch.raster(bar(), [this](float, float y) {
      return mapColour(colours(), isSigned(), isSigned() ? 2 * y - 1 : y);
    });
}

void ColourBar::annotate(QPainter& painter) {
  if (!scale_ || !scale_->coloured) return;
  const ShownUnit unit = mapUnit(scale_->unit, scale_->top);
  drawLabel(painter, bar().topRight() + QPointF(4, 0), Qt::AlignVCenter,
            shortNumber(scale_->top * unit.factor));
  drawLabel(painter, bar().bottomRight() + QPointF(4, 0), Qt::AlignVCenter,
            shortNumber((isSigned() ? -1 : scale_->floor) * scale_->top * unit.factor));
  if (isSigned()) {
    // What the threshold hides.
    const double hidden = std::min(1.0, scale_->floor) * bar().height() / 2;
    painter.fillRect(bar().adjusted(3, bar().height() / 2 - hidden, 0, hidden - bar().height() / 2),
                     adapted(kDarkBackground));
  }
  // On a short bar it stands beyond the numbers.
  const bool fitsBetween = fontMetrics().horizontalAdvance(unit.name) + 20 < bar().height();
  painter.translate(fitsBetween ? bar().right() + 16 : width() - 8, bar().center().y());
  painter.rotate(-90);
  drawLabel(painter, {}, Qt::AlignCenter, unit.name);
}

}  // namespace sourcescope::ui
