#include "core/io/table.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class BrainVisionTest : public QObject {
  Q_OBJECT

  struct Set {
    std::string common = "DataOrientation=MULTIPLEXED\n[Binary Infos]\nBinaryFormat=INT_16";
    std::string data = bytesOf<std::int16_t>({2, 8, 4, 10, 6, 12});
    std::string channels = "Ch1=C3,,0.5,µV\nCh2=C4,,0.0005,mV";
    std::string markers;
    std::string stem = "a";

    // Returns the header's path.
    std::string writeTo(const Scratch& scratch) const {
      (void)scratch.write(stem + ".eeg", data);
      (void)scratch.write(
          stem + ".vmrk",
          "Brain Vision Data Exchange Marker File, Version 1.0\r\n[Marker Infos]\r\n" + markers);
      return scratch.write(
          stem + ".vhdr",
          concat("Brain Vision Data Exchange Header File Version 1.0\n[Channel Infos]\n", channels,
                 "\n[Common Infos]\nDataFile=a.eeg\nMarkerFile=a.vmrk\nNumberOfChannels=2\n",
                 "; SamplingInterval=1\nSamplingInterval=10000\n", common, "\n"));
    }
  };

  static Recording open(const Set& set) { return openRecording(set.writeTo(Scratch())); }
  static double errorOf(const Recording& recording) {
    return relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1, 2, 3}, {4, 5, 6}});
  }

 private slots:
  void readsEveryEncodingAndOrder() {
    const std::string vectorized = "DataOrientation=VECTORIZED\n";
    const std::string binary = "[Binary Infos]\nBinaryFormat=";
    const std::string ascii = "DataFormat=ASCII\n[ASCII Infos]\n";
    const std::vector<Set> sets{
        {},
        {vectorized + binary + "IEEE_FLOAT_32", bytesOf<float>({2, 4, 6, 8, 10, 12})},
        {binary + "INT_32", bytesOf<std::int32_t>({2, 8, 4, 10, 6, 12})},
        {binary + "UINT_16\nUseBigEndianOrder=YES\nDataOffset=2",
         bytesOf<std::int16_t>({-1, 0x200, 0x800, 0x400, 0xA00, 0x600, 0xC00})},
        {ascii + "SkipLines=1", "C3 C4\r\n2.0 8\r\n4 10\r\n6 1.2e1\r\n"},
        {vectorized + ascii + "DecimalSymbol=,\nSkipColumns=1", "C3  2,0 4,0 6,0\nC 4 8,0 10,0 12,0\n"},
        {.channels = "Ch1=C3,,0,5,µV\nCh2=C4,,0.5"}};
    for (const Set& set : sets) {
      const Recording recording = open(set);
      VERIFY_BELOW(errorOf(recording), 1e-6);
      QCOMPARE(recording.samplingRate, 100.0);
      COMPARE_TEXT(warningsOf(recording), "");
    }
  }

  void countsMarkersFromOne() {
    const Recording recording =
        open({.markers = "Mk1=New Segment,,1,1,0,20000101000001500000\nMk2=Stimulus,S  "
                         "1,1,1,0\nMk3=Response,R  2,3,2,0"});
    COMPARE_TEXT(eventsOf(recording), "0+0.01 Stimulus/S  1; 0.02+0.02 Response/R  2");
    QCOMPARE(recording.startClock.value_or(0), 946684801.5);
  }

  void readsEscapedCommasAndLatin1() {
    const Recording recording = open({.channels = "Ch1=C3\\1a,,0.5,\xB5V\nCh2=C4,,0.5",
                                      .markers = "Mk1=Comment,m\xFC"
                                                 "de\\1 wach,2,0,0"});
    COMPARE_TEXT(recording.channels[0].name, "C3,a");
    COMPARE_TEXT(eventsOf(recording), "0.01+0 müde, wach");
    VERIFY_BELOW(errorOf(recording), 1e-6);
  }

  void opensARenamedSetFromAnyOfItsFiles() {
    const Scratch scratch;
    const std::string header = Set{.markers = "Mk1=Stimulus,S1,2,0,0", .stem = "renamed"}.writeTo(scratch);
    for (const char* name : {"renamed.vhdr", "renamed.vmrk", "renamed.eeg"}) {
      const Recording recording = openRecording(scratch.path(name));
      VERIFY_BELOW(errorOf(recording), 1e-6);
      COMPARE_TEXT(recording.name, header);
      QCOMPARE(recording.events.size(), 1U);
      QCOMPARE(recording.files.size(), 3U);
      VERIFY_CONTAINS(warningsOf(recording), "renamed");
    }
  }

  void findsAHeaderThatAloneWasRenamed() {
    const Scratch scratch;
    std::filesystem::rename(Set().writeTo(scratch), scratch.path("other.vhdr"));
    VERIFY_BELOW(errorOf(openRecording(scratch.path("a.eeg"))), 1e-6);
  }

  void neverTakesCentimetresOrAUnitSphereForMetres() {
    for (const char* radius : {"1", "9", "90"}) {
      const Recording recording = open(
          {.channels = replaceAll("Ch1=C3\nCh2=C4\n[Coordinates]\nCh1=R,-45,0\nCh2=R,45,0", "R", radius)});
      const Point apart = recording.channels[1].position.value_or(Point::Zero()) -
                          recording.channels[0].position.value_or(Point::Zero());
      VERIFY_BELOW((apart - Point(0.127, 0, 0)).norm(), 0.01);
      VERIFY_CONTAINS(warningsOf(recording), "Electrode positions");
    }
  }

  void readsAnAverageWithItsTimeZero() {
    const Recording recording =
        open({.common = "SegmentationType=MARKERBASED\nAveraged=YES\nAveragedSegments=33",
              .markers = "Mk1=Time 0,,2,1,0"});
    QVERIFY(!recording.continuous);
    QCOMPARE(recording.conditions.front().trials, 33);
    QCOMPARE(recording.conditions.front().firstTime, -0.01);
  }

  void namesWhatIsMissingOrCut() {
    const Recording cut = open({.data = Set().data + "x"});
    VERIFY_BELOW(errorOf(cut), 1e-6);
    VERIFY_CONTAINS(warningsOf(cut), "cut short");
    VERIFY_REFUSED(open({"DataOrientation=VECTORIZED\nDataPoints=4"}), "truncated");
    VERIFY_REFUSED(open({"DataType=FREQUENCYDOMAIN"}), "time domain");
    VERIFY_REFUSED(open({.channels = "Ch1=C3"}), "counts 2 channels and describes 1");
    const Scratch scratch;
    const std::string header = Set().writeTo(scratch);
    std::filesystem::remove(scratch.path("a.vmrk"));
    VERIFY_CONTAINS(warningsOf(openRecording(header)), "a.vmrk is missing");
    std::filesystem::rename(scratch.path("a.eeg"), scratch.path("b.eeg"));
    VERIFY_REFUSED(openRecording(header), "\"a.eeg\" is missing");
    VERIFY_REFUSED(openRecording(scratch.path("b.eeg")), ".vhdr");
  }
};

REGISTER_SUITE(BrainVisionTest);

}  // namespace sourcescope::test

#include "brainvision_test.moc"
