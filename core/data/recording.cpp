#include "core/data/recording.h"

#include <map>

namespace sourcescope {

void Recording::changeSamples(const std::function<void(Eigen::MatrixXf&)>& change) {
  for (Evoked& condition : conditions) {
    change(condition.data);
    for (Eigen::MatrixXf& residual : condition.residuals) change(residual);
  }
  // Thousands of epochs share it.
  const auto shared = [own = std::make_shared<std::function<void(Eigen::MatrixXf&)>>(change)](
                          Eigen::MatrixXf& samples) { (*own)(samples); };
  std::map<Index, Index> newLengths;
  for (Epoch& epoch : epochs) {
    if (!newLengths.contains(epoch.data.cols())) {
      Eigen::MatrixXf samples = epoch.data.read();
      change(samples);
      newLengths[epoch.data.cols()] = samples.cols();
    }
    epoch.data = epoch.data.changed(shared, newLengths[epoch.data.cols()]);
  }
}

}  // namespace sourcescope
