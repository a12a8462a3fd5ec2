#include "ui/group/group_controls.h"

#include <QComboBox>
#include <QFormLayout>
#include <QPushButton>

#include "core/cohort/subject_recipe.h"
#include "core/cohort/subject_table.h"
#include "core/inverse/method.h"
#include "core/io/table.h"
#include "core/preprocess/artifacts/component_step.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {
namespace {

using GroupForm = SettingForm<GroupSettings>;

// A menu whose entries follow the study. A value that is not among them is shown as it is.
void addMenuRow(QFormLayout& form, const GroupForm& settings, const Setting& about,
                const std::function<std::vector<Choice>()>& choices, const std::function<std::string()>& get,
                const std::function<void(GroupSettings&, const std::string&)>& set) {
  QComboBox* combo = comboOf(qs(about.id), {});
  combo->setAccessibleName(qs(about.title));
  combo->setToolTip(qs(about.help));
  const auto show = [combo, choices, get] {
    std::vector<Choice> all = choices();
    if (std::ranges::count(all, get(), &Choice::id) == 0) all.push_back({get(), get()});
    const QSignalBlocker quiet(combo);
    setItems(*combo, all);
    combo->setCurrentIndex(combo->findData(qs(get())));
  };
  settings.follow(combo, show);
  QObject::connect(combo, &QComboBox::currentIndexChanged, combo, [combo, settings, set, show] {
    const std::string chosen = combo->currentData().toString().toStdString();
    try {
      settings.change([&](GroupSettings& all) { set(all, chosen); });
    } catch (const UsageError& error) {
      settings.refuse(qs(error.what()));
      show();
    }
  });
  form.addRow(qs(about.title), combo);
}

void addConditionRows(QFormLayout& form, GroupModel& model, const GroupForm& settings) {
  const auto conditions = [&model](std::vector<Choice> choices) {
    std::vector<std::string> names =
        model.result() ? model.result()->result.conditions : std::vector<std::string>();
    std::set<std::string> parts;
    for (const std::string& name : names) {
      if (name.find('/') == std::string::npos) continue;
      for (const std::string& part : split(name, '/')) parts.insert(part);
    }
    for (const std::string& name : names) choices.push_back({name, name});
    for (const std::string& part : parts) {
      if (std::ranges::count(names, part) == 0) choices.push_back({part, "All of " + part});
    }
    return choices;
  };
  addMenuRow(
      form, settings, {"condition", "Condition"}, [conditions] { return conditions({}); },
      [&model] {
        const std::string& asked = model.study().settings.analysis.condition;
        return asked.empty() && model.result() ? model.result()->result.study.settings.analysis.condition
                                               : asked;
      },
      [&model](GroupSettings& all, const std::string& name) {
        // Choosing the other side turns the contrast round.
        if (all.analysis.contrast.minus == name && model.result())
          all.analysis.contrast.minus = model.result()->result.study.settings.analysis.condition;
        if (all.analysis.contrast.minus == name) all.analysis.contrast.minus.clear();
        all.analysis.condition = name;
      });
  addMenuRow(
      form, settings, {"minus", "Minus", "The condition that is subtracted, for a paired test."},
      [conditions] {
        return conditions({{"", "Nothing"}});
      },
      [&model] { return model.study().settings.analysis.contrast.minus; },
      [&model](GroupSettings& all, const std::string& name) {
        all.analysis.contrast.minus = name;
        if (!model.result() || model.result()->result.study.settings.analysis.condition != name) return;
        const std::vector<std::string>& known = model.result()->result.conditions;
        const auto other = std::ranges::find_if(known, [&](const std::string& one) { return one != name; });
        if (other != known.end()) all.analysis.condition = *other;
      });
}

// The ids are "groups:" or "correlate:", and the option's text.
std::vector<Choice> designChoices(const GroupStudy& study) {
  constexpr size_t kMostGroups = 4;
  std::vector<Choice> choices{{"", "Their mean"}};
  for (const auto& [trait, values] : traitsOf(study)) {
    const auto isNumber = [](const std::string& text) { return parseCellNumber(text).has_value(); };
    if (values.size() > 2 && std::ranges::all_of(values, isNumber)) {
      choices.push_back({"correlate:" + trait, "Correlate with " + trait});
      continue;
    }
    for (const std::string& first : values) {
      for (const std::string& second : values) {
        if (first != second && values.size() <= kMostGroups)
          choices.push_back({concat("groups:", trait, "=", first, ",", second),
                             concat(trait, ": ", first, " minus ", second)});
      }
    }
  }
  return choices;
}

void addDesignRow(QFormLayout& form, GroupModel& model, const GroupForm& settings) {
  addMenuRow(
      form, settings,
      {"design", "Subjects", "Two groups, or a correlation, by a column of participants.tsv."},
      [&model] { return designChoices(model.study()); },
      [&model] {
        const GroupSettings& all = model.study().settings;
        return !all.groups.empty()      ? "groups:" + all.groups
               : !all.correlate.empty() ? "correlate:" + all.correlate
                                        : "";
      },
      [](GroupSettings& all, const std::string& id) {
        all.groups = all.correlate = "";
        (id.starts_with("groups:") ? all.groups : all.correlate) = id.substr(id.find(':') + 1);
      });
}

QWidget* methodRows(GroupModel& model, const GroupForm& settings) {
  auto* box = new QWidget;
  QFormLayout* form = compactForm(box);
  form->setContentsMargins({});
  addMenuRow(
      *form, settings, {"groupMethod", "Method"},
      [] {
        std::vector<Choice> choices;
        for (const Method& method : methods()) {
          if (method.imagesPower && !method.usesControl) choices.push_back({method.id, method.title});
        }
        return choices;
      },
      [&model] { return model.study().settings.analysis.method.id; },
      [](GroupSettings& all, const std::string& id) { all.analysis.method = {id}; });
  Setting about = *findMethod("sloreta").findParameter("reg");
  about.id = "groupReg";
  const SettingLink link{[&model] {
                           const MethodChoice choice = methodOfGroup(model.study().settings.analysis.method);
                           const Parameters values(findMethod(choice.id).parameters, choice.values);
                           if (!values.all().contains("reg")) return std::string();
                           return values.number("reg") ? formatNumber(values.value("reg"), 3)
                                                       : values.text("reg");
                         },
                         [&model](const std::string& text) {
                           model.changeSettings([&](GroupSettings& all) {
                             all.analysis.method.values.erase("reg");
                             if (!text.empty()) all.analysis.method.values["reg"] = text;
                           });
                         },
                         settings.follow, settings.refuse};
  QWidget* slider = makeSettingSlider(about, link);
  about.kind = Setting::Kind::Text;
  about.title = "λ²";
  addSettingRow(*form, about, link);
  form->addRow(slider);
  addMenuRow(
      *form, settings, {"groupSources", "Sources on"},
      [] {
        return std::vector<Choice>{{"", "The MNI grid"},
                                   {std::string(kTemplateCortex), "The template cortex"}};
      },
      [&model] { return model.study().settings.analysis.space.cortex; },
      [](GroupSettings& all, const std::string& cortex) {
        all.analysis.space.cortex = cortex;
        if (cortex.empty()) all.analysis.space.constraint = Constraint::Auto;
      });
  settings.addRow(*form, "measure");
  settings.follow(box, [box, &model] {
    enableUnless(*box, model.study().settings.space == GroupSpace::Sensors, "The test is at the sensors.");
  });
  return box;
}

void addRecipeRows(QFormLayout& form, GroupModel& model, const GroupForm& settings) {
  for (const char* id : {"highpass", "lowpass", "resample"}) settings.addRow(form, id);
  addListRow(form, settings, "reference", "as recorded");
  for (const ComponentClass kind :
       {ComponentClass::Blink, ComponentClass::Heartbeat, ComponentClass::Muscle}) {
    const std::string& name = componentClassNames().of(kind).id;
    addSettingRow(form,
                  {.id = "remove-" + name,
                   .title = "Remove " + name,
                   .help = "By independent components, in each run",
                   .kind = Setting::Kind::Switch,
                   .choices = {{"no"}, {"yes"}}},
                  {[&model, kind] {
                     return componentSettingsOf(model.study().settings.steps).classes.contains(kind) ? "yes"
                                                                                                     : "no";
                   },
                   [&model, kind](const std::string& text) {
                     model.changeSettings([&](GroupSettings& all) {
                       ComponentSettings components = componentSettingsOf(all.steps);
                       components.classes.erase(kind);
                       if (text == "yes") components.classes.insert(kind);
                       all.steps = withComponentSettings(all.steps, components);
                     });
                   },
                   settings.follow, settings.refuse});
  }
  addListRow(form, settings, "event", "every label");
  for (const char* id : {"epoch", "baseline"}) settings.addRow(form, id);
  addListRow(form, settings, "reject", "auto, or eeg=150e-6");
  for (const char* id : {"channels", "head", "grid", "constraint", "band"}) settings.addRow(form, id);
}

}  // namespace

