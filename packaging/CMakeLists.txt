# What `cmake --install` installs, and the Debian package of the same files. No installed file names
# the prefix, so the tree works wherever it is put.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_BINARY_DIR})
set(data ${CMAKE_INSTALL_DATADIR}/holon)

install(TARGETS holon holon-unit)
install(DIRECTORY ../include/holon TYPE INCLUDE)
install(DIRECTORY ../scenarios ../examples DESTINATION ${data}
        PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN keys EXCLUDE
        PATTERN *.secret EXCLUDE)
install(FILES ../proto/holon.proto DESTINATION ${data}/proto)
install(FILES ../README.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)

set_target_properties(holon_library PROPERTIES EXPORT_NAME holon)
set_target_properties(holon_api PROPERTIES EXPORT_NAME headers)
install(TARGETS holon_library holon_api EXPORT Holon
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT Holon NAMESPACE Holon:: FILE HolonTargets.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Holon)
write_basic_package_version_file(${here}/HolonConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES HolonConfig.cmake ${here}/HolonConfigVersion.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Holon)

cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
           OUTPUT_VARIABLE pc_to_prefix)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE prefix_to_include)
configure_file(holon.pc.in holon.pc @ONLY)
install(FILES ${here}/holon.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(reference ${here}/holon.1 ${here}/holon-unit.1 ${here}/completion.bash)
add_custom_command(
  OUTPUT ${reference}
  COMMAND ${CMAKE_COMMAND} -DHOLON=$<TARGET_FILE:holon> -DHOLON_UNIT=$<TARGET_FILE:holon-unit>
          -DTEMPLATES=${CMAKE_CURRENT_SOURCE_DIR} -DOUTPUT=${here}
          -DPROJECT_VERSION=${PROJECT_VERSION} -DCMAKE_INSTALL_DATADIR=${CMAKE_INSTALL_DATADIR}
          -DCMAKE_INSTALL_DOCDIR=${CMAKE_INSTALL_DOCDIR}
          -P ${PROJECT_SOURCE_DIR}/cmake/Reference.cmake
  DEPENDS holon holon-unit ../cmake/Reference.cmake holon.1.in holon-unit.1.in completion.bash.in
  VERBATIM)
add_custom_target(reference ALL DEPENDS ${reference})
install(FILES ${here}/holon.1 ${here}/holon-unit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
foreach(program holon holon-unit)
  install(FILES ${here}/completion.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Holon maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Verifies, simulates, runs and deploys production units that regulate,
supervise and negotiate. Also synthesises supervisors, exports them for PLCs,
diagnoses signal logs and sweeps parameters. Includes the C library and
example scenarios.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libmosquitto1) # loaded on demand, so not found in the programs
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
