holon_folder(workbench USES holon_model holon_units PkgConfig::JANSSON)
holon_embed(holon_workbench holon_report_style ${CMAKE_CURRENT_SOURCE_DIR}/report/style.css)
