#include "core/inverse/laplacian.h"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

namespace sourcescope {

struct Laplacian::MeshFactors {
  explicit MeshFactors(const SourceSpace& space) {
    const double decay = std::pow(space.spacing() / kMeshLength, 2);
    std::vector<Eigen::Triplet<double, Index>> entries;
    for (Index point = 0; point < space.size(); ++point) {
      const std::vector<Index> neighbours = space.neighbours(point);
      entries.emplace_back(point, point, decay + static_cast<double>(neighbours.size()));
      for (const Index other : neighbours) entries.emplace_back(point, other, -1);
    }
    Eigen::SparseMatrix<double> matrix(space.size(), space.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    cholesky.compute(matrix);
  }

  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> cholesky;
};

Laplacian::Laplacian(const SourceSpace& space) {
  if (!space.lattice) {
    mesh_ = std::make_shared<const MeshFactors>(space);
    return;
  }
  Eigen::Matrix3Xi cells(3, space.size());
  for (Index point = 0; point < space.size(); ++point)
    cells.col(point) = space.lattice->cellAt(space.points.col(point));
  grid_ = std::make_shared<const Multigrid>(cells);
}

Laplacian::Functions Laplacian::solve(const Functions& right, const Job& job) const {
  if (grid_) return grid_->solve(right, job);
  job.throwIfStopped();
  const Eigen::MatrixXd columns = right.matrix().transpose().cast<double>();
  const Eigen::MatrixXd solved = mesh_->cholesky.solve(columns);
  return solved.transpose().cast<float>().array();
}

}  // namespace sourcescope
