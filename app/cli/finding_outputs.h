#pragma once

#include "app/cli/command.h"
#include "core/study/finding.h"

namespace sourcescope::cli {

// What the commands write of findings.

/// `own`, then `--dicom-out` and `--labels-out`.
std::vector<Flag> volumeOptions(std::vector<Flag> own = {});
/// Those, and the options of the clinical report.
std::vector<Flag> findingOptions(std::vector<Flag> own = {});

/// Reports wrong usage before any file is read. Without `anatomy` that is left to the export.
void checkFindingOutputs(const Arguments& arguments, const AnatomySettings* anatomy);

void deliverVolumes(Report& report, std::span<const ShownFinding> findings, const Patient& patient,
                    const Arguments& arguments);

/// The keys of `image`, with the subject and the methods in words and, of spikes, their phases and dipoles.
Report reportFinding(const ShownFinding& shown);

/// The volumes and the clinical report of `session`, whose shown findings are `findings`.
void deliverFindings(Report& report, Session session, std::span<const ShownFinding> findings,
                     const Arguments& arguments);

}  // namespace sourcescope::cli
