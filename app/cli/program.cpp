#include "app/cli/program.h"

#include <CLI/CLI.hpp>

#include "app/cli/records.h"

namespace sourcescope::cli {
namespace {

enum ExitStatus { kDone = 0, kInputRefused = 1, kWrongUsage = 2 };

std::string helpEntry(const std::string& name, const std::string& text) {
  constexpr size_t kColumn = 30;
  const std::string left = "  " + name;
  return left.size() < kColumn ? concat(left, std::string(kColumn - left.size(), ' '), text, "\n")
                               : concat(left, "\n", std::string(kColumn, ' '), text, "\n");
}

// CLI11's own layout differs between its versions, and the manual page is made from this one.
std::string helpOf(const CLI::App* app, const std::string& name, CLI::AppFormatMode /*mode*/) {
  std::string usage = concat("Usage: ", name, " [OPTIONS]");
  std::string positionals;
  std::string options;
  std::string commands;
  for (const CLI::Option* option : app->get_options()) {
    if (option->get_positional()) {
      const bool many = option->get_expected_max() > 1;
      usage += concat(" ", option->get_name(true), many ? "..." : "");
      positionals += helpEntry(concat(option->get_name(true), many ? " ..." : "", " REQUIRED"),
                               option->get_description());
    } else {
      const std::string value = option->get_items_expected_max() > 0 ? option->get_type_name() : "";
      options += helpEntry(concat(option->get_name(false, true), value.empty() ? "" : " ", value),
                           option->get_description());
    }
  }
  for (const CLI::App* command : app->get_subcommands({}))
    commands += helpEntry(command->get_name(), command->get_description());
  const auto part = [](const char* title, const std::string& entries) {
    return entries.empty() ? "" : concat("\n", title, ":\n", entries);
  };
  return concat(app->get_description(), "\n", usage, commands.empty() ? "" : " SUBCOMMAND", "\n",
                part("Positionals", positionals), part("Options", options), part("Subcommands", commands),
                "\n");
}

void addSubcommand(CLI::App& app, const Command& command, Arguments& arguments, bool& asJson) {
  CLI::App* parser = app.add_subcommand(command.name, command.help);
  if (command.takesMany) {
    parser->add_option(command.fileName, arguments.files, command.fileHelp)->required()->type_name("");
    parser->final_callback([&arguments] { arguments.file = arguments.files.front(); });
  } else if (command.takesFile) {
    parser->add_option(command.fileName, arguments.file, command.fileHelp)->required()->type_name("");
  }
  if (!command.targetHelp.empty())
    parser->add_option("OUT", arguments.target, command.targetHelp)->required()->type_name("");
  parser->add_flag("--json", asJson, "Print one JSON object");
  for (const Flag& option : withRecordOptions(command)) {
    CLI::Option* added =
        option.bare ? parser->add_flag(concat("--", option.name, "{yes}"), option.help)
                    : parser->add_option("--" + option.name, option.help)->type_name(option.placeholder);
    added
        ->multi_option_policy(option.repeats ? CLI::MultiOptionPolicy::TakeAll
                                             : CLI::MultiOptionPolicy::Throw)
        ->each([&arguments, name = option.name](const std::string& text) {
          arguments.options[name].push_back(text);
        });
  }
}

void printReport(Report report, bool asJson, std::ostream& out, std::ostream& errors) {
  for (const std::string& warning : report.warnings) errors << "warning: " << warning << '\n';
  report.json["warnings"] = report.warnings;
  out << (asJson ? report.json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n" : report.text);
  if (!out.flush()) throw InputError("The result could not be written to standard output.");
}

int runCommandLine(int argc, const char* const* argv, std::ostream& out, std::ostream& errors) {
  CLI::App app("MEG and EEG source imaging. Lengths are mm in head coordinates, times are seconds.",
               "sourcescope-cli");
  app.formatter_fn(helpOf);
  app.set_version_flag("--version", "Sourcescope " SOURCESCOPE_VERSION);
  app.require_subcommand(1);
  const std::vector<Command> commands = allCommands();
  Arguments arguments;
  bool asJson = false;
  for (const Command& command : commands) addSubcommand(app, command, arguments, asJson);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error, out, errors) == 0 ? kDone : kWrongUsage;
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) printReport(runAndRecord(command, arguments), asJson, out, errors);
  }
  return kDone;
}

}  // namespace
std::vector<Command> allCommands() {
  return {
      infoCommand(),
      convertCommand(),
      layoutCommand(),
      eventsCommand(),
      preprocessCommand(),
      averageCommand(),
      spectrumCommand(),
      forwardCommand(),
      coregisterCommand(),
      imageCommand(),
      runCommand(),
      spikesCommand(),
      findingsCommand(),
      groupCommand(),
      resolutionCommand(),
      componentsCommand(),
      icaCommand(),
      methodsCommand(),
      formatsCommand(),
      simulateCommand(),
      validateCommand(),
      phantomCommand(),
      cleanCommand(),
      simulateScannerCommand(),
      validateCleaningCommand(),
  };
}

int runProgram(int argc, const char* const* argv, std::ostream& out, std::ostream& errors) {
  try {
    return runCommandLine(argc, argv, out, errors);
  } catch (const UsageError& error) {
    errors << "error: " << error.what() << '\n';
    return kWrongUsage;
  } catch (const std::bad_alloc&) {
    errors << "error: There is not enough memory. Use a coarser grid or less data.\n";
    return kInputRefused;
  } catch (const std::exception& error) {
    errors << "error: " << error.what() << '\n';
    return kInputRefused;
  }
}

}  // namespace sourcescope::cli
