#include "ui/review/review_request.h"

#include <numeric>

#include "core/data/sphere_fit.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spherical_spline.h"
#include "ui/review/trace_scale.h"

namespace sourcescope::ui {

namespace {

std::vector<SensorMap> sensorMapsOf(const Recording& header, const std::vector<bool>& bad) {
  std::vector<Index> channels(header.channels.size());
  std::iota(channels.begin(), channels.end(), 0);
  try {
    return makeSensorMaps(header, channels, bad, fitHeadSphere(header).sphere.centre);
  } catch (const InputError&) {
    // Too few positions for a head: the workspace says so in place of the map.
    return {};
  }
}

// No more than `most` samples of `range`, as near to `centre` as may be.
SampleRange partAround(SampleRange range, Index centre, Index most) {
  if (range.count <= most) return range;
  return {std::clamp(centre - most / 2, range.first, range.first + range.count - most), most};
}

// Amplifiers' offsets would swamp the map, so each channel loses its median over the seconds around.
Eigen::VectorXf fieldAt(const Stream& stream, Index sample) {
  constexpr double kSeconds = 2;
  constexpr Index kEnough = 200;
  const SampleRange near = partAround(Segments(stream).around(sample), sample,
                                      1 + std::lround(kSeconds * stream.header.samplingRate));
  Eigen::MatrixXf samples = stream.samples->read(near.first, near.count);
  samples = samples.array().isFinite().select(samples, 0);
  Eigen::VectorXf field = samples.col(sample - near.first);
  const Index stride = 1 + near.count / kEnough;
  for (Index row = 0; row < field.size(); ++row) {
    Eigen::VectorXf some = samples.row(row)(Eigen::seq(0, Eigen::last, stride));
    std::nth_element(some.begin(), some.begin() + some.size() / 2, some.end());
    field[row] -= some[some.size() / 2];
  }
  const std::vector<Index> eeg = goodEegChannels(stream.header.channels);
  if (!eeg.empty()) field(eeg).array() -= field(eeg).mean();
  return field;
}

Page measuredPage(const ReviewPicture& picture, SampleRange range, Index columns, const Job& job) {
  const Montage one{{picture.montage->traces[picture.view.trace]}, picture.montage->averaged};
  return makePage(*picture.stream, one, range, columns, job.quiet());
}

Eigen::VectorXd traceSamples(const ReviewPicture& picture, SampleRange range, const Job& job) {
  return measuredPage(picture, range, range.count, job).values.row(0).cast<double>();
}

// A long span is not read again: the page's points hold its extremes, to within a column at each end.
double swingOver(const ReviewPicture& picture, SampleRange range, const Job& job) {
  constexpr Index kMostToRead = 1 << 15;
  const Page& page = *picture.page;
  const auto pointOf = [&](Index sample) {
    const Index offset = std::clamp<Index>(sample - page.range.first, 0, page.range.count - 1);
    return page.step == 1 ? offset : offset / page.step * 2;
  };
  const auto swing = [](std::pair<double, double> extent) { return extent.second - extent.first; };
  if (range.count > kMostToRead && range.first >= page.range.first &&
      range.first + range.count <= page.range.first + page.range.count) {
    const Index first = pointOf(range.first);
    return swing(extentOf(page, picture.view.trace, first,
                          pointOf(range.first + range.count - 1) + (page.step == 1 ? 1 : 2) - first));
  }
  const Page own = measuredPage(picture, range, 1, job);
  return swing(extentOf(own, 0, 0, own.values.cols()));
}

}  // namespace

bool OpenRecording::isImagedAtOnce() const {
  return holdsAverages() && std::ranges::any_of(header().channels, [](const Channel& channel) {
           return channel.position.has_value();
         });
}

std::shared_ptr<const OpenRecording> makeOpenRecording(Stream unplaced, const LayoutSettings& layout) {
  OpenRecording recording;
  recording.unplaced = withoutAveragedTrials(std::move(unplaced));
  recording.layout = layout;
  recording.placed = recording.unplaced;
  recording.placement = placeSensors(recording.placed, layout);
  recording.shown = endToEnd(recording.placed);
  return std::make_shared<const OpenRecording>(std::move(recording));
}

Recording OpenRecording::headerToAnnotate() const {
  Recording annotated = header();
  annotated.channels = unplaced.header.channels;
  annotated.warnings.clear();
  return annotated;
}

bool montageFits(const ReviewView& view, const OpenRecording& recording) {
  try {
    if (view.montage == MontageKind::Laplacian) surfaceLaplacian(recording.shown);
    return !makeMontage(recording.header(), view.montage, view.definition).traces.empty();
  } catch (const InputError&) {
    return false;
  }
}

std::optional<FilterSettings> clinicalDefaultsOf(const OpenRecording& recording, const Job& job) {
  if (!isClinicalEeg(recording.placed.header) || recording.axis().samples == 0) return std::nullopt;
  return namingFile(recording.header().name, [&] { return clinicalFilter(recording.shown, job); });
}

ReviewView firstViewOf(const std::shared_ptr<const OpenRecording>& recording, const ReviewView& last,
                       const std::optional<FilterSettings>& clinical) {
  ReviewView view{.recording = recording, .definition = last.definition, .columns = last.columns};
  if (clinical) {
    view.montage = MontageKind::Longitudinal;
    view.filter = *clinical;
  }
  if (!last.recording || !last.recording->placed.header.continuous || !recording->placed.header.continuous)
    return view;
  constexpr double kLongestKeptPage = 60;
  if (last.seconds < std::min(last.recording->duration(), kLongestKeptPage)) view.seconds = last.seconds;
  // A clinic's causal filters must not slip into a study's evoked responses.
  if (isClinicalEeg(last.recording->placed.header) != clinical.has_value()) return view;
  if (montageFits(last, *recording)) view.montage = last.montage;
  view.filter = {.mains = view.filter.mains};
  const double nyquist = recording->axis().rate / 2;
  const auto allowed = [&](double hertz) { return 1.01 * hertz + 1 < nyquist; };
  if (allowed(last.filter.highPass.value_or(nyquist))) view.filter.highPass = last.filter.highPass;
  if (allowed(last.filter.lowPass.value_or(nyquist))) view.filter.lowPass = last.filter.lowPass;
  if (allowed(last.filter.highCut.value_or(nyquist))) view.filter.highCut = last.filter.highCut;
  if (allowed(0.16 / last.filter.timeConstant.value_or(1e-9)))
    view.filter.timeConstant = last.filter.timeConstant;
  if (clinical) return view;
  if (allowed(last.filter.mains.value_or(nyquist))) view.filter.mains = last.filter.mains;
  std::ranges::copy_if(last.filter.notches, std::back_inserter(view.filter.notches), allowed);
  return view;
}

ReviewPicture ReviewEngine::compute(const ReviewView& view, const Job& job) {
  ReviewPicture picture{view};
  const TimeAxis axis = view.recording->axis();
  if (!view.cleaning.isEmpty() && axis.samples > 0) {
    picture.cleaned = *cleaned_.get({view.recording, view.bad, view.cleaning, view.events}, [&] {
      return namingFile(view.recording->header().name,
                        [&] { return std::make_shared<const CleanedRecording>(cleanForReview(view, job)); });
    });
    // The model takes over the components' new numbers, and asks with those next.
    cleaned_.get({view.recording, view.bad, picture.cleaned->cleaning, view.events},
                 [&] { return picture.cleaned; });
  }
  const auto cleaned = view.showsCleaned && !view.raw ? picture.cleaned : nullptr;
  const FilterSettings filter = view.raw ? FilterSettings() : view.filter;
  const MontageKind montage = view.raw ? MontageKind::Referential : view.montage;
  picture.stream = streams_.get({view.recording, view.bad, filter, cleaned}, [&] {
    Stream stream = cleaned ? cleaned->shown : view.recording->shown;
    for (size_t i = 0; i < view.bad.size() && !cleaned; ++i) stream.header.channels[i].bad = view.bad[i];
    return axis.samples > 0 ? filtered(stream, filter) : stream;
  });
  if (axis.samples == 0 || view.bad.empty()) return picture;
  const Shared<Stream> potentials = picture.potentials = picture.stream;
  if (montage == MontageKind::Laplacian)
    picture.stream = laplacians_.get(potentials, [&] { return surfaceLaplacian(*potentials); });
  const Stream& stream = *picture.stream;
  picture.montage = montages_.get({view.recording, view.bad, montage, view.definition, cleaned},
                                  [&] { return makeMontage(stream.header, montage, view.definition); });
  picture.view.trace = std::min(view.trace, picture.montage->traces.size() - 1);
  const Index first = axis.nearest(view.start);
  const SampleRange range{first, axis.nearest(view.start + view.seconds) - first + 1};
  picture.page = pages_.get({picture.stream, picture.montage, range, view.columns}, [&] {
    return namingFile(stream.header.name,
                      [&] { return makePage(stream, *picture.montage, range, view.columns, job); });
  });
  picture.sensorMaps =
      sensorMaps_.get({view.recording, view.bad}, [&] { return sensorMapsOf(potentials->header, view.bad); });
  if (!picture.sensorMaps->empty()) picture.field = fieldAt(*potentials, axis.nearest(view.cursor));
  if (view.reach != view.cursor) {
    const Index from = axis.nearest(view.marked().from);
    const Index to = axis.nearest(view.marked().to);
    picture.change = traceSamples(picture, {to, 1}, job)[0] - traceSamples(picture, {from, 1}, job)[0];
    picture.swing = swingOver(picture, {from, to - from + 1}, job);
  }
  return picture;
}

TraceSpectra computeSpectra(const ReviewPicture& picture, const Job& job) {
  constexpr double kCycles = 6;
  constexpr double kWindowSeconds = 2;
  constexpr Index kMostForSpectrum = 1 << 19;
  constexpr Index kMostForMap = 1 << 15;
  constexpr Index kFrequencies = 48;
  const ReviewView& view = picture.view;
  const TimeAxis axis = view.recording->axis();
  const Index cursor = axis.nearest(view.cursor);
  const Index from = axis.nearest(view.marked().from);
  const SampleRange marked{from, axis.nearest(view.marked().to) - from + 1};
  const Trace& trace = picture.montage->traces[view.trace];
  TraceSpectra spectra{trace, picture.channelOf(trace)};

  const SampleRange span =
      partAround(marked.count > 1 ? marked : picture.page->range, cursor, kMostForSpectrum);
  spectra.spectrumSpan = axis.interval(span);
  spectra.spectrum =
      welchSpectrum(traceSamples(picture, span, job), axis.rate, std::lround(kWindowSeconds * axis.rate));

  const SampleRange mapped = partAround(span, cursor, kMostForMap);
  const double highest = std::min(
      {axis.rate / 2.5, 1.2 * view.filter.lowPass.value_or(view.filter.highCut.value_or(axis.rate)), 200.0});
  const double lowest = highest / 60;
  spectra.mapSpan = axis.interval(mapped);
  spectra.frequencies = Eigen::ArrayXd::LinSpaced(kFrequencies, std::log(lowest), std::log(highest)).exp();
  // The wavelets reach beyond the span, where there are real samples to be had.
  const Index margin = std::min<Index>(std::lround(kCycles / 2 / lowest * axis.rate), kMostForMap);
  const SampleRange wide =
      partAround({0, axis.samples}, mapped.first + mapped.count / 2, mapped.count + 2 * margin + 2);
  spectra.map =
      morletAmplitude(traceSamples(picture, wide, job), axis.rate, spectra.frequencies, kCycles, job)
          .middleCols(mapped.first - wide.first, mapped.count);
  return spectra;
}

}  // namespace sourcescope::ui
