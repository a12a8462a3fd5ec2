#include <QtTest>

#include "core/numeric/random.h"
#include "core/statistics/clusters.h"
#include "core/statistics/inference.h"
#include "core/statistics/student.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

// Points in a row, each a neighbour of the next.
Neighbours chainOf(int points) {
  std::vector<Neighbours::Pair> pairs;
  for (int point = 1; point < points; ++point) pairs.emplace_back(point - 1, point);
  return {points, pairs};
}

// The cluster of each cell of points × times, by spreading the least number until nothing changes; −1 for
// none.
Eigen::MatrixXi labelsBySpreading(const Eigen::MatrixXf& t, float threshold) {
  Eigen::MatrixXi labels(t.rows(), t.cols());
  for (int i = 0; i < t.size(); ++i) labels(i) = std::abs(t(i)) > threshold ? i : -1;
  for (Index pass = 0; pass < t.size(); ++pass) {
    for (Index i = 0; i < t.size(); ++i) {
      for (const Index other : {i % t.rows() > 0 ? i - 1 : -1, i - t.rows()}) {
        if (other >= 0 && std::min(labels(i), labels(other)) >= 0 && t(i) * t(other) > 0)
          labels(i) = labels(other) = std::min(labels(i), labels(other));
      }
    }
  }
  return labels;
}

double plainT(const Eigen::VectorXd& x) {
  const auto n = static_cast<double>(x.size());
  return x.mean() / std::sqrt((x.array() - x.mean()).square().sum() / (n - 1) / n);
}

class GroupStatisticsTest : public QObject {
  Q_OBJECT

 private slots:
  void studentsChanceHasItsClosedForms() {
    for (const double t : {0.1, 1.0, 4.0, 50.0}) {
      VERIFY_BELOW(std::abs(studentChance(t, 1) - (1 - 2 * std::atan(t) / std::numbers::pi)), 1e-14);
      VERIFY_BELOW(std::abs(studentChance(-t, 2) - (1 - t / std::sqrt(2 + t * t))), 1e-14);
    }
    VERIFY_BELOW(std::abs(studentThreshold(0.05, 25) - 2.0595385528), 1e-9);
  }

  void falseDiscoveryRatesAreThoseWorkedByHand() {
    const Eigen::VectorXd rates = falseDiscoveryRates(Eigen::Vector4d(0.04, 0.01, 0.5, 0.03));
    VERIFY_BELOW((rates - Eigen::Vector4d(0.16 / 3, 0.04, 0.5, 0.16 / 3)).norm(), 1e-15);
  }

  void eachDesignGivesItsTextbookT() {
    const Eigen::MatrixXf values = Eigen::RowVectorXf{{1, 2, 6, 4, 8, 9}};
    VERIFY_BELOW(std::abs(fitDesign(values, {}).t[0] / plainT(values.row(0).cast<double>()) - 1), 3e-7);
    const DesignFit groups = fitDesign(values, {Eigen::VectorXd{{0, 0, 0, 1, 1, 1}}});
    QCOMPARE(groups.effect[0], 4.0F);
    VERIFY_BELOW(std::abs(groups.t[0] - 4 / std::sqrt(7.0 * 2 / 3)), 3e-7);
    const DesignFit line = fitDesign(values, {Eigen::VectorXd::LinSpaced(6, 10, 60)});
    const double r = 28 / std::sqrt(17.5 * 52);
    QCOMPARE(line.effect[0], 0.16F);
    VERIFY_BELOW(std::abs(line.t[0] - r * std::sqrt(4 / (1 - r * r))), 1e-6);
    // Tesla are small numbers, and a test in which all agree has no t.
    QCOMPARE(fitDesign(1e-15F * values, {}).t[0], fitDesign(values, {}).t[0]);
    QCOMPARE(fitDesign(Eigen::MatrixXf::Constant(1, 6, 3), {}).t[0], 0.0F);
  }

  void clustersAndTheirEnhancementEqualThePlainWay() {
    Random random(5);
    const Neighbours chain = chainOf(13);
    for (int trial = 0; trial < 20; ++trial) {
      const Eigen::MatrixXf t = 2 * random.normals(13, 1 + trial % 4).cast<float>();
      const Eigen::MatrixXi labels = labelsBySpreading(t, 1);
      Index members = 0;
      bool agrees = true;
      ClusterSearch(chain, t.size()).forEach(t.data(), 1, [&](std::span<const int> cluster) {
        members += std::ssize(cluster);
        for (const int test : cluster)
          agrees = agrees && (labels.array() == labels(test)).count() == std::ssize(cluster);
      });
      QVERIFY(agrees);
      QCOMPARE(members, (labels.array() >= 0).count());

      Eigen::VectorXd expected = Eigen::VectorXd::Zero(t.size());
      for (int step = 1; step < 50; ++step) {
        const double height = 0.2 * step;
        const Eigen::MatrixXi level = labelsBySpreading(t, static_cast<float>(height));
        for (Index i = 0; i < t.size(); ++i)
          expected[i] +=
              level(i) < 0 ? 0 : 0.2 * height * height * std::sqrt((level.array() == level(i)).count());
      }
      VERIFY_BELOW(
          (ClusterEnhancement(chain, t.size()).scores(t.reshaped()).cast<double>() - expected).norm() /
              expected.norm(),
          4e-7);
    }
  }

