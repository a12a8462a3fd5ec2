#include "ui/views/colours.h"

#include "core/study/finding_colours.h"

#include <vtkColorTransferFunction.h>
#include <vtkNew.h>
#include <algorithm>
#include <utility>

namespace sourcescope::ui {

namespace {

using ColourTable = std::array<QRgb, 256>;

// Interpolated in CIELAB, so that equal steps look equal.
ColourTable tableThrough(std::initializer_list<QColor> anchors) {
  const vtkNew<vtkColorTransferFunction> function;
  function->SetColorSpaceToLab();
  double place = 0;
  for (const QColor& anchor : anchors)
    function->AddRGBPoint(place++, anchor.redF(), anchor.greenF(), anchor.blueF());
  ColourTable table{};
  for (size_t i = 0; i < table.size(); ++i) {
    const unsigned char* colour = function->MapValue((place - 1) * static_cast<double>(i) / 255);
    table.at(i) = qRgb(colour[0], colour[1], colour[2]);
  }
  return table;
}

QRgb lookUp(const ColourTable& table, float share) {
  return table[share > 0 ? static_cast<size_t>(std::min(share, 1.0F) * 255) : 0];
}

thread_local Reversal presentReversal = Reversal::None;

}  // namespace

QRgb magnitudeColour(float share) {
  static const ColourTable table =
      tableThrough({{96, 24, 112}, {172, 48, 96}, {232, 96, 44}, {250, 176, 20}, {252, 252, 170}});
  return lookUp(table, share);
}

QRgb signedColour(float share) {
  static const ColourTable table =
      tableThrough({{20, 70, 150}, {110, 165, 210}, {247, 247, 247}, {230, 130, 100}, {150, 15, 35}});
  return lookUp(table, (share + 1) / 2);
}

QRgb contrastColour(float share) {
  static const ColourTable table = tableThrough({{200, 245, 255},
                                                 {60, 160, 245},
                                                 {35, 80, 190},
                                                 {45, 45, 52},
                                                 {175, 40, 45},
                                                 {245, 125, 35},
                                                 {255, 240, 170}});
  return lookUp(table, (share + 1) / 2);
}

const Names<ColourMap>& colourMapNames() {
  using enum ColourMap;
  static const Names<ColourMap> names{{Ember, "ember", "Ember"},
                                      {Viridis, "viridis", "Viridis"},
                                      {Plasma, "plasma", "Plasma"},
                                      {Cividis, "cividis", "Cividis"},
                                      {RedYellow, "red-yellow", "Red to yellow"}};
  return names;
}

QRgb mapColour(ColourMap map, bool isSigned, float share) {
  if (map == ColourMap::Ember) return isSigned ? contrastColour(share) : magnitudeColour(share);
  static const std::array tables{
      tableThrough({{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}),
      tableThrough({{13, 8, 135}, {126, 3, 168}, {204, 71, 120}, {248, 149, 64}, {240, 249, 33}}),
      tableThrough({{0, 34, 78}, {67, 78, 108}, {125, 124, 120}, {188, 174, 108}, {254, 232, 56}}),
      tableThrough({{140, 0, 0}, {210, 30, 0}, {245, 115, 0}, {255, 190, 0}, {255, 255, 110}})};
  static const std::array diverging{
      tableThrough({{64, 0, 90}, {153, 112, 171}, {247, 247, 247}, {90, 174, 97}, {0, 78, 30}}),
      tableThrough({{60, 30, 130}, {160, 150, 200}, {247, 247, 247}, {245, 160, 60}, {140, 65, 5}}),
      tableThrough({{150, 205, 255}, {50, 115, 190}, {50, 50, 54}, {150, 130, 40}, {254, 232, 56}}),
      tableThrough({{20, 70, 150}, {110, 165, 210}, {247, 247, 247}, {230, 130, 100}, {150, 15, 35}})};
  return lookUp((isSigned ? diverging : tables)[static_cast<size_t>(map) - 1],
                isSigned ? (share + 1) / 2 : share);
}

ReversedDrawing::ReversedDrawing(Reversal reversal) : outer_(std::exchange(presentReversal, reversal)) {}

ReversedDrawing::~ReversedDrawing() {
  presentReversal = outer_;
}

Reversal ReversedDrawing::present() {
  return presentReversal;
}

QColor adapted(const QColor& colour) {
  if (presentReversal == Reversal::None) return colour;
  const float black = kDarkBackground.lightnessF();
  const float lightness = presentReversal == Reversal::ToLight
                              ? 1 - std::max(0.0F, colour.lightnessF() - black) / (1 - black)
                              : 0.115F + 0.86F * (1 - colour.lightnessF());
  // Near white or black a slight tint counts as a high saturation, and would not stay slight.
  const float chroma = colour.valueF() * colour.hsvSaturationF();
  if (chroma < 0.12F)
    return QColor::fromHslF(0.61F, presentReversal == Reversal::ToDark ? 0.11F : 0.05F, lightness,
                            colour.alphaF());
  const float shown =
      presentReversal == Reversal::ToDark ? std::max(lightness, std::min(0.6F, chroma)) : lightness;
  return QColor::fromHslF(colour.hslHueF(), 0.85F * colour.hslSaturationF(), shown, colour.alphaF());
}

QColor findingColour(int place) {
  return QColor::fromRgb(kFindingColours.at(place));
}

QColor clusterColour(int cluster) {
  return findingColour(colourOfCluster(cluster));
}

QColor translucent(QColor colour, int alpha) {
  colour.setAlpha(alpha);
  return colour;
}

}  // namespace sourcescope::ui
