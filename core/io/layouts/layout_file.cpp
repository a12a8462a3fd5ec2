#include "core/io/layouts/layout_file.h"

#include <map>
#include <numbers>
#include <set>

#include "core/base/text.h"
#include "core/io/layouts/bids_electrodes.h"
#include "core/io/layouts/layout_formats.h"
#include "core/io/table.h"

namespace sourcescope {
namespace {

Layout readLayoutText(const std::string& extension, std::string_view text) {
  if (trimmed(text).starts_with('<')) return layouts::readLayoutXml(text);
  if (extension == ".elc") return layouts::readAsa(text);
  if (extension == ".elp") return layouts::readElp(text);
  if (extension == ".csd") return layouts::readCsdToolbox(text);
  if (extension == ".pos") return layouts::readPos(text);
  if (extension == ".hpts") return layouts::readHeadPoints(text);
  if (extension == ".loc" || extension == ".locs" || extension == ".eloc") return layouts::readPolar(text);
  return layouts::readColumns(text);
}

void warnOfRepeatedNames(Layout& layout) {
  std::set<std::string> seen;
  std::vector<std::string> repeated;
  for (const LayoutSensor& sensor : layout.sensors) {
    if (!sensor.name.empty() && !seen.insert(lowerCase(sensor.name)).second) repeated.push_back(sensor.name);
  }
  if (!repeated.empty())
    layout.warnings.push_back(
        concat("Listed more than once, and the first is used: ", listSome(repeated), "."));
}

}  // namespace

Layout openLayout(const Path& path) {
  return namingFile(path.string(), [&] {
    const std::string name = lowerCase(path.filename().string());
    Layout layout = name.ends_with(".fif") || name.ends_with(".fif.gz")
                        ? layouts::readFifLayout(path)
                        : readLayoutText(lowerCase(path.extension().string()), readText(path));
    layout.name = path.string();
    if (path.filename().string().ends_with("electrodes.tsv")) addBidsCoordinateSystem(layout, path);
    warnOfRepeatedNames(layout);
    return layout;
  });
}

std::optional<LengthUnit> lengthUnitNamed(std::string_view text) {
  const std::string key = columnKey(text);
  if (key == "m") return LengthUnit::Metre;
  if (key == "cm") return LengthUnit::Centimetre;
  if (key == "mm") return LengthUnit::Millimetre;
  return std::nullopt;
}

}  // namespace sourcescope
