#include "core/cohort/subject_work.h"

#include "core/cohort/combining.h"
#include "core/cohort/subject_recipe.h"

namespace sourcescope {
namespace {

std::string stampOfInputs(const SubjectData* data) {
  std::string stamp;
  for (size_t i = 0; data != nullptr && i < data->inputs.size(); ++i) stamp += stampOfFile(data->inputs[i]);
  return stamp;
}

std::string stampOfQuestion(const SourceQuestion& question) {
  const TimeAxis times = question.times.value_or(TimeAxis());
  return concat(static_cast<int>(question.measure), " ", formatExact(times.start), " ",
                formatExact(times.rate), " ", times.samples, question.withCourses ? " courses" : "");
}

}  // namespace

std::shared_ptr<SharedHead> SharedHeads::of(const Key& key) {
  const auto make = [] { return std::make_shared<SharedHead>(); };
  return std::get<AnatomySettings>(key).hasOwnMri() ? make() : *recent_.get(key, make);
}

std::shared_ptr<const SubjectData> SubjectWork::read(const StudySubject& subject, const GroupSettings& study,
                                                     const std::string& derivatives, const Job& job) {
  const GroupSettings own = settingsOfSubject(study, subject);
  settings_ = own.analysis;
  const SubjectReading reading = SubjectReading::of(subject, own);
  if (data_ && reading_ == std::tuple(reading, derivatives, stampOfInputs(data_.get()))) return data_;
  forgetSources();
  data_ = nullptr;
  chosen_ = nullptr;
  store_.reset();
  if (!derivatives.empty()) store_.emplace(derivatives, subject.id);
  data_ = std::make_shared<const SubjectData>(readSubject(reading, store_ ? &*store_ : nullptr, job));
  reading_ = {reading, derivatives, stampOfInputs(data_.get())};
  return data_;
}

std::shared_ptr<const Recording> SubjectWork::choose(const std::vector<std::string>& conditions) {
  if (!chosen_ || conditions != conditions_) chosen_ = withConditions(data_->recording, conditions);
  conditions_ = conditions;
  return chosen_;
}

SharedHead& SubjectWork::headFor(SharedHeads& heads) {
  const SharedHeads::Key key(SensorGeometry(*data_->recording), settings_.anatomy, settings_.head);
  if (!head_ || headKey_ != key) head_ = heads.of(key);
  headKey_ = key;
  return *head_;
}

std::string SubjectWork::stampWith(const AnalysisSettings& settings) const {
  GroupSettings own;
  own.analysis = settings;
  return data_->stamp + stampOfSettings(own);
}

SubjectVerdict SubjectWork::judge(SharedHeads& heads, const Job& job) {
  const AnalysisSettings settings = verdictSettings(*data_->recording, settings_);
  return *verdicts_.get({data_, settings}, [&] {
    if (const auto stored = store_ ? store_->loadVerdict(stampWith(settings)) : std::nullopt) return *stored;
    SubjectVerdict verdict = judgeSubject(data_->recording, settings, headFor(heads), job);
    if (settings.anatomy.hasOwnMri()) head_ = nullptr;
    if (store_) store_->saveVerdict(stampWith(settings), verdict);
    return verdict;
  });
}

bool SubjectWork::isPrepared(const SourceQuestion& question,
                             const std::shared_ptr<const CommonSpace>& common) const {
  return imager_ && imager_->serves(chosen_, question.settings, common);
}

std::shared_ptr<const SourceValues> SubjectWork::measure(const SourceQuestion& question,
                                                         const std::shared_ptr<const CommonSpace>& common,
                                                         SharedHeads& heads, const std::string& storedAs,
                                                         const Job& job) {
  auto values = values_.get({chosen_, common, question.settings, stampOfQuestion(question)}, [&] {
    const bool stores = store_ && !storedAs.empty();
    const std::string stamp = stores ? concat(stampWith(question.settings), stampOfQuestion(question), " ",
                                              common->description, " ", common->space->size())
                                     : "";
    if (auto stored = stores ? store_->loadValues(storedAs, stamp) : std::nullopt) {
      const auto fits = [&](const Eigen::MatrixXf& side) {
        return side.rows() == question.components() * common->space->size() &&
               side.cols() == (question.times ? question.times->samples : 1);
      };
      const auto hasRegions = [&](const ConditionCourses& own) {
        return own.values.rows() == std::ssize(common->regions);
      };
      if (fits(stored->first) && (stored->second.size() == 0 || fits(stored->second)) &&
          (stored->apart.size() == 0 || fits(stored->apart)) &&
          stored->covered.size() == common->space->size() && std::ranges::all_of(stored->courses, hasRegions))
        return std::move(*stored);
    }
    if (!isPrepared(question, common)) {
      imager_ = nullptr;
      imager_ = std::make_unique<SubjectImager>(chosen_, question.settings, common, headFor(heads), job);
      if (question.settings.anatomy.hasOwnMri()) head_ = nullptr;
    }
    SourceValues own = imager_->measure(question, job);
    if (stores) store_->saveValues(storedAs, stamp, own);
    return own;
  });
  valueBytes_ =
      4.0 * static_cast<double>(values->first.size() + values->second.size() + values->apart.size());
  return values;
}

double SubjectWork::bytes() const {
  return valueBytes_ + (imager_ ? imager_->bytes() : 0);
}

void SubjectWork::forgetSources() {
  imager_ = nullptr;
  head_ = nullptr;
  values_.clear();
  valueBytes_ = 0;
}

}  // namespace sourcescope
