#pragma once

#include "core/base/option.h"
#include "core/base/units.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

enum class FigureView {
  Slices,
  GlassBrain,
  Mosaic,
  Cortex,
  Head,
  Topography,
  Course,
  Tuning,
  Traces,
  LabelledTraces
};
enum class FilmOver { Time, Regularisation };

/// A figure of the imaged result, and a film of that figure.
struct FigureSettings {
  std::vector<FigureView> views{FigureView::Slices, FigureView::Head, FigureView::Topography,
                                FigureView::Traces};
  double width = 180;    ///< In millimetres.
  int resolution = 300;  ///< In dots per inch.
  Ground ground = Ground::White;
  bool crosshair = false;
  bool captions = true;  ///< Each view's letter and title, and the verdict.

  FilmOver over = FilmOver::Time;
  std::optional<Interval> span;  ///< The response by default.
  Interval regularisations{1e-3, 10};
  int frames = 60;
  int rate = 10;  ///< Frames a second.
};

const Names<FigureView>& figureViewNames();
/// Those of the panel "figure" and of the panel "film".
const Options<FigureSettings>& figureOptions();

}  // namespace sourcescope::ui
