#pragma once

#include <string_view>

#include "core/data/patient.h"

namespace sourcescope::formats {

/// EDF+'s "number sex birth-date name", or GDF 2's "number name". Any other text is taken as the name.
Patient patientInField(std::string_view field, bool numberAndName = false);

/// Without the placeholders that stand for what is unknown, and on one line.
Patient tidied(Patient patient);

}  // namespace sourcescope::formats
