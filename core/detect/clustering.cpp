#include "core/detect/clustering.h"

#include <numeric>

#include "core/numeric/linear_algebra.h"

namespace sourcescope {
namespace {

// The field tells where a spike is from, and so counts for more than its shape.
float similarity(const Signature& a, const Signature& b) {
  return a.field.dot(b.field) - 0.3F * (1 - a.shape.dot(b.shape));
}

struct Centre {
  Signature sum;
  Signature mean;
  Index count = 0;

  void add(const Signature& member, Index members = 1) {
    if (count == 0) {
      sum = member;
    } else {
      sum.field += member.field;
      sum.shape += member.shape;
    }
    count += members;
    mean = {sum.field.normalized(), sum.shape.normalized()};
  }
};

// Its number, or −1 when none is as near as `least`.
int nearestCentre(const std::vector<Centre>& centres, const Signature& member, float least) {
  int nearest = -1;
  for (size_t i = 0; i < centres.size(); ++i) {
    const float own = centres[i].count > 0 ? similarity(centres[i].mean, member) : -10;
    if (own < least) continue;
    least = own;
    nearest = static_cast<int>(i);
  }
  return nearest;
}

// Without room for a new cluster it goes to the nearest, and changes nothing there.
void join(std::vector<Centre>& centres, Transient& transient, size_t most, bool shapes) {
  transient.cluster = nearestCentre(centres, transient.signature, 0.75F);
  if (transient.cluster < 0 && centres.size() >= most) {
    transient.cluster = nearestCentre(centres, transient.signature, -5);
    return;
  }
  if (transient.cluster < 0) {
    transient.cluster = static_cast<int>(centres.size());
    centres.emplace_back();
  }
  Centre& centre = centres[transient.cluster];
  if (shapes || centre.count == 0) centre.add(transient.signature);
}

// Averages have less noise than single spikes, so they must be more alike.
void mergeAlike(std::vector<Centre>& centres, std::vector<Transient>& transients) {
  std::vector<int> into(centres.size());
  std::iota(into.begin(), into.end(), 0);
  for (size_t i = 0; i < centres.size(); ++i) {
    for (size_t k = i + 1; k < centres.size() && centres[i].count > 0; ++k) {
      if (centres[k].count == 0 || similarity(centres[i].mean, centres[k].mean) < 0.85F) continue;
      centres[i].add(centres[k].sum, centres[k].count);
      centres[k] = {};
      into[k] = static_cast<int>(i);
    }
  }
  for (Transient& transient : transients) {
    if (transient.cluster >= 0) transient.cluster = into[transient.cluster];
  }
}

// The field of one focus turns as a spike spreads. So one that is like no other joins a cluster with its
// place.
void adoptLoners(std::vector<Centre>& centres, std::span<Transient* const> transients) {
  // About how far a single spike's dipole may be off.
  constexpr double kSamePlace = 40 * kMillimetre;
  constexpr Index kFewestMembers = 3;
  std::vector<Point> places(centres.size(), Point::Zero());
  for (const Transient* one : transients)
    places[one->cluster] += one->place / static_cast<double>(centres[one->cluster].count);
  for (Transient* loner : transients) {
    if (centres[loner->cluster].count > 1) continue;
    float best = 0.3F;
    for (size_t i = 0; i < centres.size(); ++i) {
      if (centres[i].count < kFewestMembers || (places[i] - loner->place).norm() > kSamePlace) continue;
      const float own = similarity(centres[i].mean, loner->signature);
      if (own < best) continue;
      best = own;
      if (centres[loner->cluster].count == 1) centres[loner->cluster] = {};
      loner->cluster = static_cast<int>(i);
    }
  }
}

}  // namespace

void clusterTransients(std::vector<Transient>& transients, double leastScore, const Job& job) {
  constexpr size_t kMostClusters = 100;
  constexpr int kRounds = 3;
  job.report("Grouping the spikes");
  std::vector<Transient*> open;
  open.reserve(transients.size());
  for (Transient& transient : transients) open.push_back(&transient);
  std::ranges::stable_sort(open, std::greater(), &Transient::score);
  const auto weak =
      std::ranges::partition_point(open, [&](const Transient* one) { return one->score >= leastScore; });
  const std::span<Transient*> strong(open.begin(), weak);
  std::vector<Centre> centres;
  for (Transient* transient : strong) join(centres, *transient, kMostClusters, true);
  // The first spikes chose among clusters that were still forming.
  for (int round = 0; round < kRounds; ++round) {
    job.throwIfStopped();
    std::vector<Centre> next(centres.size());
    for (Transient* transient : strong) {
      transient->cluster = nearestCentre(centres, transient->signature, -5);
      next[transient->cluster].add(transient->signature);
    }
    centres = std::move(next);
  }
  mergeAlike(centres, transients);
  adoptLoners(centres, strong);
  const size_t most = centres.size() + kMostClusters / 2;
  for (Transient* transient : std::span(weak, open.end())) join(centres, *transient, most, false);
}

std::vector<bool> splitInTwo(const std::vector<Signature>& members) {
  constexpr int kRounds = 20;
  std::vector<bool> second(members.size());
  if (members.size() < 2) return second;
  Eigen::MatrixXf points(members[0].field.size() + members[0].shape.size(), std::ssize(members));
  for (Index i = 0; i < points.cols(); ++i)
    points.col(i) << members[i].field, std::sqrt(0.3F) * members[i].shape;
  points.colwise() -= points.rowwise().mean().eval();
  if (points.norm() < 1e-4F) return second;
  // Two means, from a cut across the direction in which the members spread most.
  Eigen::VectorXf sides = points.transpose() * eigensystem(secondMoment(points)).vectors.col(0).cast<float>();
  for (int round = 0; round < kRounds; ++round) {
    const Eigen::VectorXf inFirst = (sides.array() > 0).cast<float>();
    const Eigen::VectorXf first = points * inFirst / std::max(inFirst.sum(), 1.0F);
    const Eigen::VectorXf other =
        -points * inFirst / std::max(static_cast<float>(points.cols()) - inFirst.sum(), 1.0F);
    sides = (points.transpose() * (first - other)).array() - (first.squaredNorm() - other.squaredNorm()) / 2;
  }
  const bool firstIsSmaller = 2 * (sides.array() > 0).count() < sides.size();
  for (Index i = 0; i < sides.size(); ++i) second[i] = (sides[i] > 0) == firstIsSmaller;
  return second;
}

}  // namespace sourcescope
