#include "core/study/doubts.h"

#include "core/base/text.h"
#include "core/inverse/peaks.h"
#include "core/trust/artifacts.h"
#include "core/trust/confidence.h"
#include "core/trust/significance.h"

namespace sourcescope {
namespace {

using MaybeDoubt = std::optional<Doubt>;
// Peaks this near each other tell of one source.
constexpr double kClose = 25 * kMillimetre;

struct Evidence {
  const Reconstruction& image;
  const Verdict& verdict;
  const SearchSpace& space;
  const Eigen::MatrixXd& factor;
  const Job& job;

  [[nodiscard]] const Peak& peak() const { return image.peaks.front(); }
};

MaybeDoubt checkArtifact(const Evidence& evidence) {
  const Reconstruction& image = evidence.image;
  const auto artifact =
      artifactAt(*image.recording, *image.data, image.data->axis.nearest(evidence.peak().time), image.rules);
  if (!artifact) return std::nullopt;
  if (*artifact == Artifact::Stimulus)
    return Doubt{"artifact", "this is the stimulus artifact, too early for a response",
                 "Choose a later time."};
  if (*artifact == Artifact::OneChannel)
    return Doubt{"artifact", "one channel holds most of the field", "Mark it bad, or choose another time."};
  return Doubt{"artifact", "the field is like that of a blink or an eye movement",
               "Reject those trials, or choose another time."};
}

MaybeDoubt checkNoise(const Evidence& evidence) {
  const Confidence& first = evidence.verdict.peaks.front();
  const Reconstruction& image = evidence.image;
  if (image.power && !first.p) {
    if (image.power->control)
      return Doubt{"no-noise", "there are too few trials or pieces to permute",
                   "Use four or more on each side."};
    return Doubt{"no-noise", "there is no control to judge the power by",
                 "Choose a control window, condition or recording."};
  }
  if (first.withinNoise() && (image.power || image.minus)) {
    return Doubt{"within-noise",
                 concat(image.power ? "no change of power" : "no difference",
                        " stands out from chance here (", chanceText(first.p.value_or(1)), ")"),
                 image.power && !image.power->band && image.trials->count() > 1
                     ? "Use more trials, choose a band, or image the average."
                     : "Use more data, or choose another window."};
  }
  if (!first.p)
    return Doubt{"no-noise", "there is no noise to judge the peak by",
                 "Choose a quiet baseline of 12 samples or more, or a noise recording."};
  if (!first.withinNoise()) return std::nullopt;
  // Twice the strength that noise reaches one time in twenty is no chance.
  if ((image.overNoise.array() >= 2).any())
    return Doubt{"within-noise",
                 concat("the strongest peak is noise (", chanceText(*first.p),
                        "), although there is a response elsewhere"),
                 "Raise the regularisation, or choose another method."};
  return Doubt{"within-noise",
               concat("no response stands out from the noise here (", chanceText(*first.p), ")"),
               "Average more trials, filter, or choose another time."};
}

MaybeDoubt checkSensors(const Evidence& evidence) {
  // The IFCN's standard array: the 10-20 system and the inferior temporal chains.
  constexpr Index kFewestElectrodes = 25;
  const PreparedData& data = *evidence.image.data;
  const Index count = std::ssize(data.used);
  if (count >= kFewestElectrodes) return std::nullopt;
  const bool eeg = evidence.image.recording->channels[data.channels[data.used[0]]].type == ChannelType::Eeg;
  return Doubt{"few-sensors",
               concat(count, eeg ? " electrodes" : " sensors", " are too few to place a source"),
               concat("Use ", kFewestElectrodes, " or more, down to below the ears.")};
}

// Cortex lies at the brain's surface, so only some edges are suspect: the user's own, and those that face the
// eyes and the neck. A source beyond them is pressed against them.
MaybeDoubt checkEdge(const Evidence& evidence) {
  const Reconstruction& image = evidence.image;
  const Point& position = evidence.peak().position;
  const auto& lattice = image.space->lattice;
  if (!lattice) return std::nullopt;
  if (const auto& box = image.region) {
    for (int axis = 0; axis < 3; ++axis) {
      const bool flat = box->high[axis] - box->low[axis] < 2 * lattice->spacing;
      if (!flat && std::min(position[axis] - box->low[axis], box->high[axis] - position[axis]) <
                       0.99 * lattice->spacing)
        return Doubt{"edge", "the peak lies at the edge of the searched region", "Widen the region."};
    }
  }
  const bool low = !image.region && position.z() < image.space->points.row(2).minCoeff() + 8 * kMillimetre;
  const bool atEye = std::ranges::any_of(eyePositions(*image.recording), [&](const Point& eye) {
    return (eye - position).norm() < 30 * kMillimetre;
  });
  if (!low && !atEye) return std::nullopt;
  return Doubt{"edge", concat("the peak lies at the edge of the brain, next to the ", low ? "neck" : "eyes"),
               "Look for artifacts, and check the sensors' positions."};
}

MaybeDoubt checkExplained(const Evidence& evidence) {
  const PreparedData& data = *evidence.image.data;
  const double explained = evidence.verdict.explained;
  const double left =
      beyondNoise(1 - explained, noisePower(data) / evidence.factor.squaredNorm(), data.rank());
  if (left < explained * 2 / 3) return std::nullopt;
  return Doubt{"poor-fit", concat("the fit is poor, at ", std::lround(100 * explained), " % of the field"),
               "Look for bad channels and further sources, and check the head model."};
}

// The distance to another map's maximum, unless that map is nearly as high close to the peak.
std::optional<double> disagreement(const Evidence& evidence, const Eigen::VectorXf& map) {
  constexpr float kNearlyAsHigh = 0.85F;
  const Eigen::ArrayXd distances =
      (evidence.image.space->points.colwise() - evidence.peak().position).colwise().norm();
  Index highest = 0;
  const float top = map.maxCoeff(&highest);
  if ((distances < kClose).select(map, 0).maxCoeff() >= kNearlyAsHigh * top) return std::nullopt;
  return distances[highest];
}

// The distance to the nearest of another map's main peaks.
double distanceToPeaksOf(const Evidence& evidence, const Eigen::VectorXf& map) {
  const SourceSpace& space = *evidence.image.space;
  double nearest = std::numeric_limits<double>::infinity();
  for (const Index point : localMaxima(space, map, 5, kPeakValley)) {
    if (map[point] >= 0.7F * map.maxCoeff())
      nearest = std::min(nearest, (space.points.col(point) - evidence.peak().position).norm());
  }
  return nearest;
}

MaybeDoubt checkAgreement(const Evidence& evidence) {
  constexpr double kRange = 4;
  const Reconstruction& image = evidence.image;
  const auto away = [](double distance) { return concat(std::lround(distance / kMillimetre), " mm away"); };
  const double usual = automaticRegularisation(*image.data, image.rules);
  const auto mapWith = [&](double value) {
    return image.modes->sloreta(value, evidence.job).amplitude(evidence.factor, evidence.job);
  };
  if (const double distance = distanceToPeaksOf(evidence, mapWith(usual));
      distance > kClose && std::isfinite(distance)) {
    return Doubt{"methods-disagree", "methods disagree: a standardised minimum norm peaks " + away(distance),
                 "Compare several methods, and trust what they share."};
  }
  for (const double factor : {1 / kRange, kRange}) {
    if (const auto distance = disagreement(evidence, mapWith(factor * usual))) {
      return Doubt{
          "regularisations-disagree",
          concat("with ", factor < 1 ? "less" : "more", " regularisation the peak lies ", away(*distance)),
          "Drag the regularisation, and trust what stays."};
    }
  }
  return std::nullopt;
}

MaybeDoubt checkRadius(const Evidence& evidence) {
  // About the size of a lobe.
  constexpr double kWidest = 45 * kMillimetre;
  const double radius = evidence.verdict.peaks.front().radius95;
  if (radius < kWidest) return std::nullopt;
  return Doubt{"uncertain-position",
               concat("the source may lie up to ", std::ceil(radius / kMillimetre), " mm from the peak"),
               "Average more trials, and compare with a dipole fit."};
}

}  // namespace

std::vector<Doubt> findDoubts(const Reconstruction& image, const Verdict& verdict, const SearchSpace& space,
                              const Eigen::MatrixXd& factor, const Job& job) {
  if (image.peaks.empty() || factor.isZero(0))
    return {{"no-peak", "there is no signal at this time", "Choose another time."}};
  const Evidence evidence{image, verdict, space, factor, job};
  std::vector<Doubt> doubts;
  for (const auto check :
       {checkArtifact, checkNoise, checkSensors, checkEdge, checkExplained, checkAgreement, checkRadius}) {
    // These are about the field of one instant and one source, and a rhythm has neither.
    if (image.power && (check == checkArtifact || check == checkExplained || check == checkAgreement))
      continue;
    if (MaybeDoubt doubt = check(evidence)) doubts.push_back(std::move(*doubt));
    // Where noise lies, and how well it fits, is of no interest.
    if (check == checkSensors && verdict.peaks.front().withinNoise()) break;
  }
  return doubts;
}

}  // namespace sourcescope
