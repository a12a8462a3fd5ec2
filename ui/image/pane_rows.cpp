#include "ui/image/pane_rows.h"

#include <QPushButton>
#include "core/study/options.h"
#include "ui/image/bound_views.h"
#include "ui/image/panels/data_panel.h"
#include "ui/image/panels/method_panel.h"
#include "ui/image/panels/notes_panel.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/traces_panel.h"

namespace sourcescope::ui {

namespace {

QString paneTitle(const PaneResult& pane, bool withCondition) {
  QString title = qs(pane.image.method->title);
  // The rule is all that tells some panes apart.
  if (const Setting* reg = pane.image.method->findParameter("reg")) {
    for (const Choice& rule : reg->choices) {
      if (rule.id == pane.image.parameters.at("reg") && rule.id != reg->initial)
        title += " (" + qs(rule.title) + ")";
    }
  }
  if (pane.shown.show != Show::Map) title += ", " + qs(showNames().of(pane.shown.show).title).toLower();
  return (withCondition ? qs(pane.image.title()) + ": " : "") + title + "  ";
}

// The first pane's is the Image workspace's too.
QComboBox* paneCondition(AnalysisModel& model, size_t pane) {
  QComboBox* combo = comboOf(QString("condition%1").arg(pane), {});
  combo->setAccessibleName("Condition");
  Controls(model).follow(combo, [&model, combo, pane] {
    if (!model.result()) return;
    const Reconstruction& image = model.result()->image();
    std::vector<Choice> choices = conditionChoices(*image.recording, "The first pane's condition");
    if (pane == 0) choices.erase(choices.begin());
    setItems(*combo, choices);
    combo->setVisible(image.recording->conditions.size() > 1);
    combo->setCurrentIndex(pane == 0 ? static_cast<int>(image.condition)
                                     : combo->findData(qs(model.request().panes[pane].condition)));
  });
  QObject::connect(combo, &QComboBox::activated, [&model, combo, pane] {
    const std::string chosen = combo->currentData().toString().toStdString();
    model.change([&](ImagingRequest& request) {
      (pane == 0 ? request.settings.condition : request.panes[pane].condition) = chosen;
      if (pane == 0 && request.settings.contrast.minus == chosen) request.settings.contrast.minus.clear();
    });
  });
  return combo;
}

QPushButton* compareConditionsButton(AnalysisModel& model) {
  auto* button = new QPushButton("Conditions");
  button->setObjectName("compareConditions");
  Controls(model).follow(button, [&model, button] {
    enableUnless(*button, !model.result() || model.result()->image().recording->conditions.size() < 2,
                 "There is only one condition.");
    if (button->isEnabled())
      button->setToolTip("Sets the conditions side by side, with the first pane's method and on one scale.");
  });
  QObject::connect(button, &QPushButton::clicked, [&model] {
    const Reconstruction& image = model.result()->image();
    const Index count = std::ssize(image.recording->conditions);
    model.change([&](ImagingRequest& request) {
      request.settings.contrast.minus.clear();
      request.visiblePanes = std::min<size_t>(kMostPanes, count);
      for (size_t i = 1; i < request.visiblePanes; ++i)
        request.panes[i] = {
            request.panes[0].method, request.panes[0].show,
            conditionSetting(*image.recording, (image.condition + static_cast<Index>(i)) % count)};
    });
  });
  return button;
}

}  // namespace

QWidget* makePaneRows(AnalysisModel& model, const std::function<QWidget*(size_t)>& leading) {
  QWidget* rows = columnOf({}, 0);
  for (size_t i = 0; i < kMostPanes; ++i) {
    auto* title = new QLabel;
    title->setTextFormat(Qt::PlainText);
    setBold(*title);
    auto* voxel = makeVoxelView(model, i);
    voxel->setFixedWidth(250);
    QWidget* heading = rowOf({title, makeSummary(model, i)});
    static_cast<QBoxLayout*>(heading->layout())->setStretch(1, 1);
    QWidget* row = columnOf({heading, makeVerdictLine(model, i), rowOf({makeMapView(model, i), voxel})}, 2);
    if (leading) row = rowOf({leading(i), row});
    row->setObjectName(QString("pane%1").arg(i));
    static_cast<QBoxLayout*>(rows->layout())->addWidget(row, 1);
    Controls(model).follow(row, [&model, row, title, i] {
      row->setVisible(i < model.request().visiblePanes);
      const bool differ = std::ranges::any_of(model.request().panes,
                                              [](const Pane& pane) { return !pane.condition.empty(); });
      if (model.pane(i) != nullptr) title->setText(paneTitle(*model.pane(i), differ));
    });
  }
  return rows;
}

QWidget* makeCompareWorkspace(AnalysisModel& model) {
  constexpr int kPanelWidth = 280;
  QWidget* rows = makePaneRows(model, [&](size_t pane) {
    QWidget* panel = scrolling(columnOf({paneCondition(model, pane), new MethodPanel(model, pane)}, 1));
    panel->setFixedWidth(kPanelWidth);
    return panel;
  });
  QComboBox* count = Controls(model).choice(
      "paneCount", {{"", "Two panes"}, {"", "Three panes"}},
      [](const ImagingRequest& request) { return request.visiblePanes == kMostPanes ? 1 : 0; },
      [](ImagingRequest& request, int index) { request.visiblePanes = 2 + index; });
  QWidget* choices = rowOf({named("Number of panes", count), compareConditionsButton(model)});
  choices->setFixedWidth(kPanelWidth);
  QWidget* notes = makeNotesView(model);
  notes->setFixedWidth(kPanelWidth);
  QWidget* workspace =
      splitter(Qt::Vertical,
               {{columnOf({rowOf({choices, makeDisplayBar(model), makeCursorValue(model)}), rows}, 1), 520},
                {rowOf({notes, new TracesPanel(model)}), 150}});
  workspace->setObjectName("compareWorkspace");
  return workspace;
}

}  // namespace sourcescope::ui
