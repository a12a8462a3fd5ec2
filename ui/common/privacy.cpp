#include "ui/common/privacy.h"

#include <QPointer>
#include <QSettings>
#include <vector>

namespace sourcescope::ui {

namespace {

constexpr const char* kPatientDetailsKey = "v1/patientDetails";

std::vector<std::pair<QPointer<QObject>, std::function<void()>>>& privacyFollowers() {
  static std::vector<std::pair<QPointer<QObject>, std::function<void()>>> followers;
  std::erase_if(followers, [](const auto& follower) { return follower.first.isNull(); });
  return followers;
}

bool& patientDetailsChoice() {
  static bool keep = QSettings().value(kPatientDetailsKey, true).toBool();
  return keep;
}

}  // namespace

bool keepsPatientDetails() {
  return patientDetailsChoice();
}

void keepPatientDetails(bool keep, bool lasting) {
  patientDetailsChoice() = keep;
  if (lasting) QSettings().setValue(kPatientDetailsKey, keep);
  for (const auto& follower : std::vector(privacyFollowers())) follower.second();
}

void followPatientDetails(QObject* owner, const std::function<void()>& show) {
  privacyFollowers().emplace_back(owner, show);
  show();
}

}  // namespace sourcescope::ui
