#pragma once

#include "core/preprocess/artifacts/decomposition.h"
#include "core/preprocess/artifacts/training_samples.h"

namespace sourcescope {

/// Suggests what a component is, by its trace, its spectrum and its map (docs/artifacts.md). Positions, an
/// EOG and an ECG are used where there are any.
class ComponentClassifier {
 public:
  /// `rows` are the channels of the maps. `info` must outlive it.
  ComponentClassifier(const Info& info, const TrainingSamples& training, std::vector<Index> rows);

  /// `scales` make the types of channel comparable. Several threads may call it.
  [[nodiscard]] RecordingComponent describe(const Eigen::VectorXf& trace, const Eigen::VectorXd& topography,
                                            const Eigen::VectorXd& scales) const;

 private:
  struct MapShape;

  [[nodiscard]] MapShape shapeOf(Eigen::VectorXd topography, const Eigen::VectorXd& scales) const;
  // Each sets the class and the reason if they apply.
  void suggestEyes(RecordingComponent& component, const Eigen::VectorXf& trace, const MapShape& map) const;
  void suggestHeart(RecordingComponent& component, const Eigen::VectorXf& trace) const;
  void suggestMuscle(RecordingComponent& component, const MapShape& map) const;

  const Info& info_;
  std::vector<Index> rows_;
  double rate_;
  Points directions_;  // from the head's centre to each row; empty without positions
  std::vector<std::pair<std::string, Eigen::VectorXf>> eog_;
  std::vector<Index> beats_;  // in the ECG
};

}  // namespace sourcescope
