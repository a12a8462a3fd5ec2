#pragma once

#include <QComboBox>
#include <QLabel>
#include "tests/support/suite.h"
#include "ui/shell/main_window.h"

namespace sourcescope::test {

/// The real window, used as a person uses it.
class WindowDriver {
 public:
  WindowDriver();

  /// The visible widget of this name; the test dies without one.
  template <typename Widget = QWidget>
  Widget* find(const QString& name, QWidget* within = nullptr) {
    for (Widget* widget : (within != nullptr ? within : &window)->template findChildren<Widget*>(name)) {
      if (widget->isVisible()) return widget;
    }
    qFatal("No visible widget is named %s.", qPrintable(name));
  }

  /// Waits until nothing is being computed.
  void settle();
  void openDemo();
  void open(const std::string& path);
  void click(const QString& name);
  /// Picks the first item that starts with `text`. Like the next three, it then settles.
  void choose(const QString& combo, const QString& text, QWidget* within = nullptr);
  void type(const QString& name, const QString& text);
  void showTab(const QString& tabs, const QString& title);
  void drag(QWidget* widget, QPointF from, QPointF to, Qt::KeyboardModifiers modifiers = {});
  QString text(const QString& label, QWidget* within = nullptr) {
    return find<QLabel>(label, within)->text();
  }
  /// Each of the notes in sight, in full and on a line of its own.
  QString notes();
  /// What the list says of that peak, with plain spaces.
  QString peak(int row);
  /// As a mouse does it, through the window.
  void doubleClick(QWidget* widget, QPointF at);
  /// Runs the best match of `words` in the search over all commands.
  void search(const QString& words);
  /// The menu bar's entry that starts with `text`, without "&".
  QAction* action(const QString& text);
  /// Triggers that entry, and settles.
  void trigger(const QString& text);
  /// What the banner says; empty while it is hidden.
  [[nodiscard]] QString failure() const;
  const ui::ImagingResult& result() { return *window.model().result(); }
  /// Saves a picture of the window into $SOURCESCOPE_PICTURES, if that is set.
  void keepPicture(const QString& name, QWidget* instead = nullptr);

  ui::MainWindow window;
  /// For the coming questions, in order: a button's text without "&", or a file's path. Without one, unsaved
  /// sessions are discarded.
  QStringList answers;
  /// The text or title of each question that was answered.
  QStringList asked;

 private:
  void answerQuestion();

  QTimer answering_;
};

QImage pictureOf(QWidget* widget);
int countPixels(const QImage& picture, const std::function<bool(QColor)>& test);
/// Whether it is from the top of the maps' colour scale.
bool isHot(QColor colour);
/// The middle of the pixels that pass.
QPointF centreOf(const QImage& picture, const std::function<bool(QColor)>& test);

}  // namespace sourcescope::test
