#include "core/io/fif/forward_file.h"

#include <random>

#include "tests/support/cortex_samples.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test::cortex_samples {

class ForwardFileTest : public QObject {
  Q_OBJECT

  static StoredForward opened(const std::string& bytes) {
    const Scratch scratch;
    return openForward(scratch.write("a-fwd.fif", bytes));
  }
  static StoredForward savedAndOpened(const StoredForward& forward, const std::string& name = "a-fwd.fif") {
    const Scratch scratch;
    saveForward(scratch.path(name), forward);
    return openForward(scratch.path(name));
  }
  // mriToHead(), written out.
  static Point turned(const Point& direction) { return {-direction.y(), direction.x(), direction.z()}; }
  static Point inHead(const Point& point) { return turned(point) + Point(0.001, 0.02, 0.04); }

  // Some of the cortex's vertices, if there is one, and then two points that are not on it.
  static StoredForward randomForward(unsigned seed, bool withCortex, bool fixed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> draw(-1, 1);
    const auto direction = [&] {
      return Point(Point::NullaryExpr([&] { return draw(random); })).normalized();
    };
    StoredForward forward;
    forward.fixed = fixed;
    forward.mriToHead = mriToHead();
    forward.sensors = threeSensors();
    for (const Channel& sensor : forward.sensors) forward.channels.push_back(sensor.name);
    forward.bads = {forward.channels[2]};
    Cortex cortex = wholeCortex();
    for (Index i = 0; i < cortex.size(); ++i) cortex.white.col(i) = inHead(cortex.white.col(i));
    for (int i = 0; withCortex && i < cortex.size(); ++i) {
      if (i < 3 || random() % 2 == 0) forward.vertices.push_back(i);
    }
    forward.vertices.insert(forward.vertices.end(), {55, 58});
    const Index count = std::ssize(forward.vertices);
    forward.points.resize(3, count);
    forward.normals.resize(3, count);
    for (Index i = 0; i < count; ++i) {
      forward.points.col(i) =
          i < count - 2 ? Point(cortex.white.col(forward.vertices[i])) : 0.05 * direction();
      forward.normals.col(i) = direction();
    }
    if (withCortex) forward.cortex = cortex;
    if (withCortex) forward.triangles = Eigen::Vector3i(2, 0, 1);
    forward.gain.resize(3, count * (fixed ? 1 : 3));
    for (Index i = 0; i < forward.gain.size(); ++i) forward.gain(i) = draw(random);
    return forward;
  }

 private slots:
  void readsASurfaceSolution() {
    const StoredForward forward = opened(mneForwardFile({}));
    QCOMPARE(join(forward.channels, "|"), "MEG 1|Cz|a long name: with a colon");
    QVERIFY(forward.notes.empty() && !forward.fixed && forward.bads == std::vector<std::string>{"Cz"});
    QVERIFY(forward.gain.rows() == 3 && forward.gain.cols() == 12);
    QVERIFY(forward.gain(0, 11) == 11 && forward.gain(2, 4) == 204);
    QVERIFY(forward.vertices == std::vector({1, 5, 13, 17}));
    VERIFY_BELOW((forward.points.col(3) - inHead(ovoid(false).vertices.col(5))).norm(), 1e-8);
    const Cortex cortex = forward.cortex.value_or(Cortex());
    QVERIFY(cortex.leftCount == 12 && cortex.white.col(17) == forward.points.col(3));
    const Point patch = unitSphere(0).vertices.middleCols(3, 4).rowwise().sum();
    VERIFY_BELOW((forward.normals.col(1) - turned(patch.normalized())).norm(), 1e-7);
    const Points own = opened(mneForwardFile({.patches = false})).normals;
    VERIFY_BELOW((own.col(1) - turned(unitSphere(0).vertices.col(5))).norm(), 1e-7);
  }

  // A dipole along the head's x points along the MRI's −y.
  void turnsASolutionInMriCoordinates() {
    const StoredForward free = opened(mneForwardFile({.frame = Frame::Mri}));
    QVERIFY(free.gain(1, 3) == -104 && free.gain(1, 4) == 103 && free.gain(1, 5) == 105);
    const StoredForward fixed = opened(mneForwardFile({.frame = Frame::Mri, .fixed = true}));
    QVERIFY(fixed.fixed && fixed.gain.cols() == 4 && fixed.gain(1, 3) == 103 &&
            fixed.normals == free.normals);
  }

  void readsVolumesAndMixedSpaces() {
    const StoredForward volume = opened(mneForwardFile({.surfaces = false, .volume = true}));
    QVERIFY(!volume.cortex && volume.normals.size() == 0 && volume.vertices == std::vector({1, 5}));
    const StoredForward mixed = opened(mneForwardFile({.volume = true}));
    QVERIFY(mixed.cortex && mixed.vertices == std::vector({1, 5, 13, 17, 25, 29}));
    QVERIFY(mixed.normals.rightCols(2).isZero(0) && mixed.points.rightCols(2) == volume.points);
    QVERIFY(savedAndOpened(mixed).normals.rightCols(2).isZero(0));
    QCOMPARE(savedAndOpened(volume).normals.size(), 0);
  }

