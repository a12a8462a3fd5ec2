#include <set>
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/file_set.h"

namespace sourcescope::formats {
namespace {

std::vector<Path> findBrainVisionHeader(const Path& member) {
  const std::set<std::string> memberEndings{".vmrk", ".amrk", ".eeg", ".dat", ".seg", ".avg", ".txt"};
  const std::string extension = extensionOf(member);
  if (!memberEndings.contains(extension)) return {};
  // EEGLAB names its samples so too, and its set comes first.
  if (extension == ".dat" && findWithEnding(member, {".set"})) return {};
  return noneOrOne(brainvision::findHeader(member));
}

}  // namespace

FileFormat brainVisionFormat() {
  return {.title = "BrainVision",
          .extensions = {".vhdr", ".ahdr"},
          .companions = {".vmrk", ".amrk", ".eeg"},
          .mimeTypes = {{.name = "application/x-brainvision-header",
                         .comment = "BrainVision recording",
                         .extensions = {".vhdr", ".ahdr"},
                         .parent = "text/plain"}},
          .findMain = findBrainVisionHeader,
          .read = brainvision::readStream,
          .write = brainvision::writeStream,
          .holds = Holds::Electrodes,
          .writtenAs = {{.title = "BrainVision", .extensions = {".vhdr"}}}};
}

}  // namespace sourcescope::formats
