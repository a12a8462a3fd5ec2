// Debian keeps each build of HDF5 in a folder of its own.
#if __has_include(<hdf5/serial/hdf5.h>)
#include <hdf5/serial/hdf5.h>
#else
#include <hdf5.h>
#endif

#include <map>
#include <mutex>

#include "core/io/common/binary.h"
#include "core/io/common/mat_node.h"
#include "core/platform/memory.h"

// matio searches the whole file for the name of each cell and each element of a structure, which takes time
// quadratic in their number. Here a value is opened only when it is asked for, and never named.
namespace sourcescope::formats {
namespace mat73 {
namespace {

// Not every build of HDF5 may be used by several threads, and it prints its errors unless told otherwise.
class Turn {
 public:
  Turn() : lock_(mutex()) { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

 private:
  static std::recursive_mutex& mutex() {
    static std::recursive_mutex one;
    return one;
  }
  std::scoped_lock<std::recursive_mutex> lock_;
};

void require(bool sound) {
  if (!sound) throwDamagedFile("it is truncated, or a variable in it cannot be read");
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) { require(id >= 0); }
  ~Handle() {
    const Turn turn;
    H5Idec_ref(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  [[nodiscard]] hid_t id() const { return id_; }

 private:
  hid_t id_;
};

struct File {
  File(hid_t id, Job owner) : handle(id), job(std::move(owner)) {}

  // Many cells may refer to one array, so all that is read counts.
  void charge(double bytes) {
    if ((taken += bytes) < checked) return;
    requireMemory(3 * taken, "The data set", "Save a part of it.");
    checked = 1.1 * taken;
  }

  Handle handle;
  Job job;
  double taken = 0;
  double checked = 1e7;
};

bool has(hid_t object, const char* attribute) {
  return H5Aexists(object, attribute) > 0;
}

// Empty if there is none.
std::string classOf(hid_t object) {
  if (!has(object, "MATLAB_class")) return {};
  const Handle attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute.id()));
  const Handle space(H5Aget_space(attribute.id()));
  std::array<char, 256> name{};
  if (H5Tget_class(type.id()) != H5T_STRING || H5Tis_variable_str(type.id()) != 0 ||
      H5Tget_size(type.id()) >= name.size() || H5Sget_simple_extent_npoints(space.id()) != 1)
    return "unknown";
  require(H5Aread(attribute.id(), type.id(), name.data()) >= 0);
  return name.data();
}

Index countIn(hid_t object, const char* name) {
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Handle space(H5Aget_space(attribute.id()));
  int count = 0;
  require(H5Sget_simple_extent_npoints(space.id()) == 1 &&
          H5Aread(attribute.id(), H5T_NATIVE_INT, &count) >= 0);
  return std::max(0, count);
}

class Node : public MatNode {
 public:
  // The caller has the turn.
  Node(std::shared_ptr<File> file, hid_t id) : file_(std::move(file)), object_(id), class_(classOf(id)) {
    file_->job.throwIfStopped();
    if (H5Iget_type(id) == H5I_DATASET) {
      describeArray();
    } else if (has(id, "MATLAB_sparse")) {
      const auto starts = member("jc");
      require(starts && starts->size > 0 && starts->size < 1'000'000'000);
      kind = Kind::Sparse;
      sides = {countIn(id, "MATLAB_sparse"), starts->size - 1};
      size = sides[0] * sides[1];
    } else if (class_.empty() || class_ == "struct") {
      kind = Kind::Struct;
      size = 1;
    }
  }

  // An array of structures has, for each field, an array of references without a class.
  static SharedMatNode completed(const std::shared_ptr<Node>& node) {
    if (!node || node->kind != Kind::Struct || node->size == 0) return node;
    const auto first = node->member(node->nameAt(0));
    if (first && first->kind == Kind::Cell && first->class_.empty()) {
      node->isArray_ = true;
      node->sides = first->sides;
      node->size = first->size;
    }
    return node;
  }

  [[nodiscard]] std::vector<std::string> fieldNames() const override {
    const Turn turn;
    std::vector<std::string> names;
    const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) {
      if (*name != '#') static_cast<std::vector<std::string>*>(list)->emplace_back(name);
      return herr_t{0};
    };
    require(H5Literate(object_.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names) >= 0);
    return names;
  }
  [[nodiscard]] SharedMatNode field(const std::string& name, Index element) const override {
    const Turn turn;
    if (!isArray_) return completed(member(name));
    if (!columns_.contains(name)) columns_[name] = member(name);
    const auto& column = columns_[name];
    return column && column->kind == Kind::Cell && element < column->size ? column->cell(element) : nullptr;
  }
  [[nodiscard]] SharedMatNode cell(Index element) const override {
    const Turn turn;
    if (references_.empty()) references_ = read<std::vector<hobj_ref_t>>(H5T_STD_REF_OBJ);
    const hid_t id = H5Rdereference2(object_.id(), H5P_DEFAULT, H5R_OBJECT, &references_.at(element));
    return completed(std::make_shared<Node>(file_, id));
  }
  [[nodiscard]] Eigen::VectorXf singles() const override {
    const Turn turn;
    return read<Eigen::VectorXf>(H5T_NATIVE_FLOAT);
  }
  [[nodiscard]] Eigen::VectorXd doubles() const override {
    const Turn turn;
    return read<Eigen::VectorXd>(H5T_NATIVE_DOUBLE);
  }
  [[nodiscard]] Entries entries() const override {
    const Turn turn;
    Entries found;
    found.starts = MatValue(member("jc")).matrix().reshaped();
    found.rows = MatValue(member("ir")).matrix().reshaped();
    found.values = MatValue(member("data")).matrix().reshaped();
    return found;
  }
  [[nodiscard]] std::vector<std::string> lines() const override {
    const Turn turn;
    const auto letters = read<std::vector<std::uint16_t>>(H5T_STD_U16LE);
    return matLines({reinterpret_cast<const char*>(letters.data()), 2 * letters.size()}, 2, sides.front());
  }

