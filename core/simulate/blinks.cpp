#include "core/simulate/blinks.h"

#include <algorithm>
#include "core/numeric/random.h"

namespace sourcescope {

Eigen::VectorXd blinkField(const Info& recording, const HeadModel& head, Modality modality) {
  // It gives the 100 to 200 µV at Fp1 and Fp2 that are usual.
  constexpr double kEyeMoment = 400e-9;
  // The eyes lie outside the skull, so none stands between them and the scalp.
  HeadSettings bare;
  bare.kind = HeadKind::SingleShell;
  bare.origin = head.scalp.centre;
  bare.radius = head.scalp.radius;
  const HeadModel model = buildHeadModel(recording, modality, bare, {});
  // The lid joins the positive cornea to the forehead.
  const Point moment = kEyeMoment * Point(0, 0.5, 0.87).normalized();
  Eigen::VectorXd field = Eigen::VectorXd::Zero(std::ssize(model.channels));
  for (const double side : {-1.0, 1.0}) {
    const Point eye = head.scalp.centre + head.scalp.radius * Point(0.33 * side, 0.72, -0.36);
    field += model.gain(eye).cast<double>() * moment;
  }
  return field;
}

Eigen::RowVectorXd blinkCourse(const Simulation& simulation, const Job& job) {
  constexpr double kClosing = 0.04;
  constexpr double kOpening = 0.08;
  // With numbers of their own, blinks leave the noise as it is without them.
  Random random(~simulation.seed);
  const Index samples = simulation.baselineSamples + simulation.samples;
  const auto reach = static_cast<Index>(5 * kOpening * simulation.rate) + 1;
  Eigen::RowVectorXd course = Eigen::RowVectorXd::Zero(samples);
  for (int trial = 0; trial < simulation.trials; ++trial) {
    job.throwIfStopped();
    for (int blink = 0; blink < simulation.blinks; ++blink) {
      // Each has its own share of the time, so that they do not pile up.
      const double share = (blink + 0.15 + 0.7 * random.uniform()) / simulation.blinks;
      const auto peak = static_cast<Index>(share * static_cast<double>(samples));
      for (Index i = std::max<Index>(0, peak - reach); i < std::min(samples, peak + reach); ++i) {
        const double away =
            static_cast<double>(i - peak) / simulation.rate / (i < peak ? kClosing : kOpening);
        course[i] += std::exp(-away * away / 2);
      }
    }
  }
  return course / simulation.trials;
}

}  // namespace sourcescope
