#include "core/io/fif/history.h"

#include <algorithm>

namespace sourcescope::fif {
namespace {

void copyBlock(TagStream& out, const Node& block, bool withDetails) {
  out.begin(block.id);
  for (const Tag& tag : block.tags) {
    const bool detail = tag.id == TagId::Date || tag.id == TagId::Experimenter || tag.type == Type::Id;
    if (withDetails || !detail) out.tag(tag.id, tag.type, std::string(tag.bytes));
  }
  for (const Node& child : block.children) copyBlock(out, child, withDetails);
  out.end(block.id);
}

// Its tags view `info`.
Node storedHistory(const Info& info) {
  return info.fifHistory.empty() ? Node{} : parse(info.fifHistory);
}

}  // namespace

bool hasCustomReference(const Node& info) {
  return info.intOr(TagId::CustomReference, info.intOr(TagId::OldCustomReference, 0)) != 0;
}

bool historyHasCustomReference(const Info& info) {
  return hasCustomReference(storedHistory(info));
}

void readHistory(const Node& root, const Node& info, Info& into) {
  for (const Node* sss : root.blocks(BlockId::SssInfo)) {
    const int kept = sss->intOr(TagId::SssFree, 0);
    if (kept > 0) into.sssRank = std::min(kept, into.sssRank.value_or(kept));
  }
  const auto histories = root.blocks(BlockId::History);
  if (histories.empty() && !hasCustomReference(info)) return;
  TagStream out;
  out.beginFile();
  if (hasCustomReference(info)) out.integer(TagId::CustomReference, kCustomReference);
  if (!histories.empty()) copyBlock(out, *histories.front(), true);
  out.endFile();
  into.fifHistory = out.take();
}

void writeHistory(TagStream& out, const Info& info) {
  const Node stored = storedHistory(info);
  const auto sss = stored.blocks(BlockId::SssInfo);
  const int rank = info.sssRank.value_or(0);
  const bool rankIsStored = rank == 0 || std::ranges::any_of(sss, [rank](const Node* block) {
                              return block->intOr(TagId::SssFree, 0) == rank;
                            });
  if (stored.children.empty() && rankIsStored) return;
  out.block(BlockId::History, [&] {
    if (!rankIsStored) {
      out.block(BlockId::HistoryRecord,
                [&] { out.block(BlockId::SssInfo, [&] { out.integer(TagId::SssFree, rank); }); });
    }
    for (const Node& history : stored.children) {
      for (const Node& record : history.children) copyBlock(out, record, info.startClock.has_value());
    }
  });
}

}  // namespace sourcescope::fif
