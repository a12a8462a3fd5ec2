#include "core/study/source_trials.h"

#include "core/base/text.h"
#include "core/numeric/parallel.h"
#include "core/platform/memory.h"
#include "core/trust/spatial_modes.h"

namespace sourcescope {
namespace {

constexpr Index kMostTrialsInSpectra = 200;

// Turns the channels of a trial into the source's course.
class VirtualSensor {
 public:
  VirtualSensor(const Reconstruction& image, const Point& position, const Job& job) : job_(job) {
    const auto& filter = image.solution->filter;
    if (!filter || image.solution->estimates)
      throw InputError(concat(
          image.method->title,
          " is not one linear filter, so it has no courses for single trials. Choose another method."));
    const Index point = image.space->nearest(position);
    position_ = image.space->points.col(point);
    const int size = image.problem->components();
    Eigen::MatrixXd axes = image.problem->field().axesAt(point).cast<double>();
    if (!image.solution->toMoment.empty()) axes *= image.solution->toMoment[point].topLeftCorner(size, size);
    const Eigen::MatrixXd whitened = axes * filter->weights(point).transpose();
    Eigen::RowVectorXd direction =
        image.courseAt(point, image.window->range).direction(image.window->range).transpose();
    if (image.power && size > 1) {
      const Eigen::MatrixXd outputs = whitened * image.window->factor;
      const Block power = outputs * outputs.transpose();
      direction = bestDirection(power / std::max(power.norm(), 1e-300), Block::Identity(), 3).transpose();
    }
    weights_ = (direction * whitened * image.data->whitener).cast<float>();
  }

  [[nodiscard]] const Point& position() const { return position_; }

  // Samples × at most `most` trials.
  [[nodiscard]] Eigen::MatrixXd courses(const Trials& trials, SampleRange range, Index most) const {
    constexpr Index kAtOnce = 8192;
    const std::vector<Index> chosen = subsample(trials.count(), most);
    Eigen::MatrixXd all(range.count, std::ssize(chosen));
    trials.hold(job_);
    forEachBlock(all.cols(), 4, job_, [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) {
        for (Index done = 0; done < range.count; done += kAtOnce) {
          job_.throwIfStopped();
          trials.visit({chosen[i], range.first + done}, std::min(kAtOnce, range.count - done),
                       [&](const auto& samples) {
                         const Eigen::VectorXf course = samples.transpose() * weights_.transpose();
                         all.col(i).segment(done, course.size()) = course.cast<double>();
                       });
        }
      }
    });
    return all;
  }

 private:
  const Job& job_;
  Point position_;
  Eigen::RowVectorXf weights_;
};

// Of a long recording, ten minutes are enough for a picture.
SampleRange firstMinutes(SampleRange range, double rate) {
  return {range.first, std::min<Index>(range.count, std::lround(600 * rate))};
}

Spectrum meanSpectrum(const VirtualSensor& sensor, const TrialWindow& window, Index length) {
  const Trials& trials = *window.trials;
  const double rate = trials.axis().rate;
  const SampleRange range = firstMinutes(window.range, rate);
  const Eigen::MatrixXd courses = sensor.courses(trials, range, kMostTrialsInSpectra);
  Spectrum mean;
  double count = 0;
  for (const Piece piece : trials.pieces(range, length, std::max<Index>(1, length / 2))) {
    if (piece.trial >= courses.cols()) break;
    const Spectrum one =
        welchSpectrum(courses.col(piece.trial).segment(piece.first - range.first, length), rate, length);
    if (count++ == 0) mean = one;
    mean.density += (one.density - mean.density) / count;
  }
  return mean;
}

// Frequencies × samples, in decibels. Each trial is mirrored at its ends, where the wavelets would otherwise
// lose power.
Eigen::MatrixXf meanMorletPower(const Eigen::MatrixXd& courses, double rate,
                                const Eigen::VectorXd& frequencies, const Job& job) {
  constexpr double kCycles = 5;
  const Index count = courses.rows();
  const Index margin = std::min<Index>(count - 1, std::lround(kCycles / 2 / frequencies[0] * rate));
  const double size = std::max(courses.cwiseAbs().maxCoeff(), 1e-300);
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(frequencies.size(), count);
  for (const auto& course : courses.colwise()) {
    Eigen::VectorXd padded(count + 2 * margin);
    padded << course.segment(1, margin).reverse(), course,
        course.segment(count - 1 - margin, margin).reverse();
    sum += morletAmplitude(padded / size, rate, frequencies, kCycles, job)
               .middleCols(margin, count)
               .cast<double>()
               .cwiseAbs2();
  }
  return (10 * (sum.array() * (size * size / static_cast<double>(courses.cols())) + 1e-300).log10())
      .cast<float>();
}

// The mean power of each row, where both are in decibels.
Eigen::VectorXf meanOverTime(const Eigen::MatrixXf& decibels) {
  return (10 * Eigen::pow(10.0, decibels.cast<double>().array() / 10).rowwise().mean().log10()).cast<float>();
}

void addTimeFrequency(SourceSpectra& spectra, const Reconstruction& image, const VirtualSensor& sensor,
                      const Job& job) {
  constexpr Index kFrequencies = 36;
  const PreparedData& data = *image.data;
  const double rate = data.axis.rate;
  const SampleRange all{0, data.axis.samples};
  const double wanted = image.power && image.power->band ? 1.25 * image.power->band->high : 0;
  const double highest =
      std::min(0.45 * rate, std::max(wanted, std::min(80.0, 1.2 * image.recording->lowPass.value_or(rate))));
  const double lowest = std::min(std::max(2.0, 3 * rate / static_cast<double>(all.count)), highest / 2);
  spectra.frequencies = Eigen::ArrayXd::LinSpaced(kFrequencies, std::log(lowest), std::log(highest)).exp();
  spectra.times = data.axis;
  const auto powerOf = [&](const Trials& trials, SampleRange range) {
    return meanMorletPower(sensor.courses(trials, range, kMostTrialsInSpectra), rate, spectra.frequencies,
                           job);
  };
  spectra.decibels = powerOf(*image.trials, all);
  if (image.minus) {
    spectra.decibels -= powerOf(*image.controlTrials, all);
    spectra.reference = image.controlTrials->name();
    return;
  }
  if (image.power && image.power->control && !image.control) {
    const TrialWindow& control = image.power->control->window;
    spectra.decibels.colwise() -= meanOverTime(powerOf(*control.trials, firstMinutes(control.range, rate)));
    spectra.reference = "the control";
    return;
  }
  const bool hasBaseline = data.baseline && data.baselineIsNoise;
  const SampleRange range = image.control.value_or(hasBaseline ? data.baseline.value_or(all) : all);
  spectra.decibels.colwise() -= meanOverTime(spectra.decibels.middleCols(range.first, range.count));
  spectra.reference = image.control ? "the control window"
                      : hasBaseline ? "the baseline"
                                    : "the mean over time";
}

}  // namespace

