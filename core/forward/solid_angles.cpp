#include "core/forward/solid_angles.h"

#include <Eigen/Geometry>
#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <span>

#include "core/numeric/kernels.h"

namespace sourcescope {

namespace {

constexpr int kObservers = 8;
using PerObserver = std::array<double, kObservers>;

// A vertex as several observers see it.
struct alignas(64) SeenVertex {
  PerObserver x, y, z, distance;
  PerObserver angle;
};

// Most elements are far, where a short series gives atan and atanh to 12 digits, and in vector registers.
constexpr double kLargestSquare = 0.04;

// atanh(x) / x for the square of x, and atan(x) / x for minus that.
[[gnu::always_inline]] inline double oddSeries(double square) {
  return 1 +
         square *
             (1. / 3 +
              square * (1. / 5 +
                        square * (1. / 7 +
                                  square * (1. / 9 +
                                            square * (1. / 11 + square * (1. / 13 + square * (1. / 15)))))));
}

struct CornerAngles {
  double first, second, third;
  double doubt;  // positive where the series does not hold
};

template <bool Series>
[[gnu::always_inline]] inline CornerAngles cornerAngles(const BemElement& element, const SeenVertex& a,
                                                        const SeenVertex& b, const SeenVertex& c, int i) {
  const auto dot = [i](const SeenVertex& one, const SeenVertex& other) {
    return one.x[i] * other.x[i] + one.y[i] * other.y[i] + one.z[i] * other.z[i];
  };
  const double ra = a.distance[i];
  const double rb = b.distance[i];
  const double rc = c.distance[i];
  const double height = element.normal[0] * a.x[i] + element.normal[1] * a.y[i] + element.normal[2] * a.z[i];
  const double across = ra * rb * rc + ra * dot(b, c) + rb * dot(c, a) + rc * dot(a, b);
  const double tangent = element.doubleArea * height / across;
  const double angle = 2 * (Series ? tangent * oddSeries(-tangent * tangent)
                                   : std::atan2(element.doubleArea * height, across));
  const double ua = element.lengths[0] / (rb + rc);
  const double ub = element.lengths[1] / (rc + ra);
  const double uc = element.lengths[2] / (ra + rb);
  const auto alongEdge = [height](double u) {
    return 2 * height * (Series ? u * oddSeries(u * u) : std::atanh(u));
  };
  const double ea = alongEdge(ua);
  const double eb = alongEdge(ub);
  const double ec = alongEdge(uc);
  const auto share = [&](int k, const SeenVertex& corner) {
    const Eigen::Matrix3d& g = element.gradients;
    const Eigen::Matrix3d& e = element.acrossEdges;
    return angle * (1 - g(k, 0) * corner.x[i] - g(k, 1) * corner.y[i] - g(k, 2) * corner.z[i]) -
           e(k, 0) * ea - e(k, 1) * eb - e(k, 2) * ec;
  };
  // Short edges also keep the angle's tangent small.
  const auto larger = [](double one, double other) { return one > other ? one : other; };
  return {share(0, a), share(1, b), share(2, c), larger(larger(ua * ua, ub * ub), uc * uc) - kLargestSquare};
}

// An element gives nothing to an observer at one of its corners.
SOURCESCOPE_VECTORISED
void addElementAngles(std::span<const BemElement> elements, SeenVertex* seen) {
  for (const BemElement& element : elements) {
    SeenVertex& a = seen[element.vertices[0]];
    SeenVertex& b = seen[element.vertices[1]];
    SeenVertex& c = seen[element.vertices[2]];
    PerObserver first;
    PerObserver second;
    PerObserver third;
    PerObserver doubts;
#pragma omp simd
    for (int i = 0; i < kObservers; ++i) {
      const CornerAngles far = cornerAngles<true>(element, a, b, c, i);
      first[i] = far.first;
      second[i] = far.second;
      third[i] = far.third;
      doubts[i] = far.doubt;
    }
    for (int i = 0; i < kObservers; ++i) {
      if (doubts[i] <= 0) continue;
      const bool atCorner = a.distance[i] == 0 || b.distance[i] == 0 || c.distance[i] == 0;
      const CornerAngles close = atCorner ? CornerAngles{} : cornerAngles<false>(element, a, b, c, i);
      first[i] = close.first;
      second[i] = close.second;
      third[i] = close.third;
    }
#pragma omp simd
    for (int i = 0; i < kObservers; ++i) {
      a.angle[i] += first[i];
      b.angle[i] += second[i];
      c.angle[i] += third[i];
    }
  }
}

std::vector<SeenVertex> seenFrom(const Points& vertices, Index first) {
  std::vector<SeenVertex> seen(vertices.cols());
  for (int i = 0; i < kObservers; ++i) {
    const Point observer = vertices.col(std::min(first + i, vertices.cols() - 1));
    for (Index vertex = 0; vertex < vertices.cols(); ++vertex) {
      const Point offset = vertices.col(vertex) - observer;
      SeenVertex& own = seen[vertex];
      own.x[i] = offset.x();
      own.y[i] = offset.y();
      own.z[i] = offset.z();
      own.distance[i] = offset.norm();
    }
  }
  return seen;
}

}  // namespace

BemElement makeElement(const Corners& corners, const Eigen::Vector3i& vertices) {
  const Point area = areaVector(corners);
  BemElement element{vertices, area.normalized(), 2 * area.norm()};
  for (int k = 0; k < 3; ++k) {
    const Point edge = corners[(k + 2) % 3] - corners[(k + 1) % 3];
    element.lengths[k] = edge.norm();
    element.gradients.row(k) = element.normal.cross(edge) / element.doubleArea;
  }
  element.acrossEdges = -element.gradients * element.gradients.rowwise().normalized().transpose();
  return element;
}

Eigen::MatrixXf solidAngles(const Points& vertices, const std::vector<BemElement>& elements,
                            const Eigen::VectorXi& surfaceOf, const Job& job) {
  constexpr double kTwoPi = 2 * std::numbers::pi;
  const Index size = vertices.cols();
  std::vector<std::vector<int>> neighbours(size);
  for (const BemElement& element : elements) {
    for (int k = 0; k < 6; ++k)
      neighbours[element.vertices[k / 2]].push_back(element.vertices[(k / 2 + 1 + k % 2) % 3]);
  }
  Eigen::MatrixXf angles(size, size);
  std::atomic<Index> done = 0;
  forEachBlock(size, kObservers, job, [&](Index first, Index count) {
    std::vector<SeenVertex> seen = seenFrom(vertices, first);
    addElementAngles(elements, seen.data());
    for (Index i = 0; i < count; ++i) {
      const Index observer = first + i;
      double missing = kTwoPi;
      for (Index vertex = 0; vertex < size; ++vertex)
        missing -= surfaceOf[vertex] == surfaceOf[observer] ? seen[vertex].angle[i] : 0;
      // A vertex sees its own flat triangles edge on. The curved surface that they stand for fills the rest
      // of half a sphere, which the vertex shares evenly with its neighbours.
      seen[observer].angle[i] = missing / 2;
      for (const int neighbour : neighbours[observer])
        seen[neighbour].angle[i] += missing / 2 / static_cast<double>(neighbours[observer].size());
      for (Index vertex = 0; vertex < size; ++vertex)
        angles(vertex, observer) = static_cast<float>(seen[vertex].angle[i] * (1 / kTwoPi));
    }
    job.report("Boundary elements", static_cast<double>(done += count) / static_cast<double>(size));
  });
  return angles;
}

}  // namespace sourcescope
