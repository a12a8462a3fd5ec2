# The core and some of its suites, cross-compiled. They are those of the kernels, the head models and the
# methods, and of readers that could stumble over ARM's unsigned char. None starts another program.
set(suites
  lead_forms filters sparse_coding meg_model shells reference method_contract dipole group_statistics gradient
  volume fif edf)
add_subdirectory(${PROJECT_SOURCE_DIR}/core core EXCLUDE_FROM_ALL)

# Qt's package files would ask for all of Qt and for its tools. The host's moc is of the same version.
find_program(MOC moc PATHS /usr/lib/qt6/libexec NO_DEFAULT_PATH REQUIRED)
find_path(QT_HEADERS QtTest/qtest.h PATH_SUFFIXES qt6 REQUIRED)
find_library(QT_CORE Qt6Core REQUIRED)
find_library(QT_TEST Qt6Test REQUIRED)

add_executable(core_tests ../support/core_main.cpp ../support/files.cpp ../support/suite.cpp)
foreach(suite ${suites})
  set(source ${PROJECT_SOURCE_DIR}/tests/core/${suite}_test.cpp)
  add_custom_command(OUTPUT ${suite}_test.moc COMMAND ${MOC} ${source} -o ${suite}_test.moc DEPENDS ${source})
  target_sources(core_tests PRIVATE ${source} ${suite}_test.moc)
  add_test(NAME ${suite}_test COMMAND core_tests ${suite}_test)
endforeach()
target_include_directories(core_tests SYSTEM PRIVATE
  ${CMAKE_CURRENT_BINARY_DIR} ${QT_HEADERS} ${QT_HEADERS}/QtCore ${QT_HEADERS}/QtTest)
target_compile_definitions(core_tests PRIVATE
  SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}" BINARY_DIRECTORY="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
target_compile_options(core_tests PRIVATE -O1)
target_link_libraries(core_tests PRIVATE sourcescope_study z ${QT_TEST} ${QT_CORE})
