#include "core/platform/process.h"
#include "core/base/text.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <csignal>
#include <cstdlib>
#include <filesystem>

namespace sourcescope {

void surviveFileSizeLimit() {
  std::signal(SIGXFSZ, SIG_IGN);
}

bool errorsGoToTerminal() {
  return isatty(STDERR_FILENO) != 0;
}

std::optional<int> runCompanion(const std::string& name, std::vector<std::string> arguments) {
  std::error_code unknown;
  arguments.insert(arguments.begin(),
                   std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path() / name);
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  pid_t child = 0;
  int status = 0;
  if (unknown || posix_spawn(&child, words[0], nullptr, nullptr, words.data(), environ) != 0 ||
      waitpid(child, &status, 0) != child || !WIFEXITED(status))
    return std::nullopt;
  return WEXITSTATUS(status);
}

std::optional<std::string> environmentVariable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) return std::nullopt;
  return value;
}

std::vector<std::string> sharedDataFolders() {
  std::vector<std::string> folders =
      split(environmentVariable("XDG_DATA_DIRS").value_or("") + ":/usr/local/share:/usr/share", ':');
  std::erase(folders, "");
  return folders;
}

void setEnvironmentVariable(const char* name, const std::optional<std::string>& value) {
  if (value) {
    setenv(name, value->c_str(), 1);
  } else {
    unsetenv(name);
  }
}

}  // namespace sourcescope
