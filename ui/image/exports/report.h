#pragma once

#include <QImage>
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// A widget drawn afresh with `scale` pixels for each of the screen's units.
QImage sharpPicture(QWidget& widget, double scale);

struct ReportFigure {
  QString caption;
  std::vector<QImage> pictures;  ///< Side by side.
};

/// The first pane as slices, a glass brain and a mosaic, and the other views, with the head as `window` has
/// it. Without `patientDetails`, none shows the outside of a head from its own MRI.
std::vector<ReportFigure> reportFigures(AnalysisModel& model, const QWidget& window,
                                        bool patientDetails = true);

/// An A4 PDF of the first pane: warnings, peaks, figures, notes and every setting. Any thread may make it.
/// Without `patientDetails` it names no file.
QByteArray makeReport(const ImagingResult& result, const Display& display,
                      const std::vector<ReportFigure>& figures, bool patientDetails = true);

}  // namespace sourcescope::ui
