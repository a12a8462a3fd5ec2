#include "ui/review/filter_controls.h"

#include <numbers>

#include "core/base/text.h"
#include "ui/common/widgets.h"
#include "ui/review/page_controls.h"

namespace sourcescope::ui {
namespace {

LadderBox* filterEdge(ReviewModel& model, LadderBox* box, std::optional<double> FilterSettings::*edge,
                      const QString& tip) {
  box->setToolTip(tip + " 0 turns it off.");
  followReview(model, box, [&model, box, edge] { box->display((model.view().filter.*edge).value_or(0)); });
  QObject::connect(box, &QDoubleSpinBox::valueChanged, [&model, edge](double value) {
    const double least = edge == &FilterSettings::timeConstant ? 0.003
                         : edge == &FilterSettings::highCut    ? 1
                                                               : 1e-3;
    model.change([&](ReviewView& view) {
      view.filter.*edge = value > 0 ? std::optional(std::max(value, least)) : std::nullopt;
    });
  });
  return box;
}

// An edge in hertz from a time constant, or the other way, to two digits.
std::optional<double> reciprocalEdge(std::optional<double> value) {
  if (!value) return std::nullopt;
  return std::clamp(parseNumber(formatNumber(1 / (2 * std::numbers::pi * *value), 2)).value_or(1), 0.003,
                    30.0);
}

void convertFilter(FilterSettings& filter, bool causal) {
  if (causal) {
    if (filter.highPass) filter.timeConstant = reciprocalEdge(std::exchange(filter.highPass, {}));
    if (filter.lowPass) filter.highCut = std::max(std::exchange(filter.lowPass, {}).value_or(1), 1.0);
  } else {
    if (filter.timeConstant) filter.highPass = reciprocalEdge(std::exchange(filter.timeConstant, {}));
    if (filter.highCut) filter.lowPass = std::exchange(filter.highCut, {});
  }
}

QComboBox* notchChoice(ReviewModel& model) {
  QComboBox* combo = comboOf("notch", {{"", "off"}, {"", "50 Hz"}, {"", "60 Hz"}});
  combo->setMinimumContentsLength(4);
  combo->setToolTip(
      "Removes the mains frequency and its next two harmonics. It draws nothing before an onset.");
  followReview(model, combo, [&model, combo] {
    const FilterSettings& filter = model.view().filter;
    // An earlier release's session has symmetric notches.
    const double hertz = filter.mains.value_or(filter.notches.empty() ? 0 : filter.notches[0]);
    combo->setCurrentIndex(hertz == 0 ? 0 : hertz == 50 ? 1 : 2);
  });
  QObject::connect(combo, &QComboBox::activated, [&model](int index) {
    model.change([&](ReviewView& view) {
      view.filter.notches.clear();
      view.filter.mains = index > 0 ? std::optional(40.0 + 10 * index) : std::nullopt;
    });
  });
  return combo;
}

}  // namespace

QWidget* makeFilterControls(ReviewModel& model) {
  QComboBox* kind = comboOf("filterKind", {{"symmetric", "High-pass"}, {"causal", "Time constant"}});
  kind->setMinimumContentsLength(9);
  kind->setAccessibleName("Kind of filter");
  kind->setToolTip(
      "A time constant and its high cut are causal, as in clinical amplifiers. A high-pass and its low-pass "
      "shift nothing in time, but ring before a sharp wave too.");
  const QString passes = "The edge of the band that passes unchanged.";
  const std::array boxes{
      filterEdge(model, named("High-pass", new LadderBox("highPass", "Hz", 0, 1e5, 0.5)),
                 &FilterSettings::highPass, passes),
      filterEdge(model, named("Time constant", new LadderBox("timeConstant", "s", 0, 30, 0.3)),
                 &FilterSettings::timeConstant, "0.3 s is 0.53 Hz, and 0.1 s is 1.6 Hz."),
      filterEdge(model, named("Low-pass", new LadderBox("lowPass", "Hz", 0, 1e5, 30)),
                 &FilterSettings::lowPass, passes),
      filterEdge(model, named("High cut", new LadderBox("highCut", "Hz", 0, 1e5, 70)),
                 &FilterSettings::highCut, "Where the power is halved.")};
  auto* upper = new QLabel;
  QWidget* row =
      rowOf({kind, boxes[0], boxes[1], upper, boxes[2], boxes[3], new QLabel("Notch"), notchChoice(model)});
  const auto show = [&model, kind, boxes, upper] {
    const FilterSettings& filter = model.view().filter;
    if (filter.highPass || filter.lowPass) {
      kind->setCurrentIndex(0);
    } else if (filter.timeConstant || filter.highCut) {
      kind->setCurrentIndex(1);
    }
    upper->setText(kind->currentIndex() == 1 ? "High cut" : "Low-pass");
    // With all four on show for a moment, the window would grow.
    for (const bool shown : {false, true}) {
      for (int i = 0; i < 4; ++i) {
        if (shown == (i % 2 == kind->currentIndex())) boxes.at(i)->setVisible(shown);
      }
    }
  };
  followReview(model, row, show);
  QObject::connect(&model, &ReviewModel::opened, kind, [kind, show] {
    kind->setCurrentIndex(0);
    show();
  });
  QObject::connect(kind, &QComboBox::activated, [&model, show](int index) {
    model.change([&](ReviewView& view) { convertFilter(view.filter, index == 1); });
    show();
  });
  return row;
}

}  // namespace sourcescope::ui
