#include "core/io/disk_cache.h"

#include <zlib.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/io/output.h"
#include "core/platform/named_files.h"

namespace sourcescope {

namespace {

constexpr std::string_view kCacheEnding = ".cache";

// The name is in it, so that an entry under another's name is not taken for that one.
std::string cacheHeading(const std::string& name, std::string_view content) {
  return concat("Sourcescope cache 1 ", name, " ",
                crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size()));
}

}  // namespace

std::optional<std::string> DiskCache::find(const std::string& name) const {
  const Path path = folder_ / concat(name, kCacheEnding);
  const std::optional<SizeAndTime> state = sizeAndTimeOf(path);
  if (!state || state->size > budget_) return std::nullopt;
  std::string content(state->size, 0);
  std::error_code error;
  if (openForReading(path).readAt(0, content, error) != state->size) return std::nullopt;
  const size_t end = content.find('\n');
  if (end == std::string::npos ||
      content.compare(0, end, cacheHeading(name, std::string_view(content).substr(end + 1))) != 0)
    return std::nullopt;
  std::filesystem::last_write_time(path, std::filesystem::file_time_type::clock::now(), error);
  return content.erase(0, end + 1);
}

bool DiskCache::put(const std::string& name, std::string_view content) const {
  const std::string heading = cacheHeading(name, content) + "\n";
  const std::int64_t size = std::ssize(heading) + std::ssize(content);
  if (size > budget_) return false;
  std::error_code error;
  // The entries tell the shape of a patient's head.
  if (std::filesystem::create_directories(folder_, error))
    std::filesystem::permissions(folder_, std::filesystem::perms::owner_all, error);
  trim(budget_ - size);
  try {
    OutputFile file(folder_ / concat(name, kCacheEnding));
    file.append(heading);
    file.append(content);
    file.commit();
  } catch (const InputError&) {
    return false;
  }
  return true;
}

std::int64_t DiskCache::trim(std::int64_t bytes) const {
  std::vector<std::pair<SizeAndTime, Path>> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder_, error), end; entry != end; entry.increment(error)) {
    const std::optional<SizeAndTime> state = sizeAndTimeOf(entry->path());
    if (state && entry->path().extension() == kCacheEnding) entries.emplace_back(*state, entry->path());
  }
  std::ranges::sort(entries, std::greater(), [](const auto& entry) { return entry.first.modified; });
  std::int64_t total = 0;
  std::int64_t freed = 0;
  for (const auto& [state, path] : entries) {
    if ((total += state.size) > bytes && std::filesystem::remove(path, error)) freed += state.size;
  }
  return freed;
}

}  // namespace sourcescope
