// libFuzzer's entry points; scripts/fuzz runs them. FUZZ_TARGET names the target, and without it they are
// listed. FUZZ_SCRATCH is an empty folder. With FUZZ_CORPUS, the seeds are first written into that folder.
#include <cstdint>
#include <fstream>
#include <iostream>

#include "core/base/text.h"
#include "core/numeric/parallel.h"
#include "tests/fuzz/targets.h"

namespace {

const sourcescope::fuzz::Target* chosenTarget = nullptr;
const char* scratchFolder = nullptr;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): these names are libFuzzer's.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  using namespace sourcescope;
  initialiseCompute();
  const char* name = std::getenv("FUZZ_TARGET");
  scratchFolder = std::getenv("FUZZ_SCRATCH");
  for (const fuzz::Target& target : fuzz::targets()) {
    if (name == nullptr) std::cout << target.name << std::endl;
    if (name != nullptr && target.name == name) chosenTarget = &target;
  }
  if (name == nullptr) std::exit(0);
  if (chosenTarget == nullptr || scratchFolder == nullptr) {
    std::cerr << "There is no target " << name << ", or FUZZ_SCRATCH is not set.\n";
    std::exit(2);
  }
  if (const char* corpus = std::getenv("FUZZ_CORPUS")) {
    const Path scratch = Path(scratchFolder) / "seeds";
    std::filesystem::create_directories(scratch);
    int number = 0;
    for (const std::string& seed : chosenTarget->seeds({scratch, SOURCE_DIRECTORY}))
      std::ofstream(Path(corpus) / concat("seed-", ++number), std::ios::binary) << seed;
    std::filesystem::remove_all(scratch);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, size_t size) {
  sourcescope::fuzz::tryInput(*chosenTarget, {reinterpret_cast<const char*>(data), size}, scratchFolder);
  return 0;
}

// matio does not free the few hundred bytes that describe a function handle in a MATLAB file.
extern "C" const char* __lsan_default_suppressions() {  // NOLINT(bugprone-reserved-identifier)
  return "leak:Mat_VarCalloc";
}
// NOLINTEND(readability-identifier-naming)
