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
  /// Of the spike near that time.
  void similarRequested(double time);
  void spikesRequested();

 private:
  QWidget* pageColumn();
  QWidget* markRow();
  QWidget* sideTabs();
  QWidget* detailTabs();
  QWidget* topographyPage();
  void addKeys();
  /// While there is a page, and the traces have the keyboard.
  QAction* addKey(const QString& text, const QString& keys, const std::function<void()>& run);
  /// Puts the keys that were added since the last call into the submenu `title`, or with none into the menu.
  void groupKeys(const QString& title);
  void addMarkKeys();
  void showMenu(const QPoint& at);
  void chooseExport(ExportPart part);

  ReviewModel& model_;
  TraceView* traces_;
  EventsPanel* events_;
};

}  // namespace sourcescope::ui
