pkg_check_modules(HTTP REQUIRED IMPORTED_TARGET libmicrohttpd gnutls)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
find_file(HOLON_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

holon_folder(console USES holon_model holon_proto holon_workbench
             PkgConfig::HTTP PkgConfig::SODIUM PkgConfig::SQLITE Threads::Threads)

# The page's files are built into the program, and listed in the table of console/http/assets.h.
file(GLOB pages CONFIGURE_DEPENDS web/*.html web/*.css web/*.js web/*.svg)
foreach(file ${pages} ${HOLON_CHART_JS})
  get_filename_component(name ${file} NAME)
  string(MAKE_C_IDENTIFIER holon_web_${name} symbol)
  holon_embed(holon_console ${symbol} ${file})
  string(APPEND declarations "extern const char ${symbol}[];\n")
  string(APPEND rows "{\"/${name}\", ${symbol}},\n")
endforeach()
file(CONFIGURE OUTPUT assets.c @ONLY CONTENT [[
#include "console/http/assets.h"
@declarations@const holon_asset_t holon_assets[] = {
@rows@{0, 0}};
]])
target_sources(holon_console PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
