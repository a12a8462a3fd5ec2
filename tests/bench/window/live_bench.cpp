// What a person feels in the real window, on the shared 306-channel recording.
#include <benchmark/benchmark.h>
#include <QApplication>
#include <QProcess>
#include <QPushButton>
#include <QSlider>
#include <QTabWidget>
#include "tests/bench/window/painting.h"
#include "tests/support/files.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"
#include "ui/views/cortex_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::test {

namespace {

double elapsedMilliseconds(const QElapsedTimer& timer) {
  return 1e-6 * static_cast<double>(timer.nsecsElapsed());
}

bool showAuditory(benchmark::State& state, ui::MainWindow& window, const std::string& method) {
  if (!haveSharedData()) {
    state.SkipWithError("../shared is absent.");
    return false;
  }
  window.show();
  window.openFile(asText(audvis()->name));
  paintResult(window);
  window.model().change([&](ui::ImagingRequest& request) {
    request.settings.condition = "Right Auditory";
    request.settings.time = 0.093;
    request.settings.space.spacing = 4.77 * kMillimetre;
    request.panes[0].method = {method, {{"reg", "0.1"}}};
  });
  paintResult(window);
  state.counters["points"] = static_cast<double>(window.model().result()->image().space->size());
  return true;
}

// The median from a change to the map's pixels and to those of all views: as single steps, and with a mouse
// button held, as in a drag.
void timeChanges(benchmark::State& state, ui::MainWindow& window, const std::function<void(int)>& change,
                 bool cortex = false) {
  const auto measure = [&](const std::string& name) {
    std::map<std::string, std::array<double, 61>> times;
    for (int step = 0; step < 61; ++step) {
      QElapsedTimer timer;
      timer.start();
      change(step);
      cortex ? paintMap<ui::CortexView>(window) : paintMap<ui::SliceView>(window);
      times["_map_ms"].at(step) = elapsedMilliseconds(timer);
      paintViews(window);
      times["_all_ms"].at(step) = elapsedMilliseconds(timer);
      if (name == "drag") continue;
      paintResult(window);
      times["_verdict_ms"].at(step) = elapsedMilliseconds(timer);
    }
    for (auto& [part, values] : times) {
      std::ranges::sort(values);
      state.counters[name + part] = values[values.size() / 2];
    }
  };
  const QPoint statusBar(window.width() / 2, window.height() - 5);
  for ([[maybe_unused]] auto once : state) {
    measure("step");
    QTest::mousePress(window.windowHandle(), Qt::LeftButton, {}, statusBar);
    measure("drag");
    QTest::mouseRelease(window.windowHandle(), Qt::LeftButton, {}, statusBar);
  }
}

// A new band and window at each step, for 100 simulated trials of 1.5 s at 500 Hz in that helmet.
void boxToPixels(benchmark::State& state, const std::string& method) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  ui::MainWindow window;
  window.show();
  ui::RecordingSource source;
  source.loaded.recording = TrialMaker::inHelmetOf(*audvis(), 500).epochs(50, {-0.5, 1}, 1, {});
  AnalysisSettings settings;
  settings.space.spacing = 5.17 * kMillimetre;
  settings.method.id = method;
  settings.contrast.minus = "b";
  settings.contrast.band = FrequencyBand{8, 13};
  window.model().open(source, settings);
  paintResult(window);
  state.counters["points"] = static_cast<double>(window.model().result()->image().space->size());
  timeChanges(state, window, [&](int step) {
    window.model().change([&](ui::ImagingRequest& request) {
      request.settings.contrast.band = FrequencyBand{8.0 + step % 7, 16.0 + step % 7};
      request.settings.window = Interval{0.1, 0.5 + 0.01 * (step % 31)};
    });
  });
}

void sliderToPixels(benchmark::State& state, const std::string& method, Show show) {
  ui::MainWindow window;
  if (!showAuditory(state, window, method)) return;
  window.model().change([&](ui::ImagingRequest& request) { request.panes[0].show = show; });
  paintResult(window);
  auto* slider = window.findChild<QWidget*>("imageWorkspace")->findChild<QSlider*>("regSlider");
  const int middle = slider->value();
  timeChanges(state, window, [&](int step) { slider->setValue(middle + 1 + step % 19); });
}

// Every vertex of fsaverage5 is a source, and the Cortex workspace shows four views of it.
void cortexSliderToPixels(benchmark::State& state) {
  ui::MainWindow window;
  if (!showAuditory(state, window, "sloreta")) return;
  window.model().change([](ui::ImagingRequest& request) {
    request.settings.space.cortex = sharedData("fsaverage5");
    request.settings.space.vertices = 20484;
  });
  auto* workspace = window.findChild<QWidget*>("cortexWorkspace");
  window.findChild<QTabWidget*>("workspaces")->setCurrentWidget(workspace);
  paintResult(window);
  state.counters["points"] = static_cast<double>(window.model().result()->image().space->size());
  auto* slider = workspace->findChild<QSlider*>("regSlider");
  const int middle = slider->value();
  timeChanges(
      state, window, [&](int step) { slider->setValue(middle + 1 + step % 19); }, true);
}