 private:
  void describeArray() {
    const hid_t id = object_.id();
    const Handle type(H5Dget_type(id));
    const H5T_class_t stored = H5Tget_class(type.id());
    const bool numeric = stored == H5T_INTEGER || stored == H5T_FLOAT;
    if (has(id, "MATLAB_empty") && countIn(id, "MATLAB_empty") != 0) {
      kind = class_ == "char" ? Kind::Text : Kind::Numbers;
      return;
    }
    if (stored == H5T_REFERENCE && H5Tequal(type.id(), H5T_STD_REF_OBJ) > 0) {
      kind = Kind::Cell;
    } else if (numeric && !has(id, "MATLAB_object_decode")) {
      kind = class_ == "char" ? Kind::Text : Kind::Numbers;
    } else {
      return;
    }
    // Its values must be in this file.
    const Handle creation(H5Dget_create_plist(id));
    require(H5Pget_external_count(creation.id()) == 0 && H5Pget_layout(creation.id()) != H5D_VIRTUAL);
    const Handle space(H5Dget_space(id));
    std::array<hsize_t, H5S_MAX_RANK> stated{};
    const int rank = H5Sget_simple_extent_dims(space.id(), stated.data(), nullptr);
    require(rank >= 0);
    double count = H5Sget_simple_extent_type(space.id()) == H5S_NULL ? 0 : 1;
    for (int i = rank - 1; i >= 0; --i) {
      count *= static_cast<double>(stated.at(i));
      sides.push_back(static_cast<Index>(stated.at(i)));
    }
    if (rank == 0) sides.push_back(1);
    // Deflate packs no better than 1032 to 1.
    hsize_t fileBytes = 0;
    require(H5Fget_filesize(file_->handle.id(), &fileBytes) >= 0 &&
            count <= 1032 * static_cast<double>(fileBytes));
    size = static_cast<Index>(count);
    if (H5Pget_layout(creation.id()) == H5D_CHUNKED && H5Pget_chunk(creation.id(), rank, stated.data()) > 0)
      chunkLength_ = std::max<hsize_t>(1, stated[0]);
  }

  // In slabs of whole chunks, so that a long array can be cancelled.
  template <typename Vector>
  [[nodiscard]] Vector read(hid_t type) const {
    constexpr hsize_t kSlab = 1 << 22;
    file_->charge(static_cast<double>(size) * sizeof(typename Vector::value_type));
    Vector values(size);
    if (static_cast<hsize_t>(size) <= kSlab) {
      require(H5Dread(object_.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) >= 0);
      return values;
    }
    std::vector<hsize_t> count(sides.rbegin(), sides.rend());
    std::vector<hsize_t> start(count.size());
    const hsize_t length = count[0];
    const hsize_t across = size / length;
    const hsize_t step = (kSlab / across / chunkLength_ + 1) * chunkLength_;
    const Handle stored(H5Dget_space(object_.id()));
    for (; start[0] < length; start[0] += step) {
      file_->job.report("Reading", static_cast<double>(start[0]) / static_cast<double>(length));
      count[0] = std::min(step, length - start[0]);
      const Handle slab(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
      require(H5Sselect_hyperslab(stored.id(), H5S_SELECT_SET, start.data(), nullptr, count.data(),
                                  nullptr) >= 0);
      require(H5Dread(object_.id(), type, slab.id(), stored.id(), H5P_DEFAULT,
                      values.data() + start[0] * across) >= 0);
    }
    return values;
  }

  [[nodiscard]] std::string nameAt(hsize_t index) const {
    std::array<char, 256> name{};
    H5Lget_name_by_idx(object_.id(), ".", H5_INDEX_NAME, H5_ITER_INC, index, name.data(), name.size(),
                       H5P_DEFAULT);
    return name.data();
  }

  // A link of another kind could lead into another file.
  [[nodiscard]] std::shared_ptr<Node> member(const std::string& name) const {
    H5L_info_t link{};
    if (name.empty() || name.find('/') != std::string::npos ||
        H5Lexists(object_.id(), name.c_str(), H5P_DEFAULT) <= 0)
      return nullptr;
    require(H5Lget_info(object_.id(), name.c_str(), &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD);
    const hid_t id = H5Oopen(object_.id(), name.c_str(), H5P_DEFAULT);
    // A group's constructor opens its "jc", which therefore must be no group.
    if (name == "jc" && id >= 0 && H5Iget_type(id) != H5I_DATASET) {
      H5Oclose(id);
      return nullptr;
    }
    return std::make_shared<Node>(file_, id);
  }

  std::shared_ptr<File> file_;
  Handle object_;
  std::string class_;
  bool isArray_ = false;
  hsize_t chunkLength_ = 1;
  mutable std::vector<hobj_ref_t> references_;
  mutable std::map<std::string, std::shared_ptr<Node>> columns_;
};

}  // namespace
}  // namespace mat73

SharedMatNode openMat73(const Path& path, const Job& job) {
  const mat73::Turn turn;
  const mat73::Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Locks fail on many network drives, and nothing is written.
  H5Pset_file_locking(access.id(), false, true);
  const auto file =
      std::make_shared<mat73::File>(H5Fopen(path.string().c_str(), H5F_ACC_RDONLY, access.id()), job);
  return std::make_shared<mat73::Node>(file, H5Gopen2(file->handle.id(), "/", H5P_DEFAULT));
}

}  // namespace sourcescope::formats
