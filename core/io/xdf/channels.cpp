#include "core/io/xdf/channels.h"

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/common/channels.h"
#include "core/io/common/positions.h"

namespace sourcescope::formats::xdf {
namespace {

std::optional<Point> locationOf(const pugi::xml_node& owner) {
  const pugi::xml_node location = owner.child("location");
  const auto x = childNumber(location, "X");
  const auto y = childNumber(location, "Y");
  const auto z = childNumber(location, "Z");
  if (!x || !y || !z || (*x == 0 && *y == 0 && *z == 0)) return std::nullopt;
  return Point(*x, *y, *z);
}

void readReference(const pugi::xml_node& reference, Recording& recording) {
  constexpr size_t kMostElectrodes = 8;
  if (lowerCase(childText(reference, "subtracted")) != "yes" ||
      lowerCase(childText(reference, "common_average")) == "yes")
    return;
  std::vector<Electrode> electrodes;
  for (const pugi::xml_node& label : reference.children("label")) {
    Electrode electrode{singleLine(label.child_value())};
    if (const auto channel = recording.findChannel(electrode.name))
      electrode.position = recording.channels[*channel].position;
    // One that cannot be placed, such as CMS, is as good as an unknown common reference.
    if (electrodes.size() == kMostElectrodes ||
        (!electrode.position && !standardPosition(electrodeKey(electrode.name))))
      return;
    electrodes.push_back(electrode);
  }
  for (Channel& channel : recording.channels) {
    if (channel.type == ChannelType::Eeg) channel.reference = electrodes;
  }
}

void readFiltering(const pugi::xml_node& filtering, Recording& recording) {
  const auto edge = [&](const char* filter, const char* name) {
    const auto value = childNumber(filtering.child(filter), name);
    return value.value_or(0) > 0 ? value : std::nullopt;
  };
  // Each filter gives both ends of its transition.
  recording.highPass = edge("highpass", "upper");
  recording.lowPass = edge("lowpass", "lower");
  if (const double notch = edge("notch", "center").value_or(0); notch == 50 || notch == 60)
    recording.mains = notch;
}

}  // namespace

Eigen::VectorXd addChannels(const Source& source, Recording& recording) {
  const pugi::xml_node description = source.header.document_element().child("desc");
  const auto listed = description.child("channels").children("channel");
  std::vector<pugi::xml_node> nodes(listed.begin(), listed.end());
  if (!nodes.empty() && std::ssize(nodes) != source.channels) {
    recording.warnings.push_back(concat("The stream has ", source.channels, " channels and describes ",
                                        nodes.size(),
                                        ". The descriptions are taken in order: check the names."));
  }
  nodes.resize(source.channels);
  for (const pugi::xml_node& node : nodes) {
    std::string name = childText(node, "label");
    if (name.empty()) name = childText(node, "name");
    if (name.empty()) name = concat("Channel ", recording.channels.size() + 1);
    recording.channels.push_back({name});
  }
  inferTypes(recording.channels);
  Layout layout{.unit = LengthUnit::Millimetre, .axes = "RAS"};
  for (const pugi::xml_node& fiducial : description.child("fiducials").children("fiducial"))
    layout.add({childText(fiducial, "label"), locationOf(fiducial)});
  layout.sensors.clear();
  Eigen::VectorXd factors(source.channels);
  for (Index i = 0; i < source.channels; ++i) {
    Channel& channel = recording.channels[i];
    const std::string type = childText(nodes[i], "type");
    const ChannelType stated = typeNamed(type).value_or(ChannelType::Misc);
    // Many programs call every channel EEG, so a label such as ECG counts for more.
    if (!type.empty() && stated != ChannelType::Eeg &&
        (stated != ChannelType::Misc || channel.type == ChannelType::Eeg))
      channel.type = stated;
    if (stated == ChannelType::Eeg && channel.type == ChannelType::Misc)
      channel.type = typesFromLabels({channel})[0];
    factors[i] = applyUnit(channel, childText(nodes[i], "unit"));
    layout.sensors.push_back({channel.name, locationOf(nodes[i])});
  }
  placeOwnElectrodes(recording, layout);
  readReference(description.child("reference"), recording);
  readFiltering(description.child("filtering"), recording);
  return factors;
}

}  // namespace sourcescope::formats::xdf
