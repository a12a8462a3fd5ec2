#pragma once

#include <QMainWindow>
#include <QStackedWidget>
#include <QTabWidget>
#include "ui/exports/exporter.h"
#include "ui/models/analysis_model.h"
#include "ui/review/review_model.h"
#include "ui/status.h"

namespace sourcescope::ui {

class CleanModel;
class ReviewWorkspace;

/// The shell: menus, the workspaces, and opening and saving.
class MainWindow : public QMainWindow {
  Q_OBJECT

 public:
  MainWindow();
  ~MainWindow() override;

  AnalysisModel& model() { return model_; }
  ReviewModel& review() { return review_; }
  Exporter& exporter() { return exporter_; }
  CleanModel& cleaning() { return *clean_; }
  /// Averages are imaged at once; everything else opens in Review.
  void openFile(const QString& path);
  void openDemo();
  /// The first pane's map or kernel, as NIfTI or .npy.
  void exportMap(const QString& path) { exporter_.saveMap(path); }
  void saveSimulation(const QString& path);
  void savePicture(const QString& path);
  [[nodiscard]] bool busy() const { return progress_->busy(); }

 signals:
  void failed(const QString& message);

 protected:
  void closeEvent(QCloseEvent* event) override;
  void dragEnterEvent(QDragEnterEvent* event) override;
  void dropEvent(QDropEvent* event) override;

 private:
  void buildWorkspaces();
  void buildReview();
  void buildClean();
  void watch(CleanModel& model);
  void showTitle();
  void buildMenus();
  QWidget* welcomePage();
  void watch(AnalysisModel& model);
  void showFailure(const QString& message, const QString& remedy = {},
                   const std::function<void()>& applyRemedy = {});
  void showOpened(const QString& path);
  void imageReviewed(RecordingSource source, AnalysisSettings settings);
  void chooseFile();
  void chooseOutput(const QString& suggestion, const QString& filter,
                    void (MainWindow::*write)(const QString&));
  /// Runs `write` on a worker, unless `path` is one of the inputs.
  void save(const QString& path, const std::function<void(const Job&)>& write);

  AnalysisModel model_;
  ReviewModel review_;
  std::unique_ptr<CleanModel> clean_;
  JobRunner saver_;
  Exporter exporter_{model_, *this, [this](const QString& path, const auto& write) { save(path, write); }};
  Banner* banner_;
  ProgressStrip* progress_;
  QTabWidget* workspaces_;
  QStackedWidget* imagePages_;
  ReviewWorkspace* reviewPage_ = nullptr;
  QWidget* cleanPage_ = nullptr;
  QWidget* compare_ = nullptr;
  std::string imagedFile_;  // the reviewed file that the image is of
  size_t comparedPanes_ = 2;
};

}  // namespace sourcescope::ui
