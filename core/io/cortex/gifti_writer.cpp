#include "core/io/cortex/gifti_writer.h"

#include <bit>
#include <cmath>

#include "core/base/text.h"
#include "core/io/common/xml_text.h"
#include "core/io/cortex/packing.h"

namespace sourcescope::cortical {
namespace {

constexpr const char* kStructureKey = "AnatomicalStructurePrimary";

std::string asXmlText(std::string_view text) {
  return replaceAll(replaceAll(replaceAll(formats::singleLine(text), "&", "&amp;"), "<", "&lt;"), ">",
                    "&gt;");
}

std::string metadataElement(const Metadata& metadata) {
  std::string xml = "<MetaData>\n";
  for (const auto& [name, value] : metadata)
    xml += concat("<MD><Name>", asXmlText(name), "</Name><Value>", asXmlText(value), "</Value></MD>\n");
  return xml + "</MetaData>\n";
}

// Irrational steps keep the colours apart, however many there are.
std::string labelTableElement(std::span<const std::string> names) {
  if (names.empty()) return "<LabelTable/>\n";
  std::string xml =
      "<LabelTable>\n<Label Key=\"0\" Red=\"1\" Green=\"1\" Blue=\"1\" Alpha=\"0\">unknown</Label>\n";
  for (Index key = 1; key <= std::ssize(names); ++key) {
    const auto part = [&](double step) {
      return 0.1 + 0.9 * std::fmod(static_cast<double>(key) * step, 1.0);
    };
    xml += concat("<Label Key=\"", key, "\" Red=\"", part(0.8191725), "\" Green=\"", part(0.6710436),
                  "\" Blue=\"", part(0.5497005), R"(" Alpha="1">)", asXmlText(names[key - 1]), "</Label>\n");
  }
  return xml + "</LabelTable>\n";
}

}  // namespace

GiftiWriter::GiftiWriter(OutputFile& file, const Header& header)
    : file_(file), structure_(header.left ? "CortexLeft" : "CortexRight"), packed_(header.packed) {
  Metadata metadata = header.metadata;
  metadata[kStructureKey] = structure_;
  file_.append(
      concat("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<GIFTI Version=\"1.0\" NumberOfDataArrays=\"",
             header.arrays, "\">\n", metadataElement(metadata), labelTableElement(header.labelNames)));
}

template <typename Value>
void GiftiWriter::addArray(std::string_view intent, std::span<const Value> values, Index columns,
                           const std::string& details) {
  const Index rows = std::ssize(values) / columns;
  file_.append(
      concat("<DataArray Intent=\"NIFTI_INTENT_", intent, "\" DataType=\"NIFTI_TYPE_",
             std::is_integral_v<Value> ? "INT32" : "FLOAT32",
             R"(" ArrayIndexingOrder="RowMajorOrder" Dimensionality=")",
             columns == 1 ? concat("1\" Dim0=\"", rows) : concat("2\" Dim0=\"", rows, "\" Dim1=\"", columns),
             "\" Encoding=\"", packed_ ? "GZipBase64Binary" : "Base64Binary", "\" Endian=\"",
             std::endian::native == std::endian::big ? "BigEndian" : "LittleEndian",
             "\" ExternalFileName=\"\" ExternalFileOffset=\"\">\n", details, "<Data>"));
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  file_.append(packed_ ? toBase64(deflated(bytes)) : toBase64(bytes));
  file_.append("</Data>\n</DataArray>\n");
}

void GiftiWriter::addMesh(const Points& vertices, const Eigen::Matrix3Xi& triangles, Metadata metadata) {
  // The format asks every set of points for a transform.
  constexpr std::string_view kNoTransform =
      "<CoordinateSystemTransformMatrix><DataSpace>NIFTI_XFORM_UNKNOWN</DataSpace>"
      "<TransformedSpace>NIFTI_XFORM_UNKNOWN</TransformedSpace>"
      "<MatrixData>1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1</MatrixData></CoordinateSystemTransformMatrix>\n";
  std::vector<float> millimetres(vertices.size());
  for (Index i = 0; i < vertices.size(); ++i) millimetres[i] = static_cast<float>(vertices(i) / kMillimetre);
  metadata[kStructureKey] = structure_;
  addArray<float>("POINTSET", millimetres, 3, concat(metadataElement(metadata), kNoTransform));
  addArray("TRIANGLE", std::span(triangles.data(), triangles.size()), 3, metadataElement({}));
}

void GiftiWriter::addValues(std::string_view intent, std::span<const float> values,
                            const Metadata& metadata) {
  addArray(intent, values, 1, metadataElement(metadata));
}

void GiftiWriter::addLabels(std::span<const int> keys, const Metadata& metadata) {
  addArray("LABEL", keys, 1, metadataElement(metadata));
}

void GiftiWriter::end() {
  file_.append("</GIFTI>\n");
}

}  // namespace sourcescope::cortical
