#include "core/preprocess/components.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include "core/base/text.h"
#include "core/numeric/fast_ica.h"
#include "core/preprocess/sample_covariance.h"

namespace sourcescope {

namespace {

// An unmixing matrix of n² entries needs several samples for each.
constexpr double kSamplesPerEntry = 10;

Index componentCount(const Eigen::VectorXd& eigenvalues, Index samples, int wanted, Warnings& warnings) {
  const Index spanned = (eigenvalues.array() > 1e-10 * eigenvalues[0]).count();
  if (spanned == 0)
    throw InputError(
        "The data do not vary in time, so they have no independent components. Choose other data.");
  if (wanted > spanned) {
    throw InputError(concat("The data span ", spanned, " dimensions, so they cannot have ", wanted,
                            " independent components. Choose fewer."));
  }
  const auto supported =
      std::max<Index>(1, static_cast<Index>(std::sqrt(static_cast<double>(samples) / kSamplesPerEntry)));
  if (wanted > supported) {
    warnings.push_back(concat(samples, " samples are few for ", wanted,
                              " independent components, which may be ", "split or spurious. About ",
                              supported, " can be trusted."));
  }
  if (wanted > 0) return wanted;
  constexpr Index kMostAutomatic = 40;
  return std::clamp<Index>((eigenvalues.array() > noiseEdge(eigenvalues.size(), samples)).count(), 1,
                           std::min({spanned, supported, kMostAutomatic}));
}

// Evenly spread samples without their mean. More would cost time and change nothing.
Eigen::MatrixXf trainingSamples(const Eigen::MatrixXf& all) {
  constexpr Index kEnoughToTrain = 50000;
  const Index stride = (all.cols() + kEnoughToTrain - 1) / kEnoughToTrain;
  Eigen::MatrixXf samples = all(Eigen::all, Eigen::seq(0, Eigen::last, stride));
  const Eigen::VectorXf mean = samples.cast<double>().rowwise().mean().cast<float>();
  samples.colwise() -= mean;
  return samples;
}

}  // namespace

Components findComponents(const PreparedData& data, int count, std::uint64_t seed, const Job& job) {
  job.report("Independent components");
  Components result;
  const Eigen::MatrixXf training = trainingSamples(data.whitened);
  const Eigensystem principal = eigensystem(secondMoment(training, job));
  const Index size = componentCount(principal.values, training.cols(), count, result.warnings);
  const Eigen::MatrixXd axes = principal.vectors.leftCols(size);
  const Eigen::VectorXd deviations = principal.values.head(size).cwiseSqrt();
  const Eigen::MatrixXd sphering = deviations.cwiseInverse().asDiagonal() * axes.transpose();
  const IcaRotation rotation = fastIca(multiplyWide(sphering.cast<float>(), training, job), seed, job);
  if (!rotation.converged) {
    result.warnings.emplace_back(
        "ICA did not settle: some components are too close to Gaussian noise to be told apart. Choose "
        "fewer.");
  }

  const Eigen::MatrixXd mixing = axes * deviations.asDiagonal() * rotation.matrix.transpose();
  const Eigen::VectorXd variance = mixing.colwise().squaredNorm() / principal.values.sum();
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) { return variance[a] > variance[b]; });
  result.mixing = mixing(Eigen::all, order);
  result.variance = variance(order);
  Eigen::MatrixXd unmixing = rotation.matrix(order, Eigen::all);
  unmixing *= sphering;
  result.traces = multiplyWide(unmixing.cast<float>(), data.whitened, job);
  for (Index i = 0; i < size; ++i) {
    if (result.traces.row(i).maxCoeff() >= -result.traces.row(i).minCoeff()) continue;
    result.traces.row(i) *= -1;
    result.mixing.col(i) *= -1;
    unmixing.row(i) *= -1;
  }
  result.unmixing = unmixing * data.whitener;
  // The traces are uncorrelated, so this regression gives the channels that are not imaged their part too.
  const Eigen::MatrixXf covariance =
      trainingSamples(data.cleaned) * trainingSamples(result.traces).transpose();
  result.topographies = covariance.cast<double>() / static_cast<double>(training.cols());
  return result;
}

PreparedData withoutComponents(const PreparedData& data, const Components& components,
                               const std::set<int>& removed, const Job& job) {
  const std::vector<Index> chosen(removed.begin(), removed.end());
  std::vector<std::string> numbers;
  for (const Index component : chosen) {
    numbers.push_back(concat(component + 1));
    if (component >= 0 && component < components.size()) continue;
    throw InputError(concat("There is no independent component ", numbers.back(),
                            " to remove. Choose from 1 to ", components.size(), "."));
  }
  const Index rank = data.rank() - std::ssize(chosen);
  if (rank < 1) throw InputError("Removing every component leaves no data. Keep at least one.");
  const Eigen::MatrixXd topographies = components.topographies(Eigen::all, chosen);
  const Eigen::MatrixXd unmixing = components.unmixing(chosen, Eigen::all);
  Eigen::MatrixXd patterns = components.mixing(Eigen::all, chosen);
  patterns.colwise().normalize();
  const Eigen::MatrixXd rest =
      eigensystem(patterns * patterns.transpose()).vectors.rightCols(rank).transpose();

  PreparedData result = data;
  result.cleaned -= multiplyWide(topographies.cast<float>(), components.traces(chosen, Eigen::all), job);
  result.projector -= topographies * unmixing;
  result.whitener = rest * data.whitener;
  result.whitened = multiplyWide(rest.cast<float>(), data.whitened, job);
  if (data.subtracted.size() > 0) result.subtracted = multiplyWide(rest.cast<float>(), data.subtracted, job);
  result.noiseFactor = rest * data.noiseFactor;
  result.notes.push_back(
      concat("ICA: removed ", join(numbers, ", "), " of ", components.size(), " components, rank ", rank));
  return result;
}

}  // namespace sourcescope
