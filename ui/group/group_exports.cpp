#include "ui/group/group_exports.h"

#include <QFileDialog>
#include <QMenu>

#include "core/cohort/group_files.h"
#include "core/cohort/group_text.h"
#include "core/io/inputs.h"
#include "core/study/session/export_record.h"
#include "ui/common/format.h"
#include "ui/common/privacy.h"

namespace sourcescope::ui {
namespace {

using GroupWriter = std::function<void(const Path&, const GroupResult&, const Job&)>;

struct GroupExport {
  const char* title;
  const char* name;  // of the file; without an ending it is a map's
  GroupWriter write;
  bool needsCourses = false;
};

void exportGroup(GroupModel& model, Exporter& exporter, const GroupExport& what, const QString& path) {
  exporter.submit(
      [&exporter, what, path, outcome = model.result(), complete = model.withCourses(),
       details = keepsPatientDetails(),
       open = exporter.openFiles ? exporter.openFiles() : std::vector<std::string>()](const Job& job) {
        ExportRecord record{.what = std::string("group: ") + what.name, .patientDetails = details};
        record.inputs = outcome->result.inputs();
        record.session.emplace().study = outcome->result.study;
        for (const std::vector<std::string>& inputs : {open, record.inputs}) {
          requireNotAnInput(path.toStdString(), inputs);
          requireMapSparesInputs(path.toStdString(), inputs);
        }
        what.needsCourses ? what.write(path.toStdString(), complete(job), job)
                          : what.write(path.toStdString(), outcome->result, job);
        return [&exporter, path, lost = saveExportRecord(path.toStdString(), record)] {
          emit exporter.saved(path);
          if (!lost.empty()) emit exporter.failed(qs(lost.front()));
        };
      });
}

std::vector<GroupExport> groupExports() {
  const auto mapOf = [](Eigen::VectorXf Inference::*values, const char* what) -> GroupWriter {
    return [values, what](const Path& path, const GroupResult& result, const Job& job) {
      saveGroupMap(path, result, result.inference.*values, what, job);
    };
  };
  return {
      {"The t map…", "t", mapOf(&Inference::t, "t")},
      {"The effect map…", "effect", mapOf(&Inference::effect, "effect")},
      {"The map of corrected p…", "p", mapOf(&Inference::p, "p")},
      {"The grand averages…", "grand-ave.fif",
       [](const Path& path, const GroupResult& result, const Job&) { saveGrandAverage(path, result); }},
      {"The clusters…", "clusters.csv",
       [](const Path& path, const GroupResult& result, const Job&) { saveTable(path, clusterRows(result)); }},
      {"The subjects' quality…", "subjects.csv",
       [](const Path& path, const GroupResult& result, const Job&) { saveTable(path, qualityRows(result)); }},
      {"Subject × condition × region × time…", "regions.csv", saveGroupCourses, true},
      {"The methods paragraph…", "methods.txt", [](const Path& path, const GroupResult& result, const Job&) {
         writeFile(path, methodsParagraph(result));
       }}};
}

void chooseDerivatives(GroupModel& model, Exporter& exporter, QWidget& owner) {
  const QString folder = QFileDialog::getExistingDirectory(&owner, "A folder for the derivatives",
                                                           qs(model.study().derivatives));
  if (folder.isEmpty()) return;
  model.change([&](GroupStudy& study) { study.derivatives = folder.toStdString(); });
  exporter.submit([&exporter, folder, description = usualDescription(model.study().settings),
                   complete = model.withCourses()](const Job& job) {
    saveDerivatives(complete(job), description, job);
    return [&exporter, folder] { emit exporter.saved(folder); };
  });
}

}  // namespace

QMenu* makeGroupExportMenu(GroupModel& model, Exporter& exporter, QWidget& owner) {
  auto* menu = new QMenu("Export the &group's result", &owner);
  menu->setToolTipsVisible(true);
  for (const GroupExport& what : groupExports()) {
    menu->addAction(what.title, &owner, [&model, &exporter, &owner, what] {
      const GroupResult* result = model.tested();
      if (result == nullptr) return;
      QString name = what.name;
      if (!name.contains('.'))
        name += !result->common ? ".csv" : result->common->space->cortex ? ".stc" : ".nii.gz";
      const QString ending = name.section('.', 1);
      QFileDialog dialog(&owner, QString("Export: %1").arg(what.title).chopped(1), "group-" + name,
                         "*." + ending + ";;All files (*)");
      dialog.setAcceptMode(QFileDialog::AcceptSave);
      dialog.setDefaultSuffix(ending);
      if (dialog.exec() == QDialog::Accepted && model.tested() != nullptr)
        exportGroup(model, exporter, what, dialog.selectedFiles().front());
    });
  }
  menu->addSeparator();
  menu->addAction("Everything, as BIDS derivatives…", &owner,
                  [&model, &exporter, &owner] { chooseDerivatives(model, exporter, owner); })
      ->setToolTip(
          "The study then keeps each subject's averages there, and need not clean them again when it is next "
          "opened.");
  const auto enable = [menu, &model] {
    for (QAction* action : menu->actions())
      action->setEnabled(model.tested() != nullptr && !model.isPending() && !model.isStopped());
  };
  QObject::connect(&model.runner(), &JobRunner::busyChanged, menu, enable);
  QObject::connect(&model, &Model::pictureChanged, menu, enable);
  QObject::connect(menu, &QMenu::aboutToShow, menu, enable);
  enable();
  return menu;
}

}  // namespace sourcescope::ui
