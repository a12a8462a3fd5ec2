#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/base/units.h"
#include "core/io/files.h"

// One DICOM file as plain values. Lengths are as it states them: in millimetres, with x to the patient's left
// and y to the back.
namespace sourcescope::dicom {

/// Texts as a file stores them, by their tags: the group in the upper half, and the element in the lower.
using Attributes = std::map<std::uint32_t, std::string>;

/// Those that a derived series repeats, so that an archive files it with its source, with their
/// representations.
inline constexpr std::array<std::pair<std::uint32_t, const char*>, 11> kPatientAndStudy{{{0x00080005, "CS"},
                                                                                         {0x00080020, "DA"},
                                                                                         {0x00080030, "TM"},
                                                                                         {0x00080050, "SH"},
                                                                                         {0x00080090, "PN"},
                                                                                         {0x00081030, "LO"},
                                                                                         {0x00100010, "PN"},
                                                                                         {0x00100020, "LO"},
                                                                                         {0x00100030, "DA"},
                                                                                         {0x00100040, "CS"},
                                                                                         {0x00200010, "SH"}}};

struct Plane {
  Point position = Point::Zero();  ///< Of the first pixel's centre.
  Point across = Point::Zero();    ///< From one pixel to the next in its row.
  Point down = Point::Zero();      ///< From one row to the next.
};

struct ImageFrame {
  std::optional<Plane> plane;
  double thickness = 0;
  double statedStep = 0;
  double slope = 1;
  double intercept = 0;
  /// What tells frames at one place apart: whether it is other than a magnitude, its echo's number and time,
  /// its place in time, and its acquisition.
  std::array<double, 5> variant{};
};

struct Image {
  Path file;
  std::string instanceUid;
  std::string seriesUid;
  std::string studyUid;
  std::string frameOfReferenceUid;
  std::string seriesNumber;
  std::string description;
  std::string modality;
  Attributes patientAndStudy;
  int instance = 0;
  int imagesInAcquisition = 0;
  int columns = 0;
  int rows = 0;
  bool localiser = false;
  bool inverted = false;  ///< Meant to be shown with its lowest value white.
  std::vector<ImageFrame> frames;
  std::string damage;  ///< Why the file cannot be read. The members above hold what came before that.
  std::string unfit;   ///< Why a sound file is no part of a volume.
};

/// Reads all but the pixels. Nothing for a file that holds no image, such as a report or a DICOMDIR.
std::optional<Image> readImage(const Path& file, const Job& job);

struct Slice {
  size_t frame = 0;
  std::vector<float> values;  ///< Rescaled, row by row.
  bool irregular = false;     ///< The decoder went on past data that break its rules.
};

/// Fills each slice with its frame.
void readSlices(const Image& image, std::span<Slice> slices, const Job& job);

}  // namespace sourcescope::dicom
