#pragma once

#include <QStackedWidget>

#include "ui/group/group_model.h"

namespace sourcescope::ui {

class ColourBar;
class CortexView;
class MapView;
class TopographyView;

/// A group's map with its significant clusters: in slices, on the cortex or over the sensors.
class GroupMap : public QStackedWidget {
  Q_OBJECT

 public:
  enum class Shown { T, Effect, First, Second, Apart };

  GroupMap();

  /// `outcome` must have a test. `frame` counts its times.
  void showResult(const GroupOutcome& outcome, Shown shown, Index frame, bool radiological);
  void showNothing();
  void setPoint(Index point);

 signals:
  /// A source point, or a sensor's row.
  void pointChosen(Index point);

 private:
  void outlineOnCortex(CortexPicture picture, const Eigen::VectorXf& significant);

  MapView* slices_;
  CortexView* cortex_;
  QWidget* cortexPage_;
  ColourBar* bar_;
  TopographyView* sensors_;
  std::shared_ptr<const SourceSpace> space_;
  Index point_ = 0;
  Cache<std::pair<std::shared_ptr<const SourceSpace>, std::vector<float>>, Parcellation> outlines_;
};

}  // namespace sourcescope::ui
