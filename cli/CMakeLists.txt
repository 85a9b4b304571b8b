holon_folder(cli EXCEPT holon_main.c unit_main.c USES holon_coordinator holon_workbench)
holon_embed(holon_cli holon_starter ${CMAKE_CURRENT_SOURCE_DIR}/starter.yaml)

add_executable(holon holon_main.c)
add_executable(holon-unit unit_main.c)
target_link_libraries(holon PRIVATE holon_cli)
target_link_libraries(holon-unit PRIVATE holon_cli)
set_target_properties(holon holon-unit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(holon holon-unit)
