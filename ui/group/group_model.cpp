#include "ui/group/group_model.h"

#include <mutex>

#include "core/cohort/subject_recipe.h"
#include "core/cohort/subject_search.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

struct GroupModel::Engine {
  GroupResult compute(const GroupStudy& study, bool courses, const Job& job) {
    const std::scoped_lock turn(computing);
    return groups.compute(study,
                          {.verdicts = true,
                           .courses = courses,
                           .onSubject =
                               [this](const SubjectReport& report) {
                                 const std::scoped_lock telling(reporting);
                                 reports[report.id] = report;
                               }},
                          job);
  }

  std::mutex computing;  // exports take turns with the requests
  GroupEngine groups{GroupEngine::usualBudget()};
  Cache<std::shared_ptr<const SourceSpace>, CortexPicture> cortices;
  std::mutex reporting;
  std::map<std::string, SubjectReport> reports;
};

GroupModel::GroupModel() : RequestModel({kSearch, kOpening}), engine_(std::make_shared<Engine>()) {}

const GroupResult* GroupModel::tested() const {
  return result_ && result_->result.fault.empty() ? &result_->result : nullptr;
}

bool GroupModel::isStopped() const {
  return !request_.subjects.empty() && !isPending() && (!result_ || result_->asked != request_);
}

SubjectReport GroupModel::reportOf(const std::string& id) const {
  SubjectReport report;
  if (result_) {
    const std::vector<SubjectReport>& known = result_->result.subjects;
    if (const auto own = std::ranges::find(known, id, &SubjectReport::id); own != known.end()) report = *own;
  }
  const std::scoped_lock telling(engine_->reporting);
  const auto latest = engine_->reports.find(id);
  // A subject that is not ticked keeps what was last known of it.
  const bool isNewer = latest != engine_->reports.end() &&
                       (latest->second.data != report.data || (latest->second.verdict && !report.verdict));
  return isNewer ? latest->second : report;
}

void GroupModel::add(const std::vector<std::string>& paths) {
  run(kSearch, [this, paths, before = request_.subjects](const Job& job) {
    std::vector<StudySubject> subjects = before;
    const Warnings warnings = addSubjects(subjects, paths, job);
    return [this, paths, before, subjects, warnings] {
      if (request_.subjects != before) return add(paths);
      change([&](GroupStudy& study) { study.subjects = subjects; });
      emit reported(QString("The study has %1 subjects.").arg(subjects.size()));
      if (!warnings.empty()) emit failed(qs(join(warnings, " ")));
    };
  });
}

void GroupModel::refresh() {
  resume();
  run(kSearch, [this, before = request_.subjects](const Job&) {
    std::vector<StudySubject> subjects = before;
    const Warnings warnings = readTraitsAgain(subjects);
    return [this, before, subjects, warnings] {
      if (request_.subjects != before) return refresh();
      if (!warnings.empty()) emit failed(qs(join(warnings, " ")));
      if (subjects == before) return;
      change([&](GroupStudy& study) { study.subjects = subjects; });
      emit reported("The subjects' traits have changed in participants.tsv, and are taken from there.");
    };
  });
}

void GroupModel::changeSettings(const std::function<void(GroupSettings&)>& edit) {
  change([&](GroupStudy& study) {
    edit(study.settings);
    checkGroupSettings(study.settings);
  });
}

void GroupModel::propose(GroupStudy next) {
  if (next == request_) return;
  emit changeRequested();
  if (next.subjects.empty()) {
    stopOrdinaryLanes();
    dropResult();
    engine_ = std::make_shared<Engine>();
    emit pictureChanged();
  }
  adopt(std::move(next));
}

GroupModel::Computation GroupModel::computation() const {
  if (request_.subjects.empty()) return {};
  return [engine = engine_, study = request_](const Job& job) {
    GroupOutcome outcome{engine->compute(study, false, job), study};
    if (const auto& common = outcome.result.common; common && common->space->cortex)
      outcome.cortex = *engine->cortices.get(
          common->space, [&] { return makeCortexPicture(common->space->cortex, common->space, job); });
    return outcome;
  };
}

std::function<GroupResult(const Job&)> GroupModel::withCourses() const {
  return [engine = engine_, study = request_](const Job& job) {
    GroupResult result = engine->compute(study, true, job);
    if (!result.fault.empty()) throw InputError(result.fault);
    return result;
  };
}

void GroupModel::openRun(size_t subject, size_t run) {
  const StudySubject& own = request_.subjects.at(subject);
  if (run >= own.runs.size()) return;
  GroupSettings shared =
      result_ && result_->asked == request_ ? result_->result.study.settings : request_.settings;
  Model::run(kOpening, [this, own, run, shared = std::move(shared)](const Job& job) {
    const GroupSettings settings = settingsOfSubject(shared, own);
    RecordingSource source;
    source.recipe = recipeOfRun(settings, own.runs[run].file);
    const Recording header = openRecordingFile(source.recipe.source, false, job).header;
    if (!header.continuous && header.epochs.empty()) {
      source.recipe.take = DataPart::Excerpt;
      source.recipe.epochs = {};
    }
    source.loaded = loadDataset(source.recipe, job);
    AnalysisSettings analysis = settings.analysis;
    analysis.reading = {};
    analysis.contrast.imaged = shared.analysis.contrast.imaged;
    // One run may hold only one of the conditions, and knows none by its session's name.
    for (std::string* name : {&analysis.condition, &analysis.contrast.minus}) {
      if (const std::string part = own.runs[run].part + "/"; name->starts_with(part))
        name->erase(0, part.size());
      if (std::ranges::count(source.loaded.recording->conditions, *name, &Evoked::name) == 0) name->clear();
    }
    if (analysis.condition.empty() || analysis.condition == analysis.contrast.minus)
      analysis.contrast.minus.clear();
    return [this, source, analysis, own, run] {
      emit imageRequested(source, analysis);
      if (own.runs.size() > 1)
        emit reported(qs(concat("This is run ", run + 1, " of ", own.id, " alone. The study combines its ",
                                own.runs.size(), " runs.")));
    };
  });
}

}  // namespace sourcescope::ui
