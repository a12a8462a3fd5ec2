#include "library/options.h"

#include "core/cohort/study_opening.h"
#include "core/inverse/method.h"
#include "core/study/anatomy_options.h"
#include "core/study/imaged_epochs.h"
#include "core/study/options.h"

namespace sourcescope::api {
namespace {

[[noreturn]] void refuseOption(const std::string& name) {
  if (findOption(dataOptions(), name))
    throw sourcescope::UsageError(concat("Give the option ", name, " when the recording is opened."));
  if (findOption(analysisOptions(), name) || findOption(imagedEpochOptions(), name))
    throw sourcescope::UsageError(concat("Give the option ", name, " to image()."));
  throw sourcescope::UsageError(
      concat("The library has no option \"", name,
             "\". It takes those of sourcescope-cli image, without dashes and except the outputs."));
}

template <typename Settings>
Settings callersSettings(const sourcescope::Options<Settings>& known, const Options& options) {
  Settings settings;
  for (const auto& [name, text] : options) {
    const Option<Settings>* option = findOption(known, name);
    if (!option) refuseOption(name);
    if (!option->about.repeats && options.count(name) > 1)
      throw sourcescope::UsageError(concat("Give ", name, " once."));
    option->apply(settings, {name, text});
  }
  return settings;
}

template <typename Settings>
void describeEach(const sourcescope::Options<Settings>& options, std::vector<OptionDescription>& all) {
  for (const Option<Settings>& option : options) {
    const Setting& about = option.about;
    all.push_back({about.id,
                   about.help,
                   about.placeholder,
                   about.initial.empty() ? about.unset : about.initial,
                   about.unit,
                   {},
                   about.kind == Setting::Kind::Switch,
                   about.repeats});
    for (const Choice& choice : about.choices) all.back().choices.push_back(choice.id);
  }
}

}  // namespace

DataSettings readingSettings(const Options& options) {
  return callersSettings(dataOptions(), options);
}

std::vector<OptionDescription> describeOptions(OptionScope scope) {
  std::vector<OptionDescription> all;
  if (scope == OptionScope::Recording) describeEach(dataOptions(), all);
  if (scope == OptionScope::Epochs) describeEach(imagedEpochOptions(), all);
  if (scope == OptionScope::Image) describeEach(analysisOptions(), all);
  if (scope == OptionScope::Group) {
    describeEach(studyOrderOptions(), all);
    describeEach(groupOptions(), all);
  }
  return all;
}

std::pair<std::optional<EpochSettings>, Options> takeEpochOptions(Options options) {
  const auto isOfEpochs = [](const auto& option) {
    return findOption(imagedEpochOptions(), option.first) != nullptr;
  };
  Options own;
  std::ranges::copy_if(options, std::inserter(own, own.end()), isOfEpochs);
  std::erase_if(options, isOfEpochs);
  if (own.empty()) return {std::nullopt, std::move(options)};
  return {callersSettings(imagedEpochOptions(), own), std::move(options)};
}

AnalysisSettings imagingSettings(const Options& options) {
  AnalysisSettings settings = callersSettings(analysisOptions(), options);
  if (settings.contrast.band && !options.contains("method")) settings.method.id = kBandMethod;
  refuseRivals(
      imageOptions(), [&](const std::string& name) { return options.contains(name); }, "");
  for (const auto& [name, text] : options) {
    if (name != "mri" && findOption(anatomyOptions(), name) && !settings.anatomy.hasOwnMri())
      throw sourcescope::UsageError(concat(name, " needs the subject's MRI. Give it with the option mri."));
  }
  const Parameters checked(findMethod(settings.method.id).parameters, settings.method.values);
  return settings;
}

}  // namespace sourcescope::api
