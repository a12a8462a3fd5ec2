#include "core/preprocess/page.h"

#include "core/data/annotations.h"
#include "core/io/annotations_file.h"
#include "core/numeric/random.h"
#include "core/numeric/spectra.h"
#include "tests/support/files.h"
#include "tests/support/formula_stream.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class PageTest : public QObject {
  Q_OBJECT

  static std::vector<Channel> clinicalChannels() {
    std::vector<Channel> channels{{"ECG", ChannelType::Ecg}};
    for (const std::string& name : splitOnSpace("Fp1 F7 T3 T5 O1 Fp2 F8 T4 T6 O2 F3 C3 P3 F4 C4 P4 Fz Cz Pz"))
      channels.push_back({"EEG " + name + "-Ref", ChannelType::Eeg});
    return channels;
  }

 private slots:
  void bipolarChainsReverseAtAFocus() {
    const Montage montage = makeMontage({.channels = clinicalChannels()}, MontageKind::Longitudinal);
    QCOMPARE(montage.traces.size(), size_t{19});
    VERIFY_CONTAINS(montageDefinition(montage), "Fp1-F7\nF7-T3\nT3-T5\nT5-O1\n\nFp2-F8\n");
    Eigen::VectorXf negativeAtT3 = Eigen::VectorXf::Zero(20);
    negativeAtT3[3] = -1;
    const Eigen::VectorXf traces = montage.apply(negativeAtT3);
    QVERIFY(traces[1] == 1 && traces[2] == -1 && traces.squaredNorm() == 2);
    const Montage transverse = makeMontage({.channels = clinicalChannels()}, MontageKind::Transverse);
    VERIFY_CONTAINS(montageDefinition(transverse), "\n\nT3-C3\nC3-Cz\nCz-C4\nC4-T4\n\n");
    QVERIFY(makeMontage({.channels = clinicalChannels()}, MontageKind::Custom,
                        montageDefinition(transverse)) == transverse);
  }

  void missingElectrodesAreListed() {
    std::vector<Channel> channels = clinicalChannels();
    channels.pop_back();
    QCOMPARE(makeMontage({.channels = channels}, MontageKind::Longitudinal).missing,
             std::vector<std::string>{"Pz"});
    VERIFY_REFUSED(makeMontage(Info{.channels = {{"EEG 001", ChannelType::Eeg}}}, MontageKind::Transverse),
                   "10-20 names");
  }

  void customMontagesAreReadOrRefusedByLine() {
    std::vector<Channel> channels = clinicalChannels();
    channels[19].bad = true;
    const Montage montage =
        makeMontage({.channels = channels}, MontageKind::Custom, "t7 - EEG Cz-Ref\n\nFp1-AVG\nECG\n");
    QCOMPARE(Eigen::VectorXf(montage.apply(Eigen::VectorXf::LinSpaced(20, 0, 19))),
             Eigen::VectorXf(Eigen::Vector3f(-15, -8.5, 0)));
    VERIFY_REFUSED(makeMontage({.channels = channels}, MontageKind::Custom, "Cz\nFp1-Q9"), "Line 2");
  }

  void zoomingOutNeverHidesASpike() {
    Random random(4);
    for (int trial = 0; trial < 30; ++trial) {
      const auto samples = static_cast<Index>(10 * std::pow(6e4, random.uniform()));
      const auto spike = static_cast<Index>(random.uniform() * static_cast<double>(samples));
      const Stream stream =
          formulaStream("a,b", 1, static_cast<double>(samples), [&](Index row, double time) {
            return std::lround(time) == spike   ? (row == 0 ? 9 : -9)
                   : std::lround(time) % 7 == 3 ? std::nan("")
                                                : 1;
          });
      const Page page =
          makePage(stream, makeMontage(stream.header, MontageKind::Referential), {0, samples}, 1000);
      QVERIFY(page.values.cols() <= 2000);
      const Eigen::MatrixXf values = page.values.array().isNaN().select(0, page.values);
      Index point = 0;
      QCOMPARE(values.row(0).maxCoeff(&point), 9.0F);
      QCOMPARE(values.row(1).minCoeff(), -9.0F);
      VERIFY_BELOW(std::abs(page.sampleOf(point) - static_cast<double>(spike)),
                   static_cast<double>(page.step));
      QCOMPARE(page.middle[0], 1.0F);
    }
  }

  void theOverviewShowsABurst() {
    const Stream stream = formulaStream("a,b", 100, 1000, [](Index row, double time) {
      return (row == 1 && time > 700 && time < 700.5 ? 6 : 1) * sine(5, time);
    });
    const Overview overview = makeOverview(stream, 100);
    Index run = 0;
    VERIFY_BELOW(std::abs(overview.activity.maxCoeff(&run) - 6), 1e-4);
    QCOMPARE(run * overview.step, 70000);
  }

  void annotationsComeBackAsTheyWereSaved() {
    const Scratch scratch;
    const std::string awkward = "épi, \"sharp\"\t=1;\nwave";
    saveAnnotations(scratch.path("a.tsv"), {{{1.0 / 3, 0.25, awkward}}, std::vector<std::string>{"ECG"}});
    Recording header{{.channels = clinicalChannels()}};
    header.events = {{0, 0, "old"}, {5, 2, std::string(kGapLabel)}};
    header.channels[1].bad = true;
    applyAnnotations(header, openAnnotations(scratch.path("a.tsv"), header));
    QCOMPARE(header.events.size(), size_t{2});
    QCOMPARE(header.events[0].label, awkward);
    QVERIFY(header.events[0].onset == 1.0 / 3 && header.events[0].duration == 0.25);
    QVERIFY(header.channels[0].bad && !header.channels[1].bad);
    QCOMPARE(openAnnotations(scratch.write("b.csv", "Night 1\nOnset;Label\n1,5;spike\n"), header)
                 .events.at(0)
                 .onset,
             1.5);
    VERIFY_REFUSED(openAnnotations(scratch.write("c.csv", "a,b\n1,2\n"), header), "c.csv: No annotations");
  }

  void spectraKeepThePower() {
    const Eigen::VectorXd wave = Eigen::VectorXd::NullaryExpr(
        5000, [](Index i) { return 8 + 3 * sine(10, static_cast<double>(i) / 250); });
    const Spectrum spectrum = welchSpectrum(wave, 250, 500);
    Index peak = 0;
    spectrum.density.maxCoeff(&peak);
    QCOMPARE(static_cast<double>(peak) * spectrum.resolution, 10.0);
    VERIFY_BELOW(std::abs(spectrum.density.sum() * spectrum.resolution - 4.5), 1e-9);
    const Spectrum white = welchSpectrum(Random(1).normals(100000, 1), 250, 250);
    VERIFY_BELOW(std::abs(white.density.segment(2, 120).mean() * 125 - 1), 0.02);
  }

  void morletMapsShowABurstsAmplitude() {
    const Eigen::VectorXd burst = Eigen::VectorXd::NullaryExpr(
        2000, [](Index i) { return i < 1000 ? 0 : 3 * sine(20, static_cast<double>(i) / 200); });
    const Eigen::MatrixXf map = morletAmplitude(burst, 200, Eigen::Vector3d(10, 20, 24), 6);
    VERIFY_BELOW(std::abs(map(1, 1500) - 3), 1e-3);
    VERIFY_BELOW(std::abs(map(2, 1500) - 3 * std::exp(-0.5)), 1e-3);
    VERIFY_BELOW(std::abs(map(1, 1000) - 1.5), 0.05);
    VERIFY_BELOW(map(0, 1500) + map(1, 500), 1e-3);
  }
};

REGISTER_SUITE(PageTest);

}  // namespace sourcescope::test

#include "page_test.moc"
