#include "app/cli/command.h"
#include "app/cli/image_report.h"
#include "app/cli/input.h"
#include "core/base/text.h"
#include "core/io/npy.h"
#include "core/preprocess/artifacts/component_step.h"

#include "core/io/inputs.h"

namespace sourcescope::cli {
namespace {

Report runComponents(const Arguments& arguments) {
  if (arguments.has("out") && !arguments.output().ends_with(".npy"))
    arguments.required("out").refuse("a name that ends in .npy");
  const OpenedData input = openInput(arguments);
  ComponentSettings settings = componentSettingsOf(input.steps);
  settings.count = settings.count.value_or(0);
  StepFindings findings;
  StepContext context = stepContext();
  context.findings = &findings;
  const Stream stream = namingFile(arguments.file, [&] {
    return preprocessed(input.placed, withComponentSettings(input.steps, settings), context);
  });
  const Decomposition& found = *findings.components;
  Report report{.json = {{"seconds", found.seconds}, {"iterations", found.iterations}},
                .warnings = stream.header.warnings};
  for (const Channel& channel : stream.header.channels) report.json["channels"].push_back(channel.name);
  std::vector<std::vector<std::string>> rows{{"Component", "Variance", "Suggested", "Why"}};
  for (int i = 0; i < found.size(); ++i) {
    const RecordingComponent& component = found.components[i];
    const Choice kind = component.suggested == ComponentClass::Other
                            ? Choice{"other"}
                            : componentClassNames().of(component.suggested);
    const bool removed = findings.removed.contains(i);
    report.json["components"].push_back({{"number", i + 1},
                                         {"variance", component.variance},
                                         {"class", kind.id},
                                         {"reason", component.reason},
                                         {"removed", removed}});
    rows.push_back({concat(i + 1, removed ? " (removed)" : ""), formatShare(component.variance), kind.title,
                    component.reason});
  }
  addNotes(report, stream.header);
  report.text += "\n" + formatTable(rows);
  if (arguments.has("out")) {
    requireNotAnInput(arguments.output(), stream.header.files);
    saveNpyMatrix(arguments.output(), found.topographies);
  }
  return report;
}

}  // namespace

Command componentsCommand() {
  return {.name = "components",
          .help = "Find the independent components of a whole recording, and suggest what each is",
          .options = inputOptions({{"out", "FILE.npy", "Write their maps, channels × components"}}),
          .run = runComponents};
}

}  // namespace sourcescope::cli
