#include "core/data/clock.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class EdfTest : public QObject {
  Q_OBJECT

  static std::string words(const std::vector<std::int16_t>& values) { return bytesOf(values); }
  static EdfSignal notes() { return {"EDF Annotations", "", 32}; }
  // "|" ends a text, "~" comes before a duration and "$" ends a list.
  static std::string lists(std::string text) {
    std::ranges::replace(text, '|', '\x14');
    std::ranges::replace(text, '~', '\x15');
    std::ranges::replace(text, '$', '\0');
    text.resize(64, '\0');
    return text;
  }
  static Recording open(const EdfFile& file) { return openRecording(Scratch().write("a.edf", file.bytes())); }
  static double errorInMicrovolts(const Recording& recording, const Eigen::MatrixXd& expected) {
    return relativeError(1e6 * samplesOf(recording), expected);
  }

 private slots:
  void calibratesWithGainAndOffset() {
    const Recording recording =
        open({{{.limits = {"10", "30", "-100", "100"}}}, words({-100, 0, 50, 100}), "1", "0.5"});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{10, 20, 25, 30}}), 1e-6);
    QCOMPARE(recording.samplingRate, 8.0);
    COMPARE_TEXT(formatDateAndTime(recording.startClock.value_or(0)), "2001-04-17 11:25:30");
    COMPARE_TEXT(warningsOf(recording), "");
  }

  void countsRecordsWhenTheHeaderSaysMinusOne() {
    const Recording recording = open({.data = words({1, 2, 3, 4, 5, 6, 7, 8}), .records = "-1"});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{1, 2, 3, 4, 5, 6, 7, 8}}), 1e-6);
    VERIFY_CONTAINS(warningsOf(recording), "number of records");
  }

  void keepsTheWholeRecordsOfACutFile() {
    const Recording recording = open({.data = words({1, 2, 3, 4, 5, 6}), .records = "2"});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{1, 2, 3, 4}}), 1e-6);
    VERIFY_CONTAINS(warningsOf(recording), "1 of its 2 records");
  }

  void readsDecimalCommas() {
    const Recording recording =
        open({{{.limits = {"-0,5", "0,5", "-100", "100"}}}, words({-100, 0, 50, 100}), "1", "0,25"});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{-0.5, 0, 0.25, 0.5}}), 1e-6);
    QCOMPARE(recording.samplingRate, 16.0);
  }

  void interpolatesSlowSignalsAndHoldsTriggers() {
    const EdfFile file{{{}, {"Pz", "uV", 2}, {"Trigger", "", 1}},
                       words({1, 2, 3, 4, 10, 20, 0, 5, 6, 7, 8, 30, 50, 7}),
                       "2"};
    const Scratch scratch;
    const Stream stream = openStream(scratch.write("a.edf", file.bytes()));
    const Eigen::MatrixXf data = stream.samples->read(0, 8);
    VERIFY_BELOW(
        relativeError(1e6 * data.row(1).cast<double>(), Eigen::MatrixXd{{10, 15, 20, 25, 30, 40, 50, 50}}),
        1e-6);
    QVERIFY(data.row(2) == (Eigen::MatrixXf{{0, 0, 0, 0, 7, 7, 7, 7}}));
    for (Index first = 0; first < 8; ++first) QVERIFY(stream.samples->read(first, 1) == data.col(first));
    VERIFY_CONTAINS(warningsOf(stream.header), "Pz (2 Hz)");
  }

  void keepsTheGapsOfADiscontinuousFile() {
    const Recording recording = open({.leads = {{}, notes()},
                                      .data = words({1, 2, 3, 4}) + lists("+0.5||$") + words({5, 6, 7, 8}) +
                                              lists("+2.5||$+2.75~0.5|spike|wave|$"),
                                      .records = "2",
                                      .kind = "EDF+D"});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{1, 2, 3, 4, 0, 0, 0, 0, 5, 6, 7, 8}}), 1e-6);
    COMPARE_TEXT(eventsOf(recording), "1+1 BAD_ACQ_SKIP; 2.25+0.5 spike; 2.25+0.5 wave");
    QCOMPARE(std::fmod(recording.startClock.value_or(0), 1), 0.5);
    VERIFY_CONTAINS(warningsOf(recording), "discontinuous");
  }

  void scalesKnownUnitsAndNeverTakesOthersForVolts() {
    const Recording recording =
        open({{{"C3", "mV", 1}, {"C4", "\xB5V", 1}, {"P3", "nV", 1}, {"P4", "counts", 1}, {"Pz", "", 1}},
              words({2, 2, 2, 2, 2})});
    const Eigen::ArrayXd expected{{2e-3, 2e-6, 2e-9, 2, 2}};
    VERIFY_BELOW((samplesOf(recording).array() / expected - 1).abs().maxCoeff(), 1e-6);
    COMPARE_TEXT(typesOf(recording), "eeg eeg eeg misc misc");
    COMPARE_TEXT(unitName(recording.channels[3]), "counts");
    VERIFY_CONTAINS(warningsOf(recording), "P4 (counts), Pz (no unit)");
  }

  void invertsWhenThePhysicalRangeIsInverted() {
    const Recording recording = open({{{.limits = {"100", "-100", "-100", "100"}}}, words({1, 2, 3, 4})});
    VERIFY_BELOW(errorInMicrovolts(recording, Eigen::MatrixXd{{-1, -2, -3, -4}}), 1e-6);
  }

  void setsAsideAChannelWithoutARange() {
    const Recording recording = open({{{.limits = {"0", "1", "5", "5"}}}, words({1, 2, 3, 4})});
    COMPARE_TEXT(typesOf(recording), "misc");
    VERIFY_CONTAINS(warningsOf(recording), "no valid range");
  }

  void numbersDuplicateLabels() {
    const Recording recording =
        open({{{"Cz", "uV", 1}, {"Cz-0", "uV", 1}, {"Cz", "uV", 1}}, words({1, 2, 3})});
    COMPARE_TEXT(recording.channels[0].name + recording.channels[1].name + recording.channels[2].name,
                 "Cz-1Cz-0Cz-2");
    VERIFY_CONTAINS(warningsOf(recording), "duplicate");
  }

  void readsLatin1AndUtf8() {
    const Recording recording = open({{{"Schl\xE4"
                                        "fe"},
                                       notes()},
                                      words({1, 2, 3, 4}) + lists("+0||$+0|Ger\xE4t|$+1|Gerät 仰卧|$"),
                                      "1",
                                      "1",
                                      "EDF+C"});
    COMPARE_TEXT(recording.channels[0].name, "Schläfe");
    COMPARE_TEXT(eventsOf(recording), "0+0 Gerät; 1+0 Gerät 仰卧");
  }

  void tellsOtherSignalsFromEeg() {
    EdfFile file{.leads = {}};
    for (const char* label :
         {"EEG Fp1-Ref", "FC5.", "T3-T5", "B17", "EEG EKG1-REF", "ECG II", "HEOG", "LOC-A2", "E1-M2", "Chin1",
          "TRIGGER", "STI 014", "Airflow", "SpO2", "EXG1", "POL $A1"}) {
      file.leads.push_back({label, "uV", 1});
      file.data += words({0});
    }
    COMPARE_TEXT(typesOf(open(file)),
                 "eeg eeg eeg eeg ecg ecg eog eog eog emg stim stim resp misc misc misc");
  }

  void readsAnnotationsAlone() {
    const Recording recording = open({{notes()}, lists("+0||$+30~60|Sleep stage W|$"), "1", "0", "EDF+C"});
    COMPARE_TEXT(eventsOf(recording), "30+60 Sleep stage W");
    QCOMPARE(recording.conditions.front().data.size(), 0);
    const Scratch scratch;
    saveStream(scratch.path("b.edf"), streamOf(recording));
    COMPARE_TEXT(eventsOf(openRecording(scratch.path("b.edf"))), "30+60 Sleep stage W");
    VERIFY_REFUSED(saveStream(scratch.path("b.npy"), streamOf(recording)), "no samples");
  }

  void readsBdfAndOnlyTheTriggerBitsOfStatus() {
    const std::array<std::string, 4> full{"-8388608", "8388607", "-8388608", "8388607"};
    const Recording recording = open({.leads = {{"Cz", "uV", 2, full}, {"Status", "Boolean", 2, full}},
                                      .data = std::string("\xFE\xFF\xFF\0\0\1\5\0\x9C\1\1\x1C", 12),
                                      .kind = "24BIT",
                                      .version = "\xFF"
                                                 "BIOSEMI"});
    const Eigen::ArrayXXd expected{{-2e-6, 65536e-6}, {5, 257}};
    VERIFY_BELOW((samplesOf(recording).array() / expected - 1).abs().maxCoeff(), 1e-6);
  }

  void refusesHeadersThatTheFileCannotMatch() {
    VERIFY_REFUSED(open({{{.samples = 99999999}}, words({1, 2})}), "no whole record");
    VERIFY_REFUSED(open({.data = words({1, 2, 3, 4}), .duration = "0"}), "sampling rate");
    VERIFY_REFUSED(open({.data = words({1, 2, 3, 4}), .version = "PK"}), "not an EDF");
    VERIFY_REFUSED(openRecording(Scratch().write("a.edf", EdfFile().bytes().substr(0, 300))), "truncated");
  }

  // The file is sparse: a terabyte that could be neither read nor held.
  void readsOnlyWhatIsAskedFor() {
    const Scratch scratch;
    const EdfFile file{{{.samples = 5'000'000}}, words({1, 2, 3, 4}), "100000", "1000"};
    const std::string path = scratch.write("a.edf", file.bytes());
    std::error_code error;
    std::filesystem::resize_file(path, 512 + 1'000'000'000'000, error);
    if (error) QSKIP("The file system has no sparse files.");
    const Stream stream = openStream(path);
    QCOMPARE(stream.samples->samples(), 500'000'000'000);
    QCOMPARE(stream.samples->read(2, 1)(0), 3e-6F);
    QVERIFY(stream.samples->read(499'999'999'000, 1000).isZero(0));
    VERIFY_REFUSED(openRecording(path), "memory");
  }
};

REGISTER_SUITE(EdfTest);

}  // namespace sourcescope::test

#include "edf_test.moc"
