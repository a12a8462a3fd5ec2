#pragma once

#include <QDateTime>
#include "core/study/session/session.h"

// Finds the session that holds earlier work on a recording.
namespace sourcescope::ui {

/// For a session that has been saved, since it may lie anywhere.
void rememberSession(const QString& path);

struct SavedSession {
  QString path;
  QDateTime saved;
  bool hasOtherMarks = false;
};

/// Among those beside the recording, and those that this user saved or opened lately: the newest with marks
/// that `shown` lacks, or else the newest. It reads files, so it is for a worker.
std::optional<SavedSession> findSessionOf(const std::string& recording, const Annotations& shown,
                                          const Job& job);

}  // namespace sourcescope::ui
