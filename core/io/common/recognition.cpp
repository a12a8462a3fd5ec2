#include "core/io/common/recognition.h"

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/layouts/placement.h"

namespace sourcescope::formats {
namespace {

[[noreturn]] void refuseUnknownFormat(const Path& path, const std::vector<FileFormat>& readers) {
  if (isNamedAsLayout(path))
    throw InputError("This is a sensor layout. Open its recording first, and give this file as the layout.");
  std::vector<std::string> titles;
  for (const FileFormat& format : readers) {
    if (std::ranges::count(format.companions, lowerCase(path.extension().string())) > 0) {
      throw InputError(concat("The ", format.extensions.front(),
                              " that this file belongs to is missing. Keep the files of a ", format.title,
                              " recording together."));
    }
    titles.push_back(format.title);
  }
  throw InputError(
      concat("This is not a recording in a known format. Export it as one of: ", join(titles, ", "), "."));
}

}  // namespace

// The ending decides, then the rest of the name, and then the content.
FileFormat readerFor(const Path& path) {
  std::vector<FileFormat> readers = fileFormats();
  std::erase_if(readers, [](const FileFormat& format) { return !format.read; });
  const std::string name = lowerCase(path.filename().string());
  std::error_code error;
  for (const FileFormat& format : readers) {
    for (const std::string& ending : format.extensions) {
      if (name.ends_with(ending) && (!format.isFolder || std::filesystem::is_directory(path, error)))
        return format;
    }
  }
  for (const FileFormat& format : readers) {
    if (format.recognisesName && format.recognisesName(path)) return format;
  }
  const std::string start = formats::InputFile(path).start(FileFormat::kSignatureBytes);
  for (const FileFormat& format : readers) {
    if (format.recognisesStart && format.recognisesStart(start)) return format;
  }
  refuseUnknownFormat(path, readers);
}

}  // namespace sourcescope::formats
