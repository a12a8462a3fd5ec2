#include <QAction>
#include <QCheckBox>
#include <QMenu>

#include "ui/common/widgets.h"
#include "ui/review/auto_pager.h"
#include "ui/review/channel_menu.h"
#include "ui/review/events_panel.h"
#include "ui/review/mark_colours.h"
#include "ui/review/page_controls.h"
#include "ui/review/review_workspace.h"
#include "ui/review/trace_view.h"

namespace sourcescope::ui {

// The keys of ReviewWorkspace, which are also the menu of its traces.

QAction* ReviewWorkspace::addKey(const QString& text, const QString& keys, const std::function<void()>& run) {
  QAction* action = traces_->addAction(text);
  action->setShortcuts(QKeySequence::listFromString(keys));
  action->setShortcutContext(Qt::WidgetShortcut);
  action->setShortcutVisibleInContextMenu(true);
  connect(action, &QAction::triggered, this, [this, run] {
    if (model_.picture() != nullptr) run();
  });
  return action;
}

void ReviewWorkspace::groupKeys(const QString& title) {
  for (QAction* action : traces_->actions()) {
    if (!action->data().isValid()) action->setData(title);
  }
}

void ReviewWorkspace::addMarkKeys() {
  constexpr int kSpikeTypes = 7;
  addKey("Image this", "I", [this] { model_.imageMarked(); });
  addKey("Image the marked seizure", "Z", [this] { model_.imageSeizure(); });
  addKey("Find more like this", "L", [this] { emit similarRequested(model_.view().cursor); });
  addKey("Annotate the mark", "M", [this] { events_->addMarked(); });
  groupKeys("");
  for (int key = 1; key <= 9; ++key) {
    const std::string label = key <= kSpikeTypes ? spikeLabel(key)
                              : key == 8         ? std::string(kSeizureLabel)
                                                 : "bad";
    QAction* action =
        addKey(QString::fromStdString(label), QString::number(key), [this, label] { model_.addMark(label); });
    action->setIcon(swatchOf(eventColour({.label = label})));
  }
  addKey("Mark the highlighted channel bad or good", "B", [this] {
    const QPointF label(traces_->plotArea().left(), traces_->plotArea().center().y());
    toggleBadOfTrace(model_, model_.view().trace, *this, traces_->mapToGlobal(label.toPoint()));
  });
  groupKeys("Mark as");
}

void ReviewWorkspace::addKeys() {
  const auto turn = [this](double pages) {
    return [this, pages] { model_.change([&](ReviewView& view) { view.start += pages * view.seconds; }); };
  };
  const auto nudge = [this](double samples) {
    return [this, samples] {
      const double time = model_.view().cursor + samples / model_.recording()->axis().rate;
      model_.goTo(time, time);
    };
  };
  const auto zoom = [this](int steps) {
    return [this, steps] { model_.zoom(stepLadder(model_.view().seconds, steps), model_.view().cursor); };
  };
  const auto scale = [this](int steps) {
    return [this, steps] { findChild<LadderBox*>("sensitivity")->stepBy(steps); };
  };
  const auto extend = [this](double steps) {
    return [this, steps] {
      model_.change([&](ReviewView& view) {
        view.reach += steps * std::max(view.seconds / 200, 1 / view.recording->axis().rate);
      });
    };
  };
  const auto highlight = [this](int steps) {
    return [this, steps] {
      const int last = static_cast<int>(model_.picture()->montage->traces.size()) - 1;
      const int trace = std::clamp(static_cast<int>(model_.view().trace) + steps, 0, last);
      model_.change([&](ReviewView& view) { view.trace = trace; });
      model_.changeDisplay([&](ReviewDisplay& display) {
        display.firstTrace = std::clamp(display.firstTrace, trace - display.mostTraces + 1, trace);
      });
    };
  };
  addMarkKeys();
  addKey("Next event", "N", [this] { events_->jump(true); });
  addKey("Previous event", "P", [this] { events_->jump(false); });
  addKey("Next page", "Right; PgDown; Space", turn(1));
  addKey("Previous page", "Left; PgUp", turn(-1));
  addKey("Turn the pages by itself", "A", [this] { findChild<AutoPager*>()->toggle(); });
  addKey("Turn them faster", "]", [this] { findChild<AutoPager*>()->changeSpeed(1); });
  addKey("Turn them more slowly", "[", [this] { findChild<AutoPager*>()->changeSpeed(-1); });
  addKey("A tenth of a page on", "Shift+Right", turn(0.1));
  addKey("A tenth of a page back", "Shift+Left", turn(-0.1));
  addKey("First page", "Home", turn(-1e12));
  addKey("Last page", "End", turn(1e12));
  groupKeys("Go");
  addKey("Cursor a sample on", "Ctrl+Right", nudge(1));
  addKey("Cursor a sample back", "Ctrl+Left", nudge(-1));
  addKey("Mark further on", "Ctrl+Shift+Right", extend(1));
  addKey("Mark further back", "Ctrl+Shift+Left", extend(-1));
  addKey("Highlight the trace above", "Ctrl+Up", highlight(-1));
  addKey("Highlight the trace below", "Ctrl+Down", highlight(1));
  groupKeys("Measure");
  addKey("The raw signal", "R", [this] { model_.change([](ReviewView& view) { view.raw = !view.raw; }); });
  addKey("The trends", "T", [this] { findChild<QCheckBox*>("showTrends")->click(); });
  addKey("Before or after the cleaning", "C", [this] { findChild<QCheckBox*>("showCleaned")->click(); });
  addKey("Shorter page", "+; =", zoom(-1));
  addKey("Longer page", "-", zoom(1));
  addKey("Larger traces", "Up", scale(-1));
  addKey("Smaller traces", "Down", scale(1));
  addKey("Fit the traces to the page", "F", [this] { model_.fitSensitivities(); });
  groupKeys("Show");
  addKey("Save annotations", "Ctrl+S", [this] {
    model_.saveAnnotations();
  })->setShortcutContext(Qt::WindowShortcut);
}

}  // namespace sourcescope::ui
