#include "core/forward/meg_model.h"

#include <algorithm>

namespace sourcescope {

MegModel::MegModel(MegSensors sensors, const Point& centre, std::span<const Sphere> channelSpheres)
    : sensors_(std::move(sensors)) {
  const auto single = [](const Point& value) {
    return std::array{static_cast<float>(value.x()), static_cast<float>(value.y()),
                      static_cast<float>(value.z())};
  };
  for (const MegCoil& coil : sensors_.coils()) {
    centres_.push_back(coils_.size() < channelSpheres.size() ? channelSpheres[coils_.size()].centre : centre);
    std::vector<SarvasPoint>& points = coils_.emplace_back();
    for (const CoilPoint& point : coil.points) {
      points.push_back({single(point.position - centres_.back()), single(point.weight * coil.normal)});
    }
  }
}

MegModel MegModel::inFreeSpace(MegSensors sensors) {
  MegModel model(std::move(sensors), Point::Zero());
  model.kernel_ = freeSpaceGain;
  return model;
}

Eigen::MatrixXf MegModel::gain(const Points& points) const {
  Eigen::MatrixXf readings(std::ssize(coils_), 3 * points.cols());
  for (Index first = 0; first < points.cols(); first += SarvasBatch::kSize) {
    const Index count = std::min<Index>(SarvasBatch::kSize, points.cols() - first);
    SarvasBatch sources;
    for (Index coil = 0; coil < readings.rows(); ++coil) {
      const bool moved = coil == 0 || centres_[coil] != centres_[coil - 1];
      for (Index i = 0; moved && i < count; ++i) {
        const Eigen::Vector3f offset = (points.col(first + i) - centres_[coil]).cast<float>();
        sources.x[i] = offset.x();
        sources.y[i] = offset.y();
        sources.z[i] = offset.z();
      }
      const SarvasBatch batch = kernel_(coils_[coil].data(), coils_[coil].size(), sources);
      for (Index i = 0; i < count; ++i) {
        readings.block<1, 3>(coil, 3 * (first + i)) << batch.x[i], batch.y[i], batch.z[i];
      }
    }
  }
  return sensors_.compensate(readings);
}

}  // namespace sourcescope
