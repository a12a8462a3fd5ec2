#include "core/preprocess/artifacts/decomposition.h"

#include <map>
#include <numbers>
#include <numeric>

#include "core/base/text.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/numeric/picard.h"
#include "core/preprocess/artifacts/component_classes.h"
#include "core/preprocess/spatial_change.h"
#include "core/preprocess/whitening.h"

namespace sourcescope {
namespace {

// What gives each type of channel the same mean power.
Eigen::VectorXd balancingScales(const Info& info, const std::vector<Index>& rows,
                                const Eigen::VectorXd& variances) {
  std::map<ChannelType, std::pair<double, double>> sums;
  for (Index i = 0; i < variances.size(); ++i) {
    auto& [power, count] = sums[info.channels[rows[i]].type];
    power += variances[i];
    ++count;
  }
  Eigen::VectorXd scales(variances.size());
  for (Index i = 0; i < scales.size(); ++i) {
    const auto [power, count] = sums[info.channels[rows[i]].type];
    scales[i] = power > 0 ? std::sqrt(count / power) : 0;
  }
  return scales;
}

Index countToFind(const Eigen::VectorXd& eigenvalues, Index samples, int wanted, Warnings& warnings) {
  // An unmixing matrix of n² entries needs several samples for each.
  constexpr double kSamplesForEntry = 8;
  constexpr Index kMostAutomatic = 64;
  const Index positive = (eigenvalues.array() > 1e-9 * eigenvalues[0]).count();
  const Index rank =
      std::min(positive, rankAtGap(eigenvalues, std::max<Index>(2, positive / 8)).value_or(positive));
  if (rank < 1)
    throw InputError(
        "The data do not vary in time, so they have no independent components. Choose other data.");
  if (wanted > rank)
    throw InputError(concat("The data span ", rank, " dimensions, so they cannot have ", wanted,
                            " independent components. Choose fewer."));
  const auto supported =
      std::max<Index>(1, static_cast<Index>(std::sqrt(static_cast<double>(samples) / kSamplesForEntry)));
  if (wanted > supported)
    warnings.push_back(concat(samples, " samples are few for ", wanted, " independent components. About ",
                              supported, " can be trusted."));
  return wanted > 0 ? wanted : std::min({rank, supported, kMostAutomatic});
}

// `weights` × some `rows` of the data.
Eigen::MatrixXf mixRows(const Eigen::MatrixXd& weights, const std::vector<Index>& rows,
                        const Eigen::MatrixXf& data, const Job& job) {
  Eigen::MatrixXf wide = Eigen::MatrixXf::Zero(weights.rows(), data.rows());
  wide(Eigen::all, rows) = weights.cast<float>();
  return multiplyWide(wide, data, job);
}

// The unit directions of sphered data that hold mostly one frequency of the mains, as rows.
// A sine is so unlike the brain's peaked sources that ICA would spread it over them.
Eigen::MatrixXd mainsDirections(const Eigen::MatrixXf& sphered, double rate) {
  const Index length = std::max<Index>(1, std::lround(rate));
  const Index count = sphered.cols() / length;
  Eigen::MatrixXf waves = Eigen::MatrixXf::Zero(length, 4);
  for (const int i : {0, 1}) {
    const double hertz = 50 + 10 * i;
    if (hertz + 1 > rate / 2) continue;
    const Eigen::ArrayXd phases = Eigen::ArrayXd::LinSpaced(length, 0, static_cast<double>(length - 1)) * 2 *
                                  std::numbers::pi * hertz / rate;
    waves.col(i) = phases.cos().matrix().normalized().cast<float>();
    waves.col(i + 2) = phases.sin().matrix().normalized().cast<float>();
  }
  Eigen::MatrixXd amplitudes(sphered.rows(), 4 * count);
  for (Index i = 0; i < count; ++i)
    amplitudes.middleCols(4 * i, 4) = (sphered.middleCols(i * length, length) * waves).cast<double>();
  const Eigensystem shares =
      eigensystem(amplitudes * amplitudes.transpose() / static_cast<double>(sphered.cols()));
  return shares.vectors.leftCols((shares.values.array() > 0.5).count()).transpose();
}

IcaRotation rotationOf(const Eigen::MatrixXf& sphered, double rate, std::uint64_t seed, const Job& job) {
  constexpr double kTolerance = 1e-4;
  const Eigen::MatrixXd mains = mainsDirections(sphered, rate);
  const Index others = sphered.rows() - mains.rows();
  if (mains.rows() == 0 || others < 2) return picard(sphered, seed, kTolerance, job);
  // The remaining axes keep the order of the principal ones, from which the search starts.
  const Index size = sphered.rows();
  const Eigen::MatrixXd without = Eigen::MatrixXd::Identity(size, size) - mains.transpose() * mains;
  const Eigen::VectorXd order = Eigen::VectorXd::LinSpaced(size, static_cast<double>(size), 1);
  const Eigen::MatrixXd rest =
      eigensystem(without * order.asDiagonal() * without).vectors.leftCols(others).transpose();
  IcaRotation rotation = picard(multiplyWide(rest.cast<float>(), sphered, job), seed, kTolerance, job);
  Eigen::MatrixXd all(size, size);
  all << mains, rotation.matrix * rest;
  rotation.matrix = std::move(all);
  return rotation;
}

Decomposition fitDecomposition(const Stream& stream, const DecompositionSettings& settings, const Job& job) {
  const TrainingSamples training = trainingSamplesOf(stream, job);
  Decomposition result;
  result.inputs = brainChannels(stream.header, true);
  result.rate = training.rate;
  result.seconds = training.seconds();
  const std::vector<Index>& rows = result.inputs;
  const Eigen::MatrixXd moment = secondMoment(training.data, job);
  const Eigen::MatrixXd own = moment(rows, rows);
  const Eigen::VectorXd scales = balancingScales(stream.header, rows, own.diagonal());
  const Eigensystem principal = eigensystem(scales.asDiagonal() * own * scales.asDiagonal());
  const Index size = countToFind(principal.values, training.data.cols(), settings.count, result.warnings);
  const Eigen::MatrixXd sphering = principal.values.head(size).cwiseSqrt().cwiseInverse().asDiagonal() *
                                   principal.vectors.leftCols(size).transpose() * scales.asDiagonal();
  const IcaRotation rotation =
      rotationOf(mixRows(sphering, rows, training.data, job), training.rate, settings.seed, job);
  result.iterations = rotation.iterations;
  if (!rotation.converged)
    result.warnings.emplace_back(
        "ICA did not settle: some weak components are too like noise to be told apart. Choose fewer.");

  const Eigen::VectorXd variances =
      rotation.matrix.cwiseAbs2() * principal.values.head(size) / principal.values.sum();
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) { return variances[a] > variances[b]; });
  result.unmixing = Eigen::MatrixXd(rotation.matrix(order, Eigen::all)) * sphering;
  const Eigen::MatrixXf traces = mixRows(result.unmixing, rows, training.data, job).transpose();
  const Eigen::VectorXf signs =
      (traces.array().cube().colwise().sum().transpose() < 0).select(-Eigen::VectorXf::Ones(size), 1);
  result.unmixing = signs.cast<double>().asDiagonal() * result.unmixing;
  // The traces are uncorrelated, so this regression gives the bad channels their part too.
  const std::vector<Index> brain = brainChannels(stream.header, false);
  result.topographies.setZero(moment.rows(), size);
  result.topographies(brain, Eigen::all) = Eigen::MatrixXd(moment(brain, rows)) * result.unmixing.transpose();

