#include "core/study/space_options.h"

#include "core/base/text.h"
#include "core/study/anatomy_options.h"
#include "core/study/region_atlas.h"

namespace sourcescope {

namespace {

ValueType<Box> boxInMillimetres() {
  const auto read = [](const OptionValue& value) {
    const std::vector<double> ends = value.numbers(6);
    Box box{Point(ends[0], ends[2], ends[4]) * kMillimetre, Point(ends[1], ends[3], ends[5]) * kMillimetre};
    if ((box.low.array() > box.high.array()).any()) value.refuse("the lower end of each axis first");
    return box;
  };
  return values::custom<Box>("X0,X1,Y0,Y1,Z0,Z1", read, [](const Box& box) {
    return exactList(
        std::array{box.low.x(), box.high.x(), box.low.y(), box.high.y(), box.low.z(), box.high.z()},
        kMillimetre);
  });
}

}  // namespace

const Names<Constraint>& constraintNames() {
  using enum Constraint;
  static const Names<Constraint> names{{Auto, "auto", "Automatic"},
                                       {Free, "free", "Free"},
                                       {Loose, "loose", "Loose"},
                                       {Fixed, "fixed", "Fixed"}};
  return names;
}

Options<SpaceSettings> spaceOptions() {
  using namespace values;
  using Space = SpaceSettings;
  Option<Space> loose =
      declare({.id = "loose",
               .title = "Looseness",
               .help = "For loose orientations: a source's variance across its normal, over that along it",
               .step = 0.1},
              number(0.01, 1), &Space::looseness);
  loose.apply = [apply = loose.apply](Space& space, const OptionValue& value) {
    apply(space, value);
    if (space.constraint == Constraint::Auto) space.constraint = Constraint::Loose;
  };
  return {
      declare({.id = "grid",
               .title = "Grid",
               .help = "The grid's spacing",
               .panel = "data",
               .rivals = {"points"}},
              number(0.5, 100, "mm", kMillimetre), &Space::spacing),
      declare({.id = "region",
               .title = "Region",
               .help = "Keep the grid, and any search, within this box in mm",
               .unit = "mm",
               .unset = "the whole brain",
               .panel = "more",
               .rivals = {"points"}},
              boxInMillimetres(), &Space::region),
      declare({.id = "limit",
               .title = "Sources in",
               .help = "Keep the grid within this. With auto it is the brain, near grey matter",
               .panel = "anatomy",
               .rivals = {"points"}},
              oneOf(limitNames()), &Space::limit),
      declare({.id = "points",
               .title = "Source points",
               .help = "A table of source points, with columns x y z in mm, and perhaps nx ny nz"},
              file("Tables (*.tsv *.csv *.txt)"), &Space::pointsFile),
      declare(
          {.id = "cortex",
           .title = "Cortex",
           .help =
               "Put the sources on a cortex: a FreeSurfer subject's folder, GIFTI surfaces, a -src.fif, or a "
               "template. That is fsaverage if it is installed, else colin27",
           .rivals = {"grid", "points", "region", "limit"},
           .takesFolder = true,
           .personal = true},
          file(
              "Cortices (*.gii *.gii.gz *-src.fif *-src.fif.gz *.white)",
              {{std::string(kTemplateCortex)}, {std::string(kFsaverageCortex)}, {std::string(kColinCortex)}}),
          &Space::cortex),
      declare({.id = "vertices",
               .title = "Vertices",
               .help = "About how many of the cortex's vertices are sources",
               .step = 1000,
               .rivals = {"grid", "points", "fwd"}},
              integer(20, 1'000'000), &Space::vertices),
      declare({.id = "fwd",
               .title = "Forward",
               .help = "An MNE forward solution, in place of a head model and source points",
               .unset = "no file",
               .rivals = {"head", "bem", "origin", "radius", "layers", "conductivities", "grid", "points",
                          "region", "limit", "cortex"},
               .personal = true},
              file("Forward solutions (*.fif *.fif.gz)"), &Space::forwardFile),
      declare(
          {.id = "constraint",
           .title = "Orientation",
           .help = "How a source may turn about its normal. With auto it is free, unless a file fixes it"},
          oneOf(constraintNames()), &Space::constraint),
      onlyWhen([](const Space& space) { return space.constraint == Constraint::Loose; }, loose)};
}

Options<RegionSettings> regionOptions() {
  using namespace values;
  using enum RegionSummary;
  const auto seed = custom<Sphere>(
      "X,Y,Z,R",
      [](const OptionValue& value) {
        const std::vector<double> numbers = value.numbers(4);
        if (!(numbers[3] >= 0 && numbers[3] <= 200))
          value.refuse("a position and a radius of up to 200, in mm");
        return Sphere{Point(numbers.data()) * kMillimetre, numbers[3] * kMillimetre};
      },
      [](const Sphere& own) {
        return exactList(std::array{own.centre.x(), own.centre.y(), own.centre.z(), own.radius}, kMillimetre);
      });
  return {
      declare({.id = "atlas",
               .title = "Atlas",
               .help = "The regions whose time courses are given: a name, a volume of labels, or one of the "
                       "cortex's .annot files",
               .unset = "the cortex's aparc, else AAL"},
              file("Atlases (*.nii *.nii.gz *.mgz *.annot)", atlasChoices()), &RegionSettings::atlas),
      declare({.id = "grow",
               .title = "Grown region",
               .help = "A further region: the sources within R mm of this point, measured along the cortex "
                       "or the grid",
               .personal = true},
              seed, &RegionSettings::grown),
      declare(
          {.id = "region-summary", .title = "Summary", .help = "How a region's sources make one time course"},
          oneOf<RegionSummary>({{Mean, "mean", "Mean, signs aligned"},
                                {Component, "component", "First component"},
                                {Power, "power", "Power"}}),
          &RegionSettings::summary)};
}

}  // namespace sourcescope
