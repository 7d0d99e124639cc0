# Embeds every file under src/*/assets/ so that an installed library needs no data folder (src/base/asset.h).
file(GLOB_RECURSE asset_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src src/*)
list(FILTER asset_files INCLUDE REGEX "^[a-z]+/assets/")
list(FILTER asset_files EXCLUDE REGEX "__pycache__")
# The pages that an agent's workspace shows.
file(GLOB agent_pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src docs/models.md docs/designs.md
     docs/task-format.md)
list(APPEND asset_files ${agent_pages})
set(asset_blobs "")
set(asset_rows "")
set(asset_paths "")
foreach(file IN LISTS asset_files)
  string(MAKE_C_IDENTIFIER "asset_${file}" symbol)
  string(REPLACE "/assets/" "/" name "${file}")
  string(REPLACE "../" "" name "${name}")
  set(path "${PROJECT_SOURCE_DIR}/src/${file}")
  string(APPEND asset_blobs "__asm__(\".pushsection .rodata\\n${symbol}: .incbin \\\"${path}\\\"\\n"
         ".byte 0\\n.popsection\");\nextern const char ${symbol}[] __attribute__((visibility(\"hidden\")));\n")
  string(APPEND asset_rows "    {\"${name}\", ${symbol}},\n")
  list(APPEND asset_paths "${path}")
endforeach()
set(BHAVE_ASSETS ${PROJECT_BINARY_DIR}/assets.c)
file(CONFIGURE OUTPUT ${BHAVE_ASSETS} @ONLY CONTENT
     "#include \"base/asset.h\"\n@asset_blobs@const Asset asset_table[] = {\n@asset_rows@    {0, 0}};\n")
set_source_files_properties(${BHAVE_ASSETS} PROPERTIES OBJECT_DEPENDS "${asset_paths}")
