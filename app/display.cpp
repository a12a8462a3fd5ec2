#include "app/display.h"

#include <QIcon>
#include <QMessageBox>
#include <QOffscreenSurface>
#include <QOpenGLContext>
#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <span>

namespace sourcescope {
namespace {

constexpr const char* kCommandLineHint =
    "The command line does the same work without a display: see sourcescope-cli --help.";

// Qt aborts when a platform or its OpenGL cannot start. While one of these exists, `refuse` runs instead.
class FatalTrap {
 public:
  explicit FatalTrap(void (*refuse)()) : previous_(qInstallMessageHandler(handle)) { onFatal = refuse; }
  ~FatalTrap() { qInstallMessageHandler(previous_); }
  FatalTrap(const FatalTrap&) = delete;
  FatalTrap& operator=(const FatalTrap&) = delete;

 private:
  static void handle(QtMsgType type, const QMessageLogContext& context, const QString& message) {
    if (type == QtFatalMsg) onFatal();
    // Its remark that a plugin "was found" but not loaded sends people after the wrong cause.
    if (type != QtInfoMsg) std::cerr << qFormatLogMessage(type, context, message).toStdString() << '\n';
  }

  static inline void (*onFatal)() = nullptr;
  QtMessageHandler previous_;
};

// Qt may be half started, so no destructor may run.
[[noreturn]] void quitWithError(const QString& cause) {
  std::cerr << "error: " << cause.toStdString() << '\n' << kCommandLineHint << '\n';
  std::_Exit(1);
}

[[noreturn]] void refuseDisplay() {
  QStringList named;
  for (const char* variable : {"DISPLAY", "WAYLAND_DISPLAY"}) {
    if (!qEnvironmentVariableIsEmpty(variable)) named << variable + ("=" + qEnvironmentVariable(variable));
  }
  if (named.isEmpty())
    quitWithError("There is no display for the window. Start it on a desktop, or under ssh -X or xvfb-run.");
  if (!qEnvironmentVariableIsEmpty("QT_QPA_PLATFORM"))
    named << "QT_QPA_PLATFORM=" + qEnvironmentVariable("QT_QPA_PLATFORM");
  quitWithError(
      "The display cannot be opened (" + named.join(", ") +
      "). Check that it is running, that you may use it, and that Qt's plugin for it is installed.");
}

QString lackOfOpenGl() {
  return "The window needs OpenGL 3.2, which this display does not offer. Update the graphics driver, or use "
         "Mesa's software rendering: install libgl1-mesa-dri and set LIBGL_ALWAYS_SOFTWARE=1.";
}

bool hasOpenGl() {
  const FatalTrap trap([] { quitWithError(lackOfOpenGl()); });
  QSurfaceFormat format;
  format.setRenderableType(QSurfaceFormat::OpenGL);
  format.setVersion(3, 2);
  format.setProfile(QSurfaceFormat::CoreProfile);
  QOffscreenSurface surface;
  QOpenGLContext context;
  context.setFormat(format);
  if (!context.create() || context.format().version() < format.version()) return false;
  surface.setFormat(format);
  surface.create();
  return context.makeCurrent(&surface);
}

// The clinical report is drawn without a display. It also stands in for the other where there is none.
bool needsNoDisplay(std::string_view argument) {
  const auto is = [&](std::string_view name) { return argument.substr(0, argument.find('=')) == name; };
  const bool none =
      std::ranges::all_of(std::array{"DISPLAY", "WAYLAND_DISPLAY"}, qEnvironmentVariableIsEmpty);
  return is("--clinical-report") || (is("--report") && none);
}

bool asksOnlyForText(std::string_view argument) {
  return argument == "--help" || argument == "--help-all" || argument == "-h" || argument == "--version" ||
         argument == "-v";
}

}  // namespace

std::unique_ptr<QApplication> startApplication(int& argc, char** argv) {
  if (std::ranges::any_of(std::span(argv, argc), asksOnlyForText)) {
    qputenv("QT_QPA_PLATFORM", "minimal");
    // Qt's remarks on the missing desktop do not belong beside the help.
    qputenv("QT_LOGGING_RULES", "default.warning=false");
    return std::make_unique<QApplication>(argc, argv);
  }
  if (std::ranges::any_of(std::span(argv, argc), needsNoDisplay)) qputenv("QT_QPA_PLATFORM", "offscreen");
  const FatalTrap trap(refuseDisplay);
  auto application = std::make_unique<QApplication>(argc, argv);
  QApplication::setDesktopFileName("sourcescope");
  QApplication::setWindowIcon(QIcon(":/sourcescope.svg"));
  return application;
}

void requireOpenGl(bool unattended) {
  if (hasOpenGl()) return;
  std::cerr << "error: " << lackOfOpenGl().toStdString() << '\n' << kCommandLineHint << '\n';
  const QString platform = QApplication::platformName();
  if (!unattended && platform != "minimal" && platform != "offscreen")
    QMessageBox::critical(nullptr, "Sourcescope cannot start", lackOfOpenGl() + "\n\n" + kCommandLineHint);
  std::_Exit(1);
}

}  // namespace sourcescope
