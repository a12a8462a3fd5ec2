#include <QtTest>

#include "core/cohort/subject_table.h"
#include "core/io/volume_file.h"
#include "core/preprocess/steps.h"
#include "tests/support/simulated_study.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

CliResult runGroupCommand(const std::string& path, std::vector<std::string> options) {
  options.insert(options.begin(), {"group", path, "--json"});
  return runCli(options);
}

CliResult contrastAtSensors(const std::string& path, std::vector<std::string> options = {}) {
  options.insert(options.end(), {"--condition=A", "--minus=B", "--window=0.07,0.13", "--space=sensors"});
  return runGroupCommand(path, options);
}

// Ten trials each of A and B, one a second.
Stream continuousRun(std::uint64_t seed, double effect) {
  Recording recording = simulatedSubject({.seed = seed, .effect = effect, .trials = {1'000'000, 1'000'000}});
  const std::vector<Evoked> shapes = recording.conditions;
  Eigen::MatrixXf samples =
      0.3F * shapes[1].data.cwiseAbs().maxCoeff() * Random(seed).normals(64, 4200).cast<float>();
  for (Index trial = 0; trial < 20; ++trial) {
    const Evoked& shape = shapes.at(trial % 2);
    samples.middleCols(200 * trial + 40, shape.data.cols()) += shape.data;
    recording.events.push_back({static_cast<double>(trial) + 0.5, 0, shape.name});
  }
  recording.continuous = true;
  recording.conditions = {{"", 1, 0, samples}};
  return streamOf(std::move(recording));
}

// Eight subjects with two runs each, of whom the last four are patients with a greater effect.
std::string writeBidsTree(const Scratch& scratch) {
  std::string root = scratch.path("bids");
  std::string table = "participant_id\tgroup\tage\n";
  for (std::uint64_t number = 1; number <= 8; ++number) {
    const std::string label = concat("sub-0", number);
    std::filesystem::create_directories(concat(root, "/", label, "/eeg"));
    for (std::uint64_t run = 1; run <= 2; ++run)
      saveStream(concat(root, "/", label, "/eeg/", label, "_task-tone_run-", run, "_eeg.fif"),
                 continuousRun(10 * number + run, number > 4 ? 2 : 1));
    table += concat(label, number > 4 ? "\tpatient\t" : "\tcontrol\t",
                    number == 2 ? "n/a" : concat(20 + number), "\n");
  }
  writeFile(root + "/participants.tsv", table);
  writeFile(root + "/dataset_description.json", "{}");
  return root;
}

class GroupCommandTest : public QObject {
  Q_OBJECT

