#include "core/study/verdict.h"

#include "core/anatomy/anatomy.h"
#include "core/anatomy/lobes.h"
#include "core/base/text.h"
#include "core/inverse/dipole_fit.h"
#include "core/study/doubts.h"
#include "core/trust/confidence.h"
#include "core/trust/power_test.h"
#include "core/trust/significance.h"

namespace sourcescope {
namespace {

Points asPoints(const std::vector<Point>& positions) {
  Points points(3, std::ssize(positions));
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = positions[i];
  return points;
}

// Without a control, the baseline serves as one for the test.
std::optional<PowerTest> powerTestOf(const Reconstruction& image, const Job& job) {
  if (!image.power) return std::nullopt;
  const TrialPower& power = *image.power;
  const PreparedData& data = *image.data;
  if (power.control)
    return PowerTest::of(power.active.window, power.control->window, power.band, data, *image.problem, job);
  if (!data.baseline || !data.baselineIsNoise) return std::nullopt;
  return PowerTest::of(power.active.window, {image.trials, *data.baseline}, power.band, data, *image.problem,
                       job);
}

// Of the part of the power that rose, or else fell.
Eigen::MatrixXd changeFactor(const TrialPower& power, const WhitenedPower& control, double sign) {
  const Eigensystem change = eigensystem(std::copysign(1.0, sign) * (power.active.moment - control.moment));
  return change.vectors * change.values.cwiseMax(0).cwiseSqrt().asDiagonal();
}

class Judge {
 public:
  Judge(const Reconstruction& image, const Job& job)
      : image_(image),
        data_(*image.data),
        space_(*image.problem, data_, *image.head, *image.space),
        job_(job),
        test_(powerTestOf(image, job)) {}

  Verdict run() {
    const std::vector<FittedDipole>& dipoles = image_.solution->dipoles;
    const bool moving = !dipoles.empty() && dipoles[0].course.cols() == 0;
    Verdict verdict;
    verdict.dipoles.resize(dipoles.size());
    forEachBlock(std::ssize(dipoles), 1, job_, [&](Index i, Index) {
      std::vector<Point> others;
      for (const FittedDipole& other : dipoles) {
        if (&other != &dipoles[i] && (!moving || other.time == dipoles[i].time))
          others.push_back(other.position);
      }
      const Peak peak{dipoles[i].position, 0, dipoles[i].time};
      verdict.dipoles[i] = confidence(peak, others, moving || hasOwnTime(), dipoles.size() > 20 ? 40 : 200);
    });
    const std::vector<Point> main = mainPeaks();
    verdict.peaks.resize(image_.peaks.size());
    forEachBlock(std::ssize(image_.peaks), 1, job_, [&](Index i, Index) {
      const Peak& peak = image_.peaks[i];
      const auto same = std::ranges::find(dipoles, peak.position, &FittedDipole::position);
      std::vector<Point> others = main;
      std::erase(others, peak.position);
      verdict.peaks[i] = same != dipoles.end() ? verdict.dipoles[same - dipoles.begin()]
                                               : confidence(peak, others, hasOwnTime(), i == 0 ? 200 : 60);
    });
    // A weaker peak is never surer than a stronger one, unless the filter has bent the map to the data.
    for (size_t i = 1; i < verdict.peaks.size() && !image_.method->adaptive && !image_.power; ++i)
      verdict.peaks[i].p = std::max(verdict.peaks[i].p, verdict.peaks[i - 1].p);
    const Eigen::MatrixXd factor =
        image_.peaks.empty() ? image_.window->factor : factorFor(image_.peaks[0], moving || hasOwnTime());
    if (!main.empty() && !factor.isZero(0)) {
      const Eigen::MatrixXd basis = orthonormalBasis(freeDipoles(space_, asPoints(main)).patterns);
      verdict.explained = (basis.transpose() * factor).squaredNorm() / factor.squaredNorm();
    }
    if (test_) {
      verdict.overNoise = test_->overNoise(image_.map);
      verdict.test = concat("Significance is judged by ", test_->origin(),
                            image_.power->control ? "" : ", with the baseline as the control");
    }
    verdict.doubts = findDoubts(image_, verdict, space_, factor, job_);
    return verdict;
  }

 private:
  // A scan of a covariance does not depend on the imaged instant, and says when each of its peaks is
  // strongest.
  [[nodiscard]] bool hasOwnTime() const {
    return image_.method->usesCovariance && image_.window->range.count == 1 && !image_.power;
  }

  [[nodiscard]] Eigen::MatrixXd factorFor(const Peak& peak, bool atOwnTime) const {
    if (image_.power && image_.power->control)
      return changeFactor(*image_.power, *image_.power->control, peak.value);
    if (!atOwnTime) return image_.window->factor;
    return data_.samples({data_.axis.nearest(peak.time), 1}).cast<double>();
  }

  [[nodiscard]] std::optional<double> pValueOf(const Peak& peak, bool atOwnTime) const {
    const Index point = image_.space->nearest(peak.position);
    if (test_) return test_->pValue(point, peak.value);
    if (!image_.noise) return std::nullopt;
    return image_.noise->pValue(image_.noise->statisticAt(point, factorFor(peak, atOwnTime)), atOwnTime);
  }

