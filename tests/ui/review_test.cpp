#include <QMessageBox>
#include <QPlainTextEdit>
#include <QTableView>

#include "tests/support/clinical_eeg.h"
#include "tests/support/recording_files.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

// The Review workspace on a simulated routine EEG.
class ReviewTest : public QObject {
  Q_OBJECT

  Scratch scratch_;
  ClinicalEeg eeg_;
  std::string file_;

  static double mainsOnPage(ReviewDriver& app, const std::string& label) {
    const Spectrum spectrum = welchSpectrum(
        app.model().picture()->page->values.row(app.traceNamed(label)).cast<double>(), 256, 256);
    return std::sqrt(2 * spectrum.density.segment(48, 5).sum());
  }
  // How far a left trace's dark colour reaches above and below its line, near one time.
  static std::pair<double, double> reachOf(ReviewDriver& app, const std::string& label, double time) {
    const QPointF line = app.traces()->toPixel(time, app.traceNamed(label));
    const QImage picture = pictureOf(app.traces());
    std::pair<double, double> reach;
    const QRect area = app.traces()->plotArea().toRect();
    for (int y = area.top(); y < area.bottom(); ++y) {
      for (int x = -3; x <= 3; ++x) {
        const QColor colour = picture.pixelColor(static_cast<int>(line.x()) + x, y);
        if (colour.red() > 40 || colour.green() > 80) continue;
        reach = {std::max(reach.first, line.y() - y), std::max(reach.second, y - line.y())};
      }
    }
    return reach;
  }
  static void defineMontage(ReviewDriver& app, const QString& text) {
    app.pick("montage", "User-defined");
    app.find<QPlainTextEdit>("montageText")->setPlainText(text);
    app.closeDialog(true);
  }
  static void showSpike(ReviewDriver& app) {
    app.type("eventSearch", "spike");
    app.press(Qt::Key_N);
  }

 private slots:
  void initTestCase() { file_ = eeg_.save(scratch_.path("simulated.edf")); }
  void init() { QFile::remove(asText(file_ + ".annotations.tsv")); }

