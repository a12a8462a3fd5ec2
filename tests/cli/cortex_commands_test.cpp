#include <QJsonArray>
#include <fstream>
#include "core/base/text.h"
#include "core/io/coregistration_files.h"
#include "core/io/cortex/cortex_files.h"
#include "core/io/cortex/gifti_files.h"
#include "core/io/fif/forward_file.h"
#include "core/io/points_table.h"
#include "core/io/stc_file.h"
#include "core/io/volume_file.h"
#include "core/study/template_cortices.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class CortexCommandsTest : public QObject {
  Q_OBJECT
  Scratch scratch_;
  const std::string recording_ = scratch_.path("left-ave.fif");

  [[nodiscard]] CliResult image(std::vector<std::string> options) const {
    options.insert(options.begin(), {"image", recording_, "--time", "0.1", "--json"});
    return runCli(options);
  }
  static QJsonObject strongest(const CliResult& result) {
    return result.json["peaks"].toArray().at(0).toObject();
  }

 private slots:
  void initTestCase() {
    QCOMPARE(runCli({"simulate", "--array", "helmet-148", "--dipole=at=-47,9,61 along=0,1,0", "--snr", "20",
                     "--out", recording_})
                 .status,
             0);
  }

  void aLeftSourceIsOnTheLeftInEveryFormat() {
    const CliResult stc = image({"--cortex", "template", "--out", scratch_.path("map.stc")});
    QVERIFY2(stc.status == 0, qPrintable(stc.err));
    const QJsonObject peak = strongest(stc);
    QCOMPARE(peak["hemisphere"].toString(), "lh");
    QCOMPARE(stc.json["cortex"].toString(), "Colin27");
    const StoredEstimate left = openStc(scratch_.path("map-lh.stc"));
    const StoredEstimate right = openStc(scratch_.path("map-rh.stc"));
    Index row = 0;
    QCOMPARE(left.values.col(0).maxCoeff(&row), static_cast<float>(peak["value"].toDouble()));
    QCOMPARE(static_cast<int>(left.vertices[row]), peak["vertex"].toInt());
    QCOMPARE(left.values.rows() + right.values.rows(), stc.json["n_points"].toInt());
    VERIFY_BELOW(std::abs(left.firstTime - 0.1), 1e-6);

    QCOMPARE(image({"--cortex", "template", "--series", "0.09,0.11,0.01", "--out", scratch_.path("map.gii")})
                 .status,
             0);
    const Eigen::MatrixXf series = openGiftiValues(scratch_.path("map-lh.func.gii"));
    QCOMPARE(series.cols(), 3);
    QCOMPARE(series(peak["vertex"].toInt(), 1), left.values(row, 0));

    for (const std::vector<std::string>& space :
         {std::vector<std::string>{"--cortex", "template"}, {"--mri", "template"}}) {
      const CliResult common =
          image({space[0], space[1], "--out-grid", "mni", "--out", scratch_.path("mni.nii")});
      const Volume volume = openVolume(scratch_.path("mni.nii")).volume;
      QVERIFY(volume.shape == Eigen::Vector3i(91, 109, 91));
      const auto voxel = volume.nearest(volume.toWorld.inverse() * pointFrom(strongest(common)["mni"]));
      QVERIFY(volume.values.at(voxel.value_or(0)) > 0.9F * std::ranges::max(volume.values));
      QVERIFY(pointFrom(strongest(common)["mni"]).x() < -0.03);
    }
  }

  void theTableBesideAnArrayGivesTheSameImageAgain() {
    const std::string array = scratch_.path("first.npy");
    QCOMPARE(
        image({"--cortex", "colin27", "--vertices", "800", "--constraint", "fixed", "--out", array}).status,
        0);
    const CliResult again = image({"--points", array + ".points.tsv", "--out", scratch_.path("second.npy")});
    QCOMPARE(again.json["constraint"].toString(), "fixed");
    QVERIFY(again.json["signed"].toBool());
    VERIFY_BELOW(relativeError(loadNpy(scratch_.path("second.npy")), loadNpy(array)), 3e-4);
    QCOMPARE(image({"--points", array + ".points.tsv", "--defaults", "1"}).json["constraint"].toString(),
             "free");
    QCOMPARE(image({"--points", array + ".points.tsv", "--out", array}).status, 2);
    VERIFY_CONTAINS(image({"--points", scratch_.write("two.tsv", "x y z nx ny\n0 0 60 1 0\n")}).err,
                    "nx, ny and nz");
    VERIFY_CONTAINS(image({"--points", scratch_.write("null.tsv", "x y z nx ny nz\n0 0 60 0 0 0\n")}).err,
                    "point 1 has no direction");
  }

  void aForwardSolutionStandsForItsHeadAndPoints() {
    const std::string forward = scratch_.path("own-fwd.fif");
    for (const std::vector<std::string>& space :
         {std::vector<std::string>{"--cortex=colin27", "--constraint=loose"},
          {"--grid=9", "--constraint=free"}}) {
      QCOMPARE(
          image({space[0], space[1], "--method=dspm", "--fwd-out", forward, "--out", scratch_.path("a.npy")})
              .status,
          0);
      const CliResult stored =
          image({"--fwd", forward, space[1], "--method=dspm", "--out", scratch_.path("b.npy")});
      QCOMPARE(stored.json["head"].toString(), "fwd");
      VERIFY_BELOW(relativeError(loadNpy(scratch_.path("b.npy")), loadNpy(scratch_.path("a.npy"))), 3e-6);
      for (const char* method : {"dipole", "rap-music", "lcmv"}) {
        const CliResult found = image({"--fwd", forward, "--method", method});
        VERIFY_BELOW((pointFrom(strongest(found)["position"]) - Point(-47, 9, 61) * kMillimetre).norm(),
                     10 * kMillimetre);
      }
    }
    QCOMPARE(image({"--fwd", forward, "--out", scratch_.path("grid.stc")}).status, 0);
    QCOMPARE(openStc(scratch_.path("grid-vl.stc")).values.rows(), loadNpy(scratch_.path("a.npy")).rows());
    VERIFY_CONTAINS(image({"--fwd", forward, "--grid", "5"}).err, "not both");
    const std::string cap = scratch_.path("cap-ave.fif");
    QCOMPARE(
        runCli({"simulate", "--array", "cap-64", "--dipole=at=-47,9,61 along=0,1,0", "--out", cap}).status,
        0);
    VERIFY_CONTAINS(runCli({"image", cap, "--fwd", forward}).err, "has none of the recording's EEG channels");
  }

  void aCortexIsKnownByAllItsFilesAndByNoName() {
    const std::string folder = scratch_.path("Surname");
    Cortex cortex = colinCortex()->cortex;
    cortex.name = "Surname";
    saveCortex(folder, cortex);
    const std::string trans = scratch_.path("a-trans.fif");
    saveTrans(trans, {Frame::Head, Frame::Mri, Eigen::Matrix3d::Identity(), Point(0, -0.02, -0.03)});
    const std::vector<Path> files = openCortex(folder).files;
    const std::string session = scratch_.path("named.sourcescope");
    const CliResult hidden = image({"--cortex", files.front(), "--trans", trans, "--vertices=500",
                                    "--patient-details=omit", "--save-session", session});
    QVERIFY2(hidden.status == 0, qPrintable(hidden.err));
    QVERIFY(!hidden.out.contains("Surname"));
    std::ofstream(files.back(), std::ios::app) << "\n";
    VERIFY_CONTAINS(runCli({"run", session}).err, files.back().filename().string());
    VERIFY_CONTAINS(runCli({"run", session, "--limit", "brain"}).err, "not both");
    VERIFY_CONTAINS(runCli({"run", session, "--atlas", scratch_.write("lh.aparc.annot", "x"), "--regions-csv",
                            scratch_.path("no.csv")})
                        .err,
                    "none of the cortex's annotations");
  }

  void whatCannotHoldIsRefusedBeforeAnythingIsWritten() {
    VERIFY_CONTAINS(
        image({"--grid=15", "--out", scratch_.path("no.gii"), "--peaks-csv", scratch_.path("no.csv")}).err,
        "values on a cortex");
    QVERIFY(!scratch_.files().contains("no.csv"));
    QCOMPARE(image({"--out", scratch_.path("k.stc"), "--peaks-csv", scratch_.path("k-vl.stc")}).status, 2);
    QCOMPARE(image({"--fwd-out", scratch_.path("k.txt")}).status, 2);
    const std::string file = scratch_.path("graded-fwd.fif");
    QCOMPARE(image({"--grid=20", "--fwd-out", file}).status, 0);
    StoredForward forward = openForward(file);
    for (Channel& sensor : forward.sensors) sensor.compensationGrade = 3;
    saveForward(file, forward);
    VERIFY_CONTAINS(image({"--fwd", file}).err, "compensation grade 3");
  }

  void aSessionKeepsTheCortexAndItsRegions() {
    const std::string session = scratch_.path("cortex.sourcescope");
    const CliResult first = image({"--cortex", "template", "--vertices", "1500", "--loose", "0.4", "--atlas",
                                   "brodmann", "--grow=-47,9,61,15", "--region-summary", "power",
                                   "--regions-csv", scratch_.path("a.csv"), "--save-session", session});
    QVERIFY2(first.status == 0, qPrintable(first.err));
    QCOMPARE(first.json["constraint"].toString(), "loose");
    VERIFY_CONTAINS(readFile(session), R"("cortex": "colin27")");
    QCOMPARE(runCli({"run", session, "--regions-csv", scratch_.path("b.csv")}).status, 0);
    const std::string table = readFile(scratch_.path("a.csv"));
    QVERIFY(table == readFile(scratch_.path("b.csv")));
    VERIFY_CONTAINS(table.substr(0, table.find('\n')), "area 41-lh [(standardised)²]");
    VERIFY_CONTAINS(first.json["regions"].toArray().last().toObject()["name"].toString(), "15 mm around");
    QCOMPARE(runCli({"run", session, "--grid", "9", "--json"}).json["constraint"].toString(), "free");
  }
};

REGISTER_SUITE(CortexCommandsTest);

}  // namespace sourcescope::test

#include "cortex_commands_test.moc"
