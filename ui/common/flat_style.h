#pragma once

#include <QStyle>

namespace sourcescope::ui {

/// Flat controls in the palette's colours, the same on every desktop. A default button has the accent's
/// colour, as has one with the property "primary".
QStyle* makeFlatStyle();

}  // namespace sourcescope::ui
