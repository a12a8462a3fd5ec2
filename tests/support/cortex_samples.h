#pragma once

#include "core/geometry/mesh.h"
#include "core/io/cortex/hemispheres.h"
#include "core/io/fif/forward_file.h"
#include "core/io/fif/tag_stream.h"

// Small simulated cortices, and their files as other programs lay them out, for the tests and the fuzzer's
// seeds.
namespace sourcescope::test::cortex_samples {

/// An ovoid of the size of a hemisphere.
inline Surface ovoid(bool left, int subdivisions = 0) {
  Surface surface = unitSphere(subdivisions);
  for (Index i = 0; i < surface.vertices.cols(); ++i) {
    surface.vertices.col(i) =
        surface.vertices.col(i).cwiseProduct(Point(0.03, 0.07, 0.05)) + Point(left ? -0.035 : 0.035, 0, 0.01);
  }
  return surface;
}

/// The hemispheres differ in their numbers of vertices, 12 and 42.
inline Cortex wholeCortex() {
  Cortex cortex = cortical::joinHemispheres(ovoid(true), ovoid(false, 1));
  cortex.name = "Ana & <Bo>";
  cortex.pial = 1.05 * cortex.white;
  cortex.inflated = 1.2 * cortex.white;
  cortex.sphere = 1.4 * cortex.white;
  cortex.depth = Eigen::VectorXf::LinSpaced(cortex.size(), -2, 3);
  cortex.parcellations = {{"second by name", {}, {"front-lh", "unknown", "unused"}},
                          {"a/first", {}, {"all"}}};
  for (int i = 0; i < cortex.size(); ++i) {
    cortex.parcellations[0].labels.push_back(i % 3 - 1);
    cortex.parcellations[1].labels.push_back(0);
  }
  return cortex;
}

/// With a c_ras of (1, −20, 3) mm.
inline std::string triangleFile(const Surface& surface, bool inScanner = false) {
  fif::Payload file{
      "\xFF\xFF\xFE"
      "created by a test\n\n"};
  file.add(static_cast<int>(surface.vertices.cols())).add(static_cast<int>(surface.triangles.cols()));
  for (Index i = 0; i < surface.vertices.size(); ++i)
    file.add(static_cast<float>(1000 * surface.vertices(i)));
  for (Index i = 0; i < surface.triangles.size(); ++i) file.add(surface.triangles(i));
  return file.add(2).add(inScanner ? 1 : 0).add(20).bytes +
         "valid = 1  # volume info valid\nfilename = a.mgz\nvolume = 256 256 256\nvoxelsize = 1 1 1\n"
         "xras = -1 0 0\nyras = 0 0 -1\nzras = 0 1 0\ncras = 1 -20 3\n";
}

/// Each vertex has its own number as its value.
inline std::string curvatureFile(int count) {
  fif::Payload file{"\xFF\xFF\xFF"};
  file.add(count).add(2 * count - 4).add(1);
  for (int i = 0; i < count; ++i) file.add(static_cast<float>(i));
  return file.bytes;
}

/// FreeSurfer's first form, with 2.57 at each of twelve vertices.
inline std::string oldCurvatureFile() {
  return std::string("\0\0\x0C\0\0\x14", 6).append(24, '\1');
}

/// The vertices are in turn "unknown", "cuneus" and "insula". The table has FreeSurfer's newer form, or its
/// older.
inline std::string annotationFile(int count, bool newer = true) {
  fif::Payload file;
  const auto text = [&](const std::string& words) {
    file.add(static_cast<int>(words.size()) + 1).bytes += words + '\0';
  };
  file.add(count);
  for (int i = 0; i < count; ++i) file.add(i).add(10 + i % 3 + 256 * 20 + 65536 * 30);
  file.add(1);
  if (newer) file.add(-2);
  file.add(3);
  text("colours.txt");
  if (newer) file.add(3);
  int entry = 0;
  for (const char* name : {"unknown", "cuneus", "insula"}) {
    if (newer) file.add(entry);
    text(name);
    file.add(10 + entry++).add(20).add(30).add(0);
  }
  return file.bytes;
}

inline constexpr std::string_view kTalairachFile =
    "MNI Transform File\n% a comment\n\nTransform_Type = Linear;\nLinear_Transform =\n"
    "1.1 0 0 2\n0 1.2 0 -3\n0 0 1.3 4;\n";

/// A GIFTI file with one array of three vertices × two frames.
inline std::string giftiValues(std::string_view encoding, std::string_view data,
                               std::string_view type = "FLOAT32", std::string_view endian = "Little",
                               std::string_view order = "Row") {
  return concat(R"(<?xml version="1.0"?><GIFTI Version="1.0"><DataArray Intent="NIFTI_INTENT_NONE" )",
                R"(Dimensionality="2" Dim0="3" Dim1="2" DataType="NIFTI_TYPE_)", type, "\" Encoding=\"",
                encoding, "\" Endian=\"", endian, "Endian\" ArrayIndexingOrder=\"", order,
                "MajorOrder\"><Data>", data, "</Data></DataArray></GIFTI>");
}

