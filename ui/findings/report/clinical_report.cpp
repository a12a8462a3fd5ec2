#include "ui/findings/report/clinical_report.h"

#include <QBuffer>
#include <QDateTime>
#include <QEventLoop>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/detect/spike_scan.h"
#include "core/io/inputs.h"
#include "core/study/session/export_record.h"
#include "core/study/session/files_as_read.h"
#include "core/study/session/session_file.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/findings/finding_pictures.h"
#include "ui/findings/report/report_sheets.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {
namespace {

QString sectionOf(const QString& title) {
  return "<p style='font-size:14px; font-weight:bold; margin:16px 0 3px 0'>" + title + "</p>";
}

QString detailsOf(const Stream* recording, const ReportContext& context) {
  std::vector<std::pair<QString, QString>> rows;
  const auto add = [&](const char* title, const std::string& value) {
    rows.emplace_back(
        title, value.empty() ? "<span style='color:#777'>not given</span>" : qs(value).toHtmlEscaped());
  };
  if (context.patientDetails) {
    add("Patient", context.patient.name);
    add("Number", context.patient.id);
    add("Born", context.patient.birthDate);
    add("Sex", context.patient.sex);
    add("Recorded", context.clock ? formatDateAndTime(*context.clock) : "");
  } else {
    add("Patient", "The details are left out.");
  }
  if (recording != nullptr) {
    const Recording& header = recording->header;
    if (context.patientDetails) add("File", recordingTitle(header).toStdString());
    const auto count = [&](auto test) {
      return std::ranges::count_if(header.channels, test, &Channel::type);
    };
    std::vector<std::string> parts;
    if (const auto meg = count(isMeg); meg > 0) parts.push_back(concat(meg, " MEG sensors"));
    if (const auto eeg = count([](ChannelType type) { return type == ChannelType::Eeg; }); eeg > 0)
      parts.push_back(concat(eeg, " EEG channels"));
    parts.push_back(concat(formatNumber(header.samplingRate, 6), " Hz"));
    if (header.continuous)
      parts.push_back(durationText(static_cast<double>(recording->samples->samples()) / header.samplingRate));
    if (header.isSimulated()) parts.emplace_back("simulated");
    add("Recording", join(parts, ", "));
  }
  QString html = "<table cellspacing='0' cellpadding='2'>";
  for (const auto& [title, value] : rows)
    html += "<tr><td width='90'><b>" + title + "</b></td><td>" + value + "</td></tr>";
  return html + "</table>";
}

// Nothing without a continuous recording.
std::optional<SpikeMarks> spikeMarksOf(const Session& session, const Stream* recording) {
  if (!session.review || recording == nullptr || !recording->header.continuous) return std::nullopt;
  return SpikeMarks{session.review->suggestions, recording->header.events};
}

QString summaryOf(const Session& session, const Stream* recording, std::span<const ShownFinding> findings,
                  const ReportContext& context) {
  QString html;
  const std::optional<SpikeMarks> marks = spikeMarksOf(session, recording);
  if (marks) {
    const std::vector<SpikeCluster> clusters = marks->clusters();
    if (!clusters.empty() || marks->suggestions.seconds > 0)
      html += "<p>" + context.html(describeClusters(clusters, marks->suggestions)) + "</p>";
  }
  if (findings.empty()) return html + "<p>No source was imaged.</p>";
  html +=
      "<table cellspacing='0' cellpadding='3' width='100%'><tr bgcolor='#eef1f4'><th></th><th "
      "align='left'>Finding</th><th align='left'>Source</th><th align='left'>Verdict</th></tr>";
  for (size_t i = 0; i < findings.size(); ++i) {
    const Finding& finding = *findings[i].finding;
    const Verdict& verdict = *finding.image.verdict;
    const std::string outdated = marks ? finding.outdatedText(*marks) : "";
    const std::string judged =
        !outdated.empty() ? outdated
        : verdict.reliable()
            ? concat("Reliable, within ", std::ceil(verdict.peaks.front().radius95 / kMillimetre), " mm")
            : "Not reliable: " + verdict.doubts.front().reason;
    html += QString("<tr><td><nobr><span style='color:%1'>■</span> %2</nobr></td><td width='40%'><b>")
                .arg(findingColour(findings[i].kept.colour).name())
                .arg(i + 1) +
            context.html(findings[i].kept.name) + "</b><br>" + context.html(finding.subjectText()) +
            "</td><td>" + placeOfFinding(finding).toHtmlEscaped() + "</td><td>" + context.html(judged) +
            "</td></tr>";
  }
  return html + "</table>";
}

QString frontOf(const Session& session, const Stream* recording, std::span<const ShownFinding> findings,
                const ReportContext& context) {
  const auto typed = [&](const std::string& text) {
    return "<p style='white-space:pre-wrap'>" +
           (text.empty() ? "<span style='color:#777'>None was given.</span>" : context.html(text)) + "</p>";
  };
  const QString line = "______________________________";
  return "<p style='font-size:20px; font-weight:bold; margin:0 0 8px 0'>Source imaging report</p>" +
         detailsOf(recording, context) + sectionOf("Indication") + typed(session.report.indication) +
         sectionOf("Findings") + summaryOf(session, recording, findings, context) + sectionOf("Conclusion") +
         typed(session.report.conclusion) + "<table width='100%' style='margin-top:44px'><tr><td>" + line +
         "<br>Name</td><td>" + line + "<br>Signature</td><td>" + line + "<br>Date</td></tr></table>";
}

// Findings that were made alike share a paragraph, and so do their warnings.
QString methodsOf(std::span<const ShownFinding> findings, const ReportContext& context) {
  const auto gathered = [&](const std::function<std::vector<std::string>(const Finding&)>& textsOf) {
    std::vector<std::pair<std::string, QStringList>> texts;
    for (size_t i = 0; i < findings.size(); ++i) {
      for (const std::string& text : textsOf(*findings[i].finding)) {
        auto known = std::ranges::find_if(texts, [&](const auto& entry) { return entry.first == text; });
        if (known == texts.end()) known = texts.insert(known, {text, {}});
        known->second << QString::number(i + 1);
      }
    }
    QString html;
    for (const auto& [text, numbers] : texts) {
      const QString whose =
          numbers.size() >= std::ssize(findings)
              ? ""
              : QString("<b>Finding%1 %2.</b> ").arg(numbers.size() > 1 ? "s" : "", numbers.join(", "));
      html += "<p style='margin:4px 0'>" + whose + context.html(text) + "</p>";
    }
    return html;
  };
  const QString warnings = gathered([](const Finding& finding) { return finding.image.warnings; });
  return sectionOf("Methods") +
         gathered([](const Finding& finding) { return std::vector{finding.methodsText()}; }) +
         (warnings.isEmpty() ? "" : sectionOf("Warnings") + warnings) + sectionOf("References") +
         gathered([](const Finding& finding) { return finding.image.method->references; });
}

std::vector<std::string> filesBehindReport(const Session& session, const Stream* recording) {
  std::vector<std::string> files = pathsOf(session);
  if (recording != nullptr) std::ranges::copy(recording->header.files, std::back_inserter(files));
  return files;
}

Session sessionOfScan(const std::string& file, const AnalysisSettings& settings,
                      std::vector<ShownFinding>& findings) {
  constexpr size_t kMostClusters = 6;
  const OpenedData input = openData(file, {}, "a session");
  Imaging imaging;
  imaging.data.emplace().source = input.source;
  imaging.settings = settings;
  if (!input.placed.header.continuous) {
    findings = makeFindings(findingsOf({imaging}));
    return {imaging};
  }
  const Suggestions found = namingFile(file, [&] { return scanForSpikes(input.placed).suggestions; });
  const SpikeStudy study = imageClusters(SpikeMarks{found, input.placed.header.events}.clusters(),
                                         input.placed, imaging, std::nullopt, kMostClusters);
  std::ranges::copy_if(study.findings, std::back_inserter(findings),
                       [](const ShownFinding& one) { return one.kept.shown; });
  return sessionOfSpikes(imaging, study, found, input.placed);
}

}  // namespace

