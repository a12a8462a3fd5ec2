# No version can be asked for that both Eigen 3.4 and Eigen 5 would answer to.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, and this is ${Eigen3_VERSION}.")
endif()
find_package(TBB REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)
find_library(MATIO_LIBRARY matio REQUIRED)
# The same build of HDF5 as matio uses.
find_library(HDF5_LIBRARY NAMES hdf5_serial hdf5 REQUIRED)
# DCMTK's package file would link all of its modules, and each would be loaded at every start.
foreach(module dcmjpeg dcmdata oflog ofstd)
  find_library(${module}_LIBRARY ${module} REQUIRED)
  list(APPEND DICOM_LIBRARIES ${${module}_LIBRARY})
endforeach()
find_library(CHARLS_LIBRARY charls REQUIRED)
find_library(OPENJPEG_LIBRARY openjp2 REQUIRED)
find_path(OPENJPEG_INCLUDE_DIR openjpeg.h PATH_SUFFIXES openjpeg-2.5 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
# A target with the property OWN_BLAS gets a copy within it.
find_library(OPENBLAS_ARCHIVE libopenblas.a)
find_library(LAPACKE_ARCHIVE liblapacke.a)
find_library(FORTRAN_LIBRARY NAMES libgfortran.so.5 gfortran)
set(blas ${OPENBLAS_LIBRARY})
set(lapacke ${LAPACKE_LIBRARY})
if(OPENBLAS_ARCHIVE AND LAPACKE_ARCHIVE AND FORTRAN_LIBRARY)
  set(own $<BOOL:$<TARGET_PROPERTY:OWN_BLAS>>)
  set(blas $<IF:${own},${OPENBLAS_ARCHIVE},${blas}> $<${own}:${FORTRAN_LIBRARY}>)
  set(lapacke $<IF:${own},${LAPACKE_ARCHIVE},${lapacke}> ${blas})
endif()

# A folder may include only the layers that it uses, and theirs. tests/product/layers_test.py checks that.
add_layer(base)
target_include_directories(sourcescope_base PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(sourcescope_base PUBLIC EIGEN_USE_BLAS SOURCESCOPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(sourcescope_base PUBLIC Eigen3::Eigen ${blas})
target_precompile_headers(sourcescope_base PRIVATE
  <Eigen/Dense> <algorithm> <filesystem> <functional> <map> <memory> <optional> <stop_token> <string> <vector>)
set(LAYER_HEADERS_FROM sourcescope_base)

add_layer(platform USES base)
# Before glibc 2.34 these are libraries of their own.
find_package(Threads REQUIRED)
target_link_libraries(sourcescope_platform INTERFACE $<LINK_ONLY:Threads::Threads> ${CMAKE_DL_LIBS})
if(WIN32)
  # Each program gets the manifest that makes its arguments and file names UTF-8.
  target_sources(sourcescope_platform INTERFACE
    $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${CMAKE_CURRENT_SOURCE_DIR}/platform/windows/program.rc>)
endif()
add_layer(numeric USES platform LIBRARIES ${lapacke} ${NLOPT_LIBRARY} TBB::tbb)
add_layer(geometry USES numeric LIBRARIES ${QHULL_LIBRARY})
add_layer(data USES geometry)
add_layer(io USES data
  LIBRARIES ${MATIO_LIBRARY} ${HDF5_LIBRARY} ZLIB::ZLIB nlohmann_json::nlohmann_json
    pugixml::pugixml ${DICOM_LIBRARIES} ${CHARLS_LIBRARY} ${OPENJPEG_LIBRARY})
target_include_directories(sourcescope_io SYSTEM PRIVATE ${OPENJPEG_INCLUDE_DIR})
# The computing layers do not use io, so they cannot open files.
add_layer(anatomy USES data)
add_layer(forward USES anatomy)
add_layer(preprocess USES forward)
add_layer(inverse USES preprocess)
add_layer(trust USES inverse)
add_layer(simulate USES preprocess)
add_layer(detect USES preprocess)
add_layer(statistics USES data)
add_layer(study USES io detect simulate statistics trust LIBRARIES ZLIB::ZLIB nlohmann_json::nlohmann_json)
add_layer(cohort USES study LIBRARIES nlohmann_json::nlohmann_json)
add_library(sourcescope_core ALIAS sourcescope_cohort)
optimise_lightly(sourcescope_study sourcescope_cohort)

set(kernel_options -O3 -fopenmp-simd -fno-math-errno -ffp-contract=fast)
# Otherwise Clang leaves out the inline constructors that only a function with several versions calls.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 23)
  list(APPEND kernel_options -Xclang=-mno-constructor-aliases)
endif()
set_source_files_properties(
  forward/sarvas_kernel.cpp forward/solid_angles.cpp numeric/convolution.cpp numeric/kernels.cpp
  numeric/multigrid.cpp numeric/tile_products.cpp
  preprocess/scanner/pursuit_kernel.cpp statistics/clusters.cpp PROPERTIES
  COMPILE_OPTIONS "${kernel_options}" SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(io/volume_file.cpp PROPERTIES
  COMPILE_OPTIONS -O3 SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
# DCMTK's macros and global names stay out of the other readers.
set_source_files_properties(io/dicom/dicom_codecs.cpp io/dicom/dicom_image.cpp io/dicom/dicom_writer.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Heads on disk are kept under a digest of the code that computes them, so that no change reads an older result.
file(GLOB head_code CONFIGURE_DEPENDS anatomy/* forward/bem.* forward/solid_angles.* geometry/* numeric/lu.* study/kept_heads.*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${head_code})
set(head_digest ${PROJECT_VERSION})
foreach(source ${head_code})
  file(MD5 ${source} digest)
  string(MD5 head_digest ${head_digest}${digest})
endforeach()
set_source_files_properties(study/kept_heads.cpp PROPERTIES
  COMPILE_DEFINITIONS SOURCESCOPE_HEAD_CODE="${head_digest}" SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
