#include "core/io/common/recognition.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/file_set.h"
#include "core/io/common/unread_formats.h"
#include "core/io/layouts/placement.h"

namespace sourcescope::formats {
namespace {

// Many makers use these two endings, and some have no signature by which to tell their files.
void refuseSharedEnding(const Path& path) {
  if (extensionOf(path) == ".eeg") {
    throw InputError(
        "If this holds BrainVision's samples, the .vhdr that it belongs to is missing. It is not Nihon "
        "Kohden's. Nicolet, Natus, Deltamed and Compumedics name files .eeg too: export those as EDF+.");
  }
  if (extensionOf(path) == ".dat") {
    throw InputError(
        "The header that this file belongs to is missing: a Persyst .lay, a Curry .dap, a BrainVision .vhdr "
        "or "
        "an EEGLAB .set. Keep the files of a recording together.");
  }
}

[[noreturn]] void refuseUnknownFormat(const Path& path, const std::vector<FileFormat>& readers) {
  if (isNamedAsLayout(path))
    throw InputError("This is a sensor layout. Open its recording first, and give this file as the layout.");
  refuseSharedEnding(path);
  std::vector<std::string> titles;
  for (const FileFormat& format : readers) {
    if (std::ranges::count(format.companions, extensionOf(path)) > 0) {
      throw InputError(concat("The ", format.extensions.front(),
                              " that this file belongs to is missing. Keep the files of a ", format.title,
                              " recording together."));
    }
    titles.push_back(format.title);
  }
  throw InputError(
      concat("This is not a recording in a known format. Export it as one of: ", join(titles, ", "), "."));
}

const FileFormat* readerByName(const Path& path, const std::vector<FileFormat>& readers) {
  const std::string name = lowerCase(path.filename().string());
  std::error_code error;
  for (const FileFormat& format : readers) {
    for (const std::string& ending : format.extensions) {
      if (name.ends_with(ending) && (!format.isFolder || std::filesystem::is_directory(path, error)))
        return &format;
    }
  }
  for (const FileFormat& format : readers) {
    if (format.recognisesName && format.recognisesName(path)) return &format;
  }
  return nullptr;
}

bool isCompanionElsewhere(const Path& path, const FileFormat& named, const std::vector<FileFormat>& readers) {
  return std::ranges::any_of(readers, [&](const FileFormat& other) {
    return &other != &named && std::ranges::count(other.companions, extensionOf(path)) > 0;
  });
}

}  // namespace

// The name decides, unless the format has a signature that the file lacks and the content tells another.
FileFormat readerFor(const Path& path) {
  std::vector<FileFormat> readers = fileFormats();
  std::erase_if(readers, [](const FileFormat& format) { return !format.read; });
  if (const auto refusal = unreadByContent(path)) throw InputError(*refusal);
  const FileFormat* named = readerByName(path, readers);
  if (named != nullptr && (named->isFolder || !named->recognisesStart)) return *named;

  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    if (const auto refusal = unreadByName(path)) throw InputError(*refusal);
  }
  const std::string start = InputFile(path).start(FileFormat::kSignatureBytes);
  if (named != nullptr && named->recognisesStart(start)) return *named;
  for (const FileFormat& format : readers) {
    if (format.recognisesStart && format.recognisesStart(start)) return format;
  }
  // Its reader can say best what is wrong, or unpack it.
  if (named != nullptr && !isCompanionElsewhere(path, *named, readers)) return *named;
  if (const auto refusal = unreadByName(path)) throw InputError(*refusal);
  refuseUnknownFormat(path, readers);
}

}  // namespace sourcescope::formats
