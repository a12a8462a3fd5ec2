#include "core/cohort/subject_imager.h"

#include "core/cohort/subject_reading.h"
#include "core/inverse/method.h"
#include "core/numeric/linear_algebra.h"
#include "core/study/source_map.h"
#include "core/study/verdict.h"

namespace sourcescope {
namespace {

AnalysisSettings withoutTimesAndMethod(AnalysisSettings settings) {
  settings.time.reset();
  settings.window.reset();
  settings.method = {};
  return settings;
}

std::string describeHeadOfSubject(const Reconstruction& image) {
  GroupSettings inUse;
  inUse.analysis.head.kind = image.head->kind;
  const Option<GroupSettings>& option = *findOption(groupOptions(), "head");
  const std::vector<Choice>& kinds = option.about.choices;
  const auto kind = image.head->kind == HeadKind::Stored
                        ? kinds.end()
                        : std::ranges::find(kinds, option.texts(inUse).at(0), &Choice::id);
  return concat(image.channels == ChannelChoice::Eeg   ? "EEG"
                : image.channels == ChannelChoice::All ? "MEG and EEG"
                                                       : "MEG",
                " with the head model “", kind == kinds.end() ? "Stored forward solution" : kind->title,
                "” and ", image.anatomy->isTemplate ? "the Colin27 template" : "the subject's own MRI");
}

// A solution's one linear filter, applied to any whitened samples.
class SourceReader {
 public:
  SourceReader(const Reconstruction& image, const Job& job)
      : image_(image), filter_(linearFilterOf(image)), job_(job) {}

  /// The mean square of the estimate's length.
  [[nodiscard]] Eigen::ArrayXf power(const Eigen::MatrixXf& samples) const {
    const Eigen::MatrixXd transformed =
        filter_.transform * samples.cast<double>() / std::sqrt(samples.cols());
    const double size = std::max(transformed.norm(), 1e-100);
    const Eigen::MatrixXd unit = transformed / size;
    Blocks forms;
    if (8 * unit.cols() < unit.rows()) {
      forms = factorForms(*filter_.field, unit, job_);
    } else {
      // A triangular factor has a kernel of its own, which is several times as quick.
      const Eigen::MatrixXd moment = unit * unit.transpose();
      forms = triangularForms(*filter_.field, lowerRoot(moment), job_);
    }
    Eigen::ArrayXf powers(forms.size());
    for (Index point = 0; point < powers.size(); ++point) {
      const Block mixing = mixingAt(point);
      powers[point] =
          static_cast<float>(size * size * mixing.lazyProduct(forms[point]).cwiseProduct(mixing).sum());
    }
    return powers.max(0);
  }

  /// Three rows for each point, along the head's axes after `rotation`.
  [[nodiscard]] Eigen::MatrixXf vectors(const Eigen::MatrixXf& samples,
                                        const Eigen::Matrix3f& rotation) const {
    const LeadField& field = image_.problem->field();
    const Index size = field.components;
    const Eigen::MatrixXf transformed = (filter_.transform * samples.cast<double>()).cast<float>();
    const Eigen::MatrixXf unmixed = filter_.field->gain.transpose() * transformed;
    Eigen::MatrixXf result(3 * field.points(), samples.cols());
    for (Index point = 0; point < field.points(); ++point) {
      Eigen::Matrix3f axes = Eigen::Matrix3f::Zero();
      axes.leftCols(size) = field.axesAt(point);
      const Eigen::Matrix3f turn = rotation * axes * mixingAt(point).cast<float>();
      result.middleRows<3>(3 * point) =
          turn.leftCols(size).lazyProduct(unmixed.middleRows(size * point, size));
    }
    return result;
  }

  /// A row for each point, and a column for each sample.
  [[nodiscard]] Eigen::ArrayXXf instantPowers(const Eigen::MatrixXf& samples) const {
    const Eigen::MatrixXf all = vectors(samples, Eigen::Matrix3f::Identity());
    const Eigen::RowVectorXf squares = all.reshaped(3, all.size() / 3).colwise().squaredNorm();
    return squares.reshaped(all.rows() / 3, all.cols());
  }

  [[nodiscard]] Eigen::MatrixXf alongNormals(const Eigen::MatrixXf& samples) const {
    const Eigen::MatrixXf all = vectors(samples, Eigen::Matrix3f::Identity());
    Eigen::MatrixXf along(all.rows() / 3, all.cols());
    for (Index point = 0; point < along.rows(); ++point)
      along.row(point) = image_.space->normals.col(point).cast<float>().transpose().lazyProduct(
          all.middleRows<3>(3 * point));
    return along;
  }

 private:
  static const SpatialFilter& linearFilterOf(const Reconstruction& image) {
    const std::optional<SpatialFilter>& filter = image.solution->filter;
    if (!filter || image.solution->map || image.solution->estimates)
      throw InputError(concat(image.method->title,
                              " is not one linear filter, so subjects cannot be compared by it. Choose a "
                              "minimum norm or a beamformer."));
    return *filter;
  }

