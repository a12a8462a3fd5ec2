#include "core/anatomy/template_warp.h"

#include <algorithm>
#include <span>

#include "core/anatomy/shading.h"
#include "core/anatomy/voxels.h"

// Thirion's (1998) demons, with the symmetric forces and composed steps of Vercauteren et al. (2009).
namespace sourcescope {
namespace {

using WarpShifts = TemplateWarp::Shifts;

Eigen::Vector3f shiftAt(const WarpShifts& shifts, const Eigen::Vector3f& node) {
  return {shifts[0].sample(node), shifts[1].sample(node), shifts[2].sample(node)};
}

// The faces lie at least 40 mm from the brain.
Volume warpNodes(double spacing) {
  return zeroVolume(Point(-120, -160, -112) * kMillimetre, Point(120, 128, 128) * kMillimetre, spacing);
}

WarpShifts onFinerNodes(const WarpShifts& shifts, double spacing, const Job& job) {
  const Volume nodes = warpNodes(spacing);
  WarpShifts finer{nodes, nodes, nodes};
  const Affine toCoarse = shifts[0].toWorld.inverse() * nodes.toWorld;
  forEachVoxel(nodes, job, [&](Index i, const Eigen::Vector3i& node) {
    if ((node.array() == 0 || node.array() == nodes.shape.array() - 1).any()) return;
    const Eigen::Vector3f shift = shiftAt(shifts, (toCoarse * node.cast<double>()).cast<float>());
    for (int axis = 0; axis < 3; ++axis) finer.at(axis).values[i] = shift[axis];
  });
  return finer;
}

void blurEach(std::span<Volume> volumes, int passes, const Job& job) {
  forEachBlock(std::ssize(volumes), 1, job,
               [&](Index i, Index) { volumes[i] = blurred(std::move(volumes[i]), passes); });
}

// Smooths the warp wherever it shrinks a volume fivefold, since at zero it would fold.
void unfold(WarpShifts& shifts, const Job& job) {
  constexpr float kLeastJacobian = 0.2F;
  const Volume& nodes = shifts[0];
  const auto spacing = static_cast<float>(nodes.voxelSize().x());
  const std::array<Index, 3> strides{1, nodes.shape.x(), nodes.offsetOf({0, 0, 1})};
  for (int round = 0;; ++round) {
    std::vector<std::vector<Eigen::Vector3i>> squeezed(nodes.shape.z());
    forEachVoxel(nodes, job, [&](Index i, const Eigen::Vector3i& node) {
      if ((node.array() == nodes.shape.array() - 1).any()) return;
      Eigen::Matrix3f jacobian = Eigen::Matrix3f::Identity();
      for (int along = 0; along < 3; ++along) {
        for (int axis = 0; axis < 3; ++axis)
          jacobian(axis, along) +=
              (shifts[axis].values[i + strides[along]] - shifts[axis].values[i]) / spacing;
      }
      if (jacobian.determinant() < kLeastJacobian) squeezed[node.z()].push_back(node);
    });
    if (std::ranges::all_of(squeezed, [](const auto& slice) { return slice.empty(); })) return;
    // A fold that will not yield is smoothed with all the rest, which ends at no shift at all.
    if (round > 10) blurEach(shifts, 1, job);
    for (const auto& slice : squeezed) {
      for (const Eigen::Vector3i& corner : slice) {
        const int side = 2 + 2 * (round / 3);
        for (int k = 0; k < side * side * side; ++k) {
          const Eigen::Array3i node =
              corner.array() + Eigen::Array3i(k % side, k / side % side, k / side / side) - round / 3;
          if ((node < 1 || node >= nodes.shape.array() - 1).any()) continue;
          const Index i = nodes.offsetOf(node);
          for (Volume& shift : shifts) {
            float sum = 0;
            for (const Index stride : strides) sum += shift.values[i - stride] + shift.values[i + stride];
            shift.values[i] = shift.values[i] / 2 + sum / 12;
          }
        }
      }
    }
  }
}

// Both images at one resolution, on the template's voxels and with its white matter at 1.
class DemonsLevel {
 public:
  DemonsLevel(const Mri& mri, const TemplateHead& head, const Normalisation& affine, double size,
              const Job& job)
      : job_(job.quiet()), air_(mri.intensities.air) {
    forEachBlock(2, 1, job_, [&](Index part, Index) {
      (part == 0 ? subject_ : model_) = coarsened(part == 0 ? mri.volume : head.mri.volume, size);
    });
    toSubject_ = subject_.toWorld.inverse() * affine.toMni.inverse();
    const VolumeSampler share(head.brain.share());
    brain_ = warped_ = model_;
    forEachVoxel(model_, job_, [&](Index i, const Eigen::Vector3i& voxel) {
      brain_.values[i] = share(model_.toWorld * voxel.cast<double>()) > 0.5F ? 1 : 0;
    });
    // Skulls and scalps differ too much to be matched, so only the dark rim around the brain counts.
    counted_ = dilatedMask(brain_, 4 * kMillimetre);
    sampled_ = dilatedMask(counted_, size);
    const float white = levelBelow(valuesIn(model_, brain_), kDarkerThanWhite);
    for (float& value : model_.values) value = std::min(value / white, kBrightest);
  }

