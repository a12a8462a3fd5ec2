#pragma once

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// Loads the subject's MRI. For a folder with several DICOM series it first asks which, in a dialog over
/// `parent`.
void chooseMri(AnalysisModel& model, QWidget& parent, const std::string& path);

}  // namespace sourcescope::ui
