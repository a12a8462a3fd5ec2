#include "core/preprocess/montage.h"

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/data/layout/electrode_names.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/sensor_groups.h"
#include "core/preprocess/source_montage.h"

namespace sourcescope {
namespace {

constexpr std::array kLongitudinalChains{"Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1",
                                         "Fp2 F4 C4 P4 O2", "Fz Cz Pz"};
constexpr std::array kTransverseChains{"F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8",
                                       "P7 O1 O2 P8"};

// The chains of the IFCN's standard array (Seeck and others, 2017). Older recordings have T1 and T2, or the
// ears.
constexpr std::array kInferiorChains{"Fp1 F9|FT9|T1 T9|A1|M1 P9|TP9 O1",
                                     "Fp2 F10|FT10|T2 T10|A2|M2 P10|TP10 O2"};
constexpr std::array kCircumferentialChains{"T7 F7 Fp1 Fp2 F8 T8", "T7 P7 O1 O2 P8 T8"};

Trace bipolarTrace(const std::vector<Channel>& channels, Index channel, Index reference) {
  return {concat(shortLabel(channels[channel].name), "-", shortLabel(channels[reference].name)), channel,
          reference};
}

Trace averageTrace(const std::vector<Channel>& channels, Index channel) {
  return {.label = shortLabel(channels[channel].name) + "-avg", .channel = channel, .lessAverage = true};
}

void addEveryChannel(Montage& montage, const std::vector<Channel>& channels, bool lessAverage) {
  const auto kind = [&](Index row) {
    return isMeg(channels[row].type) ? ChannelType::Mag : channels[row].type;
  };
  // The brain's channels come first, although a file may begin with triggers and reference sensors.
  for (const bool brain : {true, false}) {
    for (Index row = 0; row < std::ssize(channels); ++row) {
      const ChannelType type = kind(row);
      if (brain != (type == ChannelType::Mag || type == ChannelType::Eeg || type == ChannelType::Seeg ||
                    type == ChannelType::Ecog || type == ChannelType::Csd)) {
        continue;
      }
      Trace trace = lessAverage && type == ChannelType::Eeg ? averageTrace(channels, row)
                                                            : Trace{channels[row].name, row};
      trace.startsGroup = !montage.traces.empty() && kind(montage.traces.back().channel) != type;
      montage.traces.push_back(std::move(trace));
    }
  }
}

void addChains(Montage& montage, const std::vector<Channel>& channels, std::span<const char* const> chains) {
  for (const char* chain : chains) {
    std::optional<Index> previous;
    const size_t start = montage.traces.size();
    for (const std::string& place : splitOnSpace(chain)) {
      const std::vector<std::string> names = split(place, '|');
      const std::string& name = names.front();
      std::optional<Index> next;
      for (const std::string& one : names) next = next ? next : findElectrode(channels, one);
      if (!next && std::ranges::count(montage.missing, name) == 0) montage.missing.push_back(name);
      if (previous && next) {
        // The difference of "Fz-A1" and "F4-A2" is not Fz-F4.
        Trace trace = bipolarTrace(channels, *previous, *next);
        if (haveOneReference(channels[*previous], channels[*next])) {
          montage.traces.push_back(std::move(trace));
        } else {
          montage.missing.push_back(trace.label + " (two references)");
        }
      }
      // An inferior chain goes on through whichever of its electrodes there are.
      if (next || names.size() == 1) previous = next;
    }
    if (start > 0 && start < montage.traces.size()) montage.traces[start].startsGroup = true;
  }
  if (montage.traces.empty()) {
    throw InputError(
        "A bipolar montage needs channels with 10-20 names against one reference. Load a layout that "
        "names them, or define a montage.");
  }
}

void addPolygraphy(Montage& montage, const std::vector<Channel>& channels) {
  const size_t start = montage.traces.size();
  for (Index row = 0; row < std::ssize(channels); ++row) {
    const ChannelType type = channels[row].type;
    if (type == ChannelType::Eog || type == ChannelType::Ecg || type == ChannelType::Emg)
      montage.traces.push_back(
          {.label = channels[row].name, .channel = row, .startsGroup = montage.traces.size() == start});
  }
}

void addInferiorChains(Montage& montage, const std::vector<Channel>& channels) {
  addChains(montage, channels, kInferiorChains);
  // Without any of their own electrodes they would be Fp1-O1 and Fp2-O2.
  if (montage.traces.size() <= kInferiorChains.size())
    throw InputError(
        "The inferior temporal chains need F9, T9 and P9, T1 and T2, or the ears. Choose another montage.");
  addChains(montage, channels, kLongitudinalChains);
}

void addMegRegion(Montage& montage, const Info& info, MontageKind kind) {
  const SensorGroup group = sensorGroupNames().read({"montage", montageNames().of(kind).id});
  const std::set<Index> rows = channelsInGroups(info, {group});
  for (const ChannelType type : {ChannelType::Mag, ChannelType::Grad}) {
    const size_t start = montage.traces.size();
    for (const Index row : rows) {
      if (info.channels[row].type == type)
        montage.traces.push_back({.label = info.channels[row].name,
                                  .channel = row,
                                  .startsGroup = start > 0 && montage.traces.size() == start});
    }
  }
  if (montage.traces.empty())
    throw InputError("No MEG sensor lies over that region. Choose another montage.");
}

// False for a montage that lists every channel.
bool addOwnTraces(Montage& montage, const Info& info, MontageKind kind) {
  const std::vector<Channel>& channels = info.channels;
  if (kind == MontageKind::Longitudinal) addChains(montage, channels, kLongitudinalChains);
  if (kind == MontageKind::InferiorTemporal) addInferiorChains(montage, channels);
  if (kind == MontageKind::Transverse) addChains(montage, channels, kTransverseChains);
  if (kind == MontageKind::Circumferential) addChains(montage, channels, kCircumferentialChains);
  if (kind == MontageKind::Sources) montage.traces = sourceTraces(info);
  if (isMegRegion(kind)) addMegRegion(montage, info, kind);
  return !montage.traces.empty();
}

// Names may hold hyphens themselves, so each hyphen is tried as the minus.
std::optional<Trace> traceFromLine(const std::vector<Channel>& channels, const std::string& line) {
  const auto find = [&](std::string_view text) {
    const std::string name(trimmed(text));
    const auto row = findElectrode(channels, name);
    return row && (channels[*row].name == name || name.find('-') == std::string::npos) ? row : std::nullopt;
  };
  if (const auto channel = find(line)) return Trace{channels[*channel].name, *channel};
  for (size_t minus = line.find('-'); minus != std::string::npos; minus = line.find('-', minus + 1)) {
    const auto channel = find(line.substr(0, minus));
    if (!channel) continue;
    const std::string rest = lowerCase(trimmed(line.substr(minus + 1)));
    if (const auto reference = find(line.substr(minus + 1)))
      return bipolarTrace(channels, *channel, *reference);
    if (rest == "avg" || rest == kAverageReference) return averageTrace(channels, *channel);
  }
  return std::nullopt;
}

void addDefined(Montage& montage, const std::vector<Channel>& channels, const std::string& definition) {
  bool gap = false;
  int number = 0;
  for (const std::string& line : split(definition, '\n')) {
    ++number;
    if (trimmed(line).empty()) {
      gap = !montage.traces.empty();
      continue;
    }
    std::optional<Trace> trace = traceFromLine(channels, line);
    if (!trace) {
      throw InputError(concat("Line ", number, ", \"", trimmed(line),
                              "\", is neither a channel nor one channel minus another. Check the names."));
    }
    if (trace->reference && unitName(channels[trace->channel]) != unitName(channels[*trace->reference]))
      throw InputError(
          concat("Line ", number, " subtracts channels with different units. Choose two of a kind."));
    trace->startsGroup = std::exchange(gap, false);
    montage.traces.push_back(std::move(*trace));
  }
  if (montage.traces.empty())
    throw InputError("The montage is empty. Write one trace a line, such as Fp1-F7.");
}

}  // namespace

Eigen::MatrixXf Montage::apply(const Eigen::MatrixXf& samples) const {
  Eigen::MatrixXf result(std::ssize(traces), samples.cols());
  for (Index i = 0; i < samples.cols(); ++i) {
    const float* sample = samples.col(i).data();
    double sum = 0;
    for (const Index row : averaged) sum += sample[row];
    const auto average = static_cast<float>(sum / static_cast<double>(std::max<size_t>(averaged.size(), 1)));
    float* out = result.col(i).data();
    for (const Trace& trace : traces) {
      const float reference = trace.reference ? sample[*trace.reference] : trace.lessAverage ? average : 0;
      float value = trace.weights.empty() ? sample[trace.channel] - reference : 0;
      for (const auto& [row, weight] : trace.weights) value += weight * sample[row];
      *out++ = value;
    }
  }
  return result;
}

bool isMegRegion(MontageKind kind) {
  return kind >= MontageKind::LeftFrontal && kind <= MontageKind::RightOccipital;
}

Montage makeMontage(const Info& info, MontageKind kind, const std::string& definition) {
  const std::vector<Channel>& channels = info.channels;
  Montage montage;
  if (kind == MontageKind::Custom) {
    addDefined(montage, channels, definition);
  } else if (addOwnTraces(montage, info, kind)) {
    addPolygraphy(montage, channels);
  } else {
    addEveryChannel(montage, channels, kind == MontageKind::Average);
  }
  if (kind == MontageKind::Average || std::ranges::any_of(montage.traces, &Trace::lessAverage)) {
    montage.averaged = goodEegChannels(channels);
    if (!std::ranges::all_of(montage.averaged, [&](Index row) {
          return haveOneReference(channels[row], channels[montage.averaged[0]]);
        }))
      montage.missing.emplace_back("common reference for a true average");
    if (montage.averaged.size() < 2)
      throw InputError("An average reference needs at least two good EEG channels.");
  }
  return montage;
}

std::string montageDefinition(const Montage& montage) {
  std::string text;
  for (const Trace& trace : montage.traces) {
    if (trace.weights.empty()) text += concat(trace.startsGroup ? "\n" : "", trace.label, "\n");
  }
  return text;
}

const Names<MontageKind>& montageNames() {
  using enum MontageKind;
  static const Names<MontageKind> names{
      {Referential, "referential", "Referential"},
      {Average, "average", "Average"},
      {Longitudinal, "longitudinal", "Longitudinal bipolar"},
      {InferiorTemporal, "inferior-temporal", "With inferior temporal chains"},
      {Transverse, "transverse", "Transverse bipolar"},
      {Circumferential, "circumferential", "Circumferential"},
      {Laplacian, "laplacian", "Surface Laplacian"},
      {Sources, "sources", "Source montage"},
      {LeftFrontal, "left-frontal", "MEG, left frontal"},
      {RightFrontal, "right-frontal", "MEG, right frontal"},
      {LeftTemporal, "left-temporal", "MEG, left temporal"},
      {RightTemporal, "right-temporal", "MEG, right temporal"},
      {LeftParietal, "left-parietal", "MEG, left parietal"},
      {RightParietal, "right-parietal", "MEG, right parietal"},
      {LeftOccipital, "left-occipital", "MEG, left occipital"},
      {RightOccipital, "right-occipital", "MEG, right occipital"},
      {Custom, "custom", "User-defined…"}};
  return names;
}

}  // namespace sourcescope
