#include <map>

#include "core/base/text.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/positions.h"
#include "core/io/egi/egi.h"

namespace sourcescope::formats::egi {
namespace {

void placeNet(const Path& coordinates, Recording& recording) {
  recording.files.push_back(coordinates.string());
  Layout layout = openLayout(coordinates);
  std::map<std::string, LayoutSensor> byName;
  for (const LayoutSensor& sensor : layout.sensors) byName.emplace(sensor.name, sensor);
  std::vector<LayoutSensor> sensors;
  for (Channel& channel : recording.channels) {
    const size_t index = sensors.size();
    const auto found = byName.find(channel.name);
    if (found != byName.end()) {
      sensors.push_back(found->second);
    } else if (index < layout.sensors.size() && !layout.sensors[index].name.starts_with('E')) {
      // The reference, which the two files may call by different names.
      sensors.push_back(layout.sensors[index]);
      channel.name = sensors.back().name;
    } else {
      sensors.push_back({channel.name});
    }
  }
  layout.sensors = std::move(sensors);
  std::ranges::copy(layout.warnings, std::back_inserter(recording.warnings));
  placeOwnElectrodes(recording, layout);
}

Eigen::VectorXd calibrationValues(const pugi::xml_node& calibration, Index channels, double usual) {
  Eigen::VectorXd values = Eigen::VectorXd::Constant(channels, usual);
  for (const pugi::xml_node& entry : calibration.child("channels").children("ch")) {
    const Index number = parseCount(entry.attribute("n").value()).value_or(0);
    const auto value = parseNumber(trimmed(entry.child_value()));
    if (!value) throwDamagedFile(concat("the calibration of channel ", number, " is not a number"));
    if (number >= 1 && number <= channels) values[number - 1] = *value;
  }
  return values;
}

}  // namespace

pugi::xml_document openMember(const Path& folder, std::string_view name, Recording& recording) {
  const auto path = findSibling(folder / name, name);
  if (!path) return {};
  recording.files.push_back(path->string());
  return namingFile(std::string(name), [&] { return parseXml(readFile(*path), "it"); });
}

void addNetChannels(const Path& folder, Index count, Recording& recording) {
  const pugi::xml_document net = openMember(folder, "sensorLayout.xml", recording);
  std::map<Index, std::string> references;
  Index listed = 0;
  for (const pugi::xml_node& sensor : net.document_element().child("sensors").children("sensor")) {
    const std::string type = childText(sensor, "type");
    const std::string name = childText(sensor, "name");
    if (type == "0" || type == "1") ++listed;
    if (type == "1") references[listed] = name.empty() || name == "None" ? "VREF" : name;
  }
  for (Index number = 1; number <= count; ++number) {
    const std::string name = references.contains(number) ? references[number] : concat("E", number);
    recording.channels.push_back({name, ChannelType::Eeg});
  }
  // A montage's channels are no longer the net's electrodes. Only the reference may be missing.
  if (listed > 0 && count != listed && count != listed - std::ssize(references)) {
    recording.warnings.push_back(concat("The net has ", listed, " electrodes and the signal ", count,
                                        " channels, so they are only numbered and get no positions."));
    return;
  }
  const auto coordinates = findSibling(folder / "coordinates.xml", "coordinates.xml");
  try {
    if (coordinates) placeNet(*coordinates, recording);
  } catch (const InputError& error) {
    recording.warnings.push_back(concat("The file's electrode positions are not used. ", error.what()));
  }
}

Eigen::VectorXd addPhysiologyChannels(const Path& folder, Index count, Recording& recording) {
  const pugi::xml_document set = openMember(folder, "pnsSet.xml", recording);
  const auto listed = set.document_element().child("sensors").children("sensor");
  std::vector<pugi::xml_node> sensors(listed.begin(), listed.end());
  if (std::ssize(sensors) != count) {
    recording.warnings.push_back(concat("pnsSet.xml describes ", sensors.size(), " of ", count,
                                        " physiological channels, so they get no names and units."));
    sensors.assign(count, {});
  }
  Eigen::VectorXd factors(count);
  for (Index i = 0; i < count; ++i) {
    const std::string name = childText(sensors[i], "name");
    Channel channel{name.empty() ? concat("PNS ", i + 1) : name};
    channel.type = typeNamed(childText(sensors[i], "sensorType")).value_or(typesFromLabels({channel})[0]);
    if (channel.type == ChannelType::Eeg) channel.type = ChannelType::Misc;
    factors[i] = applyUnit(channel, childText(sensors[i], "unit"));
    recording.channels.push_back(channel);
  }
  return factors;
}

Eigen::VectorXd readGains(const pugi::xml_node& dataInfo, Index channels, Warnings& warnings) {
  Eigen::VectorXd gains = Eigen::VectorXd::Ones(channels);
  bool found = false;
  bool changes = false;
  bool zeros = false;
  for (const pugi::xml_node& calibration : dataInfo.child("calibrations").children("calibration")) {
    const std::string type = childText(calibration, "type");
    if (type == "ZCAL") zeros = zeros || !calibrationValues(calibration, channels, 0).isZero(0);
    if (type != "GCAL") continue;
    const Eigen::VectorXd values = calibrationValues(calibration, channels, 1);
    if (!found) gains = values;
    changes = changes || values != gains;
    found = true;
  }
  if (changes)
    warnings.emplace_back("The gains were measured more than once. The first are used throughout.");
  if (zeros) warnings.emplace_back("The amplifier's measured zero levels are not subtracted.");
  return gains;
}

void readFilters(const pugi::xml_node& dataInfo, Recording& recording) {
  for (const pugi::xml_node& filter : dataInfo.child("filters").children("filter")) {
    const std::string type = columnKey(childText(filter, "type"));
    const double edge = childNumber(filter, "cutoffFrequency").value_or(0);
    if (edge <= 0) continue;
    if (type == "highpass") recording.highPass = std::max(edge, recording.highPass.value_or(edge));
    if (type == "lowpass") recording.lowPass = std::min(edge, recording.lowPass.value_or(edge));
    if (type == "notch" && (edge == 50 || edge == 60)) recording.mains = edge;
  }
  const pugi::xml_node adjusted = dataInfo.child("hardwareFilterAdjusted");
  if (trimmed(adjusted.child_value()) == "false") {
    recording.warnings.emplace_back(
        "Net Station did not correct for the delay of the amplifier's filter, so the EEG may lag the "
        "events.");
  }
}

}  // namespace sourcescope::formats::egi
