#pragma once

#include "core/detect/spike_marks.h"
#include "ui/findings/findings_model.h"
#include "ui/image/exports/exporter.h"

namespace sourcescope::ui {

/// Writes the shown findings on the exporter's worker.
struct FindingsExports {
  FindingsModel& model;
  Exporter& exporter;
  AnalysisModel& imaging;
  /// The recording under review with its marks, if there is one.
  std::function<std::optional<Stream>()> recording;
  std::function<SpikeMarks()> marks;

  void saveReport(const QString& path) const;
  void saveSeries(const QString& folder) const;
  void saveLabels(const QString& path) const;

  /// Each asks where to.
  void chooseReport() const;
  void chooseSeries() const;
  void chooseLabels() const;
  /// Where the recording lies, with its name unless patient details are left out.
  [[nodiscard]] QString suggested(const QString& name) const;

 private:
  using Write =
      std::function<Warnings(const Session&, const Stream*, std::span<const ShownFinding>, const Job&)>;
  void save(const QString& path, const Write& write) const;
};

}  // namespace sourcescope::ui
