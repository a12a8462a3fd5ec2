#include "ui/image/components_workspace.h"

#include "ui/image/bound_views.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/data_panel.h"
#include "ui/image/panels/notes_panel.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/traces_panel.h"
#include "ui/views/colours.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

namespace {

class ComponentTrace : public ChartView {
 public:
  ComponentTrace(Eigen::VectorXf values, const TimeAxis& axis, const TimeFormat& format)
      : ChartView(1), values_(std::move(values)) {
    setAccessibleName("Time course of the component");
    setAxes(ChartAxis::ofTime({axis.start, axis.end()}, format),
            {values_.minCoeff(), values_.maxCoeff(), "Standard deviations"});
  }

 private:
  void drawData(Sketch& sketch) override {
    sketch.polyline(trace(values_, xAxis().low, xAxis().high), kSeriesColours[0]);
  }

  Eigen::VectorXf values_;
};

QWidget* componentRow(AnalysisModel& model, int index) {
  const Controls controls(model);
  const ImagingResult& result = *model.result();
  const Components& components = *result.image().components;
  const FittedDipole& dipole = result.image().componentDipoles->at(index);
  QCheckBox* remove = controls.check(
      QString("remove%1").arg(index + 1), "Remove",
      [index](const ImagingRequest& request) { return request.settings.ica.removed.contains(index); },
      [index](ImagingRequest& request, bool on) {
        request.settings.ica.removed.erase(index);
        if (on) request.settings.ica.removed.insert(index);
      });
  auto* show = new QPushButton("Show its dipole");
  show->setObjectName(QString("dipole%1").arg(index + 1));
  QObject::connect(show, &QPushButton::clicked, [&model, index, position = dipole.position] {
    model.changeDisplay([&](Display& display) { display.component = index; });
    model.change([&](ImagingRequest& request) { request.cursor = position; });
  });
  const QString text = QString("Component %1: %2 % of variance\nDipole at %3\nFit %4 %")
                           .arg(QString::number(index + 1), shortNumber(100 * components.variance[index]),
                                qs(formatPosition(dipole.position)), shortNumber(100 * dipole.goodness));
  QWidget* about =
      columnOf({plainLabel(QString("component%1").arg(index + 1), text), rowOf({remove, show})}, 0);
  about->setFixedWidth(230);
  auto* topography = new TopographyView;
  topography->setFixedSize(190, 140);
  topography->setFields({result.sensorMaps, model.sensorMap()},
                        {{"", components.topographies.col(index).cast<float>()}});
  auto* trace =
      new ComponentTrace(components.traces.row(index), result.image().data->axis, model.timeFormat());
  trace->setFixedHeight(140);
  return rowOf({about, topography, trace});
}

// Made anew when the decomposition or the sensor type changes.
class ComponentList : public QWidget {
 public:
  explicit ComponentList(AnalysisModel& model) : model_(model), form_(compactForm(this)) {
    connect(&model, &AnalysisModel::pictureChanged, this, [this] { refresh(); });
  }

 private:
  void refresh() {
    if (!model_.result() || !isVisible()) return;
    const auto& dipoles = model_.result()->image().componentDipoles;
    if (form_->rowCount() > 0 && dipoles == listed_ && model_.sensorMap()->type == type_) return;
    listed_ = dipoles;
    type_ = model_.sensorMap()->type;
    while (form_->rowCount() > 0) form_->removeRow(0);
    if (!dipoles)
      form_->addRow(
          plainLabel({}, "Tick \"Find components\" to take the data apart into independent components."));
    for (int i = 0; dipoles && i < std::ssize(*dipoles); ++i) form_->addRow(componentRow(model_, i));
  }

  void showEvent(QShowEvent* /*event*/) override { refresh(); }

  void hideEvent(QHideEvent* /*event*/) override {
    if (model_.display().component) model_.changeDisplay([](Display& display) { display.component.reset(); });
  }

  AnalysisModel& model_;
  QFormLayout* form_;
  std::shared_ptr<const std::vector<FittedDipole>> listed_;
  ChannelType type_ = ChannelType::Misc;
};

QWidget* decompositionBar(const Controls& controls) {
  QCheckBox* enabled = controls.check(
      "ica", "Find components", [](const ImagingRequest& request) { return request.settings.ica.enabled; },
      [](ImagingRequest& request, bool on) { request.settings.ica.enabled = on; });
  QDoubleSpinBox* count = controls.number(
      "icaCount", {.highest = 200},
      [](const ImagingRequest& request) { return request.settings.ica.components; },
      [](ImagingRequest& request, double value) {
        request.settings.ica.components = static_cast<int>(value);
      });
  count->setSpecialValueText("Automatic");
  QDoubleSpinBox* seed = controls.number(
      "icaSeed", {.highest = 999999}, [](const ImagingRequest& request) { return request.settings.ica.seed; },
      [](ImagingRequest& request, double value) {
        request.settings.ica.seed = static_cast<std::uint64_t>(value);
      });
  QWidget* bar = rowOf({enabled, new QLabel("  How many"), count, new QLabel("  Seed"), seed});
  static_cast<QBoxLayout*>(bar->layout())->addStretch();
  bar->setContentsMargins(4, 2, 0, 0);
  return bar;
}

}  // namespace

QWidget* makeComponentsWorkspace(AnalysisModel& model) {
  QWidget* components = columnOf({decompositionBar(Controls(model)), scrolling(new ComponentList(model))}, 1);
  QWidget* outcome =
      splitter(Qt::Vertical, {{columnOf({makeMapView(model, 0), makeSummary(model, 0)}, 0), 230},
                              {rowOf({makeHeadView(model), makeNotesView(model)}), 220},
                              {new TracesPanel(model), 220}});
  QWidget* workspace = splitter(Qt::Horizontal, {{components, 700}, {outcome, 660}});
  workspace->setObjectName("componentsWorkspace");
  return workspace;
}

}  // namespace sourcescope::ui
