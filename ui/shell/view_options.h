#pragma once

#include <QWidget>
#include "ui/shell/workbench.h"

namespace sourcescope::ui {

// The session's "window": cursors, displays and layout.

OptionTexts viewOptions(const Workbench& bench, QWidget& window);

/// An option that cannot be used changes no number, so it is passed over with a warning.
Warnings applyViewOptions(const OptionTexts& options, const Workbench& bench, QWidget& window);

/// One of them, leaving the others as they are. An unknown name or a bad value is a UsageError.
void setViewOption(const std::string& name, const std::string& text, const Workbench& bench, QWidget& window);

}  // namespace sourcescope::ui
