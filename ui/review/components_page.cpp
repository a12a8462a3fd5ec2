#include "ui/review/components_page.h"

#include <QCheckBox>
#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QSpinBox>
#include <QVBoxLayout>

#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/event_choice.h"
#include "ui/common/format.h"
#include "ui/common/look.h"
#include "ui/common/widgets.h"
#include "ui/review/page_controls.h"
#include "ui/views/colours.h"
#include "ui/views/line_chart.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {
namespace {

void changeComponents(ReviewModel& model, const std::function<void(ComponentSettings&)>& edit) {
  model.changeCleaning([&](Steps& steps) {
    ComponentSettings settings = componentSettingsOf(steps);
    edit(settings);
    steps = withComponentSettings(steps, settings);
  });
}

class ComponentRow : public QWidget {
 public:
  ComponentRow(ReviewModel& model, int index)
      : index_(index),
        about_(plainLabel(QString("about%1").arg(index + 1))),
        remove_(new QCheckBox),
        map_(new TopographyView),
        trace_(new LineChart),
        spectrum_(new LineChart),
        locked_(new LineChart) {
    remove_->setObjectName(QString("removeComponent%1").arg(index + 1));
    trace_->setAccessibleName("Time course of the component");
    spectrum_->setAccessibleName("Spectrum of the component");
    locked_->setAccessibleName("Average of the component");
    setBold(*remove_);
    about_->setAlignment(Qt::AlignTop);
    QWidget* text = columnOf({remove_, about_}, 1);
    text->setFixedWidth(250);
    map_->setFixedWidth(190);
    spectrum_->setFixedWidth(220);
    locked_->setFixedWidth(220);
    setFixedHeight(132);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(rowOf({text, map_, trace_, spectrum_, locked_}));
    connect(remove_, &QCheckBox::clicked, this, [this, &model](bool on) {
      changeComponents(model, [&](ComponentSettings& settings) {
        // Otherwise the components would go with the last tick.
        settings.count = settings.count.value_or(0);
        settings.removed.erase(index_);
        settings.kept.erase(index_);
        if (on != settings.classes.contains(suggested_))
          (on ? settings.removed : settings.kept).insert(index_);
      });
    });
  }

  void showChoice(const ComponentSettings& settings, bool current) {
    remove_->setChecked(settings.removed.contains(index_) ||
                        (settings.classes.contains(suggested_) && !settings.kept.contains(index_)));
    remove_->setEnabled(current);
  }

  void showCharts(const ComponentCharts& charts, const ReviewPicture& picture, bool eventChosen) {
    const Decomposition& found = *charts.components;
    const RecordingComponent& component = found.components[index_];
    suggested_ = component.suggested;
    const bool artifact = suggested_ != ComponentClass::Other;
    const QColor colour = kSeriesColours[artifact ? 1 : 0];
    remove_->setText(
        QString("Remove %1%2")
            .arg(index_ + 1)
            .arg(artifact ? ": " + qs(componentClassNames().of(suggested_).title).toLower() + "?" : ""));
    about_->setText(
        QString("%1 % of the variance. %2").arg(shortNumber(100 * component.variance), qs(component.reason)));
    map_->setVisible(!picture.sensorMaps->empty());
    if (!picture.sensorMaps->empty())
      map_->setFields({picture.sensorMaps, &picture.sensorMaps->front()},
                      {{"", found.topographies.col(index_).cast<float>()}});
    trace_->setLines(
        ChartAxis::ofTime(charts.span,
                          {true, look().clock ? picture.view.recording->header().startClock : std::nullopt}),
        {{charts.traces.row(index_), colour}}, "Standard deviations");
    const Spectrum& spectrum = component.spectrum;
    const Index count = std::min<Index>(spectrum.density.size() - 1, std::lround(70 / spectrum.resolution));
    spectrum_->setLines(
        {spectrum.resolution, static_cast<double>(count) * spectrum.resolution, "Frequency (Hz)"},
        {{spectrum.density.segment(1, count).cast<float>(), colour}}, "Variance/Hz", true);
    if (component.waveform.size() > 0 && !eventChosen) {
      const double reach = static_cast<double>(component.waveform.size() - 1) / 2 / found.rate;
      locked_->setLines({-reach, reach, "From its own peaks (s)"}, {{component.waveform, colour}}, "Average");
    } else if (charts.locked.size() > 0) {
      locked_->setLines(
          {charts.lockedSpan.from, charts.lockedSpan.to, "From " + qs(charts.event).left(20) + " (s)"},
          {{charts.locked.row(index_), colour}}, "Average");
    } else {
      locked_->setMessage("No events to average at.");
    }
  }

 private:
  int index_;
  ComponentClass suggested_ = ComponentClass::Other;
  QLabel* about_;
  QCheckBox* remove_;
  TopographyView* map_;
  LineChart* trace_;
  LineChart* spectrum_;
  LineChart* locked_;
};

class ComponentsPage : public QWidget {
 public:
  explicit ComponentsPage(ReviewModel& model)
      : model_(model),
        event_(comboOf("componentEvent", {})),
        list_(new QWidget),
        hint_(plainLabel("componentsHint")) {
    setObjectName("recordingComponents");
    new QVBoxLayout(list_);
    list_->layout()->setContentsMargins({});
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins(4, 2, 0, 0);
    layout->addWidget(columnOf({bar(), hint_, scrolling(list_)}, 2));
    connect(event_, &QComboBox::activated, this, [this] { want(true); });
    connect(&model, &ReviewModel::componentChartsChanged, this, [this] { showCharts(); });
    followReview(model, this, [this] { showChoices(); });
  }