  void neverDrawsOnAMirroredCortex() {
    const StoredForward forward = opened(mneForwardFile({.swapped = true}));
    QVERIFY(!forward.cortex);
    VERIFY_CONTAINS(join(forward.notes, " "), "does not lie to the left");
  }

  void whatIsSavedReadsBack() {
    for (unsigned seed = 0; seed < 8; ++seed) {
      const StoredForward forward = randomForward(seed, seed % 2 == 0, seed % 4 < 2);
      const StoredForward back = savedAndOpened(forward, seed < 4 ? "a-fwd.fif" : "a-fwd.fif.gz");
      QVERIFY(back.channels == forward.channels && back.bads == forward.bads && back.fixed == forward.fixed);
      QVERIFY(back.vertices == forward.vertices && back.gain == forward.gain && back.notes.empty());
      QVERIFY(back.triangles.cols() == forward.triangles.cols() && back.triangles == forward.triangles);
      VERIFY_BELOW(relativeError(back.points, forward.points), 2e-7);
      VERIFY_BELOW(relativeError(back.normals, forward.normals), 1e-7);
      QCOMPARE(back.cortex.has_value(), forward.cortex.has_value());
      if (!back.cortex || !forward.cortex) continue;
      VERIFY_BELOW(relativeError(back.cortex->white, forward.cortex->white), 2e-7);
      QVERIFY(back.cortex->triangles == forward.cortex->triangles &&
              back.cortex->name == forward.cortex->name);
    }
  }

  void megComesBeforeEeg() {
    StoredForward forward = randomForward(1, false, false);
    std::swap(forward.channels[0], forward.channels[1]);
    forward.vertices.clear();
    const StoredForward back = savedAndOpened(forward);
    QVERIFY(back.channels[0] == "MEG 1" && back.sensors[0].name == "MEG 1" &&
            back.vertices == std::vector({0, 1}));
    QVERIFY(back.gain.row(0) == forward.gain.row(1) && back.gain.row(1) == forward.gain.row(0));
  }

  void keepsRealSensorsInPlace() {
    REQUIRE_SHARED_DATA();
    StoredForward forward = randomForward(1, false, true);
    forward.sensors = audvis()->channels;
    forward.deviceToHead = findTransform(audvis()->transforms, Frame::Device, Frame::Head);
    forward.channels = {"MEG 2443", "EEG 010"};
    forward.gain.conservativeResize(2, Eigen::NoChange);
    const StoredForward back = savedAndOpened(forward);
    QCOMPARE(back.sensors.size(), 2U);
    for (const Channel& sensor : back.sensors) {
      const Channel& given = forward.sensors.at(audvis()->findChannel(sensor.name).value_or(-1));
      QVERIFY(sensor.type == given.type && sensor.coil == given.coil);
      VERIFY_BELOW((sensor.position.value_or(Point::Ones()) - given.position.value_or(Point::Zero())).norm(),
                   3e-8);
      VERIFY_BELOW((sensor.axes - given.axes).norm(), 5e-7);
    }
  }

  void refusesFaultyFiles() {
    const std::string sound = mneForwardFile({});
    VERIFY_REFUSED(opened(sound.substr(0, sound.size() - 100)), "a-fwd.fif: The file is truncated");
    VERIFY_REFUSED(opened("a text"), "not a FIF file");
    VERIFY_REFUSED(opened(mneForwardFile({.extraPoints = 1})), "source spaces do not match");
    VERIFY_REFUSED(opened(mneForwardFile({.scale = NAN})), "NaN or infinite");
    VERIFY_REFUSED(opened(mneForwardFile({.frame = Frame::Device})), "neither the head's nor the MRI's");
    VERIFY_REFUSED(opened(replaceAll(sound, "Cz:", "Fz:")), "does not describe its channel Fz");
    fif::TagStream empty;
    empty.beginFile();
    empty.endFile();
    VERIFY_REFUSED(opened(empty.take()), "holds no forward solution");
    StoredForward forward = randomForward(1, false, false);
    forward.points *= 1000;
    VERIFY_REFUSED(savedAndOpened(forward), "in metres");
    forward.mriToHead.rotation *= 1.1;
    VERIFY_REFUSED(savedAndOpened(forward), "scales or mirrors");
  }

  void refusesToSaveWhatDoesNotFit() {
    const Scratch scratch;
    StoredForward forward = randomForward(1, true, false);
    const auto save = [&] { saveForward(scratch.path("a-fwd.fif"), forward); };
    forward.sensors[1].type = ChannelType::Csd;
    VERIFY_REFUSED(save(), "a-fwd.fif: A forward solution holds only MEG and EEG");
    std::swap(forward.vertices[0], forward.vertices[1]);
    VERIFY_CONTAINS(messageOf<std::invalid_argument>(save), "must match");
    QCOMPARE(scratch.files(), QStringList());
  }
};

REGISTER_SUITE(ForwardFileTest);

}  // namespace sourcescope::test::cortex_samples

#include "forward_file_test.moc"
