#include "core/detect/transients.h"

#include <numeric>

#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

constexpr double kBesideEye = 45 * kMillimetre;

// The point whose three orthonormal columns hold the most of a field, and that power.
std::pair<Index, float> bestPoint(const Eigen::Ref<const Eigen::VectorXf>& projections) {
  Index point = 0;
  const float power =
      projections.reshaped(3, projections.size() / 3).colwise().squaredNorm().maxCoeff(&point);
  return {point, power};
}

Eigen::VectorXf fieldUnder(const ScanBlock& block, Index sample, const Eigen::VectorXf& kernel) {
  return block.sensors.middleCols(sample - kernel.size() / 2, kernel.size()) * kernel;
}

// From 0 for the eyes to 1. A blink is never as brief as a spike, but its corners and the start of a saccade
// are. So what is brief counts as ocular only within a larger and slower wave that is.
double unlikeEyes(const ScanSignals& signals, const ScanBlock& block, Index peak,
                  const Eigen::VectorXf& field, bool brief) {
  const auto ocular = [&](const Eigen::VectorXf& own, bool slow) {
    Index sensor = 0;
    own.cwiseAbs().maxCoeff(&sensor);
    // One eye may blink more than the other, which the model does not allow.
    if (slow && !signals.distances.empty() && signals.distances[sensor].first < kBesideEye && own[sensor] > 0)
      return 1.0F;
    const bool atEye = !signals.distances.empty() && signals.distances[sensor].first < 65 * kMillimetre;
    return atEye ? (signals.eyes.transpose() * own).squaredNorm() / own.squaredNorm() : 0.0F;
  };
  if (ocular(field, !brief) < 0.4) return 1;
  const Eigen::VectorXf wide = rickerKernel(0.06, block.axis.rate);
  double unlike = brief ? ramp(ocular(field, !brief), 1, 0.65) : ramp(ocular(field, !brief), 0.85, 0.65);
  for (const double offset : {-0.06, 0.0, 0.06}) {
    const Eigen::VectorXf around = fieldUnder(block, peak + std::lround(offset * block.axis.rate), wide);
    if (around.norm() > 0.8 * field.norm()) unlike = std::min(unlike, ramp(ocular(around, true), 0.85, 0.65));
  }
  return unlike;
}

// From 0 to 1. A pop is in one channel, and muscle fits no source in the brain. Positive waves at the back of
// the head are mostly normal ones: lambda waves when awake, and the sharp transients of sleep.
double brainLikeness(const ScanSignals& signals, const ScanBlock& block, Index peak,
                     const Eigen::VectorXf& field, bool brief) {
  const float power = field.squaredNorm();
  const float fit = bestPoint(signals.lead.transpose() * (signals.modes.transpose() * field)).second / power;
  Index sensor = 0;
  const float single = field.cwiseAbs2().maxCoeff(&sensor) / power;
  const bool lambda =
      !signals.distances.empty() && signals.distances[sensor].second < 60 * kMillimetre && field[sensor] > 0;
  return ramp(fit, 0.55, 0.85) * ramp(single, 0.93, 0.75) * unlikeEyes(signals, block, peak, field, brief) *
         (lambda ? 0.75 : 1);
}

double overBlock(const Eigen::VectorXf& course, Index peak, const std::vector<Index>& live) {
  std::vector<float> magnitudes;
  for (size_t i = 0; i < live.size(); i += 3) magnitudes.push_back(std::abs(course[live[i]]));
  return course[peak] / robustLevel(std::move(magnitudes), 0.5);
}

std::vector<Index> peaksOfPower(const Eigen::MatrixXf& waves, const std::vector<Index>& live,
                                double overUsual) {
  const Eigen::VectorXf powers = waves.colwise().squaredNorm();
  const double least = overUsual * median(powers(live).cast<double>());
  std::vector<Index> peaks;
  std::ranges::copy_if(live, std::back_inserter(peaks), [&](Index i) {
    return powers[i] > least && powers[i] > powers[i - 1] && powers[i] >= powers[i + 1];
  });
  return peaks;
}

// The course that a spatial filter gives about a sample.
struct Wave {
  Wave(const ScanBlock& block, Index peak, const Eigen::VectorXf& filter, double width)
      : rate(block.axis.rate), middle(samplesIn(0.35)) {
    course = block.modes.middleCols(peak - middle, 2 * middle + 1).transpose() * filter;
    smooth = correlated(course.transpose(), gaussianKernel(0.005, rate)).transpose();
    const Index slack = samplesIn(0.7 * width) + 1;
    const float height = smooth.segment(middle - slack, 2 * slack + 1).maxCoeff(&top);
    top += middle - slack;
    const Index flank = samplesIn(0.02 + 3 * width);
    rise = height - smooth.segment(top - flank, flank).minCoeff();
    fall = height - smooth.segment(top + 1, flank).minCoeff();
  }

  [[nodiscard]] Index samplesIn(double seconds) const { return std::lround(seconds * rate); }

