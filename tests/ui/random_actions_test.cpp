#include <QAbstractButton>
#include <QAbstractSpinBox>
#include <QComboBox>
#include <QDialog>
#include <QMenu>
#include <QMessageBox>
#include <QSlider>
#include <QTabBar>
#include "core/io/open.h"
#include "core/study/session/session_text.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/simulated_study.h"
#include "tests/ui/window_driver.h"
#include "ui/shell/commands.h"
#include "ui/views/canvas.h"

namespace sourcescope::test {

namespace {

// Does whatever can be done in the window, without waiting for the last thing to finish.
class Monkey {
 public:
  Monkey(WindowDriver& app, std::vector<std::string> files, std::string session, std::uint64_t seed)
      : app_(app), files_(std::move(files)), session_(std::move(session)), random_(seed) {
    QObject::connect(&dismissing_, &QTimer::timeout, [this] { dismissDialog(); });
    dismissing_.start(5);
  }

  void step() {
    const std::array<std::pair<int, void (Monkey::*)()>, 12> weighted{{{3, &Monkey::open},
                                                                       {3, &Monkey::enlarge},
                                                                       {3, &Monkey::command},
                                                                       {12, &Monkey::switchTab},
                                                                       {16, &Monkey::drag},
                                                                       {16, &Monkey::choose},
                                                                       {12, &Monkey::turn},
                                                                       {10, &Monkey::press},
                                                                       {8, &Monkey::key},
                                                                       {4, &Monkey::cancel},
                                                                       {16, &Monkey::undoOrRedo},
                                                                       {3, &Monkey::saveOrClose}}};
    int roll = below(106);
    for (const auto& [weight, action] : weighted) {
      roll -= weight;
      if (roll >= 0) continue;
      (this->*action)();
      break;
    }
    // Some results arrive before the next action, and some do not.
    static_cast<void>(QTest::qWaitFor([&] { return !app_.window.busy(); }, below(3) == 0 ? 60 : 0));
    QCoreApplication::processEvents();
  }

  void cancel() { app_.window.findChild<QAbstractButton*>("cancel")->click(); }

  // A window that plays never comes to rest.
  void stopPlaying() {
    for (QAbstractButton* play : app_.window.findChildren<QAbstractButton*>("play")) play->setChecked(false);
  }

 private:
  int below(qsizetype count) { return static_cast<int>(random_.uniform() * static_cast<double>(count)); }

  template <typename Widget>
  Widget* any() {
    QList<Widget*> widgets = app_.window.findChildren<Widget*>();
    widgets.removeIf(
        [&](Widget* one) { return !one->isVisible() || !one->isEnabled() || one->window() != &app_.window; });
    return widgets.isEmpty() ? nullptr : widgets[below(widgets.size())];
  }

  void dismissDialog() {
    if (QWidget* popup = QApplication::activePopupWidget()) popup->close();
    auto* dialog = qobject_cast<QDialog*>(QApplication::activeModalWidget());
    const auto* box = qobject_cast<QMessageBox*>(dialog);
    if (box != nullptr && box->button(QMessageBox::Discard) != nullptr && ++questions_ % 4 != 0) {
      box->button(QMessageBox::Discard)->click();
    } else if (dialog != nullptr) {
      dialog->reject();
    }
  }

  void open() {
    const size_t choice = below(std::ssize(files_) + 2);
    if (choice > files_.size()) return app_.window.openDemo();
    app_.window.openFile(asText(choice < files_.size() ? files_[choice] : session_));
  }

  void switchTab() {
    auto* bar = any<QTabBar>();
    QTest::mouseClick(bar, Qt::LeftButton, {}, bar->tabRect(below(bar->count())).center());
  }

  void drag() {
    const QPointer<QWidget> view = any<ui::Canvas>();
    if (!view) return;
    const auto place = [&] { return QPoint(1 + below(view->width()), 1 + below(view->height())); };
    if (below(6) == 0) return QTest::mouseDClick(view, Qt::LeftButton, {}, place());
    QTest::mousePress(view, Qt::LeftButton, {}, place());
    for (int moves = below(3); moves > 0; --moves) {
      const QPointF at = place();
      QMouseEvent move(QEvent::MouseMove, at, view->mapToGlobal(at), Qt::NoButton, Qt::LeftButton, {});
      QCoreApplication::sendEvent(view, &move);
      if (below(8) == 0) undoOrRedo();
      QCoreApplication::processEvents();
      // Undoing can take the view away from under the pointer.
      if (!view) return;
    }
    QTest::mouseRelease(view, Qt::LeftButton, {}, place());
  }

  void choose() {
    const QPointer<QComboBox> combo = any<QComboBox>();
    if (!combo || combo->count() == 0) return;
    const int index = below(combo->count());
    if (!combo->model()->index(index, 0).flags().testFlag(Qt::ItemIsEnabled)) return;
    combo->setCurrentIndex(index);
    if (combo) emit combo->activated(index);
  }

