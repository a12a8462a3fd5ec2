#include "core/anatomy/voxels.h"

#include <algorithm>
#include <numeric>

namespace sourcescope {
namespace {

Volume invertedMask(Volume mask) {
  for (float& value : mask.values) value = 1 - value;
  return mask;
}

}  // namespace

Volume zeroVolume(const Point& low, const Point& high, double spacing) {
  Volume zeros{.shape = ((high - low) / spacing).array().round().cast<int>() + 1};
  zeros.values.assign(zeros.shape.cast<Index>().prod(), 0);
  zeros.toWorld = Eigen::Translation3d(low) * Eigen::Scaling(spacing);
  return zeros;
}

// The squared distance to the mask is found along one axis after another, and only as far as the radius.
Volume dilatedMask(Volume mask, double radius) {
  constexpr float kFar = 1e9;
  const double reach = radius / mask.voxelSize().x() + 1e-6;
  std::vector<float>& squares = mask.values;
  for (float& value : squares) value = value > 0 ? 0 : kFar;
  std::vector<float> before;
  for (int axis = 0; axis < 3; ++axis) {
    const Index stride = mask.offsetOf(Eigen::Vector3i::Unit(axis));
    const Index span = stride * mask.shape[axis];
    before = squares;
    for (Index start = 0; start < std::ssize(before); start += span) {
      for (int step = 1; step <= reach && step < mask.shape[axis]; ++step) {
        const Index count = span - step * stride;
        for (const auto& [to, from] : {std::pair<Index, Index>(0, step * stride), {step * stride, 0}}) {
          Eigen::Map<Eigen::ArrayXf> nearest(&squares[start + to], count);
          nearest = nearest.min(Eigen::Map<Eigen::ArrayXf>(&before[start + from], count) +
                                static_cast<float>(step * step));
        }
      }
    }
  }
  for (float& value : squares) value = value <= reach * reach ? 1 : 0;
  return mask;
}

Volume erodedMask(Volume mask, double radius) {
  return invertedMask(dilatedMask(invertedMask(std::move(mask)), radius));
}

Volume piecesMeeting(const Volume& mask, const Volume& seeds) {
  Volume found = volumeOf(mask, [&](Index i) { return mask.values[i] > 0 && seeds.values[i] > 0; });
  std::vector<Index> waiting;
  for (Index i = 0; i < std::ssize(found.values); ++i) {
    if (found.values[i] > 0) waiting.push_back(i);
  }
  const auto visit = [&](Index i) {
    if (found.values[i] > 0 || mask.values[i] <= 0) return;
    found.values[i] = 1;
    waiting.push_back(i);
  };
  while (!waiting.empty()) {
    const Index at = waiting.back();
    waiting.pop_back();
    Index stride = 1;
    for (int axis = 0; axis < 3; stride *= mask.shape[axis++]) {
      const Index along = at / stride % mask.shape[axis];
      if (along > 0) visit(at - stride);
      if (along + 1 < mask.shape[axis]) visit(at + stride);
    }
  }
  return found;
}

Volume filledMask(const Volume& mask) {
  return invertedMask(piecesMeeting(invertedMask(mask), volumeOf(mask, [](Index i) { return i == 0; })));
}

double maskVolume(const Volume& mask) {
  return std::accumulate(mask.values.begin(), mask.values.end(), 0.0) *
         std::abs(mask.toWorld.linear().determinant());
}

}  // namespace sourcescope
