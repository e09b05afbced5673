# File names and link flags. The build and the installed package both read this.
# Every release runs the programs of all earlier ones, so the number in the SONAME stays 0.
if(MSVC)
  set(wahba_shared_file wahba.dll)
  set(wahba_link_file wahba.dll.lib)
  set(wahba_static_file wahba.lib)
elseif(WIN32)
  set(wahba_shared_file wahba.dll)
  set(wahba_link_file libwahba.dll.a)
  set(wahba_static_file libwahba.a)
elseif(APPLE)
  set(wahba_shared_file libwahba.0.dylib)
  set(wahba_link_file libwahba.dylib)
  set(wahba_static_file libwahba.a)
  set(wahba_soname @rpath/libwahba.0.dylib)
else()
  set(wahba_shared_file libwahba.so.0)
  set(wahba_link_file libwahba.so)
  set(wahba_static_file libwahba.a)
  set(wahba_soname libwahba.so.0)
endif()

# What Rust's standard library needs of the system.
if(WIN32)
  set(wahba_system_libraries ntdll userenv ws2_32 dbghelp)
else()
  set(wahba_system_libraries pthread ${CMAKE_DL_LIBS} m)
endif()

# Defines wahba::wahba and wahba::static for the files in these folders. `scope` is GLOBAL or empty.
function(wahba_import include_dir library_dir dll_dir scope)
  add_library(wahba::wahba SHARED IMPORTED ${scope})
  add_library(wahba::static STATIC IMPORTED ${scope})
  set_target_properties(wahba::wahba wahba::static PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")
  if(WIN32)
    set_target_properties(wahba::wahba PROPERTIES
      IMPORTED_LOCATION "${dll_dir}/${wahba_shared_file}" IMPORTED_IMPLIB "${library_dir}/${wahba_link_file}")
  else()
    set_target_properties(wahba::wahba PROPERTIES
      IMPORTED_LOCATION "${library_dir}/${wahba_shared_file}" IMPORTED_SONAME "${wahba_soname}")
  endif()
  set_target_properties(wahba::static PROPERTIES
    IMPORTED_LOCATION "${library_dir}/${wahba_static_file}" INTERFACE_LINK_LIBRARIES "${wahba_system_libraries}")
endfunction()
