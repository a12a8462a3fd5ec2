#include <QClipboard>
#include <QSlider>
#include <QSplitter>
#include "core/io/open.h"
#include "core/study/session/session_file.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

class SessionTest : public QObject {
  Q_OBJECT

  static void setValue(WindowDriver& app, const std::string& parameter, const std::string& value) {
    app.window.model().change(
        [&](ui::ImagingRequest& request) { request.panes[0].method.values[parameter] = value; });
    app.settle();
  }

  static std::string saveAs(WindowDriver& app, const std::string& path) {
    app.answers << asText(path);
    app.trigger("Save the session as");
    return path;
  }

  static Eigen::MatrixXd mapOf(WindowDriver& app) { return app.result().panes[0].shown.map.cast<double>(); }

  // The difference from the window's map, the greater of `run` and of a new window.
  static double reopenedError(WindowDriver& app, const Scratch& scratch) {
    static int serial = 0;
    const std::string session = saveAs(app, scratch.path(concat(++serial, ".sourcescope")));
    const CliResult run = runCli({"run", session, "--out", session + ".npy"});
    if (run.status != 0) qFatal("%s", qPrintable(run.err));
    WindowDriver later;
    later.open(session);
    if (!later.failure().isEmpty()) qFatal("%s", qPrintable(later.failure()));
    return std::max(relativeError(loadNpy(session + ".npy"), mapOf(app)),
                    relativeError(mapOf(later), mapOf(app)));
  }

  // Runs the clipboard's command in a shell, with the built program on its path.
  static Eigen::MatrixXd copiedMap(const Scratch& scratch) {
    QProcess shell;
    shell.setWorkingDirectory(asText(scratch.path("")));
    const QString programs = QFileInfo(asText(builtProgram("sourcescope-cli"))).path();
    const QString script = "PATH=\"$1:$PATH\"\n" + QGuiApplication::clipboard()->text() + " --out copied.npy";
    shell.start("sh", {asText(scratch.write("copied.sh", script.toStdString())), programs});
    if (!shell.waitForFinished(-1) || shell.exitCode() != 0)
      qFatal("%s", shell.readAllStandardError().constData());
    return loadNpy(scratch.path("copied.npy"));
  }

  // With names that would be run, or taken for markup or a format, if they did not stay text.
  static std::string oddAverage(const Scratch& scratch) {
    Recording recording = simulate(auditorySimulation());
    const std::array names{"=1+1", "<b>x</b>", "%s %1", "$(touch x) 'y'"};
    for (size_t i = 0; i < names.size(); ++i) recording.channels[i].name = names.at(i);
    recording.noise.reset();
    recording.conditions[0].name = "<i>$(touch x)</i>";
    std::string path = scratch.path("Пациент <b> $(touch x)'s-ave.fif");
    saveRecording(path, recording);
    return path;
  }

