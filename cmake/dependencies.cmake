# Finds the system's libraries and tools, and names all that are missing in one error.
set(missing "")
macro(require found what package)
  if(NOT ${found})
    string(APPEND missing "\n  ${what} (Debian: ${package})")
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(PkgConfig QUIET)
require(PKG_CONFIG_FOUND "pkg-config" pkg-config)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(GMP QUIET IMPORTED_TARGET gmp)
  require(GMP_FOUND "GMP" libgmp-dev)
  pkg_check_modules(JANSSON QUIET IMPORTED_TARGET jansson>=2.14)
  require(JANSSON_FOUND "Jansson 2.14 or later" libjansson-dev)
  pkg_check_modules(NETTLE QUIET IMPORTED_TARGET nettle)
  require(NETTLE_FOUND "Nettle" nettle-dev)
  if(BHAVE_TESTS)
    pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
    require(CMOCKA_FOUND "cmocka, unless -DBHAVE_TESTS=OFF" libcmocka-dev)
  endif()
endif()

find_library(CADICAL_LIBRARY cadical)
require(CADICAL_LIBRARY "CaDiCaL" libcadical-dev)
find_program(BHAVE_CXX NAMES g++ c++)
require(BHAVE_CXX "a C++ compiler, whose library CaDiCaL needs" g++)

# These two are loaded on first use, so the build reads only their headers.
find_package(CURL 7.85 QUIET)
require(CURL_FOUND "libcurl 7.85 or later" libcurl4-openssl-dev)
find_package(SQLite3 QUIET)
require(SQLite3_FOUND "SQLite" libsqlite3-dev)

find_program(BHAVE_BUBBLEWRAP bwrap)
require(BHAVE_BUBBLEWRAP "bubblewrap" bubblewrap)

if(missing)
  message(FATAL_ERROR "bhave needs these, and cannot find them:${missing}\n"
                      "On Debian, `make deps` in a checkout installs them.")
endif()

if(SKBUILD)
  # pip put Z3 into the build's own environment, which is gone afterwards: the library must not look there.
  find_package(Python REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c "import importlib.util as u; print(u.find_spec('z3').submodule_search_locations[0])"
    OUTPUT_VARIABLE z3_folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(BHAVE_DEPS /nonexistent)
else()
  set(z3_folder ${BHAVE_DEPS}/wheels/z3)
endif()
if(NOT EXISTS ${z3_folder}/include/z3.h)
  message(FATAL_ERROR "Z3 is not in ${z3_folder}. `make deps` installs it, with Verilator.")
endif()
