#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class HeadCommandsTest : public QObject {
  Q_OBJECT

  static CliResult onAudvis(const std::string& command, std::vector<std::string> options) {
    options.insert(options.begin(), {command, sharedData("audvis/audvis-ave.fif.gz"), "--json", "--trans",
                                     sharedData("audvis/audvis-trans.fif")});
    return runCli(options);
  }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void forwardTakesOneFreeSurferSurface() {
    const Scratch scratch;
    for (const std::string file : {"inner_skull.surf", "sample-1280-1280-1280-bem.fif"}) {
      const CliResult result = onAudvis(
          "forward", {"--head", "bem", "--layers", "1", "--bem", sharedData("audvis/" + file), "--points",
                      sharedData("reference/points.tsv"), "--out", scratch.path(file + ".npy")});
      QVERIFY2(result.status == 0, qPrintable(result.err));
      VERIFY_CONTAINS(result.json["head"].toString(), "One-layer BEM");
    }
    // The same skull, in 5120 and in 1280 triangles.
    VERIFY_BELOW(relativeError(loadNpy(scratch.path("inner_skull.surf.npy")),
                               loadNpy(scratch.path("sample-1280-1280-1280-bem.fif.npy"))),
                 0.05);
  }

  void aFileWithoutSurfacesIsNamed() {
    const CliResult result = onAudvis("image", {"--bem", sharedData("audvis/audvis-cov.fif")});
    QCOMPARE(result.status, 1);
    VERIFY_CONTAINS(result.err, "audvis-cov.fif: The file holds no surfaces");
    QCOMPARE(onAudvis("phantom", {}).status, 2);
  }

  void phantomGivesBothTables() {
    const CliResult result =
        onAudvis("phantom", {"--bem", sharedData("audvis/sample-1280-1280-1280-bem.fif"), "--dipoles", "2"});
    QVERIFY2(result.status == 0, qPrintable(result.err));
    QVERIFY(result.json["corrections"]["centre"]["sun"].toDouble() > 85);
    const QJsonValue yardstick = result.json["models"]["true-bem"];
    QCOMPARE(yardstick["dipole"]["errors"].toArray().size(), 2);
    VERIFY_BELOW(yardstick["max-contrast"]["mean_error"].toDouble(99), 2);
  }
};

REGISTER_SUITE(HeadCommandsTest);

}  // namespace sourcescope::test

#include "head_commands_test.moc"
