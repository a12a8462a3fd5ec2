#include <cmath>
#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/placed_references.h"
#include "core/io/eeglab/eeglab.h"

namespace sourcescope::formats::eeglab {
namespace {

struct Location {
  std::string label;
  std::string type;
  std::string description;
  std::string reference;
  std::optional<Point> position;
  bool onlyDirection = false;
};

std::vector<Location> locationsIn(const MatValue& list) {
  limits::require(limits::kChannels, static_cast<double>(list.size()));
  std::vector<Location> locations(list.isStruct() ? list.size() : 0);
  for (Index i = 0; i < std::ssize(locations); ++i) {
    const auto number = [&](const char* name) { return list.field(name, i).number().value_or(NAN); };
    Location& location = locations[i];
    location.label = list.field("labels", i).text();
    location.type = list.field("type", i).text();
    location.description = list.field("description", i).text();
    location.reference = join(list.field("ref", i).texts(), " ");
    Point point(number("X"), number("Y"), number("Z"));
    if (!point.allFinite()) {
      point = directionFromAngles(90 - number("sph_phi"), number("sph_theta"));
      // On the flat map, a radius of 0.5 is the equator and theta runs clockwise from the nose.
      if (!point.allFinite()) point = directionFromAngles(180 * number("radius"), -number("theta"));
      location.onlyDirection = !(number("sph_radius") > 0);
      if (!location.onlyDirection) point *= number("sph_radius");
    }
    if (point.allFinite() && !point.isZero(0)) location.position = point;
  }
  return locations;
}

// Those that have only angles go on the sphere of the others.
void giveDirectionsASize(std::vector<Location>& locations, std::vector<Location>& others) {
  std::vector<double> radii;
  for (const Location& location : locations) {
    if (location.position && !location.onlyDirection) radii.push_back(location.position->norm());
  }
  std::ranges::sort(radii);
  for (auto* list : {&locations, &others}) {
    for (Location& location : *list) {
      if (!location.position || location.onlyDirection == radii.empty()) continue;
      location.position =
          Point(location.position->normalized() * (radii.empty() ? 1 : radii[radii.size() / 2]));
    }
  }
}

// EGI's landmarks are numbered like electrodes, and only their descriptions tell which they are.
Layout landmarksAmong(const std::vector<Location>& locations) {
  Layout marks;
  for (const Location& location : locations) {
    if (!location.position) continue;
    marks.add({location.label, location.position});
    if (lowerCase(location.type) == "fid") marks.add({location.description, location.position});
  }
  return marks;
}

std::string axesOf(const MatValue& set, Warnings& warnings) {
  const std::map<std::string, std::string> axes{
      {"", "ALS"}, {"+x", "ALS"}, {"+y", "RAS"}, {"-x", "PRS"}, {"-y", "LPS"}};
  const std::string nose = set.field("chaninfo").field("nosedir").text();
  if (const auto found = axes.find(lowerCase(nose)); found != axes.end()) return found->second;
  warnings.push_back(concat("The nose's direction \"", nose, "\" is not known."));
  return {};
}

// A reference is a label, or several with spaces between them.
void readReferences(const std::vector<Location>& locations, const std::vector<Location>& others,
                    Recording& recording) {
  std::map<std::string, std::optional<Point>> known;
  for (const auto* list : {&locations, &others}) {
    for (const Location& location : *list) known.emplace(lowerCase(location.label), location.position);
  }
  std::set<std::string> stated;
  for (size_t i = 0; i < locations.size(); ++i) {
    if (recording.channels[i].type == ChannelType::Eeg) stated.insert(lowerCase(locations[i].reference));
  }
  const bool allStated = stated.erase("") == 0;
  const bool several = stated.size() > 1;
  const auto isUnnamed = [](const std::string& key) { return key == "common" || key.starts_with("aver"); };
  if (several && std::ranges::any_of(stated, isUnnamed)) {
    // Channels that were added or interpolated later often keep an older entry.
    recording.warnings.push_back(concat("The channels state different references (",
                                        listSome(std::vector(stated.begin(), stated.end())),
                                        "), but are taken to share one. Check that they do."));
    return;
  }
  if (!several && !allStated) return;
  for (size_t i = 0; i < locations.size(); ++i) {
    Channel& channel = recording.channels[i];
    const std::string& reference = locations[i].reference;
    if (channel.type != ChannelType::Eeg || reference.empty()) continue;
    const auto names =
        known.contains(lowerCase(reference)) ? std::vector{reference} : splitOnSpace(reference);
    const auto isKnown = [&](const std::string& name) { return known.contains(lowerCase(name)); };
    // A longer list is an average, which all the channels share.
    if (!several && (names.size() > 2 || !std::ranges::all_of(names, isKnown))) return;
    for (const std::string& name : names)
      channel.reference.push_back({name, isKnown(name) ? known[lowerCase(name)] : std::nullopt});
    if (several && channel.name.find('-') == std::string::npos) channel.name += concat("-", join(names, "+"));
  }
}

}  // namespace

Eigen::VectorXd readChannels(const MatValue& set, Index channels, Recording& recording) {
  std::vector<Location> locations = locationsIn(set.field("chanlocs"));
  std::vector<Location> others = locationsIn(set.field("chaninfo").field("nodatchans"));
  std::ranges::move(locationsIn(set.field("chaninfo").field("removedchans")), std::back_inserter(others));
  // Older sets list the landmarks among the channels.
  if (std::ssize(locations) > channels) {
    const auto marks =
        std::stable_partition(locations.begin(), locations.end(), [](const Location& location) {
          return lowerCase(location.type) != "fid" &&
                 (!location.position || !landmarksAmong({location}).sensors.empty());
        });
    others.insert(others.end(), marks, locations.end());
    locations.erase(marks, locations.end());
  }
  if (!locations.empty() && std::ssize(locations) != channels) {
    recording.warnings.push_back(concat("The ", locations.size(), " channel locations do not match ",
                                        channels, " channels and are not used."));
    locations.clear();
  }
  locations.resize(channels);
  giveDirectionsASize(locations, others);
  Layout layout{.fiducials = landmarksAmong(others).fiducials};
  layout.axes = axesOf(set, recording.warnings);
  for (Index i = 0; i < channels; ++i) {
    const std::string& label = locations[i].label;
    recording.channels.push_back({.name = label.empty() ? "EEG " + zeroPadded(i, 3) : label});
    layout.sensors.push_back({label, locations[i].position});
  }
  inferTypes(recording.channels);
  Eigen::VectorXd scale(channels);
  std::vector<std::string> magnetic;
  for (Index i = 0; i < channels; ++i) {
    constexpr double kMicrovolt = 1e-6;
    // "EEG" is also what the field says when nobody has set it, so it does not overrule a label.
    const auto stated = typeNamed(locations[i].type);
    Channel& channel = recording.channels[i];
    if (stated && (stated != ChannelType::Eeg || channel.type == ChannelType::Misc)) channel.type = *stated;
    scale[i] = channel.type == ChannelType::Stim ? 1 : kMicrovolt;
    if (lowerCase(locations[i].type).starts_with("meg")) {
      channel.type = ChannelType::Misc;
      scale[i] = applyUnit(channel, "");
      magnetic.push_back(channel.name);
    }
    if (channel.type != ChannelType::Eeg) layout.sensors[i].position.reset();
  }
  if (!magnetic.empty()) {
    recording.warnings.push_back(concat("A data set holds no unit or coil for MEG, so these are not used: ",
                                        listSome(magnetic), ". Open the original recording."));
  }
  readReferences(locations, others, recording);
  placeElectrodesAndReferences(recording, layout);
  return scale;
}

}  // namespace sourcescope::formats::eeglab
