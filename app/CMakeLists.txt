find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_layer(experiments USES study)
set_target_properties(sourcescope_experiments PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

add_layer(cli USES cohort experiments LIBRARIES CLI11::CLI11)
target_link_libraries(sourcescope_cli PUBLIC nlohmann_json::nlohmann_json)
set_target_properties(sourcescope_cli PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(cli/program.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(sourcescope-cli cli/main.cpp)
target_link_libraries(sourcescope-cli PRIVATE sourcescope_cli)

add_executable(sourcescope display.cpp window_main.cpp)
target_link_libraries(sourcescope PRIVATE sourcescope_ui)
qt_add_resources(sourcescope icon
  BASE ${PROJECT_SOURCE_DIR}/packaging FILES ${PROJECT_SOURCE_DIR}/packaging/sourcescope.svg PREFIX /)
optimise_lightly(sourcescope_cli sourcescope-cli sourcescope)
