#include <sys/file.h>
#include <sys/stat.h>

#include "core/io/output.h"
#include "core/simulate/simulation.h"
#include "tests/support/ball_surfaces.h"
#include "tests/support/head_volume.h"
#include "tests/support/limited_process.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Whatever happens during a write, the old file stays whole; and no input is ever written.
class OutputsTest : public QObject {
  Q_OBJECT

  static constexpr std::array kEndings{".fif", ".fif.gz", ".vhdr", ".edf", ".bdf", ".csv", ".tsv", ".npy"};

  // A recording, and an older and shorter output of every format.
  static void prepare(const Scratch& scratch) {
    saveStream(scratch.path("in.fif"), streamOf(randomRecording(1, 5000, 100)));
    for (const char* ending : kEndings)
      saveStream(scratch.path(concat("old", ending)), streamOf(randomRecording(2, 100, 100)));
  }

  static void verifyUnchanged(const Scratch& scratch, const std::string& command,
                              const Conditions& conditions, int status, const std::string& cause) {
    const auto before = contentsOf(scratch.path(""));
    const CliResult result = runCliIn(scratch.path(""), splitOnSpace(command), conditions);
    VERIFY_CONTAINS(asText(command) + ": " + result.err, cause);
    QCOMPARE(result.status, status);
    QVERIFY2(contentsOf(scratch.path("")) == before, command.c_str());
  }

