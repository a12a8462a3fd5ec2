#include "core/io/common/patient_field.h"

#include <algorithm>

#include "core/base/text.h"

namespace sourcescope::formats {

Patient patientInField(std::string_view field, bool numberAndName) {
  std::vector<std::string> parts = splitOnSpace(field);
  for (std::string& part : parts) std::ranges::replace(part, '_', ' ');
  if (numberAndName && parts.size() >= 2) return {parts[1], parts[0]};
  const bool structured = parts.size() >= 4 && (parts[1] == "M" || parts[1] == "F" || parts[1] == "X");
  return structured ? Patient{parts[3], parts[0], parts[2], parts[1]} : Patient{std::string(field)};
}

Patient tidied(Patient patient) {
  constexpr size_t kLongest = 200;
  for (std::string* text : {&patient.name, &patient.id, &patient.birthDate, &patient.sex}) {
    std::string line = text->substr(0, kLongest);
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    *text = line.find_first_not_of("X ") == std::string::npos ? "" : toUtf8(join(splitOnSpace(line), " "));
  }
  return patient;
}

}  // namespace sourcescope::formats
