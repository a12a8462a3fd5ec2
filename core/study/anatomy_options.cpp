#include "core/study/anatomy_options.h"

#include <Eigen/LU>
#include "core/base/schema.h"

namespace sourcescope {

namespace {

ValueType<Eigen::Matrix<double, 3, 4>> rigidMatrix() {
  using Matrix = Eigen::Matrix<double, 3, 4>;
  const auto read = [](const OptionValue& value) {
    Matrix matrix = Eigen::Matrix<double, 4, 3>(value.numbers(12).data()).transpose();
    const Eigen::Matrix3d turn = matrix.leftCols<3>();
    if (!turn.isUnitary(1e-3) || turn.determinant() < 0)
      value.refuse("a rotation and a shift, without mirroring");
    matrix.col(3) *= kMillimetre;
    return matrix;
  };
  const auto write = [](const Matrix& matrix) {
    std::vector<std::string> rows;
    for (const auto& row : matrix.rowwise())
      rows.push_back(
          concat(exactList(std::array{row[0], row[1], row[2]}), ",", exactInUnit(row[3], kMillimetre)));
    return join(rows, ",");
  };
  return values::custom<Matrix>("A,B,…", read, write);
}

Option<AnatomySettings> fiducialOption(const char* id, size_t index) {
  const std::string help = concat("The ", kFiducialNames.at(index), " in the MRI's world coordinates, in mm");
  return declareAt<AnatomySettings>(
      {.id = id, .title = "Fiducial", .help = help, .personal = true},
      values::position(), [index](auto& settings) -> auto& { return settings.fiducials.at(index); });
}

}  // namespace

const Names<Alignment>& alignmentNames() {
  using enum Alignment;
  static const Names<Alignment> names{{Auto, "auto", "Automatic"},
                                      {Keep, "keep", "Keep the transform"},
                                      {ByFiducials, "fiducials", "Fit the fiducials"},
                                      {Icp, "icp", "Refine by ICP"}};
  return names;
}

const Names<SourceLimit>& limitNames() {
  using enum SourceLimit;
  static const Names<SourceLimit> names{{Auto, "auto", "Automatic"},
                                        {SourceLimit::HeadModel, "head", "The head model"},
                                        {Brain, "brain", "The brain"},
                                        {InnerSkull, "inner-skull", "The inner skull"},
                                        {GreyMatter, "grey", "Near grey matter"}};
  return names;
}

const Options<AnatomySettings>& anatomyOptions() {
  using namespace values;
  using Settings = AnatomySettings;
  const std::string volumes = "MRI volumes (*.nii *.nii.gz *.mgz *.mgh *.hdr)";
  static const Options<Settings> options{
      declare({.id = "mri",
               .title = "MRI",
               .help = "The subject's MRI (NIfTI, MGH, DICOM or a FreeSurfer subject's folder), or the "
                       "Colin27 template",
               .takesFolder = true,
               .personal = true},
              file("MRI volumes (*.nii *.nii.gz *.mgz *.mgh *.hdr *.dcm *.ima)",
                   {{std::string(kTemplateMri)}, {std::string(kNoMri)}}),
              &Settings::mri),
      declare({.id = "scalp",
               .title = "Scalp",
               .help = "A scalp surface (-head.fif or .surf)",
               .unset = "traced in the MRI",
               .personal = true},
              file("Surfaces (*.fif *.fif.gz *.surf)"), &Settings::scalpFile),
      declare({.id = "brain-mask",
               .title = "Brain mask",
               .help = "A volume in the MRI's space that is zero outside the brain",
               .unset = "the template's",
               .personal = true},
              file(volumes), &Settings::brainFile),
      declare({.id = "fiducials",
               .title = "Fiducials",
               .help = "The MRI's fiducials, as a -fiducials.fif",
               .personal = true},
              file("Fiducials (*.fif *.fif.gz)"), &Settings::fiducialsFile),
      fiducialOption("lpa", 0),
      fiducialOption("nasion", 1),
      fiducialOption("rpa", 2),
      declare({.id = "head-to-mri",
               .title = "Coregistration",
               .help = "In place of --trans: the three rows of a rigid matrix into the MRI's world, in mm",
               .personal = true},
              rigidMatrix(), &Settings::headToMri),
      declare({.id = "align",
               .title = "Alignment",
               .help = "How the head is placed in the MRI. With auto, a given transform is kept"},
              oneOf(alignmentNames()), &Settings::alignment)};
  return options;
}

}  // namespace sourcescope
