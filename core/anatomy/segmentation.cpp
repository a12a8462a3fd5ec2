#include "core/anatomy/segmentation.h"

#include "core/anatomy/head_layers.h"
#include "core/anatomy/voxels.h"
#include "core/base/text.h"
#include "core/geometry/mesh.h"

namespace sourcescope {
namespace {

constexpr double kMillilitre = 1e-6;

std::string wholePercent(double share) {
  return concat(std::lround(100 * share), " %");
}

// The template's, carried onto the nearest skin. The warp follows the brain's folds, which say nothing of the
// ears.
Fiducials fiducialsOnScalp(const Outline& outline, const Normalisation& affine) {
  const Surface scalp = outline.surface({});
  Fiducials fiducials = templateFiducials();
  for (std::optional<Point>& fiducial : fiducials) {
    const SurfacePoint nearest =
        nearestOnSurface(scalp, affine.toMni.inverse() * fiducial.value_or(Point::Zero()));
    const Corners corners = cornersOf(scalp, nearest.triangle);
    fiducial =
        nearest.weights[0] * corners[0] + nearest.weights[1] * corners[1] + nearest.weights[2] * corners[2];
  }
  return fiducials;
}

// The deepest point of the face's profile between the brow and the nose, if there is one near `guess`.
std::optional<Point> bridgeOfNose(const BrainTissue& tissue, const Point& guess) {
  constexpr int kSearch = 12;  // millimetres up and down
  constexpr int kChord = 12;
  constexpr double kStep = 0.25 * kMillimetre;
  const Eigen::Matrix3d axes = tissue.image.toWorld.linear().colwise().normalized();
  const VolumeSampler image(tissue.image);
  const auto pointAt = [&](int up, double ahead) -> Point {
    return guess + axes * Point(0, ahead, up * kMillimetre);
  };
  const auto isSkin = [&](const Point& at) {
    const Point side = 2 * kMillimetre * axes.col(0);
    return image(at - side) + image(at) + image(at + side) > 3 * 0.4F * tissue.levels.grey;
  };
  std::vector<double> profile;
  for (int up = -kSearch - kChord; up <= kSearch + kChord; ++up) {
    double ahead = 25 * kMillimetre;
    while (ahead > -15 * kMillimetre && !isSkin(pointAt(up, ahead))) ahead -= kStep;
    if (ahead <= -15 * kMillimetre) return std::nullopt;
    profile.push_back(ahead);
  }
  std::optional<Point> bridge;
  double deepest = kMillimetre;
  for (int up = -kSearch; up <= kSearch; ++up) {
    const int i = up + kSearch + kChord;
    const double depth =
        (profile[i - kChord] + profile[i + kChord]) / 2 - (profile[i - 1] + profile[i] + profile[i + 1]) / 3;
    if (depth <= deepest) continue;
    deepest = depth;
    bridge = pointAt(up, profile[i]);
  }
  return bridge;
}

std::vector<std::string> imageFaults(const BrainTissue& tissue, const TemplateWarp& warp) {
  if (tissue.resolution > 3.5 * kMillimetre)
    return {"The MRI is too coarse to show the skull. Give an image with voxels of 3 mm or less."};
  const auto& [fluid, grey, white] = tissue.levels;
  if (!(white > 1.05F * grey && grey > 1.3F * fluid))
    return {"The MRI is not T1-weighted: white matter must be brighter than grey matter, and fluid dark."};
  if (tissue.contrastToNoise < 1) return {"The MRI is too noisy to tell grey matter from white."};
  if (!(warp.correlation() > 0.7)) {
    return {concat("The template's brain matches the MRI's badly, with a correlation of ",
                   formatNumber(warp.correlation(), 2), ".")};
  }
  return {};
}

std::vector<std::string> shapeFaults(const BrainTissue& tissue, const HeadLayers& found) {
  if (found.bare > 0.5)
    return {
        "The MRI shows no skull or scalp around the brain. Give the image from before the skull was "
        "stripped."};
  std::vector<std::string> faults;
  // Clinical scans often end within the cerebellum, which does little harm.
  if (found.unseenBrain > 0.05 || found.bare > 0.05)
    faults.emplace_back("The MRI misses part of the brain. Give an image of the whole head.");
  if (found.covered > 0.3) {
    faults.push_back(concat("The air around the head is as bright as skin over ", wholePercent(found.covered),
                            " of the skull's vault. Give an image with a dark background."));
  } else if (found.cutOff > 0.3) {
    faults.push_back(concat("The MRI misses the scalp over ", wholePercent(found.cutOff),
                            " of the skull's vault. Give an image of the whole head."));
  } else if (found.boneSeen < 0.6) {
    faults.push_back(
        concat("The skull can be made out in only ", wholePercent(found.boneSeen), " of its vault."));
  } else if (found.skullThickness < 2 * kMillimetre || found.skullThickness >= 9.9 * kMillimetre) {
    faults.push_back(concat("The skull comes out ", roundedMillimetres(found.skullThickness),
                            " thick, where 3 to 9 mm are usual."));
  }
  // From a child of one year to the largest adults.
  const double cranium = enclosedVolume(found.layers[0].surface({}));
  if (cranium < 800 * kMillilitre || cranium > 2400 * kMillilitre) {
    faults.push_back(
        concat("The skull holds ", std::lround(cranium / kMillilitre),
               " ml, where 800 to 2400 ml are plausible. Check the voxel size in the MRI's header."));
  }
  if (const double share = maskVolume(tissue.brain) / cranium; share < 0.55)
    faults.push_back(concat("The brain that was found fills only ", wholePercent(share), " of the skull."));
  return faults;
}

std::vector<std::string> segmentationNotes(const Mri& mri, const BrainTissue& tissue,
                                           const HeadLayers& found) {
  std::vector<std::string> notes;
  if (found.faceFilled)
    notes.emplace_back("The MRI lacks part of the face, which is filled in from the template");
  if (found.neckFilled)
    notes.emplace_back("The MRI lacks part of the neck, which is filled in from the template");
  if (found.cutOff > 0.01) {
    notes.push_back(concat("The MRI lacks the scalp over ", wholePercent(found.cutOff),
                           " of the skull's vault, which is filled in from the template"));
  }
  if (found.covered > 0.01) {
    notes.push_back(concat("Something other than the head covers ", wholePercent(found.covered),
                           " of the skull's vault in the MRI, and is left out of the scalp"));
  }
  if (found.unseenBrain > 0.005) {
    notes.push_back(concat("The MRI lacks about ", wholePercent(found.unseenBrain),
                           " of the brain, which the masks leave out and the template's skull surrounds"));
  }
  if (const double cavities = tissue.cavities - found.unseenBrain * maskVolume(tissue.expected);
      cavities > 5 * kMillilitre) {
    notes.push_back(concat("About ", std::lround(cavities / kMillilitre),
                           " ml hold fluid where the template has brain, as after a resection. The skull is "
                           "taken to be whole there"));
  }
  if (const double voxel = mri.volume.voxelSize().maxCoeff(); voxel > 2 * kMillimetre) {
    notes.push_back(concat("The MRI's voxels are ", roundedMillimetres(voxel),
                           " long, so the skull's thickness and the grey matter are rough"));
  }
  return notes;
}

// The template's layers, at a typical size, so that a caller has something sound to draw.
Tissues unmatchedTissues(const Mri& mri, const TemplateHead& head) {
  Normalisation rough;
  rough.toMni = Eigen::Translation3d(head.mri.skin.centre) * Eigen::Scaling(1 / 0.92) *
                Eigen::Translation3d(-mri.skin.centre);
  const TemplateWarp warp(rough);
  Tissues tissues;
  tissues.layers = warpedLayers(head, warp);
  tissues.brain = tissues.grey =
      zeroVolume(mri.skin.centre, mri.skin.centre + Point::Constant(kMillimetre), kMillimetre);
  tissues.fiducials = fiducialsOnScalp(tissues.layers[2], rough);
  tissues.faults = {
      "The template does not match the MRI, which must be T1-weighted and show the whole head against a dark "
      "background."};
  return tissues;
}

}  // namespace

Tissues segmentHead(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                    const TemplateWarp& warp, const Job& job) {
  if (!affine.succeeded()) return unmatchedTissues(mri, head);
  job.report("Finding the brain");
  BrainTissue tissue = findBrain(mri, head, affine, warp, job);
  job.report("Finding the skull");
  const HeadLayers found = findLayers(mri, head, warp, tissue, job);
  Tissues tissues;
  tissues.layers = found.layers;
  tissues.faults = imageFaults(tissue, warp);
  if (tissues.faults.empty()) tissues.faults = shapeFaults(tissue, found);
  tissues.notes = segmentationNotes(mri, tissue, found);
  tissues.fiducials = fiducialsOnScalp(found.layers[2], affine);
  if (const auto nasion = bridgeOfNose(tissue, tissues.fiducials[1].value_or(Point::Zero()))) {
    tissues.fiducials[1] = nasion;
  } else {
    tissues.notes.emplace_back(
        "The MRI does not show the bridge of the nose, so the nasion is the template's");
  }
  tissues.brain = std::move(tissue.brain);
  tissues.grey = std::move(tissue.grey);
  return tissues;
}

}  // namespace sourcescope
