cmake_minimum_required(VERSION 3.20)
project(bhave VERSION 0.1.0 LANGUAGES C)

set(BHAVE_DEPS "${PROJECT_BINARY_DIR}/deps" CACHE PATH "Where scripts/install-deps put Verilator and Z3")
set(BHAVE_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")
option(BHAVE_FUZZ "Link the fuzz targets with libFuzzer; needs Clang" OFF)
option(BHAVE_TESTS "Build the tests and benchmarks" ON)

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# No NDEBUG: an assertion that stops a run is better than a wrong verdict.
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2 -g1)
endif()
add_compile_options(-Wall -Wextra)
# Only on the compilers of CI: a new warning of another must not stop an installation.
if("${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}" MATCHES "^(GNU 12|Clang 14)\\.")
  add_compile_options(-Werror)
endif()
if(BHAVE_SANITIZE)
  add_compile_options(-O1 -fsanitize=${BHAVE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${BHAVE_SANITIZE})
  file(GLOB kernels src/engine/vector/target_*.c)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_DEFINITIONS SMALL_KERNELS)
  # Optimizing triples the time to compile, and these layers hardly take any to run.
  foreach(layer agent command eval harness infer judge llm mutate ppa prove report score train)
    file(GLOB_RECURSE unhurried src/${layer}/*.c)
    set_source_files_properties(${unhurried} PROPERTIES COMPILE_OPTIONS -O0)
  endforeach()
endif()
if(BHAVE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(cmake/dependencies.cmake)
include(cmake/assets.cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.c)
list(FILTER core_sources EXCLUDE REGEX "/src/(cli|[a-z]+/assets)/")
add_library(bhave_core STATIC ${core_sources} ${BHAVE_ASSETS})
target_include_directories(bhave_core PUBLIC include src)
target_include_directories(bhave_core SYSTEM PUBLIC ${z3_folder}/include)
target_compile_definitions(bhave_core PUBLIC _GNU_SOURCE BHAVE_VERSION="${PROJECT_VERSION}")
set_source_files_properties(src/base/tools.c PROPERTIES COMPILE_DEFINITIONS BHAVE_DEPS="${BHAVE_DEPS}")
# CaDiCaL is a static C++ library.
target_link_libraries(bhave_core PUBLIC PkgConfig::GMP PkgConfig::JANSSON PkgConfig::NETTLE ${CADICAL_LIBRARY} stdc++
                      Threads::Threads m ${CMAKE_DL_LIBS})

add_library(bhave_shared SHARED src/command/api.c)
set_target_properties(bhave_shared PROPERTIES OUTPUT_NAME bhave VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(bhave_shared PRIVATE bhave_core)

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(bhave ${cli_sources})
target_link_libraries(bhave PRIVATE bhave_core)

include(cmake/install.cmake)

if(BHAVE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
