#include <QDir>

#include "core/anatomy/template_head.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/layout_frame.h"
#include "core/data/layout/standard_positions.h"
#include "core/forward/lead_field.h"
#include "core/geometry/mesh.h"
#include "core/io/layouts/layout_file.h"
#include "core/io/layouts/placement.h"
#include "core/io/open.h"
#include "core/io/table.h"
#include "core/numeric/random.h"
#include "core/study/anatomy_files.h"
#include "core/study/head_files.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class LayoutTest : public QObject {
  Q_OBJECT

  static Recording electrodes(const std::string& names) {
    Recording recording;
    for (const std::string& name : split(names, ',')) recording.channels.push_back({name, ChannelType::Eeg});
    return recording;
  }

  static Recording cap() { return electrodes("Fp1,Fp2,F7,Fz,F8,T7,C3,Cz,C4,T8,P7,Pz,P8,O1,O2"); }

  static Points positions(const Recording& recording) {
    Points points(3, std::ssize(recording.channels));
    for (Index i = 0; i < points.cols(); ++i)
      points.col(i) = recording.channels[i].position.value_or(Point::Constant(std::nan("")));
    return points;
  }

  static Points standardCap() {
    Recording recording = cap();
    applyLayout(recording, sphericalLayout());
    return positions(recording);
  }

  // One line an electrode: `pattern` with its name for "@", and the mapped coordinates for "$x", "$y" and
  // "$z".
  static std::string capText(const std::string& pattern, const Eigen::Matrix3d& map,
                             const Point& shift = Point::Zero()) {
    const Points points = (map * standardCap()).colwise() + shift;
    std::string text;
    for (Index i = 0; i < points.cols(); ++i) {
      std::string line = pattern;
      for (Index axis = 0; axis < 3; ++axis)
        line = replaceAll(line, std::string{'$', "xyz"[axis]}, formatNumber(points(axis, i), 9));
      text += replaceAll(line, "@", cap().channels[i].name) + "\n";
    }
    return text;
  }

  static Eigen::Matrix3d scaled(double factor) { return factor * Eigen::Matrix3d::Identity(); }
  static Eigen::Matrix3d noseFirst() { return Eigen::Matrix3d{{0, 1, 0}, {-1, 0, 0}, {0, 0, 1}}; }

  Placement place(Recording& recording, const std::string& name, const std::string& text,
                  LayoutSettings settings = {}) {
    settings.file = scratch_.write(name, text);
    return placeSensors(recording, settings);
  }

  Scratch scratch_;

 private slots:
  void ruleGivesThePublishedSphere() {
    REQUIRE_SHARED_DATA();
    const Layout computed = tenFiveLayout(90);
    QCOMPARE(computed.sensors.size(), size_t{345});
    const Layout published = openLayout(sharedData("layouts/spherical_1020.tsv"));
    QCOMPARE(published.sensors.size(), size_t{21});
    for (const LayoutSensor& sensor : published.sensors) {
      const auto same = std::ranges::find(computed.sensors, sensor.name, &LayoutSensor::name);
      QVERIFY(same != computed.sensors.end());
      VERIFY_BELOW((*same->position - *sensor.position).norm(), 2e-4);
    }
  }

  void standardPositionsLieNearThoseOnARealHead() {
    REQUIRE_SHARED_DATA();
    Recording standard;
    for (const LayoutSensor& sensor : openLayout(sharedData("layouts/colin27_1005.elc")).sensors)
      standard.channels.push_back({sensor.name, ChannelType::Eeg});
    Recording colin = standard;
    QVERIFY(placeSensors(standard).unmatchedChannels.empty());
    placeSensors(colin, {sharedData("layouts/colin27_1005.elc")});
    const Eigen::VectorXd distances = (positions(standard) - positions(colin)).colwise().norm();
    qInfo("mean %.1f mm, greatest %.1f mm", 1e3 * distances.mean(), 1e3 * distances.maxCoeff());
    // Oostenveld's positions are the same rule on the same scalp.
    VERIFY_BELOW(distances.mean(), 0.005);
    VERIFY_BELOW(distances.maxCoeff(), 0.015);
  }

  void standardPositionsLieOnTheTemplatesScalp() {
    const Affine toMni = fitFiducials({}, templateFiducials());
    Eigen::VectorXd heights(standardLayout().sensors.size());
    for (Index i = 0; i < heights.size(); ++i) {
      const Point position = standardLayout().sensors[i].position.value_or(Point::Zero());
      heights[i] = std::abs(templateHead()->mri.scalp->contact(toMni * position).height);
    }
    qInfo("mean %.1f mm, greatest %.1f mm", 1e3 * heights.mean(), 1e3 * heights.maxCoeff());
    VERIFY_BELOW(heights.mean(), 0.002);
  }

  void theRuleOnASphereGivesItsClosedForm() {
    const Points sphere = 0.09 * unitSphere(4).vertices;
    std::map<std::string, Point> at;
    for (const LayoutSensor& sensor : tenFiveLayout(ScalpShape(sphere)).sensors)
      at[sensor.name] = sensor.position.value_or(Point::Zero());
    // From the nasion to the inion is 162°, and from ear to ear the arc passes through Cz.
    const Point vertex = directionFromAngles(9, 90);
    VERIFY_BELOW((at["Cz"] - 0.09 * vertex).norm(), 0.002);
    VERIFY_BELOW((at["Fz"] - 0.09 * directionFromAngles(90 - 0.3 * 162, 90)).norm(), 0.002);
    VERIFY_BELOW(
        (at["C4"] - 0.09 * (std::cos(0.2 * EIGEN_PI) * vertex + std::sin(0.2 * EIGEN_PI) * Point::UnitX()))
            .norm(),
        0.002);
  }

  void sharedLayoutsGiveAHead_data() {
    QTest::addColumn<QString>("file");
    QTest::addColumn<QString>("unit");
    QTest::addColumn<QString>("leftRightTopFront");
    const QString usual = "C3,C4,Cz,Fp1";
    QTest::newRow("sfp") << "GSN-HydroCel-129.sfp"
                         << "centimetres"
                         << "E36,E104,Cz,E22";
    QTest::newRow("theta and phi") << "biosemi64.txt"
                                   << "no size" << usual;
    QTest::newRow("bvct") << "captrak_coords.bvct"
                          << "millimetres" << usual;
    QTest::newRow("elc") << "colin27_1005.elc"
                         << "millimetres" << usual;
    QTest::newRow("elp") << "simulation.elp"
                         << "no size" << usual;
    QTest::newRow("tsv") << "spherical_1020.tsv"
                         << "no size" << usual;
    QTest::newRow("hpts") << "test.hpts"
                          << "millimetres" << usual;
    QTest::newRow("locs") << "test_chans.locs"
                          << "no size"
                          << "C3,C4,Cz,Fpz";
  }

  void sharedLayoutsGiveAHead() {
    REQUIRE_SHARED_DATA();
    QFETCH(QString, file);
    QFETCH(QString, unit);
    QFETCH(QString, leftRightTopFront);
    Recording recording = electrodes(leftRightTopFront.toStdString());
    const Placement placement = placeSensors(recording, {sharedData("layouts/" + file.toStdString())});
    VERIFY_CONTAINS(placement.unit, unit);
    QCOMPARE(placement.warnings, Warnings{});
    const Points points = positions(recording);
    QVERIFY(points(0, 0) < -0.04 && points(0, 1) > 0.04);
    QVERIFY(points(2, 2) > 0.09 && points(2, 2) < 0.17);
    QVERIFY(points(1, 3) > 0.07 && points(1, 3) < 0.13);
  }

  void clinicsNamesAreUnderstood() {
    Recording clinical = electrodes("EEG Fp1-Ref,FC5.,T3,EEG T6-LE,Cz..,C3-M2,O2:A1,FP2_REF,Photic");
    Recording plain = electrodes("Fp1,FC5,T7,P8,Cz,C3,O2,Fp2");
    placeSensors(plain);
    QCOMPARE(placeSensors(clinical).unmatchedChannels, std::vector<std::string>{"Photic"});
    QCOMPARE(Points(positions(clinical).leftCols(8)), positions(plain));
    VERIFY_CONTAINS(clinical.warnings.at(0), "standard 10-05 positions");
    QCOMPARE(shortLabel("EEG T3-Ref"), std::string("T3"));
  }

  void namesThatOnlyLookStandardGetNoPositions() {
    std::string lettered = "A1";
    for (int i = 1; i < 128; ++i) lettered += concat(",", std::string(1, "ABCD"[i / 32]), i % 32 + 1);
    Recording numbered = electrodes(lettered);
    QCOMPARE(placeSensors(numbered).placed, 0);
    Recording chain = electrodes("Fp1-F7,F7-T3,T3-T5,T5-O1");
    QCOMPARE(placeSensors(chain).placed, 4);
    QCOMPARE(chain.channels[0].reference.at(0).position, chain.channels[1].position);
    Recording common = electrodes("Fp1-Cz,F7-Cz,O2-Cz");
    QCOMPARE(placeSensors(common).placed, 3);
  }

  void ownPositionsAreKept() {
    Recording recording = cap();
    recording.channels[0].position = Point(0.01, 0.02, 0.03);
    QVERIFY(placeSensors(recording).source.empty());
    QCOMPARE(placeSensors(recording, {"standard"}).placed, 15);
  }

  void everyFormatGivesTheSameCap_data() {
    QTest::addColumn<QString>("name");
    QTest::addColumn<QString>("text");
    const auto row = [](const char* name, const std::string& text) {
      QTest::newRow(name) << name << asText(text);
    };
    const std::string clean = capText("@\t$x\t$y\t$z", scaled(1e3));
    row("metres.tsv", "name\tx\ty\tz\n" + capText("@\t$x\t$y\t$z", scaled(1)));
    row("centimetres.sfp", capText("@  $x $y $z", scaled(100)));
    row("nameless.txt", capText("$x $y $z", scaled(1e3)));
    row("numbered.xyz", capText("1\t$x\t$y\t$z\t   @", scaled(1e3)));
    row("titled.sfp", "Cap of 3 May\n\n" + clean);
    row("spreadsheet.csv", "\xEF\xBB\xBFMy cap;;;\r\n;;;\r\nZ (mm);Label;X (mm);Y (mm)\r\n" +
                               replaceAll(capText("$z;\"@\";$x;$y\r\n;;;\r", scaled(1e3)), ".", ","));
    row("eeglab.ced", "Number\tlabels\ttheta\tradius\tX\tY\tZ\tsph_theta\tsph_phi\tsph_radius\ttype\t\n" +
                          capText("1\t@\t0\t0\t$x\t$y\t$z\t0\t0\t85\t\t", 1e3 * noseFirst()) +
                          "16\tEOG\t\t\t\t\t\n");
    row("new.elc",
        "NumberPositions=\t15\nUnitPosition\tcm\nPositions\n" + capText("@ :\t$x\t$y\t$z", scaled(100)));
    row("polhemus.elp", "3\t2\n//Probe\n%N\tName\n0\t15\n%F\t0.09\t0\t0\n%F\t0\t0.08\t0\n%F\t0\t-0.08\t0\n" +
                            capText("%S\t400\n//Sensor\n%N\t@\n$x\t$y\t$z", noseFirst()));
    row("digitised.pos",
        "15\n" + capText("1 @ $x $y $z", 100 * noseFirst()) + "NA 9 0 0\nLPA 0 8 0\nRPA 0 -8 0\n");
    row("ruled.txt",
        "| name | x | y | z |\n|---|---|---|---|\n" + capText("| @ | $x | $y | $z |", scaled(1e3)));
    row("dashes.csv", "name,x,y,z\n-,-,-,-\n" + capText("@,$x,$y,$z", scaled(1e3)));
    row("incomplete.csv", "name,x,y,z\nOz,0,,20\n" + capText("@,$x,$y,$z", scaled(1e3)));
    row("points.hpts", "# digitised\ncardinal 1 -80 0 0\ncardinal nasion 0 90 0\ncardinal 3 80 0 0\n" +
                           capText("eeg @ $x $y $z", scaled(1e3)));
  }

  void everyFormatGivesTheSameCap() {
    QFETCH(QString, name);
    QFETCH(QString, text);
    Recording recording = cap();
    place(recording, name.toStdString(), text.toStdString());
    VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-7);
  }

  void anglesGiveTheSameCap() {
    const std::vector<std::array<std::string, 3>> angles{
        {"T7", "-90", "0"}, {"C4", "45", "0"}, {"Fz", "45", "90"}, {"O1", "-90", "72"}};
    std::string xml = "<?xml version=\"1.0\"?><Electrodes Version=\"1\">";
    std::string besa = "POL ECG\n";
    for (const auto& [name, theta, phi] : angles) {
      xml += concat("<Electrode><Name>", name, "</Name><Theta>", theta, "</Theta><Phi>", phi,
                    "</Phi><Radius>1</Radius></Electrode>");
      besa += concat("EEG ", name, " ", theta, " ", phi, "\n");
    }
    Recording expected = electrodes("T7,C4,Fz,O1");
    applyLayout(expected, sphericalLayout());
    for (const auto& [name, text] : std::map<std::string, std::string>{
             {"a.bvef", xml + "</Electrodes>"},
             {"a.elp", besa},
             {"a.locs", "1 -90 0.5 T7..\n2 90 0.25 C4..\n3 0 0.25 Fz..\n4 -162 0.5 O1..\n"}}) {
      Recording recording = electrodes("T7,C4,Fz,O1");
      place(recording, name, text);
      VERIFY_BELOW(relativeError(positions(recording), positions(expected)), 1e-9);
    }
  }

  void aFifFileServesAsALayout() {
    Recording measured = cap();
    applyLayout(measured, sphericalLayout());
    measured.samplingRate = 100;
    measured.conditions.push_back({.name = "a", .data = Eigen::MatrixXf::Ones(15, 2)});
    saveRecording(scratch_.path("measured-ave.fif"), measured);
    Recording recording = cap();
    placeSensors(recording, {.file = scratch_.path("measured-ave.fif")});
    VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-7);
  }

  void theCsdToolboxsAnglesAreNoNames() {
    REQUIRE_SHARED_DATA();
    const std::string text = readFile(sharedData("faults/layout-csd/cap.csd"));
    Recording recording = electrodes("Fz,Fp1,Fp2,T7");
    place(recording, "cap.csd", text);
    // The file gives x, y and z beside the angles.
    const Points found = positions(recording);
    VERIFY_BELOW(((found.col(0) - found.col(3)) / 0.095 - Point(0.9994, 0.7193, 0.7296)).norm(), 3e-4);
    VERIFY_REFUSED(place(recording, "cap.txt", text), "names would be numbers");
  }

  void aUnitSphereIsNotReadAsMetres() {
    Recording recording = cap();
    const Point centre(0, 0, standardCap()(2, 0));
    const Placement placement =
        place(recording, "a.sfp", capText("@ $x $y $z", scaled(1 / 0.095), -centre / 0.095));
    VERIFY_CONTAINS(placement.unit, "scaled to a radius of 95 mm");
    VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-6);
  }

  void anyAxesAreFoundFromNamesOrFiducials() {
    Random random(5);
    for (int trial = 0; trial < 20; ++trial) {
      Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
      for (int i = 0; i < 3; ++i)
        axes(i, (trial % 2 == 0 ? i + trial : 2 * i + trial) % 3) = random.uniform() < 0.5 ? -1 : 1;
      Recording recording = cap();
      VERIFY_CONTAINS(place(recording, "a.sfp", capText("@ $x $y $z", 100 * axes)).axes, "names");
      VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-7);

      axes = Eigen::AngleAxisd(6 * random.uniform(), random.direction()) * axes;
      const Point shift = 300 * random.direction();
      std::string text = capText("@ $x $y $z", 1e3 * axes, shift);
      for (const auto& [name, point] :
           std::map<std::string, Point>{{"LPA", {-70, 0, 0}}, {"RPA", {80, 0, 0}}, {"Nz", {0, 90, 0}}}) {
        const Point moved = axes * point + shift;
        text += concat(name, " ", formatExact(moved.x()), " ", formatExact(moved.y()), " ",
                       formatExact(moved.z()), "\n");
      }
      QCOMPARE(place(recording, "b.sfp", text).warnings.empty(), axes.determinant() > 0);
      VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-6);
    }
  }

  void unitAndAxesCanBeOverridden() {
    Recording recording = cap();
    const std::string nameless = capText("$x $y $z", 100 * noseFirst());
    VERIFY_CONTAINS(join(place(recording, "a.txt", nameless).warnings, " "),
                    "Nothing tells where the axes point");
    VERIFY_CONTAINS(place(recording, "a.txt", nameless, {.axes = "ALS"}).axes,
                    "x front, y left, z up (as given)");
    VERIFY_BELOW(relativeError(positions(recording), standardCap()), 1e-7);
    const std::string named = capText("@ $x $y $z", scaled(100));
    VERIFY_CONTAINS(place(recording, "a.txt", named, {.unit = LengthUnit::Metre}).warnings.at(0),
                    "not that of a head");
    VERIFY_BELOW(relativeError(positions(recording), 100 * standardCap()), 1e-7);
    VERIFY_CONTAINS(place(recording, "a.txt", named, {.axes = "LAS"}).warnings.at(0), "Check left and right");
  }

  void numberedChannelsAreMatchedInOrderAndNamed() {
    Recording recording = electrodes("EEG 000,EEG 001,EEG 002");
    const Placement placement = place(recording, "a.locs", "1 -90 0.25 C3\n2 23 0.71 EOG1\n3 90 0.25 C4\n");
    QVERIFY(placement.matching == Matching::Order);
    QCOMPARE(recording.channels[2].name, std::string("C4"));
    QVERIFY(recording.channels[1].type == ChannelType::Eog);

    const std::string fromOne = "1 -50 0 70\n2 0 0 90\n3 50 0 70\n";
    Recording fromZero = electrodes("EEG 000,EEG 001,EEG 002");
    QCOMPARE(place(fromZero, "a.sfp", fromOne).placed, 3);
    QCOMPARE(positions(fromZero)(0, 1), 0.0);
    Recording some = electrodes("EEG 003,EEG 001");
    place(some, "a.sfp", fromOne);
    QCOMPARE(positions(some)(0, 0), 0.05);

    Recording other = electrodes("Left,Top,Right");
    VERIFY_REFUSED(place(other, "a.sfp", "A -50 0 70\nB 0 0 90\nC 50 0 70\n"), "match them in order");
    VERIFY_REFUSED(place(other, "a.sfp", "-50 0 70\n0 0 90\n"), "2 sensors cannot be matched in order to 3");
  }

  void bidsElectrodesArePickedUp() {
    const Scratch folder;
    (void)folder.write("sub-02_electrodes.tsv", "name\tx\ty\tz\nCz\t1\t2\t3\n");
    (void)folder.write(
        "sub-01_space-EEGLAB_electrodes.tsv",
        "name\tx\ty\tz\n" + capText("@\t$x\t$y\t$z", 1e3 * noseFirst(), {0, 0, 7}) + "X1\tn/a\tn/a\tn/a\n");
    (void)folder.write(
        "sub-01_space-EEGLAB_coordsystem.json",
        R"({"EEGCoordinateSystem": "EEGLAB", "EEGCoordinateUnits": "m", "AnatomicalLandmarkCoordinates":
                           {"NAS": [90, 0, 7], "LPA": [0, 80, 7], "RPA": [0, -80, 7]}})");
    Recording recording = cap();
    recording.channels.push_back({"X1", ChannelType::Eeg});
    recording.name = folder.path("sub-01_task-rest_eeg.edf");
    const Placement placement = placeSensors(recording);
    VERIFY_CONTAINS(placement.warnings.at(0), "the unit that the file states is set aside");
    QCOMPARE(placement.unmatchedChannels, std::vector<std::string>{"X1"});
    VERIFY_BELOW(relativeError(positions(recording).leftCols(15), standardCap()), 1e-7);
  }

  void aMegTableGivesTheFilesLeadField() {
    REQUIRE_SHARED_DATA();
    Recording recording = *audvis();
    std::string text = "name,x,y,z,nx,ny,nz,ex,ey,ez\n";
    for (Channel& channel : recording.channels) {
      if (!isMeg(channel.type)) continue;
      text += replaceAll(channel.name, " ", "");
      for (const Point& point :
           {Point(100 * *channel.position), Point(channel.axes.col(2)), Point(channel.axes.col(0))}) {
        for (const double value : point) text += "," + formatExact(value);
      }
      text += "\n";
      channel.position.reset();
      channel.axes.setIdentity();
    }
    QCOMPARE(place(recording, "meg.csv", text).placed, 306);
    const auto gain = [](const Recording& of) -> Eigen::MatrixXd {
      return cartesianGain(makeHeadModel(of, Modality::Meg, {}), Point(0.03, 0.01, 0.08)).cast<double>();
    };
    VERIFY_BELOW(relativeError(gain(recording), gain(*audvis())), 1e-3);
    VERIFY_REFUSED(place(recording, "meg.csv", "MEG 0113,0,0,12,0,0,1\n"), "planar gradiometer");
  }

  void damagedFilesAreRefused() {
    Recording recording = cap();
    VERIFY_REFUSED(place(recording, "a.elc", "NumberPositions= 3\nPositions\n1 2 3\n"),
                   "a.elc: The file announces 3");
    VERIFY_REFUSED(place(recording, "a.bvef", "<Electrodes><Electrode>"), "XML is damaged");
    VERIFY_REFUSED(place(recording, "a.sfp", "Cz 0 0 9\nC3 -5 x 7\n"), "Line 2");
    VERIFY_REFUSED(place(recording, "a.sfp", "Cz 0 0 0\n"), "no sensor positions");
    VERIFY_REFUSED(place(recording, "a.txt", "Site Theta Phi\nC3 -0.8 0\nC4 0.8 0\n"), "radians");
    VERIFY_REFUSED(place(recording, "a.sfp", capText("@ $x $y $z", scaled(100)) + "Oz 0 -95 36\n"),
                   "\"Oz\" lies far");
    VERIFY_REFUSED(place(recording, "a.txt", "Dear colleague\n"), "No table of positions");
  }

  void cutFilesNeverGiveNonsense() {
    REQUIRE_SHARED_DATA();
    Random random(3);
    int read = 0;
    for (const QFileInfo& file : QDir(asText(sharedData("layouts"))).entryInfoList(QDir::Files)) {
      const std::string whole = readFile(file.filePath().toStdString());
      for (int trial = 0; trial < 12; ++trial) {
        const auto length =
            static_cast<size_t>(std::pow(random.uniform(), 2) * static_cast<double>(whole.size()));
        Recording recording = cap();
        if (!messageOf<InputError>([&] {
               place(recording, file.fileName().toStdString(), whole.substr(0, length));
             }).empty())
          continue;
        ++read;
        for (const Channel& channel : recording.channels)
          QVERIFY(channel.position.value_or(Point::Zero()).allFinite());
      }
    }
    QVERIFY(read > 0);
  }
};

REGISTER_SUITE(LayoutTest);

}  // namespace sourcescope::test

#include "layout_test.moc"
