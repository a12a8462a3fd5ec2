#include "core/cohort/subject_search.h"

#include "core/base/text.h"
#include "core/cohort/recording_search.h"
#include "core/cohort/subject_table.h"
#include "core/io/anatomy_folders.h"
#include "core/io/json.h"

namespace sourcescope {
namespace {

// Files are of one subject when they agree in both.
struct SubjectPlace {
  std::string label;
  Path home;  // the folder that holds the subject's folder, or else the files

  [[nodiscard]] bool isLabelled() const { return label.starts_with("sub-"); }
  bool operator==(const SubjectPlace&) const = default;
};

SubjectPlace placeOfRecording(const Path& file) {
  SubjectPlace place{bidsEntity(file, "sub"), file.parent_path()};
  if (!place.label.empty()) place.label.insert(0, "sub-");
  Path folder = file.parent_path();
  for (int up = 0; up < 4 && folder.has_filename(); ++up, folder = folder.parent_path()) {
    const std::string name = folder.filename().string();
    if (place.label.empty() ? name.starts_with("sub-") : name == place.label)
      return {name, folder.parent_path()};
  }
  if (!place.label.empty()) return place;
  place.label = (lowerCase(file.extension().string()) == ".gz" ? file.stem() : file).stem().string();
  for (const char* kind : {"-ave", "_ave", "-epo", "_epo", "-raw", "_raw"}) {
    if (place.label.ends_with(kind) && place.label.size() > 4) place.label.resize(place.label.size() - 4);
  }
  return place;
}

// The files in `folder` whose names start with the label and end in one of `endings`.
std::vector<Path> filesOfLabel(const Path& folder, const std::string& label,
                               std::initializer_list<const char*> endings) {
  std::vector<Path> files = entriesOfFolder(folder);
  std::erase_if(files, [&](const Path& path) {
    const std::string name = path.filename().string();
    return !(name.starts_with(label + "_") || name.starts_with(label + "-")) ||
           std::ranges::none_of(endings, [&](const char* ending) { return name.ends_with(ending); });
  });
  return files;
}

std::optional<Path> conventionalMri(const SubjectPlace& place, const Path& run) {
  if (const Path folder = place.home / "derivatives" / "freesurfer" / place.label; freeSurferVolumeIn(folder))
    return folder;
  std::vector<Path> folders{run.parent_path(), place.home / place.label / "anat"};
  if (const std::string session = bidsEntity(run, "ses"); !session.empty())
    folders.push_back(place.home / place.label / ("ses-" + session) / "anat");
  for (const Path& session : entriesOfFolder(place.home / place.label)) folders.push_back(session / "anat");
  for (const Path& folder : folders) {
    if (const auto files = filesOfLabel(folder, place.label, {"_T1w.nii", "_T1w.nii.gz"}); !files.empty())
      return files.front();
  }
  return std::nullopt;
}

std::optional<Path> bidsEmptyRoom(const SubjectPlace& place, const Path& run) {
  const std::string name = run.filename().string();
  const size_t suffix = name.rfind("_meg");
  if (suffix == std::string::npos) return std::nullopt;
  try {
    const nlohmann::json named =
        parseJson(readFile(run.parent_path() / (name.substr(0, suffix) + "_meg.json")))
            .at("AssociatedEmptyRoom");
    const std::string path = (named.is_array() ? named.at(0) : named).get<std::string>();
    if (path != "n/a") return place.home / (path.starts_with("bids::") ? path.substr(6) : path);
  } catch (const InputError&) {  // The reader warns of a sidecar that it cannot use.
  } catch (const nlohmann::json::exception&) {
  }
  for (const Path& file : filesOfLabel(run.parent_path(), place.label, {name.substr(suffix).c_str()})) {
    if (bidsEntity(file, "task") == "noise") return file;
  }
  return std::nullopt;
}

class SubjectGatherer {
 public:
  explicit SubjectGatherer(std::vector<StudySubject>& subjects) : subjects_(subjects) {
    for (const StudySubject& subject : subjects) {
      places_.push_back(subject.runs.empty() ? SubjectPlace() : placeOfRecording(subject.runs.front().file));
      for (const SubjectRun& run : subject.runs) known_.insert(run.file);
    }
  }

