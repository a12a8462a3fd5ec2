#pragma once

#include "core/data/recording.h"
#include "core/io/common/binary.h"

// Nihon Kohden's Neurofax files: samples (.EEG), names (.21E), the log (.LOG) and the patient (.PNT).
namespace sourcescope::formats::nihon_kohden {

/// The samples between a start and a stop of the recorder.
struct Block {
  std::optional<double> clock;  ///< To the second.
  Index rate = 0;
  std::vector<Index> inputs;  ///< The amplifier's number of each channel, from 0.
  Index offset = 0;
  Index samples = 0;
  std::optional<double> onset;  ///< In the recording, if the block is part of it.

  /// A word of the recorder's own flags follows the channels of each sample.
  [[nodiscard]] Index frameBytes() const { return 2 * (std::ssize(inputs) + 1); }
  [[nodiscard]] double seconds() const { return static_cast<double>(samples) / static_cast<double>(rate); }
};

/// All three binary files start with the recorder's model.
bool hasSignature(std::string_view start);
/// From "YYYYMMDDhhmmss" or "YYMMDDhhmmss".
std::optional<double> clockOfDigits(std::string_view digits);
/// The address in an entry of the table of contents that the files share.
Index listedAddress(const InputFile& file, Index entry);
Index listedCount(const InputFile& file);

/// At least one, and none without samples.
std::vector<Block> readBlocks(const InputFile& file, Warnings& warnings, const Job& job);
/// Adds the log's entries as events.
void readLog(const Path& path, const std::vector<Block>& blocks, Recording& recording, const Job& job);

}  // namespace sourcescope::formats::nihon_kohden
