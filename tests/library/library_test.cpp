#include <sourcescope/sourcescope.h>

#include "core/io/files.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class LibraryTest : public QObject {
  Q_OBJECT

  Scratch scratch_;
  const std::string average_ = scratch_.path("пример 1-ave.fif");
  const std::string long_ = scratch_.path("long_raw.fif");

  static QJsonValue asJson(const std::optional<api::Position>& position) {
    if (!position) return {};
    return QJsonArray{(*position)[0], (*position)[1], (*position)[2]};
  }

  static QJsonArray asJson(const std::vector<std::string>& texts) {
    QJsonArray array;
    for (const std::string& text : texts) array.append(asText(text));
    return array;
  }

  static QJsonValue orNull(const QJsonValue& value) { return value.isUndefined() ? QJsonValue() : value; }

  void compareWithCommandLine(const api::Image& image, const std::string& file, api::Options options,
                              api::Options reading = {}) {
    std::vector<std::string> words{"image", file, "--json", "--out", scratch_.path("map.npy")};
    options.merge(reading);
    for (const auto& option : options) words.push_back("--" + option.first + "=" + option.second);
    const CliResult cli = runCli(words);
    QVERIFY2(cli.status == 0, qPrintable(cli.err));

    const Eigen::VectorXf map = loadNpy(scratch_.path("map.npy")).cast<float>();
    QVERIFY(image.map() == std::vector(map.begin(), map.end()));
    QCOMPARE(std::ssize(image.points()), cli.json["n_points"].toInt());
    QCOMPARE(asText(image.unit()), cli.json["unit"].toString());
    QCOMPARE(asJson(image.notes()), cli.json["notes"].toArray());
    QCOMPARE(asJson(image.warnings()), cli.json["warnings"].toArray());
    const QJsonArray peaks = cli.json["peaks"].toArray();
    QVERIFY(!peaks.empty());
    QCOMPARE(std::ssize(image.peaks()), peaks.size());
    for (int i = 0; i < peaks.size(); ++i) {
      const api::Peak& peak = image.peaks()[i];
      QCOMPARE(asJson(peak.position), peaks[i]["position"]);
      QCOMPARE(peak.value, peaks[i]["value"].toDouble());
      QCOMPARE(peak.time, peaks[i]["time"].toDouble());
      QCOMPARE(asJson(peak.mri), orNull(peaks[i]["mri"]));
      QCOMPARE(asJson(peak.mni), orNull(peaks[i]["mni"]));
      QCOMPARE(asText(peak.region), peaks[i]["region"].toString());
      QCOMPARE(image.confidences().at(i).p.value_or(-1), peaks[i]["p"].toDouble(-1));
      QCOMPARE(image.confidences().at(i).radius95, peaks[i]["radius95"].toDouble());
    }
    QCOMPARE(image.reliable(), cli.json["reliable"].toBool());
  }

 private slots:
  void initTestCase() {
    QCOMPARE(runCli({"simulate", "--out", average_}).status, 0);
    QCOMPARE(runCli({"simulate-scanner", "--seconds", "70", "--out", long_}).status, 0);
  }

  void theVersionIsTheCommandLines() {
    QCOMPARE(runCli({"--version"}).out, asText("Sourcescope " + api::version() + "\n"));
  }

  void aRecordingIsDescribedAsByInfo() {
    for (const std::string& file : {average_, long_}) {
      const api::Recording recording(file);
      const QJsonObject info = runCli({"info", file, "--json"}).json;
      QCOMPARE(recording.samplingRate(), info["sfreq"].toDouble());
      QCOMPARE(asJson(recording.warnings()), info["warnings"].toArray());
      QJsonArray channels;
      for (const api::Channel& channel : recording.channels()) {
        channels.append(QJsonObject{{"name", asText(channel.name)},
                                    {"type", asText(channel.type)},
                                    {"unit", asText(channel.unit)},
                                    {"bad", channel.bad},
                                    {"position", asJson(channel.position)}});
      }
      QJsonArray described;
      for (const auto& entry : info["channels"].toArray()) {
        QJsonObject channel = entry.toObject();
        channel.remove("reference");  // The library's Channel keeps its released members.
        described.append(channel);
      }
      QCOMPARE(channels, described);
      QCOMPARE(std::ssize(recording.conditions()), info["conditions"].toArray().size());
      QCOMPARE(recording.samples(), file == long_ ? 70U * 250 : 0);
    }
    const api::Condition condition = api::Recording(average_).conditions().at(0);
    QCOMPARE(condition.samples, 500U);
    VERIFY_BELOW(std::abs(condition.firstTime + 0.1), 1e-6);
  }

  void oneImageAfterAnotherGivesTheCommandLinesNumbers() {
    api::Recording recording(average_);
    const std::vector<api::Options> steps{
        {},
        {{"method", "dspm"}, {"reg", "0.5"}, {"time", "0.11"}},
        {{"method", "agmn-rug"}, {"grid", "10"}, {"bad", "MEG 001"}, {"bad", "MEG 002"}},
        {{"mri", "template"}, {"grid", "10"}, {"window", "0.08,0.12"}, {"baseline", "-0.05,0"}}};
    for (const api::Options& options : steps)
      compareWithCommandLine(recording.image(options), average_, options);
  }

  void soDoStretchesOfALongFilteredRecording() {
    const api::Options reading{{"lowpass", "30"}, {"channel-type", "EEG 007=misc"}};
    api::Recording recording(long_, reading);
    const std::vector<api::Options> steps{
        {{"grid", "12"}, {"time", "50"}, {"baseline", "1,5"}},
        {{"grid", "12"}, {"time", "50"}, {"baseline", "1,5"}, {"method", "dspm"}},
        {{"grid", "12"}, {"time", "50"}, {"baseline", "2,6"}},
        {{"grid", "12"}, {"time", "20"}}};
    for (const api::Options& options : steps)
      compareWithCommandLine(recording.image(options), long_, options, reading);
  }

  void annotationsMarkChannels() {
    const std::string marks = scratch_.path("marks_raw.fif");
    QCOMPARE(runCli({"preprocess", long_, "--bad", "EEG 007", "--out", marks}).status, 0);
    const api::Options reading{{"annotations", marks}};
    const api::Options options{{"grid", "12"}, {"time", "5"}};
    compareWithCommandLine(api::Recording(long_, reading).image(options), long_, options, reading);
  }

  void thePointsAreInTheMapsOrder() {
    const api::Image image = api::Recording(average_).image();
    const auto strongest = std::ranges::max_element(image.map()) - image.map().begin();
    QVERIFY(image.points().at(strongest) == image.peaks().at(0).position);
  }

  // The grid is made again whenever a stage before it is, so shared points show that those were kept.
  void unchangedStagesAreKept() {
    api::Recording recording(average_);
    const api::Image first = recording.image();
    const api::Image second = recording.image({{"reg", "2"}, {"time", "0.2"}});
    QCOMPARE(&second.points(), &first.points());
    QVERIFY(second.map() != first.map());
    QVERIFY(recording.image({{"grid", "10"}}).points().size() < first.points().size());

    const std::string brief = scratch_.path("brief_raw.fif");
    QCOMPARE(runCli({"simulate-scanner", "--seconds", "20", "--out", brief}).status, 0);
    recording = api::Recording(brief);
    const api::Image early = recording.image({{"grid", "12"}, {"time", "2"}});
    QCOMPARE(&recording.image({{"grid", "12"}, {"time", "9"}}).points(), &early.points());
  }

  void aSavedMapIsTheCommandLines() {
    const api::Image image = api::Recording(average_).image({{"grid", "10"}});
    for (const std::string ending : {".nii.gz", ".npy"}) {
      image.save(scratch_.path("ours" + ending));
      QCOMPARE(runCli({"image", average_, "--grid", "10", "--out", scratch_.path("its" + ending)}).status, 0);
      QVERIFY(readFile(scratch_.path("ours" + ending)) == readFile(scratch_.path("its" + ending)));
    }
    const auto recordOf = [&](const std::string& name) {
      return QJsonDocument::fromJson(readFile(scratch_.path(name + ".npy.settings.json")).c_str()).object();
    };
    for (const char* field : {"saved_by", "inputs", "options", "in_use"}) {
      QVERIFY(recordOf("ours").contains(field));
      QCOMPARE(recordOf("ours").value(field), recordOf("its").value(field));
    }
    VERIFY_CONTAINS(messageOf<api::UsageError>([&] { image.save(scratch_.path("map.doc")); }), ".nii.gz");
    VERIFY_CONTAINS(messageOf<api::InputError>([&] { image.save(scratch_.path("no/map.npy")); }),
                    "no/map.npy");
    std::filesystem::create_hard_link(average_, scratch_.path("input.npy"));
    VERIFY_CONTAINS(messageOf<api::UsageError>([&] { image.save(scratch_.path("input.npy")); }), "input");
  }

  void errorsAreTypedAndLeaveTheRecordingUsable() {
    const std::string foreign = scratch_.write("foreign.fif", std::string(500, 'x'));
    VERIFY_CONTAINS(messageOf<api::InputError>([&] { const api::Recording opened(foreign); }),
                    asText(foreign));
    VERIFY_CONTAINS(messageOf<api::UsageError>([&] {
                      const api::Recording opened(average_, {{"reg", "1"}});
                    }),
                    "image()");
    api::Recording recording(average_);
    const api::Image before = recording.image();
    const std::vector<std::pair<api::Options, const char*>> misuses{
        {{{"out", "map.npy"}}, "no option \"out\""},
        {{{"lowpass", "30"}}, "when the recording is opened"},
        {{{"grid", "fine"}}, "grid"},
        {{{"grid", "5"}, {"grid", "7"}}, "once"},
        {{{"time", "0.1"}, {"window", "0,0.1"}}, "not both"},
        {{{"nasion", "0,90,0"}}, "MRI"},
        {{{"reg", "-1"}}, "reg"}};
    for (const auto& misuse : misuses)
      VERIFY_CONTAINS(messageOf<api::UsageError>([&] { recording.image(misuse.first); }), misuse.second);
    VERIFY_CONTAINS(messageOf<api::InputError>([&] { recording.image({{"time", "99"}}); }), asText(average_));
    QVERIFY(recording.image().map() == before.map());
  }
};

REGISTER_SUITE(LibraryTest);

}  // namespace sourcescope::test

#include "library_test.moc"
