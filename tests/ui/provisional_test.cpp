#include <QPushButton>
#include <QSlider>

#include "tests/support/files.h"
#include "tests/ui/window_driver.h"

namespace sourcescope::test {

// The quick first maps of the iterative methods.
class ProvisionalTest : public QObject {
  Q_OBJECT

  // Moves the slider, and calls `then` while the provisional map is on the screen.
  static bool whileProvisional(WindowDriver& app, const std::function<void()>& then) {
    bool seen = false;
    QObject watch;
    connect(&app.window.model(), &ui::Model::pictureChanged, &watch, [&] {
      if (app.result().isProvisional() && !std::exchange(seen, true)) then();
    });
    auto* slider = app.find<QSlider>("regSlider");
    slider->setValue(slider->value() + 3);
    app.settle();
    return seen;
  }

 private slots:
  void aFirstMapIsMarkedAndThenReplaced() {
    WindowDriver app;
    app.openDemo();
    QVERIFY(!whileProvisional(app, [] {}));
    for (const char* method : {"AGMN-RUG", "eLORETA", "Champagne"}) {
      app.choose("method", method);
      QString marks;
      QVERIFY(whileProvisional(app, [&] {
        marks = app.text("summary") + app.text("verdict");
        app.keepPicture("provisional");
      }));
      VERIFY_CONTAINS(marks, "Provisional map.");
      VERIFY_CONTAINS(marks, "The exact map follows");
      const ui::PaneResult& pane = app.result().panes[0];
      QVERIFY(pane.image.verdict && !app.text("summary").contains("Provisional"));
      QVERIFY(pane.image.map == Pipeline().image(pane.image.recording, pane.settings).map);
    }
  }

  void aProvisionalMapIsNeitherSavedNorLeft() {
    const Scratch scratch;
    WindowDriver app;
    app.openDemo();
    app.choose("method", "AGMN-RUG");
    QVERIFY(whileProvisional(app, [&] { app.window.exporter().saveMap(asText(scratch.path("map.npy"))); }));
    VERIFY_CONTAINS(app.failure(), "still provisional");
    QVERIFY(!std::filesystem::exists(scratch.path("map.npy")));

    const ui::ImagingResult before = app.result();
    QVERIFY(whileProvisional(app, [&] { app.window.model().cancel(); }));
    QCOMPARE(app.result().image().solution, before.image().solution);
    QVERIFY(app.window.model().request() == before.request);
  }

  void playingShowsExactMapsOnly() {
    WindowDriver app;
    app.openDemo();
    app.choose("method", "AGMN-RUG");
    std::vector<bool> frames;
    const QObject watch;
    connect(&app.window.model(), &ui::Model::pictureChanged, &watch,
            [&] { frames.push_back(app.result().isProvisional()); });
    app.find<QPushButton>("play")->setChecked(true);
    QTRY_VERIFY_WITH_TIMEOUT(frames.size() >= 4, 60'000);
    app.find<QPushButton>("play")->setChecked(false);
    app.settle();
    QCOMPARE(std::ranges::count(frames, true), 0);
  }
};

REGISTER_SUITE(ProvisionalTest);

}  // namespace sourcescope::test

#include "provisional_test.moc"
