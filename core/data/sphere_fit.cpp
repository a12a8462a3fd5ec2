#include "core/data/sphere_fit.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/small_matrix.h"

namespace sourcescope {
namespace {

std::vector<Point> sensorPositions(const Info& recording, bool meg) {
  std::vector<Point> points;
  for (const Channel& channel : recording.channels) {
    const bool wanted = meg ? isMeg(channel.type) : channel.type == ChannelType::Eeg;
    if (wanted && channel.position) points.push_back(*channel.position);
  }
  return points;
}

// Bipolar channels share electrodes, and the last of a chain is no channel's own.
std::vector<Point> withCathodes(const Info& recording, std::vector<Point> anodes) {
  const size_t count = anodes.size();
  for (const std::optional<Point>& cathode : cathodesOf(recording)) {
    if (cathode) anodes.push_back(*cathode);
  }
  if (anodes.size() == count) return anodes;
  std::vector<Point> distinct;
  for (const Point& point : anodes) {
    if (std::ranges::none_of(distinct, [&](const Point& other) { return other.isApprox(point, 1e-4); }))
      distinct.push_back(point);
  }
  return distinct;
}

}  // namespace

std::vector<Point> scalpPoints(const Info& recording) {
  std::vector<Point> points;
  for (const HeadPoint& point : recording.headPoints) {
    const bool onFace = point.position.z() < -1e-6 && point.position.y() > 1e-6;
    if (point.kind == HeadPoint::Kind::Scalp && !onFace) points.push_back(point.position);
  }
  return points;
}

std::vector<Point> electrodePoints(const Info& recording) {
  std::vector<Point> electrodes = sensorPositions(recording, false);
  if (!electrodes.empty()) return withCathodes(recording, std::move(electrodes));
  for (const HeadPoint& point : recording.headPoints) {
    if (point.kind == HeadPoint::Kind::Electrode) electrodes.push_back(point.position);
  }
  return electrodes;
}

std::optional<Sphere> fitSphere(std::span<const Point> points) {
  if (points.size() < 4) return std::nullopt;
  Points offsets = Eigen::Map<const Points>(points.front().data(), 3, std::ssize(points));
  const Point mean = offsets.rowwise().mean();
  offsets.colwise() -= mean;
  const Block scatter = offsets * offsets.transpose();
  const Eigen::Vector3d extent = blockEigensystem(scatter, 3).values;
  if (extent[2] <= 1e-4 * extent[0]) return std::nullopt;
  // |p|² = 2 p·c + (r² − |c|²) is linear in c, and the offsets have zero mean.
  const Eigen::VectorXd squares = offsets.colwise().squaredNorm();
  const Point centre = solveLeastSquares(scatter, offsets * squares / 2);
  return Sphere{mean + centre, std::sqrt(squares.mean() + centre.squaredNorm())};
}

std::optional<Sphere> fitHeadSized(std::span<const Point> points) {
  const auto sphere = fitSphere(points);
  return sphere && sphere->radius > 0.03 && sphere->radius < 0.16 ? sphere : std::nullopt;
}

HeadSphere fitHeadSphere(const Info& recording) {
  if (recording.simulatedHead) return {*recording.simulatedHead, "from the simulation"};
  constexpr size_t kEnoughPoints = 10;
  const std::vector<Point> scalp = scalpPoints(recording);
  if (const auto sphere = fitHeadSized(scalp); sphere && scalp.size() >= kEnoughPoints) {
    return {*sphere, concat("fitted to ", scalp.size(), " head points")};
  }
  const std::vector<Point> electrodes = electrodePoints(recording);
  if (const auto sphere = fitHeadSized(electrodes); sphere && electrodes.size() > 4) {
    return {*sphere, concat("fitted to ", electrodes.size(), " electrodes")};
  }
  if (auto helmet = fitHeadSized(sensorPositions(recording, true))) {
    constexpr double kScalpToSensor = 0.02;
    helmet->radius -= kScalpToSensor;
    return {
        *helmet,
        "fitted to the MEG sensors",
        {"The file has no head shape, so the head is taken to fill the helmet. Give the sphere's origin and "
         "radius if you know them."}};
  }
  throw InputError(
      "No head-sized sphere fits the head points or the sensor positions. Check that they are in metres, or "
      "give "
      "the sphere's origin and radius.");
}

}  // namespace sourcescope
