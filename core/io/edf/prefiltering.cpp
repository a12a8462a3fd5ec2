#include "core/base/text.h"
#include "core/io/edf/edf.h"

namespace sourcescope::formats::edf {
namespace {

// Runs of letters and of digits, so that "HP:0,1Hz" gives "hp", "0.1" and "hz".
std::vector<std::string> filterWords(std::string_view field) {
  const std::string text = replaceAll(lowerCase(field), "-pass", "pass");
  const auto isDigit = [&](size_t at) { return at < text.size() && text[at] >= '0' && text[at] <= '9'; };
  std::string spaced;
  bool inNumber = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool point = (text[i] == '.' || (text[i] == ',' && inNumber)) && isDigit(i + 1);
    const bool number = isDigit(i) || point;
    if (number != inNumber) spaced += ' ';
    inNumber = number;
    if (point) {
      spaced += '.';
    } else {
      spaced += number || (text[i] >= 'a' && text[i] <= 'z') ? text[i] : ' ';
    }
  }
  return splitOnSpace(spaced);
}

}  // namespace

Passband parsePrefiltering(std::string_view field) {
  std::vector<std::string> words = filterWords(field);
  words.resize(words.size() + 2);
  Passband band;
  for (size_t i = 0; i + 2 < words.size(); ++i) {
    const std::string& key = words[i];
    const std::string& unit = words[i + 2];
    const auto number = words[i + 1] == "dc" ? 0.0 : parseNumber(words[i + 1]);
    if (!number) continue;
    double hertz = unit == "khz" ? 1000 * *number : *number;
    if (unit == "s" || unit == "sec" || key == "tc") hertz = cutoffOfTimeConstant(*number);
    if (key == "hp" || key == "hpf" || key == "highpass" || key == "lff" || key == "tc") {
      band.narrow({.highPass = hertz});
    } else if (key == "lp" || key == "lpf" || key == "lowpass" || key == "hff") {
      band.narrow({.lowPass = hertz});
    } else if (key == "n" || key == "notch") {
      band.narrow({.mains = mainsOfNotch(hertz)});
    } else if (key == "mains") {
      band.narrow({.mains = hertz});
    }
  }
  return band;
}

}  // namespace sourcescope::formats::edf
