#include "core/anatomy/brain_tissue.h"

#include "core/anatomy/shading.h"
#include "core/anatomy/voxels.h"

namespace sourcescope {
namespace {

constexpr double kTissueVoxel = 1.5 * kMillimetre;

// About a box in MNI coordinates. The voxels shrink with the head, so that a child's has as many.
Volume gridAlongHead(const Affine& fromMni, const Point& low, const Point& high) {
  Eigen::Matrix3d axes;
  axes.col(0) = fromMni.linear().col(0).normalized();
  axes.col(2) = axes.col(0).cross(fromMni.linear().col(1)).normalized();
  axes.col(1) = axes.col(2).cross(axes.col(0));
  const Point half = (axes.transpose() * fromMni.linear()).diagonal().cwiseProduct(high - low) / 2;
  const double size = std::cbrt(fromMni.linear().determinant()) / 0.92;
  Volume grid = zeroVolume(-half, half, kTissueVoxel * size);
  grid.toWorld = Eigen::Translation3d(fromMni * Point((low + high) / 2)) * Affine(axes) * grid.toWorld;
  return grid;
}

// Each voxel is the mean of the corners of a tetrahedron, which lessens the noise of a finer image.
Volume resampledAboveAir(const Volume& image, float air, Volume grid, const Job& job) {
  const Eigen::Affine3f toImage = (image.toWorld.inverse() * grid.toWorld).cast<float>();
  Eigen::Matrix<float, 3, 4> corners;
  corners << 1, 1, -1, -1, 1, -1, 1, -1, 1, -1, -1, 1;
  corners = toImage.linear() * corners / 4;
  forEachVoxel(grid, job, [&](Index i, const Eigen::Vector3i& voxel) {
    const Eigen::Vector3f at = toImage * voxel.cast<float>();
    float sum = 0;
    for (int k = 0; k < 4; ++k) sum += image.sample(at + corners.col(k), air);
    grid.values[i] = sum / 4 - air;
  });
  return grid;
}

Volume withoutShading(Volume image, const Volume& shading, const Affine& toMni, const Job& job) {
  const Eigen::Affine3f toCell = (shading.toWorld.inverse() * toMni * image.toWorld).cast<float>();
  forEachVoxel(image, job, [&](Index i, const Eigen::Vector3i& voxel) {
    image.values[i] /= shading.sample(toCell * voxel.cast<float>(), INFINITY);
  });
  return image;
}

template <typename Chosen>
std::vector<float> chosenValues(const Volume& image, const Chosen& chosen) {
  std::vector<float> values;
  for (Index i = 0; i < std::ssize(image.values); ++i) {
    if (chosen(i)) values.push_back(image.values[i]);
  }
  return values;
}

// The template's brain on the subject's voxels.
struct BrainPrior {
  Volume mask;
  Volume tone;  // white matter is 1

