#include "app/cli/records.h"

namespace sourcescope::cli {

namespace {

bool namesAnExport(const std::string& option) {
  return option == "out" || option.ends_with("-out") || option.ends_with("-csv");
}

void addInput(ExportRecord& record, const std::string& path) {
  if (std::error_code unreadable;
      std::filesystem::exists(path, unreadable) && std::ranges::count(record.inputs, path) == 0)
    record.inputs.push_back(path);
}

}  // namespace

std::vector<OptionName> withRecordOptions(const Command& command) {
  std::vector<OptionName> options = command.options;
  if (!command.targetHelp.empty() || std::ranges::any_of(options, namesAnExport, &OptionName::name))
    options.push_back({"patient-details", "keep|omit",
                       "omit leaves the recording's date and the input files' names out of what is written"});
  return options;
}

bool keepsPatientDetails(const Arguments& arguments) {
  return !arguments.has("patient-details") ||
         arguments.required("patient-details").choice<bool>({{"omit"}, {"keep"}});
}

Report runAndRecord(const Command& command, const Arguments& arguments) {
  const bool patientDetails = keepsPatientDetails(arguments);
  Report report = command.run(arguments);
  ExportRecord& record = report.record;
  record.what = "sourcescope-cli " + command.name;
  record.patientDetails = patientDetails;
  addInput(record, arguments.file);
  std::vector<std::string> outputs;
  if (!arguments.target.empty()) outputs.push_back(arguments.target);
  for (const OptionName& option : command.options) {
    if (!arguments.has(option.name) || option.name == "save-session") continue;
    for (const std::string& text : arguments.options.at(option.name)) {
      if (namesAnExport(option.name)) {
        outputs.push_back(text);
        continue;
      }
      record.options.emplace_back(option.name, text);
      if (option.placeholder.starts_with("FILE")) addInput(record, text);
    }
  }
  for (const std::string& output : outputs)
    std::ranges::copy(saveExportRecord(output, record), std::back_inserter(report.warnings));
  return report;
}

}  // namespace sourcescope::cli
