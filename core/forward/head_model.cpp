#include "core/forward/head_model.h"

#include <algorithm>

#include "core/anatomy/template_head.h"
#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/data/layout/named_electrodes.h"
#include "core/data/source_space.h"
#include "core/data/sphere_fit.h"
#include "core/forward/bem.h"
#include "core/forward/bem_repair.h"
#include "core/forward/derived_model.h"
#include "core/forward/eeg_spheres.h"
#include "core/forward/geometry_checks.h"
#include "core/forward/head_shape.h"
#include "core/forward/overlapping.h"
#include "core/forward/plausibility.h"
#include "core/geometry/mesh.h"

namespace sourcescope {
namespace {

// The cortex ends at about this share of the scalp's radius.
constexpr double kGridShare = 0.85;
constexpr double kGridToSensor = 0.01;
// Boundary elements lose their accuracy next to a surface.
constexpr double kSourceToSkull = 1 * kMillimetre;
constexpr double kGridToSkull = 5 * kMillimetre;
constexpr double kElectrodeToScalp = 10 * kMillimetre;
constexpr double kReachOfStoredPoint = 6 * kMillimetre;

bool belongsTo(const Channel& channel, Modality modality) {
  return (isMeg(channel.type) && modality != Modality::Eeg) ||
         (channel.type == ChannelType::Eeg && modality != Modality::Meg);
}

std::vector<Index> requirePlaced(const Info& recording, Modality modality, Warnings& warnings) {
  const std::string_view kind = modality == Modality::Meg ? "MEG" : "EEG";
  std::vector<std::string> unplaced;
  for (const Channel& channel : recording.channels) {
    if (belongsTo(channel, modality) && !channel.position) unplaced.push_back(channel.name);
  }
  std::vector<Index> channels = placedChannels(recording, modality);
  if (channels.empty() && unplaced.empty()) {
    throw InputError(concat("The recording has no ", kind, " channels. Choose another kind of channel."));
  }
  if (channels.empty()) {
    throw InputError(concat("The ", kind, " channels have no sensor positions, and sources cannot be found ",
                            "without them. Give a layout, or export the recording with its positions."));
  }
  if (!unplaced.empty())
    warnings.push_back(concat("Left out for want of a position: ", listSome(unplaced), "."));
  return channels;
}

HeadSphere chooseSphere(const Info& recording, const HeadSettings& settings) {
  if (settings.origin && settings.radius) return {{*settings.origin, *settings.radius}, "as given"};
  HeadSphere head;
  try {
    head = fitHeadSphere(recording);
  } catch (const InputError&) {
    if (!settings.origin) throw;
    head = {{.radius = 0.09}, "assumed", {"No radius is given and none can be fitted: 90 mm is assumed."}};
  }
  if (settings.origin) head.origin = "origin as given, radius " + head.origin;
  if (settings.radius) head.origin = "radius as given, origin " + head.origin;
  head.sphere = {settings.origin.value_or(head.sphere.centre), settings.radius.value_or(head.sphere.radius)};
  return head;
}

Points positionsOf(const Info& recording, const std::vector<Index>& channels) {
  Points positions(3, std::ssize(channels));
  for (Index i = 0; i < positions.cols(); ++i) {
    positions.col(i) = recording.channels[channels[i]].position.value_or(Point::Zero());
  }
  return positions;
}

// One option gives the conductivities of shells and of layers; their number tells which are meant.
bool describesShells(const HeadSettings& settings) {
  const Shells& shells = settings.shells;
  return shells.radii != Shells().radii ||
         (shells != Shells() && shells.conductivities.size() == shells.radii.size());
}

bool describesSphere(const HeadSettings& settings) {
  return settings.origin || settings.radius || describesShells(settings);
}

// Fills a head model in one of several ways.
class HeadBuilder {
 public:
  HeadBuilder(const Info& recording, Modality modality, const HeadSettings& settings,
              const SurfaceLoaders& loaders, const Job& job)
      : recording_(recording), settings_(settings), loaders_(loaders), job_(job) {
    if (modality != Modality::Eeg) megChannels_ = requirePlaced(recording, Modality::Meg, head_.warnings);
    if (modality != Modality::Meg) eegChannels_ = requirePlaced(recording, Modality::Eeg, head_.warnings);
    head_.channels = megChannels_;
    head_.channels.insert(head_.channels.end(), eegChannels_.begin(), eegChannels_.end());
    if (!eegChannels_.empty()) requireUsableElectrodes(recording, eegChannels_);
    if (!megChannels_.empty()) coils_.emplace(recording, megChannels_);
    gatherElectrodes();
  }

