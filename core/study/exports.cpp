#include "core/study/exports.h"

#include "core/anatomy/anatomy.h"
#include "core/io/files.h"
#include "core/io/inputs.h"
#include "core/io/table_cell.h"
#include "core/study/anatomy_options.h"
#include "core/study/head_options.h"
#include "core/study/options.h"
#include "core/study/space_options.h"
#include "core/study/verdict.h"

namespace sourcescope {
namespace {

void appendMillimetres(std::vector<std::string>& cells, const Point& position) {
  for (const double metres : position) cells.push_back(formatNumber(std::round(metres * 1e5) / 100 + 0.0, 7));
}

void appendAxes(std::vector<std::string>& cells, std::string_view frame) {
  for (const char* axis : {"x", "y", "z"}) cells.push_back(concat(frame, "_", axis, "_mm"));
}

template <typename Numbers>
std::string commaList(const Numbers& numbers, double factor = 1) {
  std::vector<std::string> parts;
  parts.reserve(numbers.size());
  for (const double number : numbers) parts.push_back(formatNumber(factor * number + 0.0, 6));
  return join(parts, ", ");
}

std::string orElse(const std::string& text, const char* otherwise) {
  return text.empty() ? otherwise : text;
}

std::string positionOr(const std::optional<Point>& position, const char* otherwise) {
  return position ? commaList(*position, 1 / kMillimetre) + " mm" : otherwise;
}

void appendConfidence(std::vector<std::string>& cells, const Reconstruction& image,
                      const Confidence* confidence, bool strongest) {
  const auto cell = [](const std::optional<double>& value, int digits) {
    return value ? formatNumber(*value, digits) : "";
  };
  cells.push_back(cell(image.solution->regularisation, 7));
  if (confidence == nullptr) {
    cells.resize(cells.size() + 4);
    return;
  }
  cells.insert(cells.end(), {cell(confidence->p, 3), cell(confidence->radius95 / kMillimetre, 3),
                             !strongest                  ? ""
                             : image.verdict->reliable() ? "true"
                                                         : "false",
                             cell(image.verdict->explained, 3)});
}

TextRows dataSettingRows(const Reconstruction& image, const AnalysisSettings& settings) {
  const Preparation& preparation = settings.preparation;
  const auto seconds = [&](const std::optional<SampleRange>& range) {
    if (!range) return std::string("none");
    const Interval interval = image.data->axis.interval(*range);
    return range->count == 1 ? concat(interval.from, " s") : concat(interval.from, " to ", interval.to, " s");
  };
  const auto names = [](const std::set<std::string>& set) {
    return orElse(join(std::vector(set.begin(), set.end()), ", "), "none");
  };
  std::set<std::string> bad;
  for (size_t row = 0; row < image.data->bad.size(); ++row) {
    if (image.data->bad[row]) bad.insert(image.recording->channels[image.data->channels[row]].name);
  }
  std::vector<int> removed(settings.ica.removed.begin(), settings.ica.removed.end());
  for (int& number : removed) ++number;
  return {{"recording", image.recording->name},
          {"condition", image.recording->conditions[image.condition].name},
          {"channels", channelNames().of(image.channels).id},
          {"bad", names(bad)},
          {"good", names(preparation.good)},
          {"baseline", preparation.subtractBaseline ? seconds(image.data->baseline) : "none"},
          {"noise-cov", orElse(settings.noiseFile, "no file")},
          {"noise-model", noiseModelNames().of(preparation.noiseModel).id},
          {"faulty", concat(faultyNames().of(preparation.faulty).id, ": ",
                            orElse(describeFaults(*image.recording, image.data->faults), "none found"))},
          {"defaults", defaultsNames().of(settings.rules.defaults).id},
          {"rank", concat(image.data->rank(), preparation.rank ? "" : " (estimated)")},
          {"ica-components", image.components ? concat(image.components->size()) : "none"},
          {"ica-seed", concat(settings.ica.seed)},
          {"ica-remove", orElse(commaList(removed), "none")},
          {settings.window ? "window" : "time", seconds(image.window->range)},
          {"cov-window", seconds(image.covariance)},
          {"control", seconds(image.control)}};
}

std::string conductivitiesInUse(const HeadModel& head, const HeadSettings& settings) {
  // A BEM's may have come from its file, and only its description has them.
  const size_t unit = head.description.find(" S/m)");
  if (unit == std::string::npos)
    return head.eeg ? commaList(settings.shells.conductivities) + " S/m" : "none";
  const size_t first = head.description.rfind('(', unit) + 1;
  return head.description.substr(first, unit - first) + " S/m";
}

TextRows geometrySettingRows(const Reconstruction& image, const AnalysisSettings& settings) {
  const HeadSettings& head = settings.head;
  const AnatomySettings& anatomy = settings.anatomy;
  const SpaceSettings& space = settings.space;
  std::string toMri = "none";
  if (image.anatomy) {
    const Eigen::Matrix<double, 3, 4> matrix =
        image.anatomy->toMri.affine() * Eigen::Vector4d(1, 1, 1, 1 / kMillimetre).asDiagonal();
    toMri = commaList(Eigen::VectorXd(matrix.transpose().reshaped()));
  }
  return {{"head", concat(headNames().of(head.kind).id, ": ", image.head->description)},
          {"origin", positionOr(head.origin, "fitted")},
          {"radius", head.radius ? concat(*head.radius / kMillimetre, " mm") : "fitted"},
          {"shell-radii", commaList(head.shells.radii)},
          {"conductivities", conductivitiesInUse(*image.head, head)},
          {"shell-conductivities", commaList(head.shells.conductivities)},
          {"bem-conductivities", orElse(commaList(head.bem.conductivities), "default")},
          {"overlap-fit", overlapFitNames().of(head.overlap.fit).id},
          {"overlap-correction", overlapCorrectionNames().of(head.overlap.correction).id},
          {"overlap-kernel", overlapKernelNames().of(head.overlap.kernel).id},
          {"bem", orElse(join(head.bem.files, ", "), "no file")},
          {"layers", head.bem.layers ? concat(*head.bem.layers) : "default"},
          {"meg-directions", image.head->eeg ? "none" : concat(image.head->directions)},
          {"mri", image.anatomy ? image.anatomy->mri->name : "none"},
          {"trans", orElse(head.bem.transFile, "no file")},
          {"scalp", orElse(anatomy.scalpFile, "no file")},
          {"brain-mask", orElse(anatomy.brainFile, "no file")},
          {"fiducials", orElse(anatomy.fiducialsFile, "no file")},
          {"lpa", positionOr(anatomy.fiducials[0], "not picked")},
          {"nasion", positionOr(anatomy.fiducials[1], "not picked")},
          {"rpa", positionOr(anatomy.fiducials[2], "not picked")},
          {"align", alignmentNames().of(anatomy.alignment).id},
          {"head-to-mri", toMri},
          {"grid", concat(space.spacing / kMillimetre, " mm")},
          {"limit", limitNames().of(image.limit).id},
          {"region", space.region ? concat(formatPosition(space.region->low), " to ",
                                           formatPosition(space.region->high))
                                  : "all"},
          {"points", orElse(space.pointsFile, "no file")},
          {"constraint", constraintNames().of(image.constraint).id}};
}

}  // namespace

std::string asCsv(const TextRows& rows) {
  std::string text;
  for (std::vector<std::string> cells : rows) {
    for (std::string& cell : cells) cell = tableCell(cell);
    text += join(cells, ",") + "\n";
  }
  return text;
}

TextRows peakRows(const Reconstruction& image) {
  const std::vector<FittedDipole>& dipoles = image.solution->dipoles;
  std::vector<Peak> peaks;
  peaks.reserve(dipoles.size());
  for (const FittedDipole& dipole : dipoles)
    peaks.push_back({dipole.position, dipole.moment.norm(), dipole.time});
  if (dipoles.empty()) peaks = image.peaks;
  std::vector<std::string> headings{dipoles.empty() ? "peak" : "dipole", "time_s", "value", "unit"};
  if (!dipoles.empty()) headings.emplace_back("goodness");
  appendAxes(headings, "head");
  if (image.anatomy) appendAxes(headings, "mri");
  if (image.anatomy && image.anatomy->model) {
    appendAxes(headings, "mni");
    headings.insert(headings.end(), {"aal", "region", "anatomy"});
  }
  // Later columns go last, so that scripts which count columns keep working.
  headings.insert(headings.end(), {"reg", "p", "radius95_mm", "reliable", "explained"});
  if (!dipoles.empty()) headings.insert(headings.end(), {"orientation_x", "orientation_y", "orientation_z"});
  TextRows rows{headings};
  for (const Peak& peak : peaks) {
    const Confidence* confidence = confidenceOf(image, rows.size() - 1, !dipoles.empty());
    std::vector<std::string> cells{concat(rows.size()), formatNumber(peak.time, 9),
                                   formatNumber(peak.value, 7),
                                   dipoles.empty() ? image.unit : std::string(kMomentUnit)};
    if (!dipoles.empty()) cells.push_back(concat(dipoles[rows.size() - 1].goodness));
    appendMillimetres(cells, peak.position);
    const Place place = image.anatomy ? image.anatomy->locate(peak.position) : Place();
    if (image.anatomy) appendMillimetres(cells, place.mri);
    if (place.mni) {
      appendMillimetres(cells, *place.mni);
      const Region region = place.region.value_or(Region());
      cells.insert(cells.end(), {region.label, regionName(*image.anatomy, peak.position, confidence),
                                 image.anatomy->isTemplate ? "template" : "subject"});
    }
    appendConfidence(cells, image, confidence,
                     !image.peaks.empty() && peak.position == image.peaks[0].position);
    if (!dipoles.empty()) {
      for (const double part : Point(dipoles[rows.size() - 1].moment.normalized()))
        cells.push_back(concat(std::round(1e4 * part) / 1e4 + 0.0));
    }
    rows.push_back(std::move(cells));
  }
  return rows;
}

std::vector<std::pair<std::string, Point>> namedPeaks(const Reconstruction& image) {
  std::vector<std::pair<std::string, Point>> named;
  named.reserve(image.peaks.size());
  for (const Peak& peak : image.peaks) named.emplace_back(concat("peak", named.size() + 1), peak.position);
  return named;
}

std::string courseUnit(const Reconstruction& image) {
  return image.signedUnit();
}

TextRows courseRows(const Reconstruction& image,
                    const std::vector<std::pair<std::string, Point>>& positions) {
  TextRows rows{{"time_s"}};
  for (const auto& [name, position] : positions) {
    const Index point = image.space->nearest(position);
    const TimeCourse course = image.courseAt(point, {0, image.data->axis.samples});
    if (course.range.count == 0)
      throw InputError(concat(image.method->title, " has no time course. Choose another method."));
    const std::string where =
        concat(" at ", formatPosition(image.space->points.col(point)), " [", courseUnit(image), "]");
    rows[0].insert(rows[0].end(), {concat(name, " amplitude", where), concat(name, " signed", where)});
    const Point direction = course.direction(image.window->range);
    for (Index i = 0; i < course.range.count; ++i) {
      if (std::ssize(rows) <= i + 1)
        rows.push_back({formatNumber(image.data->axis.time(course.range.first + i), 9)});
      const Point vector = course.vectors.col(i).cast<double>();
      rows[i + 1].insert(rows[i + 1].end(),
                         {formatNumber(vector.norm(), 7), formatNumber(vector.dot(direction), 7)});
    }
  }
  return rows;
}

TextRows settingRows(const Reconstruction& image, const AnalysisSettings& settings) {
  TextRows rows{{"Setting", "Value"}, {"method", concat(image.method->id, ": ", image.method->title)}};
  for (const auto& [id, value] : image.parameters) {
    const auto& inUse = image.solution->regularisation;
    rows.push_back({id, id == "reg" && inUse && !parseNumber(value) ? concat(value, ": ", *inUse) : value});
  }
  std::ranges::move(dataSettingRows(image, settings), std::back_inserter(rows));
  std::ranges::move(geometrySettingRows(image, settings), std::back_inserter(rows));
  // The rows above say what a default came to. Any other setting is given as it stands.
  for (const Option<AnalysisSettings>& option : imageOptions()) {
    const Setting& setting = option.about;
    const auto listed = [&](const std::string& id) {
      return std::ranges::any_of(rows, [&](const auto& row) { return row[0] == id; });
    };
    if (!option.texts || listed(setting.id) || setting.id == "time" || setting.id == "window") continue;
    const std::string text = join(option.texts(settings), ", ");
    rows.push_back({setting.id, text.empty()           ? orElse(setting.unset, "none")
                                : setting.unit.empty() ? text
                                                       : concat(text, " ", setting.unit)});
  }
  return rows;
}

const Names<MapGrid>& mapGridNames() {
  static const Names<MapGrid> names{
      {MapGrid::Sources, "sources"}, {MapGrid::Mri, "mri"}, {MapGrid::Mni, "mni"}};
  return names;
}

void requireMapSparesInputs(const Path& path, std::span<const std::string> inputs) {
  for (const Path& companion : companionsOfMap(path)) requireNotAnInput(companion, inputs);
}

std::optional<MapWorld> worldOf(const Anatomy* anatomy) {
  if (anatomy == nullptr) return std::nullopt;
  MapWorld world{anatomy->toMri, &anatomy->mri->volume, anatomy->isTemplate};
  if (!anatomy->model) return world;
  world.mniOf = [anatomy](const Point& head) { return anatomy->mniOf(head); };
  world.headOf = [anatomy](const Point& mni) { return anatomy->headOf(mni); };
  return world;
}

SourceEstimate seriesEstimate(Pipeline& pipeline, const Reconstruction& image, AnalysisSettings settings,
                              Interval span, double step, const Job& job) {
  const TimeAxis& axis = image.data->axis;
  const SampleRange range = namingFile(image.recording->name, [&] { return axis.range(span, "series"); });
  const Index stride = std::max<Index>(1, std::lround(step * axis.rate));
  const Index count = (range.count + stride - 1) / stride;
  // Each frame must be of the same kind as the image. Maximum contrast's is its covariance window anyway.
  if (!image.method->usesControl) settings.contrast.imaged = image.power ? Imaged::Power : Imaged::Average;
  if (!settings.covariance && !settings.contrast.band) settings.covariance = settings.window;
  settings.window.reset();
  const auto mapAt = [=, &pipeline, given = image.given, recording = image.recording](Index i) mutable {
    job.report("Series of maps", static_cast<double>(i) / static_cast<double>(count));
    settings.time = axis.time(range.first + i * stride);
    return pipeline.imageWith(given, recording, settings, job.quiet()).map;
  };
  SourceEstimate::Header header{image.space};
  header.unit = image.unit;
  if (image.isSigned) header.sign = SourceEstimate::Sign::Signed;
  header.axis = {
      .first = axis.time(range.first), .step = static_cast<double>(stride) / axis.rate, .count = count};
  return {std::move(header), mapAt};
}

void saveMap(const Path& path, const SourceEstimate& estimate, const MapOutput& output, const Job& job) {
  const EstimateAxis& axis = estimate.axis();
  if (axis.step == 0 && axis.count == 1) {
    MapOutput timed = output;
    timed.time = axis.first;
    return saveMap(path, estimate.space(), estimate.map(0), timed, job);
  }
  requireMapName(path);
  if (axis.kind == EstimateAxis::Kind::Frequency && lowerCase(path.extension().string()) != ".npy")
    throw InputError(
        concat(path.string(), ": A series over frequency cannot be saved as NIfTI. Write .npy."));
  MapSeries series{axis.first, axis.step, axis.count};
  series.mapAt = [&](Index frame) { return estimate.map(frame); };
  saveMap(path, estimate.space(), series, output, job);
}

}  // namespace sourcescope
