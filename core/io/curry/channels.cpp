#include "core/io/common/channels.h"

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/header_values.h"
#include "core/io/common/positions.h"
#include "core/io/curry/parameters.h"

namespace sourcescope::formats::curry {
namespace {

struct GroupSensor {
  Channel channel;
  double factor = 1;
  std::optional<Point> position;
  Index place = 0;  // In the data file, from 1. A sensor that was not stored has 0.
  std::optional<size_t> reference;
};

std::optional<Point> pointInRow(const std::vector<std::string>& rows, size_t row) {
  const std::vector<double> numbers = numbersOf(row < rows.size() ? rows[row] : "");
  if (numbers.size() < 3) return std::nullopt;
  const Point point(numbers[0], numbers[1], numbers[2]);
  // Curry writes 1e9 for what it does not know.
  return point.isZero(0) || point.norm() > 1e8 ? std::nullopt : std::optional(point);
}

void addGroup(const Parameters& parameters, const std::string& group, std::vector<GroupSensor>& sensors,
              Warnings& warnings) {
  const std::string device = "DEVICE_PARAMETERS" + group;
  const std::vector<std::string>& labels = parameters.rows("LABELS" + group);
  const std::vector<std::string>& places = parameters.rows("CHAN_IN_FILE" + group);
  const std::vector<std::string>& positions = parameters.rows("SENSORS" + group);
  const size_t count = parseCount(parameters.text(device, "NumChanThisGroup")).value_or(std::ssize(labels));
  limits::require(limits::kChannels, static_cast<double>(sensors.size() + count));
  if ((!labels.empty() && labels.size() != count) || (!places.empty() && places.size() != count))
    throwDamagedFile(concat("a group of ", count, " channels has ", labels.size(), " labels and ",
                            places.size(), " places"));
  if (labels.empty() && count > 0)
    warnings.emplace_back("The channels' labels are missing, so they are numbered.");
  if (parameters.number(device, "CommonScale").value_or(1) != 1 ||
      parameters.number(device, "CommonOffset").value_or(0) != 0)
    warnings.push_back(
        concat("The CommonScale and CommonOffset of ", device, " are not applied. Check the amplitudes."));
  const bool electrodes = !group.starts_with("_MAG") && !group.starts_with("_OTHER");
  const size_t first = sensors.size();
  Index stored = std::ranges::count_if(sensors, [](const GroupSensor& sensor) { return sensor.place > 0; });
  for (size_t i = 0; i < count; ++i) {
    GroupSensor& sensor = sensors.emplace_back();
    Channel& channel = sensor.channel;
    if (!labels.empty()) channel.name = labels[i];
    channel.type = typesFromLabels({channel})[0];
    if (!electrodes && channel.type == ChannelType::Eeg) channel.type = ChannelType::Misc;
    sensor.factor = applyUnit(channel, parameters.text(device, "DataUnit"));
    sensor.place = places.empty() ? ++stored : parseCount(places[i]).value_or(0);
    if (electrodes) sensor.position = pointInRow(positions, i);
  }
  // The reference ends its group, and has no samples.
  if (electrodes && count > 1 && sensors.back().place == 0 &&
      parameters.number(device, "NumRefChannels") == 1) {
    for (size_t i = first; i + 1 < sensors.size(); ++i) sensors[i].reference = sensors.size() - 1;
  }
}

void addLandmarks(const Parameters& parameters, const std::string& group, Layout& layout) {
  // Curry numbers the nasion 1, the left ear 2 and the right ear 3.
  const std::map<std::string, size_t> landmarks{{"1", 1}, {"nasion", 1},   {"nas", 1}, {"nz", 1},
                                                {"2", 0}, {"leftear", 0},  {"lpa", 0}, {"pal", 0},
                                                {"3", 2}, {"rightear", 2}, {"rpa", 2}, {"par", 2}};
  const std::vector<std::string>& points = parameters.rows("LANDMARKS" + group);
  const std::vector<std::string>& names = parameters.rows("LM_REMARKS" + group);
  const std::vector<std::string>& indices = parameters.rows("LM_INDICES" + group);
  for (size_t i = 0; i < points.size(); ++i) {
    std::string key = i < names.size() ? columnKey(names[i]) : "";
    if (key.empty() && i < indices.size()) key = indices[i];
    if (const auto found = landmarks.find(key); found != landmarks.end())
      layout.fiducials.at(found->second) = pointInRow(points, i);
  }
}

// All sensors are placed together, since a reference without samples needs its position too.
void placeGroupSensors(const Parameters& parameters, std::vector<GroupSensor>& sensors,
                       Recording& recording) {
  Layout layout{.axes = "LPS"};
  const auto group = std::ranges::find_if(parameters.groups(), [&](const std::string& name) {
    return !name.starts_with("_MAG") && !parameters.rows("SENSORS" + name).empty();
  });
  if (group == parameters.groups().end()) return;
  layout.unit = lengthUnitNamed(parameters.text("SENSORS" + *group, "ListUnits"));
  addLandmarks(parameters, *group, layout);
  for (const GroupSensor& sensor : sensors) {
    recording.channels.push_back(sensor.channel);
    layout.sensors.push_back({sensor.channel.name, sensor.position});
  }
  placeOwnElectrodes(recording, layout);
  for (size_t i = 0; i < sensors.size(); ++i) sensors[i].channel = recording.channels[i];
  recording.channels.clear();
}

}  // namespace

Eigen::VectorXd addChannels(const Parameters& parameters, Index count, Recording& recording) {
  std::vector<GroupSensor> sensors;
  limits::require(limits::kChannels, static_cast<double>(parameters.groups().size()));
  for (const std::string& group : parameters.groups())
    addGroup(parameters, group, sensors, recording.warnings);
  placeGroupSensors(parameters, sensors, recording);
  recording.channels.resize(count);
  Eigen::VectorXd factors = Eigen::VectorXd::Zero(count);
  for (const GroupSensor& sensor : sensors) {
    if (sensor.place == 0) continue;
    if (sensor.place > count || factors[sensor.place - 1] != 0)
      throwDamagedFile(concat("its groups of channels do not fit the ", count, " channels of the data"));
    factors[sensor.place - 1] = sensor.factor;
    Channel& channel = recording.channels[sensor.place - 1];
    channel = sensor.channel;
    if (const auto reference = sensor.reference; reference && channel.type == ChannelType::Eeg)
      channel.reference.push_back({sensors[*reference].channel.name, sensors[*reference].channel.position});
  }
  Index undescribed = 0;
  for (Index i = 0; i < count; ++i) {
    if (factors[i] != 0) continue;
    factors[i] = applyUnit(recording.channels[i], "");
    ++undescribed;
  }
  if (undescribed > 0)
    recording.warnings.push_back(
        concat(undescribed, " channels belong to no group, so they have no name and no unit."));
  if (std::ranges::any_of(recording.channels, hasCoil)) {
    recording.warnings.emplace_back(
        "The MEG channels are read without their coils and positions. To image them, give a table of MEG "
        "sensors "
        "as the layout, or use the system's own file.");
  }
  return factors;
}

}  // namespace sourcescope::formats::curry