  // Fits the shading and the contrast under the present warp, and finds what has no counterpart.
  void calibrate(const WarpShifts& shifts) {
    resample(shifts, [](Index, float value) { return value; });
    ShadingFit fit;
    for (Index i = 0; i < std::ssize(model_.values); ++i) {
      if (brain_.values[i] > 0 && model_.values[i] > 0.9F)
        fit.add(placeOf(i), warped_.values[i] / model_.values[i]);
    }
    const Volume field = fit.field();
    const VolumeSampler shading(field);
    gains_ =
        volumeOf(model_, [&](Index i) { return sampled_.values[i] > 0 ? 1 / shading(placeOf(i), 1) : 0; });
    for (size_t i = 0; i < warped_.values.size(); ++i) warped_.values[i] *= gains_.values[i];
    leaveOutCavities();
    const std::vector<float> own = valuesIn(warped_, used_);
    const std::vector<float> wanted = valuesIn(model_, used_);
    const std::array shares{0.03, 0.45, 0.9};  // bone or fluid, grey matter and white matter
    for (size_t k = 0; k < 3; ++k) {
      from_.at(k) = std::max(levelBelow(own, shares.at(k)), k > 0 ? from_.at(k - 1) + 0.05F : 0);
      to_.at(k) = levelBelow(wanted, shares.at(k));
    }
  }

  void improve(WarpShifts& shifts) {
    resampleInContrast(shifts);
    std::array<Volume, 4> sums = forces(shifts[0]);
    blurEach(sums, 2, job_);
    // Where the images are flat, noise must not move them.
    const double perNode = std::pow(shifts[0].voxelSize().x() / model_.voxelSize().x(), 3);
    const auto flat = static_cast<float>(perNode * 0.003);
    const auto stride = static_cast<float>(2.5 * model_.voxelSize().x());
    const auto spacing = static_cast<float>(shifts[0].voxelSize().x());
    forEachVoxel(shifts[0], job_, [&](Index i, const Eigen::Vector3i& node) {
      Eigen::Vector3f shift(shifts[0].values[i], shifts[1].values[i], shifts[2].values[i]);
      if (sums[3].values[i] > 0) {
        const Eigen::Vector3f step = stride / (sums[3].values[i] + flat) *
                                     Eigen::Vector3f(sums[0].values[i], sums[1].values[i], sums[2].values[i]);
        shift = step + shiftAt(shifts, node.cast<float>() + step / spacing);
      }
      for (int axis = 0; axis < 3; ++axis) sums.at(axis).values[i] = shift[axis];
    });
    forEachBlock(3, 1, job_, [&](Index axis, Index) {
      constexpr float kStiffness = 0.5;
      const Volume smooth = blurred(sums.at(axis), 1);
      for (size_t i = 0; i < smooth.values.size(); ++i) {
        const float rough = sums.at(axis).values[i];
        shifts.at(axis).values[i] = rough + kStiffness * (smooth.values[i] - rough);
      }
    });
  }

  double correlation(const WarpShifts& shifts) {
    resampleInContrast(shifts);
    const auto centred = [&](const Volume& image) -> Eigen::VectorXd {
      const std::vector<float> list = valuesIn(image, used_);
      const Eigen::ArrayXd values =
          Eigen::Map<const Eigen::ArrayXf>(list.data(), std::ssize(list)).cast<double>();
      return (values - values.sum() / std::max<double>(1, values.size())).matrix().normalized();
    };
    return centred(warped_).dot(centred(model_));
  }

