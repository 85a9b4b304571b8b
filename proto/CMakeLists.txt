# holon_wire is the messages alone, which is all that the agents may use; holon_proto adds the
# transports.
find_program(PROTOC_C protoc-c REQUIRED)
set(view ${PROJECT_BINARY_DIR}/views/wire)
set(generated ${view}/proto/holon.pb-c.c ${view}/proto/harness.pb-c.c)
file(MAKE_DIRECTORY ${view}/proto)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/wire.h ${view}/proto/wire.h SYMBOLIC)
add_custom_command(
  OUTPUT ${generated} ${view}/proto/holon.pb-c.h ${view}/proto/harness.pb-c.h
  COMMAND ${PROTOC_C} --c_out=${view} proto/holon.proto proto/harness.proto
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  DEPENDS holon.proto harness.proto)
add_library(holon_wire STATIC wire.c ${generated})
target_include_directories(holon_wire PUBLIC ${view})
target_link_libraries(holon_wire PUBLIC PkgConfig::PROTOBUF_C m)

holon_folder(proto EXCEPT wire.c USES holon_wire PkgConfig::CZMQ)
