# add_subdirectory(motekit) and target_link_libraries(app motekit::motekit); see docs/building.md.
cmake_minimum_required(VERSION 3.21)
project(motekit VERSION 0.1.0 LANGUAGES C)

include(cmake/Features.cmake)
include(cmake/RustTarget.cmake)
include(cmake/AddArchive.cmake)
include(cmake/ImportArchive.cmake)
include(cmake/MotekitDevil.cmake)
include(cmake/MotekitImage.cmake)
include(cmake/MotekitNode.cmake)

set(MOTEKIT_PROFILE small CACHE STRING "`small` saves flash; `fast` spends it on speed")
set_property(CACHE MOTEKIT_PROFILE PROPERTY STRINGS small fast)
set(MOTEKIT_RUST_TARGET "" CACHE STRING "The Rust target; empty follows the C compiler and its flags")
option(MOTEKIT_INSTALL "Install the library with the project" ${PROJECT_IS_TOP_LEVEL})

motekit_declare_feature_options(features)
motekit_choose_rust_target(rust_target)
message(STATUS "motekit: ${rust_target}, ${MOTEKIT_PROFILE}, ${features}")
motekit_add_archive(archive "${rust_target}" "${MOTEKIT_PROFILE}" "${features}")

motekit_import_archive("${archive}" "${rust_target}" "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/ports")
add_dependencies(motekit::motekit motekit_archive)

if(MOTEKIT_INSTALL)
  include(cmake/Install.cmake)
endif()
