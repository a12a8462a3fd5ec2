#include "core/io/anatomy_folders.h"
#include "core/io/dicom/dicom_series.h"
#include "core/numeric/random.h"
#include "core/study/session/session_file.h"
#include "tests/support/dicom_files.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class DicomTest : public QObject {
  Q_OBJECT

  Scratch scratch_;
  int folders_ = 0;
  const Volume straight_ = simulatedHead({5, 6, 7}, {39, 42, 31});
  const Volume oblique_ = simulatedHead({5, 6, 7}, {39, 42, 31}, {0.2, -0.1, 0.15});
  const Volume small_ = simulatedHead({20, 22, 15}, {8, 9, 12});

  Path fresh() { return scratch_.path(concat("folder", ++folders_)); }
  Path written(const Volume& volume, const DicomStyle& style = {}) {
    return writeDicom(fresh(), volume, style).front().parent_path();
  }
  static DicomStyle styled(int series, bool enhanced = false) {
    DicomStyle style;
    style.series = series;
    style.enhanced = enhanced;
    return style;
  }
  static DicomStyle with(std::uint32_t tag, const char* kind, const std::string& value,
                         DicomStyle style = {}) {
    style.edit = [=](DicomElements& elements, int) { elements[tag] = {kind, value}; };
    return style;
  }
  static std::string bytesIn(const Path& file) { return readFile(file); }
  static void overwrite(const Path& file, const std::string& bytes) {
    std::ofstream(file, std::ios::binary) << bytes;
  }
  static std::string notesOf(const Path& path) { return join(openVolume(path).warnings, "\n"); }

  struct Difference {
    double place = 0;  // in millimetres
    double value = 0;
  };
  // The largest, between each voxel of the truth and the one that was read at its place.
  static Difference differenceOf(const Volume& read, const Volume& truth) {
    if (read.values.size() != truth.values.size()) return {1e9, 1e9};
    const Affine toRead = read.toWorld.inverse() * truth.toWorld;
    Difference worst;
    for (int i = 0; i < truth.shape.prod(); ++i) {
      const Eigen::Vector3i at(i % truth.shape.x(), i / truth.shape.x() % truth.shape.y(),
                               i / truth.shape.x() / truth.shape.y());
      const Point voxel = toRead * at.cast<double>();
      const std::optional<Index> offset = read.nearest(voxel);
      if (!offset) return {1e9, 1e9};
      const Point aside = read.toWorld.linear() * (voxel - Point(voxel.array().round()));
      worst.place = std::max(worst.place, aside.norm() / kMillimetre);
      worst.value = std::max<double>(worst.value, std::abs(read.values[*offset] - truth.values[i]));
    }
    return worst;
  }
  static bool holds(const Path& path, const Volume& truth) {
    const Difference difference = differenceOf(openVolume(path).volume, truth);
    return difference.place < 1e-4 && difference.value == 0;
  }

 private slots:
  void everyOrientationKeepsLeftOnTheLeft() {
    for (int trial = 0; trial < 4 * 48; ++trial) {
      const Volume& truth = trial / 48 % 2 == 0 ? straight_ : oblique_;
      DicomStyle style = styled(3, trial >= 96);
      style.implicit = trial % 5 == 0;
      const StoredVolume read = openVolume(written(restored(truth, trial % 48), style));
      const Difference difference = differenceOf(read.volume, truth);
      VERIFY_BELOW(difference.place, 3e-5);
      QCOMPARE(difference.value, 0);
      const Affine toVoxel = read.volume.toWorld.inverse();
      VERIFY_BELOW(kMarkerValue - read.volume.sample((toVoxel * kLeftMarker).cast<float>()), 10);
      QVERIFY(read.warnings.empty() && !read.conformed);
    }
  }

  void everyOrientationAgreesWithDcm2niix() {
    QVERIFY2(!QStandardPaths::findExecutable("dcm2niix").isEmpty(), "Install dcm2niix.");
    const Path top = fresh();
    constexpr int kTrials = 4 * 48;
    for (int trial = 0; trial < kTrials; ++trial) {
      DicomStyle style = styled(trial + 1, trial >= 96);
      style.intercept = trial % 3 == 0 ? 60 : 0;
      const Point turn = trial / 48 % 2 == 0 ? Point::Zero() : Point(0.2, -0.1, 0.15);
      writeDicom(top / concat(trial + 1), restored(simulatedHead({20, 19, 18}, {8, 9, 10}, turn), trial % 48),
                 style);
    }
    QProcess converter;
    converter.start("dcm2niix", {"-g", "i", "-b", "n", "-z", "n", "-f", "%s", top.c_str()});
    QVERIFY(converter.waitForFinished(300'000));
    for (int series = 1; series <= kTrials; ++series) {
      const Difference difference = differenceOf(openVolume(top / concat(series)).volume,
                                                 openVolume(top / concat(series, ".nii")).volume);
      VERIFY_BELOW(difference.place, 3e-4);
      QCOMPARE(difference.value, 0);
    }
  }

  void everyCompressionIsDecoded_data() {
    QTest::addColumn<QString>("options");
    QTest::addColumn<QString>("syntax");
    QTest::addColumn<double>("loss");
    QTest::newRow("deflate") << "--deflated"
                             << "1.99" << 0.0;
    QTest::newRow("run length") << "--rle"
                                << "5" << 0.0;
    QTest::newRow("lossless JPEG") << "--jpeg"
                                   << "4.70" << 0.0;
    QTest::newRow("JPEG-LS") << "--jpegls"
                             << "4.80" << 0.0;
    QTest::newRow("JPEG 2000") << "--j2k"
                               << "4.90" << 0.0;
    QTest::newRow("lossy JPEG-LS") << "--lossy --jpegls -e 2"
                                   << "4.81" << 2.0;
    QTest::newRow("lossy JPEG 2000") << "--lossy --j2k -q 100"
                                     << "4.91" << 10.0;
  }
  void everyCompressionIsDecoded() {
    QFETCH(QString, options);
    QFETCH(QString, syntax);
    QFETCH(double, loss);
    const Volume truth = simulatedHead({5, 6, 30}, {39, 42, 3}, {0.2, -0.1, 0.15});
    for (const bool enhanced : {false, true}) {
      DicomStyle style = styled(3, enhanced);
      style.intercept = enhanced && loss == 0 ? 60 : -60;
      const std::vector<Path> files = writeDicom(fresh(), truth, style);
      for (const Path& file : files) recodeDicom(file, options.toStdString());
      const std::string bytes = bytesIn(files[0]);
      QVERIFY(bytes.find("1.2.840.10008.1.2." + syntax.toStdString()) != std::string::npos);
      const StoredVolume read = openVolume(files.back());
      VERIFY_BELOW(differenceOf(read.volume, truth).value, loss + 1e-6);
      QVERIFY(read.warnings.empty());
      overwrite(files[0], bytes.substr(0, bytes.size() - 40));
      VERIFY_REFUSED(openVolume(files.back()), files[0].filename().string() + ": The file is truncated");
    }
  }

  void baselineJpegOfEightBitsIsDecoded() {
    DicomStyle style = styled(3, true);
    style.edit = [](DicomElements& elements, int) {
      std::string low;
      for (size_t i = 0; i < elements[0x7FE00010].second.size(); i += 2)
        low += elements[0x7FE00010].second[i];
      elements[0x7FE00010] = {"OB", low};
      elements[0x00280100].second = elements[0x00280101].second = dicomNumber(8);
      elements[0x00280102].second = dicomNumber(7);
    };
    const Path file = writeDicom(fresh(), oblique_, style).front();
    QVERIFY(holds(file, oblique_));
    recodeDicom(file, "--lossy --jpeg -q 100");
    QVERIFY(bytesIn(file).find("1.2.840.10008.1.2.4.50") != std::string::npos);
    VERIFY_BELOW(differenceOf(openVolume(file).volume, oblique_).value, 3);
  }

  void signsSlopesAndSpareBitsAreHonoured() {
    DicomStyle style;
    style.slope = 0.25;
    style.intercept = 120;
    style.edit = [](DicomElements& elements, int) {
      elements[0x00280101].second = dicomNumber(12);
      elements[0x00280102].second = dicomNumber(11);
      std::string& pixels = elements[0x7FE00010].second;
      for (size_t i = 1; i < pixels.size(); i += 2) pixels[i] = static_cast<char>((pixels[i] & 0x0F) | 0x50);
    };
    QVERIFY(holds(written(oblique_, style), oblique_));
  }

  void aTiltedGantryShearsTheVolume() {
    Volume tilted = straight_;
    tilted.toWorld(1, 2) = tilted.toWorld(2, 2) * std::tan(15 * std::numbers::pi / 180);
    const Path folder = written(tilted);
    QVERIFY(holds(folder, tilted));
    VERIFY_CONTAINS(notesOf(folder), "tilted by 15°");
  }

  void unevenSlicesAreInterpolated() {
    // Six steps of 2 mm and five of 4 mm through a ramp, which interpolation keeps exactly.
    const auto height = [](int slice) { return slice <= 6 ? 2 * slice : 4 * slice - 12; };
    Volume ramp = small_;
    for (int i = 0; i < ramp.shape.prod(); ++i) ramp.values[i] = static_cast<float>(10 * height(i / 72));
    DicomStyle style;
    style.edit = [&](DicomElements& elements, int slice) {
      elements[0x00200032].second = concat("0\\0\\", height(slice));
      elements[0x00180050].second = slice <= 6 ? "2" : "4";
    };
    const StoredVolume read = openVolume(written(ramp, style));
    QCOMPARE(read.volume.shape.z(), 17);
    for (int z = 0; z < 17; ++z) {
      const double wanted = 10 * (read.volume.toWorld * Point(0, 0, z)).z() / kMillimetre;
      VERIFY_BELOW(std::abs(read.volume.values[read.volume.offsetOf({3, 3, z})] - wanted), 1e-4);
    }
    VERIFY_CONTAINS(read.warnings.at(0), "2 to 4 mm apart");
  }

  void missingSlicesAreRefusedByName() {
    for (int gone = 1; gone < 11; ++gone) {
      const std::vector<Path> files = writeDicom(fresh(), small_);
      std::filesystem::remove(files[gone]);
      VERIFY_REFUSED(openVolume(files[0]), concat("A slice is missing: instance ", gone + 1, " between ",
                                                  files[gone - 1].filename().string(), " (instance ", gone,
                                                  ") and ", files[gone + 1].filename().string()));
      VERIFY_CONTAINS(listDicomSeries(files[0].parent_path()).at(0).fault,
                      formatPosition(small_.toWorld * Point(0, 0, gone)));
    }
    std::vector<Path> files = writeDicom(fresh(), small_);
    for (const int gone : {2, 4, 7, 8}) std::filesystem::remove(files[gone]);
    VERIFY_REFUSED(openVolume(files[0]), "4 slices are missing: instance 3 between");
    VERIFY_REFUSED(openVolume(files[0]), "instances 8 to 9 between");

    files = writeDicom(fresh(), small_, with(0x00180088, "DS", "15"));
    for (int gone = 1; gone < 12; gone += 2) std::filesystem::remove(files[gone]);
    VERIFY_REFUSED(openVolume(files[0]), "5 slices are missing");

    files = writeDicom(fresh(), small_, with(0x00201002, "IS", "12"));
    std::filesystem::remove(files.back());
    VERIFY_CONTAINS(notesOf(files[0]), "numbered 1 to 11 of 12");

    DicomStyle style = styled(3, true);
    style.edit = [](DicomElements& elements, int) {
      std::string& frames = elements[0x52009230].second;
      const auto after = [&](size_t at) { return at + 8 + static_cast<unsigned char>(frames[at + 4]); };
      frames.erase(after(0), after(after(0)) - after(0));
      elements[0x00280008].second = "11";
    };
    VERIFY_REFUSED(openVolume(written(small_, style)), "one between frame 1 of");
  }

  void echoesAndRepeatsAreNeverMixed() {
    Volume dim = small_;
    for (float& value : dim.values) value = std::floor(value / 2);
    // The echo's number, the acquisition's, and an attribute that tells nothing.
    for (const std::uint32_t tag : {0x00180086, 0x00200012, 0x00180089}) {
      const Path folder = fresh();
      const std::vector<Path> first = writeDicom(folder, small_, with(tag, "IS", "1"));
      DicomStyle second = with(tag, "IS", "2");
      second.firstInstance = 13;
      writeDicom(folder, dim, second);
      QVERIFY(holds(folder, small_));
      VERIFY_CONTAINS(notesOf(folder), "up to 2 images at one place");
      for (const int gone : {0, 5}) {
        const std::string bytes = bytesIn(first[gone]);
        std::filesystem::remove(first[gone]);
        VERIFY_REFUSED(openVolume(folder), "A slice is missing");
        overwrite(first[gone], bytes);
      }
    }
    const Path folder = written(dim, with(0x00080008, "CS", "ORIGINAL\\PRIMARY\\P"));
    DicomStyle magnitude;
    magnitude.firstInstance = 13;
    writeDicom(folder, small_, magnitude);
    QVERIFY(holds(folder, small_));

    const Path copied = writeDicom(fresh(), small_)[4];
    std::filesystem::copy(copied, concat(copied.string(), " (copy)"));
    QVERIFY(holds(copied, small_) && notesOf(copied).empty());
  }

  void aFolderOfSeveralSeriesOffersAChoice() {
    const Path folder = fresh();
    const std::vector<Path> t1 = writeDicom(folder / "a/b", straight_, styled(10));
    DicomStyle scout = styled(1);
    scout.description = "AAHead_Scout";
    writeDicom(folder / "a/b", small_, scout);
    overwrite(folder / "README", std::string(200, 'x'));
    overwrite(folder / "DICOMDIR", asDicom(small_, styled(7)).front());
    std::filesystem::create_directory_symlink(folder, folder / "circle");
    QVERIFY(holds(folder, straight_) && holds(folder / "DICOMDIR", straight_));
    VERIFY_CONTAINS(notesOf(folder), "and not \"1: AAHead_Scout, MR, 12 slices of 8 × 9\"");

    const Path t2 = writeDicom(folder / "c", oblique_, styled(9, true)).front();
    const std::vector<DicomSeries> all = listDicomSeries(folder);
    QCOMPARE(all.size(), 3U);
    QCOMPARE(asText(all[2].title), "10: t1_simulated, MR, 31 slices of 39 × 42");
    QVERIFY(all[2].files == t1 && all[2].path == t1[0] && all[2].fault.empty());
    QVERIFY(all[2].seriesUid == "2.25.1.10" && all[2].studyUid == "2.25.1" &&
            all[2].frameOfReferenceUid == "2.25.2");
    QVERIFY(holds(all[0].path, small_) && holds(all[1].path, oblique_) && holds(t1[17], straight_));
    VERIFY_REFUSED(openVolume(folder), "9: t1_simulated, MR, 31 slices of 39 × 42: " + t2.string());
    // The sound one must not take the place of the one with a fault.
    std::filesystem::remove(t1[5]);
    VERIFY_REFUSED(openVolume(folder), "holds 2 series");
    QVERIFY(isDicomFile(t2) && !isDicomFile(folder) && !isDicomFile(folder / "README"));
  }

  void aSeriesMayGoOnInAnotherFolder() {
    const Path folder = fresh();
    const std::vector<Path> files = writeDicom(folder / "1", small_);
    std::filesystem::create_directory(folder / "2");
    for (int i = 7; i < 12; ++i) std::filesystem::rename(files[i], folder / "2" / files[i].filename());
    QVERIFY(holds(listDicomSeries(folder).at(0).path, small_));
    writeDicom(folder / "3", small_);
    QCOMPARE(listDicomSeries(folder).size(), 2U);
    VERIFY_CONTAINS(listDicomSeries(folder).at(0).fault, "spread over folders");
  }

  void whatIsNoVolumeIsRefused() {
    VERIFY_REFUSED(openVolume(written(small_, with(0x00200037, "DS", ""))), "left and right are unknown");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00200037, "DS", "1\\0\\0\\1\\0\\0"))), "left and right");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00200032, "DS", "0\\0\\0"))), "no volume");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00280002, "US", dicomNumber(3)))), "in colour");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00080008, "CS", "ORIGINAL\\MOSAIC"))), "mosaics");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00280010, "US", dicomNumber(4000)))), "fewer pixels");
    VERIFY_REFUSED(openVolume(written(small_, with(0x00280030, "DS", "500\\500"))), "impossible");
    DicomStyle shifted;
    shifted.edit = [](DicomElements& elements, int slice) {
      elements[0x00200032].second = concat(slice == 4 ? 30 : 0, "\\0\\", 15 * slice);
    };
    VERIFY_REFUSED(openVolume(written(small_, shifted)), "(instance 5) is shifted sideways");
    const Path pictures = written(small_, with(0x00200037, "DS", ""));
    writeDicom(pictures, small_, with(0x00200037, "DS", "", styled(4)));
    VERIFY_REFUSED(openVolume(pictures), "None of its 2 series is a volume");
    const Path empty = fresh();
    std::filesystem::create_directory(empty);
    VERIFY_REFUSED(openVolume(empty), empty.string() + ": The folder holds neither");
  }

  // The last slice leaves no gap to be noticed by.
  void aFileThatIsCutAnywhereIsNamed() {
    const std::vector<Path> files = writeDicom(fresh(), simulatedHead({20, 22, 15}, {8, 9, 3}));
    const std::string bytes = bytesIn(files.back());
    for (size_t size = 132; size < bytes.size(); ++size) {
      overwrite(files.back(), bytes.substr(0, size));
      VERIFY_REFUSED(openVolume(files[0]), files.back().filename().string() + ": The file is truncated");
    }
  }

  void deepNestingAndVastLengthsAreRefused() {
    const Path file = writeDicom(fresh(), small_, styled(3, true)).front();
    const std::string bytes = bytesIn(file);
    const size_t pixels = bytes.find(dicomNumber(0x00107FE0, 4));
    const std::string level =
        concat(dicomNumber(0x01005400, 4), "SQ", dicomNumber(0), dicomNumber(0xFFFFFFFF, 4),
               dicomNumber(0xE000FFFE, 4), dicomNumber(0xFFFFFFFF, 4));
    std::string nested = bytes.substr(0, pixels);
    for (int i = 0; i < 100'000; ++i) nested += level;
    overwrite(file, nested);
    VERIFY_REFUSED(openVolume(file), "nested too deeply");
    overwrite(file, std::string(bytes).replace(pixels + 8, 4, dicomNumber(0xFFFFFFF0, 4)));
    VERIFY_REFUSED(openVolume(file), "truncated");
  }

  void damagedFilesAreReadOrRefused() {
    Random random(5);
    for (const char* options : {"--raw", "--deflated", "--rle", "--jpeg", "--jpegls", "--j2k"}) {
      const Path file = writeDicom(fresh(), simulatedHead({5, 6, 30}, {39, 42, 2}), styled(3, true)).front();
      recodeDicom(file, options);
      const std::string sound = bytesIn(file);
      int refused = 0;
      for (int trial = 0; trial < 150; ++trial) {
        std::string bytes = sound;
        for (int i = 0; i < 3; ++i) {
          const double place = random.uniform() * static_cast<double>(std::min<size_t>(bytes.size(), 2000));
          bytes[static_cast<size_t>(place)] = static_cast<char>(256 * random.uniform() - 128);
        }
        overwrite(file, bytes);
        const std::string message = messageOf<InputError>([&] { openVolume(file); });
        QVERIFY2(message.empty() || message.starts_with(file.string()), message.c_str());
        refused += message.empty() ? 0 : 1;
      }
      QVERIFY(refused > 15);
    }
  }

  void aFreeSurferSubjectStandsForItsT1() {
    const Path subject = fresh();
    for (const char* part : {"mri", "surf"}) std::filesystem::create_directories(subject / part);
    overwrite(subject / "mri/orig.mgz", asMgh(small_));
    QVERIFY(holds(subject, small_));
    overwrite(subject / "mri/T1.mgz", asMgh(straight_));
    QVERIFY(holds(subject, straight_) && holds(subject / "mri", straight_));
    for (const char* name : {"surf/lh.white", "surf/lh.jacobian_white"}) overwrite(subject / name, "x");
    QVERIFY(filesBehind(subject) == std::vector({subject / "surf/lh.white", subject / "mri/T1.mgz"}));
    for (const char* name : {"mri/aparc+aseg.mgz", "atlas.nii.txt"}) overwrite(subject / name, "x");
    QVERIFY(filesBehind(subject / "mri/T1.mgz") == std::vector({subject / "mri/aparc+aseg.mgz"}));
    QVERIFY(filesBehind(subject / "atlas.nii.gz") == std::vector({subject / "atlas.nii.txt"}));
  }

  void aSessionNoticesAnySliceOfItsSeries() {
    for (const bool byFolder : {false, true}) {
      const Path folder = fresh();
      const std::vector<Path> files = writeDicom(folder / "t1", small_);
      const Path named = byFolder ? folder : files[0];
      Session session;
      session.imaging.emplace().settings.anatomy.mri = named.string();
      markFiles(session, {});
      QCOMPARE(session.marks.size(), files.size());
      QVERIFY(changedFiles(session, {named.string()}).empty());

      const Path elsewhere = fresh();
      const Path moved = byFolder ? elsewhere : elsewhere / "t1" / named.filename();
      std::filesystem::rename(folder, elsewhere);
      QVERIFY(hasMovedTo(session, named, moved) && !hasMovedTo(session, named, written(straight_)));
      relocateFile(session, named, moved);
      overwrite(elsewhere / "t1" / files[4].filename(), asDicom(small_, with(0x00180081, "DS", "3"))[4]);
      std::filesystem::remove(elsewhere / "t1" / files[11].filename());
      const Warnings warnings = changedFiles(session, {moved.string()});
      QCOMPARE(warnings.size(), 2U);
      VERIFY_CONTAINS(join(warnings, " "), files[4].filename().string() + " has changed");
      VERIFY_CONTAINS(join(warnings, " "), files[11].filename().string() + " has gone");
    }
  }
};

REGISTER_SUITE(DicomTest);

}  // namespace sourcescope::test

#include "dicom_test.moc"
