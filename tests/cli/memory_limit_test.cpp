#include "tests/support/limited_process.h"

namespace sourcescope::test {

// With OpenBLAS's threads as a user has them.
class MemoryLimitTest : public QObject {
  Q_OBJECT

  Scratch scratch_;

  [[nodiscard]] CliResult under(const QString& limit, const QString& arguments) const {
    QProcess process;
    process.setWorkingDirectory(asText(scratch_.path("")));
    // A program that spins is ended by the limit on its processor time.
    process.start(
        "sh",
        {"-c", "unset OPENBLAS_NUM_THREADS; ulimit -t 60; ulimit " + limit + "; exec \"$0\" " + arguments,
         asText(builtProgram("sourcescope-cli"))});
    if (!process.waitForFinished(-1) || process.exitStatus() != QProcess::NormalExit) return {};
    return {process.exitCode(), process.readAllStandardOutput(), process.readAllStandardError()};
  }

 private slots:
  void initTestCase() {
#ifdef __SANITIZE_ADDRESS__
    QSKIP("The sanitizers cannot run under a cap.");
#endif
    QCOMPARE(runCliIn(scratch_.path(""), {"simulate", "--out", "a-ave.fif"}).status, 0);
  }

  void enoughRoomGivesAResult() {
    for (const char* limit : {"-v 400000", "-v 600000", "-v 2000000", "-d 300000"}) {
      const CliResult result = under(limit, "image a-ave.fif --grid 10");
      QVERIFY2(result.status == 0, limit);
      VERIFY_CONTAINS(result.out, "mm");
    }
  }

  void tooLittleRoomNamesTheLimit() {
    for (const auto& [limit, words] : {std::pair("-v 200000", "`ulimit -v` allows 205 MB"),
                                       std::pair("-d 100000", "`ulimit -d` allows 102 MB")}) {
      const CliResult result = under(limit, "image a-ave.fif");
      QCOMPARE(result.status, 1);
      VERIFY_CONTAINS(result.err, words);
    }
  }

  void aLimitOnDataCountsInRefusals() {
    const CliResult result = under("-d 400000", "image a-ave.fif --grid 2");
    QCOMPARE(result.status, 1);
    VERIFY_CONTAINS(result.err, "0.41 GB that this process is allowed");
  }
};

REGISTER_SUITE(MemoryLimitTest);

}  // namespace sourcescope::test

#include "memory_limit_test.moc"
