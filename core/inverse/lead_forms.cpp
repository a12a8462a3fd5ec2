#include "core/inverse/lead_forms.h"

#include <algorithm>
#include <array>
#include "core/numeric/kernels.h"
#include "core/numeric/tile_products.h"

namespace sourcescope {

namespace {

constexpr Index kPointsInCache = 256;

using FormEntries = std::array<float, 6 * kPointsInCache>;

void storeForms(const FormEntries& entries, Index count, Block* forms) {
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
    FormEntries entries;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled next
    weightedForms(columnsOf(field, first, count).data(), single.size(), field.components, count,
                  single.data(), entries.data());
    storeForms(entries, count, &forms[first]);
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
    const auto columns = field.gain.block(0, first * components, single.rows(), count * components);
    if (single.cols() == 1) {
      readings.col(0).noalias() = columns.transpose() * single.col(0);
    } else {
      readings.noalias() = columns.transpose() * single;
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
  const Index rows = lower.rows();
  PaddedColumns single(rows, rows);
  single.values.topRows(rows) = lower.cast<float>();
  Blocks forms(field.points());
  forEachBlock(field.points(), kPointsInCache, job, [&](Index first, Index count) {
    FormEntries entries;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled next
    lowerForms(single.values.data(),
               {columnsOf(field, first, count).data(), rows, field.gain.rows(), count * field.components},
               field.components, entries.data());
    storeForms(entries, count, &forms[first]);
  });
  return forms;
}

void mixColumns(const Eigen::Ref<const Eigen::MatrixXf>& lead, const Block& right,
                Eigen::Ref<Eigen::MatrixXf> target) {
  const Eigen::Matrix3f mix = right.cast<float>();
  const auto components = static_cast<int>(lead.cols());
  for (int a = 0; a < components; ++a)
    weightedSum(lead.data(), lead.rows(), components, mix.col(a).data(), target.col(a).data());
}

void mixColumns(const LeadField& field, const Blocks& right, Index first,
                Eigen::Ref<Eigen::MatrixXf> target) {
  const int components = field.components;
  for (Index i = 0; i < target.cols() / components; ++i)
    mixColumns(field.at(first + i), right[first + i], target.middleCols(i * components, components));
}

Eigen::MatrixXd weightedGram(const LeadField& field, const Blocks& roots, const Job& job) {
  constexpr Index kPointsAtOnce = GramSum::kMostColumns / 3;
  const auto addPart = [&](Index first, Index count, GramSum& sum) {
    for (Index done = 0; done < count; done += kPointsAtOnce) {
      job.throwIfStopped();
      const Index next = std::min(done + kPointsAtOnce, count);
      mixColumns(field, roots, first + done, sum.nextColumns((next - done) * field.components));
      const auto upcoming = columnsOf(field, first + next, std::min(kPointsAtOnce, count - next));
      sum.add({upcoming.data(), static_cast<size_t>(upcoming.size())});
    }
  };
  return gramOfParts(field.gain.rows(), field.points(), 2 * kPointsInCache, job, addPart);
}

}  // namespace sourcescope
