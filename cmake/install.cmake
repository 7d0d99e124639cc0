# What `cmake --install` and a wheel hold. src/base/tools.c finds Verilator and Z3 in both layouts.
if(SKBUILD)
  # Z3's header comes from the build's own environment, and a wheel holds no links.
  find_package(Python REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c "import importlib.util as u; print(u.find_spec('z3').submodule_search_locations[0])"
    OUTPUT_VARIABLE z3_package OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  target_include_directories(bhave_core SYSTEM PUBLIC ${z3_package}/include)
  install(TARGETS bhave DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(FILES $<TARGET_FILE:bhave_shared> DESTINATION bhave RENAME libbhave.so)
  return()
endif()

set(CMAKE_INSTALL_LIBDIR lib)
include(GNUInstallDirs)
file(CONFIGURE OUTPUT bhave.pc @ONLY CONTENT [[
prefix=${pcfiledir}/../..
Name: bhave
Description: Checks a SystemVerilog design against a Python behavior model
Version: @PROJECT_VERSION@
Cflags: -I${prefix}/include
Libs: -L${prefix}/lib -lbhave
]])
add_custom_command(TARGET bhave POST_BUILD COMMAND bhave help man > bhave.1 COMMAND bhave help completion > bhave.bash)

install(TARGETS bhave bhave_shared)
install(FILES include/bhave.h TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/bhave.pc DESTINATION lib/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/bhave.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/bhave.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME bhave)
install(DIRECTORY ${BHAVE_DEPS}/wheels/verilator ${BHAVE_DEPS}/wheels/testbench DESTINATION lib/bhave USE_SOURCE_PERMISSIONS)
install(FILES ${BHAVE_DEPS}/wheels/z3/lib/libz3.so DESTINATION lib/bhave/z3/lib)