  const ComponentClassifier classifier(stream.header, training, rows);
  result.components.resize(size);
  forEachBlock(size, 1, job, [&](Index i, Index) {
    result.components[i] =
        classifier.describe(signs[i] * traces.col(i), result.topographies(rows, i), scales);
    result.components[i].variance = variances[order[i]];
  });
  return result;
}

}  // namespace

const Names<ComponentClass>& componentClassNames() {
  using enum ComponentClass;
  static const Names<ComponentClass> names{{Blink, "blinks", "Blink"},
                                           {EyeMovement, "eye-movements", "Eye movement"},
                                           {Heartbeat, "heartbeats", "Heartbeat"},
                                           {Muscle, "muscle", "Muscle"},
                                           {Mains, "mains", "Mains"},
                                           {OneElectrode, "one-electrode", "One electrode"}};
  return names;
}

Eigen::MatrixXf Decomposition::traces(const Eigen::MatrixXf& samples) const {
  return mixRows(unmixing, inputs, samples.array().isFinite().select(samples, 0), {});
}

std::shared_ptr<const Decomposition> decompose(const Stream& stream, const DecompositionSettings& settings,
                                               const StepContext& context) {
  return context.remembered<Decomposition>(stream, concat("components ", settings.count, " ", settings.seed),
                                           [&] { return fitDecomposition(stream, settings, context.job); });
}

std::set<int> matchComponents(const Decomposition& before, const std::set<int>& chosen,
                              const Decomposition& now) {
  std::set<int> matched;
  if (before.topographies.rows() != now.topographies.rows()) return matched;
  for (const int old : chosen) {
    if (old >= before.size()) continue;
    // How much of the old map each new component takes up, and the reverse. Both are 1 for the same
    // component.
    const Eigen::VectorXd forward = now.unmixing * Eigen::VectorXd(before.topographies(now.inputs, old));
    Index best = 0;
    forward.cwiseAbs().maxCoeff(&best);
    const double back = before.unmixing.row(old).dot(Eigen::VectorXd(now.topographies(before.inputs, best)));
    if (forward[best] * back > 0.6) matched.insert(static_cast<int>(best));
  }
  return matched;
}

}  // namespace sourcescope
