#include "core/io/files.h"
#include "core/simulate/arrays.h"
#include "core/study/lesson_game.h"
#include "core/study/lesson_pictures.h"
#include "core/study/lesson_writing.h"
#include "core/study/pipeline.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// What each basic lesson claims, in numbers; the game; and lesson files of version 2.
class CourseTest : public QObject {
  Q_OBJECT

  static Lesson lessonNamed(const std::string& name) {
    return parseLesson(name, readFile(projectFile("resources/lessons/" + name + ".json")));
  }

  static LessonPictures shown(const std::string& name, const std::vector<size_t>& stops) {
    return LessonStudio().picturesOf(lessonNamed("basics-" + name).scene(stops));
  }

  static Index sensorNamed(const LessonPicture& picture, const std::string& name) {
    return std::ranges::find(picture.map->names, name) - picture.map->names.begin();
  }

  static Index traceNamed(const LessonPicture& picture, const std::string& label) {
    return std::ranges::find(picture.montage.traces, label, &Trace::label) - picture.montage.traces.begin();
  }

  static std::string highest(const LessonPicture& picture, float sign = 1) {
    Index sensor = 0;
    (sign * picture.field).maxCoeff(&sensor);
    return picture.map->names[sensor];
  }

  // From the negative spot to the positive one.
  static Eigen::Vector2f poleToPole(const LessonPicture& picture) {
    const Eigen::VectorXf shares = picture.field / picture.measured;
    const Eigen::VectorXf positive = shares.cwiseMax(0).array().pow(4);
    const Eigen::VectorXf negative = shares.cwiseMin(0).array().pow(4);
    return picture.map->positions * (positive / positive.sum() - negative / negative.sum());
  }

