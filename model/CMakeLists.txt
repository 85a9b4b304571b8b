holon_folder(model USES PkgConfig::YAML PkgConfig::XXHASH PkgConfig::EXPAT m)
