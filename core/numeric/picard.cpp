#include "core/numeric/picard.h"

#include <deque>

#include "core/base/units.h"
#include "core/numeric/kernels.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/numeric/random.h"

namespace sourcescope {
namespace {

// Means over the samples y of the components.
struct PicardMoments {
  Eigen::VectorXd contrast;  // log cosh y, apart from a constant
  Eigen::VectorXd slope;     // tanh′ y
  Eigen::MatrixXd product;   // tanh(y) yᵀ

  // Positive for a peaked distribution and negative for a flat one. Its size is the contrast's curvature.
  [[nodiscard]] Eigen::VectorXd stability() const { return slope - product.diagonal(); }
};

PicardMoments picardMoments(const Eigen::MatrixXd& rotation, const Eigen::MatrixXf& sphered, const Job& job) {
  constexpr Index kParts = 16;
  constexpr Index kInCache = 384;
  const Index size = rotation.rows();
  const Index partSize = std::max(kInCache, (sphered.cols() + kParts - 1) / kParts);
  const PicardMoments zero{Eigen::VectorXd::Zero(size), Eigen::VectorXd::Zero(size),
                           Eigen::MatrixXd::Zero(size, size)};
  std::vector<PicardMoments> parts(kParts, zero);
  const Eigen::MatrixXf single = rotation.cast<float>();
  forEachBlock(sphered.cols(), partSize, job, [&](Index first, Index count) {
    PicardMoments& sum = parts[first / partSize];
    Eigen::MatrixXf components;
    Eigen::MatrixXf squashed;
    Eigen::MatrixXf product;
    for (Index done = 0; done < count; done += kInCache) {
      components.noalias() = single * sphered.middleCols(first + done, std::min(kInCache, count - done));
      squashed.resizeLike(components);
      squashColumns(components.data(), size, components.cols(), squashed.data(), sum.contrast.data(),
                    sum.slope.data());
      product.noalias() = squashed * components.transpose();
      sum.product += product.cast<double>();
    }
  });
  PicardMoments mean = zero;
  const auto samples = static_cast<double>(sphered.cols());
  for (const PicardMoments& part : parts) {
    mean.contrast += part.contrast / samples;
    mean.slope += part.slope / samples;
    mean.product += part.product / samples;
  }
  return mean;
}

// The rotation that is the exponential of a skew-symmetric matrix.
Eigen::MatrixXd rotationAlong(const Eigen::MatrixXd& skew) {
  const int halvings = std::max(0, static_cast<int>(std::ceil(std::log2(4 * skew.norm() + 1e-30))));
  const Eigen::MatrixXd small = skew / std::exp2(halvings);
  Eigen::MatrixXd term = Eigen::MatrixXd::Identity(skew.rows(), skew.rows());
  Eigen::MatrixXd sum = term;
  for (int order = 1; term.norm() > 1e-13; ++order) {
    term = term * small / order;
    sum += term;
  }
  for (int i = 0; i < halvings; ++i) sum = sum * sum;
  return sum;
}

// The limited-memory BFGS method, which starts each time from the curvature of independent components.
class QuasiNewton {
 public:
  void forget() { steps_.clear(); }
  [[nodiscard]] bool isFresh() const { return steps_.empty(); }

  void learn(const Eigen::MatrixXd& step, const Eigen::MatrixXd& gradientChange) {
    constexpr size_t kRemembered = 15;
    const double curvature = step.cwiseProduct(gradientChange).sum();
    if (curvature > 0) steps_.push_front({step, gradientChange, curvature});
    if (steps_.size() > kRemembered) steps_.pop_back();
  }

  [[nodiscard]] Eigen::MatrixXd direction(Eigen::MatrixXd gradient, const Eigen::VectorXd& stability) const {
    std::vector<double> shares;
    for (const Step& past : steps_) {
      shares.push_back(past.step.cwiseProduct(gradient).sum() / past.curvature);
      gradient -= shares.back() * past.change;
    }
    const Eigen::MatrixXd sizes = stability.cwiseAbs().replicate(1, stability.size());
    gradient.array() /= ((sizes + sizes.transpose()) / 2).array().max(0.01);
    for (size_t i = steps_.size(); i-- > 0;)
      gradient +=
          (shares[i] - steps_[i].change.cwiseProduct(gradient).sum() / steps_[i].curvature) * steps_[i].step;
    return -gradient;
  }

 private:
  struct Step {
    Eigen::MatrixXd step;
    Eigen::MatrixXd change;
    double curvature = 0;
  };

  std::deque<Step> steps_;  // the latest first
};

void descend(IcaRotation& result, const Eigen::MatrixXf& sphered, double tolerance, int mostSteps,
             const Job& job) {
  constexpr int kMostHalvings = 8;
  const auto gradientOf = [](const PicardMoments& moments, const Eigen::VectorXd& signs) -> Eigen::MatrixXd {
    const Eigen::MatrixXd product = signs.asDiagonal() * moments.product;
    return (product - product.transpose()) / 2;
  };
  QuasiNewton memory;
  PicardMoments now = picardMoments(result.matrix, sphered, job);
  Eigen::VectorXd signs = now.stability().cwiseSign();
  for (int taken = 0; taken < mostSteps; ++taken, ++result.iterations) {
    job.report("Independent components", static_cast<double>(taken) / mostSteps);
    if (const Eigen::VectorXd wanted = now.stability().cwiseSign(); wanted != signs) {
      signs = wanted;
      memory.forget();
    }
    const Eigen::MatrixXd gradient = gradientOf(now, signs);
    result.converged = gradient.cwiseAbs().maxCoeff() < tolerance;
    if (result.converged) return;
    Eigen::MatrixXd step = memory.direction(gradient, now.stability());
    int halvings = 0;
    for (; halvings < kMostHalvings; ++halvings, step /= 2) {
      const Eigen::MatrixXd tried = rotationAlong(step) * result.matrix;
      PicardMoments next = picardMoments(tried, sphered, job);
      if (signs.dot(next.contrast - now.contrast) >= 0) continue;
      memory.learn(step, gradientOf(next, signs) - gradient);
      result.matrix = tried;
      now = std::move(next);
      break;
    }
    if (halvings < kMostHalvings) continue;
    // Not even the plain gradient leads down any more, so single precision is at its end.
    if (memory.isFresh()) return;
    memory.forget();
  }
}

}  // namespace

IcaRotation picard(const Eigen::MatrixXf& sphered, std::uint64_t seed, double tolerance, const Job& job) {
  constexpr int kMostSteps = 500;
  constexpr Index kThinning = 6;
  const Index size = sphered.rows();
  const Eigen::MatrixXd normals = Random(seed).normals(size, size);
  // The start lies near the data's own axes, which are the principal ones. From a wholly random start, a
  // strong source with a flat distribution, such as steady saccades, stays spread over the peaked ones.
  Eigen::MatrixXd shaken = 0.05 * (normals + normals.transpose());
  shaken.diagonal() += Eigen::VectorXd::LinSpaced(size, static_cast<double>(size), 1);
  IcaRotation result{eigensystem(shaken).vectors.transpose()};
  // The first steps need only the rough way, which a part of the samples shows.
  if (sphered.cols() / kThinning > 4 * size * size)
    descend(result, sphered(Eigen::all, Eigen::seq(0, Eigen::last, kThinning)), 3e-3, kMostSteps / 8, job);
  descend(result, sphered, tolerance, kMostSteps, job);
  return result;
}

}  // namespace sourcescope
