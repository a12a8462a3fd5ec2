#include <QJsonDocument>
#include "core/io/files.h"
#include "core/io/table.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// The sessions and the record in tests/fixtures/released were written by commit 3e128d5, and numbers.json
// holds what its `run` gave for them: every `step`th value of the map, and the strongest peak.
class ReleasedTest : public QObject {
  Q_OBJECT

  static std::string fixture(const std::string& name) {
    return readFile(projectFile("tests/fixtures/released/" + name));
  }
  static std::string copyOf(const std::string& name, const Scratch& scratch) {
    return scratch.write(name, replaceAll(fixture(name), "../../../../shared/data/", sharedData("")));
  }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void storedWorkGivesItsNumbers_data() {
    QTest::addColumn<QJsonObject>("stored");
    const QJsonArray all =
        QJsonDocument::fromJson(QByteArray::fromStdString(fixture("numbers.json"))).array();
    for (const auto& entry : all)
      QTest::newRow(qPrintable(entry.toObject()["file"].toString())) << entry.toObject();
  }

  void storedWorkGivesItsNumbers() {
    QFETCH(QJsonObject, stored);
    const Scratch scratch;
    const CliResult run = runCli({"run", copyOf(stored["file"].toString().toStdString(), scratch), "--out",
                                  scratch.path("map.npy"), "--json"});
    QVERIFY2(run.status == 0, qPrintable(run.err));
    for (const char* key : {"window", "rank", "n_points"}) QCOMPARE(run.json[key], QJsonValue(stored[key]));
    if (stored.contains("reg"))
      VERIFY_BELOW(std::abs(run.json["reg"].toDouble() / stored["reg"].toDouble() - 1), 1e-4);
    const QJsonValue peak = run.json["peaks"][0];
    VERIFY_BELOW((pointFrom(peak["position"]) - pointFrom(stored["peak"])).norm(), 0.1 * kMillimetre);
    if (stored.contains("mni"))
      VERIFY_BELOW((pointFrom(peak["mni"]) - pointFrom(stored["mni"])).norm(), 0.1 * kMillimetre);
    const QJsonArray values = stored["map"].toArray();
    Eigen::VectorXd expected(values.size());
    for (Index i = 0; i < expected.size(); ++i) expected[i] = values[i].toDouble();
    const Eigen::VectorXd map = loadNpy(scratch.path("map.npy"));
    // Other processors sum single-precision lead fields in another order.
    VERIFY_BELOW(relativeError(map(Eigen::seq(0, Eigen::last, stored["step"].toInt())), expected), 1e-3);
  }

  void anOldSessionSaysWhatTodaysDefaultsWouldChange() {
    const Scratch scratch;
    const std::string session = copyOf("spikes-dipole.sourcescope", scratch);
    const std::string saved = scratch.path("again.sourcescope");
    const CliResult old = runCli({"run", session, "--save-session", saved, "--json"});
    VERIFY_CONTAINS(old.err, "would differ in the baseline, the noise model, the electrodes' positions");
    QVERIFY(!old.json["reliable"].toBool(true));
    VERIFY_CONTAINS(readFile(saved), "\"version\": 2");
    QCOMPARE(runCli({"run", saved, "--json"}).json["peaks"], old.json["peaks"]);
    const CliResult today = runCli({"run", session, "--defaults", "2", "--json"});
    QVERIFY(!today.err.contains("would differ") && today.json["reliable"].toBool());
    QCOMPARE(today.json["peaks"][0]["region"].toString(), "Left temporal lobe");
  }
};

REGISTER_SUITE(ReleasedTest);

}  // namespace sourcescope::test

#include "released_test.moc"