  HeadModel build() && {
    const HeadKind kind = settings_.kind == HeadKind::Auto ? automaticKind() : settings_.kind;
    if (kind == HeadKind::Bem) {
      useMeasuredSurfaces();
    } else if (kind == HeadKind::MriBem) {
      useMriSurfaces();
    } else if (kind == HeadKind::FittedBem || kind == HeadKind::TemplateBem) {
      useFittedSurfaces(kind == HeadKind::TemplateBem);
    } else if (kind == HeadKind::Overlapping) {
      useOverlappingSpheres();
    } else {
      useOneSphere(kind);
    }
    if (derivations_.size() > 0) head_.eeg = derivedModel(head_.eeg, derivations_);
    checkGeometry(recording_, settings_, head_);
    warnOfUnusedSettings(kind);
    head_.kind = kind;
    head_.directions = hasEeg() ? 3 : head_.megInOneSphere ? 2 : settings_.megDirections;
    if (!hasEeg() && !head_.megInOneSphere)
      head_.description +=
          head_.directions == 2 ? "; the two strongest directions a point" : "; three directions a point";
    return std::move(head_);
  }

 private:
  [[nodiscard]] bool hasEeg() const { return !eegChannels_.empty(); }

  // The models give potentials at electrodes. These are the channels' own unless the references differ.
  void gatherElectrodes() {
    if (shareOneReference(recording_, eegChannels_)) {
      electrodes_ = positionsOf(recording_, eegChannels_);
      for (const Index channel : eegChannels_) electrodeNames_.push_back(recording_.channels[channel].name);
      return;
    }
    Derivations derivations = derivationsOf(recording_, eegChannels_);
    electrodes_.resize(3, derivations.weights.cols());
    for (const Electrode& electrode : derivations.electrodes) {
      electrodes_.col(std::ssize(electrodeNames_)) = electrode.position.value_or(Point::Zero());
      electrodeNames_.push_back(electrode.name);
    }
    derivations_ = std::move(derivations.weights);
  }

  [[nodiscard]] HeadKind automaticKind() const {
    if (!settings_.bem.files.empty()) return HeadKind::Bem;
    const bool spherical = describesSphere(settings_) || recording_.isSimulated();
    if (!hasEeg() || spherical) return HeadKind::Sphere;
    // Standard positions lie on the template's own scalp, so its skull is the one that belongs under them.
    const bool onTemplate =
        !settings_.rules.firstEdition() && loaders_.hasTemplate && liesOnTemplate(recording_);
    return onTemplate ? HeadKind::TemplateBem : HeadKind::FittedBem;
  }

  void warnOfUnusedSettings(HeadKind kind) {
    const bool hasSurfaces = !settings_.bem.files.empty();
    const bool measured = hasSurfaces && (kind == HeadKind::Bem || kind == HeadKind::Overlapping);
    if (settings_.megDirections == 3 && !hasEeg() && head_.megInOneSphere)
      head_.warnings.emplace_back(
          "In one sphere a radial dipole has no field, so two directions a point are used.");
    if (hasSurfaces && !measured)
      head_.warnings.emplace_back(
          "This head model does not use the BEM's surfaces. Choose the BEM to use them.");
    if ((measured || kind == HeadKind::MriBem) && (settings_.origin || settings_.radius))
      head_.warnings.emplace_back(
          "The surfaces give the head's place and size, so the origin and radius are ignored.");
    if (head_.skull && kind != HeadKind::Overlapping && describesShells(settings_))
      head_.warnings.emplace_back("A BEM has no shells, so their radii and conductivities are ignored.");
  }

