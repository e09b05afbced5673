# Installs a tree that can be moved, and packs it as an archive.
set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Where libraries are installed")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(WIN32)
  install(PROGRAMS "${staged}/${wahba_shared_file}" TYPE BIN)
else()
  install(PROGRAMS "${staged}/${wahba_shared_file}" TYPE LIB)
endif()
install(FILES "${staged}/${wahba_link_file}" "${staged}/${wahba_static_file}" TYPE LIB)
if(CMAKE_STRIP AND NOT APPLE AND NOT MSVC)
  # Rust's prebuilt runtime comes with debug information and bitcode that outweigh the library.
  install(CODE "
    cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${CMAKE_INSTALL_LIBDIR}\" ${wahba_static_file} OUTPUT_VARIABLE archive)
    execute_process(COMMAND \"${CMAKE_STRIP}\" --strip-debug -R .llvmbc -R .llvmcmd \"\$ENV{DESTDIR}\${archive}\")")
endif()
install(FILES include/wahba.h include/wahba.hpp TYPE INCLUDE)
install(FILES bindings/fortran/src/wahba.f90 DESTINATION ${CMAKE_INSTALL_DATADIR}/wahba/fortran)
install(DIRECTORY bindings/matlab DESTINATION ${CMAKE_INSTALL_DATADIR}/wahba
  PATTERN "*.mex*" EXCLUDE PATTERN test EXCLUDE)
install(FILES README.md LICENSE-APACHE LICENSE-MIT DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/wahba)
configure_package_config_file(cmake/wahba-config.cmake.in wahba-config.cmake INSTALL_DESTINATION ${package_dir}
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_BINDIR CMAKE_INSTALL_DATADIR)
write_basic_package_version_file(wahba-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/wahba-config.cmake" "${PROJECT_BINARY_DIR}/wahba-config-version.cmake"
  cmake/platform.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH pc_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH pc_data "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_DATADIR}")
list(JOIN wahba_system_libraries " -l" pc_private)
configure_file(cmake/wahba.pc.in wahba.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/wahba.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(top_level)
  set(CPACK_GENERATOR TGZ)
  if(WIN32)
    set(CPACK_GENERATOR ZIP)
  endif()
  string(TOLOWER "wahba-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}" CPACK_PACKAGE_FILE_NAME)
  include(CPack)
endif()
