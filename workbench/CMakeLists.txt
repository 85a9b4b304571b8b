holon_folder(workbench USES holon_model holon_units PkgConfig::JANSSON)
