#include "tests/support/recording_files.h"

namespace sourcescope::test {

// Signals and geometry that are not what a plain head model assumes.
class SignalFaultsTest : public QObject {
  Q_OBJECT

  static std::string fault(const std::string& name) { return sharedData("faults/" + name); }

  static CliResult image(const std::string& file, std::vector<std::string> options = {}) {
    options.insert(options.begin(), {"image", file, "--json", "--mri", "none"});
    return runCli(options);
  }

  static Point dipoleOf(const CliResult& result) { return pointFrom(result.json["dipoles"][0]["position"]); }

  static double millimetresApart(const CliResult& a, const CliResult& b) {
    return a.status == 0 && b.status == 0 ? (dipoleOf(a) - dipoleOf(b)).norm() / kMillimetre : INFINITY;
  }

  Scratch scratch_;

 private slots:
  void init() { REQUIRE_SHARED_DATA(); }

  void eachEarIsItsOwnSidesReference() {
    const std::vector<std::string> options{"--method", "dipole", "--time", "3", "--baseline=0,2.5"};
    const CliResult ipsilateral = image(fault("edf-ear-references/ipsi.edf"), options);
    VERIFY_BELOW(millimetresApart(ipsilateral, image(fault("edf-ear-references/common.edf"), options)), 5);
    VERIFY_CONTAINS(ipsilateral.out, "against A1, A2");
  }

  void bipolarChannelsImageAsReferentialOnes() {
    const CliResult referential = image(fault("fif-bipolar-csd/referential-ave.fif"), {"--method", "dipole"});
    const std::string bipolar = fault("fif-bipolar-csd/bipolar-ave.fif");
    VERIFY_BELOW(millimetresApart(image(bipolar, {"--method", "dipole"}), referential), 8);
  }

  void currentSourceDensityIsNotImaged() {
    const CliResult refused = image(fault("fif-bipolar-csd/csd-ave.fif"));
    QCOMPARE(refused.status, 1);
    VERIFY_CONTAINS(refused.err, "current source density");
    QCOMPARE(image(fault("fif-bipolar-csd/potential-ave.fif")).status, 0);
  }

  void theReferenceDoesNotChangeTheMap() {
    std::optional<Eigen::MatrixXd> first;
    for (const char* reference : {"average", "Cz", "O1"}) {
      const std::string average = scratch_.path("referenced-ave.fif");
      const CliResult averaged = runCli({"average", fault("eeg-reference-channel/eeg_raw.fif"), "--reference",
                                         reference, "--out", average});
      QVERIFY2(averaged.status == 0, qPrintable(averaged.err));
      const CliResult imaged = image(average, {"--grid", "12", "--out", scratch_.path("map.npy")});
      QVERIFY2(imaged.status == 0, qPrintable(imaged.err));
      const Eigen::MatrixXd map = loadNpy(scratch_.path("map.npy"));
      if (!first) first = map;
      VERIFY_BELOW(relativeError(map, first.value_or(map)), 1e-6);
    }
  }

  void impossibleSizesAreTold() {
    VERIFY_CONTAINS(image(fault("microvolts-as-volts/a-ave.fif")).err,
                    "physiologically impossible: too large");
    for (const auto& [factor, said] : {std::pair{1e-6F, "too small"}, {1e6F, "too large"}}) {
      Recording scaled = *audvis();
      scaled.changeSamples([by = factor](Eigen::MatrixXf& data) { data *= by; });
      saveRecording(scratch_.path("scaled-ave.fif"), scaled);
      VERIFY_CONTAINS(image(scratch_.path("scaled-ave.fif"), {"--grid", "15"}).err, said);
    }
    QVERIFY(!image(audvis()->name, {"--grid", "15"}).err.contains("impossible"));
  }

  void impossibleGeometryIsRefused() {
    for (const char* channels : {"meg", "eeg"}) {
      const CliResult above = image(audvis()->name, {"--channels", channels, "--origin=0,0,400"});
      QCOMPARE(above.status, 1);
      VERIFY_CONTAINS(above.err, asText(channels).toUpper() + " ");
    }
    Recording sunk = *audvis();
    for (Channel& channel : sunk.channels) {
      if (isMeg(channel.type))
        channel.position = channel.position.value_or(Point::Zero()) - Point(0, 0, 0.07);
    }
    saveRecording(scratch_.path("sunk-ave.fif"), sunk);
    const CliResult inside = image(scratch_.path("sunk-ave.fif"), {"--channels", "meg"});
    QCOMPARE(inside.status, 1);
    VERIFY_CONTAINS(inside.err, "MEG sensors MEG ");
    VERIFY_CONTAINS(inside.err, "inside the head");
  }

