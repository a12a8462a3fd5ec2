find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)
find_library(MATIO_LIBRARY matio REQUIRED)
find_library(NIFTI_LIBRARY nifti2 REQUIRED)
find_path(NIFTI_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(sourcescope_core STATIC ${sources})
target_include_directories(sourcescope_core PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(sourcescope_core PUBLIC EIGEN_USE_BLAS SOURCESCOPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(sourcescope_core
  PUBLIC Eigen3::Eigen ${OPENBLAS_LIBRARY}
  PRIVATE ${LAPACKE_LIBRARY} ${NLOPT_LIBRARY} ${QHULL_LIBRARY} ${MATIO_LIBRARY} ${NIFTI_LIBRARY}
    TBB::tbb ZLIB::ZLIB nlohmann_json::nlohmann_json pugixml::pugixml)
target_precompile_headers(sourcescope_core PRIVATE
  <Eigen/Dense> <algorithm> <filesystem> <functional> <map> <memory> <optional> <stop_token> <string> <vector>)
set_source_files_properties(
  artifact/pursuit_kernel.cpp compute/kernels.cpp compute/tile_products.cpp forward/sarvas_kernel.cpp
  preprocess/convolution.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-fopenmp-simd;-fno-math-errno;-ffp-contract=fast" SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(io/volume_file.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-isystem${NIFTI_INCLUDE_DIR}" SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
