cmake_minimum_required(VERSION 3.21)
project(showcase C)

set(MOTEKIT_NODE ON)
set(MOTEKIT_UPDATE ON)
set(MOTEKIT_HTDL ON)
set(MOTEKIT_REXA_IMAGE ON)
set(MOTEKIT_RELOG ON)
set(MOTEKIT_ABCL ON)
add_subdirectory(../../.. motekit)
add_subdirectory(../../../boards board)

add_executable(showcase main.c platform_mps2.c)
target_compile_definitions(showcase PRIVATE NODE_MEMORY_SIZE=4096)
target_link_libraries(showcase motekit::motekit board)
motekit_add_image(showcase node.toml built_in.h)
# Each build folder gets a key of its own, so that none is committed.
motekit_add_key(showcase node.key)
