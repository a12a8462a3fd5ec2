#include "core/numeric/gram_sum.h"

#include <cstdint>
#include <memory>

#include "core/numeric/tile_products.h"

namespace sourcescope {

PaddedColumns::PaddedColumns(Index rows, Index columns)
    : storage(paddedRows(rows) * columns + 16),
      values(storage.data() + (64 - reinterpret_cast<std::uintptr_t>(storage.data()) % 64) / sizeof(float),
             paddedRows(rows), columns) {}

GramSum::GramSum(Index rows) : rows_(rows), batch_(rows, kMostColumns), sum_(rows, paddedRows(rows)) {}

Eigen::Ref<Eigen::MatrixXf> GramSum::nextColumns(Index count) {
  count_ = count;
  return batch_.values.topLeftCorner(rows_, count);
}

void GramSum::add(std::span<const float> upcoming) {
  const Index padded = paddedRows(rows_);
  addLowerGram({batch_.values.data(), padded, padded, count_}, sum_.values.data(), upcoming);
}

void GramSum::addToLower(Eigen::MatrixXd& total) const {
  for (Index column = 0; column < rows_; ++column)
    total.col(column).tail(rows_ - column) +=
        sum_.values.col(column).segment(column, rows_ - column).cast<double>();
}

Eigen::MatrixXd gramOfParts(Index rows, Index size, Index leastPart, const Job& job,
                            const std::function<void(Index, Index, GramSum&)>& addPart) {
  constexpr Index kParts = 8;
  const Index partSize = std::max(leastPart, (size + kParts - 1) / kParts);
  std::vector<std::unique_ptr<GramSum>> parts((size + partSize - 1) / partSize);
  forEachBlock(size, partSize, job, [&](Index first, Index count) {
    addPart(first, count, *(parts[first / partSize] = std::make_unique<GramSum>(rows)));
  });
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(rows, rows);
  for (const auto& part : parts) part->addToLower(gram);
  return gram.selfadjointView<Eigen::Lower>();
}

}  // namespace sourcescope
