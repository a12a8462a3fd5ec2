#pragma once

#include "core/io/common/mat_file.h"

// What the two ways to store a .mat file have in common. Only MatValue uses it.
namespace sourcescope::formats {

using SharedMatNode = std::shared_ptr<const MatNode>;

/// Each function is called only for the kind that it suits, and with an element that is in range.
class MatNode {
 public:
  enum class Kind { Numbers, Sparse, Text, Cell, Struct, Opaque };
  /// Compressed columns: those of column `c` are the entries from `starts[c]` to `starts[c + 1]`.
  struct Entries {
    Eigen::VectorXd starts;
    Eigen::VectorXd rows;
    Eigen::VectorXd values;
  };

  virtual ~MatNode() = default;
  [[nodiscard]] virtual std::vector<std::string> fieldNames() const = 0;
  /// Null if there is none.
  [[nodiscard]] virtual SharedMatNode field(const std::string& name, Eigen::Index element) const = 0;
  [[nodiscard]] virtual SharedMatNode cell(Eigen::Index element) const = 0;
  [[nodiscard]] virtual Eigen::VectorXf singles() const = 0;
  [[nodiscard]] virtual Eigen::VectorXd doubles() const = 0;
  [[nodiscard]] virtual Entries entries() const = 0;
  /// UTF-8, one for each row.
  [[nodiscard]] virtual std::vector<std::string> lines() const = 0;

  Kind kind = Kind::Opaque;
  std::vector<Eigen::Index> sides;
  Eigen::Index size = 0;
};

/// The rows of a matrix of characters that have `width` bytes each.
std::vector<std::string> matLines(std::string_view bytes, size_t width, size_t rows);

/// Each returns the variables as one structure.
SharedMatNode openMat5(const Path& path, const Job& job);
SharedMatNode openMat73(const Path& path, const Job& job);

}  // namespace sourcescope::formats