  void fewSubjectsGetTheExactChance() {
    const Eigen::MatrixXd values = Random(3).normals(9, 7).array() + 0.8;
    const Inference result = infer(values.cast<float>(), chainOf(9), {}, {.correction = Correction::Maximum});
    QVERIFY(result.exhaustive);
    Eigen::VectorXd reached = Eigen::VectorXd::Zero(9);
    for (int flips = 0; flips < 128; ++flips) {
      Eigen::MatrixXd flipped = values;
      for (int subject = 0; subject < 7; ++subject)
        flipped.col(subject) *= (flips >> subject) % 2 == 1 ? -1 : 1;
      double greatest = 0;
      for (Index test = 0; test < 9; ++test)
        greatest = std::max(greatest, std::abs(plainT(flipped.row(test))));
      for (Index test = 0; test < 9; ++test)
        reached[test] += greatest >= std::abs(plainT(values.row(test))) - 1e-9 ? 1 : 0;
    }
    QCOMPARE(result.p, Eigen::VectorXf((reached / 128).cast<float>()));

    // Of the 20 ways to choose three of six, two part them as well as the real one.
    const Inference apart = infer(Eigen::RowVectorXf{{1, 2, 3, 11, 12, 14}}, chainOf(1),
                                  {Eigen::VectorXd{{0, 0, 0, 1, 1, 1}}}, {});
    QCOMPARE(apart.permutations, 20);
    QCOMPARE(apart.clusters.at(0).p, 0.1);
  }

  void noiseIsSignificantAsRarelyAsPromised() {
    Random random(11);
    const Neighbours chain = chainOf(20);
    const std::array<Design, 3> designs{
        Design(), {Eigen::VectorXd{{0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1}}}, {random.normals(12, 1)}};
    for (const Correction correction :
         {Correction::Cluster, Correction::Maximum, Correction::Tfce, Correction::Fdr}) {
      double found = 0;
      constexpr int kTests = 900;
      for (int trial = 0; trial < kTests; ++trial) {
        const Eigen::MatrixXd noise = random.normals(41, 12);
        const Eigen::MatrixXf smooth = (noise.topRows(40) + noise.bottomRows(40)).cast<float>();
        const InferenceSettings settings{
            .correction = correction, .permutations = 100, .seed = static_cast<std::uint64_t>(trial)};
        found += infer(smooth, chain, designs.at(trial % 3), settings).p.minCoeff() <= 0.05F ? 1 : 0;
      }
      // Three standard errors.
      VERIFY_BELOW(std::abs(found / kTests - 0.05), 0.022);
    }
  }

  void theSeedAloneDecidesTheDraws() {
    const Eigen::MatrixXf values = Random(2).normals(300, 20).cast<float>();
    const auto chances = [&](std::uint64_t seed) {
      return infer(values, chainOf(100), {}, {.permutations = 300, .seed = seed}).p;
    };
    QCOMPARE(chances(1), chances(1));
    QVERIFY(chances(1) != chances(2));
  }

  void sensorsOnALatticeHaveTheirNearestAsNeighbours() {
    // Five rows of triangles, and a second sensor in the place of the middle one.
    Points positions(3, 26);
    for (int i = 0; i < 25; ++i) {
      const int row = i / 5;
      positions.col(i) = 0.03 * Point(i % 5 + 0.5 * (row % 2), row * std::sqrt(0.75), 0);
    }
    positions.col(25) = positions.col(12);
    const Neighbours neighbours =
        neighboursAmongSensors(10 * positions.topRows<2>().cast<float>(), positions);
    const auto around = [&](int sensor) {
      return std::vector(neighbours.around(sensor).begin(), neighbours.around(sensor).end());
    };
    QCOMPARE(around(12), (std::vector{6, 7, 11, 13, 16, 17, 25}));
    QCOMPARE(around(25), (std::vector{6, 7, 11, 12, 13, 16, 17}));
  }
};

REGISTER_SUITE(GroupStatisticsTest);

}  // namespace

}  // namespace sourcescope::test

#include "group_statistics_test.moc"
