#include "core/io/cortex/gifti_reader.h"

#include <charconv>
#include <cmath>
#include <pugixml.hpp>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/xml_text.h"
#include "core/io/cortex/freesurfer.h"
#include "core/io/cortex/packing.h"
#include "core/platform/memory.h"

namespace sourcescope::cortical {
namespace {

constexpr std::string_view kPointsIntent = "NIFTI_INTENT_POINTSET";
constexpr std::string_view kTrianglesIntent = "NIFTI_INTENT_TRIANGLE";

std::string_view attributeOf(const pugi::xml_node& node, const char* name) {
  return trimmed(node.attribute(name).value());
}

[[noreturn]] void throwUnreadAttribute(const pugi::xml_node& array, const char* name) {
  throw InputError(concat("An array has the ", name, " \"",
                          formats::singleLine(attributeOf(array, name).substr(0, 40)),
                          "\", which is not supported. Convert the file with gifti_tool or wb_command."));
}

// The format puts it in the same folder. Any other path would let a file have us read whatever it names.
formats::SharedFile externalFileOf(const pugi::xml_node& array, GiftiPlace& place) {
  const Path name(attributeOf(array, "ExternalFileName"));
  if (name.empty() || name.has_parent_path())
    throw InputError(
        "Its data are in a file that is not beside it. Convert it with gifti_tool or wb_command.");
  const Path path = place.folder / name;
  formats::SharedFile& file = place.dataFiles[path];
  if (!file) file = namingFile(path.string(), [&] { return std::make_shared<formats::InputFile>(path); });
  return file;
}

// One DataArray, whose stated size is within what its text could hold.
class GiftiArray {
 public:
  GiftiArray(const pugi::xml_node& node, GiftiPlace& place) : node_(node), text_(node.child_value("Data")) {
    const std::string_view encoding = attributeOf(node, "Encoding");
    // The second names are those of early versions of nibabel.
    isText_ = encoding == "ASCII" || encoding == "GIFTI_ENCODING_ASCII";
    isPacked_ = encoding == "GZipBase64Binary" || encoding == "GIFTI_ENCODING_B64GZ";
    if (encoding == "ExternalFileBinary") external_ = externalFileOf(node, place);
    if (!isText_ && !isPacked_ && !external_ && encoding != "Base64Binary" &&
        encoding != "GIFTI_ENCODING_B64BIN")
      throwUnreadAttribute(node, "Encoding");
    const int dimensions = node.attribute("Dimensionality").as_int();
    if (dimensions < 1 || dimensions > 6) throwUnreadAttribute(node, "Dimensionality");
    rows_ = node.attribute("Dim0").as_int();
    columns_ = dimensions > 1 ? node.attribute("Dim1").as_int() : 1;
    for (int i = 2; i < dimensions; ++i) {
      if (node.attribute(concat("Dim", i).c_str()).as_int() != 1)
        throwUnreadAttribute(node, "Dimensionality");
    }
    // Deflate shrinks nothing to less than a 1032nd.
    const Index most = external_ ? external_->size() : std::ssize(text_) * (isPacked_ ? 1032 : 1);
    if (rows_ < 1 || columns_ < 1 || rows_ * columns_ > most) throwWrongSize();
    requireMemory(32.0 * static_cast<double>(rows_ * columns_), "An array",
                  "Check that it is the right file.");
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }

  /// Each of the file's rows is a column.
  template <typename Matrix>
  [[nodiscard]] Matrix transposed() const {
    const std::string_view order = attributeOf(node_, "ArrayIndexingOrder");
    const bool byColumns = order == "ColumnMajorOrder";
    if (!byColumns && order != "RowMajorOrder" && columns_ > 1)
      throwUnreadAttribute(node_, "ArrayIndexingOrder");
    Matrix values(columns_, rows_);
    if (isText_) {
      parseText(values.data());
    } else {
      decodeBytes(values.data());
    }
    if (!byColumns) return values;
    Matrix turned(columns_, rows_);
    for (Index i = 0; i < values.size(); ++i) turned(i / rows_, i % rows_) = values(i);
    return turned;
  }

 private:
  [[noreturn]] static void throwWrongSize() {
    formats::throwDamagedFile("an array does not have the size that it states");
  }

  void parseText(double* values) const {
    constexpr std::string_view kSpaces = " \t\r\n";
    Index count = 0;
    for (size_t at = text_.find_first_not_of(kSpaces); at != std::string_view::npos; ++count) {
      if (count == rows_ * columns_) throwWrongSize();
      const size_t end = std::min(text_.find_first_of(kSpaces, at), text_.size());
      const auto parsed =
          std::from_chars(&text_[at] + (text_[at] == '+' ? 1 : 0), text_.data() + end, values[count]);
      if (parsed.ec != std::errc() || parsed.ptr != text_.data() + end)
        formats::throwDamagedFile("a word in an array is no number");
      at = text_.find_first_not_of(kSpaces, end);
    }
    if (count != rows_ * columns_) throwWrongSize();
  }

