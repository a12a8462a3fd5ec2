// Qt takes the name of a member of the EDF reader as a keyword.
#undef signals

#include <QtTest>

#include "core/io/edf/edf.h"
#include "tests/support/recording_files.h"
#include "tests/support/vendor_files.h"

namespace sourcescope::test {

// What EDF, BDF, BrainVision and Neuroscan files and BIDS sidecars say besides their samples.
class EegHeadersTest : public QObject {
  Q_OBJECT

  // Two channels at 100 Hz.
  struct Set {
    std::string common;
    std::string markers;
    std::string data = std::string(400, '\1');
    std::string channels = "Ch1=C3\nCh2=C4";
    std::string stem = "a";
    std::string letter = "v";

    [[nodiscard]] std::string writeTo(const Scratch& scratch) const {
      const std::string name = Path(stem).filename().string();
      (void)scratch.write(stem + ".eeg", data);
      (void)scratch.write(concat(stem, ".", letter, "mrk"),
                          "Brain Vision Marker File\n[Marker Infos]\n" + markers);
      return scratch.write(
          concat(stem, ".", letter, "hdr"),
          concat("Brain Vision Header File\n[Common Infos]\nDataFile=", name, ".eeg\nMarkerFile=", name, ".",
                 letter, "mrk\nNumberOfChannels=2\nSamplingInterval=10000\n", common, "\n[Channel Infos]\n",
                 channels));
    }
  };

  static Recording open(const Set& set) { return openRecording(set.writeTo(Scratch())); }
  static Recording fault(const std::string& name) { return openRecording(sharedData("faults/" + name)); }

  static Recording openBids(const std::string& ending, const std::string& sidecar,
                            const std::string& markers = "") {
    const Scratch scratch;
    (void)scratch.write("sub-1_" + ending, sidecar);
    return openRecording(Set{.markers = markers, .stem = "sub-1_eeg"}.writeTo(scratch));
  }

  static std::string countsOf(const Recording& recording) {
    std::map<std::string, int> counts;
    for (const Event& event : recording.events) ++counts[concat(event.label, "=", event.code.value_or(-1))];
    std::string text;
    for (const auto& [label, count] : counts) text += concat(label, " ×", count, "; ");
    return text;
  }

  static std::string conditionsOf(const Recording& recording) {
    std::string text;
    for (const Evoked& condition : recording.conditions) {
      text += concat(condition.name, " ×", condition.trials, " from ", condition.firstTime, "; ");
    }
    return text;
  }

  static std::string derivationsOf(const Recording& recording) {
    std::string text;
    for (const Channel& channel : recording.channels) {
      text += channel.name + ":";
      for (const Electrode& electrode : channel.reference) text += " " + electrode.name;
      text += "; ";
    }
    return text;
  }

  static std::string bandOf(const Recording& recording) {
    return concat(recording.highPass.value_or(-1), " ", recording.lowPass.value_or(-1), " ",
                  recording.mains.value_or(-1));
  }

  // One record a second, with the upper byte of each sample of Status.
  static EdfFile statusFile(const std::string& states, int samples) {
    EdfFile file{.leads = {{"Status", "Boolean", samples}},
                 .records = concat(std::ssize(states) / samples),
                 .kind = "24BIT",
                 .version = concat("\xFF", "BIOSEMI")};
    file.data.resize(3 * states.size());
    for (size_t i = 0; i < states.size(); ++i) file.data[3 * i + 2] = states[i];
    return file;
  }

  static Recording openEdf(const EdfFile& file) {
    return openRecording(Scratch().write("a.edf", file.bytes()));
  }

  static std::pair<Recording, std::string> roundTrip(const Recording& recording, const std::string& name) {
    const Scratch scratch;
    const std::string warnings = join(saveStream(scratch.path(name), streamOf(recording)), "\n");
    return {openRecording(scratch.path(name)), warnings};
  }

  static Recording withChannels(const std::vector<Channel>& channels) {
    Recording recording{{.samplingRate = 100, .channels = channels}, true};
    recording.conditions.push_back(
        {.data = (30e-6 * Random(1).normals(std::ssize(channels), 200)).cast<float>()});
    return recording;
  }

 private slots:
  void bidsValuesDivideATrialType() {
    REQUIRE_SHARED_DATA();
    const Recording first = fault("bids-event-values/sub-01/eeg/sub-01_task-x_eeg.vhdr");
    COMPARE_TEXT(countsOf(first), "stimulus/11=11 ×10; stimulus/22=22 ×10; ");
    COMPARE_TEXT(warningsOf(first), "");
    COMPARE_TEXT(countsOf(fault("bids-event-values/sub-02/eeg/sub-02_task-x_eeg.set")),
                 "STATUS/11=11 ×1; boundary=-1 ×1; ");
  }

