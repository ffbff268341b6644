# cosmoloom_add_plugin(<name> <source>...)
#
# Makes the target <name>_plugin: a library <name>.so with every node type that the sources register.
function(cosmoloom_add_plugin name)
  set(entry ${CMAKE_CURRENT_BINARY_DIR}/${name}_entry.cpp)
  file(CONFIGURE OUTPUT ${entry} CONTENT "#include <cosmoloom/descriptor.hpp>\nCOSMOLOOM_PLUGIN(\"${name}\");\n")
  add_library(${name}_plugin MODULE ${entry} ${ARGN})
  target_link_libraries(${name}_plugin PRIVATE cosmoloom::cosmoloom)
  target_link_options(${name}_plugin PRIVATE LINKER:--no-undefined)
  set_target_properties(${name}_plugin PROPERTIES
    OUTPUT_NAME ${name} PREFIX "" CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()
