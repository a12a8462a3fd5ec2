#include <QListWidget>
#include <QSettings>
#include <QSlider>
#include <QStatusBar>
#include <QTabBar>
#include <QTextBrowser>
#include <QToolButton>
#include "tests/support/clinical_eeg.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/simulated_study.h"
#include "tests/ui/review_driver.h"
#include "ui/figure/figure_maker.h"

namespace sourcescope::test {

// The three walk-throughs of the manual, mostly by keyboard. scripts/pictures takes the manual's pictures
// here.
class WalkthroughTest : public QObject {
  Q_OBJECT

  static void press(WindowDriver& app, QWidget* view, Qt::Key key, Qt::KeyboardModifiers modifiers = {}) {
    view->setFocus();
    QTest::keyClick(view, key, modifiers);
    app.settle();
  }

  static void activate(WindowDriver& app) {
    app.window.activateWindow();
    QVERIFY(QTest::qWaitForWindowActive(&app.window));
  }

 private slots:
  void aClinicianImagesOneSpike() {
    const Scratch scratch;
    const ClinicalEeg eeg;
    ReviewDriver app(eeg.save(scratch.path("simulated.edf")));
    app.model().goTo(ClinicalEeg::kSpikeTime - 1, ClinicalEeg::kSpikeTime - 1);
    app.settle();
    app.press(Qt::Key_N);
    app.press(Qt::Key_Right, Qt::ControlModifier | Qt::ShiftModifier);
    QVERIFY(app.view().cursor == ClinicalEeg::kSpikeTime && app.view().reach > app.view().cursor);
    app.press(Qt::Key_Left, Qt::ControlModifier | Qt::ShiftModifier);
    app.type("sensitivity", "15");
    app.keepPicture("review");
    app.press(Qt::Key_I);
    VERIFY_BELOW((app.result().image().peaks[0].position - eeg.spike).norm(), 0.025);

    app.answers << asText(scratch.path("report.pdf"));
    app.trigger("A technical PDF report");
    QVERIFY(readFile(scratch.path("report.pdf")).starts_with("%PDF"));
  }

  void aClinicianGoesFromTheStartPageToTheReportByKeyboardAlone() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    EpilepsyEeg eeg(60);
    eeg.addSpikes(EpilepsyEeg::kLeftTemporal, 1.5, 3.1);
    eeg.addSpikes(EpilepsyEeg::kRightFrontal, 3, 6.2);
    saveStream(scratch.path("simulated.edf"), eeg.stream());
    QSettings().remove("v1/recentFiles");
    WindowDriver app;
    activate(app);
    app.keepPicture("start");
    const auto key = [&](Qt::Key which, Qt::KeyboardModifiers modifiers = {}) {
      activate(app);
      QTest::keyClick(app.window.windowHandle(), which, modifiers);
      app.settle();
    };
    app.answers << asText(scratch.path("simulated.edf"));
    key(Qt::Key_Return);
    key(Qt::Key_2, Qt::ControlModifier);
    app.keepPicture("spikes");
    app.search("accept the rest");
    key(Qt::Key_I);
    VERIFY_CONTAINS(app.text("verdict"), "Reliable: left temporal lobe");
    app.keepPicture("spike");
    app.trigger("Dark");
    app.keepPicture("sourcescope");
    app.trigger("The desktop's");
    key(Qt::Key_2, Qt::ControlModifier);
    key(Qt::Key_Down);
    app.search("accept the rest");
    key(Qt::Key_I);
    app.search("indication");
    QTest::keyClicks(app.window.focusWidget(), "Focal seizures");
    key(Qt::Key_Tab);
    QTest::keyClicks(app.window.focusWidget(), "Two independent foci.");
    app.settle();
    app.keepPicture("findings");
    app.answers << asText(scratch.path("report.pdf"));
    app.search("save report");
    QCOMPARE(app.failure(), "");
    QCOMPARE(app.window.findings().kept().size(), 2U);
    QCOMPARE(app.window.findings().text().conclusion, "Two independent foci.");
    QVERIFY(readFile(scratch.path("report.pdf")).starts_with("%PDF"));
  }