  void decodeBytes(double* values) const {
    using formats::Number;
    constexpr std::array<std::pair<std::string_view, Number>, 9> kTypes{
        {{"NIFTI_TYPE_UINT8", Number::Uint8},
         {"NIFTI_TYPE_INT32", Number::Int32},
         {"NIFTI_TYPE_FLOAT32", Number::Float32},
         {"NIFTI_TYPE_FLOAT64", Number::Float64},
         {"NIFTI_TYPE_INT8", Number::Int8},
         {"NIFTI_TYPE_INT16", Number::Int16},
         {"NIFTI_TYPE_UINT16", Number::Uint16},
         {"NIFTI_TYPE_UINT32", Number::Uint32},
         {"NIFTI_TYPE_INT64", Number::Int64}}};
    const auto* type =
        std::ranges::find(kTypes, attributeOf(node_, "DataType"), &decltype(kTypes)::value_type::first);
    if (type == kTypes.end()) throwUnreadAttribute(node_, "DataType");
    const std::string_view endian = attributeOf(node_, "Endian");
    const bool big = endian == "BigEndian" || endian == "GIFTI_ENDIAN_BIG";
    if (!big && endian != "LittleEndian" && endian != "GIFTI_ENDIAN_LITTLE")
      throwUnreadAttribute(node_, "Endian");
    const formats::Encoding encoding{type->second, big ? std::endian::big : std::endian::little};
    const Index size = rows_ * columns_ * encoding.width();
    limits::require(limits::kUnpackedBytes, static_cast<double>(size));
    const auto readExternal = [&] {
      return external_->read(node_.attribute("ExternalFileOffset").as_llong(), size);
    };
    std::string bytes = external_ ? namingFile(external_->path().string(), readExternal) : fromBase64(text_);
    if (isPacked_) bytes = inflated(bytes, size);
    if (std::ssize(bytes) != size) throwWrongSize();
    encoding.decode(bytes, values);
  }

  pugi::xml_node node_;
  std::string_view text_;
  formats::SharedFile external_;
  bool isText_ = false;
  bool isPacked_ = false;
  Index rows_ = 0;
  Index columns_ = 0;
};

// Parsed in place, since nearly all of it is the arrays' text.
class GiftiDocument {
 public:
  GiftiDocument(std::string text, GiftiPlace& place) : text_(std::move(text)), place_(place) {
    constexpr double kBytesForEachMark = 200;
    Index marks = 0;
    for (const char mark : {'<', '='}) {
      for (size_t at = text_.find(mark); at != std::string::npos; at = text_.find(mark, at + 1)) ++marks;
    }
    requireMemory(kBytesForEachMark * static_cast<double>(marks), "The file",
                  "Check that it is the right one.");
    const auto parsed = document_.load_buffer_inplace(text_.data(), text_.size());
    if (!root()) throw InputError("This is not a GIFTI file. Check that it is the right one.");
    if (!parsed) formats::throwDamagedFile(concat("it is not sound XML (", parsed.description(), ")"));
  }

  [[nodiscard]] pugi::xml_node root() const { return document_.child("GIFTI"); }

  [[nodiscard]] pugi::xml_node arrayOfTriples(std::string_view intent, std::string_view what) const {
    for (const pugi::xml_node& node : root().children("DataArray")) {
      if (attributeOf(node, "Intent") != intent) continue;
      if (GiftiArray(node, place_).columns() != 3)
        formats::throwDamagedFile(concat("its ", what, " do not come in threes"));
      return node;
    }
    throw InputError(concat("It holds no ", what, ". Choose a surface, such as a .surf.gii file."));
  }

  [[nodiscard]] std::vector<GiftiArray> arraysOfValues() const {
    std::vector<GiftiArray> arrays;
    for (const pugi::xml_node& node : root().children("DataArray")) {
      const std::string_view intent = attributeOf(node, "Intent");
      if (intent == "NIFTI_INTENT_NODE_INDEX")
        throw InputError("It has values for only some vertices. Save it with a value for each.");
      if (intent != kPointsIntent && intent != kTrianglesIntent) arrays.emplace_back(node, place_);
    }
    if (arrays.empty())
      throw InputError("It holds no values. Choose a .func.gii, .shape.gii or .label.gii file.");
    return arrays;
  }

