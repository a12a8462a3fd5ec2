#include "ui/image/cortex/cortex_workspace.h"

#include <QCheckBox>
#include <QComboBox>
#include <QHBoxLayout>
#include <QLabel>
#include <QTabWidget>
#include "core/anatomy/anatomy.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/image/cortex/regions_panel.h"
#include "ui/image/map_values.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/data_panel.h"
#include "ui/image/panels/method_panel.h"
#include "ui/image/panels/notes_panel.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/sources_panel.h"
#include "ui/image/panels/traces_panel.h"
#include "ui/views/colour_bar.h"
#include "ui/views/cortex_view.h"

namespace sourcescope::ui {

namespace {

template <typename Value>
QComboBox* cortexChoice(AnalysisModel& model, const QString& name, const QString& title,
                        const Names<Value>& names, Value CortexDisplay::*field) {
  QComboBox* combo = comboOf(name, names.choices());
  combo->setAccessibleName(title);
  combo->setMinimumContentsLength(11);
  Controls(model).follow(combo, [&model, &names, combo, field] {
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(names.placeOf(model.display().cortex.*field));
  });
  QObject::connect(combo, &QComboBox::currentIndexChanged, [&model, &names, field](int index) {
    model.changeDisplay([&](Display& display) { display.cortex.*field = names.values().at(index); });
  });
  return combo;
}

QString cortexCaption(const AnalysisModel& model) {
  const CortexResult* cortex = model.cortex();
  if (cortex == nullptr) return {};
  QStringList parts;
  if (!cortex->space->cortex) parts << "The volume map, sampled at the cortex; deeper sources do not show";
  if (model.display().cortex.surface == CortexSurface::Pial && cortex->picture.shape->pial.cols() == 0)
    parts << "This cortex has no pial surface, so the white one is shown";
  if (cortex->regions) parts << "Regions: " + qs(cortex->atlas);
  return parts.join("  ·  ");
}

QWidget* sightBar(AnalysisModel& model, CortexView& view) {
  QComboBox* sight = cortexChoice(model, "cortexSight", "View", cortexSightNames(), &CortexDisplay::sight);
  QObject::connect(sight, &QComboBox::activated, &view, &CortexView::resetSight);
  auto* outlines = new QCheckBox("Outlines");
  outlines->setObjectName("cortexOutlines");
  QObject::connect(outlines, &QCheckBox::clicked, [&model](bool on) {
    model.changeDisplay([&](Display& display) { display.cortex.outlines = on; });
  });
  QLabel* caption = lineLabel("cortexCaption");
  const auto show = [&model, outlines, caption] {
    outlines->setChecked(model.display().cortex.outlines);
    caption->setText(cortexCaption(model));
  };
  Controls(model).follow(caption, show);
  QObject::connect(&model, &AnalysisModel::cortexChanged, caption, show);
  QWidget* bar =
      rowOf({cortexChoice(model, "cortexSurface", "Surface", cortexSurfaceNames(), &CortexDisplay::surface),
             sight, outlines, caption, makeCursorValue(model)});
  static_cast<QBoxLayout*>(bar->layout())->setStretchFactor(caption, 1);
  return bar;
}

}  // namespace

CortexWorkspace::CortexWorkspace(AnalysisModel& model) : model_(model) {
  setObjectName("cortexWorkspace");
}

void CortexWorkspace::showEvent(QShowEvent* /*event*/) {
  if (layout() == nullptr) build();
  model_.wantCortex(this, true);
  showMap_();
}

void CortexWorkspace::hideEvent(QHideEvent* event) {
  if (!event->spontaneous()) model_.wantCortex(this, false);
}

QWidget* CortexWorkspace::brainColumn() {
  auto* view = new CortexView;
  auto* bar = new ColourBar;
  const auto showCortex = [this, view] {
    const CortexResult* cortex = model_.cortex();
    view->setCortex(cortex != nullptr ? cortex->picture : CortexPicture());
    view->setMessage(model_.cortexFault().isEmpty() ? "Making the cortex…" : model_.cortexFault());
    view->setMarkedRegion(
        cortex != nullptr && cortex->current ? cortex->regions->at(cortex->current.value_or(0)).name : "");
  };
  showMap_ = [this, view, bar, showCortex] {
    if (!isVisible()) return;
    showCortex();
    const MapPicture map = mapPictureOf(model_, 0);
    view->setMap(map);
    view->setDisplay(model_.display().cortex);
    view->setCrosshair(model_.cursor());
    bar->setScale(map.space ? std::optional(map.scale) : std::nullopt);
  };
  connect(&model_, &AnalysisModel::cortexChanged, view, showCortex);
  connect(&model_, &Model::pictureChanged, view, showMap_);
  connect(&model_, &Model::requestChanged, view, [this, view] { view->setCrosshair(model_.cursor()); });
  connect(view, &CortexView::crosshairMoved, &model_, &AnalysisModel::moveCursor);
  QWidget* brain = rowOf({view, bar});
  brain->layout()->setSpacing(0);
  QWidget* courses = rowOf({new TracesPanel(model_), makeRegionCourse(model_)});
  courses->setFixedHeight(165);
  static_cast<QBoxLayout*>(courses->layout())->setStretch(0, 7);
  static_cast<QBoxLayout*>(courses->layout())->setStretch(1, 3);
  return columnOf({makeAnswer(model_), makeDisplayBar(model_), brain, sightBar(model_, *view), courses}, 2);
}

void CortexWorkspace::build() {
  auto* lists = new QTabWidget;
  lists->setObjectName("cortexTabs");
  addTab(*lists, "regions", makeRegionsPanel(model_), "Regions");
  addTab(*lists, "notes", makeNotesView(model_), "Notes");
  QWidget* side =
      columnOf({scrolling(columnOf({makeSourcesPanel(model_), new MethodPanel(model_, 0)}, 1)), lists}, 1);
  static_cast<QBoxLayout*>(side->layout())->setStretch(0, 1);
  side->setFixedWidth(295);
  auto* row = new QHBoxLayout(this);
  row->setContentsMargins(2, 2, 2, 2);
  row->addWidget(brainColumn(), 1);
  row->addWidget(side);
}

}  // namespace sourcescope::ui
