#include "core/anatomy/template_hemisphere.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/geometry/level_set.h"

namespace sourcescope {
namespace {

using HemisphereZone = TemplateHemisphere::Zone;

// The first index runs from the side to a little beyond the midline, so the two grids mirror each other.
Volume hemisphereGrid(bool left) {
  Volume grid;
  grid.shape = {88, 190, 144};
  grid.toWorld.linear() = Point(left ? 1 : -1, 1, 1).asDiagonal() * kMillimetre;
  grid.toWorld.translation() = Point(left ? -76 : 76, -110, -54) * kMillimetre;
  return grid;
}

// `visit` gets the voxel's offset and its indices.
template <typename Visit>
void forEachHemisphereVoxel(const Volume& grid, Visit visit) {
  Index offset = 0;
  for (int z = 0; z < grid.shape.z(); ++z) {
    for (int y = 0; y < grid.shape.y(); ++y) {
      for (int x = 0; x < grid.shape.x(); ++x) visit(offset++, Point(x, y, z));
    }
  }
}

HemisphereZone zoneOfLabel(const std::string& label, bool left) {
  if (label.starts_with("Cerebelum") || !label.ends_with(left ? "_L" : "_R")) return HemisphereZone::Foreign;
  for (const char* deep : {"Caudate", "Putamen", "Pallidum", "Thalamus", "Hippocampus", "Amygdala"}) {
    if (label.starts_with(deep)) return HemisphereZone::Deep;
  }
  return HemisphereZone::Cortical;
}

// AAL does not name the brainstem, so it is cut off beneath the thalamus, along with the optic chiasm and the
// vessels around them.
bool isBelowThalamus(const Point& mni) {
  const Point mm = mni / kMillimetre;
  if (std::abs(mm.x()) < 12 && mm.y() < -28 && mm.y() > -60 && mm.z() < 4) return true;
  return std::abs(mm.x()) < 24 && mm.y() < 8 && mm.y() > -70 && mm.z() < -9;
}

std::vector<HemisphereZone> hemisphereZones(const Volume& grid, const Atlas& atlas, bool left) {
  std::array<HemisphereZone, 256> ofNumber{};
  for (const auto& [number, label] : atlas.labels()) ofNumber.at(number) = zoneOfLabel(label, left);
  const std::vector<std::uint8_t> numbers = atlas.numbersOn(grid);
  std::vector<HemisphereZone> zones(numbers.size());
  forEachHemisphereVoxel(grid, [&](Index offset, const Point& voxel) {
    HemisphereZone& zone = zones[offset] = ofNumber[numbers[offset]];
    // Gyri cross the midline here and there, and the atlas follows them.
    if (zone == HemisphereZone::Cortical) return;
    const Point mni = grid.toWorld * voxel;
    const bool across = (left ? mni.x() : -mni.x()) > -0.5 * kMillimetre;
    if (across || (zone == HemisphereZone::Unnamed && isBelowThalamus(mni))) zone = HemisphereZone::Foreign;
  });
  return zones;
}

// The mean of the image over the `members` within a centimetre or two, on a coarse grid.
template <typename Members>
Volume localTissueMean(const Volume& image, float overall, Members members) {
  constexpr int kBlock = 6;
  Volume sums;
  sums.shape = image.shape / kBlock + Eigen::Vector3i::Constant(2);
  sums.values.resize(sums.shape.prod());
  sums.toWorld = image.toWorld * Eigen::Scaling(double{kBlock});
  Volume counts = sums;
  forEachHemisphereVoxel(image, [&](Index offset, const Point& voxel) {
    if (!members(offset)) return;
    const Index block = sums.offsetOf((voxel / kBlock + Point::Constant(0.5)).cast<int>());
    sums.values[block] += image.values[offset];
    ++counts.values[block];
  });
  sums = blurred(std::move(sums), 3);
  counts = blurred(std::move(counts), 3);
  constexpr float kPrior = 0.3F;
  for (size_t i = 0; i < sums.values.size(); ++i)
    sums.values[i] = (sums.values[i] + kPrior * overall) / (counts.values[i] + kPrior);
  return sums;
}

// White matter is darker in the temporal lobe, and grey matter is brighter about the central sulcus, so one
// threshold would lose the one's gyri and join the other's.
Volume tissueContrast(const Volume& image, const std::vector<HemisphereZone>& zones) {
  const auto medianOf = [&](HemisphereZone zone) {
    std::vector<float> values;
    for (size_t i = 0; i < zones.size(); ++i) {
      if (zones[i] == zone && image.values[i] > 0) values.push_back(image.values[i]);
    }
    if (values.empty()) return 0.0F;
    std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
    return values[values.size() / 2];
  };
  const float grey = medianOf(HemisphereZone::Cortical);
  const float white = medianOf(HemisphereZone::Unnamed);
  if (!(grey > 0 && white > 1.1F * grey)) {
    throw InputError(
        "The template's brain and its atlas do not show grey and white matter in MNI coordinates. "
        "Install the package mricron-data again.");
  }
  Volume contrast = image;
  std::vector<float>& values = contrast.values;
  for (float& value : values) value = (value - grey) / (white - grey);
  for (int round = 0; round < 2; ++round) {
    const Volume greys = localTissueMean(image, grey, [&](Index i) {
      return zones[i] == HemisphereZone::Cortical && values[i] > -0.6F && values[i] < 0.4F;
    });
    const Volume whites = localTissueMean(image, white, [&](Index i) {
      return zones[i] <= HemisphereZone::Cortical && values[i] > 0.65F && values[i] < 1.5F;
    });
    const Affine toBlocks = greys.toWorld.inverse() * image.toWorld;
    forEachHemisphereVoxel(image, [&](Index i, const Point& voxel) {
      if (image.values[i] <= 0) return;
      const Eigen::Vector3f block = (toBlocks * voxel).cast<float>();
      const float low = greys.sample(block, grey);
      values[i] = (image.values[i] - low) / std::max(whites.sample(block, white) - low, (white - grey) / 2);
    });
  }
  for (size_t i = 0; i < zones.size(); ++i) values[i] = zones[i] == HemisphereZone::Foreign ? -2 : values[i];
  return contrast;
}

// A blade of white matter that is thinner than two voxels never gets as bright as the rest, so a voxel also
// counts for being brighter than those around it.
Volume whiteMatterField(const Volume& contrast) {
  constexpr float kRidgeGain = 1.5F;
  constexpr float kLevel = 0.55F;
  Volume field = contrast;
  for (float& value : field.values) value = std::clamp(value, 0.0F, 1.0F);
  const Volume around = blurred(field, 3);
  for (size_t i = 0; i < field.values.size(); ++i) {
    const float ridge = std::max(field.values[i] - around.values[i], 0.0F);
    field.values[i] = std::clamp(contrast.values[i] + kRidgeGain * ridge - kLevel, -1.0F, 0.5F);
  }
  return field;
}

// The box that holds the ventricles and the deep nuclei.
bool isInCentralBox(const Point& mni) {
  const Point mm = mni / kMillimetre;
  return std::abs(mm.x()) < 42 && mm.y() > -85 && mm.y() < 42 && mm.z() > -30 && mm.z() < 38;
}

// In a ventricle, nearly every straight line meets white matter or a nucleus before it meets a gyrus.
bool isWalledIn(const TemplateHemisphere& hemisphere, const Point& voxel) {
  constexpr int kFurthest = 25;
  constexpr int kMostOpen = 5;
  int open = 0;
  for (int ray = 0; ray < 27 && open <= kMostOpen; ++ray) {
    const Eigen::Vector3i direction(ray % 3 - 1, ray / 3 % 3 - 1, ray / 9 - 1);
    if (direction.isZero()) continue;
    Eigen::Vector3i at = voxel.cast<int>();
    for (int step = 1;; ++step) {
      at += direction;
      const Index offset = hemisphere.white.offsetOf(at);
      const bool inGrid = at.minCoeff() >= 0 && (hemisphere.white.shape - at).minCoeff() > 0;
      const HemisphereZone zone = inGrid ? hemisphere.zones[offset] : HemisphereZone::Cortical;
      if (zone == HemisphereZone::Deep || (inGrid && hemisphere.white.values[offset] > 0)) break;
      if (zone == HemisphereZone::Unnamed && step < kFurthest) continue;
      // The midline is a wall too.
      if (zone != HemisphereZone::Foreign || direction.x() <= 0) ++open;
      break;
    }
  }
  return open <= kMostOpen;
}

// The ventricles, also where the atlas's gyri reach into them, and the half-filled voxels of their walls.
std::vector<bool> findVentricles(const TemplateHemisphere& hemisphere) {
  constexpr float kFluid = -0.8F;
  constexpr int kReach = 5;
  const Volume& contrast = hemisphere.contrast;
  std::vector<bool> found(contrast.values.size());
  std::vector<Index> front;
  forEachHemisphereVoxel(contrast, [&](Index i, const Point& voxel) {
    found[i] = hemisphere.zones[i] == HemisphereZone::Unnamed && hemisphere.white.values[i] <= 0 &&
               isInCentralBox(contrast.toWorld * voxel) && isWalledIn(hemisphere, voxel);
    if (found[i]) front.push_back(i);
  });
  // These steps cannot leave the grid, whose border is further from the box and the midline.
  for (int step = 0; step < kReach; ++step) {
    for (const Index from : std::exchange(front, {})) {
      for (int k = 0; k < 27 && contrast.values[from] < kFluid; ++k) {
        const Index to = from + contrast.offsetOf({k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1});
        if (found[to] || hemisphere.zones[to] == HemisphereZone::Foreign) continue;
        found[to] = true;
        front.push_back(to);
      }
    }
  }
  return found;
}

// Fills the nuclei and the ventricles, and rounds off what they add.
void fillDeepStructures(TemplateHemisphere& hemisphere) {
  std::vector<float>& white = hemisphere.white.values;
  const std::vector<bool> ventricles = findVentricles(hemisphere);
  Volume filled = hemisphere.white;
  Volume nuclei = filled;
  forEachHemisphereVoxel(filled, [&](Index i, const Point& voxel) {
    const bool deep = ventricles[i] || hemisphere.zones[i] == HemisphereZone::Deep ||
                      (white[i] > 0 && isInCentralBox(filled.toWorld * voxel));
    filled.values[i] = deep ? 0.5F : -0.5F;
    nuclei.values[i] = hemisphere.zones[i] == HemisphereZone::Deep ? 1 : 0;
  });
  filled = blurred(std::move(filled), 5);
  nuclei = blurred(std::move(nuclei), 5);
  for (size_t i = 0; i < white.size(); ++i) {
    HemisphereZone& zone = hemisphere.zones[i];
    // The atlas draws the hippocampus a little small, which would leave a tunnel beneath it.
    const bool slit = nuclei.values[i] > 0.05F && filled.values[i] > 0.1F;
    if ((ventricles[i] || slit) && zone == HemisphereZone::Cortical) zone = HemisphereZone::Unnamed;
    const float rounded = std::min(2 * filled.values[i], 0.5F);
    if (zone == HemisphereZone::Deep) white[i] = rounded;
    if (zone == HemisphereZone::Unnamed) white[i] = std::max(white[i], rounded);
  }
}

}  // namespace

TemplateHemisphere::Zone TemplateHemisphere::zoneAt(const Point& voxel) const {
  const auto offset = white.nearest(voxel);
  return offset ? zones[*offset] : Zone::Foreign;
}

TemplateHemisphere segmentHemisphere(const Volume& brain, const Atlas& atlas, bool left, const Job& job) {
  Volume image = hemisphereGrid(left);
  image.values.resize(image.shape.prod());
  const Affine toBrain = brain.toWorld.inverse() * image.toWorld;
  if (brain.shape.minCoeff() >= 2) {
    forEachHemisphereVoxel(image, [&](Index offset, const Point& voxel) {
      const float value = brain.sample((toBrain * voxel).cast<float>());
      image.values[offset] = value > 1e-3F && std::isfinite(value) ? value : 0;
    });
  }
  TemplateHemisphere hemisphere;
  hemisphere.zones = hemisphereZones(image, atlas, left);
  job.throwIfStopped();
  hemisphere.contrast = tissueContrast(image, hemisphere.zones);
  hemisphere.white = whiteMatterField(hemisphere.contrast);
  job.throwIfStopped();
  fillDeepStructures(hemisphere);
  makeBallShaped(hemisphere.white, job);
  return hemisphere;
}

}  // namespace sourcescope
