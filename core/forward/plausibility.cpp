#include "core/forward/plausibility.h"

#include <numbers>
#include "core/base/text.h"
#include "core/data/layout/named_electrodes.h"
#include "core/data/layout/standard_positions.h"
#include "core/data/sphere_fit.h"
#include "core/numeric/statistics.h"

namespace sourcescope {

namespace {

std::string wholeMillimetres(double metres) {
  return concat(std::lround(metres / kMillimetre), " mm");
}

class GeometryCheck {
 public:
  GeometryCheck(const Info& recording, HeadModel& head) : recording_(recording), head_(head) {
    for (const Index channel : head.channels)
      (isMeg(recording.channels[channel].type) ? coils_ : electrodes_).push_back(channel);
    scalp_ = scalpPoints(recording);
    std::ranges::copy(electrodePoints(recording), std::back_inserter(scalp_));
    constexpr size_t kEnoughPoints = 10;
    measured_ = recording.simulatedHead;
    if (!measured_ && scalp_.size() >= kEnoughPoints) measured_ = fitHeadSized(scalp_);
  }

  void coilsAreOutsideTheHead() {
    // Without a head shape the ears and the nasion still tell where the head is.
    const Sphere head = measured_.value_or(Sphere{Point(0, 0, 0.04), 0.06});
    if (!measured_ &&
        std::ranges::count(recording_.headPoints, HeadPoint::Kind::Fiducial, &HeadPoint::kind) < 3)
      return;
    std::vector<std::string> inside;
    double deepest = 0;
    for (const Index channel : coils_) {
      const Point offset = placeOf(channel) - head.centre;
      const double depth = leastRadiusTowards(head, offset) - offset.norm();
      if (depth > 0) inside.push_back(recording_.channels[channel].name);
      deepest = std::max(deepest, depth);
    }
    if (inside.empty()) return;
    const std::string fault = concat(
        "MEG sensors ", listSome(inside), " lie inside the head, by up to ",
        wholeMillimetres(deepest + kDigitiserError),
        ". Check the head's position in the helmet (the device-to-head transform) and the sensors' unit.");
    // One or two may be the digitiser's slips.
    if (inside.size() > 2 || deepest > 2 * kDigitiserError) throw InputError(fault);
    head_.warnings.push_back(fault);
  }

  void coilsAreNearTheHead() {
    if (coils_.empty()) return;
    const Sphere head = measured_.value_or(head_.scalp);
    const Index nearest = nearestTo(head.centre, coils_);
    const double gap = (placeOf(nearest) - head.centre).norm() - head.radius;
    const std::string fault = concat("Even the nearest MEG sensor, ", recording_.channels[nearest].name,
                                     ", is ", wholeMillimetres(gap),
                                     " from the head. Check the head's position in the helmet, the sensors' "
                                     "unit and the sphere's origin.");
    if (gap > 120 * kMillimetre) throw InputError(fault);
    if (gap > 60 * kMillimetre) head_.warnings.push_back(fault);
  }

  // For a model that the user has placed.
  void modelLiesInTheHead() {
    std::vector<Point> helmet;
    helmet.reserve(coils_.size());
    for (const Index channel : coils_) helmet.push_back(placeOf(channel));
    const std::optional<Sphere> head = measured_ ? measured_ : fitHeadSized(helmet);
    if (!head) return;
    const double offset = (head_.scalp.centre - head->centre).norm();
    if (offset < head->radius / 2) return;
    const Index nearest = nearestTo(head_.scalp.centre, head_.channels);
    const std::string fault = concat(
        "The head model's centre, ", formatPosition(head_.scalp.centre), ", is ", wholeMillimetres(offset),
        " from that of the ", measured_ ? "head" : "helmet", ", ", formatPosition(head->centre), ", and ",
        wholeMillimetres((placeOf(nearest) - head_.scalp.centre).norm()), " from the nearest sensor, ",
        recording_.channels[nearest].name,
        ". Check the origin, which is in millimetres, or the transform to the MRI.");
    if (offset > head->radius) throw InputError(fault);
    head_.warnings.push_back(fault);
  }

  void electrodesLieOnTheHead() {
    // Those on the cheeks and the neck lie up to about half a radius off the sphere.
    std::vector<std::string> far;
    for (const Index channel : electrodes_) {
      const double share = (placeOf(channel) - head_.scalp.centre).norm() / head_.scalp.radius;
      if (share < 0.55 || share > 1.8) far.push_back(recording_.channels[channel].name);
    }
    if (far.empty()) return;
    const std::string fault = concat(
        "Electrodes ", listSome(far), " lie far from the scalp of a head of radius ",
        wholeMillimetres(head_.scalp.radius), ". Check their positions, and the sphere's origin and radius.");
    if (4 * far.size() > electrodes_.size()) throw InputError(fault);
    head_.warnings.push_back(fault);
  }

