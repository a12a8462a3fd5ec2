#include "ui/shell/autosave.h"

#include <QDir>
#include <QStandardPaths>
#include <QUuid>
#include "core/study/session/files_as_read.h"
#include "core/study/session/session_file.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

namespace {

std::unique_ptr<QLockFile> lockOf(const QString& path) {
  auto lock = std::make_unique<QLockFile>(path + ".lock");
  // Only a dead owner makes it stale, however long the window has been open.
  lock->setStaleLockTime(0);
  return lock;
}

}  // namespace

Autosave::Autosave()
    : path_(folder() + "/" + QUuid::createUuid().toString(QUuid::WithoutBraces) + qs(kSessionEnding)),
      lock_(lockOf(path_)) {}

Autosave::~Autosave() {
  runner_.reset();
  QFile::remove(path_);
}

QString Autosave::folder() {
  return QStandardPaths::writableLocation(QStandardPaths::AppLocalDataLocation) + "/autosave";
}

QStringList Autosave::orphans() {
  QStringList paths;
  for (const QFileInfo& file :
       QDir(folder()).entryInfoList({"*" + qs(kSessionEnding)}, QDir::Files, QDir::Time)) {
    if (lockOf(file.filePath())->tryLock(0)) paths << file.filePath();
  }
  return paths;
}

void Autosave::submit(const std::function<void()>& write) {
  runner_->submit(
      [this, write](const Job&) {
        write();
        return [this] { hasFailed_ = false; };
      },
      [this](const std::exception_ptr& error) {
        if (!std::exchange(hasFailed_, true))
          emit failed("Your work cannot be saved automatically. " + describeFailure(error));
      });
}

void Autosave::keep(const Session& session, const std::vector<FileIdentity>& read) {
  submit([this, session, read, place = folder()] {
    // It holds annotations, and the names of patients' files.
    if (QDir().mkpath(place))
      QFile::setPermissions(place, QFile::ReadOwner | QFile::WriteOwner | QFile::ExeOwner);
    if (!lock_->isLocked()) lock_->tryLock(0);
    Session copy = session;
    followRenamedFiles(copy, read);
    saveSession(path_.toStdString(), copy);
  });
}

void Autosave::drop() {
  submit([this] { QFile::remove(path_); });
}

void Autosave::adopt(const QString& orphan) {
  std::unique_ptr<QLockFile> lock = lockOf(orphan);
  if (!lock->tryLock(0)) return;
  runner_ = std::make_unique<JobRunner>();
  QFile::remove(path_);
  path_ = orphan;
  lock_ = std::move(lock);
}

}  // namespace sourcescope::ui
