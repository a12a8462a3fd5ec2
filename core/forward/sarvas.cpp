#include "core/forward/sarvas.h"

#include <algorithm>

namespace sourcescope {

SarvasModel::SarvasModel(MegSensors sensors, const Point& centre)
    : sensors_(std::move(sensors)), centre_(centre) {
  const auto single = [](const Point& value) {
    return std::array{static_cast<float>(value.x()), static_cast<float>(value.y()),
                      static_cast<float>(value.z())};
  };
  for (const MegCoil& coil : sensors_.coils()) {
    std::vector<SarvasPoint>& points = coils_.emplace_back();
    for (const CoilPoint& point : coil.points) {
      points.push_back({single(point.position - centre), single(point.weight * coil.normal)});
    }
  }
}

Eigen::MatrixXf SarvasModel::gain(const Points& points) const {
  Eigen::MatrixXf readings(std::ssize(coils_), 3 * points.cols());
  for (Index first = 0; first < points.cols(); first += SarvasBatch::kSize) {
    const Index count = std::min<Index>(SarvasBatch::kSize, points.cols() - first);
    SarvasBatch sources;
    for (Index i = 0; i < count; ++i) {
      const Eigen::Vector3f offset = (points.col(first + i) - centre_).cast<float>();
      sources.x[i] = offset.x();
      sources.y[i] = offset.y();
      sources.z[i] = offset.z();
    }
    for (Index coil = 0; coil < readings.rows(); ++coil) {
      const SarvasBatch batch = sarvasGain(coils_[coil].data(), coils_[coil].size(), sources);
      for (Index i = 0; i < count; ++i) {
        readings.block<1, 3>(coil, 3 * (first + i)) << batch.x[i], batch.y[i], batch.z[i];
      }
    }
  }
  return sensors_.compensate(readings);
}

}  // namespace sourcescope
