#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/io/inputs.h"
#include "core/io/map_file.h"
#include "core/platform/memory.h"
#include "core/study/exports.h"
#include "core/study/finding.h"
#include "core/study/region_atlas.h"
#include "core/study/region_courses.h"
#include "core/study/session/session_file.h"
#include "core/study/verdict.h"
#include "library/bridge.h"

namespace sourcescope::api {

const Image::State::Findings& Image::State::findings() const {
  const std::scoped_lock turn(judging_);
  if (!findings_.verdict.empty()) return findings_;
  const Verdict verdict =
      withPublicErrors([&] { return image.verdict ? *image.verdict : judge(image, currentJob()); });
  findings_.reliable = verdict.reliable();
  findings_.notes = image.notes;
  findings_.verdict = verdict.text();
  if (!image.verdict && !verdict.test.empty()) findings_.notes.push_back(verdict.test);
  if (!image.verdict) findings_.notes.push_back(findings_.verdict);
  for (const Doubt& doubt : verdict.doubts)
    findings_.doubts.push_back({doubt.id, doubt.reason, doubt.remedy});
  for (size_t i = 0; i < image.peaks.size(); ++i) {
    const sourcescope::Peak& found = image.peaks[i];
    findings_.confidences.push_back({verdict.peaks[i].p, verdict.peaks[i].radius95 / kMillimetre});
    Peak& peak = findings_.peaks.emplace_back(Peak{inMillimetres(found.position), found.value, found.time});
    if (!image.regions) continue;
    const Place place = image.regions->locate(found.position);
    if (image.anatomy) peak.mri = inMillimetres(place.mri);
    if (place.mni) peak.mni = inMillimetres(*place.mni);
    peak.region = regionName(*image.regions, found.position, &verdict.peaks[i]);
  }
  return findings_;
}

Image::Image(std::shared_ptr<const State> state) : state_(std::move(state)) {}

const std::vector<Position>& Image::points() const {
  return *state_->points;
}

const std::vector<float>& Image::map() const {
  return state_->map;
}

const std::string& Image::unit() const {
  return state_->image.unit;
}

const std::vector<Peak>& Image::peaks() const {
  return state_->findings().peaks;
}

const std::vector<Confidence>& Image::confidences() const {
  return state_->findings().confidences;
}

bool Image::reliable() const {
  return state_->findings().reliable;
}

const std::vector<std::string>& Image::notes() const {
  return state_->findings().notes;
}

const std::vector<std::string>& Image::warnings() const {
  return state_->image.warnings;
}

const std::string& Image::verdict() const {
  return state_->findings().verdict;
}

const std::vector<ImageDoubt>& Image::doubts() const {
  return state_->findings().doubts;
}

std::vector<ImageDipole> Image::dipoles() const {
  std::vector<ImageDipole> all;
  for (const FittedDipole& dipole : state_->image.solution->dipoles)
    all.push_back({inMillimetres(dipole.position),
                   {dipole.moment.x(), dipole.moment.y(), dipole.moment.z()},
                   dipole.time,
                   dipole.goodness});
  return all;
}

std::array<double, 2> Image::times() const {
  const Interval imaged = state_->image.imagedTimes();
  return {imaged.from, imaged.to};
}

std::vector<Position> Image::mniPoints() const {
  const Reconstruction& image = state_->image;
  std::vector<Position> all;
  for (Index i = 0; image.regions && image.regions->model && i < image.space->size(); ++i)
    all.push_back(inMillimetres(image.regions->mniOf(image.space->points.col(i))));
  return all;
}

std::vector<std::vector<int>> Image::vertices() const {
  const SourceSpace& space = *state_->image.space;
  const bool onCortex = space.cortex && std::ranges::max(space.vertices) < space.cortex->own->size();
  std::vector<std::vector<int>> sides(onCortex ? 2 : 1);
  const int leftCount =
      onCortex ? static_cast<int>(space.cortex->own->leftCount) : std::numeric_limits<int>::max();
  for (int i = 0; i < space.size(); ++i) {
    const int vertex = space.vertices.empty() ? i : space.vertices[i];
    vertex < leftCount ? sides.front().push_back(vertex) : sides.back().push_back(vertex - leftCount);
  }
  return sides;
}

TimeCourses Image::estimate(double from, double to) const {
  return withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    const TimeAxis& axis = image.data->axis;
    if (!(from <= to)) throw sourcescope::UsageError("The estimate's times must run forwards.");
    const SourceEstimate signedValues =
        image.estimate(from == to ? SampleRange{axis.sampleAt(from), 1} : axis.range({from, to}, "estimate"));
    const Index points = image.space->size();
    const Index size = signedValues.components();
    const Index wanted = image.constraint == Constraint::Fixed ? 1 : 3;
    requireMemory(8.0 * static_cast<double>(wanted * points) * static_cast<double>(signedValues.axis().count),
                  "The estimate", "Ask for fewer times.");
    Eigen::MatrixXf values(wanted * points, signedValues.axis().count);
    forEachBlock(values.cols(), 1, currentJob(), [&](Index frame, Index) {
      const Eigen::VectorXf own = signedValues.frame(frame);
      if (wanted == 1) values.col(frame) = own;
      for (Index point = 0; wanted == 3 && point < points; ++point)
        values.block<3, 1>(3 * point, frame) = signedValues.directions()
                                                   .middleCols(size * point, size)
                                                   .lazyProduct(own.segment(size * point, size));
    });
    return TimeCourses{tableOf(values), signedValues.axis().first, 1 / axis.rate, signedValues.unit()};
  });
}

