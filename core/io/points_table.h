#pragma once

#include "core/data/recording.h"
#include "core/io/files.h"

namespace sourcescope {

/// Reads a table with columns x, y and z in millimetres, and returns metres.
///
/// Cells are separated by tabs, semicolons, commas or spaces. A header row names the columns, in any order
/// and letter case, among others; without one the table must have exactly three columns.
Points openPoints(const Path& path);

struct PointsTable {
  Points points;
  Points normals;  ///< Unit vectors from the columns nx, ny and nz; empty without them.
};

PointsTable openPointsTable(const Path& path);

}  // namespace sourcescope
