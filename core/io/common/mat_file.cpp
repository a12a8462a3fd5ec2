#include "core/io/common/mat_file.h"

#include <cmath>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/mat_check.h"
#include "core/io/common/mat_node.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace {

Eigen::MatrixXd fullMatMatrix(const MatNode& node) {
  constexpr Index kMostElements = 30'000'000;
  const MatNode::Entries entries = node.entries();
  const Index rows = node.sides.at(0);
  const Index columns = node.size / rows;
  if (node.size > kMostElements || entries.starts.size() != columns + 1)
    throwDamagedFile("a sparse matrix has a wrong size");
  const auto within = [](double value, Index end) {
    if (!(value >= 0 && value < static_cast<double>(end)))
      throwDamagedFile("a sparse matrix has a wrong index");
    return static_cast<Index>(value);
  };
  const Index count = std::min(entries.rows.size(), entries.values.size());
  Eigen::MatrixXd full = Eigen::MatrixXd::Zero(rows, columns);
  for (Index column = 0, at = 0; column < columns; ++column) {
    for (const Index end = within(entries.starts[column + 1], count + 1); at < end; ++at)
      full(within(entries.rows[at], rows), column) = entries.values[at];
  }
  return full;
}

}  // namespace

std::vector<std::string> matLines(std::string_view bytes, size_t width, size_t rows) {
  std::vector<std::string> lines;
  for (size_t row = 0; row < rows && (row + 1) * width <= bytes.size(); ++row) {
    std::string line;
    for (size_t at = row * width; at + width <= bytes.size(); at += rows * width) {
      const std::string_view letter = bytes.substr(at, width);
      if (letter.find_first_not_of('\0') == std::string_view::npos) break;
      line += letter;
    }
    lines.emplace_back(trimmed(width == 2 ? decodeText("\xFF\xFE" + line) : toUtf8(line)));
  }
  return lines;
}

bool MatValue::isStruct() const {
  return node_ && node_->kind == MatNode::Kind::Struct;
}

bool MatValue::isCell() const {
  return node_ && node_->kind == MatNode::Kind::Cell;
}

bool MatValue::isText() const {
  return node_ && node_->kind == MatNode::Kind::Text;
}

bool MatValue::isNumeric() const {
  return node_ && node_->kind == MatNode::Kind::Numbers;
}

bool MatValue::isOpaque() const {
  return node_ && node_->kind == MatNode::Kind::Opaque;
}

Index MatValue::size() const {
  return node_ && !isOpaque() ? node_->size : 0;
}

Index MatValue::side(size_t dimension) const {
  if (size() == 0) return 0;
  return dimension < node_->sides.size() ? node_->sides[dimension] : 1;
}

std::vector<std::string> MatValue::fieldNames() const {
  return isStruct() && size() > 0 ? node_->fieldNames() : std::vector<std::string>();
}

MatValue MatValue::field(const std::string& name, Index element) const {
  return MatValue(isStruct() && element < size() ? node_->field(name, element) : nullptr);
}

MatValue MatValue::cell(Index element) const {
  return MatValue(isCell() && element < size() ? node_->cell(element) : nullptr);
}

std::optional<double> MatValue::number() const {
  const MatValue value = isCell() ? cell(0) : *this;
  if (!value.isNumeric() || value.size() == 0) return std::nullopt;
  const Eigen::VectorXd all = value.node_->doubles();
  return all.size() > 0 && std::isfinite(all[0]) ? std::optional(all[0]) : std::nullopt;
}

std::string MatValue::text() const {
  const MatValue value = isCell() ? cell(0) : *this;
  if (const auto found = value.number()) return formatNumber(*found, 15);
  if (!value.isText()) return {};
  return join(value.texts(), " ");
}

std::vector<std::string> MatValue::texts() const {
  if (isText() && size() > 0) return node_->lines();
  std::vector<std::string> all(isCell() ? size() : 0);
  for (size_t i = 0; i < all.size(); ++i) all[i] = cell(static_cast<Index>(i)).text();
  return all;
}

Eigen::VectorXf MatValue::numbers() const {
  if (!isNumeric() || size() == 0) return {};
  Eigen::VectorXf all = node_->singles();
  if (all.size() != size()) throwDamagedFile("an array does not match its stated size");
  return all;
}

Eigen::MatrixXd MatValue::matrix() const {
  if (size() == 0) return {};
  if (node_->kind == MatNode::Kind::Sparse) return fullMatMatrix(*node_);
  if (!isNumeric()) return {};
  const Eigen::VectorXd all = node_->doubles();
  if (all.size() != size()) throwDamagedFile("an array does not match its stated size");
  return Eigen::Map<const Eigen::MatrixXd>(all.data(), side(0), size() / side(0));
}

MatFile::MatFile(const Path& path, const Job& job)
    : variables_(checkMatFile(path, job) == MatVersion::Hdf5 ? openMat73(path, job) : openMat5(path, job)) {}

}  // namespace sourcescope::formats
