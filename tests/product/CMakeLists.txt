# Tests of the programs as they are delivered. They only start programs, so they are scripts.
find_program(PYTHON python3 NO_CMAKE_PATH REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script ${scripts})
  get_filename_component(suite ${script} NAME_WE)
  get_property(python GLOBAL PROPERTY PACKAGE_PYTHON)
  if(NOT python OR NOT suite STREQUAL python_test)
    set(python ${PYTHON})
  endif()
  add_test(NAME ${suite} COMMAND ${python} -B ${script})
  set_tests_properties(${suite} PROPERTIES
    ENVIRONMENT "SOURCESCOPE_BUILD=${PROJECT_BINARY_DIR};CXX=${CMAKE_CXX_COMPILER}")
endforeach()
set_tests_properties(install_test PROPERTIES RESOURCE_LOCK display)
# conda-forge has no static LAPACKE for the Python package. scripts/check-install python tests it in conda's Python.
if(EXISTS "${CMAKE_PREFIX_PATH}/conda-meta")
  set_tests_properties(python_test PROPERTIES DISABLED ON)
endif()
