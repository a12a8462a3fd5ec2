#include <numbers>

#include "core/data/annotations.h"
#include "core/data/dictionary.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/annotations_file.h"
#include "core/io/common/file_set.h"
#include "core/io/coregistration_files.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/open.h"
#include "core/io/scanner_files.h"
#include "core/io/truth_text.h"
#include "core/io/volume_file.h"
#include "core/preprocess/scanner/beats.h"
#include "core/study/session/session_text.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/head_volume.h"

namespace sourcescope::fuzz {
namespace {

// `pattern` for each of nine electrodes, with its values in the place of {name}, {x} and so on.
std::string electrodeLines(std::string_view pattern, double unit = kMillimetre) {
  constexpr double kDegree = std::numbers::pi / 180;
  std::string text;
  for (const std::string name : {"Cz", "Fpz", "Oz", "T7", "T8", "C3", "C4", "Fz", "Pz"}) {
    const Point at = standardPosition(lowerCase(name)).value_or(Point::UnitZ()).normalized() * 0.095 / unit;
    const double polar = std::acos(at.normalized().z()) / kDegree;
    std::string line = replaceAll(pattern, "{name}", name);
    for (const auto& [mark, value] : {std::pair{"{x}", at.x()},
                                      {"{y}", at.y()},
                                      {"{z}", at.z()},
                                      {"{theta}", polar},
                                      {"{turns}", polar / 180},
                                      {"{phi}", std::atan2(at.y(), at.x()) / kDegree}}) {
      line = replaceAll(line, mark, formatNumber(value));
    }
    text += line + "\n";
  }
  return text;
}

}  // namespace

Seeds covarianceSeeds(const Places& places) {
  Covariance noise = seedRecording().noise.value_or(Covariance{});
  saveNoiseCovariance(places.scratch / "a-cov.fif", noise);
  noise.matrix.setIdentity();
  saveNoiseCovariance(places.scratch / "b-cov.fif", noise);
  return {storedBytes(places.scratch / "a-cov.fif"), storedBytes(places.scratch / "b-cov.fif")};
}

Seeds coregistrationSeeds(const Places& places) {
  saveTrans(places.scratch / "a-trans.fif", {.from = Frame::Mri});
  saveFiducials(places.scratch / "a-fiducials.fif",
                {Point(-0.07, 0, 0), Point(0, 0.1, 0), Point(0.07, 0, 0)});
  return {storedBytes(places.scratch / "a-trans.fif"), storedBytes(places.scratch / "a-fiducials.fif")};
}

Seeds surfaceSeeds(const Places& /*places*/) {
  fif::TagStream out;
  out.beginFile();
  out.block(fif::BlockId::Bem, [&] {
    out.integer(fif::TagId::BemFrame, static_cast<int>(Frame::Mri));
    out.block(fif::BlockId::BemSurface, [&] {
      out.integer(fif::TagId::SurfaceId, 1);
      out.real(fif::TagId::BemConductivity, 0.3);
      out.matrix(fif::TagId::SurfaceVertices, Eigen::Matrix3d::Identity());
      out.matrix(fif::TagId::SurfaceTriangles, Eigen::RowVector3d(1, 2, 3));
    });
  });
  out.endFile();
  return {out.take(),
          "\xFF\xFF\xFEmade\n\n" +
              fif::Payload().add(3).add(1).addRows(Eigen::Matrix3d::Identity()).add(0).add(1).add(2).bytes};
}

Seeds volumeSeeds(const Places& places) {
  const Volume volume = test::simulatedHead({60, 70, 80}, {3, 2, 2}, {0.1, 0.2, 0.3});
  const std::string voxels(volume.values.size() * sizeof(float), '\3');
  const std::string header = niftiHeader({.shape = volume.shape, .toWorld = volume.toWorld});
  writeFile(places.scratch / "a.mgh.gz", test::asMgh(volume));
  return {header + voxels, fileSet({replaceAll(test::asNifti(volume), "n+1", "ni1"), std::string(400, '\3')}),
          test::asNifti(volume, 2, std::endian::big), test::asMgh(volume),
          storedBytes(places.scratch / "a.mgh.gz")};
}

Seeds asaSeeds(const Places& /*places*/) {
  return {"NumberPositions= 9\nUnitPosition mm\nPositions\n" + electrodeLines("{x} {y} {z}") + "Labels\n" +
              electrodeLines("{name}") + "HeadShapePoints\n0 0 95\n",
          "# ASA\nPositions\n" + electrodeLines("{name}: {x} {y} {z}")};
}

Seeds elpSeeds(const Places& /*places*/) {
  return {"9\n" + electrodeLines("EEG {name} {theta} {phi} 1"),
          "// Polhemus\n%F 0 0.1 0\n%F -0.07 0 0\n%F 0.07 0 0\n" +
              electrodeLines("%S 400\n%N {name}\n{x} {y} {z}", 1)};
}

Seeds headPointSeeds(const Places& /*places*/) {
  return {"cardinal 1 -70 0 0\ncardinal 2 0 100 0\ncardinal 3 70 0 0\nhpi 1 0 90 20\nextra 1 0 0 95\n" +
          electrodeLines("eeg {name} {x} {y} {z}")};
}

Seeds polarSeeds(const Places& /*places*/) {
  return {electrodeLines("1\t{phi}\t{turns}\t{name}..")};
}

Seeds columnSeeds(const Places& /*places*/) {
  return {"FidNz 0 10 0\nFidT9 -7 0 0\nFidT10 7 0 0\nheadshape 0 0 9\n" +
              electrodeLines("{name} {x} {y} {z}", 0.01),
          "labels;x (mm);y (mm);z (mm);sph_theta\n" + electrodeLines("{name};{x};{y};{z};0"),
          "name,theta,phi,radius\n" + electrodeLines("{name},{theta},{phi},95"), "A title\n0 0 95\n0 95 0\n",
          "name x y z nx ny nz ex ey ez coil\n\"A sensor with a long name\" 0 0 120 0 0 1 1 0 0 axial\n"};
}

Seeds xmlSeeds(const Places& /*places*/) {
  return {"<?xml version=\"1.0\"?><!-- a --><BrainVisionCapTrakFileV1><CapTrakElectrodeList>" +
              electrodeLines(
                  "<CapTrakElectrode><Name>{name}</Name><X>{x}</X><Y>{y}</Y><Z>{z}</Z></CapTrakElectrode>") +
              "</CapTrakElectrodeList></BrainVisionCapTrakFileV1>",
          "<Electrodes defaults='false'><a/><![CDATA[<]]>" +
              electrodeLines("<Electrode><Name>{name}</Name><Theta>{theta}</Theta><Phi>{phi}</Phi>"
                             "<Radius>1</Radius></Electrode>") +
              "</Electrodes>"};
}

Seeds pointSeeds(const Places& /*places*/) {
  return {"1 2 3\n4 5 6\n", "A title\nname;Z (mm);x;y\n\"a\";1,5;2;3\n"};
}

Seeds annotationSeeds(const Places& places) {
  Annotations annotations = annotationsOf(seedRecording());
  annotations.channels = {{{"Trigger", ChannelType::Ecg}}, "µV"};
  saveAnnotations(places.scratch / "a.tsv", annotations);
  return {storedBytes(places.scratch / "a.tsv"), "onset,description\n1,go\n"};
}

Seeds beatSeeds(const Places& /*places*/) {
  return {scanner::formatBeats({0.5, 1.25, 2})};
}

Seeds dictionarySeeds(const Places& /*places*/) {
  const Eigen::MatrixXf atoms = Eigen::MatrixXf::Identity(3, 2);
  return {scanner::formatDictionaries({250, {{"", atoms}, {"Cz", atoms}}})};
}

Seeds truthSeeds(const Places& /*places*/) {
  return {formatTruth(seedRecording().truth().value_or(Truth{})) + " A note."};
}

Seeds lessonSeeds(const Places& places) {
  Seeds seeds;
  for (const Path& file : formats::siblingsOf(places.project / "resources/lessons/"))
    seeds.push_back(storedBytes(file));
  return seeds;
}

Seeds sessionSeeds(const Places& places) {
  const RecordingFile source{(places.scratch / "a.edf").string(),
                             {.file = "standard", .channels = {{{"X1", ChannelType::Ecg}}, "uV"}},
                             annotationsOf(seedRecording())};
  Imaging imaging{.data = Recipe{.source = source, .take = DataPart::Average}, .cursor = Point(0, 0, 0.05)};
  imaging.settings.window = {0.05, 0.1};
  imaging.settings.anatomy.mri = (places.scratch / "a.nii").string();
  imaging.panes.push_back({{"sloreta", {{"reg", "0.1"}}}, Show::PointSpread});
  Session recorded{.imaging = imaging, .window = {{"workspace", "image"}}, .marks = {{source.file, 1, 2, 3}}};
  recorded.review.emplace(Reviewing{source}).suggestions = {
      {{1.5, 9.25, 1, "F7"}, {3, 6, 2, "T 8", true}}, 70, 60};
  Imaging ofSpikes;
  ofSpikes.data = Recipe{.source = source, .take = DataPart::Spikes, .spikes = {"Cluster 1", {1.5, 4}, true}};
  recorded.findings = {{"Left", 2, true, 0.9, ofSpikes}};
  recorded.report = {"A B", "1", "Why", "So"};
  GroupStudy& study = recorded.study.emplace();
  study.subjects = {{"sub-1", {{source.file, "ses-a"}}, {{"bad", "Cz"}}, {{"age", "31"}}}};
  study.settings.groups = "sex";
  imaging.data = {.scan = ScanSimulation{},
                  .cleaning = scanner::CleaningSettings{},
                  .take = DataPart::Span,
                  .span = {1, 2}};
  imaging.simulation = auditorySimulation();
  const std::string simulated =
      formatSession({.imaging = imaging, .cleaning = CleaningSetup{ScanSimulation{}}}, places.scratch);
  return {formatSession(recorded, places.scratch), simulated,
          concat(R"({"format": "sourcescope-export", "version": 1, "session": )", simulated, "}")};
}

}  // namespace sourcescope::fuzz
