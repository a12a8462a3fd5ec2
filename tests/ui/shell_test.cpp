#include <QDirIterator>
#include <QSettings>
#include <QSplitter>
#include <QTabWidget>
#include <QTreeWidget>

#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/simulated_study.h"
#include "tests/ui/review_driver.h"
#include "ui/common/widgets.h"
#include "ui/image/notes.h"
#include "ui/image/panels/method_advice.h"
#include "ui/shell/commands.h"
#include "ui/views/slice_view.h"
#include "ui/views/topography_view.h"
#include "ui/views/tuning_view.h"

namespace sourcescope::test {
namespace {

QString shownWorkspace(WindowDriver& app) {
  const auto* tabs = app.find<QTabWidget>("workspaces");
  return tabs->tabText(tabs->currentIndex());
}

QString stageText(WindowDriver& app, const QString& stage) {
  return app.find("stage" + stage)->accessibleDescription();
}

bool isInSight(WindowDriver& app, const QString& name) {
  return std::ranges::any_of(app.window.findChildren<QWidget*>(name), &QWidget::isVisible);
}

}  // namespace

class ShellTest : public QObject {
  Q_OBJECT

 private slots:
  void theStartPageLeadsInAndListsRecentWork() {
    const Scratch scratch;
    WindowDriver app;
    QCOMPARE(shownWorkspace(app), "Start");
    app.keepPicture("start");
    app.answers << asText(ClinicalEeg().save(scratch.path("night.edf")));
    app.click("startReview");
    app.settle();
    QCOMPARE(shownWorkspace(app), "Review");
    app.trigger("Close");
    QCOMPARE(shownWorkspace(app), "Start");
    auto* recent = app.find<QListWidget>("recentWork");
    VERIFY_CONTAINS(recent->item(0)->text(), "night.edf");
    app.trigger("Leave out patient details");
    QVERIFY(!recent->item(0)->text().contains("night"));
    app.trigger("Leave out patient details");
    recent->setCurrentRow(0);
    QTest::keyClick(recent, Qt::Key_Return);
    app.settle();
    QCOMPARE(shownWorkspace(app), "Review");
    for (const auto& [button, workspace] : {std::pair("startDemo", "Image"), {"startLearn", "Learn"}}) {
      app.showTab("workspaces", "Start");
      app.click(button);
      app.settle();
      QCOMPARE(shownWorkspace(app), workspace);
    }
  }

  void thePathShowsEachStageAndLeadsThere() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    VERIFY_CONTAINS(stageText(app, "Recording"), "19 EEG");
    VERIFY_CONTAINS(stageText(app, "Recording"), "no electrode positions");
    VERIFY_CONTAINS(stageText(app, "Cleaning"), "Filtered");
    VERIFY_CONTAINS(stageText(app, "Result"), "still to come");
    app.model().toggleBad(3);
    app.average("5");
    VERIFY_CONTAINS(stageText(app, "Cleaning"), "1 bad");
    VERIFY_CONTAINS(stageText(app, "Trials"),
                    concat(app.result().image().recording->conditions[0].trials, " trials"));
    VERIFY_CONTAINS(stageText(app, "Head"), "BEM");
    VERIFY_CONTAINS(stageText(app, "Result"), "too few to place a source");
    for (const auto& [stage, control] : {std::pair("Head", "head"),
                                         {"Cleaning", "showComponents"},
                                         {"Method", "method"},
                                         {"Trials", "epochLabels"},
                                         {"Result", "peaks"},
                                         {"Recording", "reviewNotes"}}) {
      app.clickAndWait(QString("stage") + stage);
      QCOMPARE(app.window.focusWidget()->objectName(), control);
      QVERIFY(app.window.focusWidget()->isVisible());
    }
    // The last patient's result must not stand beside the next one's traces.
    app.answers << "Discard";
    app.open(ClinicalEeg().save(scratch.path("next.edf")));
    VERIFY_CONTAINS(stageText(app, "Result"), "still to come");
  }

