#pragma once

#include <linux/securebits.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <QProcess>
#include <map>

#include "core/io/files.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

// The command line in adverse conditions.
namespace sourcescope::test {

struct Conditions {
  rlim_t memoryBytes = RLIM_INFINITY;
  rlim_t fileBytes = RLIM_INFINITY;
  bool unprivileged = false;  ///< Root gives up the capabilities that override permissions.
  const char* locale = "C.UTF-8";
};

/// Starts it in `folder`.
inline void startCli(QProcess& process, const std::string& folder, const std::vector<std::string>& arguments,
                     const Conditions& conditions = {}) {
  QStringList words;
  for (const std::string& argument : arguments) words << asText(argument);
  QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
  environment.insert("LC_ALL", conditions.locale);
  // OpenBLAS reserves address space for every core.
  environment.insert("OPENBLAS_NUM_THREADS", "1");
  process.setProcessEnvironment(environment);
  process.setWorkingDirectory(asText(folder));
  process.setChildProcessModifier([conditions] {
    for (const auto& [resource, most] :
         {std::pair(RLIMIT_AS, conditions.memoryBytes), std::pair(RLIMIT_FSIZE, conditions.fileBytes)}) {
      const rlimit limit{most, most};
      if (most != RLIM_INFINITY && setrlimit(resource, &limit) != 0) _exit(99);
    }
    if (conditions.unprivileged && geteuid() == 0 && prctl(PR_SET_SECUREBITS, SECBIT_NOROOT) != 0) _exit(99);
  });
  process.start(asText(builtProgram("sourcescope-cli")), words);
}

/// The status is -1 after a signal.
inline CliResult runCliIn(const std::string& folder, const std::vector<std::string>& arguments,
                          const Conditions& conditions = {}) {
  QProcess process;
  startCli(process, folder, arguments, conditions);
  if (!process.waitForFinished(-1) || process.exitStatus() != QProcess::NormalExit) return {};
  return {process.exitCode(), process.readAllStandardOutput(), process.readAllStandardError()};
}

/// Every file in a folder and below it, hidden ones too, with its bytes.
inline std::map<std::string, QByteArray> contentsOf(const std::string& folder) {
  std::map<std::string, QByteArray> contents;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    QFile file(entry.path());
    if (entry.is_regular_file() && file.open(QIODevice::ReadOnly)) contents[entry.path()] = file.readAll();
  }
  return contents;
}

}  // namespace sourcescope::test
