#include <QJsonArray>
#include <QJsonDocument>

#include "core/data/clock.h"

#include "core/io/layouts/layout_file.h"

#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Public files of clinical and research systems. Unless a test says otherwise, the values are MNE-Python's.
class MoreFormatsTest : public QObject {
  Q_OBJECT

  static std::string shared(const std::string& name) { return sharedData("more-formats/" + name); }
  static Recording open(const std::string& name) { return openRecording(shared(name)); }

  static double errorOf(float value, double expected) { return std::abs(value / expected - 1); }

  static Point millimetresOf(const Channel& channel) {
    return channel.position.value_or(Point::Zero()) / kMillimetre;
  }

  static double secondsFrom(const Recording& recording, const CivilTime& start) {
    return std::abs(recording.startClock.value_or(0) - clockSeconds(start).value_or(NAN));
  }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void everyFileOpensItsSet() {
    int opened = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(shared(""))) {
      if (entry.is_directory()) continue;
      if (entry.path().parent_path().filename() == "fif") {
        QCOMPARE(runCli({"info", entry.path()}).status, 0);
      } else {
        QVERIFY2(openStream(entry.path()).samples->samples() > 0, entry.path().c_str());
      }
      ++opened;
    }
    QVERIFY(opened >= 50);
  }

  void valuesMatch() {
    const QJsonObject all = QJsonDocument::fromJson(QByteArray::fromStdString(
                                                        readFile(sharedData("reference/more-formats.json"))))
                                .object();
    QVERIFY(all.size() >= 9);
    for (const QString& name : all.keys()) {
      const QJsonObject expected = all[name].toObject();
      const Recording recording = openRecording(sharedData(name.toStdString()));
      const Eigen::MatrixXd data = samplesOf(recording);
      QCOMPARE(recording.samplingRate, expected["sfreq"].toDouble());
      QCOMPARE(data.cols(), expected["n_times"].toInt());
      // MNE-Python 1.3 does not apply this GDF's unit, which is µV.
      const double unit = name.endsWith(".gdf") ? 1e-6 : 1;
      // Its step for Nihon Kohden is 6400 µV / 65535 from −3200 µV. The recorder's own export is below.
      const double step = name.endsWith(".EEG") ? 1e-9 : 0;
      for (const auto& entry : expected["probes"].toArray()) {
        const QJsonObject probe = entry.toObject();
        const Eigen::ArrayXd row = data.row(probe["index"].toInt());
        QCOMPARE(asText(recording.channels[probe["index"].toInt()].name), probe["name"].toString());
        const double tolerance = 2e-7 * row.abs().maxCoeff() + step + 1e-30;
        for (int i = 0; i < 3; ++i)
          VERIFY_BELOW(std::abs(row[i] - unit * probe["first_samples"].toArray()[i].toDouble()), tolerance);
        VERIFY_BELOW(std::abs(std::sqrt((row - row.mean()).square().mean()) - unit * probe["std"].toDouble()),
                     tolerance);
      }
    }
  }

  void nihonKohdenMatchesItsOwnExport() {
    const Recording own = open("nihon-kohden/MB0400FU.EEG");
    const Recording exported = openRecording(sharedData("recordings/edf/MB0400FU.EDF"));
    QCOMPARE(own.startClock, exported.startClock);
    COMPARE_TEXT(typesOf(own), typesOf(exported));
    COMPARE_TEXT(eventsOf(own), "0+0 REC START ALLE EEG; 1.14+0 A1+A2 OFF");
    for (Index row = 0; row < std::ssize(own.channels); ++row) {
      VERIFY_CONTAINS(exported.channels[row].name, own.channels[row].name);
      VERIFY_BELOW(relativeError(samplesOf(own).row(row), samplesOf(exported).row(row)), 1e-4);
    }
  }

  void clocksAndEventsMatch() {
    const Recording persyst = open("persyst/sub-pt1_ses-02_task-monitor_acq-ecog_run-01_clip2.dat");
    VERIFY_BELOW(secondsFrom(persyst, {2014, 12, 19, 2, 37, 48}), 1);
    QCOMPARE(persyst.events.size(), 5U);
    VERIFY_CONTAINS(eventsOf(persyst), "1+0.5 seizure1,2");
    VERIFY_BELOW(secondsFrom(open("nicolet/test_nicolet_raw.head"), {2015, 1, 1, 12}), 1e-6);
    const Recording gdf = open("gdf/sample.gdf");
    VERIFY_BELOW(secondsFrom(gdf, {2007, 3, 2, 12, 7, 59}), 1);
    QCOMPARE(gdf.events.size(), 200U);
    QVERIFY(gdf.events[0].code == 768 && gdf.events[0].onset == 767 / 256.0);
    const Recording egi = open("egi/test_egi.raw");
    VERIFY_BELOW(secondsFrom(egi, {2014, 4, 8, 9, 46, 44}), 1);
    COMPARE_TEXT(eventsOf(egi), "0.076+0 TRSP; 0.228+0 XXX1");
  }

  void bothVersionsOfCurryAgree() {
    const Recording seven = open("curry/test_bdf_stim_channel Curry 7.dat");
    const Recording eight = open("curry/test_bdf_stim_channel Curry 8.cdt");
    COMPARE_TEXT(eventsOf(seven), eventsOf(eight));
    VERIFY_CONTAINS(eventsOf(seven), "0.484+0 4; 0.486+0 50000; 0.62+0 2");
    QVERIFY(millimetresOf(seven.channels[0]).x() < -50 && millimetresOf(eight.channels[1]).x() > 50);
  }

  // The times are those of epochs.xml and the track of events.
  void aPausedMffKeepsItsTimes() {
    const Recording paused = open("egi/test_egi_multiepoch_paused.mff");
    VERIFY_CONTAINS(eventsOf(paused), "0.8828+0.001 SESS");
    // Each block of the signal file ends in 28 zeros.
    VERIFY_CONTAINS(eventsOf(paused), "1.192+0 boundary; 1.192+0.112 BAD_PADDING; 1.304+0.468 BAD_ACQ_SKIP");
    VERIFY_CONTAINS(eventsOf(paused), "8.66+3.636 BAD_ACQ_SKIP");
    // E1 is at (6.962, 5.382, −2.191) cm, the ears at (±8.592, 0.498, −4.128) and the nasion at (0, 10.564,
    // −2.051).
    const Point ahead = Point(0, 100.66, 20.77).normalized();
    const Point offset(69.62, 48.84, 19.37);
    const Point expected(offset.x(), offset.dot(ahead), offset.dot(Point::UnitX().cross(ahead)));
    VERIFY_BELOW((millimetresOf(paused.channels[0]) - expected).norm(), 1e-9);
    const Layout net = openLayout(shared("egi/test_egi_multiepoch_paused.mff/coordinates.xml"));
    QVERIFY(net.sensors.size() == 257 && net.sensors.back().name == "VREF");
  }

  void anAveragedMffHasItsCategories() {
    const Recording averaged = open("egi/test_egi_evoked.mff");
    QCOMPARE(averaged.conditions.size(), 2U);
    QVERIFY(averaged.conditions[1].name == "Category 2" && averaged.conditions[1].trials == 3);
    QCOMPARE(averaged.conditions[0].data.cols(), 5);
    QVERIFY(averaged.channels[7].bad && !averaged.channels[8].bad);
  }

  // As the files' makers describe them.
  void xdfFollowsItsClocks() {
    const Recording minimal = open("xdf/minimal.xdf");
    QCOMPARE(samplesOf(minimal).leftCols(2), (Eigen::MatrixXd{{192, 12}, {255, 22}, {238, 32}}));
    VERIFY_CONTAINS(eventsOf(minimal), "0.2+0 Hello; 0.3+0 World");
    const Recording reset = open("xdf/clock_resets.xdf");
    QCOMPARE(std::ranges::count_if(reset.events, marksBreak), 1);
    QCOMPARE(reset.events.size(), 176U);
    const double gap = std::ranges::find_if(reset.events, marksBreak)->duration;
    QCOMPARE(samplesOf(reset).cols() - std::lround(gap * reset.samplingRate), 27815);
  }

  void besaHasTwoFormsOfOneAverage() {
    const Recording average = open("besa/simulation.avr");
    const Evoked& evoked = average.conditions.at(0);
    QVERIFY(evoked.firstTime == -0.1 && evoked.data.rows() == 33 && evoked.data.cols() == 200);
    VERIFY_BELOW(errorOf(evoked.data(32, 100), -9.38e-8), 1e-6);
    VERIFY_BELOW(relativeError(samplesOf(open("besa/simulation.mul")), samplesOf(average)), 3e-6);
    QVERIFY(millimetresOf(average.channels.at(average.findChannel("T7").value_or(-1))).x() < -90);
  }

  void fieldTripHasThreeKinds() {
    const Recording average = open("fieldtrip/averaged_v73.mat");
    const Recording trials = open("fieldtrip/epoched_v7.mat");
    VERIFY_BELOW(errorOf(average.conditions.at(0).data(0, 0), -8767.0026e-6), 3e-7);
    QVERIFY(trials.epochs.size() == 3 && average.conditions[0].trials == 3);
    QCOMPARE(trials.conditions.at(0).firstTime, -0.01);
    VERIFY_BELOW(relativeError(samplesOf(trials), samplesOf(average)), 3e-7);
    const Recording raw = open("fieldtrip/raw_v7.mat");
    QVERIFY(raw.continuous && raw.channels.size() == 253);
    VERIFY_BELOW(errorOf(raw.conditions[0].data(raw.findChannel("AG001").value_or(0), 0), 5.40815449e-14),
                 3e-7);
  }

  void fieldTripImagesLikeItsFifCopy() {
    const auto peakOf = [](const std::string& file) {
      return runCli({"image", file, "--time", "0.025", "--json"}).json.value("peaks")[0];
    };
    const QJsonValue own = peakOf(shared("fieldtrip/somatosensory-A0206.mat"));
    const QJsonValue copy = peakOf(sharedData("real/somatosensory-A0206-ave.fif"));
    QCOMPARE(own["position"], copy["position"]);
    QCOMPARE(own["region"].toString(), "Left central region");
    // The files round their numbers differently, and their maps differ by a median of 3e-7.
    VERIFY_BELOW(std::abs(own["value"].toDouble() / copy["value"].toDouble() - 1), 1e-6);
  }

  void eeglabGivesFiducialsAndManyEvents() {
    const Recording placed = open("eeglab/test_raw_chanloc_fids.set");
    VERIFY_BELOW((millimetresOf(placed.channels[0]) - Point(66.1, 63.0, 1.5)).norm(), 0.1);
    const Recording large = open("eeglab/test_raw_hdf5.set");
    QVERIFY(large.events.size() == 6 && large.events[0].code == 1120);
    VERIFY_BELOW(errorOf(large.conditions[0].data(0, 1), 0.01222281), 1e-6);
  }

  // Each has a step of 5 mV at its boundary, and is flat otherwise.
  void anEeglabBoundaryPartsTheFilter() {
    const Scratch scratch;
    for (const char* name : {"good", "half", "minus99"}) {
      const std::string file = sharedData(concat("faults/eeglab-boundary/", name, ".set"));
      QCOMPARE(runCli({"preprocess", file, "--highpass", "1", "--out", scratch.path("a.npy")}).status, 0);
      VERIFY_BELOW(loadNpy(scratch.path("a.npy")).cwiseAbs().maxCoeff(), 1e-12);
    }
  }

  void oneEeglabTrialKeepsItsTimes() {
    const Recording trial = openRecording(sharedData("faults/eeglab-one-trial/one-trial.set"));
    Index peak = 0;
    samplesOf(trial).colwise().norm().maxCoeff(&peak);
    QCOMPARE(trial.conditions[0].firstTime + static_cast<double>(peak) / trial.samplingRate, 0.1);
  }
};

REGISTER_SUITE(MoreFormatsTest);

}  // namespace sourcescope::test

#include "more_formats_test.moc"
