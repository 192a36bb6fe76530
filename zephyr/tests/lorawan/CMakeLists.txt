cmake_minimum_required(VERSION 3.21)
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(motekit_lorawan_test C)

target_sources(app PRIVATE src/main.c)
motekit_add_image(app src/node.toml built_in.h)
# The emulator is never busy, takes no time, and asks a stack that is not running for sizes.
zephyr_link_libraries(-Wl,--wrap=lorawan_send -Wl,--wrap=lorawan_get_payload_sizes)