QByteArray makeClinicalReport(const Session& session, const Stream* recording,
                              std::span<const ShownFinding> findings, const ReportStyle& style,
                              const Job& job) {
  ReportContext context{.patientDetails = style.patientDetails, .radiological = style.radiological};
  context.files = filesBehindReport(session, recording);
  const Patient recorded = recording != nullptr ? recording->header.patient : Patient();
  context.patient = patientOf(recorded, session.report);
  if (!style.patientDetails) context.patient.name += concat(" ", recorded.name, " ", recorded.id);
  if (style.patientDetails && recording != nullptr) context.clock = recording->header.startClock;
  // Text layout starts timers, which a worker's thread can only once it has had an event loop.
  const QEventLoop forTimers;
  QBuffer buffer;
  buffer.open(QIODevice::WriteOnly);
  QPdfWriter writer(&buffer);
  writer.setResolution(96);
  writer.setPageLayout(
      {QPageSize(QPageSize::A4), QPageLayout::Portrait, {15, 10, 15, 10}, QPageLayout::Millimeter});
  writer.setTitle("Source imaging report");
  writer.setCreator("Sourcescope " SOURCESCOPE_VERSION);
  const QRectF sheet(0, 0, writer.width(), writer.height());
  const QRectF room = sheet.adjusted(0, 20, 0, -18);
  const auto front = reportText(frontOf(session, recording, findings, context), writer, room.size(), 12);
  const auto back = reportText(methodsOf(findings, context), writer, room.size());
  const int pages =
      front->pageCount() + static_cast<int>(findings.size()) + (findings.empty() ? 0 : back->pageCount());
  const std::optional<SpikeMarks> marks = spikeMarksOf(session, recording);
  QStringList whose;
  if (style.patientDetails)
    whose << qs(context.patient.name) << qs(context.patient.id)
          << (context.clock ? qs(formatDateAndTime(*context.clock)) : "");
  whose.removeAll("");

  QPainter painter(&writer);
  painter.setRenderHint(QPainter::LosslessImageRendering);
  QFont small = painter.font();
  small.setPixelSize(9);
  painter.setFont(small);
  for (int page = 0; page < pages; ++page) {
    job.report("Drawing the report", static_cast<double>(page) / pages);
    if (page > 0) writer.newPage();
    const int finding = page - front->pageCount();
    if (finding < 0) {
      paintTextPage(painter, *front, page, room.topLeft());
    } else if (finding < std::ssize(findings)) {
      ShownFinding shown = findings[finding];
      if (marks && !shown.finding->outdatedText(*marks).empty())
        shown.kept.name += " (out of date; see page 1)";
      paintFindingSheet(painter, room, shown, finding + 1, context, job);
    } else {
      paintTextPage(painter, *back, finding - static_cast<int>(findings.size()), room.topLeft());
    }
    painter.setPen(Qt::black);
    painter.drawText(sheet, Qt::AlignRight, whose.join(" · "));
    painter.drawText(
        sheet, Qt::AlignBottom,
        "Sourcescope " SOURCESCOPE_VERSION +
            (style.patientDetails ? QDateTime::currentDateTime().toString(", yyyy-MM-dd HH:mm") : "") +
            ". For research and teaching: not a certified medical device.");
    painter.drawText(sheet, Qt::AlignBottom | Qt::AlignRight, QString("%1 / %2").arg(page + 1).arg(pages));
  }
  painter.end();
  return buffer.data();
}

