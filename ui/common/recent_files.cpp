#include "ui/common/recent_files.h"

#include <QFileInfo>
#include <QSettings>

namespace sourcescope::ui {

namespace {

constexpr const char* kRecentKey = "v1/recentFiles";
constexpr int kMostRecent = 10;

}  // namespace

void rememberFile(const QString& path) {
  QSettings settings;
  QStringList paths =
      QStringList(QFileInfo(path).absoluteFilePath()) + settings.value(kRecentKey).toStringList();
  paths.removeDuplicates();
  settings.setValue(kRecentKey, paths.mid(0, kMostRecent));
}

QStringList recentFiles() {
  return QSettings().value(kRecentKey).toStringList();
}

QMenu* recentFilesMenu(QWidget* parent, const std::function<void(const QString&)>& open) {
  auto* menu = new QMenu("Open &recent", parent);
  menu->setObjectName("recentFiles");
  QObject::connect(menu, &QMenu::aboutToShow, [menu, open] {
    menu->clear();
    for (const QString& path : recentFiles()) {
      menu->addAction(QString(path).replace("&", "&&"), menu, [open, path] { open(path); });
    }
    if (menu->isEmpty()) menu->addAction("Nothing yet")->setEnabled(false);
  });
  return menu;
}

}  // namespace sourcescope::ui
