# The language and the warnings, the same for every target.
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE HOLON_VERSION="${PROJECT_VERSION}")
# Without fused multiply-add, a simulation gives the same numbers on every processor.
add_compile_options(-Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -ffp-contract=off
                    -fno-semantic-interposition -fstack-protector-strong)
add_link_options(-Wl,--as-needed)

if(HOLON_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1 -O1)
  # The checks' data would need 300,000 relocations at every start of a program that can move.
  add_link_options(-fsanitize=address,undefined
                   $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
endif()
