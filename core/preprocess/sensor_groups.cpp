#include "core/preprocess/sensor_groups.h"

#include "core/data/sphere_fit.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

struct Lobe {
  SensorGroup left;
  SensorGroup right;
  Point direction;  // of the right one, from the head's centre
};

const Lobe& nearestLobe(const Point& offset) {
  using enum SensorGroup;
  static const std::array lobes{Lobe{LeftFrontal, RightFrontal, Point(0.35, 0.8, 0.45).normalized()},
                                Lobe{LeftTemporal, RightTemporal, Point(1, 0.05, -0.1).normalized()},
                                Lobe{LeftParietal, RightParietal, Point(0.35, -0.25, 0.9).normalized()},
                                Lobe{LeftOccipital, RightOccipital, Point(0.3, -0.95, 0).normalized()}};
  const Point mirrored(std::abs(offset.x()), offset.y(), offset.z());
  return *std::ranges::max_element(lobes, {}, [&](const Lobe& lobe) { return lobe.direction.dot(mirrored); });
}

}  // namespace

const Names<SensorGroup>& sensorGroupNames() {
  using enum SensorGroup;
  static const Names<SensorGroup> names{{Left, "left", "Left"},
                                        {Right, "right", "Right"},
                                        {LeftFrontal, "left-frontal", "Left frontal"},
                                        {RightFrontal, "right-frontal", "Right frontal"},
                                        {LeftTemporal, "left-temporal", "Left temporal"},
                                        {RightTemporal, "right-temporal", "Right temporal"},
                                        {LeftParietal, "left-parietal", "Left parietal"},
                                        {RightParietal, "right-parietal", "Right parietal"},
                                        {LeftOccipital, "left-occipital", "Left occipital"},
                                        {RightOccipital, "right-occipital", "Right occipital"}};
  return names;
}

std::set<Index> channelsInGroups(const Info& info, const std::set<SensorGroup>& groups) {
  constexpr double kMidline = 6 * kMillimetre;
  const Point centre = fitHeadSphere(info).sphere.centre;
  std::set<Index> chosen;
  for (const Index row : brainChannels(info, false)) {
    const std::optional<Point>& position = info.channels[row].position;
    if (!position) continue;
    const Point offset = *position - centre;
    const Lobe& lobe = nearestLobe(offset);
    if ((offset.x() < kMidline && (groups.contains(SensorGroup::Left) || groups.contains(lobe.left))) ||
        (offset.x() > -kMidline && (groups.contains(SensorGroup::Right) || groups.contains(lobe.right))))
      chosen.insert(row);
  }
  return chosen;
}

}  // namespace sourcescope
