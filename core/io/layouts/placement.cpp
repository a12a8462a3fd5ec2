#include "core/io/layouts/placement.h"

#include <Eigen/Geometry>

#include "core/base/text.h"
#include "core/data/coils.h"
#include "core/data/derivation.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/layout_frame.h"
#include "core/data/layout/matching.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/layouts/bids_electrodes.h"
#include "core/io/layouts/layout_file.h"
#include "core/io/projector_file.h"

namespace sourcescope {
namespace {

Index countMatched(const SensorMatch& match) {
  return std::ranges::count_if(match, [](const auto& sensor) { return sensor.has_value(); });
}

std::vector<std::string> channelsWanting(const Recording& recording, const Layout& layout) {
  std::vector<std::string> names;
  for (const Channel& channel : recording.channels) {
    if (shouldPlace(layout, channel)) names.push_back(channel.name);
  }
  return names;
}

std::pair<SensorMatch, Matching> matchSensors(const Recording& recording, const Layout& layout,
                                              std::optional<Matching> asked) {
  const std::vector<std::string> wanting = channelsWanting(recording, layout);
  const std::string_view kind = layout.isMeg() ? "MEG" : "EEG";
  if (wanting.empty())
    throw InputError(concat("These are ", kind, " sensors, and the recording has no ", kind, " channels."));
  std::vector<std::string> sensors;
  std::ranges::transform(layout.sensors, std::back_inserter(sensors), &LayoutSensor::name);
  if (asked != Matching::Order) {
    SensorMatch match = matchByName(recording.channels, layout);
    if (countMatched(match) > 0) return {std::move(match), Matching::Name};
  }
  const auto nameless = [](const std::vector<std::string>& names) {
    return std::ranges::all_of(names,
                               [](const std::string& name) { return name.empty() || isNumberedLabel(name); });
  };
  if (asked == Matching::Name || (!asked && !nameless(sensors) && !nameless(wanting))) {
    throw InputError(concat("None of its names (", listSome(sensors), ") is a channel's (", listSome(wanting),
                            "). Choose another layout, or match them in order."));
  }
  auto match = matchInOrder(recording.channels, layout);
  if (!match) {
    throw InputError(concat("Its ", sensors.size(), " sensors cannot be matched in order to ", wanting.size(),
                            " ", kind,
                            " channels. Choose a layout with as many, or with the channels' names."));
  }
  return {std::move(*match), Matching::Order};
}

void orientCoil(Channel& channel, const LayoutSensor& sensor, const LayoutFrame& frame) {
  const Point normal = (frame.rotation * sensor.normal.value_or(Point::Zero())).normalized();
  if (normal.isZero()) throw InputError(concat(channel.name, " has no orientation. Give its nx, ny and nz."));
  if (sensor.coil != 0) channel.coil = sensor.coil;
  if (channel.coil == 0 && channel.type != ChannelType::Grad) channel.coil = kPointCoil;
  const Point given = frame.rotation * sensor.baseline.value_or(Point::Zero());
  Point across = (given - normal * normal.dot(given)).normalized();
  if (across.isZero() && channel.type == ChannelType::Grad) {
    throw InputError(concat(
        channel.name, " is a planar gradiometer. Give the direction of its baseline as ex, ey and ez."));
  }
  if (across.isZero()) across = normal.unitOrthogonal();
  channel.axes << across, normal.cross(across), normal;
}

// Channels that were only counted learn their names, unless something else refers to them by the old ones.
void adoptNames(Recording& recording, const Layout& layout, const SensorMatch& match, Warnings& warnings) {
  if (!recording.projectors.empty() || !recording.compensations.empty() || recording.noise) return;
  std::vector<std::string> renamed;
  for (size_t i = 0; i < match.size(); ++i) {
    Channel& channel = recording.channels[i];
    const std::optional<size_t> sensor = match[i];
    if (!sensor || !isNumberedLabel(channel.name)) continue;
    const std::string& name = layout.sensors[*sensor].name;
    if (name.empty() || isNumberedLabel(name) || recording.findChannel(name)) continue;
    renamed.push_back(concat(channel.name, " is ", name));
    channel.name = name;
    for (const ChannelType type : {ChannelType::Eog, ChannelType::Ecg, ChannelType::Emg}) {
      if (lowerCase(name).find(typeName(type)) != std::string::npos) channel.type = type;
    }
  }
  if (!renamed.empty()) warnings.push_back(concat("The channels take its names: ", listSome(renamed), "."));
}

// With MEG the fiducials tie the head to the helmet, so they stay.
void replaceHeadPoints(Recording& recording, const Layout& layout, const LayoutFrame& frame) {
  using Kind = HeadPoint::Kind;
  std::vector<HeadPoint>& points = recording.headPoints;
  const bool keep = !points.empty() && std::ranges::any_of(recording.channels, isMeg, &Channel::type);
  if (keep && layout.isMeg()) return;
  std::erase_if(points, [&](const HeadPoint& point) { return !keep || point.kind == Kind::Electrode; });
  int electrode = 0;
  for (const Channel& channel : recording.channels) {
    if (channel.type == ChannelType::Eeg && channel.position)
      points.push_back({Kind::Electrode, ++electrode, *channel.position});
  }
  if (keep) return;
  for (int i = 0; i < 3; ++i) {
    if (const auto& point = layout.fiducials.at(i))
      points.push_back({Kind::Fiducial, i + 1, frame.apply(*point)});
  }
  for (const auto& [kind, list] :
       {std::pair(Kind::Hpi, &layout.headCoils), std::pair(Kind::Scalp, &layout.scalp)}) {
    int id = 0;
    for (const Point& point : *list) points.push_back({kind, ++id, frame.apply(point)});
  }
}

void movePositions(Recording& recording, const Layout& layout, const SensorMatch& match,
                   const LayoutFrame& frame, Placement& placement) {
  std::vector<bool> used(layout.sensors.size());
  for (size_t i = 0; i < match.size(); ++i) {
    Channel& channel = recording.channels[i];
    const std::optional<size_t> index = match[i];
    const LayoutSensor sensor = index ? layout.sensors[*index] : LayoutSensor{};
    if (index) used[*index] = true;
    if (sensor.position) {
      channel.position = frame.apply(*sensor.position);
      if (layout.isMeg()) orientCoil(channel, sensor, frame);
      ++placement.placed;
    } else if (shouldPlace(layout, channel)) {
      channel.position.reset();
      placement.unmatchedChannels.push_back(channel.name);
    }
  }
  for (size_t i = 0; i < used.size(); ++i) {
    if (!used[i]) placement.unusedSensors.push_back(layout.sensors[i].name);
  }
}

// The old positions of the references are of another measurement, and perhaps in another frame.
void moveReferences(Recording& recording, const Layout& layout, const LayoutFrame& frame,
                    Placement& placement) {
  std::map<std::string, Point> positions;
  std::set<std::string> names;
  for (const LayoutSensor& sensor : layout.sensors) {
    if (const std::optional<Point> position = sensor.position)
      positions.emplace(electrodeKey(sensor.name), frame.apply(*position));
    names.insert(electrodeKey(sensor.name));
  }
  positions.erase("");
  readReferencesFromLabels(recording, std::move(names));
  std::set<std::string> used;
  for (Channel& channel : recording.channels) {
    for (Electrode& electrode : channel.reference) {
      const auto found = positions.find(electrodeKey(electrode.name));
      electrode.position = found == positions.end() ? std::nullopt : std::optional(found->second);
      if (found != positions.end()) used.insert(found->first);
    }
  }
  std::erase_if(placement.unusedSensors,
                [&](const std::string& name) { return used.contains(electrodeKey(name)); });
}

// A cap that counts A1 to D32 has a few standard names by chance, but none on the midline.
bool namesAreStandard(const Recording& recording) {
  const Layout& layout = sphericalLayout();
  const SensorMatch match = matchByName(recording.channels, layout);
  const bool midline = std::ranges::any_of(
      match, [&](const auto& sensor) { return sensor && layout.sensors[*sensor].name.ends_with('z'); });
  const Index matched = countMatched(match);
  // Channels of other kinds may have electrodes' names too.
  const Index wanting = std::ssize(channelsWanting(recording, layout));
  return matched > 0 && wanting > 0 && (2 * matched >= wanting || (midline && matched >= 8));
}

bool lacksElectrodePositions(const Recording& recording) {
  return std::ranges::none_of(recording.channels, [](const Channel& channel) {
    return channel.type == ChannelType::Eeg && channel.position;
  });
}

Placement placeByDefault(Recording& recording, const LayoutSettings& settings) {
  const bool overridden = settings.unit || !settings.axes.empty() || settings.matching;
  if (const auto electrodes = findBidsElectrodes(recording.name)) {
    try {
      return applyLayout(recording, openLayout(*electrodes), settings);
    } catch (const InputError& error) {
      if (overridden) throw;
      if (!channelsWanting(recording, {}).empty())
        recording.warnings.push_back(concat("The BIDS electrodes are not used. ", error.what()));
    }
  }
  if (overridden) throw UsageError("A layout's unit, axes and matching need a layout file. Give --layout.");
  if (!lacksElectrodePositions(recording) || !namesAreStandard(recording)) return {};
  recording.warnings.emplace_back(
      "The recording has no electrode positions, so standard 10-05 positions are taken from the channels' "
      "names. Give a layout if they were measured.");
  return applyLayout(recording, standardLayout());
}

void addProjectors(Recording& recording, const std::string& file) {
  std::vector<std::string> unused;
  const std::vector<Projector> projectors = openProjectors(file);
  for (const Projector& projector : projectors) {
    const auto isChannel = [&](const std::string& name) { return recording.findChannel(name).has_value(); };
    if (std::ranges::any_of(projector.channels, isChannel)) {
      recording.projectors.push_back(projector);
    } else {
      unused.push_back(projector.name);
    }
  }
  if (unused.size() == projectors.size())
    throw InputError(concat(file, ": None of its projectors is for a channel of this recording."));
  if (!unused.empty())
    recording.warnings.push_back(
        concat(file, ": ", listSome(unused), " are for other channels, and are not used."));
  recording.files.push_back(file);
}

}  // namespace

Placement applyLayout(Recording& recording, const Layout& layout, const LayoutSettings& settings) {
  return namingFile(layout.name, [&] {
    const LayoutFrame frame = inferFrame(layout, settings.unit, settings.axes);
    const auto [match, matching] = matchSensors(recording, layout, settings.matching);
    Placement placement{layout.name, frame.unitNote, frame.axesNote, frame.originNote, matching};
    if (&layout == &standardLayout()) placement.unit = "metres, on the template's scalp";
    Warnings& warnings = placement.warnings = layout.warnings;
    warnings.insert(warnings.end(), frame.warnings.begin(), frame.warnings.end());
    if (matching == Matching::Order && !settings.matching)
      warnings.emplace_back(
          "There are no names to match, so the sensors are given to the channels in order.");
    if (matching == Matching::Order) adoptNames(recording, layout, match, warnings);
    movePositions(recording, layout, match, frame, placement);
    replaceHeadPoints(recording, layout, frame);
    if (!layout.isMeg()) moveReferences(recording, layout, frame, placement);
    if (!placement.unmatchedChannels.empty())
      warnings.push_back(concat("No position for ", listSome(placement.unmatchedChannels), "."));
    const std::string file = Path(layout.name).filename().string();
    // Opening a BIDS recording has applied its electrodes once already.
    std::erase_if(recording.warnings, [&](const std::string& old) { return old.starts_with(file + ": "); });
    for (const std::string& warning : warnings) recording.warnings.push_back(concat(file, ": ", warning));
    if (layout.name != sphericalLayout().name && std::ranges::count(recording.files, layout.name) == 0)
      recording.files.push_back(layout.name);
    placeReferences(recording);
    return placement;
  });
}

Placement placeSensors(Recording& recording, const LayoutSettings& settings) {
  if (settings.file.empty()) {
    Placement placement = placeByDefault(recording, settings);
    if (placement.source.empty()) {
      readReferencesFromLabels(recording);
      placeReferences(recording);
    }
    return placement;
  }
  if (settings.file == kStandardLayout)
    return applyLayout(recording, standardLayout(), {.matching = Matching::Name});
  return applyLayout(recording, openLayout(settings.file), settings);
}

Placement placeSensors(Stream& stream, const LayoutSettings& settings) {
  Recording& header = stream.header;
  namingFile(header.name, [&] { applyOverrides(stream, settings.channels); });
  const std::vector<Channel> before = header.channels;
  Placement placement = placeSensors(header, settings);
  // A layout's names may suggest types, but the person's choice stands.
  for (size_t i = 0; i < before.size(); ++i) {
    if (settings.channels.types.contains(before[i].name)) header.channels[i].type = before[i].type;
  }
  if (!settings.projectorFile.empty()) addProjectors(header, settings.projectorFile);
  header.triggers = settings.triggers;
  const std::string& trigger = settings.triggers.channel;
  if (!trigger.empty() && !header.findChannel(trigger))
    throw InputError(
        concat(header.name, ": There is no trigger channel \"", trigger, "\". Check its spelling."));
  return placement;
}

bool isNamedAsLayout(const Path& path) {
  constexpr std::array kEndings{".elc",  ".sfp",  ".loc",  ".locs", ".eloc", ".ced",
                                ".bvct", ".bvef", ".hpts", ".xyz",  ".csd"};
  return std::ranges::count(kEndings, lowerCase(path.extension().string())) > 0 ||
         lowerCase(path.filename().string()) == "coordinates.xml";
}

}  // namespace sourcescope
