#include "core/study/head_options.h"

#include "core/base/schema.h"

namespace sourcescope {

const Names<HeadKind>& headNames() {
  using enum HeadKind;
  static const Names<HeadKind> names{{Auto, "auto", "Automatic"},
                                     {HeadKind::Sphere, "sphere", "Sphere"},
                                     {SingleShell, "single-shell", "Single shell"},
                                     {Series, "series", "Shells, exact series"},
                                     {Berg, "berg", "Shells, Berg's approximation"},
                                     {Sun, "sun", "Shells, Sun's approximation"},
                                     {Overlapping, "overlapping", "Overlapping spheres"},
                                     {Bem, "bem", "Boundary elements (BEM)"},
                                     {FittedBem, "fitted-bem", "BEM fitted to the head shape"},
                                     {TemplateBem, "template-bem", "BEM of the template head"},
                                     {MriBem, "mri-bem", "BEM from the subject's MRI"}};
  return names;
}

const Names<OverlapFit>& overlapFitNames() {
  using enum OverlapFit;
  static const Names<OverlapFit> names{{Local, "local", "To the nearby scalp"},
                                       {Published, "published", "As published"}};
  return names;
}

const Names<OverlapCorrection>& overlapCorrectionNames() {
  using enum OverlapCorrection;
  static const Names<OverlapCorrection> names{
      {Centre, "centre", "Move the centre"}, {Radius, "radius", "Change the radius"}, {None, "none", "None"}};
  return names;
}

const Names<OverlapKernel>& overlapKernelNames() {
  using enum OverlapKernel;
  static const Names<OverlapKernel> names{{Berg, "berg", "Berg's approximation"},
                                          {Sun, "sun", "Sun's approximation"}};
  return names;
}

namespace {

Options<HeadSettings> sphereOptions() {
  using namespace values;
  using Head = HeadSettings;
  Option<Head> both;
  both.about = {.id = "conductivities",
                .help = "Of the shells or the BEM's layers in S/m, innermost first",
                .kind = Setting::Kind::Text,
                .placeholder = "A,B,…"};
  both.apply = [](Head& head, const OptionValue& value) {
    head.shells.conductivities = head.bem.conductivities = value.numbers(0);
  };
  return {declare({.id = "head", .title = "Head model", .help = "The head model"}, oneOf(headNames()),
                  &Head::kind),
          declare({.id = "origin",
                   .title = "Origin",
                   .help = "The sphere's centre in mm",
                   .unset = "fitted",
                   .panel = "sphere"},
                  position(), &Head::origin),
          declare({.id = "radius",
                   .title = "Radius",
                   .help = "The scalp's radius",
                   .unset = "fitted",
                   .panel = "sphere"},
                  number(10, 300, "mm", kMillimetre), &Head::radius),
          declare({.id = "shell-radii",
                   .title = "EEG shells: radii",
                   .help = "The shells' radii as shares of the scalp's, innermost first"},
                  numbers("A,B,…,1"), &Head::shells, &Shells::radii),
          both,
          declare({.id = "shell-conductivities",
                   .title = "Conductivities",
                   .help = "Of the shells alone, innermost first",
                   .unit = "S/m",
                   .panel = "shells"},
                  numbers("A,B,…"), &Head::shells, &Shells::conductivities)};
}

Options<OverlapSettings> overlapOptions() {
  using values::oneOf;
  return {declare({.id = "overlap-fit",
                   .title = "Fit",
                   .help = "How each electrode's sphere is fitted",
                   .panel = "overlap"},
                  oneOf(overlapFitNames()), &OverlapSettings::fit),
          declare({.id = "overlap-correction",
                   .title = "Correction",
                   .help = "What changes so that a sphere meets its electrode",
                   .panel = "overlap"},
                  oneOf(overlapCorrectionNames()), &OverlapSettings::correction),
          declare({.id = "overlap-kernel",
                   .title = "Kernel",
                   .help = "The approximation in each electrode's sphere",
                   .panel = "overlap"},
                  oneOf(overlapKernelNames()), &OverlapSettings::kernel)};
}

Options<HeadSettings> bemOptions() {
  using namespace values;
  using Head = HeadSettings;
  return {
      declare({.id = "bem",
               .title = "Surfaces",
               .help = "BEM surfaces: a FIF file, a FreeSurfer bem folder, or each surface in turn",
               .personal = true},
              file("BEM surfaces (*.fif *.fif.gz *.surf)"), &Head::bem, &BemSettings::files),
      declare({.id = "layers", .title = "Layers", .help = "The BEM's layers", .unset = "one a surface"},
              oneOf<int>({{1, "1", "One"}, {3, "3", "Three"}}), &Head::bem, &BemSettings::layers),
      declare(
          {.id = "meg-directions",
           .title = "MEG directions",
           .help =
               "For MEG alone in a BEM: the two strongest directions a point, or all three as in MNE-Python",
           .panel = "bem"},
          oneOf<int>({{2, "2", "The two strongest"}, {3, "3", "All three"}}), &Head::megDirections),
      declare({.id = "bem-conductivities",
               .title = "Conductivities",
               .help = "Of the BEM's layers alone, innermost first",
               .unit = "S/m",
               .unset = "the file's, else 0.3, 0.006, 0.3",
               .panel = "bem"},
              numbers("A,B,…"), &Head::bem, &BemSettings::conductivities),
      declare({.id = "trans",
               .title = "Transform",
               .help = "The transform between head and MRI",
               .personal = true},
              file("Transforms (*.fif *.fif.gz)"), &Head::bem, &BemSettings::transFile)};
}

}  // namespace

const Options<HeadSettings>& headOptions() {
  static const auto options =
      joined({sphereOptions(), within(&HeadSettings::overlap, overlapOptions()), bemOptions()});
  return options;
}

}  // namespace sourcescope
