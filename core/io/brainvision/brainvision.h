#pragma once

#include <map>

#include "core/io/format.h"

namespace sourcescope::formats::brainvision {

/// How a comma is written inside a name or a marker.
inline constexpr std::string_view kEscapedComma = "\\1";
inline constexpr std::string_view kNewSegment = "New Segment";
inline constexpr std::string_view kBadInterval = "Bad Interval";

/// A value as its fields, of which there are at least `count`.
std::vector<std::string> fieldsOf(std::string_view value, size_t count);
std::string escapedField(std::string_view text);
std::string writtenUnit(const Channel& channel);

/// A .vhdr or .vmrk: `key=value` lines under `[section]` headings. Letter case and spaces in both are
/// ignored.
class Sections {
 public:
  using Entries = std::vector<std::pair<std::string, std::string>>;

  explicit Sections(const Path& path, const Job& job = {});
  /// Empty when absent.
  [[nodiscard]] std::string text(std::string_view section, std::string_view key) const;
  /// Keys and values in the file's order, also where a key is repeated.
  [[nodiscard]] const Entries& entries(std::string_view section) const;
  /// The lines under [Comment].
  [[nodiscard]] const std::vector<std::string>& comment() const { return comment_; }

 private:
  struct Section {
    Entries entries;
    std::map<std::string, size_t> firstWithKey;
  };
  std::map<std::string, Section> sections_;
  std::vector<std::string> comment_;
};

/// Adds a marker file's events and clock. Returns how many seconds its dates say the recording was paused.
double readMarkers(const Path& path, Index samples, Recording& recording, const Job& job);

struct Segments {
  Index length = 0;        ///< 0 when the header does not tell.
  int averagedTrials = 0;  ///< 0 for single trials.
};
/// Turns the stream into epochs or averages, each named by its marker at time 0.
void cutSegments(Stream& stream, const Segments& segments, const Job& job);

/// What the header's comment tells. The band is in the recorder's table; the rest is in lines of our own.
bool isOwnHeader(const Sections& header);
void readFilters(const Sections& header, Recording& recording);
std::string commonReference(const Sections& header);
void readReferencePositions(const Sections& header, Recording& recording);
std::string commentText(const Recording& recording, const std::vector<std::string>& references);

/// The header of the set that a data or marker file belongs to.
std::optional<Path> findHeader(const Path& member);

Stream readStream(const Path& path, const Job& job);
void writeStream(const Export& out);

}  // namespace sourcescope::formats::brainvision
