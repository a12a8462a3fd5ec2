#include "tests/support/recording_files.h"

namespace sourcescope::test {

// The shared recordings, against what MNE-Python reads from them.
class RecordingsTest : public QObject {
  Q_OBJECT

  static std::string shared(const std::string& name) { return sharedData("recordings/" + name); }
  static QJsonObject reference() {
    return QJsonDocument::fromJson(
               QByteArray::fromStdString(readFile(sharedData("reference/recordings.json"))))
        .object();
  }
  static void copyFolder(const std::string& name, const std::string& to) {
    std::filesystem::create_directory(to);
    for (const auto& entry : std::filesystem::directory_iterator(shared(name))) {
      std::ofstream(to / entry.path().filename(), std::ios::binary) << std::ifstream(entry.path()).rdbuf();
    }
  }

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void everyFileOpensItsSet() {
    int opened = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(shared(""))) {
      if (entry.is_directory()) continue;
      const Stream stream = openStream(entry.path());
      QVERIFY2(stream.samples->samples() > 0 || !stream.header.events.empty(), entry.path().c_str());
      ++opened;
    }
    QVERIFY(opened >= 45);
    COMPARE_TEXT(openStream(shared("kit/test_mrk.sqd")).header.name, shared("kit/test.sqd"));
    COMPARE_TEXT(openStream(shared("4d/hs_file")).header.name, shared("4d/c,rfDC"));
  }

  void valuesMatch() {
    const QJsonObject all = reference();
    QVERIFY(all.size() >= 19);
    for (const QString& name : all.keys()) {
      const QJsonObject expected = all[name].toObject();
      const Stream stream = openStream(sharedData(name.toStdString()));
      const Recording& header = stream.header;
      const auto summary = [&](double rate, Index samples, Index channels, Index events) {
        return concat(name.toStdString(), " ", formatNumber(rate, 9), " Hz ", channels, " × ", samples, ", ",
                      events);
      };
      const QJsonObject types = expected["channel_types"].toObject();
      int channels = 0;
      for (const QString& type : types.keys()) {
        channels += types[type].toInt();
        if (type == "eeg" || type == "misc") continue;
        const auto isType = [&](const Channel& channel) {
          return typeName(channel.type) == type.toStdString();
        };
        QCOMPARE(std::ranges::count_if(header.channels, isType), types[type].toInt());
      }
      COMPARE_TEXT(summary(header.samplingRate, stream.samples->samples(), std::ssize(header.channels),
                           std::ssize(header.events)),
                   summary(expected["sfreq"].toDouble(), expected["n_times"].toInt(), channels,
                           expected["annotations"].toInt()));
      const Eigen::MatrixXd data = stream.samples->read(0, stream.samples->samples()).cast<double>();
      for (const auto& entry : expected["probes"].toArray()) {
        const QJsonObject probe = entry.toObject();
        const Eigen::ArrayXd row = data.row(probe["index"].toInt());
        QCOMPARE(asText(header.channels[probe["index"].toInt()].name), probe["name"].toString());
        // Samples are held in single precision.
        const double tolerance = 2e-7 * row.abs().maxCoeff() + 1e-30;
        for (int i = 0; i < 3; ++i)
          VERIFY_BELOW(std::abs(row[i] - probe["first_samples"].toArray()[i].toDouble()), tolerance);
        VERIFY_BELOW(std::abs(std::sqrt((row - row.mean()).square().mean()) - probe["std"].toDouble()),
                     tolerance);
      }
    }
  }

  void labelsTellEegFromTheRest() {
    QVERIFY(typesOf(openStream(shared("brainvision/bv_dig_test.vhdr")).header).ends_with("eeg ecg eog eog"));
    QVERIFY(typesOf(openStream(shared("edf/test.bdf")).header)
                .ends_with("misc eog eog eog misc eeg eeg misc stim"));
    QVERIFY(
        typesOf(openStream(shared("edf/MB0400FU.EDF")).header).ends_with("eeg misc eeg eeg misc misc misc"));
  }

