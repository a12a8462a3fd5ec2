#include "tests/ui/window_driver.h"

#include <QAbstractButton>
#include <QFileDialog>
#include <QLineEdit>
#include <QListView>
#include <QListWidget>
#include <QMenuBar>
#include <QMessageBox>
#include <QTabBar>

namespace sourcescope::test {

void WindowDriver::answerQuestion() {
  if (auto* files = qobject_cast<QFileDialog*>(QApplication::activeModalWidget());
      files != nullptr && !answers.isEmpty()) {
    asked << files->windowTitle();
    files->findChild<QListView*>("listView")->clearSelection();
    files->findChild<QLineEdit*>("fileNameEdit")->setText(answers.takeFirst());
    static_cast<QDialog*>(files)->accept();
  }
  const auto* box = qobject_cast<QMessageBox*>(QApplication::activeModalWidget());
  if (box != nullptr && answers.isEmpty() && box->windowTitle() == "Work under way") answers << "Wait";
  if (box == nullptr || (answers.isEmpty() && box->windowTitle() != "Unsaved work")) return;
  asked << box->text();
  if (answers.isEmpty() || answers.front() == "Discard") {
    answers = answers.mid(1);
    return box->button(QMessageBox::Discard)->click();
  }
  const QString answer = answers.takeFirst();
  for (QAbstractButton* button : box->buttons()) {
    if (button->text().remove('&').startsWith(answer)) return button->click();
  }
  qFatal("The question \"%s\" has no answer %s.", qPrintable(box->text()), qPrintable(answer));
}

QAction* WindowDriver::action(const QString& text) {
  QList<QAction*> entries = window.menuBar()->actions();
  while (!entries.isEmpty()) {
    QAction* entry = entries.takeFirst();
    if (entry->menu() != nullptr) {
      entries = entry->menu()->actions() + entries;
    } else if (entry->text().remove('&').startsWith(text)) {
      return entry;
    }
  }
  qFatal("No menu has an entry %s.", qPrintable(text));
}

void WindowDriver::trigger(const QString& text) {
  if (!action(text)->isEnabled()) qFatal("The entry %s is disabled.", qPrintable(text));
  action(text)->trigger();
  settle();
}

WindowDriver::WindowDriver() {
  QObject::connect(&answering_, &QTimer::timeout, [this] { answerQuestion(); });
  answering_.start(20);
  window.show();
  if (!QTest::qWaitForWindowExposed(&window)) qFatal("The window did not appear.");
}

void WindowDriver::settle() {
  constexpr int kGiveUp = 240000;
  do {
    if (!QTest::qWaitFor([&] { return !window.busy(); }, kGiveUp)) {
      qFatal("The window stayed busy: imaging %d, judging %d, opening %d, restarting its history %d.",
             int{window.model().runner().busy()}, int{window.model().isJudging()},
             int{window.sessions().isOpening()}, int{window.sessions().history().isRestarting()});
    }
    QCoreApplication::processEvents();
  } while (window.busy());
  // A change of size climbs one layout in each turn of the event loop, and a test must not aim at a moving
  // view.
  constexpr int kDeepestNesting = 16;
  for (int turn = 0; turn < kDeepestNesting; ++turn)
    QCoreApplication::sendPostedEvents(nullptr, QEvent::LayoutRequest);
}

void WindowDriver::openDemo() {
  window.openDemo();
  settle();
}

void WindowDriver::open(const std::string& path) {
  window.openFile(asText(path));
  settle();
}

void WindowDriver::click(const QString& name) {
  auto* button = find<QAbstractButton>(name);
  QTest::mouseClick(button, Qt::LeftButton, {}, QPoint(8, button->height() / 2));
}

void WindowDriver::choose(const QString& combo, const QString& text, QWidget* within) {
  auto* box = find<QComboBox>(combo, within);
  const int index = box->findText(text, Qt::MatchStartsWith | Qt::MatchCaseSensitive);
  if (index < 0) qFatal("%s has no item %s.", qPrintable(combo), qPrintable(text));
  box->setCurrentIndex(index);
  settle();
}

void WindowDriver::type(const QString& name, const QString& text) {
  QWidget* field = find(name);
  QTest::keyClick(field, Qt::Key_A, Qt::ControlModifier);
  QTest::keyClick(field, Qt::Key_Delete);
  QTest::keyClicks(field, text);
  QTest::keyClick(field, Qt::Key_Return);
  settle();
}

void WindowDriver::showTab(const QString& tabs, const QString& title) {
  QTabBar* bar = find<QTabWidget>(tabs)->tabBar();
  for (int i = 0; i < bar->count(); ++i) {
    if (bar->tabText(i) == title) QTest::mouseClick(bar, Qt::LeftButton, {}, bar->tabRect(i).center());
  }
  settle();
}

void WindowDriver::drag(QWidget* widget, QPointF from, QPointF to, Qt::KeyboardModifiers modifiers) {
  constexpr int kSteps = 12;
  QTest::mousePress(widget, Qt::LeftButton, modifiers, from.toPoint());
  for (int step = 1; step <= kSteps; ++step) {
    const QPointF at = from + (to - from) * step / kSteps;
    QMouseEvent move(QEvent::MouseMove, at, widget->mapToGlobal(at), Qt::NoButton, Qt::LeftButton, modifiers);
    QCoreApplication::sendEvent(widget, &move);
    QCoreApplication::processEvents();
  }
  QTest::mouseRelease(widget, Qt::LeftButton, modifiers, to.toPoint());
  settle();
}

QString WindowDriver::notes() {
  QStringList lines;
  for (const QLabel* note : find("notes")->findChildren<QLabel*>("note")) {
    if (note->isVisible()) lines << note->accessibleDescription();
  }
  return lines.join('\n');
}

QString WindowDriver::peak(int row) {
  return find<QListWidget>("peaks")->item(row)->text().replace(QChar::Nbsp, ' ');
}

void WindowDriver::doubleClick(QWidget* widget, QPointF at) {
  QTest::mouseDClick(window.windowHandle(), Qt::LeftButton, {}, widget->mapTo(&window, at.toPoint()));
  settle();
}

void WindowDriver::search(const QString& words) {
  trigger("Search the commands");
  QTest::keyClicks(find("commandSearch"), words);
  QTest::keyClick(find("commandSearch"), Qt::Key_Return);
  settle();
}

QString WindowDriver::failure() const {
  const auto* label = window.findChild<QLabel*>("failure");
  return label->isVisible() ? label->text() : QString();
}

void WindowDriver::keepPicture(const QString& name, QWidget* instead) {
  const QString directory = qEnvironmentVariable("SOURCESCOPE_PICTURES");
  if (!directory.isEmpty())
    (instead != nullptr ? instead : &window)->grab().save(directory + "/" + name + ".png");
}

QImage pictureOf(QWidget* widget) {
  return widget->grab().toImage();
}

int countPixels(const QImage& picture, const std::function<bool(QColor)>& test) {
  int count = 0;
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x) count += test(picture.pixelColor(x, y)) ? 1 : 0;
  }
  return count;
}

bool isHot(QColor colour) {
  return colour.red() > 200 && colour.green() > 130 && colour.blue() < 180;
}

QPointF centreOf(const QImage& picture, const std::function<bool(QColor)>& test) {
  QPointF sum;
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x)
      sum += test(picture.pixelColor(x, y)) ? QPointF(x, y) : QPointF();
  }
  return sum / std::max(countPixels(picture, test), 1) / picture.devicePixelRatio();
}

}  // namespace sourcescope::test
