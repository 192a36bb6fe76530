# cmake -D KEY=FILE -D COPY=FILE [-D MOTE=COMMAND] -P KeepKey.cmake
#
# Makes both files hold the same key, and replaces neither. With MOTE, it makes one if there is none.
cmake_minimum_required(VERSION 3.21)

cmake_path(GET KEY PARENT_PATH folder)
cmake_path(GET KEY FILENAME name)
if(NOT EXISTS "${KEY}" AND EXISTS "${COPY}")
  file(APPEND "${folder}/.gitignore" "\n/${name}\n")
  file(COPY_FILE "${COPY}" "${KEY}")
elseif(NOT EXISTS "${KEY}" AND MOTE)
  message(NOTICE "motekit: making the new key ${KEY}. If nodes hold one already, put that there instead.")
  unset(ENV{MAKEFLAGS})
  execute_process(COMMAND ${MOTE} keygen "${KEY}" COMMAND_ERROR_IS_FATAL ANY)
endif()

if(EXISTS "${KEY}" AND NOT EXISTS "${COPY}")
  file(COPY_FILE "${KEY}" "${COPY}")
elseif(EXISTS "${KEY}")
  file(SHA256 "${KEY}" kept)
  file(SHA256 "${COPY}" copied)
  if(NOT kept STREQUAL copied)
    message(FATAL_ERROR "motekit: ${KEY} and ${COPY} are different keys. Move away the one that this "
      "firmware is not to have.")
  endif()
endif()
