#include "core/study/finding_charts.h"

#include <numeric>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/sphere_fit.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/montage.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

constexpr Index kChartedTraces = 12;

void removeLevels(Eigen::MatrixXf& values) {
  values = values.array().isFinite().select(values, 0);
  for (auto row : values.rowwise()) row.array() -= static_cast<float>(median(row.cast<double>()));
}

Eigen::MatrixXf againstAverage(const Info& info, Eigen::MatrixXf samples) {
  samples = samples.array().isFinite().select(samples, 0);
  if (const std::vector<Index> eeg = goodEegChannels(info.channels); eeg.size() > 2) {
    const Eigen::RowVectorXf average = samples(eeg, Eigen::all).colwise().mean();
    for (const Index row : eeg) samples.row(row) -= average;
  }
  return samples;
}

// The good channels of the first type that there is.
std::vector<Index> chartedRows(const Info& info, bool forMeg) {
  using enum ChannelType;
  for (const ChannelType type : forMeg ? std::array{Mag, Grad, Eeg} : std::array{Eeg, Mag, Grad}) {
    std::vector<Index> rows = brainChannels(info, true);
    std::erase_if(rows, [&](Index row) { return info.channels[row].type != type; });
    if (!rows.empty()) return rows;
  }
  throw InputError("The recording has no good MEG or EEG channel.");
}

// The single spike that is most like the average about its peak.
double typicalSpike(const Recording& average, const Job& job) {
  constexpr size_t kMostCompared = 100;
  const Evoked& spike = average.conditions.front();
  const SampleRange near = TimeAxis{spike.firstTime, average.samplingRate, spike.data.cols()}.range(
      {-0.2, kSpikeEpoch.to}, "spike");
  const auto unit = [&](const Eigen::MatrixXf& samples) {
    return Eigen::MatrixXf(comparableField(average, samples, {0, near.count}).normalized());
  };
  const Eigen::MatrixXf wanted = unit(spike.data.middleCols(near.first, near.count));
  std::pair best(-2.0F, 0.0);
  for (size_t i = 0; i < average.epochs.size(); i += 1 + average.epochs.size() / kMostCompared) {
    job.throwIfStopped();
    best = std::max(best, {unit(average.epochs[i].data.read(near)).cwiseProduct(wanted).sum(),
                           average.epochs[i].id.value_or(0)});
  }
  return best.second;
}

}  // namespace

NamedTraces largestTraces(const Info& info, const Eigen::MatrixXf& samples, const TimeAxis& axis, Index peak,
                          Index most, bool forMeg) {
  const Eigen::MatrixXf values = againstAverage(info, samples);
  std::vector<Index> rows = chartedRows(info, forMeg);
  std::ranges::stable_sort(rows, std::greater(), [&](Index row) { return std::abs(values(row, peak)); });
  rows.resize(std::min(std::ssize(rows), most));
  std::ranges::stable_sort(rows, {}, [&](Index row) { return values(row, peak); });
  NamedTraces traces{.startsGroup = std::vector<bool>(rows.size()),
                     .values = values(rows, Eigen::all),
                     .axis = axis,
                     .type = info.channels[rows.front()].type};
  const bool eeg = traces.type == ChannelType::Eeg;
  for (const Index row : rows)
    traces.names.push_back(eeg ? shortLabel(info.channels[row].name) : info.channels[row].name);
  traces.title = eeg ? "largest electrodes, average reference" : "largest sensors";
  return traces;
}

NamedTraces pageAbout(const Stream& stream, double time, double seconds, bool forMeg) {
  constexpr Index kSensorsOnPage = 20;
  const Info& info = stream.header;
  const TimeAxis whole{0, info.samplingRate, stream.samples->samples()};
  const Index count = std::min<Index>(whole.samples, std::lround(seconds * whole.rate) + 1);
  const Index first = std::clamp<Index>(whole.nearest(time) - count / 2, 0, whole.samples - count);
  const TimeAxis axis{whole.time(first), whole.rate, count};
  Eigen::MatrixXf samples = stream.samples->read(first, count);
  removeLevels(samples);
  for (const MontageKind kind : {MontageKind::InferiorTemporal, MontageKind::Longitudinal}) {
    Montage montage;
    try {
      montage = makeMontage(info, kind);
    } catch (const InputError&) {
      continue;
    }
    std::erase_if(montage.traces, [&](const Trace& trace) {
      return !trace.reference || info.channels[trace.channel].bad || info.channels[*trace.reference].bad;
    });
    if (forMeg || std::ssize(montage.traces) < kChartedTraces) continue;
    NamedTraces page{.values = montage.apply(samples),
                     .axis = axis,
                     .title = kind == MontageKind::Longitudinal
                                  ? "longitudinal bipolar"
                                  : "longitudinal bipolar with the inferior temporal chains"};
    for (const Trace& trace : montage.traces) {
      page.names.push_back(trace.label);
      page.startsGroup.push_back(trace.startsGroup);
    }
    return page;
  }
  return largestTraces(info, samples, axis, axis.nearest(time), kSensorsOnPage, forMeg);
}

