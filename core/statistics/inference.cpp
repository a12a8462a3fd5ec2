#include "core/statistics/inference.h"

#include "core/numeric/parallel.h"
#include "core/statistics/clusters.h"
#include "core/statistics/student.h"

namespace sourcescope {
namespace {

// Every design's t follows from the cosine between a test's values and the weights, so that a batch of
// rearrangements is one matrix product.
class NullMaxima {
 public:
  NullMaxima(const Eigen::MatrixXf& values, const Neighbours& neighbours, const Design& design,
             const DesignFit& fit)
      : neighbours_(neighbours), freedom_(static_cast<float>(design.freedom(values.cols()))), units_(values) {
    if (!design.isOneSample()) units_.colwise() -= Eigen::VectorXf(units_.rowwise().mean());
    units_.array().colwise() *= fit.scale.array();
  }

  /// For each column of `weights`, the greatest of what the correction judges by.
  [[nodiscard]] Eigen::VectorXd find(const Eigen::MatrixXf& weights, Correction correction, double threshold,
                                     const Job& job) const {
    const Index batch = std::clamp<Index>(2'000'000 / units_.rows(), 1, 24);
    const auto cosine = static_cast<float>(threshold / std::sqrt(freedom_ + threshold * threshold));
    Eigen::VectorXd maxima(weights.cols());
    forEachBlock(weights.cols(), 4 * batch, job, [&](Index first, Index count) {
      job.report("Permuting", static_cast<double>(first) / static_cast<double>(weights.cols()));
      ClusterSearch search(neighbours_, correction == Correction::Cluster ? units_.rows() : 0);
      ClusterEnhancement enhancement(neighbours_, correction == Correction::Tfce ? units_.rows() : 0);
      Eigen::MatrixXf cosines;
      for (Index i = 0; i < count; ++i) {
        if (i % batch == 0)
          cosines.noalias() = units_ * weights.middleCols(first + i, std::min(batch, count - i));
        const auto own = cosines.col(i % batch);
        double& greatest = maxima[first + i];
        if (correction == Correction::Cluster) {
          greatest = greatestMass(search, own.data(), cosine);
        } else if (correction == Correction::Tfce) {
          greatest = enhancement.scores(own.unaryExpr([this](float one) { return tOf(one); })).maxCoeff();
        } else {
          greatest = tOf(own.cwiseAbs().maxCoeff());
        }
      }
    });
    return maxima;
  }

 private:
  [[nodiscard]] float tOf(float cosine) const {
    return cosine * std::sqrt(freedom_ / std::max(1 - cosine * cosine, 1e-7F));
  }

  double greatestMass(ClusterSearch& search, const float* cosines, float threshold) const {
    double greatest = 0;
    search.forEach(cosines, threshold, [&](std::span<const int> members) {
      double mass = 0;
      for (const int test : members) mass += tOf(cosines[test]);
      greatest = std::max(greatest, std::abs(mass));
    });
    return greatest;
  }

  const Neighbours& neighbours_;
  float freedom_;
  Eigen::MatrixXf units_;
};

std::vector<TestCluster> clustersBeyond(const Eigen::VectorXf& t, double threshold,
                                        const Neighbours& neighbours) {
  std::vector<TestCluster> clusters;
  ClusterSearch(neighbours, t.size())
      .forEach(t.data(), static_cast<float>(threshold), [&](std::span<const int> members) {
        TestCluster& cluster = clusters.emplace_back();
        cluster.tests.assign(members.begin(), members.end());
        std::ranges::sort(cluster.tests);
        for (const int test : members) cluster.mass += t[test];
      });
  return clusters;
}

// The real arrangement counts as one, so that no chance is zero.
void correctByPermutation(Inference& result, Eigen::VectorXd maxima, const Neighbours& neighbours,
                          Correction correction) {
  Eigen::VectorXf judged = result.t.cwiseAbs();
  if (correction == Correction::Tfce) judged = ClusterEnhancement(neighbours, judged.size()).scores(result.t);
  if (correction == Correction::Cluster) {
    judged.setZero();
    for (const TestCluster& cluster : result.clusters) {
      for (const int test : cluster.tests) judged[test] = static_cast<float>(std::abs(cluster.mass));
    }
  }
  maxima[0] = std::numeric_limits<double>::infinity();
  std::sort(maxima.begin(), maxima.end());
  result.p = judged.unaryExpr([&](float value) {
    // An arrangement that mirrors the real one must tie with it, despite rounding.
    const auto reached = maxima.end() - std::lower_bound(maxima.begin(), maxima.end(), value * (1 - 1e-4));
    return static_cast<float>(static_cast<double>(reached) / static_cast<double>(maxima.size()));
  });
}

}  // namespace

Inference infer(const Eigen::MatrixXf& values, const Neighbours& neighbours, const Design& design,
                const InferenceSettings& settings, const Job& job) {
  const DesignFit fit = fitDesign(values, design);
  Inference result{fit.effect, fit.t};
  result.freedom = design.freedom(values.cols());
  result.threshold = studentThreshold(settings.clusterChance, result.freedom);
  const bool byClusters = settings.correction == Correction::Cluster;
  if (byClusters) result.clusters = clustersBeyond(fit.t, result.threshold, neighbours);

  if (settings.correction == Correction::Fdr) {
    const auto chanceOf = [&](double t) { return studentChance(t, result.freedom); };
    result.p = falseDiscoveryRates(fit.t.cast<double>().unaryExpr(chanceOf)).cast<float>();
  } else {
    const Rearrangements all = rearrange(design, values.cols(), settings.permutations, settings.seed);
    result.permutations = all.weights.cols();
    result.exhaustive = all.exhaustive;
    correctByPermutation(result,
                         NullMaxima(values, neighbours, design, fit)
                             .find(all.weights, settings.correction, result.threshold, job),
                         neighbours, settings.correction);
  }
  if (!byClusters)
    result.clusters = clustersBeyond(
        (result.p.array() <= static_cast<float>(settings.alpha)).select(fit.t, 0), 0, neighbours);
  for (TestCluster& cluster : result.clusters) {
    for (const int test : cluster.tests) cluster.p = std::min<double>(cluster.p, result.p[test]);
    // As the fraction that it is, and not its neighbour in single precision.
    if (const auto count = static_cast<double>(result.permutations); count > 0)
      cluster.p = std::round(cluster.p * count) / count;
  }
  std::ranges::stable_sort(result.clusters, {}, [](const TestCluster& cluster) {
    return std::pair(cluster.p, -std::abs(cluster.mass));
  });
  return result;
}

}  // namespace sourcescope
