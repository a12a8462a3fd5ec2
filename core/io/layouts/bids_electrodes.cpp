#include "core/io/layouts/bids_electrodes.h"

#include <set>

#include "core/base/text.h"
#include "core/io/json.h"

namespace sourcescope {
namespace {

// "sub-01_task-rest_eeg.edf" has "sub-01" and "task-rest".
std::set<std::string> entitiesOf(const Path& path) {
  std::vector<std::string> parts = split(path.filename().string(), '_');
  if (!parts.empty()) parts.pop_back();
  return {parts.begin(), parts.end()};
}

// Among equally specific files, the scanner's spaces come after the head's own.
std::optional<Path> findBidsFileIn(const Path& folder, const Path& path, std::string_view ending,
                                   bool anySpace) {
  const std::set<std::string> own = entitiesOf(path);
  std::set<std::tuple<Index, bool, Path>> found;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder, unreadable)) {
    const std::string name = entry.path().filename().string();
    if (name != ending && !name.ends_with(concat("_", ending))) continue;
    std::set<std::string> entities = entitiesOf(entry.path());
    const bool otherSpace =
        anySpace && !entities.contains("space-CapTrak") && name.find("space-") != std::string::npos;
    if (anySpace)
      std::erase_if(entities, [](const std::string& entity) { return entity.starts_with("space-"); });
    if (std::ranges::includes(own, entities)) found.emplace(-std::ssize(entities), otherSpace, entry.path());
  }
  return found.empty() ? std::nullopt : std::optional(std::get<Path>(*found.begin()));
}

// The nearest one, from the folder of `path` up to the data set's.
std::optional<Path> findInheritedFile(const Path& path, std::string_view ending, bool anySpace) {
  if (auto beside = findBidsFileIn(path.has_parent_path() ? path.parent_path() : ".", path, ending, anySpace))
    return beside;
  if (!path.filename().string().starts_with("sub-")) return std::nullopt;
  for (Path folder = std::filesystem::absolute(path).lexically_normal().parent_path();;) {
    const std::string name = folder.filename().string();
    if (name != "eeg" && name != "ieeg" && name != "meg" && !name.starts_with("ses-") &&
        !name.starts_with("sub-")) {
      return std::nullopt;
    }
    folder = folder.parent_path();
    if (auto above = findBidsFileIn(folder, path, ending, anySpace)) return above;
  }
}

std::string axesOfSystem(const std::string& system) {
  static const std::set<std::string> noseFirst{"CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ"};
  if (noseFirst.contains(system)) return "ALS";
  for (const std::string_view start :
       {"CapTrak", "Captrak", "ElektaNeuromag", "NeuromagElektaMEGIN", "ChietiItab", "MNI", "ICBM",
        "Talairach", "ACPC", "ScanRAS", "fsaverage"}) {
    if (system.starts_with(start)) return "RAS";
  }
  return {};
}

void readCoordinateSystem(Layout& layout, const nlohmann::json& json) {
  const std::string kind = json.contains("iEEGCoordinateSystem") ? "iEEG" : "EEG";
  const std::string system = json.value(kind + "CoordinateSystem", "");
  const std::string units = json.value(kind + "CoordinateUnits", "");
  layout.axes = axesOfSystem(system);
  if (const auto unit = lengthUnitNamed(units)) layout.unit = unit;
  // Landmarks in another system or unit, such as an MRI's voxels, say nothing about the electrodes.
  if (json.value("AnatomicalLandmarkCoordinateSystem", system) != system ||
      json.value("AnatomicalLandmarkCoordinateUnits", units) != units) {
    return;
  }
  const nlohmann::json landmarks = json.value("AnatomicalLandmarkCoordinates", nlohmann::json::object());
  Layout marks;
  for (const auto& landmark : landmarks.items())
    marks.add({landmark.key(), Point(landmark.value().get<std::array<double, 3>>().data())});
  for (size_t i = 0; i < marks.fiducials.size(); ++i) {
    if (marks.fiducials.at(i)) layout.fiducials.at(i) = marks.fiducials.at(i);
  }
}

}  // namespace

std::optional<Path> findBidsElectrodes(const Path& recording) {
  if (!recording.filename().string().starts_with("sub-")) return std::nullopt;
  return findInheritedFile(recording, "electrodes.tsv", true);
}

std::optional<Path> findBidsCoordinateSystem(const Path& electrodes) {
  return findInheritedFile(electrodes, "coordsystem.json", false);
}

void addBidsCoordinateSystem(Layout& layout, const Path& electrodes) {
  const auto path = findBidsCoordinateSystem(electrodes);
  if (!path) return;
  namingFile(path->filename().string(), [&] {
    try {
      readCoordinateSystem(layout, parseJson(toUtf8(readFile(*path))));
    } catch (const nlohmann::json::exception&) {
      throw InputError(
          "This is not a BIDS coordinate system: it must be a JSON object with texts for the system and "
          "its units, and three numbers for each landmark. Correct or remove it.");
    }
  });
}

}  // namespace sourcescope
