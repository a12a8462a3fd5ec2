#include "core/preprocess/sensor_map.h"

#include <algorithm>
#include <numbers>
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"

namespace sourcescope {

namespace {

constexpr int kNodes = SensorMap::kSide * SensorMap::kSide;

Eigen::Vector2d nodePosition(int node) {
  const Eigen::Vector2i cell(node % SensorMap::kSide, node / SensorMap::kSide);
  return cell.cast<double>().array() * 2 / (SensorMap::kSide - 1) - 1;
}

// The distance from the middle is the angle from the vertex, in quarter turns.
Eigen::Vector2d flatten(const Point& offset) {
  return offset.head<2>().normalized() * std::atan2(offset.head<2>().norm(), offset.z()) * 2 /
         std::numbers::pi;
}

Eigen::RowVectorXd splineTerms(const Eigen::Vector2d& position, const std::vector<Eigen::Vector2d>& sites) {
  Eigen::RowVectorXd terms(sites.size() + 3);
  for (Index i = 0; i < std::ssize(sites); ++i) {
    const double squared = (position - sites[i]).squaredNorm();
    terms[i] = squared > 0 ? squared * std::log(squared) : 0;
  }
  terms.tail<3>() << 1, position.x(), position.y();
  return terms;
}

Eigen::MatrixXf thinPlateSpline(const std::vector<Eigen::Vector2d>& sites) {
  const Index count = std::ssize(sites);
  if (count == 0) return Eigen::MatrixXf::Zero(kNodes, 0);
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(count + 3, count + 3);
  for (Index i = 0; i < count; ++i) system.row(i) = splineTerms(sites[i], sites);
  system.bottomLeftCorner(3, count) = system.topRightCorner(count, 3).transpose();
  Eigen::MatrixXd terms(kNodes, count + 3);
  for (int node = 0; node < kNodes; ++node) terms.row(node) = splineTerms(nodePosition(node), sites);
  return (terms * solveLeastSquares(system, Eigen::MatrixXd::Identity(count + 3, count))).cast<float>();
}

Eigen::MatrixXf beyondOutline(const Eigen::Matrix2Xf& positions) {
  constexpr int kDirections = 72;
  constexpr float kMargin = 0.06F;
  Eigen::MatrixXf beyond = Eigen::MatrixXf::Constant(SensorMap::kSide, SensorMap::kSide, -1);
  for (int turn = 0; turn < kDirections; ++turn) {
    const float angle = 2 * std::numbers::pi_v<float> * static_cast<float>(turn) / kDirections;
    const Eigen::RowVector2f direction(std::cos(angle), std::sin(angle));
    const float reach = (direction * positions).maxCoeff() + kMargin;
    for (int node = 0; node < kNodes; ++node) {
      beyond(node) = std::max(beyond(node), direction.dot(nodePosition(node).cast<float>()) - reach);
    }
  }
  return beyond;
}

void placeSensors(SensorMap& map, Eigen::Matrix2Xd flat) {
  constexpr double kFilled = 0.92;
  map.headRadius = kFilled / std::max(flat.colwise().norm().maxCoeff(), 1.0);
  flat *= map.headRadius;
  map.positions = flat.cast<float>();
  std::vector<Eigen::Vector2d> sites;
  for (Index i = 0; i < flat.cols(); ++i) {
    const auto sharesPlace = [&](const Eigen::Vector2d& other) {
      return (other - flat.col(i)).norm() < 1e-3;
    };
    for (Index earlier = 0; earlier < i; ++earlier) {
      if (!sharesPlace(flat.col(earlier))) continue;
      map.positions(0, earlier) -= 0.025F;
      map.positions(0, i) += 0.025F;
    }
    if (map.bad[i]) continue;
    const auto site = static_cast<size_t>(std::ranges::find_if(sites, sharesPlace) - sites.begin());
    if (site == sites.size()) {
      sites.emplace_back(flat.col(i));
      map.sites.emplace_back();
    }
    map.sites[site].push_back(map.rows[i]);
  }
  map.interpolation = thinPlateSpline(sites);
  map.outside = beyondOutline(map.positions);
}

}  // namespace

Eigen::Vector2f SensorMap::place(const Point& offset) const {
  return (headRadius * flatten(offset)).cast<float>();
}

Eigen::MatrixXf SensorMap::interpolate(const Eigen::VectorXf& values) const {
  Eigen::VectorXf atSites(sites.size());
  for (Index i = 0; i < atSites.size(); ++i) {
    const Eigen::ArrayXd members = values(sites[i]).cast<double>();
    atSites[i] = static_cast<float>(magnitude ? std::sqrt(members.square().mean()) : members.mean());
  }
  Eigen::VectorXf nodes = interpolation * atSites;
  if (magnitude) nodes = nodes.cwiseMax(0);
  return nodes.reshaped(kSide, kSide);
}

std::vector<SensorMap> makeSensorMaps(const Recording& recording, const std::vector<Index>& channels,
                                      const std::vector<bool>& bad, const Point& centre) {
  std::vector<SensorMap> maps;
  const std::vector<std::optional<Point>> cathodes = cathodesOf(recording);
  for (const ChannelType type : {ChannelType::Mag, ChannelType::Grad, ChannelType::Eeg}) {
    SensorMap map{.type = type, .magnitude = type == ChannelType::Grad};
    Eigen::Matrix2Xd flat(2, channels.size());
    for (Index row = 0; row < std::ssize(channels); ++row) {
      const Channel& channel = recording.channels[channels[row]];
      if (channel.type != type || !channel.position) continue;
      // A bipolar channel is drawn between its electrodes.
      const Point place = (*channel.position + cathodes[channels[row]].value_or(*channel.position)) / 2;
      flat.col(std::ssize(map.rows)) = flatten(place - centre);
      map.rows.push_back(row);
      map.bad.push_back(bad[row]);
      map.names.push_back(channel.name);
    }
    if (map.rows.empty()) continue;
    placeSensors(map, flat.leftCols(std::ssize(map.rows)));
    maps.push_back(std::move(map));
  }
  return maps;
}

}  // namespace sourcescope
