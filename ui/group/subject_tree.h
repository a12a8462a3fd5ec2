#pragma once

#include <QTreeWidget>

#include "ui/group/group_model.h"

namespace sourcescope::ui {

/// The subjects with their runs and conditions, and the quality of each.
class SubjectTree : public QTreeWidget {
  Q_OBJECT

 public:
  enum Column { kName, kTrials, kBad, kComponents, kSnr, kVerdict };

  explicit SubjectTree(GroupModel& model);

  /// Asks for the chosen subject's own MRI, electrodes, noise and bad channels.
  void editOwnFiles();
  void removeChosen();
  /// The file of the chosen run, or of the chosen subject's first; empty for none.
  [[nodiscard]] std::string chosenFile() const;

 protected:
  void mouseReleaseEvent(QMouseEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  void showStudy();
  void takeTicks();
  void open(QTreeWidgetItem* item);
  /// −1 for none.
  [[nodiscard]] int subjectOf(QTreeWidgetItem* item) const;
  [[nodiscard]] size_t runOf(QTreeWidgetItem* item) const;

  GroupModel& model_;
};

}  // namespace sourcescope::ui