  // From 0 to 1. Muscle is rough, and a pop or a join is abrupt.
  [[nodiscard]] double smoothness() const {
    const Index near = samplesIn(0.15);
    const Eigen::VectorXf fast =
        (course - smooth).segment(middle - near, 2 * near + 1).cwiseAbs() / std::max(rise, fall);
    return ramp(robustLevel({fast.begin(), fast.end()}, 0.75), 0.1, 0.04) * ramp(fast.maxCoeff(), 0.6, 0.35);
  }

  double rate;
  Index middle;
  Index top = 0;
  Eigen::VectorXf course;
  Eigen::VectorXf smooth;
  float rise = 0;
  float fall = 0;
};

Transient transientOf(const ScanSignals& signals, const ScanBlock& block, Index peak,
                      const Eigen::VectorXf& field, const Wave& wave, double score) {
  Transient transient{.score = score};
  transient.signature =
      signatureOf(signals.modes.transpose() * field, wave.smooth, wave.top, block.axis.rate);
  describeField(transient, signals, block, peak + wave.top - wave.middle, field);
  return transient;
}

// Against the second around it, which rules out a wave within a run of alpha or a burst of muscle.
double overNeighbours(const ScanBlock& block, const Eigen::MatrixXf& whitened, Index peak,
                      const Eigen::VectorXf& pattern, double width) {
  const Index reach = std::lround((0.5 + 10 * width) * block.axis.rate);
  const Index gap = std::lround((0.02 + 2.5 * width) * block.axis.rate);
  const Eigen::VectorXf course = whitened.middleCols(peak - reach, 2 * reach + 1).transpose() * pattern;
  std::vector<float> magnitudes;
  for (Index i = -reach; i <= reach; ++i) {
    if (std::abs(i) > gap && block.live[peak + i]) magnitudes.push_back(std::abs(course[reach + i]));
  }
  return course[reach] / robustLevel(std::move(magnitudes), 0.75);
}

// Peaks of one width, each seen through the filter that best tells its dipole from the background.
void findPeaks(const ScanSignals& signals, const ScanBlock& block, const std::vector<Index>& live,
               double width, double leastScore, std::vector<Transient>& found) {
  const Eigen::VectorXf kernel = rickerKernel(width, block.axis.rate);
  const Eigen::MatrixXf waves = correlated(block.modes, kernel);
  const Eigen::MatrixXf whitener = backgroundWhitener(waves, live);
  if (whitener.size() == 0) return;
  const Eigen::MatrixXf whitened = whitener * waves;
  const std::vector<Index> peaks = peaksOfPower(whitened, live, 1.8);
  if (peaks.empty()) return;
  // In this order, or Eigen would copy the indices for each column.
  const double usual = median(Eigen::VectorXf(whitened.colwise().squaredNorm())(live).cast<double>());
  const Eigen::MatrixXf lead = orthonormalTriples(whitener * signals.lead);
  const Eigen::MatrixXf projections = lead.transpose() * whitened(Eigen::all, peaks);
  for (Index i = 0; i < projections.cols(); ++i) {
    const Index peak = peaks[i];
    const auto [point, power] = bestPoint(projections.col(i));
    const Eigen::VectorXf pattern =
        (lead.middleCols(3 * point, 3) * projections.col(i).segment(3 * point, 3)).normalized();
    const double local = overNeighbours(block, whitened, peak, pattern, width);
    if (local < 0.6 * leastScore) continue;
    double score = std::sqrt(local * overBlock(whitened.transpose() * pattern, peak, live));
    // Muscle and movement raise the power in many patterns at once, and a spike in its own alone.
    score *= ramp(power / (whitened.col(peak).squaredNorm() - usual), 0.3, 0.75);
    if (!(score >= leastScore)) continue;
    const Eigen::VectorXf field = fieldUnder(block, peak, kernel);
    const Wave wave(block, peak, whitener.transpose() * pattern, width);
    // The corner of a step has one flank only.
    score *= brainLikeness(signals, block, peak, field, width < 0.03) * wave.smoothness() *
             ramp(std::min(wave.rise, wave.fall) / std::max(wave.rise, wave.fall), 0.15, 0.5);
    if (score >= leastScore) found.push_back(transientOf(signals, block, peak, field, wave, score));
  }
}