TextRows sourceTrialRows(const Reconstruction& image, const Point& position, const Job& job) {
  const VirtualSensor sensor(image, position, job);
  const TimeAxis& axis = image.trials->axis();
  std::vector<const Trials*> conditions{image.trials.get()};
  if (image.minus) conditions.push_back(image.controlTrials.get());
  requireMemory(80.0 * static_cast<double>(axis.samples *
                                           (1 + conditions.front()->count() + conditions.back()->count())),
                "The table of trials", "Resample, or choose fewer trials.");
  TextRows rows{{"time_s"}};
  for (Index i = 0; i < axis.samples; ++i) rows.push_back({formatNumber(axis.time(i), 9)});
  const std::string where = concat(" at ", formatPosition(sensor.position()), " [", image.signedUnit(), "]");
  for (const Trials* trials : conditions) {
    const Eigen::MatrixXd courses = sensor.courses(*trials, {0, axis.samples}, trials->count());
    for (Index trial = 0; trial < courses.cols(); ++trial) {
      rows[0].push_back(concat(
          trials->name(), courses.cols() > 1 ? " trial " + formatNumber(trials->id(trial), 9) : "", where));
      for (Index i = 0; i < axis.samples; ++i) rows[i + 1].push_back(formatNumber(courses(i, trial), 7));
    }
  }
  return rows;
}

SourceSpectra sourceSpectra(const Reconstruction& image, const Point& position, const Job& job) {
  constexpr Index kFewestSamples = 8;
  const VirtualSensor sensor(image, position, job);
  const PreparedData& data = *image.data;
  if (data.axis.samples < kFewestSamples)
    throw InputError("The data have too few samples for a spectrum. Choose a longer epoch.");
  SourceSpectra spectra{sensor.position(), image.signedUnit()};
  TrialWindow active{image.trials, image.power ? image.power->active.window.range : image.window->range};
  if (active.range.count < kFewestSamples)
    active.range =
        data.response().count < kFewestSamples ? SampleRange{0, data.axis.samples} : data.response();
  std::optional<TrialWindow> control;
  if (image.minus) control = TrialWindow{image.controlTrials, active.range};
  if (image.power && image.power->control) control = image.power->control->window;
  if (control && control->range.count < kFewestSamples) control.reset();
  const Index length = std::min({active.range.count, control.value_or(active).range.count,
                                 std::max<Index>(kFewestSamples, std::lround(2 * data.axis.rate))});
  spectra.active = meanSpectrum(sensor, active, length);
  if (control) spectra.control = meanSpectrum(sensor, *control, length);
  addTimeFrequency(spectra, image, sensor, job);
  return spectra;
}

TextRows spectrumRows(const SourceSpectra& spectra) {
  const std::string where = concat(" at ", formatPosition(spectra.position), " [(", spectra.unit, ")²/Hz]");
  const bool controlled = spectra.control.density.size() == spectra.active.density.size();
  TextRows rows{{"frequency_hz", "active" + where}};
  if (controlled) rows[0].push_back("control" + where);
  for (Index i = 0; i < spectra.active.density.size(); ++i) {
    rows.push_back({formatNumber(static_cast<double>(i) * spectra.active.resolution, 7),
                    formatNumber(spectra.active.density[i], 7)});
    if (controlled) rows.back().push_back(formatNumber(spectra.control.density[i], 7));
  }
  return rows;
}

TextRows timeFrequencyRows(const SourceSpectra& spectra) {
  TextRows rows{{"time_s"}};
  for (const double frequency : spectra.frequencies)
    rows[0].push_back(concat(frequency, " Hz [dB against ", spectra.reference, "]"));
  for (Index i = 0; i < spectra.times.samples; ++i) {
    std::vector<std::string>& row = rows.emplace_back(1, formatNumber(spectra.times.time(i), 9));
    for (const float value : spectra.decibels.col(i)) row.push_back(formatNumber(value));
  }
  return rows;
}

}  // namespace sourcescope
