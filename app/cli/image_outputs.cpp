#include "app/cli/image_outputs.h"

#include "app/cli/finding_outputs.h"
#include "app/cli/image_report.h"
#include "core/base/schema.h"
#include "core/io/anatomy_folders.h"
#include "core/io/inputs.h"
#include "core/io/map_file.h"
#include "core/io/output.h"
#include "core/study/cortex_stage.h"
#include "core/study/exports.h"
#include "core/study/forward_table.h"
#include "core/study/options.h"
#include "core/study/region_atlas.h"
#include "core/study/region_courses.h"
#include "core/study/session/session_file.h"
#include "core/study/source_trials.h"

namespace sourcescope::cli {

namespace {

constexpr std::array kOtherOutputs{"peaks-csv",          "courses-csv", "trials-csv",        "spectrum-csv",
                                   "time-frequency-csv", "regions-csv", "region-trials-csv", "fwd-out",
                                   "save-session"};

MapOutput outputFrom(const Arguments& arguments) {
  MapOutput output;
  if (arguments.has("out-grid")) output.grid = mapGridNames().read(arguments.required("out-grid"));
  return output;
}

void saveMapOf(const Reconstruction& image, const SourceEstimate& estimate, MapOutput output,
               const Arguments& arguments, const std::string& what) {
  output.description = concat(image.method->id, what);
  std::shared_ptr<const Anatomy> anatomy = image.anatomy;
  if (!anatomy && output.grid == MapGrid::Mni) {
    AnalysisSettings settings;
    settings.rules = image.rules;
    anatomy = image.regions ? image.regions : AnatomyStage().place(*image.recording, settings);
  }
  output.world = worldOf(anatomy.get());
  saveMap(arguments.output(), estimate, output);
}

Json courseAsJson(const Reconstruction& image, const Point& position) {
  image.head->requireInside(position, "The time course's point");
  const Index point = image.space->nearest(position);
  const TimeCourse course = image.courseAt(point, {0, image.data->axis.samples});
  if (course.range.count == 0)
    throw InputError(concat(image.method->title, " has no time course. Choose another method."));
  Json json{{"position", inMillimetres(image.space->points.col(point))}};
  for (Index i = 0; i < course.range.count; ++i) {
    json["times"].push_back(image.data->axis.time(course.range.first + i));
    json["amplitudes"].push_back(course.vectors.col(i).cast<double>().norm());
    json["vectors"].push_back({course.vectors(0, i), course.vectors(1, i), course.vectors(2, i)});
  }
  return json;
}

// Empty when the option is not given.
std::string tableOutput(const Arguments& arguments, const std::string& option) {
  if (!arguments.has(option)) return {};
  Arguments others = arguments;
  others.options.erase(option);
  if (arguments.has("out")) others.options["map"] = others.options["out"];
  others.options["out"] = {arguments.required(option).text()};
  return others.output();
}

// The span and the step.
std::optional<std::pair<Interval, double>> seriesFrom(const Arguments& arguments) {
  if (!arguments.has("series")) return std::nullopt;
  static_cast<void>(arguments.required("out"));
  const std::vector<double> numbers = arguments.required("series").numbers(0);
  const double step = numbers.size() == 3 ? numbers[2] : 0;
  if (numbers.size() < 2 || numbers.size() > 3 || numbers[0] > numbers[1] || step < 0 || step > 1e6)
    arguments.required("series").refuse("the first time, the last and perhaps a step, in seconds");
  return std::pair(Interval{numbers[0], numbers[1]}, step);
}

void addShape(Report& report, const Resolution& resolution, const KernelShape& shape) {
  report.json.update({{"position", inMillimetres(resolution.position)},
                      {"peak", inMillimetres(shape.peak)},
                      {"peak_error", shape.peakError / kMillimetre},
                      {"width", shape.width ? Json(*shape.width / kMillimetre) : Json()},
                      {"width_reaches_edge", shape.widthReachesEdge},
                      {"spread", shape.spread / kMillimetre}});
  if (resolution.show == Show::PointSpread)
    report.json["orientation"] = inMillimetres(resolution.direction * kMillimetre);
  for (size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> offsets = shape.profiles.at(axis).offsets;
    for (double& offset : offsets) offset /= kMillimetre;
    report.json["profiles"][std::string(1, "xyz"[axis])] = {{"offsets", offsets},
                                                            {"values", shape.profiles.at(axis).values}};
  }
  const std::string width =
      shape.width ? concat(shape.widthReachesEdge ? "over " : "", *shape.width / kMillimetre, " mm")
                  : "unknown off a grid";
  report.text += formatTable({{"Source", formatPosition(resolution.position)},
                              {"Peak", formatPosition(shape.peak)},
                              {"Peak error", concat(shape.peakError / kMillimetre, " mm")},
                              {"Width at half maximum", width},
                              {"Spread", concat(shape.spread / kMillimetre, " mm")}});
}

// No output may replace a file that only the recording or a session names.
void recordImage(Report& report, const MadeImage& made, const Arguments& arguments) {
  ExportRecord& record = report.record;
  record.inUse = settingRows(made.image, made.settings);
  record.session = Session{made.imaging};
  record.inputs = pathsOf(*record.session);
  for (const std::string& file : made.image.recording->files) {
    if (std::ranges::count(record.inputs, file) == 0) record.inputs.push_back(file);
  }
  // One slice stands for its series, and one surface for its cortex.
  for (const std::string& path : {made.settings.anatomy.mri, made.settings.space.cortex}) {
    if (std::error_code missing; !std::filesystem::is_regular_file(path, missing)) continue;
    for (const Path& file : filesBehind(path)) {
      if (std::ranges::count(record.inputs, file.string()) == 0) record.inputs.push_back(file.string());
    }
  }
  std::vector<const char*> outputs{"out"};
  outputs.insert(outputs.end(), kOtherOutputs.begin(), kOtherOutputs.end());
  if (arguments.has("out")) requireMapSparesInputs(arguments.text("out"), record.inputs);
  for (const char* option : outputs) {
    if (!arguments.has(option)) continue;
    requireNotAnInput(arguments.text(option), record.inputs);
    // An output that cannot be started is refused before another is replaced.
    const OutputFile trial(arguments.text(option));
  }
}

// Each table with its file. All are made before any is written.
std::vector<std::pair<std::string, TextRows>> trialTables(const Reconstruction& image,
                                                          const Arguments& arguments,
                                                          const std::optional<Point>& chosen) {
  std::vector<std::pair<std::string, TextRows>> tables;
  const Point position =
      chosen.value_or(image.peaks.empty() ? image.head->scalp.centre : image.peaks[0].position);
  const auto add = [&](const char* option, TextRows rows) {
    tables.emplace_back(tableOutput(arguments, option), std::move(rows));
  };
  if (arguments.has("trials-csv")) add("trials-csv", sourceTrialRows(image, position));
  if (!arguments.has("spectrum-csv") && !arguments.has("time-frequency-csv")) return tables;
  const SourceSpectra spectra = sourceSpectra(image, position);
  if (arguments.has("spectrum-csv")) add("spectrum-csv", spectrumRows(spectra));
  if (arguments.has("time-frequency-csv")) add("time-frequency-csv", timeFrequencyRows(spectra));
  return tables;
}

std::vector<std::pair<std::string, TextRows>> regionTables(Report& report, const MadeImage& made,
                                                           const Arguments& arguments) {
  std::vector<std::pair<std::string, TextRows>> tables;
  if (!arguments.has("regions-csv") && !arguments.has("region-trials-csv")) return tables;
  const RegionSettings& wanted = made.settings.regions;
  const auto atlas = RegionAtlas().ofPoints(made.image, made.settings);
  const std::vector<SourceRegion> regions = regionsOf(*made.image.space, *atlas, wanted.grown);
  report.json["atlas"] = atlas->name;
  for (const SourceRegion& region : regions)
    report.json["regions"].push_back({{"name", region.name}, {"n_points", region.points.size()}});
  report.text += concat("\n", regions.size(), " regions hold source points (", atlas->name, ")\n");
  if (arguments.has("regions-csv"))
    tables.emplace_back(tableOutput(arguments, "regions-csv"),
                        regionRows(made.image, regions, wanted.summary));
  if (arguments.has("region-trials-csv"))
    tables.emplace_back(tableOutput(arguments, "region-trials-csv"),
                        regionTrialRows(made.image, regions, wanted.summary));
  return tables;
}

void saveSessionIfAsked(const Report& report, const MadeImage& made, const Arguments& arguments) {
  if (!arguments.has("save-session")) return;
  Session session{made.imaging};
  markFiles(session, report.record.inputs);
  saveSession(arguments.text("save-session"), session);
}

}  // namespace

std::vector<Flag> mapOptions(std::vector<Flag> own) {
  own.push_back({"out", "FILE",
                 "A .nii.gz volume, .npy with one value a point, MNE's .stc, or GIFTI (.gii) for a cortex"});
  own.push_back(
      {"out-grid", "sources|mri|mni",
       "A volume's voxels: one a source point (the default), the MRI's own, or the common MNI grid of 2 mm"});
  own.push_back(
      {"save-session", "FILE.sourcescope", "Save the analysis as a session, for the window and for `run`"});
  return own;
}

std::vector<Flag> imageOutputOptions(std::vector<Flag> own) {
  own = volumeOptions(mapOptions(std::move(own)));
  own.insert(
      own.end(),
      {{"course", "X,Y,Z", "Also give the time course at this point"},
       {"series", "A,B[,STEP]", "Make --out four-dimensional: the map at each time from A to B seconds"},
       {"peaks-csv", "FILE", "Write the peaks as a table"},
       {"courses-csv", "FILE", "Write the time courses at the peaks, and at --course, as a table"},
       {"trials-csv", "FILE", "Write each trial's course at --course, or else at the strongest peak"},
       {"spectrum-csv", "FILE", "Write the spectrum there"},
       {"time-frequency-csv", "FILE", "Write the time-frequency map there, in decibels"},
       {"regions-csv", "FILE", "Write the time course of each region of --atlas and --grow"},
       {"region-trials-csv", "FILE", "Write those courses for each trial"},
       {"fwd-out", "FILE", "Write the lead field as an MNE forward solution, NAME-fwd.fif"}});
  return own;
}

void checkImageOutputs(const Arguments& arguments, const AnalysisSettings& settings) {
  for (const char* option : kOtherOutputs) tableOutput(arguments, option);
  seriesFrom(arguments);
  if (arguments.has("course")) static_cast<void>(arguments.required("course").position());
  if (arguments.has("out")) requireMapName(arguments.output());
  if (const std::string name = arguments.text("fwd-out");
      arguments.has("fwd-out") && !name.ends_with(".fif") && !name.ends_with(".fif.gz"))
    arguments.required("fwd-out").refuse("a name that ends in -fwd.fif");
  if (arguments.has("save-session") && !arguments.text("save-session").ends_with(kSessionEnding))
    arguments.required("save-session").refuse(concat("a name that ends in ", kSessionEnding));
  AnatomySettings anatomy = withMriOfCortex(settings).anatomy;
  if (anatomy.mri.empty()) anatomy.mri = kNoMri;
  checkFindingOutputs(arguments, &anatomy);
  if (outputFrom(arguments).grid == MapGrid::Mri && anatomy.mri == kNoMri)
    throw UsageError("--out-grid mri needs an MRI. Give a file or template with --mri.");
}

void refuseRivalOptions(const Arguments& arguments) {
  refuseRivals(
      imageOptions(), [&](const std::string& name) { return arguments.has(name); }, "--");
}

Report deliverImage(MadeImage& made, const Arguments& arguments) {
  const std::string peaksFile = tableOutput(arguments, "peaks-csv");
  const std::string coursesFile = tableOutput(arguments, "courses-csv");
  const auto series = seriesFrom(arguments);
  std::optional<Point> coursePosition;
  if (arguments.has("course")) coursePosition = arguments.required("course").position();
  const Reconstruction& image = made.image;
  Report report = reportImage(image);
  recordImage(report, made, arguments);
  if (coursePosition) {
    const Json& course = report.json["course"] = courseAsJson(image, *coursePosition);
    std::vector<std::vector<std::string>> rows{{"Time (s)", concat("Amplitude (", courseUnit(image), ")")}};
    for (size_t i = 0; i < course["times"].size(); ++i) {
      rows.push_back({formatNumber(course["times"][i], 7), formatNumber(course["amplitudes"][i])});
    }
    report.text += "\n" + formatTable(rows);
  }
  auto tables = trialTables(image, arguments, coursePosition);
  std::ranges::move(regionTables(report, made, arguments), std::back_inserter(tables));
  if (!coursesFile.empty()) {
    auto positions = namedPeaks(image);
    if (coursePosition) positions.emplace_back("point", *coursePosition);
    tables.emplace_back(coursesFile, courseRows(image, positions));
  }
  if (!peaksFile.empty()) tables.emplace_back(peaksFile, peakRows(image));
  // The map goes first, since only it may still be refused.
  const MapOutput output = outputFrom(arguments);
  if (series) {
    const SourceEstimate maps =
        seriesEstimate(made.pipeline, image, made.settings, series->first, series->second);

    report.json["series"] = {
        {"first", maps.axis().first}, {"step", maps.axis().step}, {"n_times", maps.axis().count}};
    saveMapOf(image, maps, output, arguments, ", " + image.unit);
  } else if (arguments.has("out")) {
    saveMapOf(image, image.mapEstimate(), output, arguments, ", " + image.unit);
  }
  for (const auto& table : tables) writeFile(table.first, asCsv(table.second));
  if (arguments.has("fwd-out")) saveForwardOf(tableOutput(arguments, "fwd-out"), image);
  const ShownFinding finding{
      {.name = image.title()},
      std::make_shared<const Finding>(Finding{made.imaging, {}, made.settings, image})};
  deliverVolumes(report, {&finding, 1}, image.recording->patient, arguments);
  saveSessionIfAsked(report, made, arguments);
  return report;
}

Report deliverResolution(MadeImage& made, const ResolutionSettings& settings, const Arguments& arguments) {
  const Reconstruction& image = made.image;
  const Resolution resolution =
      namingFile(arguments.file, [&] { return made.pipeline.resolution(image, settings); });
  const Choice& shown = showNames().of(settings.show);
  const double mean = resolution.map.cast<double>().mean();
  const double greatest = resolution.map.maxCoeff();
  Report report{{{"method", image.method->id},
                 {"show", shown.id},
                 {"unit", resolution.unit},
                 {"mean", mean},
                 {"max", greatest}},
                concat(shown.title, " of ", image.method->title, "\n"),
                image.warnings};
  recordImage(report, made, arguments);
  if (resolution.shape) {
    addShape(report, resolution, *resolution.shape);
  } else {
    report.text += concat("Mean ", mean, ", greatest ", greatest, " (", resolution.unit, ")\n");
  }
  if (arguments.has("out")) {
    saveMapOf(
        image,
        SourceEstimate({.space = image.space, .unit = resolution.unit}, Eigen::MatrixXf(resolution.map)),
        outputFrom(arguments), arguments, concat(" ", shown.id, ", ", resolution.unit));
  }
  saveSessionIfAsked(report, made, arguments);
  return report;
}

}  // namespace sourcescope::cli
