find_package(VTK 9 REQUIRED COMPONENTS
  FiltersCore FiltersSources RenderingContext2D RenderingContextOpenGL2 RenderingFreeType RenderingOpenGL2)

find_package(GIF 5 REQUIRED)

set(CMAKE_AUTOMOC ON)
# moc reads nothing that is built, so no processor has to wait for the core.
set(CMAKE_AUTOGEN_ORIGIN_DEPENDS OFF)

add_layer(common USES study)
target_link_libraries(sourcescope_common PUBLIC Qt6::Widgets Qt6::Svg)
target_precompile_headers(sourcescope_common PRIVATE <Eigen/Core> <QtWidgets> <filesystem> <stop_token> <thread>)
# Nearly every batch reads these, for seconds. Files that are built alone must still include what they use.
if(CMAKE_UNITY_BUILD)
  foreach(header io/open study/options study/pipeline study/session/session_file study/verdict)
    target_precompile_headers(sourcescope_common PRIVATE ${PROJECT_SOURCE_DIR}/core/${header}.h)
  endforeach()
endif()
set(LAYER_HEADERS_FROM sourcescope_common)

add_layer(views USES common LIBRARIES ${VTK_LIBRARIES})
vtk_module_autoinit(TARGETS sourcescope_views MODULES ${VTK_LIBRARIES})
add_layer(review USES views)
add_layer(clean USES review)
add_layer(image USES views)
add_layer(figure USES image LIBRARIES GIF::GIF)
add_layer(learn USES clean image)
add_layer(spikes USES review)
add_layer(findings USES image)
add_layer(group USES cohort image)
add_layer(shell USES figure findings group learn spikes)
add_library(sourcescope_ui ALIAS sourcescope_shell)
optimise_lightly(
  sourcescope_figure sourcescope_findings sourcescope_group sourcescope_image sourcescope_learn sourcescope_shell
  sourcescope_spikes)

file(GLOB icons CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/resources/icons/*.svg)
qt_add_resources(sourcescope_common icons BASE ${PROJECT_SOURCE_DIR}/resources FILES ${icons} PREFIX /)
file(GLOB lessons CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/resources/lessons/*.json)
qt_add_resources(sourcescope_learn lessons BASE ${PROJECT_SOURCE_DIR}/resources FILES ${lessons} PREFIX /)
file(GLOB manual CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md ${PROJECT_SOURCE_DIR}/docs/pictures/*.png)
qt_add_resources(sourcescope_shell manual BASE ${PROJECT_SOURCE_DIR} FILES ${manual} PREFIX /)
