#pragma once

#include <cstdint>
#include <vector>
#include "core/base/error.h"
#include "core/base/units.h"
#include "core/data/trigger_settings.h"

namespace sourcescope {

/// Samples in which a trigger channel holds one value.
struct TriggerRun {
  Index first = 0;
  Index count = 0;
  std::int64_t code = 0;
};

/// A port's bits do not all switch in the same sample. Joins each brief step between two codes to the second,
/// and returns how many there were.
Index joinStaircases(std::vector<TriggerRun>& runs, double rate);

/// The runs that are events, with their codes. What was inferred goes into `notes`, each to follow the
/// channel's name.
std::vector<TriggerRun> decodeTriggers(std::vector<TriggerRun> runs, const TriggerSettings& settings,
                                       double rate, Warnings& notes);

}  // namespace sourcescope
