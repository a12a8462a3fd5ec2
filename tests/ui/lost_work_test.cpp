#include <fstream>
#include "core/io/annotations_file.h"
#include "core/study/session/session_file.h"
#include "tests/support/clinical_eeg.h"
#include "tests/support/files.h"
#include "tests/ui/review_driver.h"

namespace sourcescope::test {

class LostWorkTest : public QObject {
  Q_OBJECT

  Scratch originals_;
  std::string first_;
  std::string second_;  // another patient's, with the same header

  static std::string copyOf(const std::string& original, const std::string& path) {
    std::filesystem::copy_file(original, path);
    return path;
  }

  static std::string labelsOf(const std::vector<Event>& events) {
    std::vector<std::string> labels;
    std::ranges::transform(events, std::back_inserter(labels), &Event::label);
    return join(labels, ", ");
  }

  static std::string shownIn(WindowDriver& app) {
    return labelsOf(app.window.review().events().events(false));
  }
  static std::string storedIn(const std::string& table) {
    return labelsOf(openAnnotations(table, {}).events);
  }

  static std::string storedInSession(const std::string& path) {
    const Reviewing review = openSession(path).review.value_or(Reviewing{});
    return labelsOf(review.source.annotations.value_or(Annotations{}).events);
  }

  static void saveMarks(WindowDriver& app) {
    app.window.review().saveAnnotations();
    app.settle();
  }

  static void saveSessionAs(WindowDriver& app, const std::string& path) {
    app.window.sessions().save(asText(path));
    app.settle();
  }

  static void imageSpike(ReviewDriver& app) {
    app.model().goTo(ClinicalEeg::kSpikeTime, ClinicalEeg::kSpikeTime);
    app.settle();
    app.model().imageMarked();
    app.settle();
  }

  // What a crash would leave of this window.
  static QString orphanOf(WindowDriver& app) {
    const QDir folder(ui::Autosave::folder());
    const auto copies = [&] { return folder.entryList({"*.sourcescope"}); };
    app.settle();
    if (!QTest::qWaitFor([&] { return !copies().isEmpty(); }, 240000)) qFatal("Nothing was autosaved.");
    QFile::copy(folder.filePath(copies().front()), folder.filePath("crashed.sourcescope"));
    return folder.filePath("crashed.sourcescope");
  }

 private slots:
  void initTestCase() {
    first_ = ClinicalEeg{.inSphere = true}.save(originals_.path("first.edf"));
    second_ = ClinicalEeg{.spike = {0.05, 0, 0.04}, .inSphere = true}.save(originals_.path("second.edf"));
  }

  void twoWindowsMergeTheirAnnotations() {
    const Scratch scratch;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    const std::string table = annotationsPath(file);
    ReviewDriver one(file);
    ReviewDriver two(file);
    one.model().events().remove({1});
    one.model().events().add({10, 0, "one"});
    one.model().toggleBad(1);
    one.model().overrideChannels([](ChannelOverrides& channels) { channels.types["X1"] = ChannelType::Ecg; });
    one.settle();
    const std::string ones = shownIn(one);
    saveMarks(one);
    QCOMPARE(one.failure(), "");
    two.model().events().add({50, 0, "two"});
    two.model().toggleBad(2);
    saveMarks(two);
    VERIFY_CONTAINS(two.failure(), "merged with yours");
    two.keepPicture("merged");
    QCOMPARE(storedIn(table), ones + ", two");
    QCOMPARE(shownIn(two), storedIn(table));
    QVERIFY(two.view().bad[1] && two.view().bad[2] && !two.model().unsaved());
    QVERIFY(two.model().recording()->header().channels[19].type == ChannelType::Ecg);
    QVERIFY(!two.action("Undo")->isEnabled());

    one.model().toggleBad(1);
    saveMarks(one);
    QCOMPARE(storedIn(table), ones + ", two");
    QVERIFY(openAnnotations(table, {}).badChannels == std::vector<std::string>{"EEG T3-Ref"});
  }

