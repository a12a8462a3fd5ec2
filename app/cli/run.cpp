#include "app/cli/image_outputs.h"
#include "app/cli/image_report.h"
#include "app/cli/input.h"
#include "app/cli/records.h"
#include "core/anatomy/template_head.h"
#include "core/io/inputs.h"
#include "core/io/open.h"
#include "core/study/anatomy_files.h"
#include "core/study/options.h"
#include "core/study/scanner_cleaning.h"
#include "core/study/session/reuse.h"
#include "core/study/session/session_file.h"
#include "core/study/standard_electrodes.h"

namespace sourcescope::cli {

namespace {

void requireSessionFiles(const Session& part, const Arguments& arguments) {
  if (const std::vector<std::string> missing = missingFiles(part); !missing.empty()) {
    throw InputError(concat(missing.front(), ": The file does not exist, and ", arguments.file,
                            " needs it. Put it back, name its new place with an option such as --recording, "
                            "or open the session in the window, which asks for it."));
  }
}

void overrideRecipe(Recipe& recipe, const Arguments& arguments) {
  RecordingFile& source = recipe.source;
  // A reference is replaced as a whole, not added to.
  if (arguments.has("reference")) recipe.steps = withStep(recipe.steps, "reference", {});
  // A bad channel must stay out of whatever mixes channels or rejects trials.
  const bool mixes = recipe.take == DataPart::Average || !optionsOfStep(recipe.steps, "reference").empty() ||
                     !withStep(cleaningSteps(recipe.steps), "bad", {}).empty();
  const DataSettings given =
      dataSettingsFrom(arguments, mixes ? std::vector<std::string>() : leftToTheAnalysis(arguments),
                       {.layout = source.layout, .steps = recipe.steps});
  source.layout = given.layout;
  recipe.steps = given.steps;
  if (given.annotationsFile.empty()) return;
  if (source.file.empty()) throw UsageError("--annotations needs a session of a recording.");
  source = openData(source.file, given, "--annotations").source;
}

// Leaves the chosen pane alone, with the options on top of the session's settings.
void overrideSession(Imaging& imaging, const Arguments& arguments) {
  refuseRivalOptions(arguments);
  const int number = arguments.has("pane")
                         ? arguments.required("pane").integer(1, static_cast<int>(imaging.panes.size()))
                         : 1;
  Pane pane = imaging.panes.at(number - 1);
  AnalysisSettings& settings = imaging.settings;
  settings = pane.applied(settings);
  const bool followsTimes = imaging.data && imaging.data->about == ExcerptTimes::of(settings);
  settings.method =
      arguments.has("method") && arguments.text("method") != pane.method.id ? MethodChoice{} : pane.method;
  if (arguments.has("time")) settings.window.reset();
  if (arguments.has("bem")) settings.head.bem.files.clear();
  // Source points that are given replace those of any other kind.
  if (arguments.has("grid") || arguments.has("points") || arguments.has("cortex") || arguments.has("fwd")) {
    for (std::string* other :
         {&settings.space.pointsFile, &settings.space.cortex, &settings.space.forwardFile})
      other->clear();
  }
  refuseRivals(
      imageOptions(),
      [&](const std::string& id) {
        return arguments.has(id) || (id == "fwd" && !settings.space.forwardFile.empty()) ||
               (id == "cortex" && !settings.space.cortex.empty() && settings.space.forwardFile.empty());
      },
      "--");
  if (arguments.has("grid")) settings.space.constraint = Constraint::Auto;
  if (arguments.has("trans")) settings.anatomy.headToMri.reset();
  // What placed one MRI does not place another.
  if (arguments.has("mri") && arguments.has("recording")) settings.anatomy = {};
  if (arguments.has("good")) {
    for (const std::string& name : arguments.options.at("good")) settings.preparation.bad.erase(name);
  }
  settings = arguments.read(analysisOptions(), settings);
  requireMriForItsOptions(arguments, withMriOfCortex(settings).anatomy);
  pane.method = std::exchange(settings.method, {});
  const Parameters checked(findMethod(pane.method.id).parameters, pane.method.values);
  const ResolutionSettings shown =
      arguments.read(resolutionOptions(), {pane.show, imaging.cursor, imaging.direction});
  imaging.panes = {{pane.method, shown.show}};
  imaging.cursor = shown.position;
  imaging.direction = shown.direction;
  if (!imaging.data) return;
  if (followsTimes && imaging.data->take == DataPart::Excerpt)
    imaging.data->about = ExcerptTimes::of(settings);
  if (cutsEpochs(arguments) ||
      (imaging.data->take == DataPart::Average && (arguments.has("minus") || arguments.has("baseline"))))
    readEpochOptions(*imaging.data, settings, arguments);
  overrideRecipe(*imaging.data, arguments);
}

Warnings keptFromOwnRecording(const Imaging& imaging, const Arguments& arguments) {
  std::vector<std::string> kept;
  for (const std::string& name :
       personalOptions(imaging.settings, imaging.data ? imaging.data->source.layout : LayoutSettings{})) {
    if (!arguments.has(name)) kept.push_back("--" + name);
  }
  if (kept.empty()) return {};
  return {concat(
      "What the session gives for ", join(kept, ", "),
      " was chosen for its own recording, and is used for this one too. Give its own if that differs.")};
}

std::string otherRecording(const Arguments& arguments) {
  const Path given = arguments.required("recording").text();
  if (std::error_code unreadable; !std::filesystem::exists(given, unreadable) && !unreadable)
    throw InputError(given.string() + ": The file does not exist. Check its name and folder.");
  const Path path = std::filesystem::absolute(given);
  // ".." after a link leads elsewhere than the text suggests.
  const bool goesUp = std::ranges::count(path, Path("..")) > 0;
  return (goesUp ? std::filesystem::weakly_canonical(path.parent_path()) / path.filename() : path)
      .lexically_normal()
      .string();
}

// The session's image with the options applied. A recording that has only moved is followed in `session`.
Imaging imagingToRun(Session& session, const Arguments& arguments, Warnings& warnings) {
  if (!session.imaging) {
    throw InputError(concat(arguments.file, ": The session holds no image. ",
                            session.cleaning ? "Give --cleaned-out for its cleaned recording."
                                             : "Image the recording in the window, and save it again."));
  }
  const std::optional<Recipe>& own = session.imaging->data;
  const std::string file = arguments.has("recording") ? otherRecording(arguments) : "";
  if (own && !file.empty() && hasMovedTo(session, own->source.file, file))
    relocateFile(session, own->source.file, file);
  Imaging imaging = *session.imaging;
  if (!file.empty()) warnings = namingFile(arguments.file, [&] { return useOtherRecording(imaging, file); });
  overrideSession(imaging, arguments);
  if (own && imaging.data && imaging.data->source.file != own->source.file)
    std::ranges::copy(keptFromOwnRecording(imaging, arguments), std::back_inserter(warnings));
  if (imaging.simulation && !imaging.lendSensors) imaging.data.reset();
  imaging.beforeSimulation = {};
  // As in the window.
  if (withMriOfCortex(imaging.settings).anatomy.mri.empty() && templateIsInstalled())
    imaging.settings.anatomy.mri = kTemplateMri;
  return imaging;
}

void makeSessionImage(MadeImage& made) {
  const Imaging& imaging = made.imaging;
  Dataset data;
  if (imaging.data) data = loadDataset(*imaging.data);
  if (imaging.simulation)
    data = {std::make_shared<const Recording>(
        simulate(*imaging.simulation, withBuiltInElectrodes(data.recording, imaging.settings.rules).get()))};
  made.settings = data.placed(imaging.settings);
  made.settings.method = imaging.panes.front().method;
  made.image = imaging.panes.front().show == Show::Map ? made.pipeline.judged(data.recording, made.settings)
                                                       : made.pipeline.image(data.recording, made.settings);
  made.image.notes.insert(made.image.notes.begin(), data.notes.begin(), data.notes.end());
}

// Methods that were compared side by side shared one dipole.
void shareKernelDirection(MadeImage& made, const Session& session) {
  Imaging& imaging = made.imaging;
  const auto compared = std::ranges::find(session.window, "compared", &OptionTexts::value_type::first);
  if (imaging.direction || imaging.panes.front().show != Show::PointSpread ||
      compared == session.window.end() || !session.imaging)
    return;
  const std::vector<Pane>& panes = session.imaging->panes;
  const Pane& leader = panes.at(kernelLeader(panes, compared->second == "2" ? 2 : kMostPanes));
  AnalysisSettings settings = made.settings;
  settings.method = leader.method;
  const Reconstruction image = made.pipeline.image(made.image.recording, settings);
  if (leader.show == Show::PointSpread && image.solution->filter)
    imaging.direction = made.pipeline
                            .resolution(image, {Show::PointSpread, imaging.cursor || made.image.peaks.empty()
                                                                       ? imaging.cursor
                                                                       : made.image.peaks[0].position})
                            .direction;
}

Report runSessionImage(Session session, const Arguments& arguments) {
  Warnings warnings;
  MadeImage made;
  made.imaging = imagingToRun(session, arguments, warnings);
  Imaging& imaging = made.imaging;
  checkImageOutputs(arguments, imaging.settings);
  const Pane& pane = imaging.panes.front();
  for (const char* option :
       {"course", "series", "peaks-csv", "courses-csv", "trials-csv", "spectrum-csv", "time-frequency-csv"}) {
    if (pane.show != Show::Map && arguments.has(option))
      throw InputError(concat(arguments.file, ": The session shows a property of the filter, and --", option,
                              " needs the source map. Add --show map."));
  }
  requireSessionFiles({imaging}, arguments);
  makeSessionImage(made);
  if (imaging.cursor && !arguments.has("at"))
    imaging.cursor = made.image.space->points.col(made.image.space->nearest(*imaging.cursor));
  shareKernelDirection(made, session);
  Report report = pane.show == Show::Map
                      ? deliverImage(made, arguments)
                      : deliverResolution(made, {pane.show, imaging.cursor, imaging.direction}, arguments);
  std::ranges::copy(changedFiles(session, report.record.inputs), std::back_inserter(warnings));
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
  return report;
}

Report runSessionCleaning(const Session& session, const Arguments& arguments) {
  for (const auto& option : arguments.options) {
    if (option.first != "cleaned-out" && option.first != "patient-details")
      throw UsageError(concat("Give --cleaned-out or --", option.first, ", not both."));
  }
  if (!session.cleaning)
    throw InputError(arguments.file +
                     ": The session holds no cleaning. Set one up in the window's Clean workspace.");
  Session part{.cleaning = CleaningSetup{session.cleaning->scan, session.cleaning->settings}};
  if (!part.cleaning->scan) part.review = session.review;
  requireSessionFiles(part, arguments);
  Stream stream = part.review ? openRecordingFile(part.review->source, true)
                              : simulateScan(session.cleaning->scan.value_or(ScanSimulation{})).recording;
  if (!keepsPatientDetails(arguments)) stream.header.startClock.reset();
  Report report{.record = {.session = part, .inputs = pathsOf(part)}};
  std::vector<std::string>& inputs = report.record.inputs;
  std::ranges::copy(stream.header.files, std::back_inserter(inputs));
  inputs.push_back(arguments.file);
  const std::string out = arguments.required("cleaned-out").text();
  stream.header.files = inputs;
  requireNotAnInput(out, inputs);
  const scanner::Cleaning cleaning = scanner::cleanRecording(stream, session.cleaning->settings);
  for (const Warnings& more : {changedFiles(session, inputs), stream.header.warnings, cleaning.warnings,
                               saveStream(out, cleaning.result())})
    std::ranges::copy(more, std::back_inserter(report.warnings));
  report.json = {{"method", cleaning.method->id}, {"notes", cleaning.notes}};
  report.text =
      concat("Wrote ", out, "\nMethod: ", cleaning.method->title, "\n", join(cleaning.notes, "\n"), "\n");
  return report;
}

Report runSession(const Arguments& arguments) {
  const Session session = openSession(arguments.file);
  // Its files are safe from outputs even when options take their place.
  for (const std::string& path : pathsOf(session)) noteFileRead(path);
  for (const FileMark& mark : session.marks) noteFileRead(mark.path);
  return arguments.has("cleaned-out") ? runSessionCleaning(session, arguments)
                                      : runSessionImage(session, arguments);
}

}  // namespace

Command runCommand() {
  const std::vector<Flag> own{
      {"recording", "FILE", "Apply the session to this recording in place of its own"},
      {"pane", "N", "Which of the session's methods; the first by default"},
      {"cleaned-out", "FILE", "In place of imaging, write the recording as the Clean workspace cleans it"}};
  return {.name = "run",
          .help = "Compute what a saved session describes; the options of `image` replace its settings",
          .options = inputOptions(
              flagsOf(imagedEpochOptions(),
                      flagsOf(analysisOptions(), flagsOf(resolutionOptions(), imageOutputOptions(own))))),
          .run = runSession,
          .fileName = "SESSION",
          .fileHelp = "The session, or the record beside an export"};
}

}  // namespace sourcescope::cli
