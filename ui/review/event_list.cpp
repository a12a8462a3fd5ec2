#include "ui/review/event_list.h"

#include "core/base/text.h"
#include "core/io/table.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"
#include "ui/review/mark_colours.h"
#include "ui/review/trace_scale.h"

namespace sourcescope::ui {

namespace {

double onsetOfEntry(const EventList::Entry& entry) {
  return entry.event.onset;
}

}  // namespace

std::vector<Event> EventList::events(bool withFixed) const {
  std::vector<Event> list;
  for (const Entry& entry : entries_) {
    if (withFixed || !entry.fixed) list.push_back(entry.event);
  }
  return list;
}

void EventList::reset(const std::vector<Event>& events, double duration) {
  beginResetModel();
  duration_ = duration;
  entries_.clear();
  for (const Event& event : events) entries_.push_back({event, marksBreak(event)});
  std::ranges::stable_sort(entries_, {}, onsetOfEntry);
  endResetModel();
  emit changed();
}

void EventList::merge(const std::vector<Event>& events, bool fixed, double rate) {
  const std::vector<Event> fresh = eventsNotAmong(events, this->events(true), rate);
  if (fresh.empty()) return;
  beginResetModel();
  for (const Event& event : fresh) entries_.push_back({event, fixed});
  std::ranges::stable_sort(entries_, {}, onsetOfEntry);
  endResetModel();
  emit changed();
  if (!fixed) emit edited();
}

void EventList::replace(const std::vector<Event>& events) {
  beginResetModel();
  std::erase_if(entries_, [](const Entry& entry) { return !entry.fixed; });
  for (const Event& event : events) entries_.push_back({event});
  std::ranges::stable_sort(entries_, {}, onsetOfEntry);
  endResetModel();
  emit changed();
  emit edited();
}

void EventList::dropTriggers() {
  beginResetModel();
  std::erase_if(entries_, [](const Entry& entry) { return entry.fixed && !marksBreak(entry.event); });
  endResetModel();
  emit changed();
}

int EventList::rowAfter(double onset) const {
  return static_cast<int>(std::ranges::upper_bound(entries_, onset, {}, onsetOfEntry) - entries_.begin());
}

int EventList::add(Event event) {
  const int row = rowAfter(event.onset);
  beginInsertRows({}, row, row);
  entries_.insert(entries_.begin() + row, {std::move(event)});
  endInsertRows();
  emit changed();
  emit edited();
  return row;
}

void EventList::remove(std::vector<int> rows) {
  if (std::erase_if(rows, [&](int row) { return entries_.at(row).fixed; }) > 0)
    emit refused("Triggers and breaks are part of the recording, so they cannot be deleted.");
  if (rows.empty()) return;
  std::ranges::sort(rows, std::greater());
  for (const int row : rows) {
    beginRemoveRows({}, row, row);
    entries_.erase(entries_.begin() + row);
    endRemoveRows();
  }
  emit changed();
  emit edited();
}

void EventList::setClock(std::optional<double> clock) {
  if (std::exchange(clock_, clock) != clock && !entries_.empty())
    emit dataChanged(index(0, kOnset), index(rowCount() - 1, kOnset));
}

int EventList::rowCount(const QModelIndex& parent) const {
  return parent.isValid() ? 0 : static_cast<int>(entries_.size());
}

QVariant EventList::data(const QModelIndex& index, int role) const {
  const Entry& entry = entries_.at(index.row());
  const Event& event = entry.event;
  if (role == Qt::ForegroundRole && entry.fixed) return QColor(135, 138, 144);
  if (role == Qt::DecorationRole && index.column() == kLabel && isTypedMark(event)) return eventColour(event);
  if (role == Qt::ToolTipRole) {
    if (entry.fixed) return "Part of the recording";
    return index.column() == kLabel ? "<p>" + qs(event.label).toHtmlEscaped()
                                    : "Edited in seconds from the start";
  }
  if (role != Qt::DisplayRole && role != Qt::EditRole) return {};
  if (index.column() == kLabel) return qs(event.label);
  if (role == Qt::EditRole)
    return qs(formatNumber(index.column() == kOnset ? event.onset : event.duration, 12));
  if (index.column() == kOnset) return timeText(event.onset, clock_, 2);
  if (event.duration <= 0) return "";
  return event.duration < 1 ? shortNumber(std::round(1e4 * event.duration) / 10) + " ms"
                            : shortNumber(event.duration) + " s";
}

QVariant EventList::headerData(int section, Qt::Orientation orientation, int role) const {
  constexpr std::array kTitles{"Time", "Lasts", "Label"};
  return role == Qt::DisplayRole && orientation == Qt::Horizontal ? kTitles.at(section) : QVariant();
}

Qt::ItemFlags EventList::flags(const QModelIndex& index) const {
  const bool editable = index.isValid() && !entries_.at(index.row()).fixed;
  return QAbstractTableModel::flags(index).setFlag(Qt::ItemIsEditable, editable);
}

void EventList::moveOnset(int row, double onset) {
  const int target = rowAfter(onset);
  entries_[row].event.onset = onset;
  if (!beginMoveRows({}, row, row, {}, target)) return;
  const auto at = entries_.begin();
  if (target < row) {
    std::rotate(at + target, at + row, at + row + 1);
  } else {
    std::rotate(at + row, at + row + 1, at + target);
  }
  endMoveRows();
}

bool EventList::setData(const QModelIndex& index, const QVariant& value, int role) {
  if (role != Qt::EditRole || entries_.at(index.row()).fixed) return false;
  if (value == data(index, role)) return true;
  const std::string text = value.toString().trimmed().toStdString();
  const double seconds = text.empty() && index.column() == kDuration ? 0 : parseCellNumber(text).value_or(-1);
  if (index.column() == kLabel) {
    if (text.empty() || marksBreak({.label = text})) {
      emit refused("An annotation needs a label, and not one that stands for a break in the recording.");
      return false;
    }
    entries_[index.row()].event.label = text;
  } else if (seconds < 0 || seconds > duration_) {
    emit refused(
        qs(concat("\"", text, "\" is not a time. Give seconds from 0 to ", formatNumber(duration_, 8), ".")));
    return false;
  } else if (index.column() == kDuration) {
    entries_[index.row()].event.duration = seconds;
  } else {
    moveOnset(index.row(), seconds);
  }
  emit dataChanged(this->index(0, 0), this->index(rowCount() - 1, kLabel));
  emit changed();
  emit edited();
  return true;
}

}  // namespace sourcescope::ui
