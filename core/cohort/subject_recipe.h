#pragma once

#include "core/study/group_study.h"
#include "core/study/session/session.h"

namespace sourcescope {

/// The study's settings with the subject's own on top, and with the defaults that a group needs.
GroupSettings settingsOfSubject(const GroupSettings& study, const StudySubject& subject);

/// With one λ² for all, where each subject would otherwise have one of its own by default.
MethodChoice methodOfGroup(MethodChoice method);

/// Takes over how an image was made, without what belongs to its recording alone. Returns what was left
/// behind.
Warnings takeRecipe(GroupSettings& settings, const Imaging& imaging);

/// What makes one run's averages, as the window images them.
Recipe recipeOfRun(const GroupSettings& settings, const std::string& file);

/// The options, and the size and time of every file that they name. It changes when the result may.
std::string stampOfSettings(GroupSettings settings);
std::string stampOfFile(const std::string& path);

}  // namespace sourcescope
