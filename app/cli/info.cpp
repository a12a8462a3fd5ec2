#include "app/cli/info_other_files.h"
#include "app/cli/input.h"
#include "core/data/clock.h"

namespace sourcescope::cli {

namespace {

template <typename Value>
Json valueOrNull(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json referenceAsJson(const Channel& channel) {
  Json electrodes = Json::array();
  for (const Electrode& electrode : channel.reference) {
    electrodes.push_back({{"name", electrode.name},
                          {"position", electrode.position ? inMillimetres(*electrode.position) : Json()}});
  }
  return electrodes;
}

Json describeAsJson(const Recording& recording, Index samples) {
  Json json{{"sfreq", recording.samplingRate},
            {"n_times", samples},
            {"channels", Json::array()},
            {"events", Json::array()},
            {"conditions", Json::array()},
            {"simulated", recording.isSimulated()},
            {"n_epochs", recording.epochs.size()},
            {"start", recording.startClock ? Json(formatDateAndTime(*recording.startClock)) : Json()},
            {"files", recording.files},
            {"first_samp", recording.firstSample},
            {"highpass", valueOrNull(recording.highPass)},
            {"lowpass", valueOrNull(recording.lowPass)},
            {"line_freq", valueOrNull(recording.mains)},
            {"maxshield", recording.activeShielding}};
  for (const Channel& channel : recording.channels) {
    json["channels"].push_back({{"name", channel.name},
                                {"type", typeName(channel.type)},
                                {"unit", unitName(channel)},
                                {"bad", channel.bad},
                                {"position", channel.position ? inMillimetres(*channel.position) : Json()},
                                {"reference", referenceAsJson(channel)}});
  }
  for (const Event& event : recording.events) {
    json["events"].push_back({{"onset", event.onset},
                              {"duration", event.duration},
                              {"label", event.label},
                              {"code", valueOrNull(event.code)}});
  }
  for (const Evoked& condition : recording.conditions) json["conditions"].push_back(condition.name);
  return json;
}

std::string describeSpan(const TimeAxis& axis) {
  return concat(axis.samples, " samples, ", axis.start, " to ", formatNumber(axis.end(), 7), " s");
}

std::string referenceAsText(const Channel& channel) {
  std::vector<std::string> names;
  names.reserve(channel.reference.size());
  for (const Electrode& electrode : channel.reference) {
    const std::string place =
        electrode.position ? formatPosition(*electrode.position) : "an unknown electrode";
    names.push_back(electrode.name.empty() ? place : electrode.name);
  }
  return names.size() > 1 ? "the mean of " + listSome(names) : join(names, "");
}

void addAcquisitionRows(const Recording& recording, std::vector<std::vector<std::string>>& rows) {
  if (recording.highPass) rows.push_back({"High-pass", concat(*recording.highPass, " Hz")});
  if (recording.lowPass) rows.push_back({"Low-pass", concat(formatNumber(*recording.lowPass, 6), " Hz")});
  if (recording.mains) rows.push_back({"Mains", concat(*recording.mains, " Hz")});
  if (recording.firstSample != 0) rows.push_back({"First sample", concat(recording.firstSample)});
  std::map<std::string, std::vector<std::string>> referred;
  for (const Channel& channel : recording.channels) {
    if (!channel.reference.empty()) referred[referenceAsText(channel)].push_back(channel.name);
  }
  for (const auto& [reference, names] : referred)
    rows.push_back({"Reference", concat(reference, " for ", listSome(names))});
  std::map<std::pair<std::int64_t, std::string>, int> coded;
  for (const Event& event : recording.events) {
    if (event.code) ++coded[{*event.code, event.label}];
  }
  std::vector<std::string> codes;
  codes.reserve(coded.size());
  for (const auto& [kind, count] : coded) {
    const std::string name = kind.second == concat(kind.first) ? "" : concat(" = ", kind.second);
    codes.push_back(concat(kind.first, name, " (", count, ")"));
  }
  if (!codes.empty()) rows.push_back({"Event codes", join(codes, ", ")});
}

std::string describeAsText(const Recording& recording, Index samples) {
  std::map<std::string_view, int> counts;
  std::vector<std::string> bad;
  for (const Channel& channel : recording.channels) {
    ++counts[typeName(channel.type)];
    if (channel.bad) bad.push_back(channel.name);
  }
  std::vector<std::string> kinds;
  kinds.reserve(counts.size());
  for (const auto& [type, count] : counts) kinds.push_back(concat(count, " ", type));
  std::vector<std::vector<std::string>> rows{
      {"File", recording.name + (recording.isSimulated() ? " (simulated)" : "")},
      {"Sampling rate", formatNumber(recording.samplingRate, 6) + " Hz"},
      {"Channels", kinds.empty() ? "none" : join(kinds, ", ")},
      {"Bad", bad.empty() ? "none" : join(bad, ", ")},
      {"Projectors", concat(recording.projectors.size())},
      {"Head points", concat(recording.headPoints.size())},
      {"Events", concat(recording.events.size())}};
  addAcquisitionRows(recording, rows);
  if (recording.startClock) rows.push_back({"Start", formatDateAndTime(*recording.startClock)});
  if (!recording.epochs.empty()) rows.push_back({"Epochs", concat(recording.epochs.size())});
  if (recording.continuous && samples > 0) {
    rows.push_back({"Continuous", describeSpan({0, recording.samplingRate, samples})});
  }
  for (const Evoked& condition : recording.conditions) {
    const TimeAxis axis{condition.firstTime, recording.samplingRate, condition.data.cols()};
    rows.push_back(
        {"Condition", concat(condition.name, ": ", condition.trials, " trials, ", describeSpan(axis))});
  }
  return formatTable(rows);
}

Report runInfo(const Arguments& arguments) {
  if (auto other = describeOtherFile(arguments.file)) return std::move(*other);
  const OpenedData input = openInput(arguments);
  const Stream stream = annotatedInput(input);
  const Index samples = stream.samples->samples();
  Report report{describeAsJson(stream.header, samples), describeAsText(stream.header, samples),
                stream.header.warnings};
  addPlacement(report, input.placement);
  return report;
}

}  // namespace

Command infoCommand() {
  return {.name = "info",
          .help = "Describe a recording, or list a DICOM folder's series",
          .options = inputOptions(),
          .run = runInfo};
}

}  // namespace sourcescope::cli
