#include "core/simulate/options.h"

#include "core/base/schema.h"
#include "core/simulate/arrays.h"

namespace sourcescope {

namespace {

SimulatedDipole dipoleFrom(const OptionValue& value) {
  SimulatedDipole dipole;
  bool placed = false;
  for (const std::string& word : splitOnSpace(value.text())) {
    const std::vector<std::string> pair = split(word, '=');
    const Option<SimulatedDipole>* part = findOption(dipoleOptions(), pair.at(0));
    if (pair.size() != 2 || part == nullptr)
      value.refuse("at=X,Y,Z and any of along=, nam=, wave=, hz=, latency=, correlation=, area=, fold=");
    part->apply(dipole, {"dipole " + pair[0], pair[1]});
    placed = placed || pair[0] == "at";
  }
  if (!placed) value.refuse("its position as at=X,Y,Z");
  return dipole;
}

std::string dipoleText(const SimulatedDipole& dipole) {
  std::vector<std::string> words;
  for (const Option<SimulatedDipole>& part : dipoleOptions()) {
    if (part.about.id == "fold" && dipole.fold == 0) continue;
    for (const std::string& text : part.texts(dipole)) words.push_back(concat(part.about.id, "=", text));
  }
  return join(words, " ");
}

}  // namespace

const Names<Wave>& waveNames() {
  using enum Wave;
  static const Names<Wave> names{{Burst, "burst", "Burst"},       {Sine, "sine", "Sine"},
                                 {Pulse, "pulse", "Pulse"},       {Constant, "constant", "Constant"},
                                 {Noise, "noise", "White noise"}, {Spike, "spike", "Spike"},
                                 {Seizure, "seizure", "Seizure"}};
  return names;
}

const Options<SimulatedDipole>& dipoleOptions() {
  using namespace values;
  using Settings = SimulatedDipole;
  static const Options<Settings> options{
      declare({.id = "at", .title = "At", .help = "The dipole's position in head coordinates"}, position(),
              &Settings::position),
      declare({.id = "along", .title = "Along", .help = "The dipole's direction"}, direction(),
              &Settings::direction),
      declare({.id = "nam", .title = "Moment", .help = "The moment at the wave's peak", .step = 5},
              number(-1e6, 1e6, "nA·m", 1e-9), &Settings::moment),
      declare({.id = "wave", .title = "Wave", .help = "The time course"}, oneOf(waveNames()),
              &Settings::wave),
      declare({.id = "hz", .title = "Frequency", .help = "Of a burst, a sine or a seizure's start"},
              number(0.01, 1e4, "Hz"), &Settings::frequency),
      declare({.id = "latency",
               .title = "Latency",
               .help = "When a burst, a pulse or a spike peaks, or a seizure starts",
               .step = 0.01},
              number(0, 1e9, "s"), &Settings::latency),
      declare({.id = "correlation",
               .title = "Correlation",
               .help = "With the first dipole",
               .unset = "the waves'",
               .step = 0.1},
              number(-1, 1), &Settings::correlation),
      declare({.id = "area",
               .title = "Patch",
               .help = "The area of cortex over which the moment is spread",
               .unset = "a point"},
              number(0.01, 200, "cm²", 1e-4), &Settings::area),
      declare({.id = "fold",
               .title = "Fold",
               .help = "How far a patch's rim tilts from its middle: a dome, or a pit if negative",
               .step = 15},
              number(-170, 170, "°"), &Settings::fold)};
  return options;
}

const Options<Simulation>& simulationOptions() {
  using namespace values;
  constexpr int kMostSamples = 10000000;
  static const Options<Simulation> options{
      declare({.id = "array", .title = "Sensors", .help = "The sensors to generate", .alwaysStored = true},
              text(placeholderFor(sensorArrays())), &Simulation::array),
      declare({.id = "dipole",
               .title = "Dipole",
               .help = "A source. Optional parts: along=X,Y,Z nam=20 wave=" +
                       placeholderFor(waveNames().choices()) +
                       " hz=10 latency=0.1 correlation=R (with the first dipole) area=CM2 fold=DEGREES (a "
                       "patch of cortex)"},
              custom<SimulatedDipole>("\"at=X,Y,Z …\"", dipoleFrom, dipoleText), &Simulation::dipoles),
      declare({.id = "strength",
               .title = "Equally strong at the sensors",
               .help = "equal scales the moments so that the sensors see each dipole like the first",
               .panel = "more"},
              onOff("given", "equal"), &Simulation::equalStrength),
      declare({.id = "snr",
               .title = "SNR",
               .help = "|signal| / |sensor noise| from 0 s on",
               .panel = "noise",
               .alwaysStored = true},
              numberOr({"none", "No noise"}, 1e-3, 1e6), &Simulation::snr),
      declare({.id = "background",
               .title = "Background",
               .help = "The number of background dipoles",
               .panel = "noise",
               .step = 50},
              integer(0, 100000, "dipoles"), &Simulation::background),
      declare({.id = "background-power",
               .title = "Background power",
               .help = "Each one's power as a share of the first dipole's",
               .panel = "more",
               .step = 0.005},
              number(0, 1e3), &Simulation::backgroundPower),
      declare({.id = "blinks",
               .title = "Blinks",
               .help = "The number of eye blinks in each trial",
               .panel = "noise"},
              integer(0, 1000), &Simulation::blinks),
      declare({.id = "averaged-trials",
               .title = "Trials",
               .help = "How many trials are averaged, each with noise of its own",
               .panel = "noise"},
              integer(1, 10000), &Simulation::trials),
      declare({.id = "true-skull",
               .title = "True skull",
               .help = "The simulated skull's conductivity, whatever the imaging assumes",
               .unset = "the model's",
               .panel = "more",
               .step = 0.002},
              number(1e-4, 1, "S/m"), &Simulation::skullConductivity),
      declare({.id = "seed", .title = "Seed", .help = "Chooses the noise", .panel = "noise"},
              integer<std::uint64_t>(0, std::numeric_limits<int>::max()), &Simulation::seed),
      declare({.id = "samples",
               .title = "Samples",
               .help = "The samples from 0 s on",
               .panel = "more",
               .step = 100},
              integer<Index>(1, kMostSamples), &Simulation::samples),
      declare({.id = "baseline-samples", .title = "Baseline samples", .help = "The samples before 0 s"},
              integer<Index>(0, kMostSamples), &Simulation::baselineSamples),
      declare({.id = "rate", .title = "Rate", .help = "The sampling rate"}, number(1, 1e6, "Hz"),
              &Simulation::rate)};
  return options;
}

const Options<ScanSimulation>& scanOptions() {
  using namespace values;
  using Scan = ScanSimulation;
  static const Options<Scan> options{
      declare(
          {.id = "kind", .title = "Kind", .help = "A cap in a scanner, or the paper's one synthetic channel"},
          oneOf<ScanKind>({{ScanKind::Scanner, "scanner"}, {ScanKind::Paper, "paper"}}), &Scan::kind),
      declare(
          {.id = "electrodes", .title = "Electrodes", .help = "The number of electrodes", .panel = "scanner"},
          integer(1, 128), &Scan::channels),
      declare({.id = "seconds", .title = "Length", .help = "120 by default; 10 for the paper's"},
              number(2, 1e5, "s"), &Scan::seconds),
      declare({.id = "rate", .title = "Rate", .help = "250 by default; 5000 with gradients"},
              number(100, 25000, "Hz"), &Scan::rate),
      declare(
          {.id = "heart-rate", .title = "Heart rate", .help = "Beats a minute", .panel = "both", .step = 5},
          number(35, 180, "/min"), &Scan::heartRate),
      declare({.id = "pulse",
               .title = "Pulse",
               .help = "The pulse artifact's RMS over the EEG's",
               .panel = "scanner",
               .step = 0.5},
              number(0, 100, "× EEG"), &Scan::pulse),
      declare(
          {.id = "patterns", .title = "Patterns", .help = "The pulse artifact's rank", .panel = "scanner"},
          integer(1, 128), &Scan::rank),
      declare({.id = "variability",
               .title = "Variability",
               .help = "How much beats differ",
               .panel = "scanner",
               .step = 0.5},
              number(0, 5), &Scan::variability),
      declare({.id = "with-ecg", .title = "With an ECG", .help = "Whether there is an ECG channel"}, onOff(),
              &Scan::ecg),
      declare({.id = "gradients",
               .title = "Gradients",
               .help = "The gradient artifact's RMS over the EEG's",
               .panel = "scanner",
               .step = 50},
              number(0, 1e4, "× EEG"), &Scan::gradient),
      declare({.id = "tr", .title = "Volume time", .help = "The volume time"}, number(0.1, 10, "s"),
              &Scan::volumeTime),
      declare({.id = "drift", .title = "Drift", .help = "How much slower the scanner's clock runs"},
              number(-1000, 1000, "ppm", 1e-6), &Scan::clockDrift),
      declare({.id = "with-markers", .title = "With markers", .help = "Mark each volume as R128"}, onOff(),
              &Scan::markers),
      declare({.id = "snr",
               .title = "Input SNR",
               .help = "For the paper's: the artifact over the EEG",
               .panel = "paper",
               .step = 5},
              number(-20, 60, "dB"), &Scan::snr),
      declare({.id = "seed", .title = "Seed", .help = "Chooses the EEG and the beats", .panel = "both"},
              integer<std::uint64_t>(0, 1'000'000'000), &Scan::seed)};
  return options;
}

}  // namespace sourcescope
