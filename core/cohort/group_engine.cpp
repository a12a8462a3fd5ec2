#include "core/cohort/group_engine.h"

#include "core/cohort/group_times.h"
#include "core/cohort/main_directions.h"
#include "core/cohort/subject_work.h"
#include "core/numeric/parallel.h"
#include "core/platform/memory.h"
#include "core/study/study.h"

namespace sourcescope {

struct GroupEngine::Memory {
  double budget = 0;
  std::map<std::string, SubjectWork> subjects;
  SharedHeads heads;
  Cache<AnalysisSettings, CommonSpace> spaces;
  Cache<std::vector<SubjectAverages>, CommonSensors> sensors;
};

class GroupEngine::Computation {
 public:
  Computation(Memory& memory, GroupResult& result, const GroupWishes& wishes, const Job& job)
      : memory_(memory), result_(result), settings_(result.study.settings), wishes_(wishes), job_(job) {}

  void run() {
    readSubjects();
    nameConditions();
    result_.plan = GroupDesign(result_.study);
    keepThose([&](Member& member) {
      static_cast<void>(traitOf(member));
      member.recording = member.work->choose(conditions());
    });
    warnOfCopies();
    chooseTimes();
    matchSensors();
    settings_.space == GroupSpace::Sensors ? measureAtSensors() : measureAtSources();
    for (const Member& member : members_) result_.used.push_back(member.index);
    averageAtSensors();
    testGroup(result_, job_);
  }

 private:
  // A subject that is still in the running.
  struct Member {
    size_t index = 0;
    SubjectWork* work = nullptr;
    std::shared_ptr<const Recording> recording;
    const SensorSubject* atSensors = nullptr;
  };

  SubjectReport& reportOf(const Member& member) { return result_.subjects[member.index]; }

  [[nodiscard]] std::vector<std::string> conditions() const {
    std::vector<std::string> names{settings_.analysis.condition, settings_.analysis.contrast.minus};
    if (names.back().empty()) names.pop_back();
    return names;
  }

  // The step's name goes with the subject's, and its progress with the study's.
  [[nodiscard]] Job jobFor(const Member& member, const char* verb) {
    const std::string title = concat(verb, " ", reportOf(member).id);
    const double done = static_cast<double>(member.index) / static_cast<double>(result_.subjects.size());
    job_.report(title, done);
    return {job_.stop, [outer = job_, title, done](std::string_view step, double) {
              outer.report(concat(title, ": ", step), done);
            }};
  }

  void tryWith(Member& member, const std::function<void(Member&)>& action) {
    try {
      action(member);
    } catch (const InputError& error) {
      reportOf(member).fault = error.what();
    }
  }

  void dropFailed() {
    std::erase_if(members_, [&](const Member& member) { return !reportOf(member).fault.empty(); });
    if (members_.empty()) throw InputError("No subject can be used.");
  }

  void keepThose(const std::function<void(Member&)>& action) {
    for (Member& member : members_) tryWith(member, action);
    dropFailed();
  }

  void readSubjects() {
    const std::vector<StudySubject>& subjects = result_.study.subjects;
    std::set<std::string> ids;
    std::set<std::string> folders;
    for (size_t index = 0; index < subjects.size(); ++index) {
      ids.insert(result_.subjects.emplace_back().id = subjects[index].id);
      if (!result_.study.derivatives.empty() && !folders.insert(subjectFolderName(subjects[index].id)).second)
        throw InputError(
            concat(subjects[index].id,
                   " would share a folder of derivatives with another subject. Rename one of them."));
      if (subjects[index].included) members_.push_back({index, &memory_.subjects[subjects[index].id]});
    }
    std::erase_if(memory_.subjects, [&](const auto& entry) { return !ids.contains(entry.first); });
    keepThose([&](Member& member) {
      SubjectReport& report = reportOf(member);
      report.data = member.work->read(subjects[member.index], settings_, result_.study.derivatives,
                                      jobFor(member, "Reading"));
      member.recording = report.data->recording;
      if (member.recording) report.warnings = member.recording->warnings;
      for (const RunQuality& run : report.data->quality.runs) {
        if (run.fault.empty()) continue;
        if (member.recording)
          result_.warnings.push_back(concat("A run of ", report.id, " is left out. ", run.fault));
        else
          report.fault = run.fault;
      }
      if (report.data->quality.runs.empty()) report.fault = "None of its runs is ticked.";
      // At the sources the verdict waits for the head model that the subject needs anyway.
      if (member.recording && settings_.space == GroupSpace::Sensors) judge(member);
      if (wishes_.onSubject) wishes_.onSubject(report);
    });
  }

