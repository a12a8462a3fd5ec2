#include <QMenu>
#include <QMimeData>
#include <QProcess>
#include "core/io/open.h"
#include "tests/support/files.h"
#include "tests/ui/window_driver.h"

namespace sourcescope::test {

class OpeningTest : public QObject {
  Q_OBJECT

  Scratch scratch_;

  std::string saved(const std::string& name, const std::function<void(Recording&)>& alter = {}) {
    Recording recording =
        simulate({.dipoles = {{.position = Point(-0.04, 0, 0.08), .direction = Point::UnitY()}}});
    if (alter) alter(recording);
    saveRecording(scratch_.path(name), recording);
    return scratch_.path(name);
  }

  static int runWindow(const QStringList& arguments) {
    return QProcess::execute(asText(builtProgram("sourcescope")), arguments);
  }

 private slots:
  void aDroppedFileOpensAndIsRemembered() {
    WindowDriver app;
    QMimeData data;
    data.setUrls({QUrl::fromLocalFile(asText(saved("a <b> & ü-ave.fif")))});
    QDragEnterEvent enter({300, 300}, Qt::CopyAction, &data, Qt::LeftButton, {});
    QDropEvent drop({300, 300}, Qt::CopyAction, &data, Qt::LeftButton, {});
    QCoreApplication::sendEvent(&app.window, &enter);
    QVERIFY(enter.isAccepted());
    QCoreApplication::sendEvent(&app.window, &drop);
    app.settle();
    QCOMPARE(app.text("recordingName"), "a <b> & ü-ave.fif (simulated)");

    WindowDriver later;
    auto* recent = later.window.findChild<QMenu*>("recentFiles");
    emit recent->aboutToShow();
    recent->actions().front()->trigger();
    later.settle();
    VERIFY_CONTAINS(later.text("summary"), ": 0 mm");
  }

  void aBadFileLeavesTheWorkAsItWas() {
    WindowDriver app;
    app.openDemo();
    app.choose("method", "dSPM");
    app.type("reg", "0.5");
    const auto before = app.window.model().result();
    const QImage picture = pictureOf(app.find("axial"));
    const std::string whole = readFile(saved("whole-ave.fif"));
    const auto spoil = [](Recording& recording) { recording.conditions[0].data(4, 9) = std::nanf(""); };
    const std::vector<std::pair<std::string, const char*>> cases{
        {scratch_.path("missing.fif"), "exist"},
        {scratch_.write("empty.fif", ""), "is empty"},
        {scratch_.write("cut.fif", whole.substr(0, whole.size() / 2)), "truncated"},
        {scratch_.write("foreign.fif", std::string(500, 'x')), "FIF"}};
    for (const auto& [path, cause] : cases) {
      app.open(path);
      app.showTab("workspaces", "Image");
      VERIFY_CONTAINS(app.failure(), path);
      VERIFY_CONTAINS(app.failure().remove(asText(path)), cause);
      QCOMPARE(app.window.model().result(), before);
      QCOMPARE(app.find<QLineEdit>("reg")->text(), "0.5");
    }
    app.keepPicture("failure");
    app.window.findChild<QWidget*>("banner")->hide();
    app.settle();
    QCOMPARE(pictureOf(app.find("axial")), picture);

    // This one opens, so it replaces the work although it cannot be imaged yet.
    const std::string spoilt = saved("spoilt-ave.fif", spoil);
    app.open(spoilt);
    VERIFY_CONTAINS(app.failure(), spoilt);
    VERIFY_CONTAINS(app.failure(), "NaN or infinite samples in MEG 005");
    QVERIFY(app.window.model().result() == nullptr);
    app.click("remedy");
    app.settle();
    QCOMPARE(app.result().image().data->rank(), 147);
  }

  void anAverageWithoutPositionsWaitsInReviewForALayout() {
    WindowDriver app;
    app.open(saved("unplaced-ave.fif", [](Recording& recording) {
      for (Channel& channel : recording.channels) channel.position.reset();
    }));
    VERIFY_CONTAINS(app.text("placement"), "No sensor positions");
    QVERIFY(!app.find("imageThis")->isEnabled());
  }

  void theMapIsExportedButNeverOverAnInput() {
    WindowDriver app;
    const std::string input = saved("input-ave.fif");
    const std::string bytes = readFile(input);
    app.open(input);
    app.window.exportMap(asText(scratch_.path("map.npy")));
    app.settle();
    QCOMPARE(relativeError(loadNpy(scratch_.path("map.npy")), app.result().image().map.cast<double>()), 0);
    app.window.saveSimulation(asText(input));
    app.settle();
    VERIFY_CONTAINS(app.failure(), "never changed");
    QVERIFY(readFile(input) == bytes);
  }

  void theProgramTakesAScreenshot() {
    const QString picture = asText(scratch_.path("window.png"));
    QCOMPARE(runWindow({asText(saved("shown-ave.fif")), "--screenshot", picture}), 0);
    QVERIFY(countPixels(QImage(picture), isHot) > 300);
    QCOMPARE(runWindow({asText(scratch_.path("absent.fif")), "--screenshot", picture}), 1);
    QCOMPARE(runWindow({"--nonsense"}), 2);
  }
};

REGISTER_SUITE(OpeningTest);

}  // namespace sourcescope::test

#include "opening_test.moc"
