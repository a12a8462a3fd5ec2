#include <QFile>
#include "core/io/files.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class ImagingCommandsTest : public QObject {
  Q_OBJECT
  Scratch scratch_;
  std::string simulated_ = scratch_.path("one source-ave.fif");

 private slots:
  void initTestCase() {
    QCOMPARE(runCli({"simulate", "--dipole", "at=-40,10,70 along=0,1,0 nam=50", "--snr", "30", "--out",
                     simulated_})
                 .status,
             0);
  }

  void infoHasTheFieldsThatScriptsRelyOn() {
    const QJsonObject json = runCli({"info", simulated_, "--json"}).json;
    QCOMPARE(json["sfreq"].toDouble(), 1000.0);
    QCOMPARE(json["n_times"].toInt(), 500);
    QCOMPARE(json["channels"].toArray().size(), 148);
    QCOMPARE(json["channels"][0]["type"].toString(), "mag");
    QVERIFY(json["simulated"].toBool() && json["events"].isArray() && json["warnings"].isArray());
    QCOMPARE(json["conditions"].toArray().size(), 1);
    VERIFY_BELOW(std::abs((pointFrom(json["channels"][0]["position"]) - Point(0, 0, 0.04)).norm() - 0.12),
                 0.02);
  }

  void imageFindsTheSourceAndWritesItsMap() {
    const std::string out = scratch_.path("map.npy");
    const CliResult result = runCli({"image", simulated_, "--grid", "10", "--method", "mne-unit-gain",
                                     "--window=0.05,0.15", "--course=-40,10,70", "--out", out, "--json"});
    QCOMPARE(result.status, 0);
    QCOMPARE(result.json["rank"].toInt(), 148);
    const Eigen::MatrixXd map = loadNpy(out);
    QCOMPARE(map.size(), result.json["n_points"].toInt());
    VERIFY_BELOW(std::abs(map.maxCoeff() / result.json["peaks"][0]["value"].toDouble() - 1), 1e-6);
    VERIFY_BELOW(std::abs(result.json["course"]["amplitudes"][200].toDouble() / 50e-9 - 1), 0.03);
    for (const char* method : {"sloreta", "eloreta", "agmn-rug", "lcmv", "eigenspace"}) {
      const QJsonObject json =
          runCli({"image", simulated_, "--grid", "10", "--method", method, "--json"}).json;
      VERIFY_BELOW((pointFrom(json["peaks"][0]["position"]) - Point(-0.04, 0.01, 0.07)).norm(), 1e-6);
    }
  }

  void resolutionWritesKernelsAndMaps() {
    const std::string out = scratch_.path("kernel.npy");
    const QJsonObject kernel =
        runCli({"resolution", simulated_, "--grid", "10", "--at=20,0,70", "--out", out, "--json"}).json;
    QCOMPARE(kernel["peak_error"].toDouble(-1), 0.0);
    QVERIFY(kernel["width"].toDouble() > 10);
    QCOMPARE(loadNpy(out).maxCoeff(), 1.0);
    QVERIFY(runCli({"resolution", simulated_, "--grid", "10", "--method", "mne", "--depth", "0", "--show",
                    "bias", "--json"})
                .json["mean"]
                .toDouble() > 10);
  }

  void forwardMatchesTheReference() {
    REQUIRE_SHARED_DATA();
    const std::string out = scratch_.path("L.npy");
    QCOMPARE(
        runCli({"forward", sharedData("audvis/audvis-ave.fif.gz"), "--channels", "meg", "--head", "sphere",
                "--origin=0,0,40", "--points", sharedData("reference/points.tsv"), "--out", out})
            .status,
        0);
    VERIFY_BELOW(relativeError(loadNpy(out), loadNpy(sharedData("reference/leadfield-meg-sphere.npy"))),
                 4.5e-4);
  }

  void refusedInputExitsWithOneAndWritesNothing() {
    const std::string whole = readFile(simulated_);
    const std::string out = scratch_.path("never.npy");
    for (const std::string& file : {scratch_.path("missing.fif"), scratch_.write("empty.fif", ""),
                                    scratch_.write("cut.fif", whole.substr(0, whole.size() / 2)),
                                    scratch_.write("foreign.fif", std::string(999, 'x'))}) {
      const CliResult result = runCli({"image", file, "--out", out, "--json"});
      QCOMPARE(result.status, 1);
      VERIFY_CONTAINS(result.err, file);
      QVERIFY(result.out.isEmpty());
    }
    const CliResult outside = runCli(
        {"image", simulated_, "--points", scratch_.write("far.tsv", "x\ty\tz\n0\t0\t300\n"), "--out", out});
    QCOMPARE(outside.status, 1);
    VERIFY_CONTAINS(outside.err, "outside");
    QVERIFY(!QFile::exists(asText(out)));
  }

  void wrongUsageExitsWithTwo() {
    const std::vector<std::vector<std::string>> mistakes{{"--method", "magic"},
                                                         {"--reg", "-1"},
                                                         {"--reg", "nan"},
                                                         {"--grid", "0"},
                                                         {"--time", "0.1", "--window=0,1"},
                                                         {"--out", scratch_.path("map.txt")},
                                                         {"--unknown"}};
    for (std::vector<std::string> arguments : mistakes) {
      arguments.insert(arguments.begin(), {"image", simulated_});
      QCOMPARE(runCli(arguments).status, 2);
    }
    const std::string before = readFile(simulated_);
    QCOMPARE(runCli({"simulate", "--sensors", simulated_, "--out", simulated_}).status, 2);
    QVERIFY(readFile(simulated_) == before);
  }

  void validateRerunsAnExperiment() {
    const QJsonObject json = runCli({"validate", "--only", "cancellation", "--draws", "2", "--json"}).json;
    VERIFY_BELOW(std::abs(json["experiments"][0]["medians"][0]["values"][1].toDouble() - 27.75), 2);
  }
};

REGISTER_SUITE(ImagingCommandsTest);

}  // namespace sourcescope::test

#include "imaging_commands_test.moc"
