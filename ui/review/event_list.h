#pragma once

#include <QAbstractTableModel>

#include "core/data/recording.h"

namespace sourcescope::ui {

/// A recording's events in order of time, as a table that can be edited.
class EventList : public QAbstractTableModel {
  Q_OBJECT

 public:
  enum Column { kOnset, kDuration, kLabel, kColumns };

  /// Breaks and triggers are facts of the samples: they are listed, but neither edited nor saved.
  struct Entry {
    Event event;
    bool fixed = false;
  };

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] std::vector<Event> events(bool withFixed) const;

  /// `duration` bounds the onsets that can be typed.
  void reset(const std::vector<Event>& events, double duration);
  /// Without those that are listed already.
  void merge(const std::vector<Event>& events, bool fixed, double rate);
  /// Replaces all but the fixed ones.
  void replace(const std::vector<Event>& events);
  void dropTriggers();
  /// Returns its row.
  int add(Event event);
  void remove(std::vector<int> rows);
  void setClock(std::optional<double> clock);

  [[nodiscard]] int rowCount(const QModelIndex& parent = {}) const override;
  [[nodiscard]] int columnCount(const QModelIndex& /*parent*/ = {}) const override { return kColumns; }
  [[nodiscard]] QVariant data(const QModelIndex& index, int role) const override;
  [[nodiscard]] QVariant headerData(int section, Qt::Orientation orientation, int role) const override;
  [[nodiscard]] Qt::ItemFlags flags(const QModelIndex& index) const override;
  bool setData(const QModelIndex& index, const QVariant& value, int role) override;

 signals:
  /// After any change.
  void changed();
  /// After a change that should be saved.
  void edited();
  void refused(const QString& message);

 private:
  [[nodiscard]] int rowAfter(double onset) const;
  void moveOnset(int row, double onset);

  std::vector<Entry> entries_;
  double duration_ = 0;
  std::optional<double> clock_;
};

}  // namespace sourcescope::ui
