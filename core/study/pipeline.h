#pragma once

#include <tuple>
#include "core/base/cache.h"
#include "core/inverse/resolution.h"
#include "core/study/forward_cache.h"
#include "core/study/reconstruction.h"
#include "core/study/source_map.h"
#include "core/study/trial_stage.h"
#include "core/trust/significance.h"

namespace sourcescope {

/// A property of an image's filter, as one value a source point.
struct Resolution {
  Show show = Show::Map;
  Eigen::VectorXf map;
  std::string unit;                  ///< Lengths are in "mm".
  Point position = Point::Zero();    ///< Of a kernel.
  Point direction = Point::Zero();   ///< Of a point-spread function's dipole.
  std::optional<KernelShape> shape;  ///< Of a kernel.
};

/// Turns a recording and settings into an image, redoing only the stages whose inputs changed. One thread at
/// a time may use it.
class Pipeline {
 public:
  /// Pipelines on one thread may share `forward`.
  explicit Pipeline(std::shared_ptr<ForwardCache> forward) : forward_(std::move(forward)) {}
  Pipeline() : Pipeline(std::make_shared<ForwardCache>()) {}

  /// An estimate of the bytes that it keeps for its latest image.
  [[nodiscard]] double bytes() const { return bytes_; }
  /// A lead field of more `bytes` is held once, where a smaller one is kept at each stage of its preparation.
  void copyFieldsUpTo(double bytes) { largestCopied_ = bytes; }

  /// Every InputError names the recording or the other file at fault.
  Reconstruction image(const std::shared_ptr<const Recording>& recording, const AnalysisSettings& settings,
                       const Job& job = {});
  /// The same, but an iterative method that has yet to be solved may give a provisional solution. No later
  /// result depends on that.
  Reconstruction imageSoon(const std::shared_ptr<const Recording>& recording,
                           const AnalysisSettings& settings, const Job& job = {});
  /// The same with a source space, a number of components or covariances from the caller.
  Reconstruction imageWith(const GivenInputs& given, const std::shared_ptr<const Recording>& recording,
                           const AnalysisSettings& settings, const Job& job = {});
  /// Stops before the filter: the image has its head, data, source points and whitened lead field.
  Reconstruction problem(const std::shared_ptr<const Recording>& recording, const AnalysisSettings& settings,
                         const Job& job = {});

  /// Gives the latest `problem` its samples and its solution, but no map. Only the times and the method of
  /// `settings` may have changed. It leaves the shared head models alone, so pipelines may do this at once.
  void filter(Reconstruction& image, const AnalysisSettings& settings, const Job& job = {});

  /// Lets go of the shared head models, and with them of the MRI that they hold.
  void leaveForwardCache() { forward_ = std::make_shared<ForwardCache>(); }

  /// Adds the latencies and what noise alone would give to an image that was made with these `settings`.
  void weigh(Reconstruction& image, const AnalysisSettings& settings, const Job& job = {});
  /// The image, weighed and with its verdict.
  Reconstruction judged(const std::shared_ptr<const Recording>& recording, const AnalysisSettings& settings,
                        const Job& job = {});
  /// Stops before the sources: the image has its head, data, components, notes and warnings only.
  Reconstruction components(const std::shared_ptr<const Recording>& recording,
                            const AnalysisSettings& settings, const Job& job = {});
  /// Needs no samples: the image has its sensors, anatomy, head, source points, notes and warnings only.
  Reconstruction geometry(const std::shared_ptr<const Recording>& recording, const AnalysisSettings& settings,
                          const Job& job = {});

  Resolution resolution(const Reconstruction& image, const ResolutionSettings& settings, const Job& job = {});

 private:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  // These are in pipeline_geometry.cpp.
  void placeSensors(Reconstruction& image, const Shared<Recording>& recording,
                    const AnalysisSettings& settings, const Job& job);
  void placeHead(Reconstruction& image, const AnalysisSettings& settings, const Job& job);
  /// Those that are given or in a file; null for a grid or a cortex.
  Shared<SourceSpace> listedPoints(const GivenInputs& given, const SpaceSettings& space, const Job& job);
  void placeSources(Reconstruction& image, const AnalysisSettings& settings,
                    const Shared<SourceSpace>& points, const Job& job);
  static void describeHead(Reconstruction& image);
  static void describeSources(Reconstruction& image, AnalysisSettings settings);

