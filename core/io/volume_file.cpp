#include "core/io/volume_file.h"

#include <map>

#include "core/base/text.h"
#include "core/io/anatomy_folders.h"
#include "core/io/common/binary.h"
#include "core/io/dicom/dicom_series.h"
#include "core/io/nifti_fields.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

[[noreturn]] void throwUnoriented() {
  throw InputError(
      "The file does not say how the head lies in it, so left and right are unknown. Convert it again from "
      "the "
      "scanner's files, keeping the orientation.");
}

void shapeVolume(Volume& volume, const Eigen::Array3d& sides) {
  if ((sides < 2).any() || (sides > 32767).any()) {
    throw InputError(concat("The image has ", sides[0], " × ", sides[1], " × ", sides[2],
                            " voxels, so it is no volume. Choose a three-dimensional MRI."));
  }
  volume.shape = sides.cast<int>();
  const double squareness = volume.toWorld.linear().colwise().normalized().determinant();
  if (!volume.toWorld.matrix().allFinite() || !(std::abs(squareness) > 0.1)) throwUnoriented();
  const Point size = volume.voxelSize();
  if (size.minCoeff() < 1e-6 || size.maxCoeff() > 0.1 || volume.toWorld.translation().norm() > 100)
    throw InputError(
        "The header's voxel size or position is impossible. Correct it, or convert the MRI again.");
}

template <typename Number>
void decodeVoxels(Volume& volume, std::string_view bytes, std::endian order) {
  const size_t count = volume.shape.cast<Index>().prod();
  if (bytes.size() / sizeof(Number) < count)
    throw InputError("The file is truncated: it has fewer voxels than its header says. Copy it again.");
  requireMemory(4.0 * static_cast<double>(count), "The MRI", "Use a coarser one.");
  volume.values.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const auto value =
        static_cast<float>(formats::fromBytes<Number>(bytes.data() + i * sizeof(Number), order));
    volume.values[i] = std::is_integral_v<Number> || std::isfinite(value) ? value : 0;
  }
}

void decodeVoxels(Volume& volume, std::string_view bytes, int type, std::endian order) {
  using Decode = void (*)(Volume&, std::string_view, std::endian);
  static const std::map<int, Decode> decoders{
      {nifti::kUint8, decodeVoxels<std::uint8_t>}, {nifti::kInt8, decodeVoxels<std::int8_t>},
      {nifti::kInt16, decodeVoxels<std::int16_t>}, {nifti::kUint16, decodeVoxels<std::uint16_t>},
      {nifti::kInt32, decodeVoxels<std::int32_t>}, {nifti::kUint32, decodeVoxels<std::uint32_t>},
      {nifti::kInt64, decodeVoxels<std::int64_t>}, {nifti::kUint64, decodeVoxels<std::uint64_t>},
      {nifti::kFloat32, decodeVoxels<float>},      {nifti::kFloat64, decodeVoxels<double>}};
  if (!decoders.contains(type))
    throw InputError(
        "The voxels are not plain numbers (they may be colours or complex). Save the MRI in grey.");
  decoders.at(type)(volume, bytes, order);
}

void noteFrames(StoredVolume& stored, const Path& path, Index frames) {
  if (frames > 1)
    stored.warnings.push_back(concat(path.string(), ": Only the first of ", frames, " volumes is used."));
}

Affine niftiAffine(const nifti::Header& header, const Path& path, Warnings& warnings) {
  const std::optional<Affine>& chosen = header.sform ? header.sform : header.qform;
  if (header.isAnalyze || !chosen) throwUnoriented();
  if (header.qform && header.qform->linear().determinant() * chosen->linear().determinant() < 0) {
    warnings.push_back(
        path.string() +
        ": The header's two orientations (sform and qform) disagree on left and right. The sform is "
        "used; confirm the side before you trust it.");
  }
  return Eigen::Scaling(header.metres) * *chosen;
}

// x.hdr and x.img belong together, packed or not.
Path partnerFile(const Path& path, std::string_view from, std::string_view to) {
  std::string name = path.string();
  const size_t place = name.rfind(from);
  return place != std::string::npos && place + from.size() + 3 >= name.size()
             ? name.replace(place, from.size(), to)
             : name;
}

