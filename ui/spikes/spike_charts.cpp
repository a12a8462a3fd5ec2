#include "ui/spikes/spike_charts.h"

#include <QPainter>

#include "ui/common/format.h"
#include "ui/review/trace_scale.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"
#include "ui/views/painted_traces.h"

namespace sourcescope::ui {
namespace {

constexpr size_t kMostTimeRows = 5;

PaintedView* spikeChart(SpikeModel& model, const QString& name, const QString& title,
                        const PaintedView::Paint& paint) {
  auto* view = new PaintedView(name, title, paint);
  QObject::connect(&model, &Model::pictureChanged, view, qOverload<>(&QWidget::update));
  QObject::connect(&model, &SpikeModel::choiceChanged, view, qOverload<>(&QWidget::update));
  return view;
}

TraceStyle styleOf(const SpikeModel& model, const QString& title, double time) {
  return {title, Interval{time, time},
          clusterColour(model.cluster() != nullptr ? model.cluster()->number : 0),
          model.review().display().negativeUp};
}

const ClusterCharts* chartsIn(const SpikeModel& model) {
  return model.result() && model.cluster() != nullptr ? model.result()->cluster.get() : nullptr;
}

// The largest, with the one that is looked at among them.
std::vector<const SpikeCluster*> timeRowsOf(const SpikeModel& model) {
  std::vector<const SpikeCluster*> rows;
  for (size_t i = 0; i < std::min(model.clusters().size(), kMostTimeRows); ++i)
    rows.push_back(&model.clusters()[i]);
  if (model.cluster() != nullptr && std::ranges::count(rows, model.cluster()) == 0)
    rows.back() = model.cluster();
  return rows;
}

void paintTimes(QPainter& painter, const QRectF& room, const SpikeModel& model) {
  if (model.review().recording() == nullptr || model.cluster() == nullptr) return;
  const double duration = model.review().recording()->duration();
  const std::vector<const SpikeCluster*> rows = timeRowsOf(model);
  const double height = (room.height() - 15) / kMostTimeRows;
  for (size_t row = 0; row < rows.size(); ++row) {
    const double top = height * static_cast<double>(row);
    if (rows[row] == model.cluster())
      painter.fillRect(QRectF(0, top, room.width(), height), adapted(QColor(238, 241, 245)));
    for (const ClusterMember& member : rows[row]->members) {
      const double x = room.width() * member.time / duration;
      const QColor colour = member.decision == Decision::Rejected ? adapted(QColor(190, 193, 198))
                                                                  : clusterColour(rows[row]->number);
      const double inset = member.decision == Decision::Accepted ? 1 : height / 3;
      painter.fillRect(QRectF(x - 1, top + inset, 2.5, height - 2 * inset + 1), colour);
    }
    if (rows[row] == model.cluster())
      painter.drawRect(QRectF(room.width() * model.member()->time / duration - 4, top, 8, height));
  }
  const auto clock = model.review().clock();
  drawLabel(painter, room.bottomLeft() + QPointF(2, 0), Qt::AlignBottom, timeText(0, clock, 0));
  drawLabel(painter, {room.center().x(), room.bottom()}, Qt::AlignBottom | Qt::AlignHCenter,
            "Tall: accepted. Short: suggested. Grey: rejected.");
  drawLabel(painter, room.bottomRight() - QPointF(2, 0), Qt::AlignBottom | Qt::AlignRight,
            timeText(duration, clock, 0));
}

}  // namespace

QString memberText(const SpikeModel& model) {
  const ClusterMember* member = model.member();
  if (member == nullptr) return {};
  QStringList parts{QString("%1 of %2")
                        .arg(member - model.cluster()->members.data() + 1)
                        .arg(model.cluster()->members.size()),
                    timeText(member->time, model.review().clock(), 2)};
  if (!member->channel.empty()) parts << qs(member->channel) << "score " + qs(formatNumber(member->score, 2));
  parts << (member->decision == Decision::Accepted   ? "ACCEPTED"
            : member->decision == Decision::Rejected ? "REJECTED"
                                                     : "suggested");
  return parts.join(" · ");
}

QWidget* makeMemberPage(SpikeModel& model) {
  PaintedView* view = spikeChart(
      model, "memberPage", "The page about the spike", [&model](QPainter& painter, const QRectF& room) {
        const auto& picture = model.result();
        if (!picture || !picture->page || model.cluster() == nullptr) {
          const QString why =
              model.isScanning() ? "Scanning…"
              : picture && !picture->fault.empty()
                  ? qs(picture->fault)
                  : "There is no spike to show. Raise the sensitivity, or mark one in Review with the key 1.";
          painter.drawText(room.adjusted(20, 0, -20, 0), Qt::AlignCenter | Qt::TextWordWrap, why);
          return;
        }
        // Enlarged, the page alone must tell what a key would accept or reject.
        constexpr int kWide = 1000;
        const QString about =
            room.width() > kWide ? qs(model.cluster()->name()) + " · " + memberText(model) + " · " : "";
        TraceStyle style = styleOf(model, about + qs(picture->page->title + "; " + picture->filter),
                                   picture->member.value_or(0));
        style.timeOf = [clock = model.review().clock()](double time) { return timeText(time, clock, 1); };
        paintTraces(painter, room, *picture->page, style);
      });
  view->setFocusPolicy(Qt::StrongFocus);
  return view;
}

QWidget* makeSpikeTimes(SpikeModel& model) {
  PaintedView* view =
      spikeChart(model, "spikeTimes", "The times of the spikes",
                 [&model](QPainter& painter, const QRectF& room) { paintTimes(painter, room, model); });
  view->setFixedHeight(80);
  QObject::connect(view, &PaintedView::clicked, &model, [&model, view](QPointF at) {
    const std::vector<const SpikeCluster*> rows = timeRowsOf(model);
    const auto row =
        static_cast<size_t>(std::max(0.0, at.y() * view->height() / (view->height() - 15) * kMostTimeRows));
    if (row < rows.size()) model.choose(rows[row]->number, at.x() * model.review().recording()->duration());
  });
  return view;
}

QWidget* makeClusterAverage(SpikeModel& model) {
  return spikeChart(
      model, "clusterAverage", "The cluster's average", [&model](QPainter& painter, const QRectF& room) {
        if (const ClusterCharts* charts = chartsIn(model))
          paintTraces(painter, room, charts->average,
                      styleOf(model, QString("Average of %1").arg(charts->members.values.rows()), 0));
      });
}

QWidget* makeClusterOverlay(SpikeModel& model) {
  return spikeChart(model, "clusterOverlay", "The cluster's members",
                    [&model](QPainter& painter, const QRectF& room) {
                      if (const ClusterCharts* charts = chartsIn(model))
                        paintTraces(painter, room, charts->members,
                                    styleOf(model, "Members at " + qs(charts->members.title), 0));
                    });
}

QWidget* makeClusterField(SpikeModel& model) {
  return spikeChart(model, "clusterField", "The cluster's field",
                    [&model](QPainter& painter, const QRectF& room) {
                      if (const ClusterCharts* charts = chartsIn(model))
                        paintField(painter, room, charts->field, "Field at the peak");
                    });
}

}  // namespace sourcescope::ui
