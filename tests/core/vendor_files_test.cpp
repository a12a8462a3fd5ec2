#include "tests/support/vendor_files.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Variants of EEGLAB and Neuroscan files that the shared recordings do not have.
class VendorFilesTest : public QObject {
  Q_OBJECT

 private slots:
  void eeglabHasItsSamplesInsideOrBeside() {
    const Scratch scratch;
    const std::string events = matEvents({{u"hören", 2}});
    (void)scratch.write("b.fdt", bytesOf<float>({1, 4, 2, 5, 3, 6}));
    (void)scratch.write("b.set", eeglabSet(3, 1, matText("data", u"old name.fdt") + events));
    (void)scratch.write("a.set", eeglabSet(3, 1, matNumbers("data", {1, 4, 2, 5, 3, 6}) + events));
    for (const char* name : {"a.set", "b.set", "b.fdt"}) {
      const Recording recording = openRecording(scratch.path(name));
      VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1, 2, 3}, {4, 5, 6}}), 1e-6);
      COMPARE_TEXT(eventsOf(recording), "0.01+0 hören");
    }
    std::filesystem::resize_file(scratch.path("b.fdt"), 20);
    VERIFY_CONTAINS(warningsOf(openRecording(scratch.path("b.set"))), "2 of 3 samples");
    VERIFY_REFUSED(openRecording(scratch.write("c.set", eeglabSet(1e9, 1, matNumbers("data", {1, 2})))),
                   "2 values");
    VERIFY_REFUSED(openRecording(scratch.write("c.set", readFile(scratch.path("a.set")).substr(0, 500))),
                   "truncated");
  }

  void eeglabEpochsAreNamedByTheirEventAtZero() {
    const Recording recording = openRecording(Scratch().write(
        "a.set",
        eeglabSet(2, 3,
                  matNumbers("xmin", {-0.01}) + matNumbers("data", {1, 2, 3, 4, 0, 0, 0, 0, 3, 4, 5, 6}) +
                      matEvents({{u"cue", 1}, {u"go", 2}, {u"stop", 4}, {u"go", 6}}))));
    QCOMPARE(recording.epochs.size(), 3U);
    COMPARE_TEXT(recording.conditions.at(0).name + recording.conditions.at(1).name, "gostop");
    QCOMPARE(recording.conditions[0].firstTime, -0.01);
    VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{2, 4}, {3, 5}}), 1e-6);
  }

  void neuroscanHasTwoWidthsAndBlocks() {
    const std::string narrow = bytesOf<std::int16_t>({100, -500, 200, 600, 300, 700, 400, 800});
    const std::string wide = bytesOf<int>({100, -500, 200, 600, 300, 700, 400, 800});
    const std::string blocks = bytesOf<std::int16_t>({100, 200, -500, 600, 300, 400, 700, 800});
    for (const std::string& bytes :
         {neuroscanFile(narrow, 2, 4, 1), neuroscanFile(narrow, 2, 0, 1), neuroscanFile(wide, 4, 4, 4),
          neuroscanFile(wide, 4, 0, 1), neuroscanFile(blocks, 2, 4, 4)}) {
      const Recording recording = openRecording(Scratch().write("a.cnt", bytes));
      VERIFY_BELOW(relativeError(1e4 * samplesOf(recording), Eigen::MatrixXd{{1, 2, 3, 4}, {-5, 6, 7, 8}}),
                   1e-6);
      COMPARE_TEXT(eventsOf(recording), "0.01+0 42");
      COMPARE_TEXT(typesOf(recording), "eeg eog");
    }
    VERIFY_REFUSED(openRecording(Scratch().write("a.cnt", "RIFF....CNT ")), "ANT Neuro");
  }
};

REGISTER_SUITE(VendorFilesTest);

}  // namespace sourcescope::test

#include "vendor_files_test.moc"
