#pragma once

#include <QStringList>
#include <QWidget>

namespace sourcescope::test {

/// What a person would find wrong with the part of `window` that is in sight: text that is cut off, controls
/// that overlap or stick out of their panel, and controls or views that a screen reader could not name.
QStringList layoutFaultsOf(const QWidget& window);

}  // namespace sourcescope::test
