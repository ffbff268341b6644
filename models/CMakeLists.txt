# The science, private to the built-in plugins. Its headers are included as "models/<subject>/<file>.hpp".
cosmoloom_sources(sources .)
add_library(cosmoloom_models STATIC ${sources})
set_target_properties(cosmoloom_models PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_include_directories(cosmoloom_models PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(cosmoloom_models PUBLIC cosmoloom PRIVATE Eigen3::Eigen GSL::gsl PkgConfig::HIGHWAY)
