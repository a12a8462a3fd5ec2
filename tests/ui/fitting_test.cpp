#include <QTabWidget>
#include <QToolButton>

#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/simulated_study.h"
#include "tests/ui/layout_faults.h"
#include "tests/ui/review_driver.h"
#include "ui/common/look.h"
#include "ui/common/widgets.h"

namespace sourcescope::test {
namespace {

// Every tab within `page` in turn, first as it is and then with every fold open.
void collectLayoutFaults(WindowDriver& app, QWidget& page, QStringList& faults) {
  const auto look = [&] {
    app.settle();
    QTest::qWait(1);
    faults += layoutFaultsOf(app.window);
  };
  look();
  QList<QAbstractButton*> opened;
  for (const QWidget* fold : page.findChildren<QWidget*>()) {
    auto* heading = fold->property("foldHeading").value<QAbstractButton*>();
    if (heading != nullptr && heading->isVisible() && fold->isHidden()) opened << heading;
  }
  for (QAbstractButton* heading : opened) heading->click();
  if (!opened.isEmpty()) look();
  for (QAbstractButton* heading : opened) heading->click();
  for (QTabWidget* tabs : page.findChildren<QTabWidget*>()) {
    if (!tabs->isVisible()) continue;
    const int first = tabs->currentIndex();
    for (int tab = 0; tab < tabs->count(); ++tab) {
      if (tab == first || !tabs->isTabEnabled(tab)) continue;
      tabs->setCurrentIndex(tab);
      collectLayoutFaults(app, *tabs->widget(tab), faults);
    }
    tabs->setCurrentIndex(first);
  }
}

// Gives how many there were to visit.
int visitWorkspaces(WindowDriver& app, QStringList& faults, const QString& pictures) {
  auto* workspaces = app.find<QTabWidget>("workspaces");
  int visited = 0;
  for (int tab = 0; tab < workspaces->count(); ++tab) {
    if (!workspaces->isTabEnabled(tab)) continue;
    workspaces->setCurrentIndex(tab);
    // The course is read on a worker of its own.
    if (const auto* lessons = workspaces->widget(tab)->findChild<QComboBox*>("lessons"))
      static_cast<void>(QTest::qWaitFor([&] { return lessons->count() > 0; }, 60'000));
    collectLayoutFaults(app, *workspaces->widget(tab), faults);
    if (app.window.size() != QSize(1366, 740)) faults << workspaces->tabText(tab) + " makes the window grow";
    app.keepPicture(pictures + "-" + asText(ui::tabId(*workspaces, tab)));
    ++visited;
  }
  faults.removeDuplicates();
  return visited;
}

}  // namespace

class FittingTest : public QObject {
  Q_OBJECT

 private slots:
  void theCheckFindsEachKindOfFault() {
    QWidget window;
    window.resize(300, 100);
    (new QPushButton("A text too long for it", &window))->setGeometry(0, 0, 50, 25);
    (new QComboBox(&window))->setGeometry(40, 10, 80, 25);
    (new QLabel("Beyond", &window))->setGeometry(280, 60, 80, 25);
    window.show();
    for (const char* kind : {"Cut text", "Overlap", "No name", "Sticks out"})
      VERIFY_CONTAINS(layoutFaultsOf(window).join('\n'), kind);
  }

  void everyWorkspaceFitsTheSmallestWindowAlsoAfterASession() {
    REQUIRE_TEMPLATE();
    const Scratch scratch;
    const std::string session = scratch.path("night.sourcescope");
    QStringList faults;
    {
      ReviewDriver app(ClinicalEeg().save(scratch.path("simulated.edf")));
      app.model().goTo(ClinicalEeg::kSpikeTime, ClinicalEeg::kSpikeTime);
      app.press(Qt::Key_I);
      app.trigger("Keep the image");
      // It has not seen the other workspaces yet.
      app.window.sessions().save(asText(session));
      app.settle();
      app.window.addToStudy({asText(writeStudy(scratch, 3))});
      QCOMPARE(visitWorkspaces(app, faults, "small"), 12);
    }
    ReviewDriver later(session);
    later.trigger("Dark");
    QCOMPARE(visitWorkspaces(later, faults, "dark"), 12);
    later.trigger("The desktop's");
    for (const QString& fault : faults) qWarning().noquote() << fault;
    QCOMPARE(faults.size(), 0);
  }

  void soDoTheEmptyWindowEveryLessonEveryMethodAndTheFigure() {
    WindowDriver app;
    QStringList faults;
    QCOMPARE(visitWorkspaces(app, faults, "empty"), 5);
    for (int step = 1; app.find("nextLesson")->isEnabled(); ++step) {
      app.click("nextLesson");
      collectLayoutFaults(app, *app.find("learnWorkspace"), faults);
      app.keepPicture(QString("step-%1").arg(step + 1));
    }
    app.openDemo();
    app.window.model().change([](ui::ImagingRequest& request) { request.settings.space.spacing = 0.012; });
    for (const Method& method : methods()) {
      app.window.model().change([&](ui::ImagingRequest& request) { request.panes[0].method = {method.id}; });
      app.settle();
      QTest::qWait(1);
      faults += layoutFaultsOf(app.window);
    }
    app.window.model().setSimulating(true);
    collectLayoutFaults(app, *app.find("imageWorkspace"), faults);
    app.trigger("Make a figure");
    faults += layoutFaultsOf(*app.find("figureDialog"));
    faults.removeDuplicates();
    for (const QString& fault : faults) qWarning().noquote() << fault;
    QCOMPARE(faults.size(), 0);
  }
};

REGISTER_SUITE(FittingTest);

}  // namespace sourcescope::test

#include "fitting_test.moc"