  [[nodiscard]] Block mixingAt(Index point) const {
    const Blocks& toMoment = image_.solution->toMoment;
    return toMoment.empty() ? filter_.mixing[point] : Block(toMoment[point] * filter_.mixing[point]);
  }

  const Reconstruction& image_;
  const SpatialFilter& filter_;
  const Job& job_;
};

// A length grows with its noise, so the condition with fewer trials would seem the stronger. The mean over
// all trials is independent of the difference, so with half the difference added and taken away it gives two
// fields with equal noise. With equal counts they are the conditions themselves.
void balanceNoise(Eigen::MatrixXf& first, Eigen::MatrixXf& second, int firstTrials, int secondTrials) {
  const float share = static_cast<float>(std::max(firstTrials, 1)) /
                      static_cast<float>(std::max(firstTrials, 1) + std::max(secondTrials, 1));
  const Eigen::MatrixXf shift = (share - 0.5F) * (first - second);
  first += shift;
  second += shift;
}

// The root of what exceeds the noise, which is negative as often as not where there is nothing else.
Eigen::MatrixXf rootBeyond(Eigen::ArrayXXf power, const Eigen::ArrayXf& noise) {
  power.colwise() -= noise;
  return power.sign() * power.abs().sqrt();
}

// `SourceValues::first`, `::second` and `::apart`, at the subject's own points.
std::array<Eigen::MatrixXf, 3> measureAtOwnPoints(const Reconstruction& image, const SourceQuestion& question,
                                                  const Eigen::Matrix3f& rotation, const Job& job) {
  const SourceReader reader(image, job);
  const PreparedData& data = *image.data;
  const auto tested = [&](const Eigen::MatrixXf& samples) -> Eigen::MatrixXf {
    if (question.times) return samplesAtTimes(samples, data.axis, *question.times);
    return samples.middleCols(image.window->range.first, image.window->range.count);
  };
  std::array<Eigen::MatrixXf, 3> sides{tested(data.whitened)};
  if (image.minus) {
    sides[1] = tested(data.subtracted);
    sides[0] += sides[1];
    const std::vector<Evoked>& conditions = image.recording->conditions;
    if (question.measure == GroupMeasure::Strength) {
      sides[2] = tested(data.whitened);
      balanceNoise(sides[0], sides[1], conditions[image.condition].trials, conditions[*image.minus].trials);
    }
  }
  Eigen::ArrayXf noise = Eigen::ArrayXf::Zero(image.space->size());
  if (const auto& baseline = data.baseline; baseline && question.measure == GroupMeasure::Strength)
    noise = reader.power(data.samples(*baseline));
  for (Eigen::MatrixXf& side : sides) {
    if (side.size() == 0) continue;
    if (question.measure == GroupMeasure::Current) {
      if (!question.times) side = Eigen::MatrixXf(side.rowwise().mean());
      side = question.components() == 3 ? reader.vectors(side, rotation) : reader.alongNormals(side);
      continue;
    }
    const Eigen::ArrayXXf power =
        question.times ? reader.instantPowers(side) : Eigen::ArrayXXf(reader.power(side));
    if (&side == &sides[2])
      side = power.colwise() - noise;
    else
      side = image.minus ? Eigen::MatrixXf(power.sqrt()) : rootBeyond(power, noise);
  }
  return sides;
}

}  // namespace

int SourceQuestion::components() const {
  return measure == GroupMeasure::Current && settings.space.constraint != Constraint::Fixed &&
                 !settings.contrast.asksForPower()
             ? 3
             : 1;
}

SubjectImager::SubjectImager(std::shared_ptr<const Recording> recording, const AnalysisSettings& settings,
                             std::shared_ptr<const CommonSpace> common, SharedHead& head, const Job& job)
    : recording_(std::move(recording)),
      settings_(withoutTimesAndMethod(settings)),
      common_(std::move(common)),
      pipeline_(head.forward),
      image_(pipeline_.problem(recording_, settings, job)) {
  if (!image_.anatomy || !image_.anatomy->model)
    throw InputError("Its sources cannot be placed in the template's brain without an MRI or the template.");
  morph_ = head.morphs.get({image_.space, common_->space},
                           [&] { return Morph(*image_.space, *image_.anatomy, *common_->space, job); });
  head_ = describeHeadOfSubject(image_);
  if (const auto& cortex = image_.space->cortex; cortex && !cortex->isTemplate) {
    head_ += morph_->bySphere ? ", matched by sphere.reg" : ", matched by MNI coordinates";
    if (!morph_->bySphere && common_->space->cortex)
      image_.warnings.emplace_back(
          "Its cortex is matched to the template's by MNI coordinates, and not fold by fold. That needs its "
          "sphere.reg, and fsaverage as the study's cortex.");
  }
  // An MRI takes far more memory than all the rest.
  image_.anatomy = image_.regions = nullptr;
  pipeline_.leaveForwardCache();
}

bool SubjectImager::serves(const std::shared_ptr<const Recording>& recording,
                           const AnalysisSettings& settings,
                           const std::shared_ptr<const CommonSpace>& common) const {
  return recording == recording_ && common == common_ && withoutTimesAndMethod(settings) == settings_;
}

double SubjectImager::bytes() const {
  const LeadField& field = image_.problem->field();
  const double trials =
      static_cast<double>(recording_->epochs.size()) * static_cast<double>(image_.data->cleaned.size());
  // The lead field as it is, whitened, and in a basis; and a few blocks for each point.
  return 4 * (static_cast<double>(image_.head->channels.size() + 2 * field.gain.rows()) *
                  static_cast<double>(field.gain.cols()) +
              trials) +
         600.0 * static_cast<double>(field.points()) +
         200.0 * static_cast<double>(image_.space->pointOf.size());
}

SourceValues SubjectImager::measure(const SourceQuestion& question, const Job& job) {
  pipeline_.filter(image_, question.settings, job);
  SourceValues values{
      .covered = morph_->covered, .head = head_, .notes = image_.notes, .warnings = image_.warnings};
  std::ranges::copy(image_.solution->warnings, std::back_inserter(values.warnings));
  // Whitened data grow with the root of the number of trials, which must not make one subject count for more.
  const bool inMoment = image_.signedUnit() == kMomentUnit;
  const double scale = inMoment ? 1 : 1 / std::sqrt(image_.data->trials);
  values.unit = inMoment ? std::string(kMomentUnit) : image_.signedUnit() + ", per trial";
  if (image_.power) {
    if (!image_.power->control)
      throw InputError("Power is compared with a control. Choose a second condition, or a control window.");
    const SourceMap power = mapOf(image_, question.settings.contrast.change, job);
    const bool inDecibels = power.unit == "dB";
    values.first = morph_->apply(power.map) * static_cast<float>(inDecibels ? 1 : scale);
    if (inDecibels) values.unit = power.unit;
    return values;
  }
  const std::array<Eigen::MatrixXf, 3> own = measureAtOwnPoints(image_, question, morph_->rotation, job);
  values.first = morph_->apply(own[0], question.components()) * static_cast<float>(scale);
  if (image_.minus) values.second = morph_->apply(own[1], question.components()) * static_cast<float>(scale);
  if (own[2].size() > 0) values.apart = morph_->apply(own[2]) * static_cast<float>(scale * scale);
  if (!values.first.allFinite() || !values.second.allFinite())
    throw InputError(
        concat(image_.method->title, " has no finite solution for these data. Raise the regularisation."));
  if (question.withCourses && !common_->regions.empty()) values.courses = courses(scale, job);
  return values;
}

std::vector<ConditionCourses> SubjectImager::courses(double scale, const Job& job) const {
  const PreparedData& data = *image_.data;
  const Index length = data.axis.samples;
  const SampleRange baseline = data.baseline.value_or(SampleRange());
  std::vector<ConditionCourses> all;
  Eigen::MatrixXd whitened(data.rank(), 0);
  for (const Evoked& condition : image_.recording->conditions) {
    if (condition.firstTime != data.axis.start || condition.data.cols() != length) continue;
    Eigen::MatrixXd samples = condition.data(data.channels, Eigen::all).cast<double>();
    samples = samples.array().isFinite().select(samples, 0);
    if (baseline.count > 0 && settings_.preparation.subtractBaseline)
      samples.colwise() -=
          Eigen::VectorXd(samples.middleCols(baseline.first, baseline.count).rowwise().mean());
    whitened.conservativeResize(Eigen::NoChange, whitened.cols() + length);
    whitened.rightCols(length) = scale * data.whitener * samples;
    all.push_back({condition.name, condition.trials, data.axis});
  }
  std::vector<SourceRegion> regions = common_->regions;
  for (SourceRegion& region : regions) region.points = morph_->ownPointsOf(region.points);
  const Eigen::MatrixXf powers = regionCourses(image_, regions, RegionSummary::Power, whitened, job);
  for (Index i = 0; i < std::ssize(all); ++i) {
    const Eigen::ArrayXXf own = powers.middleCols(i * length, length);
    Eigen::ArrayXf noise = Eigen::ArrayXf::Zero(own.rows());
    if (baseline.count > 0) noise = own.middleCols(baseline.first, baseline.count).rowwise().mean();
    all[i].values = rootBeyond(own, noise);
  }
  return all;
}

AnalysisSettings verdictSettings(const Recording& recording, AnalysisSettings settings) {
  settings = withoutTimesAndMethod(settings);
  settings.contrast = {};
  settings.covariance = settings.control = std::nullopt;
  settings.regions = {};
  settings.condition = conditionWithMostTrials(recording).name;
  return settings;
}

SubjectVerdict judgeSubject(const std::shared_ptr<const Recording>& recording,
                            const AnalysisSettings& settings, SharedHead& head, const Job& job) {
  try {
    const Reconstruction image = Pipeline(head.forward).judged(recording, settings, job);
    return {image.verdict->reliable(), concat(image.verdict->headline(), " (", settings.condition, ")")};
  } catch (const InputError& error) {
    return {false, concat("It cannot be imaged. ", error.what())};
  }
}

}  // namespace sourcescope
