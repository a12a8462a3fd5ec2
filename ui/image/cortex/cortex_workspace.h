#pragma once

#include <QWidget>
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// The first pane's map on a large cortex, with its regions. It is built when it is first shown.
class CortexWorkspace : public QWidget {
  Q_OBJECT

 public:
  explicit CortexWorkspace(AnalysisModel& model);

 protected:
  void showEvent(QShowEvent* event) override;
  void hideEvent(QHideEvent* event) override;

 private:
  void build();
  QWidget* brainColumn();

  AnalysisModel& model_;
  std::function<void()> showMap_;
};

}  // namespace sourcescope::ui
