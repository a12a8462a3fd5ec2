#include <QDialog>
#include <QPlainTextEdit>
#include <QScrollArea>
#include <QScrollBar>
#include "tests/support/files.h"
#include "tests/ui/window_driver.h"
#include "ui/image/panels/head_sketch.h"
#include "ui/image/panels/lesson_dialog.h"
#include "ui/learn/game_page.h"
#include "ui/learn/learn_workspace.h"
#include "ui/learn/lesson_board.h"
#include "ui/learn/montage_view.h"

namespace sourcescope::test {

// The basic lessons, the game, and the simulator as a teacher uses it.
class LearnWindowTest : public QObject {
  Q_OBJECT

  static void enterLearn(WindowDriver& app) {
    app.showTab("workspaces", "Learn");
    QTRY_VERIFY_WITH_TIMEOUT(app.find<QComboBox>("lessons")->count() > 0, 60000);
    app.settle();
  }

  static void enterSimulator(WindowDriver& app) {
    app.openDemo();
    app.showTab("dataTabs", "Simulate");
    app.click("simulate");
    app.settle();
  }

  static std::vector<LessonView> viewsIn(WindowDriver& app) {
    std::vector<LessonView> views;
    for (const auto& row : app.find<ui::LessonBoard>("lessonBoard")->pictures())
      std::ranges::transform(row, std::back_inserter(views), &LessonPicture::view);
    return views;
  }

 private slots:
  void nextLeadsThroughTheBasicsToTheGame() {
    WindowDriver app;
    enterLearn(app);
    QVERIFY(!app.find("previousLesson")->isEnabled());
    auto* list = app.find<QComboBox>("lessons");
    auto* learn = app.find("learnWorkspace");
    for (int lesson = 1; lesson <= 9; ++lesson) {
      QVERIFY(list->currentText().startsWith(QString("%1. ").arg(lesson)));
      app.keepPicture(QString("basics%1").arg(lesson));
      QCOMPARE(app.window.size(), QSize(1366, 740));
      QCOMPARE(learn->findChild<QScrollArea*>()->verticalScrollBar()->maximum(), 0);
      for (const QLabel* label : learn->findChildren<QLabel*>(QRegularExpression("^view")))
        QVERIFY2(label->height() >= label->heightForWidth(label->width()), qPrintable(label->text()));
      for (QSlider* slider : learn->findChildren<QSlider*>(QRegularExpression("^lesson-"))) {
        for (const Qt::Key key : {Qt::Key_Home, Qt::Key_End}) {
          const std::vector<LessonView> before = viewsIn(app);
          const int stop = slider->value();
          QTest::keyClick(slider, key);
          app.settle();
          QCOMPARE(app.failure(), "");
          QCOMPARE(viewsIn(app) != before, slider->value() != stop);
        }
      }
      app.keepPicture(QString("basics%1-end").arg(lesson));
      app.click("nextLesson");
      app.settle();
    }
    QCOMPARE(list->currentText(), "Game: find the source");
    app.click("nextLesson");
    app.settle();
    QCOMPARE(list->currentText(), "10. Location bias");
    VERIFY_CONTAINS(app.text("lessonPart"), "Part 4");
    // Every built-in file has its place in the course.
    QCOMPARE(list->itemText(list->count() - 1).section('.', 0, 0).toInt(),
             QDir(":/lessons").entryList().size());
  }

  void theMapFollowsADraggedArrowAndSpikesPointUp() {
    WindowDriver app;
    enterLearn(app);
    auto* board = app.find<ui::LessonBoard>("lessonBoard");
    const auto strongest = [&] {
      const LessonPicture& map = board->pictures()[1][0];
      Index sensor = 0;
      map.field.maxCoeff(&sensor);
      return map.map->names[sensor];
    };
    QCOMPARE(strongest(), "Cz");
    auto* head = app.find<ui::HeadSketch>("head-behind");
    const QPointF dipole = head->toPixel({0, 0, 0.105});
    app.drag(head, dipole - QPointF(0, 24), dipole - QPointF(60, 0));
    QCOMPARE(strongest(), "C3");
    app.drag(head, dipole, head->toPixel({-0.065, 0, 0.04}));
    QCOMPARE(strongest(), "T7");

    app.choose("lessons", "5. ");
    const LessonPicture& bipolar = board->pictures()[0][0];
    const auto* traces = app.find<ui::MontageView>("lessonTraces");
    const auto drop = [&](Index trace) {
      return traces->toPixel(trace, bipolar.sample).y() - traces->toPixel(trace, 0).y();
    };
    QCOMPARE(bipolar.montage.traces[1].label, "F7-T7");
    QVERIFY(drop(1) > 10 && drop(2) < -10);
    QVERIFY(traces->toPixel(1, bipolar.sample).y() < traces->toPixel(2, bipolar.sample).y() + 3);
  }

