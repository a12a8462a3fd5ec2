#include "core/study/trial_stage.h"

#include "core/base/text.h"
#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/averaging.h"
#include "core/study/excerpt.h"
#include "core/study/reading.h"

namespace sourcescope {
namespace {

// Those of the samples that the image's data hold.
SampleRange loadedPart(const PreparedData& data, SampleRange range) {
  const Index first = std::min(range.first, data.axis.samples - 1);
  return {first, std::min(range.count, data.axis.samples - first)};
}

std::optional<TaperedBand> taperedBand(const AnalysisSettings& settings) {
  const auto& band = settings.contrast.band;
  return band ? std::optional(TaperedBand{*band, settings.contrast.taper}) : std::nullopt;
}

std::optional<TrialWindow> controlOf(const Reconstruction& image, const AnalysisSettings& settings,
                                     SampleRange active) {
  if (!settings.contrast.controlFile.empty()) {
    if (image.minus)
      throw InputError("There are two controls: a condition to subtract and a recording. Choose one.");
    const Trials& other = *image.controlTrials;
    const TimeAxis& axis = other.axis();
    const bool sameTimes = !other.isContinuous() && !image.trials->isContinuous();
    const SampleRange range =
        settings.control ? axis.range(*settings.control, "control window")
        : sameTimes ? axis.range(image.trials->axis().interval(active), "window in the control recording")
                    : SampleRange{0, axis.samples};
    return TrialWindow{image.controlTrials, range};
  }
  if (image.minus)
    return TrialWindow{
        image.controlTrials,
        settings.control ? image.controlTrials->axis().range(*settings.control, "control window") : active};
  if (settings.control)
    return TrialWindow{image.trials, image.trials->axis().range(*settings.control, "control window")};
  if (!image.method->usesControl || image.given.control) return std::nullopt;
  const auto& baseline = image.data->baseline;
  if (!baseline || !image.data->baselineIsNoise)
    throw InputError("There is no baseline to serve as the control window. Choose a control window.");
  return TrialWindow{image.trials, *baseline};
}

std::string powerWindowText(const TrialWindow& window) {
  const Trials& trials = *window.trials;
  const Interval times = trials.axis().interval(window.range);
  return concat(formatNumber(times.from, 6), " to ", formatNumber(times.to, 6), " s",
                trials.isContinuous() ? ""
                : trials.count() == 1 ? " of the average of " + trials.name()
                                      : concat(" in ", trials.count(), " trials of ", trials.name()));
}

}  // namespace

TrialStage::Shared<Recording> TrialStage::controlRecording(const AnalysisSettings& settings, const Job& job) {
  const std::string& file = settings.contrast.controlFile;
  if (file.empty()) return nullptr;
  return controls_.get({file, settings.reading}, [&] {
    DataSettings reading{.layout = settings.reading.layout};
    if (std::error_code unreadable; std::filesystem::exists(annotationsPath(file), unreadable))
      reading.annotationsFile = annotationsPath(file).string();
    Stream placed = withoutAveragedTrials(openData(file, reading, "", job).placed);
    if (!reading.annotationsFile.empty())
      placed.header.warnings.push_back(concat("The marks in ", reading.annotationsFile, " are used."));
    if (!optionsOfStep(settings.reading.steps, "scanner").empty())
      placed.header.warnings.emplace_back("The scanner's artifacts are removed with the default settings.");
    return namingFile(file, [&] {
      return loadWhole(preprocessed(placed, forOtherRecording(settings.reading.steps), stepContext(job)),
                       job);
    });
  });
}

TrialStage::Shared<Covariance> TrialStage::noiseOfTrials(const Shared<Recording>& recording,
                                                         const AnalysisSettings& settings, const Job& job) {
  constexpr Index kFewestSamples = 5;
  if (settings.rules.firstEdition() || recording->noise ||
      recording->epochs.size() <= recording->conditions.size())
    return nullptr;
  const auto baseline =
      baselineOf(*recording, recording->conditions.front(), settings.preparation, settings.rules);
  const Index length = recording->conditions.front().data.cols();
  if (!baseline || baseline->count < kFewestSamples ||
      std::ranges::any_of(recording->epochs, [&](const Epoch& epoch) { return epoch.data.cols() != length; }))
    return nullptr;
  const auto noise =
      noises_.get({recording, *baseline}, [&] { return baselineCovariance(*recording, *baseline, job); });
  const std::optional<Covariance>& found = *noise;

  return found && !found->matrix.isZero(0) ? Shared<Covariance>(noise, &*found) : nullptr;
}

GivenInputs TrialStage::withCovarianceFiles(GivenInputs given, const AnalysisSettings& settings) {
  const auto open = [&](Shared<Covariance>& covariance, const std::string& file) {
    if (!covariance && !file.empty())
      covariance = files_.get(file, [&] { return openNoiseCovariance(file); });
  };
  open(given.covariance, settings.contrast.covarianceFile);
  open(given.control, settings.contrast.controlCovarianceFile);
  return given;
}

void TrialStage::findTrials(Reconstruction& image, const AnalysisSettings& settings,
                            const Shared<Recording>& control) {
  const PreparedData& data = *image.data;
  const auto trialsOf = [&](const Shared<Recording>& recording, Index condition,
                            const std::vector<Index>& rows, std::optional<SampleRange> baseline) {
    if (!settings.preparation.subtractBaseline) baseline.reset();
    return *trials_.get({recording, condition, rows, baseline},
                        [&] { return std::make_shared<const Trials>(recording, condition, rows, baseline); });
  };
  const auto baseline = image.recording->continuous ? std::nullopt : data.baseline;
  image.trials = trialsOf(image.recording, image.condition, data.channels, baseline);
  if (image.minus) image.controlTrials = trialsOf(image.recording, *image.minus, data.channels, baseline);
  if (!control) return;
  if (std::abs(control->samplingRate / data.axis.rate - 1) > 1e-6)
    throw InputError(concat("The control recording has ", control->samplingRate,
                            " samples a second, and this one ", data.axis.rate,
                            ". Resample both to one rate."));
  std::vector<Index> rows;
  rows.reserve(data.channels.size());
  for (const Index channel : data.channels)
    rows.push_back(control->findChannel(image.recording->channels[channel].name).value_or(-1));
  const Index condition = std::ranges::find(control->conditions, image.trials->name(), &Evoked::name) -
                          control->conditions.begin();
  const Index chosen = condition % std::ssize(control->conditions);
  const Preparation preparation = image.recording->continuous ? Preparation() : settings.preparation;
  image.controlTrials = trialsOf(
      control, chosen, rows,
      control->continuous ? std::nullopt
                          : baselineOf(*control, control->conditions[chosen], preparation, settings.rules));
}

TrialStage::Shared<TrialPower> TrialStage::powerOf(const Reconstruction& image, const TrialWindow& active,
                                                   const std::optional<TrialWindow>& control,
                                                   const std::optional<TaperedBand>& band, const Job& job) {
  return powers_.get({image.data, active, control, band},
                     [&] { return measurePower(*image.data, active, control, band, job); });
}

void TrialStage::measure(Reconstruction& image, const AnalysisSettings& settings, SampleRange range,
                         const Job& job) {
  const std::optional<TrialWindow> control = controlOf(image, settings, range);
  image.power = powerOf(image, {image.trials, range}, control, taperedBand(settings), job);
  image.window = windows_.get(image.power, [&] {
    Eigen::MatrixXd factor = choleskyFactor(image.power->pooled().moment);
    return DataWindow{loadedPart(*image.data, range), std::move(factor)};
  });
  if (control && control->trials == image.trials && loadedPart(*image.data, control->range) == control->range)
    image.control = control->range;
}

bool usesTrialCovariance(const Reconstruction& image, const AnalysisSettings& settings) {
  const CovarianceSource source = settings.contrast.covariances;
  if (!image.method->usesCovariance || image.given.covariance || source == CovarianceSource::Average)
    return false;
  const bool several = image.trials->count() > 1;
  if (source == CovarianceSource::Trials && !several && !image.trials->isContinuous())
    throw InputError(
        "The file holds no single trials to take a covariance from. Image the epochs, or give a covariance "
        "file.");
  return several && (source == CovarianceSource::Trials ||
                     (image.method->imagesPower && !settings.rules.firstEdition()));
}

TrialStage::Shared<DataCovariance> TrialStage::covariance(const Reconstruction& image,
                                                          const AnalysisSettings& settings, const Job& job) {
  const bool fromAverage =
      settings.contrast.covariances == CovarianceSource::Average && !settings.contrast.band;
  if (!image.covariance || !(usesTrialCovariance(image, settings) || (image.power && !fromAverage)))
    return nullptr;
  const SampleRange range = *image.covariance;
  Shared<TrialPower> power = image.power;
  if (!power || range != image.window->range) {
    std::optional<TrialWindow> other;
    if (image.minus) other = TrialWindow{image.controlTrials, range};
    power = powerOf(image, {image.trials, range}, other, taperedBand(settings), job);
  }
  // Maximum contrast has the control apart.
  const bool pooled = !image.method->usesControl;
  return covariances_.get({power, pooled}, [&] {
    WhitenedPower own = pooled ? power->pooled() : power->active;
    return DataCovariance(std::move(own.moment), own.samples, range);
  });
}

TrialStage::Shared<ControlCovariance> TrialStage::control(const Reconstruction& image,
                                                          const AnalysisSettings& settings, const Job& job) {
  if (image.given.control) return nullptr;
  const bool ofPower = image.power && image.power->control;
  if (!ofPower && !(image.control && usesTrialCovariance(image, settings))) return nullptr;
  const auto power = ofPower ? image.power
                             : powerOf(image, {image.trials, image.control.value_or(SampleRange{})},
                                       std::nullopt, std::nullopt, job);
  return controlCovariances_.get(power, [&] {
    const WhitenedPower own = power->control.value_or(power->active);
    return ControlCovariance(own.moment, own.samples, own.independentSamples, image.control);
  });
}

std::string describePower(const Reconstruction& image, const AnalysisSettings& settings) {
  const TrialPower& power = *image.power;
  std::string text = concat("Power", power.band ? " from " + bandText(*power.band) : "", ", ",
                            powerWindowText(power.active.window));
  const std::string& file = settings.contrast.controlFile;
  if (power.control)
    text += concat(", against ", powerWindowText(power.control->window), file.empty() ? "" : " in " + file);
  if (power.pieceLength < power.active.window.range.count)
    text += concat("; in pieces of ",
                   formatNumber(static_cast<double>(power.pieceLength) / image.data->axis.rate, 3), " s");
  return text;
}

}  // namespace sourcescope
