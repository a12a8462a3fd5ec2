#include <Eigen/Eigenvalues>

#include "core/inverse/pass_field.h"
#include "core/inverse/resolution_maps.h"
#include "core/numeric/multigrid.h"
#include "core/numeric/random.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/known_sources.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// What saves work or memory on large grids, against the plain way to the same result.
class ShortcutsTest : public QObject {
  Q_OBJECT

  static AnalysisSettings onFineGrid(const std::string& method, const std::string& regularisation) {
    return {
        .space = {.spacing = 6.5 * kMillimetre}, .time = 0.1, .method = {method, {{"reg", regularisation}}}};
  }

  static AnalysisSettings auditory(const std::string& method, const std::string& regularisation) {
    AnalysisSettings settings = onFineGrid(method, regularisation);
    settings.condition = "Right Auditory";
    settings.time = 0.093;
    settings.space.limit = SourceLimit::HeadModel;
    return settings;
  }

  static double mapError(const Reconstruction& image, const Eigen::VectorXd& expected) {
    return relativeError(image.map.cast<double>().normalized(), expected.normalized());
  }

  // The papers' recursions in double precision, over all points and dimensions.
  static Eigen::VectorXd plainMap(const Reconstruction& image, double regularisation) {
    const bool eloreta = image.method->id == "eloreta";
    const Eigen::MatrixXd lead = image.problem->field().gain.cast<double>();
    const Index rank = lead.rows();
    Eigen::MatrixXd mixed = lead;
    Eigen::VectorXd map(image.space->size());
    for (int pass = 0; pass < (eloreta ? 14 : 8); ++pass) {
      Eigen::MatrixXd gram = mixed * mixed.transpose();
      gram = static_cast<double>(rank) / gram.trace() * gram +
             regularisation * Eigen::MatrixXd::Identity(rank, rank);
      const Eigen::MatrixXd filtered = solveLeastSquares(gram, Eigen::MatrixXd::Identity(rank, rank)) * lead;
      const Eigen::VectorXd readings = filtered.transpose() * image.window->factor;
      for (Index point = 0; point < map.size(); ++point) {
        const auto own = lead.middleCols<2>(2 * point);
        const Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> form(
            own.transpose().lazyProduct(filtered.middleCols<2>(2 * point)));
        const Eigen::Matrix2d root = form.operatorInverseSqrt();
        const Eigen::Vector2d estimate =
            (eloreta ? root : own.norm() * root * root) * readings.segment<2>(2 * point);
        map[point] = estimate.norm();
        mixed.middleCols<2>(2 * point) =
            own.lazyProduct(eloreta ? Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d>(root).operatorSqrt()
                                    : Eigen::Matrix2d(estimate.asDiagonal()));
      }
    }
    return map;
  }

 private slots:
  void groupsHoldEachPointOnce() {
    for (const Index count : {1, 7, 300, 1001}) {
      std::vector<int> seen(count);
      for (const std::vector<Index>& group : groupNeighbours(Random(count).normals(3, count), 64)) {
        QVERIFY(std::ssize(group) <= 64 && std::ssize(group) >= std::min<Index>(count, 32));
        for (const Index point : group) ++seen[point];
      }
      QCOMPARE(std::ranges::count(seen, 1), count);
    }
  }

  void groupedPassesGiveThePlainRecursionsMaps() {
    REQUIRE_SHARED_DATA();
    Pipeline pipeline;
    for (const auto& [method, regularisation] :
         {std::pair("agmn-rug", 1.0), {"agmn-rug", 0.1}, {"agmn-rug", 0.01}, {"eloreta", 0.1}}) {
      const Reconstruction image = pipeline.image(audvis(), auditory(method, formatExact(regularisation)));
      const InverseProblem& problem = *image.problem;
      QVERIFY(!problem.uniformGroups(*problem.uniformBasis({}), image.space->points, {})->empty());
      VERIFY_BELOW(mapError(image, plainMap(image, regularisation)), 2e-3);
    }
  }

  void aProvisionalMapIsNearTheExactOneAndLeavesNoTrace() {
    REQUIRE_SHARED_DATA();
    for (const ChannelChoice channels : {ChannelChoice::Meg, ChannelChoice::Eeg}) {
      Pipeline dragged;
      Pipeline direct;
      for (const std::string method : {"agmn-rug", "eloreta", "champagne"}) {
        AnalysisSettings settings = auditory(method, "0.5");
        settings.channels = channels;
        const Reconstruction soon = dragged.imageSoon(audvis(), settings);
        const Reconstruction exact = dragged.image(audvis(), settings);
        QVERIFY(soon.solution->provisional && !exact.solution->provisional);
        QVERIFY(exact.map == direct.image(audvis(), settings).map);
        QCOMPARE(dragged.imageSoon(audvis(), settings).solution, exact.solution);
        VERIFY_BELOW((soon.peaks[0].position - exact.peaks[0].position).norm() / kMillimetre, 10);
        // Champagne's few points are those of the sample, beside the exact ones.
        if (method == "champagne") continue;
        VERIFY_BELOW(relativeError(soon.map.cast<double>(), exact.map.cast<double>()), 0.25);
      }
      QVERIFY(!dragged.imageSoon(audvis(), auditory("sloreta", "0.5")).solution->provisional);
    }
  }

