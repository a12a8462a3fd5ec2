#include "app/cli/finding_outputs.h"

#include <random>

#include "app/cli/image_report.h"
#include "app/cli/records.h"
#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/io/dicom/dicom_writer.h"
#include "core/io/inputs.h"
#include "core/io/output.h"
#include "core/platform/process.h"
#include "core/study/finding_volumes.h"
#include "core/study/session/session_file.h"
#include "core/study/verdict.h"

namespace sourcescope::cli {
namespace {

// Only its owner can read it, since a session holds the patient's details.
class PrivateFolder {
 public:
  PrivateFolder()
      : path_(std::filesystem::temp_directory_path() / concat("sourcescope-", std::random_device()())) {
    if (!std::filesystem::create_directory(path_))
      throw InputError(path_.string() + ": The folder exists. Try again.");
    std::filesystem::permissions(path_, std::filesystem::perms::owner_all);
  }
  ~PrivateFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  PrivateFolder(const PrivateFolder&) = delete;
  PrivateFolder& operator=(const PrivateFolder&) = delete;

  [[nodiscard]] const Path& path() const { return path_; }

 private:
  Path path_;
};

// Drawing needs Qt, which this program does without. The other one draws it, also without a display.
void drawReport(const Session& session, const Arguments& arguments) {
  const PrivateFolder folder;
  const Path file = folder.path() / concat("report", kSessionEnding);
  saveSession(file, session);
  const std::optional<int> status = runCompanion(
      "sourcescope",
      {"--clinical-report=" + arguments.text("report"),
       concat("--patient-details=", keepsPatientDetails(arguments) ? "keep" : "omit"), file.string()});
  if (status != 0)
    throw InputError(
        concat(arguments.text("report"), ": The report is not saved.",
               status ? "" : " It is drawn by the program sourcescope, which must be beside this one."));
}

void addSpikeSources(Report& report, const Finding& finding, const SpikeSources& sources) {
  const auto placed = [&](Json json, const Point& position) {
    json["position"] = inMillimetres(position);
    if (const auto& regions = finding.image.regions; regions && regions->model)
      json["mni"] = inMillimetres(regions->mniOf(position));
    return json;
  };
  for (const PhaseSource& source : sources.phases) {
    const Json json{{"time", source.time},
                    {"above_noise", source.aboveNoise},
                    {"region", source.region.empty() ? Json() : Json(source.region)}};
    report.json["phases"][spikePhaseNames().of(source.phase).id] =
        source.position ? placed(json, *source.position) : json;
  }
  report.json.update(
      {{"moves", sources.moves}, {"movement", sources.movement}, {"single_dipoles", Json::array()}});
  for (const FittedDipole& dipole : sources.cloud)
    report.json["single_dipoles"].push_back(placed(dipoleAsJson(dipole), dipole.position));
  report.text += concat(sources.movement, " ", sources.cloudText(), "\n");
}

}  // namespace

std::vector<Flag> volumeOptions(std::vector<Flag> own) {
  own.insert(own.end(),
             {{"dicom-out", "FOLDER",
               "Write the subject's MRI with the map and the dipoles burned in, as a DICOM series"},
              {"labels-out", "FILE",
               "Write the same as NIfTI labels on the MRI's voxels, with their table beside it"}});
  return own;
}

std::vector<Flag> findingOptions(std::vector<Flag> own) {
  own = volumeOptions(std::move(own));
  own.insert(own.end(), {{"report", "OUT.pdf", "Write the clinical report; it needs no display"},
                         {"indication", "TEXT", "The report's indication"},
                         {"conclusion", "TEXT", "The report's conclusion"}});
  return own;
}

void checkFindingOutputs(const Arguments& arguments, const AnatomySettings* anatomy) {
  if (arguments.has("report") && !lowerCase(arguments.text("report")).ends_with(".pdf"))
    arguments.required("report").refuse("a name that ends in .pdf");
  if (arguments.has("labels-out")) labelsTablePath(arguments.required("labels-out").text());
  if (arguments.has("dicom-out")) requireFolderForSeries(arguments.required("dicom-out").text());
  if (anatomy == nullptr) return;
  if (arguments.has("dicom-out") && !anatomy->hasOwnMri())
    throw UsageError("--dicom-out needs the subject's MRI. Give it with --mri.");
  if (arguments.has("labels-out") && anatomy->mri == kNoMri)
    throw UsageError("--labels-out needs an MRI. Give a file or template with --mri.");
}

void deliverVolumes(Report& report, std::span<const ShownFinding> findings, const Patient& patient,
                    const Arguments& arguments) {
  if (const std::string path = arguments.text("labels-out"); !path.empty()) {
    for (const Path& written : {Path(path), labelsTablePath(path)})
      requireNotAnInput(written, report.record.inputs);
    saveFindingLabels(path, findings, keepsPatientDetails(arguments));
  }
  if (arguments.has("dicom-out"))
    std::ranges::copy(
        saveFindingSeries(arguments.text("dicom-out"), findings, patient, keepsPatientDetails(arguments)),
        std::back_inserter(report.warnings));
}

Report reportFinding(const ShownFinding& shown) {
  const Finding& finding = *shown.finding;
  Report report = reportImage(finding.image);
  report.json.update({{"name", shown.kept.name},
                      {"subject", finding.subjectText()},
                      {"methods", finding.methodsText()},
                      {"warnings", report.warnings}});
  report.text =
      concat("\n", shown.kept.name, ": ", finding.subjectText(), "\n", finding.image.verdict->text(), "\n");
  if (const Json& peaks = report.json["peaks"]; !peaks.empty()) {
    const Point& position = finding.image.peaks.front().position;
    report.text += concat("The strongest peak is at ", formatPosition(position));
    if (const auto& regions = finding.image.regions; regions && regions->model)
      report.text += concat(", MNI ", formatPosition(regions->mniOf(position)));
    report.text += peaks[0].contains("region") && peaks[0]["region"].is_string()
                       ? concat(": ", peaks[0]["region"].get<std::string>(), ".\n")
                       : ".\n";
  }
  if (finding.spikes) addSpikeSources(report, finding, *finding.spikes);
  return report;
}

void deliverFindings(Report& report, Session session, std::span<const ShownFinding> findings,
                     const Arguments& arguments) {
  if (arguments.has("indication")) session.report.indication = arguments.text("indication");
  if (arguments.has("conclusion")) session.report.conclusion = arguments.text("conclusion");
  std::vector<std::string>& inputs = report.record.inputs;
  std::ranges::copy(pathsOf(session), std::back_inserter(inputs));
  for (const ShownFinding& shown : findings)
    std::ranges::copy(shown.finding->image.recording->files, std::back_inserter(inputs));
  std::ranges::sort(inputs);
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  report.record.session = session;
  for (const char* option : {"report", "save-session"}) {
    if (!arguments.has(option)) continue;
    requireNotAnInput(arguments.text(option), inputs);
    // An output that cannot be started is refused before another is replaced.
    const OutputFile trial(arguments.text(option));
  }
  if (findings.empty() && (arguments.has("dicom-out") || arguments.has("labels-out"))) {
    report.warnings.emplace_back("There is no finding, so no volume is written.");
  } else if (!findings.empty()) {
    deliverVolumes(report, findings,
                   patientOf(findings.front().finding->image.recording->patient, session.report), arguments);
  }
  if (arguments.has("report")) drawReport(session, arguments);
  if (!arguments.has("save-session")) return;
  markFiles(session, inputs);
  saveSession(arguments.text("save-session"), session);
}

}  // namespace sourcescope::cli
