#include <QApplication>
#include <QCommandLineParser>
#include <QSettings>
#include <QTimer>
#include <deque>
#include <iostream>

#include "app/display.h"
#include "core/platform/process.h"
#include "core/study/kept_heads.h"
#include "ui/common/privacy.h"
#include "ui/figure/figure_maker.h"
#include "ui/findings/report/clinical_report.h"
#include "ui/shell/main_window.h"

namespace {

using Step = std::function<void()>;

constexpr std::array kOutputs{"screenshot", "report", "figure", "film"};

// What the command line asks for once the file is open.
std::deque<Step> stepsOf(const QCommandLineParser& parser, sourcescope::ui::MainWindow& window,
                         const std::shared_ptr<int>& status) {
  std::deque<Step> steps;
  for (const QString& setting : parser.values("set"))
    steps.emplace_back(
        [&window, setting] { window.setView(setting.section('=', 0, 0), setting.section('=', 1)); });
  if (parser.isSet("screenshot"))
    steps.emplace_back([&window, path = parser.value("screenshot")] { window.savePicture(path); });
  if (parser.isSet("report")) {
    steps.emplace_back([&window, status, path = parser.value("report")] {
      if (window.model().result() && *status == 0) return window.exporter().saveReport(path);
      emit window.failed(
          path + ": There is no image to report on. For the spikes of a recording, use --clinical-report.");
    });
  }
  for (const bool film : {false, true}) {
    for (const QString& path : parser.values(film ? "film" : "figure")) {
      steps.emplace_back([&window, status, path, film] {
        if (*status != 0) return emit window.failed(path + ": It is not saved.");
        film ? window.figures().saveFilm(path) : window.figures().saveFigure(path);
      });
    }
  }
  return steps;
}

// Each step waits for the results of the last. Unattended, it then quits: with status 1 after any failure.
void takeSteps(const QCommandLineParser& parser, sourcescope::ui::MainWindow& window, bool unattended) {
  auto status = std::make_shared<int>(0);
  if (unattended) {
    QObject::connect(&window, &sourcescope::ui::MainWindow::failed, [status](const QString& message) {
      std::cerr << "error: " << message.toStdString() << '\n';
      *status = 1;
    });
  }
  auto* poll = new QTimer(&window);
  QObject::connect(poll, &QTimer::timeout,
                   [&window, poll, steps = stepsOf(parser, window, status), status, unattended]() mutable {
                     if (window.busy()) return;
                     if (steps.empty()) return unattended ? QCoreApplication::exit(*status) : poll->stop();
                     const Step step = std::move(steps.front());
                     steps.pop_front();
                     step();
                   });
  poll->start(100);
}

int reportWithoutWindow(const QCommandLineParser& parser, const QString& path) {
  if (parser.positionalArguments().isEmpty() || path.isEmpty() || parser.isSet("screenshot") ||
      parser.isSet("figure") || parser.isSet("film") ||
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
  try {
    sourcescope::prepareProcess();
    sourcescope::initialiseCompute();
    sourcescope::keepHeadsIn(sourcescope::usersHeadCache());
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
  const auto application = sourcescope::startApplication(argc, argv);
  QApplication::setApplicationName("Sourcescope");
  QApplication::setOrganizationName("Sourcescope");
  QApplication::setApplicationVersion(SOURCESCOPE_VERSION);

  QCommandLineParser parser;
  parser.setApplicationDescription("Interactive MEG and EEG source imaging.");
  parser.addPositionalArgument("FILE",
                               "A recording, a session or a study's folder. Without one the start page "
                               "shows, and an output is of the demo.",
                               "[FILE | SESSION]");
  parser.addOption(
      {"screenshot", "Wait for the results, save a picture of the window, and quit.", "OUT.png"});
  parser.addOption({"report", "Wait for the results, save a PDF report, and quit.", "OUT.pdf"});
  parser.addOption(
      {"clinical-report",
       "Without a window, save the clinical report of a session's findings or of a recording's spikes.",
       "OUT.pdf"});
  parser.addOption({"figure", "Wait for the results, save a figure as .png, .pdf or .svg, and quit.", "OUT"});
  parser.addOption({"film", "Likewise, a film as .gif or .avi.", "OUT"});
  parser.addOption(
      {"set", "Set how something is shown, such as figure-width=90 or colour-map=viridis. It may repeat.",
       "NAME=VALUE"});
  parser.addOption({"demo", "Open the simulated demo."});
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
  const bool unattended =
      std::ranges::any_of(kOutputs, [&](const char* output) { return parser.isSet(output); });
  sourcescope::requireOpenGl(unattended);

  sourcescope::ui::MainWindow window;
  unattended ? window.show() : window.showAsLastTime();
  if (unattended || !window.sessionMenus().offerRecovery()) {
    addAnatomyOnOpening(window.model(), parser.value("mri"), parser.value("trans"));
    if (!parser.positionalArguments().isEmpty()) {
      window.openFile(parser.positionalArguments().front());
    } else if (unattended || parser.isSet("demo") || parser.isSet("mri")) {
      window.openDemo();
    }
  }
  takeSteps(parser, window, unattended);
  return QApplication::exec();
}
