# Defines the targets for the files in these folders. The build and the installed package both call
# this, with the wahba_* variables of names.cmake set. `scope` is GLOBAL or empty.
function(wahba_import include_dir library_dir dll_dir scope)
  add_library(wahba::static STATIC IMPORTED ${scope})
  set_target_properties(wahba::static PROPERTIES
    IMPORTED_LOCATION "${library_dir}/${wahba_static_file}" INTERFACE_LINK_LIBRARIES "${wahba_system_libraries}")
  if(NOT wahba_shared_file)
    add_library(wahba::wahba INTERFACE IMPORTED ${scope})
    set_target_properties(wahba::wahba PROPERTIES INTERFACE_LINK_LIBRARIES wahba::static)
  elseif(wahba_soname)
    add_library(wahba::wahba SHARED IMPORTED ${scope})
    set_target_properties(wahba::wahba PROPERTIES
      IMPORTED_LOCATION "${library_dir}/${wahba_shared_file}" IMPORTED_SONAME "${wahba_soname}")
  else()
    add_library(wahba::wahba SHARED IMPORTED ${scope})
    set_target_properties(wahba::wahba PROPERTIES
      IMPORTED_LOCATION "${dll_dir}/${wahba_shared_file}" IMPORTED_IMPLIB "${library_dir}/${wahba_link_file}")
  endif()
  set_target_properties(wahba::wahba wahba::static PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")
endfunction()
