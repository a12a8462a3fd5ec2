#include "tests/fuzz/seeds.h"

// built_files_test checks what is read from these.
namespace sourcescope::fuzz {
namespace {

std::string xmlElement(std::string_view name, const std::string& content) {
  return concat("<", name, ">", content, "</", name, ">");
}

// Two blocks of two samples at 2 Hz. The first channel counts from 1, and any other is 9.
std::string mffSignal(int channels) {
  std::vector<int> header{1, 16 + 8 * channels, 8 * channels, channels};
  for (int i = 0; i < channels; ++i) header.push_back(8 * i);
  header.insert(header.end(), channels, (2 << 8) + 32);
  const std::string others = test::packedValues(std::vector<float>(size_t{2} * (channels - 1), 9));
  return test::packedValues(header) + test::packedValues<float>({1, 2}) + others +
         test::packedValues<float>({0, 3, 4}) + others;
}

Seeds mffSeeds(const Places& /*places*/) {
  const auto span = [](int from, int to) {
    return concat("<beginTime>", from, "000000</beginTime><endTime>", to, "000000</endTime>");
  };
  const auto epoch = [&](int from, int block) {
    return xmlElement("epoch", concat(span(from, from + 1), "<firstBlock>", block, "</firstBlock><lastBlock>",
                                      block, "</lastBlock>"));
  };
  const auto category = [&](const char* name, int from, const char* more) {
    return concat("<cat><name>", name, "</name><segments><seg>", span(from, from + 1), "<evtBegin>", from,
                  "500000</evtBegin>", more, "</seg></segments></cat>");
  };
  const auto kind = [](const char* name, const char* more) {
    return concat("<dataInfo><generalInformation><fileDataType><", name,
                  "/></fileDataType></generalInformation>", more, "</dataInfo>");
  };
  const char* track =
      "<eventTrack><event><beginTime>2019-04-03T14:01:13.500000Z</beginTime><code>DIN2</code><keys><key>"
      "<keyCode>cel#</keyCode><data>1</data></key></keys></event></eventTrack>";
  const char* layout =
      "<sensorLayout><sensors><sensor><type>0</type></sensor><sensor><type>1</type></sensor></sensors>"
      "</sensorLayout>";
  const auto set = [&](const std::string& categories) {
    return fileSet(
        {mffSignal(2), "<fileInfo><recordTime>2019-04-03T16:01:10.000000+02:00</recordTime></fileInfo>",
         kind("EEG",
              "<calibrations><calibration><type>GCAL</type><channels><ch n=\"1\">2</ch></channels>"
              "</calibration></calibrations><filters><filter><type>highpass</type>"
              "<cutoffFrequency>0.1</cutoffFrequency></filter></filters>"),
         xmlElement("epochs", epoch(0, 1) + epoch(3, 2)), track, layout, mffSignal(1), kind("PNSData", ""),
         "<PNSSet><sensors><sensor><name>ECG</name><unit>mV</unit></sensor></sensors></PNSSet>", categories});
  };
  const char* averaged =
      "<keys><key><keyCode>#seg</keyCode><data>7</data></key></keys><channelStatus>"
      "<channels signalBin=\"1\" exclusion=\"badChannels\">2</channels></channelStatus>";
  return {set(""), set(xmlElement("categories", category("go", 0, "") + category("stop", 3, ""))),
          set(xmlElement("categories", category("go", 0, averaged) + category("stop", 3, averaged)))};
}

// One channel at 2 Hz that counts from 1 in steps of 0.5 µV. DIN3 is set at every second sample.
std::string egiBinaryFile(bool segmented) {
  using Half = std::int16_t;
  SeedBytes file{std::endian::big};
  const auto append = [&](auto... values) { file.put(file.bytes.size(), values...); };
  append(segmented ? 3 : 2, Half{2019}, Half{4}, Half{3}, Half{16}, Half{1}, Half{10}, 0);
  append(Half{2}, Half{1}, Half{1}, Half{12}, Half{2048});
  if (segmented) append(Half{2}, '\1', 'a', '\1', 'b', Half{2});
  append(segmented ? 2 : 4, Half{1}, 'D', 'I', 'N', '3');
  for (Half i = 1; i <= 2; ++i) {
    if (segmented) append(i, 0);
    append(static_cast<Half>(2 * i - 1), Half{0}, static_cast<Half>(2 * i), Half{1});
  }
  return file.bytes;
}

Seeds egiBinarySeeds(const Places& /*places*/) {
  return {egiBinaryFile(false), egiBinaryFile(true)};
}

Seeds currySeeds(const Places& /*places*/) {
  const auto list = [](std::string_view name, std::string_view rows) {
    return concat(name, " START_LIST\n", rows, "\n", name, " END_LIST\n");
  };
  const auto header = [&](std::string_view more) {
    return concat(
        "DATA_PARAMETERS START\nNumChannels = 2\nSampleFreqHz = 2\nDataFormat = FLOAT\nStartYear = 2019\n"
        "StartMonth = 4\nStartDay = 3\n",
        more, "\nDATA_PARAMETERS END\nDEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 3\n",
        "NumRefChannels = 1\nDEVICE_PARAMETERS END\n", list("LABELS", "C3\nC4\nCz"),
        list("CHAN_IN_FILE", "2\n1\n0"), "SENSORS START\nListUnits = mm\n",
        list("SENSORS", "60 0 70\n-60 0 70\n0 0 95"), list("EPOCH_LABELS", "go\nstop"),
        list("EPOCH_INFORMATION", "1 1 11 1\n1 1 12 1"));
  };
  const std::string samples = test::packedValues<float>({1, 10, 2, 20, 3, 30, 4, 40});
  return {fileSet({samples, header("NumSamples = 4"), list("NUMBER_LIST", "1 0 11 -1 1 1")}),
          fileSet({samples, header("NumSamples = 2\nNumTrials = 2\nTriggerOffsetUsec = -500000")}),
          fileSet({"1 2 3 4\n10 20 30 40\n", header("DataFormat = ASCII\nDataSampOrder = CHAN")})};
}

std::string xdfChunk(std::uint16_t tag, const std::string& content) {
  return concat("\4", test::packedValues<int>({static_cast<int>(content.size()) + 2}),
                test::packedValues<std::uint16_t>({tag}), content);
}

// Cz counts from 1 at 10 Hz, and pauses for 2 s after its first 20 samples. The markers' clock is 50 s
// behind.
Seeds xdfSeeds(const Places& /*places*/) {
  const auto id = [](int stream) { return test::packedValues<int>({stream}); };
  const auto stamp = [](double time) { return "\x08" + test::packedValues<double>({time}); };
  std::string file = "XDF:" + xdfChunk(1, "<info><datetime>2019-04-03T16:01:10+0200</datetime></info>");
  file +=
      xdfChunk(2, id(1) +
                      "<info><name>amplifier</name><type>EEG</type><channel_count>1</channel_count>"
                      "<nominal_srate>10</nominal_srate><channel_format>float32</channel_format><desc>"
                      "<channels><channel><label>Cz</label><unit>microvolts</unit></channel></channels>"
                      "<reference><label>A1</label><subtracted>Yes</subtracted></reference></desc></info>");
  file += xdfChunk(2, id(2) +
                          "<info><name>task</name><type>Markers</type><channel_count>1</channel_count>"
                          "<nominal_srate>0</nominal_srate><channel_format>string</channel_format></info>");
  for (int part = 0; part < 2; ++part) {
    std::string samples = id(1) + "\1\x14";
    for (int i = 0; i < 20; ++i) {
      samples += i == 0 ? stamp(100 + 4 * part) : std::string(1, '\0');
      samples += test::packedValues<float>({static_cast<float>(20 * part + i + 1)});
    }
    file += xdfChunk(3, samples);
    file += xdfChunk(4, id(1) + test::packedValues<double>({100.0 + 5 * part, 0}));
    file += xdfChunk(4, id(2) + test::packedValues<double>({50.0 + 5 * part, 50}));
  }
  return {file + xdfChunk(3, concat(id(2), "\1\1", stamp(54.5), "\1\2go"))};
}

Seeds besaSeeds(const Places& /*places*/) {
  return {fileSet({"TimePoints= 2 Channels= 2 BeginSweep[ms]= 0 SamplingInterval[ms]= 500 Bins/uV= 2 "
                   "Time=16:01:10\nC3 C4\n2 20\n4 40\n",
                   "EEG C3 -46 0\nEEG C4 46 0\nREF Cz 0 0\n",
                   "Tmu Code TriNo Comnt\n500000 1 11\n0 2 0 eyes open\n"}),
          "Npts= 2 TSB= -500 DI= 500 SB= 1 SC= 200 Nchan= 2 SegmentName= two words\nC3 C4\n1 2\n10 20\n"};
}

const bool kResearchTargets =
    addTargets({{"egi-mff",
                 {"a.mff/signal1.bin", "a.mff/info.xml", "a.mff/info1.xml", "a.mff/epochs.xml",
                  "a.mff/Events_a.xml", "a.mff/sensorLayout.xml", "a.mff/signal2.bin", "a.mff/info2.xml",
                  "a.mff/pnsSet.xml", "a.mff/categories.xml"},
                 tryRecording,
                 mffSeeds},
                {"egi-binary", {"a.raw"}, tryRecording, egiBinarySeeds},
                {"curry", {"a.cdt", "a.cdt.dpa", "a.cdt.cef"}, tryRecording, currySeeds},
                {"xdf", {"a.xdf"}, tryRecording, xdfSeeds},
                {"besa", {"a.mul", "a.elp", "a.evt"}, tryRecording, besaSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
