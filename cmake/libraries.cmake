# Has cargo build both libraries, always optimised, and makes targets of them.
include(cmake/platform.cmake)
# The cargo on the PATH is the one that the user means. An IDE may start CMake without it.
find_program(WAHBA_CARGO cargo NO_CMAKE_SYSTEM_PATH NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_CMAKE_FIND_ROOT_PATH)
foreach(home IN ITEMS CARGO_HOME HOME USERPROFILE)
  if(NOT "$ENV{${home}}" STREQUAL "")
    find_program(WAHBA_CARGO cargo PATHS "$ENV{${home}}" PATH_SUFFIXES bin .cargo/bin
      NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
  endif()
endforeach()
find_program(WAHBA_CARGO cargo NO_CMAKE_FIND_ROOT_PATH)
if(NOT WAHBA_CARGO)
  message(FATAL_ERROR "Building wahba needs Rust's cargo. A binary archive of wahba does not.")
endif()

set(built "${WAHBA_CARGO_TARGET_DIR}/${WAHBA_RUST_TARGET}/release")
set(staged "${PROJECT_BINARY_DIR}/lib")
set(cargo_options --release --locked --target-dir "${WAHBA_CARGO_TARGET_DIR}")
if(WAHBA_RUST_TARGET)
  list(APPEND cargo_options --target ${WAHBA_RUST_TARGET})
endif()

set(copy ${CMAKE_COMMAND} -E copy_if_different)
if(WIN32)
  set(stage_shared COMMAND ${copy} "${built}/${wahba_shared_file}" "${built}/${wahba_link_file}" "${staged}")
else()
  set(stage_shared
    COMMAND ${copy} "${built}/${wahba_link_file}" "${staged}/${wahba_shared_file}"
    COMMAND ${CMAKE_COMMAND} -E create_symlink ${wahba_shared_file} "${staged}/${wahba_link_file}")
  # Set here: from build.rs it would leak into the libraries of crates that depend on this one.
  if(APPLE)
    set(rustc_options "-Clink-arg=-Wl,-install_name,${wahba_soname}")
  else()
    set(rustc_options "-Clink-arg=-Wl,-soname,${wahba_soname}")
  endif()
endif()

file(MAKE_DIRECTORY "${staged}")
# Without the rlib among the crate types, link-time optimisation drops the unused parts of Rust's library.
add_custom_target(wahba_cargo ALL
  COMMAND "${WAHBA_CARGO}" rustc --lib --crate-type cdylib,staticlib ${cargo_options} -- -Cstrip=symbols ${rustc_options}
  COMMAND ${copy} "${built}/${wahba_static_file}" "${staged}"
  ${stage_shared}
  BYPRODUCTS "${staged}/${wahba_shared_file}" "${staged}/${wahba_link_file}" "${staged}/${wahba_static_file}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

wahba_import("${PROJECT_SOURCE_DIR}/include" "${staged}" "${staged}" GLOBAL)
add_dependencies(wahba::wahba wahba_cargo)
add_dependencies(wahba::static wahba_cargo)
set(wahba_FORTRAN_SOURCE "${PROJECT_SOURCE_DIR}/bindings/fortran/src/wahba.f90" CACHE INTERNAL "")
