#include "core/cohort/group_files.h"

#include "core/cohort/group_text.h"
#include "core/cohort/subject_store.h"
#include "core/io/inputs.h"
#include "core/io/json.h"
#include "core/io/npy.h"
#include "core/io/open.h"
#include "core/io/output.h"
#include "core/io/table_cell.h"
#include "core/study/session/session_file.h"

namespace sourcescope {
namespace {

std::string separatorFor(const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  return name.ends_with(".tsv") || name.ends_with(".tsv.gz") ? "\t" : ",";
}

void saveSensorMap(const Path& path, const GroupResult& result, const Eigen::VectorXf& values,
                   const std::string& what) {
  const Index points = result.points();
  if (lowerCase(path.extension().string()) == ".npy") {
    if (result.times.samples == 1) return saveNpyVector(path, values.cast<double>());
    return saveNpyMatrix(path, values.cast<double>().reshaped(points, result.times.samples));
  }
  TextRows rows{{"channel", "time_s", what}};
  for (Index test = 0; test < values.size(); ++test)
    rows.push_back({result.sensors->info.channels[test % points].name,
                    formatNumber(result.times.time(test / points), 9), formatNumber(values[test], 7)});
  saveTable(path, rows);
}

void describeDerivatives(const Path& root) {
  const Path path = root / "dataset_description.json";
  if (std::error_code unreadable; std::filesystem::exists(path, unreadable)) return;
  const nlohmann::ordered_json description{
      {"Name", "Sourcescope"},
      {"BIDSVersion", "1.9.0"},
      {"DatasetType", "derivative"},
      {"GeneratedBy", {{{"Name", "Sourcescope"}, {"Version", SOURCESCOPE_VERSION}}}}};
  writeFile(path, description.dump(2) + "\n");
}

}  // namespace

TextRows clusterRows(const GroupResult& result) {
  TextRows rows{{"cluster", "p", "significant", "size", "points", "mass", "from_s", "to_s", "peak_s",
                 "peak_t", concat("peak_effect [", result.unit, "]"), result.common ? "region" : "channel"}};
  if (result.common) rows[0].insert(rows[0].end(), {"mni_x_mm", "mni_y_mm", "mni_z_mm"});
  for (size_t i = 0; i < result.places.size(); ++i) {
    const TestCluster& cluster = result.inference.clusters[i];
    const ClusterPlace& place = result.places[i];
    rows.push_back({concat(i + 1), formatNumber(cluster.p, 6), result.isSignificant(cluster) ? "yes" : "no",
                    concat(cluster.tests.size()), concat(place.points.size()), formatNumber(cluster.mass, 6),
                    formatNumber(place.span.from, 6), formatNumber(place.span.to, 6),
                    formatNumber(result.times.time(place.peak / result.points()), 6),
                    concat(result.inference.t[place.peak]), concat(result.inference.effect[place.peak]),
                    place.name});
    for (int axis = 0; result.common && axis < 3; ++axis)
      rows.back().push_back(concat(
          std::round(result.common->space->points(axis, place.peak % result.points()) * 1e4) / 10 + 0.0));
  }
  return rows;
}

std::string trialsText(const std::vector<TrialCount>& counts) {
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const TrialCount& count : counts)
    parts.push_back(concat(count.condition, " ", count.kept,
                           count.rejected > 0 ? concat(" of ", count.kept + count.rejected) : ""));
  return join(parts, ", ");
}