  void judge(const Member& member) {
    if (wishes_.verdicts)
      reportOf(member).verdict = member.work->judge(memory_.heads, jobFor(member, "Judging"));
  }

  void nameConditions() {
    std::vector<std::string>& names = result_.conditions;
    std::map<std::string, int> counts;
    for (const Member& member : members_) {
      for (const Evoked& condition : member.recording->conditions) {
        if (counts[condition.name]++ == 0) names.push_back(condition.name);
      }
    }
    std::ranges::stable_sort(names, std::greater(), [&](const std::string& name) { return counts[name]; });
    AnalysisSettings& analysis = settings_.analysis;
    if (analysis.condition.empty()) {
      const std::vector<std::string>& events = settings_.epochs.labels;
      const std::string chosen = events.empty() ? "" : events.front().substr(0, events.front().find('='));
      analysis.condition = counts.contains(chosen) ? chosen : names.front();
    }
    // A number is a place in this list, since the subjects' own orders may differ.
    for (std::string* name : {&analysis.condition, &analysis.contrast.minus}) {
      const double number = counts.contains(*name) ? 0 : parseNumber(*name).value_or(0);
      const bool isPart = std::ranges::any_of(
          names, [&](const std::string& known) { return std::ranges::count(split(known, '/'), *name) > 0; });
      if (!isPart && number >= 1 && number <= static_cast<double>(names.size()) &&
          number == std::round(number))
        *name = names[static_cast<size_t>(number) - 1];
    }
    if (analysis.condition == analysis.contrast.minus)
      throw InputError(
          concat("\"", analysis.condition, "\" minus itself is nothing. Choose two different conditions."));
  }

  [[nodiscard]] std::vector<TimeAxis> axes() const {
    std::vector<TimeAxis> all;
    for (const Member& member : members_) all.push_back(spanOfConditions(*member.recording, conditions()));
    return all;
  }

  void chooseTimes() {
    const TimeAxis usual = commonestAxis(axes());
    const SampleRange range = testedSamples(settings_.analysis, usual, sharedAxis(axes()), result_.warnings);
    result_.window = usual.interval(range);
    result_.times = {result_.window.from, usual.rate, range.count};
    if (!settings_.overTime) result_.times = {(result_.window.from + result_.window.to) / 2, usual.rate, 1};
    keepThose([&](Member& member) {
      const TimeAxis own = spanOfConditions(*member.recording, conditions());
      requireTimes(own, result_.window);
      if (std::abs(own.rate / usual.rate - 1) > 1e-6)
        reportOf(member).warnings.push_back(concat("It has ", own.rate, " samples a second where most have ",
                                                   usual.rate,
                                                   ", and is interpolated where times must match."));
    });
  }

