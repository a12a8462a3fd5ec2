#include "core/data/layout/standard_positions.h"
#include "core/io/format.h"
#include "core/io/layouts/placement.h"
#include "core/study/head_files.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// One simulated experiment gives the same conditions, trials and peaks however it is stored.
class EveryFormatTest : public QObject {
  Q_OBJECT

  static constexpr double kRate = 100;
  static constexpr const char* kScalp = "Fp1 F7 T7 P7 O1 P3 C3 F3 Fz Cz Pz O2 P8 T8 F8 Fp2 F4 C4 P4";

  struct Experiment {
    Recording potentials;  // At the scalp's electrodes, then at A1 and A2, and the trigger last.
    std::array<Point, 2> sources;
    std::array<int, 2> trials{};
    Sphere head;
  };

  static Experiment simulateExperiment(std::uint64_t seed) {
    Random random(seed);
    Experiment experiment{{{.name = "simulated", .samplingRate = kRate}, true}};
    Recording& recording = experiment.potentials;
    for (const std::string& name : splitOnSpace(concat(kScalp, " A1 A2")))
      recording.channels.push_back({name, ChannelType::Eeg});
    applyLayout(recording, standardLayout());
    const HeadModel head = makeHeadModel(recording, Modality::Eeg, {.kind = HeadKind::Sphere});
    experiment.head = head.scalp;
    std::array<Eigen::VectorXd, 2> fields;
    for (size_t side = 0; side < 2; ++side) {
      const Point direction = (Point(side == 0 ? -1 : 1, 0, 0.6) + 0.4 * random.direction()).normalized();
      experiment.sources.at(side) = head.scalp.centre + 0.05 * direction;
      fields.at(side) = 60e-9 * head.gain(experiment.sources.at(side)).cast<double>() * random.direction();
    }
    Eigen::MatrixXd data = 0.1e-6 * random.normals(22, 2600);
    data.row(21).setZero();
    for (Index at = 100; at < 2500; at += 100) {
      const size_t side = random.uniform() < 0.5 ? 0 : 1;
      ++experiment.trials.at(side);
      data.row(21).segment(at, 3).setConstant(side == 0 ? 11 : 22);
      recording.events.push_back(
          {static_cast<double>(at) / kRate, 0, side == 0 ? "stimulus/left" : "stimulus/right"});
      for (Index i = 5; i <= 15; ++i)
        data.col(at + i).head(21) +=
            std::exp(-std::pow(static_cast<double>(i - 10) / 3, 2)) * fields.at(side);
    }
    recording.channels.push_back({"Trigger", ChannelType::Stim});
    recording.conditions.push_back({.data = data.cast<float>()});
    return experiment;
  }

  // As an amplifier would store it, with the reference in each label.
  static Recording referenced(const Recording& potentials, const std::string& scheme) {
    Recording recording{{.name = "simulated", .samplingRate = kRate}, true};
    recording.events = potentials.events;
    const Eigen::MatrixXf& all = potentials.conditions[0].data;
    Eigen::MatrixXf data(20, all.cols());
    for (Index i = 0; i < 19; ++i) {
      const Channel& channel = potentials.channels[i];
      const bool left = channel.position.value_or(Point::Zero()).x() < 0.01;
      std::string against = scheme;
      if (scheme == "same ear" || scheme == "other ear")
        against = left == (scheme == "same ear") ? "A1" : "A2";
      if (scheme == "bipolar") against = potentials.channels[i + 1].name;
      Eigen::RowVectorXf reference = all.topRows(19).colwise().mean();
      if (against == "A1+A2") reference = all.middleRows(19, 2).colwise().mean();
      if (const auto row = potentials.findChannel(against)) reference = all.row(*row);
      data.row(i) = all.row(i) - reference;
      recording.channels.push_back({concat(channel.name, "-", against), ChannelType::Eeg});
    }
    data.row(19) = all.row(21);
    recording.channels.push_back(potentials.channels.back());
    recording.conditions.push_back({.data = data});
    return recording;
  }

 private slots:
  void sameConditionsTrialsAndPeaks_data() {
    QTest::addColumn<QString>("scheme");
    QTest::addColumn<int>("seed");
    int seed = 0;
    for (const char* scheme : {"avg", "Cz", "A1+A2", "same ear", "other ear", "bipolar"})
      QTest::newRow(scheme) << scheme << ++seed;
  }

  void sameConditionsTrialsAndPeaks() {
    QFETCH(const QString, scheme);
    QFETCH(const int, seed);
    const Experiment experiment = simulateExperiment(seed);
    const Stream stream = streamOf(referenced(experiment.potentials, scheme.toStdString()));
    const Point centre = experiment.head.centre / kMillimetre;
    const std::string origin = concat("--origin=", centre.x(), ",", centre.y(), ",", centre.z());
    const std::string radius = concat("--radius=", experiment.head.radius / kMillimetre);
    const Scratch scratch;
    const std::string average = scratch.path("a-ave.fif");
    std::array<std::optional<Point>, 2> first;
    int formats = 0;
    for (const FileFormat& format : writableFormats()) {
      // A bare array has no names to read it by.
      if (format.holds == Holds::Samples) continue;
      for (const std::string& ending : format.extensions) {
        const std::string file = scratch.path(concat("run", ++formats, ending));
        saveStream(file, stream);
        const bool marked = format.holds >= Holds::Events;
        const CliResult averaged = runCli({"average", file, "--epoch=-0.5,0.3", "--out", average, "--event",
                                           marked ? "left" : "11", "--event", marked ? "right" : "22"});
        QVERIFY2(averaged.status == 0, qPrintable(averaged.err));
        const Recording result = openRecording(average);
        QCOMPARE(result.conditions.size(), 2U);
        for (size_t side = 0; side < 2; ++side) {
          QCOMPARE(result.conditions[side].trials, experiment.trials.at(side));
          const CliResult image =
              runCli({"image", average, "--condition", result.conditions[side].name, "--time", "0.1",
                      "--head", "sphere", origin, radius, "--method", "dipole", "--grid", "15", "--json"});
          QVERIFY2(image.status == 0, qPrintable(image.err));
          const Point found = pointFrom(image.json["dipoles"][0]["position"]);
          VERIFY_BELOW((found - experiment.sources.at(side)).norm() / kMillimetre, 3.0);
          VERIFY_BELOW((found - first.at(side).value_or(found)).norm() / kMillimetre, 0.002);
          first.at(side) = found;
        }
      }
    }
    QVERIFY(formats >= 7);
  }
};

REGISTER_SUITE(EveryFormatTest);

}  // namespace sourcescope::test

#include "every_format_test.moc"