  void keysAndTheOverviewTurnPages() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    QVERIFY(app.traces()->width() > 2 * app.window.width() / 3);
    const QImage first = pictureOf(app.traces());
    const std::vector<std::tuple<Qt::Key, Qt::KeyboardModifier, double>> steps{
        {Qt::Key_Right, Qt::NoModifier, 10},   {Qt::Key_PageDown, Qt::NoModifier, 20},
        {Qt::Key_Left, Qt::ShiftModifier, 19}, {Qt::Key_End, Qt::NoModifier, 50},
        {Qt::Key_Space, Qt::NoModifier, 50},   {Qt::Key_Left, Qt::NoModifier, 40}};
    for (const auto& [key, modifier, start] : steps) {
      app.press(key, modifier);
      QCOMPARE(app.view().start, start);
      QCOMPARE(app.model().picture()->page->range.first, std::lround(256 * start));
    }
    QVERIFY(pictureOf(app.traces()) != first);
    QWidget* overview = app.find("overview");
    app.drag(overview, {overview->width() / 2.0, 20}, {overview->width() / 2.0, 20});
    VERIFY_BELOW(std::abs(app.view().start - 25), 0.1);
    app.press(Qt::Key_Minus);
    QCOMPARE(app.view().seconds, 15.0);
    app.type("seconds", "2,5");
    QCOMPARE(app.view().seconds, 2.5);
  }

  void aSpikeHasItsSizeAndSignAtAnyZoom() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    defineMontage(app, "T3");
    app.pick("notch", "50");
    app.type("sensitivity", "5");
    showSpike(app);
    const std::string t3 = "EEG T3-Ref";
    const double expected = 150 / 5.0 * app.traces()->pixelsPerMillimetre();
    // The source makes T3 negative.
    VERIFY_BELOW(std::abs(reachOf(app, t3, ClinicalEeg::kSpikeTime).first / expected - 1), 0.15);
    app.type("seconds", "60");
    QVERIFY(app.model().picture()->page->step > 10);
    VERIFY_BELOW(std::abs(reachOf(app, t3, ClinicalEeg::kSpikeTime).first / expected - 1), 0.15);
    app.clickAndWait("negativeUp");
    VERIFY_BELOW(std::abs(reachOf(app, t3, ClinicalEeg::kSpikeTime).second / expected - 1), 0.15);
    app.press(Qt::Key_Down);
    auto* sensitivity = app.find<QDoubleSpinBox>("sensitivity");
    QCOMPARE(sensitivity->text(), "7 µV/mm");

    // What the user has set stays; what was fitted follows the filters.
    app.type("sensitivity", "123");
    app.type("lowPass", "70");
    QCOMPARE(sensitivity->value(), 123.0);
    app.press(Qt::Key_F);
    const double fitted = sensitivity->value();
    VERIFY_BELOW(fitted, 10);
    app.type("lowPass", "1");
    VERIFY_BELOW(sensitivity->value(), fitted);
  }

  void montagesSwitchAndTheSpikeReversesAtItsElectrode() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    QCOMPARE(app.lines().size(), 21U);
    app.type("seconds", "5");
    app.pick("montage", "Average");
    VERIFY_BELOW(app.model().picture()->page->values.topRows(19).colwise().sum().cwiseAbs().maxCoeff(), 1e-9);
    app.pick("montage", "Transverse");
    COMPARE_TEXT(app.lines()[0].label, "F7-Fp1");
    app.pick("montage", "Longitudinal");
    app.fromMenu("Fp1-F7", "Mark EEG F7-Ref bad");
    app.fromMenu("Fp1-F7", "Mark EEG F7-Ref good");
    showSpike(app);
    const Page& page = *app.model().picture()->page;
    const Index spike = std::lround(256 * ClinicalEeg::kSpikeTime) - page.range.first;
    QVERIFY(page.values(app.traceNamed("F7-T3"), spike) > 50e-6 &&
            page.values(app.traceNamed("T3-T5"), spike) < -50e-6);

    app.pick("montage", "User-defined");
    app.find<QPlainTextEdit>("montageText")->setPlainText("C3-Cz\nC4-Q9");
    VERIFY_CONTAINS(app.text("montageProblem"), "Line 2");
    app.keepDialog("montage-dialog");
    app.closeDialog(false);
    QCOMPARE(app.find<QComboBox>("montage")->currentText(), "Longitudinal bipolar");
  }

  void filtersApplyLiveAndAnImpossibleOneIsTakenBack() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.type("seconds", "4");
    app.press(Qt::Key_Right);
    VERIFY_BELOW(std::abs(mainsOnPage(app, "EEG Fp1-Ref") / ClinicalEeg::kMains - 1), 0.05);
    app.pick("notch", "50");
    VERIFY_BELOW(mainsOnPage(app, "EEG Fp1-Ref"), 0.05 * ClinicalEeg::kMains);
    app.pick("notch", "off");
    app.type("lowPass", "30");
    VERIFY_BELOW(mainsOnPage(app, "EEG Fp1-Ref"), 0.01 * ClinicalEeg::kMains);
    app.type("lowPass", "200");
    VERIFY_CONTAINS(app.failure(), "not possible at a sampling rate of 256");
    QCOMPARE(app.find<QDoubleSpinBox>("lowPass")->text(), "30 Hz");

    app.pick("montage", "Transverse");
    app.open(eeg_.save(scratch_.path("next.edf")));
    QVERIFY(app.view().filter.lowPass == 30 && app.view().montage == MontageKind::Transverse);
    QCOMPARE(app.view().start, 0.0);
    // A clinic's settings do not slip into a study's recording.
    app.open(eeg_.save(scratch_.path("next.vhdr")));
    QVERIFY(app.view().filter == FilterSettings{} && app.view().montage == MontageKind::Referential);
  }

  void theRulerSpectrumAndMorletMapMeasureATrace() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.showTab("reviewDetails", "Spectrum");
    app.mark("EEG O1-Ref", 2, 6);
    // To within a pixel.
    VERIFY_BELOW(std::abs(app.view().cursor - 2) + std::abs(app.view().reach - 6), 0.02);
    VERIFY_CONTAINS(app.text("ruler"), "02:40:0");
    VERIFY_CONTAINS(app.text("ruler"),
                    "(" + ui::shortNumber(1 / (app.view().reach - app.view().cursor)) + " Hz) · EEG O1-Ref");
    const Eigen::VectorXf span = openStream(file_)
                                     .samples
                                     ->read(std::lround(256 * app.view().cursor),
                                            std::lround(256 * (app.view().reach - app.view().cursor)) + 1)
                                     .row(4);
    VERIFY_CONTAINS(app.text("ruler"),
                    "peak to peak " + ui::shortNumber(1e6 * (span.maxCoeff() - span.minCoeff())) + " µV");
    app.pick("notch", "50");
    const ui::TraceSpectra& spectra = *app.model().spectra();
    Index peak = 0;
    spectra.spectrum.density.maxCoeff(&peak);
    VERIFY_BELOW(std::abs(static_cast<double>(peak) * spectra.spectrum.resolution - 10), 0.6);
    spectra.map.rowwise().mean().maxCoeff(&peak);
    VERIFY_BELOW(std::abs(spectra.frequencies[peak] - 10), 0.6);
    app.keepPicture("review-spectrum");
    app.showTab("reviewDetails", "Morlet");
    QVERIFY(countPixels(pictureOf(app.find("morlet")), isHot) > 200);
    app.keepPicture("review-morlet");
    app.clickAndWait("clock");
    QVERIFY(!app.text("ruler").contains("02:40"));
  }

  void annotationsBadChannelsAndTypesAreSavedBesideTheFile() {
    const std::string bytes = readFile(file_);
    {
      ReviewDriver app(file_);
      app.showAsRecorded();
      app.mark("EEG Cz-Ref", 3, 4);
      app.type("newLabel", "<b>movement</b>");
      app.type("eventSearch", "closed");
      QAbstractItemModel& listed = *app.find<QTableView>("events")->model();
      QCOMPARE(listed.rowCount(), 1);
      QVERIFY(listed.setData(listed.index(0, 0), "8,5") && listed.setData(listed.index(0, 2), "eyes open"));
      app.type("eventSearch", "spike");
      app.find<QTableView>("events")->selectRow(0);
      app.clickAndWait("deleteEvent");
      QTest::mouseDClick(app.traces(), Qt::LeftButton, {},
                         QPoint(20, app.traces()->toPixel(0, app.traceNamed("EEG F3-Ref")).toPoint().y()));
      app.settle();
      app.fromMenu("X1", "ECG");
      QTimer::singleShot(0, [] { qobject_cast<QMessageBox*>(QApplication::activeModalWidget())->reject(); });
      QVERIFY(!app.window.close());
      app.clickAndWait("saveEvents");
      QVERIFY(!app.model().unsaved());
    }
    ReviewDriver later(file_);
    const std::vector<Event> events = later.model().events().events(false);
    QCOMPARE(events.size(), 2U);
    COMPARE_TEXT(events[0].label + events[1].label, "<b>movement</b>eyes open");
    VERIFY_BELOW(
        std::abs(events[0].onset - 3) + std::abs(events[0].duration - 1) + std::abs(events[1].onset - 8.5),
        0.03);
    QVERIFY(later.view().bad[10] && std::ranges::count(later.view().bad, true) == 1);
    later.pick("montage", "Longitudinal");
    COMPARE_TEXT(later.lines().back().label, "X1");
    QVERIFY(readFile(file_) == bytes);
  }

  void unreadableAnnotationsAreNotReplaced() {
    const std::string saved = scratch_.write("simulated.edf.annotations.tsv", "my notes\n");
    ReviewDriver app(file_);
    VERIFY_CONTAINS(app.failure(), "No annotations were found");
    app.press(Qt::Key_M);
    app.clickAndWait("saveEvents");
    VERIFY_CONTAINS(app.failure(), "not replaced");
    COMPARE_TEXT(readFile(saved), "my notes\n");
  }

  void aMissingUnitCanBeStated() {
    const EdfFile file{{{"C3", ""}, {"C4"}}, bytesOf<std::int16_t>({1, 2, 3, 4, 5, 6, 7, 8})};
    ReviewDriver app(scratch_.write("unitless.edf", file.bytes()));
    app.fromMenu("C3", "EEG");
    VERIFY_CONTAINS(app.failure(), "no known voltage unit");
    app.fromMenu("C3", "mV");
    COMPARE_TEXT(typesOf(app.model().recording()->header()), "eeg eeg");
    QCOMPARE(app.model().picture()->page->values(0, 1), 2e-3F);
    app.clickAndWait("saveEvents");
    app.open(scratch_.path("unitless.edf"));
    QCOMPARE(app.model().picture()->page->values(0, 1), 2e-3F);
  }

  void imageThisFindsTheSpike() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.fromMenu("X1", "ECG");
    app.pick("montage", "Longitudinal");
    app.find<QDoubleSpinBox>("highPass")->setValue(0.5);
    app.find<QDoubleSpinBox>("lowPass")->setValue(70);
    app.pick("notch", "50");
    app.find<QDoubleSpinBox>("sensitivity")->setValue(15);
    showSpike(app);
    app.type("eventSearch", "");
    Index lowest = 0;
    app.model().picture()->field.head(19).minCoeff(&lowest);
    QCOMPARE(lowest, 2);
    app.keepPicture("review");
    app.clickAndWait("imageThis");
    QCOMPARE(app.result().image().peaks.at(0).time, ClinicalEeg::kSpikeTime);
    VERIFY_BELOW((app.result().image().peaks[0].position - eeg_.spike).norm(), 0.012);
    app.keepPicture("review-imaged");

    app.showTab("workspaces", "Review");
    app.mark("F7-T3", 42.45, 42.56);
    app.press(Qt::Key_I);
    VERIFY_BELOW(std::abs(app.result().image().window->range.count - 29), 4);
    VERIFY_BELOW((app.result().image().peaks.at(0).position - eeg_.spike).norm(), 0.012);
  }

  void triggersLeadToAnAverageAndItsSource() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.type("highPass", "1");
    app.type("lowPass", "30");
    app.showTab("reviewPanels", "Preprocess");
    app.type("reject-eeg", "150");
    app.average("5 (19)");
    app.showTab("workspaces", "Review");
    QCOMPARE(app.text("averageResult"), "Averaged 19 × 5; rejected 0.");
    const Peak peak = app.result().image().peaks.at(0);
    VERIFY_BELOW(std::abs(peak.time - ClinicalEeg::kResponseLatency), 0.015);
    VERIFY_BELOW((peak.position - eeg_.response).norm(), 0.015);
    app.model().saveAverages(scratch_.path("a-ave.fif"));
    app.settle();
    QCOMPARE(openRecording(scratch_.path("a-ave.fif")).conditions.at(0).trials, ClinicalEeg::kTriggers);

    app.mark("EEG Cz-Ref", 3, 5);
    app.model().exportRecording(scratch_.path("part.vhdr"), ui::ExportPart::Marked);
    app.settle();
    VERIFY_BELOW(std::abs(openStream(scratch_.path("part.vhdr")).samples->samples() - 513), 6);
  }

  void theTriggersSettingsChangeTheEventsAndAreKept() {
    ReviewDriver app(file_);
    app.showAsRecorded();
    app.showTab("reviewPanels", "Preprocess");
    const auto labels = [&] {
      QStringList texts;
      const auto* list = app.find<QListWidget>("epochLabels");
      for (int row = 0; row < list->count(); ++row) texts << list->item(row)->text();
      return texts;
    };
    QVERIFY(labels().contains("5 (19)"));
    app.type("trigger-mask", "0x3");
    QVERIFY(labels().contains("1 (19)") && !labels().contains("5 (19)"));
    app.average("1 (19)");
    app.showTab("workspaces", "Review");
    QCOMPARE(app.text("averageResult"), "Averaged 19 × 1; rejected 0.");
    app.type("trigger", "Nothing");
    VERIFY_CONTAINS(app.failure(), "no trigger channel");
    QVERIFY(app.model().recording()->layout.triggers == TriggerSettings{.mask = 3});
  }

  void theLayoutDialogShowsWhatItInferredAndCanBeOverruled() {
    std::string table = "name;x;y;z\n";
    Recording header = openStream(file_).header;
    placeSensors(header);
    for (Index i = 1; i < 19; ++i) {
      const Point cm = 100 * header.channels[i].position.value_or(Point::Zero());
      table += concat(header.channels[i].name, ";", cm.y(), ";", -cm.x(), ";", cm.z(), "\n");
    }
    ReviewDriver app(file_);
    app.showAsRecorded();
    VERIFY_CONTAINS(app.text("placement"), "19 of 19 sensors placed: standard");
    const auto report = [&] { return app.find<QPlainTextEdit>("layoutReport")->toPlainText(); };
    const auto t3 = [&] {
      return app.model().recording()->header().channels[2].position.value_or(Point::Zero());
    };
    const auto chooseFile = [&](const std::string& path) {
      app.find<QLineEdit>("layoutFile")->setText(asText(path));
      emit app.find<QLineEdit>("layoutFile")->editingFinished();
      app.settle();
    };
    app.clickAndWait("layout");
    chooseFile(scratch_.write("cap.csv", table));
    for (const char* part : {"centimetres (inferred", "ALS", "without a position: EEG Fp1-Ref"})
      VERIFY_CONTAINS(report(), part);
    VERIFY_BELOW((t3() - header.channels[2].position.value_or(Point::Zero())).norm(), 1e-4);
    app.keepDialog("layout-dialog");
    app.pick("layoutAxes", "ARS");
    QVERIFY(t3().x() > 0.05);
    VERIFY_CONTAINS(report(), "Check left and right");
    chooseFile(scratch_.path("absent.elc"));
    VERIFY_CONTAINS(app.text("layoutProblem"), "does not exist");
    app.closeDialog(false);
    VERIFY_CONTAINS(app.text("placement"), "19 of 19 sensors placed: standard");
  }
};

REGISTER_SUITE(ReviewTest);

}  // namespace sourcescope::test

#include "review_test.moc"