 private slots:
  void theWholeStateComesBack() {
    const Scratch scratch;
    const std::string session = scratch.path("night.sourcescope");
    Session before;
    Eigen::MatrixXd map;
    {
      ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
      app.showAsRecorded();
      app.fromMenu("X1", "ECG");
      app.model().toggleBad(3);
      app.model().events().add({20, 2, "bad: <b>movement</b>"});
      app.pick("montage", "Longitudinal");
      app.type("highPass", "1");
      app.type("sensitivity", "15");
      app.click("negativeUp");
      app.model().goTo(ClinicalEeg::kSpikeTime, ClinicalEeg::kSpikeTime);
      app.showTab("reviewPanels", "Preprocess");
      app.pick("reference", "Average");
      app.average("5");
      app.choose("method", "dSPM");
      app.find<QSlider>("threshold")->setValue(70);
      app.window.model().moveCursor({0.02, 0.01, 0.06});
      app.choose("headContent", "Topography");
      app.find<QSplitter>("imageWorkspace")->setSizes({330, 780, 250});
      app.showTab("workspaces", "Compare");
      app.choose("paneCount", "Three");
      QVERIFY(app.window.sessions().isModified());
      saveAs(app, session);
      QVERIFY(!app.window.sessions().isModified());
      VERIFY_CONTAINS(app.window.windowTitle(), "night.sourcescope");
      before = app.window.sessions().session();

      map = mapOf(app);
      QVERIFY(app.window.close());
      QCOMPARE(app.asked.size(), 1);
    }
    ReviewDriver later(session);
    QCOMPARE(later.failure(), "");
    const Session after = later.window.sessions().session();
    QVERIFY(after.imaging == before.imaging && after.review == before.review);
    for (const auto& option : before.window) {
      if (option.first.find("-split-") == std::string::npos)
        QVERIFY2(std::ranges::count(after.window, option) == 1, option.first.c_str());
    }
    QVERIFY(mapOf(later) == map);
    QCOMPARE(later.result().panes.size(), 3U);
    QVERIFY(!later.window.sessions().isModified() && !later.action("Undo")->isEnabled());
    later.showTab("workspaces", "Image");
    VERIFY_BELOW(std::abs(later.find<QSplitter>("imageWorkspace")->sizes()[0] - 330), 10);
    later.showTab("workspaces", "Review");
    QCOMPARE(later.find<QComboBox>("reference")->currentText(), "Average");
    QVERIFY(!later.find<QAbstractButton>("negativeUp")->isChecked() && later.view().bad[3]);
    QCOMPARE(later.view().cursor, ClinicalEeg::kSpikeTime);
    later.keepPicture("session-review");
  }

