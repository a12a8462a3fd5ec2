#pragma once

#include <list>
#include <vector>

#include "core/io/inputs.h"

struct gzFile_s;

namespace sourcescope {

/// A file that has no name until it is committed, so that not even a kill leaves a part of it. Where the file
/// system cannot do that, it has a hidden name, and a later output removes it. Errors name the file.
class OutputFile {
 public:
  /// Gzip when the name ends in ".gz".
  explicit OutputFile(Path path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void append(std::string_view bytes);
  /// Not for gzip.
  void writeAt(std::ptrdiff_t offset, std::string_view bytes);
  void commit();

 private:
  friend class OutputSet;
  enum class State { Nameless, Hidden, Exchanged, Created, Replaced };

  /// Puts the content on the disk.
  void finish();
  /// Gives it its hidden name, so that only the renaming is left to fail.
  void stage();
  void install();
  /// Puts the old file back, as far as the file system allows.
  void takeBack();
  void discard();
  [[noreturn]] void fail() const;

  Path path_;
  Path temporary_;
  State state_ = State::Nameless;
  int descriptor_ = -1;
  gzFile_s* packed_ = nullptr;
  std::ptrdiff_t appended_ = 0;
};

/// Files that appear together or not at all, and never in an input's place.
class OutputSet {
 public:
  explicit OutputSet(std::vector<std::string> inputs) : inputs_(std::move(inputs)) {}
  /// A UsageError when `path` is one of the inputs.
  OutputFile& add(const Path& path);
  void commit();

 private:
  std::vector<std::string> inputs_;
  std::list<OutputFile> files_;
};

}  // namespace sourcescope
