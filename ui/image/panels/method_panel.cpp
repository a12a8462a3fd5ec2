#include "ui/image/panels/method_panel.h"

#include "ui/common/setting_controls.h"
#include "ui/image/panels/method_advice.h"

#include <QAbstractItemView>
#include <QStandardItemModel>
#include <QStyledItemDelegate>

namespace sourcescope::ui {

namespace {

QComboBox* methodCombo() {
  QComboBox* combo = comboOf("method", {});
  auto* items = qobject_cast<QStandardItemModel*>(combo->model());
  combo->setAccessibleName("Method");
  // The list of a menu could not tell its headings apart.
  combo->setItemDelegate(new QStyledItemDelegate(combo));
  QFont bold = combo->font();
  bold.setBold(true);
  for (const MethodGroup& group : methodGroups()) {
    combo->addItem(group.question);
    QStandardItem* heading = items->item(combo->count() - 1);
    heading->setEnabled(false);
    heading->setFont(bold);
    heading->setTextAlignment(Qt::AlignBottom);
    heading->setSizeHint({0, 8 + combo->fontMetrics().height()});
    for (const Method* method : group.methods) {
      combo->addItem(qs(method->title), qs(method->id));
      combo->setItemData(combo->count() - 1, qs(method->help), Qt::ToolTipRole);
    }
  }
  combo->view()->setMinimumWidth(300);
  return combo;
}

}  // namespace

MethodPanel::MethodPanel(AnalysisModel& model, size_t pane, QWidget* parent)
    : QWidget(parent),
      model_(model),
      controls_(model),
      pane_(pane),
      form_(compactForm(this)),
      methods_(methodCombo()) {
  form_->addRow(methods_);
  connect(methods_, &QComboBox::currentIndexChanged, this, [this] {
    const std::string id = methods_->currentData().toString().toStdString();
    model_.change([&](ImagingRequest& request) {
      MethodChoice& choice = request.panes[pane_].method;
      remembered_[choice.id] = choice.values;
      choice = {id, remembered_[id]};
    });
  });
  // Values that were refused, or that suited other data, must not come back with their method.
  connect(&model, &AnalysisModel::failed, this, [this] { remembered_.clear(); });
  connect(&model, &AnalysisModel::opened, this, [this] { remembered_.clear(); });
  controls_.follow(this, [this] { showMethod(); });
}

void MethodPanel::showMethod() {
  if (const auto advice = recommendedMethod(model_);
      advice && model_.givesVerdicts() && advice->method != starred_) {
    if (!starred_.empty())
      methods_->setItemText(methods_->findData(qs(starred_)), qs(findMethod(starred_).title));
    starred_ = advice->method;
    methods_->setItemText(methods_->findData(qs(starred_)), qs(findMethod(starred_).title) + " ★");
  }
  const Method& method = findMethod(model_.request().panes[pane_].method.id);
  if (std::exchange(shownMethod_, method.id) == method.id) return;
  const QSignalBlocker quiet(methods_);
  methods_->setCurrentIndex(methods_->findData(qs(method.id)));
  QString about = "<p>" + qs(method.help).toHtmlEscaped();
  for (const std::string& reference : method.references)
    about += "<p><small>" + qs(reference).toHtmlEscaped() + "</small>";
  methods_->setToolTip(about);
  if (parameters_ != nullptr) form_->removeRow(parameters_);
  parameters_ = new QWidget;
  form_->addRow(parameters_);
  QFormLayout* common = compactForm(parameters_);
  QFormLayout* more = nullptr;
  for (const bool advanced : {false, true}) {
    for (const Setting& parameter : method.parameters) {
      if (parameter.advanced != advanced) continue;
      if (advanced && more == nullptr) more = addFold(*common, "More");
      addParameter(advanced ? *more : *common, parameter);
    }
  }
}

std::string MethodPanel::valueOf(const ImagingRequest& request, const Setting& parameter) const {
  const ParameterValues& values = request.panes[pane_].method.values;
  return values.contains(parameter.id) ? values.at(parameter.id) : parameter.initial;
}

double MethodPanel::numberOf(const ImagingRequest& request, const Setting& parameter) const {
  if (const auto given = parseNumber(valueOf(request, parameter))) return *given;
  const PaneResult* pane = model_.pane(pane_);
  if (pane == nullptr) return parameter.lowest;
  const Solution& solution = *pane->image.solution;
  if (parameter.id == "reg") return solution.regularisation.value_or(parameter.lowest);
  return std::max(static_cast<double>(solution.subspace), parameter.lowest);
}

void MethodPanel::setValue(ImagingRequest& request, const Setting& parameter, std::string value) const {
  parameter.validate(value);
  request.panes[pane_].method.values[parameter.id] = std::move(value);
}

// Its first item stands for a number; choosing it keeps the value that the rule gave.
QComboBox* MethodPanel::ruleChoice(const Setting& parameter) {
  std::vector<Choice> choices = parameter.choices;
  const bool numeric = parameter.kind != Setting::Kind::Choice;
  if (numeric) choices.insert(choices.begin(), {"", "Manual"});
  return controls_.choice(
      qs(parameter.id + (numeric ? "Rule" : "")), choices,
      [this, &parameter, choices](const ImagingRequest& request) {
        return static_cast<int>(
            (std::ranges::find(choices, valueOf(request, parameter), &Choice::id) - choices.begin()) %
            std::ssize(choices));
      },
      [this, &parameter, choices](ImagingRequest& request, int index) {
        const double current = std::clamp(numberOf(request, parameter), parameter.lowest, parameter.highest);
        setValue(request, parameter, choices[index].id.empty() ? formatNumber(current) : choices[index].id);
      });
}

void MethodPanel::addParameter(QFormLayout& form, const Setting& parameter) {
  if (parameter.kind == Setting::Kind::Logarithmic) {
    addSlider(form, parameter);
    return;
  }
  QWidget* field = nullptr;
  if (parameter.kind == Setting::Kind::Choice) {
    field = ruleChoice(parameter);
  } else {
    const bool whole = parameter.kind == Setting::Kind::Integer;
    field = controls_.number(
        qs(parameter.id),
        {parameter.lowest, parameter.highest, whole ? 0 : 2, whole ? 1 : 0.1, qs(parameter.unit)},
        [this, &parameter](const ImagingRequest& request) { return numberOf(request, parameter); },
        [this, &parameter](ImagingRequest& request, double value) {
          setValue(request, parameter, formatExact(value));
        });
    if (!parameter.choices.empty()) field = rowOf({field, ruleChoice(parameter)});
  }
  field->setToolTip(qs(parameter.help));
  form.addRow(qs(parameter.title), field);
}

void MethodPanel::addSlider(QFormLayout& form, const Setting& parameter) {
  QWidget* slider = makeSettingSlider(
      parameter,
      {[this, &parameter] { return formatExact(numberOf(model_.request(), parameter)); },
       [this, &parameter](const std::string& text) {
         model_.change([&](ImagingRequest& request) { setValue(request, parameter, text); });
       },
       [this](QObject* owner, const std::function<void()>& show) { controls_.follow(owner, show); }});
  QLineEdit* number = controls_.typed(
      qs(parameter.id), {},
      [this, &parameter](const ImagingRequest& request) {
        return formatNumber(numberOf(request, parameter), 3);
      },
      [this, &parameter](ImagingRequest& request, const OptionValue& value) {
        setValue(request, parameter, value.text());
      });
  number->setFixedWidth(70);
  number->setAccessibleName(qs(parameter.title));
  QWidget* row = rowOf({slider, number});
  row->setToolTip(qs(parameter.help));
  form.addRow(qs(parameter.title), parameter.choices.empty() ? new QWidget : ruleChoice(parameter));
  form.addRow(row);
}

}  // namespace sourcescope::ui
