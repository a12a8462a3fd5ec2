#include <zlib.h>

#include <fstream>
#include <sstream>

#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"
#include "core/io/open.h"
#include "core/io/table.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/vendor_files.h"

namespace sourcescope::fuzz {
namespace {

using Short = std::int16_t;

std::string savedSeed(const Places& places, const std::string& name, const Recording& recording) {
  saveStream(places.scratch / name, streamOf(recording));
  return storedBytes(places.scratch / name);
}

// With a rate of its own, and scaled 16-bit values.
std::string oldFifAverage() {
  fif::TagStream out;
  out.beginFile();
  writeInfo(out, {{.samplingRate = 4, .channels = {{"Cz", ChannelType::Csd}}}});
  out.block(fif::BlockId::Evoked, [&] {
    out.real(fif::TagId::SamplingRate, 8);
    out.integer(fif::TagId::LastSample, 1);
    out.block(fif::BlockId::Aspect, [&] {
      out.tag(fif::TagId::Epoch, fif::Type::ScaledShort,
              fif::Payload().add(1.0F).add(2.0F).add(0x30004).bytes);
    });
  });
  out.endFile();
  return out.take();
}

std::string ctfResources(int beforeTrigger) {
  SeedBytes res4{std::endian::big};
  res4.text(0, "MEG41RS");
  res4.text(778, "11:25");
  res4.text(1033, "13-Apr-2000");
  res4.put(1288, 4, Short{5}, Short{0}, 100.0);
  res4.put(1312, Short{2}, Short{0}, beforeTrigger);
  const std::array names{"MLC11-606", "G11-606", "Cz", "UPPT001", "SCLK01-177"};
  const std::array<Short, 5> types{5, 1, 9, 11, 17};
  size_t at = 1846 + 32 * names.size();
  for (size_t i = 0; i < names.size(); ++i, at += 1328) {
    res4.text(1846 + 32 * i, names.at(i));
    res4.put(at, types.at(i));
    res4.put(at + 8, -2.0, 3.0);
    res4.put(at + 48, 5.0, 6.0, -7.0, 0.0, 0.0, 0.0, 1.0);
  }
  res4.put(at, Short{1});
  res4.text(at + 2, names[0]);
  res4.text(at + 34, "G3BR");
  res4.put(at + 42, Short{1});
  res4.text(at + 44, names[1]);
  res4.put(at + 1594, 0.5);
  return res4.bytes;
}

std::string kitFile(int kind) {
  SeedBytes file;
  const auto section = [&](size_t number, int offset, int itemBytes, int items) {
    file.put(16 * number, offset, itemBytes, items, items);
    return static_cast<size_t>(offset);
  };
  section(0, 0, 16, 27);
  const size_t system = section(1, 432, 740, 1);
  file.put(system, 2, 4);
  file.put(system + 268, 5);
  file.put(system + 528, 1'500'000'000);
  file.put(system + 716, 10.0, 0, 16, 12);
  const size_t channels = section(4, 1172, 72, 5);
  const size_t calibration = section(5, 1532, 16, 5);
  const std::array types{2, 0x101, -2, -3, -1};
  for (size_t i = 0; i < types.size(); ++i) {
    file.put(channels + 72 * i, types.at(i));
    if (types.at(i) > 0) file.put(channels + 72 * i + 4, 0.01, 0.02, 0.1, 20.0, 30.0);
    file.put(calibration + 16 * i + 8, 1e-9);
  }
  file.text(channels + 72 * 2 + 12, "Cz");
  section(7, 1612, 4, 1);
  file.put(section(8, 1616, 28, 1), kind, 100.0, 4, kind == 1 ? 8 : 1, 5, 2);
  const size_t markers = section(12, 1644, 264 + 3 * 64, 1);
  file.put(markers + 260, 3);
  const size_t points = section(26, 2100, 32, 8);
  const std::array names{"fidnz", "fidt9", "fidt10", "hpi_1", "hpi_2", "hpi_3", "cz", ""};
  const std::array<Point, 3> corners{Point(0.1, 0, 0), Point(0, 0.07, 0), Point(0, -0.07, 0)};
  for (size_t i = 0; i < names.size(); ++i) {
    const Point& corner = corners.at(i % 3);
    file.text(points + 32 * i, names.at(i));
    file.put(points + 32 * i + 8, corner.x(), corner.y(), corner.z());
    if (i >= 3) continue;
    file.put(markers + 264 + 64 * i + 12, 1);
    file.put(markers + 264 + 64 * i + 40, corner.x(), corner.y(), corner.z());
  }
  file.text(section(9, 2356, 2, 40), std::string(80, '\3'));
  return file.bytes;
}

std::string magnesData(int epochs) {
  SeedBytes file{std::endian::big, std::string(64, '\3')};
  file.put(64 + 8, Short{1}, Short{0}, epochs, 0, 1, 0, 0.01F);
  file.put(64 + 48, 1, Short{4});
  size_t at = 64 + 96;
  for (int i = 0; i < epochs; ++i, at += 56) file.put(at, 8 / epochs);
  for (Short i = 0; i < 4; ++i, at += 104) {
    file.text(at, std::array{"A1", "GxxA", "Cz", "TRIGGER"}.at(i));
    file.put(at + 16, i, Short{0}, 1.0F);
    file.put(at + 64, int{i});
  }
  file.put(at + 16, -0.01F);
  file.put(at + 72 + 60, 1'500'000'000, std::int64_t{64});
  return file.bytes;
}

std::string magnesConfig() {
  SeedBytes config{std::endian::big};
  const auto transform = [&](size_t at, double height) {
    config.put(at, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, height);
  };
  config.put(58, Short{4});
  config.put(68, Short{1}, Short{1});
  transform(112, 0);
  size_t at = 240 + 104;
  for (Short i = 0; i < 4; ++i) {
    config.text(at, std::array{"A1", "GxxA", "E1", "TRIGGER"}.at(i));
    config.put(at + 16, i, std::array<Short, 4>{1, 3, 2, 5}.at(i), 0, 1.0F, 1e-15F);
    at += 96;
    if (i < 2) transform(at + 48, 0.12);
    if (i < 2) config.put(at + 178, Short{1});
    at += i < 2 ? 216 + 104 : 208;
  }
  return config.bytes;
}

std::string matStructure(const std::string& name, const std::vector<std::string>& fields,
                         const std::vector<std::string>& values) {
  std::string names;
  for (const std::string& field : fields) names += field + std::string(12 - field.size(), '\0');
  return test::matArray(
      name, 2, static_cast<int>(values.size() / fields.size()),
      test::packedValues<int>({0x40005, 12}) + test::matElement(1, names) + join(values, ""));
}

// Level 0 stores the bytes as they are, where the fuzzer can change them.
std::string matPacked(const std::string& variable, int level) {
  uLongf size = compressBound(variable.size());
  std::string packed(size, '\0');
  compress2(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(variable.data()),
            variable.size(), level);
  return test::packedValues<int>({15, static_cast<int>(size)}) + packed.substr(0, size);
}

}  // namespace

Recording seedRecording() {
  Recording recording{{.name = "seed", .samplingRate = 4, .startClock = 1.5e9 + 0.25}, true};
  recording.channels = {{"Cz", ChannelType::Eeg, false, Point(0, 0, 0.13)},
                        {"Fpz", ChannelType::Eeg, true, Point(0, 0.09, 0.05)},
                        {"A sensor with a long name", ChannelType::Mag, false, Point(0, 0, 0.16)},
                        {"Trigger", ChannelType::Stim}};
  recording.conditions = {{"go", 3, 0, Eigen::MatrixXf::NullaryExpr(4, 8, [](Index row, Index column) {
                             return static_cast<float>(column % 3) * (row == 3 ? 1 : 1e-5F);
                           })}};
  recording.events = {{0.25, 0, "Stimulus/S  1"}, {0.5, 0.25, "Gerät: 仰卧, \"a\""}, {1, 0, "=1+1"}};
  recording.projectors = {{"mean", {"Cz", "Fpz"}, Eigen::MatrixXd::Ones(1, 2)}};
  recording.compensations = {{1, {"Cz"}, {"Fpz"}, Eigen::MatrixXd::Ones(1, 1)}};
  recording.headPoints = {{HeadPoint::Kind::Fiducial, 2, Point(0, 0.1, 0)}};
  recording.transforms = {{.from = Frame::Device}};
  recording.sssRank = 1;
  recording.noise = {{"Cz", "Fpz"}, Eigen::MatrixXd{{2, 1}, {1, 2}}, 9, recording.projectors, {"Fpz"}};
  recording.setTruth(Truth{{Point(0, 0, 0.04), 0.095}, {{Point(0, 0.01, 0.07)}}});
  return recording;
}

std::string storedBytes(const Path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

Seeds fifSeeds(const Places& places) {
  Recording recording = seedRecording();
  recording.firstSample = 12;
  recording.highPass = 0.1;
  recording.lowPass = 1;
  recording.mains = 50;
  recording.activeShielding = true;
  recording.events[0].code = 1;
  recording.channels[0].reference = {{"A1", Point(-0.08, 0, 0)}, {"A2"}};
  recording.channels[1].reference = {{"Cz", Point(0, 0, 0.13)}};
  Seeds seeds{savedSeed(places, "a.fif", recording), savedSeed(places, "a.fif.gz", recording),
              oldFifAverage()};
  recording.continuous = false;
  seeds.push_back(savedSeed(places, "a-ave.fif", recording));
  Recording averaged = recording;
  averaged.conditions[0].baseline = Interval{0, 0.5};
  averaged.conditions[0].residuals.assign(3, averaged.conditions[0].data);
  seeds.push_back(savedSeed(places, "b-ave.fif", averaged));
  const Evoked& first = recording.conditions[0];
  recording.epochs.assign(2, {first.name, first.firstTime, first.data});
  seeds.push_back(savedSeed(places, "a-epo.fif", recording));
  const Stream two{{{.samplingRate = 4, .channels = {{"Cz"}}}, true},
                   samplesInMemory(Eigen::MatrixXf::Ones(1, 260))};
  OutputSet files({});
  Warnings warnings;
  fif::writeContinuous({places.scratch / "a.fif", two, {}, files, warnings}, 1000);
  files.commit();
  seeds.push_back(fileSet({storedBytes(places.scratch / "a.fif"), storedBytes(places.scratch / "a-1.fif")}));
  return seeds;
}

Seeds edfSeeds(const Places& places) {
  const std::string edf = savedSeed(places, "a.edf", seedRecording());
  const std::string paused = replaceAll(replaceAll(edf, "EDF+C", "EDF+D"), "+1.25\x14\x14", "+9.25\x14\x14");
  return {edf, paused,
          replaceAll(edf, "4       4       4       4       ", "7       4       2       3       "),
          replaceAll(savedSeed(places, "a.bdf", seedRecording()), "Trigger", "Status "),
          savedSeed(places, "b.edf", {.continuous = true, .events = seedRecording().events})};
}

Seeds brainVisionSeeds(const Places& places) {
  const std::string header = savedSeed(places, "a.vhdr", seedRecording());
  const auto variant = [&](std::string_view from, std::string_view to, const std::string& data) {
    return fileSet({replaceAll(header, from, to), storedBytes(places.scratch / "a.vmrk"), data});
  };
  const std::string data = storedBytes(places.scratch / "a.eeg");
  return {
      variant("IEEE_FLOAT_32", "IEEE_FLOAT_32", data),
      variant("IEEE_FLOAT_32", "INT_16\nUseBigEndianOrder=YES\nDataOffset=8\nTrailerSize=8", data),
      variant("MULTIPLEXED", "VECTORIZED\nDataPoints=8\nAveraged=YES\nAveragedSegments=3", data),
      variant("BINARY", "BINARY\nSegmentationType=MARKERBASED\nSegmentDataPoints=4", data),
      variant("BINARY", "ASCII\nDataOrientation=VECTORIZED", "1 2\n3 4\n5 6\n7 8\n"),
      variant("BINARY", "ASCII\n[ASCII Infos]\nDecimalSymbol=,\nSkipLines=1\nSkipColumns=1\n[Common Infos]",
              "title\na 1,5 2 3 4\nb 5 6 7 8\n")};
}

Seeds ctfSeeds(const Places& /*places*/) {
  std::string coils;
  for (const char* frame : {"dewar", "head"}) {
    const auto add = [&](const char* coil, int x, int y) {
      coils += concat("measured ", coil, " coil position relative to ", frame, " (cm):\nx = ", x, "\ny = ", y,
                      "\nz = -2\n");
    };
    add("nasion", 9, 0);
    add("left ear", 0, 7);
    add("right ear", 0, -7);
  }
  Seeds seeds;
  for (const int beforeTrigger : {0, 1}) {
    const std::string trial = "MEG41CP " + std::string(80, '\3');
    seeds.push_back(fileSet({ctfResources(beforeTrigger), trial, coils,
                             "NAME:\ngo\nLIST OF SAMPLES:\n0 0.01\n", "NAME:\nBAD\nLIST OF TRIALS:\n1\n",
                             "MLC11\n", "1 0 0.01\n", "1 Cz 0 0 9\n", "1 2 3 9\n", trial}));
  }
  return seeds;
}

Seeds kitSeeds(const Places& /*places*/) {
  return {kitFile(1), kitFile(2), kitFile(3),
          fileSet({kitFile(1), "%F 0.1 0 0\n%F 0 0.07 0\n%F 0 -0.07 0\n0.1 0 0\n0 0.07 0\n0 -0.07 0\n",
                   "0 0 0.1\n", kitFile(1)})};
}

Seeds magnesSeeds(const Places& /*places*/) {
  SeedBytes shape{std::endian::big};
  shape.put(12, 1, 0.0, 0.07, 0.0, 0.0, -0.07, 0.0, 0.1, 0.0, 0.0);
  shape.put(16 + 24 * 5, 0.0, 0.0, 0.1);
  return {fileSet({magnesData(1), magnesConfig(), shape.bytes}), fileSet({magnesData(2), magnesConfig()})};
}

Seeds neuroscanSeeds(const Places& /*places*/) {
  const std::string narrow = test::packedValues<Short>({100, -500, 200, 600, 300, 700, 400, 800});
  return {test::neuroscanFile(narrow, 2, 4, 1), test::neuroscanFile(narrow, 2, 4, 4),
          test::neuroscanFile(test::packedValues<int>({100, -500, 200, 600}), 4, 0, 1)};
}

Seeds eeglabSeeds(const Places& /*places*/) {
  const auto number = [](double value) { return test::matNumbers("", {value}); };
  const std::string events = test::matEvents({{u"go", 2}, {u"boundary", 4}});
  const std::vector<double> data{1, 2, 3, 4, 5, 6, 7, 8};
  const std::string locations =
      matStructure("", {"labels", "X", "Y", "Z"},
                   {test::matText("", u"Cz"), number(0), number(0), number(85),
                    test::matArray("", 1, 1, test::matText("", u"Fpz")), number(85), number(0), number(0)});
  const std::string whole =
      matStructure("EEG", {"nbchan", "srate", "pnts", "data", "chanlocs"},
                   {number(2), number(100), number(4), test::matNumbers("", data), locations});
  const std::string header = test::eeglabSet(0, 0, "").substr(0, 128);
  return {test::eeglabSet(2, 2, test::matNumbers("xmin", {-0.01}) + test::matNumbers("data", data) + events),
          fileSet({test::eeglabSet(2, 2, test::matText("data", u"a.fdt") + events), std::string(32, '\3')}),
          header + whole, header + matPacked(whole, 0), header + matPacked(whole, 6)};
}

Seeds sampleTableSeeds(const Places& places) {
  return {savedSeed(places, "a.csv", seedRecording()), savedSeed(places, "a.tsv", seedRecording()),
          "A title\ntime;Cz;'=x [V];event;note\nms;;mV\n-4;1,5;n/a;\"go\";a\n0;2;3;0;b\n",
          "\xFF\xFE" + test::packedValues<char16_t>(
                           {'t', ' ', 'C', 'z', '\n', '0', ' ', '1', '\n', '.', '1', ' ', '2'})};
}

Seeds bidsSeeds(const Places& /*places*/) {
  return {
      fileSet({"Cz,Fpz,X1\n1,2,3\n4,5,6\n", "name\ttype\tunits\tstatus\nCz\tEEG\tuV\tbad\nX1\tECG\tmV\tn/a\n",
               "onset\tduration\ttrial_type\tvalue\n0.01\tn/a\tgo\t1\n", R"({"SamplingFrequency": 100})",
               "name\tx\ty\tz\nCz\t0\t0\t130\nFpz\t0\t90\t50\n",
               R"({"EEGCoordinateSystem": "CapTrak", "EEGCoordinateUnits": "mm",
"AnatomicalLandmarkCoordinates": {"NAS": [0, 100, 0], "LPA": [-70, 0, 0], "RPA": [70, 0, 0]}})"})};
}

}  // namespace sourcescope::fuzz
