#include <matio.h>

#include <map>
#include <mutex>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/mat_node.h"

namespace sourcescope::formats {
namespace mat5 {
namespace {

// matio reports damage only through its log, which belongs to the whole process.
std::mutex logMutex;
std::string firstError;

// Newer versions of matio give the message as const.
template <typename Letter>
void noteMessage(int level, Letter* message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL && firstError.empty()) firstError = trimmed(message);
}

template <typename Vector>
Vector converted(const void* data, matio_types type, Index count) {
  Vector values;
  const auto as = [&]<typename Stored>(Stored) {
    const auto* first = static_cast<const Stored*>(data);
    values.resize(count);
    for (Index i = 0; i < count; ++i) values.data()[i] = static_cast<typename Vector::Scalar>(first[i]);
    return std::move(values);
  };
  if (data == nullptr) return values;
  switch (type) {
    case MAT_T_DOUBLE:
      return as(double{});
    case MAT_T_SINGLE:
      return as(float{});
    case MAT_T_INT8:
      return as(std::int8_t{});
    case MAT_T_UINT8:
      return as(std::uint8_t{});
    case MAT_T_INT16:
      return as(std::int16_t{});
    case MAT_T_UINT16:
      return as(std::uint16_t{});
    case MAT_T_INT32:
      return as(std::int32_t{});
    case MAT_T_UINT32:
      return as(std::uint32_t{});
    case MAT_T_INT64:
      return as(std::int64_t{});
    case MAT_T_UINT64:
      return as(std::uint64_t{});
    default:
      return values;
  }
}

MatNode::Kind kindOf(const matvar_t& variable) {
  using enum MatNode::Kind;
  if (variable.isComplex != 0) return Opaque;
  switch (variable.class_type) {
    case MAT_C_CELL:
      return Cell;
    case MAT_C_STRUCT:
      return Struct;
    case MAT_C_CHAR:
      return Text;
    case MAT_C_SPARSE:
      return Sparse;
    default:
      return variable.class_type <= MAT_C_UINT64 && variable.class_type != MAT_C_OBJECT ? Numbers : Opaque;
  }
}

using Variable = std::shared_ptr<matvar_t>;

class Node : public MatNode {
 public:
  explicit Node(Variable variable) : variable_(std::move(variable)) {
    kind = kindOf(*variable_);
    if (variable_->dims == nullptr || variable_->data == nullptr || variable_->rank < 1) return;
    double count = 1;
    sides.assign(variable_->dims, variable_->dims + variable_->rank);
    for (const Index side : sides) count *= static_cast<double>(side);
    const double most = kind == Kind::Sparse ? 1e15 : static_cast<double>(variable_->nbytes);
    if (count > 0 && count <= most) size = static_cast<Index>(count);
  }

  [[nodiscard]] std::vector<std::string> fieldNames() const override {
    std::vector<std::string> names;
    char* const* stored = Mat_VarGetStructFieldnames(variable_.get());
    for (unsigned i = 0; stored != nullptr && i < Mat_VarGetNumberOfFields(variable_.get()); ++i) {
      if (stored[i] != nullptr) names.push_back(toUtf8(stored[i]));
    }
    return names;
  }
  [[nodiscard]] SharedMatNode field(const std::string& name, Index element) const override {
    return part(Mat_VarGetStructFieldByName(variable_.get(), name.c_str(), element));
  }
  [[nodiscard]] SharedMatNode cell(Index element) const override {
    return part(Mat_VarGetCell(variable_.get(), static_cast<int>(element)));
  }
  [[nodiscard]] Eigen::VectorXf singles() const override { return all<Eigen::VectorXf>(); }
  [[nodiscard]] Eigen::VectorXd doubles() const override { return all<Eigen::VectorXd>(); }
  [[nodiscard]] Entries entries() const override {
    const auto& sparse = *static_cast<const mat_sparse_t*>(variable_->data);
    Entries found;
    found.starts = converted<Eigen::VectorXd>(sparse.jc, MAT_T_UINT32, sparse.njc);
    found.rows = converted<Eigen::VectorXd>(sparse.ir, MAT_T_UINT32, sparse.nir);
    found.values = converted<Eigen::VectorXd>(sparse.data, variable_->data_type, sparse.ndata);
    return found;
  }
  [[nodiscard]] std::vector<std::string> lines() const override {
    const bool wide = variable_->data_type == MAT_T_UINT16 || variable_->data_type == MAT_T_UTF16;
    return matLines({static_cast<const char*>(variable_->data), variable_->nbytes}, wide ? 2 : 1,
                    sides.front());
  }

 private:
  [[nodiscard]] SharedMatNode part(matvar_t* inner) const {
    return inner == nullptr ? nullptr : std::make_shared<Node>(Variable(variable_, inner));
  }
  template <typename Vector>
  [[nodiscard]] Vector all() const {
    if (variable_->nbytes < size * Mat_SizeOf(variable_->data_type)) return {};
    return converted<Vector>(variable_->data, variable_->data_type, size);
  }

  Variable variable_;
};

class Root : public MatNode {
 public:
  Root() {
    kind = Kind::Struct;
    size = 1;
  }
  void add(const Variable& variable) {
    if (variable->name == nullptr || *variable->name == '\0') return;
    const std::string name = toUtf8(variable->name);
    if (variables_.emplace(name, std::make_shared<Node>(variable)).second) names_.push_back(name);
  }

  [[nodiscard]] std::vector<std::string> fieldNames() const override { return names_; }
  [[nodiscard]] SharedMatNode field(const std::string& name, Index /*element*/) const override {
    const auto found = variables_.find(name);
    return found == variables_.end() ? nullptr : found->second;
  }
  [[nodiscard]] SharedMatNode cell(Index /*element*/) const override { return nullptr; }
  [[nodiscard]] Eigen::VectorXf singles() const override { return {}; }
  [[nodiscard]] Eigen::VectorXd doubles() const override { return {}; }
  [[nodiscard]] Entries entries() const override { return {}; }
  [[nodiscard]] std::vector<std::string> lines() const override { return {}; }

 private:
  std::vector<std::string> names_;
  std::map<std::string, SharedMatNode> variables_;
};

}  // namespace
}  // namespace mat5

SharedMatNode openMat5(const Path& path, const Job& job) {
  const std::scoped_lock lock(mat5::logMutex);
  Mat_LogInitFunc("matio", mat5::noteMessage);
  mat5::firstError.clear();
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.string().c_str(), MAT_ACC_RDONLY),
                                                          &Mat_Close);
  if (!file) throwDamagedFile("it is truncated, or is no MATLAB file");
  auto root = std::make_shared<mat5::Root>();
  while (matvar_t* next = Mat_VarReadNext(file.get())) {
    root->add(mat5::Variable(next, [](matvar_t* done) { Mat_VarFree(done); }));
    job.throwIfStopped();
  }
  if (root->fieldNames().empty() && !mat5::firstError.empty())
    throwDamagedFile(concat("matio says \"", mat5::firstError, "\""));
  return root;
}

}  // namespace sourcescope::formats
