#include "core/io/cortex/cortex_files.h"

#include <random>

#include "core/io/cortex/gifti_files.h"
#include "core/io/cortex/packing.h"
#include "core/io/stc_file.h"
#include "tests/support/cortex_samples.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test::cortex_samples {

class CortexFilesTest : public QObject {
  Q_OBJECT

  using World = StoredCortex::World;

  // A FreeSurfer subject with only its white surfaces.
  struct Subject {
    Scratch scratch;
    Path folder = scratch.path("bert");

    Subject() {
      put("surf/lh.white", triangleFile(ovoid(true)));
      put("surf/rh.white", triangleFile(ovoid(false)));
    }
    void put(const std::string& name, std::string_view content) const {
      std::filesystem::create_directories((folder / name).parent_path());
      writeFile(folder / name, content);
    }
    [[nodiscard]] StoredCortex open(const std::string& name = "") const { return openCortex(folder / name); }
  };

  static std::string notesOf(const StoredCortex& stored) { return join(stored.notes, "\n"); }
  static double millimetresFrom(const Point& point, double x, double y, double z) {
    return (point / kMillimetre - Point(x, y, z)).norm();
  }
  static std::string regionAt(const Parcellation& regions, Index vertex) {
    return regions.labels.at(vertex) < 0 ? "" : regions.names.at(regions.labels.at(vertex));
  }
  static Eigen::VectorXf rampAt(Index frame) {
    return Eigen::VectorXf::LinSpaced(5, 0, 4).array() + 10 * static_cast<float>(frame);
  }

 private slots:
  // The values are nibabel's, and the MNI position is from MNE-Python's vertex_to_mni.
  void readsTheSharedSubject() {
    REQUIRE_SHARED_DATA();
    const StoredCortex stored = openCortex(sharedData("subject"));
    const Cortex& cortex = stored.cortex;
    QCOMPARE(asText(notesOf(stored)), "");
    QCOMPARE(cortex.leftCount, 112997);
    QCOMPARE(cortex.size(), 112997 + 109380);
    QCOMPARE(cortex.triangles.cols(), 225990 + 218756);
    QVERIFY(cortex.triangles.rightCols(1) ==
            Eigen::Vector3i(108222 + 112997, 108329 + 112997, 108330 + 112997));
    const Index right = cortex.leftCount + 1000;
    VERIFY_BELOW(millimetresFrom(cortex.white.col(1000), -7.912691, -74.974182, -9.820388), 2e-6);
    VERIFY_BELOW(millimetresFrom(cortex.pial.col(right), 13.859962, -74.42659, 6.141941), 2e-6);
    VERIFY_BELOW(millimetresFrom(cortex.inflated.col(1000), 28.890053, -111.034409, -25.600658), 2e-6);
    VERIFY_BELOW(millimetresFrom(cortex.sphere.col(right), -46.020771, -87.763466, -13.403831), 2e-6);
    QCOMPARE(cortex.depth[right], -6.064522F);
    QVERIFY(stored.world == World::SurfaceRas && !stored.isFsaverage);
    VERIFY_BELOW(
        millimetresFrom(stored.surfaceOrigin.value_or(Point::Zero()), -0.228172, -10.434319, 7.752167), 2e-6);
    const Point mni = stored.toMni.value_or(Affine::Identity()) * Point(cortex.white.col(1000));
    VERIFY_BELOW(millimetresFrom(mni, -7.289272, -96.063224, 18.685675), 3e-6);
    QCOMPARE(stored.files.size(), 11U);
  }

  // The values are nibabel's.
  void readsFsaverageFromGifti() {
    REQUIRE_SHARED_DATA();
    const StoredCortex stored = openCortex(sharedData("fsaverage5/pial_right.gii.gz"));
    const Cortex& cortex = stored.cortex;
    QVERIFY(stored.isFsaverage && stored.toMni);
    QCOMPARE(cortex.size(), 2 * 10242);
    VERIFY_BELOW(millimetresFrom(cortex.white.col(1000), -44.59293, 2.892142, 44.7412), 1e-5);
    VERIFY_BELOW(millimetresFrom(cortex.pial.col(11242), 23.569714, 19.54595, 58.35013), 1e-5);
    VERIFY_BELOW(millimetresFrom(cortex.inflated.col(11242), -15.249997, 52.62014, 52.779823), 1e-5);
    VERIFY_BELOW(millimetresFrom(cortex.sphere.col(1000), -21.24, 39.98, 89.170006), 1e-5);
    QCOMPARE(cortex.depth[1000], -0.34668025F);
    QCOMPARE(cortex.parcellations.size(), 1U);
    const Parcellation& regions = cortex.parcellations[0];
    QCOMPARE(regions.name, "aparc");
    QCOMPARE(regions.names.size(), 68U);
    QCOMPARE(regionAt(regions, 1000), "precentral-lh");
    QCOMPARE(regionAt(regions, 11242), "superiorfrontal-rh");
    QCOMPARE(std::ranges::count(regions.labels, regions.labels[1000]), 674);
    QCOMPARE(std::ranges::count(regions.labels, -1), 870 + 872);
    VERIFY_CONTAINS(notesOf(stored), "finer mesh");
  }

