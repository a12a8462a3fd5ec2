#include "ui/review/channel_menu.h"

namespace sourcescope::ui {

namespace {

void addTickedAction(QMenu& menu, const QString& text, bool ticked, ReviewModel& model,
                     const std::function<void(ChannelOverrides&)>& edit) {
  QAction* action = menu.addAction(text, &model, [&model, edit] { model.overrideChannels(edit); });
  action->setCheckable(true);
  action->setChecked(ticked);
}

void addBadAction(QMenu& menu, ReviewModel& model, Index channel) {
  const QString name = qs(model.recording()->header().channels[channel].name).replace("&", "&&");
  menu.addAction(QString("Mark %1 %2").arg(name, model.view().bad[channel] ? "good" : "bad"), &model,
                 [&model, channel] { model.toggleBad(channel); });
}

}  // namespace

void addChannelActions(QMenu& menu, ReviewModel& model, Index channel) {
  const OpenRecording& recording = *model.recording();
  const Channel& shown = recording.header().channels[channel];
  const Channel& stored = recording.unplaced.header.channels[channel];
  const QString name = qs(shown.name).replace("&", "&&");
  addBadAction(menu, model, channel);
  if (std::ranges::count(kAssignableTypes, shown.type) == 0) return;
  QMenu* types = menu.addMenu(QString("Treat %1 as").arg(name));
  for (const ChannelType type : kAssignableTypes) {
    addTickedAction(*types, kindTitle(type), type == shown.type, model,
                    [key = stored.name, type](ChannelOverrides& overrides) { overrides.types[key] = type; });
  }
  if (!stored.otherUnit) return;
  QMenu* units = menu.addMenu("Take unknown units as");
  for (const std::string unit : {"", "µV", "mV", "V"}) {
    addTickedAction(*units, unit.empty() ? "Unknown" : qs(unit),
                    unit == recording.layout.channels.unknownUnit, model,
                    [unit](ChannelOverrides& overrides) { overrides.unknownUnit = unit; });
  }
}

void toggleBadOfTrace(ReviewModel& model, size_t trace, QWidget& parent, QPoint at) {
  const std::vector<Trace>& traces = model.picture()->montage->traces;
  const Trace& chosen = traces[std::min(trace, traces.size() - 1)];
  if (!chosen.weights.empty())
    return emit model.reported(
        "A source's trace mixes all electrodes. Mark one in the topography, or in another montage.");
  if (!chosen.reference) return model.toggleBad(chosen.channel);
  auto* menu = new QMenu(&parent);
  menu->setObjectName("whichElectrode");
  menu->setAttribute(Qt::WA_DeleteOnClose);
  for (const Index channel : {chosen.channel, *chosen.reference}) addBadAction(*menu, model, channel);
  for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
    QObject::connect(&model, signal, menu, &QWidget::close);
  menu->popup(at);
}

}  // namespace sourcescope::ui