  void twoWindowsAreAskedAboutOneSession() {
    const Scratch scratch;
    const std::string session = scratch.path("night.sourcescope");
    ReviewDriver one(copyOf(first_, scratch.path("night.edf")));
    saveSessionAs(one, session);
    ReviewDriver two(session);
    one.model().events().add({50, 0, "one"});
    saveSessionAs(one, session);
    two.model().events().add({50, 0, "two"});
    two.answers << "Cancel";
    saveSessionAs(two, session);
    QTRY_COMPARE(two.asked.size(), 1);
    VERIFY_CONTAINS(two.asked.back(), "Another window or program has saved night.sourcescope");
    QCOMPARE(storedInSession(session), "eyes closed, spike, one");
    two.answers << "Replace";
    saveSessionAs(two, session);
    QTRY_COMPARE(storedInSession(session), "eyes closed, spike, two");
  }

  void anOverwrittenRecordingIsToldAndItsMarksAreRescued() {
    const Scratch scratch;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    ReviewDriver app(file);
    app.model().events().add({50, 0, "mine"});
    std::ofstream(file, std::ios::binary) << readFile(second_);
    app.press(Qt::Key_Right);
    VERIFY_CONTAINS(app.failure(), "overwritten since it was opened");
    app.model().exportRecording(scratch.path("out.fif"), ui::ExportPart::Original);
    app.settle();
    VERIFY_CONTAINS(app.failure(), "overwritten since it was opened");
    saveMarks(app);
    VERIFY_CONTAINS(app.failure(), "The annotations are not saved");
    saveSessionAs(app, scratch.path("night.sourcescope"));
    VERIFY_CONTAINS(app.failure(), "The session is not saved. night.edf has been overwritten");
    QCOMPARE(scratch.files(), QStringList{"night.edf"});

    app.answers << "Save the marks" << asText(scratch.path("rescued.tsv"));
    app.clickAndWait("remedy");
    QCOMPARE(storedIn(scratch.path("rescued.tsv")), "eyes closed, spike, mine");
    QCOMPARE(shownIn(app), "eyes closed, spike");
    QCOMPARE(app.failure(), "");
  }

  void aReplacedRecordingGetsMarksOnlyWhenAsked() {
    const Scratch scratch;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    ReviewDriver app(file);
    app.model().events().add({50, 0, "saved"});
    saveMarks(app);
    app.model().events().add({51, 0, "unsaved"});
    std::filesystem::rename(copyOf(second_, scratch.path("other.edf")), file);
    app.press(Qt::Key_Right);
    VERIFY_CONTAINS(app.failure(), "night.edf has been overwritten or replaced");
    app.answers << "Keep my work";
    app.clickAndWait("remedy");
    QCOMPARE(shownIn(app), "eyes closed, spike, saved, unsaved");
    QVERIFY(app.window.sessions().isModified());

    ReviewDriver later(file);
    VERIFY_CONTAINS(later.failure(), "made on another file of this name");
    QCOMPARE(shownIn(later), "eyes closed, spike");
  }

  void marksFollowARenamedRecordingAndOutliveADeletedOne() {
    const Scratch scratch;
    ReviewDriver app(copyOf(first_, scratch.path("night.edf")));
    const std::string renamed = scratch.path("renamed.edf");
    std::filesystem::rename(scratch.path("night.edf"), renamed);
    app.model().events().add({50, 0, "mine"});
    saveMarks(app);
    app.press(Qt::Key_Right);
    QCOMPARE(app.failure(), "");
    QCOMPARE(storedIn(annotationsPath(renamed)), "eyes closed, spike, mine");
    std::filesystem::remove(renamed);
    app.press(Qt::Key_Right);
    VERIFY_CONTAINS(app.failure(), "deleted or moved away");
    app.model().exportRecording(scratch.path("out.fif"), ui::ExportPart::Original);
    app.settle();
    VERIFY_CONTAINS(labelsOf(openStream(scratch.path("out.fif")).header.events), "mine");
  }

