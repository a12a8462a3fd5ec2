#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <vector>

#include "core/io/files.h"

// MATLAB's .mat files: versions 5 to 7 through matio, and version 7.3 through HDF5.
namespace sourcescope::formats {

class MatNode;

/// A value in a MatFile. One that is absent acts as an empty one. Version 7.3 is read as it is asked for, so
/// any function may throw an InputError or Cancelled.
class MatValue {
 public:
  explicit MatValue(std::shared_ptr<const MatNode> node = nullptr) : node_(std::move(node)) {}

  [[nodiscard]] bool isStruct() const;
  [[nodiscard]] bool isCell() const;
  [[nodiscard]] bool isText() const;
  /// An array of real numbers.
  [[nodiscard]] bool isNumeric() const;
  /// There, but of a class that is not read: a table, a string, an object or complex numbers.
  [[nodiscard]] bool isOpaque() const;
  /// The number of elements.
  [[nodiscard]] Eigen::Index size() const;
  /// 1 beyond the last dimension.
  [[nodiscard]] Eigen::Index side(size_t dimension) const;
  [[nodiscard]] std::vector<std::string> fieldNames() const;
  [[nodiscard]] MatValue field(const std::string& name, Eigen::Index element = 0) const;
  [[nodiscard]] MatValue cell(Eigen::Index element) const;
  /// The first element, if it is a finite number.
  [[nodiscard]] std::optional<double> number() const;
  /// Characters, or a number written out.
  [[nodiscard]] std::string text() const;
  /// The text of each cell, or each row of characters.
  [[nodiscard]] std::vector<std::string> texts() const;
  /// All the elements of a real array, in MATLAB's order.
  [[nodiscard]] Eigen::VectorXf numbers() const;
  /// The same in full precision, with any further dimensions as further columns.
  [[nodiscard]] Eigen::MatrixXd matrix() const;

 private:
  std::shared_ptr<const MatNode> node_;
};

class MatFile {
 public:
  MatFile(const Path& path, const Job& job);
  /// The variables, as the fields of one structure.
  [[nodiscard]] const MatValue& variables() const { return variables_; }
  [[nodiscard]] MatValue operator[](const std::string& name) const { return variables_.field(name); }

 private:
  MatValue variables_;
};

}  // namespace sourcescope::formats
