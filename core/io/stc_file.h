#pragma once

#include <cstdint>
#include <functional>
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

/// `frameAt` is asked for each frame once and in order, and gives a value for each of `vertices`, which must
/// ascend. Times are in seconds. A single frame may have a `step` of 0.
void saveStc(const Path& path, double firstTime, double step, const std::vector<std::uint32_t>& vertices,
             Index frames, const std::function<Eigen::VectorXf(Index)>& frameAt);
/// Both hemispheres' files, together or not at all. A frame has the left one's values first, and each
/// hemisphere numbers its vertices from 0.
void saveStc(const Path& leftPath, const Path& rightPath, double firstTime, double step,
             const std::vector<std::uint32_t>& leftVertices, const std::vector<std::uint32_t>& rightVertices,
             Index frames, const std::function<Eigen::VectorXf(Index)>& frameAt);

}  // namespace sourcescope
