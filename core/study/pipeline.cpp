#include "core/study/pipeline.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/data/residuals.h"
#include "core/forward/plausibility.h"
#include "core/inverse/component_dipoles.h"
#include "core/inverse/peaks.h"
#include "core/inverse/resolution_maps.h"
#include "core/io/files.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/noise_estimate.h"
#include "core/preprocess/sample_covariance.h"
#include "core/study/anatomy_files.h"
#include "core/study/editions.h"
#include "core/study/noise_file.h"
#include "core/study/standard_electrodes.h"
#include "core/study/verdict.h"
#include "core/trust/artifacts.h"
#include "core/trust/latencies.h"

namespace sourcescope {

namespace {

// A response is brief, and the rest of the epoch would dilute its contrast.
SampleRange activeAround(const PreparedData& data, Index sample) {
  const Index reach = std::max<Index>(2, std::lround(0.05 * data.axis.rate));
  const Index earliest = sample >= data.response().first ? data.response().first : 0;
  const Index first = std::max(earliest, sample - reach);
  return {first, std::min(data.axis.samples, sample + reach + 1) - first};
}

// Three cycles about an instant, moved to lie within the data.
SampleRange bandWindowAround(const TimeAxis& axis, Index sample, FrequencyBand band) {
  const double seconds = std::max(3 / (band.low > 0 ? band.low : band.high), secondsNeeded(band));
  const Index count = std::min<Index>(axis.samples, std::lround(std::min(seconds * axis.rate, 1e15)) + 1);
  return {std::clamp<Index>(sample - count / 2, 0, axis.samples - count), count};
}

// `instant` is the average's, where that has one worth imaging.
SampleRange powerSamples(const Reconstruction& image, const AnalysisSettings& settings,
                         std::optional<Index> instant) {
  const TimeAxis& axis = image.trials->axis();
  if (image.method->usesControl && settings.covariance)
    return axis.range(*settings.covariance, "covariance window");
  if (settings.window) return axis.range(*settings.window, "window");
  if (settings.time) instant = image.data->axis.sampleAt(*settings.time);
  if (const auto band = settings.contrast.band; band && instant)
    return bandWindowAround(axis, *instant, *band);
  if (instant) return activeAround(*image.data, *instant);
  if (settings.covariance) return axis.range(*settings.covariance, "covariance window");
  return image.trials->isContinuous() ? SampleRange{0, axis.samples} : image.data->response();
}

void requireSuitableMethod(const Method& method, const ContrastSettings& contrast) {
  if (contrast.asksForPower() && !method.imagesPower)
    throw InputError(
        concat(method.title,
               " is not a linear filter, so it cannot image power. Choose DICS, LCMV or a minimum norm."));
  if (contrast.band && !(contrast.covarianceFile.empty() && contrast.controlCovarianceFile.empty()))
    throw InputError("A covariance file holds no cross-spectrum. Leave out the file, or the band.");
}

void chooseWindows(Reconstruction& image, const AnalysisSettings& settings) {
  const PreparedData& data = *image.data;
  if (image.power) {
    const bool ownWindow = settings.covariance && !image.method->usesControl;
    if (image.method->usesCovariance && !image.given.covariance)
      image.covariance =
          ownWindow ? data.axis.range(*settings.covariance, "covariance window") : image.window->range;
    return;
  }
  if (image.method->usesCovariance && !image.given.covariance) {
    const auto interval = settings.covariance ? settings.covariance : settings.window;
    image.covariance = interval ? data.axis.range(*interval, "covariance window") : data.response();
    if (!interval && image.method->usesControl)
      image.covariance = activeAround(data, image.window->range.first);
  }
  if (image.method->usesControl && !image.given.control) {
    image.control = settings.control ? data.axis.range(*settings.control, "control window") : data.baseline;
    if (!image.control)
      throw InputError("There is no baseline to serve as the control window. Choose a control window.");
  }
}

// The covariance that is given, else that of the samples in `range`.
template <typename Key, typename Value, size_t Capacity>
std::shared_ptr<const Value> covarianceFor(Cache<Key, Value, Capacity>& cache, const Reconstruction& image,
                                           const std::shared_ptr<const Covariance>& given,
                                           const std::optional<SampleRange>& range, const Job& job) {
  const SampleRange samples = range.value_or(SampleRange{});
  return cache.get({image.data, given, samples}, [&] {
    if (!given) return Value(*image.data, samples, job);
    return Value(*image.recording, *image.data, *given, image.data->trials);
  });
}

void appendLines(std::vector<std::string>& lines, const std::vector<std::string>& more) {
  lines.insert(lines.end(), more.begin(), more.end());
}

Warnings checkSizesOf(const Recording& recording, const PreparedData& data) {
  std::vector<Index> channels;
  channels.reserve(data.used.size());
  for (const Index row : data.used) channels.push_back(data.channels[row]);
  // Offsets, which are there without a baseline, are no signal.
  return checkSizes(recording, channels,
                    data.axis.samples > 1 ? withoutMean(data.cleaned(data.used, Eigen::all))
                                          : data.cleaned(data.used, Eigen::all));
}

void describeControl(PreparedData& data, const Recording& recording, const Recording& control) {
  for (const std::string& note : control.notes) data.notes.push_back("In the control recording, " + note);
  for (const std::string& warning : control.warnings) {
    if (std::ranges::count(recording.warnings, warning) == 0)
      data.warnings.push_back("In the control recording: " + warning);
  }
}

void describe(Reconstruction& image, const AnalysisSettings& settings) {
  if ((!settings.noiseFile.empty() || !settings.contrast.controlFile.empty()) &&
      withProjectorsOn(settings.reading.steps) != settings.reading.steps)
    image.warnings.emplace_back(
        "A projector that is switched off still acts on the image if the noise covariance or the control "
        "recording holds it.");
  appendLines(image.warnings, compareWithTodaysDefaults(image, settings));
  appendLines(image.warnings, image.solution->warnings);
  for (const auto& [id, value] : settings.method.values) {
    if (image.parameters.contains(id) || (id == "depth" && parseNumber(value) == 0)) continue;
    image.warnings.push_back(concat(image.method->title, " has no setting \"", id, "\", so it is ignored."));
  }
  if (image.method->expectsBand && !settings.contrast.band)
    image.warnings.push_back(
        concat(image.method->title,
               " has no band, and so takes all frequencies together. Choose one, such as 8 to 13 Hz."));
  if (image.peaks.empty())
    image.warnings.emplace_back("The map is zero everywhere: there is no signal at this time.");
  if (image.anatomy && !image.anatomy->isTemplate && image.anatomy->model && !image.peaks.empty()) {
    const Point& strongest = image.peaks[0].position;
    if (!image.anatomy->inBrain(strongest) && !image.anatomy->locate(strongest).region)
      image.warnings.emplace_back(
          "The strongest peak lies outside the brain. Limit the sources to the brain, and check the "
          "coregistration.");
  }
  if (image.power) {
    image.notes.push_back(describePower(image, settings));
    // A ratio does not depend on the size of the noise.
    if (image.power->control) std::erase(image.warnings, kAssumedNoiseWarning);
  } else if (image.isSignedCurrent()) {
    image.notes.push_back(concat("The map", image.minus ? " is of " + image.title() + ", and" : "",
                                 " is positive where the current runs along the normal",
                                 image.space->cortex ? ", out of the cortex" : ""));
  } else if (image.minus) {
    image.notes.push_back(concat("The map is of ", image.title(),
                                 image.isSigned ? ", and positive where the first is the stronger"
                                                : ", and has no sign with this method"));
  }
  if (!image.power && image.covariance && usesTrialCovariance(image, settings))
    image.notes.emplace_back("The filter is made from the single trials, and applied to their average");
  appendLines(image.notes, image.solution->notes);
}

// Those of a difference are the differences of its conditions'.
std::vector<Eigen::MatrixXf> imagedResiduals(const Reconstruction& image) {
  const Recording& recording = *image.recording;
  std::vector<Eigen::MatrixXf> residuals = residualsOf(recording, recording.conditions[image.condition]);
  if (!image.minus) return residuals;
  const std::vector<Eigen::MatrixXf> others = residualsOf(recording, recording.conditions[*image.minus]);
  residuals.resize(std::min(residuals.size(), others.size()));
  for (size_t i = 0; i < residuals.size(); ++i) residuals[i] -= others[i];
  return residuals;
}

// A scalar or adaptive filter passes only the direction that the data hold, so that is the one to show.
Eigen::Vector3d kernelDirection(const Reconstruction& image, const SpatialFilter& filter, Index point) {
  const int components = image.problem->components();
  Block power = Block::Zero();
  if (image.method->usesControl ||
      (image.parameters.contains("form") && image.parameters.at("form") == "scalar")) {
    power = filter.mixing[point] * filter.mixing[point].transpose();
  } else if (image.method->adaptive) {
    const Eigen::MatrixXd weights = filter.weights(point).transpose();
    const Eigen::MatrixXd moments = solveLeastSquares(
        weights * image.problem->field().at(point).cast<double>(), weights * image.window->factor);
    power.topLeftCorner(components, components) = moments * moments.transpose();
  }
  if (power.isZero(0)) return strongestDirection(*image.problem, point);
  return blockEigensystem(power / power.norm(), components).vectors.col(0);
}

}  // namespace

Index findCondition(const Recording& recording, const std::string& name) {
  std::vector<std::string> names;
  for (const Evoked& condition : recording.conditions) names.push_back(condition.name);
  if (const auto found = std::ranges::find(names, name); found != names.end()) return found - names.begin();
  const double number = name.empty() ? 1 : parseNumber(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(names.size()) && number == std::round(number)) {
    return static_cast<Index>(number) - 1;
  }
  throw InputError(concat("There is no condition \"", name, "\". Choose one of: ", join(names, ", "), "."));
}

void Pipeline::prepareSignals(Reconstruction& image, const AnalysisSettings& settings,
                              Shared<Covariance> noise, const Shared<Recording>& control, const Job& job) {
  const Recording& recording = *image.recording;
  if (!noise) noise = trials_.noiseOfTrials(image.recording, settings, job);
  image.condition = findCondition(recording, settings.condition);
  if (!settings.contrast.minus.empty()) image.minus = findCondition(recording, settings.contrast.minus);
  placeHead(image, settings, job);
  const HeadModel& head = *image.head;
  image.data =
      data_.get({image.recording, head.channels, image.condition, image.channels, settings.preparation, noise,
                 settings.rules, image.minus, control},
                [&] {
                  PreparedData data = prepareData(
                      recording, {image.condition, head.channels, image.channels, image.minus, control.get()},
                      settings.preparation, noise.get(), settings.rules, job);
                  appendLines(data.warnings, checkSizesOf(recording, data));
                  if (control) describeControl(data, recording, *control);
                  return data;
                });
  if (settings.ica.enabled) decompose(image, settings.ica, job);
  trials_.findTrials(image, settings, control);
}

void Pipeline::decompose(Reconstruction& image, const IcaSettings& ica, const Job& job) {
  const Shared<PreparedData> whole = image.data;
  image.components = components_.get({whole, ica.components, ica.seed},
                                     [&] { return findComponents(*whole, ica.components, ica.seed, job); });
  image.componentDipoles = componentDipoles_.get({image.components, image.head}, [&] {
    return fitComponentDipoles(*image.recording, *whole, *image.head, *image.components, job);
  });
  if (ica.removed.empty()) return;
  image.data = withoutComponents_.get({image.components, ica.removed}, [&] {
    return withoutComponents(*whole, *image.components, ica.removed, job);
  });
}

void Pipeline::forgetProblem() {
  solutions_.clear();
  maps_.clear();
  resolutionMaps_.clear();
  problems_.clear();
  largeProblems_.clear();
  modes_.clear();
  covariances_.clear();
  controls_.clear();
}

void Pipeline::prepareSources(Reconstruction& image, const AnalysisSettings& settings,
                              const Shared<SourceSpace>& points, const Job& job) {
  const Recording& recording = *image.recording;
  placeSources(image, settings, points, job);
  const int components = image.given.components.value_or(image.head->directions);
  const double fieldBytes =
      4.0 * components * static_cast<double>(image.space->size() * std::ssize(image.head->channels));
  if (image.constraint == Constraint::Free && fieldBytes > largestCopied_) {
    bytes_ = 2.5 * fieldBytes + 16.0 * static_cast<double>(image.data->whitened.size());
    std::tie(image.problem,
             image.data) = *largeProblems_.get({image.head, image.space, components, image.data}, [&] {
      forgetProblem();
      auto data = std::make_shared<PreparedData>(*image.data);
      LeadField field =
          computeLeadField(*image.head, image.space->points, components, image.space->normals, job);
      auto problem =
          std::make_shared<InverseProblem>(InverseProblem::inPlace(recording, std::move(field), *data, job));
      return std::pair<Shared<InverseProblem>, Shared<PreparedData>>(problem, data);
    });
    return;
  }
  const auto field = image.constraint == Constraint::Free
                         ? forward_->leadField(image.head, image.space, components, job)
                         : forward_->constrainedField(image.head, image.space, image.constraint, job);
  const double looseness = image.constraint == Constraint::Loose ? settings.space.looseness : 1;
  // The lead field is kept as it is, whitened and in a few bases; the samples cleaned and whitened.
  bytes_ =
      4.0 * static_cast<double>(5 * field->gain.size() + 2 * field->gain.rows() * image.data->axis.samples);
  image.problem = problems_.get({field, image.data, looseness}, [&] {
    forgetProblem();
    return InverseProblem(recording, *field, *image.data, job, {image.space->normals, looseness});
  });
}

void Pipeline::findResponses(Reconstruction& image, const Job& job) {
  const Recording& recording = *image.recording;
  const PreparedData& data = *image.data;
  // With trials to judge by, the baseline is not what the response is measured against.
  const Evoked& condition = recording.conditions[image.condition];
  const bool trials = condition.trials > 2 && (!recording.epochs.empty() || !condition.residuals.empty());
  const bool asIfWhite =
      !trials && (data.noiseSource == NoiseSource::Baselines || data.noiseSource == NoiseSource::Own);
  image.modes =
      modes_.get(image.problem, [&] { return findSpatialModes(*image.problem, data, asIfWhite, job); });
  image.latencies = *latencies_.get(image.modes, [&] {
    if (!asIfWhite) return findLatencies(recording, data, *image.modes, image.rules, job);
    // The baseline has no part in this search, so it may have the whitening.
    return findLatencies(recording, data, findSpatialModes(*image.problem, data, false, job), image.rules,
                         job);
  });
}

void Pipeline::chooseInstant(Reconstruction& image, const AnalysisSettings& settings, const Job& job) {
  const PreparedData& data = *image.data;
  SampleRange samples{0, 1};
  if (settings.window) {
    samples = data.axis.range(*settings.window, "window");
  } else if (settings.time) {
    samples.first = data.axis.sampleAt(*settings.time);
  } else if (settings.rules.firstEdition()) {
    samples.first = data.strongestSample();
  } else {
    findResponses(image, job);
    samples.first = image.latencies.front();
  }
  image.window = windows_.get({image.data, samples}, [&] {
    return DataWindow{samples, secondMomentFactor(data.samples(samples), job)};
  });
}

const NullDistribution* Pipeline::nullDistribution(Reconstruction& image, const AnalysisSettings& settings,
                                                   const Job& job) {
  findResponses(image, job);
  const PreparedData& data = *image.data;
  const auto draws = surrogates_.get(image.modes, [&] {
    if (image.minus) {
      if (auto permuted = permutedSurrogates(data, *image.trials, *image.controlTrials, *image.modes, job))
        return permuted;
    }
    return makeSurrogates(data, imagedResiduals(image), settings.preparation.subtractBaseline, *image.modes,
                          job);
  });
  const std::optional<Surrogates>& maybeSurrogates = *draws;
  if (!maybeSurrogates) return nullptr;
  const Surrogates& known = *maybeSurrogates;
  const Index length = image.window->range.count;
  image.noise = nullDistributions_.get({image.modes, length},
                                       [&] { return NullDistribution(known, *image.modes, length, job); });
  return image.noise.get();
}

bool Pipeline::holdsResponse(Reconstruction image, const AnalysisSettings& settings, const Job& job) {
  const NullDistribution* noise = nullDistribution(image, settings, job);
  if (noise == nullptr) return true;
  const double statistic = noise->statistics(image.window->factor, job).maxCoeff();
  // A contrast that fails here is tested again as power, so this test may spend only a fifth of the level.
  return image.minus ? noise->pValue(statistic) < 0.2 * kSignificanceLevel : statistic > noise->critical();
}

void Pipeline::chooseSamples(Reconstruction& image, const AnalysisSettings& settings, const Job& job) {
  const ContrastSettings& contrast = settings.contrast;
  const Method& method = *image.method;
  requireSuitableMethod(method, contrast);
  const bool open =
      contrast.imaged == Imaged::Auto && method.imagesPower && usesTrialCovariance(image, settings);
  std::optional<Index> instant;
  if (!contrast.asksForPower() && !(open && settings.window)) {
    chooseInstant(image, settings, job);
    if (!open) return;
    // A source that is not locked to the event leaves nothing in the average.
    if (settings.time || holdsResponse(image, settings, job)) {
      if (!method.usesControl) return;
      instant = image.window->range.first;
    }
  }
  trials_.measure(image, settings, powerSamples(image, settings, instant), job);
}

void Pipeline::solve(Reconstruction& image, const AnalysisSettings& settings, bool provisional,
                     const Job& job) {
  const Method& method = *image.method;
  const Parameters parameters(method.parameters, settings.method.values);
  image.parameters = parameters.all();
  chooseWindows(image, settings);
  Shared<DataCovariance> covariance =
      method.usesCovariance ? trials_.covariance(image, settings, job) : nullptr;
  if (method.usesCovariance && !covariance)
    covariance = covarianceFor(covariances_, image, image.given.covariance, image.covariance, job);
  Shared<ControlCovariance> control = method.usesControl ? trials_.control(image, settings, job) : nullptr;
  if (method.usesControl && !control)
    control = covarianceFor(controls_, image, image.given.control, image.control, job);
  const auto key = [&](const Shared<DataWindow>& imaged) {
    return std::tuple(&method, image.parameters, covariance, control, imaged);
  };
  image.solution = solutions_.find(key(nullptr));
  if (!image.solution) image.solution = solutions_.find(key(image.window));
  if (!image.solution) {
    job.report(method.title);
    Solution solution =
        method.solve({*image.problem, *image.data, *image.head, *image.space, *image.window, covariance.get(),
                      control.get(), parameters, job, image.region, image.rules, provisional});
    applyLeaning(solution, *image.problem);
    const auto served = key(solution.followsWindow ? image.window : nullptr);
    image.solution = solution.provisional ? std::make_shared<const Solution>(std::move(solution))
                                          : solutions_.put(served, std::move(solution));
  }
}

Reconstruction Pipeline::components(const Shared<Recording>& recording, const AnalysisSettings& wanted,
                                    const Job& job) {
  const AnalysisSettings settings = withMriOfCortex(wanted);
  Reconstruction image;
  image.method = &findMethod(settings.method.id);
  placeSensors(image, recording, settings, job);
  const std::string& noiseFile = settings.noiseFile;
  Shared<Covariance> noise;
  if (!noiseFile.empty()) noise = noises_.get(noiseFile, [&] { return openNoise(noiseFile, job); });
  const Shared<Recording> control = trials_.controlRecording(settings, job);
  namingFile(recording->name, [&] { prepareSignals(image, settings, noise, control, job); });
  describeHead(image);
  return image;
}

Reconstruction Pipeline::image(const Shared<Recording>& recording, const AnalysisSettings& settings,
                               const Job& job) {
  return imageWith({}, recording, settings, job);
}

Reconstruction Pipeline::imageSoon(const Shared<Recording>& recording, const AnalysisSettings& settings,
                                   const Job& job) {
  return makeImage({}, recording, settings, true, job);
}

Reconstruction Pipeline::imageWith(const GivenInputs& given, const Shared<Recording>& recording,
                                   const AnalysisSettings& settings, const Job& job) {
  return makeImage(given, recording, settings, false, job);
}

Reconstruction Pipeline::makeImage(const GivenInputs& given, const Shared<Recording>& recording,
                                   const AnalysisSettings& wanted, bool provisional, const Job& job) {
  const AnalysisSettings settings = withMriOfCortex(wanted);
  const Shared<SourceSpace> points = listedPoints(given, settings.space, job);
  Reconstruction image = components(recording, settings, job);
  image.given = trials_.withCovarianceFiles(given, settings);
  namingFile(recording->name, [&] {
    prepareSources(image, settings, points, job);
    chooseSamples(image, settings, job);
    solve(image, settings, provisional, job);
    const auto values = maps_.get({image.solution, image.window, settings.contrast.change},
                                  [&] { return mapOf(image, settings.contrast.change, job); });
    image.map = values->map;
    image.isSigned = values->isSigned;
    image.locator = values->locator;
    image.unit = values->unit;
    image.peaks = values->peaks;
  });

  describeSources(image, settings);
  describe(image, settings);
  return image;
}

Reconstruction Pipeline::problem(const Shared<Recording>& recording, const AnalysisSettings& wanted,
                                 const Job& job) {
  const AnalysisSettings settings = withMriOfCortex(wanted);
  const Shared<SourceSpace> points = listedPoints({}, settings.space, job);
  Reconstruction image = components(recording, settings, job);
  image.given = trials_.withCovarianceFiles({}, settings);
  namingFile(recording->name, [&] { prepareSources(image, settings, points, job); });
  describeSources(image, settings);
  return image;
}

void Pipeline::filter(Reconstruction& image, const AnalysisSettings& settings, const Job& job) {
  image.method = &findMethod(settings.method.id);
  namingFile(image.recording->name, [&] {
    chooseSamples(image, settings, job);
    solve(image, settings, false, job);
  });
}

void Pipeline::weigh(Reconstruction& image, const AnalysisSettings& settings, const Job& job) {
  image.weighed = true;
  // Its permutations differ for each band and window, so they are left to the verdict.
  if (image.power) return;
  const bool known = nullDistribution(image, settings, job) != nullptr;
  const PreparedData& data = *image.data;
  appendLines(
      image.warnings,
      checkBaseline(data, image.peaks.empty() ? image.latencies[0] : data.axis.nearest(image.peaks[0].time)));
  if (!known) return;
  const Index length = image.window->range.count;
  // A scan of a covariance holds sources from all its samples, and not from the imaged instant alone.
  const bool scan = image.method->usesCovariance && image.solution->map && length == 1;
  image.overNoise = image.noise->statistics(image.window->factor, job);
  for (size_t i = 0; scan && i < image.peaks.size(); ++i) {
    const Eigen::MatrixXd instant = data.samples({data.axis.nearest(image.peaks[i].time), 1}).cast<double>();
    image.overNoise = image.overNoise.cwiseMax(image.noise->statistics(instant, job));
  }
  image.overNoise /= static_cast<float>(image.noise->critical());
  if (data.noiseSource >= NoiseSource::Recording && !data.baselineIsNoise) {
    image.warnings.emplace_back(
        "Without a baseline, whatever the noise file lacks counts as signal, bursts of alpha too. Choose a "
        "baseline to judge a response by.");
  }
  image.notes.push_back("Significance is judged by noise like " + image.noise->origin());
}

Reconstruction Pipeline::judged(const Shared<Recording>& recording, const AnalysisSettings& settings,
                                const Job& job) {
  Reconstruction result = image(recording, settings, job);
  weigh(result, settings, job);
  adoptVerdict(result, std::make_shared<Verdict>(judge(result, job)));
  return result;
}

Resolution Pipeline::resolution(const Reconstruction& image, const ResolutionSettings& settings,
                                const Job& job) {
  Resolution result{.show = settings.show, .unit = image.method->unit};
  if (settings.show == Show::Map) return {.map = image.map, .unit = image.unit};
  const auto& maybeFilter = image.solution->filter;
  if (!maybeFilter) {
    throw InputError(concat(image.method->title,
                            " is not one linear filter with these settings, so it has no ",
                            "resolution kernel. Show the map, or choose another method."));
  }
  const SpatialFilter& filter = *maybeFilter;
  const InverseProblem& problem = *image.problem;
  if (settings.show == Show::NoiseGain) {
    result.map = noiseGain(filter, job);
    return result;
  }
  if (settings.show == Show::Bias || settings.show == Show::Spread) {
    const auto measure = settings.show == Show::Bias ? biasMap : spreadMap;
    result.map = *resolutionMaps_.get({image.solution, settings.show}, [&] {
      return measure(filter, problem, *image.space, job);
    }) / kMillimetre;
    result.unit = "mm";
    return result;
  }
  if (settings.position) image.head->requireInside(*settings.position, "The kernel's source");
  const Point wanted =
      settings.position.value_or(image.peaks.empty() ? image.head->scalp.centre : image.peaks[0].position);
  const Index point = image.space->nearest(wanted);
  result.position = image.space->points.col(point);
  if (settings.show == Show::PointSpread) {
    const Eigen::Vector3d direction = settings.direction ? componentsOf(problem, point, *settings.direction)
                                                         : kernelDirection(image, filter, point);
    result.direction = problem.field().axesAt(point).cast<double>() * direction.head(problem.components());
    result.map = pointSpread(filter, problem, point, direction, job);
  } else {
    result.map = beamResponse(filter, problem, point, job);
  }
  result.shape = measureKernel(*image.space, result.map, point);
  result.map /= result.map.maxCoeff();
  result.unit = "of its peak";
  return result;
}

}  // namespace sourcescope
