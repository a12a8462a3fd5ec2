#pragma once

#include "ui/common/setting_controls.h"
#include "ui/group/group_model.h"

namespace sourcescope::ui {

/// For the study's settings, or with a `subject` for that one's own options.
SettingForm<GroupSettings> groupForm(GroupModel& model, const std::string& subject = {});

/// A field for an option that repeats, with commas between its values.
QWidget* addListRow(QFormLayout& form, const SettingForm<GroupSettings>& settings, std::string_view id,
                    const std::string& unset);

/// The contrast, the test, the method and the recipe. `takeRecipe` copies the last from the present image.
QWidget* makeGroupControls(GroupModel& model, const std::function<void()>& takeRecipe);

}  // namespace sourcescope::ui
