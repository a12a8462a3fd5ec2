#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sourcescope {

/// A program calls this first; a library leaves such things to its host. A write beyond the limit on a file's
/// size (`ulimit -f`) then fails as on a full disk, where the system would end the process. On Windows the
/// console takes UTF-8, and a system that cannot give names and arguments in UTF-8 is an InputError.
void prepareProcess();

/// Whether standard error is a terminal, where a person can watch the progress.
bool errorsGoToTerminal();

/// Runs the program `name` from this program's own folder, with this one's input and output, and gives its
/// exit status. Nothing if it cannot be started or is killed.
std::optional<int> runCompanion(const std::string& name, std::vector<std::string> arguments);

std::optional<std::string> environmentVariable(const char* name);
/// Where this installation and other packages keep their data, in the order in which to look.
std::vector<std::string> sharedDataFolders();
/// Without a value it removes the variable. No other thread may be using the environment.
void setEnvironmentVariable(const char* name, const std::optional<std::string>& value);

}  // namespace sourcescope
