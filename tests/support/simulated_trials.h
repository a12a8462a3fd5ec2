#pragma once

#include <numbers>

#include "core/data/stream.h"
#include "core/numeric/random.h"
#include "core/simulate/arrays.h"
#include "core/simulate/simulation.h"

namespace sourcescope::test {

/// Simulated single trials with known sources in a background of other dipoles.
class TrialMaker {
 public:
  /// Adds the samples of one trial of a condition, at `times` from its event.
  using Response =
      std::function<Eigen::MatrixXf(const std::string& condition, const Eigen::ArrayXf& times, Random&)>;

  explicit TrialMaker(const std::string& array, double rate = 200)
      : TrialMaker(makeSensorArray(array), rate) {}

  /// With the MEG of a real recording alone.
  static TrialMaker inHelmetOf(Recording sensors, double rate) {
    std::erase_if(sensors.channels, [](const Channel& channel) { return !isMeg(channel.type); });
    sensors.projectors.clear();
    return {std::move(sensors), rate};
  }

  TrialMaker(Recording sensors, double rate) : sensors_(std::move(sensors)), rate_(rate) {
    constexpr int kSources = 40;
    Random random(7);
    header_ = simulated(Point(0, 0.03, 0.07), Point::UnitX());
    background_.resize(std::ssize(header_.channels), kSources);
    for (auto field : background_.colwise())
      field = fieldOf(Point(0, 0, 0.04) + 0.06 * random.inBall(), random.direction());
    header_.conditions.clear();
    header_.noise.reset();
    header_.trueSources.clear();
  }

  /// Of 10 nA·m, which is also the size of each source of the background.
  [[nodiscard]] Eigen::VectorXf fieldOf(const Point& position, const Point& direction) const {
    return simulated(position, direction).conditions[0].data.rightCols(1);
  }

  /// With a falling spectrum, and a little noise of the sensors' own.
  [[nodiscard]] Eigen::MatrixXf noise(Index samples, Random& random) const {
    Eigen::MatrixXf courses = random.normals(background_.cols(), samples).cast<float>();
    for (Index i = 1; i < samples; ++i) courses.col(i) = 0.8F * courses.col(i - 1) + 0.6F * courses.col(i);
    const float level = background_.norm() / std::sqrt(static_cast<float>(background_.rows()));
    Eigen::MatrixXf all = background_ * courses;
    for (float& value : all.reshaped()) value += 0.5F * level * static_cast<float>(random.uniform() - 0.5);
    return all;
  }

  /// `count` trials of "a" and "b" each, in turn, with their averages.
  [[nodiscard]] std::shared_ptr<Recording> epochs(int count, Interval span, std::uint64_t seed,
                                                  const Response& response) const {
    Random random(seed);
    const Index samples = std::lround((span.to - span.from) * rate_) + 1;
    const Eigen::ArrayXf times = Eigen::ArrayXd::LinSpaced(samples, span.from, span.to).cast<float>();
    auto recording = std::make_shared<Recording>(header_);
    for (const char* name : {"a", "b"})
      recording->conditions.push_back(
          {name, count, span.from, Eigen::MatrixXf::Zero(background_.rows(), samples)});
    for (int i = 0; i < 2 * count; ++i) {
      Evoked& average = recording->conditions[i % 2];
      Eigen::MatrixXf trial = noise(samples, random);
      if (response) trial += response(average.name, times, random);
      average.data += trial / static_cast<float>(count);
      recording->epochs.push_back({average.name, span.from, trial});
    }
    return recording;
  }

  [[nodiscard]] Stream continuous(Eigen::MatrixXf samples) const {
    Stream stream{header_, samplesInMemory(std::move(samples))};
    stream.header.continuous = true;
    return stream;
  }

  /// From time 0 on, with a new phase each time.
  static Eigen::RowVectorXf inducedWave(double hertz, const Eigen::ArrayXf& times, Random& random) {
    const auto phase = static_cast<float>(2 * std::numbers::pi * random.uniform());
    return (times >= 0)
        .select((static_cast<float>(2 * std::numbers::pi * hertz) * times + phase).sin(), 0)
        .transpose();
  }

  static Eigen::RowVectorXf bump(double latency, double width, const Eigen::ArrayXf& times) {
    return (-((times - static_cast<float>(latency)) / static_cast<float>(width)).square() / 2)
        .exp()
        .transpose();
  }

 private:
  [[nodiscard]] Recording simulated(const Point& position, const Point& direction) const {
    Simulation simulation;

    simulation.dipoles = {{position, direction, 10e-9, Wave::Constant}};
    simulation.snr.reset();
    simulation.baselineSamples = simulation.samples = 2;
    simulation.rate = rate_;
    return simulate(simulation, &sensors_, {.kind = HeadKind::Sphere});
  }

  Recording sensors_;
  double rate_;
  Recording header_;
  Eigen::MatrixXf background_;
};

}  // namespace sourcescope::test
