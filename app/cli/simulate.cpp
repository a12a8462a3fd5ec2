#include "app/cli/input.h"
#include "core/io/open.h"
#include "core/simulate/options.h"
#include "core/study/head_files.h"
#include "core/study/head_options.h"

namespace sourcescope::cli {

namespace {

Report runSimulate(const Arguments& arguments) {
  const std::string out = arguments.required("out").text();
  if (arguments.has("sensors") && arguments.has("array"))
    throw UsageError("Give --sensors or --array, not both.");
  Simulation simulation = arguments.read(simulationOptions());
  const HeadSettings head = arguments.read(headOptions());
  if (simulation.dipoles.empty()) simulation.dipoles = auditorySimulation().dipoles;
  std::optional<Recording> sensors;
  if (arguments.has("sensors")) {
    Arguments lender = arguments;
    lender.file = arguments.text("sensors");
    sensors = loadRecording(openInput(lender).processed());
  }
  for (const Flag& flag : inputOptions()) {
    if (!sensors && arguments.has(flag.name))
      throw UsageError(concat("--", flag.name, " applies to the recording of --sensors. Give one."));
  }
  const Recording recording = namingFile(sensors ? sensors->name : simulation.array, [&] {
    return simulate(simulation, sensors ? &*sensors : nullptr, head, surfacesFromFiles());
  });
  saveRecording(arguments.output(), recording);

  Report report{.json = {{"simulated", true}, {"seed", simulation.seed}}, .warnings = recording.warnings};
  report.text = concat("Wrote ", out, ": simulated, ", recording.channels.size(), " channels, seed ",
                       simulation.seed, "\n");
  for (const SimulatedDipole& dipole : simulation.dipoles) {
    report.json["sources"].push_back({{"position", inMillimetres(dipole.position)}});
    if (dipole.area) report.json["sources"].back()["area_cm2"] = 1e4 * *dipole.area;
    report.text += concat(dipole.area ? concat("Patch of ", 1e4 * *dipole.area, " cm²") : "Dipole", " at ",
                          formatPosition(dipole.position), "\n");
  }
  return report;
}

}  // namespace

Command simulateCommand() {
  const std::vector<Flag> files{{"out", "FILE-ave.fif", "Where to write"},
                                {"sensors", "FILE", "Use this recording's sensors and head"}};
  return {.name = "simulate",
          .help = "Simulate an average from dipoles; without --dipole, one in each auditory cortex",
          .takesFile = false,
          .options = inputOptions(flagsOf(headOptions(), flagsOf(simulationOptions(), files))),
          .run = runSimulate};
}

}  // namespace sourcescope::cli
