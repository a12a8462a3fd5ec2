#include "core/inverse/problem.h"

#include <algorithm>
#include "core/base/text.h"
#include "core/forward/geometry_checks.h"

namespace sourcescope {

namespace {

// Depth is judged by the sensors that are most sensitive to it, before whitening.
Eigen::VectorXd depthWeights(const Info& recording, const PreparedData& data) {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(std::ssize(data.channels));
  for (const ChannelType type : {ChannelType::Grad, ChannelType::Mag, ChannelType::Eeg}) {
    for (const Index row : data.used)
      weights[row] = recording.channels[data.channels[row]].type == type ? 1 : 0;
    if (weights.any()) break;
  }
  return weights;
}

// The head model has checked all the electrodes, but too few of them may be good.
void requireGoodElectrodes(const Info& recording, const PreparedData& data) {
  std::vector<Index> good;
  for (const Index row : data.used) {
    if (recording.channels[data.channels[row]].type != ChannelType::Eeg) return;
    good.push_back(data.channels[row]);
  }
  requireUsableElectrodes(recording, good);
}

}  // namespace

InverseProblem::InverseProblem(const Info& recording, const LeadField& field, const PreparedData& data,
                               const Job& job, const LooseOrientations& loose) {
  requireGoodElectrodes(recording, data);
  job.report("Whitening the lead field");
  constexpr Index kProbes = 64;
  const Eigen::MatrixXd probes =
      field.gain(Eigen::all, Eigen::seq(0, Eigen::last, std::max<Index>(1, field.gain.cols() / kProbes)))
          .cast<double>();
  const double typicalNorm = (data.whitener * probes).norm() / std::sqrt(probes.cols());
  if (!(typicalNorm > 0)) {
    throw InputError("The sensors see none of the source points. Move them away from the sphere's centre.");
  }
  momentUnit_ = 1 / typicalNorm;
  field_ = std::make_shared<LeadField>(
      LeadField{multiplyWide((momentUnit_ * data.whitener).cast<float>(), field.gain, job), field.components,
                field.axes});
  norms_ = diagonalForms(*field_, Eigen::VectorXd::Ones(rank()), job);
  const LeadField& unconstrained = field.free ? *field.free : field;
  depthForms_ = diagonalForms(unconstrained, depthWeights(recording, data), job);
  depthComponents_ = unconstrained.components;
  if (loose.looseness == 1) return;
  const double across = std::sqrt(loose.looseness);
  leanings_ = makeBlocks(points(), job, [&](Index point) -> Block {
    const Point normal = Block(field.axesAt(point).cast<double>()).transpose() * loose.normals.col(point);
    return across * Block::Identity() + (1 - across) * normal * normal.transpose();
  });
}

Eigen::VectorXd InverseProblem::depthPrior(double exponent, const Job& job) const {
  job.throwIfStopped();
  Eigen::VectorXd weights(points());
  for (Index i = 0; i < points(); ++i) {
    weights[i] = 1 / std::max(blockEigensystem(depthForms_[i], depthComponents_).values[0], 1e-100);
  }
  // A point that no sensor sees, such as a sphere's centre, must not become the limit below.
  weights = weights.cwiseMin(1e6 * weights.minCoeff());
  // Deep points are favoured by no more than ten times in amplitude.
  const double bound = 100 * weights.minCoeff();
  const double limit = (weights.array() > bound).select(weights, weights.maxCoeff()).minCoeff();
  return (weights.array() / limit).min(1).pow(exponent);
}

std::shared_ptr<const Eigenbasis> InverseProblem::keptBasis(const std::string& name,
                                                            const std::function<Eigenbasis()>& make) const {
  const auto kept = std::ranges::find_if(bases_, [&](const auto& entry) { return entry.first == name; });
  if (kept != bases_.end()) {
    std::rotate(kept, kept + 1, bases_.end());
    return bases_.back().second;
  }
  auto basis = std::make_shared<const Eigenbasis>(make());
  constexpr size_t kKept = 3;  // as many as can be compared side by side
  if (bases_.size() == kKept) bases_.erase(bases_.begin());
  return bases_.emplace_back(name, std::move(basis)).second;
}

std::shared_ptr<const Eigenbasis> InverseProblem::basisOf(
    const std::string& name, const std::function<Eigen::MatrixXd(Blocks&)>& makeMatrix,
    const Job& job) const {
  return keptBasis(name, [&] {
    job.report("Factorising");
    Eigenbasis basis;
    basis.system = eigensystem(makeMatrix(basis.roots));
    basis.system.values = basis.system.values.cwiseMax(0);
    basis.field = std::make_shared<LeadField>(
        LeadField{multiplyWide(basis.system.vectors.transpose().cast<float>(), field_->gain, job),
                  components(), field_->axes});
    return basis;
  });
}

std::shared_ptr<const Eigenbasis> InverseProblem::gramBasis(const std::string& name,
                                                            const std::function<Blocks()>& makeRoots,
                                                            const Job& job) const {
  const auto makeGram = [&](Blocks& roots) -> Eigen::MatrixXd {
    roots = makeRoots();
    const Eigen::MatrixXd gram = weightedGram(*field_, roots, job);
    const double scale = static_cast<double>(rank()) / gram.trace();
    for (Block& root : roots) root *= std::sqrt(scale);
    return scale * gram;
  };
  return basisOf(name, makeGram, job);
}

std::shared_ptr<const Eigenbasis> InverseProblem::uniformBasis(const Job& job) const {
  return gramBasis(
      "uniform", [&] { return isLoose() ? leanings_ : Blocks(points(), Block::Identity()); }, job);
}

std::shared_ptr<const Eigenbasis> InverseProblem::covarianceBasis(const DataCovariance& covariance,
                                                                  const Job& job) const {
  return basisOf(
      "covariance " + std::to_string(covariance.fingerprint()), [&](Blocks&) { return covariance.matrix(); },
      job);
}

}  // namespace sourcescope
