#include "tests/fuzz/seeds.h"
#include "tests/support/mat_values.h"

namespace sourcescope::fuzz {
namespace {

Seeds fieldTripSeeds(const Places& /*places*/) {
  namespace mat = test::mat;
  const mat::Value trial = mat::rows({{1, 2, 3}, {4, 5, 7}});
  const mat::Value times = mat::row({-0.01, 0, 0.01});
  const mat::Value elec = mat::structure({{"label", mat::words("Fz-Cz Cz-Pz")},
                                          {"elecpos", mat::rows({{0, 6, 7}, {0, 0, 9}, {0, -6, 7}})},
                                          {"tra", mat::sparse({{1, -1, 0}, {0, 1, -1}})},
                                          {"coordsys", mat::text("ras")}});
  const mat::Value grad =
      mat::structure({{"label", mat::words("A B")},
                      {"chantype", mat::words("meggrad megplanar")},
                      {"coilpos", mat::rows({{0, 0, 11}, {0, 0, 16}, {11, 1, 0}, {11, -1, 0}})},
                      {"coilori", mat::rows({{0, 0, 1}, {0, 0, -1}, {1, 0, 0}, {1, 0, 0}})},
                      {"tra", mat::rows({{1, 1, 0, 0}, {0, 0, 1, -1}})},
                      {"unit", mat::text("cm")}});
  const mat::Value event =
      mat::structure({{"type", mat::text("go")}, {"sample", mat::number(2)}, {"value", mat::number(1)}});
  const mat::Value artifacts = mat::structure({{"eog", mat::structure({{"artifact", mat::row({11, 12})}})}});
  const mat::Fields raw{
      {"label", mat::words("Fz-Cz Cz-Pz")},
      {"trial", mat::cells({trial, trial})},
      {"time", mat::cells({times, times})},
      {"sampleinfo", mat::rows({{1, 3}, {11, 13}})},
      {"cfg", mat::structure({{"artfctdef", artifacts}, {"previous", mat::structure({{"event", event}})}})}};
  const mat::Value average = mat::structure({{"label", mat::words("A B")},
                                             {"avg", trial},
                                             {"time", times},
                                             {"dof", trial},
                                             {"dimord", mat::text("chan_time")},
                                             {"grad", grad}});
  return {
      mat::file(
          {{"data", mat::structure(mat::with(raw, {{"elec", elec}, {"trialinfo", mat::rows({{1}, {2}})}}))}}),
      mat::file(mat::with(raw, {{"time", mat::cells({mat::row({0, 1, 2}), mat::row({5, 6, 7})})}})),
      mat::file({{"one", average}, {"two", average}})};
}

const bool kFieldTripTargets = addTargets({{"fieldtrip", {"a.mat"}, tryRecording, fieldTripSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
