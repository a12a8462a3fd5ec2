#pragma once

#include <QMenu>
#include <functional>

namespace sourcescope::ui {

void rememberFile(const QString& path);
/// Newest first.
QStringList recentFiles();
/// A menu of the files last opened, made afresh each time that it shows.
QMenu* recentFilesMenu(QWidget* parent, const std::function<void(const QString&)>& open);

}  // namespace sourcescope::ui
