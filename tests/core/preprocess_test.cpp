#include "core/preprocess/steps.h"

#include "core/numeric/random.h"
#include "core/preprocess/averaging.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/resample.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"
#include "core/study/excerpt.h"
#include "tests/support/files.h"
#include "tests/support/formula_stream.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class PreprocessTest : public QObject {
  Q_OBJECT

  static Stream withSamples(const std::string& names, double rate, const Eigen::MatrixXd& samples) {
    return {formulaStream(names, rate, 0, {}).header, samplesInMemory(samples.cast<float>())};
  }

  static double largest(const Eigen::MatrixXd& values) { return values.cwiseAbs().maxCoeff(); }

  // A response of 1 (label "a") or 2 ("b") from 0.1 to 0.2 s after each second, on an offset.
  static Stream responses() {
    Stream stream = formulaStream("C3,C4", 100, 20, [](Index channel, double time) {
      const long sample = std::lround(100 * time);
      const double response = sample % 100 >= 10 && sample % 100 <= 20 ? 1 + sample / 100 % 2 : 0;
      return 7 + (channel == 0 ? response : sample == 650 ? 50 : 0);
    });
    for (int second = 0; second < 20; ++second)
      stream.header.events.push_back({1.0 * second, 0, second % 2 == 0 ? "a" : "b"});
    return stream;
  }

 private slots:
  void filtersPassTheBandWithoutDelayAndStopTheRest() {
    const std::vector<double> hertz{1, 10, 48.9, 70, 0, 50, 90};
    const Stream input = formulaStream("a,b,c,d,e,f,g", 250, 60, [&](Index row, double time) {
      return sine(hertz[row], time + 0.01) + (row == 4);
    });
    const Stream output = filtered(input, {1, 70, {50}});
    const Eigen::MatrixXd middle = allSamples(output).middleCols(3000, 9000);
    VERIFY_BELOW(largest((middle - allSamples(input).middleCols(3000, 9000)).topRows(4)), 0.01);
    VERIFY_BELOW(largest(middle.bottomRows(3)), 0.005);
    VERIFY_BELOW(largest(allSamples(output).row(4)), 1e-6);
  }

  void filteringIsConvolutionHoweverItIsRead() {
    Random random(1);
    const Eigen::MatrixXd noise = random.normals(2, 12000);
    const FilterSettings settings{2, 30};
    const Eigen::VectorXd taps = designFilter(settings, 200);
    VERIFY_BELOW(relativeError(taps.reverse(), taps), 1e-12);
    const Stream output = filtered(withSamples("a,b", 200, noise), settings);
    const Eigen::MatrixXd whole = allSamples(output);
    for (int trial = 0; trial < 30; ++trial) {
      const auto first = static_cast<Index>(500 + 7000 * random.uniform());
      const auto count = static_cast<Index>(1 + 4000 * random.uniform());
      QCOMPARE(Eigen::MatrixXd(output.samples->read(first, count).cast<double>()),
               Eigen::MatrixXd(whole.middleCols(first, count)));
      VERIFY_BELOW(largest(whole.col(first) - noise.middleCols(first - taps.size() / 2, taps.size()) * taps),
                   1e-6);
    }
  }

  void gapsAndNanDoNotRing() {
    Stream input = formulaStream("a,STI", 100, 30, [](Index, double time) {
      return time >= 10 && time < 12 ? 0 : time == 20 ? std::nan("") : 100;
    });
    input.header.channels[1].type = ChannelType::Stim;
    input.header.events = {{10, 2, std::string(kGapLabel)}};
    Eigen::MatrixXd output = allSamples(filtered(input, {.highPass = 1}));
    QVERIFY(std::isnan(std::exchange(output(0, 2000), 0)));
    QVERIFY(output.row(0).allFinite());
    VERIFY_BELOW(largest(output.row(0)), 1e-4);
    QCOMPARE(output(1, 500), 100.0);
    const Eigen::MatrixXd slower = allSamples(resampled(input, 50));
    QCOMPARE(slower(0, 499), 100.0);
    QCOMPARE(slower(0, 500), 0.0);
  }

  void impossibleSettingsAreRefused() {
    const Stream input = responses();
    VERIFY_REFUSED(filtered(input, {.lowPass = 50}), "between 0 and 50 Hz");
    VERIFY_REFUSED(filtered(input, {30, 20}), "nothing would pass");
    VERIFY_REFUSED(filtered(input, {.notches = {60}}), "notch at 60 Hz");
    VERIFY_REFUSED(filtered(input, {.notches = {20, 20}}), "overlap");
    VERIFY_REFUSED(resampled(input, 1e6), "too far");
    VERIFY_REFUSED(rereferenced(input, {"Oz"}), "Oz");
    VERIFY_REFUSED(averageEpochs(input, {{"c"}}), "Choose one of: a, b");
    VERIFY_REFUSED(averageEpochs(input, {.span = Interval{0, 1e30}}), "longer than the recording");
    VERIFY_REFUSED(averageEpochs(input, {.limits = {{ChannelType::Eeg, 0.1}}}),
                   "All 20 epochs were rejected");
    VERIFY_CONTAINS(filtered(input, {.highPass = 0.1}).header.warnings.at(0), "longer than the data");
  }

  void resamplingKeepsSinesAndDropsAliases() {
    const auto formula = [](Index row, double time) { return 5 + sine(row == 0 ? 37 : 130, time); };
    for (const double rate : {100.0, 128.0, 600.615, 1000.0}) {
      const Eigen::MatrixXd output = allSamples(resampled(formulaStream("a,b", 500, 40, formula), rate));
      Eigen::MatrixXd expected = allSamples(formulaStream("a,b", rate, 40, formula));
      QCOMPARE(output.cols(), expected.cols());
      if (rate < 260) expected.row(1).setConstant(5);
      VERIFY_BELOW(largest((output - expected).middleCols(100, output.cols() - 200)), 1e-4);
    }
  }

  void triggersAreFoundAcrossPiecesAndSurviveResampling() {
    Eigen::MatrixXd codes = Eigen::MatrixXd::Constant(1, 1000, 0x100000);
    codes(0, 0) += 9;
    codes(0, 103) += 5;
    codes.middleCols(498, 4).array() += 32;
    codes.middleCols(502, 9).array() += 2;
    Stream stream = withSamples("Status", 1000, codes);
    stream.header.channels[0].type = ChannelType::Stim;
    TriggerFinder finder(stream.header);
    for (const Index first : {0, 500}) finder.add(first, stream.samples->read(first, 500));
    QCOMPARE(finder.events().size(), size_t{3});
    QCOMPARE(finder.events()[2].label, std::string("2"));
    QCOMPARE(finder.events()[1].label, std::string("32"));
    QCOMPARE(finder.events()[1].onset, 0.498);
    VERIFY_BELOW(std::abs(finder.events()[1].duration - 0.004), 1e-12);
    std::vector<Event> slower = findTriggerEvents(resampled(stream, 100));
    QCOMPARE(slower.at(0).label, std::string("5"));
    QCOMPARE(slower.at(0).onset, 0.1);
    mergeEvents(slower, findTriggerEvents(resampled(stream, 100)), 100);
    QCOMPARE(slower.size(), size_t{3});
  }

  void referencesLeaveOutBadAndOtherChannels() {
    Stream stream = withSamples("EEG T3-Ref,Cz,Pz,ECG", 100, Eigen::Vector4d(1, 3, 100, 50));
    stream.header.channels[3].type = ChannelType::Ecg;
    QCOMPARE(allSamples(preprocessed(stream, stepsFrom({{"reference", "average"}, {"bad", "Pz"}}))),
             Eigen::MatrixXd(Eigen::Vector4d(-1, 1, 98, 50)));
    QCOMPARE(allSamples(rereferenced(stream, {"T7"})), Eigen::MatrixXd(Eigen::Vector4d(0, 2, 99, 50)));
  }

  void averagesHoldTheResponseAndSayWhatWasRejected() {
    Stream stream = responses();
    stream.header.events.push_back({3.3, 0.1, "BAD blink"});
    stream.header.events.push_back({9.5, 0, "boundary"});
    const Averages averages =
        averageEpochs(stream, {.span = Interval{-0.2, 0.6}, .limits = {{ChannelType::Eeg, 10}}});
    std::vector<std::string> reasons;
    for (const RejectedEpoch& epoch : averages.rejected)
      reasons.push_back(concat(epoch.onset, " ", epoch.reason));
    QCOMPARE(join(reasons, "; "), std::string("0 reaches outside the recording; 3 touches BAD blink; 6 over "
                                              "the limit in C4; 9 crosses a break"));
    const Evoked& second = averages.recording.conditions.at(1);
    QCOMPARE(second.trials, 8);
    QCOMPARE(second.firstTime, -0.2);
    Eigen::MatrixXd expected = Eigen::MatrixXd::Zero(2, 81);
    expected.row(0).segment(30, 11).setConstant(2);
    QCOMPARE(Eigen::MatrixXd(second.data.cast<double>()), expected);
  }

  void epochsCanBeAveragedAgain() {
    const Averages first = averageEpochs(responses(), {});
    const Averages again = averageEpochs(streamOf(first.recording), {{"b"}});
    QCOMPARE(again.recording.conditions.at(0).trials, first.recording.conditions.at(1).trials);
    QCOMPARE(again.recording.conditions.at(0).data, first.recording.conditions.at(1).data);
  }

  void covariancesAreThoseOfSingleTrials() {
    const Eigen::Matrix2d mixing{{2, 0}, {1, 1}};
    Eigen::MatrixXd samples = mixing * Random(2).normals(2, 200000);
    for (Index first = 1; first < samples.cols(); first += 1000) samples.middleCols(first, 500) *= 3;
    Stream stream = withSamples("a,b", 1000, samples.array() + 40);
    for (int second = 1; second < 200; ++second) stream.header.events.push_back({1.0 * second, 0, "a"});
    const Averages averages =
        averageEpochs(stream, {.span = Interval{-0.4, 0.5}, .dataWindow = Interval{0.001, 0.5}});
    VERIFY_BELOW(relativeError(averages.recording.noise->matrix, mixing * mixing.transpose()), 0.02);
    VERIFY_BELOW(relativeError(averages.dataCovariance->matrix, 9 * mixing * mixing.transpose()), 0.02);
    QCOMPARE(averages.recording.noise->degreesOfFreedom, 199 * 401 - 1);
  }

  void imagingADayReadsOnlyWhatItNeeds() {
    const Stream day = formulaStream("a,b,c", 500, 86400, [](Index, double time) { return time; });
    const Excerpt excerpt = loadExcerpt(day, {.preparation = {.baseline = Interval{10, 20}}, .time = 80000});
    VERIFY_BELOW(static_cast<double>(samplesFetched(day)), 31 * 500);
    const Evoked& data = excerpt.recording.conditions.at(0);
    const TimeAxis axis{data.firstTime, 500, data.data.cols()};
    QCOMPARE(data.data(0, axis.sampleAt(*excerpt.settings.time)), 80000.0F);
    const SampleRange baseline = axis.range(*excerpt.settings.preparation.baseline, "baseline");
    QCOMPARE(data.data(0, baseline.first), 10.0F);
    QCOMPARE(baseline.count, 5001);
    VERIFY_REFUSED(loadExcerpt(day, {}), "Choose a time");

    QCOMPARE(loadMarked(day, {500, 500}).settings.preparation.baseline->from, 498.0);
    QVERIFY(loadMarked(day, {0.1, 0.3}).settings.preparation.baseline->from > 0.5);
  }
};

REGISTER_SUITE(PreprocessTest);

}  // namespace sourcescope::test

#include "preprocess_test.moc"
