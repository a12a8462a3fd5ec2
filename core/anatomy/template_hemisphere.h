#pragma once

#include <cstdint>

#include "core/base/job.h"
#include "core/data/atlas.h"

namespace sourcescope {

/// The tissues of one of the template's cerebral hemispheres, on one grid of 1 mm.
struct TemplateHemisphere {
  enum class Zone : std::uint8_t {
    Unnamed,   ///< Deep white matter, ventricles and the space around the brain.
    Cortical,  ///< The atlas's gyri, which take in the white matter just beneath.
    Deep,      ///< The deep nuclei, the hippocampus and the amygdala.
    Foreign    ///< The other hemisphere, the cerebellum and the brainstem.
  };

  std::vector<Zone> zones;
  /// The T1, scaled so that the grey matter nearby is 0 and the white 1. Fluid is about −2.
  Volume contrast;
  /// Positive within the white surface, which has the topology of a sphere.
  Volume white;

  [[nodiscard]] Zone zoneAt(const Point& voxel) const;
};

TemplateHemisphere segmentHemisphere(const Volume& brain, const Atlas& atlas, bool left, const Job& job = {});

}  // namespace sourcescope
