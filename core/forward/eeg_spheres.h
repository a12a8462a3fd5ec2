#pragma once

#include <variant>

#include "core/forward/forward_model.h"
#include "core/forward/shells.h"

// Scalp potentials in concentric spheres, against infinity. Electrodes are moved radially onto the scalp.
namespace sourcescope {

/// Berg's dipoles, of which one default dipole is the single shell, or Sun's parameters.
using ShellApproximation = std::variant<std::vector<BergDipole>, SunParameters>;

/// A closed form in a sphere for each electrode: all the same, or overlapping. A source outside an
/// electrode's sphere is replaced by its image, and one beyond `brain` (a share of the radius) is drawn in to
/// there.
class ClosedFormModel : public ForwardModel {
 public:
  ClosedFormModel(const Points& electrodes, std::vector<Sphere> scalps, double conductivity, double brain,
                  ShellApproximation approximation);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  std::vector<Sphere> scalps_;
  Points directions_;
  double conductivity_;
  double brain_;
  ShellApproximation approximation_;
};

/// The exact Legendre series, summed until its terms fall below 10⁻⁹ of the first.
class SeriesModel : public ForwardModel {
 public:
  SeriesModel(const Points& electrodes, const Sphere& scalp, const Shells& shells);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;
  [[nodiscard]] Eigen::MatrixXd preciseGain(const Points& points) const;

 private:
  Sphere scalp_;
  Eigen::ArrayX3d directions_;
  Eigen::VectorXd coefficients_;
};

}  // namespace sourcescope
