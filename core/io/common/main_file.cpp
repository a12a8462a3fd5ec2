#include "core/io/common/main_file.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/io/common/bids.h"
#include "core/io/common/unread_formats.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace {

Path onlyRecording(const std::set<Path>& candidates) {
  if (candidates.size() == 1) return *candidates.begin();
  std::vector<std::string> names;
  names.reserve(candidates.size());
  for (const Path& path : candidates) names.push_back(path.filename().string());
  throw InputError(concat("Several recordings belong to it: ", listSome(names), ". Choose one of them."));
}

struct MainFileClaim {
  const FileFormat* format = nullptr;
  std::set<Path> mains;
};

bool readsMember(const MainFileClaim& claim, const Path& member) {
  if (!claim.format->read) return false;
  try {
    const Stream stream = claim.format->read(*claim.mains.begin(), {});
    return std::ranges::any_of(stream.header.files, [&](const std::string& file) {
      std::error_code error;
      return std::filesystem::equivalent(file, member, error);
    });
  } catch (const InputError&) {
    return false;
  }
}

// An export beside its original has the same stem, so several formats may claim one file of samples.
Path settleClaims(const std::vector<MainFileClaim>& claims, const Path& member) {
  for (const MainFileClaim& claim : claims) {
    if (claim.mains.contains(member)) return member;
  }
  for (const MainFileClaim& claim : claims) {
    if (claims.size() > 1 && readsMember(claim, member)) return onlyRecording(claim.mains);
  }
  return onlyRecording(claims.front().mains);
}

}  // namespace

Path mainFileOf(const Path& chosen) {
  std::error_code error;
  Path path = chosen.has_filename() ? chosen : chosen.parent_path();
  if (!std::filesystem::exists(path, error)) return path;
  std::vector<FileFormat> known = fileFormats();
  // A recording that is a folder has the first claim to the files in it.
  std::stable_partition(known.begin(), known.end(), std::mem_fn(&FileFormat::isFolder));
  std::vector<MainFileClaim> claims;
  for (const FileFormat& format : known) {
    if (!format.findMain) continue;
    const std::vector<Path> found = format.findMain(path);
    if (found.empty()) continue;
    if (format.isFolder) return onlyRecording({found.begin(), found.end()});
    claims.push_back({&format, {found.begin(), found.end()}});
  }
  if (!claims.empty()) return unreadByContent(path) ? path : settleClaims(claims, path);
  std::set<Path> described;
  for (const Path& recording : describedBySidecar(path)) described.insert(mainFileOf(recording));
  return described.empty() ? path : onlyRecording(described);
}

}  // namespace sourcescope::formats