  void bidsTablesMayBeUntidy() {
    REQUIRE_SHARED_DATA();
    COMPARE_TEXT(countsOf(fault("bids-events/sub-01_task-other_eeg.vhdr")),
                 "Famous=11 ×1; Scrambled=12 ×1; ");
    COMPARE_TEXT(eventsOf(fault("bids-events/sub-01_task-twice_eeg.vhdr")), "1+0 a; 2+0 a");
    const Recording skipping = fault("bids-events/sub-01_task-nan_eeg.vhdr");
    COMPARE_TEXT(eventsOf(skipping), "1+0 a; 2+0 b");
    VERIFY_CONTAINS(warningsOf(skipping), "skipped: 2.");
  }

  void bidsEventsNeitherEraseNorDoubleMarkers() {
    const Recording recording = openBids(
        "events.tsv",
        "onset\tduration\ttrial_type\tvalue\n0.1\t0\tgo\t1.0\n0.2\t0\tgo\t2\n0.3\t0\tcue\tn/a\n0.5\t0\tgo\tn/"
        "a\n"
        "0.495\t99\tSTATUS\tboundary\n0.6\t0.1\tBAD_blink\tn/a\n0.795\t9\tSTATUS\tboundary\n",
        "Mk1=Response,R  1,11,0\nMk2=Stimulus,S  1,11,0\nMk3=Comment,spike,31,0\nMk4=New Segment,,51,0\n"
        "Mk5=Bad Interval,,61,10\nMk5=Stimulus,S  2,91,0");
    COMPARE_TEXT(
        eventsOf(recording),
        "0.1+0 go/1; 0.1+0 Response/R  1; 0.2+0 go/2; 0.3+0 cue; 0.3+0 spike; 0.5+0 go; 0.5+0 New Segment; "
        "0.6+0.1 Bad Interval; 0.8+0 boundary; 0.9+0 Stimulus/S  2");
    COMPARE_TEXT(eventsOf(openBids("events.tsv", "onset\ttrial_type\n0.1\tleft\n0.2\tleft\n",
                                   "Mk1=,T1,11,0\nMk2=,T1,21,0")),
                 "0.1+0 left; 0.2+0 left");
    const Recording guessed = openBids("events.tsv", "onset\tsample\tpicture\n250\t1\tcat\n");
    COMPARE_TEXT(eventsOf(guessed), "250+0 cat");
    VERIFY_CONTAINS(warningsOf(guessed), "\"picture\" names the events");
    VERIFY_CONTAINS(warningsOf(guessed), "onsets are seconds");
  }

  void bidsElectrodesAreInherited() {
    REQUIRE_SHARED_DATA();
    const Recording recording =
        fault("bids-inherited-electrodes/sub-01/ses-1/eeg/sub-01_ses-1_task-x_eeg.vhdr");
    VERIFY_BELOW(
        (recording.channels[0].position.value_or(Point::Zero()) - Point(-0.030903, 0.114585, 0.027867))
            .norm(),
        1e-12);
    VERIFY_CONTAINS(join(recording.files, " "), "sub-01_coordsystem.json");
  }

  void bidsGivesReferencesAndFilters() {
    const Recording table = openBids("channels.tsv",
                                     "name\ttype\treference\tlow_cutoff\thigh_cutoff\tnotch\nC3\tEEG\tA1\t0."
                                     "1\t40\t50\nC4\tEEG\tA2\t0.1\t40\t50\n");
    COMPARE_TEXT(derivationsOf(table), "C3-A1: A1; C4-A2: A2; ");
    COMPARE_TEXT(bandOf(table), "0.1 40 50");
    for (const auto& [text, expected] : {std::pair{"FCz", "C3: FCz; C4: FCz; "},
                                         {"linked mastoids", "C3: M1 M2; C4: M1 M2; "},
                                         {"(A1+A2)/2", "C3: A1 A2; C4: A1 A2; "},
                                         {"between Cz and CPz", "C3:; C4:; "},
                                         {"average", "C3:; C4:; "}}) {
      COMPARE_TEXT(derivationsOf(openBids("eeg.json", concat(R"({"EEGReference": ")", text, R"("})"))),
                   expected);
    }
    VERIFY_CONTAINS(warningsOf(openBids("eeg.json", R"({"EEGReference": "ipsilateral ear"})")),
                    "taken to share one");
    const Scratch scratch;
    (void)scratch.write("eeg.json", R"({"PowerLineFrequency": 60, "SamplingFrequency": 5})");
    (void)scratch.write("sub-1_eeg.json", R"json({"SamplingFrequency": 100, "SoftwareFilters": "n/a",
        "HardwareFilters": {"Highpass RC filter": {"Half amplitude cutoff (Hz)": 0.5}}})json");
    const Recording inherited = openRecording(Set{.stem = "sub-1_eeg"}.writeTo(scratch));
    COMPARE_TEXT(bandOf(inherited), "0.5 -1 60");
    COMPARE_TEXT(warningsOf(inherited), "");
  }

