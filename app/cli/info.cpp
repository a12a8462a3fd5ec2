#include "app/cli/input.h"

namespace sourcescope::cli {

namespace {

Json describeAsJson(const Recording& recording) {
  Json json{{"sfreq", recording.samplingRate}, {"n_times", recording.conditions.front().data.cols()},
            {"channels", Json::array()},       {"events", Json::array()},
            {"conditions", Json::array()},     {"simulated", recording.truth.has_value()}};
  for (const Channel& channel : recording.channels) {
    json["channels"].push_back({{"name", channel.name},
                                {"type", typeName(channel.type)},
                                {"bad", channel.bad},
                                {"position", channel.position ? inMillimetres(*channel.position) : Json()}});
  }
  for (const Event& event : recording.events) {
    json["events"].push_back({{"onset", event.onset}, {"duration", event.duration}, {"label", event.label}});
  }
  for (const Condition& condition : recording.conditions) {
    if (!recording.continuous) json["conditions"].push_back(condition.name);
  }
  return json;
}

std::string describeAsText(const Recording& recording) {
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
      {"File", recording.name + (recording.truth ? " (simulated)" : "")},
      {"Sampling rate", formatNumber(recording.samplingRate, 6) + " Hz"},
      {"Channels", join(kinds, ", ")},
      {"Bad", bad.empty() ? "none" : join(bad, ", ")},
      {"Projectors", concat(recording.projectors.size())},
      {"Head points", concat(recording.headPoints.size())},
      {"Events", concat(recording.events.size())}};
  for (const Condition& condition : recording.conditions) {
    const TimeAxis axis{condition.firstTime, recording.samplingRate, condition.data.cols()};
    const std::string span = concat(axis.samples, " samples, ", axis.start, " to ", axis.end(), " s");
    rows.push_back(
        {recording.continuous ? "Continuous" : "Condition",
         recording.continuous ? span : concat(condition.name, ": ", condition.trials, " trials, ", span)});
  }
  return formatTable(rows);
}

}  // namespace

Command infoCommand() {
  return {.name = "info",
          .help = "Describe a recording",
          .options = namesOf(layoutOptions()),
          .run = [](const Arguments& arguments) {
            const Input input = openInput(arguments);
            const Recording recording = loadAll(input.stream);
            Report report{describeAsJson(recording), describeAsText(recording), recording.warnings};
            addPlacement(report, input.placement);
            return report;
          }};
}

}  // namespace sourcescope::cli
