#pragma once

#include <QMenu>
#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// Writes the first pane's results, and pictures of any view, on a worker. A right click on a view offers its
/// picture.
class Exporter : public QObject {
  Q_OBJECT

 public:
  /// Runs `write` on a worker unless `path` is an input, and tells the user how it went.
  using Save = std::function<void(const QString& path, const std::function<void(const Job&)>& write)>;

  Exporter(AnalysisModel& model, QWidget& window, Save save);

  QMenu* makeMenu();
  /// The map or kernel on show, as NIfTI or .npy.
  void saveMap(const QString& path, bool onMriVoxels = false);
  /// `step` is in seconds; 0 takes every sample.
  void saveSeries(const QString& path, Interval span, double step);
  void savePeaks(const QString& path);
  /// At the crosshair and at each peak.
  void saveCourses(const QString& path);
  /// `scale` times as fine as the screen.
  void savePicture(const QString& path, QWidget& view, double scale);
  void saveReport(const QString& path);

 protected:
  bool eventFilter(QObject* watched, QEvent* event) override;

 private:
  void choose(const QString& suggestion, const QString& filter,
              const std::function<void(const QString&)>& write);
  void chooseSeries();
  void choosePicture(QWidget& view);

  AnalysisModel& model_;
  QWidget& window_;
  Save save_;
};

}  // namespace sourcescope::ui