  void turn() {
    if (auto* slider = any<QAbstractSlider>(); slider != nullptr && below(2) == 0) {
      slider->setValue(slider->minimum() + below(qsizetype{slider->maximum()} - slider->minimum() + 1));
    } else if (auto* box = any<QAbstractSpinBox>()) {
      box->stepBy(below(7) - 2);
    }
  }

  void press() {
    if (auto* button = any<QAbstractButton>()) button->click();
  }

  void key() {
    constexpr std::array kKeys{Qt::Key_Left, Qt::Key_Right, Qt::Key_Up,   Qt::Key_Down,
                               Qt::Key_End,  Qt::Key_Home,  Qt::Key_Plus, Qt::Key_Minus,
                               Qt::Key_I,    Qt::Key_M,     Qt::Key_N,    Qt::Key_PageUp};
    if (auto* view = any<ui::Canvas>()) {
      view->setFocus();
      QTest::keyClick(view, kKeys.at(below(kKeys.size())));
    }
  }

  void enlarge() {
    const auto* view = any<ui::Canvas>();
    if (view == nullptr || below(2) == 0) return app_.action("Enlarge")->trigger();
    QTest::mouseDClick(app_.window.windowHandle(), Qt::LeftButton, {},
                       view->mapTo(&app_.window, view->rect().center()));
  }

  // Whatever the search offers, in any workspace, short of what ends the test or changes the next one.
  void command() {
    std::vector<ui::Command> commands = ui::commandsOf(app_.window);
    std::erase_if(commands, [](const ui::Command& one) {
      return !one.enabled || one.place == "Manual" || one.place.contains("recent") ||
             one.place.contains("Appearance") ||
             QStringList{"Quit", "Full screen", "Manual", "Hide", "Leave out patient details"}.contains(
                 one.title);
    });
    commands[below(std::ssize(commands))].run();
  }

  void undoOrRedo() { app_.action(below(3) == 0 ? "Redo" : "Undo")->trigger(); }

  void saveOrClose() {
    if (below(3) == 0) {
      app_.action("Close")->trigger();
    } else if (app_.action("Save the session")->isEnabled()) {
      app_.window.sessions().save(asText(session_));
    }
  }

  WindowDriver& app_;
  std::vector<std::string> files_;
  std::string session_;
  Random random_;
  int questions_ = 0;
  QTimer dismissing_;
};

}  // namespace

class RandomActionsTest : public QObject {
  Q_OBJECT

 private slots:
  // SOURCESCOPE_SEED chooses other actions.
  void theWindowOutlivesTwoThousandOfThem() {
    const Scratch scratch;
    saveRecording(scratch.path("a-ave.fif"), simulate(auditorySimulation()));
    saveStream(scratch.path("scan.fif"), simulateScan({.channels = 12, .seconds = 20}).recording);
    const std::vector files{scratch.path("a-ave.fif"), scratch.path("scan.fif"),
                            ClinicalEeg().save(scratch.path("night.edf")),
                            scratch.write("broken.edf", "0       nothing")};
    std::vector<std::string> contents;
    std::ranges::transform(files, std::back_inserter(contents),
                           [](const std::string& file) { return readFile(file); });

    std::vector<std::string> opened = files;
    opened.push_back(writeStudy(scratch, 3));

    for (int round = 0, pictures = 0; round < 4; ++round) {
      // Each window is destroyed in the middle of its work.
      WindowDriver app;
      app.window.activateWindow();
      const ui::AnalysisModel* model = &app.window.model();
      connect(model, &ui::AnalysisModel::pictureChanged, [&pictures] { ++pictures; });
      Monkey monkey(app, opened, scratch.path("s.sourcescope"),
                    4 * qEnvironmentVariableIntValue("SOURCESCOPE_SEED") + round);
      app.openDemo();
      for (int step = 1; step <= 510; ++step) {
        monkey.step();
        if (step % 25 != 0) continue;
        monkey.stopPlaying();
        if (!QTest::qWaitFor([&] { return !app.window.busy(); }, 300)) monkey.cancel();
        app.settle();
        // The controls describe the picture, and a session can hold it all.
        QVERIFY(!model->result() || model->result()->request == model->request());
        const Session session = app.window.sessions().session();
        const Session back = parseSession(formatSession(session, scratch.path("")), scratch.path(""));
        QVERIFY(back.review == session.review && back.cleaning == session.cleaning &&
                back.window == session.window && back.study == session.study);
        QCOMPARE(back.imaging.has_value(), model->result() != nullptr);
      }
      QVERIFY(pictures > round);
    }
    for (size_t i = 0; i < files.size(); ++i) QVERIFY(readFile(files[i]) == contents[i]);
  }
};

REGISTER_SUITE(RandomActionsTest);

}  // namespace sourcescope::test

#include "random_actions_test.moc"
