cmake_minimum_required(VERSION 3.22)
# VTK's package files need C.
project(Sourcescope VERSION 0.1.0 LANGUAGES C CXX)

option(SOURCESCOPE_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(BUILD_TESTING "Build the tests and benchmarks" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# Nothing here is a module, and a newer CMake would read every file twice to find that out.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# The hot loops are in OpenBLAS and core/numeric/kernels.cpp, so -O3 elsewhere only lengthens the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
# GCC 12 sees impossible sizes in std::string's operator+ (GCC bug 105329), and unset members in the
# clean-up code of aggregates. That code is faulty too: see docs/architecture.md.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-maybe-uninitialized)
endif()
if(SOURCESCOPE_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()

# A layer may have a folder for each system. These are the ones that are left out.
if(WIN32)
  set(OTHER_SYSTEMS "posix|linux|macos")
  enable_language(RC)
elseif(APPLE)
  set(OTHER_SYSTEMS "windows|linux")
else()
  set(OTHER_SYSTEMS "windows|macos")
endif()

# Makes the folder `name` the static library sourcescope_<name>, on top of the layers that it USES.
function(add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp ${name}/*.h)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$|/${name}/(${OTHER_SYSTEMS})/[^/]+$")
  add_library(sourcescope_${name} STATIC ${sources})
  list(TRANSFORM layer_USES PREPEND sourcescope_)
  target_link_libraries(sourcescope_${name} PUBLIC ${layer_USES} PRIVATE ${layer_LIBRARIES})
  # CMake keeps moc's code out of the batches, where it costs next to nothing. Alone it reads all headers again.
  if(CMAKE_AUTOMOC AND CMAKE_UNITY_BUILD AND NOT CMAKE_EXPORT_COMPILE_COMMANDS)
    set(mocs ${CMAKE_CURRENT_BINARY_DIR}/sourcescope_${name}_autogen/mocs_compilation.cpp)
    set(wrapper ${CMAKE_CURRENT_BINARY_DIR}/${name}_mocs.cpp)
    file(CONFIGURE OUTPUT ${wrapper} CONTENT "#include \"${mocs}\"\n")
    set_source_files_properties(${mocs} PROPERTIES HEADER_FILE_ONLY ON)
    set_source_files_properties(${wrapper} PROPERTIES SKIP_AUTOGEN ON)
    target_sources(sourcescope_${name} PRIVATE ${wrapper})
  endif()
  if(LAYER_HEADERS_FROM)
    target_precompile_headers(sourcescope_${name} REUSE_FROM ${LAYER_HEADERS_FROM})
  endif()
endfunction()

# For targets that leave their arithmetic to others. It takes a third off their time to compile.
function(optimise_lightly)
  foreach(target ${ARGN})
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
    # Clang refuses headers that were precompiled for another level.
    get_target_property(owner ${target} PRECOMPILE_HEADERS_REUSE_FROM)
    if(owner AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
      if(NOT TARGET ${owner}_light)
        file(CONFIGURE OUTPUT empty.cpp CONTENT "")
        add_library(${owner}_light OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
        set_target_properties(${owner}_light PROPERTIES AUTOMOC OFF)
        target_link_libraries(${owner}_light PRIVATE ${owner})
        get_target_property(headers ${owner} PRECOMPILE_HEADERS)
        target_precompile_headers(${owner}_light PRIVATE ${headers})
        optimise_lightly(${owner}_light)
      endif()
      target_precompile_headers(${target} REUSE_FROM ${owner}_light)
    endif()
  endforeach()
endfunction()

# The presets fuzz, threads and arm build one program each, and nothing else.
if(SOURCESCOPE_CHECK)
  enable_testing()
  add_subdirectory(tests/${SOURCESCOPE_CHECK})
  return()
endif()

# pip builds the Python package alone, which needs neither Qt nor VTK.
if(SKBUILD)
  add_subdirectory(core)
  add_subdirectory(library)
  return()
endif()

find_package(Qt6 6.4 REQUIRED COMPONENTS Widgets Svg)

add_subdirectory(core)
add_subdirectory(ui)
add_subdirectory(app)
add_subdirectory(library)
add_subdirectory(packaging)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