  void aStudentPlaysByMouseAndByKeyboard() {
    WindowDriver app;
    enterLearn(app);
    app.click("playGame");
    app.type("gameNumber", "7");
    auto* game = app.find<ui::GamePage>("game");
    const Point hidden = game->round()->hidden.position;
    const auto isGreen = [](QColor colour) {
      return colour.red() < 20 && colour.green() > 150 && colour.blue() < 125;
    };
    auto* above = app.find<ui::HeadSketch>("head-above");
    auto* behind = app.find<ui::HeadSketch>("head-behind");
    QCOMPARE(countPixels(pictureOf(above), isGreen), 0);
    app.keepPicture("game");
    for (ui::HeadSketch* head : {above, behind}) app.drag(head, head->toPixel(hidden), head->toPixel(hidden));
    VERIFY_BELOW((game->guess().dipole.position - hidden).norm(), 1.5 * kMillimetre);
    VERIFY_BELOW(0.995, game->guess().explained);
    app.click("gameAdvance");
    VERIFY_CONTAINS(app.text("gameScore"), "After round 1: you 100");

    app.click("gameAdvance");
    app.settle();
    QVERIFY(game->round()->hidden.position != hidden);
    for (int step = 0; step < 5; ++step) QTest::keyClick(behind, Qt::Key_Up);
    QTest::keyClick(above, Qt::Key_Left);
    const Point placed(-0.002, 0, 0.07);
    VERIFY_BELOW((game->guess().dipole.position - placed).norm(), 1e-9);
    QTest::keyClick(above, Qt::Key_Return);
    const double error = 1000 * (placed - game->round()->hidden.position).norm();
    VERIFY_CONTAINS(app.text("gameOutcome"), QString("Your error is %1 mm").arg(error, 0, 'f', 1));
    VERIFY_CONTAINS(app.text("gameScore"),
                    QString("After round 2: you %1").arg(100 + std::max(0L, 110 - 2 * std::lround(error))));
    QVERIFY(countPixels(pictureOf(above), isGreen) > 10);
    app.keepPicture("game-revealed");
    // What has been revealed cannot be guessed again.
    QTest::keyClick(above, Qt::Key_Left);
    VERIFY_BELOW((game->guess().dipole.position - placed).norm(), 1e-9);
    app.choose("gameLevel", "Level 2");
    QCOMPARE(app.text("gameScore"), "No points yet");
    QVERIFY(game->round()->map->type == ChannelType::Mag);
    app.keepPicture("game-meg");
  }

  void aDipoleTurnsInTheSimulatorAndItsFieldFollows() {
    WindowDriver app;
    enterSimulator(app);
    app.choose("array", "EEG cap, 10-20");
    app.click("removeDipole");
    app.type("snr", "0");
    app.type("at", "0, 0, 100");
    app.choose("wave", "Spike");
    app.type("area", "6");
    const auto strongest = [&] {
      const Recording& recording = *app.result().image().recording;
      Index channel = 0;
      recording.conditions[0].data.col(app.result().fieldSample).maxCoeff(&channel);
      return recording.channels[channel].name;
    };
    auto* head = app.find<ui::HeadSketch>("head-above");
    const QPointF dipole = head->toPixel({0, 0, 0.1});
    app.drag(head, dipole, dipole + QPointF(40, 0));
    QCOMPARE(strongest(), "C4");
    for (int step = 0; step < 9; ++step) QTest::keyClick(head, Qt::Key_Left);
    app.settle();
    QCOMPARE(strongest(), "Fz");
    QCOMPARE(app.failure(), "");
    app.keepPicture("simulator-turned");
    app.choose("wave", "Seizure");
    QCOMPARE(app.result().image().recording->conditions[0].data.cols(), 4100);
    app.keepPicture("simulator-seizure");
  }

  void aSavedLessonShowsTheSameMapInLearn() {
    WindowDriver app;
    enterLearn(app);
    app.showTab("workspaces", "Image");
    enterSimulator(app);
    app.choose("method", "dSPM");
    app.type("blinks", "1");
    app.click("saveLesson");
    QVERIFY(!app.find("newLessonSave")->isEnabled());
    app.find<QLineEdit>("newLessonTitle")->setText("Two tones");
    app.find<QPlainTextEdit>("newLessonText")->setPlainText("<i>Look</i> left.");
    app.keepPicture("lesson-dialog", app.find("lessonDialog"));
    const QString path = ui::lessonDirectory() + "/tones.json";
    const auto tidy = qScopeGuard([&] { QFile::remove(path); });
    app.answers << path;
    app.click("newLessonSave");
    QTRY_VERIFY(app.window.findChild<QDialog*>("lessonDialog") == nullptr);
    const Reconstruction taught = app.result().image();

    app.showTab("workspaces", "Learn");
    QTRY_VERIFY(app.find<QComboBox>("lessons")->findText("21. Two tones") >= 0);
    app.choose("lessons", "21. ");
    QCOMPARE(app.text("lessonText"), "<i>Look</i> left.");
    const Reconstruction& learnt = app.find<ui::LearnWorkspace>("learnWorkspace")->model().result()->image();
    QCOMPARE(learnt.method->id, "dspm");
    VERIFY_BELOW(relativeError(learnt.map.cast<double>(), taught.map.cast<double>()), 1e-6);
  }
};

REGISTER_SUITE(LearnWindowTest);

}  // namespace sourcescope::test

#include "learn_window_test.moc"