 protected:
  void showEvent(QShowEvent* /*event*/) override {
    std::vector<Choice> events{{"", "Automatic"}};
    if (const OpenRecording* recording = model_.recording()) {
      for (const auto& label :
           countEpochLabels(recording->placed.header.continuous ? model_.events().events(true)
                                                                : recording->header().events))
        events.push_back({label.first, label.first});
    }
    setItems(*event_, events);
    want(true);
  }
  void hideEvent(QHideEvent* /*event*/) override { want(false); }

 private:
  void want(bool wanted) {
    model_.wantComponentCharts(wanted, event_->currentData().toString().toStdString());
  }

  QWidget* bar() {
    auto* find = new QCheckBox("Find components");
    find->setObjectName("findComponents");
    connect(find, &QCheckBox::clicked, this, [this](bool on) {
      changeComponents(model_, [&](ComponentSettings& settings) {
        settings = on ? ComponentSettings{.count = 0} : ComponentSettings();
      });
    });
    const auto number = [](const char* name, int most) {
      auto* box = new QSpinBox;
      box->setObjectName(name);
      box->setRange(0, most);
      box->setKeyboardTracking(false);
      return box;
    };
    QSpinBox* count = number("componentCount", 500);
    count->setSpecialValueText("Automatic");
    connect(count, &QSpinBox::valueChanged, this, [this](int value) {
      changeComponents(model_, [&](ComponentSettings& settings) { settings.count = value; });
    });
    QSpinBox* seed = number("componentSeed", 999999);
    connect(seed, &QSpinBox::valueChanged, this, [this](int value) {
      changeComponents(model_, [&](ComponentSettings& settings) { settings.seed = value; });
    });
    auto* suggested = new QPushButton("Remove all that are suggested");
    suggested->setObjectName("removeSuggested");
    connect(suggested, &QPushButton::clicked, this, [this] {
      changeComponents(model_, [&](ComponentSettings& settings) {
        settings.kept.clear();
        for (const RecordingComponent& component : model_.componentCharts()->components->components) {
          if (component.suggested != ComponentClass::Other) settings.classes.insert(component.suggested);
        }
      });
    });
    const auto show = [this, find, count, seed, suggested] {
      const ComponentSettings settings = componentSettingsOf(model_.view().cleaning.steps);
      const QSignalBlocker quietCount(count);
      const QSignalBlocker quietSeed(seed);
      find->setChecked(settings != ComponentSettings());
      if (count->value() != settings.count.value_or(0)) count->setValue(settings.count.value_or(0));
      if (seed->value() != static_cast<int>(settings.seed)) seed->setValue(static_cast<int>(settings.seed));
      enableUnless(*suggested, model_.componentCharts() == nullptr, "Find the components first.");
    };
    followReview(model_, find, show);
    connect(&model_, &ReviewModel::componentChartsChanged, find, show);
    event_->setMinimumContentsLength(12);
    QWidget* row = rowOf({find, new QLabel("  How many"), count, new QLabel("  Seed"), seed,
                          new QLabel("  Average at"), event_, suggested});
    static_cast<QBoxLayout*>(row->layout())->addStretch();
    return row;
  }

  void showCharts() {
    const ComponentCharts* charts = model_.picture() != nullptr ? model_.componentCharts() : nullptr;
    const size_t count = charts != nullptr ? charts->components->components.size() : 0;
    for (; rows_.size() > count; rows_.pop_back()) delete rows_.back();
    while (rows_.size() < count)
      list_->layout()->addWidget(
          rows_.emplace_back(new ComponentRow(model_, static_cast<int>(rows_.size()))));
    for (ComponentRow* row : rows_) {
      if (charts != nullptr) row->showCharts(*charts, *model_.picture(), event_->currentIndex() > 0);
    }
    showChoices();
  }

  void showChoices() {
    const ReviewCleaning& cleaning = model_.view().cleaning;
    const ComponentSettings settings = componentSettingsOf(cleaning.steps);
    const ComponentCharts* charts = model_.componentCharts();
    for (ComponentRow* row : rows_)
      row->showChoice(settings, charts != nullptr && charts->components == cleaning.chosenIn);
    const CleanedRecording* cleaned = model_.picture() != nullptr ? model_.picture()->cleaned.get() : nullptr;
    hint_->setText(cleaned != nullptr && cleaned->findings.components
                       ? qs(join(cleaned->notes, ". ") + ". " + join(cleaned->warnings, " "))
                       : "Tick \"Find components\" to take the whole recording apart. What you remove here "
                         "leaves every trace, average and image.");
  }

  ReviewModel& model_;
  QComboBox* event_;
  QWidget* list_;
  QLabel* hint_;
  std::vector<ComponentRow*> rows_;
};

}  // namespace

QWidget* makeComponentsPage(ReviewModel& model) {
  return new ComponentsPage(model);
}

}  // namespace sourcescope::ui
