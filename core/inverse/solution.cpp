#include "core/inverse/solution.h"

#include <Eigen/LU>
#include <algorithm>
#include "core/inverse/problem.h"
#include "core/inverse/sample_estimates.h"

namespace sourcescope {

void applyLeaning(Solution& solution, const InverseProblem& problem) {
  if (!problem.isLoose() || solution.leans) return;
  if (!solution.filter || solution.map) {
    solution.notes.emplace_back(
        "This map takes no account of the loose orientations; fixed ones would bind it");
    return;
  }
  Blocks& mixing = solution.filter->mixing;
  for (Index point = 0; point < problem.points(); ++point) {
    const Block leaning = problem.leaning(point);
    mixing[point] = leaning * mixing[point];
    if (!solution.toMoment.empty())
      solution.toMoment[point] = leaning * solution.toMoment[point] * leaning.inverse();
  }
  solution.notes.emplace_back("The filter's output across each normal is weighted down by the looseness");
}

Eigen::VectorXf amplitudeMap(const Solution& solution, const DataWindow& window, Output output,
                             const Job& job) {
  if (solution.map) return *solution.map;
  const bool asMoment = output == Output::AsShown && !solution.toMoment.empty();
  if (solution.estimates) {
    const Blocks& power = solution.estimates->power();
    return mixedAmplitude(asMoment ? solution.toMoment : Blocks(power.size(), Block::Identity()), power);
  }
  if (!solution.filter) return {};
  const SpatialFilter& filter = *solution.filter;
  if (!asMoment) return filter.amplitude(window.factor, job);
  const Blocks mixing = makeBlocks(std::ssize(filter.mixing), job, [&](Index point) -> Block {
    return solution.toMoment[point] * filter.mixing[point];
  });
  return mixedAmplitude(mixing, filter.unmixedPower(window.factor, job));
}

Point TimeCourse::direction(SampleRange window) const {
  if (normal) return *normal;
  const Index first = std::clamp<Index>(window.first - range.first, 0, range.count);
  Eigen::Matrix3Xd part =
      vectors.middleCols(first, std::min(window.count, range.count - first)).cast<double>();
  if (part.isZero(0)) return Point::UnitX();
  part.normalize();
  const Point axis = bestDirection(part.lazyProduct(part.transpose()), Block::Identity(), 3);
  const Eigen::RowVectorXd along = axis.transpose() * part;
  return along.maxCoeff() >= -along.minCoeff() ? axis : Point(-axis);
}

TimeCourse timeCourse(const Solution& solution, const LeadField& field, const PreparedData& data, Index point,
                      SampleRange range) {
  const int components = field.components;
  Eigen::MatrixXf axes = field.axesAt(point);
  std::optional<Point> normal;
  if (components == 1) normal = Point(axes.col(0).cast<double>());
  if (!solution.toMoment.empty())
    axes *= solution.toMoment[point].topLeftCorner(components, components).cast<float>();
  if (solution.estimates)
    return {solution.estimates->range(), axes * solution.estimates->course(point), normal};
  if (!solution.filter) return {};
  const Eigen::MatrixXf weights = axes * solution.filter->weights(point).transpose().cast<float>();
  return {range, weights * data.samples(range), normal};
}

}  // namespace sourcescope