// Each frame is the exact map of its sample, with the method's own choice of regularisation.
void playing(benchmark::State& state, const std::string& method) {
  ui::MainWindow window;
  if (!showAuditory(state, window, method)) return;
  window.model().change([&](ui::ImagingRequest& request) { request.panes[0].method = {method}; });
  paintResult(window);
  int frames = 0;
  const QObject watch;
  QObject::connect(&window.model(), &ui::Model::pictureChanged, &watch, [&] { ++frames; });
  auto* play = window.findChild<QWidget*>("imageWorkspace")->findChild<QPushButton*>("play");
  for ([[maybe_unused]] auto once : state) {
    play->setChecked(true);
    while (frames < 80) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
    play->setChecked(false);
  }
  state.counters["frames"] = {static_cast<double>(frames), benchmark::Counter::kIsRate};
}

void timeCursorToPixels(benchmark::State& state, const std::string& method) {
  ui::MainWindow window;
  if (!showAuditory(state, window, method)) return;
  timeChanges(state, window, [&](int step) {
    window.model().change([&](ui::ImagingRequest& request) { request.settings.time = 0.05 + 0.002 * step; });
  });
}

// The longest gap between the ticks of a 1 ms timer: while the first recording opens, and then while every
// method, other channels, a BEM and other data are computed and drawn in turn.
void longestStall(benchmark::State& state) {
  ui::MainWindow window;
  window.show();
  if (!QTest::qWaitForWindowExposed(&window)) state.SkipWithError("The window did not appear.");
  paintResult(window);
  QElapsedTimer sinceTick;
  double longest = 0;
  const auto tick = [&] {
    longest = std::max(longest, elapsedMilliseconds(sinceTick));
    sinceTick.start();
  };
  QTimer ticker;
  ticker.setTimerType(Qt::PreciseTimer);
  QObject::connect(&ticker, &QTimer::timeout, tick);
  ticker.start(1);
  sinceTick.start();
  if (!showAuditory(state, window, "sloreta")) return;
  tick();
  state.counters["opening_ms"] = std::exchange(longest, 0);
  const auto show = [&](const std::function<void(ui::ImagingRequest&)>& change) {
    window.model().change(change);
    paintResult(window);
  };
  for ([[maybe_unused]] auto once : state) {
    for (const Method& method : methods())
      show([&](ui::ImagingRequest& request) { request.panes[0].method = {method.id}; });
    show([](ui::ImagingRequest& request) { request.settings.channels = ChannelChoice::Eeg; });
    show([](ui::ImagingRequest& request) { request.settings.channels = ChannelChoice::Meg; });
    show([](ui::ImagingRequest& request) { request.settings.condition = "Left Auditory"; });
    show([](ui::ImagingRequest& request) { request.settings.head.kind = HeadKind::Bem; });
    window.model().openDemo();
    paintResult(window);
    tick();
  }
  state.counters["stall_ms"] = longest;
}

// The whole process, which also writes the picture to a file.
void startToFirstPicture(benchmark::State& state, bool demo) {
  if (!demo && !haveSharedData()) state.SkipWithError("../shared is absent.");
  const Scratch scratch;
  qputenv("XDG_CONFIG_HOME", scratch.path("").c_str());
  for ([[maybe_unused]] auto timed : state) {
    QStringList arguments{"--screenshot", asText(scratch.path("window.png"))};
    if (!demo) arguments << asText(sharedData("audvis/audvis-ave.fif.gz"));
    if (QProcess::execute(asText(builtProgram("sourcescope")), arguments) != 0)
      state.SkipWithError("It failed.");
  }
}

BENCHMARK_CAPTURE(boxToPixels, dics, "dics")->Iterations(1);
BENCHMARK_CAPTURE(boxToPixels, sloreta, "sloreta")->Iterations(1);

#define LIVE_BENCHMARK(...) BENCHMARK_CAPTURE(__VA_ARGS__)->Unit(benchmark::kMillisecond)->UseRealTime()
LIVE_BENCHMARK(sliderToPixels, sloreta, "sloreta", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, lcmv, "lcmv", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, pointSpread, "sloreta", Show::PointSpread)->Iterations(1);
BENCHMARK(cortexSliderToPixels)->Unit(benchmark::kMillisecond)->UseRealTime()->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, agmnRug, "agmn-rug", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, eloreta, "eloreta", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, champagne, "champagne", Show::Map)->Iterations(1);
LIVE_BENCHMARK(timeCursorToPixels, sloreta, "sloreta")->Iterations(1);
LIVE_BENCHMARK(timeCursorToPixels, agmnRug, "agmn-rug")->Iterations(1);
LIVE_BENCHMARK(timeCursorToPixels, champagne, "champagne")->Iterations(1);
LIVE_BENCHMARK(playing, agmnRug, "agmn-rug")->Iterations(1);
BENCHMARK(longestStall)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(1);
LIVE_BENCHMARK(startToFirstPicture, demo, true)->Iterations(3);
LIVE_BENCHMARK(startToFirstPicture, audvis, false)->Iterations(3);

}  // namespace

}  // namespace sourcescope::test
