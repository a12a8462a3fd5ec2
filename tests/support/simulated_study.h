#pragma once

#include "core/base/text.h"
#include "core/io/open.h"
#include "core/numeric/random.h"
#include "core/simulate/simulation.h"
#include "tests/support/files.h"

namespace sourcescope::test {

/// Both conditions hold a response on the right, and "A" another on the left, from 50 to 150 ms.
struct SimulatedSubject {
  std::uint64_t seed = 1;
  double effect = 1;  ///< The left response, as a share of the right.
  std::array<int, 2> trials{40, 40};
  double rate = 200;
};

inline const Point kEffectInHead(-0.045, 0.01, 0.075);

inline Recording simulatedSubject(const SimulatedSubject& subject) {
  const auto fieldOf = [&](const Point& position) {
    Simulation simulation{.array = "cap-64", .snr = std::nullopt, .rate = subject.rate};
    simulation.dipoles = {{.position = position, .direction = Point(0, 0.6, 0.8), .wave = Wave::Pulse}};
    simulation.baselineSamples = std::lround(0.3 * subject.rate);
    simulation.samples = std::lround(0.25 * subject.rate);
    return simulate(simulation);
  };
  Recording recording = fieldOf({0.045, -0.01, 0.075});
  recording.noise.reset();
  recording.trueSources.clear();
  const Evoked shared = recording.conditions.front();
  const Eigen::MatrixXf extra =
      static_cast<float>(subject.effect) * fieldOf(kEffectInHead).conditions.front().data;
  recording.conditions.clear();
  Random random(subject.seed);
  for (const int trials : subject.trials) {
    const bool isFirst = recording.conditions.empty();
    const double noise = shared.data.cwiseAbs().maxCoeff() / std::sqrt(trials);
    Evoked& condition =
        recording.conditions.emplace_back(Evoked{isFirst ? "A" : "B", trials, shared.firstTime, shared.data});
    condition.data += (noise * random.normals(extra.rows(), extra.cols())).cast<float>();
    if (isFirst) condition.data += extra;
  }
  return recording;
}

/// Writes sub-01-ave.fif and so on into a new folder, and returns that.
inline std::string writeStudy(const Scratch& scratch, int subjects,
                              const std::function<Recording(int)>& make = {}) {
  std::string folder = scratch.path("study");
  std::filesystem::create_directories(folder);
  for (int number = 1; number <= subjects; ++number)
    saveRecording(concat(folder, number < 10 ? "/sub-0" : "/sub-", number, "-ave.fif"),
                  make ? make(number) : simulatedSubject({.seed = static_cast<std::uint64_t>(number)}));
  return folder;
}

}  // namespace sourcescope::test