  void findsASubjectFromAnyOfItsParts() {
    const Subject subject;
    subject.put("surf/lh.curv", curvatureFile(12));
    subject.put("surf/rh.curv", oldCurvatureFile());
    subject.put("surf/lh.white.H", curvatureFile(12));
    subject.put("label/lh.aparc.annot", annotationFile(12));
    subject.put("label/rh.aparc.annot", annotationFile(12, false));
    subject.put("label/lh.BA_exvivo.annot", annotationFile(12));
    subject.put("label/rh.BA_exvivo.annot", annotationFile(12));
    subject.put("mri/transforms/talairach.xfm", kTalairachFile);
    for (const char* name : {"", "surf", "surf/rh.white", "surf/lh.curv", "label/rh.aparc.annot"}) {
      const StoredCortex stored = subject.open(name);
      QCOMPARE(asText(notesOf(stored)), "");
      QCOMPARE(stored.cortex.name, "bert");
      QCOMPARE(stored.cortex.depth[7], 7.0F);
      QCOMPARE(stored.cortex.depth[12], 2.57F);
      QCOMPARE(stored.cortex.parcellations.at(1).name, "BA_exvivo");
      const Parcellation& regions = stored.cortex.parcellations[0];
      QCOMPARE(concat(regionAt(regions, 0), regionAt(regions, 1), " ", regionAt(regions, 14)),
               "cuneus-lh insula-rh");
      // The origin of surface RAS is c_ras in the scanner's.
      const Point origin = stored.toMni.value_or(Affine::Identity()).translation();
      VERIFY_BELOW(millimetresFrom(origin, 1.1 + 2, -24 - 3, 3.9 + 4), 1e-12);
    }
  }

  void saysWhatItLeavesOutOrTurns() {
    const Subject subject;
    Surface inwards = ovoid(true);
    inwards.triangles.row(0).swap(inwards.triangles.row(1));
    subject.put("surf/lh.white", triangleFile(inwards));
    subject.put("surf/lh.pial", triangleFile(ovoid(true)));
    subject.put("surf/lh.sulc", curvatureFile(12));
    subject.put("surf/rh.sulc", curvatureFile(13));
    subject.put("mri/transforms/talairach.xfm", "Linear_Transform = 1 2;");
    const StoredCortex stored = subject.open();
    for (const char* part :
         {"faced inwards", "lh.pial is left out", "It has 13 vertices", "no linear transform"})
      VERIFY_CONTAINS(notesOf(stored), part);
    QVERIFY(enclosedVolume(cortical::hemisphereOf(stored.cortex, true)) > 0);
    QVERIFY(stored.cortex.pial.size() == 0 && stored.cortex.depth.size() == 0 && !stored.toMni);
    VERIFY_REFUSED(subject.open("surf/rh.sulc"), "rh.sulc: It has 13 vertices");
  }

  void tellsTheFrame() {
    const Subject subject;
    subject.put("surf/lh.white", triangleFile(ovoid(true), true));
    VERIFY_REFUSED(subject.open(), "other coordinates");
    subject.put("surf/rh.white", triangleFile(ovoid(false), true));
    QVERIFY(subject.open().world == World::Scanner);
    for (const auto& [left, right, world] : std::vector<std::tuple<std::string, std::string, World>>{
             {"white_left.gii", "white_right.gii", World::SurfaceRas},
             {"sub-1_hemi-L_white.surf.gii", "sub-1_hemi-R_white.surf.gii", World::Scanner},
             {"tpl-MNI152_hemi-L_white.surf.gii", "tpl-MNI152_hemi-R_white.surf.gii", World::Mni}}) {
      const Scratch scratch;
      saveGiftiSurface(scratch.path(left), true, ovoid(true));
      saveGiftiSurface(scratch.path(right), false, ovoid(false));
      const StoredCortex stored = openCortex(scratch.path(""));
      QVERIFY(stored.world == world);
      VERIFY_CONTAINS(notesOf(stored), "By their names");
      VERIFY_BELOW(relativeError(stored.cortex.white.leftCols(12), ovoid(true).vertices), 1e-7);
    }
  }

