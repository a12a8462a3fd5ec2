#pragma once

#include <cstdint>
#include <vector>

#include "core/base/units.h"
#include "core/io/files.h"

namespace sourcescope {

/// MNE's source estimate of one hemisphere. The file states neither the values' unit nor the subject.
struct StoredEstimate {
  double firstTime = 0;
  double step = 0;
  std::vector<std::uint32_t> vertices;  ///< Numbers on the subject's surface, from 0.
  Eigen::MatrixXf values;               ///< Vertices × times.
};

/// Every InputError names the file.
StoredEstimate openStc(const Path& path);

}  // namespace sourcescope
