#include <QClipboard>
#include <QMimeData>
#include <QSlider>
#include <QTableWidget>
#include <QtTest>

#include "tests/support/simulated_study.h"
#include "tests/support/suite.h"
#include "tests/ui/window_driver.h"
#include "ui/group/subject_tree.h"
#include "ui/views/colours.h"
#include "ui/views/dot_chart.h"

namespace sourcescope::test {
namespace {

void dropOnWindow(WindowDriver& app, const std::string& path) {
  QMimeData data;
  data.setUrls({QUrl::fromLocalFile(asText(path))});
  QDragEnterEvent enter({50, 50}, Qt::CopyAction, &data, Qt::LeftButton, {});
  QDropEvent drop({50, 50}, Qt::CopyAction, &data, Qt::LeftButton, {});
  QCoreApplication::sendEvent(&app.window, &enter);
  QCoreApplication::sendEvent(&app.window, &drop);
}

// So far from the start of the row's first cell.
void clickInRow(WindowDriver& app, int row, int along) {
  auto* tree = app.find<ui::SubjectTree>("subjects");
  const QRect cell = tree->visualRect(tree->model()->index(row, 0));
  QTest::mouseClick(tree->viewport(), Qt::LeftButton, {}, {cell.left() + along, cell.center().y()});
  app.settle();
}

class StudyWindowTest : public QObject {
  Q_OBJECT

 private slots:
  void theN400FromItsFolderToItsTables() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    WindowDriver app;
    dropOnWindow(app, sharedData("real/n400"));
    app.settle();
    app.choose("minus", "Control");
    app.type("window", "0.35, 0.6");
    VERIFY_CONTAINS(app.text("groupHeadline"), "Violation minus Control, from 355 to 598 ms, 26 subjects");
    app.choose("space", "Sensors");
    VERIFY_CONTAINS(app.text("groupHeadline"), "a significant effect at the sensors");
    app.keepPicture("study-sensors");
    QCOMPARE(app.find<ui::SubjectTree>("subjects")->topLevelItem(12)->text(ui::SubjectTree::kTrials),
             "10, 10");
    const auto& dots = app.find<ui::DotChart>("subjectValues")->dots();
    QCOMPARE(dots.size(), 26);
    QVERIFY(std::ranges::count_if(dots, [](const auto& dot) { return dot.at.y() < 0; }) > 18);

    app.answers << asText(scratch.path("window.csv"));
    app.trigger("Subject × condition");
    runCli({"group", sharedData("real/n400"), "--condition=Violation", "--minus=Control", "--space=sensors",
            "--regions-csv", scratch.path("command.csv")});
    QVERIFY(readFile(scratch.path("window.csv")) == readFile(scratch.path("command.csv")));

    app.choose("space", "Sources");
    app.choose("measure", "Signed current");
    app.keepPicture("study-n400");
    QVERIFY(countPixels(pictureOf(app.find("groupMap")),
                        [](QColor colour) { return colour == ui::kTruthColour; }) > 200);
  }

  void ticksTheSliderUndoAndSessions() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 9);
    writeFile(folder + "/sub-09-ave.fif", "This is no recording.");
    WindowDriver app;
    ui::GroupModel& model = app.window.group();
    model.changeSettings([](GroupSettings& settings) { settings.analysis.space.spacing = 0.01; });
    dropOnWindow(app, folder);
    app.settle();
    app.choose("minus", "B");
    auto* tree = app.find<ui::SubjectTree>("subjects");
    VERIFY_CONTAINS(tree->topLevelItem(8)->text(ui::SubjectTree::kVerdict), "Not used");
    VERIFY_CONTAINS(tree->topLevelItem(0)->text(ui::SubjectTree::kVerdict), "(A)");
    VERIFY_CONTAINS(app.text("groupHeadline"), "Left out: sub-09");

    clickInRow(app, 1, 8);
    QCOMPARE(model.tested()->used.size(), 7);
    app.trigger("Undo");
    QCOMPARE(model.tested()->used.size(), 8);
    clickInRow(app, 1, 8);
    const Eigen::VectorXf before = model.tested()->inference.t;
    app.find<QSlider>("groupRegSlider")->setValue(40);
    app.settle();
    const Eigen::VectorXf after = model.tested()->inference.t;
    QVERIFY(after != before);

