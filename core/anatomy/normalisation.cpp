#include "core/anatomy/normalisation.h"

#include "core/numeric/linear_algebra.h"
#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

constexpr double kBrainRadius = 70 * kMillimetre;
// A match with a lower correlation may have started too far from the head's pose.
constexpr double kConvincing = 0.75;

// The template's brain and the dark rim around it.
struct BrainSamples {
  Points offsets;          // from the template's centre, in brain radii
  Eigen::VectorXd values;  // 1 is the upper quartile
};

BrainSamples sampleBrain(const TemplateHead& head, const Volume& image, int radialStep) {
  const Outline outline = head.brain.outline().withFewerRays(3);
  const Affine toVoxel = image.toWorld.inverse();
  std::vector<Point> offsets;
  for (Index ray = 0; ray < outline.radii.size(); ++ray) {
    // Equal steps in volume, begun at another depth on each ray.
    for (Index step = ray % radialStep; step < 24; step += radialStep) {
      const double radius =
          (outline.radii[ray] + 5 * kMillimetre) * std::cbrt(1 - static_cast<double>(step) / 24);
      offsets.emplace_back(radius * outline.rays().col(ray));
    }
  }
  BrainSamples samples{Points(3, std::ssize(offsets)), Eigen::VectorXd(std::ssize(offsets))};
  for (Index i = 0; i < samples.values.size(); ++i) {
    samples.offsets.col(i) = offsets[i] / kBrainRadius;
    samples.values[i] = image.sample((toVoxel * (outline.centre + offsets[i])).cast<float>());
  }
  samples.values /= quantile(samples.values, 0.75);
  return samples;
}

// Also leaves out of `seen` where the template has tissue and the image none, as in a resection. When too
// much is lost it is the match that is wrong, and then all count.
Eigen::VectorXd comparableSamples(const Eigen::VectorXd& model, const Eigen::VectorXd& image,
                                  Eigen::VectorXd seen) {
  const double dark = 0.4 * quantile(image, 0.75);
  for (Index i = 0; i < seen.size(); ++i) {
    if (model[i] > 0.6 && image[i] < dark) seen[i] = 0;
  }
  if (seen.mean() < 0.75) seen.setOnes();
  return seen;
}

Eigen::VectorXd centredOnKept(Eigen::VectorXd values, const Eigen::VectorXd& kept) {
  const double mean = values.dot(kept) / kept.sum();
  for (Index i = 0; i < kept.size(); ++i) values[i] = kept[i] * (values[i] - mean);
  return values;
}

struct BrainMatch {
  Affine toWorld;  // from the samples' offsets
  double correlation = 0;
};

enum class MatchFreedom { Similarity, Affine };

// Each column is a change of the 17 numbers of `matchBrain` that neither shears nor stretches the brain.
Eigen::MatrixXd similarityChanges(const Affine& toWorld) {
  Eigen::MatrixXd changes = Eigen::MatrixXd::Zero(17, 12);
  for (int column = 0; column < 3; ++column) {
    const Point axis = toWorld.linear().col(column) / kBrainRadius;
    for (int row = 0; row < 3; ++row) {
      for (int turn = 0; turn < 3; ++turn)
        changes(4 * row + column, turn) = Point::Unit(turn).cross(axis)[row];
      changes(4 * row + column, 3) = axis[row];
    }
    changes(4 * column + 3, 4 + column) = 1;
  }
  for (int i = 0; i < 5; ++i) changes(12 + i, 7 + i) = 1;
  return changes;
}

// Gauss–Newton steps on the twelve numbers of the transform, a gain, an offset and a linear shading.
BrainMatch matchBrain(const BrainSamples& samples, const Volume& image, BrainMatch match,
                      MatchFreedom freedom, int steps, const Job& job) {
  const Affine toVoxel = image.toWorld.inverse();
  const Eigen::Matrix3f probes = (2 * kMillimetre * toVoxel.linear()).cast<float>();
  const Eigen::Array3f margin = probes.cwiseAbs().rowwise().maxCoeff();
  Eigen::MatrixXd slopes(samples.values.size(), 17);
  for (int step = 0; step < steps; ++step) {
    job.throwIfStopped();
    const Affine place = toVoxel * match.toWorld;
    Eigen::VectorXd seen(slopes.rows());
    for (Index i = 0; i < slopes.rows(); ++i) {
      const Eigen::Vector4d offset = samples.offsets.col(i).homogeneous();
      const Eigen::Vector3f voxel = (place * offset.head<3>()).cast<float>();
      for (int axis = 0; axis < 3; ++axis) {
        const double slope =
            (image.sample(voxel + probes.col(axis)) - image.sample(voxel - probes.col(axis))) / 4;
        slopes.block<1, 4>(i, 4 * axis) = slope * offset;
      }
      seen[i] =
          (voxel.array() > margin && voxel.array() < image.shape.cast<float>().array() - 1 - margin).all()
              ? 1
              : 0;
      slopes(i, 12) = image.sample(voxel);
      slopes.block<1, 4>(i, 13) = offset;
    }
    const Eigen::VectorXd kept = comparableSamples(samples.values, slopes.col(12), std::move(seen));
    const Eigen::VectorXd centred = centredOnKept(slopes.col(12), kept);
    const Eigen::VectorXd wanted = centredOnKept(samples.values, kept).normalized();
    match.correlation = centred.normalized().dot(wanted);
    slopes.array().colwise() *= kept.array();
    slopes.leftCols(13) /= centred.norm() + 1e-30;
    Eigen::MatrixXd changes = Eigen::MatrixXd::Identity(17, 17);
    if (freedom == MatchFreedom::Similarity) changes = similarityChanges(match.toWorld);
    const Eigen::MatrixXd allowed = slopes * changes;
    Eigen::MatrixXd normal = allowed.transpose() * allowed;
    normal.diagonal().head(normal.rows() - 5) *= 1.02;
    const Eigen::VectorXd amounts = solveLeastSquares(normal, allowed.transpose() * wanted);
    const Eigen::VectorXd change = changes * amounts;
    if (!(change[12] > 0.02)) break;
    const Eigen::VectorXd millimetres = change.head(12) / std::max(change[12], 0.3);
    match.toWorld.affine() +=
        kMillimetre * std::min(1.0, 8 / millimetres.norm()) * millimetres.reshaped<Eigen::RowMajor>(3, 4);
    if (millimetres.norm() < 0.05) break;
  }
  return match;
}

