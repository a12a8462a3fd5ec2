#pragma once

#include <array>
#include "core/base/job.h"
#include "core/base/schema.h"
#include "core/data/source_space.h"

namespace sourcescope::ui {

enum class CortexSurface { Inflated, Pial, White };
enum class CortexSight { Four, Left, Right, LeftMedial, RightMedial, Top, Bottom, Front, Back };

const Names<CortexSurface>& cortexSurfaceNames();
const Names<CortexSight>& cortexSightNames();

/// How a cortex is drawn.
struct CortexDisplay {
  CortexSurface surface = CortexSurface::Inflated;
  CortexSight sight = CortexSight::Four;
  bool outlines = true;

  bool operator==(const CortexDisplay&) const = default;
};

/// The source points about a vertex, with weights that add up to 1. They are all 0 where there is none.
struct VertexBlend {
  std::array<int, 4> points{};
  std::array<float, 4> weights{};
};

/// A cortex that is ready to be drawn. It is cheap to copy, and what it shares never changes.
struct CortexPicture {
  std::shared_ptr<const PlacedCortex> placed;  ///< Null when there is nothing to draw.
  std::shared_ptr<const Cortex> shape;         ///< With an inflated surface and a depth.
  /// For a map of `space`, whose points lie on this cortex. Any other map is sampled as a volume.
  std::shared_ptr<const std::vector<VertexBlend>> blends;
  std::shared_ptr<const SourceSpace> space;
  std::shared_ptr<const Parcellation> regions;  ///< Of the vertices; may be null.
};

/// It may take a second, so it belongs on a worker.
CortexPicture makeCortexPicture(const std::shared_ptr<const PlacedCortex>& placed,
                                const std::shared_ptr<const SourceSpace>& space, const Job& job);

}  // namespace sourcescope::ui
