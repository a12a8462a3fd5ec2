#include "core/io/cortex/file_set.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/base/units.h"

namespace sourcescope::cortical {
namespace {

using NameWords = std::vector<std::string>;

struct NamedFile {
  Path path;
  int side = 0;
  Part part = Part::Other;
  bool gifti = false;
  CortexFileSet::Naming naming = CortexFileSet::Naming::Plain;
  /// The rest of the name, such as the subject and the mesh, which the files of a set share.
  NameWords key;
};

bool isAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool holdsWord(const NameWords& words, std::string_view word) {
  return std::ranges::find(words, word) != words.end();
}

// BIDS's pairs, such as "sub-01", stay one word.
NameWords wordsOfName(const std::string& name) {
  NameWords words;
  for (const std::string& piece : split(replaceAll(name, "_", "."), '.')) {
    const NameWords parts = split(piece, '-');
    const bool pair =
        parts.size() == 2 && isAmong(parts[0], {"sub", "ses", "run", "acq", "rec", "space", "den", "tpl"});
    for (const std::string& word : pair ? NameWords{piece} : parts) {
      if (!word.empty()) words.push_back(word);
    }
  }
  return words;
}

Part partNamed(std::string_view word) {
  if (word == "white") return Part::White;
  if (word == "smoothwm") return Part::SmoothWhite;
  if (isAmong(word, {"midthickness", "graymid", "central"})) return Part::Middle;
  if (word == "pial") return Part::Pial;
  if (isAmong(word, {"inflated", "infl"})) return Part::Inflated;
  if (word == "sphere") return Part::Sphere;
  if (word == "sulc") return Part::Sulc;
  return isAmong(word, {"curv", "curvature"}) ? Part::Curv : Part::Other;
}

// Takes the last such word out, and returns it in lower case.
template <typename Test>
std::string takeWord(NameWords& words, Test test) {
  for (Index i = std::ssize(words) - 1; i >= 0; --i) {
    std::string word = lowerCase(words[i]);
    if (!test(word)) continue;
    words.erase(words.begin() + i);
    return word;
  }
  return {};
}

// Nothing for a name without a side.
std::optional<NamedFile> namedFile(const Path& path) {
  const std::string name = path.filename().string();
  if (name.starts_with('.')) return std::nullopt;
  NamedFile file;
  file.path = path;
  file.key = wordsOfName(name);
  const auto take = [&](std::initializer_list<std::string_view> wanted) {
    return takeWord(file.key, [&](const std::string& word) { return isAmong(word, wanted); });
  };
  std::string side = take({"lh", "rh"});
  if (side.empty()) side = take({"left", "right"});
  if (side.empty()) side = take({"l", "r"});
  if (side.empty()) return std::nullopt;
  file.side = side[0] == 'l' ? 0 : 1;
  if (side.size() == 1) file.naming = CortexFileSet::Naming::Hcp;
  if (!take({"hemi"}).empty()) file.naming = CortexFileSet::Naming::Bids;
  take({"gz"});
  file.gifti = !take({"gii"}).empty();
  if (!take({"annot"}).empty() || lowerCase(name).find(".label.gii") != std::string::npos) {
    file.part = Part::Labels;
  } else {
    file.part =
        partNamed(takeWord(file.key, [](const std::string& word) { return partNamed(word) != Part::Other; }));
  }
  if (file.part == Part::Sphere && !take({"reg"}).empty()) {
    file.part = Part::Registered;
    take({"space-fsaverage"});
  }
  // Since FreeSurfer 7, lh.pial is a link to lh.pial.T1, and copies often lose it.
  if (file.part == Part::Pial && !file.gifti) take({"t1"});
  while (!take({"surf", "shape", "label", "desc", "dseg", "atlas", "seg"}).empty()) {
  }
  return file;
}

void addNamedFiles(const Path& folder, bool onlyLabels, std::vector<NamedFile>& files) {
  std::set<Path> paths;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error), end;
       !error && entry != end; entry.increment(error)) {
    if (std::error_code broken; entry->is_regular_file(broken))
      paths.insert(folder / entry->path().filename());
  }
  if (error && !onlyLabels) throw InputError(concat("The folder cannot be read: ", error.message(), "."));
  for (const Path& path : paths) {
    const auto file = namedFile(path);
    if (file && (!onlyLabels || file->part == Part::Labels)) files.push_back(*file);
  }
}

