#include <QProcess>
#include <fstream>

#include "core/platform/file_stamp.h"
#include "core/study/kept_heads.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class HeadCacheTest : public QObject {
  Q_OBJECT

  static std::vector<Path> entriesIn(const Path& folder) {
    std::error_code absent;
    std::vector<Path> entries(std::filesystem::directory_iterator(folder, absent), {});
    std::ranges::sort(entries);
    return entries;
  }

  static void age(const Path& file, int hours) {
    std::filesystem::last_write_time(
        file, std::filesystem::file_time_type::clock::now() - std::chrono::hours(hours));
  }

 private slots:
  void cleanup() { qputenv("SOURCESCOPE_CACHE_MB", "0"); }

  void theLongestUnusedEntriesMakeRoom() {
    const Scratch scratch;
    const Path folder = scratch.path("heads");
    const DiskCache cache(folder, 2500);
    const std::string content(1000, '\n');
    QVERIFY(cache.put("a", content) && cache.put("b", content));
    writeFile(folder / "notes.txt", content);
    age(folder / "a.cache", 2);
    age(folder / "b.cache", 1);
    QVERIFY(cache.find("a") == content);
    QVERIFY(cache.put("c", content));
    QVERIFY(cache.find("a") && !cache.find("b") && cache.find("c"));
    QVERIFY(!cache.put("d", content + content + content) && cache.find("a"));
    QCOMPARE(std::filesystem::status(folder).permissions(), std::filesystem::perms::owner_all);
    QVERIFY(cache.trim(0) > 2000);
    QCOMPARE(entriesIn(folder), std::vector{folder / "notes.txt"});
  }

  void damagedOrForeignEntriesCountAsAbsent() {
    const Scratch scratch;
    const DiskCache cache(scratch.path(""), 2500);
    QVERIFY(cache.put("a", "some content"));
    const std::string whole = readFile(scratch.path("a.cache"));
    for (size_t i = 0; i < whole.size(); ++i) {
      std::string changed = whole;
      changed[i] ^= 1;
      for (const std::string& bytes : {changed, whole.substr(0, i)}) {
        std::ofstream(scratch.path("a.cache"), std::ios::binary) << bytes;
        QVERIFY(!cache.find("a"));
      }
    }
    writeFile(scratch.path("b.cache"), whole);
    QVERIFY(!cache.find("b"));
    QVERIFY(!DiskCache(scratch.path("b.cache/heads"), 2500).put("a", "in a folder that cannot be made"));
  }

  void theSizeIsChecked() {
    QVERIFY(!usersHeadCache());
    for (const char* size : {"1GB", "-1", "99999999999"}) {
      qputenv("SOURCESCOPE_CACHE_MB", size);
      VERIFY_CONTAINS(messageOf<UsageError>([] { usersHeadCache(); }), "whole number of megabytes");
    }
  }

  void aPatientIsReopenedWithTheSameNumbers() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    const Path folder = scratch.path("sourcescope/heads");
    const auto image = [&](const QStringList& more = {}) {
      QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
      environment.insert("XDG_CACHE_HOME", asText(scratch.path("")));
      environment.remove("SOURCESCOPE_CACHE_MB");
      QProcess process;
      process.setProcessEnvironment(environment);
      process.start(asText(builtProgram("sourcescope-cli")),
                    QStringList{"image", asText(audvis()->name), "--channels", "eeg", "--grid", "10", "--mri",
                                asText(sharedData("audvis/T1.mgz")), "--json"} +
                        more);
      process.waitForFinished(-1);
      return process.readAllStandardOutput();
    };
    const QByteArray first = image();
    VERIFY_CONTAINS(first.toStdString(), "surfaces found in the subject's MRI");
    const std::vector<Path> entries = entriesIn(folder);
    QCOMPARE(entries.size(), size_t{2});
    // An entry that is written anew has another number.
    const auto numberOf = [](const Path& entry) {
      return stampOf(entry).value_or(FileStamp()).identity.number;
    };
    const auto bem = numberOf(entries[0]);
    const auto tissues = numberOf(entries[1]);
    QCOMPARE(image(), first);
    QVERIFY(numberOf(entries[0]) == bem && numberOf(entries[1]) == tissues);

    std::filesystem::resize_file(entries[0], 1000);
    QCOMPARE(image(), first);
    QVERIFY(std::filesystem::file_size(entries[0]) > 100'000);
    QVERIFY(image({"--conductivities", "0.3,0.01,0.3"}) != first);
    QCOMPARE(entriesIn(folder).size(), size_t{3});
  }
};

REGISTER_SUITE(HeadCacheTest);

}  // namespace sourcescope::test

#include "head_cache_test.moc"
