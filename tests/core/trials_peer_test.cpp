#include <QJsonArray>
#include <QJsonDocument>

#include "core/base/text.h"
#include "core/io/files.h"
#include "core/io/open.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// Against the values that tests/peer/trials.py stored from MNE-Python.
class TrialsPeerTest : public QObject {
  Q_OBJECT

  const QJsonObject stored_ =
      QJsonDocument::fromJson(QByteArray::fromStdString(readFile(projectFile("tests/peer/trials.json"))))
          .object();

  static Eigen::VectorXd numbersOf(const QJsonValue& list) {
    const QJsonArray array = list.toArray();
    return Eigen::VectorXd::NullaryExpr(array.size(), [&](Index i) { return array[i].toDouble(); });
  }

 private slots:
  void mapsAgree_data() {
    QTest::addColumn<QJsonObject>("peer");
    for (const auto& entry : stored_["maps"].toArray())
      QTest::newRow(qPrintable(entry.toObject()["options"].toString())) << entry.toObject();
  }

  void mapsAgree() {
    REQUIRE_SHARED_DATA();
    QFETCH(QJsonObject, peer);
    const Scratch scratch;
    std::vector<std::string> command =
        splitOnSpace("--head sphere " + peer["options"].toString().toStdString());
    command.insert(
        command.begin(),
        {"image", sharedData(peer["file"].toString().toStdString()), "--out", scratch.path("map.npy"),
         "--points", scratch.write("points.tsv", stored_["points"].toString().toStdString())});
    const CliResult result = runCli(command);
    QVERIFY2(result.status == 0, qPrintable(result.err));
    const Eigen::ArrayXd ours = loadNpy(scratch.path("map.npy"));
    const Eigen::ArrayXd theirs = numbersOf(peer["map"]);
    QCOMPARE(ours.size(), theirs.size());
    const bool decibels = peer["options"].toString().contains("--minus");
    const Eigen::ArrayXd ratio =
        decibels ? Eigen::ArrayXd(Eigen::pow(10.0, (ours - theirs) / 10)) : ours / theirs;
    VERIFY_BELOW((ratio - 1).abs().maxCoeff(), decibels ? 6e-5 : 1e-3);
  }

  void interpolationAgrees() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    const QJsonArray cases = stored_["interpolated"].toArray();
    std::vector<std::string> command{"preprocess", "--interpolate",
                                     sharedData(cases[0].toObject()["file"].toString().toStdString()),
                                     "--out", scratch.path("whole-ave.fif")};
    for (const auto& one : cases)
      command.insert(command.end(), {"--bad", one.toObject()["channel"].toString().toStdString()});
    QCOMPARE(runCli(command).status, 0);
    const Recording whole = openRecording(scratch.path("whole-ave.fif"));
    QCOMPARE(std::ranges::count(whole.channels, true, &Channel::bad), 0);
    for (const auto& entry : cases) {
      const QJsonObject one = entry.toObject();
      const Index row = whole.findChannel(one["channel"].toString().toStdString()).value_or(0);
      const Eigen::VectorXd ours =
          whole.conditions[0].data.row(row)(Eigen::seq(0, Eigen::last, one["every"].toInt())).cast<double>();
      VERIFY_BELOW(relativeError(ours, numbersOf(one["samples"])), 3e-4);
    }
  }
};

REGISTER_SUITE(TrialsPeerTest);

}  // namespace sourcescope::test

#include "trials_peer_test.moc"
