#include "core/data/layout/layout_frame.h"

#include <Eigen/Geometry>
#include <numbers>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/standard_positions.h"
#include "core/data/sphere_fit.h"
#include "core/numeric/small_matrix.h"

namespace sourcescope {
namespace {

constexpr std::string_view kAxisLetters = "RLAPSI";
constexpr std::array kUnitLengths{1.0, 0.01, 0.001};
constexpr std::array kUnitTitles{"metres", "centimetres", "millimetres"};
constexpr double kSmallestHead = 0.04;
constexpr double kLargestHelmet = 0.2;

std::vector<Point> sensorPoints(const Layout& layout) {
  std::vector<Point> points;
  for (const LayoutSensor& sensor : layout.sensors) {
    if (sensor.position) points.push_back(*sensor.position);
  }
  return points;
}

double medianDistance(const std::vector<Point>& points, const Point& centre) {
  std::vector<double> distances;
  distances.reserve(points.size());
  for (const Point& point : points) distances.push_back((point - centre).norm());
  std::ranges::sort(distances);
  return distances[distances.size() / 2];
}

// One slipped decimal mark, or a spreadsheet's row of totals, would spoil the unit of all the others.
void refuseStraySensors(const Layout& layout, const std::vector<Point>& points) {
  constexpr size_t kFewestToJudge = 8;
  constexpr double kFarthest = 6;
  // MEG's reference sensors do lie far off.
  if (points.size() < kFewestToJudge || layout.isMeg()) return;
  Point middle;
  for (Index axis = 0; axis < 3; ++axis) {
    std::vector<Point> sorted = points;
    std::ranges::sort(sorted, {}, [&](const Point& point) { return point[axis]; });
    middle[axis] = sorted[sorted.size() / 2][axis];
  }
  const double usual = medianDistance(points, middle);
  for (const LayoutSensor& sensor : layout.sensors) {
    if (!sensor.position || usual == 0 || (*sensor.position - middle).norm() < kFarthest * usual) continue;
    throw InputError(
        concat("The sensor \"", sensor.name, "\" lies far from all the others. Correct or remove it."));
  }
}

// A few points fix no sphere, so they are measured from the file's origin.
Sphere sphereOfLayout(const std::vector<Point>& points) {
  constexpr size_t kFewestToFit = 8;
  const auto fitted = points.size() >= kFewestToFit ? fitSphere(points) : std::nullopt;
  return fitted.value_or(Sphere{Point::Zero(), medianDistance(points, Point::Zero())});
}

bool suitsAHead(double radius, LengthUnit unit) {
  if (unit == LengthUnit::Sphere) return true;
  const double metres = radius * kUnitLengths.at(static_cast<size_t>(unit));
  return metres >= kSmallestHead && metres <= kLargestHelmet;
}

void chooseUnit(LayoutFrame& frame, const Layout& layout, double radius, std::optional<LengthUnit> given) {
  const auto title = [](LengthUnit unit) { return kUnitTitles.at(static_cast<size_t>(unit)); };
  std::string reason = given ? "as given" : "as the file says";
  const std::optional<LengthUnit> stated = given ? given : layout.unit;
  if (stated) frame.unit = *stated;
  if (!stated || (!given && !suitsAHead(radius, *stated))) {
    frame.unit = LengthUnit::Metre;
    while (!suitsAHead(radius, frame.unit))
      frame.unit = static_cast<LengthUnit>(static_cast<int>(frame.unit) + 1);
    reason = concat("inferred from a radius of ", radius);
  }
  if (stated && !suitsAHead(radius, *stated)) {
    frame.warnings.push_back(concat("A radius of ", radius, " ", title(*stated), " is not that of a head",
                                    given ? "" : ", so the unit that the file states is set aside",
                                    ". Check the unit."));
  }
  if (frame.unit == LengthUnit::Sphere) {
    if (layout.isMeg())
      throw InputError("The MEG sensors' positions are not in m, cm or mm. Give them in one of these.");
    frame.scale = kTypicalHeadRadius / radius;
    frame.unitNote = concat("no size, so scaled to a radius of ", kTypicalHeadRadius / kMillimetre, " mm");
    if (!stated || given) frame.unitNote += concat(" (", reason, ")");
    return;
  }
  frame.scale = kUnitLengths.at(static_cast<size_t>(frame.unit));
  frame.unitNote = concat(title(frame.unit), " (", reason, ")");
}

Eigen::Matrix3d rotationOfAxes(std::string_view axes) {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Zero();
  for (Index column = 0; column < 3; ++column) {
    const auto letter = static_cast<Index>(kAxisLetters.find(axes[column]));
    rotation(letter / 2, column) = letter % 2 == 0 ? 1 : -1;
  }
  return rotation;
}

// Empty when the file's axes are askew to the head's.
std::string axesNear(const Eigen::Matrix3d& rotation) {
  constexpr double kCosine = 0.85;
  std::string axes;
  for (const auto& column : rotation.colwise()) {
    Index row = 0;
    if (column.cwiseAbs().maxCoeff(&row) < kCosine) return {};
    axes += kAxisLetters[2 * row + (column[row] > 0 ? 0 : 1)];
  }
  return axes;
}

std::string describeAxes(const Eigen::Matrix3d& rotation) {
  constexpr std::array kDirections{"right", "left", "front", "back", "up", "down"};
  const std::string axes = axesNear(rotation);
  if (axes.empty()) return "askew to the head";
  const auto direction = [&](size_t axis) { return kDirections.at(kAxisLetters.find(axes[axis])); };
  return concat(axes, ": x ", direction(0), ", y ", direction(1), ", z ", direction(2));
}

// The electrodes with standard names: where the file has them, and where the rule has them.
struct NamedElectrodes {
  Points actual{3, 0};
  Points standard{3, 0};
};

NamedElectrodes namedElectrodes(const Layout& layout) {
  NamedElectrodes named;
  for (const LayoutSensor& sensor : layout.sensors) {
    const auto standard = standardPosition(electrodeKey(sensor.name));
    if (!standard || !sensor.position) continue;
    for (Points* points : {&named.actual, &named.standard}) points->conservativeResize(3, points->cols() + 1);
    named.actual.rightCols<1>() = *sensor.position;
    named.standard.rightCols<1>() = *standard;
  }
  // Caps that count A1 to D32 have a few standard names by chance.
  return 2 * named.actual.cols() >= std::ssize(sensorPoints(layout)) ? named : NamedElectrodes{};
}

// The orthogonal matrix that takes the electrodes nearest to where their names belong, if it does so well.
std::optional<Eigen::Matrix3d> rotationFromNames(const NamedElectrodes& named) {
  if (named.actual.cols() < 5) return std::nullopt;
  const Points actual = (named.actual.colwise() - named.actual.rowwise().mean()).normalized();
  const Points standard = (named.standard.colwise() - named.standard.rowwise().mean()).normalized();
  const Block cross = standard * actual.transpose();
  const Block square = cross.transpose() * cross;
  const Eigen::Vector3d extents = blockEigensystem(square, 3).values;
  if (!(extents[2] > 1e-4 * extents[0])) return std::nullopt;
  const Block rotation = cross * blockPower(square, 3, Power::InverseRoot);
  constexpr double kLeastAgreement = 0.9;
  if (rotation.cwiseProduct(cross).sum() < kLeastAgreement) return std::nullopt;
  return rotation;
}

struct EarFrame {
  Point origin;
  Eigen::Matrix3d rotation;
};

std::optional<EarFrame> earFrame(const Layout& layout) {
  const auto& [left, nasion, right] = layout.fiducials;
  if (!left || !nasion || !right) return std::nullopt;
  const Point across = (*right - *left).normalized();
  EarFrame frame{*left + across * across.dot(*nasion - *left)};
  const Point forward = *nasion - frame.origin;
  if (across.isZero() || forward.norm() < 0.1 * (*right - *left).norm()) {
    throw InputError(
        "The nasion and the ears lie on one line, so they fix no frame. Correct or remove them.");
  }
  frame.rotation << across.transpose(), forward.normalized().transpose(),
      across.cross(forward.normalized()).transpose();
  return frame;
}

void chooseAxes(LayoutFrame& frame, const Layout& layout, const std::string& given) {
  const std::optional<Eigen::Matrix3d> byNames = rotationFromNames(namedElectrodes(layout));
  std::string reason;
  const auto take = [&](const Eigen::Matrix3d& rotation, std::string_view why) {
    frame.rotation = rotation;
    reason = why;
  };
  if (!given.empty()) {
    take(rotationOfAxes(given), "as given");
  } else if (const auto ears = earFrame(layout)) {
    take(ears->rotation, "from the nasion and ears");
    double height = 0;
    for (const Point& point : sensorPoints(layout)) height += ears->rotation.row(2).dot(point - ears->origin);
    if (height < 0) {
      frame.rotation.row(2) *= -1;
      frame.warnings.emplace_back(
          "The axes are left-handed, or else the ears are exchanged. The ears' labels are trusted: check "
          "them.");
    }
  } else if (!layout.axes.empty()) {
    take(rotationOfAxes(layout.axes), "as the format says");
  } else if (byNames) {
    const std::string axes = axesNear(*byNames);
    take(axes.empty() ? *byNames : rotationOfAxes(axes), "inferred from the electrodes' names");
  } else {
    reason = "assumed";
    frame.warnings.emplace_back(
        "Nothing tells where the axes point, so x is taken to the right, y to the nose and z up. Give the "
        "axes "
        "if that is wrong.");
  }
  frame.axesNote = concat(describeAxes(frame.rotation), " (", reason, ")");
  constexpr double kTraceAt60Degrees = 2;
  if (byNames && byNames->cwiseProduct(frame.rotation).sum() < kTraceAt60Degrees) {
    frame.warnings.push_back(concat("The electrodes' names suggest other axes (", describeAxes(*byNames),
                                    "). Check left and right, and give the axes."));
  }
}

// On an ideal sphere, the angle from the vertex to the ears: the standard's, stretched as the electrodes are.
double earAngleOnSphere(const Layout& layout, const Eigen::Matrix3d& rotation, const Point& centre) {
  const auto polar = [](const Point& point) {
    return std::acos(std::clamp(point.normalized().z(), -1.0, 1.0));
  };
  const NamedElectrodes named = namedElectrodes(layout);
  double product = 0;
  double square = 0;
  for (Index i = 0; i < named.actual.cols(); ++i) {
    product += polar(rotation * (named.actual.col(i) - centre)) * polar(named.standard.col(i));
    square += std::pow(polar(named.standard.col(i)), 2);
  }
  const double stretch = square > 0 ? std::clamp(product / square, 0.8, 1.1) : 1;
  return stretch * polar(standardPosition("nz").value_or(Point::UnitY()));
}

void chooseOrigin(LayoutFrame& frame, const Layout& layout, const Sphere& sphere) {
  if (const auto ears = earFrame(layout)) {
    frame.shift = -frame.apply(ears->origin);
    frame.originNote = "between the ears";
    return;
  }
  frame.originNote = "as in the file, which has no nasion and ears";
  if (layout.isMeg()) return;
  const Point centre = frame.apply(sphere.centre);
  const double radius = frame.scale * sphere.radius;
  const bool ideal = frame.unit == LengthUnit::Sphere || centre.norm() < 0.02 * radius;
  if (!ideal && centre.norm() < radius) return;
  const double height = -radius * std::cos(earAngleOnSphere(layout, frame.rotation, sphere.centre));
  frame.shift = Point(0, 0, height) - centre;
  frame.originNote =
      concat(std::lround(height / kMillimetre), " mm below the electrodes' centre, where ears would be");
}

}  // namespace

bool isAxesCode(std::string_view axes) {
  return axes.size() == 3 && axes.find_first_not_of(kAxisLetters) == std::string_view::npos &&
         rotationOfAxes(axes).determinant() != 0;
}

LayoutFrame inferFrame(const Layout& layout, std::optional<LengthUnit> unit, const std::string& axes) {
  const std::vector<Point> points = sensorPoints(layout);
  if (points.empty()) throw InputError("The file holds no sensor positions. Choose another layout.");
  refuseStraySensors(layout, points);
  const Sphere sphere = sphereOfLayout(points);
  if (!(sphere.radius > 0) || !std::isfinite(sphere.radius))
    throw InputError("The positions are all zero, or too large to use. Choose another layout.");
  LayoutFrame frame;
  chooseUnit(frame, layout, sphere.radius, unit);
  chooseAxes(frame, layout, axes);
  chooseOrigin(frame, layout, sphere);
  return frame;
}

}  // namespace sourcescope
