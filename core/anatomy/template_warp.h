#pragma once

#include "core/anatomy/normalisation.h"

namespace sourcescope {

/// A smooth and invertible match of the template to an MRI. Far outside the head it is the affine match.
class TemplateWarp {
 public:
  /// In metres along MNI's axes, on one grid in MNI coordinates, and zero at its faces.
  using Shifts = std::array<Volume, 3>;

  TemplateWarp() = default;
  /// The affine match alone.
  explicit TemplateWarp(const Normalisation& affine);
  /// `shifts` lead from a point of the template to where the affine match puts the same point of the MRI.
  TemplateWarp(const Normalisation& affine, Shifts shifts, double correlation, const Job& job = {});

  [[nodiscard]] Point toMni(const Point& world) const;
  [[nodiscard]] Point fromMni(const Point& mni) const;
  /// Of the two images over the template's brain.
  [[nodiscard]] double correlation() const { return correlation_; }
  [[nodiscard]] const Shifts& shifts() const { return forth_; }

 private:
  Affine toMni_ = Affine::Identity();
  Affine fromMni_ = Affine::Identity();
  Affine toNode_ = Affine::Identity();
  Shifts forth_;
  Shifts back_;
  double correlation_ = 0;
};

/// Refines the affine match. One that did not succeed is returned as it is.
TemplateWarp warpTemplate(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                          const Job& job = {});

}  // namespace sourcescope
