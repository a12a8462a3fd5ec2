// The platform layer's promises, without Qt or any other library, so that it can be built for each system.
#include <chrono>
#include <cstdio>
#include <iostream>
#include <random>

#include "core/base/text.h"
#include "core/platform/file_stamp.h"
#include "core/platform/memory.h"
#include "core/platform/named_files.h"
#include "core/platform/pending_file.h"
#include "core/platform/process.h"
#include "core/platform/temporary_file.h"

namespace sourcescope::test {
namespace {

namespace fs = std::filesystem;

// No older code page holds all of these, and the last takes two units of UTF-16.
const std::string kForeign = "Müller Иванов 脳波 🧠";
const std::vector<std::string> kHardWords{"", "two words", R"(say "hi")", R"(C:\a b\)", R"(\\"\)", kForeign};
constexpr int kWordsArrived = 7;

int passed = 0;
int failed = 0;

void expect(bool holds, const char* condition, int line) {
  ++(holds ? passed : failed);
  if (!holds) std::cout << "FAIL line " << line << ": " << condition << '\n';
}
#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

std::string contentOf(const SystemFile& file) {
  std::string bytes(100, '\0');
  std::error_code error;
  bytes.resize(file.readAt(0, bytes, error));
  return error ? "(unreadable)" : bytes;
}

std::ptrdiff_t filesIn(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

bool prepare(PendingFile& pending, std::string_view content) {
  return !pending.create() && !pending.file().writeAt(0, content) && !pending.sync() && !pending.stage();
}

bool write(const fs::path& path, std::string_view content) {
  PendingFile pending(path);
  return prepare(pending, content) && !pending.install();
}

void namesAreUtf8(const fs::path& folder) {
  const std::string name = folder.string() + "/" + kForeign + ".edf";
  // A system with a text mode would change or cut these bytes.
  const std::string bytes =
      "a\r\nb\n\x1A"
      "c";
  EXPECT(write(name, bytes));
  EXPECT(contentOf(openForReading(name)) == bytes);
  EXPECT(filesIn(folder) == 1 &&
         fs::directory_iterator(folder)->path().stem().u16string() == u"Müller Иванов 脳波 🧠");
  // This is how zlib and matio open a file.
  std::FILE* narrow = std::fopen(name.c_str(), "rb");
  EXPECT(narrow != nullptr && std::fclose(narrow) == 0);
  EXPECT(!openForReading(folder / "absent").isOpen() &&
         lastSystemError() == std::errc::no_such_file_or_directory);
}

void anOutputIsWholeOrAbsent(const fs::path& folder) {
  const fs::path path = folder / kForeign;
  EXPECT(write(path, "old"));
  for (const bool installed : {false, true}) {
    PendingFile pending(path);
    EXPECT(prepare(pending, "new") && contentOf(openForReading(path)) == "old");
    if (installed) {
      EXPECT(!pending.install() && contentOf(openForReading(path)) == "new");
      pending.takeBack();
    }
    pending.discard();
    EXPECT(contentOf(openForReading(path)) == "old" && filesIn(folder) == 1);
  }
  PendingFile fresh(folder / "fresh");
  EXPECT(prepare(fresh, "new") && !fresh.install() && filesIn(folder) == 2);
  fresh.takeBack();
  EXPECT(filesIn(folder) == 1);
  EXPECT(PendingFile(folder / "absent" / "a").create() == std::errc::no_such_file_or_directory);
}

void aReaderKeepsAReplacedFile(const fs::path& folder) {
  EXPECT(write(folder / "a", "old"));
  {
    const SystemFile reader = openForReading(folder / "a");
    EXPECT(write(folder / "a", "new"));
    EXPECT(contentOf(reader) == "old" && contentOf(openForReading(folder / "a")) == "new");
  }
  EXPECT(filesIn(folder) == 1);
}

void onlyAbandonedPartsAreRemoved(const fs::path& folder) {
  const fs::path old = folder / ".sourcescope-1-1.part";
  const fs::path recent = folder / ".sourcescope-2-2.part";
  EXPECT(write(old, "x") && write(recent, "x"));
  fs::last_write_time(old, fs::file_time_type::clock::now() - std::chrono::hours(2));
  EXPECT(write(folder / "a", "x") && !fs::exists(old) && fs::exists(recent));
}

void aFileIsKnownAfterRenaming(const fs::path& folder) {
  EXPECT(write(folder / "a", "abc") && write(folder / "b", "abc"));
  const FileIdentity file = stampOf(folder / "a").value_or(FileStamp()).identity;
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  EXPECT(file.size == 3 && std::abs(file.modified - now.count()) < 600'000'000'000);
  EXPECT(stampOf(openForReading(folder / "a"), file.path) == stampOf(folder / "a"));
  EXPECT(stampOf(folder / "b").value_or(FileStamp()).identity.number != file.number);
  EXPECT(!stampOf(folder) && !stampOf(folder / "absent"));
  fs::rename(folder / "a", folder / kForeign);
  EXPECT(presentNameOf(file) == fs::canonical(folder / kForeign).string());
}

void offsetsGoBeyond32Bits(const fs::path& folder) {
  const std::optional<std::string> before = environmentVariable("TMPDIR");
  setEnvironmentVariable("TMPDIR", folder.string());
  EXPECT(environmentVariable("TMPDIR") == folder.string());
  {
    const TemporaryFile file(
        [](const std::string& place, const std::string& cause) { return place + cause; });
    constexpr std::ptrdiff_t kFar = (std::ptrdiff_t{1} << 32) + 1;
    std::string bytes = "------";
    file.reserve(4);
    file.read(0, bytes.data(), 4);
    file.write(kFar, "ab", 2);
    file.read(kFar, bytes.data() + 4, 2);
    file.read(0, bytes.data(), 4);
    EXPECT(bytes == std::string("\0\0\0\0ab", 6));
  }
  EXPECT(filesIn(folder) == 0);
  setEnvironmentVariable("TMPDIR", before);
  EXPECT(environmentVariable("TMPDIR") == before);
}

void theProcessKnowsItsSurroundings(const fs::path& /*folder*/) {
  EXPECT(runCompanion("platform_check", kHardWords) == kWordsArrived);
  EXPECT(!runCompanion("absent", {}));
  EXPECT(usableMemory() > 1e8 && usableMemory() < 1e14 && !fitsInMemory(1e15));
  const fs::path own = sharedDataFolders().at(0);
  EXPECT(own.filename() == "share" && fs::is_directory(own.parent_path() / "bin"));
}

int checkAll() {
  const fs::path folder = fs::temp_directory_path() / concat(kForeign, " ", std::random_device()());
  for (const auto check :
       {namesAreUtf8, anOutputIsWholeOrAbsent, aReaderKeepsAReplacedFile, onlyAbandonedPartsAreRemoved,
        aFileIsKnownAfterRenaming, offsetsGoBeyond32Bits, theProcessKnowsItsSurroundings}) {
    fs::create_directory(folder);
    check(folder);
    fs::remove_all(folder);
  }
  std::cout << passed << " promises hold, " << failed << " do not\n";
  return failed == 0 ? 0 : 1;
}

}  // namespace
}  // namespace sourcescope::test

int main(int argc, char** argv) try {
  namespace test = sourcescope::test;
  sourcescope::prepareProcess();
  if (argc == 1) return test::checkAll();
  // It is its own companion.
  return std::vector<std::string>(argv + 1, argv + argc) == test::kHardWords ? test::kWordsArrived : 1;
} catch (const std::exception& error) {
  std::cout << "FAIL: " << error.what() << '\n';
  return 1;
}
