#include "ui/shell/view_options.h"
#include "core/base/schema.h"
#include "ui/common/widgets.h"

#include <QComboBox>
#include <QScreen>
#include <QSplitter>
#include <QTabWidget>
#include <numeric>
#include "ui/figure/figure_maker.h"
#include "ui/image/image_workspace.h"
#include "ui/image/panels/colour_controls.h"

namespace sourcescope::ui {

namespace {

struct Views {
  Display image;
  ReviewView page;
  ReviewDisplay traces;
  CleanRequest clean;
  FigureSettings figure;
};

Names<ChannelType> channelTypeNames() {
  Names<ChannelType> names{};
  for (int number = 0; number <= static_cast<int>(ChannelType::Csd); ++number) {
    const auto type = static_cast<ChannelType>(number);
    names.add({type, std::string(typeName(type))});
  }
  return names;
}

// Such as "eeg 7 µV; ecg 100 µV", for each millimetre.
Option<ReviewDisplay> sensitivityOption() {
  Option<ReviewDisplay> option;
  option.about.id = "sensitivities";
  option.texts = [](const ReviewDisplay& display) {
    std::vector<std::string> parts;
    for (const auto& [kind, value] : display.sensitivities)
      parts.push_back(concat(typeName(kind.first), " ", formatExact(value), " ", kind.second.toStdString()));
    return std::vector{join(parts, "; ")};
  };
  option.apply = [](ReviewDisplay& display, const OptionValue& text) {
    for (const QString& part : qs(text.text()).split("; ")) {
      const auto word = [&](int index) {
        return OptionValue("sensitivities", part.section(' ', index, index).toStdString());
      };
      display.sensitivities[{channelTypeNames().read(word(0)), part.section(' ', 2)}] =
          word(1).number(1e-30, 1e30);
    }
  };
  return option;
}

Options<Display> imageViewOptions() {
  using namespace values;
  constexpr auto kSlices = &Display::slices;
  return {declare({"threshold"}, number(0, 0.99), &Display::threshold),
          declare({"above-noise"}, onOff(), &Display::aboveNoise),
          declare({"dipole-scan"}, onOff(), &Display::dipoleScan),
          declare({"hold-scale"}, onOff(), &Display::holdScale),
          declare({"search-levels"}, onOff(), &Display::searchLevels),
          declare({"single-spikes"}, onOff(), &Display::cloud),
          declare({"sensors"}, oneOf(channelTypeNames()), &Display::sensors),
          declare({"map-layout"}, oneOf(mapLayoutNames()), kSlices, &SliceDisplay::layout),
          declare({"slice-axes"}, oneOf(sliceAxesNames()), kSlices, &SliceDisplay::axes),
          declare({"convention"}, oneOf(conventionNames()), kSlices, &SliceDisplay::radiological),
          declare({"opacity"}, number(0, 1), kSlices, &SliceDisplay::opacity),
          declare({"mri-level"}, number(0, 2), kSlices, &SliceDisplay::level),
          declare({"mri-window"}, number(0.01, 4), kSlices, &SliceDisplay::window),
          declare({"zoom"}, number(1, 16), kSlices, &SliceDisplay::zoom),
          declare({"head-surfaces"}, onOff(), kSlices, &SliceDisplay::surfaces),
          declare({"cortex-surface"}, oneOf(cortexSurfaceNames()), &Display::cortex, &CortexDisplay::surface),
          declare({"cortex-view"}, oneOf(cortexSightNames()), &Display::cortex, &CortexDisplay::sight),
          declare({"cortex-outlines"}, onOff(), &Display::cortex, &CortexDisplay::outlines)};
}

Options<Views> reviewViewOptions() {
  using namespace values;
  const auto time = number(0, 1e9);
  return {declare({"page-start"}, time, &Views::page, &ReviewView::start),
          declare({"page-seconds"}, number(1e-6, 1e9), &Views::page, &ReviewView::seconds),
          declare({"cursor"}, time, &Views::page, &ReviewView::cursor),
          declare({"mark-end"}, time, &Views::page, &ReviewView::reach),
          declare({"measured-trace"}, integer<size_t>(0, 1'000'000), &Views::page, &ReviewView::trace),
          declare({"show-cleaned"}, onOff(), &Views::page, &ReviewView::showsCleaned),
          declare({"first-trace"}, integer<decltype(ReviewDisplay::firstTrace)>(0, 1'000'000), &Views::traces,
                  &ReviewDisplay::firstTrace),
          declare({"traces"}, integer(1, 512), &Views::traces, &ReviewDisplay::mostTraces),

          declare({"trends"}, onOff(), &Views::traces, &ReviewDisplay::trends),
          declare({"snap-marks"}, onOff(), &Views::traces, &ReviewDisplay::snaps),
          within(&Views::traces, {sensitivityOption()}).front()};
}

Options<CleanRequest> cleanViewOptions() {
  using namespace values;
  using enum CleanShow;
  return {declare({"clean-start"}, number(0, 1e9), &CleanRequest::start),
          declare({"clean-seconds"}, number(1, 30), &CleanRequest::seconds),
          declare({"clean-show"},
                  oneOf<CleanShow>({{Overlay, "overlay"}, {Cleaned, "cleaned"}, {Removed, "removed"}}),
                  &CleanRequest::show),
          declare({"clean-gradients"}, onOff(), &CleanRequest::withGradients),
          declare({"clean-channel"}, text("NAME"), &CleanRequest::channel),
          declare({"clean-event"}, text("LABEL"), &CleanRequest::event)};
}

Options<Views> displayOptions(const Workbench& bench) {
  static const Options<Views> image = joined(
      {within(&Views::image, joined({imageViewOptions(), within(&Display::colours, colourScaleOptions())})),
       within(&Views::figure, figureOptions()),
       {declare({"negative-up"}, values::onOff(), &Views::traces, &ReviewDisplay::negativeUp),
        declare({"clock"}, values::onOff(), &Views::traces, &ReviewDisplay::clock)}});
  static const Options<Views> review = reviewViewOptions();
  static const Options<Views> clean = within(&Views::clean, cleanViewOptions());
  return joined({image, bench.review.recording() != nullptr ? review : Options<Views>(),
                 bench.cleaning.request().hasData() ? clean : Options<Views>()});
}

// The layout's values live in the widgets themselves.
Option<Views> widgetOption(const std::string& id, const std::function<std::string()>& get,
                           const std::function<void(const OptionValue&)>& set) {
  Option<Views> option;
  option.about.id = id;
  option.apply = [set](Views&, const OptionValue& text) { set(text); };
  option.texts = [get](const Views&) { return std::vector{get()}; };
  return option;
}

std::string sizesText(const QList<int>& sizes) {
  std::vector<std::string> parts;
  for (const int size : sizes) parts.push_back(concat(size));
  return join(parts, ",");
}

QList<int> sizesFrom(const OptionValue& text, size_t count) {
  QList<int> sizes;
  for (const double size : text.numbers(count)) sizes << static_cast<int>(std::clamp(size, 0.0, 1e5));
  return sizes;
}

Option<Views> tabOption(const char* id, QTabWidget* tabs) {
  return widgetOption(
      id, [tabs] { return tabId(*tabs, tabs->currentIndex()); },
      [tabs](const OptionValue& text) {
        for (int i = 0; i < tabs->count(); ++i) {
          if (tabId(*tabs, i) == text.text() && tabs->isTabEnabled(i)) tabs->setCurrentIndex(i);
        }
      });
}

Option<Views> comboOption(const char* id, QComboBox* combo) {
  return widgetOption(
      id, [combo] { return combo->currentData().toString().toStdString(); },
      [combo](const OptionValue& text) {
        const int index = combo->findData(qs(text.text()));
        if (index < 0) text.refuse("one of its choices");
        combo->setCurrentIndex(index);
      });
}

Options<Views> windowOptions(QWidget* window) {
  const auto tabs = [&](const char* name) { return window->findChild<QTabWidget*>(name); };
  QTabWidget* workspaces = tabs("workspaces");
  Options<Views> fields{
      widgetOption(
          "size",
          [window] {
            return sizesText({window->width(), window->height()});
          },
          [window](const OptionValue& text) {
            const QList<int> size = sizesFrom(text, 2);
            if (!window->isMaximized())
              window->resize(QSize(size[0], size[1]).boundedTo(window->screen()->availableSize()));
          }),
      tabOption("workspace", workspaces),
      tabOption("data-tab", tabs("dataTabs")),
      tabOption("review-tab", tabs("reviewPanels")),
      tabOption("detail-tab", tabs("reviewDetails")),
      tabOption("components-tab", tabs("componentTabs")),
      comboOption("time-chart", window->findChild<ImageWorkspace*>()->findChild<QComboBox*>("timeChart")),
      comboOption("head-view", window->findChild<QComboBox*>("headContent")),
      comboOption("tuning-plot", window->findChild<QComboBox*>("tuningPlot"))};
  for (int tab = 0; tab < workspaces->count(); ++tab) {
    QList<QSplitter*> splitters = workspaces->widget(tab)->findChildren<QSplitter*>();
    if (auto* own = qobject_cast<QSplitter*>(workspaces->widget(tab))) splitters.prepend(own);
    for (qsizetype i = 0; i < splitters.size(); ++i) {
      QSplitter* parts = splitters[i];
      // One that has never been shown has no sizes yet.
      fields.push_back(widgetOption(
          concat(tabId(*workspaces, tab), "-split-", i + 1),
          [parts] {
            return parts->testAttribute(Qt::WA_PendingResizeEvent) ? "" : sizesText(sizesToKeep(*parts));
          },
          [parts](const OptionValue& text) {
            // Sizes of another arrangement, or of one that had never been shown, would crush the parts.
            constexpr int kLeastShown = 200;
            const QList<int> sizes = sizesFrom(text, 0);
            if (sizes.size() == parts->count() &&
                std::accumulate(sizes.begin(), sizes.end(), 0) >= kLeastShown)
              parts->setSizes(sizes);
          }));
    }
  }
  return fields;
}

Views viewsOf(const Workbench& bench, const QWidget& window) {
  return {bench.imaging.display(), bench.review.view(), bench.review.display(), bench.cleaning.request(),
          window.findChild<FigureMaker*>()->settings()};
}

void showViews(const Views& views, const Workbench& bench, const QWidget& window) {
  bench.imaging.changeDisplay([&](Display& display) { display = views.image; });
  bench.review.change([&](ReviewView& view) { view = views.page; });
  bench.review.changeDisplay([&](ReviewDisplay& display) { display = views.traces; });
  if (views.clean.hasData()) bench.cleaning.change([&](CleanRequest& request) { request = views.clean; });
  window.findChild<FigureMaker*>()->setSettings(views.figure);
}

void applyEach(const Options<Views>& known, Views& views, const OptionTexts& texts, Warnings& warnings) {
  for (const Option<Views>& option : known) {
    const auto text = std::ranges::find(texts, option.about.id, &OptionTexts::value_type::first);
    try {
      if (text != texts.end()) option.apply(views, {text->first, text->second});
    } catch (const UsageError&) {
      warnings.push_back(concat("The session's \"", text->first, "\" cannot be \"", text->second,
                                "\", and is passed over."));
    }
  }
}

}  // namespace

OptionTexts viewOptions(const Workbench& bench, QWidget& window) {
  const Views views = viewsOf(bench, window);
  OptionTexts options;
  // Defaults are stored too, as the window that opens the session may have left them.
  for (const Option<Views>& option : joined({displayOptions(bench), windowOptions(&window)})) {
    for (const std::string& text : option.texts(views)) {
      if (!text.empty()) options.emplace_back(option.about.id, text);
    }
  }
  if (const size_t panes = bench.imaging.request().visiblePanes; panes > 1)
    options.emplace_back("compared", concat(panes));
  return options;
}

Warnings applyViewOptions(const OptionTexts& options, const Workbench& bench, QWidget& window) {
  Warnings warnings;
  Views views = viewsOf(bench, window);
  // A session does not store what is unset.
  views.image.colours = {};
  views.figure.span.reset();
  applyEach(displayOptions(bench), views, options, warnings);
  showViews(views, bench, window);
  Options<Views> layout = windowOptions(&window);
  layout.push_back(widgetOption("compared", {}, [&](const OptionValue& text) {
    bench.imaging.change([&](ImagingRequest& request) {
      if (request.visiblePanes > 1) request.visiblePanes = text.integer(2, kMostPanes);
    });
  }));
  applyEach(layout, views, options, warnings);
  return warnings;
}

void setViewOption(const std::string& name, const std::string& text, const Workbench& bench,
                   QWidget& window) {
  Views views = viewsOf(bench, window);
  if (applyOption(displayOptions(bench), views, name, text)) {
    requireRisingLimits(views.image.colours);
    return showViews(views, bench, window);
  }
  if (!applyOption(windowOptions(&window), views, name, text))
    throw UsageError(concat("There is no setting \"", name,
                            "\" of the views here. The manual's page on figures lists them."));
}

}  // namespace sourcescope::ui
