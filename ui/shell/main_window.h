#pragma once

#include <QMainWindow>
#include <QStackedWidget>
#include <QTabWidget>
#include "ui/common/status.h"
#include "ui/image/exports/exporter.h"
#include "ui/shell/session_menus.h"
#include "ui/spikes/spike_model.h"

namespace sourcescope::ui {

class CommandSearch;
class Enlarger;
class FigureMaker;
class FindingsWorkspace;
class GroupWorkspace;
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
  CleanModel& cleaning() { return clean_; }
  SpikeModel& spikes() { return spikes_; }
  FindingsModel& findings() { return findings_; }
  GroupModel& group() { return group_; }
  FigureMaker& figures() { return *figures_; }
  SessionKeeper& sessions() { return keeper_; }
  SessionMenus& sessionMenus() { return sessionMenus_; }
  /// Shows it with the size and the layout that it was last closed with, and remembers them from now on.
  void showAsLastTime();
  /// Sets how something is shown, by the name that a session has for it. It tells of a failure.
  void setView(const QString& name, const QString& value);
  /// Asks about unsaved work first. Averages are imaged at once, and other recordings open in Review.
  void openFile(const QString& path);
  void openDemo();
  /// Recordings, folders and tables go into the Study workspace.
  void addToStudy(const QStringList& paths);
  /// A NIfTI or .stc map, in a window of its own.
  void showForeignMap(const QString& path);
  /// Asks about unsaved work, and leaves the window empty.
  void closeAll();
  /// The first pane's map or kernel, as NIfTI or .npy.
  void exportMap(const QString& path) { exporter_.saveMap(path); }
  void saveSimulation(const QString& path) { exporter_.saveSimulation(path); }
  void savePicture(const QString& path);
  [[nodiscard]] bool busy() const {
    return progress_->busy() || model_.isJudging() || keeper_.isOpening() ||
           keeper_.history().isRestarting() || isSaving() || awaitingWrites_.isActive() ||
           fileChecker_.busy() || sessionFinder_.busy();
  }

 signals:
  void failed(const QString& message);

 protected:
  void closeEvent(QCloseEvent* event) override;
  void dragEnterEvent(QDragEnterEvent* event) override;
  void dropEvent(QDropEvent* event) override;

 private:
  void buildWorkspaces();
  void buildReview();
  void enableWorkspaces();
  void replaceImagedData(const RecordingSource& source);
  void leaveTrials();
  void buildClean();
  void buildStudy();
  // These are in main_findings.cpp.
  void buildSpikes();
  void buildFindings();
  QWidget* patientCorner();
  /// Images it, and keeps the result.
  void imageFinding(const RecordingSource& source, const AnalysisSettings& settings, const std::string& name,
                    std::optional<int> colour);
  /// The present image; with no `name`, under one that tells what it is.
  void keepImage(const std::string& name = {}, std::optional<int> colour = {});
  [[nodiscard]] Workbench bench() { return {model_, review_, clean_, findings_, group_}; }

  void showTitle();
  // These are in main_menus.cpp.
  void buildMenus();
  void buildFileMenu();
  void buildViewMenu();
  void buildToolBar();
  void buildStart();
  void buildEnlarger();
  void enableActions();
  void showFigure();
  /// Shows the model's progress and failures, and its news for `reportSeconds`.
  void watch(Model& model, int reportSeconds);
  void showFailure(const QString& message, const QString& remedy = {},
                   const std::function<void()>& applyRemedy = {});
  void buildSessions();
  void showImage();
  void image(RecordingSource source, AnalysisSettings settings);
  void chooseFile(const QString& title = "Open a recording or session");
  /// True when the work may be dropped now; after saving it calls `retry`.
  /// Opening a recording leaves the study as it is, and so asks without it.
  bool mayDiscard(const std::function<void()>& retry, bool withStudy = true);

  void buildGuards();
  [[nodiscard]] bool isExporting();
  [[nodiscard]] bool isSaving() const;
  /// True when no file is being written. Otherwise it may call `retry` once that has ended.
  bool mayInterrupt(const std::function<void()>& retry);
  /// Tells the user if the recording has been overwritten, replaced or deleted.
  void checkRecording();
  void openAgain();
  /// Of the recording that has just been opened.
  void offerSession();

  AnalysisModel model_;
  ReviewModel review_;
  CleanModel clean_;
  SpikeModel spikes_{review_};
  FindingsModel findings_;
  GroupModel group_;
  Exporter exporter_{model_, *this};
  SessionKeeper keeper_{bench(), *this};
  SessionMenus sessionMenus_{keeper_, bench(), *this};
  Banner* banner_;
  Banner* offer_;
  ProgressStrip* progress_;
  QTabWidget* workspaces_;
  QStackedWidget* imagePages_;
  FigureMaker* figures_ = nullptr;
  Enlarger* enlarger_ = nullptr;
  CommandSearch* search_ = nullptr;
  QWidget* startPage_ = nullptr;
  ReviewWorkspace* reviewPage_ = nullptr;
  QWidget* cleanPage_ = nullptr;
  QWidget* compare_ = nullptr;
  QWidget* cortex_ = nullptr;
  QTabWidget* components_ = nullptr;
  QWidget* trials_ = nullptr;
  QWidget* spikePage_ = nullptr;
  FindingsWorkspace* findingsPage_ = nullptr;
  GroupWorkspace* studyPage_ = nullptr;
  std::function<void()> keepWhenImaged_;

  size_t comparedPanes_ = 2;
  bool remembersHabits_ = false;
  std::function<void()> imageAfresh_;  // while data are on their way with the last image's settings
  std::function<void()> afterWrites_;
  QTimer awaitingWrites_;
  JobRunner fileChecker_;
  JobRunner sessionFinder_;
};

}  // namespace sourcescope::ui