  void add(const SubjectRow& row) {
    if (!known_.insert(row.file).second) return repeated_.push_back(Path(row.file).filename().string());
    const SubjectPlace place = placeOfRecording(row.file);
    auto index =
        static_cast<size_t>(std::ranges::find(subjects_, row.subject, &StudySubject::id) - subjects_.begin());
    if (row.subject.empty())
      index = place.isLabelled() ? std::ranges::find(places_, place) - places_.begin() : subjects_.size();
    if (index == subjects_.size()) {
      limits::require(kSubjects, static_cast<double>(index + 1));
      StudySubject subject{row.subject.empty() ? freeId(place) : row.subject};
      if (row.subject.empty() && !place.isLabelled())
        unlabelled_.push_back(Path(row.file).filename().string());
      addConventions(subject, place, row.file);
      subjects_.push_back(std::move(subject));
      places_.push_back(place);
    }
    subjects_[index].runs.push_back({row.file});
    applySubjectRow(subjects_[index], row);
  }

  Warnings readTraitsAgain() {
    for (size_t i = 0; i < subjects_.size(); ++i) takeTraits(subjects_[i], places_[i]);
    return warnings_;
  }

  Warnings finish() {
    if (!unlabelled_.empty() && std::ranges::any_of(places_, &SubjectPlace::isLabelled))
      warnings_.push_back(concat(
          "Taken for a subject, though not named sub-… like the others: ", listSome(unlabelled_), "."));

    if (!repeated_.empty())
      warnings_.push_back(concat("In the study already, and counted once: ", listSome(repeated_), "."));
    if (!namesakes_.empty())
      warnings_.push_back(
          concat("Taken for other people than their namesakes: ", listSome(namesakes_),
                 ". If they are the same, list the files in a table with the columns subject and file."));
    return warnings_;
  }

 private:
  std::string freeId(const SubjectPlace& place) {
    const auto isTaken = [&](const std::string& id) {
      return std::ranges::count(subjects_, id, &StudySubject::id) > 0;
    };
    std::string id = toUtf8(place.label);
    if (!isTaken(id)) return id;
    const std::string longer = id = toUtf8(concat(place.home.filename().string(), "/", place.label));
    for (int copy = 2; isTaken(id); ++copy) id = concat(longer, " (", copy, ")");
    namesakes_.push_back(id);
    return id;
  }

  void addConventions(StudySubject& subject, const SubjectPlace& place, const Path& run) {
    const auto beside = [&](const char* option, std::initializer_list<const char*> endings) {
      const std::vector<Path> files = filesOfLabel(run.parent_path(), place.label, endings);
      if (files.size() == 1) subject.own.emplace_back(option, files.front().string());
      if (files.size() > 1)
        warnings_.push_back(concat(subject.id, " has several files that could be its ", option,
                                   ", so none is used. Name one in a table."));
      return files.size() == 1;
    };
    if (const auto mri = conventionalMri(place, run)) {
      subject.own.emplace_back("mri", mri->string());
      beside("trans", {"-trans.fif", "_trans.fif"});
    }
    if (!beside("noise-cov", {"-cov.fif", "_cov.fif"})) {
      if (const auto room = bidsEmptyRoom(place, run))
        subject.own.emplace_back("noise-cov", room->lexically_normal().string());
    }
    takeTraits(subject, place);
  }

