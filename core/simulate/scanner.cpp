#include "core/simulate/scanner.h"

#include <numbers>

#include "core/base/text.h"
#include "core/numeric/fourier.h"
#include "core/numeric/random.h"
#include "core/platform/memory.h"
#include "core/preprocess/scanner/preparation.h"
#include "core/simulate/arrays.h"
#include "core/simulate/scanner_gradients.h"

namespace sourcescope {
namespace {

constexpr double kScanRate = 250;
constexpr double kScanEegLevel = 20e-6;
constexpr double kFullTurn = 2 * std::numbers::pi;

// Noise of RMS 1 whose amplitude spectrum is `shape(hertz)`.
Eigen::VectorXf shapedNoise(Random& random, Index samples, const std::function<double(double)>& shape) {
  const Index size = fastFourierSize(samples);
  Eigen::VectorXcd spectrum = Eigen::VectorXcd::Zero(size / 2 + 1);
  for (Index k = 1; k < size / 2; ++k) {
    const double amplitude = shape(static_cast<double>(k) * kScanRate / static_cast<double>(size));
    spectrum[k] = amplitude * std::complex<double>{random.uniform() - 0.5, random.uniform() - 0.5};
  }
  Eigen::VectorXd noise = inverseRealFourier(spectrum).head(samples);
  noise.array() -= noise.mean();
  return (noise.normalized() * std::sqrt(samples)).cast<float>();
}

double bell(double x, double centre, double width) {
  return std::exp(-0.5 * std::pow((x - centre) / width, 2));
}

// Adds `wave(seconds from the moment)` from a second before the moment to two after.
void addWaveAt(Eigen::VectorXf& signal, double moment, const std::function<double(double)>& wave) {
  const Index end = std::min<Index>(std::lround((moment + 2) * kScanRate), signal.size());
  for (Index i = std::max(0L, std::lround((moment - 1) * kScanRate)); i < end; ++i)
    signal[i] += static_cast<float>(wave(static_cast<double>(i) / kScanRate - moment));
}

// The samples of a cap, made source by source.
class CapSignals {
 public:
  CapSignals(const Recording& header, Index electrodes, Index samples, std::uint64_t seed)
      : random_(seed), places_(3, electrodes), samples_(samples) {
    const Sphere head = header.truth().value_or(Truth{}).head;
    for (Index i = 0; i < electrodes; ++i)
      places_.col(i) = (header.channels[i].position.value_or(Point::Zero()) - head.centre) / head.radius;
  }

  [[nodiscard]] std::vector<double> moments(double first, double interval, double spread) {
    std::vector<double> times{first};
    while (times.back() < static_cast<double>(samples_) / kScanRate)
      times.push_back(times.back() +
                      interval * (1 + spread * (std::sin(1.6 * times.back()) + 2 * random_.uniform() - 1)));
    times.pop_back();
    return times;
  }

  // Each stimulus evokes a potential and blocks the alpha rhythm for a second.
  void addEeg(Eigen::MatrixXf& data, const std::vector<double>& stimuli, const Job& job) {
    constexpr int kBackgroundSources = 48;
    const auto pink = [](double hertz) {
      return 1 / std::sqrt(std::max(hertz, 0.5) * (1 + std::pow(hertz / 30, 2)));
    };
    for (int i = 0; i < kBackgroundSources; ++i) {
      job.report("Simulating", static_cast<double>(i) / kBackgroundSources);
      // Each draw has its own statement, since compilers evaluate arguments in different orders.
      const Eigen::VectorXf course = shapedNoise(random_, samples_, pink);
      add(data, dipoleField() / std::sqrt(kBackgroundSources), course);
    }
    Eigen::VectorXf open = Eigen::VectorXf::Ones(samples_);
    Eigen::VectorXf evoked = Eigen::VectorXf::Zero(samples_);
    Eigen::VectorXf blinks = evoked;
    for (const double stimulus : stimuli) {
      addWaveAt(open, stimulus, [](double t) { return -0.7 * bell(t, 0.6, 0.3); });
      addWaveAt(evoked, stimulus, [](double t) { return bell(t, 0.32, 0.07) - 0.7 * bell(t, 0.11, 0.025); });
    }
    for (const double blink : moments(4, 11, 0.4))
      addWaveAt(blinks, blink, [](double t) { return bell(t, 0, 0.05); });
    for (int i = 0; i < 4; ++i) {
      const Eigen::VectorXf alpha = shapedNoise(random_, samples_, [](double f) { return bell(f, 10, 1); });
      add(data, 0.35F * dipoleField(), open.cwiseProduct(alpha));
    }
    add(data, dipoleField(Point(0, -0.1, 0.4), Point::UnitZ()), evoked);
    add(data,
        (10 * (-2 * (places_.colwise() - Point::UnitY()).colwise().squaredNorm()).array().exp())
            .transpose()
            .cast<float>(),
        blinks);
    for (Index i = 0; i < places_.cols(); ++i)
      data.row(i) +=
          0.15F * shapedNoise(random_, samples_, [&](double f) { return pink(f) + 0.05; }).transpose();
    data *=
        static_cast<float>(kScanEegLevel * std::sqrt(places_.cols() * samples_) / data.cast<double>().norm());
  }

