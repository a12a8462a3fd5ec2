# pip names its own Python. Otherwise the package is for the system's, and not for the first in PATH.
if(NOT SKBUILD AND NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT (pybind11_FOUND AND OPENBLAS_ARCHIVE AND LAPACKE_ARCHIVE AND FORTRAN_LIBRARY))
  set(needs "The Python package needs Python's headers, pybind11, libopenblas.a and liblapacke.a")
  if(SKBUILD)
    message(FATAL_ERROR "${needs}. On Debian, run scripts/install-packages build python.")
  endif()
  message(STATUS "${needs}, and is left out.")
  return()
endif()

set_property(GLOBAL PROPERTY PACKAGE_PYTHON ${Python_EXECUTABLE})
set(package ${PROJECT_BINARY_DIR}/python/sourcescope)
Python_add_library(sourcescope_python MODULE WITH_SOABI module.cpp)
target_include_directories(sourcescope_python PRIVATE ../include)
target_link_libraries(sourcescope_python PRIVATE sourcescope_api pybind11::headers)
# NumPy may use the system's OpenBLAS, whose threads must stay as they are. So the package has its own.
target_link_options(sourcescope_python PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map $<$<CONFIG:Release>:-s>)
set_target_properties(sourcescope_python PROPERTIES
  OWN_BLAS ON OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF)
target_compile_options(sourcescope_python PRIVATE $<$<CONFIG:Release>:-O0>)

file(GLOB modules CONFIGURE_DEPENDS sourcescope/*.py sourcescope/*.pyi sourcescope/py.typed)
add_custom_target(python ALL
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${modules} ${package} DEPENDS sourcescope_python VERBATIM)

install(TARGETS sourcescope_python LIBRARY DESTINATION sourcescope COMPONENT python EXCLUDE_FROM_ALL)
install(FILES ${modules} DESTINATION sourcescope COMPONENT python EXCLUDE_FROM_ALL)
