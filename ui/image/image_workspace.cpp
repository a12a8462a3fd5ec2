#include "ui/image/image_workspace.h"

#include <QTabWidget>
#include "ui/common/widgets.h"
#include "ui/image/bound_views.h"
#include "ui/image/panels/anatomy_panel.h"
#include "ui/image/panels/data_panel.h"
#include "ui/image/panels/head_panel.h"
#include "ui/image/panels/method_panel.h"
#include "ui/image/panels/peak_table.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/simulator_panel.h"
#include "ui/image/panels/spike_bar.h"
#include "ui/image/panels/traces_panel.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

namespace {

// The field at the imaged time; in a window, when it is strongest. A dipole fit adds its model and residual.
std::vector<TopographyView::Field> fieldsOf(const ImagingResult& result) {
  const Reconstruction& image = result.image();
  const SampleRange range = image.window->range;
  const Index offset = result.fieldSample - range.first;
  const double time = image.data->axis.time(range.first + offset);
  const Eigen::VectorXf measured = image.data->cleaned.col(range.first + offset);
  const Eigen::MatrixXf& modelled = image.solution->modelled;
  // No one instant shows the power, and the field may belong to another source.
  if (image.power) return {{"Not imaged: " + milliseconds(time, time), measured}};
  if (modelled.cols() != range.count) return {{milliseconds(time, time), measured}};
  return {{"Measured, " + milliseconds(time, time), measured},
          {"Modelled", modelled.col(offset)},
          {"Residual", measured - modelled.col(offset)}};
}

}  // namespace

ImageWorkspace::ImageWorkspace(AnalysisModel& model, QWidget* parent) : QSplitter(parent), model_(model) {
  setObjectName("imageWorkspace");
  addWidget(dataColumn());
  addWidget(viewColumn());
  addWidget(methodColumn());
  setStretchFactor(1, 1);
  setSizes({245, 820, 295});
}

QWidget* ImageWorkspace::dataColumn() {
  auto* simulator = new SimulatorPanel(model_);
  connect(simulator, &SimulatorPanel::saveRequested, this, &ImageWorkspace::saveSimulationRequested);
  auto* tabs = new QTabWidget;
  tabs->setObjectName("dataTabs");
  tabs->setUsesScrollButtons(false);
  addTab(*tabs, "data", makeDataPanel(model_), "Data");
  addTab(*tabs, "head", makeHeadPanel(model_), "Head");
  addTab(*tabs, "mri", makeAnatomyPanel(model_), "MRI");
  addTab(*tabs, "simulate", scrolling(simulator), "Simulate");
  return splitter(Qt::Vertical, {{tabs, 450}, {makeNotesView(model_), 210}});
}

QWidget* ImageWorkspace::headBox() {
  auto* head = makeHeadView(model_);
  // Sessions store these ids.
  using Content = HeadView::Content;
  static const Names<Content> contents{{Content::Isosurface, "1", "Isosurface"},
                                       {Content::Slices, "2", "Slices"},
                                       {Content::HeadModel, "3", "Head model"},
                                       {Content::Topography, "4", "Topography"}};
  QComboBox* content = comboOf("headContent", contents.choices());
  content->setMinimumContentsLength(9);
  connect(content, &QComboBox::currentIndexChanged, head,
          [head, content] { head->setContent(chosenIn(*content, contents)); });
  auto* corner = new QVBoxLayout(head);
  corner->setContentsMargins(2, 2, 2, 2);
  corner->addWidget(content, 0, Qt::AlignTop | Qt::AlignLeft);
  return head;
}

