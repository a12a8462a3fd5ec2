#pragma once

#include "core/analysis/option.h"
#include "core/forward/head_model.h"

namespace sourcescope {

/// In the order of HeadKind.
const std::vector<Choice>& headChoices();
const Options<HeadSettings>& headOptions();

}  // namespace sourcescope
