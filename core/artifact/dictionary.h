#pragma once

#include <Eigen/Core>
#include <map>

#include "core/io/files.h"

namespace sourcescope::artifact {

/// What K-SVD learned. Each matrix is samples × atoms.
struct Dictionaries {
  double rate = 0;
  /// By channel; one that all channels share has the empty name.
  std::map<std::string, Eigen::MatrixXf> atoms;

  /// Null when there is neither one of its own nor a shared one.
  [[nodiscard]] const Eigen::MatrixXf* find(const std::string& channel) const;
};

/// JSON; the format is in docs/cleaning.md.
std::string formatDictionaries(const Dictionaries& dictionaries);
Dictionaries openDictionaries(const Path& path);

}  // namespace sourcescope::artifact
