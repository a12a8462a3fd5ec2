#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/header_values.h"
#include "core/io/nihon_kohden/nihon_kohden.h"

namespace sourcescope::formats::nihon_kohden {
namespace {

constexpr Index kListEntryBytes = 20;
constexpr Index kInputEntryBytes = 10;
constexpr Index kRateBits = 0x3FFF;
constexpr Index kPlainHeadBytes = 39;
constexpr Index kExtendedHeadBytes = 72;
constexpr std::string_view kBlockStart = "\1TIME";

template <typename Value>
Index numberAt(const InputFile& file, Index offset) {
  return file.fields(offset, sizeof(Value), std::endian::little).at<Value>(0);
}

bool allDigits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<double> clockOfPackedDigits(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) {
    digits += static_cast<char>('0' + (static_cast<unsigned char>(byte) >> 4));
    digits += static_cast<char>('0' + (byte & 15));
  }
  return clockOfDigits(digits);
}

template <typename Input>
void readInputs(const InputFile& file, Index at, Index count, Block& block) {
  if (count == 0) throwDamagedFile("a block has no channels");
  limits::require(limits::kChannels, static_cast<double>(count));
  const Fields table = file.fields(at, count * kInputEntryBytes, std::endian::little);
  for (Index i = 0; i < count; ++i) block.inputs.push_back(table.at<Input>(i * kInputEntryBytes));
  block.offset = at + count * kInputEntryBytes;
}

std::vector<Index> plainAddresses(const InputFile& file) {
  std::vector<Index> addresses;
  for (Index list = 0, lists = listedCount(file); list < lists; ++list) {
    const Index at = listedAddress(file, list);
    for (Index i = 0, count = numberAt<std::uint8_t>(file, at + 17); i < count; ++i) {
      if (const Index address = numberAt<std::uint32_t>(file, at + 18 + i * kListEntryBytes); address > 0)
        addresses.push_back(address);
    }
  }
  if (addresses.empty()) throwDamagedFile("it lists no block of samples");
  return addresses;
}

std::vector<Block> plainBlocks(const InputFile& file, Warnings& warnings, const Job& job) {
  std::vector<Block> blocks;
  Index end = 0;
  for (const Index address : plainAddresses(file)) {
    job.throwIfStopped();
    if (address + kPlainHeadBytes > file.size() ||
        address + kPlainHeadBytes + kInputEntryBytes * numberAt<std::uint8_t>(file, address + 38) >
            file.size()) {
      warnings.push_back(concat("The data are cut short after block ", blocks.size(), "."));
      return blocks;
    }
    const Fields head = file.fields(address, kPlainHeadBytes, std::endian::little);
    if (address < end) throwDamagedFile("its blocks of samples overlap");
    Block& block = blocks.emplace_back();
    block.clock = clockOfPackedDigits(head.slice(20, 6));
    block.rate = head.at<std::uint16_t>(26) & kRateBits;
    requireSamplingRate(static_cast<double>(block.rate));
    readInputs<std::uint8_t>(file, address + kPlainHeadBytes, head.at<std::uint8_t>(38), block);
    const Index stated = head.at<std::uint32_t>(28) * block.rate / 10;
    block.samples = std::min(stated, (file.size() - block.offset) / block.frameBytes());
    if (block.samples < stated) {
      warnings.push_back(concat("The data are cut short: ", block.samples, " of ", stated,
                                " samples of block ", blocks.size(), " are there."));
      return blocks;
    }
    end = block.offset + block.samples * block.frameBytes();
  }
  if (file.size() - end >= blocks.back().frameBytes() * blocks.back().rate) {
    warnings.push_back(concat(file.size() - end,
                              " bytes follow the last block and are not read. The recorder "
                              "may have stopped before it completed the file."));
  }
  return blocks;
}

bool startsExtendedBlock(const InputFile& file, Index at) {
  if (at + kExtendedHeadBytes > file.size()) return false;
  const std::string start = file.read(at, 11);
  return start.starts_with(kBlockStart) && allDigits(start.substr(kBlockStart.size()));
}

// No description says how long an extended block is: it lasts until the next one's header. Tenths of a second
// in its own header are believed only if they lead exactly there, or to the file's end.
Index endOfExtendedBlock(const InputFile& file, const Block& block, Index tenths, const Job& job) {
  const Index stated = block.offset + tenths * block.rate / 10 * block.frameBytes();
  if (stated == file.size() || startsExtendedBlock(file, stated)) return stated;
  Index piece = 1 << 10;
  for (Index at = block.offset; at < file.size(); at += piece) {
    job.report("Reading", static_cast<double>(at) / static_cast<double>(file.size()));
    piece = std::min<Index>(2 * piece, 1 << 22);
    const std::string bytes = file.read(at, std::min(piece + std::ssize(kBlockStart), file.size() - at));
    for (size_t hit = bytes.find(kBlockStart); hit != std::string::npos;
         hit = bytes.find(kBlockStart, hit + 1)) {
      if (startsExtendedBlock(file, at + static_cast<Index>(hit))) return at + static_cast<Index>(hit);
    }
  }
  return file.size();
}

// The EEG-1200 keeps a plain block for older programs, which has the rate but not the recording.
std::vector<Block> extendedBlocks(const InputFile& file, Index list, Warnings& warnings, const Job& job) {
  constexpr size_t kMostBlocks = 65536;
  const Index rate = numberAt<std::uint16_t>(file, plainAddresses(file).front() + 26) & kRateBits;
  Index address = numberAt<std::uint32_t>(file, numberAt<std::uint32_t>(file, list + 18) + 20);
  if (!startsExtendedBlock(file, address)) {
    throw InputError("This Nihon Kohden EEG-1200 file is laid out in an unknown way. Export it as EDF+.");
  }
  std::vector<Block> blocks;
  while (address < file.size()) {
    job.throwIfStopped();
    if (blocks.size() == kMostBlocks) throwDamagedFile("it has too many blocks of samples");
    const Fields head = file.fields(address, kExtendedHeadBytes, std::endian::little);
    Block& block = blocks.emplace_back();
    block.clock = clockOfDigits(head.slice(20, 14));
    const Index ownRate = head.at<std::uint16_t>(40) & kRateBits;
    block.rate = ownRate > 0 ? ownRate : rate;
    requireSamplingRate(static_cast<double>(block.rate));
    if (blocks.size() == 1 && block.rate != rate) {
      warnings.push_back(
          concat("The file states both ", rate, " and ", block.rate, " Hz. The latter is used."));
    }
    readInputs<std::uint16_t>(file, address + kExtendedHeadBytes, head.at<std::uint16_t>(68), block);
    address = endOfExtendedBlock(file, block, head.at<std::uint32_t>(44), job);
    block.samples = (address - block.offset) / block.frameBytes();
    if ((address - block.offset) % block.frameBytes() != 0 && address == file.size())
      warnings.emplace_back("The data are cut short in the middle of a sample.");
  }
  return blocks;
}

}  // namespace

