#include "ui/shell/saved_sessions.h"

#include <QDir>
#include <QSettings>
#include "core/study/session/annotation_merge.h"
#include "core/study/session/files_as_read.h"
#include "core/study/session/session_file.h"
#include "ui/common/format.h"
#include "ui/common/recent_files.h"

namespace sourcescope::ui {

namespace {

constexpr const char* kSavedSessionsKey = "v1/savedSessions";
constexpr int kMostSavedSessions = 500;

QFileInfoList sessionsNewestFirst(const std::string& recording) {
  QStringList paths = QSettings().value(kSavedSessionsKey).toStringList() + recentFiles();
  const QDir folder = QFileInfo(qs(recording)).absoluteDir();
  for (const QString& name :
       folder.entryList({"*" + qs(kSessionEnding)}, QDir::Files, QDir::Time).mid(0, kMostSavedSessions))
    paths << folder.filePath(name);
  paths.removeDuplicates();
  QFileInfoList files;
  for (const QString& path : paths) {
    if (const QFileInfo file(path); path.endsWith(qs(kSessionEnding)) && file.isFile()) files << file;
  }
  std::ranges::stable_sort(files, std::greater(), [](const QFileInfo& file) { return file.lastModified(); });
  return files;
}

RecordingFile recordingInSession(const QFileInfo& file) {
  try {
    return mainRecordingOf(openSession(file.filePath().toStdString()));
  } catch (const InputError&) {
    // Nobody asked for this session, so its faults are not told.
    return {};
  }
}

}  // namespace

void rememberSession(const QString& path) {
  QSettings settings;
  QStringList paths = QStringList(path) + settings.value(kSavedSessionsKey).toStringList();
  paths.removeDuplicates();
  settings.setValue(kSavedSessionsKey, paths.mid(0, kMostSavedSessions));
}

std::optional<SavedSession> findSessionOf(const std::string& recording, const Annotations& shown,
                                          const Job& job) {
  std::optional<SavedSession> newest;
  for (const QFileInfo& file : sessionsNewestFirst(recording)) {
    job.throwIfStopped();
    const RecordingFile source = recordingInSession(file);
    if (std::error_code missing; !std::filesystem::equivalent(source.file, recording, missing)) continue;
    const bool hasOtherMarks =
        source.annotations && mergeAnnotations({}, shown, *source.annotations).annotations != shown;
    const SavedSession found{file.filePath(), file.lastModified(), hasOtherMarks};
    if (hasOtherMarks) return found;
    if (!newest) newest = found;
  }
  return newest;
}

}  // namespace sourcescope::ui
