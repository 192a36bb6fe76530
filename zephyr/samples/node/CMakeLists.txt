cmake_minimum_required(VERSION 3.21)
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(motekit_node C)

target_sources(app PRIVATE src/main.c src/radio.c)
target_sources_ifdef(CONFIG_I2C_EMUL app PRIVATE src/emulated_tmp105.c)

dt_nodelabel(partition NODELABEL motekit_partition REQUIRED)
dt_reg_size(size PATH "${partition}")
string(REGEX REPLACE "/[^/]+/[^/]+$" "" flash "${partition}")
dt_prop(erase_size PATH "${flash}" PROPERTY erase-block-size REQUIRED)
dt_prop(write_size PATH "${flash}" PROPERTY write-block-size REQUIRED)
# A product leaves out INTO, and commits its record and its shipped bundles.
motekit_add_node(app "${ZEPHYR_MOTEKIT_MODULE_DIR}/examples/c/showcase/node.toml" built_in.h
  MEMORY ${CONFIG_MOTEKIT_THREAD_MEMORY_SIZE} STORAGE ${size} ${erase_size} ${write_size} I2C_BUSES 0
  INTO "${CMAKE_CURRENT_BINARY_DIR}")
motekit_add_key(app node.key)