std::string lastName(const Path& folder) {
  return (folderAbove(folder / "x")).filename().string();
}

Path surfaceFolder(const Path& path, bool isFolder) {
  Path folder = isFolder ? path : path.parent_path();
  std::error_code missing;
  if (lastName(folder) == "label" && is_directory(folderAbove(folder) / "surf", missing))
    return folderAbove(folder) / "surf";
  for (const char* inner : {"surf", "anat"}) {
    if (isFolder && is_directory(folder / inner, missing)) return folder / inner;
  }
  return folder;
}

NameWords wordsBeyond(NameWords words, const NameWords& others) {
  std::erase_if(words, [&](const std::string& word) { return holdsWord(others, word); });
  return words;
}

// The surface for the sources. Of several sets, that with the plainest name or the nearest to the chosen
// file's.
const NamedFile& mainFile(const std::vector<NamedFile>& files, const std::optional<NamedFile>& chosen,
                          std::vector<std::string>& notes) {
  const NameWords wanted = chosen ? chosen->key : NameWords();
  const auto rank = [&](const NamedFile* file) {
    return std::tuple(wordsBeyond(wanted, file->key).size(), wordsBeyond(file->key, wanted).size(),
                      file->part, file->gifti != (chosen && chosen->gifti));
  };
  std::vector<const NamedFile*> surfaces;
  for (const NamedFile& file : files) {
    // FreeSurfer's surf is full of names such as lh.white.H, which are no surfaces.
    const bool isChosen = chosen && file.path.filename() == chosen->path.filename();
    if (file.part <= Part::Pial && (file.gifti || file.key.empty() || isChosen)) surfaces.push_back(&file);
  }
  if (surfaces.empty() && chosen && chosen->part == Part::Other) return *chosen;
  if (surfaces.empty()) {
    throw InputError(
        "There is no white surface here. Choose a FreeSurfer subject's folder, or a folder with files such "
        "as "
        "lh.white.gii and rh.white.gii.");
  }
  const NamedFile* best = *std::ranges::min_element(surfaces, {}, rank);
  for (const NamedFile* other : surfaces) {
    if (other->key == best->key || std::get<0>(rank(other)) > std::get<0>(rank(best))) continue;
    const std::string both = concat(best->path.filename().string(), " and ", other->path.filename().string());
    if (std::get<1>(rank(other)) == std::get<1>(rank(best)))
      throw InputError(
          concat("The folder holds several cortices, such as ", both, ". Choose one of their files."));
    if (!chosen && notes.empty())
      notes.push_back(concat("The folder holds several cortices, such as ", both, ". The first is used."));
  }
  return *best;
}

// In the format of `main` where there is a choice. A side that has no such file is empty.
FilePair pairOf(const std::vector<NamedFile>& files, Part part, const NameWords& key, const NamedFile& main) {
  FilePair pair;
  for (const bool sameFormat : {true, false}) {
    for (const NamedFile& file : files) {
      if (file.part == part && file.key == key && (file.gifti == main.gifti) == sameFormat &&
          pair.at(file.side).empty())
        pair.at(file.side) = file.path;
    }
  }
  return pair;
}

bool isWholePair(const FilePair& pair, std::vector<std::string>& notes) {
  if (pair[0].empty() != pair[1].empty())
    notes.push_back(
        concat(pair[0].string(), pair[1].string(), " is left out, since the other hemisphere has none."));
  return !pair[0].empty() && !pair[1].empty();
}