    const std::string session = scratch.path("study.sourcescope");
    app.answers << "Save" << asText(session);
    app.trigger("Copy as Python");
    QTRY_COMPARE(QGuiApplication::clipboard()->text(),
                 asText("import sourcescope\n\nresult = sourcescope.group(\"" + session + "\")\n"));
    QCOMPARE(runCli({"group", session, "--out", scratch.path("t.npy")}).status, 0);
    QCOMPARE(Eigen::VectorXf(loadNpy(scratch.path("t.npy")).cast<float>()), after);

    clickInRow(app, 2, 40);
    QVERIFY(app.result().image().recording->name.ends_with("sub-03-ave.fif"));
    QCOMPARE(app.result().image().title(), "A minus B");
    // It opens although a subject's file has gone since.
    app.trigger("Close");
    QVERIFY(model.study().subjects.empty());
    std::filesystem::remove(folder + "/sub-09-ave.fif");
    app.open(session);
    QCOMPARE(model.tested()->inference.t, after);
    QVERIFY(app.find("groupHeadline")->isVisible());
  }

  void aSessionFromTheCommandLineOpensOnItsResult() {
    const Scratch scratch;
    const std::string session = scratch.path("a.sourcescope");
    QCOMPARE(runCli({"group", writeStudy(scratch, 3), "--space=sensors", "--save-session", session}).status,
             0);
    WindowDriver app;
    app.open(session);
    QVERIFY(app.find("groupHeadline")->isVisible());
    QVERIFY(!app.window.isWindowModified());
  }

  void refreshReadsTheTraitsAgain() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 4);
    writeFile(folder + "/participants.tsv", "participant_id\tage\n1\t20\n2\tn/a\n3\t35\n4\t50\n");
    WindowDriver app;
    ui::GroupModel& model = app.window.group();
    model.changeSettings([](GroupSettings& settings) {
      settings.space = GroupSpace::Sensors;
      settings.correlate = "age";
    });
    dropOnWindow(app, folder);
    app.settle();
    QCOMPARE(model.tested()->used, (std::vector<size_t>{0, 2, 3}));
    writeFile(folder + "/later.tsv", "participant_id\tage\n1\tn/a\n2\t33\n3\t35\n4\t50\n");
    std::filesystem::rename(folder + "/later.tsv", folder + "/participants.tsv");
    app.find<QAbstractButton>("readAgain")->click();
    app.settle();
    QCOMPARE(model.tested()->used, (std::vector<size_t>{1, 2, 3}));
  }

  void stoppedWorkResumes() {
    const Scratch scratch;
    WindowDriver app;
    ui::GroupModel& model = app.window.group();
    dropOnWindow(app, writeStudy(scratch, 12));
    QVERIFY(QTest::qWaitFor([&] { return model.reportOf("sub-02").verdict.has_value(); }, 60000));
    model.cancel();
    app.settle();
    VERIFY_CONTAINS(app.text("groupHeadline"), "stopped");
    const auto read = model.reportOf("sub-01").data;
    app.click("resumeStudy");
    app.settle();
    QCOMPARE(model.tested()->used.size(), 12);
    QCOMPARE(model.tested()->subjects[0].data, read);
  }

  void aStudyOutlastsTheOpeningOfOneSubject() {
    const Scratch scratch;
    WindowDriver app;
    ui::GroupModel& model = app.window.group();
    model.changeSettings([](GroupSettings& settings) { settings.space = GroupSpace::Sensors; });
    dropOnWindow(app, writeStudy(scratch, 3));
    app.settle();
    clickInRow(app, 1, 120);
    app.click("reviewRun");
    app.settle();
    QCOMPARE(app.asked, QStringList());
    QVERIFY(app.window.sessions().isModified());
    app.choose("method", "dSPM");
    app.trigger("Copy as Python");
    VERIFY_CONTAINS(QGuiApplication::clipboard()->text(), "sub-02-ave.fif\",\n)\nimage = recording.image(");
    VERIFY_CONTAINS(QGuiApplication::clipboard()->text(), "    method=\"dspm\",\n");
    app.showTab("workspaces", "Study");
    app.window.findChild<QAbstractButton*>("takeRecipe")->click();
    app.settle();
    QCOMPARE(model.study().settings.analysis.method.id, "dspm");
    QCOMPARE(model.study().settings.analysis.anatomy.mri, "");
  }
};

REGISTER_SUITE(StudyWindowTest);

}  // namespace

}  // namespace sourcescope::test

#include "study_window_test.moc"
