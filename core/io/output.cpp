#include "core/io/output.h"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <atomic>
#include <cerrno>
#include <system_error>

#include "core/text.h"

namespace sourcescope {

OutputFile::OutputFile(Path path) : path_(std::move(path)) {
  static std::atomic<int> serial = 0;
  temporary_ = path_.parent_path() / concat(".sourcescope-", getpid(), "-", ++serial, ".part");
  std::error_code missing;
  if (std::filesystem::is_directory(path_, missing)) {
    errno = EISDIR;
    fail();
  }
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  if (lowerCase(path_.extension().string()) != ".gz") return;
  packed_ = gzdopen(dup(descriptor_), "wb1");
  if (packed_ != nullptr) return;
  close(descriptor_);
  unlink(temporary_.c_str());
  fail();
}

OutputFile::~OutputFile() {
  if (packed_ != nullptr) gzclose(packed_);
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw InputError(
      concat(path_.string(), ": The file cannot be written: ", cause, ". Choose another place."));
}

void OutputFile::append(std::string_view bytes) {
  if (packed_ == nullptr) {
    writeAt(appended_, bytes);
  } else if (gzfwrite(bytes.data(), 1, bytes.size(), packed_) != bytes.size()) {
    fail();
  }
  appended_ += std::ssize(bytes);
}

void OutputFile::writeAt(std::ptrdiff_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) fail();
    bytes.remove_prefix(written);
    offset += written;
  }
}

void OutputFile::finish() {
  if (descriptor_ < 0) return;
  if (packed_ != nullptr && gzclose(std::exchange(packed_, nullptr)) != Z_OK) fail();
  if (fsync(descriptor_) != 0 || close(std::exchange(descriptor_, -1)) != 0) fail();
}

void OutputFile::commit() {
  finish();
  if (rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

OutputFile& OutputSet::add(const Path& path) {
  requireNotAnInput(path, inputs_);
  return files_.emplace_back(path);
}

void OutputSet::commit() {
  for (OutputFile& file : files_) file.finish();
  // The first file names the others, so it comes last.
  for (; !files_.empty(); files_.pop_back()) files_.back().commit();
}

}  // namespace sourcescope