  void placeScalp(const HeadSphere& fitted) {
    head_.scalp = head_.interior = fitted.sphere;
    head_.warnings.insert(head_.warnings.end(), fitted.warnings.begin(), fitted.warnings.end());
  }

  void useOneSphere(HeadKind kind) {
    const HeadSphere fitted = chooseSphere(recording_, settings_);
    placeScalp(fitted);
    head_.gridRadius = kGridShare * head_.scalp.radius;
    head_.shellSpheres = {head_.scalp};
    head_.description = concat("Sphere of ", formatNumber(head_.scalp.radius / kMillimetre, 3), " mm at ",
                               formatPosition(head_.scalp.centre), ", ", fitted.origin);
    if (coils_) addMegSphere(*coils_);
    if (hasEeg()) addEegShells(kind);
  }

  void addMegSphere(const MegSensors& coils) {
    const Point& centre = head_.scalp.centre;
    head_.meg = std::make_shared<MegModel>(coils, centre);
    const double nearest =
        (positionsOf(recording_, megChannels_).colwise() - centre).colwise().norm().minCoeff();
    if (nearest < 2 * kGridToSensor) {
      throw InputError(concat("A MEG sensor is only ", nearest / kMillimetre, " mm from the sphere's origin ",
                              formatPosition(centre), ". Check the origin, which is in millimetres."));
    }
    // The field does not depend on the radius: a source only has to be nearer the centre than the sensors.
    head_.interior.radius = std::max(std::min(head_.scalp.radius, nearest), nearest - kGridToSensor);
    head_.gridRadius = std::min(head_.gridRadius, nearest - kGridToSensor);
  }

  void addEegShells(HeadKind kind) {
    settings_.shells.validate();
    const Shells shells = kind == HeadKind::SingleShell
                              ? Shells{{1.0}, {settings_.shells.conductivities.back()}}
                              : settings_.shells;
    if (kind == HeadKind::Series) {
      head_.eeg = std::make_shared<SeriesModel>(electrodes_, head_.scalp, shells);
      head_.description += concat("; EEG by the exact series for ", shells.radii.size(), " shells");
    } else {
      addClosedForm(std::vector(electrodeNames_.size(), head_.scalp), shells, kind == HeadKind::Sun);
    }
    head_.shellSpheres.clear();
    for (const double share : shells.radii)
      head_.shellSpheres.push_back({head_.scalp.centre, share * head_.scalp.radius});
    const double brain = head_.shellSpheres.front().radius;
    head_.interior.radius = head_.meg ? std::min(head_.interior.radius, brain) : brain;
    head_.gridRadius = std::min(head_.gridRadius, 0.99 * brain);
  }

  void addClosedForm(std::vector<Sphere> scalps, const Shells& shells, bool sun) {
    ShellApproximation approximation = std::vector<BergDipole>(1);
    if (shells.radii.size() == 1) {
      head_.description += "; EEG in a single shell";
    } else {
      approximation = sun ? ShellApproximation(fitSunParameters(shells)) : fitBergDipoles(shells);
      head_.description +=
          concat("; EEG by ", sun ? "Sun" : "Berg", "'s approximation of ", shells.radii.size(), " shells");
    }
    head_.eeg =
        std::make_shared<ClosedFormModel>(electrodes_, std::move(scalps), shells.conductivities.back(),
                                          shells.radii.front(), std::move(approximation));
  }

