// The real window on a simulated 32-channel EDF at 256 Hz, from the request to the painted page. Each length
// should run in a process of its own, so that the memory is its alone: --benchmark_filter=minutes:1440
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <QApplication>
#include <fstream>

#include "core/io/open.h"
#include "core/numeric/random.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/resample.h"
#include "tests/bench/window/painting.h"
#include "tests/score/simulated_spikes.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

constexpr int kEdfRate = 256;

void writeLongEdf(const std::string& path, Index seconds) {
  const std::vector<std::string> names = splitOnSpace(
      "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 F9 F10 T9 T10 P9 P10 FC1 FC2 FC5 FC6 CP1 "
      "CP2 Oz");
  std::ofstream file(path, std::ios::binary);
  const auto field = [&](const std::string& text, size_t width) {
    file << text << std::string(width - text.size(), ' ');
  };
  for (const auto& [text, width] :
       std::vector<std::pair<std::string, size_t>>{{"0", 8},
                                                   {"Simulated", 160},
                                                   {"01.01.20", 8},
                                                   {"20.00.00", 8},
                                                   {concat(256 * (names.size() + 1)), 52},
                                                   {concat(seconds), 8},
                                                   {"1", 8},
                                                   {concat(names.size()), 4}}) {
    field(text, width);
  }
  for (const std::string& name : names) field("EEG " + name, 16);
  for (const auto& [text, width] : std::vector<std::pair<std::string, size_t>>{{"", 80},
                                                                               {"uV", 8},
                                                                               {"-3200", 8},
                                                                               {"3200", 8},
                                                                               {"-32000", 8},
                                                                               {"32000", 8},
                                                                               {"", 80},
                                                                               {concat(kEdfRate), 8},
                                                                               {"", 32}}) {
    for (size_t i = 0; i < names.size(); ++i) field(text, width);
  }
  constexpr Index kDistinctRecords = 61;
  const Eigen::Matrix<std::int16_t, Eigen::Dynamic, Eigen::Dynamic> records =
      (150 * Random(1).normals(kEdfRate * std::ssize(names), kDistinctRecords)).cast<std::int16_t>();
  for (Index second = 0; second < seconds; ++second)
    file.write(reinterpret_cast<const char*>(records.col(second % kDistinctRecords).data()),
               2 * records.rows());
  if (!file.flush()) throw std::runtime_error("The simulated EDF could not be written.");
}

// So that the pages come from the disk.
void dropFromCache(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY);
  fdatasync(descriptor);
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
  ::close(descriptor);
}

double millisecondsToShow(ui::MainWindow& window, const std::function<void()>& request) {
  QElapsedTimer timer;
  timer.start();
  request();
  const ui::ReviewModel& model = window.review();
  while (model.picture() == nullptr || model.picture()->view != model.view()) {
    if (!window.busy()) throw std::runtime_error("The page did not come.");
    QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
  }
  paintViews(window);
  return 1e-6 * static_cast<double>(timer.nsecsElapsed());
}

void review(benchmark::State& state) {
  const Scratch scratch;
  const std::string path = scratch.path("simulated.edf");
  writeLongEdf(path, 60 * state.range(0));
  dropFromCache(path);
  ui::MainWindow window;
  ui::ReviewModel& model = window.review();
  window.show();
  QCoreApplication::processEvents();
  const auto change = [&](const std::function<void(ui::ReviewView&)>& edit) {
    return millisecondsToShow(window, [&] { model.change(edit); });
  };
  const auto median = [&](int count, const std::function<void(ui::ReviewView&)>& edit) {
    Eigen::VectorXd times(count);
    for (double& time : times) time = change(edit);
    std::sort(times.begin(), times.end());
    return std::pair(times[count / 2], times[count - 1]);
  };
  const auto turn = [](ui::ReviewView& view) { view.start += view.seconds; };
  Random random(2);
  for ([[maybe_unused]] auto once : state) {
    QElapsedTimer sinceOpening;
    sinceOpening.start();
    state.counters["first_page_ms"] = millisecondsToShow(window, [&] { window.openFile(ui::qs(path)); });
    change([](ui::ReviewView& view) { view.filter = {0.5, 70, {50, 100}}; });
    state.counters["turn_during_overview_ms"] = median(9, turn).first;
    while (window.busy()) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
    state.counters["overview_s"] = 1e-3 * static_cast<double>(sinceOpening.elapsed());
    dropFromCache(path);
    const auto [usual, slowest] = median(101, turn);
    state.counters["turn_ms"] = usual;
    state.counters["slowest_turn_ms"] = slowest;
    state.counters["jump_ms"] = median(51, [&](ui::ReviewView& view) {
                                  view.start = random.uniform() * view.recording->duration();
                                }).first;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss >> 10);
}

