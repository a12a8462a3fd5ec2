#include "app/cli/image_report.h"

#include "core/anatomy/anatomy.h"
#include "core/study/anatomy_options.h"
#include "core/study/head_options.h"
#include "core/study/options.h"
#include "core/study/space_options.h"
#include "core/study/verdict.h"

namespace sourcescope::cli {

namespace {

template <typename Vector>
std::vector<double> listOf(const Vector& values) {
  return {values.begin(), values.end()};
}

Json secondsOf(const Reconstruction& image, SampleRange range) {
  const Interval interval = image.data->axis.interval(range);
  return {interval.from, interval.to};
}

// Adds to the last of `rows`, and for the first peak to the headings too.
void addPlace(Json& json, std::vector<std::vector<std::string>>& rows, const Reconstruction& image,
              const Point& position, const Confidence* confidence) {
  const auto addCell = [&](const char* heading, const std::string& text) {
    if (rows.size() == 2) rows.front().emplace_back(heading);
    rows.back().push_back(text);
  };
  if (confidence != nullptr) {
    json.update({{"p", confidence->p ? Json(*confidence->p) : Json()},
                 {"radius95", confidence->radius95 / kMillimetre}});
    addCell("Chance", confidence->p ? chanceText(*confidence->p) : "unknown");
    addCell("95 % within", concat(std::ceil(confidence->radius95 / kMillimetre), " mm"));
  }
  if (const SourceSpace& space = *image.space; space.cortex) {
    const Index point = space.nearest(position);
    const Index left = space.cortex->own->leftCount;
    const Index vertex = space.vertices[point];
    const bool onCortex = vertex < space.cortex->own->size() && space.points.col(point) == position;
    if (onCortex)
      json.update(
          {{"hemisphere", vertex < left ? "lh" : "rh"}, {"vertex", vertex < left ? vertex : vertex - left}});
    if (onCortex && !space.labels.empty()) json["label"] = space.labelAt(point);
    if (!space.labels.empty()) addCell("Label", onCortex ? space.labelAt(point) : "");
  }
  if (!image.regions) return;
  const Place place = image.regions->locate(position);
  if (image.anatomy) json["mri"] = inMillimetres(place.mri);
  if (!image.regions->isTemplate) addCell("MRI", formatPosition(place.mri));
  if (!place.mni) return;
  const std::string name = regionName(*image.regions, position, confidence);
  json.update(
      {{"mni", inMillimetres(*place.mni)}, {"region", name.empty() ? Json() : Json(name)}, {"aal", nullptr}});
  addCell("MNI", formatPosition(*place.mni));
  addCell("Region", confidence != nullptr && confidence->withinNoise() ? "within the noise"
                    : name.empty()                                     ? "none"
                                                                       : name);
  if (!place.region) return;
  json.update({{"aal", place.region->label}, {"region_distance", place.region->distance / kMillimetre}});
}

void addVerdict(Json& json, const Reconstruction& image, const Verdict& verdict) {
  json.update({{"reliable", verdict.reliable()},
               {"verdict", verdict.text()},
               {"doubts", Json::array()},
               {"explained", verdict.explained}});
  for (const Doubt& doubt : verdict.doubts)
    json["doubts"].push_back({{"id", doubt.id}, {"reason", doubt.reason}, {"remedy", doubt.remedy}});
  for (const Index sample : image.latencies) json["latencies"].push_back(image.data->axis.time(sample));
  json["faulty_channels"] = Json::array();
  for (const ChannelFault& fault : image.data->faults)
    json["faulty_channels"].push_back(image.recording->channels[fault.channel].name);
}

void addPeaks(Report& report, const Reconstruction& image) {
  std::vector<std::vector<std::string>> rows{
      {"Peak", "Position", concat("Value (", image.unit, ")"), "Time (s)"}};
  Json& peaks = report.json["peaks"] = Json::array();
  for (const Peak& peak : image.peaks) {
    peaks.push_back({{"position", inMillimetres(peak.position)}, {"value", peak.value}, {"time", peak.time}});
    rows.push_back(
        {concat(rows.size()), formatPosition(peak.position), concat(peak.value), concat(peak.time)});
    addPlace(peaks.back(), rows, image, peak.position, confidenceOf(image, peaks.size() - 1, false));
  }
  report.text += "\n" + formatTable(rows);
}

void addDipoles(Report& report, const Reconstruction& image) {
  const std::vector<FittedDipole>& dipoles = image.solution->dipoles;
  if (dipoles.empty()) return;
  std::vector<std::vector<std::string>> rows{
      {"Dipole", "Time (s)", "Position", "Moment (nA·m)", "Direction", "Goodness of fit"}};
  for (const FittedDipole& dipole : dipoles) {
    Json json = dipoleAsJson(dipole);
    for (Index i = 0; dipole.course.cols() > 1 && i < dipole.course.cols(); ++i)
      json["course"].push_back(listOf(dipole.course.col(i)));
    report.json["dipoles"].push_back(std::move(json));
    std::vector<std::string> direction;
    const Point unit = dipole.moment.normalized();
    for (const double part : unit) direction.push_back(concat(std::round(100 * part) / 100 + 0.0));
    rows.push_back({concat(rows.size()), concat(dipole.time), formatPosition(dipole.position),
                    formatNumber(1e9 * dipole.moment.norm(), 3), concat("(", join(direction, ", "), ")"),
                    formatShare(dipole.goodness)});
    addPlace(report.json["dipoles"].back(), rows, image, dipole.position,
             confidenceOf(image, rows.size() - 2, true));
  }
  report.text += "\n" + formatTable(rows);
}

void addSearch(Report& report, const Solution& solution) {
  if (solution.evaluations > 0) report.json["evaluations"] = solution.evaluations;
  if (solution.levels.empty()) return;
  std::vector<std::vector<std::string>> rows{{"Level", "Spacing (mm)", "Evaluations"}};
  for (const SearchLevel& level : solution.levels) {
    const double spacing = std::round(level.spacing * 1e9) / 1e6;
    report.json["levels"].push_back({{"spacing", spacing}, {"evaluations", level.points.cols()}});
    rows.push_back({concat(rows.size()), concat(spacing), concat(level.points.cols())});
  }
  report.text += "\n" + formatTable(rows);
}

void addTruth(Report& report, const Reconstruction& image, const Truth& truth) {
  const std::vector<SourceError> errors = sourceErrors(truth, image.peaks);
  std::vector<std::vector<std::string>> rows{{"Simulated source", "Position", "Error (mm)"}};
  for (size_t i = 0; i < errors.size(); ++i) {
    const Point& position = truth.sources[i].position;
    const double error = errors[i].distance / kMillimetre;
    report.json["sources"].push_back(
        {{"position", inMillimetres(position)}, {"error", error}, {"found", errors[i].found}});
    rows.push_back(
        {concat(i + 1), formatPosition(position), errors[i].found ? formatNumber(error, 3) : "no peak"});
  }
  report.text += "\n" + formatTable(rows);
}

void addRegularisation(Json& json, const Reconstruction& image) {
  const Solution& solution = *image.solution;
  if (solution.regularisation) json["reg"] = *solution.regularisation;
  if (solution.gram) {
    const RegularisationCurve curve = regularisationCurve(*solution.gram, image.window->factor);
    json["reg_by_rule"] = {
        {"snr", image.data->noiseSource == NoiseSource::Assumed ? Json() : Json(curve.fromSnr)},
        {"l-curve", curve.lCurveCorner ? Json(*curve.lCurveCorner) : Json()},
        {"gcv", curve.gcvMinimum}};
  }
  if (solution.spectrum.size() > 0) json["eigenvalues"] = listOf(solution.spectrum);
  if (solution.subspace > 0) json["subspace"] = solution.subspace;
}

}  // namespace

std::string formatShare(double share) {
  return concat(std::round(1000 * share) / 10, " %");
}

Json anatomyAsJson(const Anatomy& anatomy) {
  const auto rowsOf = [](const Affine& affine) {
    Json rows = Json::array();
    for (int row = 0; row < 3; ++row)
      rows.push_back({affine(row, 0), affine(row, 1), affine(row, 2), affine(row, 3) / kMillimetre});
    return rows;
  };
  const FitQuality& fit = anatomy.fit;
  Json json{{"mri", anatomy.mri->name},
            {"template", anatomy.isTemplate},
            {"head_to_mri", rowsOf(anatomy.toMri)},
            {"n_head_points", fit.heights.size()}};
  if (anatomy.model) json["head_to_mni"] = rowsOf(anatomy.toMni);
  if (!fit.heights.empty())
    json.update(
        {{"median_distance", fit.median / kMillimetre}, {"outliers", fit.outliers}, {"slack", fit.slack}});
  const std::array names{"lpa", "nasion", "rpa"};
  for (size_t i = 0; i < names.size(); ++i) {
    if (const auto& distance = fit.fiducialDistances.at(i))
      json["fiducial_distances"][names.at(i)] = *distance / kMillimetre;
  }
  return json;
}

void requireMriForItsOptions(const Arguments& arguments, const AnatomySettings& settings) {
  if (settings.hasOwnMri()) return;
  for (const Flag& option : flagsOf(anatomyOptions(), {{"nudge"}})) {
    if (option.name != "mri" && arguments.has(option.name))
      throw UsageError(concat("--", option.name, " needs the subject's MRI. Give it with --mri."));
  }
}

Json dipoleAsJson(const FittedDipole& dipole) {
  return {{"position", inMillimetres(dipole.position)},
          {"moment", listOf(dipole.moment)},
          {"orientation", listOf(Point(dipole.moment.normalized()))},
          {"amplitude", dipole.moment.norm()},
          {"time", dipole.time},
          {"goodness", dipole.goodness}};
}

Report reportImage(const Reconstruction& image) {
  const std::string& condition = image.recording->conditions[image.condition].name;
  const Interval shown = image.imagedTimes();
  Report report{.json = {{"method", image.method->id},
                         {"parameters", image.parameters},
                         {"condition", condition},
                         {"channels", channelNames().of(image.channels).id},
                         {"simulated", image.recording->isSimulated()},
                         {"window", {shown.from, shown.to}},
                         {"unit", image.unit},
                         {"rank", image.data->rank()},
                         {"n_points", image.space->size()},
                         {"notes", image.notes}},
                .warnings = image.warnings};
  report.json.update({{"image_of", image.power ? "power" : "average"},
                      {"signed", image.isSigned},
                      {"n_trials", image.recording->conditions[image.condition].trials}});
  report.json.update({{"head", image.head->onlyAt ? "fwd" : headNames().of(image.head->kind).id},
                      {"constraint", constraintNames().of(image.constraint).id}});
  if (image.space->cortex)
    report.json.update({{"cortex", image.space->cortex->own->name}, {"n_dropped", image.space->dropped}});
  if (image.minus) report.json["minus"] = image.recording->conditions[*image.minus].name;
  if (image.power && image.power->band)
    report.json["band"] = {image.power->band->low, image.power->band->high};
  if (image.covariance) report.json["cov_window"] = secondsOf(image, *image.covariance);
  if (image.control) report.json["control"] = secondsOf(image, *image.control);
  const auto& regularisation = image.solution->regularisation;
  report.text =
      concat(image.method->title, regularisation ? concat(" (reg ", *regularisation, ")") : "", " of ",
             image.title(), image.recording->isSimulated() ? " (simulated)" : "", ", ", shown.from,
             shown.to > shown.from ? concat(" to ", shown.to) : "", " s\n", join(image.notes, "\n"), "\n");
  if (image.verdict) addVerdict(report.json, image, *image.verdict);
  addPeaks(report, image);
  addDipoles(report, image);
  if (image.anatomy) report.json["anatomy"] = anatomyAsJson(*image.anatomy);
  addSearch(report, *image.solution);
  if (const auto truth = image.recording->truth()) addTruth(report, image, *truth);
  addRegularisation(report.json, image);
  return report;
}

}  // namespace sourcescope::cli
