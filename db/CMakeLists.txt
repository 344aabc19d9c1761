dewline_layer(db)
target_compile_definitions(dewline_db PRIVATE DEWLINE_VERSION="${PROJECT_VERSION}")
target_link_libraries(dewline_db
  PUBLIC dewline_control Threads::Threads ${SQLITECPP} PkgConfig::sqlite
  PRIVATE PkgConfig::zstd PkgConfig::xlsxwriter)