TextRows qualityRows(const GroupResult& result) {
  TextRows rows{{"participant_id", "used", "reason", "runs", "trials", "bad_channels", "removed_components",
                 "snr", "reliable", "verdict", "head", "warnings"}};
  for (size_t i = 0; i < result.subjects.size(); ++i) {
    const SubjectReport& subject = result.subjects[i];
    const SubjectQuality quality = subject.data ? subject.data->quality : SubjectQuality();
    const bool ticked = result.study.subjects[i].included;
    const SubjectVerdict verdict = subject.verdict.value_or(SubjectVerdict());
    rows.push_back({subject.id, ticked && subject.fault.empty() ? "yes" : "no",
                    ticked ? subject.fault : "It was left out by choice.",
                    concat(std::ranges::count(quality.runs, "", &RunQuality::fault)),
                    trialsText(quality.trials()), join(quality.badChannels, ", "),
                    concat(quality.removedComponents()),
                    quality.snr ? formatNumber(quality.snr.value_or(0), 3) : "",
                    !subject.verdict   ? ""
                    : verdict.reliable ? "yes"
                                       : "no",
                    verdict.text, subject.head, join(subject.warnings, " ")});
  }
  return rows;
}

void saveTable(const Path& path, const TextRows& rows) {
  const std::string separator = separatorFor(path);
  std::string text;
  for (std::vector<std::string> cells : rows) {
    for (std::string& cell : cells)
      cell = separator == "," ? tableCell(cell) : cell.empty() ? "n/a" : tableCell(cell, separator);
    text += join(cells, separator) + "\n";
  }
  writeFile(path, text);
}

void saveGroupCourses(const Path& path, const GroupResult& result, const Job& job) {
  const std::vector<SourceRegion> regions = result.regions();
  if (result.subjects[result.used.front()].courses.empty())
    throw InputError(regions.empty()
                         ? "No region holds a source point. Choose another atlas, or grow a region."
                         : "Power has no time courses. Leave out the band.");
  const std::string gap = separatorFor(path);
  OutputFile file(path);
  file.append(join(splitOnSpace("subject condition region time_s value unit trials"), gap) + "\n");
  for (const size_t index : result.used) {
    job.report("Writing", static_cast<double>(index) / static_cast<double>(result.subjects.size()));
    for (const ConditionCourses& own : result.subjects[index].courses) {
      std::vector<std::string> times;
      for (Index i = 0; i < own.axis.samples; ++i) times.push_back(formatNumber(own.axis.time(i), 7) + gap);
      const std::string end = concat(gap, tableCell(result.unit), gap, own.trials, "\n");
      std::string text;
      for (Index region = 0; region < own.values.rows(); ++region) {
        const std::string start = concat(tableCell(result.subjects[index].id), gap, tableCell(own.condition),
                                         gap, tableCell(regions[region].name), gap);
        for (Index i = 0; i < own.axis.samples; ++i)
          text.append(start).append(times[i]).append(formatNumber(own.values(region, i), 6)).append(end);
      }
      file.append(text);
    }
  }
  file.commit();
}

void requireGroupMapName(const Path& path, GroupSpace space) {
  if (space == GroupSpace::Sources) return requireMapName(path);
  if (const std::string ending = lowerCase(path.extension().string());
      ending != ".npy" && ending != ".csv" && ending != ".tsv")
    throw UsageError(path.string() + ": The name of a map of the sensors must end in .npy, .csv or .tsv.");
}

void saveGroupMap(const Path& path, const GroupResult& result, const Eigen::VectorXf& values,
                  const std::string& what, const Job& job) {
  requireGroupMapName(path, result.study.settings.space);
  if (!result.common) return saveSensorMap(path, result, values, what);
  const TimeAxis& times = result.times;
  SourceEstimate::Header header{.space = result.common->space, .sign = SourceEstimate::Sign::Signed};
  header.unit = what;
  header.axis = {
      .first = times.start, .step = times.samples > 1 ? 1 / times.rate : 0, .count = times.samples};
  MapOutput output;
  output.description = what;
  output.world = worldOf(result.common->anatomy.get());
  saveMap(path, SourceEstimate(header, Eigen::MatrixXf(values.reshaped(result.points(), times.samples))),
          output, job);
}

