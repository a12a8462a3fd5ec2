#include "core/study/lesson_game.h"

#include <Eigen/LU>
#include "core/numeric/random.h"
#include "core/simulate/arrays.h"
#include "core/study/lesson_pictures.h"
#include "core/study/pipeline.h"

namespace sourcescope {

namespace {

SimulatedDipole hiddenSource(const GameLevel& level, const Sphere& scalp, Random& random) {
  Point outwards;
  // Lower down, much of the field would miss the sensors.
  do outwards = random.direction();
  while (outwards.z() < 0.2);
  const double depth = level.shallowest + (level.deepest - level.shallowest) * random.uniform();
  Point direction = random.direction();
  const double radial = direction.dot(outwards);
  if (level.direction == GameLevel::Direction::Radial) direction = radial * outwards;
  if (level.direction == GameLevel::Direction::Tangential) direction -= radial * outwards;
  return {.position = scalp.centre + (scalp.radius - depth) * outwards,
          .direction = direction.normalized(),
          .moment = 50e-9,
          .wave = Wave::Constant};
}

}  // namespace

const std::vector<GameLevel>& gameLevels() {
  using enum GameLevel::Direction;
  static const std::vector<GameLevel> levels{
      {"Level 1: EEG, a radial source", "The source is shallow, and lies under the strongest spot.", "cap-64",
       Modality::Eeg, Radial, 0.02, 0.03, std::nullopt},
      {"Level 2: MEG", "The source lies between the two poles. The farther apart they are, the deeper it is.",
       "helmet-148", Modality::Meg, Tangential, 0.02, 0.05, std::nullopt},
      {"Level 3: EEG, any direction",
       "The source may be tilted, so it need not lie under the strongest spot.", "cap-64", Modality::Eeg, Any,
       0.02, 0.055, 20},
      {"Level 4: a noisy 10-20 EEG",
       "The source may be deep. With noise, even the true place will not fit fully.", "cap-10-20",
       Modality::Eeg, Any, 0.025, 0.07, 4}};
  return levels;
}

GameRound dealRound(const GameLevel& level, std::uint64_t seed, const Job& job) {
  Random random(seed);
  GameRound round;
  round.hidden = hiddenSource(level, makeSensorArray(level.array).simulatedHead.value_or(Sphere()), random);
  const Simulation simulation{.array = level.array,
                              .dipoles = {round.hidden},
                              .snr = level.snr,
                              .seed = static_cast<std::uint64_t>(random.below(1'000'000'000)),
                              .baselineSamples = 0,
                              .samples = 10};
  const auto recording = std::make_shared<const Recording>(simulate(simulation, nullptr, {}, {}, job));
  // The method gets the one instant that the player sees, and no more.
  AnalysisSettings settings;
  settings.time = 0;
  settings.anatomy.mri = "none";
  settings.preparation.subtractBaseline = false;
  const Reconstruction image = Pipeline().image(recording, settings, job);
  round.head = *image.head;
  round.map = sensorMapOf(*recording, level.sensors);
  round.field = recording->conditions[0].data(round.head.channels, 0);
  if (level.sensors == Modality::Eeg) round.field.array() -= round.field.mean();
  round.method = image.method->title;
  round.estimate = image.peaks.at(0).position;
  return round;
}

GameGuess guessAt(const GameRound& round, const Point& position) {
  Eigen::MatrixXd gain = round.head.gain(position).cast<double>();
  if (round.head.eeg) gain.rowwise() -= gain.colwise().mean().eval();
  const Eigen::VectorXd field = round.field.cast<double>();
  Eigen::Matrix3d gram = gain.transpose() * gain;
  // MEG sees no radial dipole, and none at all at the centre.
  gram.diagonal().array() += 1e-7 * gram.trace() + 1e-40;
  const Point moment = gram.inverse() * (gain.transpose() * field);
  const Eigen::VectorXd own = gain * moment;
  return {{.position = position, .direction = moment.normalized(), .moment = moment.norm()},
          own.cast<float>(),
          1 - (field - own).squaredNorm() / field.squaredNorm()};
}

int pointsFor(double error) {
  return static_cast<int>(std::clamp(110 - 2 * std::round(error / kMillimetre), 0.0, 100.0));
}

}  // namespace sourcescope