SettingForm<GroupSettings> groupForm(GroupModel& model, const std::string& subject) {
  GroupForm form{groupOptions(), [&model] { return model.study().settings; },
                 [&model](const GroupForm::Edit& edit) { model.changeSettings(edit); },
                 [&model](QObject* owner, const std::function<void()>& show) {
                   for (const auto signal : {&Model::requestChanged, &Model::pictureChanged})
                     QObject::connect(&model, signal, owner, show);
                   show();
                 },
                 [&model](const QString& message) { emit model.failed(message); }};
  if (subject.empty()) return form;
  form.current = [&model, subject] {
    const auto own = std::ranges::find(model.study().subjects, subject, &StudySubject::id);
    return own == model.study().subjects.end() ? GroupSettings() : settingsFrom(groupOptions(), own->own);
  };
  form.change = [&model, subject, current = form.current](const GroupForm::Edit& edit) {
    GroupSettings own = current();
    edit(own);
    OptionTexts options = optionsOf(groupOptions(), own);
    std::erase_if(options, [](const auto& option) { return !mayDifferBySubject(option.first); });
    model.change([&](GroupStudy& study) {
      for (StudySubject& one : study.subjects) {
        if (one.id == subject) one.own = options;
      }
    });
  };
  return form;
}

QWidget* addListRow(QFormLayout& form, const GroupForm& settings, std::string_view id,
                    const std::string& unset) {
  const Option<GroupSettings> option = settings.option(id);
  Setting about = option.about;
  about.kind = Setting::Kind::Text;
  about.unset = unset;
  SettingLink link = settings.link(option);
  link.set = [option, change = settings.change](const std::string& list) {
    change([&](GroupSettings& all) {
      option.reset(all);
      for (const std::string& part : split(list, ',')) {
        if (!trimmed(part).empty()) option.apply(all, {option.about.id, std::string(trimmed(part))});
      }
    });
  };
  return addSettingRow(form, about, link);
}

QWidget* makeGroupControls(GroupModel& model, const std::function<void()>& takeRecipe) {
  const GroupForm settings = groupForm(model);
  auto* box = new QWidget;
  QFormLayout* form = compactForm(box);
  addConditionRows(*form, model, settings);
  settings.addRow(*form, "window", [](GroupSettings& all) { all.analysis.time.reset(); });
  settings.addRow(*form, "over-time");
  settings.addRow(*form, "space");
  addDesignRow(*form, model, settings);
  settings.addRow(*form, "correction");
  form->addRow(methodRows(model, settings));
  settings.addRows(*addFold(*form, "More of the test"), "test");
  QFormLayout* recipe = addFold(*form, "Recipe for all subjects");
  recipe->addRow(buttonOf(
      "takeRecipe", "Take it from the image",
      "Uses the cleaning, the epochs, the head model and the method of the Image workspace.", takeRecipe));
  addRecipeRows(*recipe, model, settings);
  return scrolling(box);
}

}  // namespace sourcescope::ui
