#include "core/cohort/subject_store.h"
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

}  // namespace sourcescope::fuzz