  void matchSensors() {
    const bool needed = settings_.space == GroupSpace::Sensors;
    std::vector<SubjectAverages> all;
    for (const Member& member : members_) {
      const AnalysisSettings& own = member.work->settings();
      all.emplace_back(member.recording, AnalysisSettings{.channels = settings_.analysis.channels});
      all.back().second.preparation = own.preparation;
      all.back().second.rules = own.rules;
    }
    try {
      result_.sensors = memory_.sensors.get(all, [&] { return makeCommonSensors(all, job_); });
    } catch (const InputError&) {
      if (needed) throw;
      return;
    }
    for (size_t i = 0; i < members_.size(); ++i) {
      const SensorSubject& own = result_.sensors->subjects[i];
      if (own.fault.empty()) members_[i].atSensors = &own;
      if (!needed) continue;
      reportOf(members_[i]).fault = own.fault;
      std::ranges::copy(own.warnings, std::back_inserter(reportOf(members_[i]).warnings));
    }
    if (needed) std::ranges::copy(result_.sensors->warnings, std::back_inserter(result_.warnings));
    dropFailed();
  }

  void averageAtSensors() {
    result_.average.axis = sharedAxis(axes());
    result_.groupAverages.assign(result_.plan.groups.size(), result_.average);
    for (const Member& member : members_) {
      if (member.atSensors == nullptr) continue;
      addToAverage(result_.average, *member.atSensors);
      if (result_.plan.comparesGroups())
        addToAverage(result_.groupAverages[traitOf(member) == 1 ? 0 : 1], *member.atSensors);
    }
    if (std::ranges::count(result_.groupAverages, 0, &GrandAverage::subjects) > 0)
      result_.groupAverages.clear();
  }

  void addToAverage(GrandAverage& average, const SensorSubject& subject) const {
    const float share = 1 / static_cast<float>(++average.subjects);
    for (const std::string& name : conditions()) {
      const ConditionCourses& own = subject.named(name);
      const Eigen::MatrixXf samples = samplesAtTimes(own.values, own.axis, average.axis);
      Eigen::MatrixXf& mean = name == settings_.analysis.condition ? average.first : average.second;
      mean = mean.size() == 0 ? samples : Eigen::MatrixXf(mean + share * (samples - mean));
    }
  }

  // A copied file would count as one more person who agrees.
  void warnOfCopies() {
    std::map<float, const Member*> byPower;
    for (const Member& member : members_) {
      const Eigen::MatrixXf& samples = member.recording->conditions.front().data;
      const auto [entry, isNew] =
          byPower.try_emplace(samples.array().isFinite().select(samples, 0).matrix().squaredNorm(), &member);
      const Eigen::MatrixXf& other = entry->second->recording->conditions.front().data;
      if (!isNew && std::ranges::equal(samples.reshaped(), other.reshaped()))
        reportOf(member).warnings.push_back(concat("Its data are the same as those of ",
                                                   reportOf(*entry->second).id, ". Leave one of them out."));
    }
  }

  void startValues(Index rows) {
    requireMemory(8.0 * static_cast<double>(rows) * static_cast<double>(members_.size()), "The test",
                  "Choose a shorter window, a lower rate or a wider grid.");
    result_.values.resize(rows, std::ssize(members_));
    result_.first.setZero(rows);
    result_.second.resize(0);
    columns_ = 0;
  }

  void addValues(const Eigen::MatrixXf& first, const Eigen::MatrixXf& second) {
    result_.values.col(columns_) = first.reshaped();
    result_.first += first.reshaped();
    if (second.size() > 0) {
      if (columns_ == 0) result_.second.setZero(second.size());
      result_.values.col(columns_) -= second.reshaped();
      result_.second += second.reshaped();
    }
    ++columns_;
  }

  void finishValues() {
    result_.values.conservativeResize(Eigen::NoChange, columns_);
    result_.first /= static_cast<float>(columns_);
    result_.second /= static_cast<float>(columns_);
  }

  void measureAtSensors() {
    result_.measure = GroupMeasure::Current;
    result_.unit = unitName(result_.sensors->info.channels.front());
    startValues(result_.points() * result_.times.samples);
    for (const Member& member : members_) {
      const auto tested = [&](const std::string& name) -> Eigen::MatrixXf {
        if (name.empty()) return {};
        const ConditionCourses& own = member.atSensors->named(name);
        if (settings_.overTime) return samplesAtTimes(own.values, own.axis, result_.times);
        const SampleRange range = ownSamples(own.axis, result_.window);
        return own.values.middleCols(range.first, range.count).rowwise().mean();
      };
      addValues(tested(settings_.analysis.condition), tested(settings_.analysis.contrast.minus));
      if (wishes_.courses) reportOf(member).courses = member.atSensors->conditions;
    }
    finishValues();
  }

