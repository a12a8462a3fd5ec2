#include "ui/views/colour_bar.h"

#include <QPainter>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

ColourBar::ColourBar() : Canvas(kDarkBackground, 1) {
  setObjectName("colourBar");
  setFixedWidth(76);
  setTurn(Turn::First);
}

void ColourBar::setScale(std::optional<MapScale> scale) {
  const auto showed = std::pair(showsColours(), isSigned());
  scale_ = std::move(scale);
  showed == std::pair(showsColours(), isSigned()) ? update() : invalidate();
}

void ColourBar::draw(Sketch& sketch) {
  if (showsColours())
    sketch.raster(bar(), [this](float, float y) {
      return isSigned() ? contrastColour(2 * y - 1) : magnitudeColour(y);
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
    const double hidden = scale_->threshold * bar().height() / 2;
    painter.fillRect(bar().adjusted(3, bar().height() / 2 - hidden, 0, hidden - bar().height() / 2),
                     kDarkBackground);
  }
  painter.translate(bar().right() + 16, bar().center().y());
  painter.rotate(-90);
  drawLabel(painter, {}, Qt::AlignCenter, unit.name);
}

}  // namespace sourcescope::ui
