#include "core/io/format.h"

#include <algorithm>
#include <mutex>
#include <stdexcept>
#include "core/base/text.h"

namespace sourcescope {

namespace formats {

// Declares the function too, so that a format needs no header and only its one line here.
#define SOURCESCOPE_FORMAT(describe) \
  {                                  \
    extern FileFormat describe();    \
    list.push_back(describe());      \
  }

// In the order of the dialogs. The first that is written is the default there.
std::vector<FileFormat> builtInFormats() {
  std::vector<FileFormat> list;
  SOURCESCOPE_FORMAT(fifFormat)
  SOURCESCOPE_FORMAT(edfFormat)
  SOURCESCOPE_FORMAT(brainVisionFormat)
  SOURCESCOPE_FORMAT(eeglabFormat)
  SOURCESCOPE_FORMAT(ctfFormat)
  SOURCESCOPE_FORMAT(kitFormat)
  SOURCESCOPE_FORMAT(magnesFormat)
  SOURCESCOPE_FORMAT(neuroscanFormat)
  SOURCESCOPE_FORMAT(nihonKohdenFormat)
  SOURCESCOPE_FORMAT(persystFormat)
  SOURCESCOPE_FORMAT(micromedFormat)
  SOURCESCOPE_FORMAT(nicoletFormat)
  SOURCESCOPE_FORMAT(egiMffFormat)
  SOURCESCOPE_FORMAT(egiBinaryFormat)
  SOURCESCOPE_FORMAT(curryFormat)
  SOURCESCOPE_FORMAT(gdfFormat)
  SOURCESCOPE_FORMAT(xdfFormat)
  SOURCESCOPE_FORMAT(besaFormat)
  SOURCESCOPE_FORMAT(fieldTripFormat)
  SOURCESCOPE_FORMAT(sampleTableFormat)
  SOURCESCOPE_FORMAT(sampleArrayFormat)
  return list;
}

#undef SOURCESCOPE_FORMAT

}  // namespace formats

namespace {

struct FormatRegistry {
  std::mutex mutex;
  std::vector<FileFormat> list = formats::builtInFormats();
};

FormatRegistry& formatRegistry() {
  static FormatRegistry registry;
  return registry;
}

std::vector<WrittenVariant> writtenVariantsOf(const FileFormat& format) {
  if (!format.write) return {};
  if (format.writtenAs.empty()) return {WrittenVariant{format.title, format.extensions}};
  return format.writtenAs;
}

// The earlier format would get all files of such an ending.
void requireFreeEndings(const std::vector<std::string>& endings, const std::vector<std::string>& taken,
                        const std::string& owner) {
  for (const std::string& ending : endings) {
    if (std::ranges::any_of(taken, [&](const std::string& other) { return ending.ends_with(other); }))
      throw std::invalid_argument(concat("The ending ", ending, " already belongs to ", owner, "."));
  }
}

void requireCompleteFormat(const FileFormat& format) {
  const auto usable = [](const std::vector<std::string>& endings) {
    return !endings.empty() && std::ranges::all_of(endings, [](const std::string& ending) {
      return !ending.empty() && ending == lowerCase(ending);
    });
  };
  if (format.title.empty() || !(format.read || format.write) || !usable(format.extensions) ||
      !std::ranges::all_of(format.writtenAs, usable, &WrittenVariant::extensions)) {
    throw std::invalid_argument("A format needs a title, endings in lower case, and a reader or a writer.");
  }
}

}  // namespace

std::vector<std::string> writtenEndingsOf(const FileFormat& format) {
  std::vector<std::string> endings;
  for (const WrittenVariant& variant : writtenVariantsOf(format))
    std::ranges::copy(variant.extensions, std::back_inserter(endings));
  return endings;
}

std::vector<FileFormat> fileFormats() {
  FormatRegistry& registry = formatRegistry();
  const std::scoped_lock lock(registry.mutex);
  return registry.list;
}

std::vector<FileFormat> readableFormats() {
  std::vector<FileFormat> list = fileFormats();
  std::erase_if(list, [](const FileFormat& format) { return !format.read; });
  for (FileFormat& format : list) std::ranges::copy(format.companions, std::back_inserter(format.extensions));
  return list;
}

std::vector<FileFormat> writableFormats() {
  std::vector<FileFormat> list;
  for (const FileFormat& format : fileFormats()) {
    for (const WrittenVariant& variant : writtenVariantsOf(format)) {
      FileFormat& entry = list.emplace_back(format);
      entry.title = variant.title;
      entry.extensions = variant.extensions;
    }
  }
  return list;
}

void registerFormat(FileFormat format) {
  requireCompleteFormat(format);
  FormatRegistry& registry = formatRegistry();
  const std::scoped_lock lock(registry.mutex);
  for (const FileFormat& other : registry.list) {
    if (other.title == format.title)
      throw std::invalid_argument(concat("There is already a format ", format.title, "."));
    if (format.read && other.read) requireFreeEndings(format.extensions, other.extensions, other.title);
    requireFreeEndings(writtenEndingsOf(format), writtenEndingsOf(other), other.title);
  }
  registry.list.push_back(std::move(format));
}

void unregisterFormat(const std::string& title) {
  FormatRegistry& registry = formatRegistry();
  const std::scoped_lock lock(registry.mutex);
  std::erase_if(registry.list, [&](const FileFormat& format) { return format.title == title; });
}

}  // namespace sourcescope
