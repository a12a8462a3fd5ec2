#include "core/anatomy/template_head.h"
#include "core/numeric/random.h"
#include "core/study/head_files.h"
#include "core/study/head_options.h"
#include "core/study/pipeline.h"
#include "tests/support/ball_surfaces.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

// Each inverse method in each head model, on simulated data from that model.
class EveryHeadTest : public QObject {
  Q_OBJECT

  static Point source() { return {0.045, -0.015, 0.075}; }

  static std::shared_ptr<const Recording> recordingIn(const HeadSettings& settings) {
    constexpr Index kHalf = 300;
    Recording recording = alignedArray();
    const HeadModel head = makeHeadModel(recording, Modality::Both, settings);
    const Eigen::VectorXd pattern = head.gain(source()).cast<double>() * Point(0.3, 0.9, 0.1);
    Eigen::RowVectorXd wave = Eigen::RowVectorXd::Zero(2 * kHalf);
    wave.tail(kHalf) = Eigen::ArrayXd::LinSpaced(kHalf, 0, 20).sin();
    Eigen::VectorXd noise(pattern.size());
    noise << Eigen::VectorXd::Constant(148, pattern.head(148).cwiseAbs().mean()),
        Eigen::VectorXd::Constant(64, pattern.tail(64).cwiseAbs().mean());
    const Eigen::MatrixXd data =
        pattern * wave + 0.02 * noise.asDiagonal() * Random(1).normals(pattern.size(), wave.size());
    recording.samplingRate = 1000;
    recording.conditions = {{.name = "One dipole", .firstTime = -0.3, .data = (20e-9 * data).cast<float>()}};
    return std::make_shared<const Recording>(std::move(recording));
  }

 private slots:
  void everyMethodFindsTheSource_data() {
    QTest::addColumn<int>("kind");
    for (const HeadKind kind : headNames().values()) {
      // One from an MRI is a BEM like the others, and cortex_imaging_test makes it.
      if (kind != HeadKind::Auto && kind != HeadKind::MriBem)
        QTest::newRow(headNames().of(kind).id.c_str()) << static_cast<int>(kind);
    }
  }

  void everyMethodFindsTheSource() {
    QFETCH(int, kind);
    const Scratch scratch;
    AnalysisSettings settings{.head = {.kind = HeadKind{kind}}, .space = {.spacing = 0.015}};
    if (settings.head.kind == HeadKind::Bem) settings.head.bem = ballFiles(scratch, {0.85, 0.92, 1}, 2);
    if (settings.head.kind == HeadKind::TemplateBem) {
      REQUIRE_TEMPLATE();
    }
    if (settings.head.kind == HeadKind::FittedBem || settings.head.kind == HeadKind::TemplateBem)
      settings.head.bem.layers = 3;
    const auto recording = recordingIn(settings.head);
    Pipeline pipeline;
    for (const ChannelChoice channels : {ChannelChoice::Eeg, ChannelChoice::Meg, ChannelChoice::All}) {
      settings.channels = channels;
      for (const Method& method : methods()) {
        settings.method.id = method.id;
        const Reconstruction image = pipeline.image(recording, settings);
        const Point peak = image.peaks.at(0).position;
        QVERIFY(image.head->contains(peak) && image.locator[image.space->nearest(source())] > 0);
        // These are drawn to another depth by design; the rest must find the source, which is on the grid.
        if (method.id.starts_with("mne") || method.id == "dspm" || method.id == "loreta" ||
            method.id == "lcmv-unit-gain")
          continue;
        QVERIFY2(
            (peak - source()).norm() < 3 * kMillimetre,
            concat(method.id, ", channels ", static_cast<int>(channels), ": ", formatPosition(peak)).c_str());
      }
    }
  }
};

REGISTER_SUITE(EveryHeadTest);

}  // namespace sourcescope::test

#include "every_head_test.moc"
