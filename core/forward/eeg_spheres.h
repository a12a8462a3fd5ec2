#pragma once

#include "core/forward/forward_model.h"
#include "core/forward/shells.h"

// Scalp potentials in concentric spheres, against infinity. Electrodes are moved radially onto the scalp.
namespace sourcescope {

/// Sums the closed form for a homogeneous sphere over Berg's dipoles. One default dipole is the single shell.
class BergModel : public ForwardModel {
 public:
  BergModel(const Points& electrodes, const Sphere& scalp, double conductivity,
            std::vector<BergDipole> dipoles);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  Sphere scalp_;
  Eigen::ArrayX3d directions_;
  double scale_;
  std::vector<BergDipole> dipoles_;
};

/// The exact Legendre series, summed until its terms fall below 10⁻⁹ of the first.
class SeriesModel : public ForwardModel {
 public:
  SeriesModel(const Points& electrodes, const Sphere& scalp, const Shells& shells);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  Sphere scalp_;
  Eigen::ArrayX3d directions_;
  Eigen::VectorXd coefficients_;
};

}  // namespace sourcescope