  [[nodiscard]] SourceQuestion questionFor(const Member& member) const {
    SourceQuestion question{member.work->settings(), result_.measure, std::nullopt, wishes_.courses};
    AnalysisSettings& own = question.settings;
    own.condition = settings_.analysis.condition;
    own.contrast.minus = settings_.analysis.contrast.minus;
    const TimeAxis axis = spanOfConditions(*member.recording, conditions());
    own.time.reset();
    own.window = axis.interval(ownSamples(axis, result_.window));
    if (settings_.overTime) question.times = result_.times;
    return question;
  }

  // Those that are prepared run side by side. The others share head models, and so take turns.
  std::vector<std::shared_ptr<const SourceValues>> measureSome(std::span<Member> some, double& room) {
    std::vector<std::shared_ptr<const SourceValues>> values(some.size());
    std::vector<size_t> prepared;
    const auto measure = [&](size_t i, const Job& job) {
      tryWith(some[i], [&](Member& member) {
        values[i] =
            member.work->measure(questionFor(member), result_.common, memory_.heads, wishes_.storedAs, job);
      });
    };
    const auto account = [&](SubjectWork& work) {
      if (work.bytes() > room) work.forgetSources();
      room -= work.bytes();
    };
    for (size_t i = 0; i < some.size(); ++i) {
      judge(some[i]);
      if (wishes_.onSubject) wishes_.onSubject(reportOf(some[i]));
      if (some[i].work->isPrepared(questionFor(some[i]), result_.common)) {
        prepared.push_back(i);
      } else {
        measure(i, jobFor(some[i], "Imaging"));
        account(*some[i].work);
      }
    }
    forEachBlock(std::ssize(prepared), 1, job_, [&](Index i, Index) { measure(prepared[i], job_.quiet()); });
    for (const size_t i : prepared) account(*some[i].work);
    return values;
  }

  void measureAtSources() {
    const AnalysisSettings& analysis = settings_.analysis;
    const bool againstZero = analysis.contrast.minus.empty() && result_.plan.isOneSample();
    result_.measure = settings_.measure;
    if (result_.measure == GroupMeasure::Auto)
      result_.measure = againstZero || analysis.space.constraint == Constraint::Fixed
                            ? GroupMeasure::Current
                            : GroupMeasure::Strength;
    const AnalysisSettings placing = commonSpaceSettings(analysis);
    result_.common = memory_.spaces.get(placing, [&] { return makeCommonSpace(placing, job_); });
    const int components = questionFor(members_.front()).components();
    startValues(components * result_.points() * result_.times.samples);
    Eigen::VectorXf coverage = Eigen::VectorXf::Zero(result_.points());
    double room = memory_.budget;
    for (auto& [id, work] : memory_.subjects) {
      if (std::ranges::count(members_, &work, &Member::work) == 0) room -= work.bytes();
    }
    const size_t atOnce = std::clamp<size_t>(20'000'000 / result_.values.rows(), 1, 64);
    for (size_t first = 0; first < members_.size(); first += atOnce) {
      const std::span<Member> some =
          std::span(members_).subspan(first, std::min(atOnce, members_.size() - first));
      const auto values = measureSome(some, room);
      for (size_t i = 0; i < some.size(); ++i) {
        if (values[i]) takeSources(some[i], *values[i], components, coverage);
      }
    }
    dropFailed();
    finishValues();
    if (components == 3) takeAlongMainDirections();
    if (apartSums_.size() > 0) fitApart();
    leaveOutUncovered(coverage / static_cast<float>(columns_));
  }