  static std::string viewsWith(const QString& from, const QString& to) {
    return QString(R"({"format": "sourcescope-lesson", "version": 2, "title": "T", "text": "A", "try": "B",
      "controls": [{"id": "r", "title": "R", "values": ["Cz", "A1"]}],
      "simulate": {"array": "cap-10-20", "dipole": "at=0,20,90"},
      "views": [[{"view": "scalp", "reference": "{r}"}]]})")
        .replace(from, to)
        .toStdString();
  }

 private slots:
  void theMapIsPositiveWhereTheArrowPoints() {
    const auto map = [](size_t place, size_t direction) {
      return shown("1-scalp-map", {place, direction})[1][0];
    };
    QCOMPARE(highest(map(2, 0)), "Cz");
    QCOMPARE(highest(map(2, 2), -1), "Cz");
    QCOMPARE(highest(map(2, 1)), "C4");
    QCOMPARE(highest(map(2, 1), -1), "C3");
    QCOMPARE(highest(map(2, 4)), "Fz");
    QCOMPARE(highest(map(0, 3)), "T7");
    // Right above a tangential dipole there is nothing.
    VERIFY_BELOW(std::abs(map(2, 1).field[sensorNamed(map(2, 1), "Cz")]), 1e-5 * map(2, 1).measured);
  }

  void aRadialDipoleIsSilentInMeg() {
    const std::vector<LessonPicture> radial = shown("2-direction", {0})[1];
    VERIFY_BELOW(radial[3].measured, 1e-6 * radial[2].measured);
    QCOMPARE(radial[3].caption, "0 fT everywhere");
    VERIFY_BELOW(radial[0].measured, radial[1].measured);
    // MEG sees the tangential part, which is sin 30°.
    VERIFY_BELOW(std::abs(shown("2-direction", {2})[1][3].measured / radial[2].measured - 0.5), 1e-4);
    const float cosine = poleToPole(radial[0]).normalized().dot(poleToPole(radial[2]).normalized());
    VERIFY_BELOW(std::abs(cosine), 6e-4);
    // By the right-hand rule, a current to the right leaves the head in front of itself.
    QVERIFY(poleToPole(radial[2]).y() > 0);
  }

  void depthWeakensAndWidensTheFieldAndMegMost() {
    std::vector<LessonPicture> before = shown("3-depth", {0})[1];
    for (size_t stop = 1; stop < 6; ++stop) {
      const std::vector<LessonPicture> maps = shown("3-depth", {stop})[1];
      VERIFY_BELOW(maps[3].measured / maps[2].measured, maps[1].measured / maps[0].measured);
      for (const size_t map : {1, 3}) {
        VERIFY_BELOW(maps[map].measured, before[map].measured);
        VERIFY_BELOW(poleToPole(before[map]).norm(), poleToPole(maps[map]).norm());
      }
      before = maps;
    }
    const std::vector<LessonPicture> centre = shown("3-depth", {6})[1];
    QCOMPARE(centre[3].caption, "0 fT everywhere");
    VERIFY_BELOW(0.3, centre[1].measured / centre[0].measured);
  }

  void aReferenceShiftsTheWholeMapByOneNumber() {
    for (size_t stop = 0; stop < 5; ++stop) {
      const std::vector<LessonPicture> maps = shown("4-reference", {stop})[0];
      const Eigen::VectorXf shift = maps[2].field - maps[1].field;
      VERIFY_BELOW(shift.maxCoeff() - shift.minCoeff(), 1e-6 * maps[1].measured);
      QCOMPARE(highest(maps[2], -1), "T7");
    }
    const LessonPicture active = shown("4-reference", {4})[1][1];
    QVERIFY(active.traces.row(traceNamed(active, "T7-T7")).isZero(0));
    VERIFY_BELOW(0.9 * active.measured, active.traces(traceNamed(active, "T8-T7"), active.sample));
  }

  void thePhaseReversesAtTheElectrodeOverTheSpike() {
    for (const auto& focus : std::map<size_t, std::string>{{0, "F7"}, {2, "T7"}, {3, "P8"}}) {
      for (const size_t blink : {0, 1}) {
        const std::vector<LessonPicture> views = shown("5-montages", {focus.first, blink})[0];
        QCOMPARE(views[0].caption, "Phase reversal at " + focus.second);
        VERIFY_CONTAINS(views[1].caption, "Largest in " + focus.second + "-Cz: −");
      }
    }
    const LessonPicture between = shown("5-montages", {1, 0})[0][0];
    const auto at = [&](const char* label) {
      return between.traces(traceNamed(between, label), between.sample);
    };
    QVERIFY(at("Fp1-F7") > 0 && at("T7-P7") < 0);
    VERIFY_BELOW(std::abs(at("F7-T7")), 0.05 * at("Fp1-F7"));
    const std::vector<LessonPicture> end = shown("5-montages", {4, 0})[0];
    QCOMPARE(end[0].caption, "No phase reversal");
    VERIFY_CONTAINS(end[1].caption, "O2-Cz");
  }

  // The potential of an even double layer depends on its rim alone (Helmholtz, 1853).
  void patchesWithOneRimHaveOneMap() {
    for (size_t fold = 0; fold < 5; ++fold) {
      for (const size_t cap : {0, 2}) {
        const LessonPictures views = shown("6-no-single-answer", {fold, cap});
        VERIFY_BELOW(relativeError(views[1][1].field.cast<double>(), views[1][0].field.cast<double>()),
                     0.002);
      }
    }
    const std::vector<LessonPicture> heads = shown("6-no-single-answer", {4, 0})[0];
    const auto area = [&](size_t view) { return heads[view].view.simulation.dipoles[0].area.value_or(0); };
    QCOMPARE(std::lround(area(1) / area(0)), 15);
  }

  void noiseFallsWithTheRootOfTheTrials() {
    for (size_t stop = 1; stop < 6; ++stop) {
      const LessonPictures views = shown("7-averaging", {stop, 1});
      const auto noise = [&](size_t view) { return (views[0][view].traces - views[0][2].traces).norm(); };
      const double root = std::pow(2.0, stop);
      VERIFY_BELOW(std::abs(root * noise(1) / noise(0) - 1), 0.12);
      VERIFY_BELOW(std::abs(root * views[0][1].measured / views[0][0].measured - 1), 0.2);
    }
  }

  void moreElectrodesGainLessAndLess() {
    const Lesson lesson = lessonNamed("basics-8-electrodes");
    LessonStudio studio;
    std::vector<double> errors;
    errors.reserve(6);
    for (size_t cap = 0; cap < 6; ++cap)
      errors.push_back(studio.picturesOf(lesson.scene({cap, 1}))[1][0].measured);
    QVERIFY(std::ranges::is_sorted(errors, std::greater()));
    VERIFY_BELOW(3 * (errors[3] - errors[5]), errors[0] - errors[3]);
    const std::vector<LessonPicture> maps = studio.picturesOf(lesson.scene({1, 1}))[0];
    VERIFY_BELOW(maps[0].measured, 0.7 * maps[1].measured);
  }

  void aWrongSkullMovesTheEegDipoleAndNotTheMegDipole() {
    std::vector<double> outwards;
    outwards.reserve(6);
    for (size_t skull = 0; skull < 6; ++skull) {
      const std::vector<LessonPicture> heads = shown("9-wrong-head", {skull, 1})[0];
      const auto eccentricity = [&](const Point& position) {
        return (position - heads[0].scalp.centre).norm();
      };
      outwards.push_back(eccentricity(heads[0].estimates.at(0)) -
                         eccentricity(heads[0].view.simulation.dipoles[0].position));
      VERIFY_BELOW(heads[1].measured, 0.004 * kMillimetre);
    }
    QVERIFY(std::ranges::is_sorted(outwards));
    VERIFY_BELOW(std::abs(outwards[2]), 0.004 * kMillimetre);
    VERIFY_BELOW(outwards[0], -5 * kMillimetre);
    VERIFY_BELOW(5 * kMillimetre, outwards[4]);
  }

  void theMapsOfTwoSourcesFillTheHead() {
    const LessonScene scene = lessonNamed("04-two-sources").scene();
    const Reconstruction image =
        Pipeline().image(std::make_shared<const Recording>(simulate(scene.simulation)),
                         scene.panes[1].applied(scene.settings));
    const Point extent = image.space->points.rowwise().maxCoeff() - image.space->points.rowwise().minCoeff();
    VERIFY_BELOW(150 * kMillimetre, extent.minCoeff());
    for (const SourceError& error : sourceErrors(image.recording->truth().value_or(Truth{}), image.peaks))
      VERIFY_BELOW(error.distance, 3.5 * kMillimetre);
  }

  void theGameHidesASeededSourceThatTheRightGuessExplains() {
    for (const GameLevel& level : gameLevels()) {
      double methodError = 0;
      for (std::uint64_t seed = 1; seed <= 8; ++seed) {
        const GameRound round = dealRound(level, seed);
        const Point offset = round.hidden.position - round.head.scalp.centre;
        const double depth = round.head.scalp.radius - offset.norm();
        QVERIFY(depth >= level.shallowest && depth <= level.deepest);
        const GameGuess right = guessAt(round, round.hidden.position);
        VERIFY_BELOW(1 - right.explained, level.snr ? 2.5 / std::pow(*level.snr, 2) : 1e-9);
        VERIFY_BELOW(level.snr ? 0.97 : 0.99999, right.dipole.direction.dot(round.hidden.direction));
        VERIFY_BELOW(guessAt(round, round.head.scalp.centre - offset / 2).explained, right.explained);
        QVERIFY(guessAt(round, round.head.scalp.centre).field.allFinite());
        methodError += (round.estimate - round.hidden.position).norm() / 8;
      }
      VERIFY_BELOW(methodError, (level.array == "cap-10-20" ? 25 : 5) * kMillimetre);
      QVERIFY(dealRound(level, 3).field == dealRound(level, 3).field);
      QVERIFY(dealRound(level, 3).hidden.position != dealRound(level, 4).hidden.position);
    }
    QCOMPARE(pointsFor(0.004), 100);
    QCOMPARE(pointsFor(0.015), 80);
    QCOMPARE(pointsFor(0.09), 0);
  }

  void aWrittenLessonHasTheSameScene() {
    LessonScene scene;
    scene.simulation = {.array = "cap-10-20",
                        .dipoles = {{.position = Point(-50, 0, 60) * kMillimetre,
                                     .wave = Wave::Spike,
                                     .area = 6e-4,
                                     .fold = 30},
                                    {.position = Point(30, 0, 60) * kMillimetre, .wave = Wave::Seizure}},
                        .trials = 9,
                        .blinks = 2,
                        .skullConductivity = 0.01};
    scene.settings.time = 0.12;
    scene.panes = {{{"mne", {{"reg", "0.1"}}}}, {{"dspm"}, Show::PointSpread}};
    scene.cursor = Point(0, 10, 70) * kMillimetre;
    scene.direction = Point::UnitY();
    for (const Defaults defaults : {Rules().defaults, Defaults::First}) {
      scene.settings.rules.defaults = defaults;
      const Lesson lesson = parseLesson("a.json", formatLesson({"“A”", "<b>\n{x}", "B"}, scene));
      QCOMPARE(lesson.text, "<b>\n{x}");
      const LessonScene read = lesson.scene();
      QVERIFY(read.simulation == scene.simulation && read.settings == scene.settings);
      QVERIFY(read.panes == scene.panes && read.cursor == scene.cursor && read.direction == scene.direction);
    }
    scene.settings.anatomy.mri = "/data/patient.nii";
    VERIFY_REFUSED(formatLesson({}, scene), "patient.nii");
    QCOMPARE(arrayWithSensorsOf(auditoryDemo()).value_or(""), "helmet-148+cap-64");
    Recording moved = makeSensorArray("cap-32");
    moved.channels[3].position = Point(0, 0, 0.135);
    QVERIFY(!arrayWithSensorsOf(moved));
  }

  void aFaultyViewIsRefusedByNameAndCause() {
    QCOMPARE(parseLesson("a.json", viewsWith("T", "T")).scene({1}).views.at(0).at(0).reference, "A1");
    const auto parse = [](const QString& from, const QString& to) {
      return parseLesson("a.json", viewsWith(from, to));
    };
    VERIFY_REFUSED(parse("\"A1\"", "\"Q9\""),
                   "a.json: This lesson cannot be used. The sensors have no electrode \"Q9\"");
    VERIFY_REFUSED(parse("\"version\": 2", "\"version\": 1"), "must have version 2");
    VERIFY_REFUSED(parse("\"scalp\"", "\"film\""), "film");
    VERIFY_REFUSED(parse("\"reference\"", "\"colour\""), "colour");
    VERIFY_REFUSED(parse("\"scalp\"", "\"scalp\", \"sensors\": \"meg\""), "lacks");
    VERIFY_REFUSED(parse("\"scalp\"", "\"head\", \"draws\": 5000"), "draws");
    VERIFY_REFUSED(parse("[[", "[[{}, {}, {}, {}, "), "one to four views");
    VERIFY_REFUSED(parse("[[", "[[{}], [{}], ["), "one or two rows");
    VERIFY_REFUSED(parse("\"views\"", "\"panes\": [{}, {}, {}], \"views\""), "three together");
    VERIFY_REFUSED(parse(", \"dipole\": \"at=0,20,90\"", ""), "needs a dipole");
  }
};

REGISTER_SUITE(CourseTest);

}  // namespace sourcescope::test

#include "course_test.moc"
