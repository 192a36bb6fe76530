# scripts/run-example.sh plate m0
cmake_minimum_required(VERSION 3.21)
project(plate C)

set(MOTEKIT_REXA_CORE ON)
set(MOTEKIT_REXA_TASKS ON)
set(MOTEKIT_REXA_DSP ON)
# An STM32L051.
set(BOARD_FLASH_SIZE 64K)
set(BOARD_RAM_SIZE 8K)
set(BOARD_STACK_SIZE 2K)
add_subdirectory(../../.. motekit)
add_subdirectory(../../../boards board)

# Each script becomes a list of bytes for main.c. A real node would get the text over its link.
foreach(script classifier.fs inspect.fs)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  file(READ "${script}" digits HEX)
  string(REGEX REPLACE ".." "0x\\0," bytes "${digits}")
  file(CONFIGURE OUTPUT "${script}.inc" CONTENT "${bytes}\n")
endforeach()

add_executable(plate main.c converters.c plate.c)
target_include_directories(plate PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(plate motekit::motekit board)
