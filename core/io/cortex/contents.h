#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/geometry/surface.h"
#include "core/geometry/volume.h"

// What the files of one hemisphere hold, whatever their format.
namespace sourcescope::cortical {

using Metadata = std::map<std::string, std::string, std::less<>>;

/// Empty where there is none.
inline std::string valueOf(const Metadata& metadata, std::string_view name) {
  const auto found = metadata.find(name);
  return found == metadata.end() ? std::string() : found->second;
}

/// The metadata of the files that saveCortex writes: the name of the cortex or of the parcellation, and the
/// files that were saved together.
inline constexpr std::string_view kOwnName = "SourcescopeName";
inline constexpr std::string_view kOwnFiles = "SourcescopeFiles";

struct StoredMesh {
  enum class Space { Unstated, SurfaceRas, Scanner, Mni };

  Surface surface;  ///< In metres. Its triangles are not checked.
  Space space = Space::Unstated;
  std::optional<Affine> surfaceRasToScanner;
  Metadata metadata;
};

struct VertexLabels {
  std::vector<int> keys;  ///< For each vertex.
  std::map<int, std::string> names;
  Metadata metadata;
};

}  // namespace sourcescope::cortical