  void mirroredElectrodesAreTold() {
    Recording mirrored = openRecording(fault("fif-bipolar-csd/potential-ave.fif"));
    for (Channel& channel : mirrored.channels)
      channel.position = channel.position.value_or(Point::Zero()).cwiseProduct(Point(-1, 1, 1));
    saveRecording(scratch_.path("mirrored-ave.fif"), mirrored);
    VERIFY_CONTAINS(image(scratch_.path("mirrored-ave.fif"), {"--head", "sphere", "--grid", "15"}).err,
                    "left and right are exchanged");
  }

  void aChannelOfNaNSpoilsNoOther() {
    const std::string out = scratch_.path("referenced_raw.fif");
    const CliResult result =
        runCli({"preprocess", fault("sick-electrodes/nan_raw.fif"), "--reference", "average", "--out", out});
    VERIFY_CONTAINS(result.err, "NaN or infinite: F4.");
    const Recording referenced = openRecording(out);
    Eigen::RowVectorXd sum = Eigen::RowVectorXd::Zero(samplesOf(referenced).cols());
    for (Index row = 0; row < std::ssize(referenced.channels); ++row) {
      const Channel& channel = referenced.channels[row];
      QCOMPARE(channel.bad, channel.name == "F4");
      if (channel.type == ChannelType::Eeg && !channel.bad) sum += samplesOf(referenced).row(row);
    }
    QVERIFY(sum.allFinite());
    VERIFY_BELOW(sum.cwiseAbs().maxCoeff(), 1e-10);
  }

  void longNamesGiveTheSameHemisphere() {
    const auto dipole = [](const char* name) { return image(fault(name), {"--method", "dipole"}); };
    VERIFY_BELOW(
        millimetresApart(dipole("fif-long-names/long-ave.fif"), dipole("fif-long-names/short-ave.fif")),
        0.01);
  }

  void theMaxShieldWarningReachesTheImage() {
    // The public file has no sensor positions, so its flag is put on the sample's average.
    const std::string raw = scratch_.path("shielded_raw.fif");
    const std::string average = scratch_.path("shielded-ave.fif");
    QCOMPARE(runCli({"preprocess", fault("fif-written-header/ias_raw.fif"), "--lowpass", "30", "--out", raw})
                 .status,
             0);
    const CliResult averaged =
        runCli({"average", raw, "--annotations", fault("fif-written-header/ias-eve.fif"), "--out", average});
    QVERIFY2(averaged.status == 0, qPrintable(averaged.err));
    Recording shielded = *audvis();
    shielded.activeShielding = openRecording(average).activeShielding;
    saveRecording(average, shielded);
    VERIFY_CONTAINS(image(average, {"--grid", "15"}).err, "MaxShield");
  }

  void aTrialTypeTakesAllItsValues() {
    const std::string file = fault("bids-event-values/sub-01/eeg/sub-01_task-x_eeg.vhdr");
    const CliResult result = runCli({"average", file, "--event", "stimulus", "--event", "stimulus/11",
                                     "--epoch=-0.1,0.3", "--out", scratch_.path("both-ave.fif"), "--json"});
    QCOMPARE(result.json["conditions"][0]["trials"].toInt(), 20);
    QCOMPARE(result.json["conditions"][1]["trials"].toInt(), 10);
  }

  void projectorsComeFromAFile() {
    const std::string out = scratch_.path("projected-ave.fif");
    const std::string projectors = sharedData("more-formats/fif/sample_audvis_ecg-proj.fif");
    QCOMPARE(runCli({"convert", audvis()->name, out, "--proj", projectors}).status, 0);
    QCOMPARE(openRecording(out).projectors.size(), audvis()->projectors.size() + 6);
    VERIFY_CONTAINS(image(fault("fif-bipolar-csd/potential-ave.fif"), {"--proj", projectors}).err,
                    "None of its projectors");
  }
};

REGISTER_SUITE(SignalFaultsTest);

}  // namespace sourcescope::test

#include "signal_faults_test.moc"
