#pragma once

#include "core/preprocess/sensor_map.h"
#include "core/simulate/simulation.h"

// A game: the player sees a field, and places its hidden source.
namespace sourcescope {

struct GameLevel {
  enum class Direction { Radial, Tangential, Any };

  std::string title;
  std::string hint;
  std::string array;
  Modality sensors = Modality::Eeg;
  Direction direction = Direction::Any;
  double shallowest = 0;  ///< Below the scalp.
  double deepest = 0;
  std::optional<double> snr;
};

/// From the easiest on.
const std::vector<GameLevel>& gameLevels();

struct GameRound {
  SimulatedDipole hidden;
  HeadModel head;
  std::shared_ptr<const SensorMap> map;
  Eigen::VectorXf field;
  std::string method;  ///< The title of the one that the player competes with.
  Point estimate = Point::Zero();
};

/// The same level and seed give the same round on every machine.
GameRound dealRound(const GameLevel& level, std::uint64_t seed, const Job& job = {});

/// A dipole at the player's position, with the direction and strength that suit the field best.
struct GameGuess {
  SimulatedDipole dipole;
  Eigen::VectorXf field;
  double explained = 0;  ///< Its share of the field's power.
};

GameGuess guessAt(const GameRound& round, const Point& position);

/// 100 up to an error of 5 mm, and 2 fewer for each further millimetre.
int pointsFor(double error);

}  // namespace sourcescope
