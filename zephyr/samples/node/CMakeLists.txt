cmake_minimum_required(VERSION 3.21)
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(motekit_node C)

target_sources(app PRIVATE src/main.c src/radio.c)
target_sources_ifdef(CONFIG_I2C_EMUL app PRIVATE src/emulated_tmp105.c)
motekit_add_image(app "${ZEPHYR_MOTEKIT_MODULE_DIR}/examples/c/showcase/node.toml" built_in.h)
motekit_add_key(app node.key)
