#include "ui/image/panels/spike_bar.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QToolButton>

#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

QWidget* makeSpikeBar(AnalysisModel& model) {
  const Controls controls(model);
  const auto timeOf = [&model](SpikePhase phase) {
    return timeOfPhase(*model.result()->request.source->loaded.recording, phase);
  };
  QWidget* bar = rowOf({});
  for (const SpikePhase phase : spikePhaseNames().values()) {
    auto* button = new QToolButton;
    button->setObjectName(qs(spikePhaseNames().of(phase).id));
    button->setText(qs(spikePhaseNames().of(phase).title));
    button->setCheckable(true);
    bar->layout()->addWidget(button);
    const auto show = [&model, button, phase, timeOf] {
      const AnalysisSettings& settings = model.request().settings;
      button->setChecked(model.imagesSpikes() && !settings.window && settings.time &&
                         std::abs(*settings.time - timeOf(phase)) < 1e-5);
    };
    controls.follow(button, show);
    QObject::connect(button, &QToolButton::clicked, [&model, phase, timeOf, show] {
      if (!model.imagesSpikes()) return;
      model.change([&](ImagingRequest& request) {
        request.settings.time = timeOf(phase);
        request.settings.window.reset();
      });
      show();
    });
  }
  QLabel* movement = plainLabel("movement");
  movement->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  changeFontSize(*movement, -0.75);
  movement->setFixedHeight(30);
  auto* cloud = new QCheckBox("Single spikes");
  cloud->setObjectName("cloud");
  QObject::connect(cloud, &QCheckBox::clicked,
                   [&model](bool on) { model.changeDisplay([&](Display& display) { display.cloud = on; }); });
  static_cast<QBoxLayout*>(bar->layout())->addWidget(movement, 1);
  bar->layout()->addWidget(cloud);
  const auto show = [&model, bar, movement, cloud] {
    if (bar->parentWidget() != nullptr) bar->setVisible(model.imagesSpikes());
    const SpikeSources* sources = model.spikeSources();
    movement->setText(sources != nullptr ? qs(sources->movement)
                                         : "Comparing the onset, the half-rise and the peak…");
    movement->setToolTip("<p>" + movement->text().toHtmlEscaped());
    cloud->setChecked(model.display().cloud);
    cloud->setToolTip(sources != nullptr ? qs(sources->cloudText()) : "");
  };
  bar->hide();
  controls.follow(bar, show);
  QObject::connect(&model, &AnalysisModel::spikeSourcesChanged, bar, show);
  return bar;
}

}  // namespace sourcescope::ui
