#pragma once

#include "app/cli/command.h"
#include "core/study/imaged_epochs.h"
#include "core/study/reading.h"
#include "core/study/recipe.h"

namespace sourcescope::cli {

/// `own`, then every data option that is not among them.
std::vector<Flag> inputOptions(std::vector<Flag> own = {});

/// The data options on top of `settings`, except those that the command reads in its `own` way.
DataSettings dataSettingsFrom(Arguments arguments, const std::vector<std::string>& own = {},
                              const DataSettings& settings = {});

/// Whether one of `imagedEpochOptions` is given.
bool cutsEpochs(const Arguments& arguments);

/// Makes the recipe one of averages, with those options on top of its own, and with the event to subtract.
void readEpochOptions(Recipe& recipe, AnalysisSettings& settings, const Arguments& arguments);

/// What the steps found and did.
void addNotes(Report& report, const Info& info);

/// A command that images gives --bad to its analysis, which the window can take back. Epochs, a new reference
/// and the steps that clean need it earlier too.
std::vector<std::string> leftToTheAnalysis(const Arguments& arguments);

/// Opens `arguments.file`. A command that calls it lists `inputOptions()`.
OpenedData openInput(const Arguments& arguments, const std::vector<std::string>& own = {});

/// After the steps, with the annotations as its events even where they count along epochs laid end to end.
Stream annotatedInput(const OpenedData& input);

/// Adds where the positions came from, and what was inferred about them.
void addPlacement(Report& report, const Placement& placement);

}  // namespace sourcescope::cli
