// What a person feels in the real window, on the shared 306-channel recording.
#include <benchmark/benchmark.h>
#include <QApplication>
#include <QProcess>
#include <QSlider>
#include "tests/support/files.h"
#include "tests/support/suite.h"
#include "ui/main_window.h"

namespace sourcescope::test {

namespace {

double elapsedMilliseconds(const QElapsedTimer& timer) {
  return 1e-6 * static_cast<double>(timer.nsecsElapsed());
}

// Until the result has come and every view has painted it.
void paintResult(const ui::MainWindow& window) {
  while (window.busy()) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
  QCoreApplication::processEvents();
}

bool showAuditory(benchmark::State& state, ui::MainWindow& window, const std::string& method) {
  if (!haveSharedData()) {
    state.SkipWithError("../shared is absent.");
    return false;
  }
  window.show();
  window.openFile(asText(audvis()->name));
  paintResult(window);
  window.model().change([&](ui::Work& work) {
    work.settings.condition = "Right Auditory";
    work.settings.time = 0.093;
    work.panes[0].method = {method, {{"reg", "0.1"}}};
  });
  paintResult(window);
  state.counters["points"] = static_cast<double>(window.model().result()->image().space->size());
  return true;
}

// The median from a change to its pixels: with a mouse button held, as in a drag, and as single steps.
void timeChanges(benchmark::State& state, ui::MainWindow& window, const std::function<void(int)>& change) {
  const auto median = [&] {
    std::array<double, 61> times{};
    for (int step = 0; step < std::ssize(times); ++step) {
      QElapsedTimer timer;
      timer.start();
      change(step);
      paintResult(window);
      times.at(step) = elapsedMilliseconds(timer);
    }
    std::ranges::sort(times);
    return times[times.size() / 2];
  };
  const QPoint statusBar(window.width() / 2, window.height() - 5);
  for ([[maybe_unused]] auto once : state) {
    state.counters["step_ms"] = median();
    QTest::mousePress(window.windowHandle(), Qt::LeftButton, {}, statusBar);
    state.counters["drag_ms"] = median();
    QTest::mouseRelease(window.windowHandle(), Qt::LeftButton, {}, statusBar);
  }
}

void sliderToPixels(benchmark::State& state, const std::string& method, Show show) {
  ui::MainWindow window;
  if (!showAuditory(state, window, method)) return;
  window.model().change([&](ui::Work& work) { work.panes[0].show = show; });
  paintResult(window);
  auto* slider = window.findChild<QWidget*>("imageWorkspace")->findChild<QSlider*>("regSlider");
  const int middle = slider->value();
  timeChanges(state, window, [&](int step) { slider->setValue(middle + 1 + step % 19); });
}

void timeCursorToPixels(benchmark::State& state) {
  ui::MainWindow window;
  if (!showAuditory(state, window, "sloreta")) return;
  timeChanges(state, window, [&](int step) {
    window.model().change([&](ui::Work& work) { work.settings.time = 0.05 + 0.002 * step; });
  });
}

// The longest gap between the ticks of a 1 ms timer while every method is computed and drawn in turn.
void longestStall(benchmark::State& state) {
  ui::MainWindow window;
  if (!showAuditory(state, window, "sloreta")) return;
  QElapsedTimer sinceTick;
  double longest = 0;
  QTimer ticker;
  ticker.setTimerType(Qt::PreciseTimer);
  QObject::connect(&ticker, &QTimer::timeout, [&] {
    longest = std::max(longest, elapsedMilliseconds(sinceTick));
    sinceTick.start();
  });
  ticker.start(1);
  sinceTick.start();
  for ([[maybe_unused]] auto once : state) {
    for (const Method& method : methods()) {
      window.model().change([&](ui::Work& work) { work.panes[0].method = {method.id}; });
      paintResult(window);
    }
    window.model().change([](ui::Work& work) { work.settings.channels = ChannelChoice::Eeg; });
    paintResult(window);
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

#define LIVE_BENCHMARK(...) BENCHMARK_CAPTURE(__VA_ARGS__)->Unit(benchmark::kMillisecond)->UseRealTime()
LIVE_BENCHMARK(sliderToPixels, sloreta, "sloreta", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, lcmv, "lcmv", Show::Map)->Iterations(1);
LIVE_BENCHMARK(sliderToPixels, pointSpread, "sloreta", Show::PointSpread)->Iterations(1);
BENCHMARK(timeCursorToPixels)->Unit(benchmark::kMillisecond)->UseRealTime()->Iterations(1);
BENCHMARK(longestStall)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(1);
LIVE_BENCHMARK(startToFirstPicture, demo, true)->Iterations(3);
LIVE_BENCHMARK(startToFirstPicture, audvis, false)->Iterations(3);

}  // namespace

}  // namespace sourcescope::test
