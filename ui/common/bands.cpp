#include "ui/common/bands.h"

#include <QLineEdit>
#include <QRegularExpression>

#include "core/base/error.h"
#include "core/base/text.h"
#include "ui/common/format.h"

namespace sourcescope::ui {
namespace {

QString bandTitle(FrequencyBand band) {
  return qs(concat(band.low, "–", band.high, " Hz"));
}

}  // namespace

BandBox::BandBox(const QString& none) : none_(none) {
  setObjectName("band");
  setAccessibleName("Band");
  setToolTip("Choose a band, or type its ends in hertz, such as 8, 13.");
  setEditable(true);
  setInsertPolicy(QComboBox::NoInsert);
  setCompleter(nullptr);
  setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
  setMinimumContentsLength(7);
  if (!none.isEmpty()) addItem(none);
  const std::array<std::pair<const char*, FrequencyBand>, 5> usual{{{"Delta", {1, 4}},
                                                                    {"Theta", {4, 8}},
                                                                    {"Alpha, mu", kAlphaBand},
                                                                    {"Beta", {13, 30}},
                                                                    {"Gamma", {30, 45}}}};
  for (const auto& [name, band] : usual) addItem(bandTitle(band) + ": " + name);
  connect(this, &QComboBox::activated, this, &BandBox::chosen);
  connect(lineEdit(), &QLineEdit::editingFinished, this, [this] {
    if (!lineEdit()->isModified()) return;
    lineEdit()->setModified(false);
    emit chosen();
  });
}

std::optional<FrequencyBand> BandBox::band() const {
  const QString text = currentText().trimmed();
  if (!none_.isEmpty() && (text.isEmpty() || text == none_)) return std::nullopt;
  const auto match =
      QRegularExpression(R"(^(\d+\.?\d*)\s*(?:[,;–\s-]|to)\s*(\d+\.?\d*)\s*(Hz.*)?$)").match(text);
  const FrequencyBand typed{match.captured(1).toDouble(), match.captured(2).toDouble()};
  if (typed.low >= typed.high)
    throw UsageError("A band needs its lower and then its higher frequency in hertz, such as 8, 13.");
  return typed;
}

void BandBox::display(const std::optional<FrequencyBand>& band) {
  if (lineEdit()->isModified()) return;
  const QString title = band ? bandTitle(*band) : none_;
  const int named = findText(title, Qt::MatchStartsWith);
  const QSignalBlocker quiet(this);
  setCurrentIndex(named);
  setEditText(named < 0 ? title : itemText(named));
  lineEdit()->setCursorPosition(0);
}

}  // namespace sourcescope::ui
