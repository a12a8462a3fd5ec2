#include "core/io/identity.h"

#include <deque>
#include <mutex>
#include "core/base/text.h"
#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"

namespace sourcescope {

namespace identities {
namespace {

struct Seen {
  FileStamp stamp;
  Fingerprint content;
  bool isText = false;
};

// Identities travel with every copy of a header, and are small. What they stand for is kept here.
class Memory {
 public:
  void add(const Seen& file) {
    constexpr size_t kMostFiles = 10'000;
    const std::scoped_lock lock(mutex_);
    files_.push_front(file);
    if (files_.size() > kMostFiles) files_.pop_back();
  }

  std::optional<Seen> find(const FileIdentity& file) {
    const std::scoped_lock lock(mutex_);
    const auto found =
        std::ranges::find_if(files_, [&](const Seen& seen) { return seen.stamp.identity == file; });
    return found == files_.end() ? std::nullopt : std::optional(*found);
  }

 private:
  std::mutex mutex_;
  std::deque<Seen> files_;
};

Memory& memory() {
  static Memory one;
  return one;
}

bool startsAsText(const SystemFile& file) {
  std::string bytes(1 << 12, '\0');
  std::error_code error;
  bytes.resize(file.readAt(0, bytes, error));
  return std::ranges::none_of(bytes, [](unsigned char byte) { return byte < '\t'; });
}

// Readers hold their files open, so only writing into the very file can change what they read.
class GuardedRaw : public Raw {
 public:
  GuardedRaw(std::shared_ptr<const Raw> samples, const std::vector<FileIdentity>& files)
      : samples_(std::move(samples)) {
    for (const FileIdentity& file : files) {
      if (const std::optional<Seen> seen = memory().find(file))
        files_.emplace_back(openForReading(file.path), *seen);
    }
  }

  [[nodiscard]] Index samples() const override { return samples_->samples(); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    // Before, since foreign bytes would be called damaged, and after, since they may have come meanwhile.
    requireUnchanged();
    Eigen::MatrixXf values = samples_->read(first, count);
    requireUnchanged();
    return values;
  }

 private:
  void requireUnchanged() const {
    const std::scoped_lock lock(mutex_);
    for (auto& [file, seen] : files_) {
      const std::optional<FileStamp> now = stampOf(file, seen.stamp.identity.path);
      if (!now || *now == seen.stamp) continue;
      if (!stillHolds(file, seen.content))
        throw InputError(
            "The recording has been overwritten since it was opened, so no more of it can be read. "
            "Open it again.");
      seen.stamp = *now;
    }
  }

  std::shared_ptr<const Raw> samples_;
  mutable std::mutex mutex_;
  mutable std::vector<std::pair<SystemFile, Seen>> files_;
};

}  // namespace
}  // namespace identities

std::optional<FileIdentity> identify(const std::string& path) {
  if (!stampOf(path)) return std::nullopt;
  const SystemFile file = openForReading(path);
  const std::optional<FileStamp> stamp = stampOf(file, path);
  if (!stamp) return std::nullopt;
  if (const std::optional<Fingerprint> content = fingerprintOf(file, stamp->identity.size))
    identities::memory().add({*stamp, *content, identities::startsAsText(file)});
  return stamp->identity;
}

std::optional<Fingerprint> contentAsRead(const FileIdentity& file) {
  const auto seen = identities::memory().find(file);
  return seen ? std::optional(seen->content) : std::nullopt;
}

void watchFiles(Stream& stream, const std::optional<FileIdentity>& main) {
  std::vector<FileIdentity> files;
  if (main) {
    if (fateOf(*main).kind != FileFate::Kind::Same)
      throw InputError("The file changed while it was being opened. Open it again.");
    files.push_back(*main);
  }
  for (const std::string& path : stream.header.files) {
    if (main && path == main->path) continue;
    if (const std::optional<FileIdentity> file = identify(path)) files.push_back(*file);
  }
  if (stream.header.continuous)
    stream.samples = std::make_shared<const identities::GuardedRaw>(stream.samples, essentialFiles(files));
  stream.header.identities = std::move(files);
}

std::string FileFate::describe() const {
  return concat(Path(path).filename().string(),
                kind == Kind::Gone ? " has been deleted or moved away" : " has been overwritten or replaced",
                " since it was opened.");
}

FileFate fateOf(const FileIdentity& file) {
  const auto seen = identities::memory().find(file);
  const std::optional<FileStamp> now = stampOf(file.path);
  const bool looksSame = now && now->identity == file;
  if (looksSame && (!seen || seen->stamp == now)) return {FileFate::Kind::Same, file.path};
  if (seen) {
    // A file that may no longer be opened, as after chmod, is judged by its looks.
    if (stillHolds(file.path, seen->content) || (looksSame && !openForReading(file.path).isOpen()))
      return {FileFate::Kind::Same, file.path};
    if (const auto name = presentNameOf(file); name && stillHolds(*name, seen->content))
      return {FileFate::Kind::Renamed, *name};
  }
  return {now ? FileFate::Kind::Changed : FileFate::Kind::Gone, file.path};
}

std::vector<FileIdentity> essentialFiles(const std::vector<FileIdentity>& files) {
  std::vector<FileIdentity> essential;
  const auto largest = std::ranges::max_element(files, {}, &FileIdentity::size);
  for (const FileIdentity& file : files) {
    const auto seen = identities::memory().find(file);
    if (essential.empty() || file == *largest || !seen || !seen->isText) essential.push_back(file);
  }
  return essential;
}

FileFate fateOfRecording(const std::vector<FileIdentity>& files) {
  std::vector<FileFate> fates;
  std::ranges::transform(essentialFiles(files), std::back_inserter(fates), fateOf);
  if (const auto lost = std::ranges::find_if(fates, &FileFate::isLost); lost != fates.end()) return *lost;
  return fates.empty() ? FileFate{} : fates.front();
}

std::vector<std::string> fingerprintsOf(const std::vector<FileIdentity>& files) {
  std::vector<std::string> texts;
  for (const FileIdentity& file : essentialFiles(files)) {
    if (const std::optional<Fingerprint> content = contentAsRead(file)) texts.push_back(content->text());
  }
  return texts;
}

bool matchFingerprints(const std::vector<FileIdentity>& files, const std::vector<std::string>& fingerprints) {
  return std::ranges::all_of(fingerprints, [&](const std::string& text) {
    const std::optional<Fingerprint> content = Fingerprint::parse(text);
    if (!content) return false;
    const Fingerprint wanted = *content;
    return std::ranges::any_of(files,
                               [&](const FileIdentity& file) { return stillHolds(file.path, wanted); });
  });
}

}  // namespace sourcescope
