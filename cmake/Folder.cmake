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

# holon_embed(TARGET SYMBOL FILE) builds a text file into a target, as `const char SYMBOL[]`.
function(holon_embed target symbol file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
__asm__(".section .rodata\n.global @symbol@\n.hidden @symbol@\n@symbol@:\n.incbin \"@file@\"\n.byte 0\n.previous");
]])
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS ${file})
  target_sources(${target} PRIVATE ${source})
endfunction()
