#pragma once

#include "core/data/covariance.h"
#include "core/data/epochs.h"
#include "core/data/event.h"
#include "core/data/evoked.h"
#include "core/data/info.h"
#include "core/data/truth.h"

namespace sourcescope {

/// All that one file holds in memory: the parts that share an Info. A function that needs one part takes that
/// part's type.
struct Recording : Info {
  bool continuous = false;
  /// A stretch of continuous data is one average of one trial, which is empty when a file holds only
  /// annotations.
  std::vector<Evoked> conditions;
  std::vector<Event> events;
  Epochs epochs;
  std::optional<Covariance> noise;
  std::vector<TrueSource> trueSources;
  /// Set when only the start of a long continuous recording is in `conditions`: all of its samples.
  std::shared_ptr<const Raw> whole;

  [[nodiscard]] std::optional<Truth> truth() const {
    return simulatedHead ? std::optional(Truth{*simulatedHead, trueSources}) : std::nullopt;
  }
  void setTruth(const std::optional<Truth>& known) {
    simulatedHead = known ? std::optional(known->head) : std::nullopt;
    trueSources = known.value_or(Truth{}).sources;
  }
  /// Changes the samples of every average and residual now, and those of each epoch whenever it is read. So
  /// `change` must own all that it uses.
  void changeSamples(const std::function<void(Eigen::MatrixXf&)>& change);
};

}  // namespace sourcescope
