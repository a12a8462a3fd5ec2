#include "tests/support/suite.h"

#include <filesystem>
#include <map>

namespace sourcescope::test {

namespace {

std::map<std::string, std::function<QObject*()>>& suites() {
  static std::map<std::string, std::function<QObject*()>> all;
  return all;
}

}  // namespace

bool registerSuite(const char* file, std::function<QObject*()> make) {
  return suites().emplace(std::filesystem::path(file).stem(), std::move(make)).second;
}

int runSuites(int argc, char** argv) {
  // The user's cache stays as it is, and the user's own fsaverage has no say in a result.
  qputenv("XDG_CACHE_HOME", BINARY_DIRECTORY "/../test-cache");
  qputenv("SOURCESCOPE_FSAVERAGE", "none");
  qputenv("SOURCESCOPE_CACHE_MB", "0");
  if (argc > 1 && !suites().contains(argv[1])) qFatal("There is no suite %s.", argv[1]);
  int failures = 0;
  for (const auto& [name, make] : suites()) {
    if (argc > 1 && name != argv[1]) continue;
    const std::unique_ptr<QObject> suite(make());
    failures += argc > 1 ? QTest::qExec(suite.get(), argc - 1, argv + 1) : QTest::qExec(suite.get());
  }
  return failures == 0 ? 0 : 1;
}

std::string sharedData(const std::string& relative) {
  return qEnvironmentVariable("SOURCESCOPE_SHARED", SOURCE_DIRECTORY "/../shared").toStdString() + "/data/" +
         relative;
}

bool haveSharedData() {
  return std::filesystem::is_directory(sharedData(""));
}

std::string projectFile(const std::string& relative) {
  return SOURCE_DIRECTORY "/" + relative;
}

std::string builtProgram(const std::string& name) {
  return BINARY_DIRECTORY "/" + name;
}

bool checkBelow(double value, double limit, const char* expression, const char* file, int line) {
  if (qEnvironmentVariableIsSet("SOURCESCOPE_SHOW_BOUNDS"))
    qInfo("%s:%d: %g, bound %g", file, line, value, limit);
  const QString detail = QStringLiteral("%1 is not below %2").arg(value).arg(limit);
  return QTest::qVerify(value < limit, expression, qPrintable(detail), file, line);
}

bool checkContains(const QString& text, const QString& part, const char* file, int line) {
  const QString detail = QStringLiteral("\"%1\" does not contain \"%2\"").arg(text, part);
  return QTest::qVerify(text.contains(part), "contains", qPrintable(detail), file, line);
}

}  // namespace sourcescope::test
