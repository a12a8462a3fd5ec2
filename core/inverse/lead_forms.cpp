#include "core/inverse/lead_forms.h"

#include <algorithm>
#include <array>
#include "core/compute/kernels.h"
#include "core/compute/linear_algebra.h"

namespace sourcescope {

namespace {

constexpr Index kPointsInCache = 256;

// The forms of `count` points whose columns start at `columns`.
void storeForms(const float* columns, const Eigen::VectorXf& weights, int components, Index count,
                Block* forms) {
  std::array<float, 6 * kPointsInCache>
      entries;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled next
  weightedForms(columns, weights.size(), components, count, weights.data(), entries.data());
  for (Index i = 0; i < count; ++i) {
    const float* e = &entries[6 * i];
    forms[i] << e[0], e[1], e[3], e[1], e[2], e[4], e[3], e[4], e[5];
  }
}

auto columnsOf(const LeadField& field, Index first, Index count) {
  return field.gain.middleCols(first * field.components, count * field.components);
}

}  // namespace

Blocks diagonalForms(const LeadField& field, const Eigen::VectorXd& weights, const Job& job) {
  const Eigen::VectorXf single = weights.cast<float>();
  Blocks forms(field.points());
  forEachBlock(field.points(), kPointsInCache, job, [&](Index first, Index count) {
    storeForms(columnsOf(field, first, count).data(), single, field.components, count, &forms[first]);
  });
  return forms;
}

Blocks factorForms(const LeadField& field, const Eigen::MatrixXd& factor, const Job& job) {
  // The factor may be of any size, and its square has to fit a float.
  const double size = std::max(factor.cwiseAbs().maxCoeff(), 1e-100);
  const Eigen::MatrixXf single = (factor / size).cast<float>();
  const int components = field.components;
  Blocks forms(field.points());
  forEachBlock(field.points(), kPointsInCache, job, [&](Index first, Index count) {
    Eigen::MatrixXf readings(count * components, single.cols());
    if (single.cols() == 1) {
      readings.col(0).noalias() = columnsOf(field, first, count).transpose() * single.col(0);
    } else {
      readings.noalias() = columnsOf(field, first, count).transpose() * single;
    }
    // In double precision, because an inverse of the form may follow.
    const Eigen::MatrixXd exact = size * readings.transpose().cast<double>();
    for (Index i = 0; i < count; ++i) {
      Block& form = forms[first + i].setZero();
      for (int a = 0; a < components; ++a) {
        for (int b = 0; b <= a; ++b) {
          form(a, b) = form(b, a) = exact.col(i * components + a).dot(exact.col(i * components + b));
        }
      }
    }
  });
  return forms;
}

Blocks triangularForms(const LeadField& field, const Eigen::MatrixXd& lower, const Job& job) {
  const Eigen::MatrixXf single = lower.cast<float>();
  const Eigen::VectorXf ones = Eigen::VectorXf::Ones(lower.rows());
  Blocks forms(field.points());
  forEachBlock(field.points(), kPointsInCache, job, [&](Index first, Index count) {
    Eigen::MatrixXf product = columnsOf(field, first, count);
    multiplyLowerInPlace(single, product);
    storeForms(product.data(), ones, field.components, count, &forms[first]);
  });
  return forms;
}

void mixColumns(const LeadField& field, const Blocks& right, Index first,
                Eigen::Ref<Eigen::MatrixXf> target) {
  const int components = field.components;
  for (Index i = 0; i < target.cols() / components; ++i) {
    const Eigen::Matrix3f mix = right[first + i].cast<float>();
    const auto lead = field.at(first + i);
    for (int a = 0; a < components; ++a) {
      weightedSum(lead.data(), lead.rows(), components, mix.col(a).data(),
                  target.col(i * components + a).data());
    }
  }
}

Eigen::MatrixXd weightedGram(const LeadField& field, const Blocks& roots, const Job& job) {
  const Index rows = field.gain.rows();
  // A fixed number of parts, added in order, keeps the result the same on any number of cores.
  constexpr Index kParts = 8;
  const Index partSize = std::max(2 * kPointsInCache, (field.points() + kParts - 1) / kParts);
  std::vector<Eigen::MatrixXf> parts((field.points() + partSize - 1) / partSize);
  forEachBlock(field.points(), partSize, job, [&](Index first, Index count) {
    Eigen::MatrixXf& sum = parts[first / partSize].setZero(rows, rows);
    Eigen::MatrixXf buffer(rows, kPointsInCache * field.components);
    for (Index done = 0; done < count; done += kPointsInCache) {
      job.throwIfStopped();
      auto mixed = buffer.leftCols(std::min(kPointsInCache, count - done) * field.components);
      mixColumns(field, roots, first + done, mixed);
      sum.selfadjointView<Eigen::Lower>().rankUpdate(mixed);
    }
  });
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(rows, rows);
  for (const Eigen::MatrixXf& part : parts) gram += part.cast<double>();
  return gram.selfadjointView<Eigen::Lower>();
}

}  // namespace sourcescope
