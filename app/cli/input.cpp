#include "app/cli/input.h"

#include "core/io/open.h"

namespace sourcescope::cli {

Input openInput(const Arguments& arguments) {
  const LayoutSettings layout = arguments.read(layoutOptions());
  Input input{openStream(arguments.file)};
  input.placement = placeSensors(input.stream.header, layout);
  return input;
}

void addPlacement(Report& report, const Placement& placement) {
  if (placement.source.empty()) return;
  const bool byName = placement.matching == Matching::Name;
  report.json["layout"] = {{"source", placement.source},
                           {"unit", placement.unit},
                           {"axes", placement.axes},
                           {"origin", placement.origin},
                           {"match", byName ? "name" : "order"},
                           {"placed", placement.placed},
                           {"unmatched", placement.unmatchedChannels},
                           {"unused", placement.unusedSensors}};
  const auto& unmatched = placement.unmatchedChannels;
  report.text +=
      "\n" + formatTable({{"Layout", placement.source},
                          {"Unit", placement.unit},
                          {"Axes", placement.axes},
                          {"Origin", placement.origin},
                          {"Placed", concat(placement.placed, byName ? ", by name" : ", in order")},
                          {"Unmatched", unmatched.empty() ? "none" : join(unmatched, ", ")}});
}

}  // namespace sourcescope::cli
