# Every test_*.c is a cmocka program and every test_*.py a unittest module. A test that lacks its
# outside data or a privilege says so and is skipped.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(HOLON_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

file(GLOB support CONFIGURE_DEPENDS support/*.c support/plc/*.c)
add_library(holon_test_support STATIC ${support})
target_include_directories(holon_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(holon_test_support PUBLIC holon_cli holon_library PkgConfig::CMOCKA)

function(holon_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT
    "HOLON_BUILD=${PROJECT_BINARY_DIR};HOLON_SANITIZED=$<BOOL:${HOLON_SANITIZE}>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support;PYTHONDONTWRITEBYTECODE=1")
endfunction()

file(GLOB_RECURSE tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c test_*.py)
foreach(file ${tests})
  string(REGEX REPLACE "/test_|/" "." name ${file})
  string(REGEX REPLACE "\\.(c|py)$" "" name ${name})
  if(file MATCHES "\\.py$")
    holon_add_test(${name} ${HOLON_PYTHON} tests/${file})
  else()
    add_executable(${name} ${file})
    target_link_libraries(${name} PRIVATE holon_test_support)
    holon_add_test(${name} ${name})
  endif()
endforeach()

# Every fuzz/fuzz_NAME.c is a fuzz target that starts from the files in fuzz/seeds/NAME. As a test it
# runs under a small seeded driver; scripts/fuzz builds it with libFuzzer instead.
option(HOLON_LIBFUZZER "Link the fuzz targets with clang's libFuzzer" OFF)
add_library(holon_fuzz_driver STATIC fuzz/driver.c)
target_link_libraries(holon_fuzz_driver PRIVATE holon_model)
file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(file ${fuzzers})
  get_filename_component(name ${file} NAME_WE)
  string(REGEX REPLACE "^fuzz_" "" name ${name})
  add_executable(fuzz.${name} ${file})
  target_link_libraries(fuzz.${name} PRIVATE holon_cli)
  if(HOLON_LIBFUZZER)
    target_link_options(fuzz.${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_link_libraries(fuzz.${name} PRIVATE holon_fuzz_driver)
    file(GLOB seeds CONFIGURE_DEPENDS fuzz/seeds/${name}/*)
    holon_add_test(fuzz.${name} fuzz.${name} ${seeds})
  endif()
endforeach()
