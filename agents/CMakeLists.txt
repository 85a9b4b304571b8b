holon_folder(agents USES holon_model holon_wire PkgConfig::CLP)
