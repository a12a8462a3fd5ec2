#include "ui/image/image_workspace.h"

#include <QAbstractItemView>
#include <QTabWidget>
#include "ui/common/widgets.h"
#include "ui/image/bound_views.h"
#include "ui/image/panels/anatomy_panel.h"
#include "ui/image/panels/data_panel.h"
#include "ui/image/panels/head_panel.h"
#include "ui/image/panels/method_advice.h"
#include "ui/image/panels/method_panel.h"
#include "ui/image/panels/notes_panel.h"
#include "ui/image/panels/peak_table.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/simulator_panel.h"
#include "ui/image/panels/spike_bar.h"
#include "ui/image/panels/traces_panel.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

ImageWorkspace::ImageWorkspace(AnalysisModel& model, QWidget* parent) : QSplitter(parent), model_(model) {
  setObjectName("imageWorkspace");
  addWidget(dataColumn());
  addWidget(viewColumn());
  addWidget(methodColumn());
  setStretchFactor(1, 1);
  setUsualSizes(*this, {245, 820, 295});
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
  return splitter(Qt::Vertical, {{tabs, 400}, {makeNotesView(model_), 230}});
}

QWidget* ImageWorkspace::headBox() {
  auto* head = makeHeadView(model_);
  // Sessions store these ids.
  using Content = HeadView::Content;
  static const Names<Content> contents{{Content::Brain, "brain", "Brain"},
                                       {Content::Isosurface, "1", "Isosurface"},
                                       {Content::Slices, "2", "Slices"},
                                       {Content::HeadModel, "3", "Head model"},
                                       {Content::Topography, "4", "Topography"}};
  QComboBox* content = comboOf("headContent", contents.choices());
  content->setMinimumContentsLength(7);
  content->setFixedHeight(20);
  content->view()->setMinimumWidth(110);
  content->setAccessibleName("What the head shows");
  connect(content, &QComboBox::currentIndexChanged, head,
          [head, content] { head->setContent(chosenIn(*content, contents)); });
  auto* corner = new QVBoxLayout(head);
  corner->setContentsMargins(2, 2, 2, 2);
  corner->addWidget(content, 0, Qt::AlignTop | Qt::AlignLeft);
  return head;
}

QWidget* ImageWorkspace::viewColumn() {
  TopographyView* topography = makeTopographyView(model_);
  QSplitter* middle =
      splitter(Qt::Horizontal, {{headBox(), 290}, {topography, 260}, {makeVoxelView(model_, 0), 280}});
  connect(&model_, &AnalysisModel::pictureChanged, topography, [topography, middle, wide = false]() mutable {
    if (std::exchange(wide, topography->fieldCount() > 1) != (topography->fieldCount() > 1))
      wide ? middle->setSizes({220, 440, 170}) : resetSizes(*middle);
  });
  QWidget* maps = columnOf({makeAnswer(model_), makeSpikeBar(model_), makeDisplayBar(model_),
                            makeMapView(model_, 0), makePlaceBar(model_)},
                           3);
  return splitter(Qt::Vertical, {{maps, 345}, {middle, 165}, {new TracesPanel(model_), 145}});
}

QWidget* ImageWorkspace::methodColumn() {
  const Controls controls(model_);
  auto* settings = new QWidget;
  QFormLayout* form = compactForm(settings);
  QLabel* help = plainLabel("methodHelp");
  changeFontSize(*help, -0.75);
  setTone(*help, Tone::Quiet, false);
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
  form->addRow(makeMethodAdvice(model_));

  auto* tuning = makeTuningView(model_);
  // Sessions store these ids.
  static const Names<TuningView::Plot> kinds{{TuningView::Plot::LCurve, "1", "L-curve"},
                                             {TuningView::Plot::Gcv, "2", "Generalised cross-validation"}};
  QComboBox* plot = comboOf("tuningPlot", kinds.choices());
  plot->setAccessibleName("Regularisation curve");
  connect(plot, &QComboBox::currentIndexChanged, tuning,
          [tuning, plot] { tuning->setPlot(chosenIn(*plot, kinds)); });
  QWidget* plots = columnOf({plot, tuning}, 1);
  controls.follow(this, [this, form, help, direction, levels, scan, plot, plots, tuning] {
    const PaneResult* pane = model_.pane(0);
    help->setText(qs(findMethod(model_.request().panes[0].method.id).help));
    const QSignalBlocker quiet(levels);
    levels->setChecked(model_.display().searchLevels);
    form->setRowVisible(direction, model_.request().panes[0].show == Show::PointSpread);
    form->setRowVisible(levels, pane != nullptr && !pane->image.solution->levels.empty());
    scan->setChecked(model_.display().dipoleScan);
    form->setRowVisible(scan, pane != nullptr && !pane->image.solution->dipoles.empty());
    plot->setVisible(pane != nullptr && pane->curve.has_value());
    if (plots->parentWidget() != nullptr) plots->setVisible(!tuning->isEmpty());
  });
  return splitter(Qt::Vertical, {{scrolling(settings), 250}, {plots, 175}, {makePeakList(model_), 210}});
}

}  // namespace sourcescope::ui
