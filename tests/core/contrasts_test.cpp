#include "core/io/fif/writer.h"
#include "core/io/open.h"
#include "core/io/output.h"
#include "core/preprocess/averaging.h"
#include "core/study/excerpt.h"
#include "core/study/pipeline.h"
#include "core/study/reading.h"
#include "core/study/source_trials.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/formula_stream.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class ContrastsTest : public QObject {
  Q_OBJECT

  const TrialMaker maker_{"cap-64"};
  const Point left_{-0.04, 0.01, 0.08};
  const Point right_{0.04, -0.02, 0.07};

  static AnalysisSettings contrast(const char* method, std::optional<FrequencyBand> band = {}) {
    AnalysisSettings settings;
    settings.space.spacing = 0.01;
    settings.method.id = method;
    settings.contrast.minus = "b";
    settings.contrast.band = band;
    return settings;
  }

  // 10 Hz on the left in "a" and on the right in "b", and 25 Hz on the right in "a".
  [[nodiscard]] std::shared_ptr<Recording> rhythms(const TrialMaker& maker) const {
    const Eigen::VectorXf left = 4 * maker.fieldOf(left_, Point::UnitY());
    const Eigen::VectorXf right = 3 * maker.fieldOf(right_, Point::UnitY());
    return maker.epochs(
        30, {-1, 1}, 1,
        [&](const std::string& name, const Eigen::ArrayXf& times, Random& random) -> Eigen::MatrixXf {
          if (name == "b") return right * TrialMaker::inducedWave(10, times, random);
          const Eigen::MatrixXf alpha = left * TrialMaker::inducedWave(10, times, random);
          return alpha + right * TrialMaker::inducedWave(25, times, random);
        });
  }

  static double distanceOfExtreme(const Reconstruction& image, float sign, const Point& source) {
    Index point = 0;
    (sign * image.map).maxCoeff(&point);
    return (image.space->points.col(point) - source).norm();
  }

 private slots:
  void aDifferenceIsSignedAndLiesAtItsOwnSources() {
    const Eigen::VectorXf common = 6 * maker_.fieldOf(Point(0, -0.05, 0.06), Point::UnitZ());
    const Eigen::VectorXf left = 5 * maker_.fieldOf(left_, Point::UnitY());
    const Eigen::VectorXf right = 5 * maker_.fieldOf(right_, Point::UnitY());
    const auto trials =
        maker_.epochs(40, {-0.2, 0.5}, 1,
                      [&](const std::string& name, const Eigen::ArrayXf& times, Random&) -> Eigen::MatrixXf {
                        return common * TrialMaker::bump(0.1, 0.02, times) +
                               (name == "a" ? left * TrialMaker::bump(0.2, 0.02, times)
                                            : right * TrialMaker::bump(0.35, 0.02, times));
                      });
    Pipeline pipeline;
    for (const char* method : {"sloreta", "lcmv"}) {
      AnalysisSettings settings = contrast(method);
      settings.time = 0.2;
      const Reconstruction first = pipeline.judged(trials, settings);
      QVERIFY(first.isSigned && first.peaks[0].value > 0 && first.verdict->reliable());
      VERIFY_BELOW((first.peaks[0].position - left_).norm(), first.method->adaptive ? 0.02 : 1e-6);
      VERIFY_CONTAINS(first.noise->origin(), "80 trials");
      settings.time = 0.35;
      const Reconstruction second = pipeline.judged(trials, settings);
      QVERIFY(second.peaks[0].value < 0 && second.solution == first.solution);
      VERIFY_BELOW((second.peaks[0].position - right_).norm(), second.method->adaptive ? 0.02 : 1e-6);
      settings.time = 0.1;
      QVERIFY(!pipeline.judged(trials, settings).verdict->reliable());
      settings.time = 0.35;
      settings.condition = "b";
      settings.contrast.minus = "a";
      VERIFY_BELOW(
          relativeError(pipeline.image(trials, settings).map.cast<double>(), -second.map.cast<double>()),
          1e-4);
    }
  }

  void everyLinearMethodImagesABand() {
    const auto trials = rhythms(maker_);
    Pipeline pipeline;
    for (const Method& method : methods()) {
      AnalysisSettings settings = contrast(method.id.c_str(), FrequencyBand{8, 13});
      if (!method.imagesPower) {
        VERIFY_REFUSED(pipeline.image(trials, settings), "Choose DICS");
        continue;
      }
      const Reconstruction image = pipeline.image(trials, settings);
      QCOMPARE(image.unit, "dB");
      QVERIFY2(image.map[image.space->nearest(left_)] > 3, method.id.c_str());
      // These two pass only what rises, and only the strongest sources.
      QVERIFY2(
          method.usesControl || method.id == "eigenspace" || image.map[image.space->nearest(right_)] < -2,
          method.id.c_str());
      for (size_t i = 1; i < image.peaks.size(); ++i)
        QVERIFY(std::abs(image.peaks[i].value) <= std::abs(image.peaks[i - 1].value));
    }
  }

  void dicsFindsEachRhythmInItsBand_data() {
    QTest::addColumn<QString>("array");
    QTest::addColumn<bool>("wrongHead");
    QTest::newRow("EEG") << "cap-64" << false;
    QTest::newRow("MEG") << "helmet-148" << false;
    QTest::newRow("EEG in a head without a skull") << "cap-64" << true;
  }

  void dicsFindsEachRhythmInItsBand() {
    QFETCH(QString, array);
    QFETCH(bool, wrongHead);
    const auto trials = rhythms(TrialMaker(array.toStdString()));
    const double bound = wrongHead ? 0.03 : 1e-6;
    Pipeline pipeline;
    AnalysisSettings settings = contrast("dics", FrequencyBand{8, 13});
    if (wrongHead) settings.head.kind = HeadKind::SingleShell;
    const Reconstruction alpha = pipeline.judged(trials, settings);
    VERIFY_BELOW(distanceOfExtreme(alpha, 1, left_), bound);
    VERIFY_BELOW(distanceOfExtreme(alpha, -1, right_), bound);
    QVERIFY(alpha.verdict->reliable() && alpha.overNoise[alpha.space->nearest(right_)] > 1);
    settings.contrast.minus.clear();
    settings.contrast.band = FrequencyBand{20, 30};
    for (const bool controlled : {false, true}) {
      if (controlled) settings.control = Interval{-0.6, 0};
      const Reconstruction beta = pipeline.judged(trials, settings);
      QCOMPARE(beta.isSigned, controlled);

      // A wrong head may mislead the map, but then the verdict must say so.
      if (wrongHead && !beta.verdict->reliable()) continue;
      QVERIFY(beta.verdict->reliable());
      VERIFY_BELOW((beta.peaks[0].position - right_).norm(), bound);
    }
  }

  // A sine of amplitude a has a power of a² / 2, and twice the amplitude is 6.02 dB.
  void bandPowerHasItsTrueSize() {
    Random random(1);
    const Eigen::ArrayXf times = Eigen::ArrayXf::LinSpaced(8000, 0, 7999.F / 200);
    const Eigen::RowVectorXf wave = TrialMaker::inducedWave(10.3, times, random).array() *
                                    (times < 20).select(Eigen::ArrayXf::Ones(8000), 2).transpose();
    const auto recording = std::make_shared<const Recording>(loadWhole(maker_.continuous(
        maker_.fieldOf(left_, Point::UnitY()) * wave + 1e-4F * maker_.noise(8000, random))));
    AnalysisSettings settings = contrast("mne-unit-gain", FrequencyBand{6, 15});
    settings.contrast.minus.clear();
    settings.preparation.faulty = FaultyChannels::Use;
    settings.window = Interval{0, 19};
    Pipeline pipeline;
    const Reconstruction alone = pipeline.image(recording, settings);
    VERIFY_BELOW(std::abs(alone.map[alone.space->nearest(left_)] / (10e-9 / std::sqrt(2.0)) - 1), 2e-4);
    settings.control = Interval{21, 26};
    const Reconstruction against = pipeline.image(recording, settings);
    VERIFY_BELOW(std::abs(against.map[against.space->nearest(left_)] + 6.0206), 3e-4);
  }

  void randomHalvesAreRarelyCalledReliable_data() {
    QTest::addColumn<QString>("kind");
    for (const char* kind : {"difference", "band", "power", "either"}) QTest::newRow(kind) << kind;
  }

  // Real trials, with their blinks and their alpha.
  void randomHalvesAreRarelyCalledReliable() {
    REQUIRE_SHARED_DATA();
    QFETCH(QString, kind);
    const Stream eeg = openRecordingFile({sharedData("real/fists.edf")}, false);
    AnalysisSettings settings = contrast(kind == "difference" ? "sloreta" : "lcmv");
    settings.head.kind = HeadKind::Sphere;
    settings.space = {.spacing = 0.015, .limit = SourceLimit::HeadModel};
    if (kind == "band") settings.contrast.band = FrequencyBand{8, 13};
    if (kind == "power") settings.window = Interval{0, 0.5};
    constexpr int kRuns = 100;
    int significant = 0;
    int reliable = 0;
    Pipeline pipeline;
    Random random(1);
    for (int run = 0; run < kRuns; ++run) {
      Stream marked = eeg;
      marked.header.events.clear();
      const Eigen::VectorXf order = random.shuffled(Eigen::VectorXf::LinSpaced(60, 0, 59));
      for (int i = 0; i < 60; ++i)
        marked.header.events.push_back({1 + 2.0 * i + 0.01 * run, 0, order[i] < 30 ? "a" : "b"});
      const auto trials =
          std::make_shared<const Recording>(averageEpochs(marked, {.span = Interval{-0.2, 0.5}}).recording);
      const auto verdict = pipeline.judged(trials, settings).verdict;
      significant += verdict->peaks.at(0).withinNoise() ? 0 : 1;
      reliable += verdict->reliable() ? 1 : 0;
    }
    qInfo("%d significant and %d reliable of %d", significant, reliable, kRuns);
    QVERIFY(significant <= 8 && reliable <= significant);
  }

  void aShorterControlWindowIsNoChange() {
    AnalysisSettings settings = contrast("dics", FrequencyBand{8, 14});
    settings.contrast.minus.clear();
    settings.space.spacing = 0.015;
    settings.control = Interval{-0.3, 0};
    Pipeline pipeline;
    int significant = 0;
    double mean = 0;
    for (int seed = 0; seed < 20; ++seed) {
      const Reconstruction image = pipeline.judged(maker_.epochs(15, {-0.3, 1}, seed, {}), settings);
      significant += image.verdict->peaks.at(0).withinNoise() ? 0 : 1;
      mean += image.map.mean() / 20;
    }
    QVERIFY(significant <= 2);
    VERIFY_BELOW(std::abs(mean), 0.5);
  }

  void theTrialsAtASourceAverageToItsCourseAndShowItsRhythm() {
    AnalysisSettings settings = contrast("dics", FrequencyBand{8, 13});
    const Reconstruction image = Pipeline().image(rhythms(maker_), settings);
    const TextRows rows = sourceTrialRows(image, left_);
    QVERIFY(rows.size() == 402 && rows[0].size() == 61);
    double difference = 0;
    for (int trial = 0; trial < 60; ++trial)
      difference += (trial < 30 ? 1 : -1) * std::stod(rows[300][1 + trial]) / 30;
    const Point vector = image.courseAt(image.space->nearest(left_), {299, 1}).vectors.cast<double>();
    VERIFY_BELOW(std::abs(std::abs(difference) - std::abs(vector.y())), 0.02 * vector.norm());
    const SourceSpectra spectra = sourceSpectra(image, left_);
    Index row = 0;
    Index column = 0;
    spectra.active.density.maxCoeff(&row);
    VERIFY_BELOW(std::abs(static_cast<double>(row) * spectra.active.resolution - 10), 0.5);
    QVERIFY(spectra.active.density[row] > 10 * spectra.control.density[row]);
    spectra.decibels.maxCoeff(&row, &column);
    QVERIFY(std::abs(spectra.frequencies[row] - 10) < 1.5 && spectra.times.time(column) > 0);
  }

  void allOfALongRecordingCountsButItsBadSpans() {
    const Eigen::VectorXf late = 1e3F * maker_.fieldOf(left_, Point::UnitY());
    const Eigen::VectorXf marked = 1e5F * maker_.fieldOf(right_, Point::UnitY());
    Random random(1);
    Stream stream = maker_.continuous({});
    stream.samples =
        computedSamples(200'000, [&, noise = maker_.noise(1000, random)](Index first, Index count) {
          Eigen::MatrixXf samples(64, count);
          for (Index i = first; i < first + count; ++i) {
            const auto wave = static_cast<float>(sine(10, static_cast<double>(i) / 200));
            samples.col(i - first) =
                noise.col(i % 1000) + (i > 180'000 ? wave : 0) * late + (i / 1000 == 150 ? wave : 0) * marked;
          }
          return samples;
        });
    stream.header.events = {{749, 7, "BAD movement"}};
    AnalysisSettings settings = contrast("sloreta", FrequencyBand{8, 13});
    settings.contrast.minus.clear();
    const Reconstruction image = Pipeline().image(
        std::make_shared<const Recording>(loadExcerpt(stream, settings).recording), settings);
    QVERIFY(image.data->axis.end() < 700 && image.imagedTimes().to > 999);
    VERIFY_BELOW((image.peaks[0].position - left_).norm(), 1e-6);
  }

  void eventsMergeAndTrialsAreDroppedOrRejected() {
    Random random(2);
    Eigen::MatrixXf samples = maker_.noise(12400, random);
    samples.middleCols(2050, 20) *= 8;
    Stream stream = maker_.continuous(samples);
    for (int i = 1; i <= 60; ++i)
      stream.header.events.push_back({1.0 * i, 0, std::array{"x", "y+", "z"}.at(i % 3)});
    const Averages averages = averageEpochs(
        stream,
        {.labels = {"Both=x+y+", "z"}, .span = Interval{-0.1, 0.5}, .automaticLimits = true, .dropped = {3}});
    const Recording& recording = averages.recording;
    QVERIFY(recording.conditions[0].name == "Both" && recording.conditions[0].trials == 38 &&
            recording.conditions[1].trials == 20);
    QVERIFY(averages.rejected.at(0).onset == 3 && averages.rejected[0].reason == kDroppedByHand &&
            averages.rejected.at(1).onset == 10);
    Eigen::ArrayXd values(20);
    for (Index i = 0; const Epoch& epoch : epochsNamed(recording.epochs, "z"))
      values[i++] = epoch.data.read()(5, 60);
    VERIFY_BELOW(std::abs(averages.standardErrors[1](5, 60) /
                              std::sqrt((values - values.mean()).square().sum() / (20 * 19)) -
                          1),
                 1e-6);
    VERIFY_REFUSED(averageEpochs(stream, {.labels = {"x+w"}}), "There is no event");
  }

  void epochsAreWrittenInPartsAndReadWhenTheyAreWanted() {
    const Scratch scratch;
    const Stream stream = streamOf(*maker_.epochs(6, {-0.1, 0.1}, 1, {}));
    const Path path = scratch.path("long-epo.fif");
    OutputSet files({});
    Warnings warnings;
    fif::writeEpochs({path, stream, {}, files, warnings}, 5 * 64 * 41 * 4);
    files.commit();
    QCOMPARE(scratch.files().size(), 3);
    const Stream read = openStream(path);
    QVERIFY(read.header.epochs.size() == 12 && read.header.epochs[11].name == "b" &&
            read.header.epochs[0].data.heldValues() == 0);
    QVERIFY(allSamples(read) == allSamples(stream));
  }
};

REGISTER_SUITE(ContrastsTest);

}  // namespace sourcescope::test

#include "contrasts_test.moc"
