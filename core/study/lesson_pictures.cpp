#include "core/study/lesson_pictures.h"

#include "core/simulate/arrays.h"
#include "core/study/pipeline.h"

namespace sourcescope {

namespace {

std::string readingText(double value, Modality modality) {
  const bool eeg = modality == Modality::Eeg;
  // Rounding first turns the arithmetic's dust into a plain 0.
  const double shown = eeg ? std::round(value * 1e8) / 100 : std::round(value * 1e15);
  return concat(
      shown < 0 ? "−" : "",
      std::abs(shown) < 10 ? formatNumber(std::abs(shown), 2) : concat(std::llround(std::abs(shown))),
      eeg ? " µV" : " fT");
}

Index shownSample(const Recording& recording, const Eigen::MatrixXf& values,
                  const std::optional<double>& time) {
  Index sample = 0;
  if (time) {
    const double place = (*time - recording.conditions[0].firstTime) * recording.samplingRate;
    if (place < -0.5 || place >= static_cast<double>(values.cols()) - 0.5)
      throw InputError(concat("The time ", *time, " s lies outside the simulation."));
    return std::max<Index>(0, std::lround(place));
  }
  values.colwise().squaredNorm().maxCoeff(&sample);
  return sample;
}

void describeField(LessonPicture& picture) {
  picture.measured = picture.field.cwiseAbs().maxCoeff();
  const std::string lowest = readingText(picture.field.minCoeff(), picture.view.sensors);
  const std::string highest = readingText(picture.field.maxCoeff(), picture.view.sensors);
  picture.caption = lowest == highest ? highest + " everywhere" : concat(lowest, " to ", highest);
}

void describeDifference(LessonPicture& picture, const std::vector<LessonPicture>& before) {
  const auto first = std::ranges::find(before, picture.map, &LessonPicture::map);
  if (first == before.end())
    throw InputError("A difference needs an earlier map of the same sensors in its row.");
  picture.measured =
      (picture.field - first->field).cast<double>().norm() / first->field.cast<double>().norm();
  picture.caption = concat("Differs from the first map by ", std::round(1000 * picture.measured) / 10, " %");
}

// Neighbours in a chain point at each other where the electrode that they share is the most negative.
void describeReversal(LessonPicture& picture, const Info& sensors) {
  const Eigen::VectorXf values = picture.traces.col(picture.sample);
  picture.caption = "No phase reversal";
  // Smaller ones are the background's.
  float strongest = values.cwiseAbs().maxCoeff() / 2;
  const std::vector<Trace>& traces = picture.montage.traces;
  for (Index i = 1; i < values.size(); ++i) {
    const float step = values[i - 1] - values[i];
    if (traces[i - 1].reference != traces[i].channel || values[i - 1] < 0 || values[i] > 0 ||
        step <= strongest)
      continue;
    strongest = step;
    picture.marked = {i - 1, i};
    picture.caption = "Phase reversal at " + sensors.channels[traces[i].channel].name;
  }
}

void describeTraces(LessonPicture& picture, const Info& sensors) {
  const LessonView& view = picture.view;
  if (view.measure == LessonView::Measure::Noise) {
    const Eigen::MatrixXd baseline = picture.traces.leftCols(view.simulation.baselineSamples).cast<double>();
    picture.measured = baseline.norm() / std::sqrt(baseline.size());
    picture.caption = "Noise before 0 ms: " + readingText(picture.measured, view.sensors);
    return;
  }
  Index largest = 0;
  picture.measured = picture.traces.col(picture.sample).cwiseAbs().maxCoeff(&largest);
  if (view.measure == LessonView::Measure::None) return;
  if (view.montage != MontageKind::Referential) return describeReversal(picture, sensors);
  picture.marked = {largest};
  picture.caption = concat("Largest in ", picture.montage.traces[largest].label, ": ",
                           readingText(picture.traces(largest, picture.sample), view.sensors));
}

}  // namespace

std::shared_ptr<const SensorMap> sensorMapOf(const Recording& simulated, Modality modality) {
  const std::vector<Index> channels = placedChannels(simulated, modality);
  return std::make_shared<const SensorMap>(makeSensorMaps(simulated, channels,
                                                          std::vector<bool>(channels.size()),
                                                          simulated.simulatedHead.value_or(Sphere()).centre)
                                               .at(0));
}

LessonStudio::LessonStudio() : pipeline_(std::make_shared<Pipeline>()) {}

void LessonStudio::estimate(LessonPicture& picture, const Job& job) {
  const LessonView& view = picture.view;
  AnalysisSettings settings = settings_;
  if (settings.method.id != view.method) settings.method = {view.method};
  settings.channels = view.sensors == Modality::Eeg ? ChannelChoice::Eeg : ChannelChoice::Meg;
  Simulation simulation = view.simulation;
  for (int draw = 0; draw < view.draws; ++draw, ++simulation.seed) {
    job.report("Finding the source", 1.0 * draw / view.draws);
    const auto recording =
        std::make_shared<const Recording>(simulate(simulation, nullptr, {}, {}, job.quiet()));
    const Reconstruction image = pipeline_->image(recording, settings, job.quiet());
    if (image.peaks.empty())
      throw InputError(concat(image.method->title, " finds no source in this simulation."));
    picture.estimates.push_back(image.peaks[0].position);
    double nearest = std::numeric_limits<double>::infinity();
    for (const SimulatedDipole& dipole : simulation.dipoles)
      nearest = std::min(nearest, (dipole.position - image.peaks[0].position).norm());
    picture.measured += nearest / view.draws;
  }
  picture.caption = concat(view.draws > 1 ? concat("Mean error of ", view.draws, " recordings: ") : "Error: ",
                           std::round(picture.measured / kMillimetre * 10) / 10, " mm");
}

LessonPicture LessonStudio::pictureOf(const LessonView& view, const Job& job) {
  if (const auto known = std::ranges::find(latest_, view, &LessonPicture::view); known != latest_.end())
    return *known;
  LessonPicture picture;
  picture.view = view;
  if (view.kind == LessonView::Kind::Head) {
    picture.scalp = makeSensorArray(view.simulation.array).simulatedHead.value_or(Sphere());
    if (!view.method.empty()) estimate(picture, job);
    return picture;
  }
  auto made = std::ranges::find(simulated_, view.simulation, &std::pair<Simulation, Recording>::first);
  if (made == simulated_.end())
    made = simulated_.emplace(made, view.simulation, simulate(view.simulation, nullptr, {}, {}, job));
  const Recording& recording = made->second;
  const std::vector<Index> channels = placedChannels(recording, view.sensors);
  Eigen::MatrixXf data = recording.conditions[0].data;
  picture.sample = shownSample(recording, data(channels, Eigen::all), settings_.time);
  picture.firstTime = recording.conditions[0].firstTime;
  if (view.sensors == Modality::Eeg) {
    const Eigen::RowVectorXf reference =
        data(referenceChannels(recording, view), Eigen::all).colwise().mean();
    data(channels, Eigen::all).rowwise() -= reference;
  }
  if (view.kind == LessonView::Kind::Traces) {
    picture.montage = montageOf(recording, view);
    picture.traces = picture.montage.apply(data);
    describeTraces(picture, recording);
    return picture;
  }
  auto& map = maps_[{view.simulation.array, view.sensors}];
  if (!map) map = sensorMapOf(recording, view.sensors);
  picture.map = map;
  picture.field = data(channels, picture.sample);
  describeField(picture);
  return picture;
}

LessonPictures LessonStudio::picturesOf(const LessonScene& scene, const Job& job) {
  if (std::exchange(settings_, scene.settings) != scene.settings) latest_.clear();
  simulated_.clear();
  LessonPictures rows;
  std::vector<LessonPicture> all;
  for (const std::vector<LessonView>& views : scene.views) {
    std::vector<LessonPicture>& row = rows.emplace_back();
    for (const LessonView& view : views) {
      LessonPicture picture = pictureOf(view, job);
      if (view.measure == LessonView::Measure::Difference) describeDifference(picture, row);
      if (view.measure == LessonView::Measure::None) picture.caption.clear();
      all.push_back(picture);
      row.push_back(std::move(picture));
    }
  }
  latest_ = std::move(all);
  return rows;
}

}  // namespace sourcescope