  // Each pattern has a wavelet of its own, without a mean, as an induced voltage has none.
  void addPulses(Eigen::MatrixXf& data, const std::vector<double>& beats, const ScanSimulation& simulation) {
    const double varies = simulation.variability;
    const Eigen::MatrixXd timing = random_.normals(std::ssize(beats), 2) * varies;
    Eigen::MatrixXf patterns(places_.cols(), simulation.rank);
    Eigen::MatrixXf courses(simulation.rank, samples_);
    for (Index k = 0; k < simulation.rank; ++k) {
      patterns.col(k) = dipoleField();
      patterns.col(k) =
          (patterns.col(k) + 0.3F * random_.normals(places_.cols(), 1).cast<float>()) / std::sqrt(k + 1);
      const double latency = 0.15 + 0.4 * random_.uniform();
      const double width = 0.04 + 0.05 * random_.uniform();
      const double turn = kFullTurn * (2.5 + 8.5 * random_.uniform());
      const double phase = kFullTurn * random_.uniform();
      const double mean = std::cos(phase) * bell(turn, 0, 1 / width);
      Eigen::VectorXf course = Eigen::VectorXf::Zero(samples_);
      for (Index i = 0; i < timing.rows(); ++i) {
        const double size =
            1 + 0.1 * varies *
                    (std::sin(1.6 * beats[i]) + std::sin(beats[i] / 20 + phase) + random_.normal()) /
                    std::sqrt(2);
        addWaveAt(course, beats[i], [&](double t) {
          const double own = (t - 0.008 * timing(i, 0)) * (1 + 0.03 * timing(i, 1)) - latency;
          return std::abs(own) > 5 * width
                     ? 0
                     : size * bell(own, 0, width) * (std::cos(turn * own + phase) - mean);
        });
      }
      courses.row(k) = course;
    }
    const Eigen::MatrixXf moment = courses * courses.transpose();
    const Eigen::MatrixXf weighted = patterns * moment;
    const double power =
        weighted.cwiseProduct(patterns).sum() / static_cast<double>(places_.cols() * samples_);
    patterns *= static_cast<float>(simulation.pulse * kScanEegLevel / std::sqrt(power + 1e-30));
    data.topRows(places_.cols()).noalias() += patterns * courses;
  }

  // The field makes the T wave nearly as tall as the R wave.
  Eigen::VectorXf ecg(const std::vector<double>& beats) {
    Eigen::VectorXf signal =
        0.02F * shapedNoise(random_, samples_, [](double hertz) { return 1 + 1 / hertz; });
    for (const double beat : beats) {
      addWaveAt(signal, beat, [](double t) {
        return 0.1 * bell(t, -0.16, 0.025) - 0.15 * bell(t, -0.028, 0.008) + bell(t, 0, 0.011) -
               0.25 * bell(t, 0.03, 0.009) + 0.8 * bell(t, 0.24, 0.05);
      });
    }
    return 1e-3F * signal;
  }

 private:
  // In an unbounded conductor, with an RMS of 1.
  [[nodiscard]] Eigen::VectorXf dipoleField(const Point& position, const Point& direction) const {
    Eigen::VectorXd field(places_.cols());
    for (Index i = 0; i < field.size(); ++i)
      field[i] = direction.dot(places_.col(i) - position) / std::pow((places_.col(i) - position).norm(), 3);
    return (field.normalized() * std::sqrt(field.size())).cast<float>();
  }

  Eigen::VectorXf dipoleField() {
    Point position = 0.7 * random_.inBall();
    position.z() = std::abs(position.z());
    return dipoleField(position, random_.direction());
  }

