#pragma once

#include <optional>
#include "ui/views/canvas.h"
#include "ui/views/map_picture.h"

namespace sourcescope::ui {

/// A map's colours, with the values at their ends and the unit.
class ColourBar : public Canvas {
 public:
  ColourBar();

  /// Without a scale the colours have no labels.
  void setScale(std::optional<MapScale> scale);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;

 private:
  [[nodiscard]] QRectF bar() const {
    const double length = std::min(height() - 32.0, 360.0);
    return {8, std::floor((height() - length) / 2), 12, length};
  }
  [[nodiscard]] ColourMap colours() const { return scale_ ? scale_->colours : ColourMap::Ember; }
  [[nodiscard]] bool showsColours() const { return !scale_ || scale_->coloured; }

  [[nodiscard]] bool isSigned() const { return scale_ && scale_->isSigned; }

  std::optional<MapScale> scale_;
};

}  // namespace sourcescope::ui
