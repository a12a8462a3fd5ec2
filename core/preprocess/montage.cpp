#include "core/preprocess/montage.h"

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/data/layout/electrode_names.h"
#include "core/preprocess/reference.h"

namespace sourcescope {
namespace {

constexpr std::array kLongitudinalChains{"Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1",
                                         "Fp2 F4 C4 P4 O2", "Fz Cz Pz"};
constexpr std::array kTransverseChains{"F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8",
                                       "P7 O1 O2 P8"};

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
    for (const std::string& name : splitOnSpace(chain)) {
      const std::optional<Index> next = findElectrode(channels, name);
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
      previous = next;
    }
    if (start > 0 && start < montage.traces.size()) montage.traces[start].startsGroup = true;
  }
  if (montage.traces.empty()) {
    throw InputError(
        "A bipolar montage needs channels with 10-20 names against one reference. Load a layout that "
        "names them, or define a montage.");
  }
  const size_t start = montage.traces.size();
  for (Index row = 0; row < std::ssize(channels); ++row) {
    const ChannelType type = channels[row].type;
    if (type == ChannelType::Eog || type == ChannelType::Ecg || type == ChannelType::Emg)
      montage.traces.push_back(
          {.label = channels[row].name, .channel = row, .startsGroup = montage.traces.size() == start});
  }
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
    for (const Trace& trace : traces)
      *out++ = sample[trace.channel] - (trace.reference     ? sample[*trace.reference]
                                        : trace.lessAverage ? average
                                                            : 0);
  }
  return result;
}

Montage makeMontage(const std::vector<Channel>& channels, MontageKind kind, const std::string& definition) {
  Montage montage;
  if (kind == MontageKind::Custom) {
    addDefined(montage, channels, definition);
  } else if (kind == MontageKind::Longitudinal || kind == MontageKind::Transverse) {
    addChains(montage, channels, kind == MontageKind::Longitudinal ? kLongitudinalChains : kTransverseChains);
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
  for (const Trace& trace : montage.traces) text += concat(trace.startsGroup ? "\n" : "", trace.label, "\n");
  return text;
}

const Names<MontageKind>& montageNames() {
  using enum MontageKind;
  static const Names<MontageKind> names{{Referential, "referential", "Referential"},
                                        {Average, "average", "Average"},
                                        {Longitudinal, "longitudinal", "Longitudinal bipolar"},
                                        {Transverse, "transverse", "Transverse bipolar"},
                                        {Laplacian, "laplacian", "Surface Laplacian"},
                                        {Custom, "custom", "User-defined…"}};
  return names;
}

}  // namespace sourcescope
