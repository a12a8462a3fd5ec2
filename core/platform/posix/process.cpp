#include "core/platform/process.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <csignal>
#include <cstdlib>

#include "core/platform/posix/differences.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

void prepareProcess() {
  std::signal(SIGXFSZ, SIG_IGN);
}

bool errorsGoToTerminal() {
  return isatty(STDERR_FILENO) != 0;
}

std::optional<int> runCompanion(const std::string& name, std::vector<std::string> arguments) {
  const std::filesystem::path program = system_calls::programFile();
  if (program.empty()) return std::nullopt;
  arguments.insert(arguments.begin(), program.parent_path() / name);
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  pid_t child = 0;
  int status = 0;
  if (posix_spawn(&child, words[0], nullptr, nullptr, words.data(), system_calls::environment()) != 0 ||
      waitpid(child, &status, 0) != child || !WIFEXITED(status))
    return std::nullopt;
  return WEXITSTATUS(status);
}

std::optional<std::string> environmentVariable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) return std::nullopt;
  return value;
}

void setEnvironmentVariable(const char* name, const std::optional<std::string>& value) {
  if (value) {
    setenv(name, value->c_str(), 1);
  } else {
    unsetenv(name);
  }
}

}  // namespace sourcescope