  void segmentsAreNamedAtTimeZero() {
    REQUIRE_SHARED_DATA();
    const Recording recording = fault("brainvision-segments/seg.vhdr");
    COMPARE_TEXT(conditionsOf(recording), "Stimulus/S  1 ×4 from -0.2; Stimulus/S  2 ×5 from -0.2; ");
    COMPARE_TEXT(recording.epochs.at(2).name, "");
    VERIFY_CONTAINS(warningsOf(recording), "1 of 10 trials");
  }

  void segmentsMayBeCutAveragedOrUneven() {
    const std::string markers =
        "Mk1=Time 0,,11\nMk2=Response,R 1,11\nMk3=Stimulus,S 1,11\nMk4=New Segment,,51\nMk5=Stimulus,S "
        "2,61\n";
    const std::string segmented = "SegmentationType=MARKERBASED\n";
    COMPARE_TEXT(conditionsOf(open({segmented, markers})),
                 "Stimulus/S 1 ×1 from -0.1; Stimulus/S 2 ×1 from -0.1; ");
    COMPARE_TEXT(
        conditionsOf(open({"Averaged=YES\nAveragedSegments=7\nSegmentDataPoints=50", "Mk1=Time 0,,11"})),
        "Average 1 ×7 from -0.1; Average 2 ×7 from -0.1; ");
    const Recording cut = open({segmented + "SegmentDataPoints=50", markers, std::string(320, '\1')});
    COMPARE_TEXT(conditionsOf(cut), "Stimulus/S 1 ×1 from -0.1; ");
    VERIFY_CONTAINS(warningsOf(cut), "30 of 50 samples");
    VERIFY_CONTAINS(warningsOf(open({segmented, markers + "Mk6=Time 0,,70"})), "end to end");
  }

  void aHeaderMustFillItsData() {
    VERIFY_REFUSED(open({.common = "DataPoints=200"}), "800 bytes, but the data have 400");
    VERIFY_REFUSED(open({.common = "DataPoints=50\nDataOrientation=VECTORIZED"}),
                   "200 bytes, but the data have 400");
    VERIFY_CONTAINS(
        warningsOf(open({"DataPoints=8", "", bytesOf<std::int16_t>({1, 90, 2, 91, 3, 92, 4, 93})})),
        "cut short");
    VERIFY_CONTAINS(warningsOf(open({.markers = "Mk1=Stimulus,S 1,500"})),
                    "after the last of the 100 samples");
    REQUIRE_SHARED_DATA();
    VERIFY_REFUSED(fault("vhdr-size-mismatch/a.vhdr"), "9000 bytes, but the data have 12000");
  }