  void takeTraits(StudySubject& subject, const SubjectPlace& place) {
    const std::vector<SubjectRow>& rows = participantsIn(place.home);
    auto own = std::ranges::find(rows, place.label, &SubjectRow::subject);
    if (own == rows.end())
      own = std::ranges::find_if(
          rows, [&](const SubjectRow& row) { return namesSameSubject(row.subject, place.label); });
    if (own == rows.end()) return;
    // A cell that has become empty takes its old value with it. Other tables' columns stay.
    std::erase_if(subject.traits, [&](const auto& trait) {
      return std::ranges::any_of(rows,
                                 [&](const SubjectRow& row) { return row.traits.contains(trait.first); });
    });
    subject.traits.insert(own->traits.begin(), own->traits.end());
  }

  const std::vector<SubjectRow>& participantsIn(const Path& folder) {
    const auto [entry, isNew] = participants_.try_emplace(folder);
    try {
      if (std::error_code unreadable;
          isNew && std::filesystem::exists(folder / "participants.tsv", unreadable))
        entry->second = openSubjectTable(folder / "participants.tsv", false);
    } catch (const InputError& error) {
      warnings_.emplace_back(error.what());
    }
    return entry->second;
  }

  std::vector<StudySubject>& subjects_;
  std::vector<SubjectPlace> places_;  // one for each subject
  std::set<std::string> known_;
  std::map<Path, std::vector<SubjectRow>> participants_;
  std::vector<std::string> repeated_;
  std::vector<std::string> namesakes_;
  std::vector<std::string> unlabelled_;
  Warnings warnings_;
};

// Sessions and tasks are kept apart if any subject has several.
void nameParts(std::vector<StudySubject>& subjects) {
  std::vector<std::string> keys{"ses", "task"};
  std::erase_if(keys, [&](const std::string& key) {
    return std::ranges::all_of(subjects, [&](const StudySubject& subject) {
      return std::ranges::all_of(subject.runs, [&](const SubjectRun& run) {
        return bidsEntity(run.file, key) == bidsEntity(subject.runs.front().file, key);
      });
    });
  });
  for (StudySubject& subject : subjects) {
    for (SubjectRun& run : subject.runs) {
      std::vector<std::string> parts;
      for (const std::string& key : keys) {
        if (const std::string value = bidsEntity(run.file, key); !value.empty())
          parts.push_back(concat(key, "-", value));
      }
      if (!parts.empty() && (run.part.empty() || std::ranges::count(parts, run.part) > 0))
        run.part = join(parts, "/");
    }
  }
}

}  // namespace

Warnings readTraitsAgain(std::vector<StudySubject>& subjects) {
  return SubjectGatherer(subjects).readTraitsAgain();
}

Warnings addSubjects(std::vector<StudySubject>& subjects, const std::vector<std::string>& paths,
                     const Job& job) {
  SubjectGatherer gatherer(subjects);
  std::vector<Path> ofTraits;
  for (const std::string& given : paths) {
    Path path = std::filesystem::absolute(given).lexically_normal();
    if (!path.has_filename()) path = path.parent_path();
    if (isFolderOfRecordings(path)) {
      const std::vector<Path> found = findRecordings(path, job);
      if (found.empty())
        throw InputError(
            given + ": The folder holds no recording. Choose a study's folder, or the root of a BIDS tree.");
      for (const Path& file : found) gatherer.add({.file = file.string()});
    } else if (listsRecordings(path)) {
      const std::vector<SubjectRow> rows = openSubjectTable(path);
      for (const SubjectRow& row : rows) {
        if (!row.file.empty()) gatherer.add(row);
      }
      if (std::ranges::count(rows, "", &SubjectRow::file) > 0) ofTraits.push_back(path);
    } else {
      gatherer.add({.file = path.string()});
    }
  }
  Warnings warnings = gatherer.finish();
  for (const Path& table : ofTraits)
    std::ranges::copy(applySubjectTable(subjects, table), std::back_inserter(warnings));
  nameParts(subjects);
  return warnings;
}

}  // namespace sourcescope
