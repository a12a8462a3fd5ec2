#include "core/study/spike_sources.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/detect/seizure.h"
#include "core/inverse/dipole_fit.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"
#include "core/study/verdict.h"

namespace sourcescope {
namespace {

void fitCloud(SpikeSources& sources, const Reconstruction& image, const Job& job) {
  constexpr Index kMostFits = 200;
  constexpr double kLeastGoodness = 0.6;
  const PreparedData& data = *image.data;
  const Epochs& epochs = image.recording->epochs;
  const SearchSpace space(*image.problem, data, *image.head, *image.space, image.region);
  const SampleRange instant{image.window->range.first + image.window->range.count / 2, 1};
  // One sample of one spike is mostly noise.
  const Index reach = std::min<Index>(
      {std::lround(0.004 * data.axis.rate), instant.first, data.axis.samples - 1 - instant.first});
  sources.tried = std::min(std::ssize(epochs), kMostFits);
  std::vector<std::vector<FittedDipole>> fits(sources.tried);
  job.report("Fitting the single spikes");
  forEachBlock(sources.tried, 4, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      const Epoch& epoch = epochs[i * std::ssize(epochs) / sources.tried];
      Eigen::VectorXd field =
          epoch.data.read({instant.first - reach, 2 * reach + 1})(data.channels, Eigen::all)
              .cast<double>()
              .rowwise()
              .mean();
      field = field.array().isFinite().select(field, 0);
      const Eigen::MatrixXd whitened = data.whitener * field;
      const Points place = fitDipoles(space, whitened, 1, job.quiet());
      if (place.cols() > 0)
        fits[i] = estimateMoments(space, freeDipoles(space, place), whitened,
                                  {epoch.id.value_or(0), data.axis.rate, 1})
                      .dipoles;
    }
  });
  for (const std::vector<FittedDipole>& fit : fits) {
    if (!fit.empty() && fit.front().goodness >= kLeastGoodness) sources.cloud.push_back(fit.front());
  }
}

void describeMovement(SpikeSources& sources) {
  // Peaks nearer than this tell of one source, as in the verdict.
  constexpr double kSameSource = 25 * kMillimetre;
  std::vector<const PhaseSource*> sure;
  std::vector<std::string> unsure;
  const auto nameOf = [](const PhaseSource* source) {
    return lowerCase(spikePhaseNames().of(source->phase).title);
  };
  for (const PhaseSource& source : sources.phases) {
    if (source.aboveNoise && source.position) {
      sure.push_back(&source);
    } else {
      unsure.push_back(nameOf(&source));
    }
  }
  const std::string rest =
      unsure.empty() ? "" : concat(" At ", join(unsure, " and "), " it does not stand out from the noise.");
  const auto placed = [&](const PhaseSource* source) {
    return concat(nameOf(source), source->region.empty() ? "" : concat(" (", source->region, ")"));
  };
  if (sure.size() < 2) {
    sources.movement = concat("Whether the source moves cannot be told: it stands out from the noise ",
                              sure.empty() ? "at no phase" : "only at " + placed(sure.front()), ".");
    return;
  }
  const auto distanceTo = [&](const PhaseSource* source) {
    return (source->position.value_or(Point::Zero()) - sure.front()->position.value_or(Point::Zero())).norm();
  };
  const PhaseSource* furthest = *std::ranges::max_element(sure, {}, distanceTo);
  const long millimetres = std::lround(distanceTo(furthest) / kMillimetre);
  sources.moves = distanceTo(furthest) > kSameSource;
  sources.movement = sources.moves
                         ? concat("The source moves ", millimetres, " mm from ", placed(sure.front()), " to ",
                                  placed(furthest), ". The earlier place is likelier to be the origin.", rest)
                         : concat("The source stays within ", std::max(millimetres, 5L), " mm from ",
                                  nameOf(sure.front()), " to ", nameOf(sure.back()), ".", rest);
}

}  // namespace

Recipe spikeRecipe(Recipe recipe, const SpikeCluster& cluster, const FilterSettings& usualFilter) {
  recipe.take = DataPart::Spikes;
  recipe.spikes = {cluster.name(), cluster.imagedTimes(), !cluster.times(Decision::Accepted).empty()};
  if (filterOf(recipe.steps) == FilterSettings{}) recipe.steps = withFilter(recipe.steps, usualFilter);
  return recipe;
}

std::string SpikeSources::cloudText() const {
  std::string text = concat(cloud.size(), " of ", tried, " single spikes fit a dipole");
  if (cloud.size() < 3) return text + ".";
  Points places(3, std::ssize(cloud));
  for (Index i = 0; i < places.cols(); ++i) places.col(i) = cloud[i].position;
  const Point centre(median(places.row(0)), median(places.row(1)), median(places.row(2)));
  return concat(text, ", a median of ",
                std::lround(median((places.colwise() - centre).colwise().norm()) / kMillimetre),
                " mm from their centre.");
}

SpikeSources sourcesOfSpikes(Pipeline& pipeline, const std::shared_ptr<const Recording>& average,
                             AnalysisSettings settings, const Job& job) {
  SpikeSources sources;
  fitCloud(sources, pipeline.image(average, settings, job), job);
  settings.window.reset();
  for (size_t i = 0; i < sources.phases.size(); ++i) {
    PhaseSource& source = sources.phases.at(i);
    source.phase = spikePhaseNames().values().at(i);
    settings.time = source.time = timeOfPhase(*average, source.phase);
    const Reconstruction image = pipeline.judged(average, settings, job);
    if (image.peaks.empty()) continue;
    const Confidence& confidence = image.verdict->peaks.front();
    source.position = image.peaks.front().position;
    source.aboveNoise = !confidence.withinNoise();
    if (image.regions) source.region = regionName(*image.regions, image.peaks.front().position, &confidence);
  }
  describeMovement(sources);
  return sources;
}

std::pair<std::vector<std::string>, Warnings> planSeizure(AnalysisSettings& settings, const Stream& processed,
                                                          Interval span, const Job& job) {
  SeizureRhythm rhythm = findSeizureRhythm(processed, span, job);
  settings.time.reset();
  settings.window = span;
  settings.contrast.band = rhythm.band;
  settings.contrast.change = PowerChange::Difference;
  settings.control = rhythm.quiet;
  settings.preparation.baseline = rhythm.quiet;
  return {std::move(rhythm.notes), std::move(rhythm.warnings)};
}

}  // namespace sourcescope
