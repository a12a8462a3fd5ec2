#include "core/cohort/study_opening.h"

#include "core/base/schema.h"
#include "core/cohort/subject_recipe.h"
#include "core/cohort/subject_search.h"
#include "core/cohort/subject_table.h"
#include "core/inverse/method.h"
#include "core/study/options.h"
#include "core/study/session/session_file.h"

namespace sourcescope {
namespace {

void overrideGroupSettings(GroupSettings& settings, const OptionTexts& options) {
  const auto given = [&](const std::string& name) {
    return std::ranges::count(options, name, &OptionTexts::value_type::first) > 0;
  };
  refuseRivals(groupOptions(), given, "--");
  for (const Option<GroupSettings>& option : groupOptions()) {
    const auto givenRival = std::ranges::any_of(option.about.rivals, given);
    if (option.reset && (givenRival || (given(option.about.id) && option.about.repeats)))
      option.reset(settings);
    if (!given(option.about.id)) continue;
    for (const std::string& rival : option.about.rivals) {
      if (const Option<GroupSettings>* other = findOption(groupOptions(), rival);
          other != nullptr && other->reset)
        other->reset(settings);
    }
  }
  MethodChoice& method = settings.analysis.method;
  for (const auto& [name, text] : options) {
    if (name == "method" && text != method.id) method = {};
  }
  if (given("band") && !given("method")) method = {std::string(kBandMethod)};
  settings = settingsFrom(groupOptions(), options, settings);
  for (const auto& value : method.values) {
    if (given(value.first) && findMethod(method.id).findParameter(value.first) == nullptr)
      throw UsageError(concat("The method ", method.id, " has no parameter ", value.first, "."));
  }
  checkGroupSettings(settings);
}

void warnOfSharedFiles(const GroupSettings& settings, Warnings& warnings) {
  std::vector<std::string> shared;
  for (const Option<GroupSettings>& option : groupOptions()) {
    const Setting& about = option.about;
    // One cap's layout, one room's noise and a region in MNI coordinates may well serve all.
    if (!about.personal || about.id == "layout" || about.id == "grow" || about.id == "cortex") continue;
    if (std::ranges::any_of(option.texts(settings),
                            [&](const std::string& text) { return !about.isChoice(text); }))
      shared.push_back(about.id);
  }
  if (!shared.empty())
    warnings.push_back(
        concat("One ", join(shared, ", "),
               " serves every subject that has none of its own. A table can give each theirs."));
}

}  // namespace

const Options<StudyOrder>& studyOrderOptions() {
  using namespace values;
  static const Options<StudyOrder> options{
      declare({.id = "recipe", .help = "A session, whose settings apply to all subjects"},
              file("Sessions (*.sourcescope)"), &StudyOrder::recipe),
      declare({.id = "table",
               .help = "A table of each subject's traits, and of their own mri, trans, layout, noise-cov or "
                       "bad channels"},
              file("Tables (*.tsv *.csv)"), &StudyOrder::tables),
      declare({.id = "leave-out", .help = "Leave this subject out"}, text("SUBJECT"), &StudyOrder::leftOut),
      declare({.id = "derivatives",
               .help = "Keep each subject's work and all results here, as BIDS derivatives. What is there "
                       "already is not computed again"},
              text("FOLDER"), &StudyOrder::derivatives)};
  return options;
}

GroupStudy openStudy(const StudyOrder& order, Warnings& warnings, const Job& job) {
  const auto add = [&](const Warnings& more) { warnings.insert(warnings.end(), more.begin(), more.end()); };
  GroupStudy study;
  std::vector<std::string> paths = order.paths;
  if (!paths.empty() && isNamedAsSession(paths.front())) {
    const Session session = openSession(paths.front());
    if (!session.study)
      throw InputError(paths.front() +
                       ": The session holds no study. To apply its settings, give it as the recipe.");
    study = *session.study;
    add(changedFiles(session, pathsOf(session), job));
    paths.erase(paths.begin());
  }
  if (!order.recipe.empty()) {
    const Session session = openSession(order.recipe);
    if (session.study)
      study.settings = session.study->settings;
    else if (const std::optional<Imaging>& imaging = session.imaging; imaging)
      add(namingFile(order.recipe, [&] { return takeRecipe(study.settings, imaging.value_or(Imaging())); }));
    else
      throw InputError(order.recipe + ": The session holds neither an image nor a study.");
  }
  overrideGroupSettings(study.settings, order.options);
  warnOfSharedFiles(study.settings, warnings);
  if (!order.derivatives.empty())
    study.derivatives = std::filesystem::absolute(order.derivatives).lexically_normal().string();
  add(addSubjects(study.subjects, paths, job));
  for (const std::string& table : order.tables) add(applySubjectTable(study.subjects, table));
  for (const std::string& id : order.leftOut) {
    auto subject = std::ranges::find(study.subjects, id, &StudySubject::id);
    if (subject == study.subjects.end())
      subject = std::ranges::find_if(study.subjects,
                                     [&](const StudySubject& one) { return namesSameSubject(one.id, id); });
    if (subject == study.subjects.end())
      throw InputError(concat("There is no subject \"", id, "\" to leave out."));
    subject->included = false;
  }
  return study;
}

}  // namespace sourcescope
