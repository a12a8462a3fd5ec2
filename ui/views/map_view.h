#pragma once

#include <QWidget>
#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// A pane's three linked slices and their colour bar.
class MapView : public QWidget {
  Q_OBJECT

 public:
  MapView(AnalysisModel& model, size_t pane, QWidget* parent = nullptr);
};

}  // namespace sourcescope::ui
