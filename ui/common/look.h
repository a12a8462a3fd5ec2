#pragma once

#include <QObject>
#include <functional>

namespace sourcescope::ui {

/// What every view of every window draws alike.
struct Look {
  bool dark = false;
  bool negativeUp = true;  ///< Of voltages.
  bool clock = true;       ///< Times in a continuous recording go by its clock, if it has one.

  bool operator==(const Look&) const = default;
};

const Look& look();
void changeLook(const std::function<void(Look&)>& edit);
/// Runs `show` after each change while `owner` lives.
void followLook(QObject* owner, const std::function<void()>& show);

/// Tells of changes for `followLook`.
class LookNotifier : public QObject {
  Q_OBJECT

 signals:
  void changed();
};

}  // namespace sourcescope::ui
