#include "ui/image/panels/colour_controls.h"

#include <QBoxLayout>
#include <QToolButton>

#include "core/base/schema.h"
#include "ui/common/icons.h"
#include "ui/common/widgets.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

const Options<ColourScale>& colourScaleOptions() {
  using namespace values;
  static const Options<ColourScale> options{
      declare({.id = "colour-map", .title = "Colour map", .help = "The colours of source maps"},
              oneOf(colourMapNames()), &ColourScale::map),
      declare({.id = "colour-from",
               .title = "Absolute threshold",
               .help = "Smaller values get no colour",
               .unset = "automatic"},
              number(0, 1e12), &ColourScale::lowest),
      declare({.id = "colour-to",
               .title = "Top of the scale",
               .help = "Greater values get the same colour",
               .unset = "automatic"},
              number(1e-9, 1e12), &ColourScale::highest)};
  return options;
}

void requireRisingLimits(const ColourScale& colours) {
  if (colours.lowest && colours.highest && *colours.lowest >= *colours.highest)
    throw UsageError("The top of the colour scale must lie above its threshold.");
}

QWidget* withColourControls(AnalysisModel& model, QWidget* bar) {
  const auto change = [&model](const std::function<void(ColourScale&)>& edit) {
    ColourScale colours = model.display().colours;
    edit(colours);
    requireRisingLimits(colours);
    model.changeDisplay([&](Display& display) { display.colours = colours; });
  };
  const SettingForm<ColourScale> form{
      colourScaleOptions(), [&model] { return model.display().colours; }, change,
      [&model](QObject* owner, const auto& show) { Controls(model).follow(owner, show); },
      [&model](const QString& message) { emit model.failed(message, {}, {}); }};
  QLabel* unit = lineLabel("colourUnit");
  Controls(model).follow(unit, [&model, unit] {
    if (model.pane(0) != nullptr) unit->setText(typedUnitOf(model.pane(0)->shown.unit).name);
  });
  QWidget* row = rowOf({new QLabel("Colour map"), form.control("colour-map"), new QLabel("  From"),
                        form.control("colour-from"), new QLabel("to"), form.control("colour-to"), unit});
  for (QWidget* control : row->findChildren<QWidget*>(QRegularExpression("^colour-")))
    control->setFixedWidth(120);
  static_cast<QBoxLayout*>(row->layout())->setStretchFactor(unit, 1);
  auto* heading = new QToolButton;
  heading->setObjectName("colours");
  heading->setText("Colours");
  heading->setIcon(iconOf("colours"));
  heading->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
  heading->setToolTip("The colour map, an absolute threshold and the top of the scale.");
  heading->setCheckable(true);
  QObject::connect(heading, &QToolButton::toggled, row, &QWidget::setVisible);
  bar->layout()->addWidget(heading);
  QWidget* both = columnOf({bar, row}, 0);
  foldUnder(*heading, *row);
  return both;
}

}  // namespace sourcescope::ui
