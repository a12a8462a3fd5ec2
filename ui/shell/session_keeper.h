#pragma once

#include "ui/shell/autosave.h"
#include "ui/shell/history.h"

namespace sourcescope::ui {

/// Opens and saves sessions, and knows whether the work is saved. It asks no questions; `SessionMenus` does.
class SessionKeeper : public QObject {
  Q_OBJECT

 public:
  SessionKeeper(Workbench bench, QWidget& window);

  History& history() { return history_; }
  [[nodiscard]] const History& history() const { return history_; }
  std::vector<JobRunner*> runners() { return {&opener_, &saver_}; }
  /// Empty until a session is opened or saved.
  [[nodiscard]] const QString& path() const { return path_; }
  /// Whether the work differs from the session's file. Without a file, browsing does not count, nor do the
  /// annotations, which have a file of their own.
  [[nodiscard]] bool isModified(bool withStudy = true) const;
  [[nodiscard]] bool isOpening() const { return opener_.busy() || arriving_.has_value(); }
  [[nodiscard]] bool isSaving() const { return saver_.busy() || waitingSaves_ > 0; }
  /// As it would be saved, without new marks.
  [[nodiscard]] Session session() const;

  /// Replaces all the work, unless the session or its data cannot be read.
  void open(const QString& path);
  /// Opens an autosaved copy, which counts as unsaved.
  void recover(const QString& orphan);
  /// Reads the files again, and keeps the work.
  void reopen();
  /// Waits for changes that may yet be taken back. `then` follows success. Unless `overOthers`, a session
  /// that somebody else has saved meanwhile stays, and `conflicted` is called.
  void save(const QString& path, const std::function<void()>& then = {}, bool overOthers = false);
  void closeAll();
  void cancelOpening();

  /// Asks where a missing file is now; an empty answer gives up.
  std::function<QString(const QString& missing)> locate;
  /// The same for a recording whose name another file has taken since the work in an autosaved copy.
  std::function<QString(const RecordingFile& replaced)> locateOriginal;
  std::function<void(const std::function<void()>& then)> conflicted;

 signals:
  /// Of the path, or of whether the work is saved.
  void changed();
  void failed(const QString& message);
  void reported(const QString& message);

 private:
  // A session between its reading and its first picture.
  struct Arrival {
    Session session;
    QString path;
    QString orphan;
    bool modified = false;
    std::string pathPrint;
    Warnings warnings;
    std::optional<ResumedReview> review;
    ImagingRequest request;
  };

  void read(Arrival arrival);
  void prepare(Arrival arrival);
  void refuseRecovery(Arrival arrival);
  void begin(Arrival arrival);
  void finish();
  void startUntitled();
  /// The last patient's image must not get into the report or the session of the next. True if there was one.
  bool dropForeignImage();
  /// Of the files besides the recording, such as an MRI, as soon as they are in use.
  void identifyOtherFiles();
  void autosave();

  Workbench bench_;
  QWidget& window_;
  History history_;
  QString path_;
  std::string pathPrint_;  // the fingerprint of that file, as this window last read or wrote it
  std::vector<FileMark> marks_;
  std::map<std::string, std::vector<FileIdentity>> otherFiles_;  // by their path in the session
  int waitingSaves_ = 0;
  Snapshot saved_;
  bool hasOtherRecording_ = false;  // than when the history last started
  bool neverSaved_ = false;         // recovered or relocated
  std::optional<Arrival> arriving_;
  Autosave autosave_;
  QTimer autosaveDelay_;
  JobRunner opener_;
  JobRunner saver_;
  JobRunner identifier_;
};

}  // namespace sourcescope::ui
