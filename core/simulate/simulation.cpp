#include "core/simulate/simulation.h"

#include <algorithm>
#include <numbers>
#include "core/base/text.h"
#include "core/numeric/random.h"
#include "core/platform/memory.h"
#include "core/preprocess/sample_covariance.h"
#include "core/simulate/arrays.h"
#include "core/simulate/blinks.h"
#include "core/simulate/patch.h"

namespace sourcescope {

namespace {

// A spike of about 60 ms that rises faster than it falls, a trough, and a slow wave.
Eigen::VectorXd spikeWave(const Eigen::ArrayXd& sincePeak) {
  const auto shape = [](double time) {
    const auto bump = [time](double at, double width) {
      return std::exp(-std::pow((time - at) / width, 2) / 2);
    };
    return bump(0, time < 0 ? 0.009 : 0.014) - 0.3 * bump(0.055, 0.016) + 0.4 * bump(0.18, 0.05);
  };
  return sincePeak.unaryExpr(shape) / shape(0);
}

// A sharp rhythm that grows until the data end, and slows to half its frequency.
Eigen::VectorXd seizureWave(const Eigen::ArrayXd& sinceOnset, double angular) {
  const Eigen::ArrayXd elapsed = sinceOnset.max(0);
  const Eigen::ArrayXd progress = elapsed / std::max(elapsed.maxCoeff(), 1e-9);
  const Eigen::ArrayXd phase = angular * elapsed * (1 - progress / 4);
  return progress.sqrt() * (phase.sin() - 0.25 * (2 * phase).cos()) / 1.25;
}

Eigen::VectorXd waveOf(const SimulatedDipole& dipole, const Simulation& simulation, Random& random) {
  const Index count = simulation.samples;
  const Eigen::ArrayXd time =
      Eigen::ArrayXd::LinSpaced(count, 0, static_cast<double>(count - 1)) / simulation.rate;
  const double angular = 2 * std::numbers::pi * dipole.frequency;
  const Eigen::ArrayXd phase = angular * (time - dipole.latency);
  switch (dipole.wave) {
    case Wave::Burst:
      return phase.cos() * (-(phase / 4).square()).exp();
    case Wave::Sine:
      return (angular * time).sin();
    case Wave::Pulse:
      return (-phase.square() / 2).exp();
    case Wave::Constant:
      return Eigen::VectorXd::Ones(count);
    case Wave::Spike:
      return spikeWave(time - dipole.latency);
    case Wave::Seizure:
      return seizureWave(time - dipole.latency, angular);
    case Wave::Noise:
      break;
  }
  return random.normals(count, 1) / std::numbers::sqrt2;
}

// Keeps the wave's power, and as much of its shape as the correlation allows.
Eigen::VectorXd correlated(const Eigen::VectorXd& wave, const Eigen::VectorXd& first, double correlation,
                           size_t number) {
  const Eigen::VectorXd shared = first.normalized();
  const Eigen::VectorXd own = wave - shared.dot(wave) * shared;
  if (own.norm() < 1e-6 * wave.norm() && std::abs(correlation) < 1) {
    throw InputError(concat("Dipole ", number,
                            " has the first dipole's time course, so their correlation cannot be ",
                            correlation, ". Give it another frequency or wave."));
  }
  return wave.norm() * (correlation * shared + std::sqrt(1 - correlation * correlation) * own.normalized());
}

Recording withSensorsOf(const Recording& source) {
  Recording recording{{.compensations = source.compensations,
                       .headPoints = source.headPoints,
                       .transforms = source.transforms,
                       .simulatedHead = source.simulatedHead}};
  std::ranges::copy_if(source.channels, std::back_inserter(recording.channels), [](const Channel& channel) {
    return channel.position &&
           (isMeg(channel.type) || channel.type == ChannelType::Eeg || channel.type == ChannelType::RefMeg);
  });
  return recording;
}

Modality modalityPresent(const Recording& recording) {
  if (placedChannels(recording, Modality::Eeg).empty()) return Modality::Meg;
  return placedChannels(recording, Modality::Meg).empty() ? Modality::Eeg : Modality::Both;
}

// The skull is the layer beneath the scalp. Which of the two models is used is decided later.
void setSkull(HeadSettings& head, double conductivity) {
  std::vector<double>& shells = head.shells.conductivities;
  if (shells.size() < 3 || head.kind == HeadKind::SingleShell || head.bem.layers == 1)
    throw InputError("This head model has no skull whose conductivity could be set. Choose one with layers.");
  shells[shells.size() - 2] = conductivity;
  const bool surfaces =
      !head.bem.files.empty() || head.kind == HeadKind::FittedBem || head.kind == HeadKind::TemplateBem;
  if (!surfaces || head.kind == HeadKind::Overlapping) return;
  head.bem.conductivities = layerConductivities(head.bem, 3);
  head.bem.conductivities[1] = conductivity;
  head.shells = {};
}

class Simulator {
 public:
  Simulator(const Simulation& simulation, const Recording& recording, const HeadModel& head, const Job& job)
      : simulation_(simulation),
        head_(head),
        job_(job),
        typical_(std::ssize(head.channels)),
        random_(simulation.seed) {
    for (Index row = 0; row < typical_.size(); ++row) {
      const ChannelType type = recording.channels[head.channels[row]].type;
      typical_[row] = typicalNoise(type);
      (isMeg(type) ? megRows_ : eegRows_).push_back(row);
    }
  }