  void ctfMatchesItsFifTwin() {
    const Recording ctf = openRecording(shared("ctf/somMDYO-18av.ds"));
    const Recording fif = openRecording(shared("fif/somMDYO-18av.ds_raw.fif"));
    for (size_t i = 1; i < fif.channels.size(); ++i) {
      const Channel& a = ctf.channels.at(i);
      const Channel& b = fif.channels[i];
      QVERIFY(a.name == b.name && a.coil == b.coil && a.compensationGrade == b.compensationGrade);
      VERIFY_BELOW((a.position.value_or(Point::Ones()) - b.position.value_or(Point::Zero())).norm(), 1e-6);
      VERIFY_BELOW((a.axes.col(2) - b.axes.col(2)).norm(), 1e-5);
      if (a.coil == 5004) VERIFY_BELOW((a.axes - b.axes).norm(), 1e-5);
    }
    const auto third = [](const Recording& r) {
      return *std::ranges::find(r.compensations, 3, &Compensation::grade);
    };
    const Compensation ours = third(ctf);
    const Compensation theirs = third(fif);
    QVERIFY(ours.sensors == theirs.sensors &&
            std::ranges::is_permutation(ours.references, theirs.references));
    for (Index i = 0; i < ours.weights.cols(); ++i) {
      const Index same = std::ranges::find(theirs.references, ours.references[i]) - theirs.references.begin();
      VERIFY_BELOW(relativeError(ours.weights.col(i), theirs.weights.col(same)), 1e-5);
    }
    QCOMPARE(std::ranges::count(ctf.channels, true, &Channel::bad), 7);
    QCOMPARE(ctf.conditions.size(), 1U);
    QCOMPARE(ctf.conditions[0].trials, 302);
    QCOMPARE(ctf.conditions[0].firstTime, -62 / 1250.0);
  }

  void ctfMarkersAndBadSegmentsCountFromTheirTrial() {
    const Scratch scratch;
    copyFolder("ctf/somMDYO-18av.ds", scratch.path("renamed.ds"));
    (void)scratch.write(
        "renamed.ds/MarkerFile.mrk",
        "NUMBER OF MARKERS:\n1\n\nCLASSGROUPID:\n3\nNAME:\nTr18\nNUMBER OF SAMPLES:\n1\nLIST OF SAMPLES:\n"
        "TRIAL NUMBER\t\tTIME FROM SYNC POINT (in seconds)\n   +1\t\t  +0.1\n\nCLASSGROUPID:\n3\n");
    (void)scratch.write("renamed.ds/bad.segments", "1\t0\t0.1\n");
    COMPARE_TEXT(eventsOf(openRecording(scratch.path("renamed.ds/"))), "0.0496+0.1 BAD_segment; 0.4+0 Tr18");
  }

  // MNE-Python's position and normal of one sensor, in head coordinates.
  void megSensorsAreInHeadCoordinates() {
    const std::vector<std::tuple<std::string, std::string, Point, Point>> expected{
        {"4d/c,rfDC", "A216", {-74.724, -80.067, -45.882}, {-0.8435, -0.5362, -0.0317}},
        {"kit/test.sqd", "MEG 100", {79.676, 110.836, 55.213}, {0.7601, 0.6494, -0.0213}},
        {"kit/Example_PQA160C_1001-export_anonymyze.con",
         "RP43",
         {74.125, -67.510, 110.200},
         {0.6320, -0.5608, 0.5348}}};
    for (const auto& [file, name, millimetres, normal] : expected) {
      const Recording header = openStream(shared(file)).header;
      const Channel& channel = header.channels.at(header.findChannel(name).value_or(-1));
      VERIFY_BELOW((channel.position.value_or(Point::Zero()) / kMillimetre - millimetres).norm(), 0.01);
      VERIFY_BELOW((channel.axes.col(2) - normal).norm(), 1e-3);
      // Three fiducials and five marker coils, and in two of the files the scalp.
      QVERIFY(header.headPoints.size() >= 8);
    }
  }

  void damagedFilesAreReadOrRefused() {
    const std::vector<std::tuple<std::string, std::string, std::string, size_t>> cases{
        {"ctf/somMDYO-18av.ds", "somMDYO-18av.res4", "somMDYO-18av.meg4", 3000},
        {"ctf/somMDYO-18av.ds", "somMDYO-18av.hc", "somMDYO-18av.meg4", 1000},
        {"4d", "config", "c,rfDC", 500},
        {"4d", "hs_file", "c,rfDC", 100},
        {"4d", "c,rfDC", "c,rfDC", 1'000'000},
        {"kit", "test.sqd", "test.sqd", 1800},
        {"neuroscan", "scan41_short.cnt", "scan41_short.cnt", 900}};
    for (const auto& [folder, damaged, opened, headerBytes] : cases) {
      const Scratch scratch;
      const std::string copy = scratch.path(Path(folder).filename().string());
      copyFolder(folder, copy);
      COMPARE_TEXT(tryDamagedCopies(concat(copy, "/", damaged), concat(copy, "/", opened), 40, headerBytes),
                   "");
    }
  }
};

REGISTER_SUITE(RecordingsTest);

}  // namespace sourcescope::test

#include "recordings_test.moc"
