#pragma once

#include <QtTest>
#include <functional>
#include <string>

namespace sourcescope::test {

/// Makes a Qt Test class runnable under its file's name: `core_tests fif_test`.
bool registerSuite(const char* file, std::function<QObject*()> make);
/// Runs the suite that the first argument names, or all of them.
int runSuites(int argc, char** argv);

/// A path under the shared data, which is beside the checkout or in $SOURCESCOPE_SHARED.
std::string sharedData(const std::string& relative);
bool haveSharedData();
/// A path in the checkout, and the path of a built program.
std::string projectFile(const std::string& relative);
std::string builtProgram(const std::string& name);

/// The message of the `Error` that `action` throws; empty when it throws nothing.
template <typename Error, typename Action>
std::string messageOf(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

bool checkBelow(double value, double limit, const char* expression, const char* file, int line);
bool checkContains(const QString& text, const QString& part, const char* file, int line);
inline QString asText(const QString& text) {
  return text;
}
inline QString asText(const std::string& text) {
  return QString::fromStdString(text);
}
inline QString asText(const char* text) {
  return QString::fromUtf8(text);
}

}  // namespace sourcescope::test

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type.
#define REGISTER_SUITE(Suite) \
  const bool kRegistered##Suite = sourcescope::test::registerSuite(__FILE__, [] { return new Suite; })
// NOLINTEND(bugprone-macro-parentheses)

#define REQUIRE_SHARED_DATA()                                                         \
  if (!sourcescope::test::haveSharedData()) {                                         \
    if (qEnvironmentVariableIsSet("CI")) QFAIL("CI is set but ../shared is absent."); \
    QSKIP("../shared is absent.");                                                    \
  }

/// Fails for NaN too.
#define VERIFY_BELOW(value, limit) \
  if (!sourcescope::test::checkBelow(value, limit, #value, __FILE__, __LINE__)) return

#define VERIFY_CONTAINS(text, part)                                                                       \
  if (!sourcescope::test::checkContains(sourcescope::test::asText(text), sourcescope::test::asText(part), \
                                        __FILE__, __LINE__))                                              \
  return

/// The statement throws an InputError whose message holds `part`.
#define VERIFY_REFUSED(statement, part) \
  VERIFY_CONTAINS(sourcescope::test::messageOf<sourcescope::InputError>([&] { (void)(statement); }), part)
