#include <QJsonArray>

#include "core/data/sphere_fit.h"
#include "core/io/open.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/picard.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/artifacts/training_samples.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/spherical_spline.h"
#include "core/study/excerpt.h"
#include "core/study/pipeline.h"
#include "core/study/reading.h"
#include "tests/support/files.h"
#include "tests/support/formula_stream.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class ArtifactsTest : public QObject {
  Q_OBJECT

  static Stream realEeg(const std::string& name) { return openRecordingFile({sharedData(name)}, false); }

  // Falls off from a point, as a field from outside the brain does.
  static Eigen::VectorXf patternNear(const Info& info, const Point& place, double reach) {
    Eigen::VectorXf pattern(std::ssize(info.channels));
    for (Index i = 0; i < pattern.size(); ++i)
      pattern[i] = static_cast<float>(
          std::exp(-(info.channels[i].position.value_or(Point::Ones()) - place).norm() / reach));
    return pattern / pattern.maxCoeff();
  }

  static Eigen::ArrayXf timesOf(const Stream& stream) {
    return Eigen::ArrayXf::LinSpaced(
        stream.samples->samples(), 0,
        static_cast<float>(static_cast<double>(stream.samples->samples() - 1) / stream.header.samplingRate));
  }

  // About every `interval` seconds, each of its own size and width.
  static Eigen::RowVectorXf bumps(const Stream& stream, double interval, double width, double jitter) {
    Random random(3);
    const Eigen::ArrayXf times = timesOf(stream);
    Eigen::RowVectorXf course = Eigen::RowVectorXf::Zero(times.size());
    const auto near = [&](double value) { return value * (1 + jitter * (2 * random.uniform() - 1)); };
    double at = 1;
    while (at < times.maxCoeff() - 1) {
      const auto size = static_cast<float>(near(1));
      course += size * TrialMaker::bump(at, near(width), times);
      at += near(interval);
    }
    return course;
  }

  static Eigen::MatrixXf blinksFor(const Stream& stream) {
    return 150e-6F * patternNear(stream.header, Point(0, 0.11, 0), 0.05) * bumps(stream, 4, 0.07, 0.3);
  }

  static Stream with(Stream stream, const Eigen::MatrixXf& added) {
    stream.samples = samplesInMemory(allSamples(stream).cast<float>() + added);
    return stream;
  }

  static double occipitalAlpha(const Stream& stream, const Info& named) {
    double power = 0;
    for (const char* name : {"O1", "O2"}) {
      const Spectrum spectrum =
          welchSpectrum(allSamples(stream).row(findElectrode(named.channels, name).value_or(0)),
                        named.samplingRate, std::lround(named.samplingRate));
      power += spectrum.density.segment(8, 6).sum();
    }
    return power;
  }

  static Stream cleaned(const Stream& stream, const OptionTexts& options, StepFindings* findings = nullptr) {
    StepContext context = stepContext();
    context.findings = findings;
    return preprocessed(stream, stepsFrom(options), context);
  }

 private slots:
  void picardUnmixesPeakedAndFlatSources() {
    Random random(1);
    Eigen::MatrixXd sources = random.normals(12, 20000);
    sources.topRows(7) = sources.topRows(7).array().cube();
    for (double& value : sources.bottomRows(5).reshaped()) value = random.uniform() - 0.5;
    sources = (sources.colwise() - sources.rowwise().mean()).eval();
    sources.rowwise().normalize();
    const Eigen::MatrixXf mixed = (random.normals(12, 12) * sources).cast<float>();
    const Eigensystem axes = eigensystem(secondMoment(mixed));
    const Eigen::MatrixXf sphered =
        (axes.values.cwiseSqrt().cwiseInverse().asDiagonal() * axes.vectors.transpose()).cast<float>() *
        mixed;
    for (const std::uint64_t seed : {1, 2, 3}) {
      const IcaRotation rotation = picard(sphered, seed);
      QVERIFY(rotation.converged);
      const Eigen::MatrixXd found = (rotation.matrix * sphered.cast<double>()).rowwise().normalized();
      VERIFY_BELOW(1 - (found * sources.transpose()).cwiseAbs().colwise().maxCoeff().minCoeff(), 1e-3);
    }
  }

  void addedBlinksGoAndAlphaStays_data() {
    QTest::addColumn<QString>("file");
    QTest::addColumn<QString>("kind");
    for (const char* file : {"real/eyes-closed.edf", "eeg-fmri/truth.edf"}) {
      for (const char* kind : {"named", "without positions", "with an EOG"})
        QTest::addRow("%s %s", file, kind) << file << kind;
    }
  }

  void addedBlinksGoAndAlphaStays() {
    REQUIRE_SHARED_DATA();
    QFETCH(QString, file);
    QFETCH(QString, kind);
    const Stream truth = realEeg(file.toStdString());
    const Eigen::MatrixXf blinks = blinksFor(truth);
    Stream dirty = with(truth, blinks);
    for (Channel& channel : dirty.header.channels) {
      if (kind == "without positions") channel.position.reset();
    }
    const Index eog = findElectrode(truth.header.channels, "FPz").value_or(0);
    if (kind == "with an EOG") dirty.header.channels[eog].type = ChannelType::Eog;
    const Stream clean = cleaned(dirty, {{"remove", "blinks"}});
    // At the forehead: what goes with the blinks' course, in the EEG and in its error.
    Index front = 0;
    Eigen::VectorXf sizes = blinks.rowwise().norm();
    if (kind == "with an EOG") sizes[eog] = 0;
    sizes.maxCoeff(&front);
    const Eigen::VectorXd course = blinks.row(front).array().cast<double>() - blinks.row(front).mean();
    const auto locked = [&](const Stream& stream) { return allSamples(stream).row(front).dot(course); };
    VERIFY_BELOW(std::abs(locked(clean) / locked(dirty)), 0.1);
    // The EEG's own slow waves during a dozen blinks go with them, as they do in MNE-Python.
    VERIFY_BELOW(std::abs(locked(clean) - locked(truth)) / course.squaredNorm(),
                 file.startsWith("real") ? 0.35 : 0.1);
    VERIFY_BELOW(std::abs(occipitalAlpha(clean, truth.header) / occipitalAlpha(truth, truth.header) - 1),
                 0.035);
  }

  void theTwelveBlinksOfARealMinuteAreOneComponent() {
    REQUIRE_SHARED_DATA();
    const CliResult result =
        runCli({"components", sharedData("real/eyes-open.edf"), "--remove", "blinks", "--json"});
    const QJsonArray components = result.json["components"].toArray();
    QVERIFY(components.size() > 20);
    QCOMPARE(components[0].toObject()["class"].toString(), "blinks");
    QVERIFY(components[0].toObject()["removed"].toBool() &&
            components[0].toObject()["reason"].toString().startsWith("12 "));
  }

  void eachKindOfArtifactIsNamedAndNothingElse() {
    REQUIRE_SHARED_DATA();
    Stream eeg = realEeg("eeg-fmri/truth.edf");
    eeg.header.lowPass.reset();
    const Info& info = eeg.header;
    const auto at = [&](const char* name) {
      return info.channels[findElectrode(info.channels, name).value_or(0)].position.value_or(Point::Zero());
    };
    Random random(5);
    const Eigen::ArrayXf times = timesOf(eeg);
    const Eigen::RowVectorXf noise = random.normals(1, times.size()).cast<float>();
    using enum ComponentClass;
    const std::map<ComponentClass, std::pair<Eigen::VectorXf, Eigen::RowVectorXf>> artifacts{
        {Blink, {patternNear(info, Point(0, 0.11, 0), 0.05), 150e-6F * bumps(eeg, 4, 0.07, 0.3)}},
        {EyeMovement,
         {patternNear(info, Point(-0.06, 0.08, 0), 0.05) - patternNear(info, Point(0.06, 0.08, 0), 0.05),
          60e-6F * ((2.1F * times).sin() + (3.7F * times).sin()).sign().matrix().transpose()}},
        {Heartbeat,
         {patternNear(info, Point(-0.1, -0.05, -0.1), 0.1), 60e-6F * bumps(eeg, 0.9, 0.012, 0.06)}},
        {Muscle, {patternNear(info, at("T8"), 0.04), 40e-6F * noise.cwiseProduct(bumps(eeg, 7, 0.8, 0.4))}},
        {Mains,
         {patternNear(info, at("Pz"), 0.1),
          20e-6F * (static_cast<float>(100 * std::numbers::pi) * times).sin().matrix().transpose()}},
        {OneElectrode, {patternNear(info, at("C3"), 0.001), 200e-6F * bumps(eeg, 11, 0.2, 0.6)}}};
    StepFindings findings;
    cleaned(eeg, {{"components", "auto"}}, &findings);
    // This EEG has five blinks of its own, and one weak component that looks like a glance.
    const auto counted = [&](ComponentClass kind) {
      return std::ranges::count(findings.components->components, kind, &RecordingComponent::suggested);
    };
    QVERIFY(counted(Blink) == 1 && counted(EyeMovement) <= 1);
    QCOMPARE(counted(Other) + counted(Blink) + counted(EyeMovement), findings.components->size());
    for (const auto& artifact : artifacts) eeg = with(eeg, artifact.second.first * artifact.second.second);
    cleaned(eeg, {{"components", "auto"}}, &findings);
    const Decomposition& found = *findings.components;
    for (const auto& artifact : artifacts) {
      Index best = 0;
      (found.traces(allSamples(highPassedCopy(eeg)).cast<float>()) * artifact.second.second.transpose())
          .cwiseAbs()
          .maxCoeff(&best);
      QVERIFY2(found.components[best].suggested == artifact.first, found.components[best].reason.c_str());
    }
    for (const ComponentClass kind : {Heartbeat, Muscle, Mains, OneElectrode}) QCOMPARE(counted(kind), 1);
    QVERIFY(counted(Blink) <= 2 && counted(EyeMovement) <= 2);
  }

  void aChosenComponentIsFoundAgainAfterAChannelIsMarked() {
    REQUIRE_SHARED_DATA();
    const Stream eeg = realEeg("real/fists.edf");
    StepFindings before;
    StepFindings after;
    cleaned(eeg, {{"remove", "heartbeats"}}, &before);
    cleaned(eeg,
            {{"remove", "heartbeats"},
             {"bad", eeg.header.channels[21].name},
             {"bad", eeg.header.channels[23].name},
             {"component-seed", "9"}},
            &after);
    QCOMPARE(before.removed.size(), 1U);
    QCOMPARE(matchComponents(*before.components, before.removed, *after.components), after.removed);
  }

  void theLeadFieldAndTheRankFollowEachStep_data() {
    QTest::addColumn<QString>("options");
    QTest::addColumn<int>("rank");
    QTest::newRow("ICA") << "remove=blinks" << 62;
    QTest::newRow("projectors") << "proj-from=blinks" << 62;
    QTest::newRow("and interpolation") << "remove=blinks bad=EEG_010 interpolate=yes reference=average" << 61;
  }

  // The source is frontal, so its field has much in common with the blink's.
  void theLeadFieldAndTheRankFollowEachStep() {
    QFETCH(QString, options);
    QFETCH(int, rank);
    const TrialMaker maker("cap-64");
    const Point source(0.02, 0.05, 0.06);
    Random random(1);
    Stream stream = maker.continuous(0.02F * maker.noise(12000, random));
    stream = with(stream, maker.fieldOf(source, Point::UnitY()) *
                                  (60 * timesOf(stream)).sin().matrix().transpose() * 2 +
                              blinksFor(stream));
    OptionTexts texts;
    for (const QString& option : options.split(' '))
      texts.emplace_back(option.section('=', 0, 0).toStdString(),
                         option.section('=', 1).replace('_', ' ').toStdString());
    const auto recording = std::make_shared<const Recording>(loadWhole(cleaned(stream, texts)));
    AnalysisSettings settings;
    settings.contrast.band = FrequencyBand{8, 11};
    settings.preparation.faulty = FaultyChannels::Use;
    settings.method.values["reg"] = "0.001";
    const Reconstruction image = Pipeline().image(recording, settings);
    QCOMPARE(image.data->rank(), rank);
    VERIFY_BELOW((image.peaks.at(0).position - source).norm(), 1e-6);
  }

  void anEmptyRoomsFieldIsProjectedOutAndCanBeSwitchedOff() {
    const Scratch scratch;
    const TrialMaker maker("helmet-148");
    Random random(2);
    const Eigen::MatrixXf brain = maker.noise(3000, random);
    const Eigen::VectorXf lift = 30 * brain.cwiseAbs().mean() * Eigen::VectorXf::LinSpaced(148, 0.5F, 1.5F);
    const auto outside = [&] { return Eigen::MatrixXf(lift * random.normals(1, 3000).cast<float>()); };
    saveStream(scratch.path("room_raw.fif"), maker.continuous(outside() + 0.05F * maker.noise(3000, random)));
    const Stream noisy = maker.continuous(brain + outside());
    OptionTexts options{{"proj-empty-room", scratch.path("room_raw.fif")}, {"proj-count", "1"}};
    const Stream quiet = cleaned(noisy, options);
    const Eigen::MatrixXf expected =
        brain - lift.stableNormalized() * (lift.stableNormalized().transpose() * brain);
    VERIFY_BELOW(relativeError(allSamples(quiet), expected.cast<double>()), 3e-3);
    QCOMPARE(quiet.header.projectors.size(), 1U);
    options.emplace_back("proj-off", "empty-room-mag-1");
    const Stream off = cleaned(noisy, options);
    QVERIFY(off.header.projectors.empty() && allSamples(off) == allSamples(noisy));
    VERIFY_REFUSED(cleaned(noisy, {{"proj-off", "typo"}}), "There is no projector");
  }

  void theFilesOwnProjectorsCanBeSwitchedOffOrApplied() {
    REQUIRE_SHARED_DATA();
    const Stream stream = streamOf(*audvis());
    const Projector first = stream.header.projectors.at(0);
    const auto rankAfter = [&](const OptionTexts& options) {
      return Pipeline()
          .components(std::make_shared<const Recording>(cleaned(stream, options).header), {})
          .data->rank();
    };
    QCOMPARE(rankAfter({{"proj-off", first.name}}), rankAfter({}) + 1);
    const Recording applied = cleaned(stream, {{"apply-proj", "yes"}}).header;
    const auto along = [&](const Recording& recording) {
      Eigen::RowVectorXd sum = Eigen::RowVectorXd::Zero(recording.conditions[0].data.cols());
      for (Index i = 0; i < first.vectors.cols(); ++i)
        sum += first.vectors(0, i) * recording.conditions[0]
                                         .data.row(recording.findChannel(first.channels[i]).value_or(0))
                                         .cast<double>();
      return sum.norm();
    };
    VERIFY_BELOW(along(applied) / allSamples(stream).topRows(306).norm(), 1e-10);
  }

  void heartbeatsGiveAProjectorWithoutAnEcg() {
    REQUIRE_SHARED_DATA();
    const Stream eeg = realEeg("eeg-fmri/truth.edf");
    const Eigen::VectorXf pattern = patternNear(eeg.header, Point(-0.1, -0.05, -0.1), 0.1);
    const Stream clean =
        cleaned(with(eeg, 60e-6F * pattern * bumps(eeg, 0.9, 0.012, 0.06)), {{"proj-from", "heartbeats"}});
    VERIFY_BELOW(
        1 - std::abs(clean.header.projectors.at(0).vectors.row(0).dot(pattern.cast<double>().normalized())),
        0.005);
    VERIFY_CONTAINS(cleaned(eeg, {{"proj-from", "heartbeats"}}).header.warnings.back(),
                    "No heartbeats were found");
  }

  void badSpansAreThoseOfMovementAndOfSilence() {
    const TrialMaker maker("cap-64");
    Random random(4);
    Eigen::MatrixXf samples = maker.noise(12000, random);
    samples.middleCols(4000, 200) *= 20;
    samples.middleCols(8000, 1200).setZero();
    const std::vector<Event> events =
        cleaned(maker.continuous(samples), {{"mark-bad-spans", "yes"}}).header.events;
    QCOMPARE(events.size(), 2U);
    QVERIFY(events[0].label == "BAD_amplitude" && events[0].onset <= 20 &&
            events[0].onset + events[0].duration >= 21 && events[0].duration <= 2);
    QVERIFY(events[1].label == "BAD_flat" && events[1].onset >= 40 &&
            events[1].onset + events[1].duration <= 46 && events[1].duration >= 4);
  }

  // The surface Laplacian of a harmonic of degree 2 is 6 / r² times itself.
  void theLaplacianIsThatOfASphericalHarmonic() {
    const Stream blank = TrialMaker("cap-64").continuous({});
    const Sphere head = splineSphere(blank.header);
    Eigen::MatrixXf potentials(64, 1);
    for (Index i = 0; i < 64; ++i) {
      const Point direction =
          (blank.header.channels[i].position.value_or(Point::Zero()) - head.centre).normalized();
      potentials(i, 0) = static_cast<float>(1e-5 * direction.x() * direction.y());
    }
    const Stream laplacian =
        cleaned({blank.header, samplesInMemory(potentials.array() + 3e-5F)}, {{"laplacian", "yes"}});
    QCOMPARE(unitName(laplacian.header.channels[0]), "V/m²");
    VERIFY_BELOW(
        relativeError(allSamples(laplacian), 6 / (head.radius * head.radius) * potentials.cast<double>()),
        0.03);
  }

  void epochsAreCleanedAsContinuousDataAre() {
    REQUIRE_SHARED_DATA();
    const Scratch scratch;
    QCOMPARE(runCli({"average", sharedData("real/fists.edf"), "--epoch=0,4", "--baseline", "none", "--out",
                     scratch.path("a-ave.fif"), "--epochs-out", scratch.path("a-epo.fif")})
                 .status,
             0);
    const Stream epochs = openRecordingFile({scratch.path("a-epo.fif")}, false);
    const Index forehead = findElectrode(epochs.header.channels, "Fp1").value_or(0);
    const auto size = [&](const Stream& stream) {
      return allSamples(highPassedCopy(stream)).row(forehead).norm();
    };
    VERIFY_BELOW(size(cleaned(epochs, {{"remove", "blinks"}})) / size(epochs), 0.6);
    VERIFY_REFUSED(cleaned(openRecordingFile({scratch.path("a-ave.fif")}, false), {{"remove", "blinks"}}),
                   "holds averages");
    VERIFY_REFUSED(cleaned(epochs, {{"remove-component", "900"}}), "There is no component 900");
  }
};

REGISTER_SUITE(ArtifactsTest);

}  // namespace sourcescope::test

#include "artifacts_test.moc"
