# What `cmake --install` and CPack deliver.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/buffon)

set_target_properties(buffon PROPERTIES EXPORT_NAME program)
install(TARGETS buffon buffon_library EXPORT buffon INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES engine/include/buffon.h engine/include/buffon.f90 TYPE INCLUDE)
if(BUFFON_MPI)
  install(FILES cluster/include/buffon_mpi.h TYPE INCLUDE)
endif()

install(EXPORT buffon NAMESPACE buffon:: FILE buffon-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(buffon-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/buffon-config-version.cmake DESTINATION ${package_folder})

# Its paths start from its own place, so any prefix will do.
file(RELATIVE_PATH pkgconfig_to_include
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/buffon.pc.in buffon.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/buffon.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES cli/buffon.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES cli/completion.bash RENAME buffon
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md LICENSE NOTICE TYPE DOC)
install(DIRECTORY docs examples models cluster/schedulers TYPE DOC USE_SOURCE_PERMISSIONS
  REGEX "/models/(CMakeLists.txt|[^/]*\\.(cmake|h))$" EXCLUDE)

if(BUFFON_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Buffon project" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(BUFFON_MPI)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
  endif()
  include(CPack)
endif()
