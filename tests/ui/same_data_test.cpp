#include <sourcescope/sourcescope.h>
#include "core/io/annotations_file.h"
#include "core/simulate/simulation.h"
#include "core/study/reading.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/ui/commands.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

class SameDataTest : public QObject {
  Q_OBJECT

  static std::vector<std::string> withFlags(std::vector<std::string> words, const api::Options& options) {
    for (const auto& [name, text] : options) words.push_back(concat("--", name, "=", text));
    return words;
  }
  static Eigen::MatrixXf samplesIn(const std::string& file) {
    return openRecording(file).conditions.at(0).data;
  }

  Scratch scratch_;
  std::string file_;

 private slots:
  void initTestCase() {
    // As Nihon Kohden's systems write it, with a note's time as an annotation of its own.
    Stream stream = openStream(ClinicalEeg().save(scratch_.path("plain.edf")));
    stream.header.events.insert(stream.header.events.begin(), {0, 0, "+7.000000"});
    saveStream(file_ = scratch_.path("night.edf"), stream);
    QCOMPARE(openStream(file_).header.events.size(), 3);
  }

  void everyCommandThatReadsARecordingTakesEveryDataOption() {
    const std::string session = scratch_.path("every.sourcescope");
    QCOMPARE(
        runCommand({"image", file_, "--head", "sphere", "--grid", "15", "--save-session", session}).status,
        0);
    const std::string fif = scratch_.path("out.fif");
    const std::map<std::string, std::vector<std::string>> needed{
        {"convert", {file_, fif}},
        {"preprocess", {file_, "--out", fif}},
        {"average", {file_, "--out", fif}},
        {"spectrum", {file_, "--channel", "X1"}},
        {"forward", {file_, "--points", "none.tsv", "--out", scratch_.path("gain.npy")}},
        {"coregister", {file_, "--mri", "template"}},
        {"run", {session}},
        {"phantom", {file_, "--bem", "none.fif"}},
        {"simulate", {"--sensors", file_, "--out", fif}},
        {"clean", {file_, "--out", fif, "--channel-type", "X1=ecg"}}};
    int tried = 0;
    for (const cli::Command& command : cli::allCommands()) {
      // `group` takes the annotations that lie beside each of its files.
      if ((!command.takesFile && command.name != "simulate") || command.name == "layout" ||
          command.name == "findings" || command.name == "group")
        continue;
      for (const Option<DataSettings>& option : dataOptions())
        QVERIFY2(std::ranges::count(command.options, option.about.id, &cli::Flag::name) == 1,
                 (command.name + " " + option.about.id).c_str());
      // A flag that was only listed, and not used, would pass without a word.
      std::vector<std::string> words =
          needed.contains(command.name) ? needed.at(command.name) : std::vector{file_};
      words.insert(words.begin(), command.name);
      for (const auto& option : api::Options{
               {"reference", "Nowhere"}, {"layout", "Nowhere.elc"}, {"annotations", "Nowhere.tsv"}}) {
        const CommandResult result = runCommand(withFlags(words, {option}));
        VERIFY_CONTAINS(concat(command.name, " ", result.status, " ", result.errors), command.name + " 1 ");
        VERIFY_CONTAINS(result.errors, option.second);
      }
      ++tried;
    }
    QCOMPARE(tried, 17);
  }

  void theWindowTheCommandsAndTheLibraryAgree() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.fromMenu("X1", "ECG");
    app.model().toggleBad(2);
    app.type("highPass", "1");
    app.showTab("reviewPanels", "Preprocess");
    app.type("resample", "128");
    app.pick("reference", "Average");
    app.model().saveAnnotations(scratch_.path("marks.tsv"));
    app.settle();
    const api::Options options{{"annotations", scratch_.path("marks.tsv")},
                               {"highpass", "1"},
                               {"resample", "128"},
                               {"reference", "average"}};

    const cli::Json info = runCommand(withFlags({"info", file_, "--json"}, options)).json();
    QCOMPARE(runCommand({"info", file_, "--json"}).json()["events"].size(), 2);
    QCOMPARE(app.model().events().events(false).size(), 2);
    api::Recording library(file_, options);
    QVERIFY(library.samplingRate() == 128 && info["sfreq"] == 128 && info["n_times"] == library.samples());
    for (size_t i = 0; i < library.channels().size(); ++i) {
      const api::Channel& channel = library.channels()[i];
      const std::string shown(typeName(app.model().recording()->header().channels[i].type));
      QVERIFY(info["channels"][i]["type"] == channel.type && channel.type == shown);
      QVERIFY(info["channels"][i]["bad"] == channel.bad && channel.bad == (i == 2));
    }

    app.model().exportRecording(scratch_.path("window.fif"), ui::ExportPart::Preprocessed);
    app.settle();
    QCOMPARE(runCommand(withFlags({"convert", file_, scratch_.path("command.fif")}, options)).status, 0);
    QVERIFY(samplesIn(scratch_.path("window.fif")) == samplesIn(scratch_.path("command.fif")));
    app.average("5");
    QCOMPARE(runCommand(withFlags({"average", file_, "--event", "5", "--baseline=-0.2,0", "--out",
                                   scratch_.path("a-ave.fif")},
                                  options))
                 .status,
             0);
    VERIFY_BELOW(
        relativeError(samplesIn(scratch_.path("a-ave.fif")).topRows(19).cast<double>(),
                      app.model().averages()->recording.conditions[0].data.topRows(19).cast<double>()),
        1e-7);

    // The library gives no samples, so its data are compared by their map.
    const api::Options how{{"time", "42.5"}, {"grid", "10"}};
    const std::string session = scratch_.path("spike.sourcescope");
    QCOMPARE(runCommand(withFlags(withFlags({"image", file_, "--out", scratch_.path("map.npy"),
                                             "--save-session", session},
                                            options),
                                  how))
                 .status,
             0);
    const Eigen::VectorXf map = loadNpy(scratch_.path("map.npy")).cast<float>();
    QVERIFY(std::ranges::equal(library.image(how).map(), map));
    WindowDriver later;
    later.open(session);
    QVERIFY(later.result().image().map == map);
  }

  void icaTakesAnOrdinaryEdfFile() {
    const CommandResult result =
        runCommand({"ica", file_, "--highpass", "1", "--head", "sphere", "--ica-components", "3", "--json"});
    QCOMPARE(result.status, 0);
    QCOMPARE(result.json()["components"].size(), 3);
    VERIFY_CONTAINS(result.json()["notes"].dump(), "high-pass 1 Hz");
  }

  void goingBetweenTwoRecordingsKeepsTheHeadAndTheGrid() {
    std::vector<std::string> runs;
    for (const std::uint64_t seed : {1, 2}) {
      Simulation simulation = auditorySimulation();
      simulation.seed = seed;
      saveRecording(runs.emplace_back(scratch_.path(concat("run", seed, "-ave.fif"))), simulate(simulation));
    }
    WindowDriver app;
    app.open(runs[0]);
    const Reconstruction first = app.result().image();
    for (const int run : {1, 0, 1}) {
      app.open(runs[run]);
      const Reconstruction& image = app.result().image();
      // These two are the key of the lead field.
      QVERIFY(image.recording->name == runs[run] && image.head == first.head && image.space == first.space);
      QCOMPARE(image.map == first.map, run == 0);
    }
  }
};

REGISTER_SUITE(SameDataTest);

}  // namespace sourcescope::test

#include "same_data_test.moc"
