#pragma once

#include "core/base/text.h"
#include "core/data/recording.h"
#include "tests/fuzz/targets.h"
#include "tests/support/vendor_files.h"

// Our writers make the seeds of the formats that we write; the others are put together here.
namespace sourcescope::fuzz {

/// A few samples, and one of everything else that a recording can hold.
Recording seedRecording();
/// A file's bytes as they are stored, also if it is gzip.
std::string storedBytes(const Path& path);
inline std::string fileSet(const std::vector<std::string>& files) {
  return join(files, kNextFile);
}

// Puts numbers and texts at offsets of a file that grows as needed.
struct SeedBytes {
  std::endian order = std::endian::little;
  std::string bytes;

  template <typename... Values>
  void put(size_t at, Values... values) {
    ((test::putField(bytes, at, values, order), at += sizeof values), ...);
  }
  void text(size_t at, std::string_view words) {
    for (const char letter : words) put(at++, letter);
  }
};

Seeds fifSeeds(const Places& places);
Seeds edfSeeds(const Places& places);
Seeds brainVisionSeeds(const Places& places);
Seeds ctfSeeds(const Places& places);
Seeds kitSeeds(const Places& places);
Seeds magnesSeeds(const Places& places);
Seeds neuroscanSeeds(const Places& places);
Seeds eeglabSeeds(const Places& places);
Seeds sampleTableSeeds(const Places& places);
Seeds bidsSeeds(const Places& places);

Seeds covarianceSeeds(const Places& places);
Seeds coregistrationSeeds(const Places& places);
Seeds surfaceSeeds(const Places& places);
Seeds volumeSeeds(const Places& places);
Seeds asaSeeds(const Places& places);
Seeds elpSeeds(const Places& places);
Seeds headPointSeeds(const Places& places);
Seeds polarSeeds(const Places& places);
Seeds columnSeeds(const Places& places);
Seeds xmlSeeds(const Places& places);
Seeds pointSeeds(const Places& places);
Seeds annotationSeeds(const Places& places);
Seeds beatSeeds(const Places& places);
Seeds dictionarySeeds(const Places& places);
Seeds truthSeeds(const Places& places);
Seeds lessonSeeds(const Places& places);
Seeds sessionSeeds(const Places& places);
Seeds subjectTableSeeds(const Places& places);
Seeds subjectRecordSeeds(const Places& places);

}  // namespace sourcescope::fuzz
