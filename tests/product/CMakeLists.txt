# Tests of the programs as they are delivered. They only start programs, so they are scripts.
find_program(PYTHON python3 REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script ${scripts})
  get_filename_component(suite ${script} NAME_WE)
  add_test(NAME ${suite} COMMAND ${PYTHON} -B ${script})
  set_tests_properties(${suite} PROPERTIES ENVIRONMENT SOURCESCOPE_BUILD=${PROJECT_BINARY_DIR})
endforeach()
set_tests_properties(install_test PROPERTIES RESOURCE_LOCK display)
