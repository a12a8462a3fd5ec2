#include "core/forward/meg_model.h"

#include <algorithm>

namespace sourcescope {

namespace {

void setLane(SarvasBatch& batch, size_t lane, const std::array<float, 3>& value) {
  batch.x[lane] = value[0];
  batch.y[lane] = value[1];
  batch.z[lane] = value[2];
}

// Missing coils and points are filled with copies that have no weight.
std::vector<SarvasPointBatch> sideBySide(std::span<const std::vector<SarvasPoint>> coils) {
  size_t most = 0;
  for (const auto& coil : coils) most = std::max(most, coil.size());
  std::vector<SarvasPointBatch> batches(most);
  for (size_t lane = 0; lane < SarvasBatch::kSize; ++lane) {
    const std::vector<SarvasPoint>& coil = coils[std::min(lane, coils.size() - 1)];
    for (size_t i = 0; i < most; ++i) {
      setLane(batches[i].positions, lane, coil[std::min(i, coil.size() - 1)].position);
      if (lane < coils.size() && i < coil.size()) setLane(batches[i].normals, lane, coil[i].normal);
    }
  }
  return batches;
}

}  // namespace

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
  for (size_t first = 0; first < coils_.size(); first += SarvasBatch::kSize)
    coilGroups_.push_back(sideBySide(
        std::span(coils_).subspan(first, std::min<size_t>(SarvasBatch::kSize, coils_.size() - first))));
}

MegModel MegModel::inFreeSpace(MegSensors sensors) {
  MegModel model(std::move(sensors), Point::Zero());
  model.kernel_ = freeSpaceGain;
  model.coilGroups_.clear();
  return model;
}

Eigen::MatrixXf MegModel::gainOfFew(const Points& points) const {
  const Index coils = std::ssize(coils_);
  Eigen::MatrixXf readings(coils, 3 * points.cols());
  for (Index point = 0; point < points.cols(); ++point) {
    for (Index first = 0; first < coils; first += SarvasBatch::kSize) {
      SarvasBatch sources;
      const Index count = std::min<Index>(SarvasBatch::kSize, coils - first);
      for (Index i = 0; i < count; ++i) {
        const Eigen::Vector3f offset = (points.col(point) - centres_[first + i]).cast<float>();
        setLane(sources, i, {offset.x(), offset.y(), offset.z()});
      }
      const auto& group = coilGroups_[first / SarvasBatch::kSize];
      const SarvasBatch batch = sarvasGainOfCoils(group.data(), group.size(), sources);
      std::copy_n(batch.x.begin(), count, &readings(first, 3 * point));
      std::copy_n(batch.y.begin(), count, &readings(first, 3 * point + 1));
      std::copy_n(batch.z.begin(), count, &readings(first, 3 * point + 2));
    }
  }
  return sensors_.compensate(readings);
}

Eigen::MatrixXf MegModel::gain(const Points& points) const {
  if (points.cols() < SarvasBatch::kSize / 2 && !coilGroups_.empty()) return gainOfFew(points);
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