bool hasSignature(std::string_view start) {
  return start.starts_with("EEG-1") || start.starts_with("EEG-2") || start.starts_with("QI-403A") ||
         start.starts_with("DAE-2100");
}

std::optional<double> clockOfDigits(std::string_view digits) {
  if ((digits.size() != 12 && digits.size() != 14) || !allDigits(digits)) return std::nullopt;
  const auto pair = [&](size_t fromEnd) {
    return std::stoi(std::string(digits.substr(digits.size() - fromEnd, 2)));
  };
  const int usualCentury = pair(12) < 80 ? 20 : 19;
  const int year = 100 * (digits.size() == 14 ? pair(14) : usualCentury) + pair(12);
  return clockSeconds({year, pair(10), pair(8), pair(6), pair(4), static_cast<double>(pair(2))});
}

Index listedCount(const InputFile& file) {
  return numberAt<std::uint8_t>(file, 145);
}

Index listedAddress(const InputFile& file, Index entry) {
  return numberAt<std::uint32_t>(file, 146 + entry * kListEntryBytes);
}

std::vector<Block> readBlocks(const InputFile& file, Warnings& warnings, const Job& job) {
  const Index extendedList = file.start(6) == "EEG-12" ? numberAt<std::uint32_t>(file, 1006) : 0;
  std::vector<Block> blocks =
      extendedList > 0 ? extendedBlocks(file, extendedList, warnings, job) : plainBlocks(file, warnings, job);
  std::erase_if(blocks, [](const Block& block) { return block.samples == 0; });
  if (blocks.empty()) throwDamagedFile("it has no samples");
  return blocks;
}

}  // namespace sourcescope::formats::nihon_kohden
