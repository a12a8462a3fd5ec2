#include "ui/figure/figure_settings.h"

#include "core/base/schema.h"

namespace sourcescope::ui {
namespace {

// One text for the whole list, as its order matters.
Option<FigureSettings> figureViewsOption() {
  Option<FigureSettings> option;
  option.about = {.id = "figure-views", .title = "Views"};
  option.apply = [](FigureSettings& settings, const OptionValue& value) {
    std::vector<FigureView> views;
    for (const std::string& name : split(value.text(), ',')) {
      const FigureView view = figureViewNames().read({"figure-views", name});
      if (std::ranges::count(views, view) == 0) views.push_back(view);
    }
    if (views.empty()) value.refuse("one view or more");
    settings.views = views;
  };
  option.texts = [](const FigureSettings& settings) {
    std::vector<std::string> names(settings.views.size());
    std::ranges::transform(settings.views, names.begin(),
                           [](FigureView view) { return figureViewNames().of(view).id; });
    return std::vector{join(names, ",")};
  };
  return option;
}

ValueType<Interval> risingRegularisations() {
  ValueType<Interval> type = values::interval();
  type.shape.unit.clear();
  type.read = [](const OptionValue& value) {
    const std::vector<double> ends = value.numbers(2);
    if (!(ends[0] >= 1e-12 && ends[0] < ends[1] && ends[1] <= 1e6))
      value.refuse("two rising numbers from 1e-12 to 1e6");
    return Interval{ends[0], ends[1]};
  };
  return type;
}

}  // namespace

const Names<FigureView>& figureViewNames() {
  using enum FigureView;
  static const Names<FigureView> names{{Slices, "slices", "Three slices"},
                                       {GlassBrain, "glass-brain", "Glass brain"},
                                       {Mosaic, "mosaic", "Mosaic"},
                                       {Cortex, "cortex", "Cortex"},
                                       {Head, "head", "Head"},
                                       {Topography, "topography", "Topography"},
                                       {Course, "course", "Time course"},
                                       {Tuning, "tuning", "Regularisation"},
                                       {Traces, "traces", "Traces"},
                                       {LabelledTraces, "labelled-traces", "Labelled traces"}};
  return names;
}

const Options<FigureSettings>& figureOptions() {
  using namespace values;
  using Own = FigureSettings;
  static const Options<Own> options{
      figureViewsOption(),
      declare({.id = "figure-width",
               .title = "Width",
               .help = "Its text is 7 points high at any width",
               .panel = "figure",
               .step = 10},
              number(80, 400, "mm"), &Own::width),
      declare({.id = "figure-dpi",
               .title = "Resolution",
               .help = "Of a PNG file, and of the maps within a PDF or SVG file",
               .panel = "figure",
               .step = 50},
              integer(72, 600, "dpi"), &Own::resolution),
      declare({.id = "figure-background",
               .title = "Background",
               .help = "What the views stand on",
               .panel = "figure"},
              oneOf<Ground>({{Ground::White, "white", "White"},
                             {Ground::Black, "black", "Black"},
                             {Ground::Mixed, "mixed", "Black under anatomy"}}),
              &Own::ground),
      declare({.id = "figure-crosshair",
               .title = "Crosshair",
               .help = "Draws the crosshair on the maps",
               .panel = "figure"},
              onOff(), &Own::crosshair),
      declare({.id = "figure-captions",
               .title = "Letters, titles and verdict",
               .help = "Names each view, and says how far the result can be trusted",
               .panel = "figure"},
              onOff(), &Own::captions),
      declare({.id = "film-over",
               .title = "Film over",
               .help = "What changes from frame to frame",
               .panel = "film"},
              oneOf<FilmOver>(
                  {{FilmOver::Time, "time", "Time"}, {FilmOver::Regularisation, "reg", "Regularisation"}}),
              &Own::over),
      declare({.id = "film-span",
               .title = "Times",
               .help = "The first and the last frame's time",
               .unset = "the response",
               .panel = "film"},
              interval(), &Own::span),
      declare({.id = "film-reg",
               .title = "λ² from, to",
               .help = "The first and the last frame's regularisation",
               .panel = "film"},
              risingRegularisations(), &Own::regularisations),
      declare({.id = "film-frames",
               .title = "Frames",
               .help = "Over time there is at most one a sample",
               .panel = "film",
               .step = 10},
              integer(2, 1000), &Own::frames),
      declare(
          {.id = "film-rate", .title = "Frames a second", .help = "How fast the film plays", .panel = "film"},
          integer(1, 50), &Own::rate)};
  return options;
}

}  // namespace sourcescope::ui
