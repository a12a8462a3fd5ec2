
#include <iostream>
#include <mutex>
#include <set>

#include "app/cli/input.h"
#include "app/experiments/paper_tables.h"
#include "core/io/open.h"
#include "core/io/output.h"
#include "core/platform/process.h"
#include "core/simulate/options.h"
#include "core/study/scanner_cleaning.h"

namespace sourcescope::cli {

namespace {

// Cleaning an hour takes minutes, so a person at a terminal is told how far it is.
Job progressOnTerminal() {
  if (!errorsGoToTerminal()) return {};
  return {.onProgress = [](std::string_view step, double fraction) {
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    std::cerr << concat("\033[K", step, " ", std::lround(100 * fraction), " %\r");
  }};
}

// Checked before the work, so that a bad name costs no time and leaves no file.
void requireFreshOutputs(const Arguments& arguments, const std::vector<std::string>& options,
                         const std::vector<std::string>& inputs) {
  for (const std::string& option : options) {
    if (!arguments.has(option)) continue;
    const OptionValue name = arguments.required(option);
    requireNotAnInput(name.text(), inputs);
    if (option != "out" && option != "truth-out") continue;
    std::vector<std::string> endings;
    for (const FileFormat& format : writableFormats())
      std::ranges::copy(format.extensions, std::back_inserter(endings));
    if (std::ranges::none_of(
            endings, [&](const std::string& ending) { return lowerCase(name.text()).ends_with(ending); }))
      name.refuse("a name that ends in one of " + join(endings, ", "));
  }
}

scanner::CleaningSettings cleaningSettingsFrom(const Arguments& arguments) {
  scanner::CleaningSettings settings = arguments.read(scanner::cleaningOptions());
  const std::vector<Setting>& own = scanner::findPulseMethod(settings.method).parameters;
  for (const auto& given : settings.values) {
    if (std::ranges::count(own, given.first, &Setting::id) == 0)
      throw UsageError(concat("--", given.first, " does not apply to --method ", settings.method, "."));
  }
  if (settings.method != "ksvd" && (arguments.has("dictionary") || arguments.has("dictionary-out")))
    throw UsageError("Only --method ksvd has dictionaries.");
  if (arguments.has("beats") && arguments.has("ecg")) throw UsageError("Give --beats or --ecg, not both.");
  if (arguments.has("beats")) settings.beats.given = scanner::openBeats(arguments.required("beats").text());
  return settings;
}

void addCleaningMeasures(Report& report, const scanner::Measures& measures, const std::string& label) {
  std::vector<std::vector<std::string>> rows;
  const auto add = [&](const char* key, const std::string& title, std::optional<double> value, double factor,
                       const char* unit) {
    if (!value) return;
    report.json["measures"][key] = *value;
    rows.push_back({title, concat(formatNumber(*value * factor, 3), unit)});
  };
  add("pi1", "PI₁ (heart harmonics, after / before)", measures.pi1, 1, " dB");
  add("rmse", "RMSE (removed)", measures.rmse, 1e6, " µV");
  if (const auto& truth = measures.truth) {
    add("pi2", "PI₂ (1 − correlation with the truth)", truth->pi2, 1, " dB");
    add("snr", "SNR of the extracted artifact", truth->snr, 1, " dB");
    add("error", "Error against the truth", truth->error, 1e6, " µV");
    add("eeg_to_error", "EEG-to-error ratio", truth->eegToError, 1, " dB");
    add("alpha_kept", "Alpha power over the truth's", truth->alphaKept, 1, "");
    add("erp_correlation", concat("ERP correlation (", label, ")"), truth->erpCorrelation, 1, "");
  }
  report.text += "\n" + formatTable(rows);
}

Report reportCleaning(const scanner::Cleaning& cleaning, const Stream& result, const std::string& out) {
  const scanner::Beats& beats = *cleaning.beats;
  Report report{.json = {{"method", cleaning.method->id},
                         {"sfreq", result.header.samplingRate},
                         {"n_times", result.samples->samples()},
                         {"scans", Json::array()},
                         {"pulse_artifact", beats.artifactFound},
                         {"beats",
                          {{"source", beats.source},
                           {"per_minute", beats.heartRate()},
                           {"recovered", beats.recovered},
                           {"times", beats.times}}},
                         {"notes", cleaning.notes}},
                .warnings = result.header.warnings};
  for (const scanner::Scan& scan : cleaning.prepared->scans) {
    const double rate = cleaning.prepared->input.header.samplingRate;
    Json entry{{"volumes", nullptr}, {"tr", nullptr}, {"marker", scan.marker}};
    if (const auto slice = scan.slice) {
      entry["slice_period"] = *slice / rate;
    } else {
      entry["volumes"] = std::ranges::count_if(scan.volumes, &scanner::Volume::whole);
      entry["tr"] = scan.period / rate;
    }
    report.json["scans"].push_back(entry);
  }
  if (cleaning.pulse.bound) report.json["bound"] = *cleaning.pulse.bound;
  report.text = concat("Wrote ", out, ": ", result.header.channels.size(), " channels, ",
                       result.samples->samples(), " samples at ", formatNumber(result.header.samplingRate, 6),
                       " Hz\nMethod: ", cleaning.method->title, "\n", join(cleaning.notes, "\n"), "\n");
  std::ranges::copy(cleaning.warnings, std::back_inserter(report.warnings));
  return report;
}

Report runClean(const Arguments& arguments) {
  const std::string out = arguments.required("out").text();
  const scanner::CleaningSettings settings = cleaningSettingsFrom(arguments);
  // The cleaning has these steps at their proper place within it. The others follow it.
  OpenedData input = openInput(arguments, {"bad", "lowpass", "resample"});
  const Stream& stream = input.placed;
  std::vector<std::string>& inputs = input.placed.header.files;
  std::optional<Stream> truth;
  if (arguments.has("truth")) {
    truth = openStream(arguments.required("truth").text());
    std::ranges::copy(truth->header.files, std::back_inserter(inputs));
  }
  for (const char* option : {"beats", "dictionary", "annotations", "layout"}) {
    if (arguments.has(option)) inputs.push_back(arguments.text(option));
  }
  requireFreshOutputs(arguments, {"out", "beats-out", "dictionary-out"}, inputs);
  const Job job = progressOnTerminal();
  const scanner::Cleaning cleaning = scanner::cleanRecording(stream, settings, job);
  const Stream result =
      namingFile(arguments.file, [&] { return preprocessed(cleaning.result(), input.steps); });
  Report report = reportCleaning(cleaning, result, out);
  for (const std::string& note : describeSteps(input.steps)) {
    report.json["notes"].push_back(note);
    report.text += note + "\n";
  }
  const std::string label = scanner::commonestStimulus(cleaning);
  addCleaningMeasures(
      report, scanner::measure(scanner::compare(cleaning, truth ? &*truth : nullptr, job), label), label);
  OutputSet extras(inputs);
  if (arguments.has("beats-out"))
    extras.add(arguments.text("beats-out")).append(scanner::formatBeats(cleaning.beats->times));
  if (arguments.has("dictionary-out"))
    extras.add(arguments.text("dictionary-out"))
        .append(scanner::formatDictionaries(*cleaning.pulse.dictionaries));
  std::ranges::copy(saveStream(out, result, job), std::back_inserter(report.warnings));
  extras.commit();
  if (job.onProgress) std::cerr << "\033[K";
  return report;
}

Report runSimulateScanner(const Arguments& arguments) {
  const std::string out = arguments.required("out").text();
  const ScanSimulation simulation = arguments.read(scanOptions());
  requireFreshOutputs(arguments, {"out", "truth-out", "beats-out"}, {});
  const SimulatedScan scan = simulateScan(simulation);
  const Stream& stream = scan.recording;
  OutputSet extras({});
  if (arguments.has("beats-out"))
    extras.add(arguments.text("beats-out")).append(scanner::formatBeats(scan.beats));
  const Warnings lost = saveStream(out, stream);
  if (arguments.has("truth-out")) saveStream(arguments.text("truth-out"), scan.truth);
  extras.commit();
  return {{{"simulated", true},
           {"seed", simulation.seed},
           {"sfreq", stream.header.samplingRate},
           {"n_times", stream.samples->samples()}},
          concat("Wrote ", out, ": simulated, ", stream.header.channels.size(), " channels, ",
                 stream.samples->samples(), " samples, ", scan.beats.size(), " beats, seed ", simulation.seed,
                 "\n"),
          lost};
}

Json paperFiguresAsJson(const scanner::PaperFigures& figures) {
  Json json = Json::object();
  for (const auto& [key, value] : {std::pair("snr", figures.snr), std::pair("rmse", figures.rmse),
                                   std::pair("pi1", figures.pi1), std::pair("pi2", figures.pi2)}) {
    if (value) json[key] = *value;
  }
  return json;
}

Report runValidateCleaning(const Arguments& arguments) {
  const int trials = arguments.has("trials") ? arguments.required("trials").integer(1, 100000) : 500;
  const auto cell = [](std::optional<double> value) { return value ? formatNumber(*value, 3) : "–"; };
  Report report{{{"simulated", true}, {"trials", trials}}};
  std::vector<std::vector<std::string>> first{
      {"Method", "Input SNR (dB)", "Output SNR (dB)", "Paper", "RMSE", "Paper"}};
  std::vector<std::vector<std::string>> second{{"Method", "PI₁ (dB)", "Paper", "PI₂ (dB)", "Paper"}};
  for (const scanner::PaperRow& row : scanner::rerunPaperTables(trials)) {
    report.json["rows"].push_back({{"method", row.method->id},
                                   {"input_snr", row.inputSnr},
                                   {"ours", paperFiguresAsJson(row.ours)},
                                   {"paper", paperFiguresAsJson(row.published)}});
    first.push_back({row.method->title, concat(row.inputSnr), cell(row.ours.snr), cell(row.published.snr),
                     cell(row.ours.rmse), cell(row.published.rmse)});
    if (row.inputSnr == 10)
      second.push_back({row.method->title, cell(row.ours.pi1), cell(row.published.pi1), cell(row.ours.pi2),
                        cell(row.published.pi2)});
  }
  report.text = concat("Simulated data; means over ", trials,
                       " trials, beside Abolghasemi and Ferdowsi (2015).\n\nTable 1\n", formatTable(first),
                       "\nTable 2, at an input SNR of 10 dB\n", formatTable(second));
  return report;
}

}  // namespace

Command cleanCommand() {
  const std::vector<Flag> files{
      {"out", "FILE", "Where to write, in the format of its ending"},
      {"beats", "FILE", "The heartbeats, one time in seconds a line, in place of detection"},
      {"beats-out", "FILE", "Also write the beats, to be corrected by hand"},
      {"dictionary-out", "FILE", "For ksvd: also write the dictionaries"},
      {"truth", "FILE", "The EEG without artifacts, to measure the error"}};
  return {.name = "clean",
          .help = "Remove the gradient and pulse artifacts from EEG recorded in an MR scanner",
          .options = inputOptions(flagsOf(scanner::cleaningOptions(), files)),
          .run = runClean};
}

Command simulateScannerCommand() {
  return {
      .name = "simulate-scanner",
      .help = "Simulate EEG with scanner artifacts",
      .takesFile = false,
      .options = flagsOf(scanOptions(), {{"out", "FILE", "Where to write, in the format of its ending"},
                                         {"truth-out", "FILE", "Also write the EEG without the artifacts"},
                                         {"beats-out", "FILE", "Also write the true beats"}}),
      .run = runSimulateScanner};
}

Command validateCleaningCommand() {
  return {.name = "validate-cleaning",
          .help = "Rerun Tables 1 and 2 of the paper on the pulse artifact, for all methods",
          .takesFile = false,
          .options = {{"trials", "N", "500 by default, as in the paper"}},
          .run = runValidateCleaning};
}

}  // namespace sourcescope::cli
