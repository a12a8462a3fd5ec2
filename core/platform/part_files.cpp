#include "core/platform/part_files.h"

#include <chrono>
#include <random>
#include "core/base/text.h"

namespace sourcescope {

namespace {

constexpr std::string_view kPartStart = ".sourcescope-";
constexpr std::string_view kPartEnd = ".part";

}  // namespace

std::filesystem::path newPartIn(const std::filesystem::path& folder, std::int64_t process) {
  // Machines that share a folder may share process numbers too.
  return folder / concat(kPartStart, process, "-", std::random_device()(), kPartEnd);
}

std::vector<std::filesystem::path> oldPartsIn(const std::filesystem::path& folder) {
  constexpr auto kOldEnough = std::chrono::hours(1);
  std::vector<std::filesystem::path> parts;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (!name.starts_with(kPartStart) || !name.ends_with(kPartEnd)) continue;
    const auto written = entry->last_write_time(error);
    if (!error && written <= std::filesystem::file_time_type::clock::now() - kOldEnough)
      parts.push_back(entry->path());
  }
  return parts;
}

}  // namespace sourcescope
