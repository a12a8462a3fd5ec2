#include "core/analysis/head_options.h"

namespace sourcescope {

const std::vector<Choice>& headChoices() {
  static const std::vector<Choice> choices{{"sphere", "Sphere"},
                                           {"single-shell", "Single shell"},
                                           {"series", "Shells, exact series"},
                                           {"berg", "Shells, Berg's approximation"}};
  return choices;
}

const Options<HeadSettings>& headOptions() {
  using Value = const OptionValue&;
  static const Options<HeadSettings> options{
      {{"head", placeholderFor(headChoices()), "The head model"},
       [](HeadSettings& head, Value value) { head.kind = value.choice<HeadKind>(headChoices()); }},
      {{"origin", "X,Y,Z", "The sphere's centre in mm; fitted by default"},
       [](HeadSettings& head, Value value) { head.origin = value.position(); }},
      {{"radius", "MM", "The scalp's radius; fitted by default"},
       [](HeadSettings& head, Value value) { head.radius = value.number(10, 300) * kMillimetre; }},
      {{"shell-radii", "A,B,…,1", "The shells' radii as shares of the scalp's, innermost first"},
       [](HeadSettings& head, Value value) { head.shells.radii = value.numbers(0); }},
      {{"conductivities", "A,B,…", "The shells' conductivities in S/m, innermost first"},
       [](HeadSettings& head, Value value) { head.shells.conductivities = value.numbers(0); }},
  };
  return options;
}

}  // namespace sourcescope
