#pragma once

#include <QComboBox>
#include <optional>

#include "core/base/units.h"

namespace sourcescope::ui {

/// Offers the usual bands by name, and takes any other as "low, high".
class BandBox : public QComboBox {
  Q_OBJECT

 public:
  /// With a title for `none`, it offers no band too.
  explicit BandBox(const QString& none = {});

  /// A UsageError if what was typed is no band.
  [[nodiscard]] std::optional<FrequencyBand> band() const;
  void display(const std::optional<FrequencyBand>& band);

 signals:
  void chosen();

 private:
  QString none_;
};

inline constexpr FrequencyBand kAlphaBand{8, 13};

}  // namespace sourcescope::ui
