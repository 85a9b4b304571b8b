holon_folder(agents USES holon_api holon_model holon_wire PkgConfig::CLP)
