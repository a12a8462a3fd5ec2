#pragma once

#include <array>
#include <bit>
#include <optional>
#include <string>
#include "core/geometry/volume.h"

// The header of a NIfTI file, as its bytes and as numbers.
namespace sourcescope::nifti {

enum Type {
  kNoType = 0,
  kUint8 = 2,
  kInt16 = 4,
  kInt32 = 8,
  kFloat32 = 16,
  kFloat64 = 64,
  kInt8 = 256,
  kUint16 = 512,
  kUint32 = 768,
  kInt64 = 1024,
  kUint64 = 1280
};

/// What versions 1 and 2 have in common.
struct Header {
  std::endian order = std::endian::native;
  size_t size = 0;
  bool isAnalyze = false;  ///< The older format of the same size, which has no orientation.
  bool isOneFile = true;   ///< Otherwise the voxels are in an .img.
  std::array<Index, 8> dim{};
  int type = kNoType;
  double voxelOffset = 0;
  double slope = 1;
  double intercept = 0;
  double metres = 0;            ///< The unit of the two transforms.
  std::optional<Affine> qform;  ///< From voxels to the world, by a quaternion.
  std::optional<Affine> sform;  ///< The same, by a matrix.
};

/// Nothing if the bytes do not start as NIfTI's do. A cut header is an InputError.
std::optional<Header> parseHeader(std::string_view bytes);

}  // namespace sourcescope::nifti
