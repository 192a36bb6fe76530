/* Lua with 32-bit numbers and none of its libraries.
 *
 * embed: kernels.lua sensors.lua
 */
#include "peer.h"

#include "kernels.lua.h"
#include "sensors.lua.h"

#include <lauxlib.h>

/* Copies an array into a global table of the same name. */
#define SHARE(lua, array)                        \
    do {                                         \
        lua_createtable(lua, INPUT_LENGTH, 0);   \
        for (int i = 0; i < INPUT_LENGTH; i++) { \
            lua_pushinteger(lua, array[i]);      \
            lua_rawseti(lua, -2, i + 1);         \
        }                                        \
        lua_setglobal(lua, #array);              \
    } while (0)

static int add(lua_State *lua) {
    lua_pushinteger(lua, lua_tointeger(lua, 1) + lua_tointeger(lua, 2));
    return 1;
}

static int call(lua_State *lua, const char *name) {
    lua_getglobal(lua, name);
    bench_start();
    return lua_pcall(lua, 0, 1, 0) == LUA_OK ? (int)lua_tointeger(lua, -1) : -1;
}

int main(void) {
    lua_State *lua = luaL_newstate();
    lua_register(lua, "add", add);
#ifdef FLASH_ONLY
    return luaL_dostring(lua, "function f() end") || call(lua, "f");
#else
    fill_inputs();
    SHARE(lua, samples);
    SHARE(lua, received);
    CHECK_OK(luaL_dostring(lua, kernels_lua));
    CHECK_OK(luaL_dostring(lua, sensors_lua));
#define MEASURE(name, answer) peer_finish(#name, call(lua, #name), answer);
    WORKLOADS(MEASURE)
    return 0;
#endif
}
