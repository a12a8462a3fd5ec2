#include <pugixml.hpp>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/layouts/layout_formats.h"
#include "core/io/table.h"
#include "core/platform/memory.h"

namespace sourcescope::layouts {
namespace {

std::vector<TableRow> wordsByLine(std::string_view text) {
  limits::require(limits::kTableLines, static_cast<double>(std::ranges::count(text, '\n')));
  std::vector<TableRow> rows;
  RowReader reader(text, ' ');
  for (TableRow row; reader.next(row);) {
    if (!row.cells[0].starts_with("//")) rows.push_back(row);
  }
  return rows;
}

Point pointAt(NumberReader& number, const TableRow& row, size_t column) {
  const double x = number(row, column);
  const double y = number(row, column + 1);
  return {x, y, number(row, column + 2)};
}

std::string wordsBetween(const TableRow& row, size_t first, size_t end) {
  return join(std::span(row.cells).subspan(first, end - first), " ");
}

// Three fiducials, then each sensor's name and, on the next line, its position.
Layout readPolhemus(const std::vector<TableRow>& rows) {
  constexpr std::array kFiducialOrder{1, 0, 2};
  Layout layout{.unit = LengthUnit::Metre, .axes = "ALS"};
  NumberReader number;
  size_t fiducials = 0;
  std::optional<std::string> sensor;
  for (const TableRow& row : rows) {
    if (row.cells[0] == "%F") {
      if (fiducials < 3) layout.fiducials.at(kFiducialOrder.at(fiducials++)) = pointAt(number, row, 1);
    } else if (row.cells[0] == "%S") {
      sensor = "";
    } else if (sensor && row.cells[0] == "%N") {
      sensor = wordsBetween(row, 1, row.cells.size());
    } else if (sensor && !row.cells[0].starts_with('%')) {
      layout.add({*sensor, pointAt(number, row, 0)});
      sensor.reset();
    }
  }
  return layout;
}

// [type] [name] theta phi [radius]
Layout readBesa(const std::vector<TableRow>& rows) {
  Layout layout{.unit = LengthUnit::Sphere, .axes = "RAS"};
  NumberReader number;
  for (const TableRow& row : rows) {
    const std::string type = lowerCase(row.cells[0]);
    const bool onScalp = type == "eeg" || type == "scp" || type == "ref" || type == "fid";
    if (row.cells.size() == 1 && &row == rows.data()) continue;
    if (type == "pol" || type == "pgr" || type == "icr" || type == "meg") continue;
    const size_t name = onScalp && row.cells.size() > 3 ? 1 : 0;
    const size_t theta = row.cells.size() > 2 ? name + 1 : 0;
    const double polar = number(row, theta);
    layout.add({theta > 0 ? row.cells[name] : "", directionFromAngles(polar, number(row, theta + 1))});
  }
  return layout;
}

// Before pugixml, which takes twenty times the text's size for a nest of empty elements.
void requireShallowXml(std::string_view text) {
  int depth = 0;
  for (size_t at = text.find('<'); at != std::string_view::npos; at = text.find('<', at)) {
    const std::string_view rest = text.substr(at);
    const std::string_view ending = rest.starts_with("<!--")        ? "-->"
                                    : rest.starts_with("<![CDATA[") ? "]]>"
                                                                    : ">";
    const bool opens = !rest.starts_with("</") && !rest.starts_with("<!") && !rest.starts_with("<?");
    // An attribute's value may hold ">".
    while (opens && (at = text.find_first_of("\"'>", at + 1)) != std::string_view::npos && text[at] != '>') {
      at = text.find(text[at], at + 1);
      if (at == std::string_view::npos) return;
    }
    at = text.find(ending, at);
    if (at == std::string_view::npos) return;
    if (opens && text[at - 1] != '/') limits::require(limits::kNesting, ++depth);
    if (rest.starts_with("</")) depth = std::max(0, depth - 1);
  }
}

double numberIn(const pugi::xml_node& electrode, const char* tag) {
  const auto value = parseCellNumber(electrode.child_value(tag));
  if (!value) {
    const char* name = electrode.child_value(electrode.child("number").empty() ? "Name" : "number");
    throw InputError(concat("Electrode \"", name, "\" has no number in <", tag, ">. Correct it."));
  }
  return *value;
}

// 0 for the left ear, 1 for the nasion and 2 for the right ear.
std::optional<size_t> landmarkNamed(const std::string& name) {
  Layout probe;
  probe.add({name, Point::Zero()});
  for (size_t i = 0; i < probe.fiducials.size(); ++i) {
    if (probe.fiducials.at(i)) return i;
  }
  return std::nullopt;
}

// A sensor's type is 0 for an electrode, 1 for the reference and 2 for a landmark.
Layout readEgiCoordinates(const pugi::xml_node& root) {
  // The identifiers of the left ear, the nasion and the right ear.
  constexpr std::array kLandmarks{2011, 2002, 2010};
  Layout layout{.unit = LengthUnit::Centimetre, .axes = "RAS"};
  std::vector<std::string> others;
  for (const pugi::xml_node& sensor : root.child("sensorLayout").child("sensors").children("sensor")) {
    const Point position(numberIn(sensor, "x"), numberIn(sensor, "y"), numberIn(sensor, "z"));
    const std::string name(trimmed(sensor.child_value("name")));
    const std::string number(trimmed(sensor.child_value("number")));
    const int type = sensor.child("type").text().as_int();
    const auto* landmark = std::ranges::find(kLandmarks, sensor.child("identifier").text().as_int());
    if (type == 0 || type == 1) {
      const std::string usual = type == 0 ? concat("E", number) : "VREF";
      layout.sensors.push_back({type == 0 || name.empty() ? usual : name,
                                position.isZero(0) ? std::nullopt : std::optional(position)});
    } else if (const auto named = landmarkNamed(name)) {
      layout.fiducials.at(*named) = position;
    } else if (landmark != kLandmarks.end()) {
      layout.fiducials.at(landmark - kLandmarks.begin()) = position;
    } else {
      others.push_back(name.empty() ? number : name);
    }
  }
  if (!others.empty())
    layout.warnings.push_back(
        concat("Neither electrodes nor the nasion or an ear, so not used: ", listSome(others), "."));
  return layout;
}

// A point that was digitised several times.
struct RepeatedPoint {
  Point sum = Point::Zero();
  double times = 0;
};

}  // namespace

Layout readAsa(std::string_view text) {
  Layout layout;
  NumberReader number;
  std::vector<LayoutSensor> points;
  std::vector<TableRow> labels;
  std::string section;
  std::optional<double> promised;
  for (const TableRow& row : wordsByLine(replaceAll(replaceAll(text, ":", " : "), "=", " "))) {
    const std::string word = lowerCase(row.cells[0]);
    if (word == "unitposition") {
      layout.unit = lengthUnitNamed(row.cell(1));
    } else if (word == "numberpositions") {
      promised = number(row, 1);
    } else if (word == "positions" || word == "labels" || word == "headshapepoints" || word == "polygons" ||
               word == "positions2d" || word.starts_with("number") || word.starts_with("unit")) {
      section = word;
    } else if (section == "positions") {
      const size_t colon = std::ranges::find(row.cells, ":") - row.cells.begin();
      const bool named = colon < row.cells.size();
      points.push_back(
          {named ? wordsBetween(row, 0, colon) : "", pointAt(number, row, named ? colon + 1 : 0)});
    } else if (section == "headshapepoints") {
      layout.scalp.push_back(pointAt(number, row, 0));
    } else if (section == "labels") {
      labels.push_back(row);
    }
  }
  std::vector<std::string> names;
  for (const TableRow& row : labels) {
    if (labels.size() == points.size()) {
      names.push_back(wordsBetween(row, 0, row.cells.size()));
    } else {
      names.insert(names.end(), row.cells.begin(), row.cells.end());
    }
  }
  const auto count = static_cast<double>(points.size());
  if (promised.value_or(count) != count || (!names.empty() && names.size() != points.size())) {
    throw InputError(concat("The file announces ", promised.value_or(count), " positions and has ",
                            points.size(), " with ", names.size(),
                            " labels. It is cut or damaged: export it again."));
  }
  for (size_t i = 0; i < points.size(); ++i) {
    if (points[i].name.empty() && !names.empty()) points[i].name = names[i];
    layout.add(points[i]);
  }
  return layout;
}

Layout readLayoutXml(std::string_view text) {
  requireShallowXml(text);
  requireMemory(20.0 * static_cast<double>(text.size()), "The XML", "Check that it is the right file.");
  pugi::xml_document document;
  if (const auto parsed =
          document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
      !parsed) {
    throw InputError(concat("The XML is damaged (", parsed.description(), "). Export the file again."));
  }
  const pugi::xml_node root = document.document_element();
  if (std::string_view(root.name()) == "coordinates") return readEgiCoordinates(root);
  if (std::string_view(root.name()) == "sensorLayout")
    throw InputError("This is EGI's flat drawing of the net. Choose the coordinates.xml beside it.");
  Layout layout{.unit = LengthUnit::Millimetre, .axes = "RAS"};
  for (const pugi::xml_node& electrode : root.child("CapTrakElectrodeList").children("CapTrakElectrode")) {
    layout.add({electrode.child_value("Name"),
                Point(numberIn(electrode, "X"), numberIn(electrode, "Y"), numberIn(electrode, "Z"))});
  }
  for (const pugi::xml_node& electrode : root.children("Electrode")) {
    const double radius = numberIn(electrode, "Radius");
    if (radius == 1) layout.unit = LengthUnit::Sphere;
    layout.add({electrode.child_value("Name"),
                radius * directionFromAngles(numberIn(electrode, "Theta"), numberIn(electrode, "Phi"))});
  }
  return layout;
}

Layout readElp(std::string_view text) {
  const std::vector<TableRow> rows = wordsByLine(text);
  const bool polhemus = std::ranges::any_of(rows, [](const TableRow& row) { return row.cells[0] == "%S"; });
  return polhemus ? readPolhemus(rows) : readBesa(rows);
}

// name theta phi [radius x y z off]. Theta runs from the right ear to the nose, and phi up from the equator.
Layout readCsdToolbox(std::string_view text) {
  constexpr size_t kNumbers = 7;
  Layout layout{.unit = LengthUnit::Sphere, .axes = "RAS"};
  NumberReader number;
  for (const TableRow& row : wordsByLine(text)) {
    if (layout.sensors.empty() && row.find({"theta"})) continue;
    const size_t first = row.cells.size() > kNumbers ? row.cells.size() - kNumbers : 1;
    const double theta = number(row, first);
    const Point direction = directionFromAngles(90 - number(row, first + 1), theta);
    if (row.cells.size() >= kNumbers &&
        (pointAt(number, row, first + 3).normalized() - direction).norm() > 0.05) {
      throw InputError(concat("In line ", row.line, " the angles and x, y and z disagree. Each line needs a ",
                              "name, theta, phi, a radius, x, y and z."));
    }
    layout.add({wordsBetween(row, 0, first), direction});
  }
  return layout;
}

// A count, then "number name x y z" for electrodes, "number x y z" for the scalp, and "name x y z" for
// landmarks and coils.
Layout readPos(std::string_view text) {
  Layout layout{.unit = LengthUnit::Centimetre};
  NumberReader number;
  std::array<RepeatedPoint, 3> landmarks;
  std::vector<LayoutSensor> numbered;
  std::optional<double> promised;
  const std::vector<TableRow> rows = wordsByLine(text);
  for (const TableRow& row : rows) {
    if (row.cells.size() == 1 && &row == rows.data()) {
      promised = number(row, 0);
      continue;
    }
    if (row.cells.size() < 4)
      throw InputError(
          concat("Line ", row.line, " needs a number or a name, and then x, y and z. Correct it."));
    const size_t first = row.cells.size() - 3;
    const Point position = pointAt(number, row, first);
    const std::string name = wordsBetween(row, parseNumber(row.cells[0]) ? 1 : 0, first);
    const std::string key = columnKey(name);
    if (const auto landmark = landmarkNamed(key == "na" ? "nasion" : name)) {
      landmarks.at(*landmark).sum += position;
      ++landmarks.at(*landmark).times;
    } else if (key.starts_with("hpi") || key == "extra") {
      (key == "extra" ? layout.scalp : layout.headCoils).push_back(position);
    } else if (name.empty()) {
      numbered.push_back({row.cells[0], position});
    } else {
      layout.add({name, position});
    }
  }
  for (size_t i = 0; i < landmarks.size(); ++i) {
    if (landmarks.at(i).times > 0)
      layout.fiducials.at(i) = Point(landmarks.at(i).sum / landmarks.at(i).times);
  }
  const auto count = static_cast<double>(layout.sensors.size() + numbered.size());
  if (promised.value_or(0) > count) {
    throw InputError(concat("The file announces ", formatExact(promised.value_or(0)), " positions and has ",
                            formatExact(count), ". It is cut or damaged: export it again."));
  }
  const double unnamed = layout.sensors.empty() ? promised.value_or(count) : 0;
  for (LayoutSensor& point : numbered) {
    if (static_cast<double>(layout.sensors.size()) >= unnamed) point.name = "headshape";
    layout.add(std::move(point));
  }
  if (unnamed > 0) {
    layout.warnings.push_back(
        concat("No electrode has a name, so the first ", layout.sensors.size(),
               " points are taken for electrodes. Check that they are not the scalp's."));
  }
  return layout;
}

Layout readHeadPoints(std::string_view text) {
  Layout layout{.unit = LengthUnit::Millimetre};
  NumberReader number;
  for (const TableRow& row : wordsByLine(text)) {
    const std::string kind = lowerCase(row.cells[0]);
    const Point position = pointAt(number, row, 2);
    const double id = parseNumber(row.cells[1]).value_or(0);
    const bool landmark = kind == "cardinal" || kind == "fiducial";
    if (landmark && (id == 1 || id == 2 || id == 3)) {
      layout.fiducials.at(static_cast<size_t>(id) - 1) = position;
    } else if (landmark || kind == "eeg") {
      layout.add({row.cells[1], position});
    } else if (kind == "hpi" || kind == "extra") {
      (kind == "hpi" ? layout.headCoils : layout.scalp).push_back(position);
    } else {
      throw InputError(concat("Line ", row.line, " starts with \"", row.cells[0],
                              "\", which is none of cardinal, hpi, eeg and extra. Correct it."));
    }
  }
  return layout;
}

}  // namespace sourcescope::layouts
