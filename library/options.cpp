#include "library/options.h"

#include "core/inverse/method.h"
#include "core/study/anatomy_options.h"
#include "core/study/options.h"

namespace sourcescope::api {
namespace {

[[noreturn]] void refuseOption(const std::string& name) {
  if (findOption(dataOptions(), name))
    throw sourcescope::UsageError(concat("Give the option ", name, " when the recording is opened."));
  if (findOption(analysisOptions(), name))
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

}  // namespace

DataSettings readingSettings(const Options& options) {
  return callersSettings(dataOptions(), options);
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
