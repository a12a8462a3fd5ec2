#include "ui/views/colours.h"

#include "core/study/finding_colours.h"

#include <vtkColorTransferFunction.h>
#include <vtkNew.h>
#include <algorithm>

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
