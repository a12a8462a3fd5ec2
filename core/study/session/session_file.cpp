#include "core/study/session/session_file.h"

#include <zlib.h>
#include <fstream>
#include <mutex>
#include "core/io/anatomy_folders.h"
#include "core/io/dicom/dicom_series.h"
#include "core/io/inputs.h"
#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"
#include "core/study/session/session_text.h"

namespace sourcescope {

namespace {

bool isThere(const Path& path) {
  std::error_code unreadable;
  return std::filesystem::exists(path, unreadable);
}

// Without its checksum; nothing for what is not a regular file.
std::optional<FileMark> glanceAt(const std::string& path) {
  const std::optional<SizeAndTime> file = sizeAndTimeOf(path);
  if (!file) return std::nullopt;
  return FileMark{path, file->size, file->modified};
}

// A recording may take seconds to read, and is marked at every save, so the answers are kept.
std::uint32_t checksumOf(const FileMark& file, const Job& job) {
  static std::mutex mutex;
  static std::map<std::tuple<std::string, std::int64_t, std::int64_t, std::uint64_t, std::int64_t>,
                  std::uint32_t>
      known;
  // A file that takes another's place may have its size and its time.
  const FileStamp stamp = stampOf(file.path).value_or(FileStamp{});
  const std::tuple key(file.path, file.size, file.modified, stamp.identity.number, stamp.touched);
  if (const std::scoped_lock lock(mutex); known.contains(key)) return known.at(key);
  std::ifstream stream(file.path, std::ios::binary);
  std::vector<char> piece(1 << 20);
  std::uint32_t checksum = 0;
  for (std::int64_t done = 0; done < file.size; done += stream.gcount()) {
    job.report("Checking the files", static_cast<double>(done) / static_cast<double>(file.size));
    if (stream.read(piece.data(), std::ssize(piece)).gcount() == 0)
      throw InputError(file.path +
                       ": The file cannot be read to its end. "
                       "Check its permissions and its disk.");
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(piece.data()), stream.gcount());
  }
  const std::scoped_lock lock(mutex);
  return known[key] = checksum;
}

// A folder stands for files in it, and a DICOM file for its series.
std::set<std::string> withFoldersListed(const std::vector<std::string>& paths, const Job& job) {
  std::set<std::string> files;
  for (const std::string& path : paths) {
    std::error_code noFolder;
    const Path absolute = std::filesystem::absolute(path, noFolder).lexically_normal();
    files.insert(absolute.string());
    for (const Path& file : filesBehind(absolute, job)) files.insert(file.string());
  }
  return files;
}

// Where `path` is once the folder `from` has become `to`; nothing if it does not lie in it.
std::optional<std::string> movedWithFolder(const Path& path, const Path& from, const Path& to) {
  const Path inside = path.lexically_relative(from);
  if (inside.empty() || inside == "." || *inside.begin() == "..") return std::nullopt;
  return (to / inside).lexically_normal().string();
}

}  // namespace

bool isNamedAsSession(const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  return name.ends_with(kSessionEnding) || name.ends_with(kRecordEnding);
}

void markFiles(Session& session, const std::vector<std::string>& companions, const Job& job) {
  std::vector<std::string> paths = pathsOf(session);
  std::ranges::remove_copy(companions, std::back_inserter(paths), "");
  session.marks.clear();
  for (const std::string& path : withFoldersListed(paths, job)) {
    std::optional<FileMark> mark = glanceAt(path);
    if (!mark || isNamedAsSession(path)) continue;
    mark->checksum = checksumOf(*mark, job);
    session.marks.push_back(*mark);
  }
}

void saveSession(const Path& path, const Session& session) {
  std::vector<std::string> inputs = pathsOf(session);
  for (const FileMark& mark : session.marks) inputs.push_back(mark.path);
  requireNotAnInput(path, inputs);
  writeFile(path, namingFile(path, [&] { return formatSession(session, path.parent_path()); }));
}