  void refusesWhatIsNoCortex() {
    const Subject subject;
    const auto withLeft = [&](const std::string& bytes) {
      subject.put("surf/lh.white", bytes);
      return subject.open();
    };
    Surface left = ovoid(true);
    VERIFY_REFUSED(withLeft(triangleFile(left).substr(0, 100)),
                   "lh.white: The FreeSurfer surface is cut short");
    VERIFY_REFUSED(withLeft("words"), "neither a FreeSurfer triangle surface nor GIFTI");
    VERIFY_REFUSED(withLeft(triangleFile({"", left.vertices / 1000, left.triangles})),
                   "not the size of a brain");
    left.triangles(0) = 12;
    VERIFY_REFUSED(withLeft(triangleFile(left)), "none of the surface's vertices");
    saveGiftiSurface(subject.folder / "surf/lh.white", false, ovoid(true));
    VERIFY_REFUSED(subject.open(), "one hemisphere, and its content the other");
    subject.put("surf/rh.white", triangleFile(ovoid(true)));
    VERIFY_REFUSED(withLeft(triangleFile(ovoid(false))), "does not lie to the left");
    std::filesystem::remove(subject.folder / "surf/rh.white");
    VERIFY_REFUSED(subject.open(), "no such file of the right hemisphere");
    subject.put("other/brain.gii", "<GIFTI/>");
    VERIFY_REFUSED(subject.open("other/brain.gii"), "tells no hemisphere");
    VERIFY_REFUSED(subject.open("other"), "no white surface");
    VERIFY_REFUSED(subject.open("absent"), "does not exist");
  }

  void readsASourceSpaceAloneAndWithItsSubject() {
    const Subject subject;
    subject.put("a-src.fif.gz", mneForwardFile({.volume = true}));
    const StoredCortex alone = subject.open("a-src.fif.gz");
    QVERIFY(alone.chosen == std::vector({1, 5, 13, 17}));
    QCOMPARE(alone.cortex.name, "someone");
    VERIFY_CONTAINS(notesOf(alone), "volumes, which are left out");
    const Point patch = unitSphere(0).vertices.middleCols(3, 4).rowwise().sum();
    VERIFY_BELOW((alone.chosenNormals.col(3) - patch.normalized()).norm(), 1e-7);

    subject.put("bem/a-src.fif", mneForwardFile({}));
    subject.put("surf/lh.sulc", curvatureFile(12));
    subject.put("surf/rh.sulc", curvatureFile(12));
    const StoredCortex whole = subject.open("bem/a-src.fif");
    QVERIFY(whole.chosen == alone.chosen && whole.cortex.depth.size() == 24);
    subject.put("surf/lh.white", triangleFile(ovoid(true, 1)));
    VERIFY_CONTAINS(notesOf(subject.open("bem/a-src.fif")), "are not the source space's");
    subject.put("b-src.fif", mneForwardFile({.surfaces = false, .volume = true}));
    VERIFY_REFUSED(subject.open("b-src.fif"), "b-src.fif: It holds no pair of cortical surfaces");
  }

  void aSavedCortexReadsBack() {
    const Scratch scratch;
    Cortex cortex = wholeCortex();
    saveCortex(scratch.path("new/folder"), cortex);
    const StoredCortex stored = openCortex(scratch.path("new/folder"));
    const Cortex& back = stored.cortex;
    QCOMPARE(asText(notesOf(stored)), "");
    QVERIFY(back.name == cortex.name && back.leftCount == 12 && back.triangles == cortex.triangles);
    for (const auto part : {&Cortex::white, &Cortex::pial, &Cortex::inflated, &Cortex::sphere})
      VERIFY_BELOW(relativeError(back.*part, cortex.*part), 1e-7);
    QVERIFY(back.depth == cortex.depth);
    QCOMPARE(back.parcellations.size(), 2U);
    for (const int i : {0, 1}) {
      const Parcellation& regions = cortex.parcellations[i];
      const Parcellation& read = back.parcellations[i];
      QVERIFY(read.name == regions.name && read.names == regions.names && read.labels == regions.labels);
    }
    // What the first cortex leaves in the folder is no part of the second.
    cortex.pial.resize(3, 0);
    cortex.parcellations.clear();
    saveCortex(scratch.path("new/folder"), cortex);
    const Cortex second = openCortex(scratch.path("new/folder")).cortex;
    QVERIFY(second.pial.size() == 0 && second.parcellations.empty());
  }

