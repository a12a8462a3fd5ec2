#include <cmath>
#include <map>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/common/channels.h"
#include "core/io/fieldtrip/fieldtrip.h"

namespace sourcescope::formats::fieldtrip {
namespace {

struct Stated {
  bool listed = false;
  std::string type;
  std::string unit;
};

// What a header or a set of sensors says of each channel.
std::vector<Stated> statedIn(const MatValue& list, const std::vector<Channel>& channels) {
  const std::vector<std::string> labels = list.field("label").texts();
  std::vector<std::string> types = list.field("chantype").texts();
  std::vector<std::string> units = list.field("chanunit").texts();
  types.resize(labels.size());
  units.resize(labels.size());
  std::map<std::string, Stated> byName;
  for (size_t i = 0; i < labels.size(); ++i)
    byName[lowerCase(labels[i])] = {true, lowerCase(types[i]), units[i]};
  std::vector<Stated> stated;
  stated.reserve(channels.size());
  for (const Channel& channel : channels) stated.push_back(byName[lowerCase(channel.name)]);
  return stated;
}

// An axial gradiometer reads tesla, like a magnetometer.
std::optional<ChannelType> typeCalled(const std::string& type) {
  if (type == "megplanar" || type == "planar_gradiometer") return ChannelType::Grad;
  if (type.starts_with("ref") && type != "ref") return ChannelType::RefMeg;
  if (type == "megref" || type == "meg_ref") return ChannelType::RefMeg;
  if (type.starts_with("meg") || type == "axial_gradiometer" || type == "magnetometer")
    return ChannelType::Mag;
  if (type.find("trigger") != std::string::npos) return ChannelType::Stim;
  if (type.empty() || type == "unknown") return std::nullopt;
  return typeNamed(type).value_or(ChannelType::Misc);
}

// From peak to peak, in the first trial that has numbers.
double spanOf(const Trials& trials, Index channel) {
  constexpr Index kEnough = 20'000;
  for (const Trial& trial : trials.all) {
    float least = INFINITY;
    float most = -INFINITY;
    for (Index i = 0; i < std::min(kEnough, trial.samples.cols()); ++i) {
      least = std::fmin(least, trial.samples(channel, i));
      most = std::fmax(most, trial.samples(channel, i));
    }
    if (most >= least) return trial.samples.cols() > 1 ? most - least : std::abs(most);
  }
  return 0;
}

template <typename Test>
double typicalSpan(const Trials& trials, const std::vector<Channel>& channels, Test wanted) {
  std::vector<double> spans;
  for (Index i = 0; i < std::ssize(channels); ++i) {
    const double span = wanted(channels[i].type) ? spanOf(trials, i) : 0;
    if (span > 0) spans.push_back(span);
  }
  std::ranges::sort(spans);
  return spans.empty() ? 0 : spans[spans.size() / 2];
}

bool isElectrical(ChannelType type) {
  return isVoltageType(type) && !isMeg(type) && type != ChannelType::RefMeg;
}

void setTypes(const std::vector<Stated>& header, const std::vector<Stated>& elec,
              const std::vector<Stated>& grad, const Trials& trials, Recording& recording) {
  inferTypes(recording.channels);
  const bool withMeg = std::ranges::any_of(grad, &Stated::listed);
  std::vector<std::string> tiny;
  for (Index i = 0; i < std::ssize(recording.channels); ++i) {
    Channel& channel = recording.channels[i];
    const auto stated = typeCalled(header[i].type);
    if (grad[i].listed) {
      const auto type = typeCalled(grad[i].type) ? typeCalled(grad[i].type) : stated;
      const bool perLength = grad[i].unit.find('/') != std::string::npos;
      channel.type = type.value_or(perLength ? ChannelType::Grad : ChannelType::Mag);
    } else if (stated && (stated != ChannelType::Eeg || channel.type == ChannelType::Misc)) {
      channel.type = *stated;
    } else if (elec[i].listed) {
      // "eeg" is also what every electrode is called by default, so it does not overrule a label.
      const ChannelType type = typeCalled(elec[i].type).value_or(ChannelType::Eeg);
      if (type != ChannelType::Eeg || channel.type == ChannelType::Misc) channel.type = type;
    } else if (channel.type == ChannelType::Eeg && !stated) {
      const bool named =
          lowerCase(channel.name).starts_with("eeg") || standardPosition(electrodeKey(channel.name));
      const double span = spanOf(trials, i);
      const bool magnetic = !withMeg && span > 0 && span < 1e-9;
      if (magnetic) tiny.push_back(channel.name);
      if (magnetic || (withMeg && !named)) channel.type = ChannelType::Misc;
    }
  }
  if (!tiny.empty()) {
    recording.warnings.push_back(concat(
        "These are as small as MEG, but no grad describes them, so they are not used: ", listSome(tiny),
        "."));
  }
}

// The sensors' chanunit is that of a lead field, and says V also beside data in µV. The header's may have
// been outdated by a rescaling.
double voltageFactor(const std::vector<Stated>& header, const std::vector<Stated>& elec, const Trials& trials,
                     Recording& recording) {
  const std::vector<Channel>& channels = recording.channels;
  const bool withEeg = std::ranges::count(channels, ChannelType::Eeg, &Channel::type) > 0;
  const auto judged = [&](ChannelType type) {
    return withEeg ? type == ChannelType::Eeg : isElectrical(type);
  };
  const auto first = std::ranges::find_if(channels, judged, &Channel::type);
  if (first == channels.end()) return 1;
  const double span = typicalSpan(trials, channels, judged);
  for (const auto* list : {&header, &elec}) {
    const auto unit = siUnit((*list)[first - channels.begin()].unit);
    if (unit && unit->name == "V" &&
        (span == 0 || (span * unit->factor > 1e-8 && span * unit->factor < 0.05)))
      return unit->factor;
  }
  const bool volts = span < 0.05;
  recording.warnings.push_back(concat("The file states no unit that suits the voltages. They span about ",
                                      formatNumber(span, 2), ", so they are taken as ",
                                      volts ? "V." : "µV."));
  return volts ? 1 : 1e-6;
}

// Likewise a planar gradiometer's data are in T/m, even where its sensors say T/cm.
double fieldFactor(ChannelType type, const std::vector<Stated>& header, const Trials& trials,
                   Recording& recording) {
  const auto first = std::ranges::find(recording.channels, type, &Channel::type);
  if (first == recording.channels.end()) return 1;
  const double span =
      typicalSpan(trials, recording.channels, [&](ChannelType other) { return other == type; });
  const std::string_view name = type == ChannelType::Grad ? "T/m" : "T";
  const auto unit = siUnit(header[first - recording.channels.begin()].unit);
  if (unit && unit->name == name && span * unit->factor < 1e-5 && span * unit->factor > 1e-17)
    return unit->factor;
  if (span < 1e-5) return 1;
  recording.warnings.push_back(concat("The file states no unit that suits the MEG. It spans about ",
                                      formatNumber(span, 2), ", so it is taken as f", name, "."));
  return 1e-15;
}

}  // namespace

Eigen::VectorXf describeChannels(const MatValue& data, const Trials& trials, Recording& recording) {
  const auto sensors = [&](const char* name) {
    return data.field(name).isStruct() ? data.field(name) : data.field("hdr").field(name);
  };
  const std::vector<Stated> header = statedIn(data.field("hdr"), recording.channels);
  const std::vector<Stated> elec = statedIn(sensors("elec"), recording.channels);
  setTypes(header, elec, statedIn(sensors("grad"), recording.channels), trials, recording);
  const double voltage = voltageFactor(header, elec, trials, recording);
  std::map<ChannelType, double> fields;
  for (const ChannelType type : {ChannelType::Mag, ChannelType::Grad, ChannelType::RefMeg})
    fields[type] = fieldFactor(type, header, trials, recording);
  // If the header is right about the voltages, each of its channels may have a unit of its own.
  const auto eeg = std::ranges::find(recording.channels, ChannelType::Eeg, &Channel::type);
  const auto eegUnit =
      eeg == recording.channels.end() ? std::nullopt : siUnit(header[eeg - recording.channels.begin()].unit);
  const bool trusted = eegUnit && eegUnit->factor == voltage;
  Eigen::VectorXf scale(recording.channels.size());
  for (Index i = 0; i < scale.size(); ++i) {
    Channel& channel = recording.channels[i];
    const auto own = siUnit(header[i].unit);
    const bool inVolts = own && own->name == "V";
    double factor = trusted && inVolts ? own->factor : voltage;
    if (fields.contains(channel.type)) {
      factor = fields[channel.type];
    } else if (!isElectrical(channel.type)) {
      factor = applyUnit(channel, header[i].unit == "unknown" || (own && !inVolts) ? "" : header[i].unit);
    }
    scale[i] = static_cast<float>(factor);
  }
  placeSensors(sensors("elec"), sensors("grad"), recording);
  return scale;
}

}  // namespace sourcescope::formats::fieldtrip