  // Also places the scalp's sphere. Where electrodes are imaged, the model has to pass through them.
  std::vector<Point> gatherScalpPoints() {
    std::vector<Point> points = electrodePoints(recording_);
    const auto throughElectrodes =
        hasEeg() && !settings_.origin && !settings_.radius ? fitHeadSized(points) : std::nullopt;
    placeScalp(throughElectrodes ? HeadSphere{*throughElectrodes} : chooseSphere(recording_, settings_));
    if (!hasEeg()) std::ranges::copy(scalpPoints(recording_), std::back_inserter(points));
    shapeOrigin_ = points.empty() ? "a spherical head"
                                  : concat("a head fitted to ", points.size(),
                                           hasEeg() ? " electrodes" : " head points");
    return points;
  }

  void confineSources(std::vector<Surface> surfaces) {
    head_.surfaces = std::move(surfaces);
    head_.skull = std::make_shared<Enclosure>(head_.surfaces.front());
    head_.interior = head_.skull->bounds();
    head_.gridRadius = head_.interior.radius;
    head_.megInOneSphere = false;
  }

  void requireCoilsOutside(const Surface& surface) const {
    const Enclosure enclosure(surface);
    std::vector<std::string> inside;
    for (const Index index : megChannels_) {
      const Channel& channel = recording_.channels[index];
      if (channel.position && enclosure.contains(*channel.position)) inside.push_back(channel.name);
    }
    if (inside.empty()) return;
    throw InputError(concat("MEG sensors ", listSome(inside), " lie inside the ", surface.name,
                            ". Check the head's position and its transform to the MRI."));
  }

  void checkElectrodesOn(const Surface& scalp) {
    std::vector<std::string> far;
    for (Index i = 0; i < electrodes_.cols(); ++i) {
      if (nearestOnSurface(scalp, electrodes_.col(i)).distance > kElectrodeToScalp)
        far.push_back(electrodeNames_[i]);
    }
    if (far.empty()) return;
    const std::string fault = concat("Electrodes ", listSome(far), " are more than ",
                                     kElectrodeToScalp / kMillimetre, " mm from the model's outer surface");
    if (2 * far.size() > electrodeNames_.size()) {
      throw InputError(fault +
                       ". EEG needs the scalp's surface; check that it is there, and check the positions and "
                       "the transform.");
    }
    head_.warnings.push_back(fault + " and are moved onto it. Check their positions.");
  }

  void placeScalpAround(const Surface& skull) {
    const std::vector<Point> vertices(skull.vertices.colwise().begin(), skull.vertices.colwise().end());
    head_.scalp = fitSphere(vertices).value_or(Sphere());
    head_.scalp.radius /= kInnerSkullShare;
  }

  Conductor openMeasuredSurfaces() {
    Conductor conductor = loaders_.conductor(recording_, settings_.bem, job_);
    std::ranges::copy(conductor.notes, std::back_inserter(head_.warnings));
    placeScalpAround(conductor.surfaces.front());
    std::vector<std::string> names;
    names.reserve(settings_.bem.files.size());
    for (const std::string& file : settings_.bem.files) {
      const std::string path = file.substr(0, file.find_last_not_of('/') + 1);
      names.push_back(path.substr(path.rfind('/') + 1));
    }
    shapeOrigin_ = concat("the surfaces of ", join(names, ", "));
    return conductor;
  }

