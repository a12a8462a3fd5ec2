#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>
#include "core/base/error.h"

namespace sourcescope {

struct Choice {
  std::string id;
  std::string title;
};

/// What is known of a setting, whatever holds its value. Its flag, its key in a session, its control, its
/// undo label and its row in the report all follow from this.
struct Setting {
  enum class Kind { Choice, Integer, Number, Logarithmic, Switch, Text, File };

  std::string id;  ///< The flag without its dashes, and the key in a session.
  std::string title;
  std::string help;
  Kind kind = Kind::Choice;
  std::string initial;  ///< The default as text; empty when the setting starts unset.
  double lowest = 0;
  double highest = 0;
  std::string unit;
  /// For a number or a file, the words that may stand in its place. For a switch, off and then on.
  std::vector<Choice> choices;
  bool advanced = false;
  std::string placeholder;          ///< How a value is written, such as "X,Y,Z".
  std::string unset;                ///< What happens without a value, such as "fitted".
  std::string panel;                ///< The form of the window that makes a control for it.
  double step = 1;                  ///< Of that control's arrows.
  std::string fileFilter;           ///< Such as "Transforms (*.fif)".
  std::vector<std::string> rivals;  ///< Settings that cannot be given together with it.
  bool repeats = false;
  bool takesFolder = false;   ///< A folder may stand in place of a file.
  bool bare = false;          ///< A switch whose flag takes no value.
  bool personal = false;      ///< It was chosen for one subject, and may not suit the next.
  bool alwaysStored = false;  ///< A session holds it even at its default.

  /// Throws UsageError unless `value` is one of the choices or a number in range.
  void validate(const std::string& value) const;
  [[nodiscard]] bool isNumber() const {
    return kind == Kind::Integer || kind == Kind::Number || kind == Kind::Logarithmic;
  }
  [[nodiscard]] bool isChoice(std::string_view value) const;
  [[nodiscard]] bool namesFile(std::string_view value) const {
    return kind == Kind::File && !value.empty() && !isChoice(value);
  }
};

using ParameterValues = std::map<std::string, std::string>;

/// Checked values for all of a method's parameters.
class Parameters {
 public:
  /// Values that are not among `declared` are left out; missing ones take their initial value.
  Parameters(const std::vector<Setting>& declared, const ParameterValues& given);

  [[nodiscard]] const std::string& text(const std::string& id) const { return values_.at(id); }
  /// Nothing when the value is a rule.
  [[nodiscard]] std::optional<double> number(const std::string& id) const;
  /// For a parameter without rules.
  [[nodiscard]] double value(const std::string& id) const { return number(id).value_or(0); }
  [[nodiscard]] int integer(const std::string& id) const { return static_cast<int>(value(id)); }
  /// Whether the method has the parameter and it has this value.
  [[nodiscard]] bool is(const std::string& id, std::string_view choice) const;
  [[nodiscard]] const ParameterValues& all() const { return values_; }

 private:
  ParameterValues values_;
};

}  // namespace sourcescope
