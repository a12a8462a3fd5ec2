#include "ui/shell/question.h"

#include <QFileDialog>
#include <QMessageBox>
#include <QPushButton>

namespace sourcescope::ui {

int askToChoose(QWidget& window, const QString& title, const QString& text, const QStringList& choices) {
  QMessageBox question(QMessageBox::Warning, title, text, QMessageBox::Cancel, &window);
  question.setTextFormat(Qt::PlainText);
  QList<QAbstractButton*> buttons;
  for (const QString& choice : choices) {
    QPushButton* button = question.addButton(choice, QMessageBox::ActionRole);
    if (buttons.isEmpty()) question.setDefaultButton(button);
    buttons << button;
  }
  question.exec();
  return static_cast<int>(buttons.indexOf(question.clickedButton()));
}

QString askForMarksFile(QWidget& window, const QString& recording) {
  const QFileInfo file(recording);
  QFileDialog dialog(&window, "Save the marks", file.dir().filePath(file.baseName() + "-earlier-marks.tsv"),
                     "Annotations (*.tsv)");
  dialog.setAcceptMode(QFileDialog::AcceptSave);
  dialog.setDefaultSuffix("tsv");
  return dialog.exec() == QDialog::Accepted ? dialog.selectedFiles().front() : QString();
}

}  // namespace sourcescope::ui
