#include "core/detect/matching.h"

#include "core/detect/transients.h"

namespace sourcescope {
namespace {

constexpr double kTemplateReach = 0.4;

}  // namespace

SpikeTemplate templateOf(const ScanSignals& signals, const std::vector<double>& times, const Job& job) {
  const double rate = signals.rate();
  Eigen::MatrixXf mean;
  for (const double time : times) {
    job.throwIfStopped();
    const Eigen::MatrixXf share =
        signals.around(time, kTemplateReach).modes / static_cast<float>(times.size());
    mean = mean.size() == 0 ? share : Eigen::MatrixXf(mean + share);
  }
  const Index peak = mean.cols() / 2;
  // The width is the one at which the spike stands out most from the seconds around it.
  ScanBlock nearby = signals.around(times.front(), 10);
  nearby.own = {peak, nearby.axis.samples - 2 * peak};
  SpikeTemplate result;
  double best = -1;
  for (const double width : kPeakWidths) {
    const Eigen::MatrixXf waves = correlated(mean, rickerKernel(width, rate));
    const Eigen::MatrixXf whitener =
        backgroundWhitener(correlated(nearby.modes, rickerKernel(width, rate)), liveSamples(nearby));
    const double clarity = whitener.size() > 0 ? (whitener * waves.col(peak)).norm() : 0;
    if (clarity <= best) continue;
    best = clarity;
    const Index reach = std::lround(3 * width * rate);
    const Eigen::MatrixXf near = waves.middleCols(peak - reach, 2 * reach + 1);
    const Eigen::VectorXf field = (near * (near.transpose() * waves.col(peak))).normalized();
    result = {width, field, near.transpose() * field};
  }
  return result;
}

Signature signatureAt(const ScanSignals& signals, double time, double width) {
  const Eigen::MatrixXf modes = signals.around(time, kTemplateReach).modes;
  const Eigen::VectorXf field = correlated(modes, rickerKernel(width, signals.rate())).col(modes.cols() / 2);
  return signatureOf(field, modes.transpose() * field, modes.cols() / 2, signals.rate());
}

std::vector<Transient> findMatches(const ScanSignals& signals, const ScanBlock& block,
                                   const SpikeTemplate& wanted, double leastScore) {
  // One known field and shape are sought, so the background reaches about that much less than in a scan.
  constexpr double kToScore = 2;
  const std::vector<Index> live = liveSamples(block);
  const Eigen::MatrixXf waves = correlated(block.modes, rickerKernel(wanted.width, block.axis.rate));
  const Eigen::MatrixXf whitener = backgroundWhitener(waves, live);
  std::vector<Transient> found;
  if (whitener.size() == 0 || !(wanted.course.norm() > 0)) return found;
  const Eigen::VectorXf whitened = whitener * wanted.field;
  const Eigen::VectorXf course =
      waves.transpose() * (whitener.transpose() * whitened / whitened.squaredNorm());
  // At each sample, the size of a match that peaks there, as a share of the template's.
  const Eigen::VectorXf sizes =
      correlated(course.transpose(), wanted.course / wanted.course.squaredNorm()).transpose();
  const Eigen::VectorXf magnitudes = sizes(live).cwiseAbs();
  const double level = robustLevel({magnitudes.begin(), magnitudes.end()}, 0.5);
  const Index length = wanted.course.size();
  for (const Index peak : live) {
    const double over = kToScore * sizes[peak] / level;
    if (!(over >= leastScore) || sizes[peak] <= sizes[peak - 1] || sizes[peak] < sizes[peak + 1]) continue;
    const float likeShape =
        sizes[peak] * wanted.course.norm() / course.segment(peak - length / 2, length).norm();
    const Eigen::VectorXf field = waves.middleCols(peak - length / 2, length) * wanted.course;
    const float likeField = field.normalized().dot(wanted.field);
    Transient match;
    match.score =
        over * ramp(likeShape, 0.6, 0.85) * ramp(likeField, 0.45, 0.75) * ramp(sizes[peak], 0.2, 0.5);
    if (match.score < leastScore) continue;
    match.cluster = 0;
    match.signature = signatureOf(field, course, peak, block.axis.rate);
    describeField(match, signals, block, peak, signals.modes * field);
    found.push_back(std::move(match));
  }
  return found;
}

}  // namespace sourcescope
