#include <QJsonDocument>
#include "core/io/files.h"
#include "core/study/pipeline.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// Against the maps that tests/peer/cortex.py stored from MNE-Python, which read the same forward solutions.
class CortexPeerTest : public QObject {
  Q_OBJECT

 private slots:
  void fixedAndLooseMapsAgree() {
    REQUIRE_SHARED_DATA();
    const QJsonObject stored =
        QJsonDocument::fromJson(QByteArray::fromStdString(readFile(projectFile("tests/peer/cortex.json"))))
            .object();
    const Scratch scratch;
    const std::string points = scratch.write("points.tsv", stored["points"].toString().toStdString());
    const std::string file = sharedData("audvis/audvis-ave.fif.gz");
    QCOMPARE(runCli({"forward", file, "--origin=0,0,40", "--radius", "90", "--points", points, "--out",
                     scratch.path("meg-fwd.fif")})
                 .status,
             0);
    QCOMPARE(runCli({"forward", file, "--channels", "eeg", "--bem",
                     sharedData("audvis/sample-1280-1280-1280-bem.fif"), "--trans",
                     sharedData("audvis/audvis-trans.fif"), "--points", points, "--out",
                     scratch.path("eeg-fwd.fif")})
                 .status,
             0);
    QCOMPARE(stored["cases"].toArray().size(), 12);
    Pipeline pipeline;
    for (const auto& entry : stored["cases"].toArray()) {
      const QJsonObject peer = entry.toObject();
      AnalysisSettings settings;
      settings.condition = "Right Auditory";
      settings.preparation.bad = {"MEG 2443"};
      settings.preparation.faulty = FaultyChannels::Use;
      settings.noiseFile = sharedData("audvis/audvis-cov.fif");
      settings.time = 0.093;
      settings.space.forwardFile = scratch.path(peer["channels"].toString().toStdString() + "-fwd.fif");
      settings.space.constraint = peer["constraint"] == "fixed" ? Constraint::Fixed : Constraint::Loose;
      settings.method = {peer["method"].toString().toStdString(), {{"reg", "0.1"}}};
      const QJsonArray values = peer["map"].toArray();
      Eigen::VectorXd expected(values.size());
      for (Index i = 0; i < expected.size(); ++i) expected[i] = values[i].toDouble();
      const double error = relativeError(pipeline.image(audvis(), settings).map.cast<double>(), expected);
      VERIFY_BELOW(error, settings.method.id == "eloreta" ? 9e-4 : 1e-4);
    }
  }
};

REGISTER_SUITE(CortexPeerTest);

}  // namespace sourcescope::test

#include "cortex_peer_test.moc"
