#pragma once

#include <cstdint>
#include <map>

#include "core/io/volume_file.h"

// The series in a DICOM folder (docs/dicom.md). No title or note holds the patient's name.
namespace sourcescope {

struct DicomSeries {
  std::string title;        ///< Such as "3: t1_mprage_sag, MR, 176 slices of 256 × 256".
  std::vector<Path> files;  ///< By instance number.
  std::string fault;        ///< Empty when it can be read as a volume, as far as its headers tell.
  /// What `openVolume` takes for this series: its first file, or its folder if it is spread over subfolders.
  Path path;
  bool minor = false;  ///< A localiser, a few slices or a picture, which gives way to a real volume.
  std::string seriesUid;
  std::string studyUid;
  std::string frameOfReferenceUid;
  std::map<std::uint32_t, std::string>
      patientAndStudy;                              ///< As `dicom::Image` has them, for a derived series.
  Eigen::Vector3i shape = Eigen::Vector3i::Zero();  ///< This and `toWorld` hold where there is no fault.
  Affine toWorld = Affine::Identity();              ///< To the scanner's RAS, in metres.
  Warnings notes;
};

/// By its first bytes, whatever its name.
bool isDicomFile(const Path& path);

/// In the folder and its subfolders, by their numbers; for a DICOM file, just its own series. Other files are
/// passed over. A folder that cannot be searched is an InputError that names it.
std::vector<DicomSeries> listDicomSeries(const Path& folder, const Job& job = {});

/// Those among which a folder's volume is sought. If there is just one, the folder stands for it.
std::vector<size_t> likelyDicomSeries(const std::vector<DicomSeries>& series);

/// The series that a folder or a file stands for. Every InputError names the path.
StoredVolume openDicom(const Path& path, const Job& job = {});

}  // namespace sourcescope
