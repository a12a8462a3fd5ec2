#pragma once

#include "core/study/recipe.h"

namespace sourcescope {

// From options to the averages that are imaged, for the commands and the library alike.

/// The options of `average` that go with an image too. The analysis has the others itself.
const Options<EpochSettings>& imagedEpochOptions();

/// Where events are chosen, the one that is subtracted need not be named among them.
void addSubtractedEvent(EpochSettings& epochs, const std::string& minus);

/// Makes the recipe one of averages, among which is the event that the `settings` subtract.
void takeAverages(Recipe& recipe, const AnalysisSettings& settings);

/// Reading the trigger channels takes a pass over the file, which events that it lists itself can spare.
void addTriggersIfNeeded(OpenedData& input, const EpochSettings& epochs, const Job& job = {});

/// Gives the subtracted event its average's name. A condition that has lost all its trials is an InputError,
/// so that it does not give way to the next.
void nameConditions(AnalysisSettings& settings, const Recipe& recipe, const Stream& stream,
                    const Recording& averages);

}  // namespace sourcescope
