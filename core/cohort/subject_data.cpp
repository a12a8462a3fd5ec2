#include "core/cohort/subject_data.h"

namespace sourcescope {

std::vector<TrialCount> SubjectQuality::trials() const {
  std::vector<TrialCount> sums;
  for (const RunQuality& run : runs) {
    if (!run.fault.empty()) continue;
    for (const TrialCount& count : run.trials) {
      auto sum = std::ranges::find(sums, count.condition, &TrialCount::condition);
      if (sum == sums.end()) sum = sums.insert(sum, {count.condition});
      sum->kept += count.kept;
      sum->rejected += count.rejected;
    }
  }
  return sums;
}

int SubjectQuality::removedComponents() const {
  int sum = 0;
  for (const RunQuality& run : runs) sum += run.fault.empty() ? run.removedComponents : 0;
  return sum;
}

Eigen::MatrixXf samplesAtTimes(const Eigen::MatrixXf& samples, const TimeAxis& axis, const TimeAxis& times) {
  Eigen::MatrixXf taken(samples.rows(), times.samples);
  for (Index i = 0; i < times.samples; ++i) {
    const double exact =
        std::clamp((times.time(i) - axis.start) * axis.rate, 0.0, static_cast<double>(axis.samples - 1));
    const auto before = static_cast<Index>(exact + 1e-6);
    const auto share = static_cast<float>(exact - static_cast<double>(before));
    taken.col(i) = samples.col(before);
    if (share > 1e-6F) taken.col(i) += share * (samples.col(before + 1) - samples.col(before));
  }
  return taken;
}

}  // namespace sourcescope