  void useOverlappingSpheres() {
    const Shells& shells = settings_.shells;
    const OverlapSettings& overlap = settings_.overlap;
    shells.validate();
    const bool measured = !settings_.bem.files.empty();
    const std::vector<Point> points = measured ? std::vector<Point>() : gatherScalpPoints();
    Surface skull = measured ? openMeasuredSurfaces().surfaces.front() : smoothScalp(points, head_.scalp);
    const Point centre = head_.scalp.centre;
    // A single shell has no skull, but sources still lie beneath one.
    const double thickness =
        (1 - (shells.radii.size() > 1 ? shells : Shells()).radii.front()) * head_.scalp.radius;
    const Sphere start{centre, head_.scalp.radius - thickness};
    if (!measured) skull = beneath(skull, centre, thickness, "inner skull");
    requireCoilsOutside(skull);
    confineSources({skull});
    head_.description = "Overlapping spheres in " + shapeOrigin_;
    if (coils_) {
      head_.channelSpheres =
          fitOverlappingSpheres(skull, positionsOf(recording_, megChannels_), start, OverlapFit::Local, job_);
      head_.meg = std::make_shared<MegModel>(*coils_, centre, head_.channelSpheres);
    }
    if (!hasEeg()) return;
    if (!measured && overlap.fit == OverlapFit::Published)
      skull = beneath(electrodeCap(electrodes_, centre), centre, thickness, skull.name);
    std::vector<Sphere> scalps = fitOverlappingSpheres(skull, electrodes_, start, overlap.fit, job_);
    for (Index i = 0; i < electrodes_.cols(); ++i) {
      scalps[i] =
          corrected({scalps[i].centre, scalps[i].radius + thickness}, electrodes_.col(i), overlap.correction);
    }
    for (Index row = 0; row < std::ssize(eegChannels_); ++row) {
      Index own = row;
      if (derivations_.size() > 0) derivations_.row(row).maxCoeff(&own);
      head_.channelSpheres.push_back(scalps[own]);
    }
    addClosedForm(std::move(scalps), shells, overlap.kernel == OverlapKernel::Sun);
  }

  void useMeasuredSurfaces() {
    Conductor conductor = openMeasuredSurfaces();
    std::ranges::copy(fitBemIntoMemory(conductor, job_), std::back_inserter(head_.warnings));
    useBoundaryElements(conductor);
  }

  void useMriSurfaces() {
    const MriLayers& mri = settings_.mri;
    if (!mri.surfaces) {
      throw InputError(
          mri.faults.empty()
              ? "This head model is made from the subject's T1-weighted MRI. Give one with --mri."
              : "No head model can be made from the MRI. " + mri.faults);
    }
    if (!mri.faults.empty())
      head_.warnings.push_back("The head model from the MRI is in doubt. " + mri.faults);
    placeScalpAround(mri.surfaces->front());
    shapeOrigin_ = "surfaces found in the subject's MRI";
    useBoundaryElements(
        {*mri.surfaces, layerConductivities(settings_.bem, settings_.bem.layers.value_or(hasEeg() ? 3 : 1))});
  }

  void useFittedSurfaces(bool fromTemplate) {
    const std::vector<Point> points = gatherScalpPoints();
    // MEG hardly sees the currents outside the skull, and a guessed scalp might reach the coils.
    const int layers = settings_.bem.layers.value_or(hasEeg() ? 3 : 1);
    if (fromTemplate) shapeOrigin_ = "the Colin27 template, fitted to the head shape";
    useBoundaryElements({fromTemplate ? fitTemplateLayers(*loaders_.templateHead(job_),
                                                          headShapeOf(recording_, settings_.rules), job_)
                                      : typicalHead(points, head_.scalp),
                         layerConductivities(settings_.bem, layers)});
  }

  // One layer is the inner skull for MEG, and the whole head for EEG.
  void useBoundaryElements(const Conductor& conductor) {
    const std::vector<double>& conductivities = conductor.conductivities;
    const bool layered = conductivities.size() > 1;
    requireCoilsOutside(layered ? conductor.surfaces.back() : conductor.surfaces.front());
    checkElectrodesOn(conductor.surfaces.back());
    BemModels models;
    if (layered) models = solveBem(conductor, coils_, electrodes_, job_, loaders_.transfers);
    if (!layered && coils_)
      models.meg =
          solveBem({{conductor.surfaces.front()}, conductivities}, coils_, {}, job_, loaders_.transfers).meg;
    if (!layered && hasEeg())
      models.eeg =
          solveBem({{conductor.surfaces.back()}, conductivities}, {}, electrodes_, job_, loaders_.transfers)
              .eeg;
    head_.meg = models.meg;
    head_.eeg = models.eeg;
    confineSources(conductor.surfaces);
    std::vector<std::string> values;
    std::ranges::transform(conductivities, std::back_inserter(values),
                           [](double value) { return formatNumber(value); });
    head_.description =
        concat(layered ? "Three" : "One", "-layer BEM (", join(values, ", "), " S/m) on ", shapeOrigin_);
  }