  static void add(Eigen::MatrixXf& data, const Eigen::VectorXf& field, const Eigen::VectorXf& course) {
    data.topRows(field.size()).noalias() += field * course.transpose();
  }

  Random random_;
  Points places_;
  Index samples_;
};

Recording capHeader(int electrodes, std::string name) {
  Recording header = makeSensorArray(electrodes <= 32 ? "cap-32" : electrodes <= 64 ? "cap-64" : "cap-128");
  const std::vector<Channel> all = std::exchange(header.channels, {});
  for (int i = 0; i < electrodes; ++i) header.channels.push_back(all[i * all.size() / electrodes]);
  header.name = std::move(name);
  header.samplingRate = kScanRate;
  header.continuous = true;
  return header;
}

// The paper gives neither its sinusoids nor its length. These are eight harmonics that add up to one burst a
// beat, with the RMS that its Table 1 implies.
SimulatedScan simulatePaperScan(const ScanSimulation& simulation) {
  constexpr double kArtifactLevel = 0.32 * kPaperUnit;
  const Index samples = std::lround(simulation.seconds.value_or(10) * kScanRate);
  const double interval = std::round(60 * kScanRate / simulation.heartRate) / kScanRate;
  Eigen::VectorXf pulses = Eigen::VectorXf::Zero(samples);
  for (Index i = 0; i < samples; ++i) {
    for (int k = 1; k <= 8; ++k)
      pulses[i] += static_cast<float>(
          bell(k, 4.5, 2) * std::sin(kFullTurn * k * (static_cast<double>(i) / kScanRate / interval - 0.45)));
  }
  pulses *= static_cast<float>(kArtifactLevel * std::sqrt(samples)) / pulses.norm();
  Random random(simulation.seed);
  const Eigen::VectorXf eeg = static_cast<float>(kArtifactLevel * std::pow(10, -simulation.snr / 20)) *
                              shapedNoise(random, samples, [](double hertz) { return 1 / std::sqrt(hertz); });
  const Recording header = capHeader(1, "The paper's synthetic signal");
  SimulatedScan scan{{header, samplesInMemory((eeg + pulses).transpose())},
                     {header, samplesInMemory(eeg.transpose())}};
  for (int beat = 0; beat * interval * kScanRate < static_cast<double>(samples); ++beat)
    scan.beats.push_back(beat * interval);
  return scan;
}

SimulatedScan simulateCapScan(const ScanSimulation& simulation, const Job& job) {
  const Index samples = std::lround(simulation.seconds.value_or(120) * kScanRate);
  Recording header = capHeader(simulation.channels, "EEG in a scanner");
  if (simulation.ecg) header.channels.push_back({"ECG", ChannelType::Ecg});
  const Index rows = std::ssize(header.channels);
  requireMemory(12.0 * static_cast<double>(rows * samples), "The simulation", "Make it shorter.");
  CapSignals cap(header, simulation.channels, samples, simulation.seed);
  const std::vector<double> stimuli = cap.moments(1.5, 3, 0.15);
  for (const double stimulus : stimuli)
    header.events.push_back({std::round(stimulus * kScanRate) / kScanRate, 0, "stimulus"});
  Eigen::MatrixXf data = Eigen::MatrixXf::Zero(rows, samples);
  cap.addEeg(data, stimuli, job);
  SimulatedScan scan{.beats = cap.moments(0.3, 60 / simulation.heartRate, 0.05)};
  const Eigen::VectorXf ecg = cap.ecg(scan.beats);
  if (simulation.ecg) data.row(rows - 1) = ecg;
  scan.truth = {header, samplesInMemory(data)};
  cap.addPulses(data, scan.beats, simulation);
  scan.recording = {header, samplesInMemory(std::move(data))};
  return scan;
}

}  // namespace

SimulatedScan simulateScan(const ScanSimulation& simulation, const Job& job) {
  SimulatedScan scan =
      simulation.kind == ScanKind::Paper ? simulatePaperScan(simulation) : simulateCapScan(simulation, job);
  const double rate = simulation.rate.value_or(simulation.gradient > 0 ? 5000 : kScanRate);
  const Index samples = std::lround(static_cast<double>(scan.truth.samples->samples()) * rate / kScanRate);
  for (Stream* stream : {&scan.recording, &scan.truth})
    *stream = scanner::resampledTo(*stream, rate, samples);
  if (simulation.gradient > 0)
    scan.recording = withSimulatedGradients(scan.recording, simulation, simulation.gradient * kScanEegLevel);
  return scan;
}

}  // namespace sourcescope
