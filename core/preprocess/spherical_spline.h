#pragma once

#include "core/data/stream.h"

namespace sourcescope {

// Spherical splines of order 4 through the potentials at electrodes (Perrin and others 1989). Electrodes are
// given as unit vectors from the head's centre.

/// `to` × `from`: what gives the potentials at other places.
Eigen::MatrixXd splineInterpolation(const Points& from, const Points& to);

/// `to` × `from`: what gives the current source density on a sphere of radius 1.
Eigen::MatrixXd splineLaplacian(const Points& from, const Points& to);

/// The EEG as its surface Laplacian, in V/m², which no reference changes. Bad channels get their neighbours'.
Stream surfaceLaplacian(const Stream& stream);

/// The sphere through the scalp's points or, if those are few, the electrodes too. The face is left out.
Sphere splineSphere(const Info& info);

/// Of EEG channels. One without a position, or channels with different references, are an InputError that
/// names the `purpose`.
Points electrodeDirections(const Info& info, const std::vector<Index>& rows, const Point& centre,
                           std::string_view purpose);

}  // namespace sourcescope