  void ahdrHasAnExtraChannel() {
    for (const auto& [order, data] : {std::pair{"MULTIPLEXED", bytesOf<std::int16_t>({1, 3, 99, 2, 4, 99})},
                                      {"VECTORIZED", bytesOf<std::int16_t>({1, 2, 3, 4, 99, 99})}}) {
      const Scratch scratch;
      (void)Set{concat("DataOrientation=", order), "Mk1=Stimulus,S  7,2", data, "Ch1=C3\nCh2=C4", "a", "a"}
          .writeTo(scratch);
      for (const char* name : {"a.ahdr", "a.amrk", "a.eeg"}) {
        const Recording recording = openRecording(scratch.path(name));
        VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1, 2}, {3, 4}}), 2e-7);
        COMPARE_TEXT(countsOf(recording) + warningsOf(recording), "Stimulus/S  7=7 ×1; ");
      }
    }
  }

  void brainVisionGivesReferencesUnitsAndFilters() {
    COMPARE_TEXT(derivationsOf(open({.channels = "Ch1=Fp1,F7\nCh2=F7-T7,T7"})), "Fp1-F7: F7; F7-T7: T7; ");
    COMPARE_TEXT(derivationsOf(open({.channels = "Ch1=C3,REF\nCh2=C4,REF"})), "C3:; C4:; ");
    COMPARE_TEXT(typesOf(open({.channels = "Ch1=C3,,1,µV/m²\nCh2=C4,,1,uV/cm^2"})), "csd csd");
    REQUIRE_SHARED_DATA();
    COMPARE_TEXT(bandOf(openRecording(sharedData("recordings/brainvision/test.vhdr"))), "0 250 -1");
    COMPARE_TEXT(bandOf(openRecording(
                     sharedData("recordings/brainvision/test_old_layout_latin1_software_filter.vhdr"))),
                 "0.1768 50 50");
  }

  void bioSemiTellsPausesAndALostCommonMode() {
    COMPARE_TEXT(eventsOf(openEdf(statusFile("\x11\x10\x10\x11\x10\x0C\x0C\x10", 4))),
                 "0.75+0 boundary; 1.25+0.5 BAD_CMS_OUT_OF_RANGE");
    const Recording plain = openEdf(statusFile(std::string("\0\xFF\0\0", 4), 4));
    COMPARE_TEXT(eventsOf(plain) + warningsOf(plain), "");
    REQUIRE_SHARED_DATA();
    COMPARE_TEXT(eventsOf(fault("bdf-pause/pause.bdf")), "8+0 boundary");
  }

  // The file is sparse, and too long for its Status to be read whole.
  void aLongStatusIsProbed() {
    const Scratch scratch;
    EdfFile file = statusFile(std::string(15'000, '\0') + std::string(10'000, '\1'), 10'000);
    file.records = "2000";
    const std::string path = scratch.write("a.bdf", file.bytes());
    std::filesystem::resize_file(path, 512 + 60'000'000);
    COMPARE_TEXT(eventsOf(openStream(path).header), "1.5+0 boundary");
    std::stop_source stop;
    const Job job{stop.get_token(), [&](std::string_view, double) { stop.request_stop(); }};
    VERIFY_CONTAINS(messageOf<Cancelled>([&] { (void)openStream(path, job); }), "Cancelled");
  }

  void edfReadsEveryRecord() {
    VERIFY_CONTAINS(warningsOf(openEdf({.data = std::string(11, '\1')})), "3 bytes after");
    REQUIRE_SHARED_DATA();
    const Recording recording = fault("edf-short-count/a.edf");
    QCOMPARE(samplesOf(recording).cols(), 400);
    VERIFY_CONTAINS(warningsOf(recording), "counts 2 records, but the file holds 4");
  }

  void edfRecordsKeepTheirTimes() {
    const auto events = [](const char* kind, const std::string& second) {
      EdfFile file{.leads = {{}, {"EDF Annotations", "", 8}}, .records = "2", .kind = kind};
      for (const std::string& stamp : {std::string("+0"), second}) {
        file.data += concat(std::string(8, '\1'), stamp, "\x14\x14", std::string(14 - stamp.size(), '\0'));
      }
      return eventsOf(openEdf(file));
    };
    COMPARE_TEXT(events("EDF+C", "+1.3"), "");
    COMPARE_TEXT(events("EDF+C", "+4"), "1+3 BAD_ACQ_SKIP");
    COMPARE_TEXT(events("EDF+D", "+0.25"), "1+0 boundary");
  }

  void edfPrefilteringHasManySpellings() {
    for (const auto& [field, expected] : {std::pair{"HP:0.1Hz LP:75Hz N:50Hz", "0.1 75 50"},
                                          {"HP: DC; LP: 417 Hz", "0 417 -1"},
                                          {"HP:0Hz LP:0Hz N:0Hz", "0 -1 -1"},
                                          {"HP:0,3s LP:1.5kHz Notch:60", "0.5305 1500 60"},
                                          {"No filtering", "-1 -1 -1"}}) {
      const formats::Passband band = formats::edf::parsePrefiltering(field);
      COMPARE_TEXT(bandOf({{.highPass = band.highPass, .lowPass = band.lowPass, .mains = band.mains}}),
                   expected);
    }
  }

  void neuroscanEndsWithItsSamples() {
    REQUIRE_SHARED_DATA();
    const Recording tail = fault("neuroscan-tail/tail.cnt");
    QCOMPARE(samplesOf(tail).cols(), 500);
    VERIFY_CONTAINS(warningsOf(tail), "400 bytes");
    const Recording clipped =
        openRecording(sharedData("more-formats/neuroscan/test_CNT_events_mne_JWoess_clipped.cnt"));
    QCOMPARE(samplesOf(clipped).cols(), 90'000);
    VERIFY_CONTAINS(eventsOf(clipped), "0+47.33 BAD_0; 35.38+0 KeyPad Response 1; 40.49+0 99");
  }

  void neuroscanFlagsAreEvents() {
    // The header counts too few samples, as the events show.
    std::string bytes = neuroscanFile(std::string(40, '\1'), 2, 3, 1).substr(0, 1090);
    bytes += "\1" + packedValues<int>({32, 0, 0x0203'0005, 1058, static_cast<int>(0xE000'0000U), 1066,
                                       static_cast<int>(0xC000'0000U), 1074, 7, 1082});
    const Recording recording = openRecording(Scratch().write("a.cnt", bytes));
    QCOMPARE(samplesOf(recording).cols(), 10);
    COMPARE_TEXT(eventsOf(recording),
                 "0.01+0 5; 0.01+0 Keyboard Response 3; 0.01+0 KeyPad Response 2; 0.04+0 boundary; 0.05+0.05 "
                 "BAD_0; 0.07+0 7");
    VERIFY_CONTAINS(warningsOf(recording), "has no end");
  }

  void writersKeepEventsBandAndDerivations() {
    Recording recording = withChannels(
        {{.name = "F7-A1", .type = ChannelType::Eeg, .reference = {{"A1", Point(-0.08, 0, -0.02)}}},
         {.name = "F8", .type = ChannelType::Eeg, .reference = {{"A1"}, {"A2"}}},
         {.name = "Cz", .type = ChannelType::Csd}});
    recording.highPass = 0.5;
    recording.lowPass = 30;
    recording.mains = 60;
    recording.events = {{0.1, 0, "stimulus/11", 11}, {0.2, 0, "a / b/c"},
                        {0.5, 0, "boundary"},        {0.6, 0.2, "BAD_blink"},
                        {1, 0.1, "BAD_ACQ_SKIP"},    {1.5, 0.1, "Bad Interval/Userdefined"}};
    for (const char* name : {"a.edf", "a.bdf", "a.vhdr"}) {
      const auto [read, warnings] = roundTrip(recording, name);
      COMPARE_TEXT(warnings + warningsOf(read), "");
      COMPARE_TEXT(eventsOf(read), eventsOf(recording));
      COMPARE_TEXT(bandOf(read), "0.5 30 60");
      COMPARE_TEXT(derivationsOf(read), "F7-A1: A1; F8-A1+A2: A1 A2; Cz:; ");
      COMPARE_TEXT(typesOf(read), "eeg eeg csd");
      VERIFY_BELOW(relativeError(samplesOf(read), samplesOf(recording)),
                   name == std::string("a.edf") ? 1e-4 : 5e-7);
    }
    const Electrode ear = roundTrip(recording, "a.vhdr").first.channels[0].reference.at(0);
    VERIFY_BELOW((ear.position.value_or(Point::Zero()) - Point(-0.08, 0, -0.02)).norm(), 1e-15);
    VERIFY_CONTAINS(roundTrip(recording, "a.csv").second, "the filter band, each channel's reference");
    recording.events[0].code = 3;
    VERIFY_CONTAINS(roundTrip(recording, "a.edf").second, "the events' codes");
  }

  void aShortLabelNeverCutsAReference() {
    const auto [read, warnings] = roundTrip(withChannels({{"EEG FFC5h-FFT10h2", ChannelType::Eeg},
                                                          {"EEG Temporal12-FC10", ChannelType::Eeg},
                                                          {"EEG Temporal12345-FC10", ChannelType::Eeg}}),
                                            "a.edf");
    COMPARE_TEXT(read.channels[0].name, "FFC5h-FFT10h2");
    COMPARE_TEXT(read.channels[2].name, "Temporal12345-FC10");
    COMPARE_TEXT(typesOf(read), "eeg eeg eeg");
    VERIFY_CONTAINS(warnings, "no room for the reference of EEG Temporal12345-FC10.");
  }

  void joinedEpochsKeepTheirSeamsAndNames() {
    Recording recording = withChannels({{"Cz", ChannelType::Eeg}});
    recording.continuous = false;
    const Eigen::MatrixXf data = recording.conditions[0].data.leftCols(50);
    recording.epochs = {{"go", -0.1, data}, {"", -0.1, data}};
    for (const char* name : {"a.edf", "a.vhdr"}) {
      COMPARE_TEXT(eventsOf(roundTrip(recording, name).first), "0.1+0 go; 0.5+0 boundary; 0.5+0.5 BAD_TRIAL");
    }
  }
};

REGISTER_SUITE(EegHeadersTest);

}  // namespace sourcescope::test

#include "eeg_headers_test.moc"