  [[nodiscard]] bool isWhite(Index i) const { return mask.values[i] > 0 && tone.values[i] > 0.93F; }
  [[nodiscard]] bool isGrey(Index i) const {
    return mask.values[i] > 0 && tone.values[i] > 0.66F && tone.values[i] < 0.8F;
  }
  [[nodiscard]] bool isFluid(Index i) const { return mask.values[i] > 0 && tone.values[i] < 0.4F; }
};

BrainPrior brainPrior(const Volume& grid, const TemplateHead& head, const TemplateWarp& warp,
                      const Job& job) {
  BrainPrior prior{grid, grid};
  const VolumeSampler share(head.brain.share());
  const VolumeSampler tone(head.mri.volume);
  forEachVoxel(grid, job, [&](Index i, const Eigen::Vector3i& voxel) {
    const Point mni = warp.toMni(grid.toWorld * voxel.cast<double>());
    prior.mask.values[i] = share(mni) > 0.5F ? 1 : 0;
    prior.tone.values[i] = prior.mask.values[i] > 0 ? tone(mni) : 0;
  });
  const float white = levelBelow(chosenValues(prior.tone, [&](Index i) { return prior.mask.values[i] > 0; }),
                                 kDarkerThanWhite);
  for (float& value : prior.tone.values) value /= white;
  return prior;
}

Volume shadingOfWhiteMatter(const Volume& image, const BrainPrior& prior, const Affine& toMni) {
  ShadingFit fit;
  const Affine place = toMni * image.toWorld;
  Index i = 0;
  for (int z = 0; z < image.shape.z(); ++z) {
    for (int y = 0; y < image.shape.y(); ++y) {
      for (int x = 0; x < image.shape.x(); ++x, ++i) {
        if (prior.isWhite(i)) fit.add(place * Point(x, y, z), image.values[i]);
      }
    }
  }
  return fit.field();
}

void measureLevels(BrainTissue& found, const Volume& image, const BrainPrior& prior) {
  const std::vector<float> white = chosenValues(image, [&](Index i) { return prior.isWhite(i); });
  // What the template calls fluid is often tissue in another brain, so its darker part is taken.
  found.levels = {levelBelow(chosenValues(image, [&](Index i) { return prior.isFluid(i); }), 0.25),
                  levelBelow(chosenValues(image, [&](Index i) { return prior.isGrey(i); }), 0.5),
                  levelBelow(white, 0.6)};
  // Likewise only the brighter half of white matter is free of grey.
  const double noise = levelBelow(white, 0.9) - found.levels.white;
  found.contrastToNoise = (found.levels.white - found.levels.grey) / std::max(noise, 1e-3);
}

// A threshold, and an opening that cuts the bridges to the dura, the marrow and the orbits.
Volume brainMaskOf(const Volume& image, const TissueLevels& levels, const Volume& expected) {
  const double voxel = image.voxelSize().x();
  const Volume allowed = dilatedMask(expected, 3 * voxel);
  const Volume core = erodedMask(expected, 3 * voxel);
  const float darkest = (levels.fluid + levels.grey) / 2;
  const float fat = 1.25F * levels.white;
  const Volume tissue = volumeOf(image, [&](Index i) {
    return allowed.values[i] > 0 && image.values[i] > darkest &&
           (image.values[i] < fat || core.values[i] > 0);
  });
  // Beyond the template's brain, only what is thick can be brain.
  const Volume thick = erodedMask(tissue, 1.8 * voxel);
  const Volume sure = erodedMask(expected, voxel);
  const Volume kept = volumeOf(image, [&](Index i) {
    return tissue.values[i] > 0 && ((thick.values[i] > 0 && expected.values[i] > 0) || sure.values[i] > 0);
  });
  const Volume near = dilatedMask(piecesMeeting(kept, core), 1.8 * voxel);
  const Volume brain = volumeOf(image, [&](Index i) { return near.values[i] > 0 && tissue.values[i] > 0; });
  return filledMask(erodedMask(dilatedMask(brain, 2.3 * voxel), 2.3 * voxel));
}

Volume cavitiesOf(const Volume& image, const TissueLevels& levels, const BrainPrior& prior) {
  const float darkest = (levels.fluid + levels.grey) / 2;
  const Volume lost =
      volumeOf(image, [&](Index i) { return prior.mask.values[i] > 0 && image.values[i] < darkest; });
  const Volume wide = erodedMask(lost, 4.5 * kMillimetre);
  const Volume ventricles =
      dilatedMask(erodedMask(volumeOf(image, [&](Index i) { return prior.isFluid(i); }), 2.5 * kMillimetre),
                  7 * kMillimetre);
  return dilatedMask(
      volumeOf(image, [&](Index i) { return wide.values[i] > 0 && ventricles.values[i] == 0; }),
      6 * kMillimetre);
}

}  // namespace

BrainTissue findBrain(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                      const TemplateWarp& warp, const Job& job) {
  const Affine fromMni = affine.toMni.inverse();
  const Volume source = coarsened(mri.volume, 0.9 * kMillimetre);
  const auto resampled = [&](const Point& low, const Point& high) {
    return resampledAboveAir(source, mri.intensities.air,
                             gridAlongHead(fromMni, low * kMillimetre, high * kMillimetre), job);
  };
  Volume image = resampled({-86, -122, -86}, {86, 88, 98});
  const BrainPrior prior = brainPrior(image, head, warp, job);
  const Volume shading = shadingOfWhiteMatter(image, prior, affine.toMni);
  image = withoutShading(std::move(image), shading, affine.toMni, job);

  BrainTissue found;
  found.resolution = std::cbrt(mri.volume.voxelSize().prod());
  found.image = withoutShading(resampled({-116, -146, -155}, {116, 126, 126}), shading, affine.toMni, job);
  measureLevels(found, image, prior);
  found.expected = prior.mask;
  Volume cavities;
  forEachBlock(2, 1, job, [&](Index part, Index) {
    if (part == 0) found.brain = brainMaskOf(image, found.levels, prior.mask);
    if (part == 1) cavities = cavitiesOf(image, found.levels, prior);
  });
  found.cavities = maskVolume(cavities);
  const auto& [fluid, grey, white] = found.levels;
  const float darkest = (fluid + grey) / 2;
  const float brightest = (grey + white) / 2;
  found.grey = found.brain;
  forEachVoxel(image, job, [&](Index i, const Eigen::Vector3i& voxel) {
    if (cavities.values[i] > 0 && image.values[i] < darkest) found.brain.values[i] = 0;
    // White matter that borders on fluid looks grey too, as at the ventricles and the brain stem.
    const bool isGrey =
        found.brain.values[i] > 0 && image.values[i] > darkest && image.values[i] < brightest &&
        head.atlas.isNearGrey(warp.toMni(image.toWorld * voxel.cast<double>()), 3 * kMillimetre);
    found.grey.values[i] = isGrey ? 1 : 0;
  });
  return found;
}

}  // namespace sourcescope
