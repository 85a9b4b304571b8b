holon_folder(workbench USES holon_model holon_units PkgConfig::CBC PkgConfig::JANSSON PkgConfig::GRAPHVIZ)
holon_embed(holon_workbench holon_report_style ${CMAKE_CURRENT_SOURCE_DIR}/report/style.css)
holon_embed(holon_workbench holon_ladder_style ${CMAKE_CURRENT_SOURCE_DIR}/export/ladder/style.css)

# CaDiCaL comes only as a static C++ library.
find_library(HOLON_CADICAL cadical REQUIRED)
find_library(HOLON_BUDDY bdd REQUIRED)
target_link_libraries(holon_workbench PUBLIC ${HOLON_CADICAL} ${HOLON_BUDDY} stdc++ m)
holon_embed(holon_workbench holon_plc_library ${CMAKE_CURRENT_SOURCE_DIR}/export/plc/library.st)
