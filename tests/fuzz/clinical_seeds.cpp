#include "tests/fuzz/seeds.h"

// built_files_test checks what is read from these.
namespace sourcescope::fuzz {
namespace {

using Byte = std::uint8_t;
using Word = std::uint16_t;

// A second at 10 Hz of Fp1, C3, C4 and a DC input, which read 1024, 2048, 3072 and 4096 steps.
void putNihonKohdenSamples(SeedBytes& file, size_t inputsAt) {
  const std::array<Word, 4> inputs{0, 4, 5, 42};
  for (size_t i = 0; i < inputs.size(); ++i) file.put(inputsAt + 10 * i, inputs.at(i));
  for (size_t i = 0; i < 50; ++i) file.put(inputsAt + 40 + 2 * i, static_cast<Word>(33792 + 1024 * (i % 5)));
}

// Two blocks, which start 3 s apart.
std::string nihonKohdenFile(bool extended) {
  SeedBytes file;
  file.text(0, extended ? "EEG-1200A V01.00" : "EEG-1100C V01.00");
  file.put(145, Byte{1}, 200);
  file.put(217, Byte{2}, 300);
  file.put(238, 500);
  for (const size_t at : {300, 500}) {
    file.text(at + 20, at == 300 ? "\x19\x04\x03\x16\x01\x10" : "\x19\x04\x03\x16\x01\x13");
    file.put(at + 26, Word{10}, 10);
    file.put(at + 38, Byte{4});
    putNihonKohdenSamples(file, at + 39);
  }
  if (!extended) return file.bytes;
  file.put(1006, 1010);
  file.put(1010 + 18, 1040);
  file.put(1040 + 20, 1100);
  for (const size_t at : {1100, 1312}) {
    file.text(at, "\1TIME160110");
    file.text(at + 20, at == 1100 ? "20190403160110" : "20190403160113");
    file.put(at + 40, Word{10}, Word{0}, 10);
    file.put(at + 68, Word{4});
    putNihonKohdenSamples(file, at + 72);
  }
  return file.bytes;
}

Seeds nihonKohdenSeeds(const Places& /*places*/) {
  SeedBytes log;
  log.text(0, "EEG-1100C V01.00");
  log.put(145, Byte{1}, 700);
  log.put(718, Byte{1});
  log.text(720, "eyes open           000001(190403160113)     ");
  const std::string setup =
      "[ELECTRODE]\n0000=Fp2\n0004=C3\n0005=C4\n[SYSTEM_SETUP]\nSystemReference=C3,C4\n";
  return {fileSet({nihonKohdenFile(false), setup, log.bytes, std::string(64, ' ') + "20190403160110"}),
          fileSet({nihonKohdenFile(true), setup, log.bytes}), nihonKohdenFile(false)};
}

Seeds persystSeeds(const Places& /*places*/) {
  const std::string layout =
      "[FileInfo]\nFile=C:\\EEG\\a.dat\nFileType=Interleaved\nSamplingRate=2\nHeaderLength=0\nCalibration=0."
      "5\n"
      "WaveformCount=2\nDataType=0\n[Patient]\nTestDate=12/19/2014\nTestTime=23:59:59\n[ChannelMap]\n"
      "EKG-Ref=2\nCz-Ref=1\n[Comments]\n1.5,0,0,65543,spike, left\n[SampleTimes]\n0=86399\n2=2\n";
  const std::string samples = test::packedValues<std::int16_t>({2, 20, 4, 40, 6, 60, 8, 80});
  return {fileSet({layout, samples}), fileSet({replaceAll(layout, "DataType=0", "DataType=7"), samples})};
}

Seeds nicoletSeeds(const Places& /*places*/) {
  return {fileSet({test::packedValues<std::int16_t>({2, 20, 4, 40}),
                   "start_ts=2015-01-01 12:00:00.000\nnum_samples=2\nsample_freq=2\nconversion_factor=0.5\n"
                   "num_channels=2\nelec_names=[CZ,ECG]\nsample_bytes=2\n"})};
}

// Two pieces of a second at 2 Hz, cut from seconds 5 and 8 of a longer recording. A step is 0.1 µV.
std::string micromedFile(const std::array<std::string_view, 2>& negatives) {
  SeedBytes file;
  file.text(0, "* MICROMED  Brain-Quick file *");
  file.put(128, Byte{3}, Byte{4}, Byte{119}, Byte{16}, Byte{1}, Byte{10});
  file.put(138, 904, Word{2}, Word{4}, Word{2}, Word{2});
  file.put(175, Byte{4});
  size_t entry = 176;
  const auto zone = [&](std::string_view name, int offset, int bytes) {
    file.text(entry, name);
    file.put(entry + 8, offset, bytes);
    entry += 16;
    return static_cast<size_t>(offset);
  };
  file.put(zone("ORDER   ", 416, 4), Word{2}, Word{1});
  const size_t inputs = zone("LABCOD  ", 432, 384);
  for (size_t i = 0; i < 2; ++i) {
    const size_t at = inputs + 128 * (2 - i);
    file.text(at + 2, i == 0 ? "F7" : "F8");
    file.text(at + 8, negatives.at(i));
    file.put(at + 14, 0, 63999, 32000, -3200, 3200, Word{0}, Word{150});
    file.put(at + 44, Word{1});
  }
  file.put(zone("NOTE    ", 816, 44), 3);
  file.text(820, "seizure");
  file.put(zone("TRIGGER ", 860, 6), 1, Word{11});
  file.put(zone("TRONCA  ", 868, 16), 10, 0, 16, 2);
  zone("FLAGS   ", 884, 8);
  file.put(zone("EVENT A ", 892, 12), 7, 2, 3);
  for (size_t i = 0; i < 8; ++i)
    file.put(904 + 2 * i, static_cast<Word>(i % 2 == 0 ? 32010 + 10 * i : 31900));
  return file.bytes;
}

Seeds micromedSeeds(const Places& /*places*/) {
  return {micromedFile({"G2", "G2"}), micromedFile({"A1", "A2"})};
}

// Two records of a second: Cz at 2 Hz in 16 bits, and the ECG at 1 Hz as floats.
std::string gdfFile(bool first) {
  SeedBytes file;
  file.text(0, first ? "GDF 1.25" : "GDF 2.20");
  file.put(236, std::int64_t{2}, 1, 1, 2);
  file.text(256, "Cz");
  file.text(272, "ECG");
  const auto column = [](size_t before) { return 256 + 2 * before; };
  file.put(column(104), -100.0, -1.0, 100.0, 1.0);
  file.put(column(216), 2, 1, 3, 16);
  const size_t data = first ? 768 : 1024;
  if (first) {
    file.text(168, "2019040316011000");
    file.put(184, std::int64_t{768});
    file.text(column(96), "uV      mV");
    file.put(column(120), std::int64_t{-200}, std::int64_t{-1}, std::int64_t{200}, std::int64_t{1});
    file.text(column(136), "HP:0.1Hz");
  } else {
    file.put(168, 1U << 31U, 737518);
    file.put(184, Word{4});
    file.put(column(102), Word{4275}, Word{4274});
    file.put(column(120), -200.0, -1.0, 200.0, 1.0);
    file.put(column(208), 0.1F);
    file.put(768, 1 + (5 << 8));
    file.text(773, "go");
  }
  file.put(data, Word{2}, Word{4}, 1.0F, Word{6}, Word{8}, 3.0F);
  const size_t events = data + 16;
  if (first) {
    file.put(events, 1 + (2 << 8), 2, 2, 4, Word{0x117}, Word{0x8117});
  } else {
    file.put(events, 3 + (2 << 8), 2.0F, 2, 3, Word{1}, Word{0x101}, 0, 0, 2);
  }
  return file.bytes;
}

Seeds gdfSeeds(const Places& /*places*/) {
  return {gdfFile(true), gdfFile(false)};
}

const bool kClinicalTargets =
    addTargets({{"nihon-kohden", {"a.EEG", "a.21E", "a.LOG", "a.PNT"}, tryRecording, nihonKohdenSeeds},
                {"persyst", {"a.lay", "a.dat"}, tryRecording, persystSeeds},
                {"nicolet", {"a.data", "a.head"}, tryRecording, nicoletSeeds},
                {"micromed", {"a.trc"}, tryRecording, micromedSeeds},
                {"gdf", {"a.gdf"}, tryRecording, gdfSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
