#pragma once

#include <nlohmann/json.hpp>
#include "core/study/reconstruction.h"
#include "core/study/session/export_record.h"

namespace sourcescope::cli {

using Json = nlohmann::ordered_json;

/// An option as the command line shows it.
struct Flag {
  std::string name;
  std::string placeholder;  ///< Such as "X,Y,Z".
  std::string help;
  bool repeats = false;
  bool bare = false;  ///< It takes no value.
};

/// Its help ends with the default.
Flag flagOf(const Setting& setting);

/// What the user typed after a command's name.
struct Arguments {
  std::string file;
  std::vector<std::string> files;  ///< Of a command that takes many; `file` is then the first.
  std::string target;              ///< The second file of a command that takes two.
  std::map<std::string, std::vector<std::string>> options;

  [[nodiscard]] bool has(const std::string& name) const { return options.contains(name); }
  /// Empty when it was not given.
  [[nodiscard]] std::string text(const std::string& name) const;
  /// A UsageError when it was not given.
  [[nodiscard]] OptionValue required(const std::string& name) const;
  /// `--out`, or empty. It is a UsageError to name an input there.
  [[nodiscard]] std::string output() const;

  template <typename Settings>
  [[nodiscard]] Settings read(const Options<Settings>& known, Settings settings = {}) const {
    for (const auto& [name, texts] : options) {
      for (const std::string& value : texts) applyOption(known, settings, name, value);
    }
    return settings;
  }
};

/// A command's result, for scripts and for people.
struct Report {
  Json json = Json::object();
  std::string text;
  Warnings warnings;
  ExportRecord record;  ///< What the command knows beyond its arguments.
};

/// To add one, write its file and list it in program.cpp.
struct Command {
  std::string name;
  std::string help;
  bool takesFile = true;
  std::vector<Flag> options;
  std::function<Report(const Arguments&)> run;
  /// The help for OUT, if that follows FILE.
  std::string targetHelp;
  std::string fileName = "FILE";
  std::string fileHelp = "The recording";
  bool takesMany = false;
};

template <typename Settings>
std::vector<Flag> flagsOf(const Options<Settings>& options, std::vector<Flag> names = {}) {
  for (const auto& option : options) names.push_back(flagOf(option.about));
  return names;
}

Json inMillimetres(const Point& position);
/// Columns padded to line up; the first row is the heading.
std::string formatTable(const std::vector<std::vector<std::string>>& rows);

Command infoCommand();
Command layoutCommand();
Command eventsCommand();
Command preprocessCommand();
Command averageCommand();
Command spectrumCommand();
Command convertCommand();
Command forwardCommand();
Command coregisterCommand();
Command imageCommand();
Command resolutionCommand();
Command runCommand();
Command spikesCommand();
Command findingsCommand();
Command groupCommand();
Command icaCommand();
Command componentsCommand();
Command methodsCommand();
Command formatsCommand();
Command simulateCommand();
Command validateCommand();
Command phantomCommand();
Command cleanCommand();
Command simulateScannerCommand();
Command validateCleaningCommand();

}  // namespace sourcescope::cli
