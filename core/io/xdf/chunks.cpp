#include "core/io/xdf/chunks.h"

#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/header_values.h"

namespace sourcescope::formats::xdf {
namespace {

constexpr Index kBufferBytes = 1 << 16;
constexpr limits::Limit kStreams{1000, "streams", "It is damaged: record or export it again."};
constexpr std::string_view kBoundary = "\x43\xA5\x46\xDC\xCB\xF5\x41\x0F\xB3\x0E\xD5\x46\x73\x83\xCB\xE4";
enum class Tag : std::uint16_t { FileHeader = 1, StreamHeader = 2, Samples = 3, ClockOffset = 4 };

// Far beyond any clock, and small enough for sums of squares.
bool isTime(double seconds) {
  return std::abs(seconds) < 1e14;
}

std::optional<Index> afterNextBoundary(const InputFile& file, Index from, const Job& job) {
  constexpr Index kStep = 4096;
  for (; from < file.size(); from += kStep) {
    job.throwIfStopped();
    const size_t found =
        file.read(from, std::min(kStep + std::ssize(kBoundary), file.size() - from)).find(kBoundary);
    if (found != std::string::npos) return from + static_cast<Index>(found + kBoundary.size());
  }
  return std::nullopt;
}

std::optional<Index> chunkLength(Cursor& cursor) {
  try {
    return cursor.length();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Source describeSource(std::string_view xml) {
  const std::map<std::string, Number> numbers{{"int8", Number::Int8},       {"int16", Number::Int16},
                                              {"int32", Number::Int32},     {"int64", Number::Int64},
                                              {"float32", Number::Float32}, {"double64", Number::Float64}};
  Source source;
  source.header = parseXml(xml, "a stream's header");
  const pugi::xml_node info = source.header.document_element();
  source.name = childText(info, "name");
  source.type = childText(info, "type");
  source.channels = parseCount(childText(info, "channel_count")).value_or(0);
  source.rate = std::max(0.0, childNumber(info, "nominal_srate").value_or(0));
  const std::string format = childText(info, "channel_format");
  if (source.channels == 0 || source.channels > limits::kChannels.most) return source;
  source.isText = format == "string";
  if (const auto found = numbers.find(format); found != numbers.end()) source.number = found->second;
  return source;
}

class ChunkIndexer {
 public:
  explicit ChunkIndexer(Contents& contents) : contents_(contents) {}
  [[nodiscard]] Index orphans() const { return orphans_; }

  // The cursor holds the chunk, after its length. False if it is damaged.
  bool tryToAdd(Cursor& chunk) {
    try {
      add(chunk);
    } catch (const InputError&) {
      return false;
    }
    return true;
  }

 private:
  void add(Cursor& chunk) {
    const auto tag = static_cast<Tag>(chunk.next<std::uint16_t>());
    if (tag == Tag::FileHeader) {
      const pugi::xml_document header = parseXml(chunk.take(chunk.left()), "its header");
      if (const auto time = parseIsoTime(childText(header.document_element(), "datetime")))
        contents_.startClock = time->clock();
    }
    if (tag != Tag::StreamHeader && tag != Tag::Samples && tag != Tag::ClockOffset) return;
    const auto id = chunk.next<std::uint32_t>();
    const auto known = places_.find(id);
    if (tag == Tag::StreamHeader) {
      contents_.sources.push_back(describeSource(chunk.take(chunk.left())));
      places_[id] = contents_.sources.size() - 1;
    } else if (known == places_.end()) {
      ++orphans_;
    } else if (tag == Tag::Samples) {
      contents_.sources[known->second].chunks.push_back({chunk.offset(), chunk.offset() + chunk.left()});
    } else {
      const auto time = chunk.next<double>();
      const auto offset = chunk.next<double>();
      if (isTime(time) && isTime(offset)) contents_.sources[known->second].offsets.push_back({time, offset});
    }
  }

  Contents& contents_;
  std::map<std::uint32_t, size_t> places_;
  Index orphans_ = 0;
};

void takeTexts(Cursor& cursor, Index channels, std::string& joined) {
  joined.clear();
  for (Index channel = 0; channel < channels; ++channel) {
    const std::string_view text = cursor.take(cursor.length());
    if (!joined.empty() && !text.empty()) joined += '/';
    joined += text;
  }
}

}  // namespace

void Cursor::moveTo(Index offset, Index end) {
  at_ = offset;
  end_ = end;
}

std::string_view Cursor::take(Index count) {
  if (count > left()) throwDamagedFile("a chunk ends too early");
  if (at_ < bufferStart_ || at_ + count > bufferStart_ + std::ssize(buffer_)) {
    buffer_ = file_.read(at_, std::min(std::max(count, kBufferBytes), file_.size() - at_));
    bufferStart_ = at_;
  }
  at_ += count;
  return std::string_view(buffer_).substr(at_ - count - bufferStart_, count);
}

Index Cursor::length() {
  const auto width = next<std::uint8_t>();
  if (width == 1) return next<std::uint8_t>();
  if (width == 4) return next<std::uint32_t>();
  const Index value = width == 8 ? next<std::int64_t>() : -1;
  if (value < 0) throwDamagedFile("a length cannot be read");
  return value;
}

std::optional<double> Cursor::stamp() {
  const auto width = next<std::uint8_t>();
  if (width == 0) return std::nullopt;
  const auto time = next<double>();
  if (width != 8 || !isTime(time)) throwDamagedFile("a time cannot be read");
  return time;
}

Contents indexChunks(const InputFile& file, Warnings& warnings, const Job& job) {
  if (file.start(4) != "XDF:")
    throw InputError(
        "This is no XDF file: it does not start with \"XDF:\". Check that it is the right file.");
  Contents contents;
  ChunkIndexer indexer(contents);
  Cursor cursor(file);
  Index skipped = 0;
  bool cut = false;
  for (Index at = 4; at < file.size();) {
    job.report("Indexing", static_cast<double>(at) / static_cast<double>(file.size()));
    limits::require(kStreams, static_cast<double>(contents.sources.size()));
    cursor.moveTo(at, file.size());
    const std::optional<Index> length = chunkLength(cursor);
    Index end = file.size();
    bool usable = length.has_value();
    if (length && *length <= cursor.left()) {
      end = cursor.offset() + *length;
    } else if (const auto boundary = afterNextBoundary(file, at, job)) {
      end = *boundary;
      usable = false;
    } else {
      // The last chunk of a cut file may still have whole samples.
      cut = true;
    }
    cursor.moveTo(cursor.offset(), end);
    if (!usable || !indexer.tryToAdd(cursor)) skipped += end - at;
    at = end;
  }
  if (cut) warnings.emplace_back("The data are cut short. All whole samples before the cut are read.");
  if (skipped > 0) warnings.push_back(concat(skipped, " bytes are damaged, and are skipped."));
  if (indexer.orphans() > 0)
    warnings.push_back(concat(indexer.orphans(), " chunks belong to no known stream, and are skipped."));
  return contents;
}

void forEachSample(const InputFile& file, const Source& source, Warnings& warnings, const Job& job,
                   const SampleUse& use) {
  const Index bytes = source.channels * Encoding{source.number.value_or(Number::Int8)}.width();
  const double period = source.rate > 1e-6 ? 1 / source.rate : 0;
  Cursor cursor(file);
  std::string texts;
  double time = -period;
  Index damaged = 0;
  for (const ByteRange& chunk : source.chunks) {
    job.report("Reading times", static_cast<double>(chunk.offset) / static_cast<double>(file.size()));
    cursor.moveTo(chunk.offset, chunk.end);
    // Faults of the chunk end it, but those of `use` must pass.
    bool reading = true;
    try {
      for (Index left = cursor.length(); left > 0; --left) {
        job.throwIfStopped();
        const Index start = cursor.offset();
        time = cursor.stamp().value_or(time + period);
        if (source.isText) takeTexts(cursor, source.channels, texts);
        const std::string_view values = source.isText ? texts : cursor.take(bytes);
        reading = false;
        use(time, {start, cursor.offset()}, values);
        reading = true;
      }
      if (cursor.left() > 0) ++damaged;
    } catch (const InputError&) {
      if (!reading) throw;
      ++damaged;
    }
  }
  if (damaged > 0)
    warnings.push_back(
        concat(damaged, " chunks of \"", source.name, "\" do not hold the samples that they announce."));
}

}  // namespace sourcescope::formats::xdf
