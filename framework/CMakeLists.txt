cosmoloom_sources(sources src/expression src/graph src/io src/mesh src/parallel src/plugin src/spatial src/value)
add_library(cosmoloom SHARED ${sources})
add_library(cosmoloom::cosmoloom ALIAS cosmoloom)
set_target_properties(cosmoloom PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
target_compile_features(cosmoloom PUBLIC cxx_std_20)
target_include_directories(cosmoloom PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include> PRIVATE src)
target_include_directories(cosmoloom SYSTEM PUBLIC $<BUILD_INTERFACE:${RANDOM123_INCLUDE_DIR}>)
target_link_libraries(cosmoloom
  PUBLIC fmt::fmt
  PRIVATE Boost::filesystem GSL::gsl HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::FFTW
          PkgConfig::HIGHWAY PkgConfig::MUPARSER PkgConfig::XXHASH TBB::tbb ZLIB::ZLIB ${CMAKE_DL_LIBS})
if(BLOSC_FOUND)
  target_link_libraries(cosmoloom PRIVATE PkgConfig::BLOSC)
  set_source_files_properties(src/io/hdf5_blosc.cpp PROPERTIES COMPILE_DEFINITIONS COSMOLOOM_HAS_BLOSC)
endif()

cosmoloom_sources(kernels src/spatial)
set_source_files_properties(${kernels} PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O3> SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(src/plugin/version.cpp PROPERTIES
  COMPILE_DEFINITIONS COSMOLOOM_VERSION="${PROJECT_VERSION}" SKIP_UNITY_BUILD_INCLUSION ON)

# The runtime's private headers, for the command, the tests and the benchmarks.
add_library(cosmoloom_runtime INTERFACE)
target_include_directories(cosmoloom_runtime INTERFACE src)
target_link_libraries(cosmoloom_runtime INTERFACE cosmoloom nlohmann_json::nlohmann_json)

cosmoloom_sources(command src/cli)
add_executable(cosmoloom_command ${command})
set_target_properties(cosmoloom_command PROPERTIES OUTPUT_NAME cosmoloom EXPORT_NAME command)
target_link_libraries(cosmoloom_command PRIVATE cosmoloom_runtime CLI11::CLI11)

# Without MPI the command runs on one machine, and says so under mpirun.
find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  target_compile_definitions(cosmoloom_command PRIVATE COSMOLOOM_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(cosmoloom_command PRIVATE MPI::MPI_C)
endif()
