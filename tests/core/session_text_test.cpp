#include "core/study/session/session_text.h"
#include "core/numeric/random.h"
#include "core/study/options.h"
#include "core/study/session/command_line.h"
#include "core/study/session/option_texts.h"
#include "core/study/session/session_file.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SessionTextTest : public QObject {
  Q_OBJECT

  // Every option that is not a method's, at a value that is not its default.
  static OptionTexts everyAnalysisOption() {
    return {{"defaults", "1"},
            {"condition", "=1+1"},
            {"channels", "meg"},
            {"bad", "<b>"},
            {"bad", "a \"b\""},
            {"good", "%s"},
            {"baseline", "-0.1,0"},
            {"baseline", "none"},
            {"noise-cov", "/d/n-cov.fif"},
            {"noise-model", "shrunk"},
            {"faulty", "use"},
            {"sensor-group", "left-temporal"},
            {"rank", "60"},
            {"ica-components", "12"},
            {"ica-seed", "2000000"},
            {"ica-remove", "1"},
            {"ica-remove", "11"},
            {"head", "bem"},
            {"origin", "0.1,-2.7,40.3"},
            {"radius", "91.7"},
            {"shell-radii", "0.87,0.92,1"},
            {"shell-conductivities", "0.3,0.01,0.3"},
            {"overlap-fit", "published"},
            {"overlap-correction", "none"},
            {"overlap-kernel", "sun"},
            {"bem", "/d/a.surf"},
            {"bem", "/d/b.surf"},
            {"layers", "3"},
            {"meg-directions", "3"},
            {"bem-conductivities", "0.3,0.02,0.3"},
            {"trans", "/d/t.fif"},
            {"mri", "/d/e/template"},
            {"scalp", "/d/s.fif"},
            {"brain-mask", "/d/мозг.nii"},
            {"fiducials", "/d/f.fif"},
            {"lpa", "-70,1,2"},
            {"nasion", "0,90,3"},
            {"rpa", "70,1,2"},
            {"head-to-mri", "0,1,0,1.5,-1,0,0,2.5,0,0,1,-30.1"},
            {"align", "icp"},
            {"window", "0.08,0.11"},
            {"cov-window", "0,0.3"},
            {"control", "-0.2,-0.01"},
            {"minus", "Left"},
            {"band", "8.5,13"},
            {"taper", "1"},
            {"control-file", "/d/rest.edf"},
            {"power-change", "difference"},
            {"image-of", "power"},
            {"cov-from", "average"},
            {"data-cov", "/d/d-cov.fif"},
            {"control-cov", "/d/c-cov.fif"},
            {"grid", "7.3"},
            {"region", "-1,2,-3,4,-5,6.1"},
            {"limit", "brain"},
            {"points", "/d/p.tsv"},
            {"cortex", "/d/subject"},
            {"vertices", "500"},
            {"fwd", "/d/a-fwd.fif"},
            {"constraint", "loose"},
            {"loose", "0.4"},
            {"atlas", "brodmann"},
            {"grow", "1,2,3,4"},
            {"region-summary", "power"}};
  }

  static Session fullSession() {
    const RecordingFile source{
        "/d/e/night 1.edf",
        {"/d/cap.elc", LengthUnit{}, "ALS", Matching::Order, {{{"X=1", ChannelType::Ecg}}, "uV"}},
        Annotations{{{0.1 + 0.2, 1.0 / 3, "$(x)\n\t'"}}, {{"Fp1"}}}};
    const Steps steps = stepsFrom({{"bad", "O1"},
                                   {"proj-off", "PCA-v1"},
                                   {"remove", "blinks"},
                                   {"remove-component", "3"},
                                   {"interpolate", "yes"},
                                   {"highpass", "0.5"},
                                   {"lowpass", "70"},
                                   {"notch", "50,100"},
                                   {"resample", "128"},
                                   {"reference", "A1"},
                                   {"reference", "A2"}});
    const EpochSettings epochs{
        {"5", "6"}, Interval{-0.1, 0.4}, Interval{-0.1, 0}, true, {{ChannelType::Eeg, 150e-6}},
        true,       {1.25, 30},          Interval{0, 0.4}};
    const scanner::CleaningSettings cleaning{
        {"T3"}, {{"gradient", "on"}}, "R128",     {"ECG", {{0.3, 1.1}}, false},
        "ksvd", {{"bound", "2"}},     "/d/k.json"};
    const ScanSimulation scan{ScanKind::Paper, 3, 20, 500, 60, 2, 4, 0.5, false, 9, 1.5, 0, false, -3, 7};
    const Simulation simulation{
        "helmet-148",
        {{Point(0.01, 0.02, 0.05), Point::UnitY(), 1e-9 * 15, Wave::Sine, 7, 0.2, -0.5}},
        true,
        std::nullopt,
        5,
        0.1,
        9,
        10,
        20,
        500};
    const AnalysisSettings settings = settingsFrom(analysisOptions(), everyAnalysisOption());
    return {
        Imaging{
            Recipe{
                source, {}, cleaning, steps, DataPart::Marked, ExcerptTimes::of({.time = 3}), {1, 2}, epochs},
            simulation,
            true,
            settings,
            {.noiseFile = "/d/old-cov.fif", .time = 0.1},
            {{{"lcmv", {{"reg", "0.07"}}}, Show::Bias}, {{"mne"}}},
            Point(0, 0.5, 0.25),
            Point::UnitZ()},
        Reviewing{source, MontageKind::Custom, "Fp1-F7\n\nECG", steps, epochs},
        CleaningSetup{scan, cleaning, "/d/truth.fif"},
        {{"threshold", "0.3"}},
        {{"/d/e/night 1.edf", 5'000'000'000, 1'700'000'000'123'456'789, 0xFFFFFFFF}}};
  }

 private slots:
  void everySettingComesBack() {
    const Session session = fullSession();
    const std::string text = formatSession(session, "/d/e");
    QVERIFY(parseSession(text, "/d/e") == session);
    VERIFY_CONTAINS(text, R"("file": "night 1.edf")");
    VERIFY_CONTAINS(text, R"("noise-cov": "../n-cov.fif")");
    VERIFY_CONTAINS(text, R"("mri": "./template")");
    QVERIFY(text.find("\"/d") == std::string::npos);
    QCOMPARE(pathsOf(parseSession(text, "/x/y")).front(), "/x/y/night 1.edf");
  }

  // An option that is added to the command line has to reach the session too.
  void noOptionIsForgotten() {
    const OptionTexts texts = everyAnalysisOption();
    QVERIFY(optionsOf(settingsFrom(analysisOptions(), texts)) == texts);
    for (const auto& option : analysisOptions()) {
      const std::string& name = option.about.id;
      if (option.about.placeholder == "VALUE" || name == "method" || name == "time" ||
          name == "conductivities")
        continue;
      QVERIFY2(std::ranges::count(texts, name, &OptionTexts::value_type::first) > 0, name.c_str());
    }
  }

  void lengthsComeBackToTheLastBitOrItsNeighbour() {
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
      const Point typed = (1e4 * random.inBall()).array().round() / 100 * kMillimetre;
      const Point computed = 0.1 * random.inBall();
      const auto back = [](const Point& point) {
        return settingsFrom(resolutionOptions(), kernelOptionsOf(point, {})).position.value_or(Point::Zero());
      };
      QVERIFY(back(typed) == typed);
      VERIFY_BELOW((back(computed) - computed).norm(), 3e-17);
    }
  }

  void faultsAreNamed() {
    const std::string text = formatSession(fullSession(), "/d/e");
    const auto with = [&](const char* from, const char* to) {
      return parseSession(asText(text).replace(from, to).toStdString(), "/d");
    };
    VERIFY_REFUSED(with("\"version\": 2", "\"version\": 3, \"new\": 1"), "newer Sourcescope");
    VERIFY_REFUSED(with("sourcescope-session", "sourcescope-lesson"), "not a Sourcescope session");
    VERIFY_REFUSED(with("\"grid\"", "\"gird\""), "no option \"gird\"");
    VERIFY_REFUSED(with("\"preprocess\"", "\"preproces\""), "no key \"preproces\"");
    VERIFY_REFUSED(with("\"7.3\"", "\"0\""), "grid");
    VERIFY_REFUSED(with("\"0.07\"", "\"much\""), "much");
    VERIFY_REFUSED(parseSession(text.substr(0, text.size() / 2), "/d"), "cannot be used");
    for (size_t length = text.size() / 2; length < text.size() / 2 + 40; ++length) {
      VERIFY_REFUSED(parseSession(text.substr(0, length), "/d"), "Its JSON ends early, in line");
    }
    VERIFY_REFUSED(with("\"version\": 2", "\"version\": 2,"), "such as a missing or extra comma");
    Session latin = fullSession();
    latin.marks[0].path = "/d/caf\xe9.edf";
    VERIFY_REFUSED(formatSession(latin, "/d"), "UTF-8");
  }

  void filesAreFollowedAndTheirChangesNoticed() {
    const Scratch scratch;
    std::filesystem::create_directories(scratch.path("old"));
    const std::vector files{scratch.write("old/a.vhdr", "header"), scratch.write("old/a.eeg", "samples"),
                            scratch.write("old/cap.elc", "cap")};
    Session session{.review = Reviewing{{files[0], {files[2]}}}};
    markFiles(session, {files[1]});
    QVERIFY(!messageOf<UsageError>([&] { saveSession(files[1], session); }).empty());
    std::filesystem::rename(scratch.path("old"), scratch.path("new"));
    QCOMPARE(missingFiles(session).size(), 2U);
    relocateFile(session, files[0], scratch.path("new/a.vhdr"));
    QVERIFY(missingFiles(session).empty());
    const auto rewrite = [&](const char* content, int hours) {
      const std::string path = scratch.write("new/a.eeg", content);
      std::filesystem::last_write_time(path,
                                       std::filesystem::last_write_time(path) + std::chrono::hours(hours));
      return join(changedFiles(session, {scratch.path("new")}), "\n");
    };
    QCOMPARE(rewrite("samples", 1), "");
    VERIFY_CONTAINS(rewrite("sampleS", 2), "new/a.eeg has changed");
  }

  void aShellReadsEveryWordBack() {
    Random random(2);
    const QString letters = "a '\"\\$`()*?~!#;&|<>{}[]%=-\n\tж脳";
    QStringList words{"", "$(touch x)", "=1+1", "%s", "plain"};
    while (words.size() < 200) {
      QString& word = words.emplace_back();
      while (random.uniform() < 0.85)
        word += letters[static_cast<int>(random.uniform() * static_cast<double>(letters.size()))];
    }
    std::string command = R"(printf '%s\0')";
    for (const QString& word : words) command += " " + shellWord(word.toStdString());
    const Scratch scratch;
    QProcess shell;
    shell.setWorkingDirectory(asText(scratch.path("")));
    shell.start("sh", {asText(scratch.write("script", command))});
    QVERIFY(shell.waitForFinished());
    QCOMPARE(QString::fromUtf8(shell.readAllStandardOutput().replace('\0', '\1')), words.join('\1') + '\1');
    QCOMPARE(shellWord("plain"), "plain");
  }
};

REGISTER_SUITE(SessionTextTest);

}  // namespace sourcescope::test

#include "session_text_test.moc"
