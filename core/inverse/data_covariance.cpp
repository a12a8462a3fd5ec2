#include "core/inverse/data_covariance.h"

#include <algorithm>
#include <string_view>
#include "core/base/text.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/sample_covariance.h"

namespace sourcescope {

namespace {

size_t hashOfMatrix(const Eigen::MatrixXd& matrix) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(matrix.data()), sizeof(double) * matrix.size()});
}

Eigen::MatrixXd whitenCovariance(const Info& recording, const PreparedData& data, const Covariance& sensors) {
  const Index size = std::ssize(sensors.channels);
  if (sensors.matrix.rows() != size || sensors.matrix.cols() != size || sensors.degreesOfFreedom < 1)
    throw InputError(
        "The data covariance needs a row and a column for each of its channels, and its degrees of freedom.");
  std::vector<Index> rows;
  std::vector<std::string> missing;
  for (const Index row : data.used) {
    const std::string& name = recording.channels[data.channels[row]].name;
    rows.push_back(std::ranges::find(sensors.channels, name) - sensors.channels.begin());
    if (rows.back() == size) missing.push_back(name);
  }
  if (!missing.empty()) {
    throw InputError(concat("The data covariance lacks ", listSome(missing),
                            ". Mark these channels bad, or choose the covariance of this recording."));
  }
  const Eigen::MatrixXd picked = sensors.matrix(rows, rows);
  if (!picked.allFinite())
    throw InputError("The data covariance holds NaN or infinite values. Mark their channels bad.");
  const Eigen::MatrixXd whitener = data.whitener(Eigen::all, data.used);
  return whitener * picked * whitener.transpose();
}

}  // namespace

DataCovariance::DataCovariance(const PreparedData& data, SampleRange range, const Job& job)
    : matrix_(secondMoment(data.samples(range), job)),
      samples_(range.count),
      range_(range),
      fourthMoment_(fourthMoment(data.samples(range))),
      fingerprint_(hashOfMatrix(matrix_)) {}

DataCovariance::DataCovariance(const Info& recording, const PreparedData& data, const Covariance& sensors,
                               double trials)
    : DataCovariance(whitenCovariance(recording, data, sensors) / trials, sensors.degreesOfFreedom,
                     std::nullopt) {}

// Without the samples, the fourth moment is taken to be that of Gaussian data.
DataCovariance::DataCovariance(Eigen::MatrixXd whitened, Index samples, std::optional<SampleRange> range)
    : matrix_(std::move(whitened)),
      samples_(samples),
      range_(range),
      fourthMoment_(matrix_.trace() * matrix_.trace() + 2 * matrix_.squaredNorm()),
      fingerprint_(hashOfMatrix(matrix_)) {}

double DataCovariance::shrinkage(const Eigen::VectorXd& eigenvalues) const {
  return ledoitWolfWeight(eigenvalues, fourthMoment_, samples_);
}

ControlCovariance::ControlCovariance(const PreparedData& data, SampleRange range, const Job& job)
    : DataCovariance(data, range, job),
      factor_(range.count > data.rank() ? squareRootFactor(matrix())
                                        : secondMomentFactor(data.samples(range), job)),
      independentSamples_(effectiveSamples(data.samples(range))) {}

ControlCovariance::ControlCovariance(const Info& recording, const PreparedData& data,
                                     const Covariance& sensors, double trials)
    : DataCovariance(recording, data, sensors, trials),
      factor_(squareRootFactor(matrix())),
      independentSamples_(sensors.independentSamples.value_or(sensors.degreesOfFreedom)) {}

ControlCovariance::ControlCovariance(Eigen::MatrixXd whitened, Index samples, double independentSamples,
                                     std::optional<SampleRange> range)
    : DataCovariance(std::move(whitened), samples, range),
      factor_(choleskyFactor(matrix())),
      independentSamples_(independentSamples) {}

}  // namespace sourcescope
