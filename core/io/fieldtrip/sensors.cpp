#include <map>

#include <Eigen/Geometry>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/coils.h"
#include "core/data/layout/layout_frame.h"
#include "core/io/common/placed_references.h"
#include "core/io/fieldtrip/fieldtrip.h"

namespace sourcescope::formats::fieldtrip {
namespace {

// Older versions have other names for the same fields.
Eigen::MatrixXd pointsIn(const MatValue& sensors, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    Eigen::MatrixXd points = sensors.field(name).matrix();
    if (points.cols() == 3) return points;
  }
  return {0, 3};
}

std::optional<Point> pointInRow(const Eigen::MatrixXd& points, Index row) {
  if (row >= points.rows()) return std::nullopt;
  const Point point(points(row, 0), points(row, 1), points(row, 2));
  return point.allFinite() && !point.isZero(0) ? std::optional(point) : std::nullopt;
}

// Empty for a name that tells none.
std::string axesOfSystem(std::string name) {
  const auto isOneOf = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts, [&](std::string_view start) { return name.starts_with(start); });
  };
  if (isOneOf({"ctf", "4d", "bti", "magnes", "yokogawa", "ricoh", "eeglab"})) return "ALS";
  if (isOneOf({"neuromag", "elekta", "megin", "itab", "captrak", "besa", "acpc", "mni", "spm", "tal",
               "fsaverage", "scanras"}))
    return "RAS";
  for (char& letter : name)
    letter = static_cast<char>(letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter);
  return isAxesCode(name) ? name : "";
}

// An elec or a grad. Each channel is a weighted sum of electrodes or coils, with the weights in a row of
// `tra`.
struct Sensors {
  Sensors(const MatValue& stored, const char* ownPoints)
      : labels(stored.field("label").texts()),
        centres(pointsIn(stored, {"chanpos"})),
        points(pointsIn(stored, {ownPoints, "pnt"})),
        system(lowerCase(stored.field("coordsys").text())) {
    limits::require(limits::kChannels, static_cast<double>(labels.size()));
    weights = stored.field("tra").matrix();
    if (weights.rows() != std::ssize(labels) || weights.cols() != points.rows() || !weights.allFinite())
      weights.resize(0, 0);
    for (Index i = 0; i < std::ssize(labels); ++i) rows.emplace(lowerCase(labels[i]), i);
    const MatValue landmarks = stored.field("fid");
    const std::vector<std::string> names = landmarks.field("label").texts();
    const Eigen::MatrixXd places = pointsIn(landmarks, {"pos", "pnt"});
    for (Index i = 0; i < std::ssize(names); ++i) frame.add({names[i], pointInRow(places, i)});
    for (Index i = 0; i < std::ssize(labels); ++i) {
      if (const auto point = ownPoint(i)) frame.add({labels[i], point});
    }
    frame.sensors.clear();
    frame.unit = lengthUnitNamed(stored.field("unit").text());
    frame.axes = axesOfSystem(system);
  }

  [[nodiscard]] std::optional<Point> ownPoint(Index row) const {
    const auto centre = pointInRow(centres, row);
    return centre || points.rows() != std::ssize(labels) ? centre : pointInRow(points, row);
  }
  [[nodiscard]] std::optional<Index> rowOf(const Channel& channel) const {
    const auto found = rows.find(lowerCase(channel.name));
    return found == rows.end() ? std::nullopt : std::optional(found->second);
  }

  std::vector<std::string> labels;
  Eigen::MatrixXd centres;
  Eigen::MatrixXd points;
  Eigen::MatrixXd weights;
  std::string system;
  std::map<std::string, Index> rows;
  Layout frame;  ///< Without sensors.
};

// A channel of an electrode against the mean of others. Its chanpos lies between them, and is not used.
struct Derivation {
  Index anode = 0;
  std::vector<Index> cathodes;
};

std::optional<Derivation> derivationIn(const Eigen::VectorXd& weights) {
  constexpr double kRounding = 1e-4;
  Derivation found;
  if (std::abs(weights.maxCoeff(&found.anode) - 1) > kRounding) return std::nullopt;
  const double least = weights.minCoeff();
  for (Index i = 0; i < weights.size(); ++i) {
    if (i == found.anode || std::abs(weights[i]) < kRounding) continue;
    if (std::abs(weights[i] - least) > kRounding) return std::nullopt;
    found.cathodes.push_back(i);
  }
  return found.cathodes.empty() || std::abs(weights.sum()) < 0.01 ? std::optional(found) : std::nullopt;
}