  void recoveryPutsNoMarksOnAnotherRecording() {
    const Scratch scratch;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    QString orphan;
    {
      ReviewDriver app(file);
      app.model().events().add({50, 0, "mine"});
      orphan = orphanOf(app);
    }
    std::filesystem::rename(copyOf(second_, scratch.path("other.edf")), file);
    WindowDriver app;
    app.answers << "Recover"
                << "Save the marks" << asText(scratch.path("rescued.tsv"));
    QVERIFY(app.window.sessionMenus().offerRecovery());
    QTRY_VERIFY_WITH_TIMEOUT(app.failure().contains("nothing was recovered"), 60000);
    QVERIFY(app.window.review().recording() == nullptr && QFile::exists(orphan));
    QCOMPARE(storedIn(scratch.path("rescued.tsv")), "eyes closed, spike, mine");

    app.answers << "Recover"
                << "Find the original" << asText(first_);
    QVERIFY(app.window.sessionMenus().offerRecovery());
    QTRY_VERIFY_WITH_TIMEOUT(app.window.review().recording() != nullptr, 60000);
    app.settle();
    QCOMPARE(shownIn(app), "eyes closed, spike, mine");

    // A second window that was offered the same copy leaves it to the first.
    {
      ui::Autosave other;
      other.adopt(orphan);
    }
    QVERIFY(QFile::exists(orphan));
  }

  void anExportIsAskedAbout() {
    const Scratch scratch;
    ReviewDriver app(copyOf(first_, scratch.path("night.edf")));
    const std::string session = scratch.path("night.sourcescope");
    saveSessionAs(app, session);
    // No event is handled between the start of the export and each of these, so it is still under way.
    const std::vector<std::function<void()>> leaving{
        [&] { app.window.close(); }, [&] { app.window.closeAll(); },
        [&] { app.window.openFile(asText(session)); }, [&] { app.window.openFile(asText(second_)); }};
    for (size_t i = 0; i < leaving.size(); ++i) {
      const std::string out = scratch.path(concat(i, ".fif"));
      app.answers << "Cancel";
      app.model().exportRecording(out, ui::ExportPart::Original);
      leaving[i]();
      app.settle();
      QCOMPARE(app.asked.size(), static_cast<qsizetype>(i + 1));
      VERIFY_CONTAINS(app.asked.back(), "still being written");
      QVERIFY(app.window.isVisible() && std::filesystem::exists(out));
      QCOMPARE(app.window.sessions().path(), asText(session));
    }

    app.window.exporter().runner().submit(
        [](const Job& job) -> std::function<void()> {
          while (!job.stop.stop_requested()) QThread::msleep(1);
          return {};
        },
        {});
    app.answers << "Stop";
    app.window.openFile(asText(second_));
    app.settle();
    QCOMPARE(app.model().recording()->header().name, second_);

    app.answers << "Wait";
    app.model().exportRecording(scratch.path("last.fif"), ui::ExportPart::Original);
    QVERIFY(!app.window.close());
    app.settle();
    QVERIFY(!app.window.isVisible() && std::filesystem::exists(scratch.path("last.fif")));
  }

