#include <future>

#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Properties that every written format must have.
class RoundTripTest : public QObject {
  Q_OBJECT

  static void addFormats() {
    QTest::addColumn<QString>("name");
    QTest::addColumn<double>("tolerance");
    QTest::newRow("FIF") << "a.fif" << 1e-12;
    QTest::newRow("gzip") << "a.fif.gz" << 1e-12;
    QTest::newRow("EDF") << "a.edf" << 1e-4;
    QTest::newRow("BDF") << "a.bdf" << 1e-6;
    QTest::newRow("BrainVision") << "a.vhdr" << 1e-6;
    QTest::newRow("CSV") << "a.csv" << 1e-12;
    QTest::newRow("TSV") << "a.tsv" << 1e-12;
  }

 private slots:
  void readsBackWhatWasWritten_data() { addFormats(); }
  void readsBackWhatWasWritten() {
    QFETCH(QString, name);
    QFETCH(double, tolerance);
    constexpr std::array kRates{250.0, 256.0, 62.5, 600.614990234375, 5000.0, 1017.25};
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
      const Scratch scratch;
      const auto samples = static_cast<Index>(2 + 1500 * Random(seed).uniform());
      const Recording written = randomRecording(seed, samples, kRates.at(seed % kRates.size()));
      const std::string warnings = join(saveStream(scratch.path(name.toStdString()), streamOf(written)), " ");
      Recording read = openRecording(scratch.path(name.toStdString()));
      if (warnings.find("last record") != std::string::npos) {
        COMPARE_TEXT(read.events.back().label, std::string(kGapLabel));
        read.events.pop_back();
        read.conditions.front().data.conservativeResize(Eigen::NoChange, samples);
      }
      VERIFY_BELOW(std::abs(read.samplingRate / written.samplingRate - 1), 1e-7);
      VERIFY_BELOW(relativeError(samplesOf(read).topRows(4), samplesOf(written).topRows(4)), tolerance);
      QVERIFY(samplesOf(read).row(4) == samplesOf(written).row(4));
      COMPARE_TEXT(typesOf(read), typesOf(written));
      for (size_t i = 0; i < 3; ++i) {
        COMPARE_TEXT(read.channels[i].name, written.channels[i].name);
        const auto position = read.channels[i].position;
        QCOMPARE(!position, warnings.find("electrode positions") != std::string::npos);
        if (position)
          VERIFY_BELOW((*position - written.channels[i].position.value_or(Point::Zero())).norm(), 1e-7);
      }
      if (name.endsWith("sv")) {
        VERIFY_CONTAINS(warnings, "cannot hold events");
        continue;
      }
      VERIFY_BELOW(std::abs(read.startClock.value_or(0) - written.startClock.value_or(1)), 1e-6);
      QCOMPARE(read.events.size(), written.events.size());
      for (size_t i = 0; i < read.events.size(); ++i) {
        COMPARE_TEXT(read.events[i].label, written.events[i].label);
        VERIFY_BELOW(std::abs(read.events[i].onset - written.events[i].onset), 1e-6);
        VERIFY_BELOW(std::abs(read.events[i].duration - written.events[i].duration), 1e-6);
      }
    }
  }

  void anyStretchEqualsThatPartOfTheWhole_data() { addFormats(); }
  void anyStretchEqualsThatPartOfTheWhole() {
    QFETCH(QString, name);
    const Scratch scratch;
    constexpr Index kSamples = 30'000;
    saveStream(scratch.path(name.toStdString()), streamOf(randomRecording(3, kSamples, 500)));
    const Stream stream = openStream(scratch.path(name.toStdString()));
    const Eigen::MatrixXf whole = stream.samples->read(0, kSamples);
    const auto agrees = [&](std::uint64_t seed) {
      Random random(seed);
      for (int i = 0; i < 20; ++i) {
        const auto first = static_cast<Index>(random.uniform() * kSamples);
        const auto count = static_cast<Index>(random.uniform() * static_cast<double>(kSamples - first));
        if (stream.samples->read(first, count) != whole.middleCols(first, count)) return false;
      }
      return true;
    };
    auto elsewhere = std::async(std::launch::async, agrees, 1);
    QVERIFY(agrees(2));
    QVERIFY(elsewhere.get());
  }

  void aStretchKeepsItsEventsAndClock() {
    Recording recording = randomRecording(1, 100, 10);
    recording.events = {{1, 0, "before"}, {1.5, 1, "across"}, {2, 0, "first"}, {5, 0, "after"}};
    const Recording stretch = loadStretch(streamOf(recording), {20, 30});
    COMPARE_TEXT(eventsOf(stretch), "-0.5+1 across; 0+0 first");
    QCOMPARE(stretch.conditions.front().firstTime, 2.0);
    QCOMPARE(stretch.startClock.value_or(0) - recording.startClock.value_or(0), 2.0);
    QVERIFY(samplesOf(stretch) == samplesOf(recording).middleCols(20, 30));
    VERIFY_REFUSED(loadStretch(streamOf(recording), {90, 11}), "inside");
  }

  // Long enough to be written in more than one piece.
  void npyHasARowForEachChannel() {
    const Scratch scratch;
    const Recording recording = randomRecording(1, 250'000, 1000);
    saveStream(scratch.path("a.npy"), streamOf(recording));
    QCOMPARE(relativeError(loadNpy(scratch.path("a.npy")), samplesOf(recording)), 0.0);
  }

  void aCancelledExportLeavesNothing_data() { addFormats(); }
  void aCancelledExportLeavesNothing() {
    QFETCH(QString, name);
    const Scratch scratch;
    std::stop_source stop;
    const Job job{stop.get_token(), [&](std::string_view step, double) {
                    if (step == "Writing") stop.request_stop();
                  }};
    const Stream stream = streamOf(randomRecording(1, 100, 100));
    VERIFY_CONTAINS(messageOf<Cancelled>([&] { saveStream(scratch.path(name.toStdString()), stream, job); }),
                    "Cancelled");
    QCOMPARE(scratch.files(), QStringList());
  }

  void damagedFilesAreReadOrRefused() {
    const Scratch scratch;
    const Stream stream = streamOf(randomRecording(5, 600, 100));
    for (const char* name : {"a.fif", "a.edf", "a.bdf", "a.vhdr", "a.csv"}) {
      saveStream(scratch.path(name), stream);
      COMPARE_TEXT(tryDamagedCopies(scratch.path(name), scratch.path(name), 300, 1800), "");
    }
    COMPARE_TEXT(tryDamagedCopies(scratch.path("a.vmrk"), scratch.path("a.vhdr"), 100, 1000), "");
  }
};

REGISTER_SUITE(RoundTripTest);

}  // namespace sourcescope::test

#include "round_trip_test.moc"