  void nothingOfOnePatientStaysWithTheNext() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("first.edf")));
    app.model().goTo(ClinicalEeg::kSpikeTime, ClinicalEeg::kSpikeTime);
    app.settle();
    app.model().imageMarked();
    app.settle();
    app.showTab("workspaces", "Review");
    app.model().toggleBad(3);
    app.showTab("workspaces", "Image");
    VERIFY_CONTAINS(app.failure(), "before Review's bad channels changed");
    saveAs(app, scratch.path("first.sourcescope"));

    const std::string second = ClinicalEeg().save(scratch.path("second.edf"));
    app.open(second);
    QVERIFY(app.window.model().result() == nullptr && !app.action("Undo")->isEnabled());
    QCOMPARE(pathsOf(app.window.sessions().session()), std::vector{second});

    saveAs(app, scratch.path("second.sourcescope"));
    app.openDemo();
    QVERIFY(app.window.sessions().path().isEmpty() && pathsOf(app.window.sessions().session()).empty());
    QVERIFY(app.window.model().result() != nullptr && !app.window.sessions().isModified());
  }

  void undoTakesBackATypedValueAndRestsDuringALesson() {
    WindowDriver app;
    app.window.activateWindow();
    QVERIFY(QTest::qWaitForWindowActive(&app.window));
    app.openDemo();
    const Eigen::MatrixXd before = mapOf(app);
    app.type("reg", "0.3");
    QVERIFY(mapOf(app) != before);
    app.showTab("workspaces", "Learn");
    QVERIFY(!app.action("Undo")->isEnabled());
    app.showTab("workspaces", "Image");
    app.find("reg")->setFocus();
    QTest::keyClick(app.window.windowHandle(), Qt::Key_Z, Qt::ControlModifier);
    app.settle();
    QVERIFY(mapOf(app) == before);
  }

  // Sessions of every released version must open for ever: never edit this file.
  void aVersionOneSessionOpensWhole() {
    const Scratch scratch;
    const ClinicalEeg eeg{.inSphere = true};
    static_cast<void>(eeg.save(scratch.path("night.edf")));
    const std::string session =
        scratch.write("v1.sourcescope", readFile(projectFile("tests/fixtures/session-v1.sourcescope")));
    ReviewDriver app(session);
    QVERIFY(!app.failure().contains("passed over"));
    QCOMPARE(app.window.sessions().path(), asText(session));
    const Reconstruction& image = app.result().image();
    QCOMPARE(image.method->id + " " + image.parameters.at("reg"), "sloreta 0.2");
    QCOMPARE(image.recording->conditions[0].trials, ClinicalEeg::kTriggers - 1);
    VERIFY_BELOW((image.peaks[0].position - eeg.response).norm(), 0.025);
    QCOMPARE(app.window.model().display().threshold, 0.7);
    QCOMPARE(app.model().events().events(false).size(), 3U);
    QVERIFY(app.view().bad[3] && app.view().montage == MontageKind::Longitudinal &&
            app.view().filter.highPass == 1);
    QCOMPARE(app.view().cursor, ClinicalEeg::kSpikeTime);
    QCOMPARE(app.lines().back().label, "X1");
    QCOMPARE(app.window.cleaning().request().settings.method, "obs");
    QCOMPARE(runCli({"run", session, "--out", scratch.path("v1.npy")}).status, 0);
    QVERIFY(loadNpy(scratch.path("v1.npy")) == mapOf(app));
  }

  void runGivesTheWindowsNumbersFromEveryKindOfData() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    app.model().toggleBad(0);
    app.type("highCut", "40");
    app.model().goTo(ClinicalEeg::kSpikeTime - 0.01, ClinicalEeg::kSpikeTime + 0.01);
    app.settle();
    app.clickAndWait("imageThis");
    QCOMPARE(reopenedError(app, scratch), 0.0);
    app.showTab("workspaces", "Review");
    app.model().events().add({4.9, 0.5, "bad"});
    app.average("5");
    app.choose("method", "AGMN");
    QCOMPARE(reopenedError(app, scratch), 0.0);
    app.window.model().setSimulating(true);
    app.settle();
    QCOMPARE(reopenedError(app, scratch), 0.0);
    app.openDemo();
    app.choose("show", "Point-spread");
    app.window.model().moveCursor({0.03, 0.01, 0.06});
    app.settle();
    QCOMPARE(reopenedError(app, scratch), 0.0);
  }

  void aCleanedRecordingIsRunToo() {
    const Scratch scratch;
    saveStream(scratch.path("scan.fif"), simulateScan({.channels = 16, .seconds = 45}).recording);
    ReviewDriver app(scratch.path("scan.fif"));
    app.showTab("workspaces", "Clean");
    ui::CleanModel& model = app.window.cleaning();
    model.moveBeat(model.picture()->cleaning->beats->times.at(4), {});
    app.settle();
    for (const char* button : {"imageCleanedErp", "imageCleanedPage"}) {
      app.showTab("workspaces", "Clean");
      if (!model.isApplied()) app.clickAndWait("applyCleaning");
      app.clickAndWait(button);
      QCOMPARE(reopenedError(app, scratch), 0.0);
    }
    model.exportResult(scratch.path("window.npy"));
    app.settle();
    QCOMPARE(
        runCli({"run", scratch.path("window.npy.settings.json"), "--cleaned-out", scratch.path("run.npy")})
            .status,
        0);
    QVERIFY(readFile(scratch.path("run.npy")) == readFile(scratch.path("window.npy")));
  }

  void theCopiedCommandGivesTheMap() {
    const Scratch scratch;
    WindowDriver app;
    app.open(oddAverage(scratch));
    for (Index row = 0; row < 4; ++row) app.window.model().toggleBad(row);
    app.window.model().change([](ui::ImagingRequest& request) {
      request.settings.condition = "<i>$(touch x)</i>";
      request.settings.window = {-0.01, 0.12};
    });
    setValue(app, "reg", "0.37");
    for (const char* show : {"Source map", "Beam response"}) {
      app.choose("show", show);
      app.trigger("Copy as command");
      VERIFY_CONTAINS(QGuiApplication::clipboard()->text(), "--reg=0.37");
      QVERIFY(copiedMap(scratch) == mapOf(app));
    }
    app.openDemo();
    app.answers << "Save" << asText(scratch.path("it's $(touch x).sourcescope"));
    app.trigger("Copy as command");
    QTRY_VERIFY(QGuiApplication::clipboard()->text().startsWith("sourcescope-cli run "));
    QVERIFY(copiedMap(scratch) == mapOf(app));
    QVERIFY(!scratch.files().contains("x"));
  }

  void namesStayTextAndCanBeLeftOutOfTheReport() {
    const Scratch scratch;
    WindowDriver app;
    app.open(oddAverage(scratch));
    for (Index row = 0; row < 4; ++row) app.window.model().toggleBad(row);
    app.settle();
    VERIFY_CONTAINS(app.text("recordingName"), "<b>");
    for (const QLabel* label : app.window.findChildren<QLabel*>()) {
      if (label->text().contains("<b> $") || label->text().contains("<i>$") || label->text().contains("<b>x"))
        QCOMPARE(label->textFormat(), Qt::PlainText);
    }
    const auto reportText = [&](const std::string& name) {
      app.window.exporter().saveReport(asText(scratch.path(name)));
      app.settle();
      QProcess reader;
      reader.start("pdftotext", {"-raw", asText(scratch.path(name)), "-"});
      reader.waitForFinished();
      return QString::fromUtf8(reader.readAllStandardOutput()).simplified() +
             asText(readFile(scratch.path(name + ".settings.json")));
    };
    const QString whole = reportText("whole.pdf");
    app.trigger("Leave out patient details");
    const QString without = reportText("without.pdf");
    app.trigger("Leave out patient details");
    const char* version = "Sourcescope " SOURCESCOPE_VERSION;
    for (const char* text : {"=1+1", "<b>x</b>", "%s %1", "<i>$(touch x)</i>", version}) {
      VERIFY_CONTAINS(whole.section('{', 0, 0), text);
      VERIFY_CONTAINS(without.section('{', 0, 0), text);
    }
    QVERIFY(whole.section('{', 0, 0).contains("Пациент") && !without.contains("Пациент"));
  }

  void undoAndRedoWalkThroughEveryWorkspace() {
    const Scratch scratch;
    ReviewDriver app(ClinicalEeg().save(scratch.path("night.edf")));
    const auto state = [&] {
      Session session = app.window.sessions().session();
      return std::tuple(session.imaging, session.review, app.window.cleaning().request().setup(),
                        app.window.model().result() ? mapOf(app).sum() : 0);
    };
    const std::vector<std::pair<QString, std::function<void()>>> steps{
        {"a bad channel", [&] { app.model().toggleBad(2); }},
        {"an annotation", [&] { app.model().events().remove({2}); }},
        {"the montage", [&] { app.pick("montage", "Referential"); }},
        {"the layout", [&] { app.fromMenu("X1", "ECG"); }},
        {"the filter", [&] { app.type("timeConstant", "0.1"); }},
        {"the imaged data", [&] { app.click("imageThis"); }},
        {"the method", [&] { app.choose("method", "dSPM"); }},
        {"“Reg", [&] { setValue(app, "reg", "3"); }},
        {"the cleaning", [&] {
           app.window.cleaning().change(
               [](ui::CleanRequest& request) { request.simulation = {.channels = 4, .seconds = 10}; });
         }}};
    std::vector states{state()};
    for (const auto& step : steps) {
      step.second();
      app.settle();
      QTRY_VERIFY2(app.action("Undo")->text().contains(step.first), qPrintable(step.first));
      states.push_back(state());
    }
    // A change that fails is no step.
    app.window.model().change(
        [](ui::ImagingRequest& request) { request.settings.noiseFile = "absent-cov.fif"; });
    app.settle();
    for (size_t i = steps.size(); i-- > 0;) {
      app.trigger("Undo");
      QVERIFY2(state() == states[i], qPrintable(steps[i].first));
    }
    QVERIFY(!app.action("Undo")->isEnabled() && !app.model().unsaved());
    for (size_t i = 0; i < steps.size(); ++i) {
      app.trigger("Redo");
      QVERIFY2(state() == states[i + 1], qPrintable(steps[i].first));
    }
    app.trigger("Undo");
    app.model().toggleBad(5);
    app.settle();
    QTRY_VERIFY(!app.action("Redo")->isEnabled());
  }

  void unsavedWorkIsAskedAbout() {
    const Scratch scratch;
    WindowDriver app;
    app.openDemo();
    app.type("timeFrom", "120");
    QVERIFY(!app.window.sessions().isModified());
    setValue(app, "reg", "2");
    app.answers << "Cancel";
    QVERIFY(!app.window.close());
    app.answers << "Save" << asText(scratch.path("demo"));
    app.trigger("Close");
    QTRY_VERIFY(!app.window.model().result());
    app.open(scratch.path("demo.sourcescope"));
    QCOMPARE(app.result().image().parameters.at("reg"), "2");
    app.type("timeFrom", "90");
    app.answers << "Discard";
    QVERIFY(app.window.close());
    VERIFY_CONTAINS(app.asked.back(), "demo.sourcescope has changed");
  }

  void aMovedFileIsAskedForAndAChangedOrNewerOneIsTold() {
    const Scratch scratch;
    WindowDriver app;
    saveRecording(scratch.path("a-ave.fif"), simulate(auditorySimulation()));
    app.open(scratch.path("a-ave.fif"));
    const std::string session = saveAs(app, scratch.path("s.sourcescope"));
    const Eigen::MatrixXd map = mapOf(app);
    app.trigger("Close");
    std::filesystem::rename(scratch.path("a-ave.fif"), scratch.path("b-ave.fif"));
    app.answers << "Cancel";
    app.open(session);
    QTRY_VERIFY(app.failure().contains("a-ave.fif: The file does not exist"));
    app.answers << "Find" << asText(scratch.path("b-ave.fif"));
    app.open(session);
    QTRY_VERIFY_WITH_TIMEOUT(!app.window.sessions().path().isEmpty(), 240000);
    QVERIFY(mapOf(app) == map && app.failure().isEmpty() && app.window.sessions().isModified());
    app.trigger("Save the session");
    saveRecording(scratch.path("b-ave.fif"), auditoryDemo());
    app.open(session);
    VERIFY_CONTAINS(app.failure(), "b-ave.fif has changed");
    app.open(scratch.write("newer.sourcescope", R"({"format": "sourcescope-session", "version": 3})"));
    VERIFY_CONTAINS(app.failure(), "newer Sourcescope");
    QVERIFY(app.window.model().result() && app.window.sessions().path() == asText(session));
  }

  // Run by the next test as a process of its own, and killed.
  void workUntilKilled() {
    const QString file = qEnvironmentVariable("SOURCESCOPE_TEST_VICTIM");
    if (file.isEmpty()) {
      QVERIFY(ui::Autosave::orphans().isEmpty());
      return;
    }
    qputenv("XDG_DATA_HOME", qgetenv("SOURCESCOPE_TEST_DATA"));
    ReviewDriver app(file.toStdString());
    app.model().events().add({3, 1, "never saved"});
    QTest::qWait(240000);
  }

  void workIsRecoveredAfterAKill() {
    const Scratch scratch;
    QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
    environment.insert("SOURCESCOPE_TEST_VICTIM", asText(ClinicalEeg().save(scratch.path("night.edf"))));
    environment.insert("SOURCESCOPE_TEST_DATA", qEnvironmentVariable("XDG_DATA_HOME"));
    QProcess victim;
    victim.setProcessEnvironment(environment);
    victim.start(QCoreApplication::applicationFilePath(), {"session_test", "workUntilKilled"});
    const auto copies = [] { return QDir(ui::Autosave::folder()).entryList({"*.sourcescope"}).size(); };
    QTRY_COMPARE_WITH_TIMEOUT(copies(), 1, 240000);
    QVERIFY(ui::Autosave::orphans().isEmpty());
    victim.kill();
    QVERIFY(victim.waitForFinished());
    {
      WindowDriver app;
      app.answers << "Ask next time"
                  << "Recover";
      QVERIFY(!app.window.sessionMenus().offerRecovery());
      QVERIFY(app.window.sessionMenus().offerRecovery());
      app.settle();
      QCOMPARE(app.window.review().events().events(false).front().label, "never saved");
      QVERIFY(app.window.sessions().isModified() && ui::Autosave::orphans().isEmpty());
    }
    QCOMPARE(copies(), 0);
  }
};

REGISTER_SUITE(SessionTest);

}  // namespace sourcescope::test

#include "session_test.moc"
