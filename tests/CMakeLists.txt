# Each tests/LAYER/test_NAME.c is one cmocka program, LAYER_NAME. Other .c files here are shared helpers.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
file(GLOB programs CONFIGURE_DEPENDS */test_*.c)
file(GLOB helpers CONFIGURE_DEPENDS */*.c)
list(FILTER helpers EXCLUDE REGEX "/(test|fuzz)_[^/]*$")

add_library(test_helpers STATIC EXCLUDE_FROM_ALL ${helpers})
target_include_directories(test_helpers PUBLIC .)
target_compile_definitions(test_helpers PUBLIC PROJECT_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_helpers PUBLIC bhave_core PkgConfig::CMOCKA)

add_custom_target(unit_tests)
foreach(source IN LISTS programs)
  string(REGEX REPLACE ".*/([^/]+)/test_([^/]+)\\.c" "\\1_\\2" name ${source})
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE test_helpers)
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name})
endforeach()
