#include "core/anatomy/shading.h"

#include <algorithm>

#include "core/anatomy/voxels.h"
#include "core/numeric/linear_algebra.h"

namespace sourcescope {
namespace {

struct ShadedCell {
  Index offset = 0;
  Eigen::Vector4d place;  // homogeneous indices
  double logarithm = 0;
  double count = 0;
};

// Tukey's biweight. No coil makes a place darker than its surroundings by this much, but a cavity does.
double shadingWeight(const ShadedCell& cell, double expected, double limit = 0.5) {
  const double misfit = (cell.logarithm - expected) / limit;
  return std::abs(misfit) < 1 ? cell.count * std::pow(1 - misfit * misfit, 2) : 0;
}

Eigen::Vector4d shadingTrend(const std::vector<ShadedCell>& cells) {
  std::vector<float> logarithms;
  logarithms.reserve(cells.size());
  for (const ShadedCell& cell : cells) logarithms.push_back(static_cast<float>(cell.logarithm));
  Eigen::Vector4d trend(0, 0, 0, levelBelow(logarithms, 0.5));
  for (const double limit : {1.2, 0.8, 0.6, 0.5}) {
    Eigen::Matrix4d normal = 1e-6 * Eigen::Matrix4d::Identity();
    Eigen::Vector4d pull = Eigen::Vector4d::Zero();
    for (const ShadedCell& cell : cells) {
      const double weight = shadingWeight(cell, trend.dot(cell.place), limit);
      normal += weight * cell.place * cell.place.transpose();
      pull += weight * (cell.logarithm - trend.dot(cell.place)) * cell.place;
    }
    trend += solveLeastSquares(normal, pull);
  }
  return trend;
}

}  // namespace

float levelBelow(std::vector<float> values, double share) {
  if (values.empty()) return 0;
  const auto at = values.begin() + static_cast<Index>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

ShadingFit::ShadingFit()
    : grid_(zeroVolume(Point(-140, -170, -160) * kMillimetre, Point(140, 150, 150) * kMillimetre,
                       10 * kMillimetre)),
      toCell_(grid_.toWorld.inverse()),
      cells_(grid_.values.size()) {}

void ShadingFit::add(const Point& mni, float value) {
  const auto cell = grid_.nearest(toCell_ * mni);
  if (cell && value > 0) cells_[*cell].push_back(value);
}

// The logarithm is a linear trend, which carries on into the scalp, and ever more local means of what is
// left.
Volume ShadingFit::field() const {
  std::vector<ShadedCell> cells;
  const auto placeOf = [&](Index i) -> Eigen::Vector4d {
    const Index row = i / grid_.shape.x();
    return Eigen::Vector4<Index>(i % grid_.shape.x(), row % grid_.shape.y(), row / grid_.shape.y(), 1)
        .cast<double>();
  };
  double total = 0;
  for (Index i = 0; i < std::ssize(cells_); ++i) {
    if (cells_[i].empty()) continue;
    cells.push_back(
        {i, placeOf(i), std::log(levelBelow(cells_[i], 0.65)), static_cast<double>(cells_[i].size())});
    total += cells.back().count;
  }
  if (cells.empty()) return volumeOf(grid_, [](Index) { return 1; });
  const Eigen::Vector4d trend = shadingTrend(cells);
  Volume field = volumeOf(grid_, [&](Index i) { return trend.dot(placeOf(i)); });
  const auto few = static_cast<float>(0.005 * total / static_cast<double>(cells.size()));
  for (const int passes : {16, 16, 5, 5}) {
    Volume sums = grid_;
    Volume weights = grid_;
    for (const ShadedCell& cell : cells) {
      const double weight = shadingWeight(cell, field.values[cell.offset]);
      weights.values[cell.offset] = static_cast<float>(weight);
      sums.values[cell.offset] = static_cast<float>(weight * (cell.logarithm - field.values[cell.offset]));
    }
    sums = blurred(std::move(sums), passes);
    weights = blurred(std::move(weights), passes);
    for (size_t i = 0; i < field.values.size(); ++i)
      field.values[i] += sums.values[i] / (weights.values[i] + few);
  }
  for (float& value : field.values) value = std::exp(std::clamp(value, -60.0F, 60.0F));
  return field;
}

}  // namespace sourcescope