NamedField fieldOf(const Recording& header, const Eigen::VectorXf& sample, ChannelType type) {
  std::vector<Index> channels(header.channels.size());
  std::iota(channels.begin(), channels.end(), 0);
  std::vector<bool> bad;
  bad.reserve(channels.size());
  for (const Channel& channel : header.channels) bad.push_back(channel.bad);
  NamedField field{.values = againstAverage(header, sample)};
  try {
    for (SensorMap& map : makeSensorMaps(header, channels, bad, fitHeadSphere(header).sphere.centre)) {
      if (map.type == type) field.map = std::make_shared<const SensorMap>(std::move(map));
    }
  } catch (const InputError&) {
    // The views say that there is no map.
    field.map = nullptr;
  }
  return field;
}

ClusterCharts chartsOfSpikes(const Stream& stream, std::vector<double> times, bool forMeg, const Job& job) {
  constexpr size_t kMostCharted = 100;
  for (size_t i = 0; i < kMostCharted && times.size() > kMostCharted; ++i)
    times[i] = times[i * times.size() / kMostCharted];
  times.resize(std::min(times.size(), kMostCharted));
  const Recording average = averageSpikes(stream, times, "spikes", kSpikeWithSlowWave, job);
  const Evoked& spike = average.conditions.front();
  const TimeAxis whole{spike.firstTime, average.samplingRate, spike.data.cols()};
  const SampleRange shown = whole.range({-0.3, kSpikeWithSlowWave.to}, "spike");
  const TimeAxis axis{whole.time(shown.first), whole.rate, shown.count};
  ClusterCharts charts;
  charts.average = largestTraces(average, spike.data.middleCols(shown.first, shown.count), axis,
                                 axis.nearest(0), kChartedTraces, forMeg);
  charts.field = fieldOf(average, spike.data.col(whole.nearest(0)), charts.average.type);
  const Index largest = std::ranges::max(chartedRows(average, forMeg), {},
                                         [&](Index row) { return std::abs(charts.field.values[row]); });
  charts.members = {.values = Eigen::MatrixXf(std::ssize(average.epochs), shown.count),
                    .axis = axis,
                    .type = charts.average.type,
                    .title = shortLabel(average.channels[largest].name)};
  for (Index i = 0; i < charts.members.values.rows(); ++i)
    charts.members.values.row(i) = againstAverage(average, average.epochs[i].data.read(shown)).row(largest);
  return charts;
}

FindingCharts chartsOfFinding(const Finding& finding, const Job& job) {
  constexpr double kPageSeconds = 10;
  const Reconstruction& image = finding.image;
  const PreparedData& data = *image.data;
  const bool forMeg = isMeg(image.recording->channels[data.channels[data.used.front()]].type);
  const Interval imaged = image.imagedTimes();
  FindingCharts charts;
  if (const auto& whole = finding.data.whole) {
    const double time = finding.spikes ? typicalSpike(*image.recording, job) : imaged.from;
    charts.onPage = {time, time + (finding.spikes ? 0 : imaged.to - imaged.from)};
    charts.page =
        pageAbout(*whole, time + std::min((charts.onPage.to - time) / 2, 3.0), kPageSeconds, forMeg);
  }
  // What was imaged, with what was left out of it marked bad.
  Recording shown{static_cast<const Info&>(*image.recording), true};
  for (Channel& channel : shown.channels) channel.bad = true;
  for (const Index row : data.used) shown.channels[data.channels[row]].bad = false;
  Eigen::MatrixXf samples = Eigen::MatrixXf::Zero(std::ssize(shown.channels), data.axis.samples);
  samples(data.channels, Eigen::all) = data.cleaned;
  if (image.power && image.power->band) {
    const FrequencyBand band = *image.power->band;
    FilterSettings filter;
    if (band.low > 0) filter.highPass = band.low;
    if (band.high < 0.45 * data.axis.rate) filter.lowPass = band.high;
    samples = filtered({shown, samplesInMemory(samples)}, filter).samples->read(0, samples.cols());
  }
  const SampleRange window = data.axis.range(
      {std::max(imaged.from, data.axis.start), std::min(imaged.to, data.axis.end())}, "window");
  Index peak = 0;
  samples.middleCols(window.first, window.count)(chartedRows(shown, forMeg), Eigen::all)
      .colwise()
      .squaredNorm()
      .maxCoeff(&peak);
  peak += window.first;
  charts.time = data.axis.time(peak);
  const double reach = image.recording->continuous ? (image.power ? 1 : 0.5) : 1e9;
  const Index first = data.axis.nearest(charts.time - reach);
  const TimeAxis axis{data.axis.time(first), data.axis.rate,
                      data.axis.nearest(charts.time + reach) - first + 1};
  charts.imaged = largestTraces(shown, samples.middleCols(first, axis.samples), axis, peak - first,
                                kChartedTraces, forMeg);
  charts.field = fieldOf(shown, samples.col(peak), charts.imaged.type);
  // A reader wants to see the slow wave too.
  if (finding.spikes && finding.imaging.data && finding.data.whole) {
    Stream whole = *finding.data.whole;
    for (size_t row = 0; row < shown.channels.size(); ++row)
      whole.header.channels.at(row).bad = shown.channels[row].bad;
    try {
      charts.imaged = chartsOfSpikes(whole, finding.imaging.data->spikes.times, forMeg, job).average;
    } catch (const InputError&) {
      // The recording ends right after the spikes, so what was imaged is shown.
      return charts;
    }
  }
  return charts;
}

}  // namespace sourcescope
