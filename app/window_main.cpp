#include <QApplication>
#include <QCommandLineParser>
#include <QSettings>
#include <QTimer>
#include <iostream>

#include "app/display.h"
#include "core/platform/process.h"
#include "ui/common/privacy.h"
#include "ui/findings/report/clinical_report.h"
#include "ui/shell/main_window.h"

namespace {

// Waits for the results, saves each output in turn, and quits: with status 1 after any failure.
void saveAndQuit(sourcescope::ui::MainWindow& window, QString picture, QString report) {
  auto status = std::make_shared<int>(0);
  QObject::connect(&window, &sourcescope::ui::MainWindow::failed, [status](const QString& message) {
    std::cerr << "error: " << message.toStdString() << '\n';
    *status = 1;
  });
  auto* poll = new QTimer(&window);
  QObject::connect(
      poll, &QTimer::timeout,
      [&window, picture = std::move(picture), report = std::move(report), status]() mutable {
        if (window.busy()) return;
        if (!picture.isEmpty()) {
          window.savePicture(std::exchange(picture, {}));
        } else if (report.isEmpty()) {
          QCoreApplication::exit(*status);
        } else if (window.model().result() && *status == 0) {
          window.exporter().saveReport(std::exchange(report, {}));
        } else {
          emit window.failed(
              std::exchange(report, {}) +
              ": There is no image to report on. For the spikes of a recording, use --clinical-report.");
        }
      });
  poll->start(100);
}

int reportWithoutWindow(const QCommandLineParser& parser, const QString& path) {
  if (parser.positionalArguments().isEmpty() || path.isEmpty() || parser.isSet("screenshot") ||
      (parser.isSet("report") && parser.isSet("clinical-report"))) {
    std::cerr << "error: A clinical report needs a recording or a session, and no other output.\n";
    return 2;
  }
  try {
    const sourcescope::ui::ReportStyle style{sourcescope::ui::keepsPatientDetails(),
                                             QSettings().value("radiological").toBool()};
    for (const std::string& warning : sourcescope::ui::reportOnFile(
             parser.positionalArguments().front().toStdString(), path.toStdString(),
             parser.value("mri").toStdString(), parser.value("trans").toStdString(), style))
      std::cerr << "warning: " << warning << '\n';
  } catch (...) {
    std::cerr << "error: " << sourcescope::ui::describeFailure(std::current_exception()).toStdString()
              << '\n';
    return 1;
  }
  return 0;
}

void addAnatomyOnOpening(sourcescope::ui::AnalysisModel& model, const QString& mri, const QString& trans) {
  const auto add = [&model, mri, trans] {
    model.change([&](sourcescope::ui::ImagingRequest& work) {
      if (!mri.isEmpty()) work.settings.anatomy.mri = mri.toStdString();
      if (!trans.isEmpty()) work.settings.head.bem.transFile = trans.toStdString();
    });
  };
  QObject::connect(&model, &sourcescope::ui::AnalysisModel::opened, &model, add, Qt::SingleShotConnection);
}

}  // namespace

int main(int argc, char** argv) {
  sourcescope::surviveFileSizeLimit();
  sourcescope::initialiseCompute();
  const auto application = sourcescope::startApplication(argc, argv);
  QApplication::setApplicationName("Sourcescope");
  QApplication::setOrganizationName("Sourcescope");
  QApplication::setApplicationVersion(SOURCESCOPE_VERSION);

  QCommandLineParser parser;
  parser.setApplicationDescription("Interactive MEG and EEG source imaging.");
  parser.addPositionalArgument("FILE", "A recording or a session. Without one, a simulated demo opens.",
                               "[FILE | SESSION]");
  parser.addOption(
      {"screenshot", "Wait for the results, save a picture of the window, and quit.", "OUT.png"});
  parser.addOption({"report", "Wait for the results, save a PDF report, and quit.", "OUT.pdf"});
  parser.addOption(
      {"clinical-report",
       "Without a window, save the clinical report of a session's findings or of a recording's spikes.",
       "OUT.pdf"});
  parser.addOption({"mri", "The subject's MRI, or none for no template either.", "FILE"});
  parser.addOption({"trans", "The transform between head and MRI.", "FILE"});
  parser.addOption({"patient-details", "omit leaves them out of reports and exports.", "keep|omit"});
  parser.addHelpOption();
  parser.addVersionOption();
  if (!parser.parse(QApplication::arguments()) || parser.positionalArguments().size() > 1) {
    std::cerr << "error: "
              << (parser.errorText().isEmpty() ? "Give one file at most." : parser.errorText().toStdString())
              << '\n';
    return 2;
  }
  parser.process(*application);
  if (const QString details = parser.value("patient-details"); parser.isSet("patient-details")) {
    if (details != "keep" && details != "omit") {
      std::cerr << "error: --patient-details must be keep or omit.\n";
      return 2;
    }
    sourcescope::ui::keepPatientDetails(details == "keep", false);
  }
  if (parser.isSet("clinical-report")) return reportWithoutWindow(parser, parser.value("clinical-report"));
  if (parser.isSet("report") && QApplication::platformName() == "offscreen") {
    std::cerr << "warning: There is no display for the views of the technical report, so this is the "
                 "clinical one.\n";
    return reportWithoutWindow(parser, parser.value("report"));
  }
  sourcescope::requireOpenGl(parser.isSet("screenshot") || parser.isSet("report"));

  sourcescope::ui::MainWindow window;
  const bool unattended = parser.isSet("screenshot") || parser.isSet("report");
  if (unattended) saveAndQuit(window, parser.value("screenshot"), parser.value("report"));
  window.show();
  if (unattended || !window.sessionMenus().offerRecovery()) {
    addAnatomyOnOpening(window.model(), parser.value("mri"), parser.value("trans"));
    parser.positionalArguments().isEmpty() ? window.openDemo()
                                           : window.openFile(parser.positionalArguments().front());
  }
  return QApplication::exec();
}
