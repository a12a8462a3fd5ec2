#pragma once

#include "core/inverse/search_space.h"

namespace sourcescope {

/// A focal source that a method has put somewhere.
struct LocalisedSource {
  Point position = Point::Zero();
  Points others;           ///< The sources that were found beside it.
  Eigen::MatrixXd factor;  ///< Of the second moment of the whitened data that it was found in.
  double headError = 0;    ///< By `headError`.
};

/// The standard deviation, along each axis, by which the errors of the head model and of the sensors'
/// positions move a source at `position`.
double headError(const Recording& recording, const PreparedData& data, const HeadModel& head,
                 const Point& position, bool standardElectrodes);

/// The distance from its position within which the source lies with 95 % confidence (docs/trust.md). The best
/// dipole is fitted again and again with new noise, and each fit is moved by an error of the head.
double radius95(const SearchSpace& space, const LocalisedSource& source, Index draws);

/// The same distance from `position` when the source may lie at any of the `resampled` points.
double radius95(const SourceSpace& space, const Point& position, const std::vector<Index>& resampled,
                double headError);

/// The power of the whitened noise in one sample; 0 when it is only assumed.
double noisePower(const PreparedData& data);

/// The part of a `residual` power that is clearly more than `noise` would leave in `rank` dimensions.
double beyondNoise(double residual, double noise, Index rank);

}  // namespace sourcescope