TimeCourses Image::course(const Position& position) const {
  return withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    const Point wanted = Point(position[0], position[1], position[2]) * kMillimetre;
    image.head->requireInside(wanted, "The time course's source");
    const TimeCourse own = image.courseAt(image.space->nearest(wanted), {0, image.data->axis.samples});
    if (own.range.count == 0)
      throw sourcescope::InputError(
          concat(image.method->title, " has no time course. Choose another method."));
    return TimeCourses{tableOf(own.vectors, {"x", "y", "z"}), image.data->axis.time(own.range.first),
                       1 / image.data->axis.rate, image.signedUnit()};
  });
}

TimeCourses Image::regionCourses() const {
  return withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    const RegionSettings& wanted = state_->settings.regions;
    const std::vector<SourceRegion> regions =
        regionsOf(*image.space, *RegionAtlas().ofPoints(image, state_->settings, currentJob()), wanted.grown);
    std::vector<std::string> names;
    std::ranges::transform(regions, std::back_inserter(names), &SourceRegion::name);
    const Eigen::MatrixXf values = sourcescope::regionCourses(
        image, regions, wanted.summary, image.data->whitened.cast<double>(), currentJob());
    return TimeCourses{tableOf(values, std::move(names)), image.data->axis.start, 1 / image.data->axis.rate,
                       regionUnit(image, wanted.summary)};
  });
}

NumberTable Image::leadField() const {
  return withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    std::vector<std::string> names;
    for (const Index row : image.head->channels) names.push_back(image.recording->channels[row].name);
    return tableOf(cartesianGain(*image.head, image.space->points, currentJob()), std::move(names));
  });
}

Image Image::fromSession(const std::filesystem::path& path) {
  return withPublicErrors([&] {
    startLibrary();
    const Job job = currentJob();
    const Session session = openSession(path);
    if (!session.imaging) throw sourcescope::InputError(path.string() + ": The session holds no image.");
    Pipeline pipeline;
    const Finding finding =
        makeFinding(*session.imaging, loadImagedData(*session.imaging, job), pipeline, job);
    auto made = std::make_shared<State>();
    Reconstruction& image = made->image = finding.image;
    made->settings = finding.settings;
    made->points = std::make_shared<const std::vector<Position>>(pointsOf(*image.space));
    made->map.assign(image.map.begin(), image.map.end());
    made->record.what = "map, by the library";
    made->record.inUse = settingRows(image, finding.settings);
    made->record.session.emplace().imaging = session.imaging;
    for (const std::vector<std::string>& files :
         {pathsOf(session), image.recording->files, {path.string()}}) {
      for (const std::string& file : files) addInput(made->record, file);
    }
    std::ranges::copy(changedFiles(session, made->record.inputs, job), std::back_inserter(image.warnings));
    return Image(std::move(made));
  });
}

void Image::save(const std::filesystem::path& path) const {
  withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    requireNotAnInput(path, state_->record.inputs);
    requireMapName(path);
    requireMapSparesInputs(path, state_->record.inputs);
    saveMap(
        path, image.mapEstimate(),
        {.description = concat(image.method->id, ", ", image.unit), .world = worldOf(image.anatomy.get())});
    const Warnings faults = saveExportRecord(path, state_->record);
    if (!faults.empty()) throw sourcescope::InputError(faults.front());
  });
}

}  // namespace sourcescope::api