  // The sources that the result claims: its dipoles, or the few peaks that are strong and well apart.
  [[nodiscard]] std::vector<Point> mainPeaks() const {
    constexpr size_t kMost = 3;
    const bool fitted = !image_.solution->dipoles.empty();
    std::vector<Point> main;
    for (const Peak& peak : image_.peaks) {
      const bool apart = std::ranges::none_of(
          main, [&](const Point& other) { return (other - peak.position).norm() < 25 * kMillimetre; });
      const bool strong = std::abs(peak.value) >= std::abs(image_.peaks[0].value) / 2 &&
                          pValueOf(peak, hasOwnTime()).value_or(0) < kSignificanceLevel;
      if (fitted || main.empty() || (apart && strong && main.size() < kMost)) main.push_back(peak.position);
    }
    return main;
  }

  // The points that are nearer to the peak than to any other significant one of its sign that lies well
  // apart.
  [[nodiscard]] std::vector<Index> territoryOf(const Peak& peak) const {
    std::vector<Point> rivals;
    for (const Peak& other : image_.peaks) {
      if (other.value * peak.value > 0 && (other.position - peak.position).norm() > 25 * kMillimetre &&
          pValueOf(other, false).value_or(1) < kSignificanceLevel)
        rivals.push_back(other.position);
    }
    std::vector<Index> own;
    for (Index i = 0; i < image_.space->size(); ++i) {
      const Point point = image_.space->points.col(i);
      if (std::ranges::none_of(rivals, [&](const Point& rival) {
            return (point - rival).squaredNorm() < (point - peak.position).squaredNorm();
          }))
        own.push_back(i);
    }
    if (own.empty()) own.push_back(image_.space->nearest(peak.position));
    return own;
  }

  [[nodiscard]] Confidence confidence(const Peak& peak, const std::vector<Point>& others, bool atOwnTime,
                                      Index draws) const {
    LocalisedSource source{peak.position};
    source.others = asPoints(others);
    if (!test_) source.factor = factorFor(peak, atOwnTime);
    source.headError =
        headError(*image_.recording, data_, *image_.head, peak.position, image_.standardElectrodes);
    Confidence result{pValueOf(peak, atOwnTime)};
    // The radius of a lesser peak of noise spans the brain, however it is drawn.
    result.radius95 = test_ ? radius95(*image_.space, peak.position,
                                       test_->resampledPeaks(territoryOf(peak), peak.value), source.headError)
                            : radius95(space_, source, result.withinNoise() && draws < 200 ? 20 : draws);
    if (const auto& anatomy = image_.regions; anatomy && anatomy->model && !image_.rules.firstEdition()) {
      const double scale = std::cbrt(anatomy->toMni.linear().determinant());
      // The atlas is another person's brain, matched to the MRI or only to the scalp.
      const double atlasError = (anatomy->isTemplate ? 15 : 6) * kMillimetre;
      result.region = nameWithin(anatomy->model->atlas, anatomy->mniOf(peak.position),
                                 std::hypot(scale * result.radius95, atlasError));
    }
    return result;
  }

  const Reconstruction& image_;
  const PreparedData& data_;
  SearchSpace space_;
  const Job& job_;
  std::optional<PowerTest> test_;
};

}  // namespace

bool Confidence::withinNoise() const {
  return p && *p >= kSignificanceLevel;
}

std::string chanceText(double p) {
  return p < 0.001 ? "p < 0.001" : "p = " + formatNumber(p, p < 0.01 ? 1 : 2);
}

std::string Verdict::headline() const {
  if (!reliable()) return concat("Not reliable: ", doubts[0].reason, ". ", doubts[0].remedy);
  const Confidence& first = peaks.front();
  std::string region = first.region.value_or("");
  if (!region.empty()) region = concat(lowerCase(region.substr(0, 1)), region.substr(1), ", ");
  return concat("Reliable: ", region, "within ", std::ceil(first.radius95 / kMillimetre), " mm (95 %); ",
                chanceText(first.p.value_or(1)), "; explains ", std::lround(100 * explained),
                " % of the field.");
}

std::string Verdict::text() const {
  std::string all = headline();
  for (size_t i = 1; i < doubts.size(); ++i)
    all += concat(" Also, ", doubts[i].reason, ". ", doubts[i].remedy);
  if (!reliable() && !peaks.empty())
    all += concat(" The result explains ", std::lround(100 * explained), " % of the field.");
  return all;
}

Verdict judge(const Reconstruction& image, const Job& job) {
  job.report("Checking the result");
  return Judge(image, job).run();
}

void adoptVerdict(Reconstruction& image, std::shared_ptr<const Verdict> verdict) {
  if (!verdict->test.empty()) {
    image.overNoise = verdict->overNoise;
    image.notes.push_back(verdict->test);
  }
  image.notes.push_back(verdict->text());
  image.verdict = std::move(verdict);
}

const Confidence* confidenceOf(const Reconstruction& image, size_t index, bool dipole) {
  return image.verdict ? &(dipole ? image.verdict->dipoles : image.verdict->peaks).at(index) : nullptr;
}

std::string regionName(const Anatomy& anatomy, const Point& position, const Confidence* confidence) {
  if (confidence != nullptr && confidence->region) return *confidence->region;
  return anatomy.locate(position).region.value_or(Region()).title();
}

}  // namespace sourcescope
