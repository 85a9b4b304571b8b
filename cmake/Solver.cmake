# holon_link_solver_statically(PROGRAM) links Clp and what it needs into a program. As eight shared
# libraries, they take a fifth of the time that a unit needs to start, whether it solves or not.
# Where one of the archives is missing, the program uses the shared libraries.
function(holon_link_solver_statically program)
  set(archives)
  foreach(name Clp CoinUtils lapack blas z bz2)
    find_library(HOLON_ARCHIVE_${name} lib${name}.a HINTS ${CLP_LIBRARY_DIRS})
    if(NOT HOLON_ARCHIVE_${name})
      message(STATUS "No lib${name}.a, so ${program} loads Clp as a shared library")
      return()
    endif()
    list(APPEND archives ${HOLON_ARCHIVE_${name}})
  endforeach()
  # LAPACK prints its complaints in Fortran, whose archive comes only with that compiler.
  find_library(HOLON_FORTRAN NAMES libgfortran.a libgfortran.so.5
               HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  find_library(HOLON_QUADMATH libquadmath.a HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  if(NOT HOLON_FORTRAN)
    return()
  endif()
  list(APPEND archives ${HOLON_FORTRAN} $<$<BOOL:${HOLON_QUADMATH}>:${HOLON_QUADMATH}>)
  # The archives come before the code that calls them, and so before the shared libraries.
  target_link_options(${program} PRIVATE LINKER:--undefined=Clp_newModel,--gc-sections ${archives})
  target_link_libraries(${program} PRIVATE stdc++)
endfunction()
