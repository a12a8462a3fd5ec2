#pragma once

#include <cstdint>
#include <map>

#include "core/base/job.h"
#include "core/geometry/volume.h"
#include "core/io/files.h"

namespace sourcescope {

/// What places a derived series among a patient's images. An empty identifier is made anew.
struct DicomIdentity {
  std::string studyUid;
  std::string frameOfReferenceUid;
  std::map<std::uint32_t, std::string> patientAndStudy;  ///< As in `DicomSeries`.
  std::string description;                               ///< Of the series.
  std::string comment;                                   ///< Of each image.
};

inline constexpr std::uint32_t kDicomCharacterSet = 0x00080005;
inline constexpr std::uint32_t kDicomPatientName = 0x00100010;
inline constexpr std::uint32_t kDicomPatientId = 0x00100020;
inline constexpr float kDicomBrightest = 4095;

/// A UsageError unless `folder` is new or empty, so that two series never mix.
void requireFolderForSeries(const Path& folder);

/// Writes a derived MR series into such a folder, a file for each slice, whole or not at all. The values run
/// from 0 to kDicomBrightest.
void saveDicomSeries(const Path& folder, const Volume& volume, const DicomIdentity& identity,
                     const Job& job = {});

}  // namespace sourcescope
