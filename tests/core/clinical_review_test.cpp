#include "core/io/common/patient_field.h"
#include "core/io/open.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/preprocess/montage.h"
#include "core/study/pipeline.h"
#include "core/study/reading.h"
#include "tests/support/epilepsy_eeg.h"
#include "tests/support/files.h"
#include "tests/support/formula_stream.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class ClinicalReviewTest : public QObject {
  Q_OBJECT

  static double gainAt(double hertz, const FilterSettings& filter) {
    const Eigen::MatrixXd out = allSamples(filtered(
        formulaStream("Cz", 1000, 20, [=](Index, double time) { return sine(hertz, time); }), filter));
    return std::sqrt(2 * out.rightCols(10'000).squaredNorm() / 10'000);
  }

  static std::string labelsOf(const Info& info, MontageKind kind, size_t count) {
    std::vector<std::string> labels;
    for (const Trace& trace : makeMontage(info, kind).traces) labels.push_back(trace.label);
    labels.resize(count);
    return join(labels, " ");
  }

 private slots:
  void aStepDecaysWithTheTimeConstant() {
    const Stream step =
        filtered(formulaStream("Cz", 500, 60, [](Index, double time) { return time < 33 ? 7 : 8; }),
                 {.timeConstant = 0.3});
    const Eigen::MatrixXd out = allSamples(step);
    QCOMPARE(out.leftCols(33 * 500).cwiseAbs().maxCoeff(), 0);
    for (const int later : {0, 150, 600})
      VERIFY_BELOW(std::abs(out(0, 33 * 500 + later) - std::exp(-(later + 0.5) / 150)), 3e-5);
    // A sample does not depend on the stretch that is read.
    QCOMPARE(step.samples->read(16'700, 3)(0, 1), static_cast<float>(out(0, 16'701)));
  }

  void theCausalFiltersHaveTheirGains() {
    VERIFY_BELOW(std::abs(gainAt(70, {.highCut = 70}) - std::sqrt(0.5)), 1e-6);
    VERIFY_BELOW(std::abs(gainAt(1, {.timeConstant = 1 / (2 * std::numbers::pi)}) - std::sqrt(0.5)), 1e-6);
    for (const double harmonic : {50, 100, 150}) VERIFY_BELOW(gainAt(harmonic, {.mains = 50}), 1e-6);
    VERIFY_BELOW(1 - gainAt(30, {.mains = 50}), 0.02);
    VERIFY_REFUSED(filtered(formulaStream("Cz", 100, 1, [](Index, double) { return 0; }), {.mains = 60}),
                   "not possible");
  }

  // The amplifier is off until 1.19 s, and then gives mains of up to a millivolt.
  void theNotchDrawsNothingBeforeAnOnset() {
    REQUIRE_SHARED_DATA();
    const Stream stream = openData(sharedData("recordings/edf/MB0400FU.EDF"), {}, "").placed;
    QVERIFY(isClinicalEeg(stream.header));
    const FilterSettings filter = clinicalFilter(stream);
    QCOMPARE(describeFilter(filter), "time constant 0.3 s, high cut 70 Hz, mains notch 50 Hz");
    const auto fastIn = [&](const FilterSettings& settings, double from, double to) {
      const Eigen::MatrixXf part = filtered(stream, settings)
                                       .samples->read(std::lround(200 * from), std::lround(200 * (to - from)))
                                       .topRows(19);
      const Index count = part.cols() - 2;
      return (part.leftCols(count) - 2 * part.middleCols(1, count) + part.rightCols(count)).cwiseAbs().mean();
    };
    QVERIFY(fastIn({.notches = {50}}, 0.7, 1.15) > 50e-6);
    VERIFY_BELOW(fastIn(filter, 0.7, 1.15), 0.05e-6);
    VERIFY_BELOW(fastIn(filter, 12, 18), 0.05 * fastIn({}, 12, 18));
  }

  void theMainsAreThoseOfTheData() {
    Random random(1);
    const Eigen::MatrixXd noise = random.normals(1, 10'000);
    for (const double mains : {50, 60, 0})
      QCOMPARE(findMains(formulaStream("Cz", 250, 40,
                                       [=](Index, double time) {
                                         return noise(0, std::lround(250 * time)) + sine(mains, time);
                                       }))
                   .value_or(0),
               mains);
  }

  void theMontagesAreThoseOfClinics() {
    EpilepsyEeg eeg(1);
    QCOMPARE(labelsOf(eeg.recording, MontageKind::InferiorTemporal, 9),
             "Fp1-F9 F9-T9 T9-P9 P9-O1 Fp2-F10 F10-T10 T10-P10 P10-O2 Fp1-F7");
    QCOMPARE(labelsOf(eeg.recording, MontageKind::Circumferential, 10),
             "T7-F7 F7-Fp1 Fp1-Fp2 Fp2-F8 F8-T8 T7-P7 P7-O1 O1-O2 O2-P8 P8-T8");
    eeg.recording.channels.resize(19);
    VERIFY_REFUSED(makeMontage(eeg.recording, MontageKind::InferiorTemporal), "T1 and T2");
    for (const char* name : {"T1", "A1", "T2", "A2"})
      eeg.recording.channels.push_back({name, ChannelType::Eeg});
    QCOMPARE(labelsOf(eeg.recording, MontageKind::InferiorTemporal, 3), "Fp1-T1 T1-A1 A1-O1");
  }

  // The fields come from a BEM, and the montage from spheres.
  void aSourceShowsInItsOwnTrace() {
    const EpilepsyEeg eeg(1);
    const Montage montage = makeMontage(eeg.recording, MontageKind::Sources);
    const std::vector<std::tuple<Point, Point, std::string>> sources{
        {{-0.058, 0.02, 0.025}, {-1, 0.2, -0.2}, "L ant. temporal"},
        {{0.04, 0.015, 0.015}, {0, 0, -1}, "R temporal base"},
        {{0.042, 0.005, 0.09}, {0.7, 0, 0.7}, "R central"},
        {{-0.02, -0.055, 0.05}, {-0.3, -1, 0}, "L occipital"}};
    for (const auto& [place, outward, label] : sources) {
      const Eigen::VectorXf traces = montage.apply(eeg.field(place, outward).cast<float>());
      Index largest = 0;
      QVERIFY(traces.maxCoeff(&largest) > 0.4);
      QCOMPARE(montage.traces[largest].label, label);
    }
    VERIFY_BELOW(montage.apply(Eigen::VectorXf::Ones(38)).norm(), 3e-6);
  }

  // Neuromag's own selections hold these sensors.
  void megSensorsAreGroupedByRegion() {
    REQUIRE_SHARED_DATA();
    const Info& info = *audvis();
    size_t all = 0;
    for (const MontageKind kind : montageNames().values())
      all += isMegRegion(kind) ? makeMontage(info, kind).traces.size() : 0;
    QVERIFY(all >= 306 && all < 360);
    for (const auto& [name, group] : {std::pair("MEG 0132", SensorGroup::LeftTemporal),
                                      {"MEG 1442", SensorGroup::RightTemporal},
                                      {"MEG 0522", SensorGroup::LeftFrontal},
                                      {"MEG 2332", SensorGroup::RightOccipital},
                                      {"MEG 1822", SensorGroup::LeftParietal}})
      QVERIFY2(channelsInGroups(info, {group}).contains(info.findChannel(name).value_or(-1)), name);
    AnalysisSettings settings{.condition = "Left Auditory", .time = 0.09, .method = {"dipole"}};
    settings.space.spacing = 0.01;
    Pipeline pipeline;
    for (const auto& [group, side] : {std::pair(SensorGroup::Left, -1), {SensorGroup::Right, 1}}) {
      settings.preparation.groups = {group};
      const Reconstruction image = pipeline.image(audvis(), settings);
      QVERIFY(image.data->used.size() < 180 && side * image.peaks.at(0).position.x() > 0.03);
      VERIFY_CONTAINS(join(image.warnings, " "), "a source elsewhere would be missed");
    }
  }

  void thePatientIsReadAndNeverWritten() {
    using formats::patientInField;
    QVERIFY(formats::tidied(patientInField("MCH-0234567 F 02-MAY-1951 Ann_Lee more")) ==
            (Patient{"Ann Lee", "MCH-0234567", "02-MAY-1951", "F"}));
    QVERIFY(formats::tidied(patientInField("X X X X")) == Patient{});
    QCOMPARE(formats::tidied(patientInField("Lee,\tAnn  ")).name, "Lee, Ann");
    REQUIRE_SHARED_DATA();
    const Stream stream = openStream(sharedData("recordings/edf/MB0400FU.EDF"));
    QVERIFY(stream.header.patient == (Patient{"No Name", "0", "01-JAN-2019", ""}));
    const Scratch scratch;
    for (const char* name : {"a.edf", "a_raw.fif"}) {
      saveStream(scratch.path(name), stream);
      QVERIFY(openStream(scratch.path(name)).header.patient == Patient{});
    }
  }
};

REGISTER_SUITE(ClinicalReviewTest);

}  // namespace sourcescope::test

#include "clinical_review_test.moc"