 private:
  std::string text_;
  GiftiPlace& place_;
  pugi::xml_document document_;
};

void addMetadata(const pugi::xml_node& parent, Metadata& metadata) {
  for (const pugi::xml_node& entry : parent.child("MetaData").children("MD"))
    metadata[formats::childText(entry, "Name")] = formats::childText(entry, "Value");
}

int wholeNumber(double value) {
  if (!(std::abs(value) <= std::numeric_limits<int>::max()) || static_cast<int>(value) != value)
    formats::throwDamagedFile("an index is no whole number");
  return static_cast<int>(value);
}

// FreeSurfer's mris_convert keeps the volume's geometry in the metadata.
std::optional<Affine> statedVolumeGeometry(const Metadata& metadata) {
  Eigen::Matrix<double, 3, 4> columns;
  Index next = 0;
  for (const char* column : {"X", "Y", "Z", "C"}) {
    for (const char* row : {"R", "A", "S"})
      columns(next++) = parseNumber(valueOf(metadata, concat("VolGeom", column, "_", row))).value_or(NAN);
  }
  return surfaceRasToScanner(columns.leftCols<3>(), columns.col(3));
}

StoredMesh::Space statedSpace(const pugi::xml_node& points, const std::optional<Affine>& toScanner) {
  const std::string space = formats::childText(points.child("CoordinateSystemTransformMatrix"), "DataSpace");
  if (space == "NIFTI_XFORM_SCANNER_ANAT" || space == "NIFTI_XFORM_ALIGNED_ANAT")
    return StoredMesh::Space::Scanner;
  if (space == "NIFTI_XFORM_MNI_152") return StoredMesh::Space::Mni;
  // Connectome Workbench calls every space Talairach's, and programs that apply c_ras set it to zero.
  const bool shifted = toScanner && !toScanner->translation().isZero(0);
  return shifted && space != "NIFTI_XFORM_TALAIRACH" ? StoredMesh::Space::SurfaceRas
                                                     : StoredMesh::Space::Unstated;
}

}  // namespace

StoredMesh readGiftiMesh(std::string text, GiftiPlace& place, bool withTriangles) {
  const GiftiDocument file(std::move(text), place);
  const pugi::xml_node points = file.arrayOfTriples(kPointsIntent, "vertices");
  StoredMesh mesh;
  mesh.surface.vertices = GiftiArray(points, place).transposed<Points>();
  mesh.surface.vertices *= kMillimetre;
  if (withTriangles) {
    const auto corners =
        GiftiArray(file.arrayOfTriples(kTrianglesIntent, "triangles"), place).transposed<Points>();
    mesh.surface.triangles.resize(3, corners.cols());
    for (Index i = 0; i < corners.size(); ++i) mesh.surface.triangles(i) = wholeNumber(corners(i));
  }
  addMetadata(file.root(), mesh.metadata);
  addMetadata(points, mesh.metadata);
  mesh.surfaceRasToScanner = statedVolumeGeometry(mesh.metadata);
  mesh.space = statedSpace(points, mesh.surfaceRasToScanner);
  return mesh;
}

Eigen::MatrixXf readGiftiValues(std::string text, GiftiPlace& place) {
  const GiftiDocument file(std::move(text), place);
  const std::vector<GiftiArray> arrays = file.arraysOfValues();
  const Index vertices = arrays.front().rows();
  Index frames = 0;
  for (const GiftiArray& array : arrays) {
    if (array.rows() != vertices) formats::throwDamagedFile("its arrays differ in length");
    frames += array.columns();
  }
  requireMemory(8.0 * static_cast<double>(vertices * frames), "The map", "Save fewer frames.");
  Eigen::MatrixXf values(vertices, frames);
  Index frame = 0;
  for (const GiftiArray& array : arrays) {
    const auto stored = array.transposed<Eigen::MatrixXd>();
    for (Index row = 0; row < stored.rows(); ++row)
      values.col(frame++) = stored.row(row).transpose().cast<float>();
  }
  return values;
}

VertexLabels readGiftiLabels(std::string text, GiftiPlace& place) {
  const GiftiDocument file(std::move(text), place);
  const auto stored = file.arraysOfValues().front().transposed<Eigen::MatrixXd>();
  VertexLabels labels;
  for (const double key : stored.row(0)) labels.keys.push_back(wholeNumber(key));
  for (const pugi::xml_node& label : file.root().child("LabelTable").children("Label")) {
    // Before version 1.0 the key was called an index.
    const int key = label.attribute("Key").as_int(label.attribute("Index").as_int());
    labels.names.emplace(key, formats::singleLine(label.child_value()));
  }
  if (labels.names.empty()) throw InputError("It has no table of names. Save it again with its label table.");
  addMetadata(file.root(), labels.metadata);
  return labels;
}

}  // namespace sourcescope::cortical
