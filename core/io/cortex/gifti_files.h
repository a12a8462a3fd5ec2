#pragma once

#include <functional>

#include "core/geometry/surface.h"
#include "core/io/files.h"

// Maps and surfaces for other programs. Every InputError names the file.
namespace sourcescope {

/// One hemisphere's .func.gii. `frameAt` is asked for each frame once and in order, and gives a value for
/// each vertex. Times are in seconds; a `step` of 0 says that the frames are no times.
void saveGiftiValues(const Path& path, bool left, Index frames,
                     const std::function<Eigen::VectorXf(Index)>& frameAt, double firstTime, double step,
                     const std::string& unit);
/// Both hemispheres' files, together or not at all. A frame has the left one's `leftCount` values first.
void saveGiftiValues(const Path& leftPath, const Path& rightPath, Index leftCount, Index frames,
                     const std::function<Eigen::VectorXf(Index)>& frameAt, double firstTime, double step,
                     const std::string& unit);

/// Vertices × frames.
Eigen::MatrixXf openGiftiValues(const Path& path);

/// One hemisphere's .surf.gii, in millimetres.
void saveGiftiSurface(const Path& path, bool left, const Surface& surface);

}  // namespace sourcescope
