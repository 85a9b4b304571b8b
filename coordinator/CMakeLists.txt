holon_folder(coordinator EXCEPT api.c USES holon_units holon_agents holon_proto PkgConfig::SQLITE
             PkgConfig::JANSSON PkgConfig::MODBUS PkgConfig::MOSQUITTO PkgConfig::SYSTEMD
             Threads::Threads)

# libholon is the public C API, and exports nothing else.
add_library(holon_library SHARED api.c)
target_link_libraries(holon_library PRIVATE holon_coordinator PUBLIC holon_api)
target_link_options(holon_library PRIVATE -Wl,--exclude-libs,ALL)
set_target_properties(holon_library PROPERTIES OUTPUT_NAME holon VERSION ${PROJECT_VERSION}
                      SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
