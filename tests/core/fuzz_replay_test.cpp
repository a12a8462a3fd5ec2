#include "tests/fuzz/seeds.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class FuzzReplayTest : public QObject {
  Q_OBJECT

 private slots:
  // A seed that is refused would leave the fuzzer at the parser's door.
  void everySeedIsRead() {
    const Scratch scratch;
    for (const fuzz::Target& target : fuzz::targets()) {
      const fuzz::Seeds seeds = target.seeds({scratch.path(""), projectFile("")});
      QVERIFY(!seeds.empty());
      for (const std::string& seed : seeds)
        QCOMPARE(asText(fuzz::tryInput(target, seed, scratch.path(target.name))), "");
    }
  }

  // Each file is named "target.fault".
  void whatTheFuzzerFoundIsReadOrRefused() {
    const Scratch scratch;
    for (const auto& entry : std::filesystem::directory_iterator(projectFile("tests/fuzz/found"))) {
      const auto target =
          std::ranges::find(fuzz::targets(), entry.path().stem().string(), &fuzz::Target::name);
      QVERIFY2(target != fuzz::targets().end(), entry.path().c_str());
      const std::string fault = messageOf<std::exception>(
          [&] { fuzz::tryInput(*target, fuzz::storedBytes(entry.path()), scratch.path(target->name)); });
      QVERIFY2(fault.empty(), concat(entry.path().string(), ": ", fault).c_str());
    }
  }
};

REGISTER_SUITE(FuzzReplayTest);

}  // namespace sourcescope::test

#include "fuzz_replay_test.moc"
