#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

class EventsPanel;
class TraceView;

/// Pages through a recording, and leads from it to sources.
class ReviewWorkspace : public QWidget {
  Q_OBJECT

 public:
  explicit ReviewWorkspace(ReviewModel& model, QWidget* parent = nullptr);

  /// Asks about unsaved annotations. True when they may be dropped now; after saving them it calls `retry`.
  bool mayDiscard(const std::function<void()>& retry);
  /// Opens the layout dialog, with `file` applied if one is given.
  void chooseLayout(const QString& file = {});

 signals:
  void componentsRequested();

 private:
  QWidget* pageColumn();
  QWidget* markRow();
  QWidget* sideTabs();
  QWidget* detailTabs();
  QWidget* topographyPage();
  void addKeys();
  void showMenu(const QPoint& at);
  void chooseExport(ExportPart part);

  ReviewModel& model_;
  TraceView* traces_;
  EventsPanel* events_;
};

}  // namespace sourcescope::ui
