#include "core/preprocess/artifacts/artifact_shapes.h"

#include <algorithm>
#include <cmath>

#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

Eigen::VectorXf runningMean(const Eigen::VectorXf& trace, Index reach) {
  const Index width = std::min(2 * reach + 1, trace.size());
  Eigen::VectorXf mean(trace.size());
  double sum = trace.head(width).cast<double>().sum();
  const double scale = 1 / static_cast<double>(width);
  for (Index i = 0; i < trace.size(); ++i) {
    if (i > reach && i + reach < trace.size())
      sum += static_cast<double>(trace[i + reach]) - trace[i - reach - 1];
    mean[i] = static_cast<float>(scale * sum);
  }
  return mean;
}

// In standard deviations of its background, and with its greatest deflections upwards.
Eigen::VectorXf overBackground(Eigen::VectorXf trace) {
  const Index stride = 1 + trace.size() / 8000;
  const Eigen::ArrayXd some = trace(Eigen::seq(0, Eigen::last, stride)).cast<double>();
  const double middle = median(some);
  const double spread =
      std::max(1.4826 * median((some - middle).abs()), 1e-3 * (some - middle).abs().maxCoeff());
  if (!(spread > 0)) return Eigen::VectorXf::Zero(trace.size());
  trace = (trace.array() - static_cast<float>(middle)) / static_cast<float>(spread);
  if (trace.array().cube().sum() < 0) trace *= -1;
  return trace;
}

// Those over `least` that are the highest within `reach`.
std::vector<Index> highestPeaks(const Eigen::VectorXf& trace, float least, Index reach) {
  std::vector<Index> peaks;
  for (Index i = 1; i + 1 < trace.size(); ++i) {
    if (trace[i] < least || trace[i] <= trace[i - 1] || trace[i] < trace[i + 1]) continue;
    const Index from = std::max<Index>(0, i - reach);
    if (trace[i] >= trace.segment(from, std::min(trace.size(), i + reach + 1) - from).maxCoeff())
      peaks.push_back(i);
  }
  return peaks;
}

double secondsAboveHalf(const Eigen::VectorXf& trace, Index peak, double rate) {
  Index from = peak;
  Index to = peak;
  while (from > 0 && trace[from - 1] > trace[peak] / 2) --from;
  while (to + 1 < trace.size() && trace[to + 1] > trace[peak] / 2) ++to;
  return static_cast<double>(to - from + 1) / rate;
}

}  // namespace

std::vector<Index> findBlinks(const Eigen::VectorXf& trace, double rate) {
  const Eigen::VectorXf shape = overBackground(runningMean(trace, std::lround(0.015 * rate)));
  const Index reach = std::lround(0.25 * rate);
  std::vector<Index> peaks = highestPeaks(shape, 4, reach);
  if (peaks.size() < 2) return {};
  // The lesser peaks are the rebounds of the high-pass, and eye movements.
  const auto least = static_cast<float>(quantile(shape(peaks).cast<double>(), 0.8) / 3);
  std::erase_if(peaks, [&](Index peak) {
    const double width = secondsAboveHalf(shape, peak, rate);
    return shape[peak] < least || width < 0.06 || width > 0.5;
  });
  double power = 0;
  for (const Index peak : peaks) {
    const Index from = std::max<Index>(0, peak - reach);
    power += shape.segment(from, std::min(shape.size(), peak + reach + 1) - from).squaredNorm();
  }
  const double skewness = shape.array().cube().mean() / std::pow(shape.array().square().mean(), 1.5);
  if (peaks.size() < 2 || skewness < 0.7 || power < 0.2 * shape.squaredNorm()) return {};
  return peaks;
}

std::vector<Index> findHeartbeats(const Eigen::VectorXf& trace, double rate) {
  // Without the T wave and the slow background.
  const Eigen::VectorXf sharp =
      runningMean(trace, std::lround(0.006 * rate)) - runningMean(trace, std::lround(0.05 * rate));
  const Eigen::VectorXf shape = overBackground(sharp);
  std::vector<Index> peaks = highestPeaks(shape, 3, std::lround(0.28 * rate));
  constexpr size_t kFewest = 6;
  if (peaks.size() < kFewest) return {};
  const auto least = static_cast<float>(quantile(shape(peaks).cast<double>(), 0.75) / 2);
  std::erase_if(peaks, [&](Index peak) { return shape[peak] < least; });
  if (peaks.size() < kFewest) return {};
  Eigen::ArrayXd intervals(std::ssize(peaks) - 1);
  for (Index i = 0; i < intervals.size(); ++i)
    intervals[i] = static_cast<double>(peaks[i + 1] - peaks[i]) / rate;
  const double usual = median(intervals);
  const double regular = ((intervals - usual).abs() < 0.25 * usual).select(intervals, 0).sum();
  if (usual < 0.33 || usual > 1.7 || regular < 0.6 * static_cast<double>(trace.size()) / rate) return {};
  return peaks;
}

Eigen::MatrixXf meanAround(const Eigen::MatrixXf& data, const std::vector<Index>& samples, Index reach) {
  Eigen::MatrixXf sum = Eigen::MatrixXf::Zero(data.rows(), 2 * reach + 1);
  float count = 0;
  for (const Index sample : samples) {
    if (sample < reach || sample + reach >= data.cols()) continue;
    sum += data.middleCols(sample - reach, sum.cols());
    ++count;
  }
  return sum / std::max(count, 1.F);
}

}  // namespace sourcescope
