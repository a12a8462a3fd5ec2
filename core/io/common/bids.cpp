#include "core/io/common/bids.h"

#include <cmath>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/io/common/bids_events.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/passband.h"
#include "core/io/common/positions.h"
#include "core/io/common/stated_references.h"
#include "core/io/json.h"
#include "core/io/layouts/bids_electrodes.h"
#include "core/io/layouts/layout_file.h"
#include "core/io/layouts/placement.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace bids {
namespace {

// "sub-01_task-rest_eeg.edf" has the entities "sub-01" and "task-rest", and the suffix "eeg".
struct Name {
  std::set<std::string> entities;
  std::string suffix;
  std::string ending;  // The suffix with the extension.

  explicit Name(const Path& path) {
    std::vector<std::string> parts = split(path.filename().string(), '_');
    if (parts.empty()) return;
    ending = parts.back();
    suffix = ending.substr(0, ending.find('.'));
    entities = {parts.begin(), parts.end() - 1};
  }
  [[nodiscard]] bool isRecording() const {
    return !entities.empty() && (suffix == "eeg" || suffix == "ieeg" || suffix == "meg");
  }
};

// From the recording's folder up to the data set's: the nearest and then the most specific one first.
std::vector<Path> findSidecars(const Path& recording, const std::string& ending) {
  const Name own(recording);
  std::vector<Path> found;
  if (!own.isRecording()) return found;
  for (Path inside = std::filesystem::absolute(recording).lexically_normal();;
       inside = inside.parent_path()) {
    std::multimap<Index, Path> here;
    for (const Path& path : siblingsOf(inside)) {
      const Name name(path);
      if (name.ending == ending && std::ranges::includes(own.entities, name.entities)) {
        here.emplace(-std::ssize(name.entities), path);
      }
    }
    for (const auto& entry : here) found.push_back(entry.second);
    const std::string folder = inside.parent_path().filename().string();
    if (folder.empty() || (folder != own.suffix && !own.entities.contains(folder))) return found;
  }
}

// Of tables only the nearest counts.
std::optional<Path> findSidecar(const Path& recording, const std::string& ending) {
  const std::vector<Path> found = findSidecars(recording, ending);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

Table readSidecarTable(const Path& path, std::string_view column) {
  auto table = parseTable(readText(path), [&](const TableRow& row) {
    const auto found = row.find({column});
    // Under a wrong separator the whole row is one cell.
    return found && (row.cells.size() > 1 || column == "onset");
  });
  if (!table) throw InputError(concat("It has no column \"", column, "\"."));
  return std::move(*table);
}

// The table may lack the serial number after a CTF coil's name, and the reference that a reader appended.
std::map<std::string, size_t> channelsByName(const std::vector<Channel>& channels) {
  std::map<std::string, size_t> numbers;
  for (size_t i = 0; i < channels.size(); ++i) numbers.emplace(channels[i].name, i);
  for (size_t i = 0; i < channels.size(); ++i) {
    const std::string& name = channels[i].name;
    if (hasCoil(channels[i]) || !channels[i].reference.empty())
      numbers.emplace(name.substr(0, name.rfind('-')), i);
  }
  return numbers;
}

// Returns the factor that brings the channel's samples to SI.
double applyTypeAndUnit(Channel& channel, const std::string& typeText, const std::string& unit) {
  if (hasCoil(channel) || channel.type == ChannelType::Csd) return 1;
  if (const auto type = typeNamed(typeText)) channel.type = *type;
  if (const auto stored = channel.otherUnit) return applyUnit(channel, siUnit(unit) ? unit : *stored);
  // The recording's own scale wins, but some writers can only call a current source density volts.
  if (siUnit(unit).value_or(SiUnit{}).name == "V/m²") channel.type = ChannelType::Csd;
  return 1;
}

void applyChannels(const Path& path, Stream& stream) {
  const Table table = readSidecarTable(path, "name");
  Recording& recording = stream.header;
  const std::map<std::string, size_t> numbers = channelsByName(recording.channels);
  Eigen::VectorXf factors = Eigen::VectorXf::Ones(std::ssize(recording.channels));
  std::vector<Passband> bands(recording.channels.size());
  std::vector<std::string> references(recording.channels.size());
  std::vector<std::string> unknown;
  std::vector<std::string> unpaired;
  std::map<std::string_view, std::optional<size_t>> columns;
  for (const std::string_view key :
       {"name", "status", "type", "units", "reference", "lowcutoff", "highcutoff", "notch"}) {
    columns[key] = table.header.find({key});
  }
  for (const TableRow& row : table.rows) {
    const auto cell = [&](std::string_view key) { return cellOf(row, columns[key]); };
    const auto found = numbers.find(cell("name"));
    if (found == numbers.end()) {
      unknown.push_back(cell("name"));
      continue;
    }
    const size_t i = found->second;
    Channel& channel = recording.channels[i];
    if (const std::string status = lowerCase(cell("status")); !status.empty()) channel.bad = status == "bad";
    factors[static_cast<Index>(i)] *=
        static_cast<float>(applyTypeAndUnit(channel, cell("type"), cell("units")));
    bands[i] = {parseCellNumber(cell("lowcutoff")), parseCellNumber(cell("highcutoff")),
                mainsOfNotch(parseCellNumber(cell("notch")))};
    references[i] = cell("reference");
    if (channel.type == ChannelType::Eeg && lowerCase(references[i]) == "bipolar" &&
        channel.reference.empty() && referenceAfterDash(channel.name).empty()) {
      unpaired.push_back(channel.name);
    }
  }
  const std::string file = path.filename().string();
  if (!unknown.empty()) {
    recording.warnings.push_back(
        concat(file, " lists channels that the recording lacks: ", listSome(unknown), "."));
  }
  if (!unpaired.empty()) {
    recording.warnings.push_back(concat(file, " calls ", listSome(unpaired), " bipolar, but names no second ",
                                        "electrode. Put it in the column \"reference\" before imaging."));
  }
  applyPassbands(recording, bands);
  applyStatedReferences(recording, references);
  rescaleChannels(stream, factors);
}

// Adds the keys that `description` lacks, since a nearer file overrides a farther one key by key.
void inheritDescription(const Path& path, nlohmann::json& description) {
  nlohmann::json json;
  try {
    json = parseJson(readText(path));
  } catch (const nlohmann::json::exception&) {
    json = nullptr;
  }
  if (!json.is_object()) throw InputError("It is not a JSON object.");
  for (const auto& item : json.items()) description.emplace(item.key(), item.value());
}

std::string textIn(const nlohmann::json& object, const std::string& key) {
  const auto found = object.find(key);
  return found != object.end() && found->is_string() ? found->get<std::string>() : "";
}

std::optional<double> numberIn(const nlohmann::json& object, const std::string& key) {
  const auto found = object.find(key);
  return found != object.end() && found->is_number() ? found->get<double>()
                                                     : parseNumber(textIn(object, key));
}

// BIDS leaves the names of filters and of their parameters free, so only plain ones are understood.
Passband describedBand(const nlohmann::json& filters) {
  Passband band;
  if (!filters.is_object()) return band;
  for (const auto& filter : filters.items()) {
    if (!filter.value().is_object()) continue;
    const std::string name = replaceAll(columnKey(filter.key()), "-", "");
    for (const auto& parameter : filter.value().items()) {
      const std::string key = columnKey(parameter.key());
      if (key.find("cutoff") == std::string::npos || !key.ends_with("hz")) continue;
      const auto cutoff = numberIn(filter.value(), parameter.key());
      if (name.find("highpass") != std::string::npos) band.narrow({.highPass = cutoff});
      if (name.find("lowpass") != std::string::npos) band.narrow({.lowPass = cutoff});
    }
  }
  return band;
}

// The sidecar often tells the amplifier's reference, so it yields to whatever a channel says of itself.
void applyCommonReference(const std::string& text, const std::string& file, Recording& recording) {
  const bool stated = std::ranges::any_of(recording.channels, [](const Channel& channel) {
    return channel.type == ChannelType::Eeg &&
           (!channel.reference.empty() || !referenceAfterDash(channel.name).empty());
  });
  if (stated) return;
  for (const std::string_view word : {"bipolar", "ipsi", "contra"}) {
    if (lowerCase(text).find(word) == std::string::npos) continue;
    recording.warnings.push_back(
        concat(file, " gives the reference as \"", text, "\", but the channels are taken ",
               "to share one. Name each one's in the column \"reference\" of channels.tsv."));
    return;
  }
  applyStatedReferences(recording, std::vector(recording.channels.size(), text));
}

void applyDescription(const nlohmann::json& description, const std::string& file, Recording& recording) {
  const double own = recording.samplingRate;
  const double stated = numberIn(description, "SamplingFrequency").value_or(own);
  if (std::abs(stated - own) > 1e-3 * own) {
    recording.warnings.push_back(
        concat(file, " gives ", stated, " Hz, but the recording's own rate of ", own, " Hz is used."));
  }
  if (const double mains = numberIn(description, "PowerLineFrequency").value_or(0); mains > 0)
    recording.mains = mains;
  Passband band;
  for (const char* key : {"HardwareFilters", "SoftwareFilters"}) {
    if (description.contains(key)) band.narrow(describedBand(description.at(key)));
  }
  applyPassbands(recording, std::vector(recording.channels.size(), band));
  applyCommonReference(textIn(description, "EEGReference"), file, recording);
  const std::string type = textIn(description, "RecordingType");
  if ((type == "epoched" || type == "discontinuous") && recording.continuous &&
      std::ranges::none_of(recording.events, marksBreak)) {
    recording.warnings.push_back(
        concat(file, " calls the recording ", type, ", but no event marks its breaks."));
  }
}

}  // namespace
}  // namespace bids

