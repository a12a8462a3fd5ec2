#include "core/io/table.h"

#include <clocale>
#include <locale>

#include "core/io/points_table.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Tables of points and of samples, and BIDS sidecars.
class TableTest : public QObject {
  Q_OBJECT

  static Recording open(const std::string& text) { return openRecording(Scratch().write("a.csv", text)); }

  // A clean table of comma-separated values, as spreadsheets and people would save it.
  static std::vector<std::string> variantsOf(const std::string& clean) {
    std::string utf16 = "\xFF\xFE";
    for (const char letter : replaceAll(clean, ",", "\t")) utf16 += {letter, '\0'};
    const std::string quoted = "\"" + replaceAll(replaceAll(clean, ",", "\",\""), "\n", "\"\n\"") + "\"";
    return {clean,
            replaceAll(replaceAll(clean, ",", ";"), ".", ","),
            replaceAll(quoted, ".", ","),
            "\xEF\xBB\xBF" + replaceAll(clean, "\n", "\r\n"),
            "M\xFCller's time series,,\n\n" + replaceAll(clean, "\n", "\n,,\n"),
            asText(clean).toUpper().toStdString(),
            replaceAll(replaceAll(clean, "\n", "\r"), "-", "\u2212"),
            utf16};
  }

  static std::string writeBidsRun(const Scratch& scratch) {
    std::filesystem::create_directories(scratch.path("sub-1/eeg"));
    const EdfFile file{{{"C3", "uV", 1}, {"C4", "", 1}, {"E7", "uV", 1}}, bytesOf<std::int16_t>({1, 2, 3})};
    return scratch.write("sub-1/eeg/sub-1_task-a_eeg.edf", file.bytes());
  }

 private slots:
  void pointsAreTheSameHoweverSaved() {
    const Eigen::MatrixXd expected = 1e-3 * Eigen::MatrixXd{{1.5, 4}, {-2, 5.25}, {3, 6}};
    for (const std::string& text : variantsOf("x,y,z\n1.5,-2,3\n4,5.25,6\n")) {
      VERIFY_BELOW(relativeError(openPoints(Scratch().write("p.csv", text)), expected), 1e-12);
    }
  }

