#pragma once

#include <memory>

#include "ui/figure/drawing.h"
#include "ui/figure/figure_settings.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// A figure's units in a millimetre. They make the views' text 7 points high.
inline constexpr double kFigureUnitsPerMillimetre = 11.0 / 7 * 72 / 25.4;

/// Views of a model, off the screen and in rows. The model must have a result, and outlive it.
class Figure {
 public:
  /// The head and the cortex are turned as `window` has them.
  Figure(AnalysisModel& model, FigureSettings settings, const QWidget& window, bool withVerdict);
  ~Figure();
  Figure(const Figure&) = delete;
  Figure& operator=(const Figure&) = delete;

  /// Draws one more view, so that the window can answer between two, and gives the figure after the last. It
  /// begins again if the result has changed meanwhile. Its pictures have `scale` pixels a unit. A view with
  /// nothing to show is left out. A cortex that cannot be had, or no view at all, is an InputError.
  std::optional<Drawing> drawMore(double scale);

 private:
  struct Panel {
    FigureView kind;
    size_t pane = 0;
    std::unique_ptr<QWidget> view;
    QRect place;
  };

  [[nodiscard]] QWidget* makeView(FigureView kind, size_t pane, const QWidget& window) const;
  void showCortex(QWidget& view) const;
  [[nodiscard]] QString titleOf(const Panel& panel) const;
  [[nodiscard]] QString footnote() const;
  void begin();
  /// Gives the height.
  int layOut(const std::vector<Panel*>& shown, int width) const;

  AnalysisModel& model_;
  FigureSettings settings_;
  bool withVerdict_;
  std::vector<Panel> panels_;
  std::vector<Panel*> shown_;
  size_t drawn_ = 0;
  std::shared_ptr<const ImagingResult> drawnOf_;
  Drawing drawing_;
};

}  // namespace sourcescope::ui
