#pragma once

#include <QPointer>
#include <QTabWidget>
#include <functional>

namespace sourcescope::ui {

/// Lets any view of the workspaces cover its workspace: by a double click, and back by another or by Esc.
class Enlarger : public QObject {
  Q_OBJECT

 public:
  /// Gives a function that returns the work to how it is now. A double click calls that, so its first click
  /// changes nothing.
  using Bookmark = std::function<std::function<void()>()>;

  Enlarger(QTabWidget& workspaces, Bookmark bookmark);

  /// With its colour bar, if it has one. While a view is enlarged, this puts that one back.
  void toggle(QWidget& view);
  /// The view that has the keyboard, or else the largest.
  void toggleFocused();
  void putBack();

 protected:
  bool eventFilter(QObject* watched, QEvent* event) override;

 private:
  void followMouse(QWidget& view, const QMouseEvent& event);
  void cover();

  QTabWidget& workspaces_;
  Bookmark bookmark_;
  std::function<void()> beforeClick_;
  QPointer<QWidget> doubleClicked_;  // until the button is released
  QPointer<QWidget> cover_;
  QPointer<QWidget> view_;
  QPointer<QWidget> stand_;  // keeps the view's place
  QSize least_;
  QSize most_;
};

}  // namespace sourcescope::ui
