#include "ui/review/trend_view.h"

#include <QPainter>

#include "core/data/clock.h"
#include "ui/common/format.h"
#include "ui/review/page_controls.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"
#include "ui/views/painted_traces.h"

namespace sourcescope::ui {
namespace {

constexpr float kQuietestDecibels = -12;
constexpr float kLoudestDecibels = 24;

void paintCaption(QPainter& painter, QPointF corner, const QString& text) {
  const QRectF box(corner,
                   QSizeF(painter.fontMetrics().horizontalAdvance(text) + 6, painter.fontMetrics().height()));
  painter.fillRect(box, adapted(QColor(255, 255, 255, 200)));
  painter.drawText(box, Qt::AlignCenter, text);
}

QImage pictureOf(const Spectrogram& spectrogram) {
  const Eigen::MatrixXf& decibels = spectrogram.decibels;
  QImage picture(static_cast<int>(decibels.cols()), static_cast<int>(decibels.rows()), QImage::Format_RGB32);
  for (int x = 0; x < picture.width(); ++x) {
    for (int y = 0; y < picture.height(); ++y) {
      const float value = decibels(picture.height() - 1 - y, x);
      picture.setPixel(x, y,
                       std::isnan(value) ? qRgb(225, 227, 230)
                                         : magnitudeColour((value - kQuietestDecibels) /
                                                           (kLoudestDecibels - kQuietestDecibels)));
    }
  }
  return picture;
}

struct TrendPictures {
  std::vector<QImage> spectrograms;
  std::vector<std::pair<int, std::vector<int>>> counts;  // of each cluster, in each bin
  double bin = 0;
};

void countSpikes(TrendPictures& pictures, const ReviewModel& model) {
  const double duration = model.recording()->duration();
  for (const double seconds : {3600, 1800, 600, 300, 120, 60, 30, 10, 5, 2}) {
    pictures.bin = seconds;
    if (duration / seconds >= 40) break;
  }
  for (const SpikeCluster& cluster : model.spikeMarks().clusters()) {
    std::vector<int> counts(static_cast<size_t>(std::min(duration / pictures.bin, 1e4)) + 1);
    for (const ClusterMember& member : cluster.members) {
      if (member.decision != Decision::Rejected)
        ++counts[static_cast<size_t>(
            std::clamp(member.time / pictures.bin, 0.0, static_cast<double>(counts.size() - 1)))];
    }
    pictures.counts.emplace_back(cluster.number, std::move(counts));
  }
}

void paintRate(QPainter& painter, const QRectF& area, const TrendPictures& pictures, double duration) {
  if (pictures.counts.empty())
    return paintCaption(painter, area.topLeft(), "Spikes a minute: none are marked or suggested");
  std::vector<int> totals(pictures.counts.front().second.size());
  for (const auto& cluster : pictures.counts)
    std::ranges::transform(totals, cluster.second, totals.begin(), std::plus());
  const int most = std::max(1, std::ranges::max(totals));
  const double width = area.width() * pictures.bin / duration;
  std::ranges::fill(totals, 0);
  for (const auto& [number, counts] : pictures.counts) {
    for (size_t i = 0; i < counts.size(); ++i) {
      totals[i] += counts[i];
      if (counts[i] > 0)
        painter.fillRect(QRectF(area.left() + width * static_cast<double>(i),
                                area.bottom() - area.height() * totals[i] / most, width - 0.5,
                                area.height() * counts[i] / most),
                         clusterColour(number));
    }
  }
  paintCaption(painter, area.topLeft(),
               QString("Spikes a minute, 0 to %1, in steps of %2")
                   .arg(shortNumber(60 * most / pictures.bin), qs(durationText(pictures.bin))));
}

void paintTrends(QPainter& painter, const QRectF& room, const ReviewModel& model,
                 std::optional<TrendPictures>& kept) {
  if (model.recording() == nullptr || model.recording()->duration() == 0) return;
  if (!kept) {
    TrendPictures& fresh = kept.emplace();
    std::ranges::transform(model.spectrograms(), std::back_inserter(fresh.spectrograms), pictureOf);
    countSpikes(fresh, model);
  }
  const TrendPictures& pictures = *kept;
  const double duration = model.recording()->duration();
  const QRectF rate(room.left(), room.bottom() - 34, room.width(), 34);
  const double each =
      (rate.top() - room.top()) / static_cast<double>(std::max<size_t>(pictures.spectrograms.size(), 1));
  if (pictures.spectrograms.empty())
    paintCaption(painter, room.topLeft(), "The spectrogram is not there yet.");
  for (size_t i = 0; i < pictures.spectrograms.size(); ++i) {
    const QRectF area(room.left(), room.top() + each * static_cast<double>(i), room.width(), each - 1);
    painter.drawImage(area, pictures.spectrograms[i]);
    paintCaption(
        painter, area.topLeft(),
        QString("%1: 0.5 to 30 Hz upwards; purple −12, pale +24 dB").arg(qs(model.spectrograms()[i].title)));
  }
  paintRate(painter, rate, pictures, duration);
  const ReviewView& view = model.view();
  painter.setPen(QPen(kCrosshairColour.darker(130), 1.5));
  painter.drawRect(QRectF(room.width() * view.start / duration, 1,
                          std::max(2.0, room.width() * view.seconds / duration), room.height() - 2));
}

}  // namespace

QWidget* makeTrendView(ReviewModel& model) {
  const auto kept = std::make_shared<std::optional<TrendPictures>>();
  auto* view = new PaintedView(
      "trends", "Spectrogram and rate of spikes",
      [&model, kept](QPainter& painter, const QRectF& room) { paintTrends(painter, room, model, *kept); });
  view->setFixedHeight(134);
  const auto renew = [view, kept] {
    kept->reset();
    view->update();
  };
  for (const auto signal : {&ReviewModel::spectrogramsChanged, &ReviewModel::suggestionsChanged})
    QObject::connect(&model, signal, view, renew);
  QObject::connect(&model.events(), &EventList::changed, view, renew);
  view->hide();
  followReview(model, view, [&model, view] {
    if (view->parentWidget() != nullptr) view->setVisible(model.display().trends);
    view->update();
  });
  QObject::connect(view, &PaintedView::clicked, &model, [&model](QPointF at) {
    if (model.recording() != nullptr)
      model.change(
          [&](ReviewView& page) { page.start = model.recording()->duration() * at.x() - page.seconds / 2; });
  });
  return view;
}

}  // namespace sourcescope::ui