void saveGrandAverage(const Path& path, const GroupResult& result) {
  const GrandAverage& average = result.average;
  if (average.subjects == 0)
    throw InputError("The subjects share no sensors, so they have no grand average.");
  const AnalysisSettings& analysis = result.study.settings.analysis;
  Recording recording;
  recording.channels = result.sensors->info.channels;
  recording.samplingRate = average.axis.rate;
  // Positions are in head coordinates, and with this the file says so of the MEG's too.
  if (isMeg(result.sensors->type)) recording.transforms.push_back({Frame::Device, Frame::Head});
  const auto addConditions = [&](const GrandAverage& own, const std::string& group) {
    const auto add = [&](const std::string& name, const Eigen::MatrixXf& samples) {
      recording.conditions.push_back({group + name, own.subjects, own.axis.start, samples});
    };
    add(analysis.condition, own.first);
    if (own.second.size() == 0) return;
    add(analysis.contrast.minus, own.second);
    add(concat(analysis.condition, " minus ", analysis.contrast.minus), own.first - own.second);
  };
  addConditions(average, "");
  for (size_t i = 0; i < result.groupAverages.size(); ++i)
    addConditions(result.groupAverages[i], result.plan.groups[i] + ": ");
  saveRecording(path, recording);
}

std::string usualDescription(const GroupSettings& settings) {
  const AnalysisSettings& analysis = settings.analysis;
  const std::string trait = settings.groups.substr(0, settings.groups.find('=')) + settings.correlate;
  return bidsLabel(concat(analysis.condition.empty() ? "First" : analysis.condition,
                          analysis.contrast.minus.empty() ? "" : "Minus", analysis.contrast.minus,
                          trait.empty() ? "" : "By", trait,
                          settings.space == GroupSpace::Sensors ? "Sensors" : ""));
}

std::vector<Path> saveDerivatives(const GroupResult& result, const std::string& description, const Job& job) {
  const Path root = result.study.derivatives;
  const std::vector<std::string> inputs = result.inputs();
  makeFolder(root / "group");
  describeDerivatives(root);
  const bool onCortex = result.common && result.common->space->cortex;
  const std::string space =
      !result.common
          ? ""
          : concat("space-",
                   onCortex ? bidsLabel(Path(result.common->space->cortex->own->name).filename().string())
                            : "MNIColin27",
                   "_");
  const std::string ending = !result.common ? "statmap.tsv" : onCortex ? "statmap.gii" : "statmap.nii.gz";
  std::vector<Path> written;
  const auto place = [&](const std::string& name) {
    written.push_back(root / "group" / name);
    requireNotAnInput(written.back(), inputs);
    return written.back();
  };
  const auto named = [&](const char* suffix) { return place(concat("desc-", description, "_", suffix)); };
  saveTable(named("participants.tsv"), qualityRows(result));
  const Inference& inference = result.inference;
  for (const auto& [stat, values] :
       {std::pair("t", inference.t), std::pair("effect", inference.effect), std::pair("p", inference.p)})
    saveGroupMap(place(concat(space, "stat-", stat, "_desc-", description, "_", ending)), result, values,
                 stat, job);
  saveTable(named("clusters.tsv"), clusterRows(result));
  writeFile(named("methods.md"), methodsParagraph(result));
  if (result.average.subjects > 0) saveGrandAverage(named("ave.fif"), result);
  if (!result.subjects[result.used.front()].courses.empty())
    saveGroupCourses(named("timeseries.tsv.gz"), result, job);
  Session session;
  session.study = result.study;
  saveSession(named("study.sourcescope"), session);
  // The label now stands for this result, of which a subject that was left out since has no map.
  for (size_t index = 0; index < result.subjects.size(); ++index) {
    if (std::ranges::count(result.used, index) == 0)
      SubjectStore(root, result.subjects[index].id)
          .removeMaps(concat("_stat-effect_desc-", description, "_statmap"));
  }
  for (Index column = 0; column < result.values.cols(); ++column) {
    const SubjectReport& subject = result.subjects[result.used[column]];
    const Path path =
        SubjectStore(root, subject.id)
            .placeFor(*subject.data->recording, concat(space, "stat-effect_desc-", description, "_", ending));
    saveGroupMap(path, result, result.values.col(column), "effect", job);
  }
  return written;
}

}  // namespace sourcescope
