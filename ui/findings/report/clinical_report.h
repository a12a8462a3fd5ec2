#pragma once

#include <QByteArray>
#include <span>

#include "core/io/files.h"
#include "core/study/finding.h"

namespace sourcescope::ui {

struct ReportStyle {
  bool patientDetails = true;
  bool radiological = false;
};

/// An A4 PDF (docs/report.md): the patient, the user's words and a line for a signature, then a page for each
/// of `findings`, and the methods. `recording` is the session's, or null. It needs no display, and any thread
/// may make it.
QByteArray makeClinicalReport(const Session& session, const Stream* recording,
                              std::span<const ShownFinding> findings, const ReportStyle& style,
                              const Job& job = {});

/// Writes that, with its record beside it. Returns what went wrong with the record.
Warnings saveClinicalReport(const Path& path, const Session& session, const Stream* recording,
                            std::span<const ShownFinding> findings, const ReportStyle& style,
                            const Job& job = {});

/// The same for a session's file, or for a recording, which is scanned for spikes. `mri` and `trans` may be
/// empty.
Warnings reportOnFile(const std::string& file, const Path& path, const std::string& mri,
                      const std::string& trans, const ReportStyle& style);

}  // namespace sourcescope::ui
