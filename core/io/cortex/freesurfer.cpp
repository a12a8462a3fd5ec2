#include "core/io/cortex/freesurfer.h"

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/text_numbers.h"
#include "core/io/common/xml_text.h"

namespace sourcescope::cortical {
namespace {

// Takes big-endian words off the front of a file.
class WordReader {
 public:
  WordReader(std::string_view bytes, std::string_view what) : rest_(bytes), what_(what) {}

  void require(bool sound) const {
    if (!sound)
      throw InputError(concat("The FreeSurfer ", what_, " is cut short or damaged. Copy or make it again."));
  }
  std::string_view take(Index bytes) {
    require(bytes >= 0 && bytes <= std::ssize(rest_));
    const std::string_view taken = rest_.substr(0, bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }
  Index integer() { return wordAt<std::int32_t>(take(4), 0); }
  std::string text() {
    const std::string_view bytes = take(integer());
    return formats::singleLine(bytes.substr(0, bytes.find('\0')));
  }
  /// Takes the next word only if it is `tag`.
  bool takeTag(int tag) {
    return rest_.size() >= 4 && wordAt<std::int32_t>(rest_, 0) == tag && integer() == tag;
  }
  [[nodiscard]] std::string_view rest() const { return rest_; }

  template <typename Value>
  static Value wordAt(std::string_view bytes, Index word) {
    const auto byte = [&](Index i) { return std::uint32_t{static_cast<unsigned char>(bytes[4 * word + i])}; };
    return std::bit_cast<Value>(byte(0) << 24U | byte(1) << 16U | byte(2) << 8U | byte(3));
  }

 private:
  std::string_view rest_;
  std::string_view what_;
};

// Eight lines such as "cras = 1.5 20 -3".
std::optional<Affine> readVolumeGeometry(std::string_view text) {
  std::map<std::string, std::vector<std::string>> lines;
  for (int i = 0; i < 8; ++i) {
    const std::string_view line = formats::takeLine(text);
    if (const size_t equals = line.find('='); equals != std::string_view::npos)
      lines[std::string(trimmed(line.substr(0, equals)))] = splitOnSpace(line.substr(equals + 1));
  }
  if (lines["valid"].empty() || lines["valid"].front() != "1") return std::nullopt;
  Eigen::Matrix<double, 3, 4> columns;
  Index next = 0;
  for (const char* name : {"xras", "yras", "zras", "cras"}) {
    if (lines[name].size() != 3) return std::nullopt;
    for (const std::string& word : lines[name]) columns(next++) = parseNumber(word).value_or(NAN);
  }
  return surfaceRasToScanner(columns.leftCols<3>(), columns.col(3));
}

// The old form has two counts of three bytes, and then hundredths in two bytes each.
Eigen::VectorXf readOldCurvature(WordReader& file) {
  Index count = 0;
  for (const char byte : file.take(6).substr(0, 3)) count = 256 * count + static_cast<unsigned char>(byte);
  file.require(2 * count == std::ssize(file.rest()));
  Eigen::VectorXf values(count);
  for (float& value : values)
    value = static_cast<float>(formats::fromBytes<std::int16_t>(file.take(2).data(), std::endian::big)) / 100;
  return values;
}

}  // namespace

bool isTriangleFile(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFF\xFE");
}

// After the mark come a comment that ends in two line breaks, the two counts, the arrays and some tags.
StoredMesh readTriangleFile(std::string_view bytes, bool withTriangles) {
  constexpr int kUsesScannerRas = 2;
  constexpr int kVolumeGeometry = 20;
  WordReader file(bytes, "surface");
  const size_t comment = bytes.find("\n\n");
  file.require(comment != std::string_view::npos);
  file.take(static_cast<Index>(comment) + 2);
  const Index vertices = file.integer();
  const Index triangles = file.integer();
  const std::string_view positions = file.take(12 * vertices);
  const std::string_view corners = file.take(12 * triangles);
  StoredMesh mesh;
  Surface& surface = mesh.surface;
  surface.vertices.resize(3, vertices);
  for (Index i = 0; i < 3 * vertices; ++i)
    surface.vertices(i) = kMillimetre * WordReader::wordAt<float>(positions, i);
  surface.triangles.resize(3, withTriangles ? triangles : 0);
  for (Index i = 0; i < surface.triangles.size(); ++i)
    surface.triangles(i) = WordReader::wordAt<int>(corners, i);
  const bool inScanner = file.rest().size() >= 8 && file.takeTag(kUsesScannerRas) && file.integer() == 1;
  mesh.space = inScanner ? StoredMesh::Space::Scanner : StoredMesh::Space::SurfaceRas;
  if (file.takeTag(kVolumeGeometry)) mesh.surfaceRasToScanner = readVolumeGeometry(file.rest());
  return mesh;
}

Eigen::VectorXf readCurvatureFile(std::string_view bytes) {
  WordReader file(bytes, "file of values");
  if (!bytes.starts_with("\xFF\xFF\xFF")) return readOldCurvature(file);
  file.take(3);
  const Index count = file.integer();
  file.integer();  // the triangles
  file.require(file.integer() == 1);
  const std::string_view words = file.take(4 * count);
  Eigen::VectorXf values(count);
  for (Index i = 0; i < count; ++i) values[i] = WordReader::wordAt<float>(words, i);
  return values;
}

// Pairs of a vertex and a colour, and then a table that names the colours.
VertexLabels readAnnotationFile(std::string_view bytes) {
  constexpr int kColourTable = 1;
  constexpr int kNumberedTable = -2;
  WordReader file(bytes, "annotation");
  const Index count = file.integer();
  const std::string_view pairs = file.take(8 * count);
  VertexLabels labels;
  labels.keys.assign(count, -1);
  for (Index i = 0; i < count; ++i) {
    const int vertex = WordReader::wordAt<int>(pairs, 2 * i);
    file.require(vertex >= 0 && vertex < count);
    labels.keys[vertex] = WordReader::wordAt<int>(pairs, 2 * i + 1);
  }
  if (!file.takeTag(kColourTable))
    throw InputError("The annotation has no table of names. Save it again with its colour table.");
  const bool numbered = file.takeTag(kNumberedTable);
  Index entries = file.integer();
  file.text();  // the table's own file
  if (numbered) entries = file.integer();
  file.require(entries >= 0);
  for (Index i = 0; i < entries; ++i) {
    if (numbered) file.integer();
    std::string name = file.text();
    const std::string_view colour = file.take(16);
    const auto part = [&](Index word) { return WordReader::wordAt<int>(colour, word) & 0xFF; };
    labels.names.emplace(part(0) + 256 * (part(1) + 256 * part(2)), std::move(name));
  }
  return labels;
}

Affine readMniTransform(std::string_view text) {
  const size_t equals = text.find('=', text.find("Linear_Transform"));
  const size_t end = text.find(';', equals);
  std::vector<std::string> words;
  if (end != std::string_view::npos)
    words = splitOnSpace(formats::singleLine(text.substr(equals + 1, end - equals - 1)));
  Affine transform = Affine::Identity();
  for (Index i = 0; i < 12 && words.size() == 12; ++i)
    transform(i / 4, i % 4) = parseNumber(words[i]).value_or(NAN) * (i % 4 == 3 ? kMillimetre : 1);
  const double scale = transform.linear().determinant();
  if (words.size() != 12 || !(scale > 0.05 && scale < 50 && transform.translation().norm() < 10))
    throw InputError("It holds no linear transform that fits a brain. Register the subject again.");
  return transform;
}

std::optional<Affine> surfaceRasToScanner(const Eigen::Matrix3d& directions, const Point& centre) {
  if (!directions.allFinite() || !directions.isUnitary(1e-2) || !(centre.norm() < 1e4)) return std::nullopt;
  // Surface RAS takes the voxels to run to the left, downwards and to the front, wherever they do run.
  Affine transform = Affine::Identity();
  transform.linear().col(0) = -directions.col(0);
  transform.linear().col(1) = directions.col(2);
  transform.linear().col(2) = -directions.col(1);
  transform.translation() = kMillimetre * centre;
  return transform;
}

}  // namespace sourcescope::cortical
