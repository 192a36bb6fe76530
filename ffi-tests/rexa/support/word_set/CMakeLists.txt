cmake_minimum_required(VERSION 3.21)
project(word_set C)

set(MOTEKIT_REXA_CORE ON)
add_subdirectory(../../../.. motekit)
add_subdirectory(../../../../boards board)

add_executable(word_set ../../word_set.c)
target_include_directories(word_set PRIVATE ../../../include)
target_link_libraries(word_set motekit::motekit board)
