#include "tests/fuzz/seeds.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Files of single trials from CTF, KIT and 4D. The fuzzer's seeds give their headers.
class MegTrialsTest : public QObject {
  Q_OBJECT

  static std::string part(const std::string& set, int number) {
    size_t from = 0;
    for (int i = 0; i < number; ++i) from = set.find(fuzz::kNextFile, from) + fuzz::kNextFile.size();
    return set.substr(from, set.find(fuzz::kNextFile, from) - from);
  }

  static std::string trialNames(const Recording& recording) {
    std::vector<std::string> names;
    names.reserve(recording.epochs.size());
    for (const Epoch& epoch : recording.epochs) names.push_back(epoch.name);
    return join(names, ",");
  }

  // Four trials of four samples at 100 Hz. Time 0 is the second sample, or the first if they are
  // `continuous`.
  static Recording ctf(const std::map<std::string, std::string>& files, bool continuous = false) {
    const Scratch scratch;
    std::filesystem::create_directory(scratch.path("a.ds"));
    (void)scratch.write("a.ds/a.res4", part(fuzz::ctfSeeds({}).at(continuous ? 0 : 1), 0));
    fuzz::SeedBytes data{std::endian::big, "MEG41CP "};
    for (int trial = 0; trial < 4; ++trial) {
      // The trigger's gain is −6, and its bits rise a sample apart.
      data.put(8 + 80 * trial + 48, 0, -6, trial % 2 == 0 ? -6 : -18, 0);
      const int clock = 40 * trial + (trial >= 3 ? 500 : 1);
      data.put(8 + 80 * trial + 64, clock, clock + 10, clock + 20, clock + 30);
    }
    (void)scratch.write("a.ds/a.meg4", data.bytes);
    for (const auto& [name, text] : files) (void)scratch.write("a.ds/" + name, text);
    return openRecording(scratch.path("a.ds"));
  }

 private slots:
  void ctfTrialsAreNamedByMarkerOrTrigger() {
    COMPARE_TEXT(trialNames(ctf({})), "1,3,1,3");
    const std::string markers =
        "NAME:\nleft\nLIST OF SAMPLES:\n0 0\n1 0\nNAME:\nright\nLIST OF SAMPLES:\n2 0\n3 0\n0 0.02\n";
    COMPARE_TEXT(trialNames(ctf({{"MarkerFile.mrk", markers}})), "left,left,right,right");
    const Recording read = ctf({{"MarkerFile.mrk", markers},
                                {"bad.segments", "3 0 0.03\n"},
                                {"ClassFile.cls", "NAME:\nBAD\nLIST OF TRIALS:\n0\n"}});
    COMPARE_TEXT(trialNames(read), ",left,,right");
    QCOMPARE(read.conditions.size(), 2U);
    VERIFY_CONTAINS(warningsOf(read), "marks them bad: 2 of 4");
  }

  void aLeapOfCtfsClockIsAJoin() { COMPARE_TEXT(eventsOf(ctf({}, true)), "0.12+0 boundary"); }

  void kitTrialsAreNamedByTheirTriggerLine() {
    fuzz::SeedBytes file{std::endian::little, fuzz::kitSeeds({}).at(2)};
    // Two trials of four samples of five channels, the last of which is a trigger line.
    for (size_t sample = 0; sample < 8; ++sample)
      file.put<std::int16_t>(2356 + 10 * sample + 8, sample == 5 ? 2000 : 0);
    COMPARE_TEXT(trialNames(openRecording(Scratch().write("a.con", file.bytes))), "Unmarked,1");
  }

  void magnesTrialsAreNamedByTheirTrigger() {
    const std::string set = fuzz::magnesSeeds({}).at(1);
    fuzz::SeedBytes data{std::endian::big, part(set, 0)};
    for (size_t sample = 0; sample < 8; ++sample)
      data.put<std::int16_t>(8 * sample + 6, sample == 1 ? 4 : sample == 5 ? 8 : 0);
    // The trigger's units per bit.
    fuzz::SeedBytes config{std::endian::big, part(set, 1)};
    config.put(config.bytes.find("TRIGGER") + 28, 1.0F);
    const Scratch scratch;
    (void)scratch.write("config", config.bytes);
    const Recording read = openRecording(scratch.write("e,rfhp1.0Hz", data.bytes));
    COMPARE_TEXT(trialNames(read), "4,8");
    QCOMPARE(read.highPass.value_or(0), 1.0);
  }

  // The values are MNE-Python's.
  void theBandIsRead() {
    REQUIRE_SHARED_DATA();
    QCOMPARE(openStream(sharedData("recordings/ctf/somMDYO-18av.ds")).header.lowPass.value_or(0), 200.0);
    QCOMPARE(openStream(sharedData("recordings/kit/test.sqd")).header.lowPass.value_or(0), 200.0);
  }
};

REGISTER_SUITE(MegTrialsTest);

}  // namespace sourcescope::test

#include "meg_trials_test.moc"
