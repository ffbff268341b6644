# One folder is one plugin. The runtime looks for them in cosmoloom/plugins beside its own library.
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/cosmoloom/plugins)

add_custom_target(plugins)
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders CMakeLists.txt)
foreach(name IN LISTS folders)
  cosmoloom_sources(sources ${name})
  cosmoloom_add_plugin(${name} ${sources})
  target_link_libraries(${name}_plugin PRIVATE cosmoloom_models)
  add_dependencies(plugins ${name}_plugin)
endforeach()

# Without these two, healpix_footprint says that it needs them. HEALPix's own flags would turn on OpenMP.
pkg_check_modules(HEALPIX QUIET healpix_cxx cfitsio)
if(HEALPIX_FOUND)
  target_compile_definitions(survey_plugin PRIVATE COSMOLOOM_HAS_HEALPIX)
  target_include_directories(survey_plugin SYSTEM PRIVATE ${HEALPIX_INCLUDE_DIRS})
  target_link_libraries(survey_plugin PRIVATE ${HEALPIX_LINK_LIBRARIES})
endif()

foreach(library BLOSC CFITSIO YAML_CPP)
  if(${library}_FOUND)
    target_link_libraries(io_plugin PRIVATE PkgConfig::${library})
    target_compile_definitions(io_plugin PRIVATE COSMOLOOM_HAS_${library})
  endif()
endforeach()
