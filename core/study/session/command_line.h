#pragma once

#include "core/study/session/session.h"

namespace sourcescope {

/// One word for a POSIX shell, in quotes if it needs them.
std::string shellWord(std::string_view text);

/// The `image` or `resolution` command that gives the first pane's numbers. Nothing when only `run` can: for
/// simulations, and data that were annotated, cleaned, cut or averaged.
std::optional<std::string> imagingCommand(const Imaging& imaging, bool continuous);

/// A string in Python's syntax.
std::string pythonText(std::string_view text);

/// Python that gives the first pane's map. Nothing when only a saved session can.
std::optional<std::string> imagingScript(const Imaging& imaging, bool continuous);

}  // namespace sourcescope
