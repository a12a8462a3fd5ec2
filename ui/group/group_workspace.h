#pragma once

#include <QStackedWidget>

#include "ui/group/group_model.h"
#include "ui/image/exports/exporter.h"

namespace sourcescope::ui {

/// The Study workspace: the subjects, what is asked of them, and the answer.
class GroupWorkspace : public QStackedWidget {
  Q_OBJECT

 public:
  GroupWorkspace(GroupModel& model, AnalysisModel& imaging, Exporter& exporter);

  void chooseFolder();
  void chooseFiles();
  [[nodiscard]] QMenu* exportMenu() const { return exports_; }

 signals:
  /// The file is to be opened as any recording is.
  void reviewRequested(const QString& path);

 protected:
  void showEvent(QShowEvent* event) override;

 private:
  QWidget* startPage();
  QWidget* headline();
  QWidget* subjectPane();
  QWidget* textTabs(QWidget* clusters);
  void takeRecipeOfImage();

  GroupModel& model_;
  AnalysisModel& imaging_;
  QMenu* exports_;
};

}  // namespace sourcescope::ui