// Under one reference, any two rows differ only in their two electrodes.
bool sharesOneReference(const Eigen::MatrixXd& weights, const std::vector<Index>& rows) {
  return std::ranges::all_of(rows, [&](Index row) {
    const Eigen::VectorXd difference = weights.row(row) - weights.row(rows.front());
    return row == rows.front() ||
           (std::abs(difference.cwiseAbs().sum() - 2) < 1e-3 && difference.maxCoeff() > 0.999);
  });
}

void placeElectrodes(const MatValue& elec, Recording& recording) {
  const Sensors sensors(elec, "elecpos");
  Layout layout = sensors.frame;
  std::vector<Index> used;
  for (const Channel& channel : recording.channels) {
    if (const auto row = sensors.rowOf(channel); row && channel.type == ChannelType::Eeg)
      used.push_back(*row);
  }
  const bool common = sensors.weights.size() == 0 || sharesOneReference(sensors.weights, used);
  std::vector<std::string> mixed;
  for (Channel& channel : recording.channels) {
    layout.sensors.push_back({channel.name});
    const auto row = sensors.rowOf(channel);
    if (!row || channel.type != ChannelType::Eeg) continue;
    layout.sensors.back().position = sensors.ownPoint(*row);
    if (sensors.weights.size() == 0) continue;
    const auto derivation = derivationIn(sensors.weights.row(*row));
    if (derivation) {
      layout.sensors.back().position = pointInRow(sensors.points, derivation->anode);
      if (common && derivation->cathodes.size() > 2) continue;
      for (const Index cathode : derivation->cathodes)
        channel.reference.push_back({"", pointInRow(sensors.points, cathode)});
    } else if (!common) {
      mixed.push_back(channel.name);
    }
  }
  // The reference's own channel is all zeros and shows no derivation, so one that all share is left unstated.
  const auto lacksOne = [](const Channel& channel) {
    return channel.type == ChannelType::Eeg && channel.reference.empty();
  };
  if (common && std::ranges::any_of(recording.channels, lacksOne)) {
    for (Channel& channel : recording.channels) channel.reference.clear();
  }
  if (!mixed.empty()) {
    recording.warnings.push_back(
        concat("By elec.tra these are mixtures of electrodes, as after ICA, but each is modelled as one: ",
               listSome(mixed), "."));
  }
  if (!sensors.system.empty() && layout.axes.empty())
    recording.warnings.push_back(
        concat("The electrodes' coordinate system \"", sensors.system, "\" is not known."));
  placeElectrodesAndReferences(recording, layout);
}

// The FIF coil that a system has; 0 if it is not known.
int coilOfSystem(const std::string& system, ChannelType type, bool twoCoils) {
  const bool planar = type == ChannelType::Grad;
  if (system.starts_with("neuromag122")) return planar ? 2 : 0;
  if (system.starts_with("neuromag")) return planar ? 3012 : 3024;
  if (planar) return 0;
  if (system.starts_with("ctf") && twoCoils) return 5001;
  if (system.starts_with("bti")) return twoCoils ? 4002 : kMagnetometerCoil;
  if (system.starts_with("yokogawa") && twoCoils) return kAxialGradiometerCoil;
  return 0;
}

// A channel's own coils are the one or two with the greatest weights. Others come from balancing.
LayoutSensor sensorInRow(const Sensors& sensors, const Eigen::MatrixXd& normals, Index row, ChannelType type,
                         std::optional<Point>& farCoil) {
  LayoutSensor sensor;
  Index own = row;
  double sign = 1;
  if (sensors.weights.size() > 0) {
    Eigen::VectorXd sizes = sensors.weights.row(row).cwiseAbs();
    const double greatest = sizes.maxCoeff(&own);
    sizes[own] = 0;
    Index other = 0;
    if (sizes.maxCoeff(&other) > 0.9 * greatest) {
      // Of the two, the one nearer the channel's stated position, or else the head.
      const Point centre = pointInRow(sensors.centres, row).value_or(Point::Zero());
      const auto distance = [&](Index coil) {
        return (pointInRow(sensors.points, coil).value_or(centre) - centre).norm();
      };
      if (distance(other) < distance(own)) std::swap(own, other);
      farCoil = pointInRow(sensors.points, other);
    }
    sign = sensors.weights(row, own) < 0 ? -1 : 1;
  } else if (sensors.points.rows() != std::ssize(sensors.labels)) {
    return sensor;
  }
  const auto position = pointInRow(sensors.points, own);
  const auto normal = pointInRow(normals, own);
  if (!position || !normal || (type == ChannelType::Grad && !farCoil)) return sensor;
  sensor.position = position;
  sensor.normal = Point(sign * normal->normalized());
  if (type == ChannelType::Grad && farCoil) {
    sensor.position = Point((*position + *farCoil) / 2);
    sensor.baseline = Point(*position - *farCoil);
  }
  return sensor;
}

