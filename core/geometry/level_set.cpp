#include "core/geometry/level_set.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace sourcescope {
namespace {

constexpr int kLatticeNeighbours = 14;

// A cube's corner, with a bit for each axis.
Eigen::Vector3i cubeCorner(int corner) {
  return {corner & 1, corner >> 1 & 1, corner >> 2};
}

Eigen::Vector3i latticeStep(int neighbour) {
  return neighbour < 7 ? cubeCorner(neighbour + 1) : Eigen::Vector3i(-cubeCorner(neighbour - 6));
}

// For each set of neighbours that belong to a solid, whether the voxel can join it without changing its
// topology. It can if both that set and the rest are one piece.
std::vector<bool> tabulateSimpleVoxels() {
  std::array<unsigned, kLatticeNeighbours> touching{};
  for (int a = 0; a < kLatticeNeighbours; ++a) {
    for (int b = 0; b < kLatticeNeighbours; ++b) {
      for (int step = 0; step < kLatticeNeighbours; ++step)
        if (latticeStep(a) + latticeStep(step) == latticeStep(b)) touching.at(a) |= 1U << b;
    }
  }
  const auto onePiece = [&](unsigned set) {
    unsigned reached = set & -set;
    for (unsigned before = 0; before != reached;) {
      before = reached;
      for (int k = 0; k < kLatticeNeighbours; ++k)
        reached |= (reached >> k & 1) != 0 ? touching.at(k) & set : 0;
    }
    return set != 0 && reached == set;
  };
  std::vector<bool> simple(1U << kLatticeNeighbours);
  for (unsigned set = 0; set < simple.size(); ++set)
    simple[set] = onePiece(set) && onePiece(simple.size() - 1 - set);
  return simple;
}

template <typename Visit>
void forEachInnerVoxel(const Volume& field, Visit visit) {
  for (int z = 1; z + 1 < field.shape.z(); ++z) {
    for (int y = 1; y + 1 < field.shape.y(); ++y) {
      const Index row = field.offsetOf({0, y, z});
      for (int x = 1; x + 1 < field.shape.x(); ++x) visit(row + x);
    }
  }
}

// Grows a ball within the solid, or the space around it from the grid's border, surest voxels first. What the
// growth cannot take is where it meets itself: the cuts through handles, or the plugs of their holes.
class BallGrowth {
 public:
  BallGrowth(Volume& field, const Job& job) : field_(field), job_(job), levels_(field.values.size()) {
    for (int k = 0; k < kLatticeNeighbours; ++k) steps_.at(k) = field.offsetOf(latticeStep(k));
    // Blurring makes thin parts less sure than thick ones.
    std::ranges::transform(blurred(field, 1).values, levels_.begin(), [](float value) {
      return static_cast<std::uint8_t>(std::clamp(128 + 127 * value, 0.0F, 255.0F));
    });
  }

  // Hands each left-over piece that costs less than `limit` to the other side. Returns how many there were in
  // all.
  int mend(bool solid, double limit) {
    grow(solid);
    int pieces = 0;
    std::vector<Index> piece;
    for (Index seed = 0; seed < std::ssize(states_); ++seed) {
      if (states_[seed] != State::Free) continue;
      ++pieces;
      piece.assign(1, seed);
      states_[seed] = State::Barred;
      double cost = 0;
      bool attached = false;
      for (size_t i = 0; i < piece.size(); ++i) {
        cost += kLeastCost + std::abs(field_.values[piece[i]]);
        for (const Index step : steps_) {
          State& state = states_[piece[i] + step];
          attached = attached || state == State::Taken;
          if (state != State::Free) continue;
          state = State::Barred;
          piece.push_back(piece[i] + step);
        }
      }
      if (attached && cost >= limit) continue;
      for (const Index voxel : piece) field_.values[voxel] = solid ? -kMended : kMended;
    }
    return pieces;
  }

 private:
  enum class State : std::uint8_t { Barred, Free, Waiting, Taken };
  static constexpr double kLeastCost = 0.1;
  static constexpr float kMended = 0.3F;

  // The middle of the solid's longest run along x, which is no speck.
  [[nodiscard]] Index seedInSolid() const {
    Index seed = -1;
    Index longest = 0;
    Index run = 0;
    for (Index voxel = 0; voxel < std::ssize(states_); ++voxel) {
      run = states_[voxel] == State::Free ? run + 1 : 0;
      if (run <= longest) continue;
      longest = run;
      seed = voxel - run / 2;
    }
    return seed;
  }

  void grow(bool solid) {
    static const std::vector<bool> simple = tabulateSimpleVoxels();
    states_.assign(levels_.size(), solid ? State::Barred : State::Taken);
    forEachInnerVoxel(field_, [&](Index voxel) {
      states_[voxel] = (field_.values[voxel] > 0) == solid ? State::Free : State::Barred;
    });
    std::array<std::vector<int>, 256> queues;
    std::array<size_t, 256> heads{};
    int top = 0;
    const auto offer = [&](Index voxel) {
      if (states_[voxel] != State::Free) return;
      const int level = solid ? levels_[voxel] : 255 - levels_[voxel];
      states_[voxel] = State::Waiting;
      queues[level].push_back(static_cast<int>(voxel));
      top = std::max(top, level);
    };
    const auto take = [&](Index voxel) {
      states_[voxel] = State::Taken;
      for (const Index step : steps_) offer(voxel + step);
    };
    if (!solid) {
      for (int z = 1; z + 1 < field_.shape.z(); ++z) {
        for (int y = 1; y + 1 < field_.shape.y(); ++y) offer(field_.offsetOf({1, y, z}));
      }
    } else if (const Index seed = seedInSolid(); seed >= 0) {
      take(seed);
    }
    while (top >= 0) {
      if (heads[top] == queues[top].size()) {
        --top;
        continue;
      }
      const Index voxel = queues[top][heads[top]++];
      unsigned taken = 0;
      for (int k = 0; k < kLatticeNeighbours; ++k)
        taken |= unsigned{states_[voxel + steps_[k]] == State::Taken} << k;
      // A voxel that is turned down is offered again when a neighbour is taken.
      states_[voxel] = State::Free;
      if (simple[taken]) take(voxel);
    }
    job_.throwIfStopped();
  }

