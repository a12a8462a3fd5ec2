#include "core/io/identity.h"

#include <fstream>
#include "core/io/open.h"
#include "core/study/session/annotation_merge.h"
#include "core/study/session/files_as_read.h"
#include "core/study/session/session_file.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class IdentityTest : public QObject {
  Q_OBJECT

  using Kind = FileFate::Kind;

  // Recordings of one length differ in their samples alone.
  static std::string saved(const std::string& path, double cycles, Index seconds = 40) {
    Recording recording{{.name = "made", .samplingRate = 100}, true};
    recording.channels = {{"Cz", ChannelType::Eeg}, {"Pz", ChannelType::Eeg}};
    Eigen::MatrixXf data(2, 100 * seconds);
    for (Index i = 0; i < data.size(); ++i)
      data(i) = static_cast<float>(1e-5 * std::sin(cycles * static_cast<double>(i)));
    recording.conditions.push_back({.data = data});
    saveStream(path, streamOf(std::move(recording)));
    return path;
  }

  // Into the same file, and with the time that it had, as `cp` and `touch -r` would.
  static void writeInto(const std::string& path, std::int64_t offset, const std::string& bytes) {
    const auto time = std::filesystem::last_write_time(path);
    // The system's clock of changes ticks every few milliseconds.
    QTest::qSleep(20);
    std::fstream(path, std::ios::in | std::ios::out | std::ios::binary).seekp(offset) << bytes;
    std::filesystem::last_write_time(path, time);
  }

  static Kind fate(const Stream& stream) { return fateOfRecording(stream.header.identities).kind; }

  static Session sessionOf(const Stream& stream) {
    Session session;
    session.review.emplace().source.file = stream.header.name;
    markFilesAsRead(session, stream.header.files, stream.header.identities);
    return session;
  }

 private slots:
  void anOverwrittenRecordingIsNotRead() {
    const std::vector<std::tuple<std::string, std::string, Index>> cases{
        {"edf", "edf", 40}, {"fif", "fif", 40}, {"vhdr", "eeg", 40}, {"fif", "fif", 6000}};
    for (const auto& [ending, samples, seconds] : cases) {
      const Scratch scratch;
      const Stream stream = openStream(saved(scratch.path("a." + ending), 0.1, seconds));
      saved(scratch.path("b." + ending), 0.2, seconds);
      QCOMPARE(stream.samples->read(0, 10).cols(), 10);
      writeInto(scratch.path("a." + samples), 0, readFile(scratch.path("b." + samples)));
      VERIFY_REFUSED(stream.samples->read(0, 10), "overwritten since it was opened");
      VERIFY_REFUSED(sessionOf(stream), "a." + samples + " has been overwritten or replaced");
    }
  }

  void aReplacedOrDeletedRecordingIsToldAndStillReadsAsItWas() {
    const Scratch scratch;
    const std::string path = saved(scratch.path("a.edf"), 0.1);
    const Stream stream = openStream(path);
    const Eigen::MatrixXf before = stream.samples->read(0, 100);
    const std::vector<std::string> prints = fingerprintsOf(stream.header.identities);
    QVERIFY(matchFingerprints(openStream(path).header.identities, prints));
    std::filesystem::rename(saved(scratch.path("b.edf"), 0.2), path);
    QVERIFY(fate(stream) == Kind::Changed && !matchFingerprints(openStream(path).header.identities, prints));
    VERIFY_REFUSED(sessionOf(stream), "overwritten or replaced");
    std::filesystem::remove(path);
    VERIFY_REFUSED(sessionOf(stream), "deleted or moved away");
    QVERIFY(stream.samples->read(0, 100) == before);
  }

  void harmlessChangesAreNone() {
    namespace fs = std::filesystem;
    const Scratch scratch;
    const std::string path = saved(scratch.path("a.edf"), 0.1);
    const Stream stream = openStream(path);
    const Eigen::MatrixXf before = stream.samples->read(0, 100);
    const std::vector<std::function<void()>> changes{
        [&] { fs::last_write_time(path, fs::last_write_time(path) + std::chrono::hours(1)); },
        [&] { fs::permissions(path, fs::perms::group_read, fs::perm_options::remove); },
        [&] {
          std::ofstream(path, std::ios::app) << std::string(400, 'x');
          writeInto(path, 236, "41");
        },
        [&] { fs::rename(saved(scratch.path("equal.edf"), 0.1), path); }};
    for (const auto& change : changes) {
      change();
      QVERIFY(fate(stream) == Kind::Same && stream.samples->read(0, 100) == before);
    }
  }

  void aSessionFollowsARenamedRecording() {
    const Scratch scratch;
    const Stream stream = openStream(saved(scratch.path("a.edf"), 0.1));
    const FileMark before = sessionOf(stream).marks.at(0);
    std::filesystem::create_directory(scratch.path("done"));
    std::filesystem::rename(scratch.path("a.edf"), scratch.path("done/b.edf"));
    saved(scratch.path("a.edf"), 0.2);
    const Session session = sessionOf(stream);
    QVERIFY(mainRecordingOf(session).file.ends_with("done/b.edf"));
    QCOMPARE(session.marks.size(), 1U);
    QCOMPARE(session.marks[0].checksum, before.checksum);
  }

  void anEditedSidecarIsMarkedAsItWasRead() {
    const Scratch scratch;
    const Stream stream = openStream(saved(scratch.path("a.vhdr"), 0.1));
    const std::string markers = scratch.path("a.vmrk");
    const Session before = sessionOf(stream);
    writeFile(markers, "; edited\n" + readFile(markers));
    QCOMPARE(stream.samples->read(0, 10).cols(), 10);
    const Session after = sessionOf(stream);
    QVERIFY(std::ranges::is_permutation(after.marks, before.marks));
    VERIFY_CONTAINS(join(changedFiles(after, {markers}), ""), "a.vmrk has changed");
    // Zlib's CRC-32 of all the samples, against the one that is put together from two parts.
    QCOMPARE(fingerprintOf(scratch.path("a.eeg")).value_or(Fingerprint{}).wholeChecksum().value_or(0),
             before.marks.at(0).checksum);
  }

  void annotationsMergeThreeWays() {
    const auto marks = [](std::vector<Event> events, std::vector<std::string> bad,
                          std::map<std::string, ChannelType> types) {
      Annotations made;
      made.events = std::move(events);
      made.badChannels = std::move(bad);
      made.channels.types = std::move(types);
      return made;
    };
    const Annotations base = marks({{1, 0, "a"}, {2, 0, "b"}, {3, 0, "c"}, {3, 0, "c"}, {4, 0, "d"}},
                                   {"F3", "F4"}, {{"X1", ChannelType::Ecg}});
    const Annotations ours = marks({{2, 0, "b"}, {3, 0, "c"}, {3, 0, "c"}, {4, 1, "d"}, {5, 0, "both"}},
                                   {"F4", "O1"}, {{"X1", ChannelType::Ecg}, {"X2", ChannelType::Eog}});
    const Annotations theirs = marks({{1, 0, "a"}, {3, 0, "c"}, {4, 2, "d"}, {5, 0, "both"}, {6, 0, "e"}},
                                     {"F3", "O2"}, {{"X2", ChannelType::Ecg}, {"X3", ChannelType::Eeg}});
    const MergedAnnotations merged = mergeAnnotations(base, ours, theirs);
    QVERIFY(merged.annotations == marks({{3, 0, "c"}, {4, 1, "d"}, {4, 2, "d"}, {5, 0, "both"}, {6, 0, "e"}},
                                        {"O1", "O2"}, {{"X2", ChannelType::Eog}, {"X3", ChannelType::Eeg}}));
    QCOMPARE(join(merged.conflicts, ", "), "the type of X2");
    QVERIFY(mergeAnnotations(base, base, theirs).annotations == theirs);
    QVERIFY(mergeAnnotations(base, ours, base).annotations == ours);
  }
};

REGISTER_SUITE(IdentityTest);

}  // namespace sourcescope::test

#include "identity_test.moc"
