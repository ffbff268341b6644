find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)

cosmoloom_sources(sources .)
add_executable(cosmoloom_benchmark ${sources})
target_include_directories(cosmoloom_benchmark PRIVATE .)
target_include_directories(cosmoloom_benchmark SYSTEM PRIVATE ${NANOFLANN_INCLUDE_DIR})
target_compile_definitions(cosmoloom_benchmark PRIVATE COSMOLOOM_PEERS_DIR="${CMAKE_CURRENT_SOURCE_DIR}/peers")
target_link_libraries(cosmoloom_benchmark PRIVATE cosmoloom_runtime cosmoloom_models CLI11::CLI11 PkgConfig::HIGHWAY)
set_source_files_properties(peers/nanoflann.cpp PROPERTIES COMPILE_OPTIONS -O3 SKIP_UNITY_BUILD_INCLUSION ON)

add_custom_target(benchmarks)
add_dependencies(benchmarks cosmoloom_benchmark plugins)