// Noise has no peaks that need judging, so this day is two real minutes with simulated spikes, over and over.
void writeDayWithSpikes(const std::string& path) {
  Recording minutes = loadAll(resampled(withSpikes(restingEeg("real/fists.edf", false), 1).stream, kEdfRate));
  std::vector<Index> rows;
  std::vector<Channel> channels;
  for (const std::string& name : splitOnSpace("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 "
                                              "AF3 AF4 T9 T10 PO3 PO4 FC1 FC2 FC5 FC6 CP1 CP2 Oz")) {
    rows.push_back(findElectrode(minutes.channels, name).value_or(0));
    channels.push_back({name, ChannelType::Eeg});
  }
  const Eigen::MatrixXf samples = minutes.conditions[0].data(rows, Eigen::seqN(0, 124 * kEdfRate));
  Recording header{{.samplingRate = kEdfRate, .channels = channels}, true};
  saveStream(path, {header, computedSamples(Index{86400} * kEdfRate, [samples](Index first, Index count) {
                      Eigen::MatrixXf part(samples.rows(), count);
                      for (Index i = 0; i < count; ++i)
                        part.col(i) = samples.col((first + i) % samples.cols());
                      return part;
                    })});
}

// The pages are turned five times a second while the scan runs.
void scanOfADay(benchmark::State& state) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  const Scratch scratch;
  const std::string path = scratch.path("day.edf");
  writeDayWithSpikes(path);
  dropFromCache(path);
  ui::MainWindow window;
  window.show();
  QCoreApplication::processEvents();
  const auto turn = [&] {
    return millisecondsToShow(
        window, [&] { window.review().change([](ui::ReviewView& view) { view.start += view.seconds; }); });
  };
  for ([[maybe_unused]] auto once : state) {
    millisecondsToShow(window, [&] { window.openFile(ui::qs(path)); });
    QElapsedTimer timer;
    timer.start();
    window.spikes().scan();
    std::vector<double> turns;
    while (window.spikes().isScanning()) {
      turns.push_back(turn());
      QTest::qWait(200);
    }
    state.counters["scan_s"] = 1e-3 * static_cast<double>(timer.elapsed());
    std::ranges::sort(turns);
    state.counters["turn_ms"] = turns[turns.size() / 2];
    state.counters["turn_95_ms"] = turns[turns.size() * 95 / 100];
    state.counters["slowest_turn_ms"] = turns.back();
    state.counters["suggestions"] = static_cast<double>(window.review().suggestions()->spikes.size());
    state.counters["largest_cluster"] = static_cast<double>(window.spikes().clusters().at(0).count());
    turns.resize(21);
    std::ranges::generate(turns, turn);
    std::ranges::sort(turns);
    state.counters["turn_afterwards_ms"] = turns[10];
    timer.start();
    window.spikes().setSensitivity(80);
    QCoreApplication::processEvents();
    state.counters["slider_ms"] = static_cast<double>(timer.elapsed());
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss >> 10);
}

BENCHMARK(scanOfADay)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(review)->ArgName("minutes")->Arg(144)->Arg(1440)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace sourcescope::test
