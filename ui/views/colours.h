#pragma once

#include "core/base/option.h"

#include <QColor>
#include <array>

namespace sourcescope::ui {

inline constexpr QColor kDarkBackground(16, 18, 22);
inline constexpr QColor kBrainColour(50, 55, 64);
inline constexpr QColor kScalpColour(130, 138, 150);
inline constexpr QColor kCrosshairColour(110, 200, 255);
inline constexpr QColor kTruthColour(70, 240, 130);
inline constexpr QColor kDipoleColour(255, 255, 255);
inline constexpr QColor kCloudColour(90, 235, 255);
inline constexpr QColor kBadColour(213, 40, 30);
/// Okabe and Ito's, which colour-blind readers can tell apart.
inline constexpr std::array kSeriesColours{QColor(0, 114, 178), QColor(213, 94, 0), QColor(0, 158, 115),
                                           QColor(204, 121, 167), QColor(230, 159, 0)};

/// From purple to pale yellow with rising lightness, for `share` from 0 to 1.
QRgb magnitudeColour(float share);
/// From blue through white to red, for `share` from −1 to 1.
QRgb signedColour(float share);
QColor translucent(QColor colour, int alpha);
/// By its place in `kFindingColours`.
QColor findingColour(int place);
QColor clusterColour(int cluster);

/// For signed maps on an MRI: from pale blue through dark grey to pale yellow, for `share` from −1 to 1.
QRgb contrastColour(float share);

/// The colours of source maps. Each rises evenly in lightness, and has a diverging form for signed maps.
enum class ColourMap { Ember, Viridis, Plasma, Cividis, RedYellow };
const Names<ColourMap>& colourMapNames();
/// For `share` from 0 to 1, or from −1 to 1 if `isSigned`.
QRgb mapColour(ColourMap map, bool isSigned, float share);

/// Views are designed for a white or a black ground. This says how they are being drawn.
enum class Reversal { None, ToDark, ToLight };

/// While it lives, `adapted` follows its reversal on this thread.
class ReversedDrawing {
 public:
  explicit ReversedDrawing(Reversal reversal);
  ~ReversedDrawing();
  ReversedDrawing(const ReversedDrawing&) = delete;
  ReversedDrawing& operator=(const ReversedDrawing&) = delete;

  static Reversal present();

 private:
  Reversal outer_;
};

/// `colour` for the ground that is being drawn on: of the same hue, and as far from that ground in lightness
/// as it was from its own. Colours that stand for values are never adapted.
QColor adapted(const QColor& colour);

}  // namespace sourcescope::ui
