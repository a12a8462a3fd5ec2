#include "core/study/group_study.h"

#include "core/base/schema.h"
#include "core/inverse/method.h"
#include "core/preprocess/epoch_options.h"
#include "core/study/layout_options.h"
#include "core/study/options.h"

namespace sourcescope {
namespace {

Options<InferenceSettings> inferenceOptions() {
  using namespace values;
  using Settings = InferenceSettings;
  const Names<Correction> corrections{{Correction::Cluster, "cluster", "Clusters"},
                                      {Correction::Maximum, "max", "Maximum t"},
                                      {Correction::Tfce, "tfce", "TFCE"},
                                      {Correction::Fdr, "fdr", "False discovery rate"}};
  return {
      declare({.id = "correction",
               .title = "Correction",
               .help = "For the many tests: permutations of the clusters' mass, of the greatest t or of "
                       "threshold-free cluster enhancement, or the false discovery rate"},
              oneOf(corrections), &Settings::correction),
      declare({.id = "alpha",
               .title = "Level",
               .help = "The corrected p up to which a result is significant",
               .panel = "test",
               .step = 0.01},
              number(1e-6, 0.5), &Settings::alpha),
      declare({.id = "cluster-p",
               .title = "Cluster-forming p",
               .help = "The uncorrected two-sided p below which a point joins a cluster",
               .panel = "test",
               .step = 0.01},
              number(1e-6, 0.5), &Settings::clusterChance),
      declare({.id = "permutations",
               .title = "Permutations",
               .help = "How many relabellings to draw; all are tried if no more exist",
               .panel = "test",
               .step = 1000},
              integer(20, 1'000'000), &Settings::permutations),
      declare({.id = "seed", .title = "Seed", .help = "Where the random relabellings start", .panel = "test"},
              integer<std::uint64_t>(0, std::numeric_limits<int>::max()), &Settings::seed)};
}

Options<GroupSettings> groupTestOptions() {
  using namespace values;
  using Settings = GroupSettings;
  const Names<GroupSpace> spaces{{GroupSpace::Sources, "sources", "Sources"},
                                 {GroupSpace::Sensors, "sensors", "Sensors"}};
  const Names<GroupMeasure> measures{{GroupMeasure::Auto, "auto", "Automatic"},
                                     {GroupMeasure::Strength, "strength", "Strength"},
                                     {GroupMeasure::Current, "current", "Signed current"}};
  return {
      declare({.id = "space", .title = "Test at", .help = "Where the subjects are compared"}, oneOf(spaces),
              &Settings::space),
      declare({.id = "measure",
               .title = "Measure",
               .help = "At a source: the root mean square over the window, or the mean current along the "
                       "group's main direction. With auto it is the current for fixed orientations and for "
                       "one condition against zero"},
              oneOf(measures), &Settings::measure),
      declare({.id = "over-time",
               .title = "Test each sample",
               .help = "Test each sample of the window, and correct over space and time together",
               .bare = true},
              onOff(), &Settings::overTime),
      declare({.id = "groups",
               .title = "Groups",
               .help = "Compare two groups, by a column of participants.tsv. COLUMN=A,B tests A minus B",
               .rivals = {"correlate"}},
              text("COLUMN[=A,B]"), &Settings::groups),
      declare({.id = "correlate",
               .title = "Correlate with",
               .help = "Correlate with a column of participants.tsv"},
              text("COLUMN"), &Settings::correlate)};
}

// An image's session keeps these with each pane. A study has one method, which is a setting like any other.
void storeMethodAsOptions(Options<AnalysisSettings>& options) {
  for (Option<AnalysisSettings>& option : options) {
    const std::string id = option.about.id;
    const auto hasParameter = [&](const Method& method) { return method.findParameter(id) != nullptr; };
    if (id == "method") {
      option.about.title = "Method";
      option.about.alwaysStored = true;
      option.texts = [](const AnalysisSettings& settings) { return std::vector{settings.method.id}; };
    } else if (const auto user = std::ranges::find_if(methods(), hasParameter); user != methods().end()) {
      option.about.title = user->findParameter(id)->title;
      option.texts = [id](const AnalysisSettings& settings) {
        const auto value = settings.method.values.find(id);
        return value == settings.method.values.end() ? std::vector<std::string>()
                                                     : std::vector{value->second};
      };
    }
  }
}

// The steps have the bad channels and the components, and the image has the baseline.
Options<GroupSettings> groupRecipeOptions() {
  Options<EpochSettings> epochs = epochOptions();
  Options<AnalysisSettings> analysis = analysisOptions();
  std::erase_if(epochs, [&](const auto& option) { return findOption(analysis, option.about.id) != nullptr; });
  std::erase_if(analysis, [](const auto& option) {
    return option.about.id == "bad" || findOption(icaOptions(), option.about.id) != nullptr;
  });
  storeMethodAsOptions(analysis);
  for (Option<AnalysisSettings>& option : analysis) {
    Setting& about = option.about;
    if (about.id == "window") {
      about.title = "Window";
      about.help =
          "The seconds to test: their mean at the sensors, and their root mean square at the sources";
      about.unset = "from 0 on";
    }
    if (about.id == "time") about.unset = "the window";
    if (about.id == "mri") about.unset = "each subject's own, else the template";
  }
  Options<Steps> steps = stepOptions();
  for (Option<Steps>& option : steps) {
    if (option.about.id == "highpass" || option.about.id == "lowpass") option.about.unset = "off";
  }
  return joined({within(&GroupSettings::analysis, analysis), within(&GroupSettings::epochs, epochs),
                 within(&GroupSettings::layout, layoutOptions()), within(&GroupSettings::steps, steps)});
}

}  // namespace

const Options<GroupSettings>& groupOptions() {
  static const Options<GroupSettings> options = joined(
      {groupTestOptions(), within(&GroupSettings::inference, inferenceOptions()), groupRecipeOptions()});
  return options;
}

void checkGroupSettings(const GroupSettings& settings) {
  const AnalysisSettings& analysis = settings.analysis;
  const Parameters checked(findMethod(analysis.method.id).parameters, analysis.method.values);
  if (!settings.groups.empty() && !settings.correlate.empty())
    throw UsageError("Compare groups or correlate, not both.");
  if (analysis.contrast.asksForPower() && (settings.space == GroupSpace::Sensors || settings.overTime))
    throw UsageError(
        "Power is compared at the sources, and over the window as a whole. Leave out the band, or test "
        "there.");
}

void forEachPath(GroupStudy& study, const std::function<void(std::string&)>& visit) {
  forEachPath(groupOptions(), study.settings, visit);
  for (StudySubject& subject : study.subjects) {
    for (SubjectRun& run : subject.runs) visit(run.file);
    for (auto& [name, text] : subject.own) {
      const Option<GroupSettings>* option = findOption(groupOptions(), name);
      if (option != nullptr && option->about.namesFile(text)) visit(text);
    }
  }
}

}  // namespace sourcescope