  void biasAndSpreadAreThoseOfEachKernel() {
    for (const char* array : {"helmet-148", "cap-32"}) {
      const auto recording = simulated(knownSources(array, 2, 30));
      Pipeline pipeline;
      for (const char* method : {"mne", "sloreta", "lcmv", "agmn-rug", "champagne"}) {
        const Reconstruction image = pipeline.image(recording, onFineGrid(method, "0.01"));
        const SpatialFilter filter = image.solution->filter.value_or(SpatialFilter());
        const Eigen::VectorXf bias = biasMap(filter, *image.problem, *image.space, {});
        const Eigen::VectorXf spread = spreadMap(filter, *image.problem, *image.space, {});
        double shortfall = 0;
        double spreadError = 0;
        for (Index point = 0; point < bias.size(); point += 23) {
          const Eigen::VectorXf kernel =
              pointSpread(filter, *image.problem, point, strongestDirection(*image.problem, point), {});
          // Two points may tie, so it is the kernel's height at that distance that counts.
          const Eigen::ArrayXd distances =
              (image.space->points.colwise() - image.space->points.col(point)).colwise().norm();
          const float height = ((distances - bias[point]).abs() < 1e-6).select(kernel, 0).maxCoeff();
          shortfall = std::max<double>(shortfall, 1 - height / kernel.maxCoeff());
          spreadError = std::max(spreadError,
                                 std::abs(spread[point] - measureKernel(*image.space, kernel, point).spread));
        }
        VERIFY_BELOW(shortfall, 1e-5);
        VERIFY_BELOW(spreadError / kMillimetre, 3e-3);
      }
    }
  }

  void aFieldThatIsHeldOnceGivesTheSameImages() {
    REQUIRE_SHARED_DATA();
    Pipeline copying;
    Pipeline sparing;
    sparing.copyFieldsUpTo(0);
    for (const char* method : {"sloreta", "dspm", "lcmv", "loreta", "agmn-rug", "dipole", "music"}) {
      AnalysisSettings settings = auditory(method, "");
      settings.method.values.clear();
      settings.space.spacing = 12 * kMillimetre;
      const Reconstruction expected = copying.judged(audvis(), settings);
      const Reconstruction image = sparing.judged(audvis(), settings);
      QCOMPARE(image.problem->uniformBasis({})->field.get(), &image.problem->field());
      VERIFY_BELOW(relativeError(image.map.cast<double>(), expected.map.cast<double>()), 2e-5);
      VERIFY_BELOW(relativeError(image.overNoise.cast<double>(), expected.overNoise.cast<double>()), 1e-5);
      QCOMPARE(image.verdict->reliable(), expected.verdict->reliable());
    }
  }

  void multigridSolvesALatticeFullOfHoles() {
    Random random(3);
    for (const double filled : {1.0, 0.97, 0.5}) {
      constexpr int kSide = 20;
      std::map<std::array<int, 3>, Index> numbers;
      for (int i = 0; i < kSide * kSide * kSide; ++i) {
        if (random.uniform() < filled)
          numbers.emplace(std::array{i % kSide, i / kSide % kSide, i / kSide / kSide}, numbers.size());
      }
      Eigen::Matrix3Xi cells(3, std::ssize(numbers));
      const Multigrid::Functions known =
          random.normals(Multigrid::kLanes, cells.cols()).array().cast<float>() + 3;
      Multigrid::Functions right = 6 * known;
      for (const auto& [cell, number] : numbers) {
        cells.col(number) << cell[0], cell[1], cell[2];
        for (int side = 0; side < 6; ++side) {
          std::array<int, 3> other = cell;
          other.at(side / 2) += 2 * (side % 2) - 1;
          if (numbers.contains(other)) right.col(number) -= known.col(numbers[other]);
        }
      }
      VERIFY_BELOW(relativeError(Multigrid(cells).solve(right, {}).cast<double>(), known.cast<double>()),
                   2e-5);
    }
  }
};

REGISTER_SUITE(ShortcutsTest);

}  // namespace sourcescope::test

#include "shortcuts_test.moc"