/// 1, 2, 3, 4, 5 and 6 in each encoding. Python's struct, zlib, gzip and base64 made the texts.
inline std::vector<std::string> giftiEncodings() {
  return {giftiValues("ASCII", " 1 2.0\n+3 4e0\r\n\t5 6 "),
          giftiValues("ASCII", "1 3 5 2 4 6", "INT32", "Little", "Column"),
          giftiValues("Base64Binary", "AACAPwAAAEAAAEBAAACAQAAAoEAAAMBA"),
          giftiValues("Base64Binary", "AQID\n BAUG", "UINT8"),
          giftiValues("Base64Binary", "AAAAAQAAAAIAAAADAAAABAAAAAUAAAAG", "INT32", "Big"),
          giftiValues("GZipBase64Binary", "eJxjYGiwZ2BgcAAiIG4A4gVAfMABAClDBCA="),
          giftiValues("GZipBase64Binary", "H4sIAAAAAAACA7P/wAAGDhxQWgRKM0BpASgtAaEBIUWPGjAAAAA=", "FLOAT64",
                      "Big", "Column")};
}

/// A quarter turn about z, and a shift.
inline Transform mriToHead() {
  Transform transform{.from = Frame::Mri, .translation = Point(0.001, 0.02, 0.04)};
  transform.rotation << 0, -1, 0, 1, 0, 0, 0, 0, 1;
  return transform;
}

inline std::vector<Channel> threeSensors() {
  std::vector<Channel> sensors(3);
  sensors[0] = {.name = "MEG 1", .type = ChannelType::Grad, .position = Point(0, 0, 0.12), .coil = 3012};
  sensors[1] = {.name = "Cz", .type = ChannelType::Eeg, .position = Point(0, 0, 0.1)};
  sensors[2] = {.name = "a long name: with a colon", .type = ChannelType::Eeg, .position = Point(0, 0.09, 0)};
  return sensors;
}

/// What `mneForwardFile` holds. Its tags have their numbers from FIF's dictionary, and none from our writer.
struct MneForward {
  Frame frame = Frame::Head;
  bool fixed = false;
  bool surfaces = true;  ///< Ovoids with vertices 1 and 5 in use, whose patches are 0 to 2 and 3 to 6.
  bool volume = false;   ///< Twelve points with 1 and 5 in use.
  bool patches = true;
  bool swapped = false;  ///< The hemispheres lie on the wrong sides.
  int extraPoints = 0;
  float scale = 1;  ///< The gain of channel c and column k is `scale` · (100 c + k).
};

inline void addMneSpace(fif::TagStream& out, const MneForward& form, int id) {
  using fif::TagId;
  const Surface surface = ovoid((id == 101) != form.swapped);
  const auto numbers = [&](int tag, auto numberAt) {
    fif::Payload list;
    for (int i = 0; i < 12; ++i) list.add(static_cast<int>(numberAt(i)));
    out.tag(TagId{tag}, fif::Type::Int, list.bytes);
  };
  out.begin(fif::BlockId{351});
  out.integer(TagId{3518}, id < 0 ? 2 : 1);
  out.integer(TagId{3517}, id);
  out.text(TagId{410}, "someone");
  if (id < 0)
    out.block(fif::BlockId{353}, [&] { fif::writeTransform(out, {.from = Frame{2001}, .to = Frame::Mri}); });
  out.integer(TagId{3506}, 5);
  out.integer(TagId{3512}, 12);
  out.matrix(TagId{3510}, surface.vertices.transpose());
  out.matrix(TagId{3511}, unitSphere(0).vertices.transpose());
  numbers(3513, [](int i) { return i == 1 || i == 5; });
  out.integer(TagId{3514}, 2);
  if (id > 0) {
    fif::Payload corners;
    for (Index i = 0; i < surface.triangles.size(); ++i) corners.add(surface.triangles(i) + 1);
    out.matrix(TagId{3591}, fif::Type::IntMatrix, corners.bytes, surface.triangles.cols(), 3);
    if (form.patches) numbers(3515, [](int i) { return i < 3 ? 1 : i < 7 ? 5 : 9; });
  }
  out.end(fif::BlockId{351});
}

inline std::string mneForwardFile(const MneForward& form) {
  using fif::TagId;
  fif::TagStream out;
  out.beginFile();
  if (form.surfaces) addMneSpace(out, form, 101);
  if (form.surfaces) addMneSpace(out, form, 102);
  if (form.volume) addMneSpace(out, form, -1);
  out.block(fif::BlockId{353}, [&] { fif::writeTransform(out, mriToHead().inverse()); });
  Recording described;
  described.channels = threeSensors();
  described.channels[1].bad = true;
  described.transforms.push_back({.from = Frame::Device});
  out.block(fif::BlockId{354}, [&] { fif::writeSensors(out, described); });
  const int points = (form.surfaces ? 4 : 0) + (form.volume ? 2 : 0) + form.extraPoints;
  for (const int method : {1, 2}) {
    Eigen::MatrixXd gain(points * (form.fixed ? 1 : 3), method);
    for (int k = 0; k < gain.rows(); ++k) {
      for (int c = 0; c < method; ++c)
        gain(k, c) = form.scale * static_cast<float>(100 * (c + method - 1) + k);
    }
    out.begin(fif::BlockId{352});
    out.integer(TagId{3522}, method);
    out.integer(TagId{3506}, static_cast<int>(form.frame));
    out.integer(TagId{3521}, form.fixed ? 1 : 2);
    out.integer(TagId{3512}, points);
    out.block(fif::BlockId{357}, [&] {
      out.text(TagId{3503}, method == 1 ? "MEG 1" : "Cz:a long name{COLON} with a colon");
      out.matrix(TagId{3520}, gain);
    });
    out.end(fif::BlockId{352});
  }
  out.endFile();
  return out.take();
}

}  // namespace sourcescope::test::cortex_samples
