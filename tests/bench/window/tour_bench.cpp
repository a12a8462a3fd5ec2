#include <benchmark/benchmark.h>
#include <QTabWidget>
#include <QTest>

#include "tests/bench/window/painting.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"
#include "ui/figure/figure_maker.h"
#include "ui/shell/commands.h"

namespace sourcescope::test {
namespace {

// The longest gap between the ticks of a 1 ms timer during each step of a tour through the window.
void tourStalls(benchmark::State& state) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  const Scratch scratch;
  ui::MainWindow window;
  window.show();
  if (!QTest::qWaitForWindowExposed(&window)) return state.SkipWithError("The window did not appear.");
  paintResult(window);
  const auto measure = [&](const std::string& name, const std::function<void()>& action) {
    QElapsedTimer sinceTick;
    double& longest = state.counters[name].value;
    QTimer ticker;
    ticker.setTimerType(Qt::PreciseTimer);
    QObject::connect(&ticker, &QTimer::timeout, [&] {
      longest = std::max(longest, 1e-6 * static_cast<double>(sinceTick.nsecsElapsed()));
      sinceTick.start();
    });
    ticker.start(1);
    sinceTick.start();
    action();
    paintResult(window);
    QTest::qWait(400);
  };
  const auto run = [&](const char* words) {
    const ui::Command command = ui::commandsMatching(ui::commandsOf(window), words).at(0);
    measure(words, command.run);
  };
  for ([[maybe_unused]] auto once : state) {
    measure("open", [&] { window.openFile(asText(sharedData("real/temporal-spikes.edf"))); });
    measure("search", [&] { benchmark::DoNotOptimize(ui::commandsOf(window)); });
    run("find spikes");
    run("image the (I)");
    auto* workspaces = window.findChild<QTabWidget*>("workspaces");
    for (int tab = workspaces->count() - 1; tab >= 0; --tab)
      measure(workspaces->tabText(tab).toStdString(), [&] { workspaces->setCurrentIndex(tab); });
    run("image view");
    for (const char* words : {"enlarge", "enlarge", "dark", "light", "make figure"}) run(words);
    measure("figure", [&] { window.figures().saveFigure(asText(scratch.path("figure.pdf"))); });
    measure("film", [&] { window.figures().saveFilm(asText(scratch.path("film.gif"))); });
  }
}

BENCHMARK(tourStalls)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(1);

}  // namespace

}  // namespace sourcescope::test
