#include <Eigen/Geometry>

#include "core/io/fif/strings.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"
#include "core/simulate/simulation.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class FifTest : public QObject {
  Q_OBJECT

  // Two averages with all that a FIF file can describe.
  static Recording averages() {
    Random random(7);
    Recording recording = randomRecording(7, 40, 200);
    recording.continuous = false;
    recording.events.clear();
    const Eigen::Matrix3d tilt = Eigen::AngleAxisd(0.3, random.direction()).toRotationMatrix();
    recording.channels[0] = {
        "A name: longer than 15 bytes", ChannelType::Grad, true, Point(0.01, 0.1, 0.05), tilt, 3012};
    recording.channels[3] = {"MLC11", ChannelType::Mag, false, Point(-0.1, 0, 0.05), tilt.transpose(), 5001,
                             3};
    recording.transforms = {{Frame::Device, Frame::Head, tilt, Point(0, 0.01, 0.04)},
                            {Frame::Mri, Frame::Head, tilt.transpose(), Point(0, 0.03, 0)}};
    recording.headPoints = {{HeadPoint::Kind::Fiducial, 2, Point(0, 0.1, 0)}};
    recording.projectors = {{"Blink", {"Cz", "O2,left"}, random.normals(1, 2)}};
    recording.compensations = {{3, {"MLC11"}, {"Cz", "O2,left"}, random.normals(1, 2)}};
    const Eigen::MatrixXd factor = random.normals(2, 2);
    recording.noise = {{"Cz", "MLC11"}, factor * factor.transpose(), 99, recording.projectors, {"Cz"}};
    recording.sssRank = 64;
    recording.conditions = {{"Left", 12, -0.1, random.normals(5, 40).cast<float>()},
                            {"Rechts: hören", 3, -0.0512, random.normals(5, 30).cast<float>()}};
    return recording;
  }

  static void saveInParts(const std::string& path, const Recording& recording) {
    OutputSet files({});
    Warnings warnings;
    fif::writeContinuous({path, streamOf(recording), {}, files, warnings}, 12'000);
    files.commit();
  }

 private slots:
  void keepsAllOfAnAverage() {
    const Recording written = averages();
    for (const char* name : {"a-ave.fif", "a-ave.fif.gz"}) {
      const Scratch scratch;
      saveRecording(scratch.path(name), written);
      const Recording read = openRecording(scratch.path(name));
      QCOMPARE(read.conditions.size(), 2U);
      for (size_t i = 0; i < 2; ++i) {
        COMPARE_TEXT(read.conditions[i].name, written.conditions[i].name);
        QCOMPARE(read.conditions[i].trials, written.conditions[i].trials);
        VERIFY_BELOW(std::abs(read.conditions[i].firstTime - written.conditions[i].firstTime), 1e-8);
        QVERIFY(read.conditions[i].data == written.conditions[i].data);
      }
      COMPARE_TEXT(typesOf(read), "grad eeg eeg mag stim");
      for (size_t i = 0; i < 4; ++i) {
        const Channel& a = read.channels[i];
        const Channel& b = written.channels[i];
        QVERIFY(a.name == b.name && a.bad == b.bad && a.coil == b.coil &&
                a.compensationGrade == b.compensationGrade);
        VERIFY_BELOW((a.position.value_or(Point::Zero()) - b.position.value_or(Point::Ones())).norm(), 1e-7);
        VERIFY_BELOW((a.axes - b.axes).norm(), 1e-6);
      }
      QVERIFY(read.projectors.at(0).channels == written.projectors[0].channels);
      VERIFY_BELOW(relativeError(read.projectors.at(0).vectors, written.projectors[0].vectors), 1e-6);
      QCOMPARE(read.compensations.at(0).grade, 3);
      VERIFY_BELOW(relativeError(read.compensations.at(0).weights, written.compensations[0].weights), 1e-6);
      VERIFY_BELOW((read.headPoints.at(0).position - Point(0, 0.1, 0)).norm(), 1e-7);
      QCOMPARE(read.sssRank.value_or(0), 64);
      QVERIFY(read.noise.has_value());
      const auto toMri = findTransform(openTransforms(scratch.path(name)), Frame::Head, Frame::Mri);
      VERIFY_BELOW(toMri.value_or(Transform{}).apply(Point(0, 0.03, 0)).norm(), 1e-7);
    }
  }

  void textIsLatin1WithEscapesAndComesBackWhole() {
    COMPARE_TEXT(fif::decodeString("&#20208; &#; &#55296;"), "仰 &#; &#55296;");
    QVERIFY(fif::encodeString("R&B ä") == "R&B \xE4");
    COMPARE_TEXT(fif::encodeString("仰&"), "&#020208;&#000038;");
    for (const char* text : {"", "Gerät 仰卧 🙂", "&#228;", "Ã¤", "&#", "Ā"})
      COMPARE_TEXT(fif::decodeString(fif::encodeString(text)), text);
  }

  void keepsFullAndDiagonalCovariances() {
    const Scratch scratch;
    Covariance written = averages().noise.value_or(Covariance{});
    for (int round = 0; round < 2; ++round) {
      saveNoiseCovariance(scratch.path("a-cov.fif"), written);
      const Covariance read = openNoiseCovariance(scratch.path("a-cov.fif"));
      QVERIFY(read.matrix == written.matrix && read.channels == written.channels);
      QVERIFY(read.degreesOfFreedom == 99 && read.badChannels == written.badChannels &&
              read.projectors.size() == 1);
      written.matrix(0, 1) = written.matrix(1, 0) = 0;
    }
    VERIFY_REFUSED(openRecording(scratch.path("a-cov.fif")), "holds no recording");
    VERIFY_REFUSED(openTransforms(scratch.path("a-cov.fif")), "holds no transform");
  }

  void keepsEpochsAndAveragesThemByName() {
    const Scratch scratch;
    Recording written = averages();
    for (int i = 0; i < 3; ++i) {
      written.epochs.push_back({i == 1 ? "b" : "a:1", -0.01, Random(i).normals(5, 10).cast<float>()});
    }
    saveStream(scratch.path("a-epo.fif"), streamOf(written));
    const Recording read = openRecording(scratch.path("a-epo.fif"));
    QVERIFY(read.epochs.at(1).data.read() == written.epochs[1].data.read());
    COMPARE_TEXT(eventsOf(read), "0.01+0 a:1; 0.06+0 b; 0.11+0 a:1");
    QCOMPARE(read.conditions.at(0).trials, 2);
    QCOMPARE(read.conditions.at(1).firstTime, -0.01);
    VERIFY_BELOW(
        relativeError(samplesOf(read),
                      (written.epochs[0].data.read() + written.epochs[2].data.read()).cast<double>() / 2),
        1e-6);
  }

  void joinsSplitFilesFromAnyPartEvenWhenRenamed() {
    const Scratch scratch;
    const Recording written = randomRecording(1, 1500, 100);
    saveInParts(scratch.path("a.fif"), written);
    QCOMPARE(scratch.files(), (QStringList{"a-1.fif", "a-2.fif", "a.fif"}));
    for (const std::string stem : {"a", "b"}) {
      for (const char* part : {".fif", "-1.fif", "-2.fif"}) {
        std::filesystem::rename(scratch.path(concat("a", part)), scratch.path(stem + part));
      }
      for (const char* part : {".fif", "-1.fif", "-2.fif"}) {
        const Recording read = openRecording(scratch.path(stem + part));
        QCOMPARE(relativeError(samplesOf(read), samplesOf(written)), 0.0);
        COMPARE_TEXT(eventsOf(read), eventsOf(written));
      }
    }
    std::filesystem::remove(scratch.path("b-2.fif"));
    const Recording start = openRecording(scratch.path("b.fif"));
    QCOMPARE(relativeError(samplesOf(start), samplesOf(written).leftCols(1024)), 0.0);
    VERIFY_CONTAINS(warningsOf(start), "\"a-2.fif\", which is missing");
  }

  void marksAPauseInTheAcquisition() {
    using fif::TagId;
    fif::TagStream out;
    const std::string buffer = fif::Payload().add<std::int16_t>(3).add<std::int16_t>(-4).bytes;
    out.beginFile();
    out.block(fif::BlockId::Measurement, [&] {
      writeInfo(out, {{.samplingRate = 2, .channels = {{"Cz", ChannelType::Eeg}}, .startClock = 100}});
      out.block(fif::BlockId::Raw, [&] {
        out.integer(TagId::FirstSample, 10);
        out.tag(TagId::DataBuffer, fif::Type::PackedShort, buffer);
        out.integer(TagId::DataSkip, 1);
        out.tag(TagId::DataBuffer, fif::Type::PackedShort, buffer);
      });
    });
    const Recording read = openRecording(Scratch().write("a.fif", out.take()));
    QCOMPARE(relativeError(samplesOf(read), Eigen::MatrixXd{{3, -4, 0, 0, 3, -4}}), 0.0);
    COMPARE_TEXT(eventsOf(read), "1+1 BAD_ACQ_SKIP");
    QCOMPARE(read.startClock.value_or(0), 105.0);
  }

  void keepsTheTruthOfASimulation() {
    const Scratch scratch;
    const Simulation simulation = auditorySimulation();
    saveRecording(scratch.path("a-ave.fif"), simulate(simulation));
    const Recording read = openRecording(scratch.path("a-ave.fif"));
    VERIFY_BELOW(
        (read.truth().value_or(Truth{}).sources.at(1).position - simulation.dipoles[1].position).norm(),
        1e-12);
    COMPARE_TEXT(warningsOf(read), "");
  }

  void givesTheWholeBuffersOfATruncatedRecording() {
    const Scratch scratch;
    const Recording written = randomRecording(1, 1000, 100);
    saveRecording(scratch.path("a.fif"), written);
    const std::string bytes = readFile(scratch.path("a.fif"));
    const Recording read = openRecording(scratch.write("cut.fif", bytes.substr(0, bytes.size() - 1000)));
    QCOMPARE(relativeError(samplesOf(read), samplesOf(written).leftCols(768)), 0.0);
    VERIFY_CONTAINS(warningsOf(read), "truncated");
  }

  void refusesByNameAndCause() {
    const Scratch scratch;
    const std::string bytes = fif::writeAverages(averages());
    VERIFY_REFUSED(openRecording(scratch.path("no.fif")), "no.fif: The file does not exist");
    VERIFY_REFUSED(openRecording(scratch.write("empty.fif", "")), "empty.fif: The file is empty");
    VERIFY_REFUSED(openRecording(scratch.write("text.fif", "Not a recording at all")), "not a FIF file");
    VERIFY_REFUSED(openRecording(scratch.write("a.pdf", "%PDF-1.4 and so on")), "known format");
    VERIFY_REFUSED(openRecording(scratch.path("")), "folder");
    for (size_t size = 8; size < bytes.size() - 300; size += 97) {
      VERIFY_CONTAINS(
          messageOf<InputError>([&] { openRecording(scratch.write("cut.fif", bytes.substr(0, size))); }),
          "cut.fif: The file is truncated");
    }
    saveRecording(scratch.path("a.fif.gz"), averages());
    std::filesystem::resize_file(scratch.path("a.fif.gz"), 500);
    VERIFY_REFUSED(openRecording(scratch.path("a.fif.gz")), "truncated");
    VERIFY_REFUSED(saveRecording(scratch.path("no/a.fif"), averages()), "cannot be written");
    const std::string path = scratch.write("a.fif", bytes);
    COMPARE_TEXT(tryDamagedCopies(path, path, 600, 1500), "");
  }

  // The values are MNE-Python's.
  void readsTheSharedAverages() {
    REQUIRE_SHARED_DATA();
    const Recording& recording = *audvis();
    QCOMPARE(recording.conditions.size(), 4U);
    COMPARE_TEXT(recording.conditions[1].name, "Right Auditory");
    QCOMPARE(std::ranges::count(recording.channels, ChannelType::Grad, &Channel::type), 204);
    QCOMPARE(recording.projectors.size(), 4U);
    const Covariance noise = openNoiseCovariance(sharedData("audvis/audvis-cov.fif"));
    QCOMPARE(noise.matrix.rows(), 366);
    QVERIFY(openRecording(sharedData("recordings/fif/sample_audvis_trunc_raw_sss.fif")).sssRank.has_value());
  }
};

REGISTER_SUITE(FifTest);

}  // namespace sourcescope::test

#include "fif_test.moc"
