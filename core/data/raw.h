#pragma once

#include <functional>
#include <memory>
#include "core/base/units.h"

namespace sourcescope {

/// Continuous samples, which are fetched when they are wanted. Several threads may read at once.
class Raw {
 public:
  virtual ~Raw() = default;
  [[nodiscard]] virtual Index samples() const = 0;
  /// All channels × `count`, in SI units. The range must lie within [0, samples()).
  [[nodiscard]] virtual Eigen::MatrixXf read(Index first, Index count) const = 0;
};

std::shared_ptr<const Raw> samplesInMemory(Eigen::MatrixXf data);

/// Samples that `read` computes whenever they are wanted. It must own all that it uses.
std::shared_ptr<const Raw> computedSamples(Index samples,
                                           std::function<Eigen::MatrixXf(Index first, Index count)> read);

/// Another source's samples after `change`, which may add channels.
std::shared_ptr<const Raw> changedSamples(std::shared_ptr<const Raw> source,
                                          std::function<void(Eigen::MatrixXf&)> change);

}  // namespace sourcescope
