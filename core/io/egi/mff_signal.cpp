#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/egi/egi.h"

namespace sourcescope::formats::egi {
namespace {

constexpr Index kFixedHeader = 16;
constexpr Index kValueBytes = 4;

// Returns the number of samples in each block that this header governs.
Index readBlockHeader(const Fields& header, SignalFile& signal) {
  const Index bytes = header.int32(8);
  const Index channels = header.int32(12);
  limits::require(limits::kChannels, static_cast<double>(channels));
  if (channels < 1 || bytes < 0) throwDamagedFile("a block of samples has an impossible size");
  const auto description = [&](Index channel) {
    return header.at<std::uint32_t>(kFixedHeader + 4 * (channels + channel));
  };
  const Index samples = bytes / channels / kValueBytes;
  for (Index channel = 0; channel < channels; ++channel) {
    if (description(channel) != description(0) || (description(channel) & 0xFFU) != 32) {
      throw InputError(
          "The channels differ in their sampling rate, or are not 32-bit numbers. Export the recording from "
          "Net Station as EDF+.");
    }
    if (header.int32(kFixedHeader + 4 * channel) != channel * samples * kValueBytes)
      throwDamagedFile("the channels of a block do not follow each other");
  }
  const double rate = description(0) >> 8U;
  if (samples * channels * kValueBytes != bytes) throwDamagedFile("the channels do not fill their block");
  if (signal.channels > 0 && (channels != signal.channels || rate != signal.rate))
    throwDamagedFile("the channels or the sampling rate change from one block to the next");
  signal.channels = channels;
  signal.rate = rate;
  return samples;
}

}  // namespace

SignalFile indexSignalFile(const Path& path, const Job& job) {
  const auto file = std::make_shared<const InputFile>(path);
  const auto numberAt = [&](Index offset) { return file->fields(offset, 4, std::endian::little).int32(0); };
  SignalFile signal;
  Index samples = 0;
  Index at = 0;
  while (at + 8 <= file->size()) {
    job.report("Reading", static_cast<double>(at) / static_cast<double>(file->size()));
    // A block starts with 1 if a header follows, and with 0 if the last one holds.
    const Index flag = numberAt(at);
    const Index headerBytes = flag == 1 ? numberAt(at + 4) : 4;
    if ((flag != 1 && (flag != 0 || at == 0)) || headerBytes < 4)
      throwDamagedFile(concat("no block of samples starts at byte ", at));
    if (at + headerBytes > file->size()) break;
    if (flag == 1) samples = readBlockHeader(file->fields(at, headerBytes, std::endian::little), signal);
    const Index end = at + headerBytes + samples * signal.channels * kValueBytes;
    if (end > file->size()) break;
    signal.blocks.push_back({file, at + headerBytes, {Number::Float32}, {0, samples}, samples});
    limits::require(limits::kEvents, static_cast<double>(signal.blocks.size()));
    at = end;
  }
  signal.cut = at < file->size();
  return signal;
}

}  // namespace sourcescope::formats::egi
