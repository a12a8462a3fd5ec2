#pragma once

#include <QDialog>
#include "core/study/foreign_map.h"
#include "ui/common/job_runner.h"
#include "ui/image/analysis_model.h"

class QLabel;
class QSlider;

namespace sourcescope::ui {

class CortexView;
class MapView;

/// A NIfTI or .stc map that was made elsewhere, on the head of the present image or else on the template.
class ForeignMapWindow : public QDialog {
  Q_OBJECT

 public:
  ForeignMapWindow(const AnalysisModel& model, const QString& path, QWidget* parent);

  [[nodiscard]] bool busy() const { return runner_.busy(); }
  /// Reads the file again, for the cortex in this folder.
  void useCortex(const QString& folder);

 private:
  struct Loaded;

  QWidget* controls();
  void load();
  void showFrame();
  void moveCursor(const Point& position);

  std::string path_;
  std::shared_ptr<const ImagingResult> imaged_;  // may be null
  SliceDisplay slices_;
  MapFrame frame_ = MapFrame::Mni;
  std::string cortex_;
  std::shared_ptr<const Loaded> loaded_;
  Point cursor_ = Point::Zero();
  MapView* map_;
  CortexView* brain_;
  QLabel* caption_;
  QLabel* value_;
  QSlider* threshold_;
  QSlider* time_;
  JobRunner runner_;
};

}  // namespace sourcescope::ui
