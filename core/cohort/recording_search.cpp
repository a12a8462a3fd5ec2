#include "core/cohort/recording_search.h"

#include "core/base/text.h"
#include "core/io/format.h"
#include "core/io/json.h"
#include "core/study/group_study.h"
#include "core/study/session/export_record.h"

namespace sourcescope {
namespace {

bool isPresent(const Path& path) {
  std::error_code unreadable;
  return std::filesystem::exists(path, unreadable);
}

bool hasEndingOf(const FileFormat& format, const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  return std::ranges::any_of(format.extensions,
                             [&](const std::string& ending) { return name.ends_with(ending); });
}

// MNE-Python's names for FIF files without samples, and for the later parts of a split one.
bool isOtherFif(const Path& path) {
  const std::string name = path.filename().string();
  const size_t dot = lowerCase(name).rfind(".fif");
  if (dot == std::string::npos) return false;
  const size_t mark = name.find_last_of("-_", dot);
  const std::string last = lowerCase(name.substr(mark + 1, dot - mark - 1));
  if (std::ranges::count(
          splitOnSpace("annot bem sol cov eve fiducials fwd head ica inv morph proj src trans"), last) > 0)
    return true;
  const double part = mark != std::string::npos && name[mark] == '-' ? parseNumber(last).value_or(0) : 0;
  const auto hasPart = [&](const std::string& number) {
    return isPresent(path.parent_path() / concat(name.substr(0, mark), number, name.substr(dot)));
  };
  return part >= 1 && hasPart("") && (part == 1 || hasPart(concat("-", part - 1)));
}

bool isOtherBids(const Path& path) {
  const std::string acquisition = bidsEntity(path, "acq");
  return bidsEntity(path, "task") == "noise" || bidsEntity(path, "sub") == "emptyroom" ||
         acquisition == "calibration" || acquisition == "crosstalk" ||
         parseNumber(bidsEntity(path, "split")).value_or(1) > 1 ||
         path.stem().string().ends_with("_markers") || path.stem().string().ends_with("_ieeg");
}

// A grand average that was saved beside the subjects is not one more of them.
bool isGroupExport(const Path& path) {
  try {
    if (!isPresent(recordPath(path))) return false;
    const std::string what = parseJson(readFile(recordPath(path))).at("export");
    return what.starts_with("group") || what.ends_with(" group");
  } catch (const InputError&) {
    return false;
  } catch (const nlohmann::json::exception&) {
    return false;
  }
}

class RecordingSearch {
 public:
  explicit RecordingSearch(const Job& job) : job_(job) {}

  void visit(const Path& folder) {
    job_.report("Looking for recordings");
    std::error_code unreadable;
    // Links may lead in circles.
    if (!visited_.insert(std::filesystem::weakly_canonical(folder, unreadable)).second) return;
    const bool isBids = isPresent(folder / "dataset_description.json");
    for (const Path& path : entriesOfFolder(folder)) {
      const std::string name = path.filename().string();
      if (name.starts_with('.') || name == "derivatives" || (isBids && !name.starts_with("sub-"))) continue;
      if (isFolderOfRecordings(path)) {
        if (!isPresent(path / ".sourcescope")) visit(path);
      } else if (isRecording(path)) {
        found.push_back(path);
        limits::require(kSubjects, static_cast<double>(found.size()));
      }
    }
  }

  std::vector<Path> found;

 private:
  [[nodiscard]] bool isRecording(const Path& path) const {
    const auto isSearched = [&](const FileFormat& format) {
      return format.read && format.searchedInCohorts && hasEndingOf(format, path);
    };
    const auto belongsElsewhere = [&](const FileFormat& format) {
      return format.findMain && std::ranges::any_of(format.findMain(path), [&](const Path& main) {
               return main != path && isPresent(main);
             });
    };
    return std::ranges::any_of(formats_, isSearched) && !isOtherFif(path) && !isOtherBids(path) &&
           std::ranges::none_of(formats_, belongsElsewhere) && !isGroupExport(path);
  }

  const Job& job_;
  std::vector<FileFormat> formats_ = fileFormats();
  std::set<Path> visited_;
};

}  // namespace

std::vector<Path> findRecordings(const Path& folder, const Job& job) {
  RecordingSearch search(job);
  namingFile(folder, [&] { search.visit(folder); });
  return search.found;
}

bool isFolderOfRecordings(const Path& path) {
  const Path folder = path.has_filename() ? path : path.parent_path();
  std::error_code unreadable;
  return std::filesystem::is_directory(folder, unreadable) &&
         std::ranges::none_of(fileFormats(), [&](const FileFormat& format) {
           return format.isFolder && hasEndingOf(format, folder);
         });
}

std::vector<Path> entriesOfFolder(const Path& folder) {
  std::vector<Path> paths;
  std::error_code unreadable;
  for (std::filesystem::directory_iterator entry(folder, unreadable), end; entry != end;
       entry.increment(unreadable))
    paths.push_back(entry->path());
  std::ranges::sort(paths);
  return paths;
}

std::string bidsEntity(const Path& recording, std::string_view key) {
  // A 4D recording has the entities in its folder's name.
  const bool ofFolder = lowerCase(recording.filename().string()).ends_with(",rfdc");
  const std::string name = (ofFolder ? recording.parent_path() : recording).filename().string();
  if (!name.starts_with("sub-")) return {};
  for (std::string pair : split(name.substr(0, name.find('.')), '_')) {
    if (!pair.starts_with(concat(key, "-"))) continue;
    for (const char* kind : {"-ave", "-epo", "-raw"}) {
      if (pair.ends_with(kind) && pair.size() > key.size() + 5) pair.resize(pair.size() - 4);
    }
    return pair.substr(key.size() + 1);
  }
  return {};
}

}  // namespace sourcescope