  void readsEveryEncodingOfGifti() {
    const Scratch scratch;
    const auto open = [&](const std::string& text) {
      return openGiftiValues(scratch.write("a.func.gii", text));
    };
    for (const std::string& text : giftiEncodings()) {
      const Eigen::MatrixXf values = open(text);
      QVERIFY2(values.rows() == 3 && values.cols() == 2 && values(0, 1) == 2 && values(1, 0) == 3 &&
                   values.sum() == 21,
               text.c_str());
    }
    VERIFY_REFUSED(open(giftiValues("ASCII", "1 2 3 4 5")), "a.func.gii: The file is damaged");
    VERIFY_REFUSED(open(giftiValues("ASCII", "1 2 3 4 5 x")), "no number");
    VERIFY_REFUSED(open(giftiValues("Base64Binary", "AQID*AUG", "UINT8")), "not in base64");
    VERIFY_REFUSED(open(giftiValues("GZipBase64Binary", "AQIDBAUG", "UINT8")), "does not unpack");
    VERIFY_REFUSED(open(giftiValues("Base64Binary", "AQIDBAUG", "COMPLEX64")), "not supported");
    VERIFY_REFUSED(open(replaceAll(giftiEncodings()[5], "Dim0=\"3", "Dim0=\"2000000000")),
                   "size that it states");
    VERIFY_REFUSED(open("<html/>"), "not a GIFTI file");
  }

  void readsGiftiWithItsDataBeside() {
    const Scratch scratch;
    const auto open = [&](const std::string& name, int offset) {
      const std::string place =
          concat("ExternalFileName=\"", name, "\" ExternalFileOffset=\"", offset, "\" Dim0");
      return openGiftiValues(
          scratch.write("a.gii", replaceAll(giftiValues("ExternalFileBinary", "", "UINT8"), "Dim0", place)));
    };
    const std::string data = scratch.write("a.dat", "..\1\2\3\4\5\6");
    QCOMPARE(open("a.dat", 2)(2, 0), 5.0F);
    VERIFY_REFUSED(open("a.dat", 3), "a.dat: The file is truncated");
    VERIFY_REFUSED(open("b.dat", 0), "b.dat");
    VERIFY_REFUSED(open(data, 2), "not beside it");
  }

  void packingKeepsAnyBytes() {
    std::mt19937 random(17);
    for (size_t size = 1; size < 70; ++size) {
      std::string bytes(size, '\0');
      for (char& byte : bytes) byte = static_cast<char>(random());
      std::string text = cortical::toBase64(cortical::deflated(bytes));
      text.insert(random() % text.size(), "\n");
      QVERIFY(cortical::inflated(cortical::fromBase64(text), size) == bytes);
    }
  }

  void savesMapsOfBothHemispheres() {
    const Scratch scratch;
    saveGiftiValues(scratch.path("lh.gii"), scratch.path("rh.gii"), 2, 3, rampAt, -0.1, 0.01, "A·m");
    saveStc(scratch.path("a-lh.stc"), scratch.path("a-rh.stc"), -0.1, 0.01, {4, 9}, {0, 1, 7}, 3, rampAt);
    const StoredEstimate right = openStc(scratch.path("a-rh.stc"));
    QVERIFY(right.vertices == std::vector<std::uint32_t>({0, 1, 7}));
    QCOMPARE(right.firstTime, -0.1);
    QCOMPARE(right.step, 0.01);
    QCOMPARE(right.values(1, 2), 23.0F);
    QVERIFY(openGiftiValues(scratch.path("rh.gii")) == right.values);
    QVERIFY(openGiftiValues(scratch.path("lh.gii")) == openStc(scratch.path("a-lh.stc")).values);
    VERIFY_CONTAINS(readFile(scratch.path("rh.gii")), "CortexRight");

    saveGiftiValues(scratch.path("one.gii"), true, 1, rampAt, 0, 0, "");
    saveStc(scratch.path("one-vl.stc"), 0.2, 0, {0, 1, 2, 3, 4}, 1, rampAt);
    QVERIFY(openGiftiValues(scratch.path("one.gii")) == rampAt(0));
    QVERIFY(openStc(scratch.path("one-vl.stc")).values == rampAt(0));
  }

  void aMapThatFailsLeavesNoFile() {
    const Scratch scratch;
    const auto failing = [](Index frame) {
      if (frame == 1) throw InputError("No second frame.");
      return rampAt(frame);
    };
    const Path left = scratch.path("lh");
    VERIFY_REFUSED(saveGiftiValues(left, scratch.path("rh"), 2, 2, failing, 0, 1, ""), "second frame");
    VERIFY_REFUSED(saveStc(left, scratch.path("rh"), 0, 1, {0, 1}, {0, 1, 2}, 2, failing), "second frame");
    VERIFY_REFUSED(saveStc(left, scratch.path("no/rh"), 0, 1, {0, 1}, {0, 1, 2}, 2, rampAt),
                   "cannot be written");
    VERIFY_CONTAINS(messageOf<std::invalid_argument>([&] {
                      saveStc(left, 0, 1, {0, 2, 2, 3, 4}, 1, rampAt);
                    }),
                    "ascend");
    QCOMPARE(scratch.files(), QStringList());
  }
};

REGISTER_SUITE(CortexFilesTest);

}  // namespace sourcescope::test::cortex_samples

#include "cortex_files_test.moc"
