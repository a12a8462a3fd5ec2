#include "core/trust/artifacts.h"

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

// The imaged channels, each type on one scale. Whitening would hide what is like the baseline.
Eigen::MatrixXd noiseScaled(const PreparedData& data, SampleRange range) {
  return data.noiseLevels(data.used).cwiseInverse().asDiagonal() *
         data.cleaned(data.used, Eigen::seqN(range.first, range.count)).cast<double>();
}

// How much of the field of `sample` is there at `other`.
double shareAt(const PreparedData& data, Index sample, Index other) {
  const Eigen::VectorXd field = noiseScaled(data, {sample, 1});
  return field.dot(noiseScaled(data, {other, 1}).col(0)) / field.squaredNorm();
}

// It starts with the stimulus and is soon over. A spike that was averaged at its peak rises before time 0.
bool isStimulusArtifact(const PreparedData& data, Index sample, const Rules& rules) {
  constexpr double kJustBefore = -0.006;
  const TimeAxis& axis = data.axis;
  const double time = axis.time(sample);
  if (time < kJustBefore / 2 || time >= rules.earliestResponse) return false;
  const Index before = axis.nearest(kJustBefore);
  if (before < sample && shareAt(data, sample, before) > 0.4) return false;
  for (Index later = sample; later <= axis.nearest(time + rules.earliestResponse); ++later) {
    if (shareAt(data, sample, later) < 0.5) return true;
  }
  return false;
}

// Each eye is a dipole, and the two move together.
bool isOcular(const Recording& recording, const PreparedData& data, Index sample) {
  constexpr Index kFewestElectrodes = 16;
  std::vector<Index> rows;
  std::ranges::copy_if(data.used, std::back_inserter(rows), [&](Index row) {
    return recording.channels[data.channels[row]].type == ChannelType::Eeg;
  });
  if (std::ssize(rows) < kFewestElectrodes || recording.isSimulated()) return false;
  std::vector<Index> channels;
  channels.reserve(rows.size());
  for (const Index row : rows) channels.push_back(data.channels[row]);
  const Derivations derivations = derivationsOf(recording, channels);
  Eigen::MatrixXd patterns = Eigen::MatrixXd::Zero(derivations.weights.cols(), 3);
  for (const Point& eye : eyePositions(recording)) {
    for (Index i = 0; i < patterns.rows(); ++i) {
      const Point offset = derivations.electrodes[i].position.value_or(Point::Zero()) - eye;
      // The skull smears what lies close.
      patterns.row(i) += offset / std::pow(std::hypot(offset.norm(), 30 * kMillimetre), 3);
    }
  }
  patterns = derivations.weights * patterns;
  patterns = data.projector(rows, rows) * patterns;
  const Eigen::VectorXd field = data.cleaned(rows, sample).cast<double>();
  return (patterns * solveLeastSquares(patterns, field)).squaredNorm() > 0.8 * field.squaredNorm();
}

}  // namespace

std::array<Point, 2> eyePositions(const Recording& recording) {
  // Of the sensors and fiducials, the front row of electrodes says best where the face is.
  double front = 0;
  for (const Channel& channel : recording.channels) {
    if (channel.type == ChannelType::Eeg && channel.position) front = std::max(front, channel.position->y());
  }
  for (const HeadPoint& point : recording.headPoints) {
    if (point.kind == HeadPoint::Kind::Fiducial && point.id == 2) front = std::max(front, point.position.y());
  }
  const double y = std::max(front, 85 * kMillimetre) - 20 * kMillimetre;
  return {Point(-32 * kMillimetre, y, 0), Point(32 * kMillimetre, y, 0)};
}

std::optional<Artifact> artifactAt(const Recording& recording, const PreparedData& data, Index sample,
                                   const Rules& rules) {
  const Eigen::ArrayXd power = noiseScaled(data, {sample, 1}).array().square();
  if (!(power.sum() > 0)) return std::nullopt;
  if (!recording.continuous && isStimulusArtifact(data, sample, rules)) return Artifact::Stimulus;
  if (power.size() >= 16 && power.maxCoeff() > 0.75 * power.sum()) return Artifact::OneChannel;
  return isOcular(recording, data, sample) ? std::optional(Artifact::Eyes) : std::nullopt;
}

Warnings checkBaseline(const PreparedData& data, Index sample) {
  constexpr Index kFewestSamples = 10;
  const SampleRange range = data.baseline.value_or(SampleRange{});
  if (!data.baselineIsNoise || range.count < kFewestSamples || data.cleaned.col(sample).isZero(0)) return {};
  // The default baseline shares its last sample with the response.
  const Eigen::MatrixXd baseline = noiseScaled(data, {range.first, range.count - 1});
  const Eigen::VectorXd powers = baseline.colwise().squaredNorm();
  const Eigen::VectorXd field = noiseScaled(data, {sample, 1});
  const Eigen::VectorXd shares = baseline.transpose() * field / field.squaredNorm();
  const double nearest = shares[std::clamp<Index>(sample - range.first, 0, shares.size() - 1)];
  if (std::abs(nearest) > std::max(0.3, 5 * median(shares.cwiseAbs()))) {
    return {
        concat("The baseline holds a part of the response, which then counts as noise. End it earlier than ",
               std::lround(1e3 * data.axis.interval(range).to), " ms.")};
  }
  Index loudest = 0;
  if (powers.maxCoeff(&loudest) > std::max(12 * median(powers), 0.1 * field.squaredNorm())) {
    return {concat("The baseline holds an artifact or a response at ",
                   std::lround(1e3 * data.axis.time(range.first + loudest)),
                   " ms. Choose a baseline without it.")};
  }
  return {};
}

}  // namespace sourcescope
