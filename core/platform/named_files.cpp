#include "core/platform/named_files.h"

#include "core/platform/file_stamp.h"

namespace sourcescope {

std::optional<SizeAndTime> sizeAndTimeOf(const std::filesystem::path& path) {
  const std::optional<FileStamp> stamp = stampOf(path);
  if (!stamp) return std::nullopt;
  return SizeAndTime{stamp->identity.size, stamp->identity.modified};
}

}  // namespace sourcescope
