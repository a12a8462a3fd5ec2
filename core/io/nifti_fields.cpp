#include "core/io/nifti_fields.h"

#include <cstring>

#include "core/io/common/binary.h"
#include "core/io/volume_file.h"

namespace sourcescope {
namespace nifti {
namespace {

// The two versions hold the same fields, at other offsets and with other widths.
struct Version1 {
  using Side = std::int16_t;
  using Real = float;
  using Offset = float;
  using Code = std::int16_t;
  using Units = std::uint8_t;
  static constexpr Index kSize = 348, kDim = 40, kIntent = 68, kType = 70, kBits = 72, kPixdim = 76,
                         kVoxelOffset = 108, kScaling = 112, kUnits = 123, kFirstTime = 136,
                         kDescription = 148, kCodes = 252, kQuaternion = 256, kRows = 280, kMagic = 344;
};

struct Version2 {
  using Side = std::int64_t;
  using Real = double;
  using Offset = std::int64_t;
  using Code = std::int32_t;
  using Units = std::uint32_t;
  static constexpr Index kSize = 540, kMagic = 4, kType = 12, kDim = 16, kPixdim = 104, kVoxelOffset = 168,
                         kScaling = 176, kCodes = 344, kQuaternion = 352, kRows = 400, kUnits = 500;
};

enum Unit { kMetres = 1, kMillimetres = 2, kMicrometres = 3, kSpaceBits = 7, kSeconds = 8 };

// The quaternion's first number is not stored. The sign of pixdim[0] says whether the third axis is mirrored.
Affine qformOf(const Point& imaginary, const Point& offset, const Eigen::Array4d& pixdim) {
  const double rest = 1 - imaginary.squaredNorm();
  // Rounding leaves half a turn a little short, or over.
  const Eigen::Quaterniond turn(rest < 1e-7 ? 0 : std::sqrt(rest), imaginary.x(), imaginary.y(),
                                imaginary.z());
  Affine toWorld = Affine::Identity();
  toWorld.linear() = turn.normalized().toRotationMatrix();
  for (int axis = 0; axis < 3; ++axis)
    toWorld.linear().col(axis) *= pixdim[axis + 1] > 0 ? pixdim[axis + 1] : 1;
  if (pixdim[0] < 0) toWorld.linear().col(2) *= -1;
  toWorld.translation() = offset;
  return toWorld;
}

template <typename Version>
Header parse(std::string_view bytes, std::endian order) {
  if (std::ssize(bytes) < Version::kSize)
    throw InputError("The file is truncated within its header. Copy it again.");
  const formats::Fields fields(std::string(bytes.substr(0, Version::kSize)), order);
  const auto real = [&](Index start, Index i) -> double {
    return fields.at<typename Version::Real>(start + i * sizeof(typename Version::Real));
  };
  const auto three = [&](Index i) {
    return Point(real(Version::kQuaternion, i), real(Version::kQuaternion, i + 1),
                 real(Version::kQuaternion, i + 2));
  };
  Header header{.order = order, .size = Version::kSize};
  const std::string_view magic = fields.slice(Version::kMagic, 4);
  header.isOneFile = magic[1] == '+';
  header.isAnalyze = magic[0] != 'n' || (magic[1] != 'i' && !header.isOneFile) || magic[2] < '1' ||
                     magic[2] > '9' || magic[3] != '\0';
  for (Index i = 0; i < std::ssize(header.dim); ++i)
    header.dim[i] = fields.at<typename Version::Side>(Version::kDim + i * sizeof(typename Version::Side));
  header.type = fields.at<std::int16_t>(Version::kType);
  header.voxelOffset = static_cast<double>(fields.at<typename Version::Offset>(Version::kVoxelOffset));
  header.slope = real(Version::kScaling, 0);
  header.intercept = real(Version::kScaling, 1);
  const unsigned unit = fields.at<typename Version::Units>(Version::kUnits) & kSpaceBits;
  header.metres = unit == kMetres ? 1 : (unit == kMicrometres ? 1e-6 : kMillimetre);
  if (fields.at<typename Version::Code>(Version::kCodes) > 0) {
    Eigen::Array4d pixdim;
    for (Index i = 0; i < 4; ++i) pixdim[i] = real(Version::kPixdim, i);
    header.qform = qformOf(three(0), three(3), pixdim);
  }
  if (fields.at<typename Version::Code>(Version::kCodes + sizeof(typename Version::Code)) > 0) {
    Affine& sform = header.sform.emplace(Affine::Identity());
    for (Index i = 0; i < 12; ++i) sform(i / 4, i % 4) = real(Version::kRows, i);
  }
  return header;
}

// Consecutive values, in this machine's order of bytes.
template <typename Value, typename... Given>
void put(std::string& bytes, Index offset, Given... given) {
  const std::array values{static_cast<Value>(given)...};
  std::memcpy(bytes.data() + offset, values.data(), sizeof values);
}

void putOrientation(std::string& bytes, const Affine& toWorld, int code) {
  for (Index i = 0; i < 12; ++i) put<float>(bytes, Version1::kRows + 4 * i, toWorld(i / 4, i % 4));
  Eigen::Matrix3d axes = toWorld.linear().colwise().normalized();
  const int hand = axes.determinant() < 0 ? -1 : 1;
  axes.col(2) *= hand;
  Eigen::Quaterniond turn = Eigen::Quaterniond(axes).normalized();
  if (turn.w() < 0) turn.coeffs() *= -1;
  const Point size = toWorld.linear().colwise().norm();
  const Point offset = toWorld.translation();
  put<float>(bytes, Version1::kPixdim, hand, size.x(), size.y(), size.z());
  put<float>(bytes, Version1::kQuaternion, turn.x(), turn.y(), turn.z(), offset.x(), offset.y(), offset.z());
  // A quaternion cannot hold a shear.
  put<std::int16_t>(bytes, Version1::kCodes, axes.isUnitary(1e-4) ? code : 0, code);
}

}  // namespace

std::optional<Header> parseHeader(std::string_view bytes) {
  if (bytes.size() < 4) return std::nullopt;
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const auto size = formats::fromBytes<std::int32_t>(bytes.data(), order);
    if (size == Version1::kSize) return parse<Version1>(bytes, order);
    if (size == Version2::kSize) return parse<Version2>(bytes, order);
  }
  return std::nullopt;
}

}  // namespace nifti