  Volume& field_;
  const Job& job_;
  std::array<Index, kLatticeNeighbours> steps_{};
  std::vector<std::uint8_t> levels_;
  std::vector<State> states_;
};

// `corners` are positively oriented, and `vertexOn` gives the vertex between two of them.
template <typename VertexOn>
void addTetrahedronCut(std::array<int, 4> corners, unsigned inside, VertexOn vertexOn,
                       std::vector<int>& triangles) {
  const auto isIn = [&](int corner) { return (inside >> corner & 1) != 0; };
  const auto count = std::ranges::count_if(corners, isIn);
  if (count == 0 || count == 4) return;
  bool mirrored = false;
  for (int pass = 0; pass < 3; ++pass) {
    for (int k = 0; k < 3; ++k) {
      if (isIn(corners[k]) || !isIn(corners[k + 1])) continue;
      std::swap(corners[k], corners[k + 1]);
      mirrored = !mirrored;
    }
  }
  const auto add = [&](int first, int second, int third) {
    triangles.insert(triangles.end(), {first, mirrored ? third : second, mirrored ? second : third});
  };
  const auto [a, b, c, d] = corners;
  if (count == 1) add(vertexOn(a, b), vertexOn(a, c), vertexOn(a, d));
  if (count == 3) add(vertexOn(a, d), vertexOn(b, d), vertexOn(c, d));
  if (count != 2) return;
  add(vertexOn(a, c), vertexOn(a, d), vertexOn(b, d));
  add(vertexOn(a, c), vertexOn(b, d), vertexOn(b, c));
}

}  // namespace

void makeBallShaped(Volume& field, const Job& job) {
  BallGrowth growth(field, job);
  for (const double limit : {1.0, 3.0, 9.0, 27.0, 81.0}) {
    const int cuts = growth.mend(true, limit);
    if (cuts == 0) return;
    growth.mend(false, limit);
  }
  growth.mend(true, std::numeric_limits<double>::infinity());
}

Surface surfaceOfSolid(const Volume& field, const Job& job) {
  constexpr std::array<std::array<int, 4>, 6> kTetrahedra{
      {{0, 1, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}, {0, 3, 2, 7}, {0, 6, 4, 7}}};
  std::array<Index, 8> steps{};
  for (int corner = 0; corner < 8; ++corner) steps.at(corner) = field.offsetOf(cubeCorner(corner));
  std::vector<std::uint8_t> solid(field.values.size());
  forEachInnerVoxel(field, [&](Index voxel) { solid[voxel] = field.values[voxel] > 0 ? 1 : 0; });
  // A voxel owns the seven edges to the other corners of its cube. Going backwards, a cube finds the vertices
  // of all its edges made.
  std::vector<std::uint8_t> cutEdges(solid.size());
  std::vector<int> firstVertex(solid.size());
  std::vector<double> coordinates;
  std::vector<int> triangles;
  const auto cutCube = [&](const Eigen::Vector3i& cube) {
    const Index voxel = field.offsetOf(cube);
    unsigned inside = 0;
    for (int corner = 0; corner < 8; ++corner) inside |= unsigned{solid[voxel + steps[corner]]} << corner;
    if (inside == 0 || inside == 255) return;
    cutEdges[voxel] = static_cast<std::uint8_t>(solid[voxel] != 0 ? ~inside : inside);
    firstVertex[voxel] = static_cast<int>(coordinates.size() / 3);
    for (int corner = 1; corner < 8; ++corner) {
      if ((cutEdges[voxel] >> corner & 1) == 0) continue;
      const double here = std::abs(field.values[voxel]);
      const double share =
          std::clamp(here / (here + std::abs(field.values[voxel + steps[corner]])), 0.05, 0.95);
      const Point point =
          field.toWorld * Point(cube.cast<double>() + share * cubeCorner(corner).cast<double>());
      coordinates.insert(coordinates.end(), point.data(), point.data() + 3);
    }
    const auto vertexOn = [&](int a, int b) {
      const Index owner = voxel + steps[a & b];
      return firstVertex[owner] + std::popcount(cutEdges[owner] & ((1U << (a ^ b)) - 1));
    };
    for (const auto& corners : kTetrahedra) addTetrahedronCut(corners, inside, vertexOn, triangles);
  };
  for (int z = field.shape.z() - 2; z >= 0; --z) {
    job.throwIfStopped();
    for (int y = field.shape.y() - 2; y >= 0; --y) {
      for (int x = field.shape.x() - 2; x >= 0; --x) cutCube({x, y, z});
    }
  }
  Surface surface;
  surface.vertices = Eigen::Map<Points>(coordinates.data(), 3, std::ssize(coordinates) / 3);
  surface.triangles = Eigen::Map<Eigen::Matrix3Xi>(triangles.data(), 3, std::ssize(triangles) / 3);
  if (field.toWorld.linear().determinant() < 0) surface.triangles.row(1).swap(surface.triangles.row(2));
  return surface;
}

}  // namespace sourcescope
