#pragma once

#include <functional>

class QObject;

namespace sourcescope::ui {

/// Whether the window, reports and exports may show what identifies the patient. For the GUI thread.
bool keepsPatientDetails();
/// If `lasting`, also for the next start.
void keepPatientDetails(bool keep, bool lasting);
/// Runs `show` now, and at each change while `owner` lives.
void followPatientDetails(QObject* owner, const std::function<void()>& show);

}  // namespace sourcescope::ui
