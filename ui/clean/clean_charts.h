#pragma once

#include <QWidget>

#include "ui/clean/clean_model.h"

namespace sourcescope::ui {

/// Tabs with the spectra and the beat-locked average, the ERP and the ERD maps, and the atoms.
QWidget* makeCleanCharts(CleanModel& model);

}  // namespace sourcescope::ui