  const Info& recording_;
  const HeadSettings& settings_;
  const SurfaceLoaders& loaders_;
  const Job& job_;
  HeadModel head_;
  std::vector<Index> megChannels_;
  std::vector<Index> eegChannels_;
  std::optional<MegSensors> coils_;
  Points electrodes_;
  std::vector<std::string> electrodeNames_;
  Eigen::MatrixXd derivations_;  // channels × electrodes; empty with one reference

  std::string shapeOrigin_;  // for the description
};

}  // namespace

Eigen::MatrixXf HeadModel::gain(const Points& points) const {
  if (!meg || !eeg) return (meg ? meg : eeg)->gain(points);
  Eigen::MatrixXf both(std::ssize(channels), 3 * points.cols());
  both << meg->gain(points), eeg->gain(points);
  return both;
}

bool HeadModel::contains(const Point& point) const {
  if (onlyAt) return (onlyAt->points.col(onlyAt->nearest(point)) - point).norm() < kReachOfStoredPoint;
  return skull ? skull->contains(point, kSourceToSkull) : (point - interior.centre).norm() < interior.radius;
}

bool HeadModel::inBrain(const Point& point) const {
  return (point - interior.centre).norm() <= gridRadius &&
         (skull ? skull->contains(point, kGridToSkull) : contains(point));
}

void HeadModel::requireInside(const Point& point, std::string_view what) const {
  if (contains(point)) return;
  if (onlyAt)
    throw InputError(concat(what, " at ", formatPosition(point),
                            " is near none of the forward solution's points. Choose one that is."));
  if (skull) {
    throw InputError(concat(what, " at ", formatPosition(point),
                            " is outside the brain: sources must lie at least ", kSourceToSkull / kMillimetre,
                            " mm inside the ", surfaces.front().name, ". Move it inwards."));
  }
  throw InputError(concat(what, " at ", formatPosition(point),
                          " is outside the head: sources must lie within ",
                          formatNumber(interior.radius / kMillimetre, 3), " mm of ",
                          formatPosition(interior.centre), ". Move it inwards."));
}

std::vector<double> layerConductivities(const BemSettings& settings, size_t layers) {
  std::vector<double> values =
      settings.conductivities.empty() ? std::vector{0.3, 0.006, 0.3} : settings.conductivities;
  if (!settings.conductivities.empty() && values.size() != layers) {
    throw InputError(concat("The BEM needs one conductivity for each layer, ", layers, " in all, but ",
                            values.size(), " are given."));
  }
  if (std::ranges::min(values) <= 0) throw InputError("The BEM's conductivities must be positive.");
  values.resize(layers);
  return values;
}

std::vector<Index> placedChannels(const Info& recording, Modality modality) {
  std::vector<Index> channels;
  for (Index i = 0; i < std::ssize(recording.channels); ++i) {
    if (belongsTo(recording.channels[i], modality) && recording.channels[i].position) channels.push_back(i);
  }
  return channels;
}

HeadModel buildHeadModel(const Info& recording, Modality modality, const HeadSettings& settings,
                         const SurfaceLoaders& loaders, const Job& job) {
  job.report("Head model");
  const auto build = [&](const HeadSettings& chosen) {
    return HeadBuilder(recording, modality, chosen, loaders, job).build();
  };
  if (settings.kind != HeadKind::Auto || settings.mri == MriLayers() || !settings.bem.files.empty() ||
      describesSphere(settings))
    return build(settings);
  std::string faults = settings.mri.faults;
  try {
    HeadSettings own = settings;
    own.kind = HeadKind::MriBem;
    if (faults.empty()) return build(own);
  } catch (const InputError& error) {
    faults = error.what();
  }
  HeadModel head = build(settings);
  head.warnings.push_back("The head model is not made from the MRI. " + faults);
  return head;
}

}  // namespace sourcescope
