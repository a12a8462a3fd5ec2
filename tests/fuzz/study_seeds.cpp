#include "core/cohort/subject_store.h"
#include "core/study/kept_heads.h"
#include "tests/fuzz/seeds.h"

namespace sourcescope::fuzz {

Seeds subjectTableSeeds(const Places& /*places*/) {
  return {"participant_id\tage\tsex\nsub-01\t31\tF\nsub-02\tn/a\tM\n",
          "subject,file,session,include,mri,bad,--highpass\n1,a/b.edf,pre,yes,T1.nii,\"Fp1, Cz\",0.5\n"};
}

Seeds subjectRecordSeeds(const Places& places) {
  SourceValues values{
      Eigen::MatrixXf::Ones(3, 2), Eigen::MatrixXf::Zero(3, 2), {}, Eigen::VectorXf::Ones(3), "A·m"};
  values.courses = {{"A", 10, {-0.1, 100, 2}, Eigen::MatrixXf::Ones(1, 2)}};
  SubjectStore(places.scratch, "sub-1").saveValues("a", "stamp", values);
  const Path folder = places.scratch / ".sourcescope/sub-1";
  return {fileSet({storedBytes(folder / "values-a.json"), storedBytes(folder / "values-a.npy")})};
}

namespace {

Seeds keptFindingsSeeds(const Places& /*places*/) {
  Volume mask{Eigen::Vector3i::Constant(12), std::vector<float>(1728), Affine(Eigen::Scaling(0.01))};
  for (int i = 0; i < 512; ++i) mask.values[mask.offsetOf({2 + i % 8, 2 + i / 8 % 8, 2 + i / 64})] = 1;
  Volume shifts = mask;
  std::ranges::fill(shifts.values, 0);
  const Outline layer{Point::Constant(0.06), 0, Eigen::ArrayXd::Constant(12, 0.05)};
  MriFindings findings{.tissues =
                           Tissues{{layer, layer, layer}, mask, mask, {Point::Zero()}, {}, {"A note."}}};
  findings.warp.emplace(findings.normalisation, TemplateWarp::Shifts{shifts, shifts, shifts}, 0.9);
  return {packFindings({}), packFindings(findings)};
}

void tryKeptFindings(const Path& path) {
  namingFile(path, [&] { return packFindings(unpackFindings(storedBytes(path))); });
}

const bool kKeptHeadTargets =
    addTargets({{"kept-findings", {"a.cache"}, tryKeptFindings, keptFindingsSeeds}});

}  // namespace

}  // namespace sourcescope::fuzz
