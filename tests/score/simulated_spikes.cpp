#include "tests/score/simulated_spikes.h"

#include <map>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/numeric/random.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/reference.h"
#include "core/study/head_files.h"
#include "core/study/reading.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

double backgroundLevel(const Recording& background, const std::vector<Index>& rows) {
  const Stream band = filtered(streamOf(background), {1, 45});
  Eigen::MatrixXd samples = band.samples->read(0, band.samples->samples())(rows, Eigen::all).cast<double>();
  samples.rowwise() -= samples.colwise().mean().eval();
  Eigen::VectorXd levels(samples.rows());
  for (Index row = 0; row < samples.rows(); ++row) levels[row] = median(samples.row(row).cwiseAbs()) / 0.6745;
  return median(levels);
}

Point placeInCortex(const HeadModel& head, Random& random) {
  Point outward = random.direction();
  outward.z() = std::abs(outward.z() + 0.35) - 0.35;
  double reach = 0;
  while (head.inBrain(head.scalp.centre + (reach + kMillimetre) * outward.normalized())) reach += kMillimetre;
  return head.scalp.centre + (reach - (8 + 17 * random.uniform()) * kMillimetre) * outward.normalized();
}

// Negative above the patch, and 1 in size at the strongest electrode.
Eigen::VectorXd patchField(const HeadModel& head, const Point& centre, Random& random) {
  const Point facing = (centre - head.scalp.centre).normalized() + random.direction();
  Eigen::VectorXd field = head.gain(centre).cast<double>() * facing;
  for (int i = 0; i < 20; ++i) {
    const Point point = centre + 15 * kMillimetre * random.inBall();
    if (head.inBrain(point)) field += head.gain(point).cast<double>() * (facing + 0.5 * random.direction());
  }
  field.array() -= field.mean();
  return -field / field.cwiseAbs().maxCoeff();
}

bool isNearAny(double time, const std::vector<double>& times) {
  return std::ranges::any_of(times, [&](double other) { return std::abs(other - time) < 0.06; });
}

}  // namespace

Recording restingEeg(const std::string& file, bool tenTwenty) {
  Recording recording = loadAll(openData(sharedData(file), {}, "").placed);
  recording.events.clear();
  if (!tenTwenty) return recording;
  std::vector<Index> rows;
  std::vector<Channel> channels;
  for (const std::string& name : splitOnSpace("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")) {
    if (const auto row = findElectrode(recording.channels, name)) {
      rows.push_back(*row);
      channels.push_back(recording.channels[*row]);
    }
  }
  recording.channels = channels;
  recording.conditions[0].data = recording.conditions[0].data(rows, Eigen::all).eval();
  return recording;
}

SimulatedSpikes withSpikes(Recording background, std::uint64_t seed, double least, double most) {
  static std::map<size_t, HeadModel> heads;
  const size_t size = background.channels.size();
  if (!heads.contains(size))
    heads.emplace(size, makeHeadModel(background, Modality::Eeg, {.kind = HeadKind::FittedBem}));
  const HeadModel& head = heads.at(size);
  const double level = backgroundLevel(background, head.channels);
  Eigen::MatrixXf& data = background.conditions[0].data;
  const TimeAxis axis{0, background.samplingRate, data.cols()};
  Random random(seed);
  SimulatedSpikes simulated;
  simulated.foci.fill(placeInCortex(head, random));
  while ((simulated.foci[1] - simulated.foci[0]).norm() < 50 * kMillimetre)
    simulated.foci[1] = placeInCortex(head, random);
  const auto bump = [](double time, double width) { return std::exp(-0.5 * std::pow(time / width, 2)); };
  for (size_t focus = 0; focus < 2; ++focus) {
    const Eigen::VectorXd field = patchField(head, simulated.foci.at(focus), random);
    const bool sharpWave = random.uniform() < 0.3;
    const double width = sharpWave ? 0.018 + 0.017 * random.uniform() : 0.008 + 0.008 * random.uniform();
    const double trough = 0.4 * random.uniform();
    const double slowWave = 0.8 * random.uniform() - 0.4;
    for (int second = 2 + 3 * static_cast<int>(focus); second + 2 < axis.end(); second += 6) {
      const double peak = simulated.times.at(focus).emplace_back(second + 1.6 * random.uniform() - 0.8);
      const double height = level * (least + (most - least) * random.uniform());
      const double own = width * (0.9 + 0.2 * random.uniform());
      for (Index i = axis.nearest(peak - 0.3); i < axis.nearest(peak + 0.6); ++i) {
        const double time = axis.time(i) - peak;
        const double wave = bump(time, time < 0 ? own : 1.3 * own) -
                            trough * bump(time - 3.2 * own, 1.5 * own) +
                            slowWave * bump(time - 0.16 - 2 * own, 0.06);
        data(head.channels, i) += (height * wave * field).cast<float>();
      }
    }
  }
  simulated.stream = streamOf(std::move(background));
  return simulated;
}

void DetectionCount::add(const Suggestions& suggestions, int sensitivity, const std::vector<double>& truth) {
  std::vector<double> times;
  for (const Spike& spike : suggestions.spikes) {
    if (spike.score >= scoreThreshold(sensitivity)) times.push_back(spike.time);
  }
  const auto hits =
      static_cast<double>(std::ranges::count_if(truth, [&](double time) { return isNearAny(time, times); }));
  spikes += static_cast<double>(truth.size());
  found += hits;
  falseOnes += static_cast<double>(times.size()) - hits;
  minutes += suggestions.seconds / 60;
}

std::vector<double> timesOfBoth(const SimulatedSpikes& simulated) {
  std::vector<double> times = simulated.times[0];
  times.insert(times.end(), simulated.times[1].begin(), simulated.times[1].end());
  return times;
}

bool fociAreLargestClusters(const Suggestions& suggestions, const SimulatedSpikes& simulated) {
  const auto isFocus = [&](int cluster, size_t focus) {
    int members = 0;
    int own = 0;
    for (const Spike& spike : suggestions.spikes) {
      if (spike.cluster != cluster || spike.score < scoreThreshold(kUsualSensitivity)) continue;
      ++members;
      own += isNearAny(spike.time, simulated.times.at(focus)) ? 1 : 0;
    }
    return members > 0 && 10 * own >= 9 * members;
  };
  return (isFocus(1, 0) && isFocus(2, 1)) || (isFocus(1, 1) && isFocus(2, 0));
}

}  // namespace sourcescope::test
