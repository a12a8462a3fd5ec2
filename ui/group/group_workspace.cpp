#include "ui/group/group_workspace.h"

#include <QFileDialog>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QVBoxLayout>

#include "core/cohort/group_text.h"
#include "core/cohort/subject_recipe.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/group/group_controls.h"
#include "ui/group/group_exports.h"
#include "ui/group/group_results.h"
#include "ui/group/subject_tree.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

GroupWorkspace::GroupWorkspace(GroupModel& model, AnalysisModel& imaging, Exporter& exporter)
    : model_(model), imaging_(imaging), exports_(makeGroupExportMenu(model, exporter, *this)) {
  setObjectName("studyWorkspace");
  auto* results = new GroupResults(model);
  QPushButton* save = buttonOf("exportGroup", "Export", {}, [] {});
  save->setMenu(exports_);
  QWidget* controls = columnOf({makeGroupControls(model, [this] { takeRecipeOfImage(); }), save}, 0);
  QWidget* tables =
      splitter(Qt::Horizontal, {{subjectPane(), 600}, {textTabs(results->clusterTable()), 490}});
  addWidget(startPage());
  addWidget(
      splitter(Qt::Horizontal,
               {{controls, 270},
                {columnOf({headline(), splitter(Qt::Vertical, {{results, 350}, {tables, 260}})}, 1), 1090}}));
  connect(&model, &Model::requestChanged, this,
          [this] { setCurrentIndex(model_.study().subjects.empty() ? 0 : 1); });
  connect(&imaging, &Model::pictureChanged, results,
          [&imaging, results] { results->setRadiological(imaging.display().slices.radiological); });
  results->setRadiological(imaging.display().slices.radiological);
}

// Annotations may have been saved meanwhile.
void GroupWorkspace::showEvent(QShowEvent* event) {
  if (model_.result() && !model_.isPending() && !model_.isStopped()) model_.resume();
  QStackedWidget::showEvent(event);
}

void GroupWorkspace::chooseFolder() {
  const QString folder = QFileDialog::getExistingDirectory(this, "A study's folder, or a BIDS tree");
  if (!folder.isEmpty()) model_.add({folder.toStdString()});
}

void GroupWorkspace::chooseFiles() {
  std::vector<std::string> paths;
  for (const QString& path : QFileDialog::getOpenFileNames(this, "Recordings, or a table of subjects"))
    paths.push_back(path.toStdString());
  if (!paths.empty()) model_.add(paths);
}

QWidget* GroupWorkspace::startPage() {
  auto* page = new QWidget;
  (new QVBoxLayout(page))
      ->addWidget(columnOf({new QLabel("To compare subjects, drop their folder or a BIDS tree here."),
                            buttonOf("startWithFolder", "Choose a folder…", {}, [this] { chooseFolder(); }),
                            buttonOf("startWithFiles", "Choose recordings, or a table of them…", {},
                                     [this] { chooseFiles(); })},
                           0),
                  0, Qt::AlignCenter);
  return page;
}

QWidget* GroupWorkspace::headline() {
  QLabel* label = plainLabel("groupHeadline");
  label->setMargin(4);
  label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  label->setAlignment(Qt::AlignTop);
  // The views below must not jump as the words change.
  label->setFixedHeight(3 * fontMetrics().lineSpacing() + 8);
  QPushButton* resume = buttonOf("resumeStudy", "Resume", "Goes on with the subjects that are left.",
                                 [this] { model_.resume(); });
  resume->hide();
  const auto show = [this, label, resume] {
    resume->setVisible(model_.isStopped());
    QString text = "Reading the subjects…";
    if (const auto& outcome = model_.result()) {
      const GroupResult& result = outcome->result;
      text = (result.fault.empty() ? "" : "✗ ") + qs(groupHeadline(result));
      const Warnings warnings = groupWarnings(result);
      if (!warnings.empty())
        text += "\n⚠ " + qs(warnings.front()) +
                (warnings.size() > 1 ? QString(" Notes has %1 more.").arg(warnings.size() - 1) : "");
    }
    if (model_.isStopped())
      text = model_.result() ? "The work was stopped, so this is the result of earlier settings. " + text
                             : "The work was stopped.";
    label->setText(text);
    label->setToolTip("<p>" + text.toHtmlEscaped());
  };
  for (const auto signal : {&Model::requestChanged, &Model::pictureChanged})
    connect(&model_, signal, label, show);
  connect(&model_.runner(), &JobRunner::busyChanged, label, show);
  QWidget* row = rowOf({label, resume});
  static_cast<QBoxLayout*>(row->layout())->setStretch(0, 1);
  return row;
}