StoredVolume readNifti(const nifti::Header& header, std::string_view bytes, const Path& path,
                       const Job& job) {
  StoredVolume stored;
  Volume& volume = stored.volume;
  volume.toWorld = niftiAffine(header, path, stored.warnings);
  const auto side = [&](int axis) {
    return axis <= header.dim[0] ? static_cast<double>(header.dim[axis]) : 1.0;
  };
  shapeVolume(volume, {side(1), side(2), side(3)});
  noteFrames(stored, path, header.dim[0] >= 4 ? header.dim[4] : 1);
  std::string partner;
  double offset = header.voxelOffset;
  if (header.isOneFile) {
    offset = std::max(offset, static_cast<double>(header.size + 4));
  } else {
    const Path voxels = partnerFile(path, ".hdr", ".img");
    bytes = partner = namingFile(voxels.filename(), [&] { return readFile(voxels, job); });
  }
  const bool inFile = offset >= 0 && offset <= static_cast<double>(bytes.size());
  decodeVoxels(volume, inFile ? bytes.substr(static_cast<size_t>(offset)) : "", header.type, header.order);
  const auto slope = static_cast<float>(header.slope);
  const auto intercept = static_cast<float>(header.intercept);
  if (std::isnormal(slope) && std::isfinite(intercept) && (slope != 1 || intercept != 0)) {
    for (float& value : volume.values) value = std::clamp(slope * value + intercept, -1e30F, 1e30F);
  }
  return stored;
}

// The header has the three sides, the frames and the type; then the voxel's size, its three directions and
// the place of the middle voxel.
StoredVolume readMgh(std::string_view bytes, const Path& path) {
  constexpr size_t kHeaderSize = 284;
  if (bytes.size() < kHeaderSize) throw InputError("The file is truncated within its header. Copy it again.");
  const formats::Fields header(std::string(bytes.substr(0, kHeaderSize)), std::endian::big);
  if (header.int16(28) <= 0) throwUnoriented();
  const auto vectorAt = [&](Index offset) {
    return Point(header.at<float>(offset), header.at<float>(offset + 4), header.at<float>(offset + 8));
  };
  const Point sides =
      Eigen::Matrix<Index, 3, 1>(header.int32(4), header.int32(8), header.int32(12)).cast<double>();
  const Point size = vectorAt(30) * kMillimetre;
  StoredVolume stored{.conformed = sides.isConstant(sides[0]) && size.isConstant(size[0], 1e-4)};
  Affine& toWorld = stored.volume.toWorld;
  for (int axis = 0; axis < 3; ++axis) toWorld.linear().col(axis) = size[axis] * vectorAt(42 + 12 * axis);
  toWorld.translation() = vectorAt(78) * kMillimetre - toWorld.linear() * sides / 2;
  shapeVolume(stored.volume, sides);
  noteFrames(stored, path, header.int32(16));
  static const std::map<Index, int> types{
      {0, nifti::kUint8}, {1, nifti::kInt32}, {3, nifti::kFloat32}, {4, nifti::kInt16}, {10, nifti::kUint16}};
  const auto type = types.find(header.int32(20));
  decodeVoxels(stored.volume, bytes.substr(kHeaderSize), type == types.end() ? nifti::kNoType : type->second,
               std::endian::big);
  return stored;
}

}  // namespace

StoredVolume openVolume(const Path& path, const Job& job) {
  std::error_code unreadable;
  if (std::filesystem::is_directory(path, unreadable)) {
    const std::optional<Path> subject = freeSurferVolumeIn(path);
    return subject ? openVolume(*subject, job) : openDicom(path, job);
  }
  const Path first = partnerFile(path, ".img", ".hdr");
  // The bare voxels beside a header may start with anything.
  if (isDicomFile(path) && (first == path || !std::filesystem::exists(first, unreadable)))
    return openDicom(path, job);
  return namingFile(first.string(), [&] {
    const std::string bytes = readFile(first, job);
    if (const auto header = nifti::parseHeader(bytes)) return readNifti(*header, bytes, first, job);
    if (bytes.starts_with(std::string_view("\0\0\0\1", 4))) return readMgh(bytes, first);
    throw InputError(
        "This is neither a NIfTI nor an MGH volume. Choose a .nii, .nii.gz, .mgh or .mgz file, or a DICOM "
        "folder.");
  });
}

}  // namespace sourcescope
