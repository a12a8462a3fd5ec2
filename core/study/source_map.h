#pragma once

#include "core/study/reconstruction.h"

namespace sourcescope {

/// The members of a Reconstruction that have these names.
struct SourceMap {
  Eigen::VectorXf map;
  bool isSigned = false;
  Eigen::VectorXf locator;
  std::string unit;
  std::vector<Peak> peaks;
};

/// Of an image that has its solution: an amplitude, a difference, or decibels against a control.
SourceMap mapOf(const Reconstruction& image, PowerChange change, const Job& job);

}  // namespace sourcescope
