#pragma once

#include <QApplication>
#include <QDialog>
#include <QDialogButtonBox>
#include <QListWidget>
#include <QMenu>
#include <QPushButton>

#include "tests/ui/window_driver.h"
#include "ui/review/trace_view.h"

namespace sourcescope::test {

/// The window with a recording under review.
class ReviewDriver : public WindowDriver {
 public:
  explicit ReviewDriver(const std::string& path) {
    window.activateWindow();
    if (!QTest::qWaitForWindowActive(&window)) qFatal("The window did not get the keyboard.");
    open(path);
  }

  ui::ReviewModel& model() { return window.review(); }
  const ui::ReviewView& view() { return model().picture()->view; }
  ui::TraceView* traces() { return find<ui::TraceView>("traces"); }
  const std::vector<Trace>& lines() { return model().picture()->montage->traces; }
  Index traceNamed(const std::string& label) {
    const auto found = std::ranges::find(lines(), label, &Trace::label);
    if (found == lines().end()) qFatal("No trace is named %s.", label.c_str());
    return found - lines().begin();
  }

  void press(Qt::Key key, Qt::KeyboardModifiers modifiers = {}) {
    traces()->setFocus();
    QTest::keyClick(traces(), key, modifiers);
    settle();
  }
  /// As `choose`, and tells the box that a person did it.
  void pick(const QString& combo, const QString& text) {
    auto* box = find<QComboBox>(combo);
    const int index = box->findText(text, Qt::MatchStartsWith);
    if (index < 0) qFatal("%s has no item %s.", qPrintable(combo), qPrintable(text));
    box->setCurrentIndex(index);
    emit box->activated(index);
    settle();
  }
  /// Takes a clinical EEG's first montage and filters off.
  void showAsRecorded() {
    model().change([](ui::ReviewView& view) {
      view.montage = MontageKind::Referential;
      view.filter = {};
    });
    pick("filterKind", "High-pass");
  }
  void clickAndWait(const QString& name) {
    click(name);
    settle();
  }
  /// Drags along a trace.
  void mark(const std::string& label, double from, double to) {
    drag(traces(), traces()->toPixel(from, traceNamed(label)), traces()->toPixel(to, traceNamed(label)));
  }
  /// The entry of this text in a trace's context menu, or in one of its submenus.
  void fromMenu(const std::string& label, const QString& text) {
    emit traces()->customContextMenuRequested(traces()->toPixel(view().start, traceNamed(label)).toPoint());
    auto* menu = qobject_cast<QMenu*>(QApplication::activePopupWidget());
    if (menu == nullptr) qFatal("No menu appeared.");
    const QList<QAction*> actions = menu->findChildren<QAction*>();
    const auto found = std::ranges::find(actions, text, &QAction::text);
    if (found == actions.end()) qFatal("The menu has no entry %s.", qPrintable(text));
    (*found)->trigger();
    menu->close();
    settle();
  }
  /// Ticks the events whose entry starts with `label`, and averages them.
  void average(const QString& label) {
    showTab("reviewPanels", "Preprocess");
    find<QListWidget>("epochLabels")->findItems(label, Qt::MatchStartsWith).at(0)->setCheckState(Qt::Checked);
    clickAndWait("average");
  }
  /// Closes the open dialog with OK or Cancel.
  void closeDialog(bool accept) {
    auto* buttons = find<QDialogButtonBox>("");
    buttons->button(accept ? QDialogButtonBox::Ok : QDialogButtonBox::Cancel)->click();
    settle();
    QCoreApplication::sendPostedEvents(nullptr, QEvent::DeferredDelete);
    window.activateWindow();
    (void)QTest::qWaitForWindowActive(&window);
  }
  void keepDialog(const QString& name) { keepPicture(name, find<QDialog>("")); }
};

}  // namespace sourcescope::test
