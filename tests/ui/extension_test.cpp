#include <QDoubleSpinBox>
#include <QFileDialog>
#include "core/base/schema.h"
#include "core/study/exports.h"
#include "core/study/options.h"
#include "core/study/session/session_file.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/ui/commands.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

// Each test adds one thing in one declaration, and looks for it in the flags, in a session and in the window.
class ExtensionTest : public QObject {
  Q_OBJECT

  // Its samples are the recording's, times a factor.
  static Step gainStep() {
    struct Settings {
      double factor = 1;
    };
    const auto scaled = [](const Stream& stream, const Settings& settings) {
      Recording recording = loadAll(stream);
      recording.changeSamples([settings](Eigen::MatrixXf& samples) {
        samples.topRows(19) *= static_cast<float>(settings.factor);
      });
      return streamOf(std::move(recording));
    };
    return makeStep<Settings>(
        "gain",
        {declare({.id = "gain", .title = "Gain", .help = "Amplify the EEG", .panel = "preprocess"},
                 values::number(0.1, 10), &Settings::factor)},
        scaled, [](const Settings& settings) { return concat("Amplified ", settings.factor, " times"); });
  }

  // The norm of each point's lead field, to a power.
  static Method sensitivityMethod() {
    const auto solve = [](const MethodInput& input) {
      Eigen::VectorXf map(input.problem.points());
      for (Index i = 0; i < map.size(); ++i)
        map[i] = std::pow(input.problem.field().at(i).norm(),
                          static_cast<float>(input.parameters.value("exponent")));
      return Solution{.map = map};
    };
    return {.id = "sensitivity",
            .title = "Sensitivity",
            .family = "Tests",
            .help = "How well each point is seen.",
            .unit = "ratio",
            .parameters = {{.id = "exponent",
                            .title = "Exponent",
                            .kind = Setting::Kind::Number,
                            .initial = "1",
                            .lowest = 1,
                            .highest = 4}},
            .solve = solve,
            .references = {"The project's own tests."}};
  }

  Scratch scratch_;
  std::string eeg_;
  std::string average_;

 private slots:
  void initTestCase() {
    eeg_ = ClinicalEeg().save(scratch_.path("night.edf"));
    average_ = scratch_.path("demo-ave.fif");
    QCOMPARE(runCommand({"simulate", "--out", average_}).status, 0);
  }

  void aSetting() {
    registerSetting(declare({.id = "model-error",
                             .title = "Model error",
                             .help = "The share of a field's power that the head model gets wrong",
                             .panel = "data"},
                            values::number(0, 100, "%", 0.01), &AnalysisSettings::rules, &Rules::modelError));
    VERIFY_CONTAINS(runCommand({"image", "--help"}).out, "head model gets wrong. Default: 10");
    VERIFY_CONTAINS(runCommand({"image", average_, "--model-error", "101"}).errors, "from 0 to 100");
    const std::string session = scratch_.path("setting.sourcescope");
    QCOMPARE(runCommand({"image", average_, "--grid", "10", "--model-error", "25", "--save-session", session})
                 .status,
             0);
    VERIFY_CONTAINS(readFile(session), R"("model-error": "25")");

    WindowDriver app;
    app.open(session);
    QCOMPARE(app.find<QDoubleSpinBox>("model-error")->text(), "25 %");
    app.type("model-error", "50");
    QCOMPARE(app.result().image().rules.modelError, 0.5);
    QTRY_VERIFY(app.action("Undo")->text().contains("Model error"));
    VERIFY_CONTAINS(asCsv(settingRows(app.result().image(), app.result().panes[0].settings)),
                    "model-error,50 %");
  }

  void aMethod() {
    registerMethod(sensitivityMethod());
    VERIFY_CONTAINS(runCommand({"methods"}).out, "The project's own tests.");
    const std::string session = scratch_.path("method.sourcescope");
    const std::string map = scratch_.path("squared.npy");
    QCOMPARE(runCommand({"image", average_, "--grid", "10", "--method", "sensitivity", "--exponent", "2",
                         "--out", map, "--save-session", session})
                 .status,
             0);
    VERIFY_CONTAINS(readFile(session), R"("exponent": "2")");

    WindowDriver app;
    app.open(session);
    QCOMPARE(app.find<QComboBox>("method")->currentText(), "Sensitivity");
    QCOMPARE(app.find<QDoubleSpinBox>("exponent")->value(), 2.0);
    app.type("exponent", "1");
    VERIFY_BELOW(relativeError(app.result().image().map.cwiseAbs2().cast<double>(), loadNpy(map)), 3e-7);
  }

  void aStep() {
    registerStep(gainStep());
    const std::string louder = scratch_.path("louder.fif");
    QCOMPARE(runCommand({"convert", eeg_, louder, "--gain", "2"}).status, 0);
    VERIFY_BELOW(relativeError(openStream(louder).samples->read(0, 99).topRows(19).cast<double>(),
                               2 * openStream(eeg_).samples->read(0, 99).topRows(19).cast<double>()),
                 1e-7);
    const std::string session = scratch_.path("step.sourcescope");
    VERIFY_CONTAINS(runCommand({"image", eeg_, "--head", "sphere", "--grid", "10", "--time", "42.5", "--gain",
                                "2", "--save-session", session})
                        .out,
                    "Amplified 2 times");
    VERIFY_CONTAINS(readFile(session), R"("gain": "2")");
    VERIFY_CONTAINS(runCommand({"run", session}).out, "Amplified 2 times");

    ReviewDriver app(eeg_);
    app.showAsRecorded();
    app.showTab("reviewPanels", "Preprocess");
    app.type("gain", "3");
    QVERIFY(app.window.sessions().session().review.value_or(Reviewing()).steps == stepsFrom({{"gain", "3"}}));
    app.average("5");
    VERIFY_CONTAINS(join(app.result().image().notes, " "), "Amplified 3 times");
  }

  void aFormat() {
    // A file of it names another recording.
    FileFormat link{.title = "Link", .extensions = {".link"}};
    link.read = [](const Path& path, const Job& job) { return openStream(readFile(path), job); };
    link.write = [](const Export& out) { out.files.add(out.path).append(out.stream.header.name); };
    registerFormat(link);
    VERIFY_CONTAINS(runCommand({"convert", "--help"}).out, ".link");
    const std::string file = scratch_.path("demo.link");
    QCOMPARE(runCommand({"convert", average_, file}).status, 0);
    const std::string session = scratch_.path("format.sourcescope");
    QCOMPARE(runCommand({"image", file, "--grid", "10", "--save-session", session}).status, 0);
    VERIFY_CONTAINS(readFile(session), R"("file": "demo.link")");

    WindowDriver app;
    QStringList filters;
    QTimer::singleShot(0, [&] {
      if (const auto* dialog = app.window.findChild<QFileDialog*>()) filters = dialog->nameFilters();
    });
    app.answers = {asText(session)};
    app.trigger("Open…");
    VERIFY_CONTAINS(filters.join(";"), "*.link");
    QCOMPARE(app.result().image().recording->name, file);
  }
};

REGISTER_SUITE(ExtensionTest);

}  // namespace sourcescope::test

#include "extension_test.moc"
