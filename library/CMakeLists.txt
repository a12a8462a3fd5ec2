add_library(sourcescope_api OBJECT bridge.cpp group.cpp image.cpp options.cpp other_data.cpp recording.cpp)
target_link_libraries(sourcescope_api PUBLIC sourcescope_core)
set_target_properties(sourcescope_api PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD_BATCH_SIZE 0)
optimise_lightly(sourcescope_api)

add_library(sourcescope_library SHARED)
add_library(Sourcescope::Sourcescope ALIAS sourcescope_library)
target_include_directories(sourcescope_library INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(sourcescope_library INTERFACE cxx_std_17)
target_link_libraries(sourcescope_library PRIVATE sourcescope_api)
target_link_options(sourcescope_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# Releases only add to the interface, so the library's soname stays.
set_target_properties(sourcescope_library PROPERTIES
  OUTPUT_NAME sourcescope EXPORT_NAME Sourcescope VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

add_subdirectory(python)
