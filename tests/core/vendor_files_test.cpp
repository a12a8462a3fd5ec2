#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Variants of EEGLAB and Neuroscan files that the shared recordings do not have.
class VendorFilesTest : public QObject {
  Q_OBJECT

  static std::string matElement(int type, std::string content) {
    const std::string tag = bytesOf<int>({type, static_cast<int>(content.size())});
    content.resize((content.size() + 7) / 8 * 8);
    return tag + content;
  }
  static std::string matArray(const std::string& name, int kind, int columns, const std::string& content) {
    return matElement(14, matElement(6, bytesOf<int>({kind, 0})) + matElement(5, bytesOf<int>({1, columns})) +
                              matElement(1, name) + content);
  }
  static std::string matNumbers(const std::string& name, const std::vector<double>& values) {
    return matArray(name, 6, static_cast<int>(values.size()), matElement(9, bytesOf(values)));
  }
  static std::string matText(const std::string& name, const std::u16string& text) {
    return matArray(name, 4, static_cast<int>(text.size()),
                    matElement(4, bytesOf<char16_t>({text.begin(), text.end()})));
  }
  static std::string matEvents(const std::vector<std::pair<std::u16string, double>>& events) {
    std::string content =
        bytesOf<int>({0x40005, 8}) + matElement(1, std::string("type\0\0\0\0latency\0", 16));
    for (const auto& event : events) content += matText("", event.first) + matNumbers("", {event.second});
    return matArray("event", 2, static_cast<int>(events.size()), content);
  }
  // Two channels at 100 Hz, with the fields as variables of their own.
  static std::string dataSet(double samples, double trials, const std::string& rest) {
    std::string header = "MATLAB 5.0 MAT-file";
    header.resize(124, ' ');
    return header + std::string("\0\1IM", 4) + matNumbers("nbchan", {2}) + matNumbers("srate", {100}) +
           matNumbers("pnts", {samples}) + matNumbers("trials", {trials}) + rest;
  }

  template <typename Value>
  static void put(std::string& bytes, size_t at, Value value) {
    bytes.replace(at, sizeof(Value), bytesOf<Value>({value}));
  }
  // Two channels at 100 Hz and 1 µV a step, with one event on the second sample.
  static std::string neuroscan(const std::string& data, int width, int statedSamples, int blockBytes) {
    std::string bytes = "Version 3.0";
    bytes.resize(1050);
    put<std::int16_t>(bytes, 370, 2);
    put<std::int16_t>(bytes, 376, 100);
    put(bytes, 864, statedSamples);
    put(bytes, 886, static_cast<int>(1050 + data.size()));
    put(bytes, 894, blockBytes);
    bytes.replace(900, 2, "Cz").replace(975, 4, "VEOG");
    for (const size_t at : {900, 975}) {
      put(bytes, at + 59, 204.8F);
      put(bytes, at + 71, 1.0F);
    }
    return bytes + data + "\1" + bytesOf<int>({8, 0, 42, 1050 + 4 * width});
  }

 private slots:
  void eeglabHasItsSamplesInsideOrBeside() {
    const Scratch scratch;
    const std::string events = matEvents({{u"hören", 2}});
    (void)scratch.write("b.fdt", bytesOf<float>({1, 4, 2, 5, 3, 6}));
    (void)scratch.write("b.set", dataSet(3, 1, matText("data", u"old name.fdt") + events));
    (void)scratch.write("a.set", dataSet(3, 1, matNumbers("data", {1, 4, 2, 5, 3, 6}) + events));
    for (const char* name : {"a.set", "b.set", "b.fdt"}) {
      const Recording recording = openRecording(scratch.path(name));
      VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1, 2, 3}, {4, 5, 6}}), 1e-6);
      COMPARE_TEXT(eventsOf(recording), "0.01+0 hören");
    }
    std::filesystem::resize_file(scratch.path("b.fdt"), 20);
    VERIFY_CONTAINS(warningsOf(openRecording(scratch.path("b.set"))), "2 of 3 samples");
    VERIFY_REFUSED(openRecording(scratch.write("c.set", dataSet(1e9, 1, matNumbers("data", {1, 2})))),
                   "2 values");
    VERIFY_REFUSED(openRecording(scratch.write("c.set", readFile(scratch.path("a.set")).substr(0, 500))),
                   "truncated");
  }

  void eeglabEpochsAreNamedByTheirEventAtZero() {
    const Recording recording = openRecording(Scratch().write(
        "a.set",
        dataSet(2, 3,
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
         {neuroscan(narrow, 2, 4, 1), neuroscan(narrow, 2, 0, 1), neuroscan(wide, 4, 4, 4),
          neuroscan(wide, 4, 0, 1), neuroscan(blocks, 2, 4, 4)}) {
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