std::string niftiHeader(const NiftiLayout& layout) {
  using nifti::put;
  using At = nifti::Version1;
  constexpr int kIntentOfLabels = 1002;
  constexpr size_t kLongestDescription = 79;
  if (layout.frames > std::numeric_limits<std::int16_t>::max())
    throw InputError("A NIfTI file holds 32,767 times at most. Choose a shorter span or a longer step.");
  // Four more zeros say that no extension follows.
  std::string bytes(At::kSize + 4, '\0');
  put<std::int32_t>(bytes, 0, At::kSize);
  put<std::int16_t>(bytes, At::kDim, layout.frames > 0 ? 4 : 3, layout.shape.x(), layout.shape.y(),
                    layout.shape.z(), std::max<Index>(layout.frames, 1), 1, 1, 1);
  put<std::int16_t>(bytes, At::kIntent, layout.labels ? kIntentOfLabels : 0);
  put<std::int16_t>(bytes, At::kType, layout.labels ? nifti::kUint8 : nifti::kFloat32);
  put<std::int16_t>(bytes, At::kBits, layout.labels ? 8 : 32);
  put<float>(bytes, At::kPixdim + 4 * sizeof(float), layout.timeStep, 1, 1, 1);
  put<float>(bytes, At::kVoxelOffset, bytes.size());
  put<float>(bytes, At::kScaling, 1, 0);
  put<std::uint8_t>(bytes, At::kUnits, nifti::kMillimetres | nifti::kSeconds);
  put<float>(bytes, At::kFirstTime, layout.firstTime);
  layout.description.copy(bytes.data() + At::kDescription, kLongestDescription);
  put<char>(bytes, At::kMagic, 'n', '+', '1');
  nifti::putOrientation(bytes, Eigen::Scaling(1 / kMillimetre) * layout.toWorld,
                        static_cast<int>(layout.world));
  return bytes;
}

}  // namespace sourcescope