QWidget* GroupWorkspace::subjectPane() {
  auto* tree = new SubjectTree(model_);
  return columnOf(
      {tree,
       rowOf({buttonOf("addFolder", "Add folder…", {}, [this] { chooseFolder(); }),
              buttonOf("addFiles", "Add files…",
                       "Recordings, or a table of the subjects' traits and own files.",
                       [this] { chooseFiles(); }),
              buttonOf("ownFiles", "Own files…",
                       "The chosen subject's MRI, electrodes, noise and bad channels.",
                       [tree] { tree->editOwnFiles(); }),
              buttonOf("reviewRun", "Review",
                       "Opens the chosen run to mark bad channels and stretches. Save its annotations, and "
                       "the study uses them.",
                       [this, tree] {
                         const std::string file = tree->chosenFile();
                         file.empty() ? emit model_.reported("Choose a subject in the table first.")
                                      : emit reviewRequested(qs(file));
                       }),
              buttonOf("removeSubject", "Remove", "Takes the chosen subject off the list. Its files stay.",
                       [tree] { tree->removeChosen(); }),
              buttonOf("readAgain", "Refresh",
                       "Reads participants.tsv again, and the subjects whose files have changed.",
                       [this] { model_.refresh(); })})},
      0);
}

QWidget* GroupWorkspace::textTabs(QWidget* clusters) {
  auto* tabs = new QTabWidget;
  tabs->setObjectName("groupTabs");
  tabs->setDocumentMode(true);
  addTab(*tabs, "clusters", clusters, "Clusters");
  const auto addText = [&](const QString& id, const QString& title,
                           const std::function<std::string(const GroupResult&)>& write) {
    auto* view = new QPlainTextEdit;
    view->setObjectName(id);
    view->setAccessibleName(title);
    view->setReadOnly(true);
    addTab(*tabs, id, view, title);
    const auto show = [this, tabs, view, write] {
      if (tabs->currentWidget() == view)
        view->setPlainText(model_.result() ? qs(write(model_.result()->result)) : "");
    };
    connect(&model_, &Model::pictureChanged, view, show);
    connect(tabs, &QTabWidget::currentChanged, view, show);
  };
  addText("groupNotes", "Notes", [](const GroupResult& result) {
    Warnings lines = groupWarnings(result);
    std::ranges::copy(warningsOfSubjects(result), std::back_inserter(lines));
    return lines.empty() ? "There is nothing to warn of." : "⚠ " + join(lines, "\n\n⚠ ");
  });
  addText("groupMethods", "Methods",
          [](const GroupResult& result) { return result.fault.empty() ? methodsParagraph(result) : ""; });
  return tabs;
}

void GroupWorkspace::takeRecipeOfImage() {
  if (!imaging_.result())
    return emit model_.failed(
        "There is no image. Open one subject, image it as all should be, and come back.");
  try {
    Warnings left;
    model_.changeSettings(
        [&](GroupSettings& settings) { left = takeRecipe(settings, imaging_.result()->firstPane()); });
    emit model_.reported(qs("All subjects now follow the image's recipe. " + join(left, " ")));
  } catch (const std::runtime_error& error) {
    emit model_.failed(qs(error.what()));
  }
}

}  // namespace sourcescope::ui