 private:
  static constexpr float kBrightest = 1.1F;  // fat, marrow and vessels vary with the sequence

  static std::vector<float> valuesIn(const Volume& image, const Volume& mask) {
    std::vector<float> values;
    for (size_t i = 0; i < mask.values.size(); ++i) {
      if (mask.values[i] > 0) values.push_back(image.values[i]);
    }
    return values;
  }

  [[nodiscard]] Point placeOf(Index i) const {
    const Index row = i / model_.shape.x();
    return model_.toWorld *
           Eigen::Vector3<Index>(i % model_.shape.x(), row % model_.shape.y(), row / model_.shape.y())
               .cast<double>();
  }

  // A voxel beyond the MRI's edge becomes kUnseen.
  static constexpr float kUnseen = -1;
  template <typename Tone>
  void resample(const WarpShifts& shifts, const Tone& tone) {
    const Eigen::Affine3f toNode = (shifts[0].toWorld.inverse() * model_.toWorld).cast<float>();
    const Eigen::Affine3f toSubject = (toSubject_ * model_.toWorld).cast<float>();
    const Eigen::Matrix3f turn = toSubject_.linear().cast<float>();
    forEachVoxel(model_, job_, [&](Index i, const Eigen::Vector3i& voxel) {
      warped_.values[i] = kUnseen;
      if (sampled_.values[i] == 0) return;
      const Eigen::Vector3f at = voxel.cast<float>();
      const float value = subject_.sample(toSubject * at + turn * shiftAt(shifts, toNode * at), NAN);
      if (!std::isnan(value)) warped_.values[i] = tone(i, std::max(value - air_, 0.0F));
    });
  }

  void resampleInContrast(const WarpShifts& shifts) {
    resample(shifts, [&](Index i, float value) {
      value *= gains_.values[i];
      const size_t k = value < from_[1] ? 0 : 1;
      return std::clamp(to_[k] + (value - from_[k]) * (to_[k + 1] - to_[k]) / (from_[k + 1] - from_[k]), 0.0F,
                        kBrightest);
    });
  }

  // Tissue of the template that is as dark as fluid throughout about a centimetre would pull the brain's edge
  // into a resection. It is masked, as Brett et al. (2001) mask lesions.
  void leaveOutCavities() {
    const Volume lost = volumeOf(model_, [&](Index i) {
      return brain_.values[i] > 0 && model_.values[i] > 0.45F && warped_.values[i] >= 0 &&
             warped_.values[i] < 0.4F;
    });
    Volume cavity = blurred(coarsened(lost, 4 * kMillimetre), 1);
    for (float& value : cavity.values) value = value > 0.7F ? 1 : 0;
    cavity = dilatedMask(std::move(cavity), 10 * kMillimetre);
    const VolumeSampler inCavity(cavity);
    used_ = volumeOf(model_, [&](Index i) {
      return counted_.values[i] > 0 && warped_.values[i] >= 0 && inCavity(placeOf(i)) < 0.5F;
    });
  }

  // At each node, the three sums of difference × slope, and what bounds their step to half a voxel.
  [[nodiscard]] std::array<Volume, 4> forces(const Volume& nodes) const {
    const Volume zeros = volumeOf(nodes, [](Index) { return 0; });
    std::array<Volume, 4> sums{zeros, zeros, zeros, zeros};
    const Eigen::Affine3f toNode = (nodes.toWorld.inverse() * model_.toWorld).cast<float>();
    const Eigen::Matrix3f axes = model_.toWorld.linear().colwise().normalized().cast<float>();
    const std::array<Index, 3> strides{1, model_.shape.x(), model_.offsetOf({0, 0, 1})};
    for (int z = 1; z + 1 < model_.shape.z(); ++z) {
      for (int y = 1; y + 1 < model_.shape.y(); ++y) {
        for (int x = 1; x + 1 < model_.shape.x(); ++x) {
          const Index i = model_.offsetOf({x, y, z});
          if (used_.values[i] == 0) continue;
          Eigen::Vector3f slope;
          float darkest = warped_.values[i];
          for (int axis = 0; axis < 3; ++axis) {
            const Index next = i + strides[axis];
            const Index last = i - strides[axis];
            slope[axis] =
                (model_.values[next] - model_.values[last] + warped_.values[next] - warped_.values[last]) / 4;
            darkest = std::min({darkest, warped_.values[next], warped_.values[last]});
          }
          const Eigen::Vector3i node =
              ((toNode * Eigen::Vector3i(x, y, z).cast<float>()).array() + 0.5F).cast<int>();
          if (darkest < 0 || (node.array() < 1 || node.array() >= nodes.shape.array() - 1).any()) continue;
          const Index to = nodes.offsetOf(node);
          const float difference = model_.values[i] - warped_.values[i];
          const Eigen::Vector3f force = difference * (axes * slope);
          for (int axis = 0; axis < 3; ++axis) sums[axis].values[to] += force[axis];
          sums[3].values[to] += slope.squaredNorm() + difference * difference;
        }
      }
    }
    return sums;
  }

