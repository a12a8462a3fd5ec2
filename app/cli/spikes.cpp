#include "app/cli/finding_outputs.h"
#include "app/cli/image_outputs.h"
#include "app/cli/image_report.h"
#include "app/cli/input.h"
#include "core/base/text.h"
#include "core/detect/spike_scan.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/study/cortex_stage.h"
#include "core/study/options.h"
#include "core/study/session/session_file.h"

namespace sourcescope::cli {
namespace {

struct SpikeSettings {
  int sensitivity = kUsualSensitivity;
  std::vector<double> like;
  bool marked = false;
  int clusters = 6;
  std::optional<SpikePhase> phase;
};

const Options<SpikeSettings>& spikeOptions() {
  using namespace values;
  using Settings = SpikeSettings;
  static const Options<Settings> options{
      declare({.id = "sensitivity", .help = "From 0, for the clearest spikes alone, to 100"}, integer(0, 100),
              &Settings::sensitivity),
      declare({.id = "like",
               .help = "In place of a scan, find more like the spikes at these seconds",
               .rivals = {"marked"}},
              numbers("S,…"), &Settings::like),
      declare({.id = "marked",
               .help = "In place of a scan, take the annotations spike, spike/1, spike/2 and so on",
               .bare = true},
              onOff(), &Settings::marked),
      declare({.id = "clusters", .help = "How many of the largest clusters to image"},
              integer(0, static_cast<int>(kMostFindings)), &Settings::clusters),
      declare({.id = "phase",
               .help = "What to image of each average, unless --time or --window says",
               .unset = "half-rise, or the peak if only that stands out from the noise"},
              oneOf(spikePhaseNames()), &Settings::phase)};
  return options;
}

// An average of spikes has its own baseline, and one condition.
Options<AnalysisSettings> clusterOptions() {
  Options<AnalysisSettings> options = analysisOptions();
  std::erase_if(options, [](const auto& option) {
    return option.about.id == "condition" || option.about.id == "minus";
  });
  return options;
}

SpikeScan scanAsAsked(const OpenedData& input, const SpikeSettings& wanted,
                      const AnalysisSettings& settings) {
  // The scan has filters of its own, so the later steps are only checked here.
  const StepContext context = stepContext({}, std::make_shared<StepMemory>());
  preprocessed(input.placed, input.steps, context);
  if (wanted.marked) return {};
  const Stream cleaned = preprocessed(input.placed, cleaningSteps(input.steps), context);
  std::vector<double> examples = wanted.like;
  const TimeAxis axis{0, cleaned.header.samplingRate, cleaned.samples->samples()};
  for (double& time : examples) time = peakNear(cleaned, axis.time(axis.sampleAt(time)));
  SpikeScan scan = examples.empty() ? scanForSpikes(cleaned, settings.channels)
                                    : findSimilarSpikes(cleaned, examples, settings.channels);
  scan.suggestions.sensitivity = wanted.sensitivity;
  return scan;
}

void listSpikes(Report& report, const std::vector<SpikeCluster>& clusters) {
  std::vector<std::pair<ClusterMember, int>> all;
  for (const SpikeCluster& cluster : clusters) {
    for (const ClusterMember& member : cluster.members) all.emplace_back(member, cluster.number);
  }
  std::ranges::stable_sort(all, {}, [](const auto& entry) { return entry.first.time; });
  std::vector<std::vector<std::string>> rows{{"Time (s)", "Channel", "Score", "Cluster"}};
  for (const auto& [member, cluster] : all) {
    const bool scanned = !member.channel.empty();
    report.json["spikes"].push_back({{"time", member.time},
                                     {"channel", scanned ? Json(member.channel) : Json()},
                                     {"score", scanned ? Json(member.score) : Json()},
                                     {"cluster", cluster}});
    rows.push_back({formatNumber(member.time, 9), member.channel,
                    scanned ? formatNumber(member.score, 3) : "", concat(cluster)});
  }
  if (!all.empty()) report.text += "\n" + formatTable(rows);
}

void listClusters(Report& report, const SpikeStudy& study, double seconds) {
  for (const SpikeCluster& cluster : study.clusters) {
    Json json{{"cluster", cluster.number},
              {"name", cluster.name()},
              {"count", cluster.count()},
              {"per_minute", 60 * static_cast<double>(cluster.count()) / seconds},
              {"peaks", Json::array()}};
    const auto imaged = std::ranges::find_if(
        study.findings, [&](const ShownFinding& shown) { return shown.kept.name == cluster.name(); });
    if (imaged != study.findings.end()) {
      const Report own = reportFinding(*imaged);
      json.update(own.json);
      report.text += own.text;
      for (const std::string& warning : own.warnings) {
        if (imaged == study.findings.begin() && std::ranges::count(report.warnings, warning) == 0)
          report.warnings.push_back(warning);
      }
    }
    report.json["clusters"].push_back(std::move(json));
  }
}

Report runSpikes(const Arguments& arguments) {
  refuseRivalOptions(arguments);
  refuseRivals(
      spikeOptions(), [&](const std::string& name) { return arguments.has(name); }, "--");
  const SpikeSettings wanted = arguments.read(spikeOptions());
  Arguments ofImage = arguments;
  ofImage.options.erase("bad");
  AnalysisSettings settings = ofImage.read(clusterOptions());
  const AnatomySettings anatomy = withMriOfCortex(settings).anatomy;
  requireMriForItsOptions(arguments, anatomy);
  checkFindingOutputs(arguments, &anatomy);
  if (arguments.has("save-session") && !arguments.text("save-session").ends_with(kSessionEnding))
    arguments.required("save-session").refuse(concat("a name that ends in ", kSessionEnding));
  const Parameters checked(findMethod(settings.method.id).parameters, settings.method.values);
  const OpenedData input = openInput(arguments);
  const Recording& header = input.placed.header;
  const SpikeScan scan = namingFile(arguments.file, [&] { return scanAsAsked(input, wanted, settings); });

  Imaging imaging;
  imaging.data.emplace().source = input.source;
  imaging.data->steps = input.steps;
  imaging.panes = {{std::exchange(settings.method, {})}};
  imaging.settings = settings;
  const SpikeMarks marks{scan.suggestions, wanted.marked ? header.events : std::vector<Event>()};
  const SpikeStudy study =
      imageClusters(marks.clusters(), input.placed, imaging, wanted.phase, wanted.clusters);

  const double seconds = wanted.marked
                             ? static_cast<double>(input.placed.samples->samples()) / header.samplingRate
                             : scan.suggestions.seconds;
  const std::string summary = describeClusters(study.clusters, scan.suggestions);
  Report report{.json = {{"summary", summary},
                         {"seconds", seconds},
                         {"spikes", Json::array()},
                         {"clusters", Json::array()},
                         {"notes", scan.notes}},
                .text = summary + "\n"};
  for (const std::string& note : scan.notes) report.text += note + "\n";
  for (const Warnings& more : {header.warnings, scan.warnings, study.warnings})
    std::ranges::copy(more, std::back_inserter(report.warnings));
  if (!scan.suggestions.unscanned.empty()) report.warnings.push_back(scan.suggestions.unscanned);
  listClusters(report, study, seconds);
  listSpikes(report, study.clusters);

  Session session = sessionOfSpikes(imaging, study, scan.suggestions, input.placed);
  std::vector<ShownFinding> shown;
  std::ranges::copy_if(study.findings, std::back_inserter(shown),
                       [](const ShownFinding& one) { return one.kept.shown; });
  report.record.inputs = header.files;
  deliverFindings(report, std::move(session), shown, arguments);
  return report;
}

Report runFindings(const Arguments& arguments) {
  checkFindingOutputs(arguments, nullptr);
  const Session session = openSession(arguments.file);
  if (const std::vector<std::string> missing = missingFiles(session); !missing.empty())
    throw InputError(concat(missing.front(), ": The file does not exist, and ", arguments.file,
                            " needs it. Put it back, or open the session in the window, which asks for it."));
  const std::vector<ShownFinding> findings = makeFindings(findingsOf(session));
  Report report{.json = {{"findings", Json::array()}},
                .text = concat(findings.size(), findings.size() == 1 ? " finding\n" : " findings\n")};
  for (const ShownFinding& shown : findings) {
    const Report own = reportFinding(shown);
    report.json["findings"].push_back(own.json);
    report.text += own.text;
  }
  report.warnings = changedFiles(session, pathsOf(session));
  report.record.inputs = {arguments.file};
  deliverFindings(report, session, findings, arguments);
  return report;
}

}  // namespace

Command spikesCommand() {
  const std::vector<Flag> own{
      {"save-session", "FILE.sourcescope",
       "Save the spikes and their images as a session, to review them in the window"}};
  return {.name = "spikes",
          .help = "Suggest spikes and sharp waves, group them, and image each cluster",
          .options = inputOptions(flagsOf(clusterOptions(), findingOptions(flagsOf(spikeOptions(), own)))),
          .run = runSpikes};
}

Command findingsCommand() {
  return {.name = "findings",
          .help = "Compute the findings that a session keeps, and report or export them",
          .options = findingOptions(),
          .run = runFindings,
          .fileName = "SESSION",
          .fileHelp = "The session"};
}

}  // namespace sourcescope::cli
