#include "ui/image/panels/lesson_dialog.h"

#include <QDialogButtonBox>
#include <QFileDialog>
#include <QPlainTextEdit>
#include <QRegularExpression>
#include <QStandardPaths>
#include "core/io/files.h"
#include "core/study/lesson_writing.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {

namespace {

LessonScene lessonSceneOf(const ImagingResult& result) {
  const ImagingRequest& request = result.request;
  LessonScene scene;
  scene.simulation = request.simulation.value_or(Simulation());
  scene.settings = request.settings;
  scene.panes.assign(request.panes.begin(), request.panes.begin() + static_cast<Index>(request.visiblePanes));
  scene.cursor = request.cursor;
  scene.direction = request.direction;
  if (!request.lendSensors) return scene;
  const auto array = arrayWithSensorsOf(*result.image().recording);
  if (!array) {
    throw InputError(
        "A lesson cannot hold a recording's sensors. Choose a helmet or a cap in the simulator first.");
  }
  scene.simulation.array = *array;
  return scene;
}

QPlainTextEdit* lessonParagraphs(const QString& name) {
  auto* edit = new QPlainTextEdit;
  edit->setObjectName(name);
  edit->setTabChangesFocus(true);
  return edit;
}

QString chooseLessonFile(QWidget* parent, QString title) {
  QDir().mkpath(lessonDirectory());
  QFileDialog files(parent, "Save as a lesson", lessonDirectory(), "Lessons (*.json)");
  files.setAcceptMode(QFileDialog::AcceptSave);
  files.setDefaultSuffix("json");
  files.selectFile(
      title.replace(QRegularExpression("\\W+", QRegularExpression::UseUnicodePropertiesOption), "-")
          .toLower()
          .left(60) +
      ".json");
  return files.exec() == QDialog::Accepted ? files.selectedFiles().value(0) : QString();
}

void saveLesson(AnalysisModel& model, const QString& path, const std::string& content) {
  model.inspect([&model, path, content](const Job&) {
    writeFile(path.toStdString(), content);
    return [&model, path] {
      const bool listed = QFileInfo(path).absolutePath() == lessonDirectory();
      emit model.reported("Saved " + QFileInfo(path).fileName() +
                          (listed ? ". Learn lists it under “Your lessons”." : ". Open it in Learn."));
    };
  });
}

}  // namespace

QString lessonDirectory() {
  return QStandardPaths::writableLocation(QStandardPaths::AppDataLocation) + "/lessons";
}

void askToSaveLesson(AnalysisModel& model, QWidget* parent) {
  if (!model.result() || !model.result()->request.simulation) return;
  LessonScene scene;
  try {
    scene = lessonSceneOf(*model.result());
    // A refusal should come before the teacher has written anything.
    formatLesson({}, scene);
  } catch (const InputError& error) {
    emit model.failed(qs(error.what()));
    return;
  }
  auto* dialog = new QDialog(parent);
  dialog->setObjectName("lessonDialog");
  dialog->setWindowTitle("Save as a lesson");
  dialog->setAttribute(Qt::WA_DeleteOnClose);
  auto* title = new QLineEdit;
  title->setObjectName("newLessonTitle");
  title->setMaxLength(120);
  QPlainTextEdit* text = lessonParagraphs("newLessonText");
  QPlainTextEdit* task = lessonParagraphs("newLessonTask");
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Save | QDialogButtonBox::Cancel);
  QPushButton* save = buttons->button(QDialogButtonBox::Save);
  save->setObjectName("newLessonSave");
  save->setEnabled(false);
  auto* form = new QFormLayout(dialog);
  form->addRow("&Title", title);
  form->addRow("What the student &reads", text);
  form->addRow("What the student &does", task);
  form->addRow(buttons);
  QObject::connect(title, &QLineEdit::textChanged, save,
                   [save](const QString& now) { save->setEnabled(!now.trimmed().isEmpty()); });
  QObject::connect(buttons, &QDialogButtonBox::rejected, dialog, &QDialog::reject);
  QObject::connect(buttons, &QDialogButtonBox::accepted, dialog, [&model, dialog, title, text, task, scene] {
    const QString path = chooseLessonFile(dialog, title->text().trimmed());
    if (path.isEmpty()) return;
    const LessonWords words{title->text().trimmed().toStdString(), text->toPlainText().toStdString(),
                            task->toPlainText().toStdString()};
    dialog->setEnabled(false);
    saveLesson(model, path, formatLesson(words, scene));
  });
  // The words stay on show until they are safe on the disk.
  QObject::connect(&model, &Model::reported, dialog, [dialog] {
    if (!dialog->isEnabled()) dialog->accept();
  });
  QObject::connect(&model, &Model::failed, dialog, [dialog] { dialog->setEnabled(true); });
  dialog->resize(560, 360);
  dialog->open();
}

}  // namespace sourcescope::ui
