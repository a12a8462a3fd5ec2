#pragma once

#include <span>

#include "core/io/files.h"
#include "core/study/finding.h"

namespace sourcescope {

// Findings on the voxels of their MRI, for a navigation system or an archive (docs/report.md). They must
// share it.

/// From the first finding on: `k` for its map above its threshold, 100 + k for its dipoles or its peak, and
/// 200 + k for the dipoles of its single spikes. A table of the labels, NAME.tsv, goes beside it. Without
/// `patientDetails` the names in that are numbers.
void saveFindingLabels(const Path& path, std::span<const ShownFinding> findings, bool patientDetails,
                       const Job& job = {});
/// Of that table. A UsageError unless the name ends in .nii or .nii.gz.
Path labelsTablePath(const Path& path);

/// The patient's MRI with the same burned in, as a DICOM series in its study and frame of reference. Without
/// `patientDetails` it has no name, number or date, and only the brain is shown.
Warnings saveFindingSeries(const Path& folder, std::span<const ShownFinding> findings, const Patient& patient,
                           bool patientDetails, const Job& job = {});

/// Whether a point in head coordinates lies within a centimetre of the brain, which leaves out the face.
bool isNearBrain(const Anatomy& anatomy, const Point& position);

}  // namespace sourcescope
