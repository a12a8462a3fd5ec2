#pragma once

#include <string>
#include <vector>

#include "tests/support/head_volume.h"

// Files of the formats that the product only reads, put together byte by byte. The fuzzer has no Qt.
namespace sourcescope::test {

/// Little-endian.
template <typename Value>
std::string packedValues(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

inline std::string matElement(int type, std::string content) {
  const std::string tag = packedValues<int>({type, static_cast<int>(content.size())});
  content.resize((content.size() + 7) / 8 * 8);
  return tag + content;
}

inline std::string matArray(const std::string& name, int kind, int columns, const std::string& content) {
  return matElement(14, matElement(6, packedValues<int>({kind, 0})) +
                            matElement(5, packedValues<int>({1, columns})) + matElement(1, name) + content);
}

inline std::string matNumbers(const std::string& name, const std::vector<double>& values) {
  return matArray(name, 6, static_cast<int>(values.size()), matElement(9, packedValues(values)));
}

inline std::string matText(const std::string& name, const std::u16string& text) {
  return matArray(name, 4, static_cast<int>(text.size()),
                  matElement(4, packedValues<char16_t>({text.begin(), text.end()})));
}

inline std::string matEvents(const std::vector<std::pair<std::u16string, double>>& events) {
  std::string content =
      packedValues<int>({0x40005, 8}) + matElement(1, std::string("type\0\0\0\0latency\0", 16));
  for (const auto& event : events) content += matText("", event.first) + matNumbers("", {event.second});
  return matArray("event", 2, static_cast<int>(events.size()), content);
}

/// Two channels at 100 Hz, with the fields as variables of their own.
inline std::string eeglabSet(double samples, double trials, const std::string& rest) {
  std::string header = "MATLAB 5.0 MAT-file";
  header.resize(124, ' ');
  return header + std::string("\0\1IM", 4) + matNumbers("nbchan", {2}) + matNumbers("srate", {100}) +
         matNumbers("pnts", {samples}) + matNumbers("trials", {trials}) + rest;
}

/// Two channels at 100 Hz and 1 µV a step, with one event on the second sample.
inline std::string neuroscanFile(const std::string& data, int width, int statedSamples, int blockBytes) {
  std::string bytes = "Version 3.0";
  bytes.resize(1050);
  putField<std::int16_t>(bytes, 370, 2);
  putField<std::int16_t>(bytes, 376, 100);
  putField(bytes, 864, statedSamples);
  putField(bytes, 886, static_cast<int>(1050 + data.size()));
  putField(bytes, 894, blockBytes);
  bytes.replace(900, 2, "Cz").replace(975, 4, "VEOG");
  for (const size_t at : {900, 975}) {
    putField(bytes, at + 59, 204.8F);
    putField(bytes, at + 71, 1.0F);
  }
  return bytes + data + "\1" + packedValues<int>({8, 0, 42, 1050 + 4 * width});
}

}  // namespace sourcescope::test
