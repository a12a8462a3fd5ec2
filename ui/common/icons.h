#pragma once

#include <QIcon>
#include <optional>

#include "ui/common/appearance.h"

namespace sourcescope::ui {

/// A drawing of resources/icons, in the theme's colour for text or for `tone`, and sharp at any size.
QIcon iconOf(const QString& name, std::optional<Tone> tone = {});

}  // namespace sourcescope::ui
