#pragma once

#include "core/io/map_file.h"

namespace sourcescope {

// Maps in the formats that keep each hemisphere in a file of its own.

/// "map.stc" or "map-rh.stc" with the side "lh" is "map-lh.stc", and "map.gii" is "map-lh.func.gii".
Path sidedPath(const Path& path, std::string_view side);

/// A pair of files for a cortex, and one that ends in -vl.stc for any other points.
void saveStcMaps(const Path& path, const SourceSpace& space, const MapSeries& series);
/// Every vertex of the cortex has the value of the point that stands for it, or 0.
void saveGiftiMaps(const Path& path, const SourceSpace& space, const MapSeries& series,
                   const std::string& unit);

}  // namespace sourcescope