  void prepareSignals(Reconstruction& image, const AnalysisSettings& settings, Shared<Covariance> noise,
                      const Shared<Recording>& control, const Job& job);
  void decompose(Reconstruction& image, const IcaSettings& ica, const Job& job);
  void prepareSources(Reconstruction& image, const AnalysisSettings& settings,
                      const Shared<SourceSpace>& points, const Job& job);
  void forgetProblem();
  void findResponses(Reconstruction& image, const Job& job);
  const NullDistribution* nullDistribution(Reconstruction& image, const AnalysisSettings& settings,
                                           const Job& job);
  /// Whether the average exceeds the noise at the imaged samples.
  bool holdsResponse(Reconstruction image, const AnalysisSettings& settings, const Job& job);
  void chooseInstant(Reconstruction& image, const AnalysisSettings& settings, const Job& job);
  void chooseSamples(Reconstruction& image, const AnalysisSettings& settings, const Job& job);
  template <typename Value>
  using CovarianceCache = Cache<std::tuple<Shared<PreparedData>, Shared<Covariance>, SampleRange>, Value, 3>;

  void solve(Reconstruction& image, const AnalysisSettings& settings, bool provisional, const Job& job);
  Reconstruction makeImage(const GivenInputs& given, const Shared<Recording>& recording,
                           const AnalysisSettings& wanted, bool provisional, const Job& job);

  std::shared_ptr<ForwardCache> forward_;
  double bytes_ = 0;
  double largestCopied_ = 150e6;
  TrialStage trials_;
  Cache<std::string, Covariance> noises_;

  Cache<std::tuple<Shared<Recording>, AnatomySettings, BemSettings, Rules, Shared<ForwardTable>>,
        Shared<Recording>>
      placed_;
  Cache<Shared<Recording>, bool> standard_;
  Cache<std::tuple<Shared<Recording>, Modality, HeadSettings, Shared<ForwardTable>>, Shared<HeadModel>>
      heads_;
  Cache<std::tuple<Shared<Recording>, std::vector<Index>, Index, ChannelChoice, Preparation,
                   Shared<Covariance>, Rules, std::optional<Index>, Shared<Recording>>,
        PreparedData>
      data_;
  Cache<std::tuple<Shared<PreparedData>, int, std::uint64_t>, Components> components_;
  Cache<std::tuple<Shared<Components>, Shared<HeadModel>>, std::vector<FittedDipole>> componentDipoles_;
  Cache<std::tuple<Shared<Components>, std::set<int>>, PreparedData> withoutComponents_;
  Cache<std::tuple<Shared<LeadField>, Shared<PreparedData>, double>, InverseProblem> problems_;
  Cache<std::tuple<Shared<HeadModel>, Shared<SourceSpace>, int, Shared<PreparedData>>,
        std::pair<Shared<InverseProblem>, Shared<PreparedData>>>
      largeProblems_;
  Cache<std::tuple<Shared<PreparedData>, SampleRange>, DataWindow> windows_;
  CovarianceCache<DataCovariance> covariances_;
  CovarianceCache<ControlCovariance> controls_;
  Cache<Shared<InverseProblem>, SpatialModes> modes_;
  Cache<Shared<SpatialModes>, std::vector<Index>> latencies_;
  Cache<Shared<SpatialModes>, std::optional<Surrogates>> surrogates_;
  // By the window's length; an instant's is kept beside it.
  Cache<std::tuple<Shared<SpatialModes>, Index>, NullDistribution, 2> nullDistributions_;
  // By method, parameters, covariance, control and imaged samples. Three can be compared.
  Cache<std::tuple<const Method*, ParameterValues, Shared<DataCovariance>, Shared<ControlCovariance>,
                   Shared<DataWindow>>,
        Solution, 3>
      solutions_;
  // A move of the crosshair must not compute a map of power again.
  Cache<std::tuple<Shared<Solution>, Shared<DataWindow>, PowerChange>, SourceMap, 3> maps_;
  Cache<std::pair<Shared<Solution>, Show>, Eigen::VectorXf, 6> resolutionMaps_;
};

/// The index of a condition, by name or by number from 1; the first for an empty `name`.
Index findCondition(const Recording& recording, const std::string& name);

}  // namespace sourcescope
