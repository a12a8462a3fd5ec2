#include "ui/image/panels/result_panels.h"

#include <QSlider>
#include "core/study/options.h"
#include "core/study/verdict.h"
#include "ui/image/panels/colour_controls.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/notes_panel.h"

namespace sourcescope::ui {

namespace {

QString summaryOf(const PaneResult& pane) {
  if (!pane.refusal.empty()) return qs(pane.refusal);
  if (const auto& shape = pane.shown.shape; shape && !shape->width)
    return QString("Peak error %1, spread %2").arg(millimetres(shape->peakError), millimetres(shape->spread));
  if (const auto& shape = pane.shown.shape) {
    return QString("Peak error %1, width at half maximum %2%3%4")
        .arg(millimetres(shape->peakError), shape->widthReachesEdge ? "over " : "",
             millimetres(shape->width.value_or(0)),
             pane.shown.show == Show::PointSpread
                 ? ", for a dipole along " + directionText(pane.shown.direction)
                 : "");
  }
  if (pane.shown.show != Show::Map) {
    const ShownUnit unit = mapUnit(pane.shown.unit, pane.shown.map.maxCoeff());
    return QString("Mean over the brain: %1 %2")
        .arg(shortNumber(unit.factor * pane.shown.map.cast<double>().mean()), unit.name);
  }
  const auto truth = pane.image.recording->truth();
  if (!truth || truth->sources.empty()) {
    if (pane.image.peaks.empty()) return "No peak";
    const auto& verdict = pane.image.verdict;
    return "Strongest at head " + coordinates(pane.image.peaks[0].position) + " mm" +
           (verdict && !verdict->reliable() ? QString("; the result explains %1 % of the field")
                                                  .arg(std::lround(100 * verdict->explained))
                                            : "");
  }
  QStringList errors;
  for (const SourceError& error : sourceErrors(*truth, pane.image.peaks))
    errors << (error.found ? millimetres(error.distance) : "no peak");
  return "Error against the simulated sources (○): " + errors.join(", ");
}

Tone showVerdict(QLabel& label, const PaneResult* pane) {
  const bool judged = pane != nullptr && pane->image.weighed && pane->shown.show == Show::Map;
  label.setVisible(judged);
  if (!judged) return Tone::Quiet;
  const auto& verdict = pane->image.verdict;
  const bool good = verdict && verdict->reliable();
  const char* waiting = pane->image.solution->provisional ? "The exact map follows…" : "Checking the result…";
  label.setText(verdict ? (good ? "✓ " : "⚠ ") + qs(verdict->headline()) : waiting);
  label.setToolTip(verdict ? "<p>" + qs(verdict->text()).toHtmlEscaped() : "");
  return !verdict ? Tone::Quiet : good ? Tone::Good : Tone::Warning;
}

QString valueAtCursor(const AnalysisModel& model) {
  const PaneResult* pane = model.pane(0);
  if (pane == nullptr) return {};
  const Point& cursor = model.result()->cursor;
  const SourceSpace& space = *pane->image.space;
  if (space.spacing() > 0 && (space.points.col(space.nearest(cursor)) - cursor).norm() > space.spacing())
    return "No source point here";
  const ShownUnit unit = mapUnit(pane->shown.unit, model.scale(0).first);
  return shortNumber(unit.factor * pane->shown.map[space.nearest(cursor)]) + " " + unit.name;
}

}  // namespace

QWidget* makeSummary(AnalysisModel& model, size_t pane) {
  QLabel* label = lineLabel("summary");
  Controls(model).follow(label, [&model, label, pane] {
    if (const PaneResult* shown = model.pane(pane))
      label->setText((shown->image.solution->provisional ? "Provisional map. " : "") + summaryOf(*shown));
  });
  return label;
}

QWidget* makeVerdictLine(AnalysisModel& model, size_t pane) {
  QLabel* label = lineLabel("verdict");
  label->setMargin(3);
  Controls(model).follow(label,
                         [&model, label, pane] { setTone(*label, showVerdict(*label, model.pane(pane))); });
  return label;
}

QWidget* makeAnswer(AnalysisModel& model) {
  QLabel* verdict = plainLabel("verdict");
  changeFontSize(*verdict, 0.75);
  auto* remedy = new RemedyButton(model);
  QLabel* when = plainLabel("imagedTime");
  when->setWordWrap(false);
  setBold(*when);
  QWidget* first = rowOf({verdict, remedy});
  QWidget* second = rowOf({when, makeSummary(model, 0)});
  second->layout()->setSpacing(10);
  static_cast<QBoxLayout*>(first->layout())->setStretch(0, 1);
  static_cast<QBoxLayout*>(second->layout())->setStretch(1, 1);
  QWidget* answer = columnOf({first, second}, 0);
  answer->setObjectName("answer");
  answer->setContentsMargins(8, 3, 4, 3);
  Controls(model).follow(answer, [&model, answer, first, verdict, remedy, when] {
    const PaneResult* pane = model.pane(0);
    if (pane == nullptr) return;
    // The views below must not jump at each step of a slider.
    const bool waits = !pane->image.verdict && pane->shown.show == Show::Map && first->isVisible();
    first->setMinimumHeight(waits ? first->height() : 0);
    setTone(*answer, showVerdict(*verdict, pane));
    remedy->setRemedy(verdict->isHidden() ? std::nullopt : remedyOfVerdict(pane->image));
    const Interval times = pane->image.imagedTimes();
    when->setText(model.timeFormat().text(times.from, times.to));
  });
  return answer;
}

QWidget* makeDisplayBar(AnalysisModel& model) {
  const Controls controls(model);
  QComboBox* show = controls.choice(
      "show", showNames().choices(),
      [](const ImagingRequest& request) { return showNames().placeOf(request.panes[0].show); },
      [](ImagingRequest& request, int index) {
        for (Pane& pane : request.panes) pane.show = showNames().values().at(index);
      });
  show->setMinimumContentsLength(15);
  show->setAccessibleName("What the map shows");
  show->setToolTip("The map of the data, or how the filter resolves sources. Kernels follow the crosshair.");
  auto* threshold = new QSlider(Qt::Horizontal);
  threshold->setObjectName("threshold");
  threshold->setAccessibleName("Threshold");
  threshold->setRange(0, 99);
  threshold->setFixedWidth(80);
  auto* thresholdLabel = new QLabel;
  thresholdLabel->setFixedWidth(thresholdLabel->fontMetrics().horizontalAdvance("Threshold 99 % "));
  QObject::connect(threshold, &QSlider::valueChanged, [&model](int percent) {
    model.changeDisplay([&](Display& display) {
      display.threshold = percent / 100.0;
      display.colours.lowest.reset();
    });
  });
  auto* aboveNoise = new QCheckBox("Above noise");
  aboveNoise->setObjectName("aboveNoise");
  QObject::connect(aboveNoise, &QCheckBox::clicked, [&model](bool on) {
    model.changeDisplay([&](Display& display) { display.aboveNoise = on; });
  });
  controls.follow(aboveNoise, [&model, aboveNoise] {
    const PaneResult* pane = model.pane(0);
    // The test of a power comes with the verdict.
    const bool known =
        pane != nullptr && (pane->image.overNoise.size() > 0 || (pane->image.power && !pane->image.verdict));
    aboveNoise->setVisible(pane != nullptr && pane->image.weighed);
    aboveNoise->setEnabled(known);
    aboveNoise->setChecked(known && model.display().aboveNoise);
    aboveNoise->setToolTip(
        known ? "Colours only what noise alone would reach in under 5 % of recordings, with its slopes."
              : "There is no noise to judge by. Choose a baseline, or a noise recording.");
  });
  auto* hold = new QCheckBox("Hold scale");
  hold->setObjectName("holdScale");
  hold->setToolTip("Keeps the colour scale while time and settings change.");
  QObject::connect(hold, &QCheckBox::clicked, [&model](bool on) {
    model.changeDisplay([&](Display& display) { display.holdScale = on; });
  });
  QCheckBox* follow = controls.check(
      "followPeak", "Follow peak", [](const ImagingRequest& request) { return !request.cursor; },
      [&model](ImagingRequest& request, bool on) {
        request.cursor = on ? std::nullopt : std::optional(model.cursor());
      });
  follow->setToolTip("Keeps the crosshair on the strongest peak.");
  controls.follow(hold, [&model, threshold, thresholdLabel, hold] {
    const QSignalBlocker quiet(threshold);
    threshold->setValue(static_cast<int>(std::lround(100 * model.display().threshold)));
    const std::optional<double>& typed = model.display().colours.lowest;
    thresholdLabel->setText(typed ? "From " + shortNumber(*typed)
                                  : QString("Threshold %1 %").arg(threshold->value()));
    hold->setChecked(model.display().holdScale);
  });
  QWidget* bar = rowOf({show, aboveNoise, thresholdLabel, threshold, hold, follow});
  static_cast<QBoxLayout*>(bar->layout())->addStretch(1);
  return withColourControls(model, bar);
}

QWidget* makeCursorValue(AnalysisModel& model) {
  auto* value = new QLabel;
  value->setObjectName("cursorValue");
  value->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  value->setFixedWidth(value->fontMetrics().horizontalAdvance("−0.0000 goodness of fit"));
  value->setToolTip("The map's value at the crosshair.");
  Controls(model).follow(value, [&model, value] { value->setText(valueAtCursor(model)); });
  return value;
}

}  // namespace sourcescope::ui
