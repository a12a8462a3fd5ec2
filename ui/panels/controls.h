#pragma once

#include <QCheckBox>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QSplitter>
#include "core/analysis/option.h"
#include "ui/format.h"
#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// Makes controls that show a part of the work and change it. `name` is a control's object name.
class Controls {
 public:
  template <typename Value>
  using Get = std::function<Value(const Work&)>;
  template <typename Value>
  using Set = std::function<void(Work&, Value)>;

  struct Range {
    double lowest = 0;
    double highest = 100;
    int decimals = 0;
    double step = 1;
    QString unit;
  };

  explicit Controls(AnalysisModel& model) : model_(model) {}

  /// Runs `show` now, and whenever the work or the result changes while `owner` lives.
  void follow(QObject* owner, const std::function<void()>& show) const;

  [[nodiscard]] QComboBox* choice(const QString& name, const std::vector<Choice>& choices,
                                  const Get<int>& get, const Set<int>& set) const;
  [[nodiscard]] QDoubleSpinBox* number(const QString& name, const Range& range, const Get<double>& get,
                                       const Set<double>& set) const;
  [[nodiscard]] QCheckBox* check(const QString& name, const QString& text, const Get<bool>& get,
                                 const Set<bool>& set) const;
  /// A value typed as on the command line. Text that `set` refuses is reported and taken back.
  [[nodiscard]] QLineEdit* typed(const QString& name, const QString& placeholder, const Get<std::string>& get,
                                 const Set<const OptionValue&>& set) const;
  /// A button that chooses a file, and one that clears it.
  [[nodiscard]] QWidget* file(const QString& name, const QString& unset, const QString& filter,
                              const Get<std::string>& get, const Set<std::string>& set) const;

 private:
  AnalysisModel& model_;
};

/// Text from files and users is never taken for markup.
QLabel* plainLabel(const QString& name, const QString& text = {});
QComboBox* comboOf(const QString& name, const std::vector<Choice>& choices);
/// Replaces the items only if they differ.
void setItems(QComboBox& combo, const std::vector<Choice>& choices);
QFormLayout* compactForm(QWidget* owner);
QWidget* rowOf(std::initializer_list<QWidget*> widgets);
/// The widget at `stretched` takes the spare height.
QWidget* columnOf(std::initializer_list<QWidget*> widgets, int stretched);
/// Each part with its share of the room.
QSplitter* splitter(Qt::Orientation orientation, std::initializer_list<std::pair<QWidget*, int>> parts);
QWidget* scrolling(QWidget* content);
/// Adds a heading to `form` that unfolds the form which is returned.
QFormLayout* addFold(QFormLayout& form, const QString& title);
/// A disabled control says why in its tool tip.
void enableUnless(QWidget& widget, bool disabled, const QString& why);
/// "1, 2, 3", each times `factor`.
std::string listText(std::span<const double> values, double factor = 1);

}  // namespace sourcescope::ui
