#include "ui/common/look.h"

namespace sourcescope::ui {
namespace {

Look& presentLook() {
  static Look present;
  return present;
}

LookNotifier& lookNotifier() {
  static LookNotifier notifier;
  return notifier;
}

}  // namespace

const Look& look() {
  return presentLook();
}

void changeLook(const std::function<void(Look&)>& edit) {
  const Look before = look();
  edit(presentLook());
  if (look() != before) emit lookNotifier().changed();
}

void followLook(QObject* owner, const std::function<void()>& show) {
  QObject::connect(&lookNotifier(), &LookNotifier::changed, owner, show);
}

}  // namespace sourcescope::ui
