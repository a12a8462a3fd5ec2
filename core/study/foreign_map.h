#pragma once

#include "core/data/source_estimate.h"
#include "core/io/files.h"

namespace sourcescope {

// Maps that were made elsewhere, placed in a head to be looked at. Every InputError names the file.

struct Anatomy;

/// The coordinates that a volume is taken to be in.
enum class MapFrame { Mni, Mri, Head };

/// The first frame of a NIfTI or MGH volume, resampled within the head.
SourceEstimate openVolumeMap(const Path& path, MapFrame frame, const Anatomy& anatomy, const Job& job = {});

/// Both hemispheres of the .stc that `path` is one of, as far as they exist.
SourceEstimate openSurfaceMap(const Path& path, const std::shared_ptr<const PlacedCortex>& cortex,
                              const Job& job = {});

/// A -vl.stc of the points of `space`.
SourceEstimate openPointMap(const Path& path, const std::shared_ptr<const SourceSpace>& space);

}  // namespace sourcescope
