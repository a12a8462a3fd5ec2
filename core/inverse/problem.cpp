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

// It scales the `roots` to make the trace the rank.
Eigen::MatrixXd scaledGram(const LeadField& field, Blocks& roots, const Job& job) {
  const Eigen::MatrixXd gram = weightedGram(field, roots, job);
  const double scale = static_cast<double>(gram.rows()) / gram.trace();
  for (Block& root : roots) root *= std::sqrt(scale);
  return scale * gram;
}

}  // namespace

InverseProblem::InverseProblem(const Info& recording, const LeadField& field, const PreparedData& data,
                               const Job& job, std::nullptr_t) {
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
  const LeadField& unconstrained = field.free ? *field.free : field;
  const Blocks forms = diagonalForms(unconstrained, depthWeights(recording, data), job);
  sensitivities_.resize(field.points());
  for (Index i = 0; i < field.points(); ++i)
    sensitivities_[i] = blockEigensystem(forms[i], unconstrained.components).values[0];
}

InverseProblem InverseProblem::inPlace(const Info& recording, LeadField field, PreparedData& data,
                                       const Job& job) {
  InverseProblem problem(recording, field, data, job, nullptr);
  multiplyInPlace((problem.momentUnit_ * data.whitener).cast<float>(), field.gain, job);
  Blocks roots(field.points(), Block::Identity());
  Eigensystem system = eigensystem(scaledGram(field, roots, job));
  const Eigen::MatrixXd turn = system.vectors.transpose();
  multiplyInPlace(turn.cast<float>(), field.gain, job);
  data.whitener = turn * data.whitener;
  data.noiseFactor = turn * data.noiseFactor;
  multiplyInPlace(turn.cast<float>(), data.whitened, job);
  if (data.subtracted.size() > 0) multiplyInPlace(turn.cast<float>(), data.subtracted, job);

  problem.field_ = std::make_shared<LeadField>(std::move(field));
  problem.norms_ = diagonalForms(*problem.field_, Eigen::VectorXd::Ones(problem.rank()), job);
  system.values = system.values.cwiseMax(0);
  system.vectors.setIdentity();
  problem.ownBasis_ =
      std::make_shared<Eigenbasis>(Eigenbasis{std::move(system), problem.field_, std::move(roots)});
  return problem;
}

InverseProblem::InverseProblem(const Info& recording, const LeadField& field, const PreparedData& data,
                               const Job& job, const LooseOrientations& loose)
    : InverseProblem(recording, field, data, job, nullptr) {
  field_ = std::make_shared<LeadField>(
      LeadField{multiplyWide((momentUnit_ * data.whitener).cast<float>(), field.gain, job), field.components,
                field.axes});
  norms_ = diagonalForms(*field_, Eigen::VectorXd::Ones(rank()), job);

  if (loose.looseness == 1) return;
  const double across = std::sqrt(loose.looseness);
  leanings_ = makeBlocks(points(), job, [&](Index point) -> Block {
    const Point normal = Block(field.axesAt(point).cast<double>()).transpose() * loose.normals.col(point);
    return across * Block::Identity() + (1 - across) * normal * normal.transpose();
  });
}

Eigen::VectorXd InverseProblem::depthPrior(double exponent, const Job& job) const {
  job.throwIfStopped();
  Eigen::VectorXd weights = sensitivities_.cwiseMax(1e-100).cwiseInverse();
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
  if (ownBasis_) bases_.clear();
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
    return scaledGram(*field_, roots, job);
  };
  return basisOf(name, makeGram, job);
}

std::shared_ptr<const Eigenbasis> InverseProblem::uniformBasis(const Job& job) const {
  if (ownBasis_) return ownBasis_;
  return gramBasis(
      "uniform", [&] { return isLoose() ? leanings_ : Blocks(points(), Block::Identity()); }, job);
}

std::shared_ptr<const PointGroups> InverseProblem::uniformGroups(const Eigenbasis& basis,
                                                                 const Points& points, const Job& job) const {
  const std::scoped_lock lock(*grouping_);
  if (!groups_)
    groups_ = std::make_shared<const PointGroups>(groupLeadField(*basis.field, norms_, points, job));
  return groups_;
}

std::shared_ptr<const Eigenbasis> InverseProblem::covarianceBasis(const DataCovariance& covariance,
                                                                  const Job& job) const {
  return basisOf(
      "covariance " + std::to_string(covariance.fingerprint()), [&](Blocks&) { return covariance.matrix(); },
      job);
}

}  // namespace sourcescope
