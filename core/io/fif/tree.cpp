#include "core/io/fif/tree.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "core/error.h"
#include "core/text.h"

namespace sourcescope::fif {
namespace {

using Eigen::Index;

constexpr size_t kTagHeader = 16;
constexpr size_t kMaxDepth = 64;

template <typename Value>
Value bigEndian(const char* bytes) {
  std::array<char, sizeof(Value)> reversed{};
  std::reverse_copy(bytes, bytes + sizeof(Value), reversed.begin());
  return std::bit_cast<Value>(reversed);
}

template <typename Stored, typename Value>
void decodeAs(const Tag& tag, Value* values) {
  const size_t count = tag.bytes.size() / sizeof(Stored);
  for (size_t i = 0; i < count; ++i) {
    values[i] = static_cast<Value>(bigEndian<Stored>(tag.bytes.data() + i * sizeof(Stored)));
  }
}

template <typename Value>
void decodeAny(const Tag& tag, Value* values) {
  switch (tag.type) {
    case Type::Int:
      return decodeAs<std::int32_t>(tag, values);
    case Type::Float:
      return decodeAs<float>(tag, values);
    case Type::Double:
      return decodeAs<double>(tag, values);
    default:
      return decodeAs<std::int16_t>(tag, values);
  }
}

[[noreturn]] void throwTruncated(size_t size) {
  throw InputError(concat("The file is truncated: it ends after ", size,
                          " bytes, in the middle of its content. Copy or export it again."));
}

}  // namespace

void throwDamaged(std::string_view cause) {
  throw InputError(concat("The FIF file is damaged: ", cause, ". Copy or export it again."));
}

int Tag::intAt(Index word) const {
  if (word < 0 || 4 * word + 4 > std::ssize(bytes)) {
    throwDamaged(concat("tag ", static_cast<int>(id), " is too short"));
  }
  return bigEndian<std::int32_t>(bytes.data() + 4 * word);
}

double Tag::floatAt(Index word) const {
  return std::bit_cast<float>(intAt(word));
}

Eigen::Vector3d Tag::vectorAt(Index word) const {
  return {floatAt(word), floatAt(word + 1), floatAt(word + 2)};
}

Index Tag::count() const {
  switch (type) {
    case Type::Short:
    case Type::PackedShort:
      return std::ssize(bytes) / 2;
    case Type::Int:
    case Type::Float:
      return std::ssize(bytes) / 4;
    case Type::Double:
      return std::ssize(bytes) / 8;
    default:
      throw InputError(concat("Tag ", static_cast<int>(id), " has FIF data type ", static_cast<int>(type),
                              ", which is not supported. Export the data as real numbers."));
  }
}

void Tag::decode(float* values) const {
  if (count() > 0) decodeAny(*this, values);
}

Eigen::VectorXd Tag::numbers() const {
  Eigen::VectorXd values(count());
  decodeAny(*this, values.data());
  return values;
}

double Tag::number() const {
  if (count() < 1) throwDamaged(concat("tag ", static_cast<int>(id), " is empty"));
  return numbers()[0];
}

Eigen::MatrixXd Tag::matrix() const {
  if (type != Type::IntMatrix && type != Type::FloatMatrix && type != Type::DoubleMatrix)
    return numbers().transpose();
  // The values come row by row, followed by the columns, the rows and the number of dimensions.
  const Index words = std::ssize(bytes) / 4;
  const Index columns = intAt(words - 3);
  const Index rows = intAt(words - 2);
  const Tag values{id, Type{static_cast<int>(type) & 0xFFFF}, bytes.substr(0, 4 * (words - 3))};
  if (intAt(words - 1) != 2 || rows < 0 || columns < 0 || rows * columns != values.count()) {
    throwDamaged(concat("the matrix in tag ", static_cast<int>(id), " does not match its size"));
  }
  return values.numbers().reshaped(columns, rows).transpose();
}

std::string Tag::text() const {
  return toUtf8(bytes.substr(0, bytes.find('\0')));
}

std::vector<std::string> Tag::names() const {
  constexpr std::string_view kEscapedColon = "{COLON}";
  std::vector<std::string> list = split(text(), ':');
  for (std::string& name : list) {
    for (size_t at = name.find(kEscapedColon); at != std::string::npos; at = name.find(kEscapedColon)) {
      name.replace(at, kEscapedColon.size(), ":");
    }
  }
  return list;
}

const Tag* Node::find(TagId wanted) const {
  const auto found = std::ranges::find(tags, wanted, &Tag::id);
  return found == tags.end() ? nullptr : &*found;
}

const Tag& Node::require(TagId wanted, std::string_view what) const {
  const Tag* tag = find(wanted);
  if (tag == nullptr) throwDamaged(concat("it lacks ", what));
  return *tag;
}

int Node::intOr(TagId wanted, int fallback) const {
  const Tag* tag = find(wanted);
  return tag != nullptr ? tag->intAt() : fallback;
}

std::string Node::textOr(TagId wanted, const std::string& fallback) const {
  const Tag* tag = find(wanted);
  return tag != nullptr ? tag->text() : fallback;
}

std::vector<const Node*> Node::blocks(BlockId wanted) const {
  std::vector<const Node*> found;
  for (const Node& child : children) {
    if (child.id == wanted) found.push_back(&child);
    std::ranges::copy(child.blocks(wanted), std::back_inserter(found));
  }
  return found;
}

Node parse(std::string_view file) {
  if (!file.starts_with(std::string_view("\0\0\0\x64\0\0\0\x1f", 8))) {
    throw InputError("This is not a FIF file. Sourcescope reads .fif and .fif.gz; convert the data to FIF.");
  }
  std::vector<Node> open(1);
  for (size_t position = 0; position != file.size();) {
    if (position + kTagHeader > file.size()) throwTruncated(file.size());
    const Tag header{.bytes = file.substr(position, kTagHeader)};
    const int size = header.intAt(2);
    const int next = header.intAt(3);
    if (size < 0) throwDamaged("a tag has a negative size");
    const size_t end = position + kTagHeader + size;
    if (end > file.size()) throwTruncated(file.size());
    const Tag tag{TagId{header.intAt(0)}, Type{header.intAt(1)}, file.substr(position + kTagHeader, size)};

    if (tag.id == TagId::BlockStart) {
      if (open.size() > kMaxDepth) throwDamaged("its blocks are nested too deeply");
      open.push_back({.id = BlockId{tag.intAt()}});
    } else if (tag.id == TagId::BlockEnd) {
      if (open.size() == 1) throwDamaged("a block ends that never began");
      Node finished = std::move(open.back());
      open.pop_back();
      open.back().children.push_back(std::move(finished));
    } else {
      open.back().tags.push_back(tag);
    }
    if (next < 0) break;
    if (next > 0 && static_cast<size_t>(next) < end) throwDamaged("its tags point backwards");
    position = next > 0 ? next : end;
  }
  if (open.size() > 1) throwTruncated(file.size());
  return std::move(open.front());
}

}  // namespace sourcescope::fif