QWidget* ImageWorkspace::viewColumn() {
  auto* topography = new TopographyView;
  topography->setToolTip("Click a sensor to mark it bad or good.");
  connect(topography, &TopographyView::sensorClicked, &model_, &AnalysisModel::toggleBad);
  auto* voxel = makeVoxelView(model_, 0);
  QSplitter* middle = splitter(Qt::Horizontal, {{headBox(), 290}, {topography, 260}, {voxel, 280}});
  connect(&model_, &AnalysisModel::pictureChanged, topography,
          [this, topography, middle, wide = false]() mutable {
            if (!model_.result()) return;
            const auto fields = fieldsOf(*model_.result());
            topography->setFields({model_.result()->sensorMaps, model_.sensorMap()}, fields);
            if (std::exchange(wide, fields.size() > 1) != (fields.size() > 1))
              middle->setSizes(wide ? QList{220, 440, 170} : QList{290, 260, 280});
          });
  QWidget* summary = rowOf({makeSummary(model_, 0), makeCursorValue(model_)});
  static_cast<QBoxLayout*>(summary->layout())->setStretch(0, 1);
  QWidget* maps = columnOf({makeDisplayBar(model_), makeSpikeBar(model_), makeVerdictLine(model_, 0),
                            makeMapView(model_, 0), makePlaceBar(model_), summary},
                           3);
  return splitter(Qt::Vertical, {{maps, 335}, {middle, 180}, {new TracesPanel(model_), 155}});
}

QWidget* ImageWorkspace::methodColumn() {
  const Controls controls(model_);
  auto* settings = new QWidget;
  QFormLayout* form = compactForm(settings);
  QLabel* help = plainLabel("methodHelp");
  help->setStyleSheet("font-size: 11px");
  QLineEdit* direction = controls.typed(
      "orientation", "Automatic: x, y, z",
      [](const ImagingRequest& request) {
        return request.direction ? listText({request.direction->data(), 3}) : "";
      },
      [](ImagingRequest& request, const OptionValue& value) {
        request.direction = value.text().empty() ? std::nullopt : std::optional(value.direction());
      });
  auto* levels = new QCheckBox("Show the search's levels");
  levels->setObjectName("searchLevels");
  connect(levels, &QCheckBox::toggled, this,
          [this](bool on) { model_.changeDisplay([&](Display& display) { display.searchLevels = on; }); });
  auto* scan = new QCheckBox("Colour the scan under the dipoles");
  scan->setObjectName("dipoleScan");
  connect(scan, &QCheckBox::clicked, this,
          [this](bool on) { model_.changeDisplay([&](Display& display) { display.dipoleScan = on; }); });
  form->addRow(new MethodPanel(model_, 0));
  form->addRow("Kernel's dipole", direction);
  form->addRow(levels);
  form->addRow(scan);
  form->addRow(help);

  auto* tuning = makeTuningView(model_);
  // Sessions store these ids.
  static const Names<TuningView::Plot> kinds{{TuningView::Plot::LCurve, "1", "L-curve"},
                                             {TuningView::Plot::Gcv, "2", "Generalised cross-validation"}};
  QComboBox* plot = comboOf("tuningPlot", kinds.choices());
  connect(plot, &QComboBox::currentIndexChanged, tuning,
          [tuning, plot] { tuning->setPlot(chosenIn(*plot, kinds)); });
  QWidget* plots = columnOf({plot, tuning}, 1);
  controls.follow(this, [this, form, help, direction, levels, scan, plot] {
    const PaneResult* pane = model_.pane(0);
    help->setText(qs(findMethod(model_.request().panes[0].method.id).help));
    const QSignalBlocker quiet(levels);
    levels->setChecked(model_.display().searchLevels);
    form->setRowVisible(direction, model_.request().panes[0].show == Show::PointSpread);
    form->setRowVisible(levels, pane != nullptr && !pane->image.solution->levels.empty());
    scan->setChecked(model_.display().dipoleScan);
    form->setRowVisible(scan, pane != nullptr && !pane->image.solution->dipoles.empty());
    plot->setVisible(pane != nullptr && pane->curve.has_value());
  });
  return splitter(Qt::Vertical, {{scrolling(settings), 250}, {plots, 200}, {makePeakTable(model_), 210}});
}

}  // namespace sourcescope::ui
