# A script that writes the man pages and the bash completion from what the built programs say under
# --help, so they cannot fall behind. It takes HOLON, HOLON_UNIT, TEMPLATES and OUTPUT, and the
# variables that the templates name.
cmake_minimum_required(VERSION 3.25)

function(read_help result)
  execute_process(COMMAND ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# Turns one command's help into man text.
function(to_roff result text)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(REPLACE "\n." "\n\\&." text "${text}")
  string(REGEX REPLACE "^Usage: ([^\n]*)\n\n" ".B \\1\n.PP\n" text "${text}")
  string(REPLACE "\n\nOptions:" "" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(REGEX REPLACE "\n  (\\\\-[^ \n]+ [^ \n]*) +" "\n.TP\n.B \\1\n" text "${text}")
  string(STRIP "${text}" text)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# Lists the options in a help text whose name is followed by a pattern.
function(options_with result text pattern)
  string(REGEX MATCHALL "\n  -[-a-z0-9]+${pattern}" found "${text}")
  list(TRANSFORM found REPLACE "\n  ([^ ]+).*" "\\1")
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Adds a command's branch to the completion's `cases`.
function(add_case command text)
  options_with(options "${text}" "")
  options_with(valued "${text}" " [A-Z]")
  options_with(folders "${text}" " DIR ")
  options_with(files "${text}" " (FILE|OUT|MODEL)")
  list(REMOVE_ITEM valued ${files} "")
  set(values "options='${options}' valued='${valued}' folders='${folders}'")
  string(REPLACE ";" " " values "${values}")
  set(cases "${cases}    ${command}) ${values} ;;\n" PARENT_SCOPE)
endfunction()

read_help(overview ${HOLON})
string(REGEX MATCHALL "\n  [a-z][-a-z0-9]*" commands "${overview}")
list(TRANSFORM commands STRIP)
foreach(command ${commands})
  read_help(help ${HOLON} ${command})
  to_roff(section "${help}")
  string(APPEND reference ".SS ${command}\n${section}\n")
  add_case(${command} "${help}")
endforeach()
string(STRIP "${reference}" reference)
configure_file(${TEMPLATES}/holon.1.in ${OUTPUT}/holon.1 @ONLY)

read_help(help ${HOLON_UNIT})
to_roff(reference "${help}")
add_case(holon-unit "${help}")
configure_file(${TEMPLATES}/holon-unit.1.in ${OUTPUT}/holon-unit.1 @ONLY)

list(JOIN commands " " commands)
configure_file(${TEMPLATES}/completion.bash.in ${OUTPUT}/completion.bash @ONLY)
file(TOUCH ${OUTPUT}/holon.1 ${OUTPUT}/holon-unit.1 ${OUTPUT}/completion.bash)
