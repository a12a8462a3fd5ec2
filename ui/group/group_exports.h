#pragma once

#include "ui/group/group_model.h"
#include "ui/image/exports/exporter.h"

namespace sourcescope::ui {

/// Maps, tables and the methods of the study's result, each with the record of its settings.
QMenu* makeGroupExportMenu(GroupModel& model, Exporter& exporter, QWidget& owner);

}  // namespace sourcescope::ui
