#include "ui/findings/findings_exports.h"

#include <QApplication>
#include <QDir>
#include <QFileDialog>

#include "core/base/text.h"
#include "core/io/inputs.h"
#include "core/study/finding_volumes.h"
#include "core/study/session/export_record.h"
#include "ui/common/format.h"
#include "ui/common/privacy.h"
#include "ui/findings/report/clinical_report.h"

namespace sourcescope::ui {
namespace {

Warnings withRecordOf(const Path& path, const std::string& what, const Session& session, bool details,
                      Warnings warnings) {
  ExportRecord record{.what = what, .patientDetails = details};
  record.session = session;
  record.inputs = pathsOf(session);
  std::ranges::copy(saveExportRecord(path, record), std::back_inserter(warnings));
  return warnings;
}

}  // namespace

void FindingsExports::save(const QString& path, const Write& write) const {
  exporter.submit([&exporter = exporter, path, write, session = exporter.describeWindow(),
                   stream = recording(), shown = model.shownFindings(),
                   open = exporter.openFiles()](const Job& job) {
    requireNotAnInput(path.toStdString(), open);
    const std::vector<ShownFinding> findings =
        session.findings.empty() ? makeFindings(findingsOf(session), job) : shown(job);
    return [&exporter, path, warnings = write(session, stream ? &*stream : nullptr, findings, job)] {
      emit exporter.saved(path);
      if (!warnings.empty()) emit exporter.failed("Saved, but note: " + qs(join(warnings, " ")));
    };
  });
}

void FindingsExports::saveReport(const QString& path) const {
  const ReportStyle style{keepsPatientDetails(), imaging.display().slices.radiological};
  save(path, [path, style](const Session& session, const Stream* stream, auto findings, const Job& job) {
    return saveClinicalReport(path.toStdString(), session, stream, findings, style, job);
  });
}

void FindingsExports::saveSeries(const QString& folder) const {
  save(folder, [path = folder.toStdString(), details = keepsPatientDetails()](
                   const Session& session, const Stream* stream, auto findings, const Job& job) {
    const Patient patient = patientOf(stream != nullptr ? stream->header.patient : Patient(), session.report);
    return withRecordOf(path, "DICOM series", session, details,
                        saveFindingSeries(path, findings, patient, details, job));
  });
}

void FindingsExports::saveLabels(const QString& path) const {
  save(path, [file = path.toStdString(), details = keepsPatientDetails(), open = exporter.openFiles()](
                 const Session& session, const Stream*, auto findings, const Job& job) {
    requireNotAnInput(labelsTablePath(file), open);
    saveFindingLabels(file, findings, details, job);
    return withRecordOf(file, "labels", session, details, {});
  });
}

QString FindingsExports::suggested(const QString& name) const {
  const std::optional<Stream> stream = recording();
  const QFileInfo file(stream ? qs(stream->header.name) : QString());
  return file.exists() ? file.dir().filePath((keepsPatientDetails() ? file.baseName() + "-" : "") + name)
                       : name;
}

void FindingsExports::chooseReport() const {
  const QString path = QFileDialog::getSaveFileName(QApplication::activeWindow(), "Save the report",
                                                    suggested("report.pdf"), "Reports (*.pdf)");
  if (!path.isEmpty())
    saveReport(path.endsWith(".pdf", Qt::CaseInsensitive) || QFileInfo::exists(path + ".pdf")
                   ? path
                   : path + ".pdf");
}

void FindingsExports::chooseSeries() const {
  const QString folder = QFileDialog::getSaveFileName(
      QApplication::activeWindow(), "Name a new folder for the DICOM series", suggested("findings-dicom"));
  if (!folder.isEmpty()) saveSeries(folder);
}

void FindingsExports::chooseLabels() const {
  const QString path = QFileDialog::getSaveFileName(QApplication::activeWindow(), "Save the labels",
                                                    suggested("findings.nii.gz"), "Volumes (*.nii.gz *.nii)");
  if (!path.isEmpty()) saveLabels(path);
}

}  // namespace sourcescope::ui