  void aRecordingKeepsItsHeadAndMethod() {
    const Scratch scratch;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    ReviewDriver app(file);
    imageSpike(app);
    app.window.model().change([](ui::ImagingRequest& request) {
      request.settings.head.kind = HeadKind::Berg;
      request.settings.head.radius = 0.093;
      request.settings.anatomy.mri = kNoMri;
      request.settings.space.spacing = 0.012;
      request.panes[0].method = {"dspm", {{"reg", "0.4"}}};
    });
    app.settle();
    QCOMPARE(app.failure(), "");
    const ui::ImagingRequest chosen = app.result().request;
    const auto isKept = [&] {
      const ui::ImagingRequest& now = app.result().request;
      return now.source != chosen.source && now.settings.head == chosen.settings.head &&
             now.settings.anatomy == chosen.settings.anatomy && now.settings.space == chosen.settings.space &&
             now.panes == chosen.panes;
    };
    imageSpike(app);
    QVERIFY(isKept());
    app.showTab("workspaces", "Review");
    app.average("5");
    QVERIFY(app.result().request.source->recipe.take == DataPart::Average && isKept());

    // Another patient, even under the same name.
    std::filesystem::rename(copyOf(second_, scratch.path("other.edf")), file);
    app.open(file);
    QVERIFY(app.window.model().result() == nullptr);
    imageSpike(app);
    QVERIFY(app.result().request.settings.head == HeadSettings{});
    QVERIFY(app.result().request.settings.anatomy == AnatomySettings{});
  }

  void aCleanedScanKeepsItsHead() {
    WindowDriver app;
    ui::CleanModel& clean = app.window.cleaning();
    clean.change([](ui::CleanRequest& request) { request.simulation = {.channels = 16, .seconds = 20}; });
    app.settle();
    clean.apply();
    app.settle();
    clean.imagePage();
    app.settle();
    app.window.model().change(
        [](ui::ImagingRequest& request) { request.settings.head.kind = HeadKind::Series; });
    app.settle();
    const auto before = app.result().request.source;
    clean.imagePage();
    app.settle();
    QVERIFY(app.result().request.source != before && app.result().image().head->kind == HeadKind::Series);
  }

  void theRecordingOffersItsSession() {
    const Scratch scratch;
    const Scratch elsewhere;
    const std::string file = copyOf(first_, scratch.path("night.edf"));
    {
      ReviewDriver app(file);
      QVERIFY(!app.window.findChild<QWidget*>("offer")->isVisible());
      app.model().events().add({50, 0, "mine"});
      saveSessionAs(app, elsewhere.path("night.sourcescope"));
      QVERIFY(app.window.close());
    }
    ReviewDriver later(file);
    later.press(Qt::Key_Right);
    VERIFY_CONTAINS(later.text("offer"), "holds marks on this recording that are not shown");
    later.clickAndWait("acceptOffer");
    QCOMPARE(shownIn(later), "eyes closed, spike, mine");
    QVERIFY(!later.window.findChild<QWidget*>("offer")->isVisible());

    // One that somebody else saved beside the recording.
    const Session session = openSession(elsewhere.path("night.sourcescope"));
    std::filesystem::remove(elsewhere.path("night.sourcescope"));
    saveSession(scratch.path("theirs.sourcescope"), session);
    later.open(file);
    VERIFY_CONTAINS(later.text("offer"), "theirs.sourcescope");
  }

  void aFailedImageLeavesOneState() {
    const Scratch scratch;
    const std::string good = scratch.path("good-ave.fif");
    const std::string spoilt = scratch.path("spoilt-ave.fif");
    const std::string session = scratch.path("s.sourcescope");
    Recording recording = simulate(auditorySimulation());
    saveRecording(good, recording);
    recording.conditions[0].data(4, 9) = std::nanf("");
    saveRecording(spoilt, recording);
    WindowDriver app;
    app.open(good);
    // A change that is about to fail is not saved either.
    app.window.model().change(
        [](ui::ImagingRequest& request) { request.settings.noiseFile = "absent-cov.fif"; });
    saveSessionAs(app, session);
    QCOMPARE(pathsOf(openSession(session)), std::vector{good});
    app.open(spoilt);
    VERIFY_CONTAINS(app.failure(), "NaN");
    QVERIFY(app.window.model().result() == nullptr && app.find("traces") != nullptr);
    saveSessionAs(app, session);
    QCOMPARE(pathsOf(openSession(session)), std::vector{spoilt});
  }
};

REGISTER_SUITE(LostWorkTest);

}  // namespace sourcescope::test

#include "lost_work_test.moc"
