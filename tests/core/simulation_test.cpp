#include "app/experiments/experiments.h"
#include "core/io/open.h"
#include "core/numeric/linear_algebra.h"
#include "core/simulate/arrays.h"
#include "core/simulate/options.h"
#include "core/study/head_files.h"
#include "core/study/lesson.h"
#include "core/study/session/session_text.h"
#include "tests/support/files.h"
#include "tests/support/known_sources.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SimulationTest : public QObject {
  Q_OBJECT

  static Eigen::MatrixXd samplesOf(const Simulation& simulation) {
    return simulate(simulation).conditions.at(0).data.rightCols(simulation.samples).cast<double>();
  }

  static std::vector<double> medians(const std::string& id, const std::string& label, int draws) {
    const auto experiment = std::ranges::find(experiments(), id, &Experiment::id);
    return medianOverDraws(*std::ranges::find(experiment->measurements, label, &Measurement::label), draws);
  }

  static std::string lessonWith(const QString& from, const QString& to) {
    return QString(R"({"format": "sourcescope-lesson", "version": 1, "title": "T", "text": "A", "try": "B",
      "controls": [{"id": "snr", "title": "SNR", "values": [2, 8], "initial": 8}],
      "simulate": {"dipole": ["at=0,20,90"], "snr": "{snr}"}, "panes": [{"method": "dspm"}]})")
        .replace(from, to)
        .toStdString();
  }

 private slots:
  void theSeedDecidesTheNoiseAndTheSnrItsSize() {
    for (const char* array : {"helmet-148", "helmet-160", "cap-64"}) {
      Simulation simulation = knownSources(array, 2, 4);
      const Eigen::MatrixXd noisy = samplesOf(simulation);
      QVERIFY(samplesOf(simulation) == noisy);
      simulation.seed = 2;
      QVERIFY(samplesOf(simulation) != noisy);
      simulation.snr.reset();
      VERIFY_BELOW(std::abs(relativeError(noisy, samplesOf(simulation)) * 4 - 1), 0.03);
    }
  }

  void theCorrelationIsExact() {
    for (const double wanted : {-0.5, 0.0, 0.98}) {
      Simulation simulation = knownSources("helmet-148", 2, {});
      simulation.dipoles[1].correlation = wanted;
      const HeadModel head = makeHeadModel(simulate(simulation), Modality::Meg, {});
      Eigen::MatrixXd fields(148, 2);
      for (const int i : {0, 1})
        fields.col(i) =
            head.gain(simulation.dipoles[i].position).cast<double>() * simulation.dipoles[i].direction;
      const Eigen::MatrixXd waves = solveLeastSquares(fields, samplesOf(simulation)).rowwise().normalized();
      VERIFY_BELOW(std::abs(waves.row(0).dot(waves.row(1)) - wanted), 1e-4);
    }
  }

  void aDipoleOutsideTheHeadOrSilentIsRefused() {
    VERIFY_REFUSED(simulate({.dipoles = {{.position = Point(0, 0, 0.15)}}}), "outside");
    VERIFY_REFUSED(simulate({.dipoles = {{.position = Point(0, 0, 0.09), .direction = Point::UnitZ()}}}),
                   "radial");
  }

  void theTenTwentyCapKeepsItsPercentages() {
    const Recording cap = makeSensorArray("cap-10-20");
    QCOMPARE(cap.channels.size(), 21U);
    const Sphere head = cap.simulatedHead.value_or(Sphere());
    const auto at = [&](const char* name) {
      return Point(
          (cap.channels.at(cap.findChannel(name).value_or(99)).position.value_or(head.centre) - head.centre) /
          head.radius);
    };
    // From ear to ear over the vertex, with the ears at z = 0.
    const double arc = 2 * std::acos(-head.centre.z() / head.radius);
    for (const auto& step : {std::pair("T7", "C3"), {"C3", "Cz"}, {"C4", "T8"}, {"Fz", "Cz"}, {"Cz", "Pz"}})
      VERIFY_BELOW(std::abs(std::acos(at(step.first).dot(at(step.second))) / arc - 0.2), 1e-9);
    QVERIFY(at("Cz").isApprox(Point::UnitZ()) && at("A1").x() < 0 && at("Fp2").x() > 0 && at("Fp2").y() > 0);
  }

  void aSpikeIsBriefAndASeizureGrowsAndSlows() {
    const auto course = [](Wave wave) {
      const Eigen::MatrixXd samples = samplesOf({.array = "cap-10-20",
                                                 .dipoles = {{.position = Point(0, 0, 0.1),
                                                              .direction = Point::UnitZ(),
                                                              .wave = wave,
                                                              .frequency = 8,
                                                              .latency = 1}},
                                                 .snr = std::nullopt,
                                                 .samples = 11000});
      return Eigen::ArrayXd(
          samples.row(makeSensorArray("cap-10-20").findChannel("Cz").value_or(0)).transpose());
    };
    const Eigen::ArrayXd spike = course(Wave::Spike);
    Index peak = 0;
    const double height = spike.maxCoeff(&peak);
    QCOMPARE(peak, 1000);
    // A spike lasts 20 to 70 ms, rises faster than it falls, and has a slow wave after it.
    const Index rise = (spike.segment(900, 100) > 0.1 * height).count();
    const Index fall = (spike.segment(1000, 60) > 0.1 * height).count();
    QVERIFY(rise < fall && rise + fall > 20 && rise + fall < 70);
    QVERIFY((spike.segment(1060, 400) > 0.1 * height).count() > 120);

    const Eigen::ArrayXd seizure = course(Wave::Seizure);
    QVERIFY(seizure.head(1000).isZero(0));
    const auto cycles = [&](Index from) {
      return (seizure.segment(from, 2000) < 0 && seizure.segment(from + 1, 2000) >= 0).count();
    };
    // From 8 Hz to 4 Hz in ten seconds: 7.6 Hz in the first two, and 4.4 Hz in the last.
    VERIFY_BELOW(std::abs(cycles(1001) - 15.2), 1);
    VERIFY_BELOW(std::abs(cycles(8999) - 8.8), 1);
    VERIFY_BELOW(2 * seizure.segment(1000, 2000).maxCoeff(), seizure.tail(2000).maxCoeff());
  }

  void aBlinkIsPositiveOnTheForeheadAndLeavesTheNoiseAlone() {
    Simulation simulation{.array = "cap-10-20",
                          .dipoles = {{.position = Point(0, 0, 0.1)}},
                          .baselineSamples = 0,
                          .samples = 6000};
    const Eigen::MatrixXd without = samplesOf(simulation);
    simulation.blinks = 3;
    const Eigen::MatrixXd blinks = samplesOf(simulation) - without;
    const auto row = [&](const char* name) {
      return Eigen::ArrayXd(
          blinks.row(makeSensorArray("cap-10-20").findChannel(name).value_or(0)).transpose());
    };
    const Eigen::ArrayXd front = row("Fp1");
    QVERIFY(front.maxCoeff() > 100e-6 && front.maxCoeff() < 200e-6);
    QCOMPARE((front.head(5999) < 50e-6 && front.tail(5999) >= 50e-6).count(), 3);
    VERIFY_BELOW((front - row("Fp2")).abs().maxCoeff(), 1e-9);
    VERIFY_BELOW(row("O1").abs().maxCoeff(), 0.3 * front.maxCoeff());
  }

  void aSmallPatchIsADipoleAndAFoldedOneCancels() {
    Simulation simulation{
        .array = "cap-64", .dipoles = {{.position = Point(20, 0, 70) * kMillimetre}}, .snr = std::nullopt};
    const Eigen::MatrixXd point = samplesOf(simulation);
    simulation.dipoles[0].area = 1e-6;
    VERIFY_BELOW(relativeError(samplesOf(simulation), point), 5e-5);
    // A hemisphere has twice the area of its rim's disc.
    simulation.dipoles[0].fold = 90;
    VERIFY_BELOW(relativeError(samplesOf(simulation), point / 2), 0.02);
    simulation.dipoles[0] = {.position = Point(0, 0, 0.12), .area = 20e-4};
    VERIFY_REFUSED(simulate(simulation), "reaches out of the brain");
  }

  void theTrueSkullIsThatOfTheHeadModelWithIt() {
    Simulation simulation = knownSources("cap-32", 1, {});
    HeadSettings head;
    head.shells.conductivities[2] = 0.02;
    const Eigen::MatrixXf expected = simulate(simulation, nullptr, head).conditions[0].data;
    simulation.skullConductivity = 0.02;
    QVERIFY(simulate(simulation).conditions[0].data == expected);
    head.kind = HeadKind::SingleShell;
    VERIFY_REFUSED(simulate(simulation, nullptr, head), "no skull");
  }

  void theCommandAndASessionReachEverySetting() {
    const OptionTexts options{{"array", "cap-10-20"},
                              {"dipole", "at=-55,0,50 wave=spike area=6 fold=40"},
                              {"blinks", "2"},
                              {"averaged-trials", "4"},
                              {"true-skull", "0.01"}};
    const Simulation simulation = settingsFrom(simulationOptions(), options);
    Session session;
    session.imaging.emplace().simulation = simulation;
    QVERIFY(parseSession(formatSession(session, "/"), "/").imaging.value_or(Imaging{}).simulation ==
            simulation);
    const Scratch scratch;
    std::vector<std::string> arguments{"simulate", "--out", scratch.path("a-ave.fif")};
    for (const auto& option : options)
      arguments.insert(arguments.end(), {"--" + option.first, option.second});
    VERIFY_CONTAINS(runCli(arguments).out, "Patch of 6 cm²");
    const Evoked saved = openRecording(scratch.path("a-ave.fif")).conditions.at(0);
    QCOMPARE(saved.trials, 4);
    VERIFY_BELOW(
        relativeError(saved.data.cast<double>(), simulate(simulation).conditions[0].data.cast<double>()),
        1e-6);
  }

  void agmnRugFindsThePapersThreeSources() {
    const std::vector<std::tuple<std::string, std::string, int>> runs{
        {"one-sample", "AGMN-RUG", 20},
        {"one-sample", "AGMN-RUG, eq. 30", 5},
        {"one-sample", "AGMN-RUG, full update", 5},
        {"one-sample", "Recursive sLORETA", 5},
        {"uncorrelated", "AGMN-RUG, pooled", 20},
        {"correlated", "AGMN-RUG, pooled", 20},
        {"correlated", "AGMN-RUG, each sample", 1},
        {"iterations", "4", 5},
        {"iterations", "16", 5},
        {"iterations", "1024", 1}};
    for (const auto& run : runs) {
      const std::vector<double> errors = medians(std::get<0>(run), std::get<1>(run), std::get<2>(run));
      QCOMPARE(errors.size(), 3U);
      VERIFY_BELOW(std::ranges::max(errors), 15);
    }
  }

  void aLessonsControlsFillItsOptions() {
    const Lesson lesson = parseLesson("a.json", lessonWith("dspm", "lcmv"));
    QCOMPARE(lesson.scene().simulation.snr, 8.0);
    QCOMPARE(lesson.scene({0}).simulation.snr, 2.0);
    QCOMPARE(lesson.scene().panes.at(0).method.id, "lcmv");
  }

  void aFaultyLessonIsRefusedByNameAndCause() {
    VERIFY_REFUSED(parseLesson("a.json", "{"), "a.json");
    VERIFY_REFUSED(parseLesson("a.json", lessonWith("\"version\": 1", "\"version\": 99")), "version 99");
    VERIFY_REFUSED(parseLesson("a.json", lessonWith("dspm", "magic")), "magic");
    VERIFY_REFUSED(parseLesson("a.json", lessonWith("[2, 8]", "[-2, 8]")), "snr");
    VERIFY_REFUSED(parseLesson("a.json", lessonWith("\"dipole\"", "\"dipoles\"")), "dipoles");
  }
};

REGISTER_SUITE(SimulationTest);

}  // namespace sourcescope::test

#include "simulation_test.moc"