  // Mirrored or turned axes would put a source in the wrong hemisphere with a perfect fit.
  void electrodesLieWhereTheirNamesSay() {
    constexpr size_t kFewest = 8;
    const auto pairs = electrodes_.empty() ? std::vector<std::pair<Point, Point>>()
                                           : namedPositions(recording_, standardLayout());
    if (pairs.size() < kFewest) return;
    Point mean = Point::Zero();
    Point standardMean = Point::Zero();
    for (const auto& [actual, standard] : pairs) {
      mean += actual / static_cast<double>(pairs.size());
      standardMean += standard / static_cast<double>(pairs.size());
    }
    Eigen::Array3d together = Eigen::Array3d::Zero();
    Eigen::Array3d own = Eigen::Array3d::Zero();
    Eigen::Array3d usual = Eigen::Array3d::Zero();
    for (const auto& [actual, standard] : pairs) {
      together += (actual - mean).array() * (standard - standardMean).array();
      own += (actual - mean).array().square();
      usual += (standard - standardMean).array().square();
    }
    const Eigen::Array3d correlation = together / (own * usual).sqrt();
    if (!(correlation[0] < 0.5 || correlation[1] < 0.5)) return;
    head_.warnings.push_back(concat(
        "The electrodes do not lie where their names say: ",
        correlation[0] < -0.5 && correlation[1] > 0.5 ? "left and right are exchanged"
                                                      : "they are turned or mixed up",
        ". A source may be shown on the wrong side. Check the positions, or use the standard layout."));
  }

 private:
  static constexpr double kDigitiserError = 10 * kMillimetre;

  [[nodiscard]] Point placeOf(Index channel) const {
    return recording_.channels[channel].position.value_or(Point::Zero());
  }

  [[nodiscard]] Index nearestTo(const Point& point, const std::vector<Index>& channels) const {
    return std::ranges::min(channels, {}, [&](Index channel) { return (placeOf(channel) - point).norm(); });
  }

  // A head is no sphere, so the points that were digitised in that direction decide where there are any.
  [[nodiscard]] double leastRadiusTowards(const Sphere& head, const Point& offset) const {
    const double cosine = std::cos(25 * std::numbers::pi / 180);
    const Point direction = offset.normalized();
    int near = 0;
    double least = head.radius;
    for (const Point& point : scalp_) {
      const double radius = (point - head.centre).norm();
      if ((point - head.centre).dot(direction) < cosine * radius) continue;
      ++near;
      least = std::min(least, radius);
    }
    return (near >= 2 ? least : 0.85 * head.radius) - kDigitiserError;
  }

  const Info& recording_;
  HeadModel& head_;
  std::vector<Index> coils_;
  std::vector<Index> electrodes_;
  std::vector<Point> scalp_;
  std::optional<Sphere> measured_;
};

// Seizures reach a millivolt or some picoteslas, and a brainstem's response is a tenth of a microvolt.
struct PossibleSizes {
  ChannelType type;
  std::string_view name;
  std::string_view unit;
  double least;
  double most;
};

constexpr std::array kPossibleSizes{PossibleSizes{ChannelType::Eeg, "EEG", "V", 3e-8, 2e-3},
                                    PossibleSizes{ChannelType::Mag, "magnetometers", "T", 1e-15, 5e-11},
                                    PossibleSizes{ChannelType::Grad, "gradiometers", "T/m", 2e-14, 1e-9}};

}  // namespace

void checkGeometry(const Info& recording, const HeadSettings& settings, HeadModel& head) {
  GeometryCheck check(recording, head);
  if (settings.origin || !settings.bem.files.empty() || settings.kind == HeadKind::MriBem)
    check.modelLiesInTheHead();
  check.coilsAreOutsideTheHead();
  check.coilsAreNearTheHead();
  check.electrodesLieOnTheHead();
  check.electrodesLieWhereTheirNamesSay();
}

Warnings checkSizes(const Info& recording, std::span<const Index> channels, const Eigen::MatrixXf& samples) {
  Warnings warnings;
  if (samples.size() == 0) return warnings;
  const Eigen::VectorXf peaks = samples.cwiseAbs().rowwise().maxCoeff();
  for (const PossibleSizes& possible : kPossibleSizes) {
    std::vector<Index> rows;
    for (Index row = 0; row < peaks.size(); ++row) {
      if (recording.channels[channels[row]].type == possible.type && peaks[row] > 0) rows.push_back(row);
    }
    if (rows.empty()) continue;
    const Eigen::VectorXd sizes = peaks(rows).cast<double>();
    const bool large = median(sizes) > possible.most;
    if (!large && sizes.maxCoeff() >= possible.least) continue;
    warnings.push_back(concat("The signals of the ", possible.name, " reach ",
                              formatNumber(sizes.maxCoeff(), 2), " ", possible.unit,
                              ", which is physiologically impossible: too ", large ? "large" : "small",
                              " for a brain. ",
                              large ? "Either they are artifacts, or the file's unit is wrong"
                                    : "The file's unit is probably wrong",
                              ", and so are the sources' strengths."));
  }
  return warnings;
}

}  // namespace sourcescope