void addParcellations(const std::vector<NamedFile>& files, const NamedFile& main, CortexFileSet& set) {
  std::set<NameWords> seen;
  for (const NamedFile& file : files) {
    const bool belongs = !file.gifti || wordsBeyond(main.key, file.key).empty();
    if (file.part != Part::Labels || !belongs || !seen.insert(file.key).second) continue;
    const FilePair pair = pairOf(files, Part::Labels, file.key, main);
    if (!isWholePair(pair, set.notes)) continue;
    // FreeSurfer's names stay as they are, with their underscores.
    const std::string stem = file.path.stem().string();
    std::string name =
        !file.gifti && stem.find("h.") == 1 ? stem.substr(3) : join(wordsBeyond(file.key, main.key), ".");
    set.parcellations.emplace_back(name.empty() ? "labels" : name, pair);
  }
  std::ranges::stable_sort(set.parcellations, {}, [](const auto& entry) {
    return std::pair(!entry.first.starts_with("aparc"), lowerCase(entry.first));
  });
}

void readNaming(const Path& folder, const NamedFile& main, CortexFileSet& set) {
  const std::string own = lastName(folder);
  if (own == "surf") set.subject = folderAbove(folder);
  set.name = own == "surf" || own == "anat" ? lastName(folderAbove(folder)) : own;
  set.naming = main.naming;
  set.namedAsFsaverage = set.name.starts_with("fsaverage");
  // HCP keeps the same names in T1w and in MNINonLinear.
  set.namedAsMni = own == "MNINonLinear" || lastName(folderAbove(folder)) == "MNINonLinear";
  for (const std::string& word : main.key) {
    if (word.starts_with("sub-") || word.starts_with("tpl-")) set.name = word;
    if (word.starts_with("tpl-fsaverage")) set.namedAsFsaverage = true;
    if (word.starts_with("space-MNI") || word.starts_with("tpl-MNI") || word == "tpl-fsLR")
      set.namedAsMni = true;
  }
  if (main.naming == CortexFileSet::Naming::Hcp && !main.key.empty()) set.name = main.key.front();
}

CortexFileSet findSet(const Path& path) {
  std::error_code missing;
  if (!exists(path, missing)) throw InputError("The file or folder does not exist. Check its name.");
  const bool isFolder = is_directory(path, missing);
  const std::optional<NamedFile> chosen = isFolder ? std::nullopt : namedFile(path);
  if (!isFolder && !chosen) {
    throw InputError(
        "Its name tells no hemisphere, so the other files of a cortex cannot be found. Choose a file such as "
        "lh.white, white_left.gii or a -src.fif.");
  }
  const Path folder = surfaceFolder(path, isFolder);
  std::vector<NamedFile> files;
  addNamedFiles(folder, false, files);
  if (lastName(folder) == "surf") addNamedFiles(folderAbove(folder) / "label", true, files);

  CortexFileSet set;
  const NamedFile& main = mainFile(files, chosen, set.notes);
  set.mainPart = main.part;
  set.main = pairOf(files, main.part, main.key, main);
  if (set.main[0].empty() || set.main[1].empty()) {
    throw InputError(concat("There is ", main.path.filename().string(), ", but no such file of the ",
                            main.side == 0 ? "right" : "left", " hemisphere. Put both into one folder."));
  }
  for (const Part part :
       {Part::Pial, Part::Inflated, Part::Sphere, Part::Registered, Part::Sulc, Part::Curv}) {
    const FilePair pair = pairOf(files, part, main.key, main);
    if (isWholePair(pair, set.notes)) set.others[part] = pair;
  }
  addParcellations(files, main, set);
  readNaming(folder, main, set);
  return set;
}

}  // namespace

CortexFileSet findCortexFiles(const Path& path) {
  return namingFile(path.string(), [&] { return findSet(path); });
}

Path folderAbove(const Path& path) {
  std::error_code unknown;
  const Path whole = absolute(path.empty() ? "." : path, unknown).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).parent_path();
}

}  // namespace sourcescope::cortical
