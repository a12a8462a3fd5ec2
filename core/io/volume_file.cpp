#include "core/io/volume_file.h"

#include <nifti2_io.h>

#include <cstring>
#include <map>

#include "core/base/text.h"
#include "core/io/anatomy_folders.h"
#include "core/io/common/binary.h"
#include "core/io/dicom/dicom_series.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

constexpr std::endian kForeignOrder =
    std::endian::native == std::endian::little ? std::endian::big : std::endian::little;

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
      {DT_UINT8, decodeVoxels<std::uint8_t>}, {DT_INT8, decodeVoxels<std::int8_t>},
      {DT_INT16, decodeVoxels<std::int16_t>}, {DT_UINT16, decodeVoxels<std::uint16_t>},
      {DT_INT32, decodeVoxels<std::int32_t>}, {DT_UINT32, decodeVoxels<std::uint32_t>},
      {DT_INT64, decodeVoxels<std::int64_t>}, {DT_UINT64, decodeVoxels<std::uint64_t>},
      {DT_FLOAT32, decodeVoxels<float>},      {DT_FLOAT64, decodeVoxels<double>}};
  if (!decoders.contains(type))
    throw InputError(
        "The voxels are not plain numbers (they may be colours or complex). Save the MRI in grey.");
  decoders.at(type)(volume, bytes, order);
}

void noteFrames(StoredVolume& stored, const Path& path, Index frames) {
  if (frames > 1)
    stored.warnings.push_back(concat(path.string(), ": Only the first of ", frames, " volumes is used."));
}

template <typename Header>
Affine niftiAffine(const Header& header, const Path& path, Warnings& warnings) {
  if (header.sform_code <= 0 && header.qform_code <= 0) throwUnoriented();
  const nifti_dmat44 rotated = nifti_quatern_to_dmat44(
      header.quatern_b, header.quatern_c, header.quatern_d, header.qoffset_x, header.qoffset_y,
      header.qoffset_z, header.pixdim[1], header.pixdim[2], header.pixdim[3], header.pixdim[0]);
  Affine qform = Affine::Identity();
  Affine sform = Affine::Identity();
  for (int column = 0; column < 4; ++column) {
    qform.affine().col(column) << rotated.m[0][column], rotated.m[1][column], rotated.m[2][column];
    sform.affine().col(column) << header.srow_x[column], header.srow_y[column], header.srow_z[column];
  }
  if (header.sform_code > 0 && header.qform_code > 0 &&
      qform.linear().determinant() * sform.linear().determinant() < 0) {
    warnings.push_back(
        path.string() +
        ": The header's two orientations (sform and qform) disagree on left and right. The sform is "
        "used; confirm the side before you trust it.");
  }
  const int unit = XYZT_TO_SPACE(header.xyzt_units);
  const double metres = unit == NIFTI_UNITS_METER ? 1 : (unit == NIFTI_UNITS_MICRON ? 1e-6 : kMillimetre);
  return Eigen::Scaling(metres) * (header.sform_code > 0 ? sform : qform);
}

// x.hdr and x.img belong together, packed or not.
Path partnerFile(const Path& path, std::string_view from, std::string_view to) {
  std::string name = path.string();
  const size_t place = name.rfind(from);
  return place != std::string::npos && place + from.size() + 3 >= name.size()
             ? name.replace(place, from.size(), to)
             : name;
}