// A sharp wave with its slow wave. Such complexes come in runs, over slowing with the same field, so they are
// neither whitened nor compared with their neighbours.
void findComplexes(const ScanSignals& signals, const ScanBlock& block, const std::vector<Index>& live,
                   double leastScore, std::vector<Transient>& found) {
  // Without whitening, the background reaches about that much less.
  constexpr double kToScore = 1.7;
  const double rate = block.axis.rate;
  const Index half = std::lround(0.4 * rate);
  const auto meanAt = [&](double time, double width) {
    const Eigen::VectorXf own = gaussianKernel(width, rate);
    Eigen::VectorXf placed = Eigen::VectorXf::Zero(2 * half + 1);
    placed.segment(half + std::lround(time * rate) - own.size() / 2, own.size()) = own;
    return placed;
  };
  const Eigen::VectorXf sharp = meanAt(0, 0.03) - meanAt(-0.14, 0.04);
  const Eigen::VectorXf slow = meanAt(-0.14, 0.04) - meanAt(0.18, 0.05);
  const Eigen::VectorXf kernel = sharp + 0.75F * slow;
  const Eigen::MatrixXf waves = correlated(block.modes, kernel);
  for (const Index peak : peaksOfPower(waves, live, 3)) {
    const Eigen::VectorXf pattern = waves.col(peak).normalized();
    double score = kToScore * overBlock(waves.transpose() * pattern, peak, live);
    if (!(score >= leastScore) || !block.live[peak + half / 2] || !block.live[peak - half / 4]) continue;
    const Eigen::VectorXf field = fieldUnder(block, peak, kernel);
    Index sensor = 0;
    field.cwiseAbs().maxCoeff(&sensor);
    // Next to the eyes, any dip with a blink after it looks like one.
    if (!signals.distances.empty() && signals.distances[sensor].first < kBesideEye) continue;
    const auto shareOf = [&](const Eigen::VectorXf& part) {
      return field.dot(fieldUnder(block, peak, part)) / field.squaredNorm();
    };
    const Wave wave(block, peak, pattern, 0.04);
    score *= brainLikeness(signals, block, peak, field, false) * wave.smoothness() *
             ramp(std::min(shareOf(sharp), shareOf(slow)), 0.05, 0.2);
    if (score >= leastScore) found.push_back(transientOf(signals, block, peak, field, wave, score));
  }
}

}  // namespace

void describeField(Transient& transient, const ScanSignals& signals, const ScanBlock& block, Index peak,
                   const Eigen::VectorXf& field) {
  transient.time = block.axis.time(peak);
  field.cwiseAbs().maxCoeff(&transient.sensor);
  transient.place =
      signals.points.col(bestPoint(signals.lead.transpose() * (signals.modes.transpose() * field)).first);
  transient.farShare = (signals.far.transpose() * field).squaredNorm() / field.squaredNorm();
  if (block.ecg.size() == 0) return;
  const Index second = std::lround(block.axis.rate);
  const Index near = std::lround(0.04 * block.axis.rate);
  const Eigen::VectorXf slopes =
      (block.ecg.segment(peak - second + 1, 2 * second) - block.ecg.segment(peak - second, 2 * second))
          .cwiseAbs();
  transient.withBeat = slopes.segment(second - near, 2 * near).maxCoeff() > 0.6F * slopes.maxCoeff();
}

std::vector<Transient> findTransients(const ScanSignals& signals, const ScanBlock& block, double leastScore) {
  std::vector<Transient> found;
  const std::vector<Index> live = liveSamples(block);
  if (live.empty()) return found;
  for (const double width : kPeakWidths) findPeaks(signals, block, live, width, leastScore, found);
  findComplexes(signals, block, live, leastScore, found);
  return found;
}

std::vector<Transient> separateTransients(std::vector<Transient> transients) {
  constexpr double kSameWave = 0.1;
  constexpr double kSameComplex = 0.3;
  std::ranges::stable_sort(transients, {}, &Transient::time);
  const auto likeness = [&](size_t a, size_t b) {
    return transients[a].signature.field.dot(transients[b].signature.field);
  };
  const auto forNeighbours = [&](size_t i, const auto& visit) {
    for (size_t k = i; k-- > 0 && transients[i].time - transients[k].time < kSameComplex;) visit(k);
    for (size_t k = i + 1; k < transients.size() && transients[k].time - transients[i].time < kSameComplex;
         ++k)
      visit(k);
  };
  // A slow wave may stand out more than the sharp one before it, which is the one to mark.
  std::vector<double> scores;
  for (size_t i = 0; i < transients.size(); ++i) {
    double& score = scores.emplace_back(transients[i].score);
    forNeighbours(i, [&](size_t k) {
      const bool slowWave = transients[k].time > transients[i].time + kSameWave && likeness(i, k) < -0.6;
      if (slowWave && transients[i].score > 0.5 * transients[k].score)
        score = std::max(score, 1.001 * transients[k].score);
    });
  }
  std::vector<size_t> order(transients.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return scores[i]; });
  std::vector<bool> dropped(transients.size());
  for (const size_t i : order) {
    if (dropped[i]) continue;
    transients[i].score = scores[i];
    forNeighbours(i, [&](size_t k) {
      const bool sameWave = std::abs(transients[k].time - transients[i].time) < kSameWave;
      if (scores[k] <= scores[i] &&
          (sameWave || std::abs(likeness(i, k)) > 0.5 || scores[k] < 0.5 * scores[i]))
        dropped[k] = true;
    });
  }
  std::vector<Transient> kept;
  for (size_t i = 0; i < transients.size(); ++i) {
    if (!dropped[i]) kept.push_back(std::move(transients[i]));
  }
  return kept;
}

}  // namespace sourcescope
