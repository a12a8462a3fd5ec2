#pragma once

#include <QLockFile>
#include "core/study/session/session.h"
#include "ui/common/job_runner.h"

namespace sourcescope::ui {

/// This window's copy of its unsaved work. A copy that outlives its window marks a crash or a kill.
class Autosave : public QObject {
  Q_OBJECT

 public:
  Autosave();
  ~Autosave() override;

  static QString folder();
  /// The copies that no running window holds, newest first.
  static QStringList orphans();

  /// `read` are its recording's files, which may have been renamed.
  void keep(const Session& session, const std::vector<FileIdentity>& read = {});
  /// There is nothing unsaved any more.
  void drop();
  /// Takes over an orphan, so that it is replaced or dropped in its turn, unless another window has.
  void adopt(const QString& orphan);

 signals:
  void failed(const QString& message);

 private:
  void submit(const std::function<void()>& write);

  QString path_;
  std::unique_ptr<QLockFile> lock_;
  std::unique_ptr<JobRunner> runner_ = std::make_unique<JobRunner>();
  bool hasFailed_ = false;
};

}  // namespace sourcescope::ui
