#pragma once

#include "core/data/recording.h"
#include "core/io/fif/tree.h"

// The parts of a FIF file that describe a measurement, as opposed to its samples.
namespace sourcescope::fif {

struct Measurement {
  Recording recording;  ///< Without conditions.
  Eigen::VectorXd calibrations;
  /// A further factor for continuous data.
  Eigen::VectorXd ranges;
};

/// An old average may describe the channels and the rate again, in a block `own` that then counts.
Measurement readMeasurement(const Node& info, const Node* own = nullptr);
/// The channels and transforms alone, as a forward solution repeats them.
Recording readSensors(const Node& parent);
std::vector<Transform> readTransforms(const Node& block);
std::optional<Covariance> readNoiseCovariance(const Node& root);
/// Those of the file's measurement or, if it has none, all that it holds.
std::vector<Projector> readProjectors(const Node& root);
bool isAverageReference(const Projector& projector);

}  // namespace sourcescope::fif
