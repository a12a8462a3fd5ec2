#pragma once

#include <QSortFilterProxyModel>
#include <QTableView>

#include "ui/review/review_model.h"

class QLineEdit;

namespace sourcescope::ui {

/// Lists events and annotations, to jump to, add, edit, delete and save.
class EventsPanel : public QWidget {
  Q_OBJECT

 public:
  explicit EventsPanel(ReviewModel& model, QWidget* parent = nullptr);

  /// At the marked instant or span, with the label in the box.
  void addMarked();
  /// To the next or the last listed event.
  void jump(bool forward);
  void saveAs();

 private:
  QWidget* buttons();
  void showRow(const QModelIndex& index);

  ReviewModel& model_;
  QSortFilterProxyModel listed_;
  QTableView* table_;
  QLineEdit* label_;
};

}  // namespace sourcescope::ui
