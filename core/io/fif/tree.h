#pragma once

#include <Eigen/Core>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/io/common/binary.h"
#include "core/io/fif/constants.h"

// A FIF file is a list of big-endian tags, grouped into nested blocks. Nodes and tags view the file's bytes,
// which must outlive them. Anything malformed is an InputError.
namespace sourcescope::fif {

[[noreturn]] void throwDamaged(std::string_view cause);

struct Tag {
  TagId id = TagId::Nop;
  Type type = Type::Void;
  std::string_view bytes;
  /// Where the content is in the file, which is all that a File keeps of a data buffer.
  Eigen::Index offset = 0;
  Eigen::Index size = 0;

  /// The `word`th four bytes.
  [[nodiscard]] int intAt(Eigen::Index word = 0) const;
  [[nodiscard]] double floatAt(Eigen::Index word) const;
  [[nodiscard]] Eigen::Vector3d vectorAt(Eigen::Index word) const;

  /// The number of values in an array of any numeric type.
  [[nodiscard]] Eigen::Index count() const;
  [[nodiscard]] formats::Encoding encoding() const;
  [[nodiscard]] Eigen::VectorXd numbers() const;
  [[nodiscard]] double number() const;
  /// A matrix's rows and columns, which match its values.
  [[nodiscard]] std::array<Eigen::Index, 2> shape() const;
  /// A matrix, or an array as one row.
  [[nodiscard]] Eigen::MatrixXd matrix() const;
  [[nodiscard]] std::string text() const;
  /// A list separated by colons.
  [[nodiscard]] std::vector<std::string> names() const;
};

struct Node {
  BlockId id = BlockId::Root;
  std::vector<Tag> tags;
  std::vector<Node> children;

  /// The first such tag directly in this block, or null.
  [[nodiscard]] const Tag* find(TagId wanted) const;
  [[nodiscard]] const Tag& require(TagId wanted, std::string_view what) const;
  [[nodiscard]] int intOr(TagId wanted, int fallback) const;
  [[nodiscard]] std::string textOr(TagId wanted, const std::string& fallback) const;
  /// Such blocks at any depth, in the file's order.
  [[nodiscard]] std::vector<const Node*> blocks(BlockId wanted) const;
};

Node parse(std::string_view file);

/// A file's tree without its continuous samples and epochs. A truncated file gives the tags that are whole.
class File {
 public:
  File(const Path& path, const Job& job);
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] const Node& root() const { return root_; }
  [[nodiscard]] const formats::SharedFile& input() const { return input_; }
  [[nodiscard]] bool truncated() const { return truncated_; }
  void requireWhole() const;

 private:
  formats::SharedFile input_;
  std::deque<std::string> contents_;
  bool truncated_ = false;
  Node root_;
};

}  // namespace sourcescope::fif