  void samplesAreTheSameHoweverSaved() {
    for (const std::string& text : variantsOf("time,Cz (uV),ECG [mV]\n0,1.5,-2\n0.004,3,4.25\n0.008,5,6\n")) {
      const Recording recording = open(text);
      VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1.5, 3, 5}, {-2e3, 4250, 6e3}}),
                   1e-6);
      QCOMPARE(recording.samplingRate, 250.0);
      COMPARE_TEXT(typesOf(recording), "eeg ecg");
      COMPARE_TEXT(warningsOf(recording), "");
    }
  }

  void aRowOfUnitsAndAColumnOfRemarksAreUnderstood() {
    const Recording recording = open("time,Cz,Notes,ECG\nms,ΜV,,[mV]\n0,1,checked,2\n4,3,,4\n");
    VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::MatrixXd{{1, 3}, {2e3, 4e3}}), 1e-6);
    QCOMPARE(recording.samplingRate, 250.0);
    COMPARE_TEXT(warningsOf(recording), "The column \"Notes\" holds text, so it is left out.");
  }

  void quotesKeepSeparatorsAndLineNumbers() {
    RowReader reader("\"a,\"\"b\"\"\nc\",5\" disk\n\nnext", ',');
    TableRow row;
    QVERIFY(reader.next(row));
    COMPARE_TEXT(join(row.cells, "|"), "a,\"b\"\nc|5\" disk");
    QVERIFY(reader.next(row));
    QCOMPARE(row.line, 4U);
    COMPARE_TEXT(decodeText("\x80 \xB5"), "€ µ");
  }

  void thousandsMayBeMarked() {
    for (const char* text :
         {"time (s),Cz (uV)\n0,\"1,212.81\"\n0.1,3.5\n", "time (s);Cz (uV)\n0;1.212,81\n0,1;3,5\n",
          "time (s);Cz (uV)\n0;1'212.81\n0.1;3.5\n"}) {
      VERIFY_BELOW(relativeError(samplesOf(open(text)), Eigen::MatrixXd{{1212.81e-6, 3.5e-6}}), 1e-7);
    }
  }

  void namesWhatIsAmbiguous() {
    VERIFY_REFUSED(open("time,Cz\n0,1,5\n0,1,2,5\n"), "decimal commas");
    VERIFY_REFUSED(open("time;Cz\n0;1,234\n0.1;2\n"), "ambiguous");
    VERIFY_REFUSED(open("time,Cz\n0,1\n4,2\n8,3\n"), "time (ms)");
    VERIFY_REFUSED(open("time,Cz\n0,1\n0.01,2\n0.02,2\n0.03,2\n0.05,3\n"), "line 6");
    VERIFY_REFUSED(open("Cz,Pz\n0,1\n4,2\n"), "sampling rate");
    VERIFY_REFUSED(open("time,Cz\n0,1\n#N/A,2\n0.2,3\n"), "Line 3");
  }

  void showsAGuessedUnit() {
    const Recording recording = open("Time (ms),Cz,event\n-2,10,\n0,-10,go\n2,,\n");
    QCOMPARE(recording.conditions.front().data(0, 0), 10e-6F);
    QCOMPARE(recording.conditions.front().firstTime, -0.002);
    COMPARE_TEXT(eventsOf(recording), "0.002+0 go");
    VERIFY_CONTAINS(warningsOf(recording), "taken as µV");
    VERIFY_CONTAINS(warningsOf(recording), "NaN or infinite samples in Cz");
  }

  void findsTheRateBehindRoundedTimes() {
    std::string text = "time,Cz (V)\n";
    for (int i = 0; i < 100; ++i) text += concat(formatExact(std::round(i * 1000.0 / 256) / 1000), ",0\n");
    QCOMPARE(open(text).samplingRate, 256.0);
  }

  void appliesBidsSidecars() {
    const Scratch scratch;
    const std::string run = writeBidsRun(scratch);
    const std::string channels =
        scratch.write("sub-1/eeg/sub-1_task-a_channels.tsv",
                      "name\ttype\tunits\tstatus\nC3\tEEG\tV\tbad\nC4\tEEG\tµV\tgood\nE7\tVEOG\tµV\tn/a\n");
    (void)scratch.write("task-a_events.tsv",
                        "onset\tduration\ttrial_type\tvalue\n0.5\tn/a\tgo\t1\n0.25\t2\tn/a\t7\n");
    (void)scratch.write("sub-1/eeg/sub-1_task-b_events.tsv", "onset\tduration\n9\t9\n");
    (void)scratch.write("sub-1/sub-1_eeg.json", R"({"SamplingFrequency": 500})");
    for (const std::string& chosen : {run, channels}) {
      const Recording recording = openRecording(chosen);
      COMPARE_TEXT(typesOf(recording), "eeg eeg eog");
      QVERIFY(recording.channels[0].bad && !recording.channels[1].bad);
      VERIFY_BELOW(relativeError(1e6 * samplesOf(recording), Eigen::Vector3d(1, 2, 3)), 1e-6);
      COMPARE_TEXT(eventsOf(recording), "0.25+2 7; 0.5+0 go");
      VERIFY_CONTAINS(warningsOf(recording), "gives 500 Hz");
      QCOMPARE(recording.files.size(), 4U);
    }
  }

  void warnsOfADamagedSidecar() {
    const Scratch scratch;
    const std::string run = writeBidsRun(scratch);
    (void)scratch.write("sub-1/eeg/sub-1_task-a_events.tsv", "onset\tduration\nsoon\t0\n");
    VERIFY_CONTAINS(warningsOf(openRecording(run)), "events.tsv is not used. Line 2");
  }

  void theLocaleChangesNothing() {
    struct Commas : std::numpunct<char> {
      char do_decimal_point() const override { return ','; }
    };
    const Scratch scratch;
    const Stream stream = streamOf(randomRecording(1, 50, 62.5));
    const auto writeAndRead = [&] {
      std::string all;
      for (const char* name : {"a.edf", "a.vhdr", "a.csv"}) {
        saveStream(scratch.path(name), stream);
        const Recording read = openRecording(scratch.path(name));
        all +=
            concat(readFile(scratch.path(name)), read.samplingRate, samplesOf(read).norm(), eventsOf(read));
      }
      return all;
    };
    const std::string expected = writeAndRead();
    // Few machines have a locale with decimal commas installed, so one is compiled.
    const std::string source = scratch.write(
        "source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    QProcess localedef;
    localedef.start("localedef", {"-c", "-i", asText(source), asText(scratch.path("commas"))});
    localedef.waitForFinished();
    qputenv("LOCPATH", scratch.path("").c_str());
    const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Commas));
    const bool compiled = std::setlocale(LC_NUMERIC, "commas") != nullptr;
    const std::string actual = writeAndRead();
    std::setlocale(LC_NUMERIC, "C");
    std::locale::global(before);
    qunsetenv("LOCPATH");
    QVERIFY(actual == expected);
    if (!compiled) QSKIP("Only the C++ locale was tried: localedef is missing.");
  }
};

REGISTER_SUITE(TableTest);

}  // namespace sourcescope::test

#include "table_test.moc"