Session openSession(const Path& path) {
  return namingFile(path, [&] {
    const std::string text = readFile(path);
    Session session = parseSession(text, path.parent_path());
    std::error_code unreadable;
    if (!std::filesystem::is_symlink(path, unreadable) || missingFiles(session).empty()) return session;
    // In a DataLad dataset the files lie beside the link; for a shortcut, beside its target.
    Session atTarget = parseSession(text, std::filesystem::canonical(path, unreadable).parent_path());
    return missingFiles(atTarget).size() < missingFiles(session).size() ? atTarget : session;
  });
}

std::vector<std::string> missingFiles(const Session& session) {
  Session needed = session;
  // A study goes on without some of its subjects. Only when all are gone has it moved.
  const auto hasFile = [](const StudySubject& subject) {
    return std::ranges::any_of(subject.runs, isThere, &SubjectRun::file);
  };
  if (needed.study && std::ranges::any_of(needed.study->subjects, hasFile)) needed.study->subjects.clear();
  std::vector<std::string> paths = pathsOf(std::move(needed));
  std::erase_if(paths, isThere);
  return paths;
}

bool hasMovedTo(const Session& session, const std::string& from, const std::string& to) {
  const auto isOfIt = [&](const FileMark& mark) {
    return mark.path == from || movedWithFolder(mark.path, from, to);
  };
  if (isThere(from) || std::ranges::none_of(session.marks, isOfIt)) return false;
  const bool isFolder = std::ranges::count(session.marks, from, &FileMark::path) == 0;
  // Two subjects' headers may be the same, so the files that only the reader names must match too.
  const std::vector<std::string> named = pathsOf(session);
  return std::ranges::all_of(session.marks, [&](const FileMark& mark) {
    const bool companion = !isFolder && std::ranges::count(named, mark.path) == 0 &&
                           Path(mark.path).parent_path() == Path(from).parent_path();
    if (!isOfIt(mark) && !companion) return true;
    const Path beside = Path(to).parent_path() / Path(mark.path).filename();
    const std::optional<FileMark> found =
        glanceAt(companion ? beside.string() : movedWithFolder(mark.path, from, to).value_or(to));
    return found && found->size == mark.size && checksumOf(*found, {}) == mark.checksum;
  });
}

void relocateFile(Session& session, const std::string& from, const std::string& to) {
  const Path oldFolder = Path(from).parent_path();
  const Path newFolder = Path(to).parent_path();
  const auto follow = [&, old = from](std::string& path) {
    if (path == old) {
      path = to;
      return;
    }
    const Path beside = (newFolder / Path(path).lexically_relative(oldFolder)).lexically_normal();
    const Path moved = movedWithFolder(path, old, to).value_or(beside.string());
    if (!isThere(path) && isThere(moved)) path = moved.string();
  };
  forEachPath(session, follow);
  for (FileMark& mark : session.marks) follow(mark.path);
}

Warnings changedFiles(const Session& session, const std::vector<std::string>& files, const Job& job) {
  const std::set<std::string> wanted = withFoldersListed(files, job);
  // A file that has gone is in no listing.
  std::set<Path> listed;
  for (const std::string& file : files) {
    std::error_code unreadable;
    const Path absolute = std::filesystem::absolute(file, unreadable).lexically_normal();
    listed.insert(isDicomFile(absolute) ? absolute.parent_path() : absolute);
  }
  Warnings warnings;
  for (const FileMark& mark : session.marks) {
    const auto holdsIt = [&](const Path& folder) {
      return movedWithFolder(mark.path, folder, {}).has_value();
    };
    const std::optional<FileMark> now = glanceAt(mark.path);
    if (!wanted.contains(mark.path) && (now || std::ranges::none_of(listed, holdsIt))) continue;
    // A copy has another time, and the same content.
    if (now && now->size == mark.size &&
        (now->modified == mark.modified || checksumOf(*now, job) == mark.checksum))
      continue;
    warnings.push_back(concat(mark.path, now ? " has changed" : " has gone",
                              " since the session was saved, so the results may differ."));
  }
  // A series has hundreds of files.
  if (const size_t count = warnings.size(), most = 10; count > most + 1) {
    warnings.resize(most);
    warnings.push_back(concat(count - most, " more of the session's files have changed or gone."));
  }
  return warnings;
}

}  // namespace sourcescope
