#pragma once

#include <cstdint>
#include "core/data/recording.h"
#include "core/forward/head_model.h"

namespace sourcescope {

/// Each is zero before time 0. A burst, a pulse and a spike peak at the dipole's latency, and a seizure
/// starts there.
enum class Wave { Burst, Sine, Pulse, Constant, Noise, Spike, Seizure };

struct SimulatedDipole {
  Point position = Point::Zero();
  Point direction = Point::UnitX();
  double moment = 20e-9;  ///< At the wave's peak.
  Wave wave = Wave::Burst;
  double frequency = 10;
  double latency = 0.1;
  std::optional<double> correlation;  ///< With the first dipole, exactly, from time 0 on.
  std::optional<double> area;         ///< Makes it a patch of cortex, over which the moment is spread.
  double fold = 0;  ///< Degrees by which a patch's rim tilts from its middle: a dome, or a pit if negative.

  bool operator==(const SimulatedDipole&) const = default;
};

struct Simulation {
  std::string array = "helmet-148";  ///< Unless a recording lends its sensors.
  std::vector<SimulatedDipole> dipoles;
  bool equalStrength = false;  ///< Scales the moments so that the sensors see each dipole like the first.
  /// |signal| / |sensor noise| from time 0 on, for MEG and for EEG. Nothing for no noise.
  std::optional<double> snr = 8;
  int background = 0;              ///< Dipoles at random in the brain, with white time courses.
  double backgroundPower = 0.005;  ///< Of each, as a share of the first dipole's.
  std::uint64_t seed = 1;
  Index baselineSamples = 100;
  Index samples = 400;  ///< From time 0 on.
  double rate = 1000;
  int trials = 1;  ///< That are averaged. The SNR, the background and the blinks are those of each.
  int blinks = 0;
  std::optional<double> skullConductivity;  ///< In S/m, of the simulated head alone.

  bool operator==(const Simulation&) const = default;
};

/// A simulated average with its truth and its sensor noise's covariance. `sensors`, if given, lends its
/// channels and head. A dipole outside the head, or dipoles that the sensors cannot see, are an InputError.
Recording simulate(const Simulation& simulation, const Recording* sensors = nullptr,
                   const HeadSettings& head = {}, const SurfaceLoaders& loaders = {}, const Job& job = {});

/// The simulation of a tone in the left ear, and a recording with both ears as conditions.
Simulation auditorySimulation();
Recording auditoryDemo();

}  // namespace sourcescope
