#pragma once

#include "core/geometry/volume.h"
#include "core/numeric/parallel.h"

// Work on every voxel of a volume. A mask holds 0 or 1 in cubic voxels.
namespace sourcescope {

/// Calls `work(offset, indices)` on all cores.
template <typename Work>
void forEachVoxel(const Volume& volume, const Job& job, const Work& work) {
  forEachBlock(volume.shape.z(), 2, job, [&](Index first, Index count) {
    Index offset = first * volume.shape.x() * volume.shape.y();
    for (int z = static_cast<int>(first); z < first + count; ++z) {
      for (int y = 0; y < volume.shape.y(); ++y) {
        for (int x = 0; x < volume.shape.x(); ++x) work(offset++, Eigen::Vector3i(x, y, z));
      }
    }
  });
}

/// The voxels of `grid` with the values `valueAt(offset)`.
template <typename ValueAt>
Volume volumeOf(const Volume& grid, const ValueAt& valueAt) {
  Volume made{grid.shape, std::vector<float>(grid.shape.cast<Index>().prod()), grid.toWorld};
  for (Index i = 0; i < std::ssize(made.values); ++i) made.values[i] = static_cast<float>(valueAt(i));
  return made;
}

/// Zeros, `spacing` apart from the corner `low` to about `high`.
Volume zeroVolume(const Point& low, const Point& high, double spacing);
/// Trilinear, at world coordinates.
class VolumeSampler {
 public:
  explicit VolumeSampler(const Volume& volume) : volume_(&volume), toVoxel_(volume.toWorld.inverse()) {}
  float operator()(const Point& world, float outside = 0) const {
    return volume_->sample((toVoxel_ * world).cast<float>(), outside);
  }

 private:
  const Volume* volume_;
  Affine toVoxel_;
};

/// By a ball of `radius`. Beyond the faces there is neither mask nor background.
Volume dilatedMask(Volume mask, double radius);
Volume erodedMask(Volume mask, double radius);
/// The pieces of `mask` that meet `seeds`.
Volume piecesMeeting(const Volume& mask, const Volume& seeds);
/// With the background that does not reach the first voxel.
Volume filledMask(const Volume& mask);
/// In cubic metres.
double maskVolume(const Volume& mask);

}  // namespace sourcescope
