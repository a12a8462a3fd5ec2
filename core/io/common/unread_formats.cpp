#include "core/io/common/unread_formats.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/file_set.h"

namespace sourcescope::formats {
namespace unread {
namespace {

struct Format {
  std::string_view what;
  std::string_view remedy;
  /// Endings that tell the format when no reader takes the file, separated by spaces.
  std::string_view endings;
  /// What its files start with, separated by bars.
  std::string_view signatures;
  /// Endings that other formats have too. With any, the signatures count for these only.
  std::string_view sharedEndings;
  /// A file with the same stem and one of these endings settles a shared ending as well.
  std::string_view beside;
};

constexpr std::string_view kOwnProgram = "Export it as EDF+ from the program that recorded it.";
constexpr std::string_view kThroughMne = "Read it with MNE-Python, and save it as FIF.";
constexpr std::string_view kThroughFieldTrip = "Read it with FieldTrip, and save it as EDF or BrainVision.";
constexpr std::string_view kNoImaging = "Only EEG and MEG can be imaged: open the file that holds those.";

const std::vector<Format>& table() {
  static const std::vector<Format> known{
      {"a Nicolet (Nervus) recording", "Export it as EDF+ from NicoletOne's reader.", ".e"},
      {"a Natus (XLTEK) study", "Export it as EDF+ from NeuroWorks.", ".erd .ent .etc .snc .vtc", "",
       ".eeg .stc", ".erd .ent .snc"},
      {"a Compumedics study", "Export it as EDF+ from ProFusion.", ".sdy .rda .slp"},
      {"an ANT Neuro recording", "Export it as BrainVision or EDF+ from eego or ASA.", "", "RIFF|RF64",
       ".cnt"},
      {"an ANT Neuro average", "Export it as BrainVision from ASA.", "", std::string_view("&\0\x10\0", 4),
       ".avr"},
      {"a Neuroscan file of epochs or an average",
       "Open the continuous .cnt, or import this file into EEGLAB and save it as a .set.", "", "Version 3.0",
       ".eeg .avg"},
      {"a BCI2000 recording", "Convert it to BrainVision with BCI2000Export.", "", "BCI2000V|HeaderLen="},
      {"a Blackrock recording", kThroughMne, ".nev .ns1 .ns2 .ns3 .ns4 .ns5 .ns6",
       "NEURALEV|NEURALSG|NEURALCD|BREVENTS|BRSMPGRP"},
      {"a Neuralynx recording", kThroughMne, ".ncs .nse .ntt .nrd", "######## Neuralynx"},
      {"a recording in the Multiscale Electrophysiology Format (MEF)", kThroughFieldTrip,
       ".mef .mefd .timd .segd .tdat .tmet .tidx"},
      {"a Neurodata Without Borders (NWB) file", "Read it with PyNWB, and save its signals as EDF.", ".nwb"},
      {"a SNIRF file of near-infrared spectroscopy", kNoImaging, ".snirf"},
      {"a NIRx or Homer file of near-infrared spectroscopy", kNoImaging, ".nirs .wl1 .wl2"},
      {"an EyeLink file of eye movements", kNoImaging, "", "SR_RESEARCH"},
      {"a Cadwell recording", "Export it as EDF+ from Arc or Easy.", ".ezdata .ez3 .eas .flex"},
      {"an EB Neuro (Galileo) recording", kOwnProgram, ".gnt"},
      {"a Stellate Harmonie recording", kOwnProgram, ".sig .sts"},
      {"an older Nicolet (BMSI) recording", kOwnProgram, ".bni", "", ".eeg", ".bni"},
      {"an Embla recording", "Export it as EDF+ from RemLogic.", ".ebm", "Embla data file"},
      {"an MFER recording", kOwnProgram, ".mwf"},
      {"an ITAB MEG recording", kThroughFieldTrip, ".raw.mhd", "FORMAT: ATB-BIOMAGDATA"},
      {"a Nexstim eXimia recording", kThroughMne, ".nxe"},
      {"an FIL OPM recording", kThroughMne, "_meg.bin"},
      {"an Artemis 123 MEG recording, or Deltamed's binary export",
       "Convert the former to FIF with MNE-Python, and export the latter as EDF+.", "", "", ".bin", ".txt"},
      {"one of BESA's binary files", "Export it from BESA as EDF+, .avr or .mul.", ".besa .foc .fsg .generic",
       "BCF1"},
      {"a Neuroelectrics recording", "Export it as EDF+ from NIC.", ".nedf .easy"},
      {"a TMSi Poly5 recording", kOwnProgram, ".poly5 .s00", "POLY SAMPLE FILE"},
      {"a BIOPAC recording", "Export it as EDF from AcqKnowledge.", ".acq"},
      {"a CED Spike2 recording", "Export it as EDF from Spike2.", ".smr .smrx"},
      {"a Plexon recording", kThroughFieldTrip, ".plx .pl2"},
      {"an Intan recording", "Read it with Neo, and save it as EDF.", ".rhd .rhs"},
      {"an Open Ephys recording", "Read it with Neo, and save it as EDF.", ".oebin .continuous"},
      {"an Axon recording", "Read it with Neo, and save it as EDF.", ".abf"},
      {"a Brainstorm file of samples", "Export it as EDF+ or BrainVision from Brainstorm.", ".bst"}};
  return known;
}

bool hasEnding(const Path& path, std::string_view endings) {
  const std::string name = lowerCase(path.filename().string());
  return std::ranges::any_of(splitOnSpace(endings),
                             [&](const std::string& ending) { return name.ends_with(ending); });
}

std::string refusalOf(const Format& format) {
  return concat("This is ", format.what, ", which Sourcescope does not read. ", format.remedy);
}

}  // namespace
}  // namespace unread

std::optional<std::string> unreadByContent(const Path& path) {
  std::string start;
  try {
    start = InputFile(path).start(32);
  } catch (const InputError&) {
    return std::nullopt;  // A folder, or a fault that the reader will name.
  }
  for (const unread::Format& format : unread::table()) {
    if (!format.sharedEndings.empty() && !unread::hasEnding(path, format.sharedEndings)) continue;
    for (const std::string& signature : split(format.signatures, '|')) {
      if (!signature.empty() && start.starts_with(signature)) return unread::refusalOf(format);
    }
  }
  return std::nullopt;
}

std::optional<std::string> unreadByName(const Path& path) {
  std::error_code error;
  std::vector<Path> names;
  if (std::filesystem::is_directory(path, error)) names = siblingsOf(path / "any");
  names.insert(names.begin(), path);
  for (const Path& name : names) {
    for (const unread::Format& format : unread::table()) {
      if (unread::hasEnding(name, format.endings)) return unread::refusalOf(format);
    }
  }
  for (const unread::Format& format : unread::table()) {
    if (!unread::hasEnding(path, format.sharedEndings)) continue;
    for (const std::string& ending : splitOnSpace(format.beside)) {
      if (findWithEnding(path, {ending})) return unread::refusalOf(format);
    }
  }
  return std::nullopt;
}

}  // namespace sourcescope::formats
