#pragma once

#include <QMenu>
#include "core/io/map_file.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// Writes the first pane's results, and pictures of any view, on a worker. A right click on a view offers its
/// picture.
class Exporter : public QObject {
  Q_OBJECT

 public:
  Exporter(AnalysisModel& model, QWidget& window);

  JobRunner& runner() { return runner_; }
  /// For the record of a picture, which may show any part of the window.
  std::function<Session()> describeWindow;

  /// Of every workspace. No export replaces one.
  std::function<std::vector<std::string>()> openFiles;

  /// For the menu of a view.
  std::function<void(QWidget& view)> enlarge;

  QMenu* makeMenu();
  /// The map or kernel on show, as NIfTI or .npy.
  void saveMap(const QString& path, MapGrid grid = MapGrid::Sources);
  /// `step` is in seconds; 0 takes every sample.
  void saveSeries(const QString& path, Interval span, double step);
  void savePeaks(const QString& path);
  void saveRegions(const QString& path, bool eachTrial);
  void saveForward(const QString& path);
  /// At the crosshair and at each peak.
  void saveCourses(const QString& path);
  enum class TrialTable { Courses, Spectrum, TimeFrequency };
  /// At the crosshair.
  void saveTrials(const QString& path, TrialTable table);
  /// `scale` times as fine as the screen.
  void savePicture(const QString& path, QWidget& view, double scale);
  void saveReport(const QString& path);
  void saveSimulation(const QString& path);
  using Write = std::function<void(const Job&)>;

  /// Runs `write` on the worker unless `path` is an input, and records the settings beside it.
  void save(const QString& path, const std::string& what, const Write& write, OptionTexts options = {});
  /// Runs `task` on the worker, after the export under way.
  void submit(const JobRunner::Task& task);
  void choose(const QString& suggestion, const QString& filter,
              const std::function<void(const QString&)>& write);

 signals:
  void saved(const QString& path);
  void failed(const QString& message);

 protected:
  bool eventFilter(QObject* watched, QEvent* event) override;

 private:
  void chooseSeries();
  void choosePicture(QWidget& view);

  AnalysisModel& model_;
  QWidget& window_;
  JobRunner runner_;
};

}  // namespace sourcescope::ui