  void theSearchFindsMenusKeysControlsAndMethods() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.search("next page");
    QCOMPARE(app.view().start, 10.0);
    app.search("image this");
    QCOMPARE(shownWorkspace(app), "Image");
    app.search("method eloreta");
    QCOMPARE(app.result().image().method->id, "eloreta");
    app.showTab("workspaces", "Review");
    app.search("absolute thresh");
    QVERIFY(app.window.focusWidget()->objectName() == "colour-from" && app.window.focusWidget()->isVisible());
    app.search("no such thing");
    VERIFY_CONTAINS(app.find<QTreeWidget>("commands")->topLevelItem(0)->text(0), "Nothing has");
    QTest::keyClick(app.find("commandSearch"), Qt::Key_Escape);
    QVERIFY(!isInSight(app, "commands") && app.window.focusWidget()->objectName() == "colour-from");
    const std::vector<ui::Command> commands = ui::commandsOf(app.window);
    QCOMPARE(ui::commandsMatching(commands, "glossary").front().place, "Manual");
    QVERIFY(!ui::commandsMatching(commands, "redo").front().enabled);
  }

  void reviewsMenuIsShort() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    emit app.traces()->customContextMenuRequested({200, 100});
    VERIFY_BELOW(QApplication::activePopupWidget()->actions().size(), 15);
    QApplication::activePopupWidget()->close();
  }

  void aDoubleClickEnlargesAnyViewAndChangesNothing() {
    WindowDriver app;
    app.window.activateWindow();
    app.openDemo();
    const ui::ImagingRequest request = app.window.model().request();
    for (const char* name : {"axial", "sagittal", "head", "topography", "voxel", "butterfly", "tuning"}) {
      QWidget* view = app.find<ui::Canvas>(name);
      const QRect before(view->mapTo(&app.window, QPoint()), view->size());
      const auto* field = qobject_cast<ui::TopographyView*>(view);
      app.doubleClick(view, field != nullptr ? field->sensorPixel(3)
                                             : QPointF(before.width() * 0.6, before.height() * 0.6));
      QVERIFY2(view->width() > 700 && view->height() > 550, name);
      QVERIFY2(app.window.model().request() == request, name);
      app.keepPicture(QString("enlarged-") + name);
      name[0] == 'a' ? app.doubleClick(view, view->rect().center()) : QTest::keyClick(view, Qt::Key_Escape);
      app.settle();
      QTRY_COMPARE(QRect(view->mapTo(&app.window, QPoint()), view->size()), before);
    }
    app.trigger("Enlarge");
    QVERIFY(isInSight(app, "enlarged"));
    app.showTab("workspaces", "Compare");
    QVERIFY(!isInSight(app, "enlarged"));
  }

  void norDoesItDropATrialOrMarkAChannel() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    auto* field = app.find<ui::TopographyView>("reviewTopography");
    app.doubleClick(field, field->sensorPixel(3));
    QVERIFY(isInSight(app, "enlarged") && std::ranges::count(app.view().bad, true) == 0);
    app.average("5");
    const auto trials = app.result().image().recording->conditions[0].trials;
    app.showTab("workspaces", "Trials");
    app.doubleClick(app.find("trialImage"), {200, 60});
    QVERIFY(isInSight(app, "enlarged") && app.model().recipe().epochs.dropped.empty());
    QCOMPARE(app.result().image().recording->conditions[0].trials, trials);
  }

  void everyViewOfEveryWorkspaceEnlargesAndComesBack() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.showTab("reviewDetails", "Spectrum");
    app.average("5");
    app.trigger("Keep the image");
    app.window.addToStudy({asText(writeStudy(scratch, 3))});
    auto* workspaces = app.find<QTabWidget>("workspaces");
    int enlarged = 0;
    for (int tab = 0; tab < workspaces->count(); ++tab) {
      workspaces->setCurrentIndex(tab);
      app.settle();
      QList<QWidget*> views = workspaces->currentWidget()->findChildren<QWidget*>();
      views.removeIf([](const QWidget* one) {
        return !ui::isView(one) || !one->isVisible() || one->objectName() == "colourBar";
      });
      for (QWidget* view : views) {
        const QSize before = view->size();
        app.window.exporter().enlarge(*view);
        app.settle();
        QVERIFY2(view->isVisible() && view->width() > 700 && view->height() > 500,
                 qPrintable(view->objectName()));
        app.clickAndWait("putBack");
        QTRY_VERIFY2(view->isVisible() && view->size() == before, qPrintable(view->objectName()));
        ++enlarged;
      }
    }
    QVERIFY(enlarged > 35);
  }

  void theLayoutIsRememberedAndCanBeReset() {
    const auto leftColumn = [](WindowDriver& app) {
      return app.find<QSplitter>("imageWorkspace")->sizes()[0];
    };
    int usual = 0;
    {
      WindowDriver app;
      app.window.showAsLastTime();
      app.window.resize(1360, 700);
      app.openDemo();
      usual = leftColumn(app);
      app.find<QSplitter>("imageWorkspace")->setSizes({300, 760, 295});
      app.trigger("Negative up");
      QVERIFY(app.window.close());
    }
    WindowDriver later;
    later.window.showAsLastTime();
    later.openDemo();
    QCOMPARE(later.window.size(), QSize(1360, 700));
    VERIFY_BELOW(std::abs(leftColumn(later) - 300), 4);
    QVERIFY(!later.action("Negative up")->isChecked());
    later.trigger("Reset the layout");
    QCOMPARE(leftColumn(later), usual);
    QSettings().remove("v1");
  }

  void emptyPanesGiveWayAndADipoleHasItsCourse() {
    WindowDriver app;
    app.openDemo();
    const int narrow = app.find("topography")->width();
    app.choose("method", "Dipole fit");
    QVERIFY(!isInSight(app, "voxel") && !isInSight(app, "tuning") &&
            app.find("topography")->width() > narrow);
    app.window.model().change([](ui::ImagingRequest& request) { request.settings.window = {0.08, 0.12}; });
    app.settle();
    const auto* course = app.find<ui::ChartView>("voxel");
    const FittedDipole& dipole = app.result().image().solution->dipoles.front();
    const double size = 1e9 * dipole.moment.norm();
    VERIFY_CONTAINS(course->valuesAt(course->toPixel(1e3 * dipole.time, size)),
                    ui::shortNumber(size) + " nA·m");
    app.choose("method", "sLORETA");
    QVERIFY(app.find("tuning")->height() > 100);
  }

  void everyMethodAnswersOneQuestionAndOneIsRecommended() {
    std::multiset<std::string> listed;
    for (const ui::MethodGroup& group : ui::methodGroups()) {
      VERIFY_BELOW(group.methods.size(), 7);
      for (const Method* method : group.methods) listed.insert(method->id);
    }
    for (const Method& method : methods()) QCOMPARE(listed.count(method.id), 1U);

    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.average("5");
    VERIFY_CONTAINS(app.text("methodAdvice"), "Recommended here: sLORETA");
    QVERIFY(!isInSight(app, "useRecommended"));
    app.window.model().change([](ui::ImagingRequest& request) {
      request.settings.contrast.band = FrequencyBand{8, 13};
    });
    app.settle();
    VERIFY_CONTAINS(app.text("methodAdvice"), "Recommended here: DICS");
    app.clickAndWait("useRecommended");
    QCOMPARE(app.find<QComboBox>("method")->currentText(), "DICS ★");
  }

  void warningsComeFirstOnceAndWithTheirRemedy() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.average("5");
    app.showTab("workspaces", "Compare");
    const std::vector<ui::Note> notes = ui::notesOf(app.window.model());
    QVERIFY(notes.front().warns && std::ranges::is_partitioned(notes, &ui::Note::warns));
    QCOMPARE(app.notes().count("no electrode positions"), 1);
    QVERIFY(!app.notes().contains("Not reliable") &&
            !app.find<QLabel>("note")->text().contains("Give a layout"));
    app.clickAndWait("layoutRemedy");
    QVERIFY(shownWorkspace(app) == "Review" && app.find<QDialog>("")->isVisible());
  }

  void theRankedPhrasesAreStillThoseOfTheCore() {
    QString sources;
    for (QDirIterator files(asText(projectFile("core")), {"*.cpp"}, QDir::Files,
                            QDirIterator::Subdirectories);
         files.hasNext();)
      sources += asText(readFile(files.next().toStdString()));
    sources.remove(QRegularExpression(R"("\s+")"));
    for (const std::string& phrase : ui::knownNotePhrases())
      QVERIFY2(sources.contains(asText(phrase)), phrase.c_str());
  }
};

REGISTER_SUITE(ShellTest);

}  // namespace sourcescope::test

#include "shell_test.moc"