 private slots:
  void theN400IsSignificantAtTheSensors() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    const CliResult result = runGroupCommand(
        sharedData("real/n400"),
        {"--condition", "Violation", "--minus", "Control", "--window=0.35,0.6", "--space", "sensors"});
    QCOMPARE(result.json["subjects"].toInt(), 26);
    // MNE-Python gives 0.02.
    VERIFY_BELOW(std::abs(result.json["clusters"][0]["p"].toDouble() - 0.02), 0.01);
    // From 400 to 600 ms the data's description gives a t of −3.2 at Cz.
    runGroupCommand(sharedData("real/n400"), {"--condition=2", "--minus=1", "--window=0.4,0.6",
                                              "--space=sensors", "--out", scratch.path("t.npy")});
    const auto cz = result.json["channels"].toVariant().toStringList().indexOf("Cz");
    VERIFY_BELOW(std::abs(loadNpy(scratch.path("t.npy"))(cz) + 3.2), 0.1);
    QVERIFY(result.json["clusters"][0]["channels"].toArray().contains("Cz"));
    VERIFY_CONTAINS(result.json["summary"].toString(),
                    "does not tell where or when an effect begins and ends");
  }

  void theMapHasTheClustersPeakAtItsMniCoordinates() {
    const Scratch scratch;
    const CliResult result = runGroupCommand(
        writeStudy(scratch, 8),
        {"--condition=A", "--minus=B", "--window=0.07,0.13", "--grid=10", "--out", scratch.path("t.nii.gz"),
         "--regions-csv", scratch.path("regions.csv"), "--methods-out", scratch.path("methods.txt")});
    const QJsonValue cluster = result.json["clusters"][0];
    const Volume map = openVolume(scratch.path("t.nii.gz")).volume;
    QCOMPARE(map.values.at(map.nearest(map.toWorld.inverse() * pointFrom(cluster["mni"])).value_or(0)),
             static_cast<float>(cluster["t"].toDouble()));
    QVERIFY(pointFrom(cluster["mni"]).x() < -0.03);
    for (const char* part : {"Simulated data of 8 subjects", "sLORETA (Pascual-Marqui 2002)",
                             "all 128 sign flips", "Maris E, Oostenveld R (2007)"})
      VERIFY_CONTAINS(readFile(scratch.path("methods.txt")), part);
    // Only A has a response on the left, and neither has one before the event.
    std::map<std::string, double> sums;
    for (const std::string& line : split(readFile(scratch.path("regions.csv")), '\n')) {
      const std::vector<std::string> cells = split(line, ',');
      if (cells.size() > 4 && cells[2] == "Precentral_L")
        sums[concat(cells[1], " ", formatNumber(parseNumber(cells[3]).value_or(0), 3))] +=
            parseNumber(cells[4]).value_or(0);
    }
    QCOMPARE(sums.size(), 2 * 110);
    VERIFY_BELOW(std::max(sums["B 0.1"], std::abs(sums["A -0.1"])) / sums["A 0.1"], 0.1);
  }

  void subjectsThatDifferAreHandledOrNamed() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 12, [](int number) {
      Recording recording = simulatedSubject({.seed = static_cast<std::uint64_t>(number),
                                              .trials = {4000, 4000},
                                              .rate = number == 2 ? 500.0 : 200.0});
      if (number == 3) {
        recording.channels.erase(recording.channels.begin(), recording.channels.begin() + 3);
        for (Evoked& condition : recording.conditions) condition.data = condition.data.bottomRows(61).eval();
      }
      if (number == 4) recording.conditions.pop_back();
      if (number == 5) std::ranges::reverse(recording.conditions);
      if (number == 6)
        recording.changeSamples([](Eigen::MatrixXf& samples) { samples = samples.leftCols(70).eval(); });
      if (number == 7) recording.conditions[0].data.row(20).setConstant(std::nanf(""));
      return recording;
    });
    writeFile(folder + "/sub-08-ave.fif", "This is no recording.");
    const CliResult result = contrastAtSensors(folder, {"--leave-out=12"});
    QCOMPARE(result.json["subjects"].toInt(), 8);
    // A subject's name is no export, though the option's name ends like one.
    QVERIFY(!std::filesystem::exists("12.settings.json"));
    for (const char* part :
         {"Left out: sub-04. It has no condition \"B\"", "Left out: sub-06. Its data run from",
          "Left out: sub-08", "sub-02: It has 500 samples a second", "sub-03: At the sensors, rebuilt"})
      VERIFY_CONTAINS(result.err, part);
    // Those that are used all give the effect, which has next to no noise.
    const QJsonArray values = result.json["clusters"][0]["values"].toArray();
    QCOMPARE(values.size(), 8);
    for (const auto value : values) VERIFY_BELOW(std::abs(value.toDouble() / values[0].toDouble() - 1), 0.15);
    const CliResult sources = runGroupCommand(
        folder, {"--condition=A", "--minus=B", "--window=0.07,0.13", "--grid=10", "--over-time"});
    QCOMPARE(sources.json["subjects"].toInt(), 8);
    VERIFY_CONTAINS(sources.json["quality"][6]["reason"].toString(), "NaN");
  }

  void aBidsTreeGoesFromRunsToDerivatives() {
    const Scratch scratch;
    const std::string root = writeBidsTree(scratch);
    const std::string kept = root + "/derivatives/sourcescope";
    const std::vector<std::string> options{
        "--condition=A", "--minus=B",         "--window=0.07,0.13",
        "--grid=10",     "--epoch=-0.3,0.25", "--lowpass=40",
        "--bad=EEG 005", "--interpolate",     "--groups=group=patient,control"};
    const auto runWith = [&](std::vector<std::string> more) {
      more.insert(more.end(), options.begin(), options.end());
      return runGroupCommand(root, more);
    };
    const CliResult plain =
        runWith({"--out", scratch.path("plain.npy"), "--save-session", scratch.path("a.sourcescope")});
    QCOMPARE(plain.json["quality"][0]["trials"]["A"]["kept"].toInt(), 20);
    QCOMPARE(plain.json["quality"][0]["bad_channels"], QJsonArray{"EEG 005"});
    QCOMPARE(plain.json["clusters"][0]["p"].toDouble(), 2.0 / 70);
    QCOMPARE(runGroupCommand(scratch.path("a.sourcescope"), {}).json["clusters"], plain.json["clusters"]);

    QCOMPARE(runWith({"--derivatives", kept, "--prepare=sub-01"}).status, 0);
    const auto writtenAt = [&](const char* subject) {
      return std::filesystem::last_write_time(
          concat(kept, "/.sourcescope/", subject, "/values-AMinusBBygroup.npy"));
    };
    const auto first = writtenAt("sub-01");
    const CliResult derived = runWith({"--derivatives", kept, "--out", scratch.path("derived.npy")});
    QCOMPARE(derived.json["subjects"].toInt(), 8);
    VERIFY_BELOW(relativeError(loadNpy(scratch.path("derived.npy")), loadNpy(scratch.path("plain.npy"))),
                 1e-6);
    QVERIFY(QFile::exists(
        asText(kept + "/sub-08/eeg/sub-08_space-MNIColin27_stat-effect_desc-AMinusBBygroup_statmap.nii.gz")));
    // A subject is done again when a sidecar appears, or when what was kept of it is damaged.
    const auto second = writtenAt("sub-02");
    writeFile(root + "/sub-02/eeg/sub-02_task-tone_channels.tsv", "name\tstatus\nEEG 009\tbad\n");
    writeFile(kept + "/sub-03/eeg/sub-03_desc-averages_ave.fif", "cut");
    const CliResult again = runWith({"--derivatives", kept});
    QCOMPARE(again.json["quality"][1]["bad_channels"], (QJsonArray{"EEG 005", "EEG 009"}));
    QCOMPARE(again.json["quality"][2], derived.json["quality"][2]);
    QVERIFY(writtenAt("sub-01") == first && writtenAt("sub-02") != second);

    // As for `image`, the first event is the condition, and the one that is subtracted is averaged too.
    QCOMPARE(runGroupCommand(root, {"--event=B", "--minus=A", "--space=sensors"}).json["clusters"],
             runGroupCommand(root, {"--condition=B", "--minus=A", "--space=sensors"}).json["clusters"]);
    VERIFY_CONTAINS(contrastAtSensors(root, {"--correlate=age"}).err, "Left out: sub-02. It has no age.");
    VERIFY_CONTAINS(contrastAtSensors(root, {"--groups=age"}).err, "Name two of them");
  }

  void theMethodAndItsParametersReachSessionsAndKeptWork() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 3);
    const std::string session = scratch.path("a.sourcescope");
    const auto effectOf = [&](const std::string& path, std::vector<std::string> options) {
      options.insert(options.end(), {"--effect-out", scratch.path("effect.npy")});
      if (path == folder) options.insert(options.end(), {"--condition=A", "--minus=B", "--grid=12"});
      return runGroupCommand(path, options).status == 0 ? loadNpy(scratch.path("effect.npy"))
                                                        : throw std::runtime_error("It failed.");
    };
    for (const char* option : {"--seed=1", "--reg=2", "--method=mne", "--method=dspm"}) {
      const Eigen::MatrixXd fresh = effectOf(folder, {option, "--save-session", session});
      QCOMPARE(effectOf(session, {}), fresh);
      VERIFY_BELOW(relativeError(effectOf(folder, {option, "--derivatives", scratch.path("kept")}), fresh),
                   1e-6);
    }
    // Only a shorthand for other options may go unstored.
    for (const Option<GroupSettings>& option : groupOptions())
      QVERIFY2(option.texts || option.about.id == "conductivities", option.about.id.c_str());
  }

  void whatIsNoSubjectOrDidNotHappenIsNotCounted() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 4);
    writeFile(folder + "/participants.tsv", "participant_id\tkind\n1\tx\n2\ty\n3\ty\n4\tx\n");
    const CliResult first = contrastAtSensors(
        folder, {"--groups=kind=y,x", "--reject=eeg=1e-9", "--average-out", folder + "/grand-ave.fif",
                 "--derivatives", scratch.path("kept"), "--desc=one"});
    VERIFY_CONTAINS(first.err, "The file holds averages");
    QVERIFY(!QJsonDocument(first.json).toJson().contains("were rejected"));
    const Evoked mean = openRecording(folder + "/grand-ave.fif").conditions.at(3);
    QCOMPARE(mean.name, "y: A");
    Eigen::MatrixXd wanted =
        (simulatedSubject({.seed = 2}).conditions[0].data + simulatedSubject({.seed = 3}).conditions[0].data)
            .cast<double>() /
        2;
    wanted.colwise() -= Eigen::VectorXd(wanted.leftCols(61).rowwise().mean());
    VERIFY_BELOW(relativeError(mean.data.cast<double>(), wanted), 1e-6);

    const std::string map = scratch.path("kept/sub-01/eeg/sub-01_stat-effect_desc-one_statmap.tsv");
    QVERIFY(std::filesystem::exists(map));
    std::filesystem::copy_file(folder + "/sub-04-ave.fif", folder + "/copy-ave.fif");
    const CliResult second =
        contrastAtSensors(folder, {"--leave-out=1", "--derivatives", scratch.path("kept"), "--desc=one"});
    QCOMPARE(second.json["subjects"].toInt(), 4);
    VERIFY_CONTAINS(second.err, "like the others: copy-ave.fif");
    VERIFY_CONTAINS(second.err, "sub-04: Its data are the same as those of copy");
    QVERIFY(!std::filesystem::exists(map));

    writeFile(scratch.path("twice.csv"), "subject,score\n1,1\n1,20\n");
    VERIFY_CONTAINS(contrastAtSensors(folder, {"--table", scratch.path("twice.csv")}).err,
                    "Line 3: The score of 1 is 20, but 1 in line 2");
    VERIFY_CONTAINS(contrastAtSensors(folder, {"--output=x"}).err, "has no parameter output");
  }

  void runsAreWeightedByTheirTrialsAndSessionsKeptApart() {
    const Scratch scratch;
    for (std::uint64_t number = 1; number <= 2; ++number) {
      for (const auto& [name, effect, trials] :
           {std::tuple("pre_run-1", 1.0, 1000000), std::tuple("pre_run-2", 5.0, 3000000),
            std::tuple("post", 1.0, 1000000)})
        saveRecording(scratch.path(concat("sub-", number, "_ses-", name, "_ave.fif")),
                      simulatedSubject({number, effect, {trials, trials}}));
    }
    const auto effectOf = [&](const std::string& first, const std::string& second) {
      runGroupCommand(scratch.path(""), {"--condition", first, "--minus", second, "--space=sensors",
                                         "--time=0.1", "--effect-out", scratch.path("e.npy")});
      return loadNpy(scratch.path("e.npy"));
    };
    const Eigen::MatrixXd once = effectOf("ses-post/A", "ses-post/B");
    VERIFY_BELOW(relativeError(effectOf("ses-pre/A", "ses-post/A"), 3 * once), 5e-3);
    VERIFY_BELOW(relativeError(effectOf("A", "B"), 17.0 / 5 * once), 5e-3);
  }

  void ownFilesAreFoundByConventionOrInATable() {
    const Scratch scratch;
    for (const char* name :
         {"b/dataset_description.json", "b/sub-01/meg/sub-01_task-x_meg.fif",
          "b/sub-01/meg/sub-01_task-noise_meg.fif", "b/sub-01/anat/sub-01_T1w.nii.gz",
          "b/sub-01/meg/sub-01_task-x_trans.fif", "b/sub-02/ses-a/meg/sub-02_ses-a_task-x_meg.fif",
          "b/sub-emptyroom/meg/sub-emptyroom_task-noise_meg.fif",
          "b/derivatives/freesurfer/sub-02/mri/T1.mgz", "b/sourcedata/x.edf", "b/sub-03/eeg/sub-03_eeg.vhdr",
          "b/sub-03/eeg/sub-03_eeg.eeg"}) {
      std::filesystem::create_directories(Path(scratch.path(name)).parent_path());
      writeFile(scratch.path(name), "{}");
    }
    writeFile(scratch.path("b/sub-02/ses-a/meg/sub-02_ses-a_task-x_meg.json"),
              R"({"AssociatedEmptyRoom": "bids::sub-emptyroom/meg/sub-emptyroom_task-noise_meg.fif"})");
    const std::string table = scratch.write(
        "own.csv", "Subject;Layout;Bad;Include;Hand\n3;caps/3.elc;\"Fp1, EEG 2\";no;left\n9;;;;\n");
    const CliResult result = runGroupCommand(scratch.path("b"), {"--list", "--table", table});
    const QJsonValue subjects = result.json["subjects"];
    QCOMPARE(subjects.toArray().size(), 3);
    for (const auto& [subject, option, file] :
         {std::tuple(0, "mri", "b/sub-01/anat/sub-01_T1w.nii.gz"),
          std::tuple(0, "trans", "b/sub-01/meg/sub-01_task-x_trans.fif"),
          std::tuple(0, "noise-cov", "b/sub-01/meg/sub-01_task-noise_meg.fif"),
          std::tuple(1, "mri", "b/derivatives/freesurfer/sub-02"),
          std::tuple(1, "noise-cov", "b/sub-emptyroom/meg/sub-emptyroom_task-noise_meg.fif"),
          std::tuple(2, "layout", "caps/3.elc")}) {
      QCOMPARE(subjects[subject]["own"][option][0].toString(), asText(scratch.path(file)));
      QCOMPARE(subjects[subject]["runs"].toArray().size(), 1);
    }
    QCOMPARE(subjects[2]["own"]["bad"], (QJsonArray{"Fp1", "EEG 2"}));
    QCOMPARE(subjects[2]["traits"]["Hand"], "left");
    QCOMPARE(subjects[2]["included"], false);
    VERIFY_CONTAINS(result.err, "The study has no 9");
    VERIFY_REFUSED(openSubjectTable(scratch.write("a.tsv", "subject\t--highpass\n1\tmuch\n")),
                   "a.tsv: Line 2");
    VERIFY_REFUSED(openSubjectTable(scratch.write("b.tsv", "subject\t--window\n1\t0,1\n")),
                   "no option in which subjects may differ");
  }

  void mistakesAreRefusedAndInputsSpared() {
    const Scratch scratch;
    const std::string folder = writeStudy(scratch, 2);
    const std::string before = readFile(folder + "/sub-01-ave.fif");
    for (const auto& [option, status, message] : std::vector<std::tuple<std::string, int, std::string>>{
             {"--out=" + scratch.path("t.nii.gz"), 2, "must end in .npy"},
             {"--average-out=" + folder + "/sub-01-ave.fif", 2, "sub-01-ave.fif"},
             {"--band=8,13", 2, "Power is compared at the sources"},
             {"--groups=sex", 1, "No subject has a column"},
             {"--leave-out=sub-02", 1, "at least 2 subjects"},
             {"--leave-out=nobody", 1, "no subject"}}) {
      const CliResult result = contrastAtSensors(folder, {option});
      QCOMPARE(result.status, status);
      VERIFY_CONTAINS(result.err, message);
    }
    QCOMPARE(readFile(folder + "/sub-01-ave.fif"), before);
    VERIFY_CONTAINS(contrastAtSensors(folder).err, "nothing can be significant");
    VERIFY_CONTAINS(runGroupCommand(folder, {"--method=dipole", "--grid=20"}).err, "not one linear filter");
  }
};

REGISTER_SUITE(GroupCommandTest);

}  // namespace

}  // namespace sourcescope::test

#include "group_command_test.moc"
