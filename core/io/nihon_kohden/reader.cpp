#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/keyed_lines.h"
#include "core/io/common/timed_stretches.h"
#include "core/io/format.h"
#include "core/io/nihon_kohden/nihon_kohden.h"

namespace sourcescope::formats {
namespace nihon_kohden {
namespace {

// The gains are the hardware's: ±3.2 mV for electrodes, and ±12 V for the DC inputs.
constexpr double kMidScale = 32768;
constexpr double kElectrodeStep = 3.2e-3 / kMidScale;
constexpr double kDirectStep = 12.0029 / kMidScale;

bool isDirectInput(Index input) {
  return (input >= 42 && input <= 73) || input == 76 || input == 77;
}

std::string factoryName(Index input) {
  static const std::vector<std::string> electrodes =
      splitOnSpace("Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E PG1 PG2 A1 A2 T1 T2");
  if (input < std::ssize(electrodes)) return electrodes[input];
  if (input <= 36) return concat("X", input - 25);
  if (input >= 42 && input <= 73) return concat(input < 51 ? "DC0" : "DC", input - 41);
  if (input == 74 || input == 75) return concat("BN", input - 73);
  if (input == 76 || input == 77) return concat("Mark", input - 75);
  if (input >= 100 && input <= 253) return concat("X", input - 88);
  return concat("Input ", input + 1);
}

KeyedLines readSetup(const Path& path, Recording& recording, const Job& job) {
  const auto setup = findWithEnding(path, {".21E"});
  if (!setup) return {"", job};
  recording.files.push_back(setup->string());
  return {toUtf8(namingFile(setup->filename().string(), [&] { return readFile(*setup, job); })), job};
}

void nameChannels(const KeyedLines& setup, const std::vector<Index>& inputs, Recording& recording) {
  std::map<Index, std::string> names;
  for (const char* section : {"electrode", "reference"}) {
    for (const std::string& line : setup.lines(section)) {
      const auto [key, name] = KeyedLines::keyAndValue(line);
      if (const auto input = parseCount(key); input && !name.empty()) names.emplace(*input, name);
    }
  }
  if (names.empty()) {
    recording.warnings.emplace_back(
        "The .21E file with the electrodes' names is missing or empty, so the factory's names are used. "
        "Laboratories change them, and some exchange left and right. Put the .21E in the same folder.");
  }
  for (const Index input : inputs) {
    const auto found = names.find(input);
    recording.channels.emplace_back().name = found == names.end() ? factoryName(input) : found->second;
  }
  inferTypes(recording.channels);
  for (size_t i = 0; i < inputs.size(); ++i) {
    Channel& channel = recording.channels[i];
    // BN1 and BN2 lie on the neck and the chest.
    const bool offScalp = isDirectInput(inputs[i]) || channel.name == "BN1" || channel.name == "BN2";
    if ((offScalp && channel.type == ChannelType::Eeg) || channel.type == ChannelType::Stim)
      channel.type = ChannelType::Misc;
  }
}

// The amplifier measures against the mean of two electrodes, usually C3 and C4.
void readReference(const KeyedLines& setup, Recording& recording) {
  const std::vector<std::string> names = split(setup.value("system_setup", "SystemReference"), ',');
  if (names.size() > 2) return;
  std::vector<Electrode> reference;
  for (const std::string& name : names) {
    const auto index = recording.findChannel(trimmed(name));
    if (!index || recording.channels[*index].type != ChannelType::Eeg) return;
    reference.push_back({recording.channels[*index].name});
  }
  for (Channel& channel : recording.channels) {
    if (channel.type == ChannelType::Eeg) channel.reference = reference;
  }
}

// The rate and the channels may change at a stop. The setting that was recorded longest is the recording's.
const Block& usualBlock(const std::vector<Block>& blocks) {
  std::map<std::pair<Index, std::vector<Index>>, double> seconds;
  const Block* usual = &blocks.front();
  double longest = 0;
  for (const Block& block : blocks) {
    const double total = seconds[{block.rate, block.inputs}] += block.seconds();
    if (total <= longest) continue;
    longest = total;
    usual = &block;
  }
  return *usual;
}

TimedStretches placeBlocks(const SharedFile& file, std::vector<Block>& blocks, const Block& usual,
                           Recording& recording) {
  constexpr double kClockStep = 0.999;
  TimedStretches stretches(recording.samplingRate);
  std::vector<std::string> others;
  int number = 0;
  for (Block& block : blocks) {
    ++number;
    if (block.rate != usual.rate || block.inputs != usual.inputs) {
      others.push_back(concat(number, " (", block.seconds(), " s)"));
      continue;
    }
    if (stretches.extents().empty()) recording.startClock = block.clock;
    block.onset =
        stretches.add({file, block.offset, {Number::Uint16}, {0, block.samples}}, block.clock, kClockStep);
  }
  stretches.markBreaks(recording);
  if (!others.empty()) {
    recording.warnings.push_back(
        concat("These blocks have other channels or another rate, and are left out: ", listSome(others),
               ". Export them as EDF to see them."));
  }
  return stretches;
}

void readSideFiles(const Path& path, const std::vector<Block>& blocks, Recording& recording, const Job& job) {
  const auto use = [&](const Path& side, const std::function<void()>& read) {
    recording.files.push_back(side.string());
    try {
      read();
    } catch (const InputError& error) {
      recording.warnings.push_back(
          concat(side.filename().string(), " is not read to its end. ", error.what()));
    }
  };
  if (const auto patient = findWithEnding(path, {".PNT"})) {
    use(*patient, [&, side = *patient] {
      if (!recording.startClock) recording.startClock = clockOfDigits(InputFile(side).read(64, 14));
      constexpr Index kThroughBirthDate = 1642;
      const Fields card(InputFile(side).start(kThroughBirthDate), std::endian::little);
      if (InputFile(side).size() >= kThroughBirthDate)
        recording.patient = {card.text(1582, 20), card.text(1540, 10), card.text(1632, 10),
                             card.text(1610, 6)};
    });
  }
  if (const auto log = findWithEnding(path, {".LOG"})) {
    use(*log, [&, side = *log] { readLog(side, blocks, recording, job); });
  } else {
    recording.warnings.emplace_back("The .LOG file is missing, so its events are too.");
  }
}

Stream readStream(const Path& path, const Job& job) {
  const auto file = std::make_shared<const InputFile>(path);
  if (extensionOf(path) == ".pnt" || extensionOf(path) == ".log") {
    throw InputError(
        "The .EEG that this file belongs to is missing. Keep the files of a Nihon Kohden "
        "recording together.");
  }
  Recording recording;
  recording.continuous = true;
  std::vector<Block> blocks = readBlocks(*file, recording.warnings, job);
  const Block& usual = usualBlock(blocks);
  recording.samplingRate = static_cast<double>(usual.rate);
  const KeyedLines setup = readSetup(path, recording, job);
  nameChannels(setup, usual.inputs, recording);
  readReference(setup, recording);
  const TimedStretches stretches = placeBlocks(file, blocks, usual, recording);
  readSideFiles(path, blocks, recording, job);

  const Index channels = std::ssize(usual.inputs);
  Eigen::VectorXd scale = Eigen::VectorXd::Zero(channels + 1);
  for (Index i = 0; i < channels; ++i)
    scale[i] = isDirectInput(usual.inputs[i]) ? kDirectStep : kElectrodeStep;
  auto source = changedSamples(
      storedSamples(stretches.extents(), scale, Eigen::VectorXd::Constant(channels + 1, kMidScale)),
      [channels](Eigen::MatrixXf& data) { data = data.topRows(channels).eval(); });
  return {std::move(recording), std::move(source)};
}

bool holdsSamples(const Path& path) {
  try {
    return extensionOf(path) == ".eeg" && hasSignature(InputFile(path).start(16));
  } catch (const InputError&) {
    return false;
  }
}

std::vector<Path> findSamples(const Path& member) {
  const std::string extension = extensionOf(member);
  if (extension == ".eeg") return holdsSamples(member) ? std::vector{member} : std::vector<Path>();
  if (extension != ".21e" && extension != ".pnt" && extension != ".log") return {};
  // A BrainVision export may lie beside it, with the ending in the other case.
  std::vector<Path> found = siblingsOf(member);
  std::erase_if(found, [&](const Path& sibling) {
    return lowerCase(sibling.stem().string()) != lowerCase(member.stem().string()) || !holdsSamples(sibling);
  });
  return found;
}

}  // namespace
}  // namespace nihon_kohden

FileFormat nihonKohdenFormat() {
  return {.title = "Nihon Kohden",
          .extensions = {".eeg"},
          .companions = {".21e", ".pnt"},
          .mimeTypes = {{.name = "application/x-nihon-kohden-eeg",
                         .comment = "Nihon Kohden recording",
                         .commonExtensions = {".eeg"}}},
          .recognisesStart = nihon_kohden::hasSignature,
          .findMain = nihon_kohden::findSamples,
          .read = nihon_kohden::readStream};
}

}  // namespace sourcescope::formats