  Job job_;
  float air_;
  Volume subject_;
  Affine toSubject_;  // from MNI coordinates to its voxels
  Volume model_, warped_, gains_;
  Volume brain_, counted_, sampled_, used_;  // masks
  std::array<float, 3> from_{}, to_{};       // the subject's levels, and the template's
};

}  // namespace

TemplateWarp::TemplateWarp(const Normalisation& affine)
    : toMni_(affine.toMni), fromMni_(affine.toMni.inverse()), correlation_(affine.correlation) {}

TemplateWarp::TemplateWarp(const Normalisation& affine, Shifts shifts, double correlation, const Job& job)
    : TemplateWarp(affine) {
  correlation_ = correlation;
  back_ = forth_ = std::move(shifts);
  toNode_ = forth_[0].toWorld.inverse();
  const Eigen::Matrix3f inNodes = toNode_.linear().cast<float>();
  forEachVoxel(forth_[0], job, [&](Index i, const Eigen::Vector3i& node) {
    // Damped, so that it also settles where the warp stretches twofold.
    Eigen::Vector3f back(-forth_[0].values[i], -forth_[1].values[i], -forth_[2].values[i]);
    for (int step = 0; step < 60; ++step) {
      const Eigen::Vector3f miss = back + shiftAt(forth_, node.cast<float>() + inNodes * back);
      back -= 0.7F * miss;
      if (miss.norm() < 0.02 * kMillimetre) break;
    }
    for (int axis = 0; axis < 3; ++axis) back_.at(axis).values[i] = back[axis];
  });
}

Point TemplateWarp::toMni(const Point& world) const {
  const Point matched = toMni_ * world;
  return matched + shiftAt(back_, (toNode_ * matched).cast<float>()).cast<double>();
}

Point TemplateWarp::fromMni(const Point& mni) const {
  return fromMni_ * (mni + shiftAt(forth_, (toNode_ * mni).cast<float>()).cast<double>());
}

TemplateWarp warpTemplate(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                          const Job& job) {
  if (!affine.succeeded()) return TemplateWarp(affine);
  struct Stage {
    double voxel;
    double node;
    int steps;
  };
  constexpr std::array<Stage, 3> kStages{{{4, 16, 20}, {4, 8, 40}, {2, 4, 30}}};
  constexpr int kStepsPerCalibration = 15;
  constexpr int kStepsPerUnfolding = 10;
  const Volume start = warpNodes(kStages[0].node * kMillimetre);
  WarpShifts shifts{start, start, start};
  std::optional<DemonsLevel> level;
  double correlation = 0;
  for (size_t i = 0; i < kStages.size(); ++i) {
    const Stage& stage = kStages.at(i);
    job.report("Bending the template to the MRI", static_cast<double>(i) / 6);
    if (!level || stage.voxel != kStages.at(i - 1).voxel)
      level.emplace(mri, head, affine, stage.voxel * kMillimetre, job);
    shifts = onFinerNodes(shifts, stage.node * kMillimetre, job);
    for (int step = 0; step < stage.steps; ++step) {
      if (step % kStepsPerCalibration == 0) level->calibrate(shifts);
      level->improve(shifts);
      if ((stage.steps - 1 - step) % kStepsPerUnfolding == 0) unfold(shifts, job);
    }
    correlation = level->correlation(shifts);
  }
  return {affine, std::move(shifts), correlation, job};
}

}  // namespace sourcescope