  // Channels × samples from time 0 on.
  Eigen::MatrixXd signal() {
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(typical_.size(), simulation_.samples);
    Eigen::VectorXd firstWave;
    double firstStrength = 0;
    for (size_t i = 0; i < simulation_.dipoles.size(); ++i) {
      const SimulatedDipole& dipole = simulation_.dipoles[i];
      head_.requireInside(dipole.position, concat("Dipole ", i + 1));
      const Eigen::MatrixXd gain = referenced(head_.gain(dipole.position).cast<double>());
      Eigen::VectorXd pattern = gain * dipole.direction.normalized();
      if (dipole.area) pattern = patchPattern(dipole, i + 1);
      Eigen::VectorXd wave = dipole.moment * waveOf(dipole, simulation_, random_);
      if (i > 0 && dipole.correlation) wave = correlated(wave, firstWave, *dipole.correlation, i + 1);
      if (pattern.norm() <= 1e-4 * gain.norm() || wave.isZero(0)) {
        throw InputError(concat("Dipole ", i + 1,
                                " is silent. MEG sees no radial dipole and none at the centre; ",
                                "turn or move it, and check its moment and latency."));
      }
      const double strength = pattern.cwiseQuotient(typical_).norm() * wave.norm();
      if (i == 0) {
        firstWave = wave;
        firstStrength = strength;
        backgroundMoment_ =
            std::sqrt(simulation_.backgroundPower * wave.squaredNorm() / static_cast<double>(wave.size()));
      }
      sum += (simulation_.equalStrength ? firstStrength / strength : 1) * pattern * wave.transpose();
    }
    return sum;
  }

  Eigen::MatrixXd background(Index samples) {
    Eigen::MatrixXd patterns(typical_.size(), simulation_.background);
    for (auto pattern : patterns.colwise()) {
      Point position;
      do position = head_.interior.centre + head_.gridRadius * random_.inBall();
      while (!head_.contains(position));
      pattern = referenced(head_.gain(position).cast<double>()) * random_.direction();
    }
    return backgroundMoment_ * patterns * meanOfTrials(simulation_.background, samples);
  }

  // The standard deviation of each channel's noise.
  [[nodiscard]] Eigen::VectorXd noiseLevels(const Eigen::MatrixXd& signal) const {
    // Noiseless data still need a scale to be whitened by.
    constexpr double kNominalSnr = 100;
    Eigen::VectorXd levels = typical_;
    for (const auto* rows : {&megRows_, &eegRows_}) {
      const Eigen::MatrixXd relative =
          typical_(*rows).cwiseInverse().asDiagonal() * signal(*rows, Eigen::all);
      if (relative.isZero(0)) continue;
      levels(*rows) *= relative.norm() / std::sqrt(relative.size()) / simulation_.snr.value_or(kNominalSnr);
    }
    return levels;
  }

  Eigen::MatrixXd sensorNoise(const Eigen::VectorXd& levels, Index samples) {
    return levels.asDiagonal() * meanOfTrials(levels.size(), samples);
  }

  [[nodiscard]] Eigen::MatrixXd blinks(const Recording& recording) const {
    return referenced(blinkField(recording, head_, modalityPresent(recording))) *
           blinkCourse(simulation_, job_);
  }

 private:
  Eigen::MatrixXd meanOfTrials(Index rows, Index samples) {
    Eigen::MatrixXd sum = random_.normals(rows, samples);
    for (int trial = 1; trial < simulation_.trials; ++trial) {
      job_.report("Averaging", 1.0 * trial / simulation_.trials);
      sum += random_.normals(rows, samples);
    }
    sum /= simulation_.trials;
    return sum;
  }

  [[nodiscard]] Eigen::VectorXd patchPattern(const SimulatedDipole& dipole, size_t number) const {
    const SourceElements elements = elementsOf(dipole);
    const Index count = elements.positions.cols();
    for (Index i = 0; i < count; ++i) {
      if (head_.contains(elements.positions.col(i))) continue;
      throw InputError(concat("The patch of dipole ", number,
                              " reaches out of the brain. Make it smaller, turn it or move it inwards."));
    }
    const Eigen::VectorXd moments = elements.directions.reshaped() / static_cast<double>(count);
    return referenced(head_.gain(elements.positions).cast<double>()) * moments;
  }

