#include "core/io/common/file_set.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

class FormatsTest : public QObject {
  Q_OBJECT

  // "TOY\n", and then one channel at 100 Hz with a byte for each sample, in µV.
  static FileFormat toyFormat() {
    return {.title = "Toy",
            .extensions = {".toy"},
            .companions = {".toynotes"},
            .recognisesStart = [](std::string_view start) { return start.starts_with("TOY\n"); },
            .findMain = findToy,
            .read = readToy,
            .write = writeToy};
  }
  static std::vector<Path> findToy(const Path& member) {
    if (formats::extensionOf(member) != ".toynotes") return {};
    return formats::noneOrOne(formats::findWithEnding(member, {".toy"}));
  }
  static Stream readToy(const Path& path, const Job& job) {
    const std::string bytes = readFile(path, job);
    if (!bytes.starts_with("TOY\n")) throw InputError("This is no toy.");
    Recording recording{{.samplingRate = 100}, true};
    recording.channels.push_back({"Cz", ChannelType::Eeg});
    Eigen::MatrixXf samples(1, std::ssize(bytes) - 4);
    for (Index i = 0; i < samples.cols(); ++i) samples(0, i) = 1e-6F * static_cast<float>(bytes[4 + i]);
    recording.conditions.push_back({.data = samples});
    return streamOf(std::move(recording));
  }
  static void writeToy(const Export& out) {
    OutputFile& file = out.files.add(out.path);
    file.append("TOY\n");
    if (out.stream.header.channels.size() > 1) throw InputError("A toy has one channel.");
    forEachPiece(out.stream, 1, "Writing", out.job, [&](Index, const Eigen::MatrixXf& samples) {
      for (const float value : samples.row(0))
        file.append(std::string(1, static_cast<char>(std::lround(1e6F * value))));
    });
  }

  static std::string listed(const std::vector<FileFormat>& all) {
    std::string text;
    for (const FileFormat& format : all)
      text += concat(format.title, " (", join(format.extensions, " "), ") ");
    return text;
  }
  static std::string refusalOf(const FileFormat& format) {
    return messageOf<std::invalid_argument>([&] { registerFormat(format); });
  }

 private slots:
  void cleanup() { unregisterFormat("Toy"); }

  void aRegisteredFormatOpensAndSaves() {
    const Scratch scratch;
    const std::string path = scratch.write("a.TOY", "TOY\n\1\2\3");
    VERIFY_REFUSED(openStream(path), "known format");
    registerFormat(toyFormat());
    const Recording recording = openRecording(path);
    COMPARE_TEXT(recording.name, path);
    VERIFY_BELOW(relativeError(samplesOf(recording), Eigen::RowVector3d(1e-6, 2e-6, 3e-6)), 1e-6);
    saveStream(scratch.path("b.fif"), streamOf(recording));
    const Warnings warnings = saveStream(scratch.path("c.toy"), openStream(scratch.path("b.fif")));
    COMPARE_TEXT(readFile(scratch.path("c.toy")), readFile(path));
    VERIFY_CONTAINS(join(warnings, " "), "cannot hold channel names and the sampling rate");
  }

  void itIsFoundByItsContentAndItsCompanion() {
    const Scratch scratch;
    registerFormat(toyFormat());
    QCOMPARE(openStream(scratch.write("renamed", "TOY\n\1\2")).samples->samples(), 2);
    const std::string notes = scratch.write("a.toynotes", "Eyes closed");
    VERIFY_REFUSED(openStream(notes), "The .toy that this file belongs to is missing");
    const std::string path = scratch.write("a.toy", "TOY\n\1");
    COMPARE_TEXT(openStream(notes).header.name, path);
  }

  void itIsInTheListsAndTheMessages() {
    const Scratch scratch;
    registerFormat(toyFormat());
    VERIFY_CONTAINS(listed(readableFormats()), "Toy (.toy .toynotes)");
    VERIFY_CONTAINS(listed(writableFormats()), "Toy (.toy)");
    VERIFY_REFUSED(openStream(scratch.write("a.pdf", "%PDF-1.4")), ", Toy.");
    const Stream stream = streamOf(randomRecording(1, 10, 100));
    VERIFY_CONTAINS(messageOf<UsageError>([&] { saveStream(scratch.path("b.pdf"), stream); }), ", .toy.");
  }

  void itsFailuresNameTheFileAndLeaveNothing() {
    const Scratch scratch;
    registerFormat(toyFormat());
    const std::string path = scratch.write("a.toy", "old");
    VERIFY_REFUSED(openStream(path), "a.toy: This is no toy.");
    VERIFY_REFUSED(saveStream(path, streamOf(randomRecording(1, 10, 100))), "one channel");
    COMPARE_TEXT(readFile(path), "old");
    QCOMPARE(scratch.files(), QStringList{"a.toy"});
    const Stream input = openStream(scratch.write("b.toy", "TOY\n\1"));
    VERIFY_CONTAINS(messageOf<UsageError>([&] { saveStream(input.header.name, input); }), "also an input");
  }

  void aFormatThatCouldNotWorkIsRefused() {
    VERIFY_CONTAINS(refusalOf({.title = "Toy", .extensions = {".toy"}}), "a reader or a writer");
    VERIFY_CONTAINS(refusalOf({.title = "Toy", .extensions = {".TOY"}, .read = readToy}), "lower case");
    VERIFY_CONTAINS(refusalOf({.title = "FIF", .extensions = {".toy"}, .read = readToy}), "already a format");
    VERIFY_CONTAINS(refusalOf({.title = "Toy", .extensions = {".toy.csv"}, .read = readToy}),
                    "belongs to Table of samples");
    VERIFY_CONTAINS(refusalOf({.title = "Toy", .extensions = {".npy"}, .write = writeToy}),
                    "belongs to NumPy array");
    // Nothing reads this ending yet.
    COMPARE_TEXT(refusalOf({.title = "Toy", .extensions = {".npy"}, .read = readToy}), "");
  }

  void theBuiltInFormatsPassTheSameChecks() {
    const std::vector<FileFormat> all = fileFormats();
    for (const FileFormat& format : all) unregisterFormat(format.title);
    for (const FileFormat& format : all) COMPARE_TEXT(refusalOf(format), "");
  }

  void theDialogsKeepTheReleasedFormats() {
    VERIFY_CONTAINS(
        listed(readableFormats()),
        "FIF (.fif .fif.gz) EDF and BDF (.edf .bdf .rec) BrainVision (.vhdr .ahdr .vmrk .amrk .eeg) "
        "EEGLAB (.set .fdt) CTF (.ds .meg4 .res4) KIT and Yokogawa (.con .sqd) "
        "4D Neuroimaging (,rfdc config hs_file) Neuroscan (.cnt)");
    VERIFY_CONTAINS(listed(readableFormats()), "Table of samples (.csv .tsv .txt)");
    VERIFY_CONTAINS(listed(writableFormats()),
                    "FIF (.fif .fif.gz) EDF+ (.edf) BDF+ (.bdf) BrainVision (.vhdr) "
                    "Table of samples (.csv .tsv) NumPy array (.npy)");
  }

  void theManualNamesEveryEnding() {
    const std::string manual = lowerCase(readFile(projectFile("docs/formats.md")));
    for (const FileFormat& format : fileFormats()) {
      for (const std::string& ending : format.extensions)
        QVERIFY2(manual.find(ending + "`") != std::string::npos, ending.c_str());
    }
  }
};

REGISTER_SUITE(FormatsTest);

}  // namespace sourcescope::test

#include "formats_test.moc"