template <typename Header>
StoredVolume readNifti(std::string_view bytes, std::endian order, const Path& path, const Job& job) {
  Header header{};
  if (bytes.size() < sizeof header)
    throw InputError("The file is truncated within its header. Copy it again.");
  std::memcpy(&header, bytes.data(), sizeof header);
  if (order != std::endian::native)
    swap_nifti_header(&header, std::is_same_v<Header, nifti_1_header> ? 1 : 2);
  if (NIFTI_VERSION(header) == 0) throwUnoriented();  // Analyze
  StoredVolume stored;
  Volume& volume = stored.volume;
  volume.toWorld = niftiAffine(header, path, stored.warnings);
  const auto side = [&](int axis) {
    return axis <= header.dim[0] ? static_cast<double>(header.dim[axis]) : 1.0;
  };
  shapeVolume(volume, {side(1), side(2), side(3)});
  noteFrames(stored, path, header.dim[0] >= 4 ? header.dim[4] : 1);
  std::string partner;
  auto offset = static_cast<double>(header.vox_offset);
  if (NIFTI_ONEFILE(header)) {
    offset = std::max<double>(offset, sizeof header + 4);
  } else {
    const Path voxels = partnerFile(path, ".hdr", ".img");
    bytes = partner = namingFile(voxels.filename(), [&] { return readFile(voxels, job); });
  }
  const bool inFile = offset >= 0 && offset <= static_cast<double>(bytes.size());
  decodeVoxels(volume, inFile ? bytes.substr(static_cast<size_t>(offset)) : "", header.datatype, order);
  const auto slope = static_cast<float>(header.scl_slope);
  const auto intercept = static_cast<float>(header.scl_inter);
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
      {0, DT_UINT8}, {1, DT_INT32}, {3, DT_FLOAT32}, {4, DT_INT16}, {10, DT_UINT16}};
  const auto type = types.find(header.int32(20));
  decodeVoxels(stored.volume, bytes.substr(kHeaderSize), type == types.end() ? DT_UNKNOWN : type->second,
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
    const auto firstWord = [&](std::endian order) {
      return bytes.size() < 4 ? 0 : formats::fromBytes<std::int32_t>(bytes.data(), order);
    };
    for (const std::endian order : {std::endian::native, kForeignOrder}) {
      if (firstWord(order) == sizeof(nifti_1_header))
        return readNifti<nifti_1_header>(bytes, order, first, job);
      if (firstWord(order) == sizeof(nifti_2_header))
        return readNifti<nifti_2_header>(bytes, order, first, job);
    }
    if (firstWord(std::endian::big) == 1) return readMgh(bytes, first);
    throw InputError(
        "This is neither a NIfTI nor an MGH volume. Choose a .nii, .nii.gz, .mgh or .mgz file, or a DICOM "
        "folder.");
  });
}

std::string niftiHeader(const NiftiLayout& layout) {
  if (layout.frames > std::numeric_limits<std::int16_t>::max())
    throw InputError("A NIfTI file holds 32,767 times at most. Choose a shorter span or a longer step.");
  nifti_1_header header{.sizeof_hdr = sizeof(nifti_1_header)};
  std::ranges::fill(header.dim, 1);
  std::ranges::fill(header.pixdim, 1);
  header.dim[0] = layout.frames > 0 ? 4 : 3;
  header.dim[4] = static_cast<std::int16_t>(std::max<Index>(layout.frames, 1));
  header.datatype = layout.labels ? DT_UINT8 : DT_FLOAT32;
  header.bitpix = layout.labels ? 8 : 32;
  if (layout.labels) header.intent_code = NIFTI_INTENT_LABEL;
  header.vox_offset = sizeof header + 4;
  header.scl_slope = 1;
  header.xyzt_units = NIFTI_UNITS_MM | NIFTI_UNITS_SEC;
  header.pixdim[4] = static_cast<float>(layout.timeStep);
  header.toffset = static_cast<float>(layout.firstTime);
  layout.description.copy(header.descrip, sizeof header.descrip - 1);
  std::ranges::copy("n+1", header.magic);

  const Affine toWorld = Eigen::Scaling(1 / kMillimetre) * layout.toWorld;
  nifti_dmat44 matrix{};
  const std::array rows{header.srow_x, header.srow_y, header.srow_z};
  for (int row = 0; row < 3; ++row) {
    header.dim[1 + row] = static_cast<std::int16_t>(layout.shape[row]);
    for (int column = 0; column < 4; ++column) {
      matrix.m[row][column] = toWorld(row, column);
      rows.at(row)[column] = static_cast<float>(toWorld(row, column));
    }
  }
  const std::array fields{&header.quatern_b, &header.quatern_c, &header.quatern_d, &header.qoffset_x,
                          &header.qoffset_y, &header.qoffset_z, &header.pixdim[1], &header.pixdim[2],
                          &header.pixdim[3], &header.pixdim[0]};
  std::array<double, fields.size()> q{};
  nifti_dmat44_to_quatern(matrix, q.data(), &q[1], &q[2], &q[3], &q[4], &q[5], &q[6], &q[7], &q[8], &q[9]);
  for (size_t i = 0; i < q.size(); ++i) *fields.at(i) = static_cast<float>(q.at(i));
  header.sform_code = static_cast<std::int16_t>(layout.world);
  // A quaternion cannot hold a shear.
  if (toWorld.linear().colwise().normalized().isUnitary(1e-4)) header.qform_code = header.sform_code;
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + std::string(4, '\0');
}

}  // namespace sourcescope
