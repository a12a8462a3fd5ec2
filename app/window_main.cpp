#include <QApplication>
#include <QCommandLineParser>
#include <QTimer>
#include <csignal>
#include <iostream>

#include "app/display.h"
#include "ui/main_window.h"

namespace {

// Waits for the results, saves each output in turn, and quits: with status 1 after any failure.
void saveAndQuit(sourcescope::ui::MainWindow& window, QString picture, QString report) {
  auto status = std::make_shared<int>(0);
  QObject::connect(&window, &sourcescope::ui::MainWindow::failed, [status](const QString& message) {
    std::cerr << "error: " << message.toStdString() << '\n';
    *status = 1;
  });
  auto* poll = new QTimer(&window);
  QObject::connect(poll, &QTimer::timeout,
                   [&window, picture = std::move(picture), report = std::move(report), status]() mutable {
                     if (window.busy()) return;
                     if (!picture.isEmpty()) {
                       window.savePicture(std::exchange(picture, {}));
                     } else if (report.isEmpty()) {
                       QCoreApplication::exit(*status);
                     } else if (window.model().result() && *status == 0) {
                       window.exporter().saveReport(std::exchange(report, {}));
                     } else {
                       emit window.failed(std::exchange(report, {}) + ": There is no image to report on.");
                     }
                   });
  poll->start(100);
}

void addAnatomyOnOpening(sourcescope::ui::AnalysisModel& model, const QString& mri, const QString& trans) {
  const auto add = [&model, mri, trans] {
    model.change([&](sourcescope::ui::Work& work) {
      if (!mri.isEmpty()) work.settings.anatomy.mri = mri.toStdString();
      if (!trans.isEmpty()) work.settings.head.bem.transFile = trans.toStdString();
    });
  };
  QObject::connect(&model, &sourcescope::ui::AnalysisModel::opened, &model, add, Qt::SingleShotConnection);
}

}  // namespace

int main(int argc, char** argv) {
  // A write beyond the limit on a file's size then fails as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  sourcescope::initialiseCompute();
  const auto application = sourcescope::startApplication(argc, argv);
  QApplication::setApplicationName("Sourcescope");
  QApplication::setOrganizationName("Sourcescope");
  QApplication::setApplicationVersion(SOURCESCOPE_VERSION);

  QCommandLineParser parser;
  parser.setApplicationDescription("Interactive MEG and EEG source imaging.");
  parser.addPositionalArgument("FILE", "A recording. Without one, a simulated demo opens.", "[FILE]");
  parser.addOption(
      {"screenshot", "Wait for the results, save a picture of the window, and quit.", "OUT.png"});
  parser.addOption({"report", "Wait for the results, save a PDF report, and quit.", "OUT.pdf"});
  parser.addOption({"mri", "The subject's MRI, or none for no template either.", "FILE"});
  parser.addOption({"trans", "The transform between head and MRI.", "FILE"});
  parser.addHelpOption();
  parser.addVersionOption();
  if (!parser.parse(QApplication::arguments()) || parser.positionalArguments().size() > 1) {
    std::cerr << "error: "
              << (parser.errorText().isEmpty() ? "Give one file at most." : parser.errorText().toStdString())
              << '\n';
    return 2;
  }
  parser.process(*application);
  sourcescope::requireOpenGl(parser.isSet("screenshot") || parser.isSet("report"));

  sourcescope::ui::MainWindow window;
  if (parser.isSet("screenshot") || parser.isSet("report"))
    saveAndQuit(window, parser.value("screenshot"), parser.value("report"));
  addAnatomyOnOpening(window.model(), parser.value("mri"), parser.value("trans"));
  if (parser.positionalArguments().isEmpty()) {
    window.openDemo();
  } else {
    window.openFile(parser.positionalArguments().front());
  }
  window.show();
  return QApplication::exec();
}
