#include "core/io/fif/tree.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <set>

#include "core/base/error.h"
#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/fif/strings.h"
#include "core/platform/memory.h"

namespace sourcescope::fif {
namespace {

using Eigen::Index;

constexpr Index kTagHeader = 16;
constexpr Index kScaleBytes = 8;

[[noreturn]] void throwTruncated(size_t size) {
  throw InputError(concat("The file is truncated: it ends after ", size,
                          " bytes, in the middle of its content. Copy or export it again."));
}

// The values come row by row, followed by the columns, the rows and the number of dimensions.
Tag valuesOfMatrix(const Tag& tag) {
  return {tag.id, Type{static_cast<int>(tag.type) & 0xFFFF},
          tag.bytes.substr(0, 4 * (tag.bytes.size() / 4 - 3))};
}

template <typename FetchHeader, typename FetchContent>
Node buildTree(Index fileSize, FetchHeader fetchHeader, FetchContent fetchContent, bool& truncated) {
  if (fileSize < 8 || fetchHeader(0, 8) != std::string_view("\0\0\0\x64\0\0\0\x1f", 8)) {
    throw InputError("This is not a FIF file: it does not begin as they do. Export it again.");
  }
  std::vector<Node> open(1);
  const auto closeBlock = [&] {
    Node finished = std::move(open.back());
    open.pop_back();
    open.back().children.push_back(std::move(finished));
  };
  // A tag that was added later may point back. Tags never overlap, so together they fit in the file.
  std::set<int> jumps;
  Index visited = 0;
  for (Index position = 0; position != fileSize;) {
    truncated = position + kTagHeader > fileSize;
    if (truncated) break;
    const auto headerBytes = fetchHeader(position, kTagHeader);
    const Tag header{.bytes = headerBytes};
    Tag tag{TagId{header.intAt(0)}, Type{header.intAt(1)}, {}, position + kTagHeader, header.intAt(2)};
    const int next = header.intAt(3);
    if (tag.size < 0) throwDamaged("a tag has a negative size");
    const Index end = tag.offset + tag.size;
    truncated = end > fileSize;
    if (truncated) break;
    visited += kTagHeader + tag.size;
    if (visited > fileSize) throwDamaged("its tags form a loop");
    tag.bytes = fetchContent(tag.offset, tag.size, tag.id);

    if (tag.id == TagId::BlockStart) {
      if (std::ssize(open) > limits::kNesting.most) throwDamaged("its blocks are nested too deeply");
      open.push_back({.id = BlockId{tag.intAt()}});
    } else if (tag.id == TagId::BlockEnd) {
      if (open.size() == 1) throwDamaged("a block ends that never began");
      closeBlock();
    } else {
      open.back().tags.push_back(tag);
    }
    if (next < 0) break;
    if (next > 0 && !jumps.insert(next).second) throwDamaged("its tags form a loop");
    position = next > 0 ? next : end;
  }
  truncated = truncated || open.size() > 1;
  while (open.size() > 1) closeBlock();
  return std::move(open.front());
}

}  // namespace

void throwDamaged(std::string_view cause) {
  throw InputError(concat("The FIF file is damaged: ", cause, ". Copy or export it again."));
}

int Tag::intAt(Index word) const {
  if (word < 0 || 4 * word + 4 > std::ssize(bytes)) {
    throwDamaged(concat("tag ", static_cast<int>(id), " is too short"));
  }
  return formats::fromBytes<std::int32_t>(bytes.data() + 4 * word, std::endian::big);
}

double Tag::floatAt(Index word) const {
  return std::bit_cast<float>(intAt(word));
}

Eigen::Vector3d Tag::vectorAt(Index word) const {
  return {floatAt(word), floatAt(word + 1), floatAt(word + 2)};
}

formats::Encoding Tag::encoding() const {
  switch (type) {
    case Type::Short:
    case Type::PackedShort:
      return {formats::Number::Int16, std::endian::big};
    case Type::Int:
      return {formats::Number::Int32, std::endian::big};
    case Type::UnsignedShort:
      return {formats::Number::Uint16, std::endian::big};
    case Type::UnsignedInt:
      return {formats::Number::Uint32, std::endian::big};
    case Type::Float:
      return {formats::Number::Float32, std::endian::big};
    case Type::Double:
      return {formats::Number::Float64, std::endian::big};
    default:
      throw InputError(concat("Tag ", static_cast<int>(id), " has FIF data type ", static_cast<int>(type),
                              ", which is not supported. Export the data as real numbers."));
  }
}

Index Tag::count() const {
  if (type == Type::ScaledShort) return std::max<Index>(0, std::ssize(bytes) - kScaleBytes) / 2;
  return std::ssize(bytes) / encoding().width();
}

Eigen::VectorXd Tag::numbers() const {
  if (type == Type::ScaledShort) {
    const double shift = floatAt(0);
    const double scale = floatAt(1);
    return Tag{id, Type::Short, bytes.substr(kScaleBytes)}.numbers().array() * scale + shift;
  }
  Eigen::VectorXd values(count());
  encoding().decode(bytes, values.data());
  return values;
}

double Tag::number() const {
  if (count() < 1) throwDamaged(concat("tag ", static_cast<int>(id), " is empty"));
  return numbers()[0];
}

std::array<Index, 2> Tag::shape() const {
  const Index words = std::ssize(bytes) / 4;
  const Index columns = intAt(words - 3);
  const Index rows = intAt(words - 2);
  const Tag values = valuesOfMatrix(*this);
  // Without values, the sizes are bounded by nothing in the file.
  const bool hollow = values.count() == 0 && std::max(rows, columns) > limits::kChannels.most;
  if (intAt(words - 1) != 2 || hollow || rows < 0 || columns < 0 || rows * columns != values.count()) {
    throwDamaged(concat("the matrix in tag ", static_cast<int>(id), " does not match its size"));
  }
  return {rows, columns};
}

Eigen::MatrixXd Tag::matrix() const {
  if (type != Type::IntMatrix && type != Type::FloatMatrix && type != Type::DoubleMatrix)
    return numbers().transpose();
  const auto [rows, columns] = shape();
  return valuesOfMatrix(*this).numbers().reshaped(columns, rows).transpose();
}

std::string Tag::text() const {
  return decodeString(bytes.substr(0, bytes.find('\0')));
}

std::vector<std::string> Tag::names() const {
  constexpr std::string_view kEscapedColon = "{COLON}";
  std::vector<std::string> list = split(text(), ':');
  for (std::string& name : list) name = replaceAll(name, kEscapedColon, ":");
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
  bool truncated = false;
  const auto fetch = [&](Index offset, Index count, auto...) { return file.substr(offset, count); };
  Node root = buildTree(std::ssize(file), fetch, fetch, truncated);
  if (truncated) throwTruncated(file.size());
  return root;
}

File::File(const Path& path, const Job& job) : input_(std::make_shared<formats::InputFile>(path, true, job)) {
  bool inEpochs = false;
  root_ = buildTree(
      input_->size(), [&](Index offset, Index count) { return input_->read(offset, count); },
      [&](Index offset, Index count, TagId id) -> std::string_view {
        job.throwIfStopped();
        if (id == TagId::DataBuffer) return {};
        // Nothing uses these, and they can be most of a forward solution.
        if (id == TagId::SpaceDistances || id == TagId::SpaceInterpolator || id == TagId::GainGradient)
          return {};
        if (id == TagId::Gain)
          requireMemory(3.0 * static_cast<double>(count), "The forward solution", "Use fewer points.");
        // Of the epochs, only the four numbers that end them and give their shape.
        constexpr Index kShapeBytes = 16;
        if (id == TagId::Epoch && inEpochs && count >= kShapeBytes)
          return contents_.emplace_back(input_->read(offset + count - kShapeBytes, kShapeBytes));
        if (id == TagId::Epoch)
          requireMemory(6.0 * static_cast<double>(count), "The data", "Save fewer averages.");
        const std::string& content = contents_.emplace_back(input_->read(offset, count));
        if (id == TagId::BlockStart || id == TagId::BlockEnd) {
          if (count >= 4 && BlockId{Tag{.bytes = content}.intAt()} == BlockId::Epochs)
            inEpochs = id == TagId::BlockStart;
        }
        return content;
      },
      truncated_);
}

void File::requireWhole() const {
  if (truncated_) throwTruncated(input_->size());
}

}  // namespace sourcescope::fif