  // Whether a file that it has open for writing, in that folder, has content.
  static bool isWriting(const QProcess& process, const std::string& folder) {
    std::error_code gone;
    for (std::filesystem::directory_iterator entry(concat("/proc/", process.processId(), "/fd"), gone), end;
         entry != end; entry.increment(gone)) {
      const bool inFolder = std::filesystem::read_symlink(*entry, gone).string().starts_with(folder);
      const auto size = std::filesystem::file_size(*entry, gone);
      if (inFolder && !gone && size > 100'000) return true;
    }
    return false;
  }

 private slots:
  // The limit lets BrainVision's two text files through, and stops its samples.
  void aFullDiskLeavesTheOldFiles() {
    const Scratch scratch;
    prepare(scratch);
    for (const char* ending : kEndings) {
      for (const char* name : {"old", "new"})
        verifyUnchanged(scratch, concat("convert in.fif ", name, ending), {.fileBytes = 4096}, 1,
                        "File too large");
    }
    saveRecording(scratch.path("a-ave.fif"), auditoryDemo());
    (void)scratch.write("old.nii.gz", "old");
    for (const char* command : {"simulate --out old.fif", "image a-ave.fif --grid 20 --out old.nii.gz",
                                "image a-ave.fif --grid 20 --peaks-csv old.csv",
                                "simulate-scanner --seconds 20 --out old.vhdr --beats-out old.csv"}) {
      verifyUnchanged(scratch, command, {.fileBytes = 40}, 1, "File too large");
    }
  }

  void aReadOnlyFolderLeavesTheOldFiles() {
    const Scratch scratch;
    prepare(scratch);
    QCOMPARE(chmod(scratch.path("").c_str(), 0555), 0);
    for (const char* ending : kEndings)
      verifyUnchanged(scratch, concat("convert in.fif old", ending), {.unprivileged = true}, 1,
                      "Permission denied");
    QCOMPARE(chmod(scratch.path("").c_str(), 0755), 0);
  }

  // The input has a pause of weeks, so the writing is far from its end when it is seen.
  void aKillLeavesTheOldFilesAndNothingElse() {
    const Scratch scratch;
    prepare(scratch);
    const auto record = [](std::string start) {
      start.resize(16);
      return std::string(8, '\1') + start;
    };
    const Scratch elsewhere;
    const std::string endless =
        elsewhere.write("a.edf", EdfFile{{{}, {"EDF Annotations", "", 8}},
                                         record("+0\x14\x14") + record("+2000000\x14\x14"),
                                         "2",
                                         "0.004",
                                         "EDF+D"}
                                     .bytes());
    const auto before = contentsOf(scratch.path(""));
    for (const char* out : {"old.fif", "old.fif.gz", "old.vhdr", "old.csv", "new.vhdr"}) {
      QProcess process;
      startCli(process, scratch.path(""), {"convert", endless, out});
      while (!isWriting(process, std::filesystem::canonical(scratch.path("")))) {
        QVERIFY2(!process.waitForFinished(1), process.readAllStandardError());
      }
      process.kill();
      process.waitForFinished(-1);
      QCOMPARE(process.exitStatus(), QProcess::CrashExit);
      QVERIFY2(contentsOf(scratch.path("")) == before, out);
    }
  }

  // Such parts are left by a kill on a file system that has no nameless files.
  void abandonedPartsAreRemoved() {
    const Scratch scratch;
    for (const char* name : {".sourcescope-1-1.part", ".sourcescope-2-1.part", "theirs.part"}) {
      std::filesystem::last_write_time(scratch.write(name, "x"),
                                       std::filesystem::file_time_type::clock::now() - std::chrono::hours(2));
    }
    (void)scratch.write(".sourcescope-3-1.part", "recent");
    QFile inUse(asText(scratch.path(".sourcescope-2-1.part")));
    QVERIFY(inUse.open(QIODevice::ReadOnly) && flock(inUse.handle(), LOCK_EX) == 0);
    writeFile(scratch.path("a.csv"), "new");
    QCOMPARE(scratch.files(),
             (QStringList{".sourcescope-2-1.part", ".sourcescope-3-1.part", "a.csv", "theirs.part"}));
  }

  void aSetIsTakenBackWhenItsLastFileFails() {
    const Scratch scratch;
    OutputSet files({});
    for (const char* name : {"a.vhdr", "a.vmrk", "a.eeg"}) files.add(scratch.path(name)).append("new");
    (void)scratch.write("a.eeg", "old");
    std::filesystem::create_directory(scratch.path("a.vhdr"));
    VERIFY_REFUSED(files.commit(), "a.vhdr: The file cannot be written");
    QCOMPARE(scratch.files(), QStringList{"a.eeg"});
    COMPARE_TEXT(readFile(scratch.path("a.eeg")), "old");
  }

  void replacingKeepsPermissionsAndSparesPipes() {
    const Scratch scratch;
    const auto mine = std::filesystem::perms::owner_read | std::filesystem::perms::owner_write;
    std::filesystem::permissions(scratch.write("a.csv", "old"), mine);
    writeFile(scratch.path("a.csv"), "new");
    COMPARE_TEXT(readFile(scratch.path("a.csv")), "new");
    QVERIFY(std::filesystem::status(scratch.path("a.csv")).permissions() == mine);
    QCOMPARE(scratch.files(), QStringList{"a.csv"});
    QCOMPARE(mkfifo(scratch.path("pipe.csv").c_str(), 0600), 0);
    VERIFY_REFUSED(writeFile(scratch.path("pipe.csv"), "new"), "pipe or a device");
    QVERIFY(std::filesystem::is_fifo(scratch.path("pipe.csv")));
  }

  // The recordings are named by their .vhdr, and each output is a hard or a symbolic link to the .eeg.
  void noCommandWritesOverAnInput() {
    const Scratch scratch;
    QCOMPARE(runCliIn(scratch.path(""), splitOnSpace("simulate-scanner --seconds 20 --out a.vhdr")).status,
             0);
    (void)scratch.write("points.tsv", "0 0 60\n");
    (void)scratch.write("head.nii", asNifti(simulatedHead({5, 5, 5}, {44, 52, 48})));
    const WithoutTemplate noTemplate;
    const std::string image = "image a.vhdr --time 1 --grid 30 ";
    QCOMPARE(runCliIn(scratch.path(""), splitOnSpace(image + "--out first.npy")).status, 0);
    const std::vector<std::pair<std::string, std::string>> commands{
        {"convert a.vhdr", ".edf"},
        {"preprocess a.vhdr --out", ".fif"},
        {"average a.vhdr --out", "-ave.fif"},
        {"spectrum a.vhdr --channel ECG --morlet 10 --out", ".npy"},
        {"forward a.vhdr --points points.tsv --out", ".npy"},
        {image + "--out", ".nii"},
        {image + "--peaks-csv", ".csv"},
        {image + "--courses-csv", ".csv"},
        {"resolution a.vhdr --time 1 --grid 30 --out", ".npy"},
        {"ica a.vhdr --ica-components 2 --write traces --out", ".npy"},
        {"coregister a.vhdr --mri head.nii --out", "-trans.fif"},
        {"simulate --sensors a.vhdr --out", "-ave.fif"},
        {"clean a.vhdr --out", ".fif"},
        {"run first.npy.settings.json --out", ".npy"},
        {"clean a.vhdr --out b.fif --beats-out", ".txt"}};
    bool hard = false;
    for (const auto& [command, ending] : commands) {
      const Path link = scratch.path("link" + ending);
      hard = !hard;
      hard ? create_hard_link(scratch.path("a.eeg"), link) : create_symlink("a.eeg", link);
      verifyUnchanged(scratch, concat(command, " link", ending), {}, 2, "an input");
      std::filesystem::remove(link);
    }
  }

  void filesThatOnlyAReaderKnowsAreInputsToo() {
    const Scratch scratch;
    saveRecording(scratch.path("a-ave.fif"), simulate(auditorySimulation(), nullptr));
    Recording aligned = openRecording(scratch.path("a-ave.fif"));
    aligned.transforms.push_back({.from = Frame::Mri});
    saveRecording(scratch.path("b-ave.fif"), aligned);
    std::filesystem::create_directory(scratch.path("bem"));
    (void)scratch.write("bem/inner_skull.surf", asFreeSurfer(ball(0.9)));
    verifyUnchanged(scratch,
                    "image b-ave.fif --grid 30 --head bem --bem bem --peaks-csv bem/inner_skull.surf", {}, 2,
                    "an input");
    saveStream(scratch.path("events.vhdr"), streamOf(randomRecording(1, 100, 100)));
    verifyUnchanged(scratch, "image a-ave.fif --grid 30 --annotations events.vhdr --peaks-csv events.vmrk",
                    {}, 2, "an input");
  }
};

REGISTER_SUITE(OutputsTest);

}  // namespace sourcescope::test

#include "outputs_test.moc"
