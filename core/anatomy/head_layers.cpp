#include "core/anatomy/head_layers.h"

#include "core/anatomy/shading.h"
#include "core/anatomy/voxels.h"
#include "core/geometry/mesh.h"

namespace sourcescope {
namespace {

using RayFlags = Eigen::Array<bool, Eigen::Dynamic, 1>;

constexpr int kLayerSubdivisions = 4;
// In MNI coordinates, about the level of the mouth. A neck that the image lacks is filled in down to here.
constexpr double kNeckLevel = -115 * kMillimetre;
// A BEM loses accuracy where two surfaces come much closer than their triangles are long.
constexpr double kThinnestLayer = 3 * kMillimetre;

Point pointOnRay(const Outline& outline, Index ray, double beyond = 0) {
  return outline.centre + (outline.radii[ray] + beyond) * outline.rays().col(ray);
}

Outline carriedOutline(const Outline& inMni, const TemplateWarp& warp) {
  Outline carried{warp.fromMni(inMni.centre), kLayerSubdivisions};
  Points directions(3, inMni.radii.size());
  for (Index i = 0; i < directions.cols(); ++i)
    directions.col(i) = warp.fromMni(pointOnRay(inMni, i)) - carried.centre;
  const Eigen::VectorXd radii = directions.colwise().norm();
  directions.colwise().normalize();
  // The kernel is half as wide as the old rays are apart.
  const double sharpness = static_cast<double>(radii.size()) / 3.5;
  const Points& rays = carried.rays();
  carried.radii.resize(rays.cols());
  for (Index ray = 0; ray < rays.cols(); ++ray) {
    double sum = 0;
    double total = 1e-300;
    for (Index i = 0; i < radii.size(); ++i) {
      const double exponent = sharpness * (directions.col(i).dot(rays.col(ray)) - 1);
      if (exponent < -40) continue;
      sum += std::exp(exponent) * radii[i];
      total += std::exp(exponent);
    }
    carried.radii[ray] = sum / total;
  }
  return carried;
}

Eigen::ArrayXd blendedOnRays(Eigen::ArrayXd values, Outline::Blend how, int passes) {
  Outline outline{Point::Zero(), kLayerSubdivisions, std::move(values)};
  outline.blend(how, passes);
  return outline.radii;
}

RayFlags widenedRays(const RayFlags& flags, int rings) {
  return blendedOnRays(flags.cast<double>(), Outline::Blend::Greatest, rings) > 0;
}

// The values at the `unknown` rays follow their neighbours', and become `usual` far from any that is known.
Eigen::ArrayXd continuedOnRays(const Eigen::ArrayXd& values, const RayFlags& unknown, double usual) {
  Eigen::ArrayXd continued = unknown.select(usual, values);
  for (int pass = 0; pass < 30; ++pass)
    continued = unknown.select(blendedOnRays(continued, Outline::Blend::Mean, 1), values);
  return continued;
}

// How far a ray runs through a layer of unit thickness on `outline`.
Eigen::ArrayXd slantOfRays(Outline outline) {
  outline.blend(Outline::Blend::Mean, 2);
  const Points normals = vertexAreas(outline.surface({})).colwise().normalized();
  const Eigen::ArrayXd cosines = normals.cwiseProduct(outline.rays()).colwise().sum().transpose();
  return blendedOnRays(1 / cosines.max(0.5), Outline::Blend::Mean, 2);
}

// The skull bridges the brain's clefts.
Outline bridgedOutline(Outline outline) {
  const Eigen::ArrayXd brain = outline.radii;
  for (int pass = 0; pass < 8; ++pass) {
    outline.blend(Outline::Blend::Mean);
    outline.radii = outline.radii.max(brain);
  }
  outline.blend(Outline::Blend::Mean);
  return outline;
}

Outline maskOutline(const Volume& mask, const Point& centre, const Job& job) {
  Outline outline = traceOutline(mask, centre, 0, 0.5F, kLayerSubdivisions, job);
  outline.blend(Outline::Blend::Median);
  return outline;
}

// Around the brain as it would be without a resection.
Outline brainEnvelope(Outline own, const Outline& expected) {
  const Eigen::ArrayXd excess = own.radii - expected.radii;
  const RayFlags sunken = widenedRays(excess < -5 * kMillimetre, 1);
  own.radii = own.radii.max(expected.radii + continuedOnRays(excess, sunken, 0));
  return bridgedOutline(own);
}

Outline visibleSkin(const BrainTissue& tissue, const Point& centre, const Job& job) {
  // Skin is about as bright as grey matter. The fat beneath it would draw the edge inwards.
  const float skin = tissue.levels.grey;
  const Volume clipped =
      volumeOf(tissue.image, [&](Index i) { return std::min(tissue.image.values[i], skin); });
  return traceScalp(clipped, {0, skin, skin}, centre, kLayerSubdivisions, job);
}

// Above a plane from the brow, over the ears, to just below the inion.
bool isInVault(const Point& mni) {
  return mni.z() > -22 * kMillimetre + 0.15 * mni.y();
}

constexpr double kProfileStep = 0.5 * kMillimetre;

// The image along a ray from the radius `from` to `to`, in units of grey matter and averaged across 3 mm.
std::vector<float> profileOfRay(const BrainTissue& tissue, const Outline& outline, Index ray, double from,
                                double to) {
  const VolumeSampler image(tissue.image);
  const Point direction = outline.rays().col(ray);
  const Point across = 1.5 * kMillimetre * direction.unitOrthogonal();
  const Point sideways = direction.cross(across);
  std::vector<float> profile;
  for (int step = 0; step * kProfileStep < std::abs(to - from); ++step) {
    const Point at = outline.centre + (from + std::copysign(step * kProfileStep, to - from)) * direction;
    profile.push_back(
        (image(at + across) + image(at - across) + image(at + sideways) + image(at - sideways)) /
        (4 * tissue.levels.grey));
  }
  return profile;
}

// Coming from the skin, how deep the image first turns darker than muscle. That is the outer table, whatever
// marrow lies under it (Jenkinson et al. 2005).
std::optional<double> depthOfOuterTable(const std::vector<float>& profile) {
  constexpr float kDarkerThanMuscle = 0.72F;
  // A dark line may part the skin from its fat, so the search starts in the fat.
  constexpr Index kFatWithin = 10;
  if (profile.size() < 3) return std::nullopt;
  const auto fat =
      std::max_element(profile.begin(), profile.begin() + std::min(kFatWithin, std::ssize(profile) / 2));
  if (*fat < kDarkerThanMuscle) return std::nullopt;
  auto at = std::find_if(fat, profile.end(), [](float value) { return value < kDarkerThanMuscle; });
  if (at == profile.end()) return std::nullopt;
  while (at + 1 != profile.end() && at[1] < at[0]) ++at;
  const float edge = std::min(kDarkerThanMuscle, (*at + 1) / 2);
  while (at[-1] < edge) --at;
  return kProfileStep * (static_cast<double>(at - profile.begin()) - (edge - at[0]) / (at[-1] - at[0]));
}

// Coming from the brain, how far it is to the inner table, which is darker than fluid, dura and marrow. Where
// several depths are about as dark, their middle is taken.
double heightOfInnerTable(const std::vector<float>& profile) {
  constexpr double kAsDark = 0.05;
  const float darkest = std::ranges::min(profile);
  double sum = 0;
  double total = 0;
  for (size_t i = 0; i < profile.size(); ++i) {
    const double weight = std::exp((darkest - profile[i]) / kAsDark);
    sum += weight * static_cast<double>(i);
    total += weight;
  }
  return kProfileStep * sum / total;
}

struct RayFindings {
  RayFlags vault;
  RayFlags filled;  // the scalp is the template's
};

double shareOfVault(const RayFlags& flags, const RayFindings& rays) {
  return static_cast<double>((flags && rays.vault).count()) / std::max<double>(1, rays.vault.count());
}

// Sets the scalp: the skin where the image shows it, and elsewhere the template's, joined on smoothly.
RayFindings completeScalp(HeadLayers& found, const Mri& mri, const TemplateWarp& warp, const Outline& brain,
                          const Outline& seen, Outline expected) {
  const Index count = brain.radii.size();
  const Affine toVoxel = mri.volume.toWorld.inverse();
  RayFindings rays{RayFlags(count), RayFlags(count)};
  RayFlags face(count);
  RayFlags lost(count);
  RayFlags covered(count);
  std::vector<float> excesses;
  for (Index ray = 0; ray < count; ++ray) {
    while (expected.radii[ray] > brain.radii[ray] && warp.toMni(pointOnRay(expected, ray)).z() < kNeckLevel)
      expected.radii[ray] -= kMillimetre;
    const Point mni = warp.toMni(pointOnRay(expected, ray));
    const double lack = expected.radii[ray] - seen.radii[ray];
    rays.vault[ray] = isInVault(mni);
    const bool cut = lack > 0 && !mri.volume.nearest(toVoxel * pointOnRay(seen, ray, 2 * kMillimetre));
    face[ray] = !rays.vault[ray] && mni.y() > 20 * kMillimetre;
    // Faces and scalps differ from the template's by up to a centimetre, and necks by more.
    const double usual = (rays.vault[ray] || face[ray] ? 12 : 22) * kMillimetre;
    lost[ray] = cut || lack > usual || seen.radii[ray] < brain.radii[ray] + 4 * kMillimetre;
    // By padding, a marker, or a nose that has wrapped around to the back of the image.
    covered[ray] = rays.vault[ray] && lack < -18 * kMillimetre;
    if (rays.vault[ray] && !lost[ray] && !covered[ray]) excesses.push_back(static_cast<float>(-lack));
  }
  found.covered = shareOfVault(covered, rays);
  covered = widenedRays(covered, 1);
  found.bare = shareOfVault(seen.radii < brain.radii + 3 * kMillimetre, rays);
  found.cutOff = shareOfVault(lost, rays);
  // Single rays end in an ear canal or the throat.
  lost = blendedOnRays(lost.cast<double>(), Outline::Blend::Median, 1) > 0;
  found.faceFilled = (lost && face).count() > count / 100;
  found.neckFilled = (lost && !face && !rays.vault).count() > count / 100;
  rays.filled = widenedRays(lost, 1) || covered;
  Outline& scalp = found.layers[2] = expected;
  scalp.radii += continuedOnRays(seen.radii - expected.radii, rays.filled, levelBelow(excesses, 0.5));
  scalp.radii = covered.select(scalp.radii, scalp.radii.max(seen.radii));
  // Below the vault there are no electrodes, and ears, nose and neck would make slivers of the triangles.
  const Eigen::ArrayXd smooth =
      blendedOnRays(blendedOnRays(scalp.radii, Outline::Blend::Median, 2), Outline::Blend::Mean, 1);
  scalp.radii = (rays.filled || (!rays.vault && (scalp.radii - smooth).abs() > 3 * kMillimetre))
                    .select(smooth, scalp.radii);
  return rays;
}

void placeSkull(HeadLayers& found, const BrainTissue& tissue, const Outline& brain, const RayFindings& rays) {
  // In adults the meninges and the fluid over the gyri take 2 to 3 mm, and the vault's bone 4 to 10 mm.
  constexpr double kUsualGap = 8 * kMillimetre;
  constexpr double kWidestGap = 22 * kMillimetre;
  constexpr double kThickestBone = 10 * kMillimetre;
  constexpr double kLeastFluid = 1 * kMillimetre;
  constexpr double kFluidShare = 0.2;
  constexpr double kDeepestBrain = 32 * kMillimetre;
  const Eigen::ArrayXd slant = slantOfRays(brain);
  Outline& scalp = found.layers[2];
  Eigen::ArrayXd gap = Eigen::ArrayXd::Constant(slant.size(), kUsualGap);
  RayFlags unknown = RayFlags::Constant(slant.size(), true);
  for (Index ray = 0; ray < gap.size(); ++ray) {
    // Under the brain, air and bone cannot be told apart.
    if (rays.filled[ray] || !rays.vault[ray] || scalp.radii[ray] - brain.radii[ray] > kDeepestBrain) continue;
    const double from = std::min(scalp.radii[ray] - 2 * kMillimetre, brain.radii[ray] + kWidestGap);
    const auto depth =
        depthOfOuterTable(profileOfRay(tissue, brain, ray, from, std::min(from, brain.radii[ray])));
    if (!depth) continue;
    gap[ray] = (from - *depth - brain.radii[ray]) / slant[ray];
    unknown[ray] = false;
  }
  found.boneSeen = shareOfVault(!unknown, rays);
  gap = blendedOnRays(continuedOnRays(gap, unknown, kUsualGap), Outline::Blend::Median, 3);
  Outline& outer = found.layers[1] = brain;
  outer.radii += slant * gap;
  outer.blend(Outline::Blend::Mean);
  // Voxels of 3 mm blur the tables and the fluid into one dark band, which can only be shared out.
  const double sharpness = std::clamp(3 - tissue.resolution / kMillimetre, 0.0, 1.0);
  Eigen::ArrayXd fluid = kFluidShare * gap;
  for (Index ray = 0; ray < gap.size(); ++ray) {
    if (unknown[ray]) continue;
    // The outer part of the gap holds the other table, which is as dark.
    const double to = brain.radii[ray] + std::max(kLeastFluid, 0.6 * gap[ray]) * slant[ray];
    const double table = heightOfInnerTable(profileOfRay(tissue, brain, ray, brain.radii[ray], to));
    fluid[ray] = std::lerp(fluid[ray], table / slant[ray], sharpness);
  }
  fluid = blendedOnRays(continuedOnRays(fluid, unknown, std::lerp(kLeastFluid, 2.5 * kMillimetre, sharpness)),
                        Outline::Blend::Median, 2)
              .max(gap - kThickestBone)
              .max(kLeastFluid);
  Outline& inner = found.layers[0] = brain;
  inner.radii += slant * blendedOnRays(fluid, Outline::Blend::Mean, 3);
  std::vector<float> thicknesses;
  for (Index ray = 0; ray < gap.size(); ++ray) {
    if (!unknown[ray]) thicknesses.push_back(static_cast<float>(gap[ray] - fluid[ray]));
  }
  found.skullThickness = levelBelow(thicknesses, 0.5);

  // Room is made inwards as far as the brain allows, and only then outwards.
  const Eigen::ArrayXd thinnest = slant * kThinnestLayer;
  inner.radii = inner.radii.min(scalp.radii - 2 * thinnest).max(brain.radii + 0.5 * kMillimetre);
  outer.radii = outer.radii.min(scalp.radii - thinnest).max(inner.radii + thinnest);
  scalp.radii = scalp.radii.max(outer.radii + thinnest);
}

}  // namespace

std::array<Outline, 3> warpedLayers(const TemplateHead& head, const TemplateWarp& warp) {
  std::array<Outline, 3> layers = templateLayers(head);
  for (Outline& layer : layers) layer = carriedOutline(layer, warp);
  for (size_t i = 1; i < 3; ++i)
    layers.at(i).radii = layers.at(i).radii.max(layers.at(i - 1).radii + kThinnestLayer);
  return layers;
}

HeadLayers findLayers(const Mri& mri, const TemplateHead& head, const TemplateWarp& warp,
                      const BrainTissue& tissue, const Job& job) {
  const Outline expected = carriedOutline(templateLayers(head)[2], warp);
  const Outline expectedBrain = maskOutline(tissue.expected, expected.centre, job);
  const Outline brain = brainEnvelope(maskOutline(tissue.brain, expected.centre, job), expectedBrain);
  const Outline seen = visibleSkin(tissue, expected.centre, job);
  HeadLayers found;
  found.unseenBrain = 1 - expectedBrain.radii.min(seen.radii).cube().sum() / expectedBrain.radii.cube().sum();
  const RayFindings rays = completeScalp(found, mri, warp, brain, seen, expected);
  job.throwIfStopped();
  placeSkull(found, tissue, brain, rays);
  return found;
}

}  // namespace sourcescope
