#include "core/data/residuals.h"

namespace sourcescope {

void TrialGroups::add(const Eigen::MatrixXf& trial) {
  if (trials_ < kMostGroups) sums_.emplace_back(Eigen::MatrixXd::Zero(trial.rows(), trial.cols()));
  sums_[trials_++ % kMostGroups] += trial.cast<double>();
}

std::vector<Eigen::MatrixXf> TrialGroups::residuals() const {
  if (trials_ < 3) return {};
  Eigen::MatrixXd mean = Eigen::MatrixXd::Zero(sums_[0].rows(), sums_[0].cols());
  for (const Eigen::MatrixXd& sum : sums_) mean += sum / trials_;
  std::vector<Eigen::MatrixXf> residuals;
  for (const Eigen::MatrixXd& sum : sums_) {
    const int count = (trials_ - static_cast<int>(residuals.size()) + kMostGroups - 1) / kMostGroups;
    // The difference has count · (1 − count / trials) times a trial's variance.
    const double scale = 1 / std::sqrt(static_cast<double>(count) * (trials_ - count));
    residuals.emplace_back((scale * (sum - count * mean)).cast<float>());
  }
  return residuals;
}

std::vector<Eigen::MatrixXf> residualsOf(const Recording& recording, const Evoked& condition) {
  if (!condition.residuals.empty()) return condition.residuals;
  TrialGroups groups;
  for (const Epoch& epoch : recording.epochs) {
    if (epoch.name == condition.name && epoch.data.cols() == condition.data.cols())
      groups.add(epoch.data.read());
  }
  return groups.residuals();
}

}  // namespace sourcescope
