#include "ui/shell/habits.h"

#include <QScreen>
#include <QSettings>

#include "ui/common/widgets.h"
#include "ui/shell/view_options.h"

namespace sourcescope::ui {
namespace {

constexpr const char* kGeometryKey = "v1/geometry";
constexpr const char* kHabitsGroup = "v1/habits";

bool isHabit(const std::string& name) {
  return name == "negative-up" || name == "clock" || name.find("-split-") != std::string::npos;
}

}  // namespace

// Parts that were not shown this time keep what is stored.
void rememberHabits(const Workbench& bench, QMainWindow& window) {
  QSettings settings;
  settings.setValue(kGeometryKey, window.saveGeometry());
  settings.beginGroup(kHabitsGroup);
  for (const auto& [name, text] : viewOptions(bench, window)) {
    if (isHabit(name)) settings.setValue(qs(name), qs(text));
  }
}

void restoreHabits(const Workbench& bench, QMainWindow& window) {
  QSettings settings;
  if (!window.restoreGeometry(settings.value(kGeometryKey).toByteArray()))
    window.resize(window.size().expandedTo(window.screen()->availableSize() * 0.85));
  settings.beginGroup(kHabitsGroup);
  for (const QString& name : settings.childKeys()) {
    try {
      if (isHabit(name.toStdString()))
        setViewOption(name.toStdString(), settings.value(name).toString().toStdString(), bench, window);
    } catch (const UsageError&) {
      // It is of another release's window, and says nothing about this one.
      settings.remove(name);
    }
  }
}

void resetLayout(QMainWindow& window) {
  for (QSplitter* parts : window.findChildren<QSplitter*>()) resetSizes(*parts);
  QSettings settings;
  settings.beginGroup(kHabitsGroup);
  for (const QString& name : settings.childKeys()) {
    if (name.contains("-split-")) settings.remove(name);
  }
}

}  // namespace sourcescope::ui
