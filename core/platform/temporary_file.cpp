#include "core/platform/temporary_file.h"

#include "core/base/error.h"
#include "core/platform/process.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

namespace {

// The variables of std::filesystem::temp_directory_path, which throws for a missing folder without a remedy.
std::string temporaryFolder() {
  for (const char* name : {"TMPDIR", "TMP", "TEMP", "TEMPDIR"}) {
    if (std::string folder = environmentVariable(name).value_or(""); !folder.empty()) return folder;
  }
  return system_calls::usualTemporaryFolder();
}

}  // namespace

TemporaryFile::TemporaryFile(Explain explain) : explain_(std::move(explain)), folder_(temporaryFolder()) {
  file_ = system_calls::createTemporary(folder_);
  if (!file_.isOpen()) require(lastSystemError());
}

void TemporaryFile::require(std::error_code error) const {
  if (error) throw InputError(explain_(folder_, error.message()));
}

void TemporaryFile::reserve(std::ptrdiff_t bytes) const {
  require(system_calls::reserve(file_, bytes));
}

void TemporaryFile::write(std::ptrdiff_t offset, const void* data, std::ptrdiff_t bytes) const {
  require(file_.writeAt(offset, std::string_view(static_cast<const char*>(data), bytes)));
}

void TemporaryFile::read(std::ptrdiff_t offset, void* data, std::ptrdiff_t bytes) const {
  std::error_code error;
  if (file_.readAt(offset, std::span(static_cast<char*>(data), bytes), error) == bytes) return;
  require(error ? error : std::make_error_code(std::errc::io_error));
}

}  // namespace sourcescope
