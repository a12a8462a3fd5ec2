#pragma once

#include <fstream>
#include <map>

#include "core/base/text.h"
#include "core/geometry/volume.h"
#include "core/io/files.h"

// Writes a volume as a simulated DICOM series, with no code of the product's or of DCMTK's. The volume's
// first axis runs along the rows and its third through the slices; `restored` in head_volume.h gives each
// orientation.
namespace sourcescope::test {

/// By tag, each with its value representation and its bytes.
using DicomElements = std::map<std::uint32_t, std::pair<std::string, std::string>>;

struct DicomStyle {
  bool enhanced = false;
  bool implicit = false;
  int series = 3;
  std::string description = "t1_simulated";
  int firstInstance = 1;
  /// A voxel is stored as (value − intercept) / slope, in 16 signed bits if the intercept is positive.
  double slope = 1;
  double intercept = 0;
  /// May change a file before it is written. It gets the file's slice, or 0 for an enhanced one.
  std::function<void(DicomElements&, int slice)> edit;
};

inline std::string dicomNumber(size_t value, int bytes = 2) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

inline std::string dicomBytes(const DicomElements& elements, bool implicit) {
  std::string bytes;
  for (const auto& [tag, element] : elements) {
    auto [kind, value] = element;
    if (value.size() % 2 == 1) value += kind == "UI" ? '\0' : ' ';
    bytes += dicomNumber(tag >> 16U) + dicomNumber(tag);
    const bool isLong = kind == "SQ" || kind[0] == 'O';
    if (!implicit) bytes += isLong ? kind + dicomNumber(0) : kind;
    bytes += dicomNumber(value.size(), implicit || isLong ? 4 : 2) + value;
  }
  return bytes;
}

inline std::string dicomItem(const DicomElements& elements, bool implicit) {
  const std::string bytes = dicomBytes(elements, implicit);
  return dicomNumber(0xE000FFFE, 4) + dicomNumber(bytes.size(), 4) + bytes;
}

/// A vector of the world as the patient's coordinates have it: to the left, to the back and up.
inline std::string dicomVector(const Point& ras) {
  return concat(formatNumber(-ras.x(), 8), "\\", formatNumber(-ras.y(), 8), "\\", formatNumber(ras.z(), 8));
}

/// What all files of the series have in common, without the geometry.
inline DicomElements dicomSeriesElements(const Volume& volume, const DicomStyle& style) {
  DicomElements all;
  const auto put = [&](std::uint32_t tag, const char* kind, const std::string& value) {
    all[tag] = {kind, value};
  };
  put(0x00080008, "CS", "ORIGINAL\\PRIMARY\\M\\NONE");
  put(0x00080016, "UI", style.enhanced ? "1.2.840.10008.5.1.4.1.1.4.1" : "1.2.840.10008.5.1.4.1.1.4");
  put(0x00080020, "DA", "20200101");
  put(0x00080030, "TM", "120000");
  put(0x00080060, "CS", "MR");
  put(0x0008103E, "LO", style.description);
  put(0x00100010, "PN", "Simulated^Patient");
  put(0x00185100, "CS", "HFS");
  put(0x0020000D, "UI", "2.25.1");
  put(0x0020000E, "UI", concat("2.25.1.", style.series));
  put(0x00200011, "IS", concat(style.series));
  put(0x00200052, "UI", "2.25.2");
  put(0x00280002, "US", dicomNumber(1));
  put(0x00280004, "CS", "MONOCHROME2");
  put(0x00280010, "US", dicomNumber(volume.shape.y()));
  put(0x00280011, "US", dicomNumber(volume.shape.x()));
  put(0x00280100, "US", dicomNumber(16));
  put(0x00280101, "US", dicomNumber(16));
  put(0x00280102, "US", dicomNumber(15));
  put(0x00280103, "US", dicomNumber(style.intercept > 0 ? 1 : 0));
  return all;
}

/// The content of each file, in the order of the slices.
inline std::vector<std::string> asDicom(const Volume& volume, const DicomStyle& style = {}) {
  const Point size = volume.voxelSize() / kMillimetre;
  const auto axis = [&](int i) { return dicomVector(volume.toWorld.linear().col(i).normalized()); };
  const auto put = [](DicomElements& elements, std::uint32_t tag, const std::string& value,
                      const char* kind = "DS") {
    elements[tag] = {kind, value};
  };
  // A classic file has at its top level what an enhanced one has in functional groups.
  const auto putGroup = [&](DicomElements& to, std::uint32_t group, DicomElements members) {
    style.enhanced ? put(to, group, dicomItem(members, style.implicit), "SQ") : to.merge(members);
  };
  std::array<DicomElements, 3> groups;
  put(groups[0], 0x00180050, formatNumber(size.z(), 8));
  put(groups[0], 0x00280030, concat(formatNumber(size.y(), 8), "\\", formatNumber(size.x(), 8)));
  put(groups[1], 0x00200037, concat(axis(0), "\\", axis(1)));
  put(groups[2], 0x00281052, formatExact(style.intercept));
  put(groups[2], 0x00281053, formatExact(style.slope));
  DicomElements shared;
  putGroup(shared, 0x00289110, groups[0]);
  putGroup(shared, 0x00209116, groups[1]);
  putGroup(shared, 0x00289145, groups[2]);

  std::vector<std::string> files;
  const int frames = style.enhanced ? volume.shape.z() : 1;
  const Index area = Index{volume.shape.x()} * volume.shape.y();
  for (int first = 0; first < volume.shape.z(); first += frames) {
    DicomElements all = dicomSeriesElements(volume, style);
    put(all, 0x00080018, concat("2.25.1.", style.series, ".", style.firstInstance + first), "UI");
    put(all, 0x00200013, concat(style.firstInstance + first), "IS");
    std::string perFrame;
    for (int slice = first; slice < first + frames; ++slice) {
      DicomElements place;
      put(place, 0x00200032, dicomVector(volume.toWorld * Point(0, 0, slice) / kMillimetre));
      DicomElements own;
      putGroup(style.enhanced ? own : all, 0x00209113, place);
      perFrame += dicomItem(own, style.implicit);
    }
    if (style.enhanced) {
      put(all, 0x00280008, concat(frames), "IS");
      put(all, 0x52009229, dicomItem(shared, style.implicit), "SQ");
      put(all, 0x52009230, perFrame, "SQ");
    } else {
      all.insert(shared.begin(), shared.end());
    }
    std::string pixels;
    for (Index i = first * area; i < (first + frames) * area; ++i)
      pixels += dicomNumber(std::lround((volume.values[i] - style.intercept) / style.slope));
    put(all, 0x7FE00010, pixels, "OW");
    if (style.edit) style.edit(all, first);
    DicomElements meta;
    put(meta, 0x00020001, dicomNumber(256), "OB");
    put(meta, 0x00020002, all[0x00080016].second, "UI");
    put(meta, 0x00020003, all[0x00080018].second, "UI");
    put(meta, 0x00020010, style.implicit ? "1.2.840.10008.1.2" : "1.2.840.10008.1.2.1", "UI");
    put(meta, 0x00020000, dicomNumber(dicomBytes(meta, false).size(), 4), "UL");
    files.push_back(
        concat(std::string(128, '\0'), "DICM", dicomBytes(meta, false), dicomBytes(all, style.implicit)));
  }
  return files;
}

/// Returns the files in the order of the slices. Their names are in no order.
inline std::vector<Path> writeDicom(const Path& folder, const Volume& volume, const DicomStyle& style = {}) {
  std::filesystem::create_directories(folder);
  std::vector<Path> paths;
  for (const std::string& bytes : asDicom(volume, style)) {
    paths.push_back(folder /
                    concat("S", style.series, "I", (style.firstInstance + paths.size()) * 7919 % 10007));
    std::ofstream(paths.back(), std::ios::binary) << bytes;
  }
  return paths;
}

/// Rewrites a file with GDCM's converter, whose `options` are such as "--j2k".
inline void recodeDicom(const Path& file, const std::string& options) {
  const std::string command =
      concat("gdcmconv ", options, " '", file.string(), "' '", file.string(), ".new' >/dev/null");
  if (std::system(command.c_str()) != 0)
    throw std::runtime_error("This failed (is libgdcm-tools installed?): " + command);
  std::filesystem::rename(concat(file.string(), ".new"), file);
}

}  // namespace sourcescope::test