  void takeSources(const Member& member, const SourceValues& values, int components,
                   Eigen::VectorXf& coverage) {
    SubjectReport& report = reportOf(member);
    if (questionFor(member).components() != components || (columns_ > 0 && values.unit != result_.unit)) {
      report.fault = "Its own options give values of another kind than the other subjects'.";
      return;
    }
    addValues(values.first, values.second);
    coverage += values.covered;
    if (values.apart.size() > 0) {
      if (apartSums_.size() == 0) apartSums_.setZero(values.apart.size(), 2);
      apartSums_.col(0) += values.apart.reshaped().cast<double>();
      apartSums_.col(1) += traitOf(member) * values.apart.reshaped().cast<double>();
    }
    result_.unit = values.unit;
    report.head = values.head;
    report.courses = values.courses;
    for (const std::string& warning : values.warnings) {
      if (std::ranges::count(report.warnings, warning) == 0) report.warnings.push_back(warning);
    }
    if (const float share = values.covered.mean(); share < 0.7F)
      report.warnings.push_back(
          concat("Its source points reach only ", std::lround(100 * share),
                 " % of the template's brain. Check its head model and its coregistration."));
  }

  [[nodiscard]] double traitOf(const Member& member) const {
    return result_.plan.valueOf(result_.study.subjects[member.index]);
  }

  // The mean or the slope, from the sums. Powers are averaged, since only there does the noise cancel.
  void fitApart() {
    Eigen::ArrayXd traits(members_.size());
    for (Index i = 0; i < traits.size(); ++i) traits[i] = traitOf(members_[i]);
    const double spread = (traits - traits.mean()).square().sum();
    result_.apart = (apartSums_.col(0) / static_cast<double>(traits.size())).cast<float>();
    if (spread > 0)
      result_.apart = ((apartSums_.col(1) - traits.mean() * apartSums_.col(0)) / spread).cast<float>();
    result_.apart = result_.apart.array().sign() * result_.apart.array().abs().sqrt();
  }

  void takeAlongMainDirections() {
    result_.directions =
        mainDirections(result_.values, *result_.common->space, result_.common->neighbours, job_);
    result_.values = alongDirections(result_.values, result_.directions);
    result_.first = alongDirections(result_.first, result_.directions);
    if (result_.second.size() > 0) result_.second = alongDirections(result_.second, result_.directions);
  }

  void leaveOutUncovered(const Eigen::VectorXf& coverage) {
    constexpr float kLeastShare = 0.75F;
    const Eigen::ArrayXf kept =
        (coverage.array() >= kLeastShare).cast<float>().replicate(result_.times.samples, 1);
    result_.values.array().colwise() *= kept;
    result_.first.array() *= kept;
    for (Eigen::VectorXf* map : {&result_.second, &result_.apart}) {
      if (map->size() > 0) map->array() *= kept;
    }
    if (kept.mean() < 0.9F)
      result_.warnings.push_back(
          concat(std::lround(100 * (1 - kept.mean())),
                 " % of the brain is not tested, since too few subjects have source points there."));
  }

  Memory& memory_;
  GroupResult& result_;
  GroupSettings& settings_;
  const GroupWishes& wishes_;
  const Job& job_;
  std::vector<Member> members_;
  Index columns_ = 0;
  Eigen::MatrixXd apartSums_;  // over subjects: as they are, and times the trait
};

double GroupEngine::usualBudget() {
  return Study::usualBudget();
}

GroupEngine::GroupEngine(double budget) : memory_(std::make_unique<Memory>()) {
  memory_->budget = budget;
}

GroupEngine::~GroupEngine() = default;

GroupResult GroupEngine::compute(const GroupStudy& study, const GroupWishes& wishes, const Job& job) {
  checkGroupSettings(study.settings);
  GroupResult result;
  result.study = study;
  try {
    Computation(*memory_, result, wishes, job).run();
  } catch (const InputError& error) {
    result.fault = error.what();
  }
  return result;
}

}  // namespace sourcescope
