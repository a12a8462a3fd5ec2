#pragma once

#include <QPainter>
#include <QPdfWriter>
#include <QTextDocument>

#include "core/study/finding.h"

namespace sourcescope::ui {

/// What every page of the clinical report needs to know.
struct ReportContext {
  std::optional<double> clock;  ///< At the recording's first sample; nothing without patient details.
  bool patientDetails = true;
  bool radiological = false;
  std::vector<std::string> files;  ///< Their names are hidden without patient details.
  Patient patient;                 ///< Likewise, wherever the user typed them.

  /// As it may be printed.
  [[nodiscard]] QString told(const std::string& text) const;
  /// The same as HTML, with its line breaks.
  [[nodiscard]] QString html(const std::string& text) const {
    return told(text).toHtmlEscaped().replace('\n', "<br>");
  }
};

/// A text that is laid out for pages of `size`.
std::unique_ptr<QTextDocument> reportText(const QString& html, QPaintDevice& device, QSizeF size,
                                          int pixels = 11);
/// One of its pages, with its top left corner at `corner`.
void paintTextPage(QPainter& painter, QTextDocument& text, int page, QPointF corner);

/// The verdict, the EEG page, the average, the field, the slices and the cortex of one finding.
void paintFindingSheet(QPainter& painter, const QRectF& room, const ShownFinding& shown, int number,
                       const ReportContext& context, const Job& job);

}  // namespace sourcescope::ui
