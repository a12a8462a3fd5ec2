#pragma once

#include <QFormLayout>
#include "core/base/option.h"

namespace sourcescope::ui {

/// What ties a control to the model that holds its value.
struct SettingLink {
  /// The present value as the command line writes it; empty when it is unset.
  std::function<std::string()> get;
  /// An empty text gives the default. A bad one is a UsageError.
  std::function<void(const std::string&)> set;
  /// Runs `show` now, and whenever the value may have changed while `owner` lives.
  std::function<void(QObject* owner, const std::function<void()>& show)> follow;
  std::function<void(const QString& message)> refuse;
};

/// The control that suits the setting's kind, with its range, unit and help. Its object name is the setting's
/// id.
QWidget* makeSettingControl(const Setting& setting, const SettingLink& link);
/// That control under the setting's title.
QWidget* addSettingRow(QFormLayout& form, const Setting& setting, const SettingLink& link);

/// For a logarithmic setting. Its object name is the setting's id and "Slider".
QWidget* makeSettingSlider(const Setting& setting, const SettingLink& link);

/// Makes controls for any of the options of one kind of settings.
template <typename Settings>
struct SettingForm {
  using Edit = std::function<void(Settings&)>;

  Options<Settings> options;
  std::function<Settings()> current;
  /// Must leave the model as it was if the edit throws.
  std::function<void(const Edit&)> change;
  decltype(SettingLink::follow) follow;
  decltype(SettingLink::refuse) refuse;

  /// `then` keeps other settings in step with this one.
  [[nodiscard]] SettingLink link(const Option<Settings>& option, const Edit& then = {}) const {
    const auto set = [option, then, edit = change](const std::string& text) {
      edit([&](Settings& settings) {
        option.reset(settings);
        if (!text.empty()) option.apply(settings, {option.about.id, text});
        if (then) then(settings);
      });
    };
    return {[option, now = current] { return join(option.texts(now()), ", "); }, set, follow, refuse};
  }
  [[nodiscard]] const Option<Settings>& option(std::string_view id) const {
    const Option<Settings>* found = findOption(options, id);
    if (found == nullptr) throw std::logic_error(concat("No setting is declared as ", id));
    return *found;
  }
  [[nodiscard]] QWidget* control(std::string_view id) const {
    return makeSettingControl(option(id).about, link(option(id)));
  }
  QWidget* addRow(QFormLayout& form, std::string_view id, const Edit& then = {}) const {
    return addSettingRow(form, option(id).about, link(option(id), then));
  }
  /// A row for each setting that is declared for `panel`.
  std::vector<QWidget*> addRows(QFormLayout& form, std::string_view panel) const {
    std::vector<QWidget*> controls;
    for (const Option<Settings>& one : options) {
      if (one.about.panel == panel) controls.push_back(addSettingRow(form, one.about, link(one)));
    }
    return controls;
  }
};

}  // namespace sourcescope::ui
