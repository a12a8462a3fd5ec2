#include "app/cli/records.h"

#include "core/base/schema.h"
#include "core/io/inputs.h"
#include "core/io/map_file.h"

namespace sourcescope::cli {

namespace {

bool namesAnExport(const std::string& option) {
  if (option == "leave-out") return false;
  return option == "out" || option == "report" || option.ends_with("-out") || option.ends_with("-csv");
}

void addInput(ExportRecord& record, const std::string& path) {
  if (std::error_code unreadable;
      std::filesystem::exists(path, unreadable) && std::ranges::count(record.inputs, path) == 0)
    record.inputs.push_back(path);
}

std::vector<std::string> exportsOf(const Arguments& arguments) {
  std::vector<std::string> outputs;
  if (!arguments.target.empty()) outputs.push_back(arguments.target);
  for (const auto& [name, texts] : arguments.options) {
    if (namesAnExport(name)) std::ranges::remove_copy(texts, std::back_inserter(outputs), "");
  }
  return outputs;
}

void requireOwnPlaces(const std::vector<std::string>& exports, const Arguments& arguments) {
  std::vector<Path> written(exports.begin(), exports.end());
  for (const std::string& output : exports) {
    written.push_back(recordPath(output));
    requireNotAnInput(written.back(), {&arguments.file, 1});
  }
  if (!arguments.text("save-session").empty()) written.emplace_back(arguments.text("save-session"));
  for (const Path& companion : companionsOfMap(arguments.text("out"))) {
    if (companion != arguments.text("out")) written.push_back(companion);
  }
  std::set<Path> places;
  for (const Path& path : written) {
    std::error_code unreadable;
    const Path place = std::filesystem::weakly_canonical(std::filesystem::absolute(path), unreadable);
    if (!unreadable && !places.insert(place).second)
      throw UsageError(path.string() +
                       ": This would be written twice. Choose a name that no other output has.");
  }
}

// A command may fail after it has replaced one of its outputs, whose old record would then be false.
Report runOrDropRecords(const Command& command, const Arguments& arguments,
                        const std::vector<std::string>& exports) {
  std::error_code missing;
  std::map<std::string, std::filesystem::file_time_type> times;
  for (const std::string& output : exports) times[output] = std::filesystem::last_write_time(output, missing);
  try {
    return command.run(arguments);
  } catch (...) {
    for (const auto& [output, time] : times) {
      if (std::filesystem::last_write_time(output, missing) != time)
        std::filesystem::remove(recordPath(output), missing);
    }
    throw;
  }
}

void hideFileNames(Json& json, const std::vector<std::string>& files) {
  if (json.is_string()) json = withoutFileNames(json, files);
  if (!json.is_structured()) return;
  for (Json& part : json) hideFileNames(part, files);
}

}  // namespace

std::vector<Flag> withRecordOptions(const Command& command) {
  std::vector<Flag> options = command.options;
  if (!command.targetHelp.empty() || std::ranges::any_of(options, namesAnExport, &Flag::name))
    options.push_back(
        {"patient-details", "keep|omit",
         "omit leaves the recording's date and the input files' names out of what is written and printed"});
  return options;
}

bool keepsPatientDetails(const Arguments& arguments) {
  return !arguments.has("patient-details") ||
         values::onOff("omit", "keep").read(arguments.required("patient-details"));
}

Report runAndRecord(const Command& command, const Arguments& arguments) {
  const bool patientDetails = keepsPatientDetails(arguments);
  const std::vector<std::string> outputs = exportsOf(arguments);
  requireOwnPlaces(outputs, arguments);
  Report report = runOrDropRecords(command, arguments, outputs);
  ExportRecord& record = report.record;
  record.what = "sourcescope-cli " + command.name;
  record.patientDetails = patientDetails;
  addInput(record, arguments.file);
  for (const Flag& option : command.options) {
    if (!arguments.has(option.name) || option.name == "save-session" || namesAnExport(option.name)) continue;
    // Free text may name the patient.
    if (!patientDetails && (option.name == "indication" || option.name == "conclusion")) continue;
    for (const std::string& text : arguments.options.at(option.name)) {
      record.options.emplace_back(option.name, text);
      if (option.placeholder.starts_with("FILE")) addInput(record, text);
    }
  }
  for (const std::string& output : outputs)
    std::ranges::copy(saveExportRecord(output, record), std::back_inserter(report.warnings));
  if (patientDetails) return report;
  hideFileNames(report.json, record.inputs);
  report.text = withoutFileNames(report.text, record.inputs);
  for (std::string& warning : report.warnings) warning = withoutFileNames(warning, record.inputs);
  return report;
}

}  // namespace sourcescope::cli
