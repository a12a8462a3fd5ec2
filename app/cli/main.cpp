#include <iostream>

#include "app/cli/program.h"
#include "core/io/inputs.h"
#include "core/numeric/parallel.h"
#include "core/platform/process.h"
#include "core/study/kept_heads.h"

int main(int argc, char** argv) {
  try {
    sourcescope::prepareProcess();
    sourcescope::initialiseCompute();
    sourcescope::keepHeadsIn(sourcescope::usersHeadCache());
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
  sourcescope::protectFilesRead();
  return sourcescope::cli::runProgram(argc, argv, std::cout, std::cerr);
}
