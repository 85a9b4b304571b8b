# holon_folder(NAME [EXCEPT file...] USES target...) makes the current source folder the library
# holon_NAME. Its headers are visible, as "NAME/x.h", only to the targets that use it, so a
# dependency that the layout does not allow fails to compile.
function(holon_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder "" "" "EXCEPT;USES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
  list(REMOVE_ITEM sources ${folder_EXCEPT} "")
  set(view ${PROJECT_BINARY_DIR}/views/${name})
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${name} SYMBOLIC)
  add_library(holon_${name} STATIC ${sources})
  target_include_directories(holon_${name} PUBLIC ${view})
  target_link_libraries(holon_${name} PUBLIC ${folder_USES})
endfunction()