void warnOfFrame(const MatValue& grad, const Sensors& sensors, const LayoutFrame& frame,
                 Recording& recording) {
  if (sensors.frame.axes.empty() &&
      !std::ranges::all_of(sensors.frame.fiducials, [](const auto& point) { return point.has_value(); })) {
    recording.warnings.push_back(concat(
        "The MEG sensors' coordinate system is ", sensors.system.empty() ? "not stated" : sensors.system,
        ", so the file does not say where the head was. Their axes are taken as ",
        frame.axesNote.substr(0, frame.axesNote.find(" (")), ", and their origin as the head's."));
  } else if (sensors.system.starts_with("mni") || sensors.system == "acpc" || sensors.system == "spm" ||
             sensors.system == "tal") {
    recording.warnings.push_back(concat("The MEG sensors' origin is that of ", sensors.system,
                                        ", and does not lie between the ears."));
  }
  if (!sensors.frame.unit)
    recording.warnings.push_back(concat("MEG sensor positions: ", frame.unitNote, "."));
  std::ranges::copy(frame.warnings, std::back_inserter(recording.warnings));
  const std::string balance = join(grad.field("balance").field("current").texts(), ", ");
  if (!balance.empty() && balance != "none")
    recording.warnings.push_back(
        concat("The MEG was balanced (", balance, "), but its lead fields are those of the plain sensors."));
}

void placeCoils(const MatValue& grad, Recording& recording) {
  const Sensors sensors(grad, "coilpos");
  const Eigen::MatrixXd normals = pointsIn(grad, {"coilori", "ori"});
  const std::string system = lowerCase(grad.field("type").text());
  Layout layout = sensors.frame;
  if (layout.axes.empty()) layout.axes = axesOfSystem(system);
  std::vector<std::optional<Point>> farCoils(recording.channels.size());
  for (const Channel& channel : recording.channels) {
    const auto row = sensors.rowOf(channel);
    auto& farCoil = farCoils[layout.sensors.size()];
    layout.sensors.push_back(row && isMeg(channel.type)
                                 ? sensorInRow(sensors, normals, *row, channel.type, farCoil)
                                 : LayoutSensor());
  }
  if (!layout.isMeg()) return;
  const LayoutFrame frame = inferFrame(layout, std::nullopt, "");
  warnOfFrame(grad, sensors, frame, recording);
  std::vector<std::string> assumed;
  std::vector<std::string> unplaced;
  for (size_t i = 0; i < recording.channels.size(); ++i) {
    Channel& channel = recording.channels[i];
    const LayoutSensor& sensor = layout.sensors[i];
    const std::optional<Point>& farCoil = farCoils[i];
    if (!isMeg(channel.type)) continue;
    if (!sensor.position || !sensor.normal) {
      unplaced.push_back(channel.name);
      continue;
    }
    const Point position = frame.apply(*sensor.position);
    const Point normal = frame.rotation * *sensor.normal;
    // Every axial gradiometer that we know has its second coil 50 mm further out.
    if (farCoil && !sensor.baseline && (frame.apply(*farCoil) - position - 0.05 * normal).norm() > 0.005) {
      unplaced.push_back(channel.name);
      continue;
    }
    channel.position = position;
    channel.axes = coilAxes(normal);
    if (sensor.baseline) {
      const Point y = normal.cross(frame.rotation * *sensor.baseline).normalized();
      channel.axes << y.cross(normal), y, normal;
    }
    channel.coil = coilOfSystem(system, channel.type, farCoil.has_value());
    if (channel.coil != 0) continue;
    channel.coil = sensor.baseline ? 3012 : farCoil ? kAxialGradiometerCoil : kPointCoil;
    if (farCoil) assumed.push_back(channel.name);
  }
  if (!assumed.empty())
    recording.warnings.push_back(
        concat("The MEG system is not known, so these get coils of a usual size: ", listSome(assumed), "."));
  if (!unplaced.empty())
    recording.warnings.push_back(
        concat("By grad these are no magnetometers or gradiometers that are known, and have no position: ",
               listSome(unplaced), "."));
}

}  // namespace

void placeSensors(const MatValue& elec, const MatValue& grad, Recording& recording) {
  if (elec.isStruct()) placeElectrodes(elec, recording);
  try {
    if (grad.isStruct()) placeCoils(grad, recording);
  } catch (const InputError& error) {
    recording.warnings.push_back(concat("The file's MEG sensors are not used. ", error.what()));
  }
}

}  // namespace sourcescope::formats::fieldtrip
