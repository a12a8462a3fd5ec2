#include "core/io/npy.h"

#include <bit>

#include "core/text.h"

namespace sourcescope {
namespace {

static_assert(std::endian::native == std::endian::little);

void saveNpy(const Path& path, const std::string& shape, const double* values, Eigen::Index count) {
  constexpr size_t kPreamble = 10;
  constexpr size_t kAlignment = 64;
  std::string header = concat("{'descr': '<f8', 'fortran_order': False, 'shape': (", shape, "), }");
  header.append(kAlignment - 1 - (kPreamble + header.size()) % kAlignment, ' ').push_back('\n');
  std::string content("\x93NUMPY\x01\x00", 8);
  content += static_cast<char>(header.size() % 256);
  content += static_cast<char>(header.size() / 256);
  content += header;
  content.append(reinterpret_cast<const char*>(values), count * sizeof(double));
  writeFile(path, content);
}

}  // namespace

void saveNpyMatrix(const Path& path, const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd rowMajor = matrix.transpose();
  saveNpy(path, concat(matrix.rows(), ", ", matrix.cols()), rowMajor.data(), rowMajor.size());
}

void saveNpyVector(const Path& path, const Eigen::VectorXd& vector) {
  saveNpy(path, concat(vector.size(), ","), vector.data(), vector.size());
}

}  // namespace sourcescope
