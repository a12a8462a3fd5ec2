#pragma once

#include "core/anatomy/lobes.h"
#include "core/anatomy/segmentation.h"
#include "core/anatomy/voxels.h"
#include "core/forward/bem.h"
#include "core/geometry/mesh.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/minimise.h"
#include "core/numeric/random.h"
#include "core/numeric/statistics.h"
#include "core/study/anatomy_files.h"

// Copies of an MRI with simulated faults, and measures of a head model against FreeSurfer's.
namespace sourcescope::test {

struct SegmentedMri {
  Mri mri;
  Normalisation affine;
  TemplateWarp warp;
  Tissues tissues;
};

inline SegmentedMri segmentedMri(Volume image) {
  const auto head = templateHead();
  SegmentedMri made;
  made.mri = traceMri(std::move(image), false, 4, std::nullopt);
  made.affine = normalise(made.mri, *head);
  made.warp = warpTemplate(made.mri, *head, made.affine);
  made.tissues = segmentHead(made.mri, *head, made.affine, made.warp);
  return made;
}

/// Each value becomes `change(world, value)`.
template <typename Change>
Volume alteredMri(Volume image, const Change& change) {
  forEachVoxel(image, {}, [&](Index i, const Eigen::Vector3i& voxel) {
    image.values[i] =
        static_cast<float>(change(Point(image.toWorld * voxel.cast<double>()), image.values[i]));
  });
  return image;
}

/// The head after a `motion`, in the same voxels.
inline Volume movedMri(const Volume& image, const Affine& motion) {
  const VolumeSampler sampler(image);
  const Affine back = motion.inverse();
  return alteredMri(image, [&](const Point& at, float) { return sampler(back * at); });
}

/// With the Rician noise of a magnitude image.
inline Volume noisyMri(Volume image, double deviation, int seed) {
  Random random(seed);
  const Eigen::VectorXf noise = (deviation * random.normals(1 << 16, 1)).cast<float>();
  for (float& value : image.values) {
    const Index both = random.below(Index{1} << 32);
    value = std::hypot(value + noise[both >> 16], noise[both & 0xffff]);
  }
  return image;
}

/// Shaded by a factor of about 2.5 across the head: along a slope, and brighter in the middle.
inline Volume shadedMri(Volume image, const Point& centre) {
  return alteredMri(std::move(image), [&](const Point& at, float value) {
    const Point offset = (at - centre) / 0.09;
    return value * std::exp(offset.dot(Point(0.2, -0.25, 0.25)) - 0.25 * offset.squaredNorm());
  });
}

/// Without so many voxels at the start and at the end of each axis.
inline Volume croppedMri(const Volume& image, const Eigen::Vector3i& start, const Eigen::Vector3i& end) {
  Volume part{.shape = image.shape - start - end,
              .toWorld = image.toWorld * Eigen::Translation3d(start.cast<double>())};
  part.values.resize(part.shape.prod());
  forEachVoxel(part, {}, [&](Index i, const Eigen::Vector3i& voxel) {
    part.values[i] = image.values[image.offsetOf(voxel + start)];
  });
  return part;
}

/// FreeSurfer's watershed surfaces with 1280 triangles each. They cross, so they are nested by 3 mm.
inline std::vector<Surface> nestedLayers(const std::vector<Surface>& watershed) {
  Outline outline{watershed[0].vertices.rowwise().mean(), 3, Eigen::ArrayXd::Zero(642)};
  std::vector<Surface> layers;
  for (const Surface& layer : watershed) {
    const Points offsets = layer.vertices.colwise() - outline.centre;
    const Points directions = offsets.colwise().normalized();
    for (Index ray = 0; ray < outline.radii.size(); ++ray) {
      Index nearest = 0;
      outline.rays().col(ray).transpose().lazyProduct(directions).maxCoeff(&nearest);
      outline.radii[ray] = std::max(offsets.col(nearest).norm(), outline.radii[ray] + 3 * kMillimetre);
    }
    layers.push_back(outline.surface(layer.name));
  }
  return layers;
}

/// From the first 642 vertices of `from`, in millimetres.
inline Eigen::VectorXd surfaceDistances(const Surface& from, const Surface& to) {
  const Scalp target(to);
  Eigen::VectorXd distances(642);
  for (Index i = 0; i < distances.size(); ++i)
    distances[i] = std::abs(target.contact(from.vertices.col(i)).height) / kMillimetre;
  return distances;
}

inline bool isCortexLabel(float label) {
  return label > 1000 && label < 3000 && label != 2000;
}

/// FreeSurfer's cortex, cerebellar cortex and deep nuclei.
inline bool isGreyLabel(float label) {
  constexpr std::array kGrey{8, 10, 11, 12, 13, 17, 18, 26, 47, 49, 50, 51, 52, 53, 54, 58};
  return label >= 1000 || std::ranges::find(kGrey, static_cast<int>(label)) != kGrey.end();
}

/// Dice's overlap of a mask with the voxels of `truth` that are `chosen`.
template <typename Chosen>
double maskOverlap(const Volume& mask, const Volume& truth, const Chosen& chosen,
                   const Affine& motion = Affine::Identity()) {
  const Affine toMask = mask.toWorld.inverse() * motion * truth.toWorld;
  Random random(1);
  Eigen::Array3d counts = Eigen::Array3d::Zero();
  for (int i = 0; i < 400000; ++i) {
    const Eigen::Vector3i voxel{static_cast<int>(random.below(truth.shape.x())),
                                static_cast<int>(random.below(truth.shape.y())),
                                static_cast<int>(random.below(truth.shape.z()))};
    const bool one = mask.sample((toMask * voxel.cast<double>()).cast<float>()) > 0.5F;
    const bool two = chosen(truth.values[truth.offsetOf(voxel)]);
    counts += Eigen::Array<bool, 3, 1>(one && two, one, two).cast<double>();
  }
  return 2 * counts[0] / (counts[1] + counts[2]);
}

/// FreeSurfer's usual lobes of the Desikan–Killiany regions, with the central strip apart as `lobeOf` has it.
inline std::string desikanLobe(int label) {
  static const std::map<std::string, std::vector<int>> lobes{
      {"frontal lobe", {3, 12, 14, 18, 19, 20, 27, 28, 32}},
      {"central region", {17, 22, 24}},
      {"parietal lobe", {8, 25, 29, 31}},
      {"temporal lobe", {1, 6, 7, 9, 15, 16, 30, 33, 34}},
      {"occipital lobe", {5, 11, 13, 21}},
      {"cingulate", {2, 10, 23, 26}},
      {"insula", {35}}};
  for (const auto& [lobe, regions] : lobes) {
    if (std::ranges::find(regions, label % 1000) != regions.end()) return lobe;
  }
  return {};
}

/// Random voxels of the cortex in an aparc+aseg, with their labels.
inline std::vector<std::pair<Point, int>> corticalVoxels(const Volume& labels, size_t count) {
  Random random(2);
  std::vector<std::pair<Point, int>> voxels;
  while (voxels.size() < count) {
    const Eigen::Vector3i voxel{static_cast<int>(random.below(labels.shape.x())),
                                static_cast<int>(random.below(labels.shape.y())),
                                static_cast<int>(random.below(labels.shape.z()))};
    const float label = labels.values[labels.offsetOf(voxel)];
    if (isCortexLabel(label))
      voxels.emplace_back(labels.toWorld * voxel.cast<double>(), static_cast<int>(label));
  }
  return voxels;
}

/// The share of the voxels whose lobe in AAL is FreeSurfer's.
inline double lobeAgreement(const std::vector<std::pair<Point, int>>& voxels, const TemplateWarp& warp,
                            const Affine& motion = Affine::Identity()) {
  const auto head = templateHead();
  const auto agreeing = std::ranges::count_if(voxels, [&](const auto& voxel) {
    const auto region = head->atlas.regionAt(warp.toMni(motion * voxel.first));
    return region && lobeOf(region->label) == desikanLobe(voxel.second);
  });
  return static_cast<double>(agreeing) / static_cast<double>(voxels.size());
}

/// The misses in millimetres, for noiseless EEG dipoles at `sources` that are simulated in `truth` and fitted
/// in `layers`. The electrodes cover the scalp above the fiducials.
inline Points dipoleErrors(const std::vector<Surface>& truth, const std::vector<Surface>& layers,
                           const TemplateWarp& warp, const std::vector<Point>& sources) {
  Points electrodes(3, 162);
  Index count = 0;
  for (Index i = 0; i < electrodes.cols(); ++i) {
    const Point mni = warp.toMni(truth[2].vertices.col(i));
    if (mni.z() > (mni.y() > 0.03 ? -0.01 : -0.045)) electrodes.col(count++) = truth[2].vertices.col(i);
  }
  electrodes.conservativeResize(3, count);
  const std::vector<double> conductivities{0.3, 0.006, 0.3};
  const auto simulated = solveBem({truth, conductivities}, std::nullopt, electrodes).eeg;
  const auto fitted = solveBem({layers, conductivities}, std::nullopt, electrodes).eeg;
  const auto gainOf = [](const ForwardModel& model, const Point& at) -> Eigen::MatrixXd {
    const Eigen::MatrixXd gain = model.gain(at).cast<double>();
    return gain.rowwise() - gain.colwise().mean();
  };
  const Enclosure skull(layers[0]);
  Random random(3);
  Points errors(3, std::ssize(sources));
  for (Index i = 0; i < errors.cols(); ++i) {
    const Eigen::VectorXd data = (gainOf(*simulated, sources[i]) * random.direction()).normalized();
    const auto misfit = [&](const Eigen::VectorXd& shift) {
      const Point at = sources[i] + kMillimetre * shift;
      if (!skull.contains(at)) return 1 + shift.norm();
      const Eigen::MatrixXd gain = gainOf(*fitted, at);
      return (data - gain * solveLeastSquares(gain, data)).squaredNorm();
    };
    errors.col(i) = minimise(misfit, 5 * random.direction(), {.step = 5, .tolerance = 0.05});
  }
  return errors;
}

}  // namespace sourcescope::test