  void aResearcherGoesOnToTheCortexAFigureAndAGroup() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    WindowDriver app;
    activate(app);
    app.search("try the demo");
    app.window.setView("figure-dpi", "190");
    app.window.figures().saveFigure(asText(scratch.path("figure.png")));
    app.settle();
    if (const QString pictures = qEnvironmentVariable("SOURCESCOPE_PICTURES"); !pictures.isEmpty())
      QVERIFY(QImage(asText(scratch.path("figure.png"))).save(pictures + "/figure.png"));
    press(app, &app.window, Qt::Key_6, Qt::ControlModifier);
    app.search("sources template cortex");
    QVERIFY(app.result().image().space->cortex != nullptr);
    app.window.statusBar()->clearMessage();
    app.keepPicture("cortex");
    press(app, app.find("cortex"), Qt::Key_P, Qt::ControlModifier);
    press(app, app.find("figure-cortex"), Qt::Key_Space);
    app.answers << asText(scratch.path("figure.pdf"));
    press(app, app.find("saveFigure"), Qt::Key_Space);
    QVERIFY(readFile(scratch.path("figure.pdf")).starts_with("%PDF"));
    QVERIFY(readFile(scratch.path("figure.pdf.settings.json")).find("traces,cortex") != std::string::npos);

    WindowDriver group;
    group.open(writeStudy(scratch, 20));
    group.choose("minus", "B");
    group.type("window", "0.08, 0.12");
    group.search("size of the difference");
    VERIFY_CONTAINS(group.text("groupHeadline"), "a significant effect");
    group.keepPicture("study");
  }

  void aResearcherTunesAndCompares() {
    WindowDriver app;
    activate(app);
    app.openDemo();
    const auto regularisation = [&] { return app.result().image().solution->regularisation.value_or(0); };
    const double first = regularisation();
    press(app, app.find("regSlider"), Qt::Key_PageUp);
    QVERIFY(regularisation() > first);
    app.keepPicture("demo");
    const Point peak = app.window.model().cursor();
    press(app, app.find("axial"), Qt::Key_Up);
    press(app, app.find("axial"), Qt::Key_Right);
    press(app, app.find("axial"), Qt::Key_PageDown);
    VERIFY_BELOW((app.window.model().cursor() - peak - Point(0.005, 0.005, -0.005)).norm(), 1e-9);
    const QImage head = pictureOf(app.find("head"));
    press(app, app.find("head"), Qt::Key_Left);
    QVERIFY(pictureOf(app.find("head")) != head);
    for (QToolButton* fold : app.window.findChildren<QToolButton*>()) {
      if (fold->isVisible() && fold->text().contains("Bad channels")) press(app, fold, Qt::Key_Space);
    }
    app.find<QListWidget>("badChannels")->setCurrentRow(7);
    press(app, app.find("badChannels"), Qt::Key_Space);
    QVERIFY(app.result().image().data->bad[7]);
    press(app, app.find("axial"), Qt::Key_Z, Qt::ControlModifier);
    QCOMPARE(app.find<QListWidget>("badChannels")->item(7)->checkState(), Qt::Unchecked);
    app.click("followPeak");
    press(app, app.find("axial"), Qt::Key_5, Qt::ControlModifier);
    QCOMPARE(app.result().panes.size(), 2U);
    app.keepPicture("compare");
  }

  void aTeacherShowsALessonInTheDark() {
    WindowDriver app;
    activate(app);
    app.trigger("Dark");
    press(app, &app.window, Qt::Key_0, Qt::ControlModifier);
    QTRY_VERIFY(app.find<QComboBox>("lessons")->count() > 0);
    app.settle();
    app.keepPicture("lesson");
    app.choose("lessons", "13.");
    for (const QLabel* label : app.window.findChildren<QLabel*>()) {
      if (label->isVisible()) VERIFY_BELOW(120, label->palette().color(label->foregroundRole()).lightness());
    }
    app.trigger("The desktop's");
    VERIFY_BELOW(app.find("lessonText")->palette().color(QPalette::WindowText).lightness(), 120);
    press(app, &app.window, Qt::Key_F1);
    VERIFY_CONTAINS(app.find("manual")->findChild<QTextBrowser*>()->toPlainText(), "Writing a lesson");
    app.keepPicture("manual", app.find("manual"));
  }
};

REGISTER_SUITE(WalkthroughTest);

}  // namespace sourcescope::test

#include "walkthrough_test.moc"
