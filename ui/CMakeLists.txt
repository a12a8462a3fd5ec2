find_package(VTK 9 REQUIRED COMPONENTS
  FiltersCore FiltersSources RenderingContext2D RenderingContextOpenGL2 RenderingFreeType RenderingOpenGL2)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.h)
add_library(sourcescope_ui STATIC ${sources})
set_target_properties(sourcescope_ui PROPERTIES AUTOMOC ON)
target_link_libraries(sourcescope_ui PUBLIC sourcescope_core Qt6::Widgets PRIVATE ${VTK_LIBRARIES})
target_precompile_headers(sourcescope_ui PRIVATE <Eigen/Core> <QtWidgets> <filesystem> <stop_token> <thread>)
vtk_module_autoinit(TARGETS sourcescope_ui MODULES ${VTK_LIBRARIES})

file(GLOB lessons CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/resources/lessons/*.json)
qt_add_resources(sourcescope_ui lessons BASE ${PROJECT_SOURCE_DIR}/resources FILES ${lessons} PREFIX /)
file(GLOB manual CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md ${PROJECT_SOURCE_DIR}/docs/pictures/*.png)
qt_add_resources(sourcescope_ui manual BASE ${PROJECT_SOURCE_DIR} FILES ${manual} PREFIX /)
