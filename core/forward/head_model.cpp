#include "core/forward/head_model.h"

#include <algorithm>

#include "core/forward/eeg_spheres.h"
#include "core/forward/sarvas.h"
#include "core/forward/sphere_fit.h"
#include "core/text.h"

namespace sourcescope {
namespace {

// The cortex ends at about this share of the scalp's radius.
constexpr double kGridShare = 0.85;
constexpr double kGridToSensor = 0.01;

bool belongsTo(const Channel& channel, Modality modality) {
  return (isMeg(channel.type) && modality != Modality::Eeg) ||
         (channel.type == ChannelType::Eeg && modality != Modality::Meg);
}

std::vector<Index> requirePlaced(const Recording& recording, Modality modality, Warnings& warnings) {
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
                            "without them. Export the recording with its positions."));
  }
  if (!unplaced.empty())
    warnings.push_back(concat("Left out for want of a position: ", listSome(unplaced), "."));
  return channels;
}

HeadSphere chooseSphere(const Recording& recording, const HeadSettings& settings) {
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

Points positionsOf(const Recording& recording, const std::vector<Index>& channels) {
  Points positions(3, std::ssize(channels));
  for (Index i = 0; i < positions.cols(); ++i) {
    positions.col(i) = recording.channels[channels[i]].position.value_or(Point::Zero());
  }
  return positions;
}

void addMeg(HeadModel& head, const Recording& recording, const std::vector<Index>& channels) {
  head.meg = std::make_shared<SarvasModel>(MegSensors(recording, channels), head.scalp.centre);
  const double nearest =
      (positionsOf(recording, channels).colwise() - head.scalp.centre).colwise().norm().minCoeff();
  if (nearest < 2 * kGridToSensor) {
    throw InputError(concat("A MEG sensor is only ", nearest / kMillimetre, " mm from the sphere's origin ",
                            formatPosition(head.scalp.centre),
                            ". Check the origin, which is in millimetres."));
  }
  // The field does not depend on the radius: a source only has to be nearer the centre than the sensors are.
  head.interior.radius = std::max(std::min(head.scalp.radius, nearest), nearest - kGridToSensor);
  head.gridRadius = std::min(head.gridRadius, nearest - kGridToSensor);
}

void addEeg(HeadModel& head, const Points& electrodes, const HeadSettings& settings) {
  const Shells& shells = settings.shells;
  shells.validate();
  const bool single = settings.kind == HeadKind::SingleShell;
  if (settings.kind == HeadKind::Series) {
    head.eeg = std::make_shared<SeriesModel>(electrodes, head.scalp, shells);
    head.description += concat("; EEG by the exact series for ", shells.radii.size(), " shells");
  } else {
    head.eeg = std::make_shared<BergModel>(electrodes, head.scalp, shells.conductivities.back(),
                                           single ? std::vector<BergDipole>(1) : fitBergDipoles(shells));
    head.description += single ? "; EEG in a single shell"
                               : concat("; EEG by Berg's approximation of ", shells.radii.size(), " shells");
  }
  for (const double share : single ? std::vector{1.0} : shells.radii)
    head.shellSpheres.push_back({head.scalp.centre, share * head.scalp.radius});
  const double brain = head.scalp.radius * (single ? 1 : shells.radii.front());
  head.interior.radius = head.meg ? std::min(head.interior.radius, brain) : brain;
  head.gridRadius = std::min(head.gridRadius, 0.99 * brain);
}

}  // namespace

Eigen::MatrixXf HeadModel::gain(const Points& points) const {
  if (!meg || !eeg) return (meg ? meg : eeg)->gain(points);
  Eigen::MatrixXf both(std::ssize(channels), 3 * points.cols());
  both << meg->gain(points), eeg->gain(points);
  return both;
}

bool HeadModel::contains(const Point& point) const {
  return (point - interior.centre).norm() < interior.radius;
}

bool HeadModel::inBrain(const Point& point) const {
  return (point - interior.centre).norm() <= gridRadius && contains(point);
}

void HeadModel::requireInside(const Point& point, std::string_view what) const {
  if (contains(point)) return;
  throw InputError(concat(what, " at ", formatPosition(point),
                          " is outside the head: sources must lie within ",
                          formatNumber(interior.radius / kMillimetre, 3), " mm of ",
                          formatPosition(interior.centre), ". Move it inwards."));
}

std::vector<Index> placedChannels(const Recording& recording, Modality modality) {
  std::vector<Index> channels;
  for (Index i = 0; i < std::ssize(recording.channels); ++i) {
    if (belongsTo(recording.channels[i], modality) && recording.channels[i].position) channels.push_back(i);
  }
  return channels;
}

HeadModel makeHeadModel(const Recording& recording, Modality modality, const HeadSettings& settings,
                        const Job& job) {
  job.report("Head model");
  if (settings.kind > HeadKind::Berg) throw InputError("This head model is not available yet.");
  HeadModel head;
  std::vector<Index> megChannels;
  std::vector<Index> eegChannels;
  if (modality != Modality::Eeg) megChannels = requirePlaced(recording, Modality::Meg, head.warnings);
  if (modality != Modality::Meg) eegChannels = requirePlaced(recording, Modality::Eeg, head.warnings);
  head.channels = megChannels;
  head.channels.insert(head.channels.end(), eegChannels.begin(), eegChannels.end());

  const HeadSphere fitted = chooseSphere(recording, settings);
  head.scalp = head.interior = fitted.sphere;
  head.gridRadius = kGridShare * head.scalp.radius;
  head.warnings.insert(head.warnings.end(), fitted.warnings.begin(), fitted.warnings.end());
  head.description = concat("Sphere of ", formatNumber(head.scalp.radius / kMillimetre, 3), " mm at ",
                            formatPosition(head.scalp.centre), ", ", fitted.origin);
  if (!megChannels.empty()) addMeg(head, recording, megChannels);
  if (!eegChannels.empty()) addEeg(head, positionsOf(recording, eegChannels), settings);
  return head;
}

}  // namespace sourcescope
