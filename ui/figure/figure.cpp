#include "ui/figure/figure.h"

#include "core/anatomy/anatomy.h"
#include "core/study/options.h"
#include "core/study/verdict.h"
#include "ui/common/privacy.h"
#include "ui/common/widgets.h"
#include "ui/image/bound_views.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/image/map_values.h"
#include "ui/views/colour_bar.h"
#include "ui/views/cortex_view.h"

namespace sourcescope::ui {
namespace {

constexpr int kFigureGap = 6;
constexpr int kHeadingHeight = 18;

bool isMap(FigureView kind) {
  return kind == FigureView::Slices || kind == FigureView::GlassBrain || kind == FigureView::Mosaic;
}

// The least width of a view that shares its row; 0 for one that has a row to itself.
int leastWidthOf(FigureView kind, const QWidget& view) {
  if (kind == FigureView::Head) return 170;
  if (kind == FigureView::Topography)
    return 56 + 150 * static_cast<int>(static_cast<const TopographyView&>(view).fieldCount());
  if (kind == FigureView::Course || kind == FigureView::Tuning) return 220;
  return kind == FigureView::Traces ? 340 : 0;
}

int heightOf(FigureView kind, int width) {
  constexpr int kColourBar = 76;
  if (kind == FigureView::Slices || kind == FigureView::GlassBrain) return (width - kColourBar) / 3 + 4;
  if (kind == FigureView::Mosaic || kind == FigureView::Cortex)
    return (width - kColourBar) * (kind == FigureView::Mosaic ? 5 : 7) / 10;
  return kind == FigureView::LabelledTraces ? 360 : 185;
}

bool hasNothingToShow(const QWidget& view) {
  const auto* course = qobject_cast<const VoxelView*>(&view);
  const auto* tuning = qobject_cast<const TuningView*>(&view);
  return (course != nullptr && course->isEmpty()) || (tuning != nullptr && tuning->isEmpty());
}

QFont figureFont(bool bold) {
  QFont font;
  font.setPixelSize(bold ? 14 : 11);
  font.setBold(bold);
  font.setHintingPreference(QFont::PreferNoHinting);
  return font;
}

}  // namespace

Figure::Figure(AnalysisModel& model, FigureSettings settings, const QWidget& window, bool withVerdict)
    : model_(model), settings_(std::move(settings)), withVerdict_(withVerdict) {
  const auto& anatomy = model.result()->image().anatomy;
  const bool hidesFace = !keepsPatientDetails() && anatomy && !anatomy->isTemplate;
  for (FigureView kind : settings_.views) {
    // The head and a sagittal slice show a face that could be recognised.
    if (hidesFace && kind == FigureView::Head) continue;
    if (hidesFace && kind == FigureView::Slices) kind = FigureView::Mosaic;
    if (std::ranges::count(panels_, kind, &Panel::kind) > 0) continue;
    for (size_t pane = 0; pane < (isMap(kind) ? model.result()->panes.size() : 1); ++pane)
      panels_.push_back({kind, pane, std::unique_ptr<QWidget>(makeView(kind, pane, window)), {}});
    if (kind == FigureView::Cortex) model.wantCortex(panels_.back().view.get(), true);
  }
}

Figure::~Figure() {
  for (const Panel& panel : panels_) model_.wantCortex(panel.view.get(), false);
}

QWidget* Figure::makeView(FigureView kind, size_t pane, const QWidget& window) const {
  using enum FigureView;
  if (kind == Slices || kind == GlassBrain)
    return makeMapView(model_, pane, kind == Slices ? MapLayout::Slices : MapLayout::GlassBrain);
  if (kind == Mosaic) {
    const MapLayout shown = model_.display().slices.layout;
    const bool sideways =
        shown == MapLayout::CoronalMosaic || (shown == MapLayout::SagittalMosaic && keepsPatientDetails());
    return makeMapView(model_, pane, sideways ? shown : MapLayout::AxialMosaic);
  }
  if (kind == Head) return makeHeadViewAsIn(model_, window);
  if (kind == Topography) return makeTopographyView(model_);
  if (kind == Course) return makeVoxelView(model_, 0);
  if (kind == Tuning) return makeTuningView(model_);
  if (kind != Cortex) {
    ButterflyView* traces = makeButterflyView(model_);
    traces->setLabelled(kind == LabelledTraces);
    return traces;
  }
  auto* cortex = new CortexView;
  cortex->setDisplay(model_.display().cortex);
  const auto* workspace = window.findChild<QWidget*>("cortexWorkspace");
  if (const auto* shown = workspace != nullptr ? workspace->findChild<CortexView*>() : nullptr)
    cortex->copySight(*shown);
  return rowOf({cortex, new ColourBar});
}

void Figure::showCortex(QWidget& view) const {
  if (model_.cortex() == nullptr)
    throw InputError("The figure has no cortex to show. " + model_.cortexFault().toStdString());
  const MapPicture map = mapPictureOf(model_, 0);
  auto* cortex = view.findChild<CortexView*>();
  cortex->setCortex(model_.cortex()->picture);
  cortex->setMap(map);
  cortex->setCrosshair(model_.cursor());
  static_cast<ColourBar*>(view.findChild<Canvas*>("colourBar"))->setScale(map.scale);
}

QString Figure::titleOf(const Panel& panel) const {
  if (!isMap(panel.kind) && panel.kind != FigureView::Cortex) return {};
  const PaneResult& pane = *model_.pane(panel.pane);
  const Reconstruction& image = pane.image;
  QStringList parts{
      qs(image.title()) +
          (image.recording->isSimulated() && !image.title().starts_with("Simulated") ? " (simulated)" : ""),
      qs(image.method->title)};
  // A continuous recording's one condition may be named after its file.
  if (image.recording->continuous && !keepsPatientDetails()) parts.removeFirst();
  if (pane.shown.show != Show::Map) parts << qs(showNames().of(pane.shown.show).title).toLower();
  if (const auto& value = image.solution->regularisation; value && image.solution->gram)
    parts << "λ² = " + shortNumber(*value);
  parts << model_.timeFormat().text(image.imagedTimes().from, image.imagedTimes().to);
  return parts.join(", ");
}

QString Figure::footnote() const {
  QStringList lines;
  for (size_t i = 0; const PaneResult* pane = model_.pane(i); ++i) {
    if (pane->image.verdict && pane->shown.show == Show::Map)
      lines << (model_.pane(1) != nullptr ? qs(pane->image.method->title) + ". " : "") +
                   qs(pane->image.verdict->headline());
  }
  return lines.join('\n');
}

int Figure::layOut(const std::vector<Panel*>& shown, int width) const {
  int top = 0;
  for (size_t first = 0, end = 0; first < shown.size(); first = end) {
    const auto least = [&](size_t panel) { return leastWidthOf(shown[panel]->kind, *shown[panel]->view); };
    int wanted = least(first);
    for (end = first + 1;
         least(first) > 0 && end < shown.size() && least(end) > 0 && wanted + least(end) <= width; ++end)
      wanted += least(end);
    top += settings_.captions ? kHeadingHeight : 0;
    const int height = heightOf(shown[first]->kind, width);
    for (int left = 0; Panel * panel : std::span(shown).subspan(first, end - first)) {
      const int own = wanted == 0 ? width : width * leastWidthOf(panel->kind, *panel->view) / wanted;
      panel->place = {left, top, own, height};
      left += own;
    }
    top += height + kFigureGap;
  }
  return top;
}

void Figure::begin() {
  drawnOf_ = model_.result();
  drawn_ = 0;
  shown_.clear();
  for (Panel& panel : panels_) {
    if (model_.pane(panel.pane) == nullptr || hasNothingToShow(*panel.view)) continue;
    if (panel.kind == FigureView::Cortex) showCortex(*panel.view);
    shown_.push_back(&panel);
  }
  if (shown_.empty())
    throw InputError("None of the figure's views has anything to show of this result. Choose others.");
  const int width = static_cast<int>(std::lround(settings_.width * kFigureUnitsPerMillimetre));
  const int bottom = layOut(shown_, width);
  const QString note = settings_.captions && withVerdict_ ? footnote() : QString();
  const QRect noteRoom(2, bottom, width - 4, 1000);
  const int noteHeight =
      note.isEmpty()
          ? 0
          : QFontMetrics(figureFont(false)).boundingRect(noteRoom, Qt::TextWordWrap, note).height() +
                kFigureGap;
  drawing_ = Drawing({width, bottom + noteHeight});
  drawing_.add([&](QPainter& painter) {
    const bool black = settings_.ground == Ground::Black;
    painter.fillRect(QRect(-1, -1, width + 2, bottom + noteHeight + 2),
                     black ? kDarkBackground : QColor(Qt::white));
    painter.setPen(black ? Qt::white : Qt::black);
    for (size_t i = 0; settings_.captions && i < shown_.size(); ++i) {
      const QRect place = shown_[i]->place;
      painter.setFont(figureFont(true));
      painter.drawText(place.topLeft() + QPoint(2, -4), QString(QChar('a' + static_cast<int>(i))));
      painter.setFont(figureFont(false));
      painter.drawText(
          place.topLeft() + QPoint(18, -4),
          painter.fontMetrics().elidedText(titleOf(*shown_[i]), Qt::ElideMiddle, place.width() - 20));
    }
    painter.drawText(noteRoom, Qt::TextWordWrap | Qt::TextDontClip, note);
  });
}

std::optional<Drawing> Figure::drawMore(double scale) {
  if (drawnOf_ != model_.result()) begin();
  drawing_.add([this, scale, &panel = *shown_[drawn_]](QPainter& painter) {
    painter.translate(panel.place.topLeft());
    printView(*panel.view, panel.place.size(), painter, {scale, settings_.ground, settings_.crosshair});
  });
  if (++drawn_ < shown_.size()) return std::nullopt;
  drawnOf_.reset();
  return std::exchange(drawing_, {});
}

}  // namespace sourcescope::ui
