#pragma once

#include "core/io/common/passband.h"
#include "core/io/common/stored_samples.h"
#include "core/io/format.h"

// EDF, EDF+ and BDF: a text header, then records that each hold a fixed number of samples of each signal.
namespace sourcescope::formats::edf {

inline constexpr Index kHeaderBlock = 256;
/// In annotations: before the duration, and after the onset or duration and after each text.
inline constexpr char kDurationMark = '\x15';
inline constexpr char kTextEnd = '\x14';
/// A label may be too short for a channel's reference, so we name it in the transducer's field after this.
inline constexpr std::string_view kReferenceField = "Reference: ";
/// The last word of the recording's field in the files that we write.
inline constexpr std::string_view kOwnEquipment = "Sourcescope";

struct Signal {
  Index offset = 0;  ///< Bytes into the record.
  Index samples = 0;
  double scale = 1;  ///< value = scale · stored + shift.
  double shift = 0;
  bool holdsCodes = false;
  /// BioSemi's Status, whose upper bits tell the amplifier's state.
  bool lowBitsOnly = false;
};

/// Records that follow each other without a gap.
struct Run {
  Index firstRecord = 0;
  Index records = 0;
  Index firstSample = 0;
};

struct Records {
  SharedFile file;
  Encoding encoding;
  Index offset = 0;
  Index bytes = 0;    ///< Of one record.
  Index samples = 0;  ///< Of the fastest signal in one record.
  std::vector<Signal> signals;
  std::vector<Run> runs;
};

/// Slower signals are interpolated linearly; codes are held.
std::shared_ptr<const Raw> recordSamples(Records records);

/// From a signal's field, such as "HP:0.1Hz LP:75Hz N:50Hz".
Passband parsePrefiltering(std::string_view field);
/// Adds the pauses and the stretches without a valid common mode that BioSemi's Status tells.
void readAmplifierStatus(const Records& records, Recording& recording, const Job& job);

Stream readStream(const Path& path, const Job& job);
/// BDF+ for a name that ends in .bdf.
void writeStream(const Export& out);

}  // namespace sourcescope::formats::edf