  [[nodiscard]] Eigen::MatrixXd referenced(Eigen::MatrixXd gain) const {
    if (eegRows_.empty()) return gain;
    const Eigen::RowVectorXd mean = gain(eegRows_, Eigen::all).colwise().mean();
    gain(eegRows_, Eigen::all).rowwise() -= mean;
    return gain;
  }

  const Simulation& simulation_;
  const HeadModel& head_;
  const Job& job_;
  Eigen::VectorXd typical_;
  Random random_;
  std::vector<Index> megRows_;
  std::vector<Index> eegRows_;
  double backgroundMoment_ = 0;
};

}  // namespace

Recording simulate(const Simulation& simulation, const Recording* sensors, const HeadSettings& headSettings,
                   const SurfaceLoaders& loaders, const Job& job) {
  if (simulation.dipoles.empty()) throw InputError("There is nothing to simulate. Add a dipole.");
  Recording recording = sensors != nullptr ? withSensorsOf(*sensors) : makeSensorArray(simulation.array);
  HeadSettings chosen = headSettings;
  // Simulated data are imaged in a sphere by default, so that is what they should come from.
  if (chosen.kind == HeadKind::Auto && chosen.bem.files.empty()) chosen.kind = HeadKind::Sphere;
  if (simulation.skullConductivity) setSkull(chosen, *simulation.skullConductivity);
  const HeadModel head = buildHeadModel(recording, modalityPresent(recording), chosen, loaders, job);
  const Index samples = simulation.baselineSamples + simulation.samples;
  requireMemory(
      24.0 * static_cast<double>(samples * (std::ssize(recording.channels) + simulation.background)),
      "The simulation", "Use fewer samples.");
  job.report("Simulating");
  Simulator simulator(simulation, recording, head, job);
  const Eigen::MatrixXd signal = simulator.signal();
  const Eigen::VectorXd levels = simulator.noiseLevels(signal);
  Eigen::MatrixXd data = simulator.sensorNoise(levels, samples) * (simulation.snr ? 1 : 0);
  if (simulation.background > 0) data += simulator.background(samples);
  if (simulation.blinks > 0) data += simulator.blinks(recording);
  data.rightCols(simulation.samples) += signal;

  Evoked condition{.name = "Simulated",
                   .trials = simulation.trials,
                   .firstTime = static_cast<double>(-simulation.baselineSamples) / simulation.rate,
                   .data = Eigen::MatrixXf::Zero(std::ssize(recording.channels), samples)};
  condition.data(head.channels, Eigen::all) = data.cast<float>();
  recording.name = "Simulation";
  recording.samplingRate = simulation.rate;
  recording.conditions = {std::move(condition)};
  recording.warnings = head.warnings;
  Covariance noise{.matrix = levels.cwiseAbs2().asDiagonal(), .degreesOfFreedom = static_cast<int>(samples)};
  for (const Index channel : head.channels) noise.channels.push_back(recording.channels[channel].name);
  recording.noise = std::move(noise);
  Truth truth{head.scalp};
  for (const SimulatedDipole& dipole : simulation.dipoles) {
    truth.sources.push_back({dipole.position, dipole.direction.normalized()});
  }
  recording.setTruth(truth);
  return recording;
}

Simulation auditorySimulation() {
  const SimulatedDipole right{
      Point(55, 0, 50) * kMillimetre, Point(0.2, -0.35, -0.9), 40e-9, Wave::Burst, 9, 0.095};
  const SimulatedDipole left{
      Point(-55, -5, 50) * kMillimetre, Point(-0.2, -0.35, -0.9), 36e-9, Wave::Burst, 8, 0.102};
  return {.array = "helmet-148+cap-64",
          .dipoles = {right, left},
          .snr = 4,
          .background = 100,
          .backgroundPower = 0.0005};
}

Recording auditoryDemo() {
  Simulation simulation = auditorySimulation();
  Recording demo = simulate(simulation);
  demo.name = "Auditory demo";
  demo.conditions[0].name = "Tone, left ear";
  // The hemisphere opposite the ear answers sooner and more strongly.
  auto& dipoles = simulation.dipoles;
  std::swap(dipoles[0].moment, dipoles[1].moment);
  std::swap(dipoles[0].latency, dipoles[1].latency);
  ++simulation.seed;
  demo.conditions.push_back(simulate(simulation).conditions[0]);
  demo.conditions[1].name = "Tone, right ear";
  return demo;
}

}  // namespace sourcescope
