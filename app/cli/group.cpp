#include "app/cli/command.h"
#include "core/cohort/group_engine.h"
#include "core/cohort/group_files.h"
#include "core/cohort/group_text.h"
#include "core/cohort/study_opening.h"
#include "core/cohort/subject_reading.h"
#include "core/cohort/subject_recipe.h"
#include "core/cohort/subject_store.h"
#include "core/io/inputs.h"
#include "core/study/session/session_file.h"

namespace sourcescope::cli {
namespace {

Json clusterAsJson(const GroupResult& result, size_t index) {
  const TestCluster& cluster = result.inference.clusters[index];
  const ClusterPlace& place = result.places[index];
  const Index point = place.peak % result.points();
  Json json{{"p", cluster.p},
            {"significant", result.isSignificant(cluster)},
            {"size", cluster.tests.size()},
            {"points", place.points.size()},
            {"mass", cluster.mass},
            {"from", place.span.from},
            {"to", place.span.to},
            {"time", result.times.time(place.peak / result.points())},
            {"t", result.inference.t[place.peak]},
            {"effect", result.inference.effect[place.peak]}};
  if (result.common) {
    json["mni"] = inMillimetres(result.common->space->points.col(point));
    json["region"] = place.name;
    if (result.directions.size() > 0)
      json["direction"] = {result.directions(0, point), result.directions(1, point),
                           result.directions(2, point)};
  } else {
    json["channel"] = place.name;
    for (const Index row : place.points) json["channels"].push_back(result.sensors->info.channels[row].name);
  }
  if (result.isSignificant(cluster)) {
    for (const float value : result.meanOver(cluster.tests)) json["values"].push_back(value);
  }
  return json;
}

Json subjectAsJson(const SubjectReport& subject, bool ticked) {
  Json json{{"id", subject.id}, {"used", ticked && subject.fault.empty()}};
  if (!subject.fault.empty()) json["reason"] = subject.fault;
  if (!subject.data) return json;
  const SubjectQuality& quality = subject.data->quality;
  for (const RunQuality& run : quality.runs) {
    json["runs"].push_back({{"file", run.file}, {"used", run.fault.empty()}});
    if (!run.fault.empty()) json["runs"].back()["reason"] = run.fault;
  }
  for (const TrialCount& count : quality.trials())
    json["trials"][count.condition] = {{"kept", count.kept}, {"rejected", count.rejected}};
  json["bad_channels"] = quality.badChannels;
  json["removed_components"] = quality.removedComponents();
  json["snr"] = quality.snr ? Json(quality.snr.value_or(0)) : Json();
  if (const auto& verdict = subject.verdict)
    json.update({{"reliable", verdict->reliable}, {"verdict", verdict->text}});
  json["warnings"] = subject.warnings;
  return json;
}

Report reportGroup(const GroupResult& result) {
  constexpr size_t kMostPrinted = 10;
  Report report;
  Json& json = report.json;
  json = {{"summary", groupHeadline(result)},
          {"contrast", contrastTitle(result)},
          {"subjects", result.used.size()},
          {"space", result.common ? "sources" : "sensors"},
          {"window", {result.window.from, result.window.to}},
          {"unit", result.unit},
          {"n_points", result.points()},
          {"n_times", result.times.samples},
          {"df", result.inference.freedom},
          {"permutations", result.inference.permutations},
          {"least_p", result.inference.p.minCoeff()},
          {"clusters", Json::array()}};
  std::vector<std::vector<std::string>> rows{
      {"Cluster", "Chance", "Size", "Mass", "Time (s)", "Largest effect", "t there"}};
  for (size_t i = 0; i < result.places.size(); ++i) {
    json["clusters"].push_back(clusterAsJson(result, i));
    const TestCluster& cluster = result.inference.clusters[i];
    const ClusterPlace& place = result.places[i];
    if (i >= kMostPrinted) continue;
    const std::string where =
        result.common
            ? concat("MNI ", formatPosition(result.common->space->points.col(place.peak % result.points())),
                     " ")
            : "";
    rows.push_back(
        {concat(i + 1), clusterChanceText(result, cluster) + (result.isSignificant(cluster) ? " *" : ""),
         concat(cluster.tests.size()), concat(cluster.mass), concat(place.span.from, " to ", place.span.to),
         where + place.name, formatNumber(result.inference.t[place.peak], 3)});
  }
  for (size_t i = 0; !result.common && i < result.sensors->info.channels.size(); ++i)
    json["channels"].push_back(result.sensors->info.channels[i].name);
  for (size_t i = 0; i < result.subjects.size(); ++i)
    json["quality"].push_back(subjectAsJson(result.subjects[i], result.study.subjects[i].included));
  json["notes"] = groupNotes(result);
  report.text = concat(groupHeadline(result), "\n\n", join(groupNotes(result), "\n"), "\n",
                       rows.size() > 1 ? "\n" + formatTable(rows) : "");
  report.warnings = groupWarnings(result);
  std::ranges::copy(warningsOfSubjects(result), std::back_inserter(report.warnings));
  return report;
}

Report listSubjects(const GroupStudy& study) {
  Report report{.json = {{"subjects", Json::array()}}};
  std::vector<std::vector<std::string>> rows{{"Subject", "Runs", "Own files and options"}};
  for (const StudySubject& subject : study.subjects) {
    const GroupSettings settings = settingsOfSubject(study.settings, subject);
    Json json{
        {"id", subject.id},
        {"included", subject.included},
        {"own", Json::object()},
        {"traits", subject.traits},
        {"stamp", glanceAtSubject(SubjectReading::of(subject, settings)).stamp + stampOfSettings(settings)}};
    std::vector<std::string> runs;
    std::vector<std::string> own;
    for (const SubjectRun& run : subject.runs) {
      json["runs"].push_back({{"file", run.file}, {"part", run.part}, {"included", run.included}});
      runs.push_back(Path(run.file).filename().string());
    }
    for (const auto& [name, text] : subject.own) {
      json["own"][name].push_back(text);
      own.push_back(concat(name, "=", text));
    }
    report.json["subjects"].push_back(std::move(json));
    rows.push_back({subject.id + (subject.included ? "" : " (left out)"), join(runs, ", "), join(own, ", ")});
  }
  report.text = formatTable(rows);
  return report;
}

// One subject's share of the work, which the whole study's run then finds among the derivatives.
Report prepareSubject(GroupStudy study, const std::string& id, const GroupWishes& wishes) {
  if (study.derivatives.empty()) throw UsageError("--prepare needs --derivatives.");
  const auto subject = std::ranges::find(study.subjects, id, &StudySubject::id);
  if (subject == study.subjects.end()) throw InputError(concat("There is no subject \"", id, "\"."));
  study.subjects = std::vector{*subject};
  GroupSettings& settings = study.settings;
  if (settings.measure == GroupMeasure::Auto && !(settings.groups + settings.correlate).empty() &&
      settings.analysis.space.constraint != Constraint::Fixed)
    settings.measure = GroupMeasure::Strength;
  settings.groups = settings.correlate = "";
  const GroupResult result = GroupEngine().compute(study, wishes);
  const SubjectReport& own = result.subjects.front();
  if (!own.fault.empty()) throw InputError(own.fault);
  return {subjectAsJson(own, true), concat("Prepared ", id, "\n"), own.warnings};
}

void checkGroupOutputs(const Arguments& arguments, const GroupStudy& study) {
  for (const char* option : {"out", "effect-out", "p-out"}) {
    if (arguments.has(option)) requireGroupMapName(arguments.required(option).text(), study.settings.space);
  }
  if (arguments.has("save-session") && !arguments.text("save-session").ends_with(kSessionEnding))
    arguments.required("save-session").refuse(concat("a name that ends in ", kSessionEnding));
  if (arguments.has("desc") && bidsLabel(arguments.text("desc")) != arguments.text("desc"))
    arguments.required("desc").refuse("letters and digits");
}

void saveGroupOutputs(const GroupResult& result, const Arguments& arguments,
                      const std::vector<std::string>& inputs) {
  const Inference& inference = result.inference;
  const std::map<std::string, std::function<void(const Path&)>> writers{
      {"out", [&](const Path& path) { saveGroupMap(path, result, inference.t, "t"); }},
      {"effect-out", [&](const Path& path) { saveGroupMap(path, result, inference.effect, "effect"); }},
      {"p-out", [&](const Path& path) { saveGroupMap(path, result, inference.p, "p"); }},
      {"average-out", [&](const Path& path) { saveGrandAverage(path, result); }},
      {"clusters-csv", [&](const Path& path) { saveTable(path, clusterRows(result)); }},
      {"subjects-csv", [&](const Path& path) { saveTable(path, qualityRows(result)); }},
      {"regions-csv", [&](const Path& path) { saveGroupCourses(path, result); }},
      {"methods-out", [&](const Path& path) { writeFile(path, methodsParagraph(result)); }},
      {"save-session", [&](const Path& path) {
         Session session;
         session.study = result.study;
         markFiles(session, inputs);
         saveSession(path, session);
       }}};
  for (const auto& writer : writers) {
    if (!arguments.has(writer.first)) continue;
    requireNotAnInput(arguments.required(writer.first).text(), inputs);
    requireMapSparesInputs(arguments.text(writer.first), inputs);
  }
  for (const auto& writer : writers) {
    if (arguments.has(writer.first)) writer.second(arguments.text(writer.first));
  }
}

Report computeGroup(const GroupStudy& study, const Arguments& arguments) {
  const bool derives = !study.derivatives.empty() && arguments.has("derivatives");
  const std::string description =
      arguments.has("desc") ? arguments.text("desc") : usualDescription(study.settings);
  const GroupWishes wishes{derives || arguments.has("subjects-csv"), derives || arguments.has("regions-csv"),
                           derives ? description : ""};
  if (arguments.has("prepare")) return prepareSubject(study, arguments.text("prepare"), wishes);
  const GroupResult result = GroupEngine().compute(study, wishes);
  requireGroupTest(result);
  Report report = reportGroup(result);
  report.record.inputs = result.inputs();
  report.record.session.emplace().study = result.study;
  saveGroupOutputs(result, arguments, report.record.inputs);
  if (!derives) return report;
  for (const Path& path : saveDerivatives(result, description))
    report.json["derivatives"].push_back(path.string());
  report.text += concat("\nWrote the derivatives in ", study.derivatives, "\n");
  return report;
}

Report runGroup(const Arguments& arguments) {
  StudyOrder order = arguments.read(studyOrderOptions());
  order.paths = arguments.files;
  for (const auto& [name, texts] : arguments.options) {
    if (findOption(groupOptions(), name) == nullptr) continue;
    for (const std::string& text : texts) order.options.emplace_back(name, text);
  }
  Warnings warnings;
  const GroupStudy study = openStudy(order, warnings);
  checkGroupOutputs(arguments, study);
  Report report = arguments.has("list") ? listSubjects(study) : computeGroup(study, arguments);
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
  return report;
}

}  // namespace

Command groupCommand() {
  const std::vector<Flag> own{
      {"out", "FILE", "The t map: as `image` writes maps, or at the sensors as .npy, .csv or .tsv"},
      {"effect-out", "FILE", "The same of the mean, of the groups' difference, or of the slope"},
      {"p-out", "FILE", "The same of the corrected p"},
      {"average-out", "FILE", "The grand averages at the sensors, as NAME-ave.fif"},
      {"clusters-csv", "FILE", "A row for each cluster"},
      {"subjects-csv", "FILE", "A row for each subject, with its quality and its verdict"},
      {"regions-csv", "FILE", "A row for each subject, condition, region or sensor, and time"},
      {"methods-out", "FILE", "A paragraph of methods, with its references"},
      {"save-session", "FILE.sourcescope",
       "Save the study as a session, for the window and for this command"},
      {"desc", "LABEL", "What the result is called among the derivatives. Default: after the contrast"},
      {.name = "list", .help = "Only list the subjects, with their runs and their own files", .bare = true},
      {"prepare", "SUBJECT", "Only do this subject's share of the work, into the derivatives"}};
  return {
      .name = "group",
      .help = "Average a study's subjects, and test a contrast over them",
      .options = flagsOf(groupOptions(), flagsOf(studyOrderOptions(), own)),
      .run = runGroup,
      .fileHelp = "Recordings, folders, a BIDS tree or a table that lists them; or a session with a study",
      .takesMany = true};
}

}  // namespace sourcescope::cli
