#include "core/io/common/losses.h"
#include "core/io/fif/contents.h"
#include "core/io/fif/reader.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"

namespace sourcescope::formats {
namespace {

void writeAnyFif(const Export& out) {
  const Recording& recording = out.stream.header;
  const bool epoched = !recording.epochs.empty();
  if (recording.startClock && !fif::storedDate(recording))
    out.warnings.emplace_back("FIF holds dates from 1902 to 2037, so the clock is not written.");
  if (fif::storedFirstSample(recording) != recording.firstSample)
    out.warnings.emplace_back("The first sample's number is too great for FIF, and is written as 0.");
  if (epoched && fif::isNamedAsFif(out.path, "epo")) {
    if (const auto rejected = std::ranges::count(recording.epochs, "", &Epoch::name); rejected > 0)
      out.warnings.push_back(concat("Rejected trials that are not written: ", rejected, "."));
    fif::writeEpochs(out);
  } else if (!recording.continuous && (!epoched || fif::isNamedAsFif(out.path, "ave"))) {
    out.files.add(out.path).append(fif::writeAverages(recording));
  } else {
    warnOfJoinedEpochs(out);
    fif::writeContinuous(out);
  }
}

// Every file starts with the tag of its identifier, whose kind is 100.
bool startsAsFif(std::string_view start) {
  return start.starts_with(std::string_view("\0\0\0\x64", 4));
}

}  // namespace

FileFormat fifFormat() {
  return {.title = "FIF",
          .extensions = {".fif", ".fif.gz"},
          .mimeTypes = {{.name = "application/x-fif", .comment = "FIF recording", .extensions = {".fif"}},
                        {.name = "application/x-compressed-fif",
                         .comment = "FIF recording (gzip)",
                         .extensions = {".fif.gz"},
                         .parent = "application/gzip"}},
          // So that the reader can say what MNE's other files are.
          .recognisesName = [](const Path& path) { return fif::otherContentByName(path).has_value(); },
          .recognisesStart = startsAsFif,
          .read = fif::readStream,
          .statesChannelTypes = true,
          .write = writeAnyFif,
          .holds = Holds::Everything};
}

}  // namespace sourcescope::formats
