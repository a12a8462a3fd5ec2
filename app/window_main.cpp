#include <QApplication>
#include <QCommandLineParser>
#include <QTimer>
#include <iostream>

#include "ui/main_window.h"

namespace {

// Waits for the results, saves the picture, waits for that, and quits: with status 1 after any failure.
void takeScreenshot(sourcescope::ui::MainWindow& window, const QString& path) {
  auto status = std::make_shared<int>(0);
  QObject::connect(&window, &sourcescope::ui::MainWindow::failed, [status](const QString& message) {
    std::cerr << "error: " << message.toStdString() << '\n';
    *status = 1;
  });
  auto* poll = new QTimer(&window);
  QObject::connect(poll, &QTimer::timeout, [&window, path, status, saved = false]() mutable {
    if (window.busy()) return;
    if (std::exchange(saved, true)) {
      QCoreApplication::exit(*status);
    } else {
      window.savePicture(path);
    }
  });
  poll->start(100);
}

}  // namespace

int main(int argc, char** argv) {
  sourcescope::initialiseCompute();
  const QApplication application(argc, argv);
  QApplication::setApplicationName("Sourcescope");
  QApplication::setOrganizationName("Sourcescope");
  QApplication::setApplicationVersion(SOURCESCOPE_VERSION);

  QCommandLineParser parser;
  parser.setApplicationDescription("Interactive MEG and EEG source imaging.");
  parser.addPositionalArgument("FILE", "A recording. Without one, a simulated demo opens.", "[FILE]");
  parser.addOption(
      {"screenshot", "Wait for the results, save a picture of the window, and quit.", "OUT.png"});
  parser.addHelpOption();
  parser.addVersionOption();
  if (!parser.parse(QApplication::arguments()) || parser.positionalArguments().size() > 1) {
    std::cerr << "error: "
              << (parser.errorText().isEmpty() ? "Give one file at most." : parser.errorText().toStdString())
              << '\n';
    return 2;
  }
  parser.process(application);

  sourcescope::ui::MainWindow window;
  if (parser.isSet("screenshot")) takeScreenshot(window, parser.value("screenshot"));
  if (parser.positionalArguments().isEmpty()) {
    window.openDemo();
  } else {
    window.openFile(parser.positionalArguments().front());
  }
  window.show();
  return QApplication::exec();
}
