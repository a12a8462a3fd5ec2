find_package(Qt6 6.2 REQUIRED COMPONENTS Test)
find_package(benchmark REQUIRED)
set(CMAKE_AUTOMOC ON)

add_library(test_support STATIC support/suite.cpp support/files.cpp)
target_link_libraries(test_support PUBLIC sourcescope_cohort sourcescope_experiments Qt6::Test)
target_compile_definitions(test_support PRIVATE
  SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}" BINARY_DIRECTORY="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

# What the tests and scripts/score both measure.
add_library(scoring STATIC score/real_cases.cpp score/other_heads.cpp score/simulated_spikes.cpp)
target_link_libraries(scoring PUBLIC test_support)
target_compile_options(scoring PRIVATE -O1)
add_executable(score score/main.cpp)
target_link_libraries(score PRIVATE scoring)
set_target_properties(scoring score PROPERTIES AUTOMOC OFF)

# One program holds the suites of some directories; CTest runs each file's suite by name.
function(add_suites program main)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${program} ${main} ${sources})
  target_link_libraries(${program} PRIVATE test_support)
  # Tests compile much faster so; their arithmetic is in the libraries.
  target_compile_options(${program} PRIVATE -O1)
  target_precompile_headers(${program} PRIVATE <Eigen/Dense> <QtTest>)
  list(FILTER sources INCLUDE REGEX "_test\\.cpp$")
  foreach(source ${sources})
    get_filename_component(suite ${source} NAME_WE)
    add_test(NAME ${suite} COMMAND ${program} ${suite})
    # Windows on one display would take the keyboard from each other. Their queue starts first.
    if(program STREQUAL ui_tests)
      set_tests_properties(${suite} PROPERTIES RESOURCE_LOCK display COST 100)
    endif()
  endforeach()
endfunction()

add_suites(core_tests support/core_main.cpp core/*.cpp cli/*.cpp)
add_dependencies(core_tests sourcescope-cli)
file(GLOB seeds CONFIGURE_DEPENDS fuzz/*_seeds.cpp)
target_sources(core_tests PRIVATE fuzz/targets.cpp ${seeds})
target_link_libraries(core_tests PRIVATE scoring z)

add_suites(ui_tests support/ui_main.cpp ui/*.cpp)
target_link_libraries(ui_tests PRIVATE scoring sourcescope_ui sourcescope_cli Sourcescope::Sourcescope)
target_precompile_headers(ui_tests PRIVATE <QtWidgets>)
add_dependencies(ui_tests sourcescope sourcescope-cli)

add_executable(platform_check systems/platform_check.cpp)
target_link_libraries(platform_check PRIVATE sourcescope_platform)
target_compile_options(platform_check PRIVATE -O0)
set_target_properties(platform_check PROPERTIES AUTOMOC OFF)
add_test(NAME platform_check COMMAND platform_check)

file(GLOB benchmark_sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(benchmarks ${benchmark_sources})
target_link_libraries(benchmarks PRIVATE test_support benchmark::benchmark)
set_target_properties(benchmarks PROPERTIES UNITY_BUILD_BATCH_SIZE 0 AUTOMOC OFF)

file(GLOB window_benchmark_sources CONFIGURE_DEPENDS bench/window/*.cpp)
add_executable(window_benchmarks ${window_benchmark_sources})
target_link_libraries(window_benchmarks PRIVATE scoring sourcescope_ui benchmark::benchmark)

add_executable(versus_jobs bench/versus/main.cpp)
target_link_libraries(versus_jobs PRIVATE test_support)

# The presets fuzz and threads build these. Listed here, they are seen by clang-tidy.
add_library(sanitizer_mains OBJECT EXCLUDE_FROM_ALL fuzz/main.cpp threads/job_runner_stress.cpp)
target_link_libraries(sanitizer_mains PRIVATE test_support)
target_compile_definitions(sanitizer_mains PRIVATE SOURCE_DIRECTORY="" INVOKE_SYMBOL="invoke")
set_target_properties(sanitizer_mains PROPERTIES AUTOMOC OFF UNITY_BUILD OFF)

add_subdirectory(library)
add_subdirectory(product)
