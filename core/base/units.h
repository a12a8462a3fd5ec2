#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <string>

// Eigen 5 has these only in the inner namespace, where Eigen 3.4 calls them deprecated.
#if EIGEN_MAJOR_VERSION >= 5
namespace Eigen {
using placeholders::all;
using placeholders::last;
}  // namespace Eigen
#endif

namespace sourcescope {

// Everything is in SI units and, unless a frame is named, in head coordinates: x to the right ear, y to
// the nasion, z up.

using Index = std::ptrdiff_t;
using Point = Eigen::Vector3d;
using Points = Eigen::Matrix3Xd;

inline constexpr double kMillimetre = 1e-3;

/// "(x, y, z) mm", for messages.
std::string formatPosition(const Point& position);

/// Seconds; both ends belong to it.
struct Interval {
  double from = 0;
  double to = 0;
  bool operator==(const Interval&) const = default;
};

/// Hertz; both ends belong to it.
struct FrequencyBand {
  double low = 0;
  double high = 0;

  bool operator==(const FrequencyBand&) const = default;
};

}  // namespace sourcescope