Warnings saveClinicalReport(const Path& path, const Session& session, const Stream* recording,
                            std::span<const ShownFinding> findings, const ReportStyle& style,
                            const Job& job) {
  ExportRecord record{.what = "clinical report", .patientDetails = style.patientDetails};
  record.session = session;
  record.inputs = filesBehindReport(session, recording);
  requireNotAnInput(path, record.inputs);
  writeFile(path, makeClinicalReport(session, recording, findings, style, job).toStdString());
  return saveExportRecord(path, record);
}

Warnings reportOnFile(const std::string& file, const Path& path, const std::string& mri,
                      const std::string& trans, const ReportStyle& style) {
  const auto place = [&](AnalysisSettings& settings) {
    if (!mri.empty()) settings.anatomy.mri = mri;
    if (!trans.empty()) settings.head.bem.transFile = trans;
  };
  requireNotAnInput(path, {&file, 1});
  Session session;
  std::vector<ShownFinding> findings;
  Warnings warnings;
  if (isNamedAsSession(file)) {
    session = openSession(file);
    if (const std::vector<std::string> missing = missingFiles(session); !missing.empty())
      throw InputError(concat(missing.front(), ": The file does not exist, and ", file,
                              " needs it. Put it back, or open the session in the window."));
    warnings = changedFiles(session, pathsOf(session));
    for (Imaging* imaging : imagingsOf(session)) place(imaging->settings);
    findings = makeFindings(findingsOf(session));
  } else {
    AnalysisSettings settings;
    place(settings);
    session = sessionOfScan(file, settings, findings);
  }
  std::optional<Stream> recording;
  if (const RecordingFile main = mainRecordingOf(session); !main.file.empty())
    recording = openRecordingFile(main, false);
  std::ranges::copy(saveClinicalReport(path, session, recording ? &*recording : nullptr, findings, style),
                    std::back_inserter(warnings));
  return warnings;
}

}  // namespace sourcescope::ui