void applyBidsSidecars(const Path& recording, Stream& stream, const Job& job) {
  const auto apply = [&](const std::optional<Path>& path, const auto& use) {
    if (!path) return;
    stream.header.files.push_back(path->string());
    try {
      use(*path, stream);
    } catch (const InputError& error) {
      stream.header.warnings.push_back(concat(path->filename().string(), " is not used. ", error.what()));
    }
  };
  apply(bids::findSidecar(recording, "channels.tsv"), bids::applyChannels);
  apply(bids::findSidecar(recording, "events.tsv"), [&](const Path& path, Stream& marked) {
    bids::addEvents(bids::readSidecarTable(path, "onset"), path.filename().string(), marked, job);
  });
  const std::vector<Path> descriptions =
      bids::findSidecars(recording, bids::Name(recording).suffix + ".json");
  nlohmann::json description = nlohmann::json::object();
  for (const Path& file : descriptions) {
    apply(file, [&](const Path& path, Stream&) { bids::inheritDescription(path, description); });
  }
  if (!description.empty())
    bids::applyDescription(description, descriptions[0].filename().string(), stream.header);
  if (std::ranges::count(stream.header.channels, ChannelType::Eeg, &Channel::type) == 0) return;
  apply(findBidsElectrodes(recording), [](const Path& path, Stream& placed) {
    if (const auto system = findBidsCoordinateSystem(path)) placed.header.files.push_back(system->string());
    applyLayout(placed.header, openLayout(path));
  });
}

std::optional<double> bidsSamplingRate(const Path& recording) {
  nlohmann::json description = nlohmann::json::object();
  for (const Path& path : bids::findSidecars(recording, bids::Name(recording).suffix + ".json")) {
    namingFile(path.filename().string(), [&] { bids::inheritDescription(path, description); });
    if (const auto rate = bids::numberIn(description, "SamplingFrequency")) return rate;
  }
  return std::nullopt;
}

std::vector<Path> describedBySidecar(const Path& path) {
  bids::Name own(path);
  const std::set<std::string> endings{"channels.tsv",     "events.tsv", "events.json", "electrodes.tsv",
                                      "coordsystem.json", "eeg.json",   "ieeg.json",   "meg.json"};
  std::vector<Path> recordings;
  if (!endings.contains(own.ending)) return recordings;
  std::erase_if(own.entities, [](const std::string& entity) { return entity.starts_with("space-"); });
  for (const Path& sibling : siblingsOf(path)) {
    const bids::Name name(sibling);
    if (name.isRecording() && extensionOf(sibling) != ".json" &&
        std::ranges::includes(name.entities, own.entities)) {
      recordings.push_back(sibling);
    }
  }
  return recordings;
}

}  // namespace sourcescope::formats