// Of a head just above its centre, where neither the face nor the neck counts.
double typicalSkinRadius(const Outline& skin) {
  Eigen::VectorXd radii(skin.radii.size());
  Index count = 0;
  for (Index ray = 0; ray < radii.size(); ++ray) {
    if (const double up = skin.rays()(2, ray); up >= 0 && up < 0.5) radii[count++] = skin.radii[ray];
  }
  return median(radii.head(count));
}

}  // namespace

bool Normalisation::succeeded() const {
  const Eigen::Array3d scales = toMni.linear().colwise().norm();
  return correlation > 0.6 && toMni.linear().determinant() > 0.5 && toMni.linear()(0, 0) > 0.6 &&
         scales.maxCoeff() < std::min(2.0, 1.35 * scales.minCoeff());
}

Normalisation normalise(const Mri& mri, const TemplateHead& head, const Job& job) {
  job.report("Matching the template to the MRI");
  const Volume subject = blurred(coarsened(mri.volume, 3 * kMillimetre), 1);
  const Volume model = blurred(coarsened(head.mri.volume, 3 * kMillimetre), 1);
  const Volume smooth = blurred(subject, 4);
  const BrainSamples few = sampleBrain(head, blurred(model, 4), 8);
  const BrainSamples fewSharp = sampleBrain(head, model, 8);
  const auto bestFrom = [&](const Point& centre, double size, const std::vector<Point>& turns) {
    std::vector<BrainMatch> tries(turns.size());
    forEachBlock(std::ssize(tries), 1, job, [&](Index i, Index) {
      const Affine start = Eigen::Translation3d(centre) *
                           Eigen::AngleAxisd(turns[i].norm(), turns[i].normalized()) *
                           Eigen::Scaling(size * kBrainRadius);
      // Left free from the start, the template would bend to the scalp or to the edge of a cropped image.
      tries[i] = matchBrain(few, smooth, {start}, MatchFreedom::Similarity, 30, job);
      tries[i] = matchBrain(fewSharp, subject, tries[i], MatchFreedom::Similarity, 15, job);
      tries[i] = matchBrain(fewSharp, subject, tries[i], MatchFreedom::Affine, 15, job);
    });
    return matchBrain(sampleBrain(head, model, 2), subject,
                      std::ranges::max(tries, {}, &BrainMatch::correlation), MatchFreedom::Affine, 15, job);
  };
  // Heads differ most in how far they nod.
  std::vector<Point> turns{{-0.3, 0, 0}, {0, 0, 0}, {0.3, 0, 0}};
  // A brain that starts too large settles on the scalp, while one that starts too small grows.
  const double ownSize = 0.95 * typicalSkinRadius(mri.skin) / typicalSkinRadius(head.mri.skin);
  BrainMatch best = bestFrom(mri.skin.centre, std::clamp(ownSize, 0.6, 1.1), turns);
  if (best.correlation < kConvincing) {
    turns.insert(turns.end(), {{-0.8, 0, 0}, {0.8, 0, 0}});
    for (const double nod : {-0.45, 0.0, 0.45}) {
      for (const double aside : {-0.5, 0.5}) turns.insert(turns.end(), {{nod, aside, 0}, {nod, 0, aside}});
    }
    // Noise misleads the centre that was found in the finer image, and a child's lies nearer to the top.
    const Point centre = craniumCentre(subject, intensitiesOf(subject));
    for (const double size : {0.88, 0.74}) {
      const BrainMatch other = bestFrom(centre + Point(0, 0, 0.88 - size) * 90 * kMillimetre, size, turns);
      if (other.correlation > best.correlation + 0.02) best = other;
    }
  }
  return {Eigen::Translation3d(head.brain.outline().centre) * Eigen::Scaling(kBrainRadius) *
              best.toWorld.inverse(),
          best.correlation};
}

}  // namespace sourcescope
