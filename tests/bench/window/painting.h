#pragma once

#include <QCoreApplication>
#include <algorithm>

#include "ui/shell/main_window.h"
#include "ui/views/canvas.h"

namespace sourcescope::test {

/// Runs the event loop until the views of this kind have had their turn on the screen.
template <typename View = ui::Canvas>
void paintViews(const QWidget& window) {
  QCoreApplication::processEvents();
  const QList<View*> views = window.findChildren<View*>();
  while (std::ranges::any_of(views, &ui::Canvas::isWaiting)) QCoreApplication::processEvents();
}

/// The same for the next map, which may be provisional, without waiting for its verdict.
template <typename View>
void paintMap(ui::MainWindow& window) {
  const auto last = window.model().result();
  const auto hasNext = [&] {
    return window.model().result() != last && window.model().result()->request == window.model().request();
  };
  while (window.model().runner().busy() && !hasNext())
    QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
  paintViews<View>(window);
}

/// The same for a result that is still to come.
template <typename View = ui::Canvas>
void paintResult(const ui::MainWindow& window) {
  while (window.busy()) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
  paintViews<View>(window);
}

}  // namespace sourcescope::test
