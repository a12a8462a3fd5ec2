#include "core/platform/process.h"

#include "core/platform/system_calls.h"

namespace sourcescope {

std::vector<std::string> sharedDataFolders() {
  std::vector<std::string> folders = system_calls::dataFolders();
  // An installation that may be moved brings its data along.
  if (const std::filesystem::path program = system_calls::programFile(); !program.empty())
    folders.insert(folders.begin(), (program.parent_path().parent_path() / "share").string());
  return folders;
}

}  // namespace sourcescope
